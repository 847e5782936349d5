"""Check yearly series as they come in."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.limits import MAX_YEARS, MIN_YEARS
from msykit._core.remarks import Option

Array = NDArray[Any]

# A smaller number is not a year, but counts rows or samples.
FIRST_CALENDAR_YEAR = 1000


def as_series(values: Any, years: Any, what: str) -> tuple[Array, Array]:
    """Sorted years and values from a mapping, a pandas Series, or values with their years."""
    if years is None:
        if isinstance(values, Mapping):
            years, values = list(values), list(values.values())
        elif hasattr(values, "to_numpy") and not _counts_from_zero(values.index):
            years = values.index
        else:
            raise InputError(f"{what} has no years. Give `years`, or a Series indexed by year.")
    try:
        years, values = np.array(years, dtype=float), np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} and its years must be numbers: {error}.") from None
    if years.ndim != 1 or years.shape != values.shape:
        raise InputError(f"{what} has {values.size} values for {years.size} years.")
    _check_years(years, what)
    order = np.argsort(years)
    years, values = years[order].astype(np.int64), values[order]
    bad = np.isinf(values) | (values < 0)
    if bad.any():
        raise InputError(f"{what} is negative or infinite in {name_years(years[bad])}.")
    return years, values


def in_years(wanted: Array, values: Any, years: Any, what: str) -> Array | None:
    """A series that goes with another, in that one's years. Gaps are NaN, and all gaps is None."""
    if isinstance(values, Mapping):
        # A mapping brings its own years.
        years = None
    by_year = dict(zip(*as_series(values, years, what), strict=True))
    matched = np.array([by_year.get(year, np.nan) for year in wanted])
    if np.isnan(matched).all():
        return None
    return read_only(matched)


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def as_floats(array: Array | None) -> list[float] | None:
    return None if array is None else array.tolist()


def _counts_from_zero(index: Any) -> bool:
    return len(index) > 0 and index[0] == 0


def _check_years(years: Array, what: str) -> None:
    """Refuse a year that is not a whole calendar year, or that is given twice."""
    is_valid = (years == np.round(years)) & (np.abs(years) <= 9999)
    if not is_valid.all():
        raise InputError(f"{what} has the year {years[~is_valid][0]:g}. Give whole calendar years.")
    distinct, counts = np.unique(years, return_counts=True)
    if (counts > 1).any():
        raise InputError(f"{what} has {name_years(distinct[counts > 1])} twice. Keep one value.")


def within(years: Array, first: int | None, last: int | None) -> Array:
    """Which years lie between two limits, either of which may be open."""
    earliest = -np.inf if first is None else first
    latest = np.inf if last is None else last
    return (years >= earliest) & (years <= latest)


def check_span(first: int, last: int) -> None:
    if last - first >= MAX_YEARS:
        raise InputError(
            f"the series runs from {first} to {last}, past the limit of {MAX_YEARS} years. "
            "Look for a mistyped year, or set first_year."
        )


def unbroken_catch(years: Array, catch: Array, interpolate: bool) -> tuple[Array, Array, list[str]]:
    """Catch for consecutive years, and a warning if any of it was filled in."""
    known = ~np.isnan(catch)
    years, catch = years[known], catch[known]
    if not len(years):
        return years, catch, []
    check_span(years[0], years[-1])
    if len(years) < MIN_YEARS:
        raise InputError(
            f"the catch series is too short: {len(years)} years ({name_years(years)}). "
            f"At least {MIN_YEARS} are needed."
        )
    if not catch.any():
        raise InputError("every catch is zero, so there is nothing to assess.")
    every = np.arange(years[0], years[-1] + 1)
    gaps = name_years(np.setdiff1d(every, years))
    if not gaps:
        return years, catch, []
    if not interpolate:
        raise InputError(
            "catch is missing for {gaps}. "
            "Fill it in (0 if nothing was caught), or interpolate it with {fix}.",
            code="gaps-in-catch",
            fix=Option("interpolate"),
            gaps=gaps,
        )
    warning = f"Catch was interpolated for {gaps}. Fill in the real catches if you can find them."
    return every, np.interp(every, years, catch), [warning]
