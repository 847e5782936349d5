"""The share of each age that a fishery can catch."""

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.maturity import maturity_at
from msykit_lifehistory.traits.species import Traits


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
