"""Share a table's rows out among its stocks, as its layout says, and record what that involved."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from operator import itemgetter
from typing import Any, NamedTuple

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.limits import MAX_INDICES, MAX_STOCKS
from msykit._core.inputs.reading import listed
from msykit._core.remarks import Option, Remark, code_of
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Row, as_text
from msykit._reading.studies.hints import with_tried_hint
from msykit._reading.studies.namesakes import namesakes, same_but_for_form
from msykit._reading.studies.yearly.entries import Fault
from msykit._reading.studies.yearly.labels import offer_to_add
from msykit._reading.studies.yearly.series import Rows, Series
from msykit._reading.tables import units
from msykit._reading.tables.headers import Role
from msykit._reading.tables.parts import kinds
from msykit._reading.tables.parts.adding import Claim
from msykit._reading.tables.roles.catch import SEVERAL_CATCHES
from msykit._reading.tables.roles.fitness import UNFIT
from msykit._reading.tables.roles.layout import Column, Layout, Part, Use, names
from msykit._reading.tables.roles.rules import decide_roles
from msykit._reading.tables.table import Table, UnnamedRoleError, is_total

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
    """Whether adding up would pass its checks on a table. A hint offers it only then."""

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
        for name, series in self._catches.items():
            doubts = map(code_of, series.layout.warnings)
            if stock in (None, name) and UNFIT not in doubts and not series.parse().faults:
                return True
        return False


class SeriesTable:
    """A table of catch, indices or errors. `series` gives those of each stock."""

    def __init__(self, table: Table, part: Part, adds_up: bool) -> None:
        """Decide the roles of the columns, and group the rows by stock."""
        self.table, self._reading, self.trial = table, table.reading, TrialSum(table)
        if not table.rows:
            raise InputError(table.place + " has no rows under its header.")
        self.layout = layout = self._layout(part, adds_up)
        self._ages = [column for column in layout.used_as(Use.AGE) if column.role is Role.INDEX]
        self._of_indices = [*layout.indices, *self._ages, *layout.errors]
        self._values = [*layout.catches, *self._of_indices, *layout.used_as(Use.EXTRA)]
        self._drop_footers()
        if not self.table.rows:
            raise InputError(self.table.place + " has no rows under its header.")
        self._faults: dict[str, list[Fault]] = {}
        self._fates: dict[int, str] = {}
        self._groups = self._by_stock()
        self._note_marks()
        if layout.is_wide:
            self._note_wide()
        if layout.adds_up and layout.catches:
            self._note_added_rows()

    def _layout(self, part: Part, adds_up: bool) -> Layout:
        def decide(table: Table) -> Layout:
            return decide_roles(table, part, adds_up)

        try:
            return decide(self.table)
        except UnnamedRoleError as error:
            message = with_tried_hint(self.table, error, lambda trial: decide(trial).warnings)
            if error.code == SEVERAL_CATCHES and len(error.likeliest) != 1 and self.trial.passes():
                message += " " + offer_to_add()
            raise InputError(message) from None

    def _drop_footers(self) -> None:
        rows = self.table.rows
        while rows and self._is_footer(rows[-1][1]):
            self.table.set_aside(rows.pop()[0])

    def _is_footer(self, row: Row) -> bool:
        """Whether the last row is a remark or a total, and not a year's data."""
        year, stock = as_text(row[self.layout.year.place]), self._stock_of(row)
        is_blank = all(row[column.place] == "" for column in self._values)
        letters = re.findall(r"[^\W\d]", year)
        if len(letters) >= 3 and not year[0].isdigit():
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
        """Each stock's rows, without the totals.

        A row that has values but no stock's name is a fault of the stock above it.
        """
        table, layout = self.table, self.layout
        years = {row[layout.year.place] for _, row in table.rows}
        totals = {cell for cell in years if is_total(as_text(cell))}
        stock_cells = _cells_under(layout.stocks)
        # Each name is put together only once, however many rows it has.
        name_of: dict[Any, str] = {}
        groups: dict[str, list[tuple[int, Row]]] = {}
        stock = UNNAMED
        for number, row in table.rows:
            cells = stock_cells(row)
            if cells not in name_of:
                name_of[cells] = self._stock_of(row)
            if row[layout.year.place] in totals:
                table.set_aside(number)
            elif name_of[cells] or not layout.stocks:
                stock = name_of[cells]
                groups.setdefault(stock, []).append((number, row))
            elif _has_a_value(row, self._values):
                where = table.where(number, layout.stocks[0].place)
                groups.setdefault(stock, [])
                fault = Fault(None, where + " names no stock. Fill it in.")
                self._faults.setdefault(stock, []).append(fault)
            if len(groups) > MAX_STOCKS:
                raise InputError(
                    table.place + f" has more than the limit of {MAX_STOCKS:,} stocks. Split it."
                )
        sums = list(filter(is_total, groups))
        if len(groups) > 1 and sums:
            self._reading.note(
                f"the rows of {listed(sums)} were taken as totals, and not as a stock."
            )
            groups = {name: rows for name, rows in groups.items() if name not in sums}
        return groups

    def _note_added_rows(self) -> None:
        """This only says what rows are added over. They are checked when a stock is built."""
        layout, year_of = self.layout, self.layout.year_of
        rows = []
        for stock, own in self._groups.items():
            rows += [(stock, row) for _, row in own]
        years = len({(stock, year_of(row)) for stock, row in rows})
        if years == len(rows):
            return
        differing = []
        for column in layout.labels:
            if len({(stock, year_of(row), row[column.place]) for stock, row in rows}) > years:
                differing.append(column)
                self._fates[column.place] = "its rows are added up"
        text = "each year's rows of catch are added up"
        if differing:
            text += f", over {names(differing)}"
        self._reading.note(f"{text}.")

    def _note_marks(self) -> None:
        """Note any year that has a mark, such as a star, and any flag on a catch."""
        rows, layout = self.table.rows, self.layout
        years = {row[layout.year.place] for _, row in rows}
        if marked := list(filter(None, map(numbers.marked_year, years))):
            self._reading.note(
                f"{name_years(map(int, marked))} was read as a year, without its mark. "
                "It may be provisional."
            )
        is_yearly = not (layout.years_repeat or layout.detail(Role.DT, Role.CATCH))
        if layout.catches and is_yearly and any(time % 1 for time in layout.times.values()):
            self._reading.note("the catch has a time within each year. Only the year was used.")
        cells = set()
        for column in self._values:
            cells |= {row[column.place] for _, row in rows}
        for flag in sorted({numbers.split_flag(cell)[1] for cell in cells} - {""}):
            self._reading.note(f"the flag '{flag}' was read as {numbers.FLAGS[flag]}.")

    def _note_wide(self) -> None:
        """Say that each column became a stock. It is a warning if they look like parts of one."""
        catches, totals = self.layout.catches, self.layout.with_role(Role.TOTAL)
        text = f"each column was read as the catch of a stock: {names(catches)}."
        if len(catches) == 1 and not totals:
            self._reading.note(
                "{as_read} If it is something else, give its role with {fix}.",
                code="column-as-stock",
                fix=Option("columns"),
                as_read=text,
            )
            return
        if len(catches) <= _MOST_FLEETS and self.trial.passes():
            text += Remark(
                " If they are fleets, countries or areas of one stock, add them up with {fix}.",
                code="columns-as-stocks",
                fix=Option("sum"),
            )
        if totals:
            text += Remark(
                " No total was read as a stock ({totals}). To assess one, name it with {fix}.",
                code="total-not-a-stock",
                fix=Option("columns", key="catch"),
                totals=names(totals),
            )
        fleets = [column for column in catches if kinds.claim_of(column.header) is Claim.FLEET]
        if totals or len(fleets) > len(catches) / 2:
            self._reading.warn(text)
        else:
            self._reading.note(text)

    def _common_unit(self, columns: list[Column], rows: Rows) -> str:
        """The unit for a catch that mixes several: tonnes if it has them, and else its first."""
        found = self._stated_units(columns, rows)
        if len({units.tonnes(unit) or unit for unit in found}) < 2:
            return ""
        common = next((unit for unit in found if units.tonnes(unit) == 1), found[0])
        if all(map(units.tonnes, found)):
            self._reading.note(
                f"the catch mixes the units {listed(found)}, and was converted to '{common}'."
            )
        return common

    def _stated_units(self, columns: list[Column], rows: Rows) -> list[str]:
        """The different units of a catch. Case does not count."""
        if not self.layout.unit:
            # Only the headers state units, so one row tells all.
            rows = rows[:1]
        stated = {}
        for _, row in rows:
            for column in columns:
                if unit := self.layout.unit_of(column, row):
                    stated[unit.casefold()] = unit
        return list(stated.values())

    def _with_index_values(self, rows: Rows) -> Rows:
        return [(number, row) for number, row in rows if _has_a_value(row, self._of_indices)]

    def _by_label(self, rows: Rows, column: Column) -> dict[str, Rows]:
        parts: dict[str, list[tuple[int, Row]]] = {}
        for number, row in self._with_index_values(rows):
            parts.setdefault(as_text(row[column.place]), []).append((number, row))
        return dict(parts)

    def _naming_column(self, rows: Rows) -> Column | None:
        """The label that tells apart several indices, one below another, that share some years."""
        layout = self.layout
        if layout.part == "catch" and not layout.adds_up:
            return None
        stated = [one for one in layout.labels if one.by_user and one.role is Role.PART]
        if not self.table.is_tidied:
            stated = [one for one in stated if len({row[one.place] for _, row in rows}) > 1]
        if len(stated) == 1 and layout.part != "catch":
            self._fates[stated[0].place] = "names the indices"
            return stated[0]

        def year(row: Row) -> Any:
            return layout.year_of(row), layout.age_label and row[layout.age_label.place]

        if len({year(row) for _, row in rows}) == len(rows):
            return None
        filled = [row for _, row in self._with_index_values(rows)]
        if layout.adds_up and self._has_one_value_a_year(filled):
            return None
        for column in layout.labels:
            if len({(row[column.place], year(row)) for row in filled}) == len(filled):
                if len({row[column.place] for row in filled}) > MAX_INDICES:
                    break
                self._fates[column.place] = "names the indices"
                self._reading.note(
                    "each value of '{column}' was taken as an index of its own. "
                    "If they are stocks, use {fix}.",
                    code="stacked-indices",
                    fix=Option("columns", key="stock"),
                    column=column.name,
                )
                return column
        return None

    def _has_one_value_a_year(self, rows: list[Row]) -> bool:
        """Whether the rows of each year only repeat the same values of the indices."""
        year_of, index_cells = (
            self.layout.year_of,
            _cells_under([*self.layout.indices, *self._ages]),
        )
        return len({(year_of(row), index_cells(row)) for row in rows}) == len(
            set(map(year_of, rows))
        )

    def _indices_by_stock(self) -> dict[str, dict[str, Rows]]:
        """Each stock's rows, by the label of their index.

        A column that names one stock's indices names them all. Otherwise a survey would be joined
        to the one that took its place, as if both had one scale.
        """
        own = {stock: self._naming_column(rows) for stock, rows in self._groups.items()}
        usual = next(filter(None, own.values()), None)
        found: dict[str, dict[str, Rows]] = {}
        for stock, rows in self._groups.items():
            parts = {}
            if column := own[stock] or usual:
                parts = self._by_label(rows, column)
            if own[stock] or len(parts) > 1:
                found[stock] = parts
            else:
                found[stock] = {"": rows}
            for one, other in namesakes(parts):
                if same_but_for_form(one, other):
                    self._reading.warn(
                        f"'{other}' was taken as an index of its own. Did you mean '{one}'?"
                    )
        return found

    def series(self) -> Iterator[Found]:
        """Each stock's catch, indices and errors. The table's reading is written after the last."""
        layout, indices = self.layout, {}
        if self._of_indices:
            indices = self._indices_by_stock()
        for stock, rows in self._groups.items():
            if layout.is_wide:
                for column in layout.catches:
                    yield Found(column.title, "", self._catch(stock, [column], rows))
            elif layout.catches:
                yield Found(stock, "", self._catch(stock, layout.catches, rows))
            faults = self._faults.get(stock, [])
            for label, own in indices.get(stock, {}).items():
                for column in (*layout.indices, *layout.errors):
                    name = self._index_name(layout.series_of(column), label)
                    yield Found(stock, name, Series(layout, [column], own, known_faults=faults))
                if self._ages:
                    name = f"{label} ages {self._ages[0].title} to {self._ages[-1].title}".strip()
                    yield Found(stock, name, Series(layout, self._ages, own, known_faults=faults))
            for column in layout.used_as(Use.EXTRA):
                yield Found(stock, "", Series(layout, [column], rows))
        layout.record(self._fates)

    def _catch(self, stock: str, columns: list[Column], rows: Rows) -> Series:
        return Series(
            self.layout,
            columns,
            rows,
            unit=self._common_unit(columns, rows),
            known_faults=self._faults.get(stock, []),
            could_be_added=partial(self.trial.passes, stock),
        )

    def _index_name(self, column: Column, label: str) -> str:
        """An index is named by its header, by the label of its rows, by both, or just "index"."""
        layout = self.layout
        if len(layout.indices or layout.errors) > 1:
            return f"{column.title} {label}".strip()
        if label:
            return label
        if layout.part == "catch" or layout.stocks or (layout.indices and layout.errors):
            return "index"
        return column.title


def _cells_under(columns: list[Column]) -> Callable[[Row], Any]:
    """A fast function that gives a row's cells in these columns, for use as a key."""
    if not columns:
        return lambda row: None
    return itemgetter(*(column.place for column in columns))


def _has_a_value(row: Row, columns: list[Column]) -> bool:
    for column in columns:  # noqa: SIM110 (this runs for every row, and a generator is slower)
        if not numbers.is_missing(row[column.place]):
            return True
    return False
