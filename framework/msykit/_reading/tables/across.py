"""Turn a table with years across its columns, as FAO exports them, into one with a year column."""

import re
from collections.abc import Iterator

from msykit._core.errors import InputError
from msykit._core.reading import ColumnUse
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Cell, Grid, Row, as_text, check_size
from msykit._reading.tables.headers import Header, Role, Sureness, meaning_of
from msykit._reading.tables.heading import years_across
from msykit._reading.tables.table import Table, is_total

_FLAG_HEADER = re.compile(r"(s|flags?|status|symbols?)([\W_]*\d+\]?)?", re.IGNORECASE)
_MEASURES = (
    *(Role.CATCH, Role.TOTAL_CATCH, Role.INDEX),
    *(Role.SE, Role.CV, Role.INDEX_SD, Role.EFFORT, Role.QUOTA),
)


class Turned(Table):
    """Its rows are numbered in turn, and its messages name the cells of the file.

    If a column says what each row measures, or the file holds indices, each of that column's
    labels becomes a column. Otherwise every value is catch.
    """

    def __init__(self, source: Table, years: dict[int, int], holds_catch: bool) -> None:
        self._source, self._years = source, years
        self._flags = {
            n: n + 1 for n in years if _FLAG_HEADER.fullmatch(source.headers.get(n + 1, ""))
        }
        labels = [n for n in source.headers if n not in years and n not in self._flags.values()]
        self._measure = self._measure_among(labels, holds_catch)
        self._labels = [n for n in labels if n != self._measure and n not in source.find("year")]
        self._measures = list(dict.fromkeys(self._name(row) for _, row in source.rows))
        self._origins: list[tuple[int, dict[str, int]]] = []
        header: Row = [*(source.headers[n] for n in self._labels), "year", *self._measures]
        try:
            check_size(0, len(years) * len(source.rows))
        except InputError as error:
            raise InputError(
                f"Cannot read {source.place}: with a row for each year, {error}"
            ) from None
        super().__init__(Grid(source.place, [(0, header)], source.sheet), 0, source.dialect)
        self.reading, self._delimiter, self._seen = source.reading, source._delimiter, set[str]()
        self.rows, self._usual_width = list(enumerate(self._turned())), [(len(header), 0)]
        self._all_rows = self.rows
        for flag in sorted(self._seen):
            self.reading.note(f"the flag '{flag}' was read as {numbers.FLAGS[flag]}.")

    @classmethod
    def if_across(cls, table: Table, holds_catch: bool) -> Table:
        years = years_in_header(table)
        return cls(table, years, holds_catch) if years else table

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
        source = self._source
        stocks = {*source.find("stock", "unit", "units"), *source.named_by_user(["stock", "unit"])}
        named = {x.casefold() for role in _MEASURES for x in source.dialect.columns.get(role, ())}
        for place in (n for n in labels if n not in stocks):
            texts = {as_text(row[place])[:100] for _, row in source.rows[:1000]}
            meanings = [meaning_of(Header.parse(text)) for text in texts]
            if named & set(map(str.casefold, texts)) or any(
                x.role in _MEASURES and x.sureness < Sureness.DOUBTFUL for x in meanings
            ):
                return place
        others = [n for n in labels if n not in stocks]
        is_plain = not holds_catch or others[-1:] == source.find("year")
        return others[-1] if others and is_plain else None

    def _name(self, row: Row) -> str:
        return "catch" if self._measure is None else as_text(row[self._measure]) or "?"

    def _turned(self) -> Iterator[Row]:
        groups: dict[tuple[Cell, ...], dict[str, tuple[int, Row]]] = {}
        for number, row in (*self._source.rows, *self._totals()):
            self._source.check_width(number, row)
            key = tuple(row[place] for place in self._labels)
            # A row that repeats another must stay apart from it, to be reported or added up.
            is_repeat = self._name(row) in groups.get(key, ())
            groups.setdefault((*key, number) if is_repeat else key, {})[self._name(row)] = (
                number,
                row,
            )
        for key, group in groups.items():
            origins = {name: number for name, (number, _) in group.items()}
            by_year = {
                place: [
                    self._cell(group[x][1], place) if x in group else "" for x in self._measures
                ]
                for place in self._years
            }
            if all(cell == "" for cells in by_year.values() for cell in cells):
                continue
            for place, cells in by_year.items():
                self._origins.append((place, origins))
                yield [*key[: len(self._labels)], str(self._years[place]), *cells]

    def _totals(self) -> list[tuple[int, Row]]:
        """The totals under a table of fleets, with which their sum can be compared."""
        if self._measure is not None or len(self._labels) != 1:
            return []
        return [one for one in self._source.footers if is_total(as_text(one[1][self._labels[0]]))]

    def _cell(self, row: Row, place: int) -> Cell:
        cell, flag = numbers.split_flag(row[place])
        if place in self._flags and row[self._flags[place]] != "":
            flag = as_text(row[self._flags[place]])
        elif cell in ("-", "...", "…", "."):
            flag = str(cell)
        if flag and flag not in numbers.FLAGS:
            return f"{as_text(cell)} {flag}"
        if flag:
            self._seen.add(flag)
        return numbers.under_flag(cell, flag)

    def row_name(self, number: int) -> str:
        return f"row {min(self._origins[number][1].values())}"

    def where(self, number: int, column: int) -> str:
        place, rows = self._origins[number]
        row = rows.get(self.headers[column], min(rows.values()))
        return self._source.where(
            row, self._labels[column] if column < len(self._labels) else place
        )


def years_in_header(table: Table) -> dict[int, int]:
    """The year that heads each column, unless the table has a column of years too."""
    if any(_holds_years(table, place) for place in table.find("year", "yr")):
        return {}
    return years_across([table.headers.get(n, "") for n in range(max(table.headers) + 1)])


def _holds_years(table: Table, place: int) -> bool:
    return any(re.match(r"\d{4}", as_text(row[place])) for _, row in table.rows[:10])
