"""Inputs, numbers and flags in plain words."""

import math
from collections.abc import Sequence
from typing import Any

from msykit.plugin import Remark, code_of, number
from msykit_lifehistory.wording import Question, Term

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
    "imputed": "was filled in",
}
UNITS = {"linf": " cm", "lmax": " cm", "l50": " cm", "k": " a year", "m": " a year"}
UNITS |= dict.fromkeys(("a50", "tmax", "breeding_interval", "gestation"), " years")

SMALLEST_RATIO, LARGEST_RATIO = 0.01, 100


def input_name(column: str) -> str:
    return INPUTS.get(column, column.replace("_", " "))


def _in_words(part: Any) -> Any:
    """A flag or one of its values, with words in place of terms. All else stays as it is."""
    if isinstance(part, Term):
        return input_name(part)
    if isinstance(part, Remark):
        values = {name: _in_words(value) for name, value in part.values.items()}
        return Remark(part.template, part.code, part.place, part.fix, **values)
    return part


def sentence(flag: str) -> Remark:
    """A flag as a sentence for a page. A name of the user's gets no capital, even at its start."""
    code, text = code_of(flag), _in_words(flag)
    if code != "opens-with-name":
        text = capitalised(text)
    template = "{text}" if isinstance(flag, Question) else "{text}."
    return Remark(template, code, fix=getattr(flag, "fix", None), text=text)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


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
