"""A table's header, which may take two rows: groups above, and their columns below."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from msykit._reading.cells.grid import HEADER_ROWS, Grid, Row, as_text
from msykit._reading.cells.numbers import is_missing, looks_like_a_number

LONGEST_HEADER = 300
_ROWS_LOOKED_AT = 50
_ROWS_OF_A_TITLE = 10
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-%tym]|kg|kt|cm|mm|yrs?|years?|months?|days?|ton(ne)?s|units?|\w+/[a-z]+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Heading:
    """The header in a grid's rows from `top` to `bottom`, with its texts by each column's place.

    `headers` are the shortest texts that tell columns apart. `in_full` has the words of both
    rows, and `lower` those of the lower row alone, wherever there are two.
    """

    top: int
    bottom: int
    headers: dict[int, str]
    in_full: dict[int, str]
    lower: dict[int, str]


def is_units(texts: Sequence[str], starts_empty: bool) -> bool:
    """Whether these filled cells make a row of units."""
    return all(map(_UNIT.fullmatch, texts)) and (len(texts) > 1 or starts_empty)


def likely_header(grid: Grid) -> int | None:
    """Where no header is known, it is the row with the most words above columns of numbers."""
    counts = []
    for at, (_, row) in enumerate(grid.rows[:HEADER_ROWS]):
        texts = _texts(row[:1000])
        words = {place for place, text in texts.items() if _is_words(text)}
        is_a_title = set(texts) == {0}
        counts.append(
            0 if is_a_title or not words else len(words & _columns_of_numbers(grid, at + 1))
        )
        if len(counts) > _ROWS_OF_A_TITLE and any(counts):
            break
    return counts.index(max(counts)) if any(counts) else None


def read_heading(grid: Grid, at: int, is_whole: bool) -> Heading:
    """Read a header of one row or two.

    `at` is the row with the most names that we know, which may be either of the two. A format's
    header `is_whole` by itself.
    """
    own = _texts(grid.rows[at][1])
    if not is_whole:
        if _has_columns_below(grid, at):
            # A lower row that names every column is the header proper.
            below = _texts(grid.rows[at + 1][1])
            return _of_two_rows(grid, at, lower_suffices=own.keys() < below.keys())
        if at and _has_groups_above(grid, at):
            return _of_two_rows(grid, at - 1, lower_suffices=True)
    return Heading(at, at, own, own, {})


def _texts(row: Row) -> dict[int, str]:
    return {
        place: " ".join(as_text(cell)[:LONGEST_HEADER].split())
        for place, cell in enumerate(row)
        if cell != ""
    }


def _is_words(text: str) -> bool:
    return not looks_like_a_number(text) and not is_missing(text)


def _columns_of_numbers(grid: Grid, start: int) -> set[int]:
    """The places at which most of the filled cells, from a row on, are numbers."""
    balance = Counter[int]()
    for _, row in islice(grid.rows, start, start + _ROWS_LOOKED_AT):
        for place, text in _texts(row).items():
            if is_missing(text):
                continue
            if looks_like_a_number(text):
                balance[place] += 1
            else:
                balance[place] -= 1
    return {place for place, excess in balance.items() if excess > 0}


def _has_columns_below(grid: Grid, at: int) -> bool:
    """Whether the next row has words where the rows below it have numbers, and is not data."""
    if at + 2 >= len(grid.rows):
        return False
    own = _texts(grid.rows[at][1])
    below = _texts(grid.rows[at + 1][1])
    if not below or below == own or not all(map(_is_words, below.values())):
        return False
    if is_units(list(below.values()), 0 not in below) and below.keys() <= own.keys():
        return False
    first = min(own)
    over_numbers = below.keys() & _columns_of_numbers(grid, at + 2)
    # A row of data would have a name of its own under the first header, and nothing beside them.
    is_no_data = below.get(first, own[first]) == own[first] or over_numbers - own.keys()
    # One word alone may be a remark.
    return bool(is_no_data) and len(over_numbers) > 1


def _has_groups_above(grid: Grid, at: int) -> bool:
    """Whether the row above names columns or groups of them, and is not a title."""
    own = _texts(grid.rows[at][1])
    above = _texts(grid.rows[at - 1][1])
    if not above or not all(map(_is_words, above.values())):
        return False
    if any(text.endswith(":") or text.startswith("#") for text in above.values()):
        return False
    if min(own) not in above and (len(above) > 1 or _spans(grid, at - 1)):
        return True
    if len(above) == 1 and min(above) <= min(own):
        return False
    names_a_gap = (above.keys() - own.keys()) & _columns_of_numbers(grid, at + 1)
    return bool(names_a_gap) or len(set(own.values())) < len(own)


def _spans(grid: Grid, at: int) -> dict[int, int]:
    """The last place of each cell of a row that is merged across columns, by its first."""
    number = grid.rows[at][0]
    return {first: last for row, _, first, last in grid.merged if row == number and last > first}


def _groups(grid: Grid, top: int, lower: dict[int, str]) -> dict[int, str]:
    """The upper row's words over each column.

    Where no merged cells show how far a group reaches, it reaches to the next one, or to a gap
    in the lower row.
    """
    groups = _texts(grid.rows[top][1])
    spans = _spans(grid, top)
    starts = set(groups)
    for first in starts:
        place = first + 1
        while first in lower and place in lower and place not in starts:
            if spans and place > spans.get(first, first):
                break
            groups[place] = groups[first]
            place += 1
    return groups


def _of_two_rows(grid: Grid, top: int, lower_suffices: bool) -> Heading:
    """Join two rows into one header. With `lower_suffices`, a unique lower text stands alone."""
    lower = _texts(grid.rows[top + 1][1])
    groups = _groups(grid, top, lower)
    counts = Counter(lower.values())
    headers = {}
    in_full = {}
    for place in sorted(groups.keys() | lower.keys()):
        texts = [row[place] for row in (groups, lower) if row.get(place)]
        in_full[place] = " ".join(dict.fromkeys(texts))
        if lower_suffices and place in lower and counts[lower[place]] == 1:
            headers[place] = lower[place]
        else:
            headers[place] = in_full[place]
    return Heading(top, top + 1, headers, in_full, lower)
