"""Open a text file or a workbook as grids of cells."""

import csv
import io
import json
import re
import subprocess
import sys
import unicodedata
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from msykit._core import remarks
from msykit._core.errors import InputError
from msykit._core.inputs.frames import Frame, rows_of
from msykit._core.inputs.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS, MAX_UNPACKED_BYTES
from msykit._reading.cells import workbook
from msykit._reading.cells.encoding import decode

Cell = str | float
Row = list[Cell]

HEADER_ROWS = 100


class Percent(float):
    """The fraction in a cell that a workbook shows as a percentage."""


# The first bytes of an xlsx or ods file, and of an xls file.
_ZIP = b"PK\x03\x04"
WORKBOOK_MARKS = (_ZIP, b"\xd0\xcf\x11\xe0")
_WORKBOOK_SECONDS = 180
_MOST_SHARED = 200_000
_DELIMITERS = ",;\t|"
_INVISIBLE = " \t\r\n\xa0\u202f\u200b\ufeff\x1a"


@dataclass(frozen=True)
class Grid:
    """A sheet's rows, each with its number in the file. Text cells are trimmed.

    `merged` has each merged cell's first and last row, by number, and its first and last place.
    """

    place: remarks.Cell
    rows: list[tuple[int, Row]]
    sheet: str = ""
    delimiter: str | None = None
    note: str = ""
    merged: Sequence[Sequence[int]] = ()
    is_hidden: bool = False


def as_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.replace("\xa0", " ")


def place_of(source: str | PathLike[str] | Frame) -> remarks.Cell:
    return remarks.Cell(str(source))


def unreadable(place: remarks.Cell, why: str) -> InputError:
    return InputError("Cannot read {place}: {why}", place=place, why=why)


def read_grids(path: Path | Frame, score: Callable[[Row], int], encoding: str | None) -> list[Grid]:
    """Every sheet of a file. `score` rates a row as a header, which decides the delimiter."""
    try:
        if isinstance(path, Frame):
            grid = text_grid(path, path.content, score, "utf-8")
            # Its header is not one of a data frame's rows.
            return [replace(grid, rows=[(number - 1, row) for number, row in grid.rows])]
        data = read_bytes(path)
        if data.startswith(WORKBOOK_MARKS):
            return _sheets(path, data)
        return [text_grid(path, data, score, encoding)]
    except InputError as error:
        raise unreadable(place_of(path), str(error)) from None


