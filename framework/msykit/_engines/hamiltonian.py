"""Hamiltonian moves for many chains at once, and their tuning.

Arrays here are (dimension, chain), so that a model's slices of parameters are contiguous.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from msykit._core.inputs.series import Array
from msykit._engines.coordinates import (
    Chart,
    Coordinates,
    Density,
    Gradient,
    State,
    covariance,
    first_guess,
    learn_linear,
    log_width,
)
from msykit._engines.funnel import learn_funnel

MOST_STEPS = 40
_DIVERGENT_ENERGY = 1000.0
_TARGET_ACCEPTANCE = 0.8
_FIRST_STEP, _PATH = 0.2, 1.3
_MOST_WARM_UP_STEPS = 12
_LOG_STEP_JITTER, _PATH_JITTER = (-0.7, 0.3), (0.6, 1.4)
# A share of the moves take much smaller steps, which reach into narrow tails and out again.
_FINE_SHARE, _FINER = 0.25, 4
_STUCK_ACCEPTANCE = 0.01
# A chain is lost if the log of the mass about it lies below the others' by this much, and by so
# many of the SD that the log density has in a normal distribution.
_LOST_MARGIN, _LOST_SD = 10, 5
_TYPICAL_CHAINS = 3


class Target(NamedTuple):
    """The log density with its gradient, and the gradient alone."""

    density: Density
    gradient: Gradient


class Proposal(NamedTuple):
    """The end of each chain's path, the error in its energy, and the gradients that it cost."""

    z: Array
    there: State
    error: Array
    steps: int

    @property
    def acceptance(self) -> Array:
        return np.exp(-np.maximum(self.error, 0))

    @property
    def divergences(self) -> int:
        return int(np.count_nonzero(self.error > _DIVERGENT_ENERGY))


def follow_paths(
    target: Target,
    chart: Chart,
    z: Array,
    here: State,
    step: Array | float,
    steps: float,
    rng: np.random.Generator,
) -> Proposal:
    """Give each chain a momentum, and take about so many leapfrog steps of about that size."""
    count = z.shape[1]
    # Jitter breaks resonance.
    step = (step * np.exp(rng.uniform(*_LOG_STEP_JITTER, count))).astype(z.dtype)
    step[rng.random(count) < _FINE_SHARE] /= _FINER
    taken = math.ceil(steps * rng.uniform(*_PATH_JITTER))
    white = rng.standard_normal(z.shape, dtype=np.float32).astype(z.dtype)
    # The momentum is carried times the step. Whole arrays multiply faster than rows broadcast.
    stride = step * white + step * step / 2 * here.by_z
    z, squared_step = z + stride, np.tile(step * step, (len(stride), 1))
    for _ in range(taken - 1):
        force = chart.force(target.gradient, z)
        stride += np.multiply(force, squared_step, out=force)
        z += stride
    there = chart.evaluate(target.density, z)
    momentum = stride / step + step / 2 * there.by_z
    error = here.log_density - there.log_density + (momentum**2 - white**2).sum(axis=0) / 2
    error[~np.isfinite(error)] = np.inf
    return Proposal(z, there, error, taken)


def _joined(by_iteration: list[Array], chains: Array) -> Array:
    """Some chains' columns from every iteration, side by side. It empties the list, for memory."""
    joined = np.hstack([values[:, chains] for values in by_iteration])
    by_iteration.clear()
    return joined


class Ensemble(ABC):
    """`count` chains that move together, and the work that they have done.

    `steps` counts that work in gradients of `count` plain chains.
    """

    def __init__(
        self, target: Target, position: Array, rng: np.random.Generator, log_scales: list[int]
    ) -> None:
        self.target = target
        self.rng = rng
        self.log_scales = log_scales
        self.position = position
        self.count = position.shape[1]
        self.forks = 1
        self.moves = 0
        self.steps = 0.0
        self.divergences = 0

    @property
    @abstractmethod
    def steps_a_move(self) -> float:
        """What a move costs, before any fork."""

    @abstractmethod
    def move(self) -> object:
        """One transition of every chain."""

    @abstractmethod
    def halve_step(self) -> None:
        """Take smaller steps from now on, and forget the divergences so far."""

    def fork(self, forks: int) -> None:
        """Go on with several copies of each chain."""
        self.position, self.forks = np.tile(self.position, forks), forks

    @property
    def fork_cost(self) -> float:
        """Much of a step is NumPy's overhead, so four times the chains take twice as long."""
        return math.sqrt(self.forks)

    def _record(self, steps: float, proposal: Proposal) -> None:
        self.moves += 1
        self.steps += steps * self.fork_cost
        self.divergences += proposal.divergences


