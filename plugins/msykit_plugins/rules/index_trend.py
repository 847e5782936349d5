"""How far the smoothed indices have moved since some year."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array, Observations

# The weight of each new value in the smoothed log of an index.
_NEW_VALUE = 0.6
# A flat index must not seem to move by the rounding of its logs.
_DECIMALS = 12
# So many last values show whether an index has been revised, by more than this on the log scale.
_YEARS_KEPT, _CLEAR_REVISION = 10, 0.05


class Trend(NamedTuple):
    """The smoothed indices now, over their level then: their mean, and the lowest of them.

    `latest` is the same mean for their last values, unsmoothed.
    """

    mean: Array
    lowest: Array
    latest: Array


def years_of(observed: Observations, index: str) -> Array:
    return observed.years[~np.isnan(observed.indices[index][0])]


def as_it_stands(observed: Observations) -> dict[str, Array]:
    """The last years of each fitted index and their logs, against which to find revisions later."""
    kept = {}
    for name in observed.fitted_indices:
        places = np.flatnonzero(~np.isnan(observed.indices[name][0]))[-_YEARS_KEPT:]
        logs = np.log(observed.indices[name][:, places])
        kept[f"level_index:{name}"] = np.stack(
            np.broadcast_arrays(observed.years[places], logs), axis=1
        )
    return kept


def _lowered_by(name: str, year: int, observed: Observations) -> float:
    """How far a revision has lowered the smoothed log index of the level's year, if clearly.

    The level was found for the stock as it then seemed. Measured from the lower value, any later
    one would look better for the revision. A change of unit moves every value, and does not count.
    """
    if f"level_index:{name}" not in observed.settled or observed.adopted is not None:
        return 0.0
    years, old = observed.settled[f"level_index:{name}"][0]
    logs = np.log(observed.indices[name][:1, observed.years <= year])
    today = dict(zip(observed.years, logs[0], strict=False))
    shifts = np.array([today.get(one, np.nan) for one in years]) - old
    if np.isnan(shifts).all():
        return 0.0
    fall = _smoothed(old[None], _NEW_VALUE) + np.nanmedian(shifts) - _smoothed(logs, _NEW_VALUE)
    return float(fall[0]) if fall[0] > _CLEAR_REVISION else 0.0


def trend_since(
    year: int, observed: Observations, names: Sequence[str], of_level: bool = False
) -> Trend:
    """Both ends come from today's series, so an index may be estimated anew, on any scale.

    For the year `of_level`, a value that has since been revised down counts as it was.
    """
    logs = [np.log(observed.indices[name]) for name in names]
    weights = [observed.index_weights.get(name, 1.0) for name in names]
    until = observed.years <= year

    def changes(weight: float) -> Array:
        moved = [_smoothed(one, weight) - _smoothed(one[:, until], weight) for one in logs]
        return np.round(moved, _DECIMALS)

    smooth = changes(_NEW_VALUE)
    if of_level:
        smooth = smooth - np.array([[_lowered_by(name, year, observed)] for name in names])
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
