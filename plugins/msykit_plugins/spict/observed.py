"""The term of J for one series of observations.

Each is predicted by c = ln Σ exp(z), over the points of its interval. z is ln(h·F·B) for a catch,
ln(h·F) for effort, and ln B for an index, which has one point. ω is each point's share of the sum.
"""

from typing import Any, NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.spict.band import place_in_band
from msykit_plugins.spict.parameters import Theta
from msykit_plugins.spict.series import Grid, Series
from msykit_plugins.spict.terms import HALF_LOG_2PI, B, Curvature, F, total

STATES_OF = {"catch": (F, B), "effort": (F,), "index": (B,)}


class Design:
    """Which states each observation of a series depends on, and where they meet in the band."""

    def __init__(self, series: Series, grid: Grid, width: int) -> None:
        self.series = series
        self.log_value, self.log_rel_sd = np.log(series.value), np.log(series.rel_sd)
        first, count = grid.points_of(series)
        steps = np.arange(count.max())
        # A short interval repeats its last point, with no share.
        points = first[:, None] + np.minimum(steps, count[:, None] - 1)
        scale = 1.0 if series.kind == "index" else grid.step
        self.lengths = scale * (steps < count[:, None])
        # By kind of state, observation and point.
        self.states = 2 * points + np.array(STATES_OF[series.kind])[:, None, None]
        rows, columns = self.states[:, None, :, :, None], self.states[None, :, :, None, :]
        self.pairs = place_in_band(rows, columns, width).reshape(-1, *points.shape, len(steps))
        # The band has only the lower triangle. These entries of z's Hessian go to those places.
        is_lower = (rows >= columns).ravel()
        self.lower_pairs = self.pairs.ravel()[is_lower]
        self.lower_entries = np.flatnonzero(is_lower) % self.pairs[0].size

    def log_scale(self, theta: Theta) -> Any:
        """What is added to c to predict the log of an observation."""
        if self.series.kind == "index":
            return theta[f"logq{self.series.suffix[1:]}"]
        if self.series.kind == "effort":
            return -theta["logqf"]
        return 0.0


class _Error(NamedTuple):
    """Minus the log density, and its derivatives in c. `precision` is the first over the miss."""

    value: Any
    first: Any
    second: Any
    third: Any
    precision: Any
    precision_slope: Any


def _normal(miss: Any, log_sd: Any) -> _Error:
    precision = np.exp(-2 * log_sd)
    first = miss * precision
    return _Error(miss * first / 2 + log_sd + HALF_LOG_2PI, first, precision, 0.0, precision, 0.0)


def _mixture(miss: Any, log_sd: Any, theta: Theta) -> _Error:
    """Robust errors: mostly the usual SD, and now and then one that is many times as wide."""
    log_factor = np.log(1 + np.exp(theta["logp1robfac"]))
    wide = _normal(miss, log_sd + log_factor)
    gap = np.exp(-2 * log_sd) - wide.precision
    odds = np.exp(theta["logitpp"] + log_factor - gap * miss**2 / 2)
    value = wide.value + np.log(1 + np.exp(theta["logitpp"])) - np.log(1 + odds)
    # The chance that the observation has the usual SD.
    usual = odds / (1 + odds)
    precision = wide.precision + usual * gap
    spread = usual * (1 - usual) * gap**2
    slope = -miss * spread
    bend = spread * ((1 - 2 * usual) * gap * miss**2 - 1)
    second, third = precision + miss * slope, 2 * slope + miss * bend
    return _Error(value, miss * precision, second, third, precision, slope)


class Observed:
    """The errors of one series. `shift` is added to the logs of its values."""

    def __init__(self, states: Array, theta: Theta, design: Design, shift: Any = 0.0) -> None:
        self._design, series = design, design.series
        parts = design.lengths * np.exp(states[design.states].sum(axis=0))
        sums = parts.sum(axis=1)
        self._shares = parts / sums[:, None]
        miss = np.log(sums) + design.log_scale(theta) - design.log_value - shift
        log_sd = theta[f"logsd{series.suffix}"] + design.log_rel_sd
        error = _mixture(miss, log_sd, theta) if series.is_robust else _normal(miss, log_sd)
        if series.weight != 1:
            error = _Error(*(series.weight * part for part in error))
        self._error = error
        self.value = total(error.value)

    def _add(self, vector: Array, by_point: Array) -> None:
        for states in self._design.states:
            np.add.at(vector, states.ravel(), by_point.ravel())

    def add_gradient(self, gradient: Array) -> None:
        self._add(gradient, self._error.first[:, None] * self._shares)

    def _factors(self, curvature: Curvature) -> tuple[Any, Any]:
        """The Hessian in z is the first of these times ω·ωᵀ, plus the second times diag(ω)."""
        error = self._error
        if curvature is Curvature.EXACT:
            return error.second - error.first, error.first
        first = np.zeros(len(self._shares))
        if curvature is Curvature.POSITIVE:
            first = np.maximum(error.first, 0)
        return error.precision - first, first

    def add_hessian(self, band: Array, curvature: Curvature) -> None:
        outer, own = self._factors(curvature)
        shares, design = self._shares, self._design
        hessian = (outer[:, None] * shares)[:, :, None] * shares[:, None, :]
        hessian.reshape(len(shares), -1)[:, :: shares.shape[1] + 1] += own[:, None] * shares
        np.add.at(band.reshape(-1), design.lower_pairs, hessian.take(design.lower_entries))

    def _spread(self, inverse: Array) -> tuple[Array, Array]:
        """With Z for S carried over to z: Z·ω, and the diagonal of Z."""
        covariance = inverse.take(self._design.pairs).sum(axis=0)
        return (covariance @ self._shares[:, :, None])[..., 0], covariance.diagonal(0, 1, 2)

    def add_trace(self, trace: Array, inverse: Array, curvature: Curvature) -> None:
        error, shares = self._error, self._shares
        spread, variances = self._spread(inverse)
        of_sum, of_points = (shares * spread).sum(axis=1), (shares * variances).sum(axis=1)
        outer, own = self._factors(curvature)
        by_c = error.precision_slope * of_sum
        if curvature is Curvature.EXACT:
            by_c = (error.third - error.second) * of_sum + error.second * of_points
        by_share = 2 * outer[:, None] * (spread - of_sum[:, None])
        by_share += own[:, None] * (variances - of_points[:, None])
        self._add(trace, shares * (by_c[:, None] + by_share) / 2)

    def surrogate(self, inverse: Array, adjoint: Array, curvature: Curvature) -> Any:
        shares = self._shares
        spread, variances = self._spread(inverse)
        outer, own = self._factors(curvature)
        trace = outer * (shares * spread).sum(axis=1) + own * (shares * variances).sum(axis=1)
        pull = (shares * adjoint[self._design.states].sum(axis=0)).sum(axis=1)
        return self.value + total(trace / 2 - self._error.first * pull)
