"""A table: the rows under a header, without what is not data, and the numbers in its cells."""

import copy
import re
from collections import Counter
from collections.abc import Collection
from functools import cached_property
from itertools import filterfalse, islice
from typing import Self

from msykit._core.errors import InputError, name_years
from msykit._core.limits import MAX_COLUMNS
from msykit._core.reading import Reading, listed
from msykit._core.stock import column_key
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Cell, Grid, Percent, Row, as_text, check_size
from msykit._reading.tables.dialect import Dialect
from msykit._reading.tables.heading import is_units, read_heading

Rows = list[tuple[int, Row]]

_MOST_NOTES, _CELLS_LOOKED_AT = 20, 200
_TOTAL = re.compile(
    r"(grand |sub-?)?totals?( \w+| ?[-–(].*)?:?|sum:?|mean:?|average:?", re.IGNORECASE
)
_NOTE = re.compile(r"[#*†]|(notes?|sources?|comments?|data|units?)( \w+)?\s*:", re.IGNORECASE)
_BY_NUMBER = re.compile(r"(?:(.*) \()?column (\d{1,5})\)?", re.IGNORECASE)


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def _numbers_in(row: Row) -> int:
    return sum(numbers.looks_like_a_number(as_text(cell)) for cell in row if cell != "")


def _fill_labels_merged_down(grid: Grid, header_row: int) -> None:
    """A name or year that is merged down several rows is for each. A catch is for them together."""
    for top, bottom, place, _ in grid.merged:
        rows = [row for _, row in grid.rows[top - 1 : bottom] if place < len(row)]
        if top <= header_row or len(rows) < 2:
            continue
        text = as_text(rows[0][place])
        is_a_year = re.fullmatch(r"(19|20)\d\d", text) and _numbers_in(rows[0][:place]) == 0
        if is_a_year or not numbers.looks_like_a_number(text):
            for row in (row for row in rows if any(row)):
                row[place] = rows[0][place]