def read_bytes(path: Path) -> bytes:
    """A file's content. An error gives only the cause, so the caller must name the file."""
    try:
        with path.open("rb") as file:
            # A pipe has no size, so it is read up to the limit.
            size = path.stat().st_size or MAX_FILE_BYTES
            data = b""
            if size <= MAX_FILE_BYTES:
                data = file.read(size + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}. Check the path.") from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"it is past the limit of {MAX_FILE_BYTES // 10**6} MB. Split it.")
    if not data.strip():
        raise InputError("it is empty.")
    return data


def text_grid(
    path: Path | Frame, data: bytes, score: Callable[[Row], int], encoding: str | None
) -> Grid:
    """A text file's grid, split at the delimiter that gives the best header."""
    text, guessed = decode(data, encoding)
    text = unicodedata.normalize("NFC", text)
    if "\0" in text:
        raise InputError("it is not a table. Give a CSV, TSV, xlsx, xls or ods file.")

    def rating(delimiter: str) -> tuple[int, int]:
        head = csv.reader(io.StringIO(text[:100_000], newline=None), delimiter=delimiter)
        rows: list[Row] = [list(row) for row in islice(head, HEADER_ROWS)]
        return max(((score(row), len(row)) for row in rows), default=(0, 0))

    delimiter = max(_DELIMITERS, key=rating)
    if _has_spaces_between_numbers(text, delimiter) and rating(" ")[0]:
        delimiter = " "
        # A comment may follow a row's numbers, or lead up to a list of the headers.
        text = re.sub(r"(?m)(?<=\d) +#.*|^#[^:\n]*: +(?=\w+, )", "", text)
    lines = max(text.count("\n"), text.count("\r"))
    check_size(text.count(delimiter) + lines, lines)
    note = ""
    if guessed:
        note = f"it is not valid UTF-8, and was read as {guessed}."
    return Grid(place_of(path), _split(text, delimiter), delimiter=delimiter, note=note)


def _has_spaces_between_numbers(text: str, delimiter: str) -> bool:
    """Whether most lines have numbers with only spaces between them, as R's write.table gives."""
    lines = [line for line in text[:100_000].splitlines()[:HEADER_ROWS] if line[:1] != "#"]
    spaced = [line for line in lines if re.search(r'\d"? +(-?\d|NA)', line)]
    return 2 * sum(delimiter not in line.partition("#")[0] for line in spaced) > len(lines)


class _Trimmed(dict[str, str]):
    """A cache of trimmed cells.

    Equal cells share one text, so that a long file takes a third of the memory.
    """

    def __missing__(self, cell: str) -> str:
        text = cell.strip(_INVISIBLE)
        if len(self) < _MOST_SHARED:
            self[cell] = text
        return text


def _split(text: str, delimiter: str) -> list[tuple[int, Row]]:
    """The rows of a text, each with the number of the line on which it starts."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows: list[tuple[int, Row]] = []
    line = 1
    texts = _Trimmed()
    try:
        for cells in reader:
            if reader.line_num > line and _swallowed_rows(cells, delimiter):
                raise csv.Error
            rows.append((line, [texts[cell] for cell in cells]))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"row {line} opens a quotation mark that is not closed.") from None
    return rows


def _swallowed_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds what look like rows of the table."""
    number = rf"{re.escape(delimiter)}\s*[\d.]*\d|\d{re.escape(delimiter)}"
    for cell in cells:
        for line in cell.split("\n")[1:]:
            if line.count(delimiter) >= len(cells) - 1 and re.search(number, line):
                return True
    return False


def check_size(count: int, rows: int = 0) -> None:
    """Refuse too many cells or rows. The caller must add the file's name to the error."""
    if rows > MAX_ROWS:
        raise InputError(f"it has {rows:,} rows, past the limit of {MAX_ROWS:,}. Split it.")
    if count > MAX_CELLS:
        raise InputError(
            f"it spans {count:,} cells, past the limit of {MAX_CELLS:,}. "
            "Delete any stray cells far from the table, or split it."
        )


def _sheets(path: Path, data: bytes) -> list[Grid]:
    """A grid for each sheet of a workbook, which is read in a process of its own."""
    try:
        if data.startswith(_ZIP):
            _check_archive(data)
        command = [sys.executable, "-P", workbook.__file__, str(MAX_CELLS)]
        reader = subprocess.run(
            command, input=data, capture_output=True, check=True, timeout=_WORKBOOK_SECONDS
        )
        sheets = json.loads(reader.stdout)
    except InputError:
        raise
    except Exception:  # zipfile alone has half a dozen kinds
        raise InputError(
            "it is damaged, locked by a password, or not an xlsx, xls or ods workbook. "
            "Open it and save it again."
        ) from None
    if isinstance(sheets, int):
        # The reader found too many cells, and gave only their number.
        check_size(sheets)
    grids = []
    for name, (values, merged, is_hidden) in sheets.items():
        rows = [(number, list(map(trimmed, row))) for number, row in enumerate(values, 1)]
        grids.append(Grid(remarks.Cell(path, name), rows, name, merged=merged, is_hidden=is_hidden))
    return grids


def _check_archive(data: bytes) -> None:
    """Refuse a workbook that would unpack, or spread out, to more than the limits."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"it unpacks past the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/"):
                continue
            last_row = last_column = 0
            for cell in re.finditer(rb'<c r="([A-Z]+)(\d+)"[^>/]*>', archive.read(name)):
                last_row = max(last_row, int(cell[2]))
                last_column = max(last_column, workbook.column_number(cell[1].decode()))
            check_size(last_row * last_column)


def trimmed(value: Cell | list[float]) -> Cell:
    if isinstance(value, list):
        return Percent(value[0])
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).strip(_INVISIBLE)
    return value


def frame_grid(frame: Any, place: str) -> Grid:
    """A DataFrame as a grid, whose rows count from 1."""
    rows: list[Row] = [list(map(trimmed, row)) for row in rows_of(frame)]
    return Grid(remarks.Cell(place), list(enumerate(rows)))
