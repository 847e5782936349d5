"""Run batched Hamiltonian chains until they have converged, or a budget is spent."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from msykit._core.errors import FitError
from msykit._core.series import Array
from msykit._engines.coordinates import Density, Gradient
from msykit._engines.hamiltonian import Chains
from msykit._engines.mixing import AllowedErrors, mixing

_WARM_UP = (8, 8, 10, 14, 20, 10)
_RETUNE = (30, 10)
_FIRST_DRAWS = 50
_USUAL_ESS = 1000
_DIVERGENT_SHARE, _MOST_HALVINGS = 0.02, 2
_FEWEST_ITERATIONS = 4
# The budget also allows so many gradients an iteration, on average.
_STEPS_AN_ITERATION = 5
# A run that would need this many times what is left of the budget is given up.
_HOPELESS = 2
# A run is extended by what it seems to lack and a margin, within these shares of its length.
_MARGIN, _LEAST_EXTENSION, _MOST_EXTENSION = 1.2, 0.3, 2
# A run that needs this many times its length is tuned again, with paths longer by a factor.
_FAR_OFF, _STRETCH, _MOST_STRETCH = 3, 1.5, 2
_SLOW_SHARE = 0.15


@dataclass(frozen=True)
class Posterior:
    """Draws by chain, draw and dimension, and how well they have mixed.

    `ess` is the smallest bulk or tail effective sample size of what is monitored,
    `rhat` the largest nested R-hat, and `limit_error` the standard error of the least certain
    95% limit. `divergences` are those since the last tuning; they are too many if over
    2% of moves still diverge after the step size has been halved twice.
    """

    draws: Array
    superchain: Array
    ess: float
    rhat: float
    divergences: int
    converged: bool
    too_divergent: bool
    limit_error: float = math.nan


def sample_posterior(
    density: Density,
    starts: Array,
    rng: np.random.Generator,
    *,
    monitor: Callable[[Array], Array] = lambda draws: draws,
    chains_each: int = 16,
    ess: float = 1000,
    rhat: float = 1.01,
    budget: int = 3000,
    limit_error: AllowedErrors | None = None,
    log_scale: int | None = None,
    gradient: Gradient | None = None,
) -> Posterior:
    """Sample a density that maps positions (chain, dimension) to log density and gradient.

    Each row of `starts` begins a superchain of `chains_each` chains; spread them out, so that a
    second mode shows in R-hat. The work is done in their dtype. `monitor` maps draws to the
    quantities, on the last axis, that must reach `ess` and `rhat`. `limit_error` maps the widths
    of their 95% intervals to the standard errors allowed in the limits. `budget` is the most
    iterations of a chain, warm-up included; a long path counts as several. `log_scale` is the
    place of a parameter that is the log of the others' spread, if there is one. `gradient` gives
    the gradient alone, if that is quicker.
    """
    superchain = np.repeat(np.arange(len(starts)), chains_each)
    with np.errstate(all="ignore"):
        chains = Chains(
            density, gradient or (lambda x: density(x)[1]), starts[superchain], rng, log_scale
        )
        if not chains.is_finite:
            raise FitError("The model is not finite where its chains start. Check the priors.")
        share = min(1.0, budget / 2 / sum(_WARM_UP))
        chains.tune(tuple(math.ceil(share * length) for length in _WARM_UP))
        run, wanted, stretch, halvings = _Run(chains, ess), _FIRST_DRAWS, 1.0, 0
        while True:
            run.extend(max(_FEWEST_ITERATIONS, min(wanted, _iterations_left(chains, budget))))
            found, left = (
                mixing(monitor(run.draws), superchain, limit_error),
                _iterations_left(chains, budget),
            )
            shortfall = max(ess / found.ess, (found.rhat**2 - 1) / (rhat**2 - 1), found.excess**2)
            divergent, spare = (
                chains.divergences / (run.length * len(superchain)),
                left - 2 * run.length,
            )
            if divergent > _DIVERGENT_SHARE and halvings < _MOST_HALVINGS and spare > 0:
                chains.halve_step()
                run, wanted, halvings = _Run(chains, ess), run.length, halvings + 1
                continue
            is_hopeless = (
                run.length > _FIRST_DRAWS and run.length * (shortfall - 1) > _HOPELESS * left
            )
            # Once the draws that are kept are independent, more iterations add nothing.
            is_hopeless |= run.is_thinned and found.ess > max(ess, run.size / 2)
            if shortfall <= 1 or left <= 0 or is_hopeless:
                break
            extension = np.clip(_MARGIN * shortfall - 1, _LEAST_EXTENSION, _MOST_EXTENSION)
            wanted = math.ceil(run.length * extension)
            mixes_slowly = (
                found.ess < _SLOW_SHARE * run.length * len(superchain) or found.rhat > rhat
            )
            far_off = mixes_slowly and shortfall * _USUAL_ESS / max(ess, _USUAL_ESS) > _FAR_OFF
            if far_off and stretch < _MOST_STRETCH and spare > sum(_RETUNE):
                # Count the draws so far as warm-up, and go on with longer paths.
                stretch *= _STRETCH
                chains.tune(_RETUNE, stretch)
                run, wanted, halvings = _Run(chains, ess), 2 * run.length, 0
    too_divergent = divergent > _DIVERGENT_SHARE
    return Posterior(
        run.draws,
        superchain,
        found.ess,
        found.rhat,
        chains.divergences,
        shortfall <= 1,
        too_divergent,
        found.limit_error,
    )


def _iterations_left(chains: Chains, budget: int) -> int:
    steps_left = _STEPS_AN_ITERATION * budget - chains.steps
    return min(budget - chains.moves, math.ceil(steps_left / chains.steps_a_move))


class _Run:
    """The draws since the last tuning, thinned evenly so that memory stays bounded."""

    def __init__(self, chains: Chains, ess: float) -> None:
        self._most = max(200, math.ceil(8 * ess / chains.position.shape[1]))
        self._chains, self._thin, self.length = chains, 1, 0
        self._kept: list[Array] = []

    def extend(self, iterations: int) -> None:
        for _ in range(iterations):
            self._chains.move()
            if self.length % self._thin == 0:
                self._kept.append(self._chains.position)
            if len(self._kept) > self._most:
                self._kept, self._thin = self._kept[::2], 2 * self._thin
            self.length += 1

    @property
    def is_thinned(self) -> bool:
        return self._thin > 1

    @property
    def size(self) -> int:
        return len(self._kept) * self._chains.position.shape[1]

    @property
    def draws(self) -> Array:
        return np.stack(self._kept).transpose(2, 0, 1)
