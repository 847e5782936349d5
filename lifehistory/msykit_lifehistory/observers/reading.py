"""Read observers' records and the fleets' effort, and join them."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from msykit import InputError
from msykit.plugin import Array, Option, Remark, column_key, joined, read_columns
from msykit_lifehistory.observers import checks
from msykit_lifehistory.observers.captures import (
    Captures,
    long_captures,
    species_in_rows,
)
from msykit_lifehistory.observers.choosing import keep_chosen
from msykit_lifehistory.observers.effort_units import (
    Unit,
    factor_between,
    matching_efforts,
)
from msykit_lifehistory.observers.headers import OF_EFFORT, OF_RECORDS, marks_the_sample, quoted
from msykit_lifehistory.observers.labels import (
    LONGITUDES,
    NARROW_BANDS,
    WIDE_BANDS,
    Labels,
    labels_of,
    shared_headers,
)
from msykit_lifehistory.observers.programme import Programme, into_blocks, places_of
from msykit_lifehistory.observers.records import (
    Records,
    long_records,
    records_from_rates,
    wide_records,
)
from msykit_lifehistory.observers.sheet import Sheet, firsts_of
from msykit_lifehistory.observers.unused import doubt_unused_columns
from msykit_lifehistory.observers.wide import wide_captures
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.group_words import group_ending
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.traits.rows import Source


def read_programme(
    observed: Source,
    total: Source,
    codes: Codes,
    listed: Collection[str] = (),
    strata: Sequence[str] = (),
    only: Mapping[str, Sequence[str]] | None = None,
    **dialect: Any,
) -> Programme:
    """Both tables, checked. The `codes` and the `listed` names show which columns are species."""
    records = Sheet(
        read_columns(observed, OF_RECORDS, part="observed", only=only, **dialect), "observed"
    )
    effort = Sheet(read_columns(total, OF_EFFORT, part="effort", only=only, **dialect), "effort")
    left_out = keep_chosen(records, effort, only or {})
    years = np.concatenate([effort.years(), records.years()])
    own, unit = matching_efforts(records, effort)
    totals = _total_effort(effort, unit)
    captures = captures_in(records, shared_headers(records, effort).values(), codes, listed)
    labels = labels_of(records, effort)
    places = places_of(years, labels)[len(effort) :]
    found = _records(records, own, unit, places, captures)
    factor = factor_between(own, unit, records) if own else 1.0
    found = found._replace(effort=factor * found.effort)
    blocks, block = into_blocks(years, labels, totals, firsts_of(found.of_row), found.effort)
    is_by_cell = own is not None and own.header == records.header("rate")
    programme = Programme(
        replace(blocks, are_whole_records=is_by_cell),
        block,
        found.trip,
        found.effort,
        captures.added_up(found.of_row),
        years=_years_of(effort, years[: len(effort)], totals),
        unit=str(unit),
        strata=_strata(strata, labels, records, effort),
        place=records.place,
        left_out=left_out,
        chosen=_choices_in_words(only or {}),
        readings=[*records.table.readings, *effort.table.readings],
        other_sheets={**effort.table.other_sheets, **records.table.other_sheets},
        doubts=[],
    )
    checks.check_coverage(programme, records, effort)
    checks.check_empty_trips(programme, records)
    checks.check_stated_sample(programme, records, effort, unit)
    if own and not is_by_cell:
        checks.check_size_of_effort(programme, records, own, factor)
    checks.check_years_of_recording(programme, records)
    _record_columns(records, effort, programme, is_by_cell)
    doubt_unused_columns(records, effort, own, unit)
    return replace(programme, doubts=[*records.doubts, *effort.doubts])


def _choices_in_words(only: Mapping[str, Sequence[str]]) -> list[str]:
    headers = {key: key.removeprefix("observed:").removeprefix("effort:") for key in only}
    return [
        f"{header} is {' or '.join(only[key])}"
        for key, header in headers.items()
        if not marks_the_sample(header)
    ]


def _years_of(effort: Sheet, years: Array, totals: Array) -> list[int]:
    """Last years with no effort at all may only be empty rows, and would lower the mean."""
    last = years[totals > 0].max(initial=years.min())
    if (years > last).any():
        effort.table.reading.note(f"it has no effort after {last}, so later years were left out.")
    return [int(year) for year in np.unique(years[years <= last])]


def _total_effort(effort: Sheet, unit: Unit) -> Array:
    effort.use(unit.header, "effort")
    totals = effort.numbers(unit.header)
    fault = "the effort is missing. Give it, or write 0 if there was no fishing."
    effort.refuse(np.isnan(totals), unit.header, fault)
    return totals


def captures_in(
    records: Sheet, shared: Collection[str], codes: Codes, listed: Collection[str]
) -> Captures:
    """`shared` are the headers that the effort has too, and `listed` the user's own names."""
    if header := records.header("species"):
        return long_captures(records, header)
    codes = codes.with_language_of(records.table.headers)
    known = set(map(name_key, listed))

    def is_an_animal(text: str) -> bool:
        if name_key(text) in known or re.fullmatch("[A-Z]{3}", text) or group_ending(text):
            return True
        return codes.match(text, suggests=False).taxon is not None

    return wide_captures(records, shared, is_an_animal)


