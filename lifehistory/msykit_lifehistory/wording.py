"""Numbers and lists of names, as messages give them."""

from collections.abc import Sequence

import numpy as np

_MOST_NAMED = 3


def digits(value: float, count: int = 2) -> str:
    rounded = float(f"{value:.{count}g}")
    if abs(rounded) >= 1000:
        return f"{rounded:,.0f}"
    return np.format_float_positional(rounded, trim="-")


def joined(words: Sequence[str]) -> str:
    """As "A, B and C"."""
    if len(words) > 1:
        return f"{', '.join(words[:-1])} and {words[-1]}"
    return "".join(words)


def some_of(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """As "A, B, C and 5 more"."""
    if len(names) > most + 1:
        return joined([*names[:most], f"{len(names) - most} more"])
    return joined(names)
