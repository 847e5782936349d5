"""Numbers and names as they are shown to people."""

import math

from msykit._core.quantity import STANDARD


def label(name: str) -> str:
    """The label of a quantity that no method has described."""
    return STANDARD[name].label if name in STANDARD else name.replace("q:", "q of ")


def number(value: float | None) -> str:
    """Three significant figures, without an exponent at ordinary sizes."""
    if value is None or math.isnan(value):
        return ""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e12 else f"{rounded:g}"


def compact(value: float) -> str:
    """A number in a few characters, for an axis."""
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{suffix}"
    return f"{value:.4g}"


def with_limits(value: float, low: float, high: float) -> str:
    if math.isnan(low):
        return number(value)
    return f"{number(value)} ({number(low)} to {number(high)})"


def chance(probability: float | None) -> str:
    """A probability in percent. Draws cannot show that anything is certain."""
    if probability is None:
        return ""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"
