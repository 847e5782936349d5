"""How AMSY smooths an index, and the constants that depend on resilience."""

import math
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array, Prior, Problem, nearest_resilience

# The SD, per year of bandwidth, of a normal kernel whose quartiles are half a bandwidth apart.
_KERNEL_SD = 0.3706506


class Constants(NamedTuple):
    """The process error, and the thresholds of the filters, for one class of resilience."""

    process_sd: float
    least_catch_over_kq: float
    most_catch_over_index: float
    most_catch_over_msy: float
    f_fmsy_bounds: tuple[float, float]


# From the authors' script for the 2020 paper.
_CONSTANTS = {
    "very low": Constants(0.05, -0.06, 0.25, 10, (-25, 12)),
    "low": Constants(0.07, -0.02, 0.5, 5, (-3, 5)),
    "medium": Constants(0.1, 0.0, 1.0, 3, (-3, 5)),
    "high": Constants(0.15, 0.0, 1.4, 2, (-3, 5)),
}


def resilience_of(problem: Problem) -> str:
    """The class that the user gave, or else the one nearest to the prior for r."""
    given = problem.stock.info.resilience
    return given or nearest_resilience(math.exp(problem.priors["r"].log_moments[0]))


def constants_for(problem: Problem) -> Constants:
    return _CONSTANTS[resilience_of(problem)]


def bandwidth(r: Prior) -> float:
    """The stock's doubling time, but at least three years."""
    return max(3.0, math.log(2) / math.exp(r.log_moments[0]))


def smooth(index: Array, years_wide: float) -> Array:
    """The index, smoothed with a normal kernel that is cut off at four SD."""
    sd = _KERNEL_SD * years_wide
    apart = np.subtract.outer(np.arange(len(index)), np.arange(len(index))) / sd
    weights = np.exp(-0.5 * apart**2) * (np.abs(apart) <= 4)
    return weights @ index / weights.sum(axis=1)


def peak(smoothed: Array) -> float:
    """The second largest value, since the largest may be an outlier."""
    return float(np.sort(smoothed)[-2])
