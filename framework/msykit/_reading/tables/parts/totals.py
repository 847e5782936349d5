"""Arithmetic on series that might be added: which is the sum of others, or another in disguise.

A series is an array with NaN where it is missing. Nothing here looks at a name.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from msykit._core.inputs.series import Array

# Between grams, pounds, kilograms, and short, metric and long tons.
_UNIT_FACTORS = np.array([1e6, 2240, 2204.6, 2000, 1016.05, 1000, 907.18, 453.59, 2.2046, 1.1023])
# 2,200 and 2.2 are in common use for 2,204.6 and 2.2046.
_FACTOR_TOLERANCE = 0.003
# The share of a total by which rounding may make it differ from its parts, and still prove it.
_LITTLE_ROUNDING = 0.01
# With rounding up to this share, the total still matches its parts, but proves nothing.
_MOST_ROUNDING = 0.05
# The most that parts which are not listed are supposed to add.
UNLISTED = 0.3
# It is nearly their sum if it is within this share throughout, or exact in most years.
_NEAR = 0.02
_MOST_YEARS = 0.7
# A smaller difference is not worth a word.
_TRIFLE = 0.005
_SAME_CATCH = 0.25
_FEWEST_VALUES = 3
_FEWEST_SHARES = 4
_FEW_PARTS = 20
_MOST_STEPS = 3000


class Match(NamedTuple):
    """A series is the sum of these `parts`, except where it `differs`.

    It `is_proven` if the parts' shares change from year to year, so that chance cannot explain it.
    """

    parts: tuple[int, ...]
    differs: Array
    is_proven: bool


def last_place(values: Array) -> float:
    """The last decimal place to which some values are written."""
    known = values[np.isfinite(values)]
    for step in (1, 0.1, 0.01, 0.001):
        if (np.abs(known / step - np.rint(known / step)) < 1e-6).all():
            return step
    return 1e-4 * min(1.0, float(np.abs(known).max()))


def _slack(total: Array, parts: Array) -> Array:
    """The most that rounding could make a total differ from the sum of its parts."""
    return (last_place(total) + len(parts) * last_place(parts)) / 2 + 1e-9 * np.nan_to_num(total)


def differences(total: Array, parts: Array) -> Array:
    """Where a total and some of its parts are given, and they do not add up to it."""
    gap = np.abs(np.nansum(parts, axis=0) - total)
    known = total[np.isfinite(total)]
    # A total may be rounded more coarsely than its parts, as to hundreds.
    coarse = max((step for step in (10, 100, 1000) if not (known.round(6) % step).any()), default=0)
    slack = _slack(total, parts) + coarse / 2
    return np.isfinite(parts).any(axis=0) & (gap > slack) & (gap > _TRIFLE * total)


def _match(
    total: Array, pool: Mapping[int, Array], some: Sequence[int], near: bool
) -> Match | None:
    """The match of a total with `some` series of a pool, or None if they do not add up to it.

    `near` allows a total that is a little out in every year.
    """
    parts = np.array([pool[place] for place in some])
    added = np.nansum(parts, axis=0)
    is_given = np.isfinite(parts)
    compared = np.isfinite(total) & is_given.any(axis=0)
    # A total may hold a part that is withheld, so such years show nothing if enough others do.
    may_hold_more = ~is_given.all(axis=0) & (total > added)
    if (compared & ~may_hold_more & (total > 0)).sum() >= _FEWEST_SHARES:
        compared &= ~may_hold_more
    telling = compared & (total > 0)
    is_all_there_is = telling.any() and np.all(compared | (added == 0))
    if telling.sum() < _FEWEST_VALUES and not is_all_there_is:
        return None
    gap = np.abs(added - total)
    if np.median(gap[telling] / total[telling]) > 5 * _NEAR:
        return None
    is_exact = telling & (gap <= _slack(total, parts))
    rounding = gap[is_exact].sum() / total[telling].sum()
    agrees = is_exact[telling].mean() >= _MOST_YEARS and rounding <= _MOST_ROUNDING
    if not agrees and not (near and np.all(gap[compared] <= _NEAR * total[compared])):
        return None
    is_proven = rounding <= _LITTLE_ROUNDING and _shares_vary(total[is_exact], parts[:, is_exact])
    return Match(tuple(some), differences(total, parts), bool(is_proven))


def is_about_their_sum(total: Array, parts: Array) -> bool:
    """Whether it could be their total, together with some small parts that are not listed."""
    added = np.nansum(parts, axis=0)
    both = (total > 0) & (added > 0)
    if len(parts) < 2 or both.sum() < _FEWEST_SHARES:
        return False
    ratios = total[both] / added[both]
    return bool(np.mean((ratios > 1 - _NEAR) & (ratios < 1 + UNLISTED)) >= 0.9)


def _shares_vary(total: Array, parts: Array) -> bool:
    """Whether some part's share of the total takes several values, beyond rounding."""
    if len(total) < _FEWEST_SHARES:
        return False
    resolution = max(0.002, 2 * last_place(parts) / float(np.median(total)))
    shares = np.round(np.nan_to_num(parts) / total / resolution)
    return max(len(set(own)) for own in shares.tolist()) >= _FEWEST_SHARES


