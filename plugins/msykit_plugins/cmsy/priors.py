"""CMSY's default priors, as in the authors' script for the 2017 paper."""

from collections.abc import Mapping

import numpy as np

from msykit.plugin import Array, Prior, PriorSource, Stock
from msykit_plugins.shared.catch_rules import capacity_range, smoothed

# Ranges of B/k.
_LOW = (0.01, 0.4)
_MEDIUM = (0.2, 0.6)
_HIGH = (0.5, 0.9)
# The lowest and highest catches are not looked for in so many years at either end.
_EDGE_YEARS = 3
# The top of the end range, by the last catch as a share of the largest.
_END_CEILINGS = ((0.05, 0.1), (0.15, 0.2), (0.35, 0.3), (np.inf, 0.4))


class DepletionRules(PriorSource):
    """CMSY's rules for start, intermediate and end depletion, from the shape of the catch."""

    name = "cmsy-depletion"
    provides = ("start", "mid", "end")

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        """The range of B/k in the first year, in a middle year, or in the last."""
        if not len(stock.catch):
            return None
        if stock.years[0] < 1960:
            start = Prior(*_HIGH)
        else:
            start = Prior(*_MEDIUM)
        if quantity == "start":
            return start
        # Shares of the peak, rounded so that a tie is a tie in any unit.
        catch = smoothed(stock.catch)
        shares = np.round(catch / catch.max(), 12)
        if quantity == "mid":
            return _intermediate(stock.years, shares, settled.get("start", start))
        return _final(shares[-1], round(stock.catch[-1] / catch.max(), 12))


def _intermediate(years: Array, catch: Array, start: Prior) -> Prior:
    """The range for the year before the lowest or the highest catch, whichever comes later.

    `catch` is smoothed, and is a share of its peak.
    """
    inner = catch[_EDGE_YEARS:-_EDGE_YEARS]
    has_little_contrast = catch.min() > 0.6 or not inner.any()
    if has_little_contrast:
        return Prior(start.low, start.high, year=(years[0] + years[-1]) // 2)
    trough = _EDGE_YEARS + int(np.argmin(inner))
    peak = _EDGE_YEARS + int(np.argmax(inner))
    trough_share = catch[trough] / catch[peak]
    year = years[max(trough, peak) - 1]
    high_and_early = start.low >= 0.5 and year - years[0] < years[-1] - year

    if trough > peak:
        if high_and_early and trough_share > 0.3:
            return Prior(*_MEDIUM, year=year)
        return Prior(*_LOW, year=year)
    rose_steeply = peak > trough and (1 - trough_share) / (peak - trough) > 0.04
    if high_and_early or rose_steeply:
        return Prior(*_HIGH, year=year)
    return Prior(*_MEDIUM, year=year)


def _final(smoothed_share: float, last_share: float) -> Prior:
    """The end range, from the last smoothed and unsmoothed catches as shares of the peak."""
    if smoothed_share > 0.8:
        return Prior(0.4, 0.8)
    if last_share >= 0.5:
        return Prior(*_MEDIUM)
    return Prior(0.01, next(top for share, top in _END_CEILINGS if last_share < share))


class CapacityRule(PriorSource):
    """CMSY's rule for k, from the largest catch, r and the end depletion."""

    name = "cmsy-k"
    provides = ("k",)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        if not len(stock.catch) or not {"r", "end"} <= set(settled):
            return None
        return Prior(*capacity_range(stock, settled))
