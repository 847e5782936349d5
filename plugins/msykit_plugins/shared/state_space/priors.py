"""Priors and bounds, as terms."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from msykit.plugin import Array, Prior
from msykit_plugins.shared.state_space.model import START, Layout, Point, dot


class Normal:
    """Normal priors, each by row as mean and SD. `covariances` tie pairs of rows together."""

    def __init__(
        self,
        layout: Layout,
        moments: Mapping[int, tuple[float, float]],
        covariances: Mapping[tuple[int, int], float] | None = None,
    ) -> None:
        """Join the priors into one multivariate normal."""
        self.moments = moments
        rows = list(moments)
        covariance = np.diag([sd**2 for _, sd in moments.values()])
        for pair, value in (covariances or {}).items():
            first, second = map(rows.index, pair)
            covariance[first, second] = covariance[second, first] = value
        self._rows = np.array(rows)
        self._mean = layout.column([mean for mean, _ in moments.values()])
        self._precision = layout.column(np.linalg.inv(covariance)).reshape(covariance.shape)

    def __call__(self, point: Point, gradient: Array) -> Array | float:
        distance = point.theta[self._rows] - self._mean
        pull = np.dot(self._precision, distance)
        gradient[self._rows] -= pull
        if not point.with_density:
            return 0.0
        return -0.5 * dot(distance, pull)


class GammaPrecision:
    """1/SD² ~ Gamma(shape, rate), for rows that hold ln SD."""

    def __init__(self, rows: slice, shape: float, rate: float) -> None:
        self._rows, self._shape, self._rate = rows, shape, rate

    def __call__(self, point: Point, gradient: Array) -> Array | float:
        log_sd = point.theta[self._rows]
        scaled = self._rate * np.exp(-2 * log_sd)
        gradient[self._rows] += 2 * (scaled - self._shape)
        if not point.with_density:
            return 0.0
        return -(2 * self._shape * log_sd + scaled).sum(axis=0)


class Flat:
    """A prior that is even in a quantity, for rows that hold its log."""

    def __init__(self, rows: slice) -> None:
        self._rows = rows

    def __call__(self, point: Point, gradient: Array) -> Array:
        gradient[self._rows] += 1
        return point.theta[self._rows].sum(axis=0)


class BetaStart:
    """A Beta prior for the expected first B/k, whose row holds its logit."""

    def __init__(self, alpha: float, beta: float) -> None:
        self._alpha, self._beta = alpha, beta

    def __call__(self, point: Point, gradient: Array) -> Array:
        logit, weight = point.theta[START], self._alpha + self._beta
        log_share = -np.logaddexp(0, -logit)
        gradient[START] += self._alpha - weight * np.exp(log_share)
        return weight * log_share - self._beta * logit


def wall_inset(weight: float) -> float:
    """A hard limit has no gradient. A bound set this factor inside it holds the same mass."""
    return math.exp(math.sqrt(math.pi / weight) / 2)


def _log_bound(layout: Layout, bound: Any) -> Any:
    """The log of one bound for all rows, or of a bound for each."""
    with np.errstate(divide="ignore"):
        column = layout.column(np.log(bound))
    # NumPy clips to a number several times faster than to a column.
    if column.size == 1:
        return column[0, 0]
    return column


class Bound:
    """−weight·d², where d is how far a row lies outside the logs of `low` and `high`."""

    def __init__(self, layout: Layout, rows: Any, low: Any, high: Any, weight: float) -> None:
        self._rows, self._weight = rows, weight
        self._low = _log_bound(layout, low)
        self._high = _log_bound(layout, high)

    @classmethod
    def windows(cls, layout: Layout, ranges: Sequence[Prior], weight: float) -> list["Bound"]:
        """Ranges of B/k, each in its year. They make one term unless two share a year."""
        in_different_years = len({window.year for window in ranges}) == len(ranges)
        if ranges and in_different_years:
            return [cls._of_windows(layout, ranges, weight)]
        return [cls._of_windows(layout, [window], weight) for window in ranges]

    @classmethod
    def _of_windows(cls, layout: Layout, ranges: Sequence[Prior], weight: float) -> "Bound":
        rows = np.array([layout.row_of(window.year) for window in ranges])
        low = np.array([window.low for window in ranges])
        high = np.array([window.high for window in ranges])
        return cls(layout, rows, low, high, weight)

    def __call__(self, point: Point, gradient: Array) -> Array | float:
        values = point.theta[self._rows]
        push = values.clip(self._low, self._high)
        push -= values
        push *= 2 * self._weight
        gradient[self._rows] += push
        if not point.with_density:
            return 0.0
        # The push is ±2·weight·d, so this is −weight·d².
        return dot(push, push) / (-4 * self._weight)


class BlurredBetas:
    """For some years, a Beta density of B/k that is blurred by a normal error.

    The blur has no closed form, so the slope of its log is tabled, and is linear between nodes.
    """

    _BLUR = 0.01  # The SD of the normal error, in B/k.
    _STEP = 0.004  # The B/k between nodes.
    _NODES = 300
    _SLICES = 1000  # The Beta is cut into so many slices, each of which is blurred.

    def __init__(self, layout: Layout, priors: Sequence[Prior]) -> None:
        """Table each prior's log density, slope and curvature at the nodes."""
        self._rows = np.array([layout.row_of(prior.year) for prior in priors])
        slope = np.array([self._slopes(*(prior.shapes or (1, 1))) for prior in priors])
        curvature = np.diff(slope) / self._STEP
        rise = self._STEP * (slope[:, :-1] + slope[:, 1:]) / 2
        value = np.cumsum(rise, axis=1) - rise
        value -= value.max(axis=1, keepdims=True)
        self._tables = [
            table.ravel().astype(layout.dtype) for table in (value, slope[:, :-1], curvature)
        ]
        self._first = (self._NODES - 1) * np.arange(len(priors))[:, None]

    def _slopes(self, alpha: float, beta: float) -> Array:
        """The slope of the log of one blurred Beta density, at each node."""
        from scipy.special import betainc, softmax

        edges = np.linspace(0, 1, self._SLICES + 1)
        nodes = self._STEP * np.arange(self._NODES)
        offsets = (edges[:-1] + edges[1:]) / 2 - nodes[:, None]
        # Each tail is taken from its own end, where it is not lost beside 1.
        below, above = betainc(alpha, beta, edges), betainc(beta, alpha, 1 - edges)
        mass = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
        log_weights = np.log(np.maximum(mass, 1e-300)) - (offsets / self._BLUR) ** 2 / 2
        return (softmax(log_weights, axis=1) * offsets).sum(axis=1) / self._BLUR**2

    def __call__(self, point: Point, gradient: Array) -> Array:
        depletion = np.exp(point.theta[self._rows])
        node = np.floor(np.fmin(depletion / self._STEP, self._NODES - 2))
        beyond = depletion - node * self._STEP
        place = node.astype(np.intp) + self._first
        value, slope, curvature = (table.take(place) for table in self._tables)
        slope_change = np.multiply(curvature, beyond, out=curvature)
        np.add.at(gradient, self._rows, (slope + slope_change) * depletion)
        return (value + beyond * (slope + slope_change / 2)).sum(axis=0)
