"""Turn a table with years across its columns, as FAO exports them, into one with a year column."""

import re
from collections.abc import Iterator

from msykit._core import remarks
from msykit._core.errors import InputError
from msykit._core.inputs.reading import ColumnUse
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Cell, Grid, Row, as_text, check_size, unreadable
from msykit._reading.tables.headers import Header, Role, Sureness, meaning_of
from msykit._reading.tables.heading import years_across
from msykit._reading.tables.table import Table, is_total

_FLAG_HEADER = re.compile(r"(s|flags?|status|symbols?)([\W_]*\d+\]?)?", re.IGNORECASE)
_MEASURES = (
    *(Role.CATCH, Role.TOTAL_CATCH, Role.INDEX),
    *(Role.SE, Role.CV, Role.INDEX_SD, Role.EFFORT, Role.QUOTA),
)

# The rows of the file that have the same labels, each with its number, by what it measures.
_Group = dict[str, tuple[int, Row]]


class Turned(Table):
    """A table with a row for each year, made from one with a column for each year.

    Its rows are numbered in turn, but its messages name the cells of the file.
    If a column says what each row measures, or the file holds indices, each of that column's
    labels becomes a column. Otherwise every value is catch.
    """

    def __init__(self, source: Table, years: dict[int, int], holds_catch: bool) -> None:
        """`years` has the year that heads each column of the `source`, by the column's place."""
        self._source = source
        self._years = years
        self._flags = {
            place: place + 1
            for place in years
            if _FLAG_HEADER.fullmatch(source.headers.get(place + 1, ""))
        }
        years_and_flags = {*years, *self._flags.values()}
        labels = [place for place in source.headers if place not in years_and_flags]
        self._measure = self._measure_among(labels, holds_catch)
        not_labels = {self._measure, *source.find("year")}
        self._labels = [place for place in labels if place not in not_labels]
        self._measures = list(dict.fromkeys(self._name(row) for _, row in source.rows))
        # For each new row: the column of the file that it came from, and each measure's row.
        self._origins: list[tuple[int, dict[str, int]]] = []
        header: Row = [*(source.headers[place] for place in self._labels), "year", *self._measures]
        try:
            check_size(0, len(years) * len(source.rows))
        except InputError as error:
            raise unreadable(source.place, f"with a row for each year, {error}") from None
        super().__init__(Grid(source.place, [(0, header)], source.sheet), 0, source.dialect)
        self.reading = source.reading
        self._delimiter = source._delimiter
        self._typed_as_unused = set(source._typed_as_unused)
        self._usual_width = len(header)
        self._flags_seen: set[str] = set()
        self.rows = list(enumerate(self._turned()))
        self._all_rows = self.rows
        for flag in sorted(self._flags_seen):
            self.reading.note(f"the flag '{flag}' was read as {numbers.FLAGS[flag]}.")

    @classmethod
    def if_across(cls, table: Table, holds_catch: bool) -> Table:
        """The table turned if it has years across its columns, and otherwise as it is."""
        if years := years_in_header(table):
            return cls(table, years, holds_catch)
        return table

    @property
    def own_columns(self) -> list[ColumnUse]:
        """What the file's columns of years and flags were taken as."""
        headers = [self._source.headers[place] for place in self._years]
        uses = [
            ColumnUse(f"{headers[0]} to {headers[-1]}", "year", "", "the years of the values below")
        ]
        if self._flags:
            uses.append(ColumnUse("after each year", "flag", "", "applied to its value"))
        return uses

    def _measure_among(self, labels: list[int], holds_catch: bool) -> int | None:
        """The column of labels that says what each row measures, if there is one."""
        source = self._source
        stocks = {*source.find("stock", "unit", "units"), *source.named_by_user(["stock", "unit"])}
        candidates = [place for place in labels if place not in stocks]
        for place in candidates:
            if self._names_a_measure(place):
                return place
        if candidates and (not holds_catch or candidates[-1:] == source.find("year")):
            return candidates[-1]
        return None

    def _names_a_measure(self, place: int) -> bool:
        """Whether a column has a label such as "CPUE", or one that the user gave a role."""
        named: set[str] = set()
        for role in _MEASURES:
            named.update(map(str.casefold, self._source.dialect.columns.get(role, ())))
        texts = {as_text(row[place])[:100] for _, row in self._source.rows[:1000]}
        if any(text.casefold() in named for text in texts):
            return True
        meanings = [meaning_of(Header.parse(text)) for text in texts]
        return any(
            meaning.role in _MEASURES and meaning.sureness < Sureness.DOUBTFUL
            for meaning in meanings
        )

    def _name(self, row: Row) -> str:
        """What a row of the file measures."""
        if self._measure is None:
            return "catch"
        return as_text(row[self._measure]) or "?"

    def _groups(self) -> dict[tuple[Cell, ...], _Group]:
        """The rows of the file, grouped by their labels."""
        groups: dict[tuple[Cell, ...], _Group] = {}
        for number, row in (*self._source.rows, *self._totals()):
            self._source.check_width(number, row)
            key = tuple(row[place] for place in self._labels)
            measure = self._name(row)
            if measure in groups.get(key, ()):
                # A row that repeats another must stay apart from it, to be reported or added up.
                key = (*key, number)
            groups.setdefault(key, {})[measure] = (number, row)
        return groups

    def _turned(self) -> Iterator[Row]:
        """A row for each year of each group, unless the group has no values at all."""
        for key, group in self._groups().items():
            by_year = {place: self._cells_of_year(group, place) for place in self._years}
            if all(cells.count("") == len(cells) for cells in by_year.values()):
                continue
            labels = key[: len(self._labels)]
            origins = {measure: number for measure, (number, _) in group.items()}
            for place, cells in by_year.items():
                self._origins.append((place, origins))
                yield [*labels, str(self._years[place]), *cells]

    def _cells_of_year(self, group: _Group, place: int) -> Row:
        """A group's cell for each measure, in one year's column."""
        cells: Row = []
        for measure in self._measures:
            if measure in group:
                _, row = group[measure]
                cells.append(self._cell(row, place))
            else:
                cells.append("")
        return cells

    def _totals(self) -> list[tuple[int, Row]]:
        """The totals under a table of fleets, with which their sum can be compared."""
        if self._measure is not None or len(self._labels) != 1:
            return []
        label = self._labels[0]
        footers = self._source.footers
        return [(number, row) for number, row in footers if is_total(as_text(row[label]))]

    def _cell(self, row: Row, place: int) -> Cell:
        """A value with its flag applied. An unknown flag stays in the cell, to be reported."""
        cell, flag = numbers.split_flag(row[place])
        if place in self._flags and row[self._flags[place]] != "":
            flag = as_text(row[self._flags[place]])
        elif cell in ("-", "...", "…", "."):
            flag = str(cell)
        if flag and flag not in numbers.FLAGS:
            return f"{as_text(cell)} {flag}"
        if flag:
            self._flags_seen.add(flag)
        return numbers.under_flag(cell, flag)

    def row_name(self, number: int) -> str:
        _, rows = self._origins[number]
        return f"row {min(rows.values())}"

    def where(self, number: int, column: int) -> remarks.Cell:
        place, rows = self._origins[number]
        row = rows.get(self.headers[column], min(rows.values()))
        if column < len(self._labels):
            place = self._labels[column]
        return self._source.where(row, place)


def years_in_header(table: Table) -> dict[int, int]:
    """The year that heads each column, unless the table has a column of years too."""
    if any(_holds_years(table, place) for place in table.find("year", "yr")):
        return {}
    return years_across([table.headers.get(place, "") for place in range(max(table.headers) + 1)])


def _holds_years(table: Table, place: int) -> bool:
    return any(re.match(r"\d{4}", as_text(row[place])) for _, row in table.rows[:10])
