"""Set a table in lines of a given width, with no word or number split or cut off."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console

# Joins words that belong on one line. It is printed as a space.
TIE = "\N{NO-BREAK SPACE}"
_GAP = 2
_NUMBER = re.compile(r"[-+<>]?[\d,.]+(e[-+]\d+)?%?(\s.{1,20})?|none|")

Cells = Sequence[str]


def terminal_width(stderr: bool = False) -> int | None:
    """The terminal's width. None for a file or a pipe, where text is left whole for searching."""
    console = Console(stderr=stderr)
    if not console.is_terminal:
        return None
    return console.width


def tied(text: str) -> str:
    return text.replace(" ", TIE)


def wrapped(text: str, width: int) -> list[str]:
    """The text in lines of this width. A longer word stays whole, on a line of its own."""
    lines = []
    for paragraph in text.split("\n"):
        indent = " " * (len(paragraph) - len(paragraph.lstrip(" ")))
        first, *words = paragraph.strip(" ").split(" ")
        lines.append(indent + first)
        for word in words:
            if cell_len(f"{lines[-1]} {word}") <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(indent + word)
    return lines


def table_lines(headers: Cells, rows: Sequence[Cells], width: int) -> Iterator[str]:
    """A table's lines. Text wraps first, and columns that still do not fit go in a second table."""
    columns = list(zip(headers, *rows, strict=True))
    least = _least_widths(columns, width)
    for number, part in enumerate(_parts(least, width)):
        if number:
            yield ""
        own = [columns[place] for place in part]
        yield from _set(own, _widths(own, [least[place] for place in part], width), width)


def columns_that_fit(headers: Cells, rows: Sequence[Cells], width: int) -> int:
    """How many of the columns the first table would have."""
    return len(_parts(_least_widths(list(zip(headers, *rows, strict=True)), width), width)[0])


def _least_widths(columns: Sequence[Cells], width: int) -> list[int]:
    least = [max(map(_longest_word, own)) for own in columns]
    # A long name in the first column may take a line of its own, above the rest of its row.
    least[0] = min(least[0], max(width // 6, _longest_word(columns[0][0])))
    return least


def _longest_word(text: str) -> int:
    return max(map(cell_len, wrapped(text, 0)))


def _parts(least: list[int], width: int) -> list[list[int]]:
    """The places of each table's columns. Each begins with the first, which names the rows."""
    parts = [[0]]
    for place in range(1, len(least)):
        needed = sum(least[earlier] + _GAP for earlier in parts[-1]) + least[place]
        if needed > width and len(parts[-1]) > 1:
            parts.append([0])
        parts[-1].append(place)
    return parts


def _widths(columns: Sequence[Cells], least: list[int], width: int) -> list[int]:
    """Share out the room that is left: to the cells first, and then to their headings."""
    widths = list(least)
    spare = width - sum(least) - _GAP * (len(least) - 1)
    for_cells = [_longest_line(column[1:]) for column in columns]
    for_headings_too = [_longest_line(column) for column in columns]
    for wanted in (for_cells, for_headings_too):
        while spare > 0:
            too_narrow = [place for place, has in enumerate(widths) if has < wanted[place]]
            if not too_narrow:
                break
            narrowest = min(too_narrow, key=lambda place: widths[place])
            widths[narrowest] += 1
            spare -= 1
    return widths


def _longest_line(cells: Cells) -> int:
    return max(map(cell_len, "\n".join(cells).split("\n")))


def _set(columns: Sequence[Cells], widths: list[int], width: int) -> Iterator[str]:
    """The lines of one table, with a rule under its headings. Numbers are aligned to the right."""
    to_right = [all(map(_NUMBER.fullmatch, own[1:])) for own in columns]
    to_right[0] = False
    for number, row in enumerate(zip(*columns, strict=True)):
        cells = [wrapped(cell, room) for cell, room in zip(row, widths, strict=True)]
        if max(map(cell_len, cells[0])) > widths[0]:
            yield from wrapped(row[0].replace(TIE, " "), width)
            cells[0] = [""]
        for texts in zip_longest(*cells, fillvalue=""):
            padded = map(_padded, texts, widths, to_right)
            yield (" " * _GAP).join(padded).rstrip().replace(TIE, " ")
        if number == 0:
            yield "-" * min(width, sum(widths) + _GAP * (len(widths) - 1))


def _padded(text: str, width: int, to_right: bool) -> str:
    space = " " * (width - cell_len(text))
    if to_right:
        return space + text
    return text + space
