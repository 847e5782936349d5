"""Rows of traits, from a file or a DataFrame."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, TypeAlias

import pandas as pd

from msykit import InputError
from msykit.plugin import column_key, read_records
from msykit_lifehistory.traits.columns import NAMES, TRAITS

Source: TypeAlias = str | PathLike[str] | pd.DataFrame
Synonyms = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Row:
    """`names` are the identifying columns, and `faults` tell of cells that could not be read."""

    names: dict[str, str]
    traits: dict[str, float]
    faults: list[str]
    file_notes: Sequence[str] = ()

    @property
    def label(self) -> str:
        return next(filter(None, self.names.values()), "")


def read_rows(source: Source, numbers: Synonyms = TRAITS, **dialect: Any) -> list[Row]:
    if isinstance(source, pd.DataFrame):
        rows, place = _from_frame(source, numbers), "The table"
    else:
        rows, place = _from_file(source, numbers, dialect), str(source)
    if not any(row.traits or row.faults for row in rows):
        raise InputError(f"{place} has no traits. Name its columns linf, k, l50, a50, tmax, ...")
    if not rows[0].names:
        for number, row in enumerate(rows, 1):
            row.names["row"] = str(number)
    return rows


def _from_file(
    path: str | PathLike[str], numbers: Synonyms, dialect: Mapping[str, Any]
) -> list[Row]:
    records = read_records(path, text=NAMES, numbers=numbers, **dialect)
    labels = [
        name for name in records[0].others if _identifies(name, [r.others[name] for r in records])
    ]
    return [
        Row(
            {name: x for name, x in record.values.items() if isinstance(x, str)}
            | {name: record.others[name] for name in labels},
            {name: x for name, x in record.values.items() if isinstance(x, float)},
            list(dict.fromkeys(record.faults.values())),
            records.notes,
        )
        for record in records
    ]


def _identifies(header: str, cells: Sequence[str]) -> bool:
    """Whether a column that is not ours holds names or codes, and so belongs in the output."""
    words = (cell for cell in cells if re.search(r"[^\W\deE]{3}", cell))
    return column_key(header).endswith(("id", "code")) or any(words)


def _from_frame(frame: pd.DataFrame, numbers: Synonyms) -> list[Row]:
    standard = {
        column_key(x): name for name, of in {**NAMES, **numbers}.items() for x in (name, *of)
    }
    frame = frame.reset_index() if frame.index.name else frame
    frame = frame.rename(columns=lambda header: standard.get(column_key(str(header)), header))
    if frame.columns.has_duplicates:
        raise InputError(
            f"Two columns mean {frame.columns[frame.columns.duplicated()][0]}. Drop one."
        )
    text = frame.drop(columns=list(numbers), errors="ignore").astype(object).fillna("").astype(str)
    labels = [name for name in text if name in NAMES or _identifies(str(name), text[name])]
    rows = []
    for number, values in enumerate(frame.to_dict("records")):
        row = Row({name: text[name].iloc[number] for name in labels}, {}, [])
        for name in (name for name in numbers if not pd.isna(values.get(name))):
            value = pd.to_numeric(values[name], errors="coerce")
            if math.isfinite(value):
                row.traits[name] = float(value)
            else:
                row.faults.append(
                    f"row {number + 1}, column '{name}': {values[name]!r} is not a number."
                )
        rows.append(row)
    return rows


def remarks_on(rows: Sequence[Row]) -> list[str]:
    """How the file was read, and which cells could not be."""
    return [*rows[0].file_notes, *(fault for row in rows for fault in row.faults)]


def beside_names(
    rows: Sequence[Row], results: Sequence[Mapping[str, Any]], columns: Sequence[str]
) -> pd.DataFrame:
    """A table of each row's identifying columns, and then its results."""
    names = pd.DataFrame([row.names for row in rows]).drop(columns=list(columns), errors="ignore")
    return pd.concat([names, pd.DataFrame(list(results), columns=list(columns))], axis=1)
