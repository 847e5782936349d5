"""Maturity by age."""

import math
from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.traits.species import Traits


def maturity_at(age: Any, traits: Traits) -> Array:
    """The share that is mature: a logistic curve that is 50% at a50, and 95% ato95 years later.

    It is exactly 0 or 1 more than five times ato95 from a50.
    """
    steps_to_a50 = (traits["a50"] - age) / traits.get("ato95", 1.0)
    logistic = 1 / (1 + np.exp(math.log(19) * np.minimum(steps_to_a50, 6)))
    maturity = np.where(steps_to_a50 > 5, 0.0, logistic)
    return np.where(steps_to_a50 < -5, 1.0, maturity)
