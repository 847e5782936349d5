"""Rows of traits, from a file or a DataFrame."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from os import PathLike
from types import MappingProxyType
from typing import Any, TypeAlias

import pandas as pd

from msykit import InputError
from msykit.plugin import Cell, Option, Remark, column_key, placed, read_traits
from msykit_lifehistory.taxa.codes import CODE_HEADERS
from msykit_lifehistory.taxa.estimates import Estimates
from msykit_lifehistory.taxa.matching import Match, is_a_species
from msykit_lifehistory.taxa.tree import Taxon
from msykit_lifehistory.traits.marks import is_ours, unedited, without_notes_on_marks
from msykit_lifehistory.wording import stopped

Source: TypeAlias = str | PathLike[str] | pd.DataFrame

NAME_COLUMNS = ("stock", "species", "common_name")


@dataclass(frozen=True)
class Row:
    """`names` are the identifying columns, and `faults` tell of cells that could not be read.

    `marked` are those of its `traits` that `msykit traits` estimated, and the user left as they
    were. `match` is what its name or `code` means, and `estimates` are the traits looked up for it.
    `common_name` is one that came with its scientific name, and `others` are the user's own cells.
    """

    names: dict[str, str]
    traits: dict[str, float]
    faults: list[str]
    place: Cell
    code: str = ""
    marked: tuple[str, ...] = ()
    match: Match | None = None
    estimates: Estimates | None = None
    common_name: str = ""
    others: Mapping[str, str] = field(default_factory=dict)

    @property
    def identity(self) -> tuple[str | None, ...]:
        """What the rows of one species share, whatever their fleet."""
        return *map(self.names.get, NAME_COLUMNS), self.code

    @property
    def taxon(self) -> Taxon | None:
        if self.match is None:
            return None
        return self.match.taxon

    @property
    def why_unmatched(self) -> Remark:
        assert self.match is not None
        return placed(self.place, stopped(self.match.remark))


class Rows(list[Row]):
    """A table's rows, and the `readings` of its file. `other_sheets` are as its records'."""

    readings: Sequence[Any] = ()
    other_sheets: Mapping[Cell, Set[str]] = MappingProxyType({})

    @property
    def table(self) -> Cell:
        return self[0].place.at()

    @property
    def faults(self) -> list[str]:
        return [fault for row in self for fault in row.faults]

    @property
    def remarks(self) -> list[str]:
        """How the file was read, and which cells could not be."""
        return remarks_in(self.readings) + self.faults


def remarks_in(readings: Sequence[Any]) -> list[str]:
    return [text for reading in readings for text in (*reading.warnings, *reading.notes)]


def read_rows(source: Source, more: Mapping[str, Any] | None = None, **dialect: Any) -> Rows:
    """A table that must have traits. `more` are columns of numbers besides those."""
    rows = rows_from(read_traits(source, more, list_of="species", **dialect))
    check_has_traits(rows, "To estimate them from scientific names, use {fix}.", "msykit traits")
    return numbered_if_alike(rows)


def read_species(source: Source | Sequence[str], has_codes: bool, **dialect: Any) -> Rows:
    """A table of traits, of names or of both, or a list of names."""
    if isinstance(source, list | tuple | pd.Series):
        source = pd.DataFrame({"species": list(source)})
    records = read_traits(source, text=code_column(has_codes), list_of="species", **dialect)
    _refuse_a_species_as_header(records)
    return numbered_if_alike(rows_from(records))


def _refuse_a_species_as_header(records: Any) -> None:
    """A first row of data that is taken for the header would be lost."""
    for reading in records.readings:
        for use in reading.columns:
            if use.role == "species" and is_a_species(use.header):
                fault = (
                    f"'{use.header}' is a species, and not a header. "
                    "Do not name it as a column. Leave that out, or add a header row above it."
                )
                raise InputError(placed(reading.place, fault))


def code_column(has_codes: bool) -> dict[str, tuple[str, ...]]:
    """The column of codes to read. Without a list of codes, it is only copied to the output."""
    if has_codes:
        return {"code": CODE_HEADERS}
    return {}


def check_has_traits(rows: Rows, other_way: str, option: str, value: str | None = None) -> None:
    """Refuse a table with no traits. `other_way` is a template whose fix is that `option`."""
    if not any(row.traits or row.faults for row in rows):
        raise InputError(
            "{place} has no traits. Give its columns the headers linf, k, l50, a50, tmax and so "
            "on, or name yours with {fix}. {other_way}",
            code="no-traits",
            place=rows.table,
            fix=Option("columns", key="linf"),
            other_way=Remark(other_way, fix=Option(option, value)),
        )


def rows_from(records: Any) -> Rows:
    """A `Row` for each record of a table, with its text as names and its numbers as traits."""
    unused = records[0].others
    own_headers = [header for header in unused if not is_ours(header, unused)]
    labels = [
        header
        for header in own_headers
        if _identifies(header, [record.others[header] for record in records])
    ]
    code_header = _code_header(records)
    rows = Rows()
    for record in records:
        names = {name: cell for name, cell in record.values.items() if isinstance(cell, str)}
        traits = {name: cell for name, cell in record.values.items() if isinstance(cell, float)}
        code = names.pop("code", None)
        if code is not None:
            names[code_header] = code
        names |= {header: record.others[header] for header in labels if header not in names}
        others = {header: record.others[header] for header in own_headers}
        faults = list(dict.fromkeys(record.faults.values()))
        marked = unedited(traits, record.others)
        rows.append(Row(names, traits, faults, record.place, code or "", marked, others=others))
    rows.readings = [without_notes_on_marks(reading) for reading in records.readings]
    rows.other_sheets = records.other_sheets
    return rows


def _code_header(records: Any) -> str:
    """The user's header for the column of codes, if one was read."""
    for reading in records.readings:
        for use in reading.columns:
            if use.role == "code" and use.fate == "used":
                return use.header
    return ""


