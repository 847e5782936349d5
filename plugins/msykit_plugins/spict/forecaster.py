"""Carry SPiCT's draws through whole years, for projections and for the rules that need no more."""

import math
from typing import Any

import numpy as np

from msykit import Assessment
from msykit.plugin import Array, Forecaster

# Growth is exact within each, and fishing is taken half before it and half after.
_STEPS_A_YEAR = 8
_COLLAPSED = 0.01
# Beyond these, the curve is a spike that a draw of ln n may reach, but no stock does.
_SHAPES = (0.05, 50.0)


class SpictForecaster(Forecaster):
    """Growth and fishing go on together, so a year's catch is less than F times its first biomass.

    Each draw has its own Bmsy, Fmsy and n, and these fix its curve.
    """

    def __init__(self, fit: Assessment, curve: Any) -> None:
        super().__init__(fit, curve)
        shape = self.draws("shape").clip(*_SHAPES)
        self._power = np.where(abs(shape - 1) < 1e-6, 1e-6, shape - 1)
        self._rate = shape * self.draws("fmsy_d")
        self._ceiling = self.draws("bmsy_d") / self.k * np.exp(np.log1p(self._power) / self._power)
        self._drift = self.draws("process_sd") ** 2 / 2
        self._rest_of_year = 1 - float(fit.data["kept_time"].values[0]) % 1

    def _grown(self, depletion: Array, years: float) -> Array:
        """With no fishing, (B/K)^(1 − n) − 1 decays at the rate r."""
        with np.errstate(over="ignore", divide="ignore"):
            gap = np.expm1(-self._power * np.log(depletion / self._ceiling))
            log_share = -np.log1p(gap * np.exp(-self._rate * years)) / self._power
            return self._ceiling * np.exp(log_share - self._drift * years)

    def production(self, depletion: Array) -> Array:
        """A year's surplus production over k, at the rate of its start."""
        crowding = np.expm1(self._power * np.log(depletion / self._ceiling))
        return -self._rate / self._power * crowding * depletion

    def rate_at(self, depletion: Array, f_fmsy: Array | float) -> Array:
        """A year's catch at a constant F, over the biomass at its start."""
        taken = -np.expm1(-f_fmsy * self.r / 2 / (2 * _STEPS_A_YEAR))
        now, catch = depletion, np.zeros_like(depletion)
        for _ in range(_STEPS_A_YEAR):
            grown = self._grown(now * (1 - taken), 1 / _STEPS_A_YEAR)
            catch += taken * (now + grown)
            now = grown * (1 - taken)
        return catch / depletion

    def fmsy(self, depletion: Array) -> Array:
        """The share that a year at Fmsy takes. A larger one needs an F above Fmsy."""
        return self.rate_at(depletion, 1.0)

    def last_removal(self) -> Array:
        """A year's catch at the last F."""
        return self.rate_at(self.depletion, self.draws("f_fmsy")) * self.depletion

    def _advanced(self, depletion: Array, removal: Array, error: Any, years: float) -> Array:
        steps = math.ceil(years * _STEPS_A_YEAR)
        half, floor = removal * years / (2 * steps), np.minimum(depletion, _COLLAPSED)
        for _ in range(steps):
            depletion = self._grown(np.fmax(depletion - half, floor), years / steps) - half
        return np.fmax(depletion * error ** math.sqrt(years), floor)

    def step(self, depletion: Array, removal: Array, error: Array | float = 1.0) -> Array:
        """One year, with its catch spread evenly."""
        return self._advanced(depletion, removal, error, 1.0)

    def first_step(self, removal: Array, error: Array | float = 1.0) -> Array:
        """From the last point to the end of its year."""
        return self._advanced(self.depletion, removal, error, self._rest_of_year)