class Chains(Ensemble):
    """Chains that share their coordinates, a step size and a path length."""

    def __init__(
        self, target: Target, position: Array, rng: np.random.Generator, log_scales: list[int]
    ) -> None:
        super().__init__(target, np.ascontiguousarray(position.T), rng, log_scales)
        self.step = _FIRST_STEP
        self.path = _PATH
        self._learnt = 0
        log_density, slopes = target.density(self.position.T)
        self.is_finite = bool(np.isfinite(log_density).all() and np.isfinite(slopes).all())
        if self.is_finite:
            self._adopt(first_guess(target.density, self.position[:, [0, -1]]))

    @property
    def steps_a_move(self) -> float:
        return min(self.path / self.step, MOST_STEPS)

    def _adopt(self, coordinates: Coordinates) -> None:
        self.coordinates, self._z = coordinates, coordinates.of(self.position)
        self._here = coordinates.evaluate(self.target.density, self._z)

    def move(self, caution: Array | float = 1.0, most_steps: float = MOST_STEPS) -> Array:
        """One transition of every chain. Returns each chain's probability of acceptance."""
        step, steps = self.step * caution, min(self.steps_a_move, most_steps)
        proposal = follow_paths(
            self.target, self.coordinates, self._z, self._here, step, steps, self.rng
        )
        self._record(proposal.steps, proposal)
        acceptance = proposal.acceptance
        accepted = self.rng.random(len(acceptance)) < acceptance
        self._z = np.where(accepted, proposal.z, self._z)
        pairs = zip(proposal.there, self._here, strict=True)
        self._here = State(*(np.where(accepted, new, old) for new, old in pairs))
        self.position = self._here.position
        return acceptance

    def tune(self, windows: tuple[int, ...], stretch: float = 1.0) -> None:
        """Warm up. The coordinates are learnt anew after each window but the last."""
        caution = np.ones(self.position.shape[1])
        for number, length in enumerate(windows, 1):
            positions, gradients, steps = [], [], []
            for iteration in range(length):
                acceptance = self.move(caution, stretch * _MOST_WARM_UP_STEPS)
                # A chain that is stuck far out takes smaller steps until it has come in.
                caution = np.where(
                    acceptance < _STUCK_ACCEPTANCE, caution / 2, np.minimum(caution * 2, 1)
                )
                miss = acceptance.mean() - _TARGET_ACCEPTANCE
                self.step *= math.exp(2 * miss / math.sqrt(1 + iteration))
                if iteration >= length // 3:
                    positions.append(self.position)
                    gradients.append(self._here.gradient)
                    steps.append(self.step)
            self.step = float(np.median(steps))
            if number < len(windows):
                sound = self._rescue()
                self._learn(_joined(positions, sound), _joined(gradients, sound), stretch)
        self.divergences = 0

    def halve_step(self) -> None:
        self.step /= 2
        self.divergences = 0

    def fork(self, forks: int) -> None:
        super().fork(forks)
        self._adopt(self.coordinates)

    def _rescue(self) -> Array:
        """Move chains caught where there is no mass onto other chains, and return those."""
        lost = np.zeros(self.position.shape[1], dtype=bool)
        if self._learnt > 1:
            lost = self._lost()
        self.position = self.position.copy()
        hosts = self.rng.choice(np.flatnonzero(~lost), lost.sum())
        self.position[:, lost] = self.position[:, hosts]
        return ~lost

    def _lost(self) -> Array:
        """Which chains have next to no mass about them.

        Mass is density times width. A wide mode has a low density, and may still hold most of it.
        """
        density, basis = self.target.density, self.coordinates.basis
        log_density = density(self.position.T)[0]
        margin = _LOST_MARGIN + _LOST_SD * math.sqrt(len(basis) / 2)
        lost = log_density < np.median(log_density) - margin
        if not lost.any():
            return lost

        def log_mass(chain: np.intp) -> float:
            return log_density[chain] + log_width(density, self.position[:, chain], basis)

        typical = np.argsort(log_density)[len(lost) // 2 :][:_TYPICAL_CHAINS]
        lowest = np.median([log_mass(chain) for chain in typical]) - margin
        lost[lost] = [log_mass(chain) < lowest for chain in np.flatnonzero(lost)]
        return lost

    def _learn(self, positions: Array, gradients: Array, stretch: float) -> None:
        """Adopt coordinates that suit a window's draws, and a path as long as their widest axis."""
        self._learnt += 1
        if not self.log_scales or self._learnt == 1:
            self._adopt(learn_linear(positions, gradients))
        else:
            self._adopt(learn_funnel(self.target.density, positions, gradients, self.log_scales))
        widest = np.linalg.eigvalsh(covariance(self.coordinates.of(positions)))[-1]
        self.path = stretch * _PATH * math.sqrt(widest)
