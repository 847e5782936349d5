"""Natural mortality."""

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.traits.species import Traits


def gislason_m(length: Array, traits: Traits) -> Array:
    """Natural mortality at a length in cm (Gislason et al. 2010)."""
    return np.exp(0.55 + 1.44 * np.log(traits["linf"]) - 1.61 * np.log(length)) * traits["k"]
