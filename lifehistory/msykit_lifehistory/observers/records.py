"""Tell the trips or sets apart among the rows of the records, so that each effort counts once."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from msykit.plugin import Array, Remark
from msykit_lifehistory.observers.effort_units import TRIPS, Unit
from msykit_lifehistory.observers.sheet import Sheet, firsts_of, groups_of

# Rates are rounded, so the efforts that they imply differ a little.
_ROUNDING_OF_RATES = 0.25


class Records(NamedTuple):
    """The record that each row belongs to, and each record's trip and effort."""

    of_row: Array
    trip: Array
    effort: Array


def _identifiers(sheet: Sheet, role: str) -> Array | None:
    header = sheet.header(role)
    if header is None:
        return None
    sheet.use(header, role)
    texts = sheet.texts(header)
    sheet.refuse(np.asarray(texts == ""), header, f"the {role} is missing. Give it in every row.")
    return groups_of(texts.codes)


def _stated_effort(sheet: Sheet, own: Unit, same_fishing: Array) -> Array:
    """Each row's effort. A trip or set may state it on only one of its rows."""
    sheet.use(own.header, "effort")
    effort = sheet.numbers(own.header)
    if np.isnan(effort).any():
        stated = pd.Series(effort).groupby(same_fishing).transform("first").to_numpy()
        effort = np.where(np.isnan(effort), stated, effort)
    fault = "the observed effort is missing, or is 0. Give it, or delete the row."
    sheet.refuse(~(effort > 0), own.header, fault)
    return effort


def wide_records(sheet: Sheet, own: Unit | None, total: Unit) -> Records:
    """Each row is a record."""
    rows = np.arange(len(sheet))
    trips = _identifiers(sheet, "trip")
    if trips is None:
        trips = rows
    if own:
        return Records(rows, trips, _stated_effort(sheet, own, rows))
    return Records(rows, trips, _counted_effort(sheet, trips, total, "row"))


def _counted_effort(sheet: Sheet, trips: Array, total: Unit, record: str) -> Array:
    """With no column of effort, each record is one set, or its share of one trip."""
    if total.kind == TRIPS:
        sheet.table.reading.note("it has no column of effort, so its trips were counted.")
        return 1 / np.bincount(trips)[trips] / total.size
    sheet.table.reading.note(f"it has no column of effort, so each {record} was taken as one set.")
    return np.full(len(trips), 1 / total.size)


def long_records(
    sheet: Sheet, own: Unit | None, total: Unit, places: Array, species: Array
) -> Records:
    """A record has a row for each of its `species`, or one whose species is -1.

    Rows with the same `places` are in one stratum, cell and year.
    """
    trips, sets = _identifiers(sheet, "trip"), _identifiers(sheet, "set")
    given = [one for one in (trips, sets) if one is not None]
    if own is None:
        if (trips if total.kind == TRIPS else sets) is None:
            raise sheet.lacks("effort", f" to set against '{total.header}'")
        of_row = groups_of(places, *given)
        trip = groups_of((of_row if trips is None else trips)[firsts_of(of_row)])
        return Records(of_row, trip, _counted_effort(sheet, trip, total, "set that it names"))
    same_fishing = groups_of(places, *given) if given else np.arange(len(sheet))
    effort = _stated_effort(sheet, own, same_fishing)
    of_row = groups_of(places, effort, *given)
    if sets is None:
        of_row = _with_unnamed_sets(sheet, of_row, species, same_fishing, trips is not None)
    first = firsts_of(of_row)
    if trips is None:
        return Records(of_row, np.arange(len(first)), effort[first])
    records = Records(of_row, trips[first], effort[first])
    return records if sets is not None else _shared_among_parts(sheet, records)


def _with_unnamed_sets(
    sheet: Sheet, alike: Array, species: Array, same_fishing: Array, has_trips: bool
) -> Array:
    """Part the rows that are `alike` in place and effort, where they must be different records.

    Each empty row is one. With no trips, so is each repeat of a species. Records with different
    captures cannot be told apart, so the effort may come out too low, but never too high.
    """
    is_empty = species < 0
    repeat = pd.Series(species).groupby(groups_of(alike, species)).cumcount().to_numpy()
    if has_trips:
        has_sets = (repeat[is_empty] > 0).any() or alike.max() > same_fishing.max()
        if not has_sets:
            return alike
        repeat = np.where(is_empty, repeat, 0)
    of_row = groups_of(alike, is_empty, repeat)
    if of_row.max() + 1 < len(of_row) and (has_trips or repeat.any()):
        sheet.warn(
            Remark(
                "its rows seem to be sets, but no column tells the sets apart. Rows with captures "
                "and the same effort were taken as one set, so the deaths may be too high. "
                "Give each set a number, and name that column with {fix}.",
                code="unnamed-sets",
                fix=sheet.fix("set"),
            )
        )
    return of_row


def _shared_among_parts(sheet: Sheet, records: Records) -> Records:
    """Count a trip's effort once, if every trip repeats one effort wherever it fished."""
    trips = groups_of(records.trip)
    parts = np.bincount(trips)
    is_repeated = groups_of(trips, records.effort).max() == trips.max()
    if parts.max() == 1 or not is_repeated or np.ptp(records.effort) == 0:
        return records
    sheet.table.reading.note(
        "each trip has one effort in all its rows. That was counted once, and shared equally "
        "among the places and years in which the trip fished."
    )
    return records._replace(effort=records.effort / parts[trips])


def records_from_rates(sheet: Sheet, rate: Unit, places: Array, caught: Array) -> Records:
    """A record for each place, whose effort is its captures over their rate, as WCPFC's is."""
    sheet.use(rate.header, "rate", "used: the observed effort is the captures over it")
    rates = sheet.numbers(rate.header)
    with np.errstate(divide="ignore", invalid="ignore"):
        implied = np.where((rates > 0) & (caught > 0), caught / rates, np.nan)
    # The highest rate has lost least to rounding.
    best = pd.Series(np.where(np.isnan(implied), -1, rates)).groupby(places).idxmax().to_numpy()
    of_row = np.searchsorted(places[best], places)
    effort = implied[best]
    fault = "no row of this place and year has captures and a rate, so its effort is not known."
    sheet.refuse(np.isnan(effort[of_row]), rate.header, fault)
    fault = Remark(
        "this rate implies another effort than the other rows of its place and year. "
        "If the file has several fisheries, choose one with {fix}.",
        fix=sheet.only(),
    )
    sheet.refuse(np.abs(implied / effort[of_row] - 1) > _ROUNDING_OF_RATES, rate.header, fault)
    return Records(of_row, np.arange(len(effort)), effort)
