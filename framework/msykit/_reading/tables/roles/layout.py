"""What has been decided about a table's columns so far. A rule takes one, and returns the next."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from msykit._core.errors import InputError
from msykit._core.inputs.reading import ColumnUse, listed, not_used
from msykit._core.inputs.series import Array
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Cell, Row, as_text
from msykit._reading.tables import units
from msykit._reading.tables.headers import Header, Role, Sureness
from msykit._reading.tables.parts import kinds
from msykit._reading.tables.table import Table

# What a table was given as: the main file, or that of indices, or of their errors.
Part = Literal["catch", "index", "se"]
_ROWS_TESTED = 20_000


class Use(Enum):
    """What is done with a column. A LABEL may tell rows apart. A FALLBACK fills in for catch.

    An AGE is a part of one index, or labels such parts. An EXTRA is effort, advice or a catch's CV.
    A DETAIL says more of each row of one series: its relative SD, or the length of its period.
    """

    NONE = auto()
    YEAR = auto()
    STOCK = auto()
    UNIT = auto()
    CATCH = auto()
    FALLBACK = auto()
    TOTAL = auto()
    INDEX = auto()
    AGE = auto()
    EXTRA = auto()
    DETAIL = auto()
    ERROR = auto()
    LABEL = auto()


# What became of a column, where that is not simply "used" and no rule has said more.
_FATES = {
    Use.NONE: not_used(),
    Use.LABEL: not_used(),
    Use.UNIT: "the unit of its row",
    Use.FALLBACK: "used where the catches are empty",
    Use.TOTAL: not_used("it is a total"),
}


@dataclass(frozen=True)
class Column:
    """A column of a table: `role` is what it holds, `use` what is done with it, and `reason` why.

    `name` is printed and can be typed back, while `title` names its stock or index. `of` is as in
    `Meaning`. An error's `owner` is the place of its series.
    """

    place: int
    name: str
    title: str
    header: Header
    role: Role = Role.UNKNOWN
    of: str = ""
    sureness: Sureness = Sureness.KNOWN
    by_user: bool = False
    use: Use = Use.NONE
    fate: str = ""
    reason: str = ""
    owner: int | None = None


def names(columns: Iterable[Column]) -> str:
    return listed([column.name for column in columns])


@dataclass(frozen=True)
class Layout:
    """A table's columns with their roles, and the notes and warnings on how those were chosen.

    `catches` are stocks if `is_wide`, and otherwise parts of one catch.
    """

    table: Table
    part: Part
    adds_up: bool
    columns: tuple[Column, ...] = ()
    is_wide: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # The columns that have been parsed. Every copy of the layout shares them.
    _values: dict[int, Array] = field(default_factory=dict)

    def decide(self, some: Iterable[Column], reason: str, **changes: Any) -> Self:
        """A copy with these columns changed, for a reason that `msykit check` prints.

        A column that the user named keeps that as its reason, unless it turns out to be a total.
        """
        places = {column.place for column in some}
        columns = []
        for column in self.columns:
            if column.place in places:
                if column.by_user and changes.get("use") is not Use.TOTAL:
                    column = replace(column, **changes)
                else:
                    column = replace(column, reason=reason, **changes)
            columns.append(column)
        return replace(self, columns=tuple(columns))

    def note(self, *texts: str) -> Self:
        return replace(self, notes=(*self.notes, *texts))

    def warn(self, *texts: str) -> Self:
        return replace(self, warnings=(*self.warnings, *texts))

    def with_role(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def chosen(self, role: Role) -> list[Column]:
        """The user's columns for a role, or else those whose header says so."""
        found = self.with_role(role)
        return [column for column in found if column.by_user] or found

    def used_as(self, use: Use) -> list[Column]:
        return [column for column in self.columns if column.use is use]

    @cached_property
    def by_place(self) -> dict[int, Column]:
        return {column.place: column for column in self.columns}

    @cached_property
    def year(self) -> Column:
        return self.used_as(Use.YEAR)[0]

    @cached_property
    def unit(self) -> Column | None:
        return next(iter(self.used_as(Use.UNIT)), None)

    @cached_property
    def fallback(self) -> Column | None:
        return next(iter(self.used_as(Use.FALLBACK)), None)

    @cached_property
    def stocks(self) -> list[Column]:
        return self.used_as(Use.STOCK)

    @cached_property
    def catches(self) -> list[Column]:
        return self.used_as(Use.CATCH)

    @cached_property
    def indices(self) -> list[Column]:
        return self.used_as(Use.INDEX)

    @cached_property
    def errors(self) -> list[Column]:
        return self.used_as(Use.ERROR)

    @cached_property
    def labels(self) -> list[Column]:
        return self.used_as(Use.LABEL)

    @cached_property
    def age_label(self) -> Column | None:
        """The column of ages, where an index has a row for each."""
        return next((one for one in self.used_as(Use.AGE) if one.role is not Role.INDEX), None)

    @cached_property
    def times(self) -> dict[Cell, float]:
        """The year, with any part of it, in each cell of years that can be read."""
        times = {}
        for cell in {row[self.year.place] for _, row in self.table.rows}:
            with suppress(ValueError):
                if (time := numbers.parse_time(cell)) is not None:
                    times[cell] = time
        return times

    def year_of(self, row: Row) -> Cell:
        """A row's calendar year or, if that cannot be read, its cell."""
        cell = row[self.year.place]
        return self.times[cell] // 1 if cell in self.times else cell

    @cached_property
    def years_repeat(self) -> bool:
        """Whether some stock has several rows for one year."""
        places, rows = [column.place for column in self.stocks], self.table.rows
        keys = {(self.year_of(row), *[row[place] for place in places]) for _, row in rows}
        return len(keys) < len(rows)

    @cached_property
    def years(self) -> Array:
        """Those of the rows that `values` has."""
        cells = (row[self.year.place] for _, row in self.table.rows[:_ROWS_TESTED])
        return np.array([self.times.get(cell, np.nan) for cell in cells]) // 1

    @cached_property
    def groups(self) -> Array:
        """For the same rows, a number that is the same for those of one stock and one survey."""
        labels = self.with_role(Role.DESCRIPTION, Role.PART) if self.years_repeat else []
        places = [column.place for column in (*self.stocks, *labels)]
        seen: dict[Any, int] = {}
        keys = (tuple(row[at] for at in places) for _, row in self.table.rows[:_ROWS_TESTED])
        return np.array([seen.setdefault(key, len(seen)) for key in keys], dtype=int)

    def values(self, place: int) -> Array:
        """A column's first values. A faulty cell is NaN here, and reported with its stock."""
        if place not in self._values:
            rows = self.table.rows[:_ROWS_TESTED]
            parsed = {}
            for cell in {row[place] for _, row in rows}:
                with suppress(InputError):
                    parsed[cell] = self.table.number(rows[0][0], numbers.without_flag(cell), place)
            values = np.array([parsed.get(row[place]) for _, row in rows], dtype=float)
            self._values[place] = np.where(values >= 0, values, np.nan)
        return self._values[place]

    def detail(self, role: Role, of: Role) -> Column | None:
        """The column of relative SDs, or of the lengths of periods, for a kind of series."""
        details = [column for column in self.used_as(Use.DETAIL) if column.role is role]
        # An effort beside a catch is for the same periods.
        applies = of is self.main_role or (role is Role.DT and of is Role.EFFORT)
        return details[0] if details and applies else None

    @cached_property
    def main_role(self) -> Role:
        """The kind of series that any details are about."""
        if self.catches:
            return Role.CATCH
        return Role.INDEX if self.indices else Role.EFFORT

    def series_of(self, column: Column) -> Column:
        """The column itself or, for an error, that of its index."""
        if column.owner is None:
            return column
        return self.by_place[column.owner]

    def unit_of(self, column: Column, row: Row) -> str:
        """The unit of a catch, where its row or its header states one."""
        if self.unit is not None:
            return as_text(row[self.unit.place])
        stated = kinds.unit_in(column.header)
        if units.tonnes(stated):
            return stated
        return ""

    def record(self, fates: Mapping[int, str]) -> None:
        """Write it into the table's reading. `fates` are those that only the rows could tell."""
        reading = self.table.reading
        for text in self.notes:
            reading.note(text)
        for text in self.warnings:
            reading.warn(text)
        uses = []
        for column in self.columns:
            fate = fates.get(column.place) or column.fate or _FATES.get(column.use, "used")
            uses.append(ColumnUse(column.name, column.role.value, column.header.unit, fate))
            reading.reasons[column.name] = column.reason
        reading.layout = self._in_words()
        self.table.record_columns(uses)

    def _in_words(self) -> str:
        """How the table is laid out, as the user is told."""
        if self.is_wide:
            return "a row for each year, and a column of catch for each stock"
        if self.stocks:
            return "a row for each year and stock"
        return "a row for each year"
