"""One yearly series of a file. Its cells are parsed only when its stock is wanted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from statistics import mode

import numpy as np

from msykit._core import remarks
from msykit._core.errors import InputError, name_years
from msykit._core.inputs.reading import listed
from msykit._core.remarks import Option, Remark, placed
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Row, as_text
from msykit._reading.studies.yearly import labels
from msykit._reading.studies.yearly.adding_rows import RowSum, differing_labels
from msykit._reading.studies.yearly.entries import Entry, Fault, Parsed
from msykit._reading.studies.yearly.gaps import missing_parts
from msykit._reading.tables import units
from msykit._reading.tables.headers import Role
from msykit._reading.tables.parts import kinds
from msykit._reading.tables.roles.layout import Column, Layout

Rows = Sequence[tuple[int, Row]]

_MOST_COMPARED = 200
# Landings and catches agree if they differ by no more than this share.
_ALIKE = 0.01


@dataclass(frozen=True)
class Series:
    """The sum of some columns over some rows. `unit` is the one that mixed units are put in.

    `could_be_added` says whether adding up would pass, for a message that might offer it.
    """

    layout: Layout
    columns: Sequence[Column]
    rows: Rows
    unit: str = ""
    known_faults: list[Fault] = field(default_factory=list)
    could_be_added: Callable[[], bool] = bool

    @property
    def place(self) -> remarks.Cell:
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
        for _, row in self.rows:
            for column in self.columns:
                cell = row[column.place]
                if cell not in (0, "0") and not numbers.is_missing(cell):
                    return False
        return True

    @property
    def has_zeros_among_gaps(self) -> bool:
        """A column of zeros alone is a placeholder. With gaps, they may be a survey's results."""
        cells = [row[column.place] for _, row in self.rows for column in self.columns]
        return len({cell in (0, "0") for cell in cells}) == 2

    def parse(self, first: int | None = None, last: int | None = None) -> Parsed:
        """Its values from the first year to the last."""
        entries, faults = self._entries(first or 0, last or 9999)
        values = {entry.year: entry.value for entry in entries}
        if len(values) == len(entries):
            parsed = Parsed(values)
            parsed.warnings += self._changes_of_label(entries)
        elif self.role is Role.INDEX and self.layout.age_label:
            parsed = self._summed(entries, self.layout.age_label)
        elif self.role is Role.EFFORT and self._has_only_seasons(entries):
            parsed = self._summed(entries, None)
        elif self.role is Role.EFFORT and len({(x.year, x.value) for x in entries}) > len(values):
            parsed = Parsed(values, [Fault(None, placed(self.place, self._of_several_fleets()))])
        elif self.role is Role.CATCH and self.layout.adds_up:
            try:
                parsed = RowSum(self.layout, entries).parsed()
            except InputError as error:
                parsed = Parsed(values, [Fault(None, str(error))])
        else:
            parsed = self._one_row_a_year(entries)
        parsed.faults = faults + parsed.faults
        parsed.entries = [entry for entry in entries if entry.value is not None]
        if self.role in (Role.CATCH, Role.INDEX):
            self._tell_of_columns(entries, parsed)
        parsed.notes = [placed(self.place, text) for text in parsed.notes]
        parsed.warnings = [placed(self.place, text) for text in parsed.warnings]
        return parsed

    def _entries(self, first: int, last: int) -> tuple[list[Entry], list[Fault]]:
        """An entry for each row in these years, and a fault for each that cannot be read."""
        table, entries, faults = self.layout.table, [], [*self.known_faults]
        for number, row in self.rows:
            year = None
            try:
                cell = row[self.layout.year.place]
                year = table.year(number, cell, self.layout.year.place)
                if year is not None and not first <= year <= last:
                    continue
                table.check_width(number, row)
                parts = tuple(self._value(column, number, row, year) for column in self.columns)
                known = [part for part in parts if part is not None]
                value: float | None
                if known:
                    value = sum(known)
                else:
                    value = self._fallback(number, row, year)
                if year is not None:
                    entries.append(
                        Entry(number, row, year, value, parts, self.layout.times[cell] - year)
                    )
                elif value is not None:
                    where = table.where(number, self.layout.year.place)
                    raise InputError(placed(where, "the year is missing."))
            except InputError as error:
                faults.append(Fault(year, str(error)))
        return entries, faults

    def _fallback(self, number: int, row: Row, year: int | None) -> float | None:
        """The value of the column that fills in for an empty catch, if there is one."""
        if self.layout.fallback and self.role is Role.CATCH:
            return self._value(self.layout.fallback, number, row, year)
        return None

    def _value(self, column: Column, number: int, row: Row, year: int | None) -> float | None:
        table, unit, factor = self.layout.table, None, 1.0
        cell = numbers.without_flag(row[column.place])
        if self.role is Role.CATCH:
            factor = self._to_unit(column, number, row)
        elif self.role in (Role.SE, Role.CV, Role.CATCH_CV):
            unit, factor = "share", units.factor_to("share", column.header.unit)
        elif self.role is Role.ADVICE and isinstance(cell, str):
            # ICES gives its advice as an upper limit.
            cell = cell.lstrip("<≤= ")
        value = table.number(number, cell, column.place, unit, factor)
        if value is not None and value < 0:
            raise InputError(
                placed(
                    table.where(number, column.place),
                    f"{value:g} in {year} is negative. "
                    "Correct it, or leave the cell empty if it is unknown.",
                )
            )
        return value

    def _to_unit(self, column: Column, number: int, row: Row) -> float:
        """The factor that turns a cell of catch into the unit of the whole series."""
        if not self.unit or numbers.is_missing(row[column.place]):
            return 1.0
        stated = self.layout.unit_of(column, row)
        if stated.casefold() == self.unit.casefold():
            return 1.0
        own, common = units.tonnes(stated), units.tonnes(self.unit)
        if own and common:
            return own / common
        advice = "Give all in one unit."
        if self.layout.unit:
            fix = Option("only", self.unit, self.layout.unit.name)
            advice = Remark("Give all in one unit, or use {fix}.", code="unlike-units", fix=fix)
        raise InputError(
            self.layout.table.where(number, column.place)
            + f": its unit, '{stated}', cannot be turned into '{self.unit}', "
            "which is the unit of the rest of the catch. " + advice
        )

    def _changes_of_label(self, entries: list[Entry]) -> Iterator[str]:
        """One row a year may still join two species, or two surveys that have different scales."""
        if self.role not in (Role.CATCH, Role.INDEX):
            return
        rows = [entry.row for entry in entries if entry.value is not None]
        of_units = [self.layout.unit] if self.layout.unit and self.layout.part == "index" else []
        for column in (*self.layout.labels, *of_units):
            values = labels.values_of(column, rows)
            if not 1 < len(values) <= len(rows) / 2:
                continue
            is_of_surveys = self.layout.part == "index" and (
                column in of_units or kinds.names_indices(column.header)
            )
            joined = f"one series was made of the rows of {listed(values)} under '{column.name}'. "
            if labels.is_of_species(column, rows):
                yield joined + labels.ways_to_part(self.layout, column, rows)
            elif is_of_surveys:
                text = "If their scales may differ, make each an index of its own with {fix}."
                yield joined + Remark(text, fix=Option("columns", column.name, "index:fleet"))

    def _of_several_fleets(self) -> str:
        return Remark(
            "the efforts of different fleets cannot be added, nor can one stand for all. "
            "For an index, give one fleet's catch over its own effort with {fix}.",
            fix=Option("index"),
        )

    def _has_only_seasons(self, entries: list[Entry]) -> bool:
        """Whether a year's rows differ only in their time, and do not just repeat its value."""
        seasons = differing_labels(self.layout, entries)
        rows = {(one.year, one.time, *(one.row[by.place] for by in seasons)) for one in entries}
        varies = len({(one.year, one.value) for one in entries}) > len({x.year for x in entries})
        varies |= self.layout.detail(Role.DT, self.role) is not None
        is_timed = all(kinds.names_seasons(column.header) for column in seasons)
        return is_timed and varies and len(rows) == len(entries)

    def _summed(self, entries: list[Entry], ages: Column | None) -> Parsed:
        """Each year's sum over its ages or seasons. A year that lacks some has no value."""
        by_year: dict[int, list[Entry]] = {}
        for entry in entries:
            by_year.setdefault(entry.year, []).append(entry)
        parsed = Parsed()
        counts = {year: sum(x.value is not None for x in own) for year, own in by_year.items()}
        usual = mode(counts.values())
        for year, own in by_year.items():
            if ages and len({entry.row[ages.place] for entry in own}) < len(own):
                parsed.faults.append(Fault(year, self._repeated_year(own[-1], own[:-1], entries)))
            if counts[year] >= usual:
                parsed.values[year] = sum(entry.value or 0 for entry in own)
        if short := [year for year, count in counts.items() if 0 < count < usual]:
            parsed.warnings.append(
                f"'{self.columns[0].name}' has fewer rows in {name_years(short)} than in other "
                "years, so those years were left out. Add the rows, with 0 where there was nothing."
            )
        return parsed

    def _one_row_a_year(self, entries: list[Entry]) -> Parsed:
        """The values by year, with a fault at the first year that is repeated.

        Where rows are added up, an index may be repeated beside each part of a year's catch.
        """
        parsed, seen = Parsed(), dict[int, list[Entry]]()
        for entry in entries:
            before = seen.setdefault(entry.year, [])
            earlier = parsed.values.get(entry.year)
            agrees = None in (earlier, entry.value) or earlier == entry.value
            if before and not (self.layout.adds_up and agrees):
                parsed.faults.append(Fault(entry.year, self._repeated_year(entry, before, entries)))
                break
            if entry.value is not None or not before:
                parsed.values[entry.year] = entry.value
            before.append(entry)
        return parsed

    def _repeated_year(self, entry: Entry, before: list[Entry], entries: list[Entry]) -> str:
        """The message for a repeated year. It names the earlier row that is most like this one."""
        layout, table = self.layout, self.layout.table

        def differing(other: Entry) -> list[Column]:
            return [
                label for label in layout.labels if entry.row[label.place] != other.row[label.place]
            ]

        first = min(before[-_MOST_COMPARED:], key=lambda other: len(differing(other)))
        rows = [one.row for one in entries]
        if why := labels.why_not_added(layout, differing_labels(layout, entries), rows):
            advice = "The rows are not one series, since " + why
        elif columns := differing(first):
            values = listed([as_text(one.row[columns[0].place]) for one in (first, entry)])
            advice = f"They differ in '{columns[0].name}' ({values}). "
            advice += labels.ways_to_part(layout, columns[0], rows)
        else:
            advice = "Keep one row, or give a column that names each survey or fleet."
        if self.role is Role.CATCH and self.could_be_added():
            advice += " " + labels.offer_to_add()
        where = table.where(entry.number, layout.year.place)
        twice = f"{entry.year} appears twice, here and in {table.row_name(first.number)}. "
        return placed(where, twice + advice)

    def _tell_of_columns(self, entries: list[Entry], parsed: Parsed) -> None:
        """Tell of a column that is missing from a sum, one that filled in, and an unknown unit."""
        if len(self.columns) > 1 and entries:
            found = self._missing_columns(entries)
            parsed.notes += found.notes
            parsed.warnings += found.warnings
        if self.role is not Role.CATCH:
            return
        if self.layout.fallback:
            self._tell_of_fallback(self.layout.fallback, entries, parsed)
        if self.layout.unit and self.stated_unit and not units.measures_catch(self.stated_unit):
            unit = f"'{self.stated_unit}' under '{self.layout.unit.name}'"
            parsed.warnings.append(
                f"{unit} is not a unit of catch that msykit knows. "
                "Check that the values are a weight or a number of animals."
            )

    def _tell_of_fallback(self, fallback: Column, entries: list[Entry], parsed: Parsed) -> None:
        """Name the years that another column filled in, and warn if the catch may jump there."""
        own, filled_in = [], []
        for entry in entries:
            if set(entry.parts) != {None}:
                own.append(entry)
            elif entry.value is not None:
                filled_in.append(entry)
        if not filled_in:
            return
        years = name_years(entry.year for entry in filled_in)
        if fallback.role is Role.TOTAL or not own or self._fallback_agrees(own):
            parsed.notes.append(f"the catch of {years} is from '{fallback.name}'.")
        else:
            own_years = name_years(entry.year for entry in own)
            parsed.warnings.append(
                Remark(
                    "the catch is '{fallback}' in {years}, but '{usual}' in {own_years}, "
                    "so it may jump where they meet. To use one kind in all years, use {fix}.",
                    code="spliced-catch",
                    fix=Option("columns", fallback.name, "catch"),
                    fallback=fallback.name,
                    years=years,
                    usual=self.columns[0].name,
                    own_years=own_years,
                )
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
            pairs = [
                (entry.value or 0, self._fallback(entry.number, entry.row, entry.year))
                for entry in entries
            ]
        except InputError:
            return False
        gaps = [abs(own - other) - _ALIKE * own for own, other in pairs if other is not None]
        return bool(gaps) and max(gaps) <= 0
