"""A taxon's traits, with their uncertainty, given whatever the user knows of them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.taxa.pools import OBSERVATION_SD, Z_95
from msykit_lifehistory.taxa.tree import Taxon, Tree, packaged_rows

# Where a value comes from, nearest first.
USER, SPECIES, HIGHER = "user", "species", "higher"
LEVELS = (USER, SPECIES, "genus", "family", HIGHER)

# The log-SD between studies of one species, which a single stock's traits have besides.
_BETWEEN_STOCKS = {"linf": 0.20, "k": 0.43, "a50": 0.39, "tmax": 0.4}
# The assumed log-SDs of cited figures that the model does not fit.
_GESTATION_SD, _MORTALITY_SD = 0.1, 0.15


@dataclass(frozen=True)
class Estimate:
    """`low` to `high` is the 95% range of what a study would find. `holder` has the data."""

    value: float
    low: float
    high: float
    holder: Taxon
    sources: tuple[str, ...]
    is_correction: bool = False
    is_unchecked: bool = False

    @property
    def level(self) -> str:
        if self.holder.rank in LEVELS:
            return self.holder.rank
        return HIGHER

    def moved_to(self, value: float) -> Self:
        """The estimate, moved so as to agree with another trait."""
        if value == self.value:
            return self
        low, high = (end * value / self.value for end in (self.low, self.high))
        sources = (*self.sources, f"moved from {self.value:.3g} to agree with the other traits")
        return replace(self, value=value, low=low, high=high, sources=sources)


@dataclass(frozen=True)
class Estimates:
    """By trait. `covariance` is that of their logs, in the same order."""

    by_trait: dict[str, Estimate]
    covariance: Array

    def factor(self, traits: Sequence[str]) -> Array:
        """The matrix that turns independent normals into errors in the logs of some traits."""
        places = [list(self.by_trait).index(trait) for trait in traits]
        return np.linalg.cholesky(self.covariance[np.ix_(places, places)])

    def for_one_stock(self) -> Self:
        spread = [_BETWEEN_STOCKS.get(trait, 0.0) ** 2 for trait in self.by_trait]
        return replace(self, covariance=self.covariance + np.diag(spread))


def conditioned(
    mean: Array, covariance: Array, places: list[int], logs: Array, sd: Array
) -> tuple[Array, Array]:
    """A normal distribution, once some of its parts have been observed with error."""
    seen = covariance[np.ix_(places, places)] + np.diag(sd**2)
    gain = np.linalg.solve(seen, covariance[places]).T
    return mean + gain @ (logs - mean[places]), covariance - gain @ covariance[places]


def estimate_traits(tree: Tree, taxon: Taxon, known: Mapping[str, float]) -> Estimates:
    """Every trait of the taxon's pool. Those that are `known` inform the rest."""
    traits = taxon.pool.traits
    mean, covariance = tree.distribution(taxon)
    if seen := [trait for trait in traits if trait in known]:
        logs = np.log([known[trait] for trait in seen])
        sd = np.array([OBSERVATION_SD[trait] for trait in seen])
        places = [traits.index(trait) for trait in seen]
        mean, covariance = conditioned(mean, covariance, places, logs, sd)
    by_trait = {}
    for place, trait in enumerate(traits):
        value = math.exp(mean[place])
        reach = math.exp(Z_95 * math.sqrt(covariance[place, place] + OBSERVATION_SD[trait] ** 2))
        holder, sources = tree.nearest_data(taxon, trait)
        by_trait[trait] = Estimate(value, value / reach, value * reach, holder, tuple(sources))
    count = len(traits)
    return _corrected(Estimates(by_trait, covariance[:count, :count]), tree, taxon)


def _corrected(estimates: Estimates, tree: Tree, taxon: Taxon) -> Estimates:
    """The estimates, with any corrections in place of the model's figures.

    Those are cited traits of protected species, and our own. A correction owes nothing to the
    model, so its error is independent of the rest.
    """
    corrections = _corrections_for(tree, taxon)
    by_trait = estimates.by_trait | corrections
    covariance = np.pad(estimates.covariance, (0, len(by_trait) - len(estimates.by_trait)))
    for trait, correction in corrections.items():
        place = list(by_trait).index(trait)
        covariance[place, :] = covariance[:, place] = 0
        covariance[place, place] = (math.log(correction.high / correction.low) / (2 * Z_95)) ** 2
    return Estimates(by_trait, covariance)


@cache
def _rows_by_taxon() -> dict[str, list[dict[str, str]]]:
    found: dict[str, list[dict[str, str]]] = {}
    for row in [*packaged_rows("cited_traits.csv"), *packaged_rows("corrections.csv")]:
        found.setdefault(row["taxon"], []).append(row)
    return found


def _corrections_for(tree: Tree, taxon: Taxon) -> dict[str, Estimate]:
    """By trait, the figures of the taxon itself, or else of the nearest taxon that holds it."""
    found: dict[str, Estimate] = {}
    for holder in tree.lineage(taxon):
        for row in _rows_by_taxon().get(holder.name, ()):
            source = row["source"]
            if row["basis"] in ("assumed", "unchecked"):
                source += f", {row['basis']}"
            figures = float(row["value"]), *_range_of(row), holder, (source,)
            correction = Estimate(
                *figures, is_correction=True, is_unchecked=row["basis"] == "unchecked"
            )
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
