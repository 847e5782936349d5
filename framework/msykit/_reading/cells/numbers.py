"""Numbers and years as people type them. The text of a ValueError here is shown to the user."""

import math
import re
from collections.abc import Iterable

from msykit._core.errors import InputError
from msykit._core.inputs.reading import clipped
from msykit._core.remarks import Option
from msykit._reading.cells.grid import Cell

_MISSING = {
    "",
    "na",
    "n/a",
    "n.a.",
    "n.d.",
    "n/d",
    "s/d",
    "#n/a",
    "<na>",
    "nan",
    "null",
    "-",
    "--",
    "–",
    "—",
    ".",
    "..",
    "...",
    "…",
}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_SPACED = re.compile(r"[+-]?\d{1,3}([ \xa0\u202f\u2009'’]\d{3})+([.,]\d+)?")
_RANGE = re.compile(r"\d[\d.,]* ?(-|–|to) ?\d[\d.,]*")
# One mark before exactly three digits could be either a decimal or a thousands separator.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
# These two are by the decimal mark.
_THOUSANDS_MARK = {".": ",", ",": "."}
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_LIKE_A_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d\s,.'’]*([eE][-+]?\d+|%| [A-Z])?|#.*")
_SEASON = re.compile(r"(\d{4})\s*[/–-]\s*(\d{2}|\d{4})")


_MARKED_YEAR = re.compile(
    r"[*†‡]+\s*(\d{4})|(\d{4})\s*(?:[*†‡]+|\(?(?:p|prov\w*|prel\w*)\.?\)?)", re.IGNORECASE
)
_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)\b.*|\d\d?[-/. ]\w{1,9}[-/. ](\d{4})\b.*")
_QUARTER = re.compile(r"(\d{4})[-_. ]?[QT]([1-4])", re.IGNORECASE)
_FLAGGED = re.compile(r"(\d[\d.,' ]*?) +([A-Z0])")
# FAO's flags. The number that some of them stand beside is only a placeholder.
FLAGS = {
    **dict.fromkeys("FEI", "an estimate, and used"),
    **dict.fromkeys("AXBPT", "a reported value, and used"),
    **dict.fromkeys("0N", "more than zero but negligible, and used as it stands"),
    **dict.fromkeys("MOQ", "not available, and so missing"),
}


def marked_year(cell: Cell) -> str | None:
    """The year of a cell such as '* 2012', whose mark usually means provisional."""
    if not isinstance(cell, str):
        return None
    if found := _MARKED_YEAR.fullmatch(cell):
        return found[1] or found[2]
    return None


def split_flag(cell: Cell) -> tuple[Cell, str]:
    """A cell such as '1234 F' as its number and its flag."""
    if isinstance(cell, str) and " " in cell:
        found = _FLAGGED.fullmatch(cell)
        if found and found[2] in FLAGS:
            return found[1], found[2]
    return cell, ""


def without_flag(cell: Cell) -> Cell:
    """The cell as its flag says to read it: as missing, or as its number."""
    number, flag = split_flag(cell)
    return "" if "missing" in FLAGS.get(flag, "") else number


def looks_like_a_number(text: str) -> bool:
    """Whether it is meant for one, even if it has a flag or is a spreadsheet's error."""
    return _LIKE_A_NUMBER.fullmatch(text) is not None


def is_ambiguous(cell: Cell) -> bool:
    return isinstance(cell, str) and _AMBIGUOUS.fullmatch(cell) is not None


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip("\"'").lower() in _MISSING


def _read(text: str, mark: str) -> float | None:
    """The number that the text is if `mark` is the decimal mark."""
    text = text.replace("−", "-")
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^\d.,+-]", "", text)
    thousands_mark = _THOUSANDS_MARK[mark]
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(thousands_mark, "")
    if thousands_mark in text:
        return None
    text = text.replace(mark, ".")
    if not _PLAIN.fullmatch(text):
        return None
    return float(text)


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    shown: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            possible = [mark for mark in ".," if _read(cell, mark) is not None]
            if len(possible) == 1:
                shown.update(possible)
    return shown


