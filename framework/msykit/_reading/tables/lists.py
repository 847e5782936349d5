"""A list: one column of names, with or without a heading."""

from dataclasses import replace

from msykit._reading.cells.grid import Cell, Grid, Row


def as_one_column(grid: Grid) -> Grid | None:
    """The grid with a cell in each row, or None if it is not a list.

    In a text file, a name may hold the delimiter, as in "Mola mola (Linnaeus, 1758)".
    """
    rows = [(number, row) for number, row in grid.rows if any(row)]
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


def _filled(row: Row) -> Row:
    return [cell for cell in row if cell != ""]


def _is_words(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha()


def _rejoined(row: Row, delimiter: str) -> Row:
    """Join an authority's year to its name again."""
    if len(row) == 2 and str(row[1]).rstrip(")").isdigit() and len(str(row[0]).split()) > 2:
        return [f"{row[0]}{delimiter} {row[1]}"]
    return row


def under_heading(grid: Grid, heading: str) -> Grid:
    """Put a heading above a list that has none, and note that this was done."""
    note = (
        "it has no heading that msykit knows, "
        f"so every row was taken as a {heading}, including the first."
    )
    return replace(grid, rows=[(0, [heading]), *grid.rows], note=f"{grid.note} {note}".strip())
