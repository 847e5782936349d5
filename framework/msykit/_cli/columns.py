"""Set a table in lines of a given width, with no word or number split or cut off."""

import re
from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.console import Console

# Joins words that belong on one line. It is printed as a space.
TIE = "\N{NO-BREAK SPACE}"
_GAP = 2
_NUMBER = re.compile(r"[-+<>]?[\d,.]+(e[-+]\d+)?%?(\s.{1,20})?|none|")

Cells = Sequence[str]


def terminal_width(stderr: bool = False) -> int | None:
    """None for a file or a pipe, where programs that search the text want it unbroken."""
    console = Console(stderr=stderr)
    return console.width if console.is_terminal else None


def tied(text: str) -> str:
    return text.replace(" ", TIE)


def wrapped(text: str, width: int) -> list[str]:
    """A word that is longer than the width gets a line to itself, and stays whole."""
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
    """Text wraps first. If the columns still do not fit, the last ones go in a second table."""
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
        needed = sum(least[x] + _GAP for x in parts[-1]) + least[place]
        if needed > width and len(parts[-1]) > 1:
            parts.append([0])
        parts[-1].append(place)
    return parts


def _widths(columns: Sequence[Cells], least: list[int], width: int) -> list[int]:
    """Share out the room that is left: to the cells first, and then to their headings."""
    widths = list(least)
    spare = width - sum(least) - _GAP * (len(least) - 1)
    for first_row in (1, 0):
        wanted = [
            max((cell_len(x) for cell in own[first_row:] for x in cell.split("\n")), default=0)
            for own in columns
        ]
        while spare > 0 and (short := [x for x, has in enumerate(widths) if has < wanted[x]]):
            widths[min(short, key=widths.__getitem__)] += 1
            spare -= 1
    return widths


def _set(columns: Sequence[Cells], widths: list[int], width: int) -> Iterator[str]:
    to_right = [all(map(_NUMBER.fullmatch, own[1:])) for own in columns]
    to_right[0] = False
    for number, row in enumerate(zip(*columns, strict=True)):
        cells = [wrapped(cell, room) for cell, room in zip(row, widths, strict=True)]
        if max(map(cell_len, cells[0])) > widths[0]:
            yield from wrapped(row[0].replace(TIE, " "), width)
            cells[0] = [""]
        for line in range(max(map(len, cells))):
            texts = [cell[line] if line < len(cell) else "" for cell in cells]
            padded = map(_padded, texts, widths, to_right)
            yield (" " * _GAP).join(padded).rstrip().replace(TIE, " ")
        if number == 0:
            yield "-" * min(width, sum(widths) + _GAP * (len(widths) - 1))


def _padded(text: str, width: int, to_right: bool) -> str:
    space = " " * (width - cell_len(text))
    return space + text if to_right else text + space
