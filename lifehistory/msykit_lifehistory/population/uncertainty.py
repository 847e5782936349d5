"""Draws of r, from the stated uncertainty of traits, mortality and steepness."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population import leslie
from msykit_lifehistory.population.invariant import best_survival, capped, invariant_rmax
from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.population.processes.recruitment import recruits_at_low_density
from msykit_lifehistory.population.schedules import fish_schedules, litter_schedules
from msykit_lifehistory.traits.lookup import LEAST_MARGIN
from msykit_lifehistory.traits.species import MAX_AGE, Species

DRAWS, MAX_DRAWS = 1000, 20_000
# Log-SDs of a trait that was given, and of one that was imputed. They are assumptions.
_LOG_SD = {
    "linf": (0.1, 0.1),
    "k": (0.2, 0.5),
    "a50": (0.15, 0.3),
    "tmax": (0.2, 0.3),
    "litter_size": (0.2, 0.2),
    "breeding_interval": (0.1, 0.4),
}
_M_LOG_SD, _MEASURED_M_LOG_SD = 0.3, 0.15
_STEEPNESS_LOGIT_SD = 0.6


@lru_cache(maxsize=4)
def normals_for(seed: int, count: int) -> dict[str, Array]:
    """Standard normal draws, as a column for each uncertain quantity.

    Every species gets the same draws, so that a result does not depend on the rest of the table.
    """
    names = [*_LOG_SD, "m", "steepness", "model", "abundance", "fmsm", "bycatch"]
    normals = np.random.default_rng(seed).standard_normal((len(names), count, 1))
    return dict(zip(names, normals, strict=True))


def _errors(species: Species, normal: dict[str, Array]) -> dict[str, Array]:
    """A factor on each trait. Those that were estimated from the name are drawn together."""
    logs = {}
    for name, (given_sd, imputed_sd) in _LOG_SD.items():
        if name in species.imputed:
            logs[name] = imputed_sd * normal[name]
        else:
            logs[name] = given_sd * normal[name]
    estimated = [name for name in _LOG_SD if name in species.estimated]
    if species.estimates and estimated:
        independent = [normal[name] for name in estimated]
        joint = np.tensordot(species.estimates.factor(estimated), independent, 1)
        logs |= dict(zip(estimated, joint, strict=True))
    return {name: np.exp(values) for name, values in logs.items()}


def drawn_traits(species: Species, normal: dict[str, Array]) -> dict[str, Any]:
    """Its traits, with a column of draws for each that is uncertain."""
    traits: dict[str, Any] = dict(species.traits)
    errors = _errors(species, normal)
    for name in errors.keys() & traits.keys():
        traits[name] = traits[name] * errors[name]
        # An age that was read off the growth curve moves with k.
        if species.imputed.get(name) in ("l50", "k"):
            traits[name] = traits[name] / errors["k"]
    return traits


def draw_r(model: LifeHistory, count: int = DRAWS, seed: int = 1) -> Array:
    """Draws of the Leslie r, with the uncertainty of the traits, of M and of a fish's steepness."""
    species, assumptions = model._species, model._assumptions
    normal = normals_for(seed, count)
    traits = drawn_traits(species, normal)
    m_sd = _M_LOG_SD
    if species.by_fecundity and ("adult_survival" in traits or "m" in traits):
        m_sd = _MEASURED_M_LOG_SD
    traits["m_error"] = np.exp(m_sd * normal["m"])
    if species.by_fecundity:
        if species.estimated:
            # The wide errors of borrowed ages can pass the last age class.
            traits["a50"] = np.minimum(traits["a50"], MAX_AGE - 10)
            # Each draw keeps the margin that the estimates themselves must have.
            traits["tmax"] = np.maximum(traits["tmax"], LEAST_MARGIN * traits["a50"])
        traits["tmax"] = np.maximum(traits["tmax"], traits["a50"] + 1)
        schedules = litter_schedules(traits, assumptions)
        return leslie.growth_rate(schedules, schedules.output, tolerance=1e-4)
    schedules = fish_schedules(traits, assumptions)
    # Steepness is drawn on a logit scale, which keeps it between 0.2 and 1.
    logit = math.log((model.steepness - 0.2) / (1 - model.steepness))
    steepness = 0.2 + 0.8 / (1 + np.exp(-logit - _STEEPNESS_LOGIT_SD * normal["steepness"]))
    slope = recruits_at_low_density(schedules, steepness)
    first_row = leslie.fertility(schedules, slope, assumptions)
    return leslie.growth_rate(schedules, first_row, tolerance=1e-4)


def draw_invariant(species: Species, count: int, seed: int) -> Array:
    """The invariant's rmax, with the uncertainty of age at maturity and of adult mortality."""
    normal = normals_for(seed, count)
    best, source = best_survival(species) or (math.nan, "")
    errors = _errors(species, normal)
    age = species.traits["a50"] * errors["a50"]
    survival = np.array(best)
    m_sd = _MEASURED_M_LOG_SD
    if source == "tmax":
        m_sd = _M_LOG_SD
        if species.estimated:
            tmax = np.maximum(species.traits["tmax"] * errors["tmax"], age + 1)
            survival = np.exp(-2 / (age + tmax))
    return capped(invariant_rmax(survival ** np.exp(m_sd * normal["m"]), age), species).ravel()


def log_sd(draws: Array) -> float:
    """The log-SD of the lognormal that has the same central 68% as the positive draws."""
    positive = draws[draws > 0]
    if len(positive) < 2:
        return math.nan
    low, high = np.quantile(positive, [0.1587, 0.8413])
    return math.log(high / low) / 2
