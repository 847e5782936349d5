"""The rules on catch that CMSY and BSM share (Froese et al. 2017)."""

from collections.abc import Mapping

import numpy as np

from msykit.plugin import Array, Forecaster, Prior, Stock

CITATION = (
    "Froese, Demirel, Coro, Kleisner and Winker (2017). "
    "Estimating fisheries reference points from catch and resilience. "
    "Fish and Fisheries 18, 506-526."
)


def smoothed(catch: Array) -> Array:
    """The trailing three-year mean."""
    # Summed in extended precision, so that equal windows tie whatever their order.
    sums = np.convolve(catch.astype(np.longdouble), np.ones(3))[: len(catch)]
    return (sums / np.minimum(np.arange(len(catch)) + 1, 3)).astype(float)


def ends_high(end: Prior) -> float:
    """How far the end range's midpoint lies above half of k."""
    return round((end.low + end.high) / 2 - 0.5, 9)


def capacity_range(stock: Stock, settled: Mapping[str, Prior]) -> tuple[float, float]:
    """CMSY's range for k, which is higher for a stock that ends above half of k."""
    peak, r = smoothed(stock.catch).max(), settled["r"]
    if ends_high(settled["end"]) > 0:
        return 2 * peak / r.high, 12 * peak / r.low
    return peak / r.high, 4 * peak / r.low


class SmoothedCatchForecaster(Forecaster):
    """Takes out the last year's smoothed catch, as the fit does in every earlier year."""

    def last_removal(self) -> Array:
        return smoothed(self.fit.stock.catch)[-1] / self.k
