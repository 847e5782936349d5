"""Find the tables in a file, by the row that has the most headers that we know."""

from collections.abc import Mapping, Sequence
from functools import cache
from os import PathLike
from pathlib import Path

from msykit._core.errors import InputError
from msykit._core.reading import Reading
from msykit._core.stock import column_key
from msykit._reading.cells.frames import Frame
from msykit._reading.cells.grid import HEADER_ROWS, Grid, Row, read_grids
from msykit._reading.tables import units
from msykit._reading.tables.dialect import Dialect
from msykit._reading.tables.heading import LONGEST_HEADER, years_across
from msykit._reading.tables.lists import as_one_column, under_heading
from msykit._reading.tables.table import Table

Synonyms = Mapping[str, Sequence[str]]

_ROWS_OF_A_TITLE = 4


def read_tables(
    path: str | PathLike[str] | Frame,
    synonyms: Synonyms,
    dialect: Dialect,
    list_of: str | None = None,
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
        if len(text) >= LONGEST_HEADER or not any(char.isalpha() or char == "∞" for char in text):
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
    grids = read_grids(path if isinstance(path, Frame) else Path(path), score, dialect.encoding)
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
