"""The user's table of species, with the rows, names and traits that were changed on the form.

The user's own file is never changed. The result is a workbook, whose cells mean the same whatever
decimal mark and encoding were chosen for the other files.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from msykit._core.inputs.stock import column_key
from msykit._reading.studies.records import Record
from msykit._storage.excel import workbook

Row = Mapping[str, Any]

# It stands for a faulty cell, so that the report still tells of the fault.
_FAULTY = "(the faulty cell of your own file)"
_NOT_READ = "not_read"


@dataclass
class Edit:
    """The changes to one row. `given` is its name in the file."""

    given: str
    name: str = ""
    group: str = ""
    is_removed: bool = False
    traits: dict[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.name or self.group or self.is_removed or self.traits)


def is_estimated(row: Row, trait: str) -> bool:
    return row.get(f"{trait}_from") not in (None, "user")


def edited_rows(records: Sequence[Record], edits: Sequence[Edit], other_tables: str) -> list[Row]:
    """A row keeps its old name as a common one if the text of the `other_tables` still has it."""
    mentioned = column_key(other_tables)
    rows: list[Row] = []
    for record, edit in zip(records, edits, strict=True):
        unreadable = dict.fromkeys(record.faults, _FAULTY)
        row: dict[str, Any] = {"species": edit.given} | record.values | unreadable | record.others
        if edit.name:
            row["species"] = edit.name
            is_joined_by_old_name = column_key(edit.given) in mentioned
            if is_joined_by_old_name and not row.get("common_name"):
                row["common_name"] = edit.given
        if edit.group:
            row["group"] = edit.group
        for trait, value in edit.traits.items():
            row[trait] = value
            if f"{trait}_from" in row:
                row[f"{trait}_from"] = "user"
        rows.append(row)
    return rows


def with_doubts(rows: list[Row], records: Sequence[Record], looked_up: list[Row]) -> list[Row]:
    """The rows, with the doubts about the user's headers, which the copy does not keep.

    A faulty cell has its own stand-in, which the user can type over, so it needs no more.
    """
    kept = []
    for row, record, found in zip(rows, records, looked_up, strict=True):
        doubts = found.get(_NOT_READ)
        faults = " ".join(dict.fromkeys(record.faults.values()))
        kept.append({**row, _NOT_READ: doubts} if doubts and doubts != faults else row)
    return kept


def as_workbook(rows: Sequence[Row]) -> bytes:
    headers = list(dict.fromkeys(chain.from_iterable(rows)))
    if len(headers) == 1:
        # A sheet's header needs two cells, or it might be a title.
        headers.append("common_name")
    lines: list[list[Any]] = [headers]
    for row in rows:
        lines.append([row.get(header) for header in headers])
    return workbook({"traits": lines})
