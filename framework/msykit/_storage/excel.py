"""A run's tables as one workbook."""

import io
import math
import re
import tempfile
import textwrap
import traceback
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import chain, count, islice
from typing import Any, NamedTuple

from msykit._storage.writing import full_temporary_folder, is_full, printable

# Excel's limit, less the header.
_ROWS_A_SHEET = 1_048_575
# Excel allows a sheet's name 31 characters, which leaves room for a number after these.
_LONGEST_NAME = 27
_NARROWEST, _WIDEST = 11, 40
_A4 = 9
_POINTS_A_LINE = 15


class Heading(NamedTuple):
    """A column's words, its width in characters, and Excel's format for it if it holds numbers.

    `fills` has the colour of a cell, by its text.
    """

    words: str
    width: int
    number_format: str = ""
    fills: Mapping[str, str] = {}


class PrintedSheet(NamedTuple):
    """A sheet for people to read. Its `notes` stand under the rows, and its `title` on top."""

    name: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Any]]
    notes: Sequence[str]
    title: str


def workbook(
    tables: Mapping[str, Iterable[Sequence[Any]]],
    printed: Sequence[PrintedSheet] = (),
    hidden: Mapping[str, Collection[str]] | None = None,
) -> bytes:
    """A sheet for each table, whose first row is its header. A long one takes several.

    Printed sheets come last, since programs read the first. The first of them is shown on opening.
    `hidden` has, by table, the columns that only a program should see.
    """
    from xlsxwriter.exceptions import FileCreateError

    try:
        # The sheets wait there, so that a long table needs no memory.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            return _book(tables, printed, hidden or {}, scratch)
    except (OSError, FileCreateError) as error:
        cause = error if isinstance(error, OSError) else error.args[0]
        if not is_full(cause):
            raise
        # Left to the garbage collector, the unfinished archive would print a traceback.
        traceback.clear_frames(cause.__traceback__)
        raise full_temporary_folder() from None


def _book(
    tables: Mapping[str, Iterable[Sequence[Any]]],
    printed: Sequence[PrintedSheet],
    hidden: Mapping[str, Collection[str]],
    scratch: str,
) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True, "tmpdir": scratch}) as book:
        # A fixed date, so that the same results give the same file.
        book.set_properties({"created": datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True})
        taken: set[str] = set()
        for name, table in tables.items():
            rows = iter(table)
            header = next(rows)
            for part in _sheetfuls(rows):
                sheet = book.add_worksheet(_free_name(name, taken))
                _fill(sheet, header, part, bold, hidden.get(name, ()))
        for number, for_print in enumerate(printed):
            sheet = book.add_worksheet(_free_name(for_print.name, taken, r"[^\w -]"))
            _fill_for_print(book, sheet, for_print)
            if number == 0:
                sheet.activate()
    return content.getvalue()


def _free_name(table: str, taken: set[str], unwanted: str = r"[^\w-]") -> str:
    """Take a sheet name that is not yet `taken`. Excel refuses two that differ only in case."""
    stem = re.sub(unwanted, "_", table)[:_LONGEST_NAME] or "table"
    names = chain([stem], (f"{stem} {number}" for number in count(2)))
    name = next(name for name in names if name.lower() not in taken)
    taken.add(name.lower())
    return name


def _sheetfuls(rows: Iterator[Sequence[Any]]) -> Iterator[Iterable[Sequence[Any]]]:
    """The rows in batches that each fit a sheet. Use up each batch before taking the next."""
    yield islice(rows, _ROWS_A_SHEET)
    for first in rows:
        yield chain([first], islice(rows, _ROWS_A_SHEET - 1))


def _write(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """Write a cell by its type. None, NaN (which differs from itself) and "" leave it blank."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif value is not None and value == value and value != "":
        sheet.write_string(row, column, printable(str(value)), style)
    elif style is not None:
        sheet.write_blank(row, column, None, style)


def _fill(
    sheet: Any,
    header: Sequence[Any],
    rows: Iterable[Sequence[Any]],
    bold: Any,
    hidden: Collection[str],
) -> None:
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(map(str, header)):
        width = min(max(len(name) + 2, _NARROWEST), _WIDEST)
        sheet.set_column(column, column, width, None, {"hidden": name in hidden})
        sheet.write_string(0, column, name, bold)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            _write(sheet, number, column, value)


def _fill_for_print(book: Any, sheet: Any, printed: PrintedSheet) -> None:
    """Fill a sheet for people to read, with wrapped text, number formats and colours."""
    headings = printed.headings
    sheet.freeze_panes(1, 1)
    _set_up_pages(sheet, printed.title)
    styles: dict[tuple[str, bool, str], Any] = {}
    for column, heading in enumerate(headings):
        sheet.set_column(column, column, heading.width)
    for number, row in enumerate([[heading.words for heading in headings], *printed.rows]):
        # Not every spreadsheet makes a row as tall as its wrapped text.
        lines = [_lines(value, heading.width) for value, heading in zip(row, headings, strict=True)]
        sheet.set_row(number, _POINTS_A_LINE * max(lines) + 3)
        for column, (value, heading) in enumerate(zip(row, headings, strict=True)):
            is_heading = number == 0
            key = _number_format(heading, value), is_heading, heading.fills.get(value, "")
            if key not in styles:
                styles[key] = book.add_format(_style(*key))
            _write(sheet, number, column, value, styles[key])
    # A note that ran past the last column would shrink the print, or be cut off.
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    width = sum(heading.width for heading in headings)
    for number, note in enumerate(printed.notes, len(printed.rows) + 2):
        sheet.set_row(number, _POINTS_A_LINE * _lines(note, width))
        if len(headings) > 1:
            sheet.merge_range(number, 0, number, len(headings) - 1, "", wrapped)
        _write(sheet, number, 0, note, wrapped)


def _set_up_pages(sheet: Any, title: str) -> None:
    sheet.set_landscape()
    sheet.set_paper(_A4)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_margins(0.4, 0.4, 0.8, 0.7)
    sheet.set_header("&L&B" + title.replace("&", "&&"))
    sheet.set_footer("&LMade with msykit&RPage &P of &N")


def _lines(value: Any, width: int) -> int:
    if not isinstance(value, str):
        return 1
    return max(1, len(textwrap.wrap(value, width - 1)))


def _number_format(heading: Heading, value: Any) -> str:
    """A cell's format. Optional decimals are dropped for a whole number: they leave a point."""
    if isinstance(value, float) and value.is_integer():
        return re.sub(r"\.#+$", "", heading.number_format)
    return heading.number_format


def _style(number_format: str, is_heading: bool, fill: str) -> dict[str, Any]:
    style = {"text_wrap": True, "valign": "top", "bottom": 1, "bottom_color": "#BBBBBB"}
    if number_format:
        style |= {"num_format": number_format, "align": "right"}
    else:
        style |= {"align": "left", "indent": 1}
    if is_heading:
        style |= {"bold": True, "bg_color": "#E8ECF0"}
    elif fill:
        style["bg_color"] = fill
    return style
