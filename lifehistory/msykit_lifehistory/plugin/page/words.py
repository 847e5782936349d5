"""Inputs, numbers and flags in plain words."""

import math
import re
from collections.abc import Sequence
from typing import Any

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
    "abundance_cv": "uncertainty of abundance",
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

_MOST_NAMED, _LARGEST_RATIO = 3, 100
# Quoted text is the user's, and stays as it is.
_COLUMN = re.compile(r"'[^']*'|(?<![\w./-])([a-z]+(?:_[a-z]+)+|" + "|".join(INPUTS) + r")(?![\w/])")


def input_name(column: str) -> str:
    return INPUTS.get(column, column.replace("_", " "))


def sentence(flag: str) -> str:
    """A flag as a sentence, with words in place of the names of columns."""
    text = _COLUMN.sub(lambda found: input_name(found[1]) if found[1] else found[0], flag)
    text = capitalised(text.replace(" imputed ", " was filled in "))
    return text if text.endswith((".", "?")) else f"{text}."


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def digits(value: float, count: int = 2) -> str:
    rounded = float(f"{value:.{count}g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 1000 else f"{rounded:g}"


def ratio(value: float) -> str:
    """Fishing over a limit, which is infinite where a species sustains none.

    It has a third digit where two would hide on which side of 1 it lies.
    """
    if value > _LARGEST_RATIO:
        return f"over {_LARGEST_RATIO}"
    if 0 < value < 1 / _LARGEST_RATIO:
        return f"under {1 / _LARGEST_RATIO}"
    return digits(value, 3 if digits(value) == "1" else 2)


def growth(rate: float) -> str:
    return "0 or less" if rate <= 0 else digits(rate)


def chance(probability: float) -> str:
    """Draws cannot show that anything is certain."""
    if probability < 0.01:
        return "<1%"
    return ">99%" if probability > 0.99 else f"{probability:.0%}"


def joined(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def some_of(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """As "A, B, C and 5 more"."""
    if len(names) > most + 1:
        return joined([*names[:most], f"{len(names) - most} more"])
    return joined(names)


def verb(count: int) -> str:
    """As "none is", "1 is" or "2 are"."""
    return f"{count:,} are" if count > 1 else f"{count or 'none'} is"