def parts_of(
    place: int,
    total: Array,
    pool: Mapping[int, Array],
    likely: Sequence[Sequence[int]],
    fewest: int,
) -> Match | None:
    """The series of a pool that add up to a total. `likely` are the sets to try first.

    After those come the runs of its neighbours, and then any set at all. Only a likely set may
    match roughly.
    """
    nearly = None
    for some in likely:
        if len(some) < fewest:
            continue
        if match := _match(total, pool, some, near=False):
            return match
        nearly = nearly or _match(total, pool, some, near=True)
    given = np.isfinite(total)
    smaller = {
        other: values
        for other, values in pool.items()
        if np.nansum(values[given]) <= 1.1 * total[given].sum()
    }
    for some in chain(_runs(place, total, smaller), _subsets(total, smaller)):
        if len(some) < fewest:
            continue
        if match := _match(total, pool, some, near=False):
            return match
    return nearly


def _runs(place: int, total: Array, pool: Mapping[int, Array]) -> Iterator[Sequence[int]]:
    """The neighbours on either side, as many as come to about the total."""
    before = sorted((other for other in pool if other < place), reverse=True)
    after = sorted(other for other in pool if other > place)
    for side in (before, after):
        if not side:
            continue
        sums = np.nancumsum([pool[other] for other in side], axis=0)
        is_close = np.abs(sums - total) <= 5 * _NEAR * total
        years_close = (is_close & (total > 0)).sum(axis=1)
        for last in np.flatnonzero(years_close * 2 > (total > 0).sum()):
            yield side[: last + 1]


def _subsets(total: Array, pool: Mapping[int, Array]) -> Iterator[Sequence[int]]:
    """Sets of series that add up to the total, searched for from the largest series down.

    The search stops after a fixed number of steps, since there may be hundreds of series.
    """
    if not pool:
        return
    places = sorted(pool, key=lambda place: -np.nansum(pool[place]))
    parts = np.array([pool[place] for place in places])
    given = np.isfinite(total) & np.isfinite(parts).any(axis=0)
    slack = np.minimum(_slack(total, parts), 2 * last_place(total) + _NEAR * total)[given]
    parts = np.nan_to_num(parts[:, given])
    fit = (parts <= total[given] + slack).all(axis=1) & parts.any(axis=1)
    places = [place for place, fits in zip(places, fit, strict=True) if fits]
    parts = parts[fit]
    still_to_come = np.cumsum(parts[::-1], axis=0)[::-1]
    # Each has the next part to try, what is left of the total, and the parts chosen so far.
    open_sets: list[tuple[int, Array, tuple[int, ...]]] = [(0, total[given], ())]
    steps = _MOST_STEPS
    if len(parts) > _FEW_PARTS:
        # Among many parts, the search would rarely end in time, and what it found might be chance.
        steps = 4 * len(parts)
    for _ in range(steps):
        if not open_sets:
            return
        at, left, chosen = open_sets.pop()
        if at == len(parts) or (left - still_to_come[at] > slack).any():
            continue
        open_sets.append((at + 1, left, chosen))
        left = left - parts[at]
        chosen = (*chosen, places[at])
        if (left >= -slack).all():
            open_sets.append((at + 1, left, chosen))
            if (left <= slack).all():
                yield chosen


def are_near(series: Sequence[Array]) -> bool:
    """Whether they agree so well that they have probably counted the same catch."""
    values = np.array(series)
    values = values[:, (values > 0).all(axis=0)]
    return values.size > 0 and np.median(values.max(axis=0) / values.min(axis=0)) < 1 + _SAME_CATCH


def is_their_sum(total: Array, parts: Sequence[Array]) -> bool:
    return _match(total, dict(enumerate(parts)), range(len(parts)), near=False) is not None


def are_equal(first: Array, second: Array) -> bool:
    both = np.isfinite(first + second) & (first + second > 0)
    return both.sum() >= _FEWEST_VALUES and np.allclose(first[both], second[both], rtol=_TRIFLE)


def unit_factor(large: Array, small: Array) -> float | None:
    """The factor between two units, if one series is the other times that."""
    both = (large > 0) & (small > 0)
    if both.sum() < _FEWEST_VALUES:
        return None
    large, small = large[both], small[both]
    ratio = large.sum() / small.sum()
    factor = float(_UNIT_FACTORS[np.abs(np.log(_UNIT_FACTORS / ratio)).argmin()])
    if abs(ratio / factor - 1) > 5 * _NEAR or np.median(np.abs(large / small / factor - 1)) > _NEAR:
        return None
    rounding = (last_place(small) + last_place(large) / factor) / 2
    is_within = np.abs(large / factor - small) <= rounding + _FACTOR_TOLERANCE * small
    if is_within.mean() >= _MOST_YEARS and rounding < 0.05 * small.mean():
        return factor
    return None


def in_other_units(series: Mapping[int, Array]) -> tuple[int, int | None, float] | None:
    """A series that is another in other units, that other, and the factor between the two.

    The other is None where it is the sum of all the rest.
    """
    sizes = {place: own[own > 0].mean() for place, own in series.items() if (own > 0).any()}
    series = {place: series[place] for place in sizes}
    for pair in combinations(series, 2):
        smaller, larger = sorted(pair, key=sizes.__getitem__)
        if factor := unit_factor(series[larger], series[smaller]):
            return larger, smaller, factor
    whole = np.nansum(list(series.values()), axis=0)
    for place, own in series.items():
        if factor := unit_factor(own, whole - own):
            return place, None, factor
        if factor := unit_factor(whole - own, own):
            return place, None, 1 / factor
    return None
