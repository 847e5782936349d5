"""A run's tables as one workbook."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import chain, islice
from typing import Any

from msykit._storage.writing import printable

_ROWS_A_SHEET, _LONGEST_NAME = 1_048_575, 27
_NARROWEST, _WIDEST = 11, 40


def workbook(tables: Mapping[str, Iterable[Sequence[Any]]]) -> bytes:
    """A sheet for each table, whose first row is its header. A long one takes several."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        # A fixed date, so that the same results give the same file.
        book.set_properties({"created": datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            rows = iter(table)
            header = next(rows)
            for number, part in enumerate(_sheetfuls(rows), 1):
                title = re.sub(r"[^\w-]", "_", name)[:_LONGEST_NAME] + f" {number}" * (number > 1)
                _fill(book.add_worksheet(title), header, part, bold)
    return content.getvalue()


def _sheetfuls(rows: Iterator[Sequence[Any]]) -> Iterator[Iterable[Sequence[Any]]]:
    yield islice(rows, _ROWS_A_SHEET)
    for first in rows:
        yield chain([first], islice(rows, _ROWS_A_SHEET - 1))


def _fill(sheet: Any, header: Sequence[Any], rows: Iterable[Sequence[Any]], bold: Any) -> None:
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(map(str, header)):
        sheet.set_column(column, column, min(max(len(name) + 2, _NARROWEST), _WIDEST))
        sheet.write_string(0, column, name, bold)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if isinstance(value, bool):
                sheet.write_boolean(number, column, value)
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(number, column, value)
            elif value is not None and value == value and value != "":
                sheet.write_string(number, column, printable(str(value)))
