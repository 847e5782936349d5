"""What the rows of a series say beyond a value for each year: times, periods and relative SDs."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from msykit._core.errors import InputError
from msykit._core.inputs.periods import Periods
from msykit._core.remarks import placed, sentences
from msykit._reading.studies.yearly.entries import Entry, Parsed
from msykit._reading.studies.yearly.series import Series
from msykit._reading.tables.headers import Role

T = TypeVar("T")


def _numbers(series: Series, role: Role, entries: Sequence[Entry]) -> list[float] | None:
    """Each entry's number in the column of a role, if there is one. An empty cell is NaN."""
    column = series.layout.detail(role, series.role)
    if column is None:
        return None
    table, found = series.layout.table, []
    for entry in entries:
        value = table.number(entry.number, entry.row[column.place], column.place)
        is_needed = role is Role.DT and value is None
        if entry.value and (is_needed or (value is not None and value <= 0)):
            raise InputError(
                placed(table.where(entry.number, column.place), "give a number above 0.")
            )
        found.append(value if value and value > 0 else math.nan)
    return found


def _unless_faulty(read: Callable[[], T], what: str, remarks: Parsed) -> T | None:
    """Most methods have no use for these details, so a fault in them must not cost the stock."""
    try:
        return read()
    except InputError as error:
        remarks.warnings.append(sentences([str(error), f"Until then, {what} are not used."]))
    return None


def of_index(series: Series, parsed: Parsed, remarks: Parsed) -> dict[str, Any]:
    """The arguments `time` and `rel_sd` of an index."""
    found: dict[str, Any] = {}
    entries = parsed.entries
    if any(entry.time for entry in entries):
        found["time"] = {entry.year: entry.time for entry in entries}
    read = partial(_numbers, series, Role.REL_SD, entries)
    if rel_sd := _unless_faulty(read, "the relative SDs", remarks):
        found["rel_sd"] = {entry.year: one for entry, one in zip(entries, rel_sd, strict=True)}
    return found


def periods_of(series: Series, parsed: Parsed, remarks: Parsed) -> Periods | None:
    """A catch or an effort by period, if its rows have lengths or relative SDs."""
    if not any(series.layout.detail(role, series.role) for role in (Role.DT, Role.REL_SD)):
        return None
    what = f"the periods and relative SDs of the {series.role}"
    return _unless_faulty(partial(_periods, series, parsed), what, remarks)


def _periods(series: Series, parsed: Parsed) -> Periods:
    """Rows with no length are for whole years. Those of one period, such as fleets', are added."""
    entries = [entry for entry in parsed.entries if parsed.values.get(entry.year) is not None]
    lengths = _numbers(series, Role.DT, entries)
    table = np.ones((4, len(entries)))
    time, value, length, rel_sd = table
    time[:] = [entry.year + (entry.time if lengths else 0) for entry in entries]
    value[:] = [entry.value for entry in entries]
    length[:] = lengths or 1
    rel_sd[:] = _numbers(series, Role.REL_SD, entries) or np.nan
    time, value, length, rel_sd = table[:, ~np.isnan(length)]
    starts, first, place = np.unique(time, return_index=True, return_inverse=True)
    try:
        for own in (length, rel_sd):
            if not np.array_equal(own[first][place], own, equal_nan=True):
                raise InputError("the rows of one period differ in their length or relative SD.")
        periods = Periods(starts, np.bincount(place, value), length[first], rel_sd[first])
    except InputError as error:
        raise InputError(placed(series.place, str(error))) from None
    # A year's value may be less than the sum of its rows, as when they have a total among them.
    years = np.unique(periods.years)
    yearly = np.array([parsed.values[year] for year in years.tolist()])
    return periods._as_shares_of(years, yearly) or periods
