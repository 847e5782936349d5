"""Warn of indices that contradict each other or the fit, or that are all noise."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.contents import NOISE_SD
from msykit._core.outputs.labelled import Labelled
from msykit._core.wording import counted, joined

_FEWEST_YEARS = 6
# A trend is clear if it amounts to this factor, and to so many of its standard errors.
_CLEAR_CHANGE, _CLEAR_SCORE = math.log(1.5), 3.0
_MOST_NAMED = 2


class _Trend(NamedTuple):
    """The change in a series' log from its first year to its last, along a straight line."""

    change: float
    error: float

    @classmethod
    def of(cls, years: Array, values: Array) -> "_Trend":
        x, y = (years - years.mean()) / np.ptp(years), np.log(values)
        change = x @ y / (x @ x)
        return cls(change, math.sqrt(np.var(y - change * x, ddof=2) / (x @ x)))

    @property
    def is_clear(self) -> bool:
        return abs(self.change) > max(_CLEAR_CHANGE, _CLEAR_SCORE * self.error)

    def __str__(self) -> str:
        factor = math.exp(self.change)
        if round(factor, 1) == 1:
            return "stays level"
        if factor > 1:
            return f"rises {factor:.1f}-fold"
        return f"falls by {1 - factor:.0%}"


def index_conflicts(stock: Stock, data: Labelled) -> Iterator[str]:
    if pairs := list(_opposed_pairs(stock)):
        named = pairs[:_MOST_NAMED]
        if len(pairs) > _MOST_NAMED:
            named.append(f"and {counted(len(pairs) - _MOST_NAMED, 'more pair')}")
        yield (
            f"The indices oppose each other: {'; '.join(named)}. "
            "They cannot all follow one stock, so fit each by itself and compare."
        )
    if opposed := list(_opposed_to_fit(data)):
        yield (
            f"The fit goes against its index: {'; '.join(opposed[:_MOST_NAMED])}. "
            "Check the depletion ranges, and whether that index follows the whole stock."
        )


def noisy_indices(data: Labelled) -> Iterator[str]:
    if "index_sd" not in data:
        return
    errors = zip(data["index"].values, data["index_sd"].values, strict=True)
    names = [f"'{name}'" for name, sd in errors if (sd > NOISE_SD).sum() > (sd <= NOISE_SD).sum()]
    if names:
        yield (
            f"The errors of {joined(names)} are so large that the fit learns almost nothing there. "
            "Check the values, and that any standard errors are on the log scale."
        )


def _opposed_pairs(stock: Stock) -> Iterator[str]:
    for one, other in combinations(stock.indices, 2):
        years, here, there = np.intersect1d(one.years, other.years, return_indices=True)
        if len(years) < _FEWEST_YEARS:
            continue
        first, second = _Trend.of(years, one.values[here]), _Trend.of(years, other.values[there])
        if first.is_clear and second.is_clear and first.change * second.change < 0:
            yield f"over {years[0]}-{years[-1]}, '{one.name}' {first} while '{other.name}' {second}"


def _opposed_to_fit(data: Labelled) -> Iterator[str]:
    if "residual" not in data:
        return
    columns = (data[name].values for name in ("index", "index_observed", "index_fitted"))
    for name, observed, fitted in zip(*columns, strict=True):
        seen = (observed > 0) & (fitted[:, 0] > 0)
        if seen.sum() < _FEWEST_YEARS:
            continue
        years = data["year"].values[seen]
        index, fit = _Trend.of(years, observed[seen]), _Trend.of(years, fitted[seen, 0])
        gap = abs(index.change - fit.change)
        wrong_way = index.change * fit.change < 0 and gap > 2 * _CLEAR_CHANGE
        if index.is_clear and wrong_way:
            yield f"over {years[0]}-{years[-1]}, '{name}' {index} while the fit {fit}"
