"""Published growth rates of protected species: modelled, or observed as a population recovered."""

import math
from functools import cache
from statistics import geometric_mean

from msykit_lifehistory.taxa.estimates import Estimate
from msykit_lifehistory.taxa.groups import TURTLE
from msykit_lifehistory.taxa.tree import Taxon, Tree, packaged_rows


@cache
def _rates() -> dict[Taxon, list[Estimate]]:
    found: dict[Taxon, list[Estimate]] = {}
    for row in packaged_rows("cited_rmax.csv"):
        low, high = float(row["low"] or row["rmax"]), float(row["high"] or row["rmax"])
        value = float(row["rmax"] or math.sqrt(low * high))
        taxon = Tree.packaged().named(row["taxon"])
        found.setdefault(taxon, []).append(Estimate(value, low, high, taxon, (row["source"],)))
    return found


def published_rmax(taxon: Taxon) -> Estimate | None:
    """The geometric mean of the rates of a species and of its genus, and the range of them all.

    A turtle has none. Its rates are counts of nesters, which only show how high rmax may be.
    """
    holders = [holder for holder in Tree.packaged().lineage(taxon) if holder in _rates()]
    if not holders or taxon.group == TURTLE:
        return None
    rates = []
    for holder in holders:
        rates += _rates()[holder]
    return Estimate(
        round(geometric_mean(rate.value for rate in rates), 12),
        min(rate.low for rate in rates),
        max(rate.high for rate in rates),
        holders[0],
        tuple(dict.fromkeys(rate.sources[0] for rate in rates)),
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
