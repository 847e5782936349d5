"""Share a table's rows out among its stocks, as its layout says, and record what that involved."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from operator import itemgetter
from typing import Any, NamedTuple

from msykit._core.errors import InputError, name_years
from msykit._core.limits import MAX_INDICES, MAX_STOCKS
from msykit._core.reading import listed
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Row, as_text
from msykit._reading.studies.entries import Fault
from msykit._reading.studies.namesakes import namesakes, same_but_for_form
from msykit._reading.studies.series import Rows, Series
from msykit._reading.tables import kinds, units
from msykit._reading.tables.adding import Claim
from msykit._reading.tables.headers import Role
from msykit._reading.tables.roles.layout import Column, Layout, Part, UnaddedColumnsError, names
from msykit._reading.tables.roles.rules import decide_roles
from msykit._reading.tables.table import Table, is_total

# The owner of the series in a table that names no stock.
UNNAMED = ""
# Nobody means to add more columns than this, and checking them would take long.
_MOST_FLEETS = 60


class Found(NamedTuple):
    """A series, the stock that its rows name, and its own name. Errors bear their index's."""

    stock: str
    name: str
    series: Series


class TrialSum:
    """Whether --sum would pass its checks on a table. A hint offers it only then."""

    def __init__(self, table: Table) -> None:
        self._table = table.trial_copy()

    @cached_property
    def _catches(self) -> dict[str, Series]:
        try:
            found = SeriesTable(self._table, "catch", adds_up=True).series()
            return {one.stock: one.series for one in found if one.series.role is Role.CATCH}
        except InputError:
            return {}

    def passes(self, stock: str | None = None) -> bool:
        """For one stock, or else for any."""
        series = self._catches.values() if stock is None else [self._catches.get(stock)]
        return any(one and not one.parse().faults for one in series)


