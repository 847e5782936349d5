"""What the sampler does after each look at its draws."""

import math
from contextlib import suppress

import numpy as np

from msykit._core.series import Array
from msykit._engines.crossing import SCOUTING, CrossingChains
from msykit._engines.hamiltonian import Ensemble
from msykit._engines.mixing import Mixing
from msykit._engines.regions import find_regions
from msykit._engines.run import Run

_FIRST_DRAWS, _FEWEST_ITERATIONS = 50, 4
# Where moves are costly, the first look comes after about so many gradients, or so many draws.
_FIRST_STEPS, _FEWEST_FIRST_DRAWS = 300, 12
_USUAL_ESS = 1000
_DIVERGENT_SHARE, _MOST_HALVINGS = 0.02, 2
# The budget also allows so many gradients an iteration, on average.
_STEPS_AN_ITERATION = 5
# A run that would need this many times what is left of the budget is given up.
_HOPELESS = 1.5
# A run is extended by what it seems to lack and a margin, within these shares of its length.
_MARGIN, _LEAST_EXTENSION, _MOST_EXTENSION = 1.2, 0.3, 2
# Chains mix slowly if they gain under this share of an effective draw a move.
_SLOW_SHARE = 0.1
# For each division of the posterior: its regions, the factor on the paths' length, and how many
# gradients the run must seem to lack for the division to pay.
_DIVISIONS = ((3, 1.0, 700), (4, 1.5, 2800))
# Moves in which the chains spread over new regions, before their draws count.
_SETTLING = 10
# Chains are forked if each fork would run so many times as long as a chain remembers its past.
_FORKS, _FORK_MEMORIES = 4, 3


class Schedule:
    """Stop, go on, fork the chains, halve the step, or divide the posterior into regions."""

    def __init__(self, chains: Ensemble, ess: float, rhat: float, budget: int) -> None:
        self.chains = chains
        self._ess, self._rhat, self._budget = ess, rhat, budget
        self._count, self._divisions, self._halvings = chains.count, 0, 0
        affordable = round(_FIRST_STEPS / chains.steps_a_move)
        self._restart(min(max(affordable, _FEWEST_FIRST_DRAWS), _FIRST_DRAWS))

    def _restart(self, wanted: int) -> None:
        self._run, self._wanted = Run(self.chains, self._ess), wanted

    def advance(self) -> Array:
        """Move the chains to the next look, and return the draws by chain, draw and dimension."""
        self._run.extend(max(_FEWEST_ITERATIONS, min(self._wanted, self._left)))
        return self._run.draws

    def ends_with(self, found: Mixing, draws: Array, watched: Array) -> bool:
        """Whether to stop. If not, the next stretch of the run is made ready."""
        falls_short = self.shortfall(found) > 1
        if falls_short and self._left <= 0:
            return True
        if falls_short and self._division_would_pay(found):
            self._divide(draws, watched)
        elif falls_short and self._is_hopeless(found):
            return True
        elif self.is_too_divergent and self._halvings < _MOST_HALVINGS and self._spare > 0:
            self.chains.halve_step()
            self._halvings += 1
            self._restart(max(self._run.length, _FIRST_DRAWS))
        elif falls_short:
            self._lengthen(found)
        else:
            return True
        return False

    def shortfall(self, found: Mixing) -> float:
        """How many times its length the run seems to need."""
        disagreement = (found.rhat**2 - 1) / (self._rhat**2 - 1)
        return max(self._ess / found.ess, disagreement, found.excess**2)

    @property
    def is_too_divergent(self) -> bool:
        return self.chains.divergences > _DIVERGENT_SHARE * self._run.length * self._count

    @property
    def _left(self) -> int:
        """The iterations of a chain and its forks that the budget still allows."""
        chains = self.chains
        affordable = math.ceil(self._steps_left / (chains.steps_a_move * chains.fork_cost))
        return min(self._budget - chains.moves, affordable) * chains.forks

    @property
    def _steps_left(self) -> float:
        return _STEPS_AN_ITERATION * self._budget - self.chains.steps

    @property
    def _spare(self) -> int:
        """The moves that would be left after starting again, and running twice as long."""
        return self._left - 2 * self._run.length

    def _gain(self, found: Mixing) -> float:
        """Even chains that never move count as a draw each. Only what they have gained grows."""
        return max(found.ess - self._count, 1)

    def _times_needed(self, found: Mixing, ess: float) -> float:
        return max(self.shortfall(found) * ess / self._ess, (ess - self._count) / self._gain(found))

    def _division_would_pay(self, found: Mixing) -> bool:
        if self._divisions == len(_DIVISIONS) or self.chains.forks > 1:
            return False
        chains, length = self.chains, self._run.length
        is_affordable = self._budget - chains.moves > sum(SCOUTING) + _SETTLING + _FIRST_DRAWS
        is_slow = self._gain(found) < _SLOW_SHARE * length * self._count or found.rhat > self._rhat
        # A user who asks for more draws than usual has not made the posterior any harder.
        times = self._times_needed(found, min(self._ess, _USUAL_ESS))
        lacking = min((times - 1) * length * chains.steps_a_move, self._steps_left)
        return is_affordable and is_slow and lacking > _DIVISIONS[self._divisions][2]

    def _divide(self, draws: Array, watched: Array) -> None:
        """Count the draws so far as warm-up, and go on with chains that cross between regions."""
        count, stretch, _ = _DIVISIONS[self._divisions]
        watched = np.concatenate([watched, draws[..., self.chains.log_scales]], axis=-1)
        seen = draws.reshape(-1, draws.shape[-1]).T
        # Draws too degenerate to divide are no reason to lose the fit. It goes on, and warns.
        with suppress(np.linalg.LinAlgError):
            regions = find_regions(seen, watched, count)
            self.chains = CrossingChains(self.chains, regions, seen, stretch)
        for _ in range(_SETTLING):
            self.chains.move()
        self.chains.divergences = 0
        self._divisions, self._halvings = self._divisions + 1, 0
        self._restart(_FIRST_DRAWS)

    def _is_hopeless(self, found: Mixing) -> bool:
        run = self._run
        # Once the draws that are kept are independent, more iterations add nothing.
        if run.is_full and found.ess > max(self._ess, run.size / 2):
            return True
        if run.length <= _FIRST_DRAWS:
            return False
        return run.length * (self._times_needed(found, self._ess) - 1) > _HOPELESS * self._left

    def _lengthen(self, found: Mixing) -> None:
        shortfall, run = self.shortfall(found), self._run
        extension = np.clip(_MARGIN * shortfall - 1, _LEAST_EXTENSION, _MOST_EXTENSION)
        self._wanted = math.ceil(run.length * extension)
        if found.ess < _SLOW_SHARE * run.size and 2 * found.excess**2 < shortfall:
            # Neighbouring draws are nearly the same, and the limits can spare half of them.
            run.thin()
        if self._forks_would_pay(found):
            self.chains.fork(_FORKS)

    def _forks_would_pay(self, found: Mixing) -> bool:
        """Whether the chains have mixed, and only the limits still ask for many more draws."""
        if self.chains.forks > 1 or found.ess < self._ess or found.rhat > self._rhat:
            return False
        memory = self._run.length * self._count / found.ess
        lacking = self._run.length * (self.shortfall(found) - 1)
        return lacking / _FORKS > _FORK_MEMORIES * memory
