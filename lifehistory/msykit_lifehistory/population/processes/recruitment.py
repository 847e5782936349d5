"""Beverton-Holt recruitment."""

from typing import Any

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.schedules import Schedules


def recruits_at_low_density(schedules: Schedules, steepness: Any) -> Array:
    """The slope of the Beverton-Holt curve at the origin, by draw."""
    return 4 * steepness / ((1 - steepness) * schedules.per_recruit(schedules.m)[..., None])


def recruits_at_equilibrium(unfished: float, spr0: float, spr: Array, steepness: float) -> Array:
    """Recruits where each yields `spr` spawners, given the `unfished` recruits and their `spr0`."""
    surplus = 4 * steepness - (1 - steepness) * spr0 / np.maximum(spr, 1e-300)
    return unfished * np.maximum(surplus, 0) / (5 * steepness - 1)
