"""Run batched Hamiltonian chains until they have converged, or a budget is spent."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from msykit._core.errors import FitError
from msykit._core.series import Array
from msykit._engines.coordinates import Density, Gradient
from msykit._engines.hamiltonian import Chains
from msykit._engines.mixing import AllowedErrors, Mixing, mixing

_WARM_UP = (8, 8, 10, 14, 20, 10)
_RETUNE = (30, 10)
_FIRST_DRAWS = 50
_USUAL_ESS = 1000
_DIVERGENT_SHARE, _MOST_HALVINGS = 0.02, 2
_FEWEST_ITERATIONS = 4
# The budget also allows so many gradients an iteration, on average.
_STEPS_AN_ITERATION = 5
# A run that would need this many times what is left of the budget is given up.
_HOPELESS = 1.5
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
    log_scale: int | Sequence[int] = (),
    gradient: Gradient | None = None,
) -> Posterior:
    """Sample a density that maps positions (chain, dimension) to log density and gradient.

    Each row of `starts` begins a superchain of `chains_each` chains; spread them out, so that a
    second mode shows in R-hat. The work is done in their dtype. `monitor` maps draws to the
    quantities, on the last axis, that must reach `ess` and `rhat`. `limit_error` maps the widths
    of their 95% intervals to the standard errors allowed in the limits. `budget` is the most
    iterations of a chain, warm-up included; a long path counts as several. `log_scale` has the
    places of any parameters that are logs of the others' spread, the chief one first. `gradient`
    gives the gradient alone, if that is quicker.
    """
    superchain = np.repeat(np.arange(len(starts)), chains_each)
    log_scales = [log_scale] if isinstance(log_scale, int) else list(log_scale)
    with np.errstate(all="ignore"):
        chains = Chains(
            density, gradient or (lambda x: density(x)[1]), starts[superchain], rng, log_scales
        )
        if not chains.is_finite:
            raise FitError("The model is not finite where its chains start. Check the priors.")
        share = min(1.0, budget / 2 / sum(_WARM_UP))
        chains.tune(tuple(math.ceil(share * length) for length in _WARM_UP))
        schedule = _Schedule(chains, ess, rhat, budget)
        while True:
            draws = schedule.advance()
            found = mixing(monitor(draws), superchain, limit_error)
            if schedule.ends_with(found):
                break
    return Posterior(
        draws,
        superchain,
        found.ess,
        found.rhat,
        chains.divergences,
        schedule.shortfall(found) <= 1,
        schedule.is_too_divergent,
        found.limit_error,
    )


class _Schedule:
    """After each look at the draws: stop, go on, halve the step, or tune again."""

    def __init__(self, chains: Chains, ess: float, rhat: float, budget: int) -> None:
        self._chains, self._ess, self._rhat, self._budget = chains, ess, rhat, budget
        self._count, self._stretch, self._halvings = chains.position.shape[1], 1.0, 0
        self._restart(_FIRST_DRAWS)

    def _restart(self, wanted: int) -> None:
        self._run, self._wanted = _Run(self._chains, self._ess), wanted

    @property
    def _left(self) -> int:
        chains = self._chains
        steps_left = _STEPS_AN_ITERATION * self._budget - chains.steps
        return min(self._budget - chains.moves, math.ceil(steps_left / chains.steps_a_move))

    @property
    def is_too_divergent(self) -> bool:
        return self._chains.divergences > _DIVERGENT_SHARE * self._run.length * self._count

    def advance(self) -> Array:
        self._run.extend(max(_FEWEST_ITERATIONS, min(self._wanted, self._left)))
        return self._run.draws

    def shortfall(self, found: Mixing) -> float:
        """How many times its length the run seems to need."""
        disagreement = (found.rhat**2 - 1) / (self._rhat**2 - 1)
        return max(self._ess / found.ess, disagreement, found.excess**2)

    def _is_hopeless(self, found: Mixing) -> bool:
        run = self._run
        # Once the draws that are kept are independent, more iterations add nothing.
        if run.is_full and found.ess > max(self._ess, run.size / 2):
            return True
        if run.length <= _FIRST_DRAWS and not self._chains.has_longest_paths:
            return False
        # Even chains that never move count as a draw each. Only what they have gained will grow.
        gained = max(found.ess - self._count, 1)
        needed = max(self.shortfall(found), (self._ess - self._count) / gained)
        return run.length * (needed - 1) > _HOPELESS * self._left

    def ends_with(self, found: Mixing) -> bool:
        length, shortfall = self._run.length, self.shortfall(found)
        spare = self._left - 2 * length
        if shortfall > 1 and (self._left <= 0 or self._is_hopeless(found)):
            return True
        if self.is_too_divergent and self._halvings < _MOST_HALVINGS and spare > 0:
            self._chains.halve_step()
            self._halvings += 1
            self._restart(length)
            return False
        if shortfall <= 1:
            return True
        mixes_slowly = found.ess < _SLOW_SHARE * length * self._count or found.rhat > self._rhat
        far_off = mixes_slowly and shortfall * _USUAL_ESS / max(self._ess, _USUAL_ESS) > _FAR_OFF
        if far_off and self._stretch < _MOST_STRETCH and spare > sum(_RETUNE):
            # Count the draws so far as warm-up, and go on with longer paths.
            self._stretch, self._halvings = self._stretch * _STRETCH, 0
            self._chains.tune(_RETUNE, self._stretch)
            self._restart(2 * _FIRST_DRAWS)
        else:
            extension = np.clip(_MARGIN * shortfall - 1, _LEAST_EXTENSION, _MOST_EXTENSION)
            self._wanted = math.ceil(length * extension)
            if found.ess < _SLOW_SHARE * self._run.size and 2 * found.excess**2 < shortfall:
                # Neighbouring draws are nearly the same, and the limits can spare half of them.
                self._run.thin()
        return False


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
                self.thin()
            self.length += 1

    def thin(self) -> None:
        self._kept, self._thin = self._kept[::2], 2 * self._thin

    @property
    def is_full(self) -> bool:
        return self._thin > 1 and self.length > self._most

    @property
    def size(self) -> int:
        return len(self._kept) * self._chains.position.shape[1]

    @property
    def draws(self) -> Array:
        return np.stack(self._kept).transpose(2, 0, 1)
