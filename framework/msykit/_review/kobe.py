"""The quadrants of the Kobe plot."""

from collections.abc import Sequence
from typing import Any

import numpy as np

QUADRANTS = {
    "green": "not overfished, and not subject to overfishing",
    "yellow": "overfished, but not subject to overfishing",
    "orange": "not overfished, but subject to overfishing",
    "red": "overfished, and subject to overfishing",
}

# The field's own colours, lightened so that black lines and words show on them.
COLOURS = {"green": "#7fd07a", "yellow": "#fff066", "orange": "#ffb347", "red": "#f7736b"}


def _codes(b_bmsy: Any, f_fmsy: Any) -> Any:
    """The place of each quadrant in `QUADRANTS`."""
    return np.less(b_bmsy, 1) + 2 * np.greater(f_fmsy, 1)


def quadrant(b_bmsy: float, f_fmsy: float) -> str:
    return list(QUADRANTS)[_codes(b_bmsy, f_fmsy)]


def shares(b_bmsy: Any, f_fmsy: Any) -> dict[str, float]:
    """The share of draws in each quadrant."""
    counts = np.bincount(np.ravel(_codes(np.asarray(b_bmsy), np.asarray(f_fmsy))), minlength=4)
    return dict(zip(QUADRANTS, (counts / counts.sum()).tolist(), strict=True))


def agree(quadrants: Sequence[str]) -> bool | None:
    """Whether methods put a stock in one quadrant; None if there are not two to compare."""
    if len(quadrants) < 2:
        return None
    return len(set(quadrants)) == 1
