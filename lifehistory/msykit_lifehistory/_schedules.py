"""Growth, mortality, maturity and selectivity by age.

Traits may be numbers, or columns of draws; ages run along the last axis.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory._assumptions import Assumptions

Traits = Mapping[str, Any]

MAX_AGE = 400
_SHARE_FEMALE = 0.5
_WEIGHT_FACTOR = 0.01


def length_at(age: Any, traits: Traits) -> Array:
    """Von Bertalanffy growth."""
    return traits["linf"] * (1 - np.exp(-traits["k"] * (age - traits["t0"])))


def age_at(length: float, linf: float, k: float, t0: float) -> float:
    return t0 - math.log(1 - length / linf) / k


def weight_at(age: Any, traits: Traits) -> Array:
    return traits.get("a", _WEIGHT_FACTOR) * np.exp(traits["b"] * np.log(length_at(age, traits)))


def gislason_m(length: Array, traits: Traits) -> Array:
    """Natural mortality at a length in cm (Gislason et al. 2010)."""
    return np.exp(0.55 + 1.44 * np.log(traits["linf"]) - 1.61 * np.log(length)) * traits["k"]


def maturity_at(age: Any, traits: Traits) -> Array:
    x = (traits["a50"] - age) / traits.get("ato95", 1.0)
    logistic = 1 / (1 + np.exp(math.log(19) * np.minimum(x, 6)))
    return np.where(x < -5, 1.0, logistic * (x <= 5))


def plus_group(traits: Traits) -> Any:
    """The age at 95% of L∞, or an age by which nearly all are mature if that is later."""
    grown = traits["t0"] - math.log(0.05) / traits["k"]
    return np.ceil(np.maximum(grown, traits["a50"] + 2 * traits.get("ato95", 1.0)))


def selectivity_at(ages: Array, traits: Traits, assumptions: Assumptions) -> Array:
    flife = assumptions.convention == "flife"
    shape = assumptions.selectivity or (
        "double-normal" if flife or assumptions.dome else "maturity"
    )
    if shape == "flat":
        return np.ones(len(ages))
    if shape == "maturity":
        return maturity_at(ages + traits["a50"] % 1, traits)
    from_peak = ages + 0.5 * flife - traits.get("a1", traits["a50"] + traits.get("ato95", 1.0))
    width = np.where(
        from_peak < 0, traits.get("sl", 1.0), assumptions.dome or traits.get("sr", 5000.0)
    )
    return 2.0 ** -((from_peak / width) ** 2)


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
    if "adult_survival" in traits:
        adult = -np.log(traits["adult_survival"])
    else:
        # Pardo et al. (2016).
        adult = traits["m"] if assumptions.constant_m else 2 / (traits["a50"] + traits["tmax"])
    juvenile = -np.log(traits["juvenile_survival"]) if "juvenile_survival" in traits else adult
    factor = assumptions.m_multiplier * traits.get("m_error", 1.0)
    m = np.where(ages < traits["a50"], juvenile, adult) * factor
    maturity = maturity_at(ages, traits)
    daughters = traits["litter_size"] * _SHARE_FEMALE / traits["breeding_interval"]
    output = daughters * np.exp(-juvenile * factor) * maturity * (ages <= last)
    return Schedules(ages, m, maturity, output, 0.0, False)
