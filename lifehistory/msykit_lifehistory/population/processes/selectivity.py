"""The share of each age that a fishery can catch."""

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.processes.maturity import maturity_at
from msykit_lifehistory.traits.species import Traits


def selectivity_at(ages: Array, traits: Traits, assumptions: Assumptions) -> Array:
    """Selectivity by age: flat, equal to maturity, or a double normal."""
    shape = _shape(assumptions)
    if shape == "flat":
        return np.ones(len(ages))
    if shape == "maturity":
        return maturity_at(ages + traits["a50"] % 1, traits)
    return _double_normal(ages, traits, assumptions)


def _shape(assumptions: Assumptions) -> str:
    if assumptions.selectivity:
        return assumptions.selectivity
    if assumptions.convention == "flife" or assumptions.dome:
        return "double-normal"
    return "maturity"


def _double_normal(ages: Array, traits: Traits, assumptions: Assumptions) -> Array:
    """1 at the age a1, and a half at sl years before it and at sr years after it."""
    if assumptions.convention == "flife":
        ages = ages + 0.5
    peak = traits.get("a1", traits["a50"] + traits.get("ato95", 1.0))
    left_width = traits.get("sl", 1.0)
    right_width = assumptions.dome or traits.get("sr", 5000.0)
    from_peak = ages - peak
    width = np.where(from_peak < 0, left_width, right_width)
    return 2.0 ** -((from_peak / width) ** 2)
