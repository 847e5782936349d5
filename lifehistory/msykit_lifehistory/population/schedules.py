"""A population's processes, put together by age.

Traits may be numbers, or columns of draws; ages run along the last axis.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.processes.growth import length_at, weight_at
from msykit_lifehistory.population.processes.maturity import maturity_at
from msykit_lifehistory.population.processes.mortality import gislason_m
from msykit_lifehistory.traits.derived import adult_m
from msykit_lifehistory.traits.species import MAX_AGE, Traits

_SHARE_FEMALE = 0.5


def plus_group(traits: Traits) -> Any:
    """The age at 95% of L∞, or an age by which nearly all are mature if that is later."""
    grown = traits["t0"] - math.log(0.05) / traits["k"]
    return np.ceil(np.maximum(grown, traits["a50"] + 2 * traits.get("ato95", 1.0)))


@dataclass(frozen=True)
class Schedules:
    """Mortality, maturity and reproduction by age, from age 1.

    `output` is what one animal alive at breeding contributes: mature weight,
    or daughters that reach age 1. Breeding is at the share `timing` of the year.
    """

    ages: Array
    m: Array
    maturity: Array
    output: Array
    timing: Any
    has_plus_group: bool

    def numbers(self, z: Array) -> Array:
        """Numbers per recruit under total mortality z."""
        numbers = np.exp(z - np.cumsum(z, axis=-1))
        if self.has_plus_group:
            numbers[..., -1] /= 1 - np.exp(-z[..., -1])
        return numbers

    def per_recruit(self, z: Array) -> Array:
        """Lifetime output of one recruit."""
        return (self.numbers(z) * np.exp(-z * self.timing) * self.output).sum(axis=-1)


def fish_schedules(traits: Traits, assumptions: Assumptions) -> Schedules:
    """The schedules of a fish whose output is its mature weight. The last age is a plus group."""
    last = np.minimum(plus_group(traits), MAX_AGE)
    ages = np.arange(1, int(np.max(last)) + 1)
    # Draws differ in their plus group. Holding every rate at its value there is the same thing.
    held = np.minimum(ages, last)
    timing = traits["a50"] % 1
    if assumptions.constant_m:
        m = traits["m"] * np.ones(held.shape)
    else:
        m = gislason_m(length_at(held + 0.5, traits), traits)
    m *= assumptions.m_multiplier * traits.get("m_error", 1.0)
    maturity = maturity_at(held + timing, traits)
    output = maturity * weight_at(held + timing, traits)
    return Schedules(ages, m, maturity, output, timing, has_plus_group=True)


def litter_schedules(traits: Traits, assumptions: Assumptions) -> Schedules:
    """The schedules of an animal whose young are counted. Its life ends at tmax."""
    last = np.clip(traits["tmax"], 1, MAX_AGE)
    ages = np.arange(1, math.ceil(np.max(last)) + 1)
    m_adult = adult_m(traits)
    m_juvenile = m_adult
    if "juvenile_survival" in traits:
        m_juvenile = -np.log(traits["juvenile_survival"])
    m_first_year = m_juvenile
    if "first_year_survival" in traits:
        m_first_year = -np.log(traits["first_year_survival"])
    factor = assumptions.m_multiplier * traits.get("m_error", 1.0)
    m = np.where(ages < traits["a50"], m_juvenile, m_adult) * factor

    maturity = maturity_at(ages - traits.get("gestation", 0), traits)
    young_per_season = traits.get("litter_size", 1) * traits.get("clutches", 1)
    young = young_per_season / traits.get("breeding_interval", 1)
    daughters = young * traits.get("female_share", _SHARE_FEMALE) * np.exp(-m_first_year * factor)
    # The year in which life ends counts in part, so that r is continuous in tmax.
    lived = np.clip(last + 1 - ages, 0, 1)
    output = daughters * maturity * lived
    return Schedules(ages, m, maturity, output, timing=0.0, has_plus_group=False)
