"""Fill the gaps in a row's traits from its name. What the user gave is never replaced."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from msykit.plugin import Remark, group_of
from msykit_lifehistory.taxa.estimates import Estimates, estimate_traits
from msykit_lifehistory.taxa.groups import FISH, MAMMALS, OTHER, SHARK, TURTLE
from msykit_lifehistory.taxa.growth_rates import published_rmax
from msykit_lifehistory.taxa.pools import OBSERVATION_SD, Z_95
from msykit_lifehistory.taxa.tree import Taxon, Tree
from msykit_lifehistory.traits.provenance import is_own, lacks_own
from msykit_lifehistory.traits.species import MAX_AGE, Species, checked
from msykit_lifehistory.wording import Flag, Term, terms

if TYPE_CHECKING:
    from msykit_lifehistory.traits.rows import Row

# The least that tmax may be over a50, and L∞ over L50, where one of the two is an estimate.
LEAST_MARGIN = 1.2
_LARGE_LITTER = 100
# A user's value is queried when it is this many times as far from the estimate as its 95% limit.
_FAR = 2.5
# With any of these from the user, rmax follows from the traits, and not from a published figure.
_BEAR_ON_RMAX = (
    *("rmax", "a50", "l50", "tmax", "m", "litter_size", "breeding_interval", "clutches"),
    *("gestation", "female_share", "optimal_survival", "adult_survival", "juvenile_survival"),
    "first_year_survival",
)


def groups_differ(stated: str, taxon: Taxon) -> bool:
    """Whether a row's group contradicts its name. A seal is a mammal too."""
    groups = {group_of(stated), taxon.group}
    if "" in groups or OTHER in groups:
        return False
    return len(groups) > 1 and not groups <= set(MAMMALS)


def looked_up(row: Row) -> Row:
    """The row with estimates from its name, made afresh if it had some already."""
    own = {name: value for name, value in row.traits.items() if name not in row.marked}
    row = replace(row, traits=own, marked=())
    taxon = row.taxon
    if taxon is None or groups_differ(row.names.get("group", ""), taxon):
        return row
    return replace(row, estimates=estimates_given(own, taxon))


def estimates_given(traits: Mapping[str, float], taxon: Taxon) -> Estimates:
    return estimate_traits(Tree.packaged(), taxon, _implied(checked(traits, taxon.group).traits))


def with_estimates(traits: Mapping[str, float], taxon: Taxon, estimates: Estimates) -> Species:
    """The user's traits, checked, with estimates in the gaps."""
    species = checked(traits, name=taxon.name, taxon=taxon)
    species.doubts += _far_from_the_estimates(species, taxon)
    _fill(species, estimates)
    return species


def _implied(traits: dict[str, float]) -> dict[str, float]:
    """The traits, with what a length at maturity says of those that the model knows."""
    if "l50" not in traits:
        return traits
    if "linf" not in traits:
        # Beverton's (1992) L50 = 0.72·L∞^0.93, turned round.
        return traits | {"linf": (traits["l50"] / 0.72) ** (1 / 0.93)}
    if "k" in traits:
        age = traits.get("t0", -0.1) - math.log(1 - traits["l50"] / traits["linf"]) / traits["k"]
        return {"a50": max(age, 0.5)} | traits
    return traits


def species_of(row: Row) -> Species:
    """A row's checked traits, with any estimates in the gaps, and with all its doubts."""
    group = row.names.get("group", "")
    taxon = row.taxon
    if row.estimates and taxon:
        species = with_estimates(row.traits, taxon, row.estimates)
        if species.measured.keys().isdisjoint(_BEAR_ON_RMAX):
            species.published = published_rmax(taxon)
        if species.group == FISH and not is_own(species, "linf"):
            species.doubt(_borrowed_length(taxon))
        species.doubts += weaknesses(species)
    else:
        species = checked(row.traits, group, " ".join(row.names.values()), taxon)
    species.doubts[:0] = row.faults
    if species.group == OTHER:
        species.doubt(f"the group '{group}' is not one that msykit knows")
    if row.marked:
        species.doubt(not_measured(row))
    return species


