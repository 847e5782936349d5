"""Read yearly series, in long layout or with one column for each series."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from msykit._core.errors import InputError, suggest
from msykit._core.stock import column_key
from msykit._reading import columns
from msykit._reading.grid import Row
from msykit._reading.numbers import is_missing
from msykit._reading.table import Table, as_text, is_total

# The owner of the series in a table that names no stock.
UNNAMED = ""
_NOT_SERIES = ("note", "comment", "remark", "source", "unit", "flag")


class Fault(NamedTuple):
    """A cell that cannot be read. It matters only if its year, when known, is used."""

    year: int | None
    message: str


@dataclass
class Series:
    place: str
    values: dict[int, float | None] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    _rows: dict[int, int] = field(default_factory=dict)


# Series by stock, and then by role ("catch", "index", "se") or by column header.
Found = dict[str, dict[str, Series]]


class SeriesTable:
    """A table with a year column."""

    def __init__(self, table: Table, index_column: str | None = None) -> None:
        self.table = table
        if (year := table.column("year")) is None:
            headers = ", ".join(list(table.headers.values())[:8])
            raise InputError(f"{table.place} has no column 'year', only: {headers}.")
        self._year = year
        self._stock = table.column("stock")
        if self._stock is None:
            stand_ins = (table.column(name) for name in columns.STOCK_STAND_INS)
            self._stock = next((place for place in stand_ins if place is not None), None)
        self._index_column = index_column
        self._drop_footers()

    @property
    def is_long(self) -> bool:
        return self._stock is not None

    def _drop_footers(self) -> None:
        rows = self.table.rows
        while rows and self._is_footer(rows[-1][1]):
            self.table.leave_out(rows.pop()[0])

    def _is_footer(self, row: Row) -> bool:
        year = as_text(row[self._year])
        if len(re.findall(r"[^\W\d]", year)) >= 3 and not year[0].isdigit():
            return True
        values = [row[place] for place in self.value_columns().values()]
        sentence = self._stock is not None and len(as_text(row[self._stock]).split()) >= 3
        return (is_missing(year) or sentence) and all(cell == "" for cell in values)

    def value_columns(self) -> dict[str, int]:
        """Every column that may hold a series, by its header."""
        found: dict[str, int] = {}
        for place, header in self.table.headers.items():
            if place in (self._year, self._stock) or column_key(header).rstrip("s") in _NOT_SERIES:
                continue
            found[header if header not in found else f"{header} (column {place + 1})"] = place
        return found

    def roles(self) -> dict[str, int]:
        """The columns of catch, index and standard error, where the headers say so."""
        found = {role: self._role(role) for role in ("catch", "se")}
        found["index"] = self._named_index() if self._index_column else self._role("index")
        return {role: place for role, place in found.items() if place is not None}

    def _named_index(self) -> int:
        if (place := self.table.column(str(self._index_column))) is None:
            hint = suggest(str(self._index_column), self.table.headers.values())
            raise InputError(f"{self.table.place} has no column '{self._index_column}'. {hint}")
        return place

    def _role(self, role: str) -> int | None:
        if (place := self.table.column(role)) is not None:
            return place
        alike = list(self.alike(role).values())
        return alike[0] if len(alike) == 1 else None

    def alike(self, role: str) -> dict[str, int]:
        """The columns whose header begins with a word for the role, as "catch_t" or "cpue2" do."""
        return {
            header: place
            for header, place in self.value_columns().items()
            if re.split(r"[\W\d_]", header.lower())[0] in (role, *columns.SERIES[role])
            and place != self.table.column("se")
        }

    def read(self, wanted: dict[str, int]) -> Found:
        """The series in some columns, for each stock in the table."""
        table, found, name = self.table, Found(), UNNAMED
        for number, row in table.rows:
            if is_total(as_text(row[self._year])):
                continue
            blank = self._stock is not None and row[self._stock] == ""
            if self._stock is not None and not blank:
                name = as_text(row[self._stock])
            own = found.setdefault(name, {})
            for label, column in wanted.items():
                series = own.setdefault(label, Series(table.place))
                if blank and self._stock is not None and not is_missing(row[column]):
                    where = table.where(number, self._stock)
                    series.faults.append(Fault(None, f"{where} names no stock. Fill it in."))
                elif not blank:
                    self._add(series, number, row, column)
        return found

    def _add(self, series: Series, number: int, row: Row, column: int) -> None:
        table, year = self.table, None
        try:
            year = table.year(number, row, self._year)
            table.check_width(number, row)
            value = table.number(number, row, column)
            if year is None:
                if value is not None and not self._is_sum(series, number, value):
                    raise InputError(f"{table.where(number, self._year)}: the year is missing.")
                return
            if year in series._rows:
                raise InputError(
                    f"{table.where(number, self._year)}: {year} stands twice, here and in row "
                    f"{series._rows[year]}. Keep one row, or add them up."
                )
            series._rows[year] = number
            if value is not None and value < 0:
                raise InputError(
                    f"{table.where(number, column)}: {value:g} in {year} is negative. "
                    "Correct it, or leave the cell empty if it is unknown."
                )
            series.values[year] = value
        except InputError as error:
            series.faults.append(Fault(year, str(error)))

    def _is_sum(self, series: Series, number: int, value: float) -> bool:
        total = sum(known for known in series.values.values() if known)
        return number == self.table.rows[-1][0] and abs(total - value) <= 1e-3 * total