def looks_grouped(cells: Iterable[Cell]) -> bool:
    """Whether bare numbers under 1000 stand among ones like 1.234, as with thousands marks."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    has_hundreds = any(re.fullmatch(r"[1-9]\d\d", text) for text in texts)
    return has_hundreds and any(_AMBIGUOUS.fullmatch(text) for text in texts)


def parse_number(cell: Cell, mark: str | None) -> float | None:
    """A cell's number, or None if it is empty. `mark` is the file's decimal mark, if known."""
    if isinstance(cell, str) and cell.isdecimal() and len(cell) < 16:
        return float(cell)
    if is_missing(cell):
        return None
    if isinstance(cell, float):
        value: float | None = cell
    elif _AMBIGUOUS.fullmatch(cell):
        if mark is None:
            raise InputError(
                "'{cell}' could be {as_decimal} or {as_thousands}, "
                "and the rest of the file does not settle which. "
                "Remove thousands separators, or say whether the decimal mark is '.' or ',' "
                "with {fix}.",
                code="ambiguous-number",
                fix=Option("decimal"),
                cell=cell,
                as_decimal=cell.replace(",", "."),
                as_thousands=re.sub("[.,]", "", cell),
            )
        value = _read(cell, mark)
    else:
        value = _read(cell, ".")
        if value is None:
            value = _read(cell, ",")
    if isinstance(cell, str) and value is None and cell.startswith(("#", "=", "Err:")):
        raise ValueError(
            f"'{clipped(cell)}' is a spreadsheet's error, not a number. "
            "Correct the formula, or empty the cell."
        )
    if isinstance(cell, str) and value is None and _RANGE.fullmatch(cell):
        raise ValueError(
            f"'{cell}' is not a number, and seems to be a range. Give one value. "
            "Where a range is allowed, give its ends in two columns that end in _low and _high."
        )
    if value is None or not math.isfinite(value):
        text = clipped(str(cell))
        raise ValueError(f"'{text}' is not a number. Correct it, or leave the cell empty.")
    return value


def parse_year(cell: Cell) -> int | None:
    """A cell's year, or None if it is empty. A season such as 1995/96 counts as its first year."""
    time = parse_time(cell)
    return None if time is None else int(time)


def parse_time(cell: Cell) -> float | None:
    """A cell's year, plus any part of it that had passed, as in 1995.75, 1995Q4 or 1995-10-01."""
    if isinstance(cell, str):
        cell = marked_year(cell) or cell
        if len(cell) == 4 and cell.isdecimal():
            return int(cell)
        if season := _SEASON.fullmatch(cell):
            first, second = int(season[1]), season[2]
            if str(first + 1).endswith(second):
                return first
            raise ValueError(f"'{cell}' is not one year or season. Give a row for each year.")
        if re.fullmatch(r"[12][.,]\d{3}", cell):
            return int(cell[0] + cell[2:])
        if quarter := _QUARTER.fullmatch(cell):
            return int(quarter[1]) + (int(quarter[2]) - 1) / 4
        if date := _DATE.fullmatch(cell):
            # Where the year comes last, nothing shows which of the others is the month.
            month, day = (int(date[2]), int(date[3])) if date[1] else (1, 1)
            return int(date[1] or date[4]) + min(max(month - 1 + (day - 1) / 31, 0) / 12, 0.999)
        if re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d\d", cell):
            raise ValueError(
                f"the date '{cell}' does not show which part is its year. "
                "Write years with four digits."
            )
    fault = f"'{clipped(str(cell))}' is not a year. Give a year such as 1995 or 1995/96."
    try:
        value = parse_number(cell, ".")
    except ValueError:
        raise ValueError(fault) from None
    if value is not None and not (0 if value.is_integer() else 1000) <= value <= 9999:
        raise ValueError(fault)
    return value


def are_years(texts: Iterable[str]) -> bool:
    """Whether a column's filled cells are calendar years, but for a few such as a last total."""
    fits = [bool(re.match(r"\W*(\d\d?\W\w+\W)?(1[89]|20)\d\d(?!\d)", text)) for text in texts]
    return sum(fits) > 0.8 * len(fits)
