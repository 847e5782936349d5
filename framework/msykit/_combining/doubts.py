"""Changes in the data since the previous run, after which the advice may not rise."""

import math
from collections.abc import Iterator

from msykit._combining.differences import log_ratios, log_scale, mismatch, new_names
from msykit._combining.runs import StockRun
from msykit._core.errors import name_years
from msykit._core.inputs.index import Index
from msykit._core.inputs.index_settings import index_option
from msykit._core.inputs.stock import RECENT_YEARS, Stock
from msykit._core.remarks import Remark
from msykit._core.wording import number
from msykit._fitting.alternatives import YEARS_OF_A_SAY

LOST_INDEX = "lost-index"
# If recent values are revised down by this share, the advice that rested on them is in doubt.
_MUCH_REVISED = 0.1
# An index whose past values typically change by this much, on the log scale, is another index.
_ANOTHER_INDEX = 0.15
# A new value of so many times the highest before it may be a typing error.
_UNHEARD_OF = 3


def doubts_since(earlier: StockRun, stock: Stock) -> list[str]:
    found = list(_on_revised_catch(earlier, stock))
    if old := earlier.stock:
        now = {one.name: one for one in stock._all_indices}
        names = new_names(old, stock)
        for before in old.indices:
            if before.years[-1] > old.span[1] - YEARS_OF_A_SAY:
                found += _on_index(before, now.get(names.get(before.name, "")), stock)
    return found


def bars_since(earlier: StockRun, stock: Stock) -> list[str]:
    """Only a new value of an index can support a rise. The old ones have been used."""
    old = earlier.stock
    if not stock.indices:
        return ["With no index, nothing supports a higher catch than the advice in force."]
    if old is None or not old.indices:
        return []
    then, now = (max(int(one.years[-1]) for one in both.indices) for both in (old, stock))
    if now > then:
        return []
    return [f"No index has a value after {then}, so nothing new supports a higher catch."]


def _on_index(before: Index, now: Index | None, stock: Stock) -> Iterator[str]:
    """One that the user has left out is still checked by the fit, which warns of it."""
    which = "index" if before.name == "index" else f"index '{before.name}'"
    if now is None or mismatch(before, now) > _ANOTHER_INDEX:
        yield Remark(
            "The {which} of the previous run is gone, or its past values are now very different. "
            "Good news that rests on leaving it out would be wrong. If you do not trust it, "
            "keep it in your file, and leave it out with {fix}.",
            code=LOST_INDEX,
            fix=index_option("NAME", "use", False),
            which=which,
        )
        return
    if now not in stock.indices:
        return
    ratios = log_ratios(before, now)
    lowest = log_scale(ratios) + math.log(1 - _MUCH_REVISED)
    latest = before._without_zeros().years[-RECENT_YEARS:]
    if years := name_years(year for year in latest if ratios.get(year, -math.inf) < lowest):
        yield (
            f"The {which} has been revised down, or removed, for {years}. "
            "The previous advice rests on the old figures, and may be too high."
        )
    is_new = now.years > before.years[-1]
    if (
        is_new.any()
        and (jump := now.values[is_new].max() / now.values[~is_new].max()) > _UNHEARD_OF
    ):
        yield (
            f"A new value of the {which} is {number(jump, 2)} times the highest before it. "
            "Check that value."
        )


def recent_catch_ratio(earlier: StockRun, stock: Stock) -> float | None:
    same_years = stock.catch[stock.years <= (earlier.result["data_year"] or 0)][-RECENT_YEARS:]
    if not (earlier.recent_catch and same_years.any()):
        return None
    return float(same_years.mean()) / earlier.recent_catch


def _on_revised_catch(earlier: StockRun, stock: Stock) -> Iterator[str]:
    ratio = recent_catch_ratio(earlier, stock)
    if ratio is not None and ratio < 1 - _MUCH_REVISED and earlier.result["advice"]:
        yield (
            f"The catch of the three years to {earlier.result['data_year']} has been revised down "
            f"by {1 - ratio:.0%}. The previous advice rests on the old figures, "
            "and may be too high."
        )
