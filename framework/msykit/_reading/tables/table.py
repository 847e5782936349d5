"""A table: the rows under a header, without what is not data, and the numbers in its cells."""

import copy
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import filterfalse, islice
from typing import Any, Self

from msykit._core import remarks
from msykit._core.errors import InputError, name_years
from msykit._core.inputs.limits import MAX_COLUMNS
from msykit._core.inputs.reading import ColumnUse, Reading, listed, not_used
from msykit._core.inputs.stock import column_key
from msykit._core.options.files import Labels, Unit
from msykit._core.remarks import Option, Remark, placed
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Cell, Grid, Percent, Row, as_text, check_size, unreadable
from msykit._reading.tables.dialect import UNUSED, Dialect, as_named
from msykit._reading.tables.heading import is_units, read_heading
from msykit._reading.tables.rows import (
    START_OF_A_REMARK,
    fill_labels_merged_down,
    is_one_short,
    is_remark,
    is_sentence,
    numbers_in,
)

Rows = list[tuple[int, Row]]

_MOST_NOTES = 20
_ROWS_OF_A_TRIAL = 2000
_CELLS_LOOKED_AT = 200
_ONE_PERCENT = {"share": 0.01, "percent": 1.0}
# Stands in for a column's decimal mark where nothing in the file shows one.
_NO_EVIDENCE = "no evidence"
_TOTAL = re.compile(
    r"(grand |sub-?)?totals?( \w+| ?[-–(].*)?:?"
    r"|(sum|suma|soma|somme|totale?s?|totaux|mean|average):?",
    re.IGNORECASE,
)
_BY_NUMBER = re.compile(r"(?:(.*) \()?column (\d{1,5})\)?", re.IGNORECASE)


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


