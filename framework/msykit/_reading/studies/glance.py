"""A first look at a file: its columns and their first cells, even if it cannot be used as it is."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from msykit._core.errors import InputError
from msykit._reading.cells.grid import HEADER_ROWS, Grid, Row, as_text, read_grids
from msykit._reading.cells.numbers import looks_like_a_number
from msykit._reading.studies.files import SYNONYMS, has_years, part_of
from msykit._reading.studies.lengths.finding import read_length_tables
from msykit._reading.tables.dialect import Dialect
from msykit._reading.tables.finding import read_tables
from msykit._reading.tables.formats import formats_in, tidied
from msykit._reading.tables.headers import Header, Role, meaning_of
from msykit._reading.tables.table import Table

_CELLS_SHOWN = 3
_ROWS_SEARCHED = 500


@dataclass(frozen=True)
class Glance:
    """One sheet. `cells` has what each column holds in the first rows, by its name.

    `part` is the one that it would play in a study's main file, and `roles` are what its headers
    would mean in a table of series.
    """

    place: str
    sheet: str
    cells: dict[str, list[str]]
    part: str
    roles: frozenset[Role]
    has_years: bool
    row_count: int


def glance_at(path: Path, dialect: Dialect, holds: str = "") -> list[Glance]:
    """Each sheet that has cells. A file that `holds` "lengths" or "names" may have no header."""
    tables: list[Table] = []
    if holds != "names":
        dialect = replace(dialect, formats=formats_in()).for_part(None)
    with suppress(InputError):
        if holds == "lengths":
            tables, others = read_length_tables(path, dialect)
        elif holds == "names":
            tables, others = read_tables(path, SYNONYMS, dialect, list_of="species")
        else:
            tables, others = read_tables(path, SYNONYMS, dialect)
        if not others:
            return list(map(_glance, tables))
    places = {table.place for table in tables}
    for grid in read_grids(path, _words_in, dialect.encoding):
        if grid.place in places:
            continue
        header_at = _likely_header(grid)
        if header_at is not None:
            tables.append(Table(grid, header_at, dialect))
    return list(map(_glance, tables))


def _words_in(row: Row) -> int:
    return sum(cell != "" and not looks_like_a_number(as_text(cell)) for cell in row)


def _likely_header(grid: Grid) -> int | None:
    """Where no header is known, it is the first row with the most words, if it has several."""
    counts = [_words_in(row) for _, row in grid.rows[:HEADER_ROWS]]
    widths = [len(row) - row.count("") for _, row in grid.rows[:HEADER_ROWS]]
    if max(widths, default=0) < 2:
        return None
    if max(counts):
        return counts.index(max(counts))
    return widths.index(max(widths))


def _glance(table: Table) -> Glance:
    part = part_of(table)
    cells = {name: _first_cells(table, place) for place, name in table.names.items()}
    roles = frozenset(meaning_of(Header.parse(text)).role for text in table.headers.values())
    if table.format and part != "lengths":
        # Its format may know the series under other headers.
        with suppress(InputError):
            for _, tidy in tidied(table.trial_copy(), part):
                roles |= set(map(Role, tidy.named_by_user(["catch", "index"]).values()))
    return Glance(table.place, table.sheet, cells, part, roles, has_years(table), len(table.rows))


def _first_cells(table: Table, place: int) -> list[str]:
    """Row by row, so that they can be read against the years. Some indices begin only later."""
    texts = [as_text(row[place]) for _, row in table.rows[:_ROWS_SEARCHED]]
    first = [text or "(empty)" for text in texts[:_CELLS_SHOWN]]
    if not any(texts[:_CELLS_SHOWN]) and any(texts):
        first.append(f"later {next(filter(None, texts))}")
    return first
