"""The user's table of species, with the names and traits that were changed on the form.

The user's own file is never changed. The result is a workbook, whose cells mean the same whatever
decimal mark and encoding were chosen for the other files.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from msykit._core.inputs.traits import TRAITS
from msykit._reading.studies.records import Record
from msykit._storage.excel import workbook

Row = Mapping[str, Any]

# The columns with which a table of `msykit traits` marks its estimates.
_MARKS = ("low", "high", "from")
_RECORD = "estimates_as_written"


@dataclass
class Edit:
    """The changes to one row. `given` is its name in the file."""

    given: str
    name: str = ""
    traits: dict[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.name or self.traits)


def is_estimated(row: Row, trait: str) -> bool:
    return row.get(f"{trait}_from") not in (None, "user")


def edited_rows(records: Sequence[Record], edits: Sequence[Edit], are_joined: bool) -> list[Row]:
    """If other tables `are_joined` to these by name, a row keeps its old name as a common one."""
    rows: list[Row] = []
    for record, edit in zip(records, edits, strict=True):
        unreadable = dict.fromkeys(record.faults, "unreadable")
        row: dict[str, Any] = {"species": edit.given} | record.values | unreadable | record.others
        if edit.name:
            row["species"] = edit.name
            if are_joined and not row.get("common_name"):
                row["common_name"] = edit.given
        for trait, value in edit.traits.items():
            row[trait] = value
            if f"{trait}_from" in row:
                row[f"{trait}_from"] = "user"
        rows.append(row)
    return rows


def with_estimates(row: Row, looked_up: Row) -> Row:
    """A row with its estimates, marked as such.

    Without them, one typed trait could be enough to rank the species, and its name would not be
    used. With them, the screening uses all that the form shows.
    """
    added = {_RECORD: looked_up[_RECORD]}
    estimated = [trait for trait in TRAITS if is_estimated(looked_up, trait)]
    if not estimated:
        return row
    for trait in estimated:
        added[trait] = looked_up[trait]
        for mark in _MARKS:
            added[f"{trait}_{mark}"] = looked_up[f"{trait}_{mark}"]
    return {**row, **added}


def as_workbook(rows: Sequence[Row]) -> bytes:
    headers = list(dict.fromkeys(chain.from_iterable(rows)))
    if len(headers) == 1:
        # A sheet's header needs two cells, or it might be a title.
        headers.append("common_name")
    lines: list[list[Any]] = [headers]
    for row in rows:
        lines.append([row.get(header) for header in headers])
    return workbook({"traits": lines})