class UnnamedRoleError(InputError):
    """No one column has a role. `problem` says so, and `likeliest` are the places to try."""

    def __init__(self, problem: str, role: str, likeliest: Iterable[int]) -> None:
        self.problem, self.role, self.likeliest = problem, role, list(likeliest)
        super().__init__(
            "{problem} Name it with {fix}.", problem=problem, fix=Option("columns", key=role)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


class Table:
    """The rows under a header. `reading` is the record of what became of each part of it.

    `in_full` has each header with the words of its group, and `footers` the rows that were taken
    off the end. `unused` names the columns that the user left out, which `headers` then lacks.
    `format` is the one that knows its header, if any does.
    """

    # A format's own table states these.
    is_tidied = False
    length_unit: Unit | None = None
    length_labels: Labels | None = None
    # In a trial, a column that is named is tested as strictly as a guess.
    is_trial = False

    def __init__(self, grid: Grid, at: int, dialect: Dialect) -> None:
        """Read the table whose header is at the index `at` among the grid's rows."""
        self.place = grid.place
        self.sheet = grid.sheet
        self.dialect = dialect
        self.reading = Reading(grid.place)
        self._delimiter = grid.delimiter
        if grid.note:
            self.reading.note(grid.note)
        if grid.is_hidden:
            self.reading.warn(
                "this sheet is hidden in its workbook. If it is out of use, delete it."
            )

        self.format = dialect.format_of(grid.rows[at][1])
        if is_one_short(grid, at):
            self.reading.note("its header is one cell short, as R writes it. It was moved right.")
            number, names = grid.rows[at]
            grid = replace(
                grid, rows=[*grid.rows[:at], (number, ["", *names]), *grid.rows[at + 1 :]]
            )
        heading = read_heading(grid, at, is_whole=self.format is not None)
        self.header_row, header = grid.rows[at]
        self.headers = dict(heading.headers)
        self.in_full = heading.in_full
        self._lower = heading.lower
        below = grid.rows[heading.bottom + 1 :]
        self._head_unnamed_columns(below)
        fill_labels_merged_down(grid, grid.rows[heading.bottom][0])
        self.units_below: dict[int, str] = {}
        self.footers: Rows = []
        self.unused: dict[int, str] = {}
        # Those columns' headers as the user typed them, which must not find another one later.
        self._typed_as_unused: set[str] = set()
        self._width = max(len(header), max(self.headers) + 1)
        self._marks: dict[int, str | None] = {}
        self._check_limits(grid)
        self._tell_of_rows_above(grid.rows[: heading.top])
        self.title = " ".join(as_text(x) for _, row in grid.rows[: heading.top] for x in row if x)
        if heading.bottom > heading.top:
            first, second = grid.rows[heading.top][0], grid.rows[heading.bottom][0]
            self.reading.note(f"rows {first} and {second} were read together as the header.")
        # This comes before `_data_rows`, which pads the short rows.
        widths = Counter(len(row) for _, row in below if row)
        self._usual_width = max(widths, key=widths.__getitem__, default=0)
        self.rows = self._data_rows(below, header)
        # Rows that the user leaves out still show how the file writes its numbers.
        self._all_rows = self.rows

    def _check_limits(self, grid: Grid) -> None:
        try:
            if len(self.headers) > MAX_COLUMNS:
                raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns.")
            filled_rows = sum(1 for _, row in grid.rows if any(row))
            check_size((max(self.headers) + 1) * filled_rows)
        except InputError as error:
            raise unreadable(self.place, str(error)) from None

    def _head_unnamed_columns(self, rows: Rows) -> None:
        """Give a header to each column without one that the user named, as in "column 4".

        A first column of years gets one too.
        """
        firsts = [as_text(row[0]) for _, row in rows[:_CELLS_LOOKED_AT] if row and row[0] != ""]
        if 0 not in self.headers and numbers.are_years(firsts):
            self.name_column(0)
        typed = list(self.dialect.only)
        for headers in self.dialect.columns.values():
            typed.extend(headers)
        for header in typed:
            found = _BY_NUMBER.fullmatch(header)
            if not found:
                continue
            place = int(found[2]) - 1
            is_filled = any(0 <= place < len(row) and row[place] != "" for _, row in rows)
            if is_filled and place not in self.headers:
                self.name_column(place)

    def name_column(self, place: int) -> None:
        """Head a column with its number, if it has no header."""
        self.headers = dict(sorted({place: f"column {place + 1}", **self.headers}.items()))
        for cached in ("names", "by_key"):
            vars(self).pop(cached, None)

    def drop_unused_columns(self) -> None:
        """Forget the columns that the user called unused. The others keep their names."""
        typed = set(self.dialect.columns.get(UNUSED, ())) - self._typed_as_unused
        places: set[int] = set()
        for header in typed:
            places.update(self.headed(header))
        if not places:
            return
        self._typed_as_unused |= set(filter(self.headed, typed))
        if len(places) == len(self.headers):
            raise InputError(placed(self.place, "every column is left out. Keep at least one."))
        self.unused |= {place: self.names[place] for place in sorted(places)}
        self.reading.note(f"columns left out, as you asked: {listed(list(self.unused.values()))}.")
        self.names = self._without_unused(self.names)
        self.headers = self._without_unused(self.headers)
        self.in_full = self._without_unused(self.in_full)
        self._lower = self._without_unused(self._lower)
        vars(self).pop("by_key", None)

    def _without_unused(self, texts: Mapping[int, str]) -> dict[int, str]:
        return {place: text for place, text in texts.items() if place not in self.unused}

    def record_columns(self, uses: Iterable[ColumnUse]) -> None:
        """Write down what became of each column. Those that the user left out come last."""
        left_out = [ColumnUse(name, UNUSED, "", not_used()) for name in self.unused.values()]
        self.reading.columns = [*uses, *left_out]

    def _tell_of_rows_above(self, rows: Rows) -> None:
        self._leave_out("above the header", [number for number, row in rows if any(row)])
        if like_data := [number for number, row in rows if numbers_in(row) > 1]:
            self.reading.note(
                f"the numbers in row {name_years(like_data)} stand above the header, "
                "and were not used."
            )

    def _data_rows(self, rows: Rows, header: Row) -> Rows:
        """The rows that are data. The reading records why each of the others was set aside."""
        kept = self._without_remarks_or_repeats(rows, header)
        self._take_off_units(kept)
        self._take_off_footers(kept)
        return kept

    def _without_remarks_or_repeats(self, rows: Rows, header: Row) -> Rows:
        """The filled rows, padded to the header's width, less remarks and repeats of the header.

        It also reports cells that have no header, so that a long file is gone through only once.
        """
        kept = []
        remarks = []
        repeats = []
        unnamed: dict[int, list[Cell]] = {}
        leftmost = min(self.headers)
        named = max(self.headers) + 1
        gaps = [place for place in range(named) if place not in self.headers]
        for number, row in rows:
            if row.count("") == len(row):
                continue
            row += [""] * (named - len(row))
            if gaps or any(row[named:]):
                for place in (*gaps, *range(named, len(row))):
                    if row[place] != "":
                        unnamed.setdefault(place, []).append(row[place])
            first = row[leftmost] or self._first_filled(row)
            if row[:named] == header[:named]:
                repeats.append(number)
            elif (
                isinstance(first, str)
                and START_OF_A_REMARK.match(first)
                and is_remark(first, self._filled(row))
            ):
                remarks.append(number)
                if sum(cell != "" for cell in row) > 1:
                    self.set_aside(number)
            elif first is not None:
                kept.append((number, row))
        self._leave_out("as a remark", remarks)
        self._leave_out("as a repeat of the header", repeats)
        self._tell_of_unnamed(unnamed, len(kept))
        return kept

    def _take_off_units(self, rows: Rows) -> None:
        """Move a first row of units out of `rows`, and into `units_below`."""
        if not rows:
            return
        number, row = rows[0]
        if is_units(self._filled(row), starts_empty=row[0] == ""):
            del rows[0]
            self.units_below = {place: as_text(row[place]).strip("()[]") for place in self.headers}
            self._leave_out("as the units", [number])

    def _take_off_footers(self, rows: Rows) -> None:
        """Move the totals and notes at the end out of `rows`, and into `footers`."""
        while rows and self._ends_in_a_footer(rows):
            number, row = rows.pop()
            self.footers.insert(0, (number, row))
            self.set_aside(number)

    def _ends_in_a_footer(self, rows: Rows) -> bool:
        """Whether the last row is a total, or a sentence alone in a table of several columns."""
        number, row = rows[-1]
        filled = self._filled(row)
        if is_total(filled[0]):
            return True
        if len(filled) > 1 or len(self.headers) == 1:
            return False
        is_set_apart = len(rows) > 1 and number > rows[-2][0] + 1
        return is_sentence(filled[0], is_set_apart)

    def _tell_of_unnamed(self, columns: dict[int, list[Cell]], rows: int) -> None:
        """Report columns with no header. Their numbers may be data, unless they count the rows."""
        full = []
        sparse = []
        others = []
        for place, cells in sorted(columns.items()):
            texts = set(map(as_text, cells))
            count = numbers_in(cells)
            counts_rows = len(texts) == len(cells) and all(map(str.isdecimal, texts))
            if not count or (counts_rows and place < min(self.headers)):
                others.append(str(place + 1))
            elif 2 * count >= rows:
                full.append(f"column {place + 1}")
            else:
                sparse.append(f"column {place + 1}")
        if others:
            self.reading.left_out.append(f"Columns with no header: {listed(others, '')}.")
        for names, tell in ((full, self.reading.warn), (sparse, self.reading.note)):
            if names:
                tell(
                    "the numbers in {names} have no header, and were not used. "
                    "Give them one, or use {fix}.",
                    code="no-header",
                    fix=Option("columns", names[0]),
                    names=listed(names),
                )

    def trial_copy(self, **named: str) -> Self:
        """A copy on which to try some more `named` columns, with no trace in this one's record."""
        trial = copy.copy(self)
        trial.reading = Reading(self.place)
        trial.rows = list(self.rows)
        if named:
            columns = {**self.dialect.columns, **as_named(named)}
            trial.dialect, trial.is_trial = replace(self.dialect, columns=columns), True
            trial.rows = trial.rows[:_ROWS_OF_A_TRIAL]
        return trial

    def _leave_out(self, why: str, rows: list[int]) -> None:
        if len(rows) == 1:
            self.reading.left_out.append(f"Row {rows[0]} was set aside {why}.")
        elif rows:
            self.reading.left_out.append(f"Rows {name_years(rows)[:200]} were set aside {why}.")

    def _filled(self, row: Row) -> list[str]:
        return [as_text(row[place]) for place in self.headers if row[place] != ""]

    def _first_filled(self, row: Row) -> Cell | None:
        return next((row[place] for place in self.headers if row[place] != ""), None)

    def set_aside(self, number: int) -> None:
        """Record that a row which might have been data was not taken as such."""
        if len(self.reading.notes) < _MOST_NOTES:
            self.reading.note(f"{self.row_name(number)} was taken as a note or total, not as data.")
        else:
            self.reading.note("more rows were taken as notes or totals.")

    @cached_property
    def names(self) -> dict[int, str]:
        """Each column's name as it is printed. It is unique, and `headed` accepts it."""
        counts = Counter(self.headers.values())
        names = dict(self.headers)
        for place, header in self.headers.items():
            if counts[header] > 1:
                names[place] = f"{header} (column {place + 1})"
        return names

    @cached_property
    def by_key(self) -> dict[str, list[int]]:
        """The columns by their headers' keys. A header of two rows also has the key of both."""
        places: dict[str, list[int]] = {}
        for place, header in self.headers.items():
            for key in {column_key(header), column_key(self.in_full.get(place, header))}:
                places.setdefault(key, []).append(place)
        return places

    def find(self, *names: str) -> list[int]:
        """The columns that have any of these names, in the order of the names."""
        places: list[int] = []
        for key in dict.fromkeys(map(column_key, names)):
            places.extend(self.by_key.get(key, ()))
        return places

    def headed(self, header: str) -> list[int]:
        """The columns that a user means by a header.

        It is matched as typed, then in any case, then as a column's number, and last by its key.
        """
        typed = " ".join(header.split())
        for same in (str, str.casefold):
            for texts in (self.names, self.headers, self.in_full, self._lower):
                if found := [place for place, text in texts.items() if same(text) == same(typed)]:
                    return found
        if numbered := _BY_NUMBER.fullmatch(typed):
            place = int(numbered[2]) - 1
            allowed = list(self.headers)
            if numbered[1]:
                allowed = self.headed(numbered[1])
            if place in allowed:
                return [place]
            return []
        return self.find(typed)

    def had(self, header: str) -> bool:
        """Whether the file has such a column, even if the user has left it out."""
        left_out = {column_key(name) for name in self.unused.values()}
        was_dropped = header in self._typed_as_unused or column_key(header) in left_out
        return was_dropped or bool(self.headed(header))

    def named_by_user(self, roles: Collection[str]) -> dict[int, str]:
        """The columns to which the user gave one of these roles, each with its role."""
        named = {}
        for role in roles:
            for header in self.dialect.columns.get(role, ()):
                for place in self.headed(header):
                    named[place] = role
        return named

    def lacks(self, role: str, detail: str) -> InputError:
        """The refusal of a table that has no column for a role."""
        text = "{place} has no column '{role}', {detail}."
        problem = Remark(text, code="no-column", place=self.place, role=role, detail=detail)
        taken = self.named_by_user(self.dialect.columns)
        return UnnamedRoleError(problem, role, (one for one in self.headers if one not in taken))

    def why_named(self, place: int) -> str:
        return "You named it."

    def file_row(self, number: int) -> int:
        """The number that a row has in the file."""
        return number

    def row_name(self, number: int) -> str:
        return f"row {self.file_row(number)}"

    def where(self, number: int, column: int) -> remarks.Cell:
        return self.place.at(number, self.names[column])

    def number(
        self, number: int, cell: Cell, column: int, unit: str | None = None, factor: float = 1.0
    ) -> float | None:
        """A cell's value times `factor`. One shown as a percentage is put in the `unit` instead."""
        if isinstance(cell, Percent):
            if unit == "percent":
                return round(100 * cell, 12)
            return float(cell)
        if isinstance(cell, str) and cell.endswith("%") and unit in _ONE_PERCENT:
            cell = cell[:-1].strip() or cell
            factor = _ONE_PERCENT[unit]
        try:
            value = numbers.parse_number(cell, self.mark_for(cell, column))
        except ValueError as error:
            raise InputError(placed(self.where(number, column), str(error))) from None
        if value is None or factor == 1:
            return value
        return float(f"{value * factor:.14g}")

    def holds_numbers(self, place: int) -> bool:
        """Whether a column is empty, or has numbers at all."""
        filled = self.first_texts(place)
        return not filled or any(map(numbers.looks_like_a_number, filled))

    def first_texts(self, place: int) -> list[str]:
        """A column's first filled cells, which are enough to tell what it holds."""
        cells = (as_text(row[place]) for _, row in self.rows)
        return list(islice(filterfalse(numbers.is_missing, cells), _CELLS_LOOKED_AT))

    def mark_for(self, cell: Cell, column: int) -> str | None:
        """The decimal mark for a cell such as 1,234. None if it is unknown, or not needed."""
        if not numbers.is_ambiguous(cell):
            return None
        if column not in self._marks:
            self._marks[column] = self.dialect.decimal or self._infer_mark(column)
        if self._marks[column] != _NO_EVIDENCE:
            return self._marks[column]
        # With no evidence, 1.234 is a plain decimal, but 1,234 stays open.
        if "," in str(cell):
            return None
        return "."

    def _infer_mark(self, column: int) -> str | None:
        """The decimal mark that a column shows, or else the rest of the file. None if in doubt."""
        cells = {numbers.split_flag(row[column])[0] for _, row in self._all_rows}
        with_a_point = {cell for cell in cells if "." in as_text(cell)}
        in_column = numbers.marks_shown(cells)
        shown = in_column or self._marks_in_file
        if shown == {","} and self._delimiter == "," and with_a_point:
            if any("," in str(cell) for cell in with_a_point):
                return ","
            return None
        if not in_column and shown != {","} and with_a_point and numbers.looks_grouped(cells):
            return None
        if len(shown) == 1:
            return next(iter(shown))
        if shown or self._delimiter == ";":
            return None
        return _NO_EVIDENCE

    @cached_property
    def _marks_in_file(self) -> set[str]:
        cells: set[Cell] = set()
        for _, row in self._all_rows:
            for place in self.headers:
                cells.add(row[place])
        return numbers.marks_shown(cells)

    def year(self, number: int, cell: Cell, column: int) -> int | None:
        try:
            return numbers.parse_year(cell)
        except ValueError as error:
            raise InputError(placed(self.where(number, column), str(error))) from None

    def check_width(self, number: int, row: Row) -> None:
        """Refuse a row in which an unquoted comma seems to have split a number in two."""
        if self._delimiter != "," or len(row) <= self._width:
            return
        cells = list(map(as_text, row))
        spilt = re.fullmatch(r"\d+,\d+(\.\d+)?", ",".join(cells[self._width - 1 : self._width + 1]))
        shifted = len(row) > self._usual_width and any(cells[self._width - 1 :])
        grouped = re.search(r"(^|,)\d{1,3},\d{3}(\.\d+)?(,|$)", ",".join(cells[: self._width + 1]))
        stray_text = any(char.isalpha() for char in cells[-1]) and not numbers.is_missing(cells[-1])
        if spilt or (shifted and grouped and not stray_text):
            raise InputError(
                self.place.at(number) + " has more cells than the header, "
                "so a comma may have split a number. "
                "Put such numbers in quotes, or give the extra column a name."
            )