class Table:
    """The rows under a header. `reading` is the record of what became of each part of it.

    `in_full` has each header with the words of its group, and `footers` the rows that were taken
    off the end.
    """

    def __init__(self, grid: Grid, at: int, dialect: Dialect) -> None:
        self.place, self.sheet, self.dialect = grid.place, grid.sheet, dialect
        self.reading, self._delimiter = Reading(grid.place), grid.delimiter
        if grid.note:
            self.reading.note(grid.note)
        heading = read_heading(grid, at)
        self.header_row, header = grid.rows[at]
        self.headers, self.in_full = dict(heading.headers), heading.in_full
        self._lower, below = heading.lower, grid.rows[heading.bottom + 1 :]
        self._head_unnamed_columns(below)
        _fill_labels_merged_down(grid, grid.rows[heading.bottom][0])
        self.units_below: dict[int, str] = {}
        self.footers: Rows = []
        self._width = max(len(header), max(self.headers) + 1)
        self._marks = dict[int, str | None]()
        try:
            if len(self.headers) > MAX_COLUMNS:
                raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns.")
            check_size((max(self.headers) + 1) * sum(any(row) for _, row in grid.rows))
        except InputError as error:
            raise InputError(f"Cannot read {self.place}: {error}") from None
        self._tell_of_rows_above(grid.rows[: heading.top])
        if heading.bottom > heading.top:
            first, second = grid.rows[heading.top][0], grid.rows[heading.bottom][0]
            self.reading.note(f"rows {first} and {second} were read together as the header.")
        self.rows = self._data_rows(below, header)
        # Rows that --only leaves out still show how the file writes its numbers.
        self._all_rows = self.rows

    def _head_unnamed_columns(self, rows: Rows) -> None:
        """A user names a column that has no header by its number, as "column 4"."""
        typed = [*self.dialect.only, *(x for own in self.dialect.columns.values() for x in own)]
        for found in filter(None, map(_BY_NUMBER.fullmatch, typed)):
            place = int(found[2]) - 1
            is_filled = any(0 <= place < len(row) and row[place] != "" for _, row in rows)
            if is_filled and place not in self.headers:
                self.name_column(place)

    def name_column(self, place: int) -> None:
        """Head a column with its number, if it has no header."""
        self.headers = dict(sorted({place: f"column {place + 1}", **self.headers}.items()))
        for cached in ("names", "by_key"):
            vars(self).pop(cached, None)

    def _tell_of_rows_above(self, rows: Rows) -> None:
        self._leave_out("above the header", [number for number, row in rows if any(row)])
        if like_data := [number for number, row in rows if _numbers_in(row) > 1]:
            self.reading.note(
                f"the numbers in row {name_years(like_data)} stand above the header, and were "
                "not used."
            )

    def _data_rows(self, rows: Rows, header: Row) -> Rows:
        kept, remarks, repeats, unnamed = [], [], [], dict[int, list[Cell]]()
        self._usual_width = Counter(len(row) for _, row in rows if row).most_common(1)
        leftmost, named = min(self.headers), max(self.headers) + 1
        gaps = [place for place in range(named) if place not in self.headers]
        for number, row in rows:
            if row.count("") == len(row):
                continue
            row += [""] * (named - len(row))
            if gaps or any(row[named:]):
                for place in (n for n in (*gaps, *range(named, len(row))) if row[n] != ""):
                    unnamed.setdefault(place, []).append(row[place])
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
        self._tell_of_unnamed(unnamed, len(kept))
        if kept and is_units(self._filled(kept[0][1]), kept[0][1][0] == ""):
            number, row = kept.pop(0)
            self.units_below = {place: as_text(row[place]).strip("()[]") for place in self.headers}
            self._leave_out("as the units", [number])
        while kept and self._is_footer(*kept[-1], kept[-2][0] if len(kept) > 1 else 0):
            self.footers.insert(0, kept.pop())
            self.set_aside(self.footers[0][0])
        return kept

    def _tell_of_unnamed(self, columns: dict[int, list[Cell]], rows: int) -> None:
        """Numbers under no header may be data, unless they only count the rows."""
        full, sparse, others = list[str](), list[str](), list[str]()
        for place, cells in sorted(columns.items()):
            texts, count = set(map(as_text, cells)), _numbers_in(cells)
            counts_rows = len(texts) == len(cells) and all(map(str.isdecimal, texts))
            if not count or (counts_rows and place < min(self.headers)):
                others.append(str(place + 1))
            else:
                (full if 2 * count >= rows else sparse).append(f"column {place + 1}")
        if others:
            self.reading.left_out.append(f"Columns with no header: {listed(others, '')}.")
        for names, tell in ((full, self.reading.warn), (sparse, self.reading.note)):
            if names:
                tell(
                    f"the numbers in {listed(names)} have no header, and were not used. Give "
                    f'them one, or say --column ROLE="{names[0]}".'
                )

    def trial_copy(self) -> Self:
        """A copy on which another reading can be tried, with no trace in this one's record."""
        trial = copy.copy(self)
        trial.reading, trial.rows = Reading(self.place), list(self.rows)
        return trial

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
    def names(self) -> dict[int, str]:
        """Each column's name as it is printed, which no other has and `headed` takes back."""
        counts = Counter(self.headers.values())
        return {
            place: header if counts[header] == 1 else f"{header} (column {place + 1})"
            for place, header in self.headers.items()
        }

    @cached_property
    def by_key(self) -> dict[str, list[int]]:
        """A header of two rows answers to the words of both, too."""
        places: dict[str, list[int]] = {}
        for place, header in self.headers.items():
            for key in {column_key(header), column_key(self.in_full.get(place, header))}:
                places.setdefault(key, []).append(place)
        return places

    def find(self, *names: str) -> list[int]:
        """The columns that have any of these names, in the order of the names."""
        return [
            n for key in dict.fromkeys(map(column_key, names)) for n in self.by_key.get(key, ())
        ]

    def headed(self, header: str) -> list[int]:
        """The columns that a user means by a header: as typed, or else give or take its form."""
        typed = " ".join(header.split())
        for same in (str, str.casefold):
            for texts in (self.names, self.headers, self.in_full, self._lower):
                if found := [place for place, text in texts.items() if same(text) == same(typed)]:
                    return found
        if numbered := _BY_NUMBER.fullmatch(typed):
            place = int(numbered[2]) - 1
            allowed = self.headed(numbered[1]) if numbered[1] else self.headers
            return [place] if place in allowed else []
        return self.find(typed)

    def named_by_user(self, roles: Collection[str]) -> dict[int, str]:
        given = self.dialect.columns
        return {n: role for role in roles for x in given.get(role, ()) for n in self.headed(x)}

    def row_name(self, number: int) -> str:
        return f"row {number}"

    def where(self, number: int, column: int) -> str:
        return f"{self.place}, row {number}, column '{self.names[column]}'"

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

    def holds_numbers(self, place: int) -> bool:
        """Whether a column is empty, or has numbers at all."""
        filled = self.first_texts(place)
        return not filled or any(map(numbers.looks_like_a_number, filled))

    def first_texts(self, place: int) -> list[str]:
        """A column's first filled cells, which are enough to tell what it holds."""
        cells = (as_text(row[place]) for _, row in self.rows)
        return list(islice(filterfalse(numbers.is_missing, cells), _CELLS_LOOKED_AT))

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
        cells = {numbers.split_flag(row[column])[0] for _, row in self._all_rows}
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
        return numbers.marks_shown(
            {row[place] for _, row in self._all_rows for place in self.headers}
        )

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
