"""BSM's priors for k and q, as published."""

import math
from collections.abc import Mapping

import numpy as np

from msykit import Index, InputError
from msykit.plugin import Prior, PriorSource, Stock
from msykit_plugins.shared.catch_rules import capacity_range, ends_high, smoothed
from msykit_plugins.shared.indices import leading_index
from msykit_plugins.shared.pair_search import would_halve_k_low

_VAGUE_LOG_SD = 2.0


def has_basis(stock: Stock, settled: Mapping[str, Prior]) -> bool:
    return bool(len(stock.catch)) and {"r", "start", "end"} <= set(settled)


class CapacityPrior(PriorSource):
    """BSM's lognormal for k: tight, and low in CMSY's range."""

    name = "bsm-k"
    provides = ("k",)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        if not has_basis(stock, settled):
            return None
        low, high = capacity_range(stock, settled)
        halved = would_halve_k_low(stock, {**settled, "k": Prior(low, high)})
        floor = low / 2 if halved else low
        median = floor + 0.2 * (high - floor)
        note = "the lower end of its range was halved, as CMSY's search would do." * halved
        return Prior(low, high, median=median, log_sd=math.log(median / floor) / 4, note=note)


class CatchabilityPrior(PriorSource):
    """BSM's lognormal for q, from recent index and catch. It is tight for one index only."""

    name = "bsm-q"
    provides = ("q",)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        index = next((one for one in stock.indices if quantity == f"q:{one.name}"), None)
        if index is None or not has_basis(stock, settled):
            return None
        leads = index is leading_index(stock.indices)
        r = settled["r"]
        ratio, note = _index_over_catch(index, stock, 11 if r.low + r.high < 1 else 6, leads)
        f_low, f_high = 0.5 * math.sqrt(r.low * r.high), r.high
        if ends_high(settled["end"]) >= 0:
            f_low, f_high = f_low / 2, f_high / 2
        low, high = f_low * ratio, f_high * ratio
        if not leads:
            return Prior.lognormal(math.sqrt(low * high), _VAGUE_LOG_SD)
        log_sd = math.log(high / low) / 8
        return Prior(low, high, median=math.sqrt(low * high), log_sd=log_sd, note=note)


def _index_over_catch(index: Index, stock: Stock, length: int, leads: bool) -> tuple[float, str]:
    """Mean index over mean catch in the years that set q, and a note if those had to change."""
    catch, (start, end) = smoothed(stock.catch), stock.span
    asked = (stock.info.q_years if leads else None) or (max(start, end - length + 1), end)
    first, last = max(asked[0], start), min(asked[1], end)
    note = f"its years were clipped to {first}-{last}." if (first, last) != asked else ""

    def means(first: int, last: int) -> tuple[float, float]:
        values = index.between(first, last).values
        caught = catch[(stock.years >= first) & (stock.years <= last)]
        return (values.mean(), caught.mean()) if len(values) and caught.any() else (0.0, 0.0)

    if not leads or not means(first, last)[1]:
        fished = np.intersect1d(index.years, stock.years[catch > 0])
        if not len(fished):
            raise InputError(
                f"Stock '{stock.name}': index '{index.name}' has no year with any catch, so the "
                "rule for q has nothing to go on. Remove the index."
            )
        first, last = max(start, fished[-1] - length + 1), fished[-1]
        note = f"{asked[0]}-{asked[1]} lack index or catch, so it rests on {first}-{last}."
    mean_index, mean_catch = means(first, last)
    return mean_index / mean_catch, note
