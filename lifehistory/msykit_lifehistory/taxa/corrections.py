"""Figures that replace the model's: cited traits of protected species, and our own corrections."""

import math
from functools import cache
from typing import NamedTuple

from msykit_lifehistory.taxa.pools import OBSERVATION_SD, Z_95
from msykit_lifehistory.taxa.tree import Taxon, Tree, packaged_rows


class Correction(NamedTuple):
    """`low` to `high` is its 95% range, and `holder` is the taxon that the figures are about."""

    value: float
    low: float
    high: float
    holder: Taxon
    source: str


# The assumed log-SDs of cited figures that the model does not fit.
_GESTATION_SD, _MORTALITY_SD = 0.1, 0.15


@cache
def _rows_by_taxon() -> dict[str, list[dict[str, str]]]:
    found: dict[str, list[dict[str, str]]] = {}
    for row in [*packaged_rows("cited_traits.csv"), *packaged_rows("corrections.csv")]:
        found.setdefault(row["taxon"], []).append(row)
    return found


def corrections_for(tree: Tree, taxon: Taxon) -> dict[str, Correction]:
    """By trait, the figures of the taxon itself, or else of the nearest taxon that holds it."""
    found: dict[str, Correction] = {}
    for holder in tree.lineage(taxon):
        for row in _rows_by_taxon().get(holder.name, ()):
            source = row["source"]
            if row["basis"] in ("assumed", "unchecked"):
                source += f", {row['basis']}"
            correction = Correction(float(row["value"]), *_range_of(row), holder, source)
            found.setdefault(row["trait"], correction)
    return found


def _range_of(row: dict[str, str]) -> tuple[float, float]:
    """The range in which other studies would fall. One study's own is seldom as wide as that."""
    trait, value = row["trait"], float(row["value"])
    if trait == "optimal_survival":
        reach = math.exp(Z_95 * _MORTALITY_SD)
        return value**reach, value ** (1 / reach)
    reach = math.exp(Z_95 * OBSERVATION_SD.get(trait, _GESTATION_SD))
    # The range of a litter is that among mothers, and not the error of their mean.
    if row["low"] and trait != "litter_size":
        reach = max(reach, math.sqrt(float(row["high"]) / float(row["low"])))
    return value / reach, value * reach
