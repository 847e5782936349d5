"""The highest fishing mortality that a species can sustain (Fmsm)."""

from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.rmax import Rmax
from msykit_lifehistory.population.uncertainty import normals_for
from msykit_lifehistory.taxa.groups import SHARK
from msykit_lifehistory.traits.derived import adult_m
from msykit_lifehistory.traits.species import Species

# Fmsy over M, for sharks and rays (Zhou et al. 2012).
_SHARK_F_OVER_M = 0.41
# The best estimate of a shark's sustainable rate lies in the middle of the range that is drawn.
_HALFWAY = 0.5


def over(taken: Any, limit: Any) -> Any:
    """A ratio that is 0 if nothing is taken, and infinite if anything is and nothing may be."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(taken > 0, np.divide(taken, np.maximum(limit, 0)), 0.0)


def knows_m(species: Species) -> bool:
    traits = species.traits
    return "adult_survival" in traits or "m" in traits or {"a50", "tmax"} <= traits.keys()


def is_limited_by_m(species: Species) -> bool:
    return species.group == SHARK and knows_m(species)


def _fmsm(species: Species, rmax: Any, towards_lower: Any) -> Any:
    """The rate is rmax/2. For a shark whose 0.41·M is lower, it lies between the two.

    `towards_lower` is 0 at rmax/2, and 1 at 0.41·M, on a log scale.
    """
    half_rmax = np.maximum(rmax, 0) / 2
    if not is_limited_by_m(species):
        return half_rmax
    lower = np.minimum(half_rmax, _SHARK_F_OVER_M * adult_m(species.traits))
    return half_rmax ** (1 - towards_lower) * lower**towards_lower


def sustainable_rate(species: Species, rmax: float) -> float:
    return float(_fmsm(species, rmax, _HALFWAY))


def draw_sustainable_rate(species: Species, rmax: Rmax, seed: int) -> Array:
    from scipy.special import ndtr

    uniform = ndtr(normals_for(seed, len(rmax.draws))["fmsm"].ravel())
    return _fmsm(species, rmax.draws, uniform)


def chance_of_rate_below(level: float, species: Species, rmax: Rmax, seed: int) -> float:
    if is_limited_by_m(species):
        return float(np.mean(draw_sustainable_rate(species, rmax, seed) < level))
    return rmax.chance_below(2 * level)
