"""Find the tables in a file of lengths. LBSPR's files may have no header at all."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from pathlib import Path

from msykit._core.errors import InputError
from msykit._core.inputs.frames import Frame
from msykit._core.inputs.reading import Reading
from msykit._core.inputs.stock import column_key
from msykit._core.remarks import Option
from msykit._reading.cells.grid import HEADER_ROWS, Grid, Row, as_text, place_of, read_grids
from msykit._reading.cells.numbers import is_missing, looks_like_a_number
from msykit._reading.studies.lengths import words
from msykit._reading.tables import units
from msykit._reading.tables.dialect import Dialect
from msykit._reading.tables.finding import own_section
from msykit._reading.tables.headers import Header, Role, Sureness, meaning_of
from msykit._reading.tables.heading import likely_header
from msykit._reading.tables.table import Table

SHEET_NAMES = {"lengths", "length", "lf", "lengthfrequency", "lengthfrequencies", "lengthdata"}
_OF_SERIES = (Role.CATCH, Role.TOTAL_CATCH, Role.INDEX)
_WIDEST = 1000
# A short header such as "FL" could be a stock's name.
_PLAINLY_A_LENGTH = re.compile(
    r"length|midpoint|talla|taille|longueur|comprimento|[cm]m\b", re.IGNORECASE
)


def read_length_tables(source: Path | Frame, dialect: Dialect) -> tuple[list[Table], list[Reading]]:
    """A table for each sheet that holds lengths, and the readings of the other sheets."""
    typed = set(map(column_key, chain.from_iterable(dialect.columns.values())))
    score = partial(_score, typed, dialect)
    grids = list(filter(_has_cells, read_grids(source, score, dialect.encoding)))
    grids = [own_section(grid, dialect) for grid in grids]
    chosen = [grid for grid in grids if column_key(grid.sheet) in SHEET_NAMES]
    if not chosen and len(grids) > 1:
        chosen = [grid for grid in grids if _has_a_header_of_lengths(grid, typed, dialect)]
    if not grids or (len(grids) > 1 and not chosen):
        raise InputError(
            "{place} has no sheet of lengths. "
            "Name the sheet 'lengths', or name their column with {fix}.",
            code="no-sheet-of-lengths",
            place=place_of(source),
            fix=Option("columns", key="length"),
        )
    chosen = chosen or grids
    places = {grid.place for grid in chosen}
    others = [Reading(grid.place) for grid in grids if grid.place not in places]
    return [_table(_rejoined(grid, dialect), score, dialect) for grid in chosen], others


def _has_cells(grid: Grid) -> bool:
    return any(any(row) for _, row in grid.rows)


def _has_a_header_of_lengths(grid: Grid, typed: set[str], dialect: Dialect) -> bool:
    return any(_is_of_lengths(row, typed) or dialect.format_of(row) for row in _head(grid))


def _head(grid: Grid) -> list[Row]:
    return [row[:_WIDEST] for _, row in grid.rows[:HEADER_ROWS]]


def _texts(row: Row) -> list[str]:
    return [as_text(cell) for cell in row if cell != ""]


def _score(typed: set[str], dialect: Dialect, row: Row) -> int:
    """How many of a row's cells are headers that we know, or that the user named."""
    row = row[:_WIDEST]
    known = sum(bool(words.role_of(text)) or column_key(text) in typed for text in _texts(row))
    return known + len(words.year_columns(row)) + (2 if dialect.format_of(row) else 0)


def _is_of_lengths(row: Row, typed: set[str]) -> bool:
    texts = _texts(row)
    if texts and len(texts) == len(words.year_columns(row)):
        return True
    return any(words.role_of(text) == "length" or column_key(text) in typed for text in texts)


def _is_numbers(row: Row) -> bool:
    texts = [text for text in _texts(row) if not is_missing(text)]
    return 2 * sum(map(looks_like_a_number, texts)) > len(texts)


