"""Rows of traits, from a file or a DataFrame."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

from msykit import InputError
from msykit.plugin import column_key, read_traits
from msykit_lifehistory.places import table_of
from msykit_lifehistory.taxa.codes import CODE_HEADERS
from msykit_lifehistory.taxa.estimates import Estimates
from msykit_lifehistory.taxa.matching import Match
from msykit_lifehistory.taxa.tree import Taxon
from msykit_lifehistory.traits.marks import is_ours, unedited, without_notes_on_marks

Source: TypeAlias = str | PathLike[str] | pd.DataFrame


@dataclass(frozen=True)
class Row:
    """`names` are the identifying columns, and `faults` tell of cells that could not be read.

    `marked` are those of its `traits` that `msykit traits` estimated, and the user left as they
    were. `match` is what its name or `code` means, and `estimates` are the traits looked up for it.
    """

    names: dict[str, str]
    traits: dict[str, float]
    faults: list[str]
    place: str = ""
    code: str = ""
    marked: tuple[str, ...] = ()
    match: Match | None = None
    estimates: Estimates | None = None

    @property
    def identity(self) -> tuple[str | None, ...]:
        """What the rows of one species share, whatever their fleet."""
        return *map(self.names.get, ("stock", "species", "common_name")), self.code

    @property
    def taxon(self) -> Taxon | None:
        return self.match.taxon if self.match else None


class Rows(list[Row]):
    """A table's rows, and the `readings` of its file."""

    readings: Sequence[Any] = ()

    @property
    def faults(self) -> list[str]:
        return [fault for row in self for fault in row.faults]

    @property
    def remarks(self) -> list[str]:
        """How the file was read, and which cells could not be."""
        return [*(x for one in self.readings for x in (*one.warnings, *one.notes)), *self.faults]


def read_rows(source: Source, more: Mapping[str, Any] | None = None, **dialect: Any) -> Rows:
    """A table that must have traits. `more` are columns of numbers besides those."""
    rows = rows_from(read_traits(source, more, list_of="species", **dialect))
    check_has_traits(rows, " For a list of scientific names, `msykit traits` estimates them.")
    return numbered_if_alike(rows)


def read_species(source: Source | Sequence[str], has_codes: bool, **dialect: Any) -> Rows:
    """A table of traits, of names or of both, or a list of names."""
    if isinstance(source, list | tuple | pd.Series):
        source = pd.DataFrame({"species": list(source)})
    text = code_column(has_codes)
    return numbered_if_alike(
        rows_from(read_traits(source, text=text, list_of="species", **dialect))
    )


def code_column(has_codes: bool) -> dict[str, tuple[str, ...]]:
    """Without a list of codes, such a column only passes through to the output."""
    return {"code": CODE_HEADERS} if has_codes else {}


def check_has_traits(rows: Rows, hint: str) -> None:
    if not any(row.traits or row.faults for row in rows):
        raise InputError(
            f"{table_of(rows[0].place)} has no traits. Head its columns linf, k, l50, "
            f"a50, tmax and so on, or name them as in --column linf=HEADER.{hint}"
        )


def rows_from(records: Any) -> Rows:
    labels = [
        header
        for header in records[0].others
        if not is_ours(header, records[0].others)
        and _identifies(header, [record.others[header] for record in records])
    ]
    uses = (use for reading in records.readings for use in reading.columns)
    code_header = next((use.header for use in uses if (use.role, use.fate) == ("code", "used")), "")
    rows = Rows()
    for record in records:
        names = {name: x for name, x in record.values.items() if isinstance(x, str)}
        traits = {name: x for name, x in record.values.items() if isinstance(x, float)}
        if (code := names.pop("code", None)) is not None:
            names[code_header] = code
        names |= {header: record.others[header] for header in labels}
        faults = list(dict.fromkeys(record.faults.values()))
        marked = unedited(traits, record.others)
        rows.append(Row(names, traits, faults, record.place, code or "", marked))
    rows.readings = [without_notes_on_marks(reading) for reading in records.readings]
    return rows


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
    chosen, distinct = list[str](), 0
    for name in (name for name in rows[0].names if name != "group" or len(rows[0].names) == 1):
        if (
            count := len({tuple(row.names[x] for x in (*chosen, name)) for row in rows})
        ) > distinct:
            chosen, distinct = [*chosen, name], count
    return chosen


def labels_of(rows: Sequence[Row]) -> list[str]:
    """A short name for each row, and no two the same."""
    telling = telling_columns(rows)
    columns = ["common_name", *telling]
    labels = [next(filter(None, map(row.names.get, columns)), "") for row in rows]
    for column in (*telling, "row"):
        counts = Counter(labels)
        extras = [row.names.get(column, str(number)) for number, row in enumerate(rows, 1)]
        labels = [
            f"{label} ({'row ' * (column == 'row')}{extra})"
            if counts[label] > 1 and extra not in ("", label)
            else label
            for label, extra in zip(labels, extras, strict=True)
        ]
    return labels


def name_key(name: str) -> str:
    return " ".join(name.replace("_", " ").casefold().split())


def beside_names(
    rows: Sequence[Row], results: Sequence[Mapping[str, Any]], columns: Sequence[str]
) -> pd.DataFrame:
    """A table of each row's identifying columns, and then its results."""
    names = pd.DataFrame([row.names for row in rows]).drop(columns=list(columns), errors="ignore")
    return pd.concat([names, pd.DataFrame(list(results), columns=list(columns))], axis=1)
