"""The observer coverage that an answer needs. These are the quantities of ObsCovgTools."""

import math

import numpy as np

from msykit_lifehistory.observers.totals import Total

TARGET_CV = 0.3


def coverage_for_cv(captures: float, dispersion: float) -> float:
    """The coverage at which an estimate of so many captures has the target CV."""
    return 1 / (1 + TARGET_CV**2 * captures / dispersion)


def bound_if_none(coverage: float, units: float, dispersion: float) -> float:
    """The one-sided 95% bound on the captures of so many units, if those observed had none."""
    clustering = (dispersion - 1) / math.log(dispersion) if dispersion > 1 else 1.0
    unobserved = units * (1 - coverage) / max(units - 1, 1)
    return math.log(20) / coverage * math.sqrt(unobserved) * clustering


def at_coverage(total: float, coverage: float, dispersion: float, weight: float) -> Total:
    """What an even coverage would say of a total, if it saw its share of the animals."""
    seen = coverage * total
    c, k, d = seen / (weight or 1), (1 - coverage) / coverage, dispersion
    return Total.raised(seen, np.array([c]), np.array([k]), np.array([d]), np.array([weight]))
