"""A table as records: traits, fishing tables, and the files of plugins."""

import re
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import chain
from os import PathLike
from types import MappingProxyType
from typing import Any, Literal

from msykit._core.errors import InputError
from msykit._core.inputs.limits import MAX_STOCKS
from msykit._core.inputs.reading import Reading, listed
from msykit._core.inputs.stock import column_key
from msykit._core.inputs.traits import TRAITS
from msykit._core.remarks import Cell, Option
from msykit._reading.cells.grid import as_text
from msykit._reading.tables import units
from msykit._reading.tables.choosing import check_user_columns
from msykit._reading.tables.dialect import Dialect, as_named
from msykit._reading.tables.fields import Fields, Spec, as_columns
from msykit._reading.tables.finding import Synonyms, UnknownSheet, is_about_fishing, tables_of
from msykit._reading.tables.table import Table

_FEWEST_TO_TELL = 3
_UNKNOWN = frozenset({"unknown"})


@dataclass(frozen=True)
class Record:
    """A row of a table: its cells, under their columns' standard names.

    Attributes
    ----------
    place : str
        The file and the row, as messages name them.
    values : dict of str to float or str
        The cells that were asked for. An empty number is absent, and an empty text is "".
    faults : dict of str to str
        A message for each cell that could not be read, by its column's standard name.
    others : dict of str to str
        The text of the columns that were not asked for, by their headers.
    """

    place: Cell
    values: dict[str, float | str]
    faults: dict[str, str]
    others: dict[str, str]


class Records(list[Record]):
    """A table's rows, the `readings` of its file, and the `notes` from those.

    It is a list, with a `Record` for each row.

    Attributes
    ----------
    readings : list of Reading
        How each table of the file was read. Pass them on to a `StepOutput`.
    other_sheets : mapping of str to set of str
        The place of each table that was not used, and the names of its columns. One that has
        numbers for the same species, under no header that we know, has the name "unknown".
    """

    readings: Sequence[Reading] = ()
    other_sheets: Mapping[str, Set[str]] = MappingProxyType({})

    @property
    def notes(self) -> list[str]:
        """The warnings and notes of all the `readings`."""
        notes = []
        for reading in self.readings:
            notes += [*reading.warnings, *reading.notes]
        return notes


def read_records(
    path: str | PathLike[str] | Any,
    *,
    text: Synonyms,
    numbers: Spec,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    shared_columns: bool = False,
    list_of: str | None = None,
    part: str = "",
) -> Records:
    """Read a table in any format that msykit reads, or a DataFrame.

    Of a workbook's sheets, it takes the one that has the most of the columns. A column that the
    table lacks is absent from every record.

    Parameters
    ----------
    path : str, path or DataFrame
        A CSV, TSV, xlsx, xls or ods file, or the table itself.
    text : mapping of str to list of str
        The columns of words. Each column's name maps to its synonyms.
    numbers : mapping of str to list of str or Column
        The columns of numbers. Each name maps to its synonyms or, if it has a unit, to a `Column`.
    decimal : {".", ","}, default=None
        The decimal mark. None works it out from the numbers in the file.
    encoding : str, default=None
        The encoding of a text file, such as "cp1252". None guesses it.
    columns : mapping of str to str or list of str, default=None
        It maps a name to the header that the user says it has. "unused" leaves a column out.
    shared_columns : bool, default=False
        If true, some of `columns` may be meant for another file, so this one need not have them.
    list_of : str, default=None
        In a list of words with no heading that is known, the first column is taken as this name.
    part : str, default=""
        The kind of file, such as "traits". A name in `columns` that is aimed at one file, as
        "traits:linf" is, counts only if that is this file's part.

    Returns
    -------
    Records
        A list with a `Record` for each row, which has its `values` by name. A cell that cannot be
        read raises nothing, and is among that record's `faults`. The list also has the `readings`
        of the file, and their `notes`.

    Raises
    ------
    InputError
        If the file cannot be read, has no rows or too many, or seems transposed.
    """
    spec = as_columns({**text, **numbers})
    stated = Dialect(decimal, encoding, as_named(columns))
    dialect = stated.for_part(part)
    synonyms = {name: column.synonyms for name, column in spec.items()}
    tables, unread = tables_of(path, synonyms, dialect, list_of)
    if not shared_columns:
        check_user_columns(stated, {part: tables}, spec)
    for table in tables:
        table.drop_unused_columns()
    candidates = [Fields(table, spec) for table in tables]
    fields = max(candidates, key=len)
    if list_of and is_about_fishing(fields.table) and fields.keys().isdisjoint(numbers):
        lists = [one for one in candidates if list_of in one and not is_about_fishing(one.table)]
        fields = max(lists, key=len, default=fields)
    table = fields.table
    check_rows(fields, spec)
    records = Records(_records(fields, numbers))
    table.reading.faults += dict.fromkeys(chain(*(one.faults.values() for one in records)))
    _record_columns(fields, spec, can_be_named=columns is not None)
    for other in tables:
        if other is not table:
            other.reading.note(f"it was not used, since {table.place} has more of the columns.")
    records.other_sheets = {one.table.place: set(one) for one in candidates if one is not fields}
    unknown = dict.fromkeys(_with_unknown_numbers(records, candidates, unread), _UNKNOWN)
    records.other_sheets = {**records.other_sheets, **unknown}
    records.readings = [*(one.reading for one in tables), *unread]
    return records


