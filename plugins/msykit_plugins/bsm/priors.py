"""BSM's priors for k and q, as published."""

import math
from collections.abc import Mapping

import numpy as np

from msykit import Index, InputError
from msykit.plugin import Array, Prior, PriorSource, Stock
from msykit_plugins.shared.catch_rules import capacity_range, ends_high, smoothed
from msykit_plugins.shared.pair_search import would_halve_k_low

_VAGUE_LOG_SD = 2.0
# The prior for q comes from so many of the last years.
_Q_YEARS = 6
_Q_YEARS_OF_SLOW_GROWER = 11


def has_basis(stock: Stock, settled: Mapping[str, Prior]) -> bool:
    """Whether the catch and the priors that the rules for k and q need are there."""
    return bool(len(stock.catch)) and {"r", "start", "end"} <= set(settled)


class CapacityPrior(PriorSource):
    """BSM's lognormal for k: tight, and low in CMSY's range."""

    name = "bsm-k"
    provides = ("k",)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        if not has_basis(stock, settled):
            return None
        low, high = capacity_range(stock, settled)
        floor, note = low, ""
        if would_halve_k_low(stock, {**settled, "k": Prior(low, high)}):
            floor = low / 2
            note = "the lower end of its range was halved, as CMSY's search would do."
        median = floor + 0.2 * (high - floor)
        return Prior(low, high, median=median, log_sd=math.log(median / floor) / 4, note=note)


class CatchabilityPrior(PriorSource):
    """BSM's lognormal for q, from recent index and catch. It is tight for one index only."""

    name = "bsm-q"
    provides = ("q",)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        """Since index/catch = q/F, a range of recent F gives a range of q."""
        index = next((one for one in stock.indices if quantity == f"q:{one.name}"), None)
        if index is None or not has_basis(stock, settled):
            return None
        leads = index is stock.leading_index()
        r = settled["r"]
        if r.low + r.high < 1:
            year_count = _Q_YEARS_OF_SLOW_GROWER
        else:
            year_count = _Q_YEARS
        ratio, note = _index_over_catch(index, stock, year_count, leads)

        f_low, f_high = 0.5 * math.sqrt(r.low * r.high), r.high
        if ends_high(settled["end"]) >= 0:
            f_low, f_high = f_low / 2, f_high / 2
        low, high = f_low * ratio, f_high * ratio
        if not leads:
            return Prior.lognormal(math.sqrt(low * high), _VAGUE_LOG_SD)
        log_sd = math.log(high / low) / 8
        return Prior(low, high, median=math.sqrt(low * high), log_sd=log_sd, note=note)


def _index_over_catch(
    index: Index, stock: Stock, year_count: int, leads: bool
) -> tuple[float, str]:
    """Mean index over mean catch in the years that set q, and a note if those had to change."""
    catch = smoothed(stock.catch)
    start, end = stock.span
    if leads and stock.info.q_years:
        asked = stock.info.q_years
    else:
        asked = max(start, end - year_count + 1), end
    first, last = max(asked[0], start), min(asked[1], end)
    note = ""
    if (first, last) != asked:
        note = f"its years were cut to {first}-{last}, to lie inside the catch series."

    def catch_between(first: int, last: int) -> Array:
        return catch[(stock.years >= first) & (stock.years <= last)]

    has_both = len(index.between(first, last).values) > 0 and catch_between(first, last).any()
    if not leads or not has_both:
        last = _last_year_with_catch(index, stock, catch)
        first = max(start, last - year_count + 1)
        note = (
            f"the years {asked[0]}-{asked[1]} have no index or no catch, "
            f"so it rests on {first}-{last}."
        )
    return index.between(first, last).values.mean() / catch_between(first, last).mean(), note


def _last_year_with_catch(index: Index, stock: Stock, catch: Array) -> int:
    fished = np.intersect1d(index.years, stock.years[catch > 0])
    if not len(fished):
        raise InputError(
            f"Stock '{stock.name}': index '{index.name}' has no year with any catch, "
            "so no prior can be set for its catchability q. Remove the index."
        )
    return fished[-1]
