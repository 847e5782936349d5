"""The scoring table of a productivity-susceptibility analysis, and the schemes' formulas."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import as_file, files
from os import PathLike
from pathlib import Path
from typing import Any

from msykit import InputError
from msykit.plugin import Cell, placed, read_records
from msykit_lifehistory.wording import together

NOAA, HOBDAY, MSC = "noaa", "hobday", "msc"
# For each formula: the top of each class of vulnerability.
CLASSES = {
    NOAA: {"low": 1.8, "medium": 2.0, "high": 2.2, "very high": math.inf},
    HOBDAY: {"low": 2.64, "medium": 3.18, "high": math.inf},
    MSC: {"low": 2.64, "medium": 3.18, "high": math.inf},
}
COLUMNS = ["formula", "axis", "attribute", "from_columns", "lower", "upper", "score_below", "words"]
_NUMBERS = ("lower", "upper", "score_below")


@dataclass(frozen=True)
class Attribute:
    """A value below `lower` scores `score_below`, one above `upper` the opposite, and others 2.

    `words` are those for the scores 1, 2 and 3, where the attribute is not a number.
    """

    axis: str
    name: str
    sources: tuple[str, ...]
    lower: float
    upper: float
    score_below: float
    words: tuple[str, ...]

    @property
    def column(self) -> str:
        return f"{self.axis}_{self.name}"

    @property
    def weight_column(self) -> str:
        return f"{self.axis}w_{self.name}"

    def score(self, value: float | str) -> float:
        """The score of a measurement or a word. The text of a ValueError is for the user."""
        if isinstance(value, str):
            for score, word in enumerate(self.words, 1):
                if re.search(rf"\b{re.escape(word)}", value.casefold()):
                    return score
            raise ValueError(f"'{value}' is none of: {', '.join(self.words)}")
        if value < 0:
            raise ValueError(f"{value:g} is negative")
        if value < self.lower:
            return self.score_below
        if value > self.upper:
            return 4 - self.score_below
        return 2


@dataclass(frozen=True)
class Scheme:
    """`table` is the scoring table as it was read, for a user to copy."""

    formula: str
    attributes: Sequence[Attribute]
    table: Sequence[Mapping[str, Any]]

    def on(self, axis: str) -> list[Attribute]:
        return [attribute for attribute in self.attributes if attribute.axis == axis]

    def vulnerability(self, productivity: float, susceptibility: float) -> float:
        if self.formula == NOAA:
            return math.hypot(3 - productivity, susceptibility - 1)
        return math.hypot(productivity, susceptibility)

    def class_of(self, vulnerability: float) -> str:
        """The class of a vulnerability. One on a break goes up for NOAA, and down for Hobday."""
        value = round(vulnerability, 9)
        tops = CLASSES[self.formula].items()
        if self.formula == NOAA:
            return next(name for name, top in tops if value < top)
        return next(name for name, top in tops if value <= top)


def read_scheme(scheme: str | PathLike[str]) -> Scheme:
    """One of the packaged schemes by name, or a user's copy of one."""
    name = str(scheme).lower()
    if name == MSC:
        # It has Hobday's table, and differs only in how it joins gears.
        hobday = read_scheme(HOBDAY)
        return Scheme(MSC, hobday.attributes, [{**row, "formula": MSC} for row in hobday.table])
    if name in CLASSES:
        with as_file(files("msykit_lifehistory.risk") / "schemes" / f"{name}.csv") as path:
            return read_scheme(path)
    if not Path(scheme).exists():
        raise InputError(
            "The scheme must be noaa, hobday, msc or the file of a scoring table. "
            "There is no file {place}.",
            place=Cell(scheme),
        )
    return _read_table(scheme)


def _read_table(scheme: str | PathLike[str]) -> Scheme:
    """The scheme in a file, which has a row for each attribute."""
    text_columns = [column for column in COLUMNS if column not in _NUMBERS]
    text = dict.fromkeys((*text_columns, "scenario"), ())
    records = read_records(scheme, text=text, numbers=dict.fromkeys(_NUMBERS, ()))
    table = records[0].place.at()
    formulas = {str(record.values.get("formula")).lower() for record in records}
    if len(formulas) > 1 or not formulas <= CLASSES.keys():
        fault = "the column 'formula' must be the same in every row: noaa, hobday or msc."
        raise InputError(placed(table, fault))
    attributes = [_attribute(record) for record in records]
    axes = {attribute.axis for attribute in attributes}
    columns = {attribute.column for attribute in attributes}
    if axes != {"p", "s"} or len(columns) < len(attributes):
        raise InputError(
            "{place} needs attributes on both axes, p and s, and each only once.", place=table
        )
    return Scheme(formulas.pop(), attributes, [record.values for record in records])


def _attribute(record: Any) -> Attribute:
    """The attribute that one row of a scoring table describes."""
    if record.faults:
        raise InputError(together(record.faults.values()))
    values = record.values
    lower, upper, below = (values.get(name, math.nan) for name in _NUMBERS)
    words = [word.strip().casefold() for word in values.get("words", "").split(";") if word.strip()]
    sources = values.get("from_columns", "").split()
    if words:
        can_score = len(words) == 3
    else:
        can_score = lower <= upper and below in (1, 3)
    if not values.get("attribute") or (sources and not can_score):
        fault = (
            "an attribute needs a name. To be scored from columns, it also needs lower, upper and "
            "a score_below of 1 or 3, or else three words separated by semicolons."
        )
        raise InputError(placed(record.place, fault))
    return Attribute(
        values.get("axis", "").lower(),
        values["attribute"],
        tuple(sources),
        lower,
        upper,
        below,
        tuple(words),
    )
