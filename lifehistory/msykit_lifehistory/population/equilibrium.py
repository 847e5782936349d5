"""Equilibrium reference points, from per-recruit yield and Beverton-Holt recruitment."""

from dataclasses import dataclass

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.growth import weight_at
from msykit_lifehistory.population.recruitment import recruits_at_equilibrium
from msykit_lifehistory.population.schedules import Schedules
from msykit_lifehistory.population.selectivity import selectivity_at
from msykit_lifehistory.traits.species import Traits

HIGHEST_F = 20.0
_UNFISHED_BIOMASS = 1000.0
_GRID, _ZOOMS = 41, 4


@dataclass(frozen=True)
class Equilibrium:
    """`bmsy` is spawning biomass, and `spr_msy` spawners per recruit at Fmsy."""

    fmsy: float
    hmsy: float
    msy: float
    bmsy: float
    spr0: float
    spr_msy: float
    at_highest_f: bool


def at_msy(
    schedules: Schedules, traits: Traits, steepness: float, assumptions: Assumptions
) -> Equilibrium:
    flife, ages = assumptions.convention == "flife", schedules.ages
    selectivity = selectivity_at(ages, traits, assumptions)
    weight = weight_at(ages + (schedules.timing if flife else 0.5), traits)
    spr0 = float(schedules.per_recruit(schedules.m))
    unfished_recruits = (traits.get("v", _UNFISHED_BIOMASS) if flife else _UNFISHED_BIOMASS) / spr0

    def under(f: Array) -> tuple[Array, ...]:
        fishing = f[:, None] * selectivity
        z = schedules.m + fishing
        spr, biomass = schedules.per_recruit(z), schedules.numbers(z) * weight
        recruits = recruits_at_equilibrium(unfished_recruits, spr0, spr, steepness)
        baranov = (biomass * fishing / z * (1 - np.exp(-z))).sum(axis=1)
        return recruits * baranov, recruits * spr, recruits * (biomass @ selectivity), spr

    low, high = 1e-5, HIGHEST_F
    for _ in range(_ZOOMS):
        f = low * (high / low) ** (np.arange(_GRID) / (_GRID - 1))
        results = under(f)
        best = int(results[0].argmax())
        low, high = f[max(best - 1, 0)], f[min(best + 1, _GRID - 1)]
    msy, bmsy, exploitable, spr = (float(values[best]) for values in results)
    fmsy = float(f[best])
    averaged = (ages >= traits.get("minfbar", np.inf)) & (ages <= traits.get("maxfbar", 0))
    reported = fmsy * float(selectivity[averaged].mean()) if flife and averaged.any() else fmsy
    return Equilibrium(reported, msy / exploitable, msy, bmsy, spr0, spr, fmsy > 0.99 * HIGHEST_F)
