"""The terms of the joint objective J(u, θ). The states u are ln F and ln B, point by point.

A term is made at some states and θ, and has its `value`. It adds its derivatives in u to a
`gradient` and to the band of the Hessian H. The gradient of the Laplace objective also needs
T = ½·Σ S·H, where S is the band of H⁻¹ and is held fixed. So a term adds ∂T/∂u to a `trace`, and
its `surrogate` is J + T − λ·∂J/∂u, whose partial derivative in θ is that gradient.
"""

import math
from enum import Enum, auto
from typing import Any, Protocol

import numpy as np

from msykit.plugin import Array
from msykit_plugins.spict.parameters import Theta

F, B = 0, 1
HALF_LOG_2PI = 0.5 * math.log(2 * math.pi)
# SPiCT adds this to the factor on F at every step. Its objective cannot be matched without it.
F_DRIFT = 1e-8


class Curvature(Enum):
    """The exact Hessian, the same without its negative parts, or Gauss and Newton's."""

    EXACT = auto()
    POSITIVE = auto()
    SMOOTH = auto()


class Term(Protocol):
    value: Any

    def add_gradient(self, gradient: Array) -> None: ...

    def add_hessian(self, band: Array, curvature: Curvature) -> None: ...

    def add_trace(self, trace: Array, inverse: Array, curvature: Curvature) -> None: ...

    def surrogate(self, inverse: Array, adjoint: Array, curvature: Curvature) -> Any: ...


def total(values: Array) -> Any:
    """The sum over time: a number, or a column if θ was nudged."""
    return values.sum(axis=-1, keepdims=values.ndim > 1)


class Growth:
    """The error e of each Euler step in ln B."""

    def __init__(self, states: Array, theta: Theta, step: float) -> None:
        log_f, log_b = states[F::2], states[B::2]
        self._power = theta.n - 1
        self._variance = theta.process_variance * step
        # ∂e/∂f, and 1 + ∂e/∂b.
        self._fished = step * np.exp(log_f[:-1])
        self._crowded = step * np.exp(theta.logr + self._power * (log_b[:-1] - theta.logk))
        self._error = np.diff(log_b) - step * theta.growth(log_b[:-1]) + self._fished
        constant = (len(log_b) - 1) * (np.log(self._variance) / 2 + HALF_LOG_2PI)
        self.value = total(self._error**2) / (2 * self._variance) + constant

    def _add_slopes(self, vector: Array, weight: Array) -> None:
        """Add each step's ∇e, times its weight."""
        vector[F:-2:2] += weight * self._fished
        vector[B:-2:2] += weight * (self._crowded - 1)
        vector[B + 2 :: 2] += weight

    def add_gradient(self, gradient: Array) -> None:
        self._add_slopes(gradient, self._error / self._variance)

    def add_hessian(self, band: Array, curvature: Curvature) -> None:
        by_f, by_b, precision = self._fished, self._crowded - 1, 1 / self._variance
        bend_f: Any = 0.0
        bend_b: Any = 0.0
        if curvature is not Curvature.SMOOTH:
            bend_f, bend_b = self._error * by_f, self._error * self._power * self._crowded
        if curvature is Curvature.POSITIVE:
            bend_f, bend_b = np.maximum(bend_f, 0), np.maximum(bend_b, 0)
        of_f, of_b = band[F:-2:2], band[B:-2:2]
        of_f[:, 0] += (by_f * by_f + bend_f) * precision
        of_f[:, 1] += by_f * by_b * precision
        of_f[:, 3] += by_f * precision
        of_b[:, 0] += (by_b * by_b + bend_b) * precision
        of_b[:, 2] += by_b * precision
        band[B + 2 :: 2, 0] += precision

    def _spread(self, inverse: Array) -> tuple[Array, Array, Array]:
        """S·∇e, at a step's f and b and at the next b."""
        of_f, of_b = inverse[F:-2:2], inverse[B:-2:2]
        by_f, by_b = self._fished, self._crowded - 1
        return (
            of_f[:, 0] * by_f + of_f[:, 1] * by_b + of_f[:, 3],
            of_f[:, 1] * by_f + of_b[:, 0] * by_b + of_b[:, 2],
            of_f[:, 3] * by_f + of_b[:, 2] * by_b + inverse[B + 2 :: 2, 0],
        )

    def _bends(self, inverse: Array) -> tuple[Array, Array]:
        """The two parts of Σ S·∇²e."""
        return self._fished * inverse[F:-2:2, 0], self._power * self._crowded * inverse[B:-2:2, 0]

    def add_trace(self, trace: Array, inverse: Array, curvature: Curvature) -> None:
        at_f, at_b, _ = self._spread(inverse)
        trace[F:-2:2] += self._fished * at_f / self._variance
        trace[B:-2:2] += self._power * self._crowded * at_b / self._variance
        if curvature is Curvature.EXACT:
            bend_f, bend_b = self._bends(inverse)
            self._add_slopes(trace, (bend_f + bend_b) / (2 * self._variance))
            trace[F:-2:2] += self._error * bend_f / (2 * self._variance)
            trace[B:-2:2] += self._error * self._power * bend_b / (2 * self._variance)

    def surrogate(self, inverse: Array, adjoint: Array, curvature: Curvature) -> Any:
        by_f, by_b = self._fished, self._crowded - 1
        at_f, at_b, at_next = self._spread(inverse)
        trace = by_f * at_f + by_b * at_b + at_next
        if curvature is Curvature.EXACT:
            trace = trace + self._error * sum(self._bends(inverse))
        pull = by_f * adjoint[F:-2:2] + by_b * adjoint[B:-2:2] + adjoint[B + 2 :: 2]
        return self.value + total(trace / 2 - self._error * pull) / self._variance


class Walk:
    """The steps of the random walk in ln F."""

    def __init__(self, states: Array, theta: Theta, step: float) -> None:
        self._variance = np.exp(2 * theta["logsdf"]) * step
        self._steps = np.diff(states[F::2]) - F_DRIFT
        constant = len(self._steps) * (np.log(self._variance) / 2 + HALF_LOG_2PI)
        self.value = self._steps @ self._steps / (2 * self._variance) + constant

    def add_gradient(self, gradient: Array) -> None:
        pull = self._steps / self._variance
        gradient[F:-2:2] -= pull
        gradient[F + 2 :: 2] += pull

    def add_hessian(self, band: Array, curvature: Curvature) -> None:
        band[F:-2:2, 0] += 1 / self._variance
        band[F + 2 :: 2, 0] += 1 / self._variance
        band[F:-2:2, 2] -= 1 / self._variance

    def add_trace(self, trace: Array, inverse: Array, curvature: Curvature) -> None:
        """Its Hessian is the same at any states."""

    def surrogate(self, inverse: Array, adjoint: Array, curvature: Curvature) -> Any:
        of_f = inverse[F::2]
        trace = (of_f[:-1, 0] + of_f[1:, 0] - 2 * of_f[:-1, 2]).sum()
        return self.value + (trace / 2 - self._steps @ np.diff(adjoint[F::2])) / self._variance
