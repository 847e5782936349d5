"""Tests of whether some numbers can be a catch or an index. Nothing here looks at a header.

A column is an array with NaN where it is empty. `groups` has a number for each row's stock.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from msykit._core.inputs.limits import MIN_YEARS
from msykit._core.inputs.series import Array
from msykit._reading.tables.parts.totals import last_place

YEARS = "it is a run of years"
COUNTER = "it only counts the rows"
CONSTANT = "it is the same in every year"
NEARLY_CONSTANT = "it hardly changes from year to year"
CODE = "it has only a few whole numbers, as a code has"

_FEWEST_TO_TELL = 8
# No catch or survey stays within this factor for so many years.
_HARDLY = 1.1
# One column follows from others if it is within this share of what they give, in most rows.
_EXACT, _CLOSE, _MOST_ROWS = 0.005, 0.02, 0.8
_SAME_NOISE = 0.8
_MOST_COMPARED = 14


def why_no_series(values: Array, years: Array, groups: Array) -> str:
    """What a column is instead, if every stock that has enough values shows the same."""
    known = ~np.isnan(values)
    sizes = np.bincount(groups[known], minlength=1)
    stocks = [known & (groups == group) for group in np.flatnonzero(sizes >= MIN_YEARS)[:20]]
    found = {_kind_of(values[rows], years[rows]) for rows in stocks or [known]}
    return found.pop() if len(found) == 1 else ""


def _kind_of(values: Array, years: Array) -> str:
    values = values[np.argsort(years, kind="stable")]
    if len(values) < MIN_YEARS or not values.any():
        return ""
    steps = np.diff(values)
    # A date such as 20060615 is a year with more digits.
    as_years = values / 10 ** np.floor(np.log10(values.max()) - 3).clip(0)
    if as_years.min() >= 1800 and as_years.max() <= 2100 and np.ptp(as_years) >= 3:
        keeps_pace = np.ptp(as_years - np.sort(years)) <= 1.5
        if keeps_pace or (values.max() <= 2100 and (steps > 0).all() and np.median(steps) <= 2):
            return YEARS
    if not steps.any():
        return CONSTANT
    if (steps == 1).all() or (steps == -1).all():
        return COUNTER
    if len(values) < _FEWEST_TO_TELL or values.min() == 0:
        return ""
    if values.max() < _HARDLY * values.min():
        return NEARLY_CONSTANT
    is_a_code = not (values % 1).any() and 3 * len(set(values.tolist())) <= len(values)
    return CODE if is_a_code else ""


def is_a_multiple(one: Array, other: Array) -> bool:
    """Whether one column is another times a fixed factor, but for rounding."""
    both = (one > 0) & (other > 0)
    if both.sum() < MIN_YEARS:
        return False
    one, other = one[both], other[both]
    gap = np.abs(np.log(one / other) - np.log(one.sum() / other.sum()))
    rounding = last_place(one) / one / 2 + last_place(other) / other / 2
    return bool((gap <= _EXACT + rounding).all() and 10 * gap.mean() + _EXACT < np.log(one).std())


def move_together(one: Array, other: Array) -> bool:
    """Whether they share their noise from year to year, as an estimate and one of its limits do."""
    both = (one > 0) & (other > 0)
    steps = np.diff(np.log([one[both], other[both]]))
    if both.sum() < _FEWEST_TO_TELL or not steps.std(axis=1).all():
        return False
    return bool(np.corrcoef(steps)[0, 1] > _SAME_NOISE)


def multiples(columns: Mapping[int, Array]) -> Iterator[tuple[int, int]]:
    """Pairs of columns, in their order, of which the second is a multiple of the first."""
    for first, second in _near_each_other(list(columns), 2):
        if is_a_multiple(columns[second], columns[first]):
            yield first, second


def intervals(columns: Mapping[int, Array]) -> Iterator[tuple[int, int, int]]:
    """Each estimate that has its two limits among the columns, as low, estimate and high."""
    sizes = {place: np.nanmedian(own) for place, own in columns.items() if (own > 0).any()}
    for some in _near_each_other(list(sizes), 3):
        low, middle, high = sorted(some, key=sizes.__getitem__)
        if _lies_midway(columns[low], columns[middle], columns[high]):
            yield low, middle, high


def _near_each_other(places: list[int], count: int) -> Iterator[tuple[int, ...]]:
    """Every set of so many columns. Among many columns, only neighbours are compared."""
    reach = _MOST_COMPARED if len(places) <= _MOST_COMPARED else count
    for at, first in enumerate(places):
        for rest in combinations(places[at + 1 : at + reach], count - 1):
            yield first, *rest


def _lies_midway(low: Array, middle: Array, high: Array) -> bool:
    """Whether it is the middle of the others on some one scale, from the plain to the logarithmic.

    Three surveys may lie one above another, but each has noise of its own.
    """
    rows = (low > 0) & (middle > 0) & (high > 0)
    low, middle, high = low[rows], middle[rows], high[rows]
    if len(middle) < MIN_YEARS or not ((low <= middle) & (middle <= high) & (low < high)).all():
        return False
    plain, logarithmic = (low + high) / 2, np.sqrt(low * high)
    # The gap must be small beside the year-to-year noise, which three smooth series would lack.
    allowed = np.minimum(_CLOSE, np.abs(np.diff(np.log(middle))).mean() / 4) * middle
    allowed += np.minimum(last_place(middle), _CLOSE * middle)
    for share in np.linspace(0, 1, 7):
        gap = np.abs(share * plain + (1 - share) * logarithmic - middle)
        if (gap <= allowed).mean() >= _MOST_ROWS:
            return True
    return False
