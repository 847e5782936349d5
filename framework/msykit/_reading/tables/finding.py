"""Find the tables in a file, by the row that has the most headers that we know."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from msykit._core.errors import InputError
from msykit._core.inputs.frames import Frame, is_frame
from msykit._core.inputs.reading import Reading, listed
from msykit._core.inputs.stock import column_key
from msykit._core.remarks import Cell, Option
from msykit._reading.cells.grid import HEADER_ROWS, Grid, Row, frame_grid, place_of, read_grids
from msykit._reading.tables import units
from msykit._reading.tables.columns import OF_FLEETS_OR_MEASURES
from msykit._reading.tables.dialect import Dialect
from msykit._reading.tables.formats import formats_in
from msykit._reading.tables.heading import LONGEST_HEADER, likely_header
from msykit._reading.tables.lists import as_one_column, headings_of_a_wide_list, under_headings
from msykit._reading.tables.rows import numbers_in
from msykit._reading.tables.table import Table

Synonyms = Mapping[str, Sequence[str]]
_Score = Callable[[Row], int]

_ROWS_OF_A_TITLE = 4


class UnknownSheet(Reading):
    """The reading of a sheet that has no known header. Its `rows` may still tell what it is."""

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid.place)
        self.rows = grid.rows


def read_tables(
    path: str | PathLike[str] | Frame,
    synonyms: Synonyms,
    dialect: Dialect,
    list_of: str | None = None,
) -> tuple[list[Table], list[Reading]]:
    """A table for each sheet that has a header with any of these columns, and the other sheets.

    Where no sheet has one, the first column of a list of words is taken as the column `list_of`.
    """
    score = header_score(synonyms, dialect)
    source = path if isinstance(path, Frame) else Path(path)
    grids = read_grids(source, score, dialect.encoding)
    return tables_in(place_of(path), grids, synonyms, dialect, list_of)


def tables_of(
    source: Any, synonyms: Synonyms, dialect: Dialect, list_of: str | None = None
) -> tuple[list[Table], list[Reading]]:
    """As `read_tables`, for a path or a DataFrame."""
    if not is_frame(source):
        return read_tables(source, synonyms, dialect, list_of)
    if not len(getattr(source, "columns", ())):
        raise InputError("The table has no columns.")
    return [Table(frame_grid(source, "The table"), 0, dialect)], []


def tables_in(
    place: Cell,
    grids: Sequence[Grid],
    synonyms: Synonyms,
    dialect: Dialect,
    list_of: str | None = None,
) -> tuple[list[Table], list[Reading]]:
    """As `read_tables`, for the sheets of one file."""
    score = header_score(synonyms, dialect)
    tables = []
    others: list[Reading] = []
    for grid in (own_section(one, dialect) for one in grids):
        scores = [score(row) for _, row in grid.rows[:HEADER_ROWS]]
        if any(scores):
            tables.append(Table(grid, scores.index(max(scores)), dialect))
        elif _starts_with_a_lone_header(grid, score):
            if listing := _as_list(grid, list_of, score, dialect):
                return [listing], []
            tables.append(Table(grid, 0, dialect))
        elif any(any(row) for _, row in grid.rows):
            unused = UnknownSheet(grid)
            unused.note("it was not used, because it has no table that msykit can recognise.")
            others.append(unused)
    if list_of and any(map(is_about_fishing, tables)):
        # The list itself may be a sheet of one column, beside them.
        for grid in grids:
            if _is_headed_as_a_list(grid, score) and (
                one := _as_list(grid, list_of, score, dialect)
            ):
                return [one, *tables], [other for other in others if other.place != one.place]
    if tables:
        return tables, others
    for grid in grids:
        if listing := _as_list(grid, list_of, score, dialect):
            return [listing], [reading for reading in others if reading.place != listing.place]
    names = ", ".join(list(synonyms)[:4])
    for grid in grids:
        if (at := likely_header(grid)) is None:
            continue
        table = Table(grid, at, dialect)
        if "year" in synonyms:
            # The reader of its series knows which roles it lacks, and tries each column in them.
            return [table], [reading for reading in others if reading.place != table.place]
        raise InputError(
            "{place} has no column that msykit knows, only {headers}. "
            "It needs names such as {names}. Name yours with {fix}, and so on. "
            "If its first row is data, add a header row above it.",
            code="no-header-row",
            place=table.place,
            headers=listed(list(table.names.values())),
            names=names,
            fix=Option("columns", key=list_of or next(iter(synonyms))),
        )
    raise InputError(
        "{place} has no row of headers that can be recognised. "
        "It needs columns with names such as {names}. "
        "If it has a header row, name yours with {fix}, and so on. "
        "If its first row is data, add a header row above it.",
        code="no-header-row",
        place=place,
        names=names,
        fix=Option("columns", key=list_of or next(iter(synonyms))),
    )


def own_section(grid: Grid, dialect: Dialect) -> Grid:
    """Of a file that has tables of several formats, one below another, the first that is wanted."""
    every = replace(dialect, formats=(*dialect.formats, *formats_in()))
    head = (row for _, row in grid.rows[:HEADER_ROWS])
    header = next(filter(every.format_of, head), None) if dialect.formats else None
    if header is None:
        return grid
    # Few rows need be asked: such a header begins as the first does, or has another width.
    starts = [
        at
        for at, (_, row) in enumerate(grid.rows)
        if row and (row[0] == header[0] or len(row) > len(header))
        if row is header or (row != header and not numbers_in(row) and every.format_of(row))
    ]
    wanted = [at for at in starts if dialect.format_of(grid.rows[at][1])]
    if len(starts) < 2 or not wanted:
        return grid
    rows = grid.rows[wanted[0] : next((at for at in starts if at > wanted[0]), None)]
    while len(rows[-1][1]) - rows[-1][1].count("") < 2:
        rows = rows[:-1]
    note = f"it has {len(starts)} tables. That of rows {rows[0][0]}-{rows[-1][0]} was read."
    return replace(grid, rows=rows, note=f"{grid.note} {note}".strip())


def is_about_fishing(table: Table) -> bool:
    return bool(table.find(*OF_FLEETS_OR_MEASURES))


def _is_headed_as_a_list(grid: Grid, score: _Score) -> bool:
    """Whether a sheet's name, or one of its first cells, is a header that we know."""
    column = as_one_column(grid)
    if column is None or not grid.sheet:
        return False
    rows: list[Row] = [[grid.sheet], *(row for _, row in column.rows[:_ROWS_OF_A_TITLE])]
    return any(_score_alone(row, score) for row in rows)


