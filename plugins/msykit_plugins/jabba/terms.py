"""What JABBA adds to the shared terms: its production function, and its prior on status."""

from typing import Any

import numpy as np

from msykit.plugin import Array, Curve, Forecaster, Prior
from msykit_plugins.shared.state_space.catch import KnownCatch
from msykit_plugins.shared.state_space.model import (
    Layout,
    Point,
    R,
)

_LEAST_BEND = 1e-3


def bend_of(shape: Any) -> Any:
    """m − 1, kept off 0, where the curve is Fox's and the formulas divide by it."""
    bend = shape - 1
    return np.copysign(np.maximum(np.abs(bend), _LEAST_BEND), bend)


def log_bmsy(shape: Any) -> Any:
    """ln Bmsy/k."""
    bend = bend_of(shape)
    return -np.log1p(bend) / bend


def _production(depletion: Array, shape: Any, plim: float) -> Array:
    """Over r·k, where r is 2·Fmsy."""
    bend, impaired = bend_of(shape), np.minimum(depletion / plim, 1) if plim else 1
    return -shape / 2 * impaired * depletion * np.expm1(bend * np.log(depletion)) / bend


class JabbaCurve(Curve):
    """Pella and Tomlinson's curve, reduced below `plim`. That does not change Fmsy."""

    name = "jabba"
    shape: float
    plim: float

    @property
    def bmsy(self) -> float:
        return float(np.exp(log_bmsy(self.shape)))

    def production(self, depletion: Array) -> Array:
        return _production(depletion, self.shape, self.plim)


class JabbaForecaster(Forecaster):
    """Each draw keeps its own shape."""

    def production(self, depletion: Array) -> Array:
        return self.r * _production(depletion, self.draws("shape"), self.fit.settings["plim"])

    def fmsy(self, depletion: Array) -> Array:
        return self.r / 2


class Shape:
    """m: fixed, or estimated in a row that holds its log. It is JABBA's production too."""

    def __init__(self, layout: Layout, value: float, estimated: bool, plim: float) -> None:
        self.row = layout.add(1).start if estimated else None
        self._value, self._plim = value, plim

    def of(self, theta: Array) -> Array:
        return np.full_like(theta[R], self._value) if self.row is None else np.exp(theta[self.row])

    def __call__(self, point: Point) -> tuple[Array, Array, dict[int, Array]]:
        """P·(1 − P^(m−1))/(m − 1), over JABBA's own r."""
        shape, states, depletion = self.of(point.theta), point.states[:-1], point.depletion[:-1]
        bend = bend_of(shape)
        rise = np.expm1(bend * states)
        per_biomass = rise / -bend
        rise += 1
        production, slope, by_own = depletion * per_biomass, per_biomass - rise, {}
        if self.row is not None:
            by_own[self.row] = depletion * (states * rise + per_biomass) * (-shape / bend)
        if self._plim and depletion.min() < self._plim:
            impaired = np.minimum(depletion / self._plim, 1)
            slope = impaired * (slope + (impaired < 1) * per_biomass)
            production, by_own = (
                production * impaired,
                {row: x * impaired for row, x in by_own.items()},
            )
        return production, slope * depletion, by_own


class StatusPrior:
    """A lognormal for B/k, B/Bmsy or F/Fmsy in one year, with no Jacobian."""

    def __init__(
        self, layout: Layout, prior: Prior, kind: str, shape: Shape, catch: KnownCatch
    ) -> None:
        self._row, self._kind, self._shape, self._catch = (
            layout.row_of(prior.year),
            kind,
            shape,
            catch,
        )
        place = self._row - layout.states.start
        self._year, (self._mean, self._sd) = slice(place, place + 1), prior.log_moments

    def __call__(self, point: Point, gradient: Array) -> Array:
        theta, shape = point.theta, self._shape.of(point.theta)
        value, by_state, by_shape = theta[self._row], 1, 0.0
        if self._kind == "bbmsy":
            value = value - log_bmsy(shape)
            by_shape = (1 + shape * log_bmsy(shape)) / bend_of(shape)
        elif self._kind == "ffmsy":
            value = np.log(self._catch.removal(point)[self._year][0] * shape) - value - theta[R]
            by_state, by_shape = -1, 1.0
        pull = (self._mean - value) / self._sd**2
        gradient[self._row] += by_state * pull
        if self._shape.row is not None:
            gradient[self._shape.row] += by_shape * pull
        if self._kind == "ffmsy":
            gradient[R] -= pull
            self._catch.pass_back(pull[None], self._year, point, gradient)
        return 0.5 * pull * (value - self._mean)
