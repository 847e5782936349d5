"""Inputs, numbers and flags in plain words."""

import math
import re
from collections.abc import Sequence
from typing import Any

from msykit.plugin import number

INPUTS = {
    "linf": "asymptotic length",
    "lmax": "maximum length",
    "l50": "length at maturity",
    "a50": "age at maturity",
    "tmax": "maximum age",
    "k": "growth coefficient",
    "m": "natural mortality",
    "rmax": "maximum population growth",
    "optimal_survival": "survival without bycatch",
    "abundance_cv": "the CV of abundance",
    "bycatch_cv": "the CV of bycatch",
    "bycatch_low": "the lower limit of bycatch",
    "bycatch_high": "the upper limit of bycatch",
    "first_year_survival": "first-year survival",
    "n_min": "minimum abundance",
    "at_vessel_mortality": "at-vessel mortality",
    "post_release_mortality": "post-release mortality",
    "trophic": "trophic level",
    "reproduction": "mode of reproduction",
    "pbr": "the removal limit",
    "F": "fishing mortality",
    "r": "population growth",
}
UNITS = {"linf": " cm", "lmax": " cm", "l50": " cm", "k": " a year", "m": " a year"}
UNITS |= dict.fromkeys(("a50", "tmax", "breeding_interval", "gestation"), " years")

SMALLEST_RATIO, LARGEST_RATIO = 0.01, 100
# Quoted text is the user's, and stays as it is.
_COLUMN = re.compile(r"'[^']*'|(?<![\w./-])([a-z]+(?:_[a-z]+)+|" + "|".join(INPUTS) + r")(?![\w/])")


def input_name(column: str) -> str:
    return INPUTS.get(column, column.replace("_", " "))


def _in_place_of_column(found: re.Match[str]) -> str:
    if column := found[1]:
        return input_name(column)
    return found[0]


def sentence(flag: str, names: Sequence[str] = ()) -> str:
    """A flag as a sentence, with words in place of columns. The user's `names` stay as they are."""
    pieces = [flag]
    if names:
        longest_first = sorted(names, key=len, reverse=True)
        pieces = re.split(rf"(?<!\w)({'|'.join(map(re.escape, longest_first))})(?!\w)", flag)
    for place in range(0, len(pieces), 2):
        worded = _COLUMN.sub(_in_place_of_column, pieces[place])
        pieces[place] = worded.replace(" imputed ", " was filled in ")
    pieces[0] = capitalised(pieces[0])
    text = "".join(pieces)
    if text.endswith((".", "?")):
        return text
    return f"{text}."


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def known(value: Any) -> Any:
    """The value, or None if it is missing."""
    if is_missing(value):
        return None
    return value


def ratio(value: float) -> str:
    """Fishing divided by its limit. That is infinite if a species can sustain no fishing."""
    if value > LARGEST_RATIO:
        return f"over {LARGEST_RATIO}"
    if 0 < value < SMALLEST_RATIO:
        return f"under {SMALLEST_RATIO}"
    if number(value, 2) == "1":
        # Two digits would hide on which side of 1 it lies.
        return number(value)
    return number(value, 2)


def growth(rate: float) -> str:
    if rate <= 0:
        return "0 or less"
    return number(rate, 2)


def interval(low: float, high: float) -> str:
    return f"{number(low, 2)} to {number(high, 2)}"


def bullets(heading: str, lines: Sequence[str]) -> str:
    return "\n- ".join([heading, *lines])


def how_many_are(count: int) -> str:
    """As "none is", "1 is" or "2 are"."""
    if count == 0:
        return "none is"
    if count == 1:
        return "1 is"
    return f"{count:,} are"
