"""What the sampler does after each look at its draws."""

import math

import numpy as np

from msykit._core.series import Array
from msykit._engines.crossing import SCOUTING, CrossingChains
from msykit._engines.hamiltonian import Chains
from msykit._engines.mixing import Mixing
from msykit._engines.regions import find_regions

_FIRST_DRAWS, _FEWEST_ITERATIONS = 50, 4
# Where moves are costly, the first look comes after about so many gradients, or so many draws.
_FIRST_STEPS, _FEWEST_FIRST_DRAWS = 300, 12
_USUAL_ESS, _DRAWS_KEPT = 1000, 400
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


class Schedule:
    """Stop, go on, halve the step, or divide the posterior into regions."""

    def __init__(self, chains: Chains, ess: float, rhat: float, budget: int) -> None:
        self.chains: Chains | CrossingChains = chains
        self._ess, self._rhat, self._budget = ess, rhat, budget
        self._count, self._divisions, self._halvings = chains.position.shape[1], 0, 0
        affordable = round(_FIRST_STEPS / chains.steps_a_move)
        self._restart(min(max(affordable, _FEWEST_FIRST_DRAWS), _FIRST_DRAWS))

    def _restart(self, wanted: int) -> None:
        self._run, self._wanted = _Run(self.chains, self._ess), wanted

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
        """The moves that the budget still allows."""
        steps_left = _STEPS_AN_ITERATION * self._budget - self.chains.steps
        moves_left = self._budget - self.chains.moves
        return min(moves_left, math.ceil(steps_left / self.chains.steps_a_move))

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
        if self._divisions == len(_DIVISIONS):
            return False
        chains, length = self.chains, self._run.length
        steps_left = _STEPS_AN_ITERATION * self._budget - chains.steps
        is_affordable = self._budget - chains.moves > sum(SCOUTING) + _SETTLING + _FIRST_DRAWS
        is_slow = self._gain(found) < _SLOW_SHARE * length * self._count or found.rhat > self._rhat
        # A user who asks for more draws than usual has not made the posterior any harder.
        times = self._times_needed(found, min(self._ess, _USUAL_ESS))
        lacking = min((times - 1) * length * chains.steps_a_move, steps_left)
        return is_affordable and is_slow and lacking > _DIVISIONS[self._divisions][2]

    def _divide(self, draws: Array, watched: Array) -> None:
        """Count the draws so far as warm-up, and go on with chains that cross between regions."""
        count, stretch, _ = _DIVISIONS[self._divisions]
        watched = np.concatenate([watched, draws[..., self.chains.log_scales]], axis=-1)
        seen = draws.reshape(-1, draws.shape[-1]).T
        self.chains = CrossingChains(self.chains, find_regions(seen, watched, count), seen, stretch)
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


class _Run:
    """The draws since the last tuning, thinned evenly so that memory stays bounded."""

    def __init__(self, chains: Chains | CrossingChains, ess: float) -> None:
        self._most = max(_DRAWS_KEPT, math.ceil(8 * ess / chains.position.shape[1]))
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