def _table(grid: Grid, score: Callable[[Row], int], dialect: Dialect) -> Table:
    """A sheet as a table, under the row that is most like a header.

    If no header is known, it is the last full row above the numbers. If there is no such row, the
    columns are headed with their numbers.
    """
    head = _head(grid)
    start = next((at for at, row in enumerate(head) if _is_numbers(row)), len(head))
    ratings = [(score(row), len(_texts(row))) for row in head]
    # Below the first numbers, one year by itself may be a length in mm, and is no header.
    for at in range(start + 1, len(head)):
        if ratings[at][0] == 1 and words.year_columns(head[at]):
            ratings[at] = 0, 0
    if max(ratings)[0]:
        return _under_title(grid, ratings.index(max(ratings)), dialect)
    if start == len(head):
        raise InputError(grid.place + " has no numbers, so it holds no lengths.")
    above = [at for at in range(start) if len(_texts(head[at])) >= len(_texts(head[start]))]
    header_at = above[-1] if above else likely_header(grid)
    if header_at is not None:
        return _under_title(grid, header_at, dialect)
    width = max(len(row) for _, row in grid.rows[start:])
    header: Row = [f"column {place + 1}" for place in range(width)]
    rows = [*grid.rows[:start], (0, header), *grid.rows[start:]]
    return _under_title(replace(grid, rows=rows), start, dialect)


def _under_title(grid: Grid, at: int, dialect: Dialect) -> Table:
    """A unit in the title counts as if it stood under the header of the lengths."""
    table = Table(grid, at, dialect)
    stated = set(re.findall(r"\b(mm|cm)\b", table.title))
    if len(stated) == 1:
        [unit] = stated
        for place, header in table.headers.items():
            if not (table.units_below.get(place) or units.centimetres(words.stated_unit(header))):
                table.units_below[place] = unit
        table.reading.note(f"its title says '{unit}', which was taken as the unit of length.")
    return table


def has_header(table: Table) -> bool:
    return not all(re.fullmatch(r"column \d+", header) for header in table.headers.values())


def _rejoined(grid: Grid, dialect: Dialect) -> Grid:
    """In a file of one column, a decimal comma looks like a delimiter. Join what it has split."""
    if not _is_split_at_decimal_commas(grid, dialect):
        return grid
    joined: list[tuple[int, Row]] = [(number, [",".join(_texts(row))]) for number, row in grid.rows]
    note = f"{grid.note} it was read as one column, with decimal commas.".strip()
    return replace(grid, rows=joined, delimiter=";", note=note)


def _is_split_at_decimal_commas(grid: Grid, dialect: Dialect) -> bool:
    """Whether two columns of whole numbers are really the two halves of each length."""
    rows = [row for _, row in grid.rows[:_WIDEST] if any(row)]
    pairs = [_texts(row) for row in rows if len(row) == 2]
    if grid.delimiter != "," or not pairs or max(map(len, rows)) > 2:
        return False
    if not all(len(pair) == 2 and "".join(pair).isdecimal() for pair in pairs):
        return False
    first_column_rises = all(int(one[0]) < int(later[0]) for one, later in pairwise(pairs))
    if first_column_rises or (len(rows[0]) == 2 and words.year_columns(rows[0])):
        return False
    has_one_header = len(rows[0]) == 1 and not _is_numbers(rows[0])
    has_one_decimal = all(len(pair[1]) == 1 for pair in pairs)
    return has_one_header or dialect.decimal == "," or has_one_decimal


def holds_lengths(table: Table) -> bool:
    """Whether a table that was given as the catch holds lengths, and neither catch nor an index."""
    roles = {place: words.role_of(header) for place, header in table.headers.items()}
    roles |= table.named_by_user(words.SYNONYMS)
    of_length = [table.headers[place] for place, role in roles.items() if role == "length"]
    is_named = table.named_by_user(["length"]) or any(map(_PLAINLY_A_LENGTH.search, of_length))
    if not is_named or table.named_by_user(["catch", "index"]):
        return False
    if any(_names_a_series(table.headers[place]) for place, role in roles.items() if not role):
        return False
    if "numbers" in roles.values() or words.year_columns(list(table.headers.values())):
        return True
    if len(roles) == 1:
        return True
    year_places = [place for place, role in roles.items() if role == "year"]
    if not year_places:
        return False
    years = table.first_texts(year_places[0])
    return len(set(years)) < len(years)


def _names_a_series(header: str) -> bool:
    meaning = meaning_of(Header.parse(header))
    return meaning.role in _OF_SERIES and meaning.sureness < Sureness.DOUBTFUL
