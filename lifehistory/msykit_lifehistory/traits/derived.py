"""What follows from an animal's growth and ages: its resilience, and its natural mortality."""

import math
from typing import Any

import numpy as np

from msykit_lifehistory.taxa.estimates import Estimate
from msykit_lifehistory.taxa.pools import Z_95
from msykit_lifehistory.traits.species import Traits

_CLASSES = ("very low", "low", "medium", "high")
# M·tmax (Hamel and Cope 2022), and the log-SD of published M about that.
_M_TIMES_TMAX, _M_LOG_SD = 5.4, 0.72


def resilience(traits: Traits) -> str:
    """The middle one of the classes that k, a50 and tmax give, by Musick's (1999) limits."""
    k, a50, tmax = (traits[name] for name in ("k", "a50", "tmax"))
    classes = [
        _class_from(low=k >= 0.05, medium=k > 0.155, high=k > 0.305),
        _class_from(low=a50 <= 10.5, medium=a50 < 4.5, high=a50 < 1),
        _class_from(low=tmax <= 30.5, medium=tmax < 10.5, high=tmax < 3.5),
    ]
    return sorted(classes, key=_CLASSES.index)[1]


def _class_from(*, low: bool, medium: bool, high: bool) -> str:
    """The highest class of resilience that a trait reaches."""
    if high:
        return "high"
    if medium:
        return "medium"
    if low:
        return "low"
    return "very low"


def adult_m(traits: Traits) -> Any:
    """The constant M of an adult that bears litters."""
    if "adult_survival" in traits:
        return -np.log(traits["adult_survival"])
    if "m" in traits:
        return traits["m"]
    # Pardo et al. (2016).
    return 2 / (traits["a50"] + traits["tmax"])


def natural_mortality(tmax: Estimate) -> Estimate:
    m = _M_TIMES_TMAX / tmax.value
    reach = math.exp(Z_95 * _M_LOG_SD)
    return Estimate(m, m / reach, m * reach, tmax.holder, ("5.4/tmax, of Hamel and Cope 2022",))
