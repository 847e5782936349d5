"""The demographic invariant of Niel and Lebreton (2005), for birds, turtles and mammals."""

import math
from typing import Any

import numpy as np

from msykit_lifehistory.traits.species import Species

# No whale or dolphin is known to grow faster. Zerbini et al. (2010) propose 0.118 for humpbacks,
# which have the highest observed rates.
FASTEST_CETACEAN = 0.12


def invariant_rmax(survival: Any, age: Any) -> Any:
    """λ − 1 under the best conditions, from adult survival and the age at first breeding."""
    q = survival * age - survival + age + 1
    return (q + np.sqrt(q**2 - 4 * survival * age**2)) / (2 * age) - 1


def capped(rmax: Any, species: Species) -> Any:
    """The invariant assumes that early maturity goes with many young. No cetacean has many."""
    if species.is_among("Cetacea"):
        return np.minimum(rmax, FASTEST_CETACEAN)
    return rmax


def best_survival(species: Species) -> tuple[float, str] | None:
    """Adult survival without bycatch, as nearly as it is known, and what that rests on."""
    own = species.traits
    if not species.is_tetrapod or "a50" not in own:
        return None
    for name in ("optimal_survival", "adult_survival"):
        if name in own:
            return own[name], name
    if "m" in own:
        return math.exp(-own["m"]), "m"
    if "tmax" in own:
        return math.exp(-2 / (own["a50"] + own["tmax"])), "tmax"
    return None
