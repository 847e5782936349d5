"""Whose data a species' traits rest on."""

from msykit_lifehistory.taxa.estimates import HIGHER, LEVELS, SPECIES, USER
from msykit_lifehistory.taxa.groups import SHARK
from msykit_lifehistory.traits.species import Species


def _telling(species: Species) -> tuple[str, ...]:
    """The traits that its rmax depends on most."""
    if species.is_tetrapod:
        return ("a50", "tmax")
    if species.by_fecundity:
        return ("a50", "tmax", "litter_size")
    return ("k", "a50", "tmax")


def traits_from(species: Species) -> str:
    """The nearest level with data, among the telling traits that the user did not give."""
    if species.published:
        return species.published.holder.rank
    estimated = species.estimated
    levels = [estimated[trait].level for trait in _telling(species) if trait in estimated]
    if levels and "rmax" not in species.traits:
        return min(levels, key=LEVELS.index)
    if species.given:
        return USER
    return HIGHER


def is_own(species: Species, trait: str) -> bool:
    """Whether the user gave a trait, or it was measured in the species itself."""
    if trait in species.estimated:
        return species.estimated[trait].level == SPECIES
    if species.imputed.get(trait) == "l50":
        return {"l50", "k"} <= species.given.keys()
    return trait in species.given


def lacks_own(species: Species) -> list[str]:
    """The traits to measure before its rmax rests on its own data. Empty if it does already."""
    if "rmax" in species.traits:
        return []
    if species.published and species.published.holder.rank == SPECIES:
        return []
    if species.group == SHARK or (species.by_fecundity and not species.is_tetrapod):
        return [trait for trait in ("a50", "litter_size") if not is_own(species, trait)]
    if any(is_own(species, trait) for trait in _telling(species)):
        return []
    return list(_telling(species))