def _with_unknown_numbers(
    records: Records, candidates: Sequence[Fields], unread: Sequence[Reading]
) -> Iterator[str]:
    """The unused sheets that have numbers for the records' species, and no header to tell what."""
    sheets = {one.place: one.rows for one in unread if isinstance(one, UnknownSheet)}
    for fields in candidates:
        table = fields.table
        if table.place not in records.other_sheets or is_about_fishing(table):
            continue
        if not Fields(table, TRAITS):
            sheets[table.place] = table.rows
    if not sheets:
        return
    names = {column_key(str(record.values.get("species", ""))) for record in records} - {""}
    for place, rows in sheets.items():
        with_numbers = (row for _, row in rows if any(map(is_number, row)))
        if any(column_key(as_text(cell)) in names for cell in chain.from_iterable(with_numbers)):
            yield place


def _record_columns(fields: Fields, spec: Spec, can_be_named: bool) -> None:
    """Write the table's reading, and name the columns of numbers that were not used."""
    table = fields.table
    numeric = [place for place in fields.others if _has_a_number(table, place)]
    fates = dict.fromkeys(set(fields.others) - set(numeric), "kept as text")
    fields.record("a row for each entry", fates)
    if not numeric:
        return
    about = {"code": "unused-numbers", "headers": listed([table.names[at] for at in numeric])}
    text = "columns of numbers not used: {headers}. To use one, "
    if can_be_named:
        table.reading.note(text + "give its role with {fix}.", fix=Option("columns"), **about)
    else:
        table.reading.note(text + "head it as one of {known}.", known=listed(list(spec)), **about)


def _has_a_number(table: Table, place: int) -> bool:
    return any(is_number(row[place]) for _, row in table.rows)


def is_number(cell: float | str) -> bool:
    return isinstance(cell, float) or bool(re.fullmatch(r"[-+]?[\d.,]*\d%?", cell))


def check_rows(fields: Fields, spec: Spec) -> None:
    """Refuse a table that has no rows, too many, or its columns' names down its side."""
    table = fields.table
    if not table.rows:
        raise InputError(table.place + " has no rows under its header.")
    if len(table.rows) > MAX_STOCKS:
        raise InputError(
            table.place + f" has more than the limit of {MAX_STOCKS:,} rows. Split it."
        )
    _refuse_transposed(fields, spec)


def _refuse_transposed(fields: Fields, spec: Spec) -> None:
    """Refuse a table whose first column has more of the known names than its header has."""
    table = fields.table
    known: set[str] = set()
    for name, column in as_columns(spec).items():
        known.update(map(column_key, (name, *column.synonyms)))
    first = min(table.headers)
    side = [table.headers[first], *(as_text(row[first])[:100] for _, row in table.rows[:100])]
    names = [text for text in side if {column_key(text), units.without_unit(text)[0]} & known]
    # One of the rows of a transposed table may have been taken for its header.
    has_no_header = all(is_number(text) for place, text in table.headers.items() if place != first)
    are_most = 2 * len(names) > len(side) or (has_no_header and len(table.headers) > 1)
    if len(set(names)) >= _FEWEST_TO_TELL and len(names) > len(fields) and are_most:
        raise InputError(
            table.place + f" seems transposed: {listed(names)} run down its first column. "
            "Give it a row for each species or stock, and use those names as the headers."
        )


def _records(fields: Fields, numbers: Spec) -> Iterator[Record]:
    """A record for each row. A cell that cannot be read is a fault of its own record only."""
    table, others = fields.table, fields.others
    for number, row in table.rows:
        unasked = {table.headers[place]: as_text(row[place]) for place in others}
        record = Record(table.place.at(number), values={}, faults={}, others=unasked)
        for name, field in fields.items():
            try:
                if name not in numbers:
                    record.values[name] = as_text(row[field.place])
                    continue
                table.check_width(number, row)
                value = field.value(table, number, row)
                if value is not None:
                    record.values[name] = value
            except InputError as error:
                record.faults[name] = str(error)
        yield record
