"""A list: names with or without a heading, and perhaps with bullets, numbers or other words."""

import re
from dataclasses import replace

from msykit._reading.cells.grid import Cell, Grid, Row, as_text
from msykit._reading.cells.numbers import looks_like_a_number

# A bullet or a number before an item, or the fence of a block of Markdown. U+F0B7 is Word's bullet.
_MARKER = re.compile(
    r"(?:[-–—*+•·▪◦‣●○■□➢\uf0b7]+|\(?\d{1,4}[.)]|\d{1,4}(?=\s|$)|\(?[a-z]\)|```\w*$)\s*"
)


def as_one_column(grid: Grid) -> Grid | None:
    """The grid with a cell in each row, or None if it is not a list.

    In a text file, a name may hold the delimiter, as in "Mola mola (Linnaeus, 1758)".
    """
    unmarked = [(number, _without_marker(row)) for number, row in grid.rows]
    rows = [(number, row) for number, row in unmarked if any(row)]
    if grid.delimiter:
        rows = [(number, _rejoined(row, grid.delimiter)) for number, row in rows]
    cells = [(number, _filled(row)) for number, row in rows]
    single = [row[0] for _, row in cells if len(row) == 1]
    if 2 * sum(map(_is_words, single)) <= len(cells):
        return None
    if not grid.delimiter and len(single) < len(cells):
        return None
    whole: list[tuple[int, Row]] = [
        (number, [f"{grid.delimiter} ".join(map(str, row))]) for number, row in cells
    ]
    return replace(grid, rows=whole, delimiter=None)


def _without_marker(row: Row) -> Row:
    """The row without the bullet or number that starts it, which may have a cell to itself."""
    filled = _filled(row)
    if not filled or not (marker := _MARKER.match(as_text(filled[0]))):
        return row
    return _filled([as_text(filled[0])[marker.end() :], *filled[1:]])


def _filled(row: Row) -> Row:
    return [cell for cell in row if cell != ""]


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha()


def _rejoined(row: Row, delimiter: str) -> Row:
    """Join an authority's year to its name again."""
    if len(row) == 2 and str(row[1]).rstrip(")").isdigit() and len(str(row[0]).split()) > 2:
        return [f"{row[0]}{delimiter} {row[1]}"]
    return row


def headings_of_a_wide_list(grid: Grid, heading: str) -> Row | None:
    """Headings for several columns of words that have none. The first such column is `heading`.

    None if the grid is no such list: it has several columns of numbers, or words above them.
    """
    rows = [row for _, row in grid.rows if any(row)]
    headings: Row = []
    words, numbers = [], []
    for place in range(max(map(len, rows), default=0)):
        cells = [as_text(row[place]) for row in rows if place < len(row) and row[place] != ""]
        headings.append(f"column {place + 1}" if cells else "")
        if 2 * sum(map(looks_like_a_number, cells[1:])) >= max(len(cells) - 1, 1):
            numbers.append(cells[0])
        elif any(map(_is_words, cells)):
            words.append(place)
    if len(words) < 2 or len(numbers) > 1 or not all(map(looks_like_a_number, numbers)):
        return None
    if heading:
        headings[words[0]] = heading
    return headings


def under_headings(grid: Grid, headings: Row, item: str) -> Grid:
    """Put headings above a list that has none, and note that this was done."""
    note = (
        "it has no heading that msykit knows, "
        f"so every row was taken as a {item}, including the first."
    )
    return replace(grid, rows=[(0, headings), *grid.rows], note=f"{grid.note} {note}".strip())
