"""AMSY's prior for carrying capacity on the scale of the index."""

from collections.abc import Mapping

import numpy as np

from msykit.plugin import Prior, PriorSource, Stock
from msykit_plugins.amsy.index import bandwidth, peak, smooth


class ScaleRule(PriorSource):
    """AMSY's rule for kq, from the index and the B/k range of one year."""

    name = "amsy-kq"
    provides = ("kq",)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        if not stock.indices or not {"r", "anchor"} <= set(settled):
            return None
        index, anchor = stock.indices[0], settled["anchor"]
        smoothed = smooth(index.values, bandwidth(settled["r"]))
        middle = round((anchor.low + anchor.high) / 2, 9)
        half_width = (middle - anchor.low) / middle
        centre = float(np.interp(anchor.year or 0, index.years, smoothed)) / middle
        low, high = (1 - half_width) * centre, (1 + half_width) * centre
        if low < peak(smoothed):
            low = peak(smoothed) * (0.9 if middle >= 0.85 else 1)
        if smoothed.max() / smoothed.min() < 2:
            low *= 2 if middle < 0.3 else 1.5 if middle < 0.6 else 1
        return Prior(low, float(np.clip(high, (1.3 if middle >= 0.6 else 1.5) * low, 3 * low)))
