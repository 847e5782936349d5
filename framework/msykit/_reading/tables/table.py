"""The one reader of tables: find the header, set aside what is not data, and parse cells."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Literal

from msykit._core.errors import InputError, name_years, suggest
from msykit._core.limits import MAX_COLUMNS
from msykit._core.reading import Reading, listed
from msykit._core.stock import column_key
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import HEADER_ROWS, Cell, Grid, Percent, Row, check_size, read_grids
from msykit._reading.tables import units
from msykit._reading.tables.lists import as_one_column, under_heading

Synonyms = Mapping[str, Sequence[str]]

_LONGEST_HEADER, _MOST_NOTES, _ROWS_OF_A_TITLE = 300, 20, 4
_TOTAL = re.compile(
    r"(grand |sub-?)?totals?( \w+| ?[-–(].*)?:?|sum:?|mean:?|average:?", re.IGNORECASE
)
_NOTE = re.compile(r"[#*†]|(notes?|sources?|comments?|data|units?)( \w+)?\s*:", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-%tym]|kg|kt|cm|mm|yrs?|years?|months?|days?|ton(ne)?s|units?|\w+/[a-z]+",
    re.IGNORECASE,
)
_YEAR_HEADER = re.compile(
    r"(?:[XY]_?|yr_?|\[)?((?:1[5-9]|2[01])\d\d)(?:\]|[/–-]\d\d(?:\d\d)?| ?\*)?", re.IGNORECASE
)
_FEWEST_YEARS_ACROSS = 5


@dataclass(frozen=True)
class Dialect:
    """What a user may state about files. `columns` has the headers that play each role."""

    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.replace("\xa0", " ")


def years_across(header: Sequence[Cell]) -> dict[int, int]:
    """The year that heads each column, if the header is a run of years."""
    if len(header) < _FEWEST_YEARS_ACROSS:
        return {}
    matches = ((place, _YEAR_HEADER.fullmatch(as_text(cell))) for place, cell in enumerate(header))
    years = {place: int(found[1]) for place, found in matches if found}
    steps = Counter(after - before for before, after in pairwise(years.values()))
    return years if max(steps[1], steps[-1]) >= _FEWEST_YEARS_ACROSS - 1 else {}


class Table:
    """The rows under a header. `reading` is the record of what became of each part of it."""

    def __init__(self, grid: Grid, at: int, dialect: Dialect) -> None:
        self.place, self.sheet, self.dialect = grid.place, grid.sheet, dialect
        self.reading, self._delimiter = Reading(grid.place), grid.delimiter
        if grid.note:
            self.reading.note(grid.note)
        self.header_row, header = grid.rows[at]
        self.headers = {n: as_text(x)[:_LONGEST_HEADER] for n, x in enumerate(header) if x != ""}
        self.units_below: dict[int, str] = {}
        self._width, self._marks = len(header), dict[int, str | None]()
        try:
            if len(self.headers) > MAX_COLUMNS:
                raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns.")
            check_size((max(self.headers) + 1) * sum(any(row) for _, row in grid.rows))
        except InputError as error:
            raise InputError(f"Cannot read {self.place}: {error}") from None
        self._leave_out("above the header", [n for n, row in grid.rows[:at] if any(row)])
        self.rows = self._data_rows(grid.rows[at + 1 :], header)

    def _data_rows(self, rows: list[tuple[int, Row]], header: Row) -> list[tuple[int, Row]]:
        kept, remarks, repeats, unnamed = [], [], [], set[int]()
        self._usual_width = Counter(len(row) for _, row in rows if row).most_common(1)
        leftmost, named = min(self.headers), max(self.headers) + 1
        gaps = [place for place in range(named) if place not in self.headers]
        for number, row in rows:
            if row.count("") == len(row):
                continue
            row += [""] * (named - len(row))
            if gaps or any(row[named:]):
                unnamed.update(n for n in (*gaps, *range(named, len(row))) if row[n] != "")
            first = row[leftmost] or next((row[n] for n in self.headers if row[n] != ""), None)
            if row[:named] == header[:named]:
                repeats.append(number)
            elif isinstance(first, str) and _NOTE.match(first) and self._is_remark(first, row):
                remarks.append(number)
                if sum(cell != "" for cell in row) > 1:
                    self.set_aside(number)
            elif first is not None:
                kept.append((number, row))
        self._leave_out("as a remark", remarks)
        self._leave_out("as a repeat of the header", repeats)
        if unnamed:
            places = listed([str(place + 1) for place in sorted(unnamed)], "")
            self.reading.left_out.append(f"Columns with no header: {places}.")
        if kept and self._is_units(kept[0][1]):
            number, row = kept.pop(0)
            self.units_below = {place: as_text(row[place]).strip("()[]") for place in self.headers}
            self._leave_out("as the units", [number])
        while kept and self._is_footer(*kept[-1], kept[-2][0] if len(kept) > 1 else 0):
            self.set_aside(kept.pop()[0])
        return kept

    def _leave_out(self, why: str, rows: list[int]) -> None:
        if rows:
            self.reading.left_out.append(f"Rows set aside {why}: {name_years(rows)[:200]}.")

    def _filled(self, row: Row) -> list[str]:
        return [as_text(row[place]) for place in self.headers if row[place] != ""]

    def _is_remark(self, first: str, row: Row) -> bool:
        filled = self._filled(row)
        if len(filled) == 1 or ":" in first:
            return True
        # A star may also mark a year or a name in a row of data.
        has_values = any(re.fullmatch(r"[\d.,]+", cell) for cell in filled[1:])
        return first[1:2] == " " and (first[0] == "#" or not has_values)

    def _is_units(self, row: Row) -> bool:
        filled = self._filled(row)
        return all(_UNIT.fullmatch(cell) for cell in filled) and (len(filled) > 1 or row[0] == "")

    def _is_footer(self, number: int, row: Row, previous: int) -> bool:
        filled = self._filled(row)
        words = len(filled[0].split())
        set_apart = previous and number > previous + 1
        sentence = ":" in filled[0] or words >= (3 if set_apart else 6)
        return is_total(filled[0]) or (len(filled) == 1 and len(self.headers) > 1 and sentence)

    def set_aside(self, number: int) -> None:
        """Record that a row which might have been data was not taken as such."""
        if len(self.reading.notes) < _MOST_NOTES:
            self.reading.note(f"{self.row_name(number)} was taken as a note or total, not as data.")
        else:
            self.reading.note("more rows were taken as notes or totals.")

    @cached_property
    def by_key(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, header in self.headers.items():
            places.setdefault(column_key(header), []).append(place)
        return places

    def find(self, *names: str) -> list[int]:
        """The columns that have any of these names, in the order of the names."""
        return [
            n for key in dict.fromkeys(map(column_key, names)) for n in self.by_key.get(key, ())
        ]

    def headed(self, header: str) -> list[int]:
        """The columns that a user means by a header: as typed, or else give or take its form."""
        wanted = header.strip().casefold()
        return [n for n, own in self.headers.items() if own.casefold() == wanted] or self.find(
            header
        )

    def named_by_user(self, roles: Collection[str]) -> dict[int, str]:
        given = self.dialect.columns
        return {n: role for role in roles for x in given.get(role, ()) for n in self.headed(x)}

    def row_name(self, number: int) -> str:
        return f"row {number}"

    def where(self, number: int, column: int) -> str:
        return f"{self.place}, row {number}, column '{self.headers[column]}'"

    def number(
        self, number: int, cell: Cell, column: int, unit: str | None = None, factor: float = 1.0
    ) -> float | None:
        """A cell's value times `factor`. One shown as a percentage is put in the `unit` instead."""
        if isinstance(cell, Percent):
            return round(100 * cell, 12) if unit == "percent" else float(cell)
        if isinstance(cell, str) and cell.endswith("%") and unit in ("share", "percent"):
            cell, factor = cell[:-1].strip() or cell, 0.01 if unit == "share" else 1
        try:
            value = numbers.parse_number(cell, self._mark_for(cell, column))
        except ValueError as error:
            raise InputError(f"{self.where(number, column)}: {error}") from None
        return value if value is None or factor == 1 else float(f"{value * factor:.14g}")

    def _mark_for(self, cell: Cell, column: int) -> str | None:
        if not numbers.is_ambiguous(cell):
            return None
        if column not in self._marks:
            self._marks[column] = self.dialect.decimal or self._settle_mark(column)
        # With no evidence, 1.234 is a plain decimal, but 1,234 stays open.
        if self._marks[column] == "plain":
            return None if "," in str(cell) else "."
        return self._marks[column]

    def _settle_mark(self, column: int) -> str | None:
        cells = {numbers.split_flag(row[column])[0] for _, row in self.rows}
        own, pointed = numbers.marks_shown(cells), {x for x in cells if "." in as_text(x)}
        shown = own or self._marks_in_file
        if shown == {","} and self._delimiter == "," and pointed:
            return "," if any("," in str(cell) for cell in pointed) else None
        if not own and shown != {","} and pointed and numbers.looks_grouped(cells):
            return None
        if shown:
            return next(iter(shown)) if len(shown) == 1 else None
        return None if self._delimiter == ";" else "plain"

    @cached_property
    def _marks_in_file(self) -> set[str]:
        return numbers.marks_shown({row[place] for _, row in self.rows for place in self.headers})

    def year(self, number: int, row: Row, column: int) -> int | None:
        try:
            return numbers.parse_year(row[column])
        except ValueError as error:
            raise InputError(f"{self.where(number, column)}: {error}") from None

    def check_width(self, number: int, row: Row) -> None:
        """Refuse a row in which an unquoted comma seems to have split a number in two."""
        if self._delimiter != "," or len(row) <= self._width:
            return
        cells = list(map(as_text, row))
        spilt = re.fullmatch(r"\d+,\d+(\.\d+)?", ",".join(cells[self._width - 1 : self._width + 1]))
        shifted = len(row) > self._usual_width[0][0] and any(cells[self._width - 1 :])
        grouped = re.search(r"(^|,)\d{1,3},\d{3}(\.\d+)?(,|$)", ",".join(cells[: self._width + 1]))
        stray_text = any(char.isalpha() for char in cells[-1]) and not numbers.is_missing(cells[-1])
        if spilt or (shifted and grouped and not stray_text):
            raise InputError(
                f"{self.place}, row {number} has more cells than the header, so a comma may have "
                "split a number. Put such numbers in quotes, or give the extra column a name."
            )


