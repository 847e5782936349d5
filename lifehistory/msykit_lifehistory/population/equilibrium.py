"""Equilibrium reference points, from per-recruit yield and Beverton-Holt recruitment."""

from dataclasses import dataclass

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.processes.growth import weight_at
from msykit_lifehistory.population.processes.recruitment import recruits_at_equilibrium
from msykit_lifehistory.population.processes.selectivity import selectivity_at
from msykit_lifehistory.population.schedules import Schedules
from msykit_lifehistory.traits.species import Traits

HIGHEST_F = 20.0
_UNFISHED_BIOMASS = 1000.0
# Fmsy is sought on a grid in log F, which is narrowed around the best point in each zoom.
_GRID = 41
_ZOOMS = 4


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
    """The reference points at the F with the highest equilibrium yield."""
    is_flife = assumptions.convention == "flife"
    ages = schedules.ages
    selectivity = selectivity_at(ages, traits, assumptions)
    if is_flife:
        weight = weight_at(ages + schedules.timing, traits)
        unfished_biomass = traits.get("v", _UNFISHED_BIOMASS)
    else:
        weight = weight_at(ages + 0.5, traits)
        unfished_biomass = _UNFISHED_BIOMASS
    spr0 = float(schedules.per_recruit(schedules.m))
    unfished_recruits = unfished_biomass / spr0

    def under(f: Array) -> tuple[Array, ...]:
        """For each F: yield, spawning biomass, exploitable biomass and spawners per recruit."""
        fishing = f[:, None] * selectivity
        z = schedules.m + fishing
        spr = schedules.per_recruit(z)
        biomass = schedules.numbers(z) * weight
        recruits = recruits_at_equilibrium(unfished_recruits, spr0, spr, steepness)
        baranov = (biomass * fishing / z * (1 - np.exp(-z))).sum(axis=1)
        return recruits * baranov, recruits * spr, recruits * (biomass @ selectivity), spr

    low, high = 1e-5, HIGHEST_F
    for _ in range(_ZOOMS):
        f = low * (high / low) ** (np.arange(_GRID) / (_GRID - 1))
        results = under(f)
        best = int(results[0].argmax())
        low, high = f[max(best - 1, 0)], f[min(best + 1, _GRID - 1)]
    msy, bmsy, exploitable, spr_msy = (float(values[best]) for values in results)
    fmsy = float(f[best])
    at_highest_f = fmsy > 0.99 * HIGHEST_F

    # FLife reports the mean F over the ages minfbar to maxfbar.
    averaged = (ages >= traits.get("minfbar", np.inf)) & (ages <= traits.get("maxfbar", 0))
    if is_flife and averaged.any():
        fmsy *= float(selectivity[averaged].mean())
    return Equilibrium(fmsy, msy / exploitable, msy, bmsy, spr0, spr_msy, at_highest_f)
