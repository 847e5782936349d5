"""What the sampler does after each look at its draws.

`Schedule.decide` chooses a `Decision`, and `Schedule.carry_out` prepares the next stretch of the
run. Work is counted in iterations of a chain, and in gradients, since some moves cost far more
than others.

A *look* is a pause, to measure how well the draws have mixed. A *division* splits the posterior
into regions, between which the chains may then jump. To *fork* a chain is to go on with several
copies of it, which NumPy advances more cheaply together than in turn.
"""

import math
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from msykit._core.inputs.series import Array
from msykit._engines.crossing import SCOUTING, CrossingChains
from msykit._engines.hamiltonian import Ensemble
from msykit._engines.mixing import Mixing
from msykit._engines.regions import find_regions
from msykit._engines.run import Run


class Decision(Enum):
    FINISH = auto()  # The chains have converged.
    GIVE_UP = auto()  # The budget is spent, or would not be enough.
    DIVIDE = auto()  # The chains mix slowly, so let them jump between regions of the posterior.
    HALVE_STEP = auto()  # Too many moves diverge.
    RUN_LONGER = auto()  # Nothing is wrong, but there are too few draws.


class _Division(NamedTuple):
    """A division of the posterior. It pays only if the run seems to lack `gradients_lacking`."""

    regions: int
    path_factor: float
    gradients_lacking: int


# They are tried in turn.
_DIVISIONS = (
    _Division(regions=3, path_factor=1.0, gradients_lacking=700),
    _Division(regions=4, path_factor=1.5, gradients_lacking=2800),
)
# Moves in which the chains spread over new regions, before their draws count.
_SETTLING = 10

# The first look comes after this many draws. Where moves are costly it comes sooner, after about
# _FIRST_GRADIENTS, but never before _FEWEST_FIRST_DRAWS.
_FIRST_DRAWS = 50
_FIRST_GRADIENTS = 300
_FEWEST_FIRST_DRAWS = 12
_FEWEST_BETWEEN_LOOKS = 4

_USUAL_ESS = 1000
_DIVERGENT_SHARE = 0.02
_MOST_HALVINGS = 2
# Besides its iterations, the budget allows this many gradients for each.
_GRADIENTS_AN_ITERATION = 5
# A run that would need this many times what is left of the budget is given up.
_HOPELESS = 1.5
# A run is extended by what it seems to lack and a margin, within these shares of its length.
_MARGIN = 1.2
_LEAST_EXTENSION = 0.3
_MOST_EXTENSION = 2
# Chains mix slowly if they gain under this share of an effective draw a move.
_SLOW_SHARE = 0.1
_FORKS = 4
# Chains are forked if each fork would run this many times as long as a chain remembers its past.
_FORK_MEMORIES = 3


