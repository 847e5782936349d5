"""One yearly series of a file. Its cells are parsed only when its stock is wanted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from msykit._core.errors import InputError
from msykit._core.reading import listed
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Row
from msykit._reading.tables import units
from msykit._reading.tables.layout import VERSIONS, Column, Layout
from msykit._reading.tables.table import as_text

Rows = Sequence[tuple[int, Row]]
_MOST_COMPARED = 200


class Fault(NamedTuple):
    """A cell that cannot be read. It matters only if its year, when known, is used."""

    year: int | None
    message: str


@dataclass(frozen=True)
class Series:
    """The sum of some columns over some rows. `unit` is the one that mixed units are put in."""

    layout: Layout
    columns: Sequence[Column]
    rows: Rows
    unit: str = ""
    known_faults: list[Fault] = field(default_factory=list)

    @property
    def place(self) -> str:
        return self.layout.table.place

    @property
    def role(self) -> str:
        return self.columns[0].role

    @property
    def stated_unit(self) -> str:
        """The unit of a catch, in the file's own words, or nothing if the file gives none."""
        in_rows = (self.layout.unit_of(self.columns[0], row) for _, row in self.rows)
        in_headers = [column.header.unit for column in self.columns]
        unit = self.unit or next(filter(None, in_rows), "")
        if not unit and len(set(in_headers)) == 1 and units.measures_catch(in_headers[0]):
            unit = in_headers[0]
        return unit.strip().removeprefix("in ")

    @property
    def is_empty(self) -> bool:
        cells = (row[column.place] for _, row in self.rows for column in self.columns)
        return all(cell in (0, "0") or numbers.is_missing(cell) for cell in cells)

    def parse(self) -> tuple[dict[int, float | None], list[Fault]]:
        table, values, faults = self.layout.table, dict[int, float | None](), [*self.known_faults]
        seen: dict[int, list[tuple[int, Row]]] = {}
        for number, row in self.rows:
            year = None
            try:
                year = table.year(number, row, self.layout.year.place)
                table.check_width(number, row)
                value = self._value(number, row, year)
                if year is None:
                    if value is not None:
                        raise InputError(
                            f"{table.where(number, self.layout.year.place)}: the year is missing."
                        )
                    continue
                if year in seen:
                    value = self._merged(value, values.get(year), (number, row), seen[year])
                seen.setdefault(year, []).append((number, row))
                values[year] = value
            except InputError as error:
                faults.append(Fault(year, str(error)))
        return values, faults

    def _value(self, number: int, row: Row, year: int | None) -> float | None:
        parts = list(self._parts(self.columns, number, row, year))
        if not parts and self.role == "catch" and self.layout.fallback:
            parts = list(self._parts([self.layout.fallback], number, row, year))
        return sum(parts) if parts else None

    def _parts(
        self, columns: Sequence[Column], number: int, row: Row, year: int | None
    ) -> Iterator[float]:
        table = self.layout.table
        for column in columns:
            cell, unit, factor = row[column.place], None, 1.0
            if self.role == "catch":
                cell, factor = (
                    numbers.under_flag(*numbers.split_flag(cell)),
                    self._to_unit(column, number, row),
                )
            elif self.role in ("se", "cv"):
                unit, factor = "share", units.factor_to("share", column.header.unit)
            if (value := table.number(number, cell, column.place, unit, factor)) is None:
                continue
            if value < 0:
                raise InputError(
                    f"{table.where(number, column.place)}: {value:g} in {year} is negative. "
                    "Correct it, or leave the cell empty if it is unknown."
                )
            yield value

    def _to_unit(self, column: Column, number: int, row: Row) -> float:
        stated = self.layout.unit_of(column, row)
        if (
            not self.unit
            or stated.casefold() == self.unit.casefold()
            or numbers.is_missing(row[column.place])
        ):
            return 1.0
        own, common = units.tonnes(stated), units.tonnes(self.unit)
        if not own or not common:
            raise InputError(
                f"{self.layout.table.where(number, column.place)}: its unit, '{stated}', cannot be "
                f"turned into '{self.unit}', that of the rest of the catch. Give all in one unit."
            )
        return own / common

    def _merged(
        self, value: float | None, earlier: float | None, here: tuple[int, Row], before: Rows
    ) -> float | None:
        """A year's value, given that other rows have that year too."""
        layout, (number, row) = self.layout, here

        def differing(other: Row) -> list[Column]:
            return [column for column in layout.labels if row[column.place] != other[column.place]]

        first_number, first = min(before[-_MOST_COMPARED:], key=lambda one: len(differing(one[1])))
        labels = differing(first)
        are_parts = labels and not any(column.header.key in VERSIONS for column in labels)
        if are_parts and layout.adds_up:
            if value is None or earlier is None:
                return earlier if value is None else value
            if self.role == "catch" or value == earlier:
                return value + earlier if self.role == "catch" else value
        advice = "Keep one row."
        if labels:
            column = labels[0]
            advice = (
                f"They differ in '{column.name}' "
                f"({listed([as_text(x[column.place]) for x in (first, row)])}). "
            )
            named = "".join(f"--column stock={quoted(x.name)} " for x in (*layout.stocks, column))
            advice += f"If that tells stocks apart, say {named.strip()}"
            advice += (
                "; if they are parts of one stock, add them up with --sum."
                if are_parts and self.role == "catch"
                else "; or keep one row."
            )
        raise InputError(
            f"{layout.table.where(number, layout.year.place)}: {as_text(row[layout.year.place])} "
            f"stands twice, here and in {layout.table.row_name(first_number)}. {advice}"
        )


def quoted(header: str) -> str:
    """A header as it is typed in a shell."""
    return header if header.replace("_", "").isalnum() else f'"{header}"'
