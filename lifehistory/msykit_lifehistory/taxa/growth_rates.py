"""Published growth rates of protected species: modelled, or observed as a population recovered."""

import math
from functools import cache
from statistics import geometric_mean
from typing import NamedTuple

from msykit_lifehistory.taxa.groups import TURTLE
from msykit_lifehistory.taxa.tree import Taxon, Tree, packaged_rows


class Published(NamedTuple):
    """The geometric mean of some rates, and the range of them all. `holder` has the nearest."""

    value: float
    low: float
    high: float
    holder: Taxon
    sources: tuple[str, ...]


class _Rate(NamedTuple):
    value: float
    low: float
    high: float
    source: str


@cache
def _rates() -> dict[Taxon, list[_Rate]]:
    found: dict[Taxon, list[_Rate]] = {}
    for row in packaged_rows("cited_rmax.csv"):
        low, high = float(row["low"] or row["rmax"]), float(row["high"] or row["rmax"])
        rate = _Rate(float(row["rmax"] or math.sqrt(low * high)), low, high, row["source"])
        found.setdefault(Tree.packaged().named(row["taxon"]), []).append(rate)
    return found


def published_rmax(taxon: Taxon) -> Published | None:
    """The rates of a species and of its genus, pooled.

    A turtle has none. Its rates are counts of nesters, which only show how high rmax may be.
    """
    holders = [holder for holder in Tree.packaged().lineage(taxon) if holder in _rates()]
    if not holders or taxon.group == TURTLE:
        return None
    rates = []
    for holder in holders:
        rates += _rates()[holder]
    return Published(
        round(geometric_mean(rate.value for rate in rates), 12),
        min(rate.low for rate in rates),
        max(rate.high for rate in rates),
        holders[0],
        tuple(dict.fromkeys(rate.source for rate in rates)),
    )


def fastest_growth_of_nesters(taxon: Taxon | None) -> float:
    """The highest rate at which counts of this turtle have grown, or else those of any turtle."""
    highest = {
        turtle: max(rate.high for rate in rates)
        for turtle, rates in _rates().items()
        if turtle.group == TURTLE
    }
    if taxon in highest:
        return highest[taxon]
    return max(highest.values())
