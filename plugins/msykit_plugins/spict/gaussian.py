"""The Gaussian approximation to the parameters and states, from which all intervals come."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from msykit.plugin import Array, Estimate
from msykit_plugins.spict.model import Mode
from msykit_plugins.spict.parameters import Theta, nudged, slopes

OfTheta = Callable[[Theta], Any]

# SPiCT's step for the central differences of the gradient.
_STEP = 1e-3
_Z_95 = NormalDist().inv_cdf(0.975)
# A quantity that the data do not bound at all must still have limits that are numbers.
_FURTHEST = 40
# Evenly spaced quantiles, among which are the median, the quartiles and the 95% limits.
_QUANTILES = np.array([NormalDist().inv_cdf(p) for p in np.linspace(0, 1, 41).clip(0.01, 0.99)])


class Logged(NamedTuple):
    """The estimate of a quantity's log, and its standard error. Both may be arrays."""

    mean: Any
    se: Any

    def at(self, score: Any) -> Any:
        return np.exp(self.mean + np.clip(score * self.se, -_FURTHEST, _FURTHEST))

    @property
    def estimate(self) -> Estimate:
        return Estimate(*(float(self.at(score)) for score in (0, -_Z_95, _Z_95)))

    @property
    def quantiles(self) -> Array:
        """These serve a yearly series in place of draws, and give its limits exactly."""
        return self.at(_QUANTILES[:, None])

    @property
    def chance_under_1(self) -> float:
        return NormalDist().cdf(-self.mean / self.se)


@dataclass(frozen=True)
class Gaussian:
    """`covariance` is V, that of θ. `shifts` is D, the derivative of the modal states in θ."""

    mode: Mode
    covariance: Array
    shifts: Array

    @classmethod
    def around(cls, mode: Mode, otherwise: Array | None = None) -> "Gaussian | None":
        """If L does not curve upwards in every direction, V is `otherwise`, or there is none."""
        count = len(mode.values)
        hessian, shifts = np.empty((count, count)), np.empty((len(mode.states), count))
        for place, step in enumerate(_STEP * np.eye(count)):
            above = mode.model.solve(mode.values + step, mode.states)
            below = above and mode.model.solve(mode.values - step, 2 * mode.states - above.states)
            if above is None or below is None:
                return None
            hessian[place] = (above.gradient() - below.gradient()) / (2 * _STEP)
            shifts[:, place] = (above.states - below.states) / (2 * _STEP)
        hessian = (hessian + hessian.T) / 2
        if not np.isfinite(hessian).all() or (np.linalg.eigvalsh(hessian) <= 0).any():
            return None if otherwise is None else cls(mode, otherwise, shifts)
        return cls(mode, np.linalg.inv(hessian), shifts)

    def _linear(self, of_theta: OfTheta, states: Any) -> tuple[Any, Array]:
        """The value of some states plus a function of θ, and its total derivative in θ."""
        mode = self.mode
        value = of_theta(mode.theta)
        derivative = slopes(of_theta(mode.model.parameters.at(nudged(mode.values))))
        derivative = np.broadcast_to(np.ravel(derivative), mode.values.shape)
        if states is None:
            return value, derivative
        return value + mode.states[states], derivative + self.shifts[states]

    def of(self, of_theta: OfTheta, states: Any = None) -> Logged:
        """A function of θ, plus the states at any given places, by the delta method."""
        value, derivative = self._linear(of_theta, states)
        variance = (derivative @ self.covariance * derivative).sum(axis=-1)
        if states is not None:
            variance = variance + self.mode.factor.inverse[states, 0]
        return Logged(value, np.sqrt(variance))

    def with_last_states(self) -> Array:
        """The covariance of θ and the last ln F and ln B, which is all that a forecast needs."""
        linked = np.vstack([np.eye(len(self.covariance)), self.shifts[-2:]])
        joint = linked @ self.covariance @ linked.T
        of_f, of_b = self.mode.factor.inverse[-2:]
        joint[-2:, -2:] += [[of_f[0], of_f[1]], [of_f[1], of_b[0]]]
        return joint


class Sample:
    """Joint draws, in mirrored pairs so that their medians are exact."""

    def __init__(
        self, gaussian: Gaussian, wanted: Array, count: int, rng: np.random.Generator
    ) -> None:
        self._gaussian, self._wanted = gaussian, np.unique(wanted)
        root = np.linalg.cholesky(gaussian.covariance)
        self._of_theta = root @ rng.standard_normal((len(root), count // 2))
        self._of_states = gaussian.mode.factor.draws(self._wanted, count // 2, rng)

    def of(self, of_theta: OfTheta, states: Array | None = None) -> Array:
        """Draws of the quantity whose log `Gaussian.of` describes, by draw and by any state."""
        value, derivative = self._gaussian._linear(of_theta, states)
        errors = derivative @ self._of_theta
        if states is not None:
            errors += self._of_states[np.searchsorted(self._wanted, states)]
        errors = errors.T.clip(-_FURTHEST, _FURTHEST)
        return np.exp(value + np.concatenate([errors, -errors]))
