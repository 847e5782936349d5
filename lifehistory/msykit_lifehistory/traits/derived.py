"""What follows from a fish's growth and ages: its resilience, and a bony fish's M."""

import math
from statistics import median_low

from msykit_lifehistory.taxa.estimates import Z_95, Estimate
from msykit_lifehistory.traits.species import Traits

_CLASSES = ("very low", "low", "medium", "high")
# M·tmax (Hamel and Cope 2022), and the log-SD of published M about that.
_M_TIMES_TMAX, _M_LOG_SD = 5.4, 0.72


def resilience(traits: Traits) -> str:
    """The middle one of the classes that k, a50 and tmax give, by Musick's (1999) limits."""
    k, a50, tmax = (traits[name] for name in ("k", "a50", "tmax"))
    by_growth = (k >= 0.05) + (k > 0.155) + (k > 0.305)
    by_maturity = (a50 <= 10.5) + (a50 < 4.5) + (a50 < 1)
    by_longevity = (tmax <= 30.5) + (tmax < 10.5) + (tmax < 3.5)
    return _CLASSES[median_low([by_growth, by_maturity, by_longevity])]


def natural_mortality(tmax: Estimate) -> Estimate:
    m, reach = _M_TIMES_TMAX / tmax.value, math.exp(Z_95 * _M_LOG_SD)
    return Estimate(m, m / reach, m * reach, tmax.holder, ("5.4/tmax, of Hamel and Cope 2022",))