def read_tables(
    path: str | PathLike[str], synonyms: Synonyms, dialect: Dialect, list_of: str | None = None
) -> tuple[list[Table], list[Reading]]:
    """A table for each sheet that has a header with any of these columns, and the other sheets.

    Where no sheet has one, a single column of words is taken as the column `list_of`.
    """
    names = (
        word
        for name, of in synonyms.items()
        for word in (name, *of, *dialect.columns.get(name, ()))
    )
    known = set(map(column_key, names))

    @cache
    def names_in(text: str) -> set[str]:
        if len(text) >= _LONGEST_HEADER or not any(char.isalpha() or char == "∞" for char in text):
            return set()
        return known & {column_key(text), units.without_unit(text)[0]}

    def score(row: Row) -> int:
        if len(row) - row.count("") < 2:
            return 0
        found = set[str]().union(*(names_in(cell) for cell in row[:1000] if isinstance(cell, str)))
        return len(found) + 2 * ("year" in synonyms and bool(years_across(row[:1000])))

    def as_list(grid: Grid) -> Table | None:
        if not list_of or not (column := as_one_column(grid)):
            return None
        headed = [score([*row, "?"]) for _, row in column.rows[:_ROWS_OF_A_TITLE]]
        if any(headed):
            return Table(column, headed.index(max(headed)), dialect)
        return Table(under_heading(column, list_of), 0, dialect)

    tables, others = [], []
    grids = read_grids(Path(path), score, dialect.encoding)
    for grid in grids:
        scores = [score(row) for _, row in grid.rows[:HEADER_ROWS]]
        if not any(scores) and not grid.sheet:
            # A list of names has a header of one cell, which elsewhere would be a title.
            scores = [len(row) == 1 and score([*row, "?"]) for _, row in grid.rows[:1]]
            if any(scores) and (listing := as_list(grid)):
                return [listing], []
        if any(scores):
            tables.append(Table(grid, scores.index(max(scores)), dialect))
        elif any(any(row) for _, row in grid.rows):
            others.append(Reading(grid.place))
            others[-1].note("it has no header that can be recognised, and was not used.")
    if not tables and (listing := next(filter(None, map(as_list, grids)), None)):
        return [listing], [one for one in others if one.place != listing.place]
    if not tables:
        first = list_of or next(iter(synonyms))
        raise InputError(
            f"{path} has no header row that can be recognised. It needs columns with names such as "
            f"{', '.join(list(synonyms)[:4])}. Name yours with --column {first}=HEADER, and so on."
        )
    return tables, others


def check_user_columns(dialect: Dialect, tables: Sequence[Table], roles: Collection[str]) -> None:
    """Refuse a role that is unknown, or a header that none of the tables has."""
    for role, headers in dialect.columns.items():
        if role not in roles:
            raise InputError(
                f"--column {role}=...: there is no role '{role}'. {suggest(role, roles)}"
            )
        for header in headers:
            if not any(table.headed(header) for table in tables):
                hint = suggest(header, (x for table in tables for x in table.headers.values()))
                places = " or ".join(table.place for table in tables)
                raise InputError(
                    f"--column {role}={header}: {places} has no column '{header}'. {hint}"
                )
