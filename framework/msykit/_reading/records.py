"""A table as records, for plugins that read files of their own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Literal

from msykit._core.errors import InputError
from msykit._reading.table import Dialect, Synonyms, Table, as_text, read_tables


@dataclass(frozen=True)
class Record:
    """A row of a table: its filled cells, under their columns' standard names.

    `faults` has a message for each cell that could not be read, and `others` the text of the
    columns that were not asked for.
    """

    place: str
    values: dict[str, float | str]
    faults: dict[str, str]
    others: dict[str, str]


class Records(list[Record]):
    """A table's rows, and `notes` on how it was read."""

    notes: Sequence[str] = ()


def read_records(
    path: str | PathLike[str],
    *,
    text: Synonyms,
    numbers: Synonyms,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> Records:
    """Read a table in any format that msykit reads. Each column's name maps to its synonyms."""
    synonyms = {**text, **numbers}
    tables = read_tables(path, synonyms, Dialect(decimal, encoding))
    table = max(tables, key=lambda one: sum(one.column(name) is not None for name in synonyms))
    columns = {name: place for name in synonyms if (place := table.column(name)) is not None}
    if not table.rows:
        raise InputError(f"{table.place} has no rows under its header.")
    records = Records(_records(table, columns, numbers))
    records.notes = table.notes
    return records


def _records(table: Table, columns: dict[str, int], numbers: Synonyms) -> Iterator[Record]:
    others = {place: name for place, name in table.headers.items() if place not in columns.values()}
    for number, row in table.rows:
        unasked = {name: as_text(row[place]) for place, name in others.items()}
        record = Record(f"{table.place}, row {number}", {}, {}, unasked)
        for name, place in columns.items():
            try:
                if name not in numbers:
                    record.values[name] = as_text(row[place])
                    continue
                table.check_width(number, row)
                if (value := table.number(number, row, place)) is not None:
                    record.values[name] = value
            except InputError as error:
                record.faults[name] = str(error)
        yield record
