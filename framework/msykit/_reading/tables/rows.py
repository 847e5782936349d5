"""Rows as people lay them out: remarks among the data, and labels that span several rows."""

import re

from msykit._core.inputs.stock import column_key
from msykit._reading.cells.grid import Grid, Row, as_text
from msykit._reading.cells.numbers import are_years, looks_like_a_number
from msykit._reading.tables.columns import YEAR_KEYS

START_OF_A_REMARK = re.compile(
    r"[#*†]|(notes?|sources?|comments?|data|units?)( \w+)?\s*:", re.IGNORECASE
)


def numbers_in(row: Row) -> int:
    """How many of the cells look like numbers."""
    return sum(1 for cell in row if cell != "" and looks_like_a_number(as_text(cell)))


def is_remark(first: str, filled: list[str]) -> bool:
    """Whether a row is a remark, given that the `first` of its `filled` cells starts like one."""
    if len(filled) == 1 or ":" in first:
        return True
    # A star may also mark a year or a name in a row of data.
    has_values = any(re.fullmatch(r"[\d.,]+", cell) for cell in filled[1:])
    return first[1:2] == " " and (first[0] == "#" or not has_values)


def is_sentence(text: str, is_set_apart: bool) -> bool:
    """Whether a text is a note and not a name. Fewer words suffice after a gap in the rows."""
    if ":" in text:
        return True
    words = len(text.split())
    if is_set_apart:
        return words >= 3
    return words >= 6


def is_one_short(grid: Grid, at: int) -> bool:
    """Whether each row begins with a name that has no header, as R's write.table gives them."""
    header = list(map(as_text, grid.rows[at][1]))
    rows = [row for _, row in grid.rows[at + 1 : at + 200] if any(row)]
    if not grid.delimiter or len(rows) < 3 or {len(row) for row in rows} != {len(header) + 1}:
        return False
    firsts, lasts = ([as_text(row[place]) for row in rows] for place in (0, -1))
    if not any(lasts) or "" in header or len(set(firsts)) < len(firsts):
        return False
    years = [place for place, text in enumerate(header) if column_key(text) in YEAR_KEYS]
    if years:
        own, next_ = ([as_text(row[years[0] + shift]) for row in rows] for shift in (0, 1))
        return are_years(next_) and not are_years(own)
    return are_years(firsts) or firsts == [str(count + 1) for count in range(len(rows))]


def fill_labels_merged_down(grid: Grid, header_row: int) -> None:
    """Copy a name or year that is merged down several rows into each of them.

    A catch is not copied, since it is the catch of those rows together.
    """
    for top, bottom, place, _ in grid.merged:
        rows = [row for _, row in grid.rows[top - 1 : bottom] if place < len(row)]
        if top <= header_row or len(rows) < 2:
            continue
        label = rows[0][place]
        text = as_text(label)
        is_a_year = re.fullmatch(r"(19|20)\d\d", text) and numbers_in(rows[0][:place]) == 0
        if is_a_year or not looks_like_a_number(text):
            for row in rows:
                if any(row):
                    row[place] = label
