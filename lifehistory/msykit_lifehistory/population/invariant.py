"""The demographic invariant of Niel and Lebreton (2005), for birds, turtles and mammals."""

import math
from typing import Any

import numpy as np

from msykit_lifehistory.traits.species import Species


def invariant_rmax(survival: Any, age: Any) -> Any:
    """λ − 1 under the best conditions, from adult survival and the age at first breeding."""
    q = survival * age - survival + age + 1
    return (q + np.sqrt(q**2 - 4 * survival * age**2)) / (2 * age) - 1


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
        survival = math.exp(-2 / (own["a50"] + own["tmax"]))
        if "tmax" in species.given:
            return survival, "tmax"
        return survival, "an imputed tmax"
    return None
