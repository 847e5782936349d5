"""An estimated number of animals, and its distribution.

That is the mid-p gamma interval for weighted counts, with a dispersion for captures in clusters.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincinv, ndtr

from msykit.plugin import Array

LEAST_DISPERSION = 2.0
_HALVINGS = 50


class Total(NamedTuple):
    """The animals `seen`, and the mean and `variance` of the number `unseen`.

    One more cluster of captures than was seen would add `cluster` to that mean, and
    `cluster_variance` to that variance. It gives a count of zero an upper bound.
    """

    seen: float
    unseen: float
    variance: float
    cluster: float
    cluster_variance: float

    @classmethod
    def raised(cls, seen: float, c: Array, k: Array, d: Array, weight: Array) -> "Total":
        """From each pool's count c, factor k, dispersion d, and the `weight` of one animal."""
        clusters = weight * k * d
        largest = clusters.argmax()
        spread = weight**2 * k * (1 + k) * d
        return cls(
            seen,
            float(weight * k @ c),
            float(spread @ c),
            float(clusters[largest]),
            float(spread[largest] * d[largest]),
        )

    @property
    def value(self) -> float:
        """The ratio estimate. The mean of the draws would be too high for a rare species."""
        return self.seen + self.unseen

    def yearly(self, years: int) -> "Total":
        return Total(*(np.array(self) / [years, years, years**2, years, years**2]).tolist())

    def draws(self, normals: Array) -> Array:
        """Each rises with its normal. Every second draw has the further cluster."""
        has_cluster = np.arange(len(normals)) % 2
        mean = self.unseen + has_cluster * self.cluster
        variance = self.variance + has_cluster * self.cluster_variance
        return self.seen + _quantile(ndtr(normals), mean, variance)


def _shape_and_scale(mean: Array, variance: Array) -> tuple[Array, Array]:
    """Of a gamma distribution. Where its mean is 0, they are only stand-ins."""
    mean, variance = (np.where(mean > 0, one, 1.0) for one in (mean, variance))
    return mean**2 / variance, variance / mean


def _quantile(level: Array | float, mean: Array, variance: Array) -> Array:
    shape, scale = _shape_and_scale(mean, variance)
    return np.where(mean > 0, scale * gammaincinv(shape, level), 0.0)


def _chance_below(value: Array, mean: Array, variance: Array) -> Array:
    shape, scale = _shape_and_scale(mean, variance)
    return np.where(mean > 0, gammainc(shape, value / scale), 1.0)


def quantiles(totals: Sequence[Total], level: float) -> Array:
    """The exact quantile of each total's draws. It lies between those of their two halves."""
    seen, unseen, variance, cluster, cluster_variance = np.array(totals).reshape(-1, 5).T
    halves = ((unseen, variance), (unseen + cluster, variance + cluster_variance))
    low, high = np.sort([_quantile(level, *half) for half in halves], axis=0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_below = sum(_chance_below(middle, *half) for half in halves) / 2 < level
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    return seen + low


def limits_of(totals: Sequence[Total]) -> tuple[Array, Array]:
    """The 95% interval of each."""
    return quantiles(totals, 0.025), quantiles(totals, 0.975)
