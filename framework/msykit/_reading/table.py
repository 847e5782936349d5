"""The one reader of tables: find the header, drop what is not data, and parse cells."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Literal

from msykit._core.errors import InputError
from msykit._core.stock import column_key
from msykit._reading.grid import HEADER_ROWS, Cell, Grid, Row, read_grids
from msykit._reading.numbers import is_missing, looks_grouped, marks_shown, parse_number, parse_year

Synonyms = Mapping[str, Sequence[str]]

_TOTAL = re.compile(r"(grand |sub-?)?totals?( \w+)?:?|sum:?|mean:?|average:?", re.IGNORECASE)
_NOTE = re.compile(r"[#*†]|(notes?|sources?|comments?|data|units?)( \w+)?\s*:", re.IGNORECASE)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-%ty]|kg|cm|mm|yrs?|years?|ton(ne)?s|units?|\w+/[a-z]+", re.IGNORECASE
)


@dataclass(frozen=True)
class Dialect:
    """What a user may state about files, where the files themselves do not settle it."""

    decimal: Literal[".", ","] | None = None
    encoding: str | None = None


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.replace("\xa0", " ")


class Table:
    """The rows under a header. Columns are found by their synonyms."""

    def __init__(self, grid: Grid, at: int, synonyms: Synonyms, dialect: Dialect) -> None:
        self.place, self.sheet = grid.place, grid.sheet
        self.notes = [grid.note] if grid.note else []
        self._grid, self._synonyms, self._dialect = grid, synonyms, dialect
        self._header_row, header = grid.rows[at]
        self.headers = {place: as_text(cell) for place, cell in enumerate(header) if cell != ""}
        self._width = len(header)
        self._marks: dict[int, str | None] = {}
        self.rows = self._data_rows(grid.rows[at + 1 :], header)

    def _data_rows(self, rows: list[tuple[int, Row]], header: Row) -> list[tuple[int, Row]]:
        kept: list[tuple[int, Row]] = []
        self._usual_width = Counter(len(row) for _, row in rows if row).most_common(1)
        for number, row in rows:
            row = row + [""] * (self._width - len(row))
            filled = [row[place] for place in self.headers if row[place] != ""]
            if filled and row != header and not self._is_remark(filled):
                kept.append((number, row))
        if kept and self._is_units(kept[0][1]):
            self.leave_out(kept.pop(0)[0])
        while kept and self._is_footer(*kept[-1], kept[-2][0] if len(kept) > 1 else 0):
            self.leave_out(kept.pop()[0])
        return kept

    @staticmethod
    def _is_remark(filled: Row) -> bool:
        if not isinstance(first := filled[0], str) or not _NOTE.match(first):
            return False
        return len(filled) == 1 or ":" in first or first[1:2] == " "

    def _is_units(self, row: Row) -> bool:
        filled = [as_text(row[place]) for place in self.headers if row[place] != ""]
        return all(_UNIT.fullmatch(cell) for cell in filled) and (len(filled) > 1 or row[0] == "")

    def _is_footer(self, number: int, row: Row, previous: int) -> bool:
        filled = [as_text(row[place]) for place in self.headers if row[place] != ""]
        words = len(filled[0].split())
        set_apart = previous and number > previous + 1
        sentence = ":" in filled[0] or words >= (3 if set_apart else 6)
        return is_total(filled[0]) or (len(filled) == 1 and len(self.headers) > 1 and sentence)

    def leave_out(self, number: int) -> None:
        self.notes.append(f"{self.place}, row {number} was taken as a note or total, not as data.")

    def column(self, name: str) -> int | None:
        """The place of the column that goes by this name's synonyms, if there is one."""
        keys = {column_key(synonym) for synonym in (name, *self._synonyms.get(name, ()))}
        found = [place for place, header in self.headers.items() if column_key(header) in keys]
        if len(found) > 1:
            headers = " and ".join(f"'{self.headers[place]}'" for place in found)
            raise InputError(
                f"{self.place}, row {self._header_row}: the columns {headers} both mean {name}. "
                "Rename or remove one."
            )
        return found[0] if found else None

    def where(self, number: int, column: int) -> str:
        return f"{self.place}, row {number}, column '{self.headers[column]}'"

    def number(self, number: int, row: Row, column: int) -> float | None:
        if column not in self._marks:
            self._marks[column] = self._dialect.decimal or self._settle_mark(column)
        try:
            return parse_number(row[column], self._mark_for(row[column], self._marks[column]))
        except ValueError as error:
            raise InputError(f"{self.where(number, column)}: {error}") from None

    @staticmethod
    def _mark_for(cell: Cell, mark: str | None) -> str | None:
        # With no evidence, 1.234 is a plain decimal, but 1,234 stays open.
        if mark == "plain":
            return None if "," in str(cell) else "."
        return mark

    def _settle_mark(self, column: int) -> str | None:
        cells = [row[column] for _, row in self.rows]
        shown = marks_shown(cells) or self._marks_in_file
        delimiter = self._grid.delimiter
        if shown == {","} and delimiter == "," and "." in "".join(map(as_text, cells)):
            return None if not any("." in str(c) and "," in str(c) for c in cells) else ","
        if shown:
            return next(iter(shown)) if len(shown) == 1 else None
        return (
            "plain" if delimiter == "," or not (delimiter == ";" or looks_grouped(cells)) else None
        )

    @cached_property
    def _marks_in_file(self) -> set[str]:
        return marks_shown({row[place] for _, row in self.rows for place in self.headers})

    def year(self, number: int, row: Row, column: int) -> int | None:
        try:
            return parse_year(row[column])
        except ValueError as error:
            raise InputError(f"{self.where(number, column)}: {error}") from None

    def check_width(self, number: int, row: Row) -> None:
        """Refuse a row in which an unquoted comma seems to have split a number in two."""
        if self._grid.delimiter != "," or len(row) <= self._width:
            return
        cells = list(map(as_text, row))
        spilt = re.fullmatch(r"\d+,\d+(\.\d+)?", ",".join(cells[self._width - 1 : self._width + 1]))
        shifted = len(row) > self._usual_width[0][0] and any(cells[self._width - 1 :])
        grouped = re.search(r"(^|,)\d{1,3},\d{3}(\.\d+)?(,|$)", ",".join(cells[: self._width + 1]))
        stray_text = any(char.isalpha() for char in cells[-1]) and not is_missing(cells[-1])
        if spilt or (shifted and grouped and not stray_text):
            raise InputError(
                f"{self.place}, row {number} has more cells than the header, so a comma may have "
                "split a number. Put such numbers in quotes, or give the extra column a name."
            )

    def values(self, number: int, row: Row, columns: Collection[int]) -> dict[int, float | str]:
        """Filled cells as numbers where they are, and else as text, with the cause if unclear."""
        found: dict[int, float | str] = {}
        for column in columns:
            try:
                if (value := self.number(number, row, column)) is not None:
                    found[column] = value
            except InputError as error:
                text = as_text(row[column])
                found[column] = str(error) if re.fullmatch(r"[\d.,]+", text) else text
        return found


def read_tables(path: str | PathLike[str], synonyms: Synonyms, dialect: Dialect) -> list[Table]:
    """A table for each sheet of the file that has a header with any of these columns."""
    known = {column_key(word) for name, others in synonyms.items() for word in (name, *others)}

    def score(row: Row) -> int:
        named = [column_key(cell) for cell in row[:1000] if isinstance(cell, str) and cell]
        return len(known.intersection(named)) if sum(cell != "" for cell in row) > 1 else 0

    tables = []
    for grid in read_grids(Path(path), score, dialect.encoding):
        scores = [score(row) for _, row in grid.rows[:HEADER_ROWS]]
        if not any(scores) and not grid.sheet:
            # A list of names has a header of one cell, which elsewhere would be a title.
            scores = [len(row) == 1 and score([*row, "?"]) for _, row in grid.rows[:1]]
        if any(scores):
            tables.append(Table(grid, scores.index(max(scores)), synonyms, dialect))
    if not tables:
        raise InputError(
            f"{path} has no header row that can be recognised. It needs columns "
            f"with names such as {', '.join(list(synonyms)[:4])}."
        )
    return tables
