"""A population's processes, put together by age.

Traits may be numbers, or columns of draws; ages run along the last axis.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.growth import length_at, weight_at
from msykit_lifehistory.population.maturity import maturity_at
from msykit_lifehistory.population.mortality import adult_m, gislason_m
from msykit_lifehistory.traits.species import MAX_AGE, Traits

_SHARE_FEMALE = 0.5


def plus_group(traits: Traits) -> Any:
    """The age at 95% of L∞, or an age by which nearly all are mature if that is later."""
    grown = traits["t0"] - math.log(0.05) / traits["k"]
    return np.ceil(np.maximum(grown, traits["a50"] + 2 * traits.get("ato95", 1.0)))


@dataclass(frozen=True)
class Schedules:
    """By age from 1. `output` is what one animal alive at breeding contributes: mature weight,
    or daughters that reach age 1. Breeding is at the share `timing` of the year."""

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
    last = np.minimum(plus_group(traits), MAX_AGE)
    ages = np.arange(1, int(np.max(last)) + 1)
    # Draws differ in their plus group. Holding every rate at its value there is the same thing.
    held, timing = np.minimum(ages, last), traits["a50"] % 1
    if assumptions.constant_m:
        m = traits["m"] * np.ones(held.shape)
    else:
        m = gislason_m(length_at(held + 0.5, traits), traits)
    m *= assumptions.m_multiplier * traits.get("m_error", 1.0)
    maturity = maturity_at(held + timing, traits)
    return Schedules(ages, m, maturity, maturity * weight_at(held + timing, traits), timing, True)


def litter_schedules(traits: Traits, assumptions: Assumptions) -> Schedules:
    last = np.clip(traits["tmax"], 1, MAX_AGE)
    ages = np.arange(1, int(np.max(last)) + 1)
    adult = adult_m(traits, assumptions)
    juvenile = -np.log(traits["juvenile_survival"]) if "juvenile_survival" in traits else adult
    factor = assumptions.m_multiplier * traits.get("m_error", 1.0)
    m = np.where(ages < traits["a50"], juvenile, adult) * factor
    maturity = maturity_at(ages, traits)
    daughters = traits["litter_size"] * _SHARE_FEMALE / traits["breeding_interval"]
    output = daughters * np.exp(-juvenile * factor) * maturity * (ages <= last)
    return Schedules(ages, m, maturity, output, 0.0, False)
