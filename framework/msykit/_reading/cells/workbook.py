"""Print a workbook's cells as JSON. This file is run as a script, with the workbook as input.

The spreadsheet reader ends its process on some damaged files, so it gets one of its own. It also
gives an error cell as empty and a percentage as a plain number, so those are looked up beside it.
An error is printed as its text, and a percentage as a list of its fraction. If there are more
cells than the argument allows, their number is printed instead. Each sheet has its rows, and then
its merged cells.
"""

import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

_MOST_BYTES = 4 * 2**30
_PERCENT = "%"
_BUILT_IN_PERCENT = ("9", "10")

# A sheet's name, a row and column from 0, and "%" or the text of an error.
Mark = tuple[str, int, int, str]


def _cell(value: Any) -> float | str:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number else str(value)


def _scales_by_100(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _attribute(element: ElementTree.Element, name: str, default: str = "") -> str:
    """The last one of that name, in any namespace."""
    values = [x for key, x in element.items() if key.rpartition("}")[2] == name]
    return values[-1] if values else default


def _xlsx_marks(archive: zipfile.ZipFile) -> Iterator[Mark]:
    def find(part: str, path: str) -> list[ElementTree.Element]:
        return (
            ElementTree.fromstring(archive.read(part)).findall(path)
            if part in archive.namelist()
            else []
        )

    formats = {
        x.get("numFmtId"): x.get("formatCode", "") for x in find("xl/styles.xml", "{*}numFmts/*")
    }
    percent = {
        str(place)
        for place, style in enumerate(find("xl/styles.xml", "{*}cellXfs/*"))
        if style.get("numFmtId") in _BUILT_IN_PERCENT
        or _scales_by_100(formats.get(style.get("numFmtId"), ""))
    }
    parts = {x.get("Id"): x.get("Target", "") for x in find("xl/_rels/workbook.xml.rels", "*")}
    for sheet in find("xl/workbook.xml", "{*}sheets/*"):
        part = "xl/" + parts[_attribute(sheet, "id")].removeprefix("/xl/")
        for row, column, cell in _xlsx_cells(archive.open(part)):
            value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
            if cell.get("t") == "e" or (formula and not value and cell.get("t") != "str"):
                yield sheet.get("name", ""), row, column, value or f"={formula}"
            elif cell.get("s", "0") in percent:
                yield sheet.get("name", ""), row, column, _PERCENT


def _xlsx_cells(file: Any) -> Iterator[tuple[int, int, ElementTree.Element]]:
    row = -1
    for _, element in ElementTree.iterparse(file):
        if element.tag.endswith("}row"):
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                letters = cell.get("r", "").rstrip("0123456789")[::-1]
                named = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters))
                column = named - 1 if letters else column + 1
                yield row, column, cell
            element.clear()


def _ods_marks(archive: zipfile.ZipFile) -> Iterator[Mark]:
    for table in ElementTree.fromstring(archive.read("content.xml")).iterfind(".//{*}table"):
        row = 0
        for line in table.iterfind(".//{*}table-row"):
            rows, column = int(_attribute(line, "number-rows-repeated", "1")), 0
            for cell in line:
                columns = int(_attribute(cell, "number-columns-repeated", "1"))
                kind = _attribute(cell, "value-type")
                if kind in ("percentage", "error"):
                    mark = (
                        "".join(cell.itertext()).strip() or "#ERROR"
                        if kind == "error"
                        else _PERCENT
                    )
                    for down in range(rows):
                        name = _attribute(table, "name")
                        yield from ((name, row + down, column + x, mark) for x in range(columns))
                column += columns
            row += rows


def _xls_marks(data: bytes) -> Iterator[Mark]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    formats = (book.format_map[style.format_key].format_str or "" for style in book.xf_list)
    percent = list(map(_scales_by_100, formats))
    for sheet in book.sheets():
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    yield sheet.name, row, column, xlrd.error_text_from_code[cell.value]
                elif cell.ctype == xlrd.XL_CELL_NUMBER and percent[cell.xf_index]:
                    yield sheet.name, row, column, _PERCENT


def _marks(data: bytes) -> Iterator[Mark]:
    if not data.startswith(b"PK"):
        return _xls_marks(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    return _ods_marks(archive) if "content.xml" in archive.namelist() else _xlsx_marks(archive)


def _put(rows: list[list[Any]], row: int, column: int, mark: str) -> None:
    if mark != _PERCENT:
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = mark
    elif row < len(rows) and column < len(rows[row]) and isinstance(rows[row][column], float):
        rows[row][column] = [rows[row][column]]


def main() -> None:
    from python_calamine import CalamineWorkbook

    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    data, count = sys.stdin.buffer.read(), 0
    book, sheets, merged = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}, {}
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        if (count := count + (last_row + 1) * (last_column + 1)) > int(sys.argv[1]):
            sys.stdout.write(str(count))
            return
        sheets[name] = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
        ranges = sheet.merged_cell_ranges or ()
        merged[name] = [(a[0] + 1, b[0] + 1, a[1], b[1]) for a, b in ranges]
    for name, row, column, mark in _marks(data):
        _put(sheets[name], row, column, mark)
    sys.stdout.write(json.dumps({name: (sheets[name], merged[name]) for name in sheets}))


if __name__ == "__main__":
    main()