class SeriesTable:
    def __init__(self, table: Table, part: Part, adds_up: bool) -> None:
        self.table, self._reading, self.trial = table, table.reading, TrialSum(table)
        self.layout = layout = self._layout(part, adds_up)
        self._values = [*layout.catches, *layout.indices, *layout.errors]
        self._drop_footers()
        if not self.table.rows:
            raise InputError(f"{self.table.place} has no rows under its header.")
        self._faults: dict[str, list[Fault]] = {}
        self._fates: dict[int, str] = {}
        self._groups = self._by_stock()
        self._note_marks()
        if layout.is_wide:
            self._note_wide()
        if layout.adds_up and layout.catches:
            self._note_added_rows()

    def _layout(self, part: Part, adds_up: bool) -> Layout:
        try:
            return decide_roles(self.table, part, adds_up)
        except UnaddedColumnsError as error:
            hint = " If they are parts of one catch, add them up with --sum."
            raise InputError(f"{error}{hint}" if self.trial.passes() else str(error)) from None

    def _drop_footers(self) -> None:
        rows = self.table.rows
        while rows and self._is_footer(rows[-1][1]):
            self.table.set_aside(rows.pop()[0])

    def _is_footer(self, row: Row) -> bool:
        year, stock = as_text(row[self.layout.year.place]), self._stock_of(row)
        is_blank = all(row[column.place] == "" for column in self._values)
        if len(re.findall(r"[^\W\d]", year)) >= 3 and not year[0].isdigit():
            return is_blank or len(re.findall(r"\d{4}", year)) != 1
        if numbers.is_missing(year) and not is_blank:
            return any(self._is_sum(column, row) for column in self._values)
        is_a_sentence = len(stock.split()) >= 3 and not re.match(r"\d{4}", year)
        return is_blank and (numbers.is_missing(year) or is_a_sentence)

    def _numbers(self, column: Column, rows: Rows) -> list[float]:
        with suppress(InputError):
            return [self.table.number(n, row[column.place], column.place) or 0 for n, row in rows]
        return []

    def _is_sum(self, column: Column, last: Row) -> bool:
        own = [one for one in self.table.rows if self._stock_of(one[1]) == self._stock_of(last)]
        *values, total = self._numbers(column, own) or [0]
        return total > 0 and abs(sum(values) - total) <= 1e-3 * total

    def _stock_of(self, row: Row) -> str:
        return " ".join(as_text(row[column.place]) for column in self.layout.stocks).strip()

    def _by_stock(self) -> dict[str, list[tuple[int, Row]]]:
        layout, groups, name = self.layout, dict[str, list[tuple[int, Row]]](), UNNAMED
        years = {row[layout.year.place] for _, row in self.table.rows}
        totals = {cell for cell in years if is_total(as_text(cell))}
        places, names = [column.place for column in layout.stocks], dict[Any, str]()
        cells_of = itemgetter(*places) if places else lambda _: None
        for number, row in self.table.rows:
            if (cells := cells_of(row)) not in names:
                names[cells] = self._stock_of(row)
            if row[layout.year.place] in totals:
                self.table.set_aside(number)
            elif (own := names[cells]) or not layout.stocks:
                groups.setdefault(name := own, []).append((number, row))
            elif not all(numbers.is_missing(row[column.place]) for column in self._values):
                where = self.table.where(number, layout.stocks[0].place)
                groups.setdefault(name, [])
                self._faults.setdefault(name, []).append(
                    Fault(None, f"{where} names no stock. Fill it in.")
                )
            if len(groups) > MAX_STOCKS:
                raise InputError(
                    f"{self.table.place} has more than the limit of {MAX_STOCKS:,} stocks. "
                    "Split it."
                )
        if len(groups) > 1 and (sums := list(filter(is_total, groups))):
            self._reading.note(
                f"the rows of {listed(sums)} were taken as totals, and not as a stock."
            )
            groups = {name: rows for name, rows in groups.items() if name not in sums}
        return groups

    def _note_added_rows(self) -> None:
        """This only says what rows are added over. They are checked when a stock is built."""
        layout, year = self.layout, self.layout.year.place
        rows = [(stock, row) for stock, own in self._groups.items() for _, row in own]
        years = len({(stock, row[year]) for stock, row in rows})
        if years == len(rows):
            return
        differing = [
            column
            for column in layout.labels
            if len({(stock, row[year], row[column.place]) for stock, row in rows}) > years
        ]
        self._fates |= {column.place: "its rows are added up" for column in differing}
        over = f", over {names(differing)}" if differing else ""
        self._reading.note(f"each year's rows of catch are added up{over}.")

    def _note_marks(self) -> None:
        rows, layout = self.table.rows, self.layout
        if marked := [
            x
            for cell in {row[layout.year.place] for _, row in rows}
            if (x := numbers.marked_year(cell))
        ]:
            self._reading.note(
                f"{name_years(map(int, marked))} was read as a year, without its mark. It may "
                "be provisional."
            )
        cells = {row[column.place] for column in layout.catches for _, row in rows}
        for flag in sorted({numbers.split_flag(cell)[1] for cell in cells} - {""}):
            self._reading.note(f"the flag '{flag}' was read as {numbers.FLAGS[flag]}.")

    def _note_wide(self) -> None:
        catches, totals = self.layout.catches, self.layout.with_role(Role.TOTAL)
        text = f"each column was read as the catch of a stock: {names(catches)}."
        if len(catches) == 1 and not totals:
            self._reading.note(f"{text} If it is something else, say so with --column ROLE=HEADER.")
            return
        if len(catches) <= _MOST_FLEETS and self.trial.passes():
            text += " If they are fleets, countries or areas of one stock, add them up with --sum."
        if totals:
            text += (
                f" No total was read as a stock ({names(totals)}). To assess one, name it with "
                "--column catch=HEADER."
            )
        fleets = [x for x in catches if kinds.claim_of(x.header) is Claim.FLEET]
        if totals or len(fleets) > len(catches) / 2:
            self._reading.warn(text)
        else:
            self._reading.note(text)

    def _common_unit(self, columns: list[Column], rows: Rows) -> str:
        """The unit that a catch is put in: its own, or its first if it mixes several."""
        layout = self.layout
        looked_at = rows if layout.unit else rows[:1]
        stated = (layout.unit_of(column, row) for _, row in looked_at for column in columns)
        found = list({unit.casefold(): unit for unit in stated if unit}.values())
        if len({units.tonnes(unit) or unit for unit in found}) < 2:
            return ""
        common = next((unit for unit in found if units.tonnes(unit) == 1), found[0])
        if all(map(units.tonnes, found)):
            self._reading.note(f"catch mixes the units {listed(found)}, and was put in '{common}'.")
        return common

    def _with_values(self, rows: Rows) -> Rows:
        columns = (*self.layout.indices, *self.layout.errors)
        return [
            one for one in rows if not all(numbers.is_missing(one[1][x.place]) for x in columns)
        ]

    def _parted(self, rows: Rows, column: Column) -> dict[str, Rows]:
        parts: dict[str, list[tuple[int, Row]]] = {}
        for one in self._with_values(rows):
            parts.setdefault(as_text(one[1][column.place]), []).append(one)
        return dict(parts)

    def _naming_column(self, rows: Rows) -> Column | None:
        """The label that tells apart several indices, one below another, that share some years."""
        layout, year = self.layout, self.layout.year.place
        if layout.part == "catch" and not layout.adds_up:
            return None
        if len({row[year] for _, row in rows}) == len(rows):
            return None
        filled = [row for _, row in self._with_values(rows)]
        values = {(row[year], *(row[x.place] for x in layout.indices)) for row in filled}
        if layout.adds_up and len(values) == len({one[0] for one in values}):
            return None
        for column in layout.labels:
            if len({(row[column.place], row[year]) for row in filled}) == len(filled):
                if len({row[column.place] for row in filled}) > MAX_INDICES:
                    break
                self._fates[column.place] = "names the indices"
                self._reading.note(
                    f"each value of '{column.name}' was taken as an index of its own. If they "
                    "are stocks, say --column stock=HEADER."
                )
                return column
        return None

    def _indices_by_stock(self) -> dict[str, dict[str, Rows]]:
        """Each stock's rows, by the label of their index.

        A column that names one stock's indices names them all. Otherwise a survey would be joined
        to the one that took its place, as if both had one scale.
        """
        own = {stock: self._naming_column(rows) for stock, rows in self._groups.items()}
        usual, found = next(filter(None, own.values()), None), dict[str, dict[str, Rows]]()
        for stock, rows in self._groups.items():
            column = own[stock] or usual
            parts = self._parted(rows, column) if column else {}
            found[stock] = parts if own[stock] or len(parts) > 1 else {"": rows}
            for one, other in namesakes(parts):
                if same_but_for_form(one, other):
                    self._reading.warn(
                        f"'{other}' was taken as an index of its own. Did you mean '{one}'?"
                    )
        return found

    def series(self) -> Iterator[Found]:
        layout = self.layout
        indices = self._indices_by_stock() if layout.indices or layout.errors else {}
        for stock, rows in self._groups.items():
            faults = self._faults.get(stock, [])
            sums = [[column] for column in layout.catches] if layout.is_wide else [layout.catches]
            for columns in filter(None, sums):
                unit, could_be_added = (
                    self._common_unit(columns, rows),
                    partial(self.trial.passes, stock),
                )
                series = Series(layout, columns, rows, unit, faults, could_be_added)
                yield Found(columns[0].title if layout.is_wide else stock, "", series)
            for label, own in indices.get(stock, {}).items():
                for column in (*layout.indices, *layout.errors):
                    name = self._name(layout.series_of(column), label)
                    yield Found(stock, name, Series(layout, [column], own, known_faults=faults))
        layout.record(self._fates)

    def _name(self, column: Column, label: str) -> str:
        layout = self.layout
        if len(layout.indices or layout.errors) > 1:
            return f"{column.title} {label}".strip()
        is_one_of_a_kind = (
            layout.part == "catch" or layout.stocks or (layout.indices and layout.errors)
        )
        return label or ("index" if is_one_of_a_kind else column.title)
