"""Coordinates in which steep bounds on biomass are no steeper than the rest of the model.

A lightly fished stock lies against the ceiling for decades, and a collapsed one against the floor.
Every touch would end a chain's path, so the states that the sampler moves are stretched there.
The posterior is the same, since the density carries the Jacobian.
"""

import math

import numpy as np

from msykit.plugin import Array
from msykit_plugins.shared.state_space.model import Model

# ln P = u − loss·(d + √(d² + knee²))/2, where d = u − corner. Its slope falls from 1 to 1 − loss.
_LOSS = 0.92
_KNEE = 0.2
# How many knees beyond the corner the ceiling lies. The slope is about a fifth there.
_CEILING_AT = 1.0
# Near the floor, ln P = u + loss·(√(d² + knee²) − knee), where d = corner − u. Above the corner it
# is u itself, so that most stocks pay nothing. The corner lies so far above the floor, in logs.
_FLOOR_KNEE = 0.3
_ABOVE_FLOOR = 0.25


class _EasedFloor:
    """A model's density, with its states stretched at its floor if it has one."""

    def __init__(self, model: Model) -> None:
        self._model, self._rows = model, model.layout.later_states
        self._corner = -math.inf
        if model.bounds:
            self._corner = math.log(model.bounds[0]) + _ABOVE_FLOOR

    def _depth(self, stretched: Array) -> tuple[Array, Array]:
        """How far u lies below the corner, and the square root."""
        depth = np.maximum(self._corner - stretched, 0)
        return depth, np.sqrt(depth * depth + _FLOOR_KNEE**2)

    def restore(self, states: Array) -> None:
        """Turn stretched states into ln P, in place."""
        if states.min() < self._corner:
            states += _LOSS * (self._depth(states)[1] - _FLOOR_KNEE)

    def stretch(self, states: Array) -> Array:
        """The inverse of `restore`."""
        below = np.maximum(self._corner - states, 0)
        shifted = below - _LOSS * _FLOOR_KNEE
        flatness = 1 - _LOSS**2
        depth = (shifted + _LOSS * np.sqrt(shifted**2 + flatness * _FLOOR_KNEE**2)) / flatness
        return states + below - depth

    def __call__(self, positions: Array, with_density: bool) -> tuple[Array, Array]:
        # A chain that has diverged has NaN, which must not hide the others.
        """The log density and its gradient, with the states stretched at the floor."""
        if not (positions.T[self._rows] < self._corner).any():
            return self._model(positions, with_density)
        theta = positions.T.copy()
        depth, root = self._depth(theta[self._rows])
        theta[self._rows] += _LOSS * (root - _FLOOR_KNEE)
        log_density, gradient = self._model(theta.T, with_density)
        # The Jacobian is the slope of ln P in u, so the density gains the log of that slope.
        slope = 1 - _LOSS * depth / root
        by_state = gradient.T[self._rows]
        by_state *= slope
        by_state += (depth > 0) * (_LOSS * _FLOOR_KNEE**2 / (root * root * root * slope))
        if with_density:
            log_density += np.log(slope).sum(axis=0)
        return log_density, gradient


class Eased:
    """A model's density, with its states stretched at its ceiling and floor if it has them."""

    def __init__(self, model: Model) -> None:
        self._model = _EasedFloor(model)
        self._rows = model.layout.later_states
        self._corner: float | None = None
        if model.bounds:
            beyond = _CEILING_AT * _KNEE
            fall = _LOSS * (beyond + math.hypot(beyond, _KNEE)) / 2
            self._corner = math.log(model.bounds[1]) - beyond + fall

    def _bend(self, stretched: Array) -> tuple[Array, Array, Array]:
        """How far ln P lies below u, the square root in that, and its square."""
        fall = stretched - self._corner
        square = fall * fall
        square += _KNEE**2
        root = np.sqrt(square)
        fall += root
        fall *= _LOSS / 2
        return fall, root, square

    def parameters(self, positions: Array) -> Array:
        """The model's own parameters, from the sampler's draws by chain, draw and dimension."""
        if self._corner is None:
            return positions
        theta = positions.copy("K")
        # A draw at a time stays in the processor's cache.
        for states in theta.transpose(1, 2, 0)[:, self._rows]:
            states -= self._bend(states)[0]
            self._model.restore(states)
        return theta

    def positions(self, theta: Array) -> Array:
        """The inverse of `parameters`, for any array with the dimension last."""
        if self._corner is None:
            return theta
        above = self._model.stretch(theta[..., self._rows]) - self._corner
        root = np.sqrt(above**2 + (1 - _LOSS) * _KNEE**2)
        beyond = ((2 - _LOSS) * above + _LOSS * root) / (2 * (1 - _LOSS))
        positions = theta.copy()
        positions[..., self._rows] = self._corner + beyond
        return positions

    def __call__(self, positions: Array, with_density: bool = True) -> tuple[Array, Array]:
        """The log density and its gradient, in the stretched coordinates."""
        if self._corner is None:
            return self._model(positions, with_density)
        theta = positions.T.copy()
        fall, root, square = self._bend(theta[self._rows])
        theta[self._rows] -= fall
        log_density, gradient = self._model(theta.T, with_density)
        # The slope of ln P in u is (root − fall)/root. The arrays are reused, for speed.
        gap = np.subtract(root, fall, out=fall)
        square *= gap
        slope = np.divide(gap, root, out=gap)
        by_state = gradient.T[self._rows]
        by_state *= slope
        # The derivative of ln slope is −loss·knee²/(2·root²·(root − fall)).
        by_state -= np.divide(_LOSS * _KNEE**2 / 2, square, out=square)
        if with_density:
            log_density += np.log(slope).sum(axis=0)
        return log_density, gradient

    def gradient(self, positions: Array) -> Array:
        return self(positions, with_density=False)[1]
