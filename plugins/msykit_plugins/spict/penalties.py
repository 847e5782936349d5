"""The priors, as a term of J. None has a Jacobian."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.spict.parameters import Theta
from msykit_plugins.spict.terms import HALF_LOG_2PI, B, Curvature, F

# The priors on a state: which one it is, and what it is compared with.
_OF_STATES: Mapping[str, tuple[int, Callable[[Theta], Any]]] = {
    "logB": (B, lambda theta: 0.0),
    "logbkfrac": (B, lambda theta: theta.logk),
    "logBBmsy": (B, lambda theta: theta.log_bmsy),
    "logF": (F, lambda theta: 0.0),
    "logFFmsy": (F, lambda theta: theta.log_fmsy),
}


class Penalty(NamedTuple):
    """A normal prior on a quantity, by SPiCT's name. One on a state has a `point` of the grid.

    The name of a quantity of one index ends in its number. "logngamma" is a gamma prior, whose
    shape and rate stand for the mean and SD.
    """

    name: str
    mean: float
    sd: float
    point: int | None = None

    def density(self, quantity: Any) -> Any:
        """Minus its log."""
        if self.name == "logngamma":
            shape, rate = self.mean, self.sd
            constant = math.lgamma(shape) - shape * math.log(rate)
            return constant - (shape - 1) * np.log(quantity) + rate * quantity
        return ((quantity - self.mean) / self.sd) ** 2 / 2 + math.log(self.sd) + HALF_LOG_2PI


def _of_parameters(name: str, theta: Theta) -> Any:
    if name.startswith("logalpha"):
        return theta[f"logsdi{name.removeprefix('logalpha')}"] - theta["logsdb"]
    if name == "logbeta":
        return theta["logsdc"] - theta["logsdf"]
    if name == "logr":
        return theta.logr
    if name == "BmsyB0":
        return np.exp(theta.log_bmsy_d - theta.logk)
    return theta["logn" if name == "logngamma" else name]


class Penalised:
    def __init__(self, states: Array, theta: Theta, penalties: Sequence[Penalty]) -> None:
        self.value: Any = 0.0
        # For each prior on a state: that state's place, its pull, and its precision.
        self._on_states: list[tuple[int, Any, float]] = []
        for penalty in penalties:
            if penalty.point is None:
                quantity = _of_parameters(penalty.name, theta)
            else:
                kind, basis = _OF_STATES[penalty.name]
                place, precision = 2 * penalty.point + kind, penalty.sd**-2
                quantity = states[place] - basis(theta)
                self._on_states.append((place, (quantity - penalty.mean) * precision, precision))
            self.value = self.value + penalty.density(quantity)

    def add_gradient(self, gradient: Array) -> None:
        for place, pull, _ in self._on_states:
            gradient[place] += pull

    def add_hessian(self, band: Array, curvature: Curvature) -> None:
        for place, _, precision in self._on_states:
            band[place, 0] += precision

    def add_trace(self, trace: Array, inverse: Array, curvature: Curvature) -> None:
        """Its Hessian is the same at any states, and at any θ."""

    def surrogate(self, inverse: Array, adjoint: Array, curvature: Curvature) -> Any:
        return self.value - sum(adjoint[place] * pull for place, pull, _ in self._on_states)
