"""How far the smoothed indices have moved since some year."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array, Observations

# The weight of each new value in the smoothed log of an index.
_NEW_VALUE = 0.6
# A flat index must not seem to move by the rounding of its logs.
_DECIMALS = 12


class Trend(NamedTuple):
    """The smoothed indices now, over their level then: their mean, and the lowest of them.

    `latest` is the same mean for their last values, unsmoothed.
    """

    mean: Array
    lowest: Array
    latest: Array


def years_of(observed: Observations, index: str) -> Array:
    return observed.years[~np.isnan(observed.indices[index][0])]


def trend_since(year: int, observed: Observations, names: Sequence[str]) -> Trend:
    """Both ends come from today's series, so an index may be estimated anew, on any scale."""
    logs = [np.log(observed.indices[name]) for name in names]
    weights = [observed.index_weights.get(name, 1.0) for name in names]
    until = observed.years <= year

    def changes(weight: float) -> Array:
        moved = [_smoothed(one, weight) - _smoothed(one[:, until], weight) for one in logs]
        return np.round(moved, _DECIMALS)

    smooth = changes(_NEW_VALUE)
    return Trend(
        mean=np.exp(np.average(smooth, axis=0, weights=weights)),
        lowest=np.exp(smooth.min(axis=0)),
        latest=np.exp(np.average(changes(1), axis=0, weights=weights)),
    )


def _smoothed(logs: Array, weight: float) -> Array:
    """Each row's value at its end. A year with no value changes nothing."""
    level, *later = logs.T[~np.isnan(logs[0])]
    for value in later:
        level = weight * value + (1 - weight) * level
    return level