def not_measured(row: Row) -> Remark:
    return "estimated from the name, and not measured: " + terms(row.marked)


def _fill(species: Species, estimates: Estimates) -> None:
    """Put estimates in the gaps, moved where needed to keep a50 below tmax and l50 below L∞."""
    own = species.traits
    gaps = {name: estimate for name, estimate in estimates.by_trait.items() if name not in own}
    value = {name: estimate.value for name, estimate in gaps.items()} | own
    if own.keys() & {"adult_survival", "m", "tmax"}:
        # A cited survival would overrule the one that follows from the user's figure.
        gaps.pop("optimal_survival", None)
    if "tmax" in gaps:
        margin = LEAST_MARGIN
        if species.group == TURTLE and not gaps["tmax"].is_correction:
            # The sources give a turtle's tmax beside an a50 that is far too low.
            margin = 2
        value["tmax"] = min(max(value["tmax"], margin * value["a50"]), MAX_AGE)
    if "a50" in gaps:
        value["a50"] = min(value["a50"], value["tmax"] / LEAST_MARGIN)
    if "linf" in gaps and "l50" in own:
        value["linf"] = max(value["linf"], LEAST_MARGIN * own["l50"])
    species.estimated = {name: estimate.moved_to(value[name]) for name, estimate in gaps.items()}
    species.traits = own | {name: value[name] for name in gaps}
    species.estimates = estimates


def _far_from_the_estimates(species: Species, taxon: Taxon) -> Iterator[str]:
    """A doubt for each of the user's values that is far from what the name suggests.

    A value in the wrong unit would also mislead the estimates of the other traits.
    """
    if not species.traits:
        return
    estimates = estimate_traits(Tree.packaged(), taxon, {}).by_trait
    for name in taxon.pool.traits:
        expected = estimates[name]
        reach = math.log(expected.high / expected.low) / 2
        if expected.is_correction:
            # It is one study's figure, and the user may well have another.
            reach = 2 * Z_95 * OBSERVATION_SD[name]
        value = species.traits.get(name, expected.value)
        if abs(math.log(value / expected.value)) > _FAR * reach:
            yield terms([name]) + (
                f" = {value:g} is far from the {expected.value:.3g} that the name suggests: "
                "check it and its unit"
            )


def _borrowed_length(taxon: Taxon) -> str:
    if Tree.packaged().is_within(taxon, "Istiophoridae"):
        return Flag(
            "{linf} is borrowed from relatives, "
            "which gives a billfish about half its true length and too slow a growth rate"
        )
    return Flag("{linf} is borrowed from relatives, and may be far from the true value")


def weaknesses(species: Species) -> Iterator[str]:
    """Where an rmax from a name is known to go wrong."""
    estimated = species.estimated
    if species.published:
        return
    if species.group == SHARK and (lacking := lacks_own(species)):
        yield "its " + terms(lacking, " and ") + " had to be borrowed, so its rank is unreliable"
    assumes_yearly_litters = species.traits.keys().isdisjoint({"rmax", "breeding_interval"})
    has_large_litter = "litter_size" in estimated and species.traits["litter_size"] > _LARGE_LITTER
    if has_large_litter and assumes_yearly_litters:
        yield Flag(
            "its very large litter gives a high {rmax}, which is right only if it breeds every year"
        )
    for name, estimate in estimated.items():
        if estimate.is_unchecked:
            yield Flag("{name} has not been checked against a source", name=Term(name))


def how_estimated(species: Species) -> list[str]:
    """A flag that names each estimated trait, by the level that it comes from."""
    by_level: dict[str, list[str]] = {}
    for name, estimate in species.estimated.items():
        by_level.setdefault(estimate.level, []).append(name)
    if not by_level:
        return []
    parts = [f"{', '.join(names)} ({level})" for level, names in by_level.items()]
    return [f"estimated from the name: {' and '.join(parts)}"]