def numbered_if_alike(rows: Rows) -> Rows:
    """Rows that no name tells apart get a column `row`, which counts them from 1."""
    if len({tuple(row.names.values()) for row in rows}) < len(rows) or not rows[0].names:
        for number, row in enumerate(rows, 1):
            row.names["row"] = str(number)
    return rows


def _identifies(header: str, cells: Sequence[str]) -> bool:
    """Whether a column that is not ours holds names or codes, and so belongs in the output."""
    words = (cell for cell in cells if re.search(r"[^\W\deE]{3}", cell))
    return column_key(header).endswith(("id", "code")) or any(words)


def telling_columns(rows: Sequence[Row]) -> list[str]:
    """The first identifying column, and those that are needed to tell rows of one name apart."""
    candidates = list(rows[0].names)
    if candidates != ["group"]:
        candidates = [column for column in candidates if column != "group"]
    chosen: list[str] = []
    distinct = 0
    for column in candidates:
        count = len({tuple(map(row.names.get, [*chosen, column])) for row in rows})
        if count > distinct:
            chosen.append(column)
            distinct = count
    return chosen


def labels_of(rows: Sequence[Row]) -> list[str]:
    """A short name for each row, and no two the same."""
    telling = telling_columns(rows)
    labels = [first_name(row, ["common_name", *telling]) for row in rows]
    # Labels that are alike get one more column in brackets, and at last the number of the row.
    for column in (*telling, "row"):
        counts = Counter(labels)
        for place, row in enumerate(rows):
            label = labels[place]
            extra = row.names.get(column, str(place + 1))
            if counts[label] == 1 or extra in ("", label):
                continue
            if column == "row":
                extra = f"row {extra}"
            labels[place] = f"{label} ({extra})"
    return labels


def first_name(row: Row, columns: Sequence[str]) -> str:
    for column in columns:
        if name := row.names.get(column):
            return name
    return ""


def beside_names(
    rows: Sequence[Row], results: Sequence[Mapping[str, Any]], columns: Sequence[str]
) -> pd.DataFrame:
    """A table of each row's identifying columns, and then its results."""
    names = pd.DataFrame([row.names for row in rows]).drop(columns=list(columns), errors="ignore")
    return pd.concat([names, pd.DataFrame(list(results), columns=list(columns))], axis=1)
