"""Length and weight by age."""

from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.traits.species import Traits

_WEIGHT_FACTOR = 0.01


def length_at(age: Any, traits: Traits) -> Array:
    """Von Bertalanffy growth."""
    return traits["linf"] * (1 - np.exp(-traits["k"] * (age - traits["t0"])))


def weight_at(age: Any, traits: Traits) -> Array:
    return traits.get("a", _WEIGHT_FACTOR) * np.exp(traits["b"] * np.log(length_at(age, traits)))