class Schedule:
    """Runs the chains from one look to the next, towards a target `ess` and `rhat`."""

    def __init__(self, chains: Ensemble, ess: float, rhat: float, budget: int) -> None:
        self.chains = chains
        self._target_ess = ess
        self._target_rhat = rhat
        self._budget = budget
        self._chain_count = chains.count
        self._divisions = 0
        self._halvings = 0
        affordable = round(_FIRST_GRADIENTS / chains.steps_a_move)
        self._restart(min(max(affordable, _FEWEST_FIRST_DRAWS), _FIRST_DRAWS))

    def advance(self) -> Array:
        """Move the chains to the next look, and return the draws by chain, draw and dimension."""
        iterations = min(self._next_stretch, self._iterations_left)
        self._run.extend(max(_FEWEST_BETWEEN_LOOKS, iterations))
        return self._run.draws

    def decide(self, found: Mixing) -> Decision:
        """What to do, given how well the draws so far have mixed."""
        falls_short = self.shortfall(found) > 1
        if falls_short:
            if self._iterations_left <= 0:
                return Decision.GIVE_UP
            if self._division_would_pay(found):
                return Decision.DIVIDE
            if self._is_hopeless(found):
                return Decision.GIVE_UP
        if self.is_too_divergent and self._can_halve_step():
            return Decision.HALVE_STEP
        if falls_short:
            return Decision.RUN_LONGER
        return Decision.FINISH

    def carry_out(self, decision: Decision, found: Mixing, draws: Array, watched: Array) -> None:
        """Prepare the next stretch. `watched` has the quantities that must mix."""
        if decision is Decision.DIVIDE:
            self._divide(draws, watched)
        elif decision is Decision.HALVE_STEP:
            self._halve_step()
        elif decision is Decision.RUN_LONGER:
            self._run_longer(found)

    # Where the run stands

    def shortfall(self, found: Mixing) -> float:
        """How many times its length the run seems to need. At 1 or less, it has converged."""
        for_ess = self._target_ess / found.ess
        for_rhat = (found.rhat**2 - 1) / (self._target_rhat**2 - 1)
        # A standard error falls as the square root of the number of draws.
        for_steady_intervals = found.excess**2
        return max(for_ess, for_rhat, for_steady_intervals)

    @property
    def is_too_divergent(self) -> bool:
        return self.chains.divergences > _DIVERGENT_SHARE * self._run.length * self._chain_count

    @property
    def _iterations_left(self) -> int:
        """The iterations of a chain and its forks that the budget still allows."""
        chains = self.chains
        affordable = math.ceil(self._gradients_left / (chains.steps_a_move * chains.fork_cost))
        return min(self._budget - chains.moves, affordable) * chains.forks

    @property
    def _gradients_left(self) -> float:
        return _GRADIENTS_AN_ITERATION * self._budget - self.chains.steps

    def _ess_gained(self, found: Mixing) -> float:
        """The part of the ESS that grows with the run. A chain that never moves counts as 1."""
        return max(found.ess - self._chain_count, 1)

    def _lengths_needed(self, found: Mixing, ess: float) -> float:
        """How many times its length the run needs for a given ESS, if it keeps its present pace."""
        by_shortfall = self.shortfall(found) * ess / self._target_ess
        by_gain = (ess - self._chain_count) / self._ess_gained(found)
        return max(by_shortfall, by_gain)

    # The grounds for each decision

    def _division_would_pay(self, found: Mixing) -> bool:
        """Whether the chains mix so slowly that learning coordinates for regions saves work."""
        chains = self.chains
        length = self._run.length
        if self._divisions == len(_DIVISIONS) or chains.forks > 1:
            return False
        is_affordable = self._budget - chains.moves > sum(SCOUTING) + _SETTLING + _FIRST_DRAWS
        gains_little = self._ess_gained(found) < _SLOW_SHARE * length * self._chain_count
        is_slow = gains_little or found.rhat > self._target_rhat
        # A user who asks for more draws than usual has not made the posterior any harder.
        lengths = self._lengths_needed(found, min(self._target_ess, _USUAL_ESS))
        lacking = min((lengths - 1) * length * chains.steps_a_move, self._gradients_left)
        lacks_enough = lacking > _DIVISIONS[self._divisions].gradients_lacking
        return is_affordable and is_slow and lacks_enough

    def _is_hopeless(self, found: Mixing) -> bool:
        run = self._run
        # Once the draws that are kept are independent, more iterations add nothing.
        if run.is_full and found.ess > max(self._target_ess, run.size / 2):
            return True
        if run.length <= _FIRST_DRAWS:
            return False
        lacking = run.length * (self._lengths_needed(found, self._target_ess) - 1)
        return lacking > _HOPELESS * self._iterations_left

    def _can_halve_step(self) -> bool:
        """Whether the budget allows starting again, with moves that cost twice as much."""
        return self._halvings < _MOST_HALVINGS and self._iterations_left > 2 * self._run.length

    def _forks_would_pay(self, found: Mixing) -> bool:
        """Whether the chains have mixed, and only the intervals still need many more draws."""
        if self.chains.forks > 1 or found.ess < self._target_ess or found.rhat > self._target_rhat:
            return False
        memory = self._run.length * self._chain_count / found.ess
        lacking = self._run.length * (self.shortfall(found) - 1)
        return lacking / _FORKS > _FORK_MEMORIES * memory

    # Carrying them out

    def _restart(self, first_stretch: int) -> None:
        """Count the draws so far as warm-up."""
        self._run = Run(self.chains, self._target_ess)
        self._next_stretch = first_stretch

    def _divide(self, draws: Array, watched: Array) -> None:
        """Start again with chains that cross between regions, which are found from the draws."""
        division = _DIVISIONS[self._divisions]
        watched = np.concatenate([watched, draws[..., self.chains.log_scales]], axis=-1)
        seen = draws.reshape(-1, draws.shape[-1]).T
        # Draws too degenerate to divide are no reason to lose the fit. It goes on, and warns.
        with suppress(np.linalg.LinAlgError):
            regions = find_regions(seen, watched, division.regions)
            self.chains = CrossingChains(self.chains, regions, seen, division.path_factor)
        for _ in range(_SETTLING):
            self.chains.move()
        self.chains.divergences = 0
        self._divisions += 1
        self._halvings = 0
        self._restart(_FIRST_DRAWS)

    def _halve_step(self) -> None:
        self.chains.halve_step()
        self._halvings += 1
        self._restart(max(self._run.length, _FIRST_DRAWS))

    def _run_longer(self, found: Mixing) -> None:
        """Set the next stretch's length, and thin the draws or fork the chains where that helps."""
        run = self._run
        shortfall = self.shortfall(found)
        extension = np.clip(_MARGIN * shortfall - 1, _LEAST_EXTENSION, _MOST_EXTENSION)
        self._next_stretch = math.ceil(run.length * extension)
        neighbours_are_alike = found.ess < _SLOW_SHARE * run.size
        intervals_can_spare_half = 2 * found.excess**2 < shortfall
        if neighbours_are_alike and intervals_can_spare_half:
            run.thin()
        if self._forks_would_pay(found):
            self.chains.fork(_FORKS)
