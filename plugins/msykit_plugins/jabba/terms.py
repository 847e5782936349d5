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
    """Production over r·k, where r is 2·Fmsy: m/(2(m − 1))·P(1 − P^(m−1))·min(1, P/plim)."""
    bend = bend_of(shape)
    impaired: Array | float = 1
    if plim:
        impaired = np.minimum(depletion / plim, 1)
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
        self.row: int | None = None
        if estimated:
            self.row = layout.add(1).start
        self._value, self._plim = value, plim

    def of(self, theta: Array) -> Array:
        """The shape m at each position."""
        if self.row is None:
            return np.full_like(theta[R], self._value)
        return np.exp(theta[self.row])

    def __call__(self, point: Point) -> tuple[Array, Array, dict[int, Array]]:
        """Production over JABBA's own r, P·(1 − P^(m−1))/(m − 1), with its derivatives."""
        shape = self.of(point.theta)
        states, depletion = point.states[:-1], point.depletion[:-1]
        bend = bend_of(shape)
        power = np.expm1(bend * states)
        per_biomass = power / -bend
        power += 1  # It is now P^(m−1).
        production = depletion * per_biomass
        slope = per_biomass - power
        derivatives = {}
        if self.row is not None:
            derivatives[self.row] = depletion * (states * power + per_biomass) * (-shape / bend)
        if self._plim and depletion.min() < self._plim:
            impaired = np.minimum(depletion / self._plim, 1)
            production = production * impaired
            slope = impaired * (slope + (impaired < 1) * per_biomass)
            derivatives = {row: values * impaired for row, values in derivatives.items()}
        return production, slope * depletion, derivatives


class StatusPrior:
    """A lognormal for B/k, B/Bmsy or F/Fmsy in one year, with no Jacobian.

    `row` is that of the log of B/k, if that is not the year's own state.
    """

    def __init__(
        self,
        layout: Layout,
        prior: Prior,
        kind: str,
        shape: Shape,
        catch: KnownCatch,
        row: int | None = None,
    ) -> None:
        self._row = layout.row_of(prior.year) if row is None else row
        self._kind = kind
        self._shape = shape
        self._catch = catch
        place = layout.row_of(prior.year) - layout.states.start
        self._year = slice(place, place + 1)
        self._mean, self._sd = prior.log_moments

    def __call__(self, point: Point, gradient: Array) -> Array:
        """The normal log density of the log of status."""
        theta = point.theta
        shape = self._shape.of(theta)
        log_depletion = theta[self._row]
        # The slopes are those of the log of status, in ln P and in ln m.
        if self._kind == "bbmsy":
            log_status = log_depletion - log_bmsy(shape)
            state_slope, shape_slope = 1, (1 + shape * log_bmsy(shape)) / bend_of(shape)
        elif self._kind == "ffmsy":
            # F/Fmsy = (C/k)/P ÷ (r/m)
            removal = self._catch.removal(point)[self._year][0]
            log_status = np.log(removal * shape) - log_depletion - theta[R]
            state_slope, shape_slope = -1, 1.0
        else:
            log_status = log_depletion
            state_slope, shape_slope = 1, 0.0

        pull = (self._mean - log_status) / self._sd**2
        gradient[self._row] += state_slope * pull
        if self._shape.row is not None:
            gradient[self._shape.row] += shape_slope * pull
        if self._kind == "ffmsy":
            gradient[R] -= pull
            self._catch.pass_back(pull[None], self._year, point, gradient)
        return 0.5 * pull * (log_status - self._mean)
