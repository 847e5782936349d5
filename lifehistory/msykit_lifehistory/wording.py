"""Lists of names, as messages give them."""

from collections.abc import Sequence

from msykit.plugin import joined

_MOST_NAMED = 3


def some_of(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """As "A, B, C and 5 more"."""
    if len(names) > most + 1:
        return joined([*names[:most], f"{len(names) - most} more"])
    return joined(names)
