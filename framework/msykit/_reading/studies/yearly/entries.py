"""What one row gives for a series, and what is said about a stock's series."""

from dataclasses import dataclass, field
from typing import NamedTuple

from msykit._reading.cells.grid import Row


class Entry(NamedTuple):
    """One row of a series. `parts` has a value or None for each of its columns.

    `value` is their sum, or else the value of the column which fills in for them.
    `time` is the part of the year that had passed.
    """

    number: int
    row: Row
    year: int
    value: float | None
    parts: tuple[float | None, ...]
    time: float = 0.0


class Fault(NamedTuple):
    """A cell that cannot be read. It matters only if its year, when known, is used."""

    year: int | None
    message: str


@dataclass
class Parsed:
    """A series by year, and the `entries` that it was made of.

    The `notes` and `warnings` are about this stock alone.
    """

    values: dict[int, float | None] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
