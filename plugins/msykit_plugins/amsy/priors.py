"""AMSY's prior for carrying capacity on the scale of the index."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from msykit.plugin import Prior, PriorSource, Stock
from msykit_plugins.amsy.index import bandwidth, peak, smooth


class _Level(NamedTuple):
    """How the range of kq is corrected, for an anchor whose middle is `below` some B/k."""

    below: float
    least_over_peak: float
    raised_if_flat: float
    narrowest: float


# From the authors' script. `narrowest` and `_WIDEST` are ratios of the range's ends.
_LEVELS = (
    _Level(0.3, least_over_peak=1, raised_if_flat=2, narrowest=1.5),
    _Level(0.6, least_over_peak=1, raised_if_flat=1.5, narrowest=1.5),
    _Level(0.85, least_over_peak=1, raised_if_flat=1, narrowest=1.3),
    _Level(np.inf, least_over_peak=0.9, raised_if_flat=1, narrowest=1.3),
)
_WIDEST = 3
# An index is flat if its largest value is under this many times its smallest.
_LEAST_CONTRAST = 2


class ScaleRule(PriorSource):
    """AMSY's rule for kq, from the index and the B/k range of one year."""

    name = "amsy-kq"
    provides = ("kq",)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        """Centre kq on the index over the anchor's B/k, and then correct its range."""
        if not stock.indices or not {"r", "anchor"} <= set(settled):
            return None
        index, anchor = stock.indices[0], settled["anchor"]
        smoothed = smooth(index.values, bandwidth(settled["r"]))
        middle = round((anchor.low + anchor.high) / 2, 9)
        half_width = (middle - anchor.low) / middle
        centre = float(np.interp(anchor.year or 0, index.years, smoothed)) / middle
        low, high = (1 - half_width) * centre, (1 + half_width) * centre

        level = next(level for level in _LEVELS if middle < level.below)
        if low < peak(smoothed):
            low = peak(smoothed) * level.least_over_peak
        if smoothed.max() / smoothed.min() < _LEAST_CONTRAST:
            low *= level.raised_if_flat
        return Prior(low, float(np.clip(high, level.narrowest * low, _WIDEST * low)))
