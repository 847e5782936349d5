"""Maturity by age."""

import math
from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.traits.species import Traits


def maturity_at(age: Any, traits: Traits) -> Array:
    x = (traits["a50"] - age) / traits.get("ato95", 1.0)
    logistic = 1 / (1 + np.exp(math.log(19) * np.minimum(x, 6)))
    return np.where(x < -5, 1.0, logistic * (x <= 5))
