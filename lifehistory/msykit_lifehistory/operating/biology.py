"""From a species' traits to the rates by age that the closed loop needs."""

import numpy as np

from msykit import UnsuitableDataError
from msykit.plugin import Array
from msykit_lifehistory.operating.structure import UNFISHED_SSB, AgeStructure
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.population.processes.growth import length_at, weight_at
from msykit_lifehistory.population.processes.maturity import maturity_at
from msykit_lifehistory.population.processes.mortality import gislason_m
from msykit_lifehistory.population.processes.selectivity import selectivity_at
from msykit_lifehistory.population.schedules import fish_schedules, plus_group
from msykit_lifehistory.taxa.groups import OTHER
from msykit_lifehistory.traits.derived import adult_m
from msykit_lifehistory.traits.imputation import TooFewTraitsError, complete_growth
from msykit_lifehistory.traits.species import Species, Traits
from msykit_lifehistory.wording import Flag

# That of Fischer et al. (2020).
USUAL_STEEPNESS = 0.75
LOWEST_STEEPNESS, HIGHEST_STEEPNESS = 0.25, 0.99
# Older fish join the plus group. Few are left by then, and time and memory grow with the ages.
_MOST_AGES, _FEWEST_AGES = 80, 3
# An L∞, in cm, from which the user is asked to check its unit.
_GIANT = 500


def steepness_of(species: Species) -> float | None:
    """Fill in the traits that the loop needs, and give any steepness that they state or imply."""
    if species.is_tetrapod or (species.group == OTHER and not species.by_fecundity):
        raise UnsuitableDataError("Rules are tested only on fish, sharks and rays.")
    if "linf" not in species.traits:
        raise TooFewTraitsError(Flag("{linf} would help most"))
    model = LifeHistory(species, Assumptions())
    complete_growth(species)
    linf = species.traits["linf"]
    if "linf" not in species.estimated and linf >= _GIANT:
        species.doubt(f"few fish reach an L∞ of {linf:g} cm: if it is in mm, give it in cm")
    if species.by_fecundity:
        return min(max(model.steepness, LOWEST_STEEPNESS), HIGHEST_STEEPNESS)
    return species.traits.get("steepness")


def has_constant_m(species: Species) -> bool:
    return species.by_fecundity or "m" in species.traits


def usual_structure(species: Species, traits: Traits, steepness: Array) -> AgeStructure:
    """The rates by age under msykit's own convention.

    Spawning opens the year, and fish are caught half a year before they mature.
    `traits` are the species' own, or columns of draws of them.
    """
    last = np.clip(np.quantile(plus_group(traits), 0.9), _FEWEST_AGES, _MOST_AGES)
    ages = np.arange(1.0, round(last) + 1)
    rows = np.ones((len(steepness), 1))
    length = length_at(ages + 0.5, traits) * rows
    if has_constant_m(species):
        m = adult_m(traits)
    else:
        m = gislason_m(length, traits)
    maturity = maturity_at(ages, traits) * rows
    selectivity = maturity_at(ages + 0.5, traits) * rows
    # A draw may mature later than the plus group's age.
    maturity[:, -1] = selectivity[:, -1] = 1
    return AgeStructure(
        m=m * traits.get("m_error", 1.0) * np.ones_like(length),
        mature_weight=maturity * weight_at(np.maximum(ages, traits["t0"] + 0.1), traits),
        weight=weight_at(ages + 0.5, traits) * rows,
        length=length,
        selectivity=selectivity,
        steepness=steepness,
    )


def flife_structure(traits: Traits) -> AgeStructure:
    """The rates by age as the R package FLife builds them.

    F is the mean over the ages minfbar to maxfbar.
    """
    assumptions = Assumptions(convention="flife")
    schedules = fish_schedules(traits, assumptions)
    ages, timing = schedules.ages, schedules.timing
    selectivity = selectivity_at(ages, traits, assumptions)
    averaged = (ages >= traits.get("minfbar", np.inf)) & (ages <= traits.get("maxfbar", 0))
    if averaged.any():
        selectivity = selectivity / selectivity[averaged].mean()
    steepness = traits.get("steepness") or traits.get("s") or USUAL_STEEPNESS
    return AgeStructure(
        m=schedules.m[None, :],
        mature_weight=schedules.output[None, :],
        weight=weight_at(ages + timing, traits)[None, :],
        length=length_at(ages + timing, traits)[None, :],
        selectivity=selectivity[None, :],
        steepness=np.array([steepness]),
        timing=timing,
        ssb0=traits.get("v", UNFISHED_SSB),
    )
