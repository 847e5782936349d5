"""Look at observers' records, or a table of effort, without the other."""

from collections.abc import Mapping, Sequence
from typing import Any

from msykit import InputError
from msykit.plugin import Option, Remark, column_key, read_columns
from msykit_lifehistory.observers.captures import Captures
from msykit_lifehistory.observers.effort_units import efforts_in, is_an_effort
from msykit_lifehistory.observers.headers import (
    OF_EFFORT,
    OF_RECORDS,
    describes_the_fishing,
    kind_of,
)
from msykit_lifehistory.observers.reading import captures_in
from msykit_lifehistory.observers.sheet import Sheet
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.traits.rows import Rows, Source

_OF_EFFORT = {column_key(name) for role, names in OF_EFFORT.items() for name in (role, *names)}
_KINDS = {"observed": "observers' records", "effort": "all effort"}


def read_alone(
    source: Source,
    part: str,
    codes: Codes,
    only: Mapping[str, Sequence[str]] | None = None,
    **dialect: Any,
) -> tuple[Sheet, Captures | None]:
    """The table, with its reading written, and any captures. `part` is "observed" or "effort"."""
    roles = OF_RECORDS if part == "observed" else OF_EFFORT
    sheet = Sheet(read_columns(source, roles, part=part, only=only, **dialect), part)
    for header in sheet.table.chosen:
        sheet.keep(header)
    sheet.years()
    for unit in efforts_in(sheet):
        sheet.numbers(unit.header)
        sheet.use(unit.header, "effort", "may be used")
    for role in {"trip", "set", "latitude", "longitude", "rate"} & roles.keys():
        if header := sheet.header(role):
            sheet.use(header, role)
    captures = captures_in(sheet, (), codes, ()) if part == "observed" else None
    for header in sheet.unused:
        if kind := kind_of(header):
            sheet.use(header, kind, "a stratum, if both tables have it")
    layout = Remark(
        "{kind}, for {command} with {fix}",
        code="kind-of-table",
        kind=_KINDS[part],
        command=Option("msykit screen"),
        fix=Option(part),
    )
    sheet.table.record(layout, sheet.uses)
    sheet.table.reading.warnings += [doubt.warning for doubt in sheet.doubts]
    sheet.table.reading.note(
        "to check its effort and strata too, give both {observed} and {effort}.",
        observed=Option("observed"),
        effort=Option("effort"),
    )
    return sheet, captures


def part_played_by(headers: Sequence[str]) -> str | None:
    """Whether a table is plainly "observed" or "effort". A file of catch may have effort too."""
    keys = set(map(column_key, headers))

    def has(*roles: str) -> bool:
        names = [name for role in roles for name in (role, *OF_RECORDS[role])]
        return not keys.isdisjoint(map(column_key, names))

    efforts = list(filter(is_an_effort, headers))
    if not has("year"):
        return None
    if has("trip", "rate") or (efforts and has("dead", "alive")):
        return "observed"
    if efforts and has("caught", "species"):
        is_sampled = any(column_key(one).startswith(("obs", "sampled")) for one in efforts)
        return "observed" if is_sampled else None
    others = [one for one in headers if one not in efforts and not describes_the_fishing(one)]
    return "effort" if efforts and set(map(column_key, others)) <= _OF_EFFORT else None


def refuse_records(rows: Rows) -> None:
    """Refuse observers' records, or their effort, that were given as the list of species."""
    reading = next(reading for reading in rows.readings if reading.columns)
    headers = [use.header for use in reading.columns]
    has_traits = any(row.traits.keys() - {"bycatch"} for row in rows)
    repeats_names = len({row.identity for row in rows}) < len(rows)
    keys = set(map(column_key, headers))
    is_of_observing = part_played_by(headers) or (
        "year" in keys and any(map(is_an_effort, headers))
    )
    if is_of_observing and repeats_names and not has_traits:
        raise InputError(
            "{place} seems to hold observers' records or effort, and not a list of species. "
            "Give the records with {fix}, and the fleets' effort with {effort}.",
            code="records-as-species",
            place=rows.table,
            fix=Option("observed"),
            effort=Option("effort"),
        )
