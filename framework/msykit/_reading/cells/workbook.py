"""Print a workbook's cells as JSON. This file is run as a script, with the workbook as input.

The spreadsheet reader ends its process on some damaged files, so it gets one of its own. It also
gives an error cell as empty and a percentage as a plain number, so those are looked up beside it.
An error is printed as its text, and a percentage as a list of its fraction. If there are more
cells than the argument allows, their number is printed instead. Each sheet has its rows, its
merged cells, and whether it is hidden.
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
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value)


def column_number(letters: str) -> int:
    """The number of a spreadsheet's column: A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _scales_by_100(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _attribute(element: ElementTree.Element, name: str, default: str = "") -> str:
    """An element's last attribute of that name, in any namespace."""
    found = default
    for key, value in element.items():
        if key.rpartition("}")[2] == name:
            found = value
    return found


def _find(archive: zipfile.ZipFile, part: str, path: str) -> list[ElementTree.Element]:
    """The elements at a path in one of the archive's XML files, which may be absent."""
    if part not in archive.namelist():
        return []
    return ElementTree.fromstring(archive.read(part)).findall(path)


def _xlsx_percent_styles(archive: zipfile.ZipFile) -> set[str]:
    """The numbers of the cell styles that show a value as a percentage."""
    formats = {
        element.get("numFmtId"): element.get("formatCode", "")
        for element in _find(archive, "xl/styles.xml", "{*}numFmts/*")
    }
    percent = set()
    for place, style in enumerate(_find(archive, "xl/styles.xml", "{*}cellXfs/*")):
        format_id = style.get("numFmtId")
        if format_id in _BUILT_IN_PERCENT or _scales_by_100(formats.get(format_id, "")):
            percent.add(str(place))
    return percent


def _xlsx_marks(archive: zipfile.ZipFile) -> Iterator[Mark]:
    """The percentages and errors of an xlsx file. A formula with no result counts as an error."""
    percent = _xlsx_percent_styles(archive)
    links = _find(archive, "xl/_rels/workbook.xml.rels", "*")
    parts = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in _find(archive, "xl/workbook.xml", "{*}sheets/*"):
        part = "xl/" + parts[_attribute(sheet, "id")].removeprefix("/xl/")
        for row, column, cell in _xlsx_cells(archive.open(part)):
            value = cell.findtext("{*}v")
            formula = cell.findtext("{*}f")
            if cell.get("t") == "e" or (formula and not value and cell.get("t") != "str"):
                yield sheet.get("name", ""), row, column, value or f"={formula}"
            elif cell.get("s", "0") in percent:
                yield sheet.get("name", ""), row, column, _PERCENT


def _xlsx_cells(file: Any) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Each cell with its row and column from 0. One with no address follows the one before."""
    row = -1
    for _, element in ElementTree.iterparse(file):
        if element.tag.endswith("}row"):
            if "r" in element.attrib:
                row = int(element.attrib["r"]) - 1
            else:
                row += 1
            column = -1
            for cell in element:
                if letters := cell.get("r", "").rstrip("0123456789"):
                    column = column_number(letters) - 1
                else:
                    column += 1
                yield row, column, cell
            element.clear()


def _ods_marks(archive: zipfile.ZipFile) -> Iterator[Mark]:
    """The percentages and errors of an ods file, where one element may stand for many cells."""
    for table in ElementTree.fromstring(archive.read("content.xml")).iterfind(".//{*}table"):
        name = _attribute(table, "name")
        row = 0
        for line in table.iterfind(".//{*}table-row"):
            rows = int(_attribute(line, "number-rows-repeated", "1"))
            column = 0
            for cell in line:
                columns = int(_attribute(cell, "number-columns-repeated", "1"))
                if mark := _ods_mark(cell):
                    for down in range(rows):
                        for across in range(columns):
                            yield name, row + down, column + across, mark
                column += columns
            row += rows


def _ods_mark(cell: ElementTree.Element) -> str | None:
    kind = _attribute(cell, "value-type")
    if kind == "percentage":
        return _PERCENT
    if kind == "error":
        return "".join(cell.itertext()).strip() or "#ERROR"
    return None


def _xls_marks(data: bytes) -> Iterator[Mark]:
    """The percentages and errors of an xls file."""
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
    if "content.xml" in archive.namelist():
        return _ods_marks(archive)
    return _xlsx_marks(archive)


def _put(rows: list[list[Any]], row: int, column: int, mark: str) -> None:
    """Write an error into its cell, adding cells as needed, or wrap a percentage in a list."""
    if mark != _PERCENT:
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = mark
    elif row < len(rows) and column < len(rows[row]) and isinstance(rows[row][column], float):
        rows[row][column] = [rows[row][column]]


def main() -> None:
    """Read a workbook from standard input, and print its sheets or its excessive cell count."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    data = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {}
    merged = {}
    count = 0
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        count += (last_row + 1) * (last_column + 1)
        if count > int(sys.argv[1]):
            sys.stdout.write(str(count))
            return
        sheets[name] = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
        ranges = sheet.merged_cell_ranges or ()
        merged[name] = [
            (top + 1, bottom + 1, left, right) for (top, left), (bottom, right) in ranges
        ]
    for name, row, column, mark in _marks(data):
        _put(sheets[name], row, column, mark)
    shown = {one.name for one in book.sheets_metadata if one.visible == SheetVisibleEnum.Visible}
    found = {name: (sheets[name], merged[name], name not in shown) for name in sheets}
    sys.stdout.write(json.dumps(found))


if __name__ == "__main__":
    main()
