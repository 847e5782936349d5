"""One yearly series of a file. Its cells are parsed only when its stock is wanted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.reading import listed
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Row, as_text
from msykit._reading.studies import labels
from msykit._reading.studies.adding_rows import RowSum, differing_labels
from msykit._reading.studies.entries import Entry, Fault, Parsed
from msykit._reading.studies.gaps import missing_parts
from msykit._reading.tables import kinds, units
from msykit._reading.tables.dialect import quoted
from msykit._reading.tables.headers import Role
from msykit._reading.tables.roles.layout import Column, Layout

Rows = Sequence[tuple[int, Row]]

_MOST_COMPARED, _ALIKE = 200, 0.01


@dataclass(frozen=True)
class Series:
    """The sum of some columns over some rows. `unit` is the one that mixed units are put in.

    `could_be_added` says whether --sum would pass, for a message that might offer it.
    """

    layout: Layout
    columns: Sequence[Column]
    rows: Rows
    unit: str = ""
    known_faults: list[Fault] = field(default_factory=list)
    could_be_added: Callable[[], bool] = bool

    @property
    def place(self) -> str:
        return self.layout.table.place

    @property
    def role(self) -> Role:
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

    def parse(self, first: int | None = None, last: int | None = None) -> Parsed:
        """Its values from the first year to the last."""
        entries, faults = self._entries(first or 0, last or 9999)
        values = {entry.year: entry.value for entry in entries}
        if len(values) == len(entries):
            parsed = Parsed(values)
            parsed.warnings += self._changes_of_label(entries)
        elif self.role is Role.CATCH and self.layout.adds_up:
            try:
                parsed = RowSum(self.layout, entries).parsed()
            except InputError as error:
                parsed = Parsed(values, [Fault(None, str(error))])
        else:
            parsed = self._one_row_a_year(entries)
        parsed.faults[:0] = faults
        if self.role is Role.CATCH:
            self._tell_of_columns(entries, parsed)
        parsed.notes = [f"{self.place}: {text}" for text in parsed.notes]
        parsed.warnings = [f"{self.place}: {text}" for text in parsed.warnings]
        return parsed

    def _entries(self, first: int, last: int) -> tuple[list[Entry], list[Fault]]:
        table, entries, faults = self.layout.table, [], [*self.known_faults]
        for number, row in self.rows:
            year = None
            try:
                year = table.year(number, row, self.layout.year.place)
                if year is not None and not first <= year <= last:
                    continue
                table.check_width(number, row)
                parts = tuple(self._value(column, number, row, year) for column in self.columns)
                known = [part for part in parts if part is not None]
                value = sum(known) if known else self._fallback(number, row, year)
                if year is not None:
                    entries.append(Entry(number, row, year, value, parts))
                elif value is not None:
                    where = table.where(number, self.layout.year.place)
                    raise InputError(f"{where}: the year is missing.")
            except InputError as error:
                faults.append(Fault(year, str(error)))
        return entries, faults

    def _fallback(self, number: int, row: Row, year: int | None) -> float | None:
        column = self.layout.fallback
        return (
            self._value(column, number, row, year) if column and self.role is Role.CATCH else None
        )

    def _value(self, column: Column, number: int, row: Row, year: int | None) -> float | None:
        table, cell, unit, factor = self.layout.table, row[column.place], None, 1.0
        if self.role is Role.CATCH:
            cell = numbers.under_flag(*numbers.split_flag(cell))
            factor = self._to_unit(column, number, row)
        elif self.role in (Role.SE, Role.CV):
            unit, factor = "share", units.factor_to("share", column.header.unit)
        value = table.number(number, cell, column.place, unit, factor)
        if value is not None and value < 0:
            raise InputError(
                f"{table.where(number, column.place)}: {value:g} in {year} is negative. "
                "Correct it, or leave the cell empty if it is unknown."
            )
        return value

    def _to_unit(self, column: Column, number: int, row: Row) -> float:
        if not self.unit or numbers.is_missing(row[column.place]):
            return 1.0
        stated = self.layout.unit_of(column, row)
        if stated.casefold() == self.unit.casefold():
            return 1.0
        own, common = units.tonnes(stated), units.tonnes(self.unit)
        if own and common:
            return own / common
        advice = "Give all in one unit"
        if self.layout.unit:
            advice += f", or say --only {quoted(self.layout.unit.name)}={quoted(self.unit)}"
        raise InputError(
            f"{self.layout.table.where(number, column.place)}: its unit, '{stated}', cannot be "
            f"turned into '{self.unit}', that of the rest of the catch. {advice}."
        )

    def _changes_of_label(self, entries: list[Entry]) -> Iterator[str]:
        """One row a year may still join two species, or two surveys that have different scales."""
        rows = [entry.row for entry in entries if entry.value is not None]
        for column in self.layout.labels if self.role in (Role.CATCH, Role.INDEX) else ():
            if not 1 < len(values := labels.values_of(column, rows)) <= len(rows) / 2:
                continue
            is_of_surveys = self.layout.part == "index" and kinds.names_indices(column.header)
            if labels.is_of_species(column, rows) or is_of_surveys:
                yield (
                    f"one series was made of the rows of {listed(values)} under '{column.name}'. "
                    f"{labels.ways_to_part(self.layout, column, rows)}"
                )

    def _one_row_a_year(self, entries: list[Entry]) -> Parsed:
        """With --sum, an index may be repeated beside each part of a year's catch."""
        parsed, seen = Parsed(), dict[int, list[Entry]]()
        for entry in entries:
            before, earlier = seen.setdefault(entry.year, []), parsed.values.get(entry.year)
            agrees = None in (earlier, entry.value) or earlier == entry.value
            if before and not (self.layout.adds_up and agrees):
                parsed.faults.append(Fault(entry.year, self._stands_twice(entry, before, entries)))
                break
            parsed.values[entry.year] = earlier if entry.value is None else entry.value
            before.append(entry)
        return parsed

    def _stands_twice(self, entry: Entry, before: list[Entry], entries: list[Entry]) -> str:
        layout, table = self.layout, self.layout.table

        def differing(other: Entry) -> list[Column]:
            return [x for x in layout.labels if entry.row[x.place] != other.row[x.place]]

        first = min(before[-_MOST_COMPARED:], key=lambda other: len(differing(other)))
        rows, advice = [one.row for one in entries], "Keep one row."
        if why := labels.why_not_added(layout, differing_labels(layout, entries), rows):
            advice = f"The rows are not one series, since {why}"
        elif columns := differing(first):
            values = listed([as_text(one.row[columns[0].place]) for one in (first, entry)])
            advice = f"They differ in '{columns[0].name}' ({values}). "
            advice += labels.ways_to_part(layout, columns[0], rows)
        if self.role is Role.CATCH and self.could_be_added():
            advice += " If they are parts of one catch, add them up with --sum."
        return (
            f"{table.where(entry.number, layout.year.place)}: "
            f"{as_text(entry.row[layout.year.place])} stands twice, here and in "
            f"{table.row_name(first.number)}. {advice}"
        )

    def _tell_of_columns(self, entries: list[Entry], parsed: Parsed) -> None:
        """Of a column that is missing from a sum, one that filled in, and an unknown unit."""
        filled_in = [x for x in entries if x.value is not None and set(x.parts) == {None}]
        if len(self.columns) > 1 and entries:
            found = self._missing_columns(entries)
            parsed.notes += found.notes
            parsed.warnings += found.warnings
        if filled_in and (fallback := self.layout.fallback):
            years = name_years(entry.year for entry in filled_in)
            own = [entry for entry in entries if set(entry.parts) != {None}]
            if fallback.role is Role.TOTAL or not own or self._fallback_agrees(own):
                parsed.notes.append(f"the catch of {years} is from '{fallback.name}'.")
            else:
                parsed.warnings.append(
                    f"the catch is '{fallback.name}' in {years}, but '{self.columns[0].name}' in "
                    f"{name_years(entry.year for entry in own)}, so it may jump where they meet. "
                    f"For one kind throughout, say --column catch={quoted(fallback.name)}."
                )
        if self.layout.unit and self.stated_unit and not units.measures_catch(self.stated_unit):
            parsed.warnings.append(
                f"'{self.stated_unit}' under '{self.layout.unit.name}' is not a unit of catch that "
                "msykit knows. Check that the values are a weight or a number of animals."
            )

    def _missing_columns(self, entries: list[Entry]) -> Parsed:
        years = np.array(sorted({entry.year for entry in entries}))
        values = np.full((len(self.columns), len(years)), np.nan)
        for entry in entries:
            at, parts = np.searchsorted(years, entry.year), np.array(entry.parts, dtype=float)
            values[:, at] = np.fmax(values[:, at], parts)
        is_listed = np.ones(values.shape, dtype=bool)
        return missing_parts([column.name for column in self.columns], values, is_listed, years)

    def _fallback_agrees(self, entries: list[Entry]) -> bool:
        """Whether landings equal catches wherever both are given, so that one may fill in."""
        try:
            pairs = [(x.value or 0, self._fallback(x.number, x.row, x.year)) for x in entries]
        except InputError:
            return False
        gaps = [abs(own - other) - _ALIKE * own for own, other in pairs if other is not None]
        return bool(gaps) and max(gaps) <= 0
