"""Hamiltonian moves for many chains at once, and their tuning.

Arrays here are (dimension, chain), so that a model's slices of parameters are contiguous.
"""

import math

import numpy as np

from msykit._core.series import Array
from msykit._engines.coordinates import (
    Coordinates,
    Density,
    Gradient,
    State,
    covariance,
    first_guess,
    learn_linear,
)
from msykit._engines.funnel import learn_funnel

_TARGET_ACCEPTANCE = 0.8
_DIVERGENT_ENERGY = 1000.0
_FIRST_STEP, _PATH = 0.2, 1.3
_MOST_STEPS, _MOST_WARM_UP_STEPS = 40, 12
_LOG_STEP_JITTER, _PATH_JITTER = (-0.7, 0.3), (0.6, 1.4)
# A share of the moves take much smaller steps, which reach into narrow tails and out again.
_FINE_SHARE, _FINER = 0.25, 4
_STUCK_ACCEPTANCE = 0.01
# A chain is lost if its log density lies below the others' by this much, and by so many of the
# SD that it has in a normal distribution.
_LOST_MARGIN, _LOST_SD = 10, 5


class Chains:
    """Chains that share their coordinates, a step size and a path length."""

    def __init__(
        self,
        density: Density,
        gradient: Gradient,
        position: Array,
        rng: np.random.Generator,
        log_scales: list[int],
    ) -> None:
        self._density, self._gradient = density, gradient
        self._rng, self._log_scales = rng, log_scales
        self.position = np.ascontiguousarray(position.T)
        self.moves = self.steps = self.divergences = 0
        self._step, self._path, self._learnt = _FIRST_STEP, _PATH, 0
        log_density, slopes = density(self.position.T)
        self.is_finite = bool(np.isfinite(log_density).all() and np.isfinite(slopes).all())
        if self.is_finite:
            self._adopt(first_guess(density, self.position[:, [0, -1]]))

    @property
    def steps_a_move(self) -> float:
        return min(self._path / self._step, _MOST_STEPS)

    @property
    def has_longest_paths(self) -> bool:
        return self.steps_a_move == _MOST_STEPS

    def _adopt(self, coordinates: Coordinates) -> None:
        self._coordinates, self._z = coordinates, coordinates.of(self.position)
        self._here = coordinates.evaluate(self._density, self._z)

    def move(self, caution: Array | float = 1.0, most_steps: float = _MOST_STEPS) -> Array:
        """One transition of every chain. Returns each chain's probability of acceptance."""
        rng, dtype, count = self._rng, self.position.dtype, self.position.shape[1]
        # Jitter breaks resonance.
        step = (self._step * caution * np.exp(rng.uniform(*_LOG_STEP_JITTER, count))).astype(dtype)
        step[rng.random(count) < _FINE_SHARE] /= _FINER
        steps = math.ceil(min(self.steps_a_move, most_steps) * rng.uniform(*_PATH_JITTER))
        white = rng.standard_normal(self.position.shape, dtype=np.float32).astype(dtype)
        # The momentum is carried times the step. Whole arrays multiply faster than rows broadcast.
        stride = step * white + step * step / 2 * self._here.by_z
        z, squared_step = self._z + stride, np.tile(step * step, (len(stride), 1))
        for _ in range(steps - 1):
            force = self._coordinates.force(self._gradient, z)
            stride += np.multiply(force, squared_step, out=force)
            z += stride
        there = self._coordinates.evaluate(self._density, z)
        momentum = stride / step + step / 2 * there.by_z
        error = (
            self._here.log_density - there.log_density + (momentum**2 - white**2).sum(axis=0) / 2
        )
        error[~np.isfinite(error)] = np.inf
        self.moves, self.steps = self.moves + 1, self.steps + steps
        self.divergences += int(np.count_nonzero(error > _DIVERGENT_ENERGY))
        acceptance = np.exp(-np.maximum(error, 0))
        accepted = rng.random(count) < acceptance
        self._z = np.where(accepted, z, self._z)
        self._here = State(
            *(np.where(accepted, new, old) for new, old in zip(there, self._here, strict=True))
        )
        self.position = self._here.position
        return acceptance

    def tune(self, windows: tuple[int, ...], stretch: float = 1.0) -> None:
        """Warm up. The coordinates are learnt anew after each window but the last."""
        caution = np.ones(self.position.shape[1])
        for number, length in enumerate(windows, 1):
            seen, steps = [], []
            for iteration in range(length):
                acceptance = self.move(caution, stretch * _MOST_WARM_UP_STEPS)
                # A chain that is stuck far out takes smaller steps until it has come in.
                caution = np.where(
                    acceptance < _STUCK_ACCEPTANCE, caution / 2, np.minimum(caution * 2, 1)
                )
                miss = acceptance.mean() - _TARGET_ACCEPTANCE
                self._step *= math.exp(2 * miss / math.sqrt(1 + iteration))
                if iteration >= length // 3:
                    seen.append((self._here.log_density, self.position, self._here.gradient))
                    steps.append(self._step)
            self._step = float(np.median(steps))
            if number < len(windows):
                log_density, *rest = zip(*seen, strict=True)
                sound = self._rescue(np.mean(log_density, axis=0))
                positions, gradients = (np.hstack([x[:, sound] for x in one]) for one in rest)
                del seen, rest
                self._learn(positions, gradients, stretch)
        self.divergences = 0

    def halve_step(self) -> None:
        self._step /= 2
        self.divergences = 0

    def _rescue(self, log_density: Array) -> Array:
        """Move chains caught where there is no mass onto other chains, and return those."""
        lowest = np.median(log_density) - _LOST_MARGIN - _LOST_SD * math.sqrt(len(self._z) / 2)
        lost = (log_density < lowest) & (self._learnt > 1)
        self.position = self.position.copy()
        self.position[:, lost] = self.position[
            :, self._rng.choice(np.flatnonzero(~lost), lost.sum())
        ]
        return ~lost

    def _learn(self, positions: Array, gradients: Array, stretch: float) -> None:
        self._learnt += 1
        if not self._log_scales or self._learnt == 1:
            self._adopt(learn_linear(positions, gradients))
        else:
            self._adopt(learn_funnel(self._density, positions, gradients, self._log_scales))
        widest = np.linalg.eigvalsh(covariance(self._coordinates.of(positions)))[-1]
        self._path = stretch * _PATH * math.sqrt(widest)
