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
        self.moments, rows = moments, list(moments)
        covariance = np.diag([sd**2 for _, sd in moments.values()])
        for pair, value in (covariances or {}).items():
            first, second = map(rows.index, pair)
            covariance[first, second] = covariance[second, first] = value
        self._rows, self._mean = (
            np.array(rows),
            layout.column([mean for mean, _ in moments.values()]),
        )
        self._precision = layout.column(np.linalg.inv(covariance)).reshape(covariance.shape)

    def __call__(self, point: Point, gradient: Array) -> Array | float:
        distance = point.theta[self._rows] - self._mean
        pull = np.dot(self._precision, distance)
        gradient[self._rows] -= pull
        return -0.5 * dot(distance, pull) if point.with_density else 0.0


class GammaPrecision:
    """1/SD² ~ Gamma(shape, rate), for rows that hold ln SD."""

    def __init__(self, rows: slice, shape: float, rate: float) -> None:
        self._rows, self._shape, self._rate = rows, shape, rate

    def __call__(self, point: Point, gradient: Array) -> Array | float:
        log_sd = point.theta[self._rows]
        scaled = self._rate * np.exp(-2 * log_sd)
        gradient[self._rows] += 2 * (scaled - self._shape)
        return -(2 * self._shape * log_sd + scaled).sum(axis=0) if point.with_density else 0.0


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


class Bound:
    """−weight·d², where d is how far a row lies outside the logs of `low` and `high`."""

    def __init__(self, layout: Layout, rows: Any, low: Any, high: Any, weight: float) -> None:
        self._rows, self._weight = rows, weight
        with np.errstate(divide="ignore"):
            ends = [layout.column(np.log(end)) for end in (low, high)]
        # NumPy clips to a number several times faster than to a column.
        self._low, self._high = (end[0, 0] if end.size == 1 else end for end in ends)

    @classmethod
    def windows(cls, layout: Layout, ranges: Sequence[Prior], weight: float) -> list["Bound"]:
        """Ranges of B/k, each in its year. They make one term unless two share a year."""
        apart = len({one.year for one in ranges}) == len(ranges)
        groups = [ranges] if apart and ranges else [[one] for one in ranges]
        ends = ([(layout.row_of(one.year), one.low, one.high) for one in group] for group in groups)
        columns = (map(np.array, zip(*one, strict=True)) for one in ends)
        return [cls(layout, rows, low, high, weight=weight) for rows, low, high in columns]

    def __call__(self, point: Point, gradient: Array) -> Array | float:
        values = point.theta[self._rows]
        push = values.clip(self._low, self._high)
        push -= values
        push *= 2 * self._weight
        gradient[self._rows] += push
        return dot(push, push) / (-4 * self._weight) if point.with_density else 0.0


class BlurredBetas:
    """For some years, a Beta density of B/k that is blurred by a normal error.

    The blur has no closed form, so the slope of its log is tabled, and is linear between nodes.
    """

    _BLUR, _STEP, _NODES, _SLICES = 0.01, 0.004, 300, 1000

    def __init__(self, layout: Layout, priors: Sequence[Prior]) -> None:
        from scipy.special import betainc, softmax

        self._rows = np.array([layout.row_of(prior.year) for prior in priors])
        edges, nodes = np.linspace(0, 1, self._SLICES + 1), self._STEP * np.arange(self._NODES)
        offsets, slopes = (edges[:-1] + edges[1:]) / 2 - nodes[:, None], []
        for alpha, beta in (prior.shapes or (1, 1) for prior in priors):
            # Each tail is taken from its own end, where it is not lost beside 1.
            below, above = betainc(alpha, beta, edges), betainc(beta, alpha, 1 - edges)
            mass = np.where(below[1:] < 0.5, np.diff(below), -np.diff(above))
            weights = softmax(
                np.log(np.maximum(mass, 1e-300)) - (offsets / self._BLUR) ** 2 / 2, axis=1
            )
            slopes.append((weights * offsets).sum(axis=1) / self._BLUR**2)
        slope = np.array(slopes)
        bend = np.diff(slope) / self._STEP
        rise = self._STEP * (slope[:, :-1] + slope[:, 1:]) / 2
        value = np.cumsum(rise, axis=1) - rise
        value -= value.max(axis=1, keepdims=True)
        self._tables = [x.ravel().astype(layout.dtype) for x in (value, slope[:, :-1], bend)]
        self._first = (self._NODES - 1) * np.arange(len(priors))[:, None]

    def __call__(self, point: Point, gradient: Array) -> Array:
        depletion = np.exp(point.theta[self._rows])
        node = np.floor(np.fmin(depletion / self._STEP, self._NODES - 2))
        beyond, place = depletion - node * self._STEP, node.astype(np.intp) + self._first
        value, slope, bend = (table.take(place) for table in self._tables)
        bend *= beyond
        np.add.at(gradient, self._rows, (slope + bend) * depletion)
        return (value + beyond * (slope + bend / 2)).sum(axis=0)
