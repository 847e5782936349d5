"""How the table of `msykit traits` marks its estimates, so that an edit can be told from them."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from msykit.plugin import TRAITS, Option, code_of, column_key
from msykit_lifehistory.taxa.estimates import LEVELS, USER

ENDINGS = ("low", "high", "from")
# The row's estimates as they were written, such as "k=0.1096 a50=5.598".
RECORD = "estimates_as_written"
# Columns that are made afresh each time, and never read back.
ABOUT_THE_ROW = (
    *("matched_name", "matched_by", "suggestions", "traits_from"),
    *("resilience", "sources", "flags"),
)

_UNUSED_NUMBERS = "unused-numbers"
_DIGITS = 4
_ROUNDING = 1e-3


def rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def record_of(estimates: Mapping[str, float]) -> str:
    return " ".join(f"{trait}={rounded(value):g}" for trait, value in estimates.items())


def _marked_traits(headers: Collection[str]) -> list[str]:
    keys = set(map(column_key, headers))
    return [trait for trait in TRAITS if column_key(f"{trait}_from") in keys]


def is_ours(header: str, headers: Collection[str]) -> bool:
    """Whether `msykit traits` added a column to a table that has these unused headers."""
    traits = _marked_traits(headers)
    if not traits:
        return False
    ours = [*ABOUT_THE_ROW, RECORD, "scenario"]
    for trait in traits:
        ours += [f"{trait}_{ending}" for ending in ENDINGS]
    return column_key(header) in map(column_key, ours)


def unedited(traits: Mapping[str, float], others: Mapping[str, str]) -> tuple[str, ...]:
    """The traits of a row that are still as they were estimated."""
    cells = {column_key(header): text for header, text in others.items()}
    written = dict(re.findall(r"(\w+)=(\S+)", cells.get(column_key(RECORD), "")))
    found = []
    for trait, value in traits.items():
        low, high, level = (cells.get(column_key(f"{trait}_{ending}"), "") for ending in ENDINGS)
        if level.lower() == USER or level.lower() not in LEVELS:
            continue
        if trait in written:
            is_same = math.isclose(value, _number(written[trait]), rel_tol=1e-9)
        else:
            # The record was deleted. An estimate is the middle of its range, in logs.
            is_same = math.isclose(
                value * value, _number(low) * _number(high), rel_tol=2 * _ROUNDING
            )
        if is_same:
            found.append(trait)
    return tuple(found)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def without_notes_on_marks(reading: Any) -> Any:
    """The reading of a table, changed so that it does not call our own columns unused."""
    unused = [use.header for use in reading.columns if not use.role]
    ours = {header for header in unused if is_ours(header, unused)}
    if not ours:
        return reading
    columns = []
    for use in reading.columns:
        if use.header in ours:
            columns.append(use._replace(fate="describes the estimates, and is no input"))
        else:
            columns.append(use)
    notes = [note for note in reading.notes if code_of(note) != _UNUSED_NUMBERS]
    corrected = replace(reading, columns=columns, notes=notes)
    if others := [f"'{use.header}'" for use in columns if use.fate == "not used"]:
        corrected.note(
            "columns of numbers not used: {headers}. To use one, give its role with {fix}.",
            code=_UNUSED_NUMBERS,
            headers=", ".join(others),
            fix=Option("columns"),
        )
    return corrected
