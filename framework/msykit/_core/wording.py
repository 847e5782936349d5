"""Numbers and names as they are shown to people."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

from msykit._core.outputs.quantity import STANDARD


def label(name: str) -> str:
    """The label of a quantity that no method has described."""
    if name in STANDARD:
        return STANDARD[name].label
    return name.replace("q:", "q of ")


def number(value: float | None, digits: int = 3) -> str:
    """A number as pages show it: rounded, and with no exponent at ordinary sizes.

    Parameters
    ----------
    value : float or None
        It must not be a year, since thousands get a comma.
    digits : int, default=3
        The significant figures to keep.

    Returns
    -------
    str
        It is empty for None or NaN, and "no limit" for an infinite value.
    """
    if value is None or math.isnan(value):
        return ""
    if math.isinf(value):
        return "no limit"
    rounded = float(f"{value:.{digits}g}")
    if 1000 <= abs(rounded) < 1e12:
        return f"{rounded:,.0f}"
    if 1e-6 <= abs(rounded) < 1e-4:
        return f"{Decimal(repr(rounded)):f}"
    return f"{rounded:g}"


def are_years(values: Iterable[Any]) -> bool:
    """Whether the numbers in a plugin's column seem to be years, which get no comma."""
    numbers = [float(one) for one in values if isinstance(one, Real) and not math.isnan(one)]
    return bool(numbers) and all(1500 <= one <= 2500 and one.is_integer() for one in numbers)


def named_number(name: str, value: float) -> str:
    """A value that a plugin has named. A year must be neither rounded nor shown as "2,000"."""
    could_be_a_year = isinstance(value, int) or "year" in name.lower()
    if could_be_a_year and math.isfinite(value) and are_years([round(value)]):
        return f"{value:.0f}"
    return number(value)


def amount(value: float | None, unit: str = "") -> str:
    """A catch or a biomass, rounded, with any unit."""
    return with_unit(number(value), unit)


def exact_amount(value: float, unit: str = "") -> str:
    """A catch that someone chose, with all its digits."""
    return with_unit(f"{value:,.12g}", unit)


def with_unit(digits: str, unit: str) -> str:
    """A number and its unit. A unit such as "000 t" is bracketed, or it would read as digits."""
    if not digits or not unit:
        return digits
    if unit.replace(" ", "").isalpha():
        return f"{digits} {unit}"
    return f"{digits} ({unit})"


def compact(value: float) -> str:
    """A number in a few characters, for an axis."""
    for size, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{suffix}"
    return f"{value:.4g}"


def short_interval(low: str, high: str) -> str:
    """For a narrow table. Beside a minus sign, a hyphen could not be read."""
    return f"{low} to {high}" if "-" in low + high else f"{low}-{high}"


def interval(low: float, high: float) -> str:
    if math.isnan(low):
        return ""
    return f"{number(low)} to {number(high)}"


def with_limits(value: float, low: float, high: float) -> str:
    """An estimate, with its interval in brackets if it has one."""
    if math.isnan(low):
        return number(value)
    return f"{number(value)} ({interval(low, high)})"


def counted(count: int, one: str, several: str = "") -> str:
    """As "1 stock" or "2 stocks"."""
    if count == 1:
        return f"1 {one}"
    plural = several or f"{one}s"
    return f"{count:,} {plural}"


def joined(words: Sequence[str]) -> str:
    """Some words as a list in a sentence.

    Parameters
    ----------
    words : sequence of str
        The items, in order.

    Returns
    -------
    str
        As "a, b and c".
    """
    if len(words) > 1:
        return f"{', '.join(words[:-1])} and {words[-1]}"
    return "".join(words)


def chance(probability: float | None) -> str:
    """A probability in percent. Draws cannot show that anything is certain.

    Parameters
    ----------
    probability : float or None
        From 0 to 1.

    Returns
    -------
    str
        As "35%", "<1%" or ">99%". It is empty for None.
    """
    if probability is None:
        return ""
    if probability < 0.01:
        return "<1%"
    if probability > 0.99:
        return ">99%"
    return f"{probability:.0%}"
