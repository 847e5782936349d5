"""What a user knows about a stock besides its series."""

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from msykit._core.errors import suggest
from msykit._core.inputs.limits import MAX_PROJECTION_YEARS
from msykit._core.settings import Settings

# Ranges of r by class of resilience (Froese et al. 2017, Table 2).
RESILIENCE = {
    "very low": (0.015, 0.1),
    "low": (0.05, 0.5),
    "medium": (0.2, 0.8),
    "high": (0.6, 1.5),
}
# Ranges of B/k by description (Froese et al. 2020, Table 2).
DEPLETION = {
    "very small": (0.01, 0.2),
    "small": (0.15, 0.4),
    "about half": (0.35, 0.65),
    "more than half": (0.5, 0.85),
    "near unexploited": (0.75, 1.0),
    "close to unexploited": (0.75, 1.0),
}
HIGHEST_R = 4.0


def nearest_resilience(r: float) -> str:
    """The class whose geometric middle is nearest to r, in logs."""
    return min(RESILIENCE, key=lambda name: abs(math.log(r * r / math.prod(RESILIENCE[name]))))


def _one_of(value: Any, choices: Iterable[str], what: str) -> str:
    """The choice that a value means, whatever its case, spacing or punctuation."""
    letters = re.sub(r"[\s._-]", "", str(value).lower())
    for choice in choices:
        if letters == choice.replace(" ", ""):
            return choice
    raise ValueError(f"'{value}' is not a {what}. {suggest(str(value), choices)}")


def _ends(value: Any) -> tuple[float, float]:
    """The low and high ends of a range, which may be equal."""
    not_a_pair = f"a range needs two numbers, low and high, not {value!r}."
    # A text such as "12" would otherwise be read as the pair 1 and 2.
    if isinstance(value, str):
        raise ValueError(not_a_pair)
    try:
        low, high = map(float, value)
    except (TypeError, ValueError):
        raise ValueError(not_a_pair) from None
    if not (math.isfinite(low) and math.isfinite(high)):
        raise ValueError(f"a range needs two finite numbers, not {value!r}.")
    if low > high:
        raise ValueError(f"the range {low:g} to {high:g} is reversed. Put the lower end first.")
    return low, high


def _range(value: Any) -> tuple[float, float]:
    low, high = _ends(value)
    if low == high:
        raise ValueError(f"the range {low:g} to {high:g} has no width. Give two different ends.")
    return low, high


def _positive_range(value: Any) -> tuple[float, float]:
    low, high = _range(value)
    if low <= 0:
        raise ValueError(f"the range {low:g} to {high:g} must lie above 0.")
    return low, high


def _r_range(value: Any) -> tuple[float, float]:
    low, high = _positive_range(value)
    if high > HIGHEST_R:
        raise ValueError(
            f"{low:g} to {high:g} is too high for r. If it is in percent, divide it by 100."
        )
    return low, high


def _depletion_range(value: Any) -> tuple[float, float]:
    if isinstance(value, str):
        return DEPLETION[_one_of(value, DEPLETION, "class of depletion")]
    low, high = _range(value)
    if low < 0 or high > 1:
        raise ValueError(
            f"B/k lies between 0 and 1, not {low:g} to {high:g}. "
            "If it is in percent, divide it by 100."
        )
    return low, high


Resilience = Annotated[
    str, BeforeValidator(lambda value: _one_of(value, RESILIENCE, "class of resilience"))
]
IndexType = Annotated[
    str, BeforeValidator(lambda value: _one_of(value, ("cpue", "biomass", "none"), "type of index"))
]
DepletionRange = Annotated[tuple[float, float], BeforeValidator(_depletion_range)]
Catches = Annotated[
    tuple[Annotated[float, Field(ge=0)], ...],
    Field(max_length=MAX_PROJECTION_YEARS),
    # One number may be given in place of a list.
    BeforeValidator(lambda value: [value] if isinstance(value, Real) else value),
]


class StockInfo(Settings):
    """One row of an ID file. A pipeline and the command line can override any of it."""

    species: str | None = None
    description: str | None = None
    resilience: Resilience | None = None
    r: Annotated[tuple[float, float], BeforeValidator(_r_range)] | None = None
    k: Annotated[tuple[float, float], BeforeValidator(_positive_range)] | None = None
    start: DepletionRange | None = None
    mid: DepletionRange | None = None
    mid_year: int | None = None
    end: DepletionRange | None = None
    anchor: DepletionRange | None = None
    anchor_year: int | None = None
    first_year: int | None = None
    last_year: int | None = None
    q_years: Annotated[tuple[int, int], BeforeValidator(_ends)] | None = None
    effort_creep: float = Field(default=0.0, ge=-20, le=20)
    index_type: IndexType | None = None
    interpolate: bool = False
    previous_advice: float | None = Field(default=None, ge=0)
    interim_catch: Catches = ()
    traits: dict[str, float | str] = Field(default_factory=dict)
