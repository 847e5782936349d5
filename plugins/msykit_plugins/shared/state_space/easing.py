"""Coordinates in which a steep ceiling on biomass is no steeper than the rest of the model.

A lightly fished stock lies against the ceiling for decades, and every touch of it would end a
chain's path. The states that the sampler moves are therefore stretched near and above it.
The posterior is the same, since the density carries the Jacobian.
"""

import math

import numpy as np

from msykit.plugin import Array
from msykit_plugins.shared.state_space.model import Model

# ln P = u − loss·(d + √(d² + knee²))/2, where d = u − corner. Its slope falls from 1 to 1 − loss.
_LOSS, _KNEE = 0.92, 0.2
# How many knees beyond the corner the ceiling lies. The slope is about a fifth there.
_CEILING_AT = 1.0


class Eased:
    """A model's density, with its states stretched at its ceiling if it has one."""

    def __init__(self, model: Model) -> None:
        self._model, self._rows = model, model.layout.later_states
        at = _CEILING_AT * _KNEE
        fallen = _LOSS * (at + math.hypot(at, _KNEE)) / 2
        self._corner = math.log(model.ceiling) - at + fallen if model.ceiling else None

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
        return theta

    def positions(self, theta: Array) -> Array:
        """The inverse of `parameters`, for any array with the dimension last."""
        if self._corner is None:
            return theta
        above, positions = theta[..., self._rows] - self._corner, theta.copy()
        root = np.sqrt(above**2 + (1 - _LOSS) * _KNEE**2)
        beyond = ((2 - _LOSS) * above + _LOSS * root) / (2 * (1 - _LOSS))
        positions[..., self._rows] = self._corner + beyond
        return positions

    def __call__(self, positions: Array, with_density: bool = True) -> tuple[Array, Array]:
        if self._corner is None:
            return self._model(positions, with_density)
        theta = positions.T.copy()
        fall, root, square = self._bend(theta[self._rows])
        theta[self._rows] -= fall
        log_density, gradient = self._model(theta.T, with_density)
        square *= np.subtract(root, fall, out=fall)
        slope, by_state = np.divide(fall, root, out=fall), gradient.T[self._rows]
        by_state *= slope
        by_state -= np.divide(_LOSS * _KNEE**2 / 2, square, out=square)
        if with_density:
            log_density += np.log(slope).sum(axis=0)
        return log_density, gradient

    def gradient(self, positions: Array) -> Array:
        return self(positions, with_density=False)[1]
