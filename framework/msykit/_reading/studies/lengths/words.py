"""What the headers of a table of lengths say."""

import re
from collections.abc import Sequence

from msykit._core.inputs.stock import column_key
from msykit._core.options.files import Labels
from msykit._reading.cells.grid import Cell, as_text
from msykit._reading.cells.numbers import looks_like_a_number
from msykit._reading.tables import columns, units

SYNONYMS = {
    "length": columns.LENGTHS["length"],
    "numbers": columns.LENGTHS["numbers"],
    "year": columns.SERIES["year"],
    "stock": columns.SERIES["stock"],
    "species": (
        *columns.TRAIT_NAMES["species"],
        "species name",
        "ASFIS species",
        "especie",
        "espèce",
    ),
    "unit": ("units", "length unit"),
}


def _roles_by_key() -> dict[str, str]:
    roles = {}
    for role, synonyms in SYNONYMS.items():
        for word in (role, *synonyms):
            roles[column_key(word)] = role
    return roles


_ROLES = _roles_by_key()
# As "2012", R's "X2012", a spreadsheet's "2012.00", or the season "2012/13".
_YEAR = re.compile(
    r"(?:[a-z]{1,8}[_. ]?|[#*] ?)?((?:1[89]|2[01])\d\d)(?:[.,]0+|[/–-]\d\d(?:\d\d)?| ?\*)?", re.I
)
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RANGE = re.compile(rf"[(\[]?{_NUMBER}\s*(?:[-–—]\s*<?|to|;|,\s)\s*{_NUMBER}[)\]]?")
_INTERVAL = re.compile(r"[(\[](\d+(?:\.\d+)?),(\d+(?:\.\d+)?)[)\]]")
_AND_OVER = re.compile(rf"{_NUMBER}\s*\+|(?:>=?|≥)\s*{_NUMBER}")
_CLASS = re.compile(rf"(?:[a-z]{{1,6}}[_. ]?)?{_NUMBER}\s*(?:cm|mm)?", re.I)
_LONGEST_HEADER = 100


def role_of(header: str) -> str:
    """The role that a header names, or "". A length's may end in its unit."""
    header = header[:_LONGEST_HEADER]
    key = column_key(header)
    if key in _ROLES:
        return _ROLES[key]
    without_unit = (units.without_unit(header)[0], re.sub(r"(cm|mm)$", "", key))
    if any(_ROLES.get(bare) == "length" for bare in without_unit):
        return "length"
    return ""


def stated_unit(header: str) -> str:
    """The words in a header of lengths that may give their unit."""
    if unit := units.without_unit(header)[1]:
        return unit
    if ending := re.search(r"(cm|mm)$", column_key(header)):
        return ending[1]
    return ""


def stated_labels(header: str) -> Labels | None:
    words = set(units.words_of(header))
    if words & {"lower", "low", "min", "from"}:
        return "lower"
    if words & {"mid", "midpoint", "midpoints", "midlength"}:
        return "midpoint"
    return None


def names_classes(header: str) -> bool:
    return bool(stated_labels(header)) or "class" in header.lower() or "bin" in header.lower()


def speaks_of_numbers(header: str) -> bool:
    return bool(re.search(r"(?i:num|count|freq|total)|No(?![a-z])|^n\b", header))


def may_be_an_identifier(header: str) -> bool:
    """Whether a header of numbers could as well head serial numbers or tags."""
    return column_key(header) in ("no", "n", "number", "num")


def year_columns(header: Sequence[Cell]) -> dict[int, int]:
    """The year that heads each column. A row that holds other numbers too is not a header."""
    years = {}
    for place, cell in enumerate(header):
        if cell == "":
            continue
        text = as_text(cell).strip()
        if year := _YEAR.fullmatch(text):
            years[place] = int(year[1])
        elif looks_like_a_number(text):
            return {}
    return years


def lower_edge(text: str) -> str | None:
    """The lower edge of a class that is written as a range, such as "20-25"."""
    if found := _RANGE.fullmatch(text) or _INTERVAL.fullmatch(text):
        return found[1]
    return None


def open_edge(text: str) -> str | None:
    """The lower edge of a last class that has no upper edge, such as "80+"."""
    if found := _AND_OVER.fullmatch(text):
        return found[1] or found[2]
    return None


def class_in(header: str) -> str | None:
    """The class that heads a column, as a cell of a column of lengths would give it."""
    if lower_edge(header) or open_edge(header):
        return header
    if found := _CLASS.fullmatch(header):
        return found[1]
    return None