def header_score(synonyms: Synonyms, dialect: Dialect) -> _Score:
    """A function that rates a row as a header, by the number of known names in it."""
    known: set[str] = set()
    for name, others in synonyms.items():
        known.update(map(column_key, (name, *others, *dialect.columns.get(name, ()))))

    @cache
    def names_in(text: str) -> set[str]:
        if len(text) >= LONGEST_HEADER or not any(char.isalpha() or char == "∞" for char in text):
            return set()
        return known & {column_key(text), units.without_unit(text)[0]}

    def score(row: Row) -> int:
        if len(row) - row.count("") < 2:
            return 0
        found: set[str] = set()
        for cell in row[:1000]:
            if isinstance(cell, str):
                found |= names_in(cell)
        return len(found) + (2 if dialect.format_of(row) else 0)

    return score


def _score_alone(row: Row, score: _Score) -> int:
    """The score of a row of one cell. It is padded, since `score` takes such a row for a title."""
    return score([*row, "?"])


def _starts_with_a_lone_header(grid: Grid, score: _Score) -> bool:
    """Whether a text file starts with one known name alone, as a list of names does."""
    if grid.sheet or not grid.rows:
        return False
    _, first_row = grid.rows[0]
    return len(first_row) == 1 and _score_alone(first_row, score) > 0


def _as_list(grid: Grid, list_of: str | None, score: _Score, dialect: Dialect) -> Table | None:
    """The grid as a table of one column, if a list is allowed and the grid is one."""
    if not list_of:
        return None
    column = as_one_column(grid)
    if column is None:
        return _as_wide_list(grid, list_of, score, dialect)
    scores = [_score_alone(row, score) for _, row in column.rows[:_ROWS_OF_A_TITLE]]
    if any(scores):
        return Table(column, scores.index(max(scores)), dialect)
    return Table(under_headings(column, [list_of], list_of), 0, dialect)


def _as_wide_list(grid: Grid, list_of: str, score: _Score, dialect: Dialect) -> Table | None:
    """The grid as a table, if it is several columns of words with no header but perhaps a title."""
    if _starts_with_a_lone_header(grid, score):
        grid = replace(grid, rows=grid.rows[1:])
    # If the user has said which column it is, no other may take its name.
    heading = "" if list_of in dialect.columns else list_of
    headings = headings_of_a_wide_list(grid, heading)
    if headings is None:
        return None
    return Table(under_headings(grid, headings, list_of), 0, dialect)
