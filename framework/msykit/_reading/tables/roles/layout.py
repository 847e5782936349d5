"""What has been decided about a table's columns so far. A rule takes one, and returns the next."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, Literal, Self

from msykit._core.errors import InputError
from msykit._core.reading import ColumnUse, listed
from msykit._reading.cells.grid import Row, as_text
from msykit._reading.tables import kinds, units
from msykit._reading.tables.across import Turned
from msykit._reading.tables.headers import Header, Role, Sureness
from msykit._reading.tables.table import Table

# What a table was given as: the main file, or that of indices, or of their errors.
Part = Literal["catch", "index", "se"]


class Use(Enum):
    """What is done with a column. A LABEL may tell rows apart. A FALLBACK fills in for catch."""

    NONE = auto()
    YEAR = auto()
    STOCK = auto()
    UNIT = auto()
    CATCH = auto()
    FALLBACK = auto()
    TOTAL = auto()
    INDEX = auto()
    ERROR = auto()
    LABEL = auto()


# What became of a column, where that is not simply "used" and no rule has said more.
_FATES = {
    Use.NONE: "not used",
    Use.LABEL: "not used",
    Use.UNIT: "checked against the catch",
    Use.FALLBACK: "used where the catches are empty",
    Use.TOTAL: "not used: it is a total",
}


class UnaddedColumnsError(InputError):
    """A table has several columns that could be catch, and the user did not ask to add them."""


@dataclass(frozen=True)
class Column:
    """`role` is what it holds, `use` what is done with it, and `reason` why.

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
    """`catches` are stocks if `is_wide`, and otherwise parts of one catch."""

    table: Table
    part: Part
    adds_up: bool
    columns: tuple[Column, ...] = ()
    is_wide: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def decide(self, some: Iterable[Column], reason: str, **changes: Any) -> Self:
        """With these columns changed, for a reason that `msykit check` prints."""
        places, columns = {column.place for column in some}, []
        for column in self.columns:
            if column.place in places:
                is_as_named = column.by_user and changes.get("use") is not Use.TOTAL
                column = replace(column, reason=column.reason if is_as_named else reason, **changes)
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
    def years_repeat(self) -> bool:
        """Whether some stock has several rows for one year."""
        places = [column.place for column in (self.year, *self.stocks)]
        rows = self.table.rows
        return len({tuple(row[place] for place in places) for _, row in rows}) < len(rows)

    def series_of(self, column: Column) -> Column:
        """The column itself or, for an error, that of its index."""
        return column if column.owner is None else self.by_place[column.owner]

    def unit_of(self, column: Column, row: Row) -> str:
        """The unit of a catch, where its row or its header states one."""
        if self.unit is not None:
            return as_text(row[self.unit.place])
        stated = kinds.unit_in(column.header)
        return stated if units.tonnes(stated) else ""

    def record(self, fates: Mapping[int, str]) -> None:
        """Write it into the table's reading. `fates` are those that only the rows could tell."""
        reading, uses = self.table.reading, []
        for text in self.notes:
            reading.note(text)
        for text in self.warnings:
            reading.warn(text)
        for one in self.columns:
            fate = fates.get(one.place) or one.fate or _FATES.get(one.use, "used")
            uses.append(ColumnUse(one.name, one.role.value, one.header.unit, fate))
            reading.reasons[one.name] = one.reason
        if isinstance(self.table, Turned):
            reading.layout = "years across the columns"
            if self.stocks or self.is_wide:
                reading.layout += ", and a row for each stock"
            uses = [*self.table.own_columns, *(use for use in uses if use.header != "year")]
        elif self.is_wide:
            reading.layout = "a row for each year, and a column of catch for each stock"
        else:
            reading.layout = (
                "a row for each year and stock" if self.stocks else "a row for each year"
            )
        reading.columns = uses