def _records(
    sheet: Sheet, own: Unit | None, total: Unit, places: Array, captures: Captures
) -> Records:
    if own and own.header == sheet.header("rate"):
        return records_from_rates(sheet, own, places, captures.caught.sum(axis=1))
    if header := sheet.header("species"):
        return long_records(sheet, own, total, places, species_in_rows(sheet, header).codes)
    return wide_records(sheet, own, total)


def _strata(asked: Sequence[str], labels: Labels, records: Sheet, effort: Sheet) -> list[str]:
    """The columns that the user named, or else all that the tables share."""
    if not asked:
        return [name for name in labels.shared if name != LONGITUDES]
    meanings = {column_key(name): [name] for name in labels.shared}
    for own, (role, _) in (*effort.uses.items(), *records.uses.items()):
        if role == "year":
            meanings |= {column_key(own): [], "year": []}
        if role == "latitude":
            meanings |= {key: [WIDE_BANDS, NARROW_BANDS] for key in (column_key(own), role)}
        if role == "longitude":
            meanings |= {key: [LONGITUDES] for key in (column_key(own), role)}
    chosen = []
    for header in asked:
        if header in labels.shared:
            chosen.append(header)
        elif column_key(header) in meanings:
            chosen += meanings[column_key(header)]
        else:
            raise _no_such_stratum(header, [*labels.shared, "year"])
    return list(dict.fromkeys(chosen))


def _no_such_stratum(header: str, known: list[str]) -> InputError:
    near = get_close_matches(header, known, 1)
    return InputError(
        "{fix}: a stratum must be a column of both the records and the effort. {hint}",
        code="no-such-stratum",
        fix=Option("strata", header),
        hint=f"Did you mean '{near[0]}'?" if near else f"They share {joined(quoted(known))}.",
    )


def _record_columns(records: Sheet, effort: Sheet, programme: Programme, is_by_cell: bool) -> None:
    layout = "a row for each trip or set, and a column for each species"
    if is_by_cell:
        layout = "a row for each year, place and species"
    elif records.header("species"):
        layout = "a row for each trip or set, and species"
    for sheet, kind in ((records, f"observers' records, with {layout}"), (effort, "all effort")):
        for header in sheet.table.chosen:
            sheet.use(header, "", "used to choose rows")
        sheet.table.record(Remark("{kind}", code="kind-of-table", kind=kind), sheet.uses)
    if effort.header("latitude") in effort.unused and records.header("latitude") is None:
        effort.table.reading.note("its positions were not used, since the records have none.")
    elif records.header("latitude") in records.unused:
        records.table.reading.note("its positions were not used, since the effort has none.")
    for header in programme.not_in_records:
        effort.table.reading.note(f"the records have no '{header}', so it is not among the strata.")
    strata = joined([*programme.strata, "year"])
    effort.table.reading.note(f"its effort is in {programme.unit}. It is split by {strata}.")
