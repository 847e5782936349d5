"""A stock's rates by age, its equilibria, and its step from one year to the next.

Arrays by age have a row for each replicate, or one row for all. The last age is a plus group.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array

UNFISHED_SSB = 1000.0
HIGHEST_F = 5.0
# Blim is the spawning biomass that gives this share of unfished recruitment.
_RECRUITMENT_AT_BLIM = 0.7
_HALVINGS = 30
_GOLDEN_STEPS = 32
_GOLDEN = (math.sqrt(5) - 1) / 2
_MOST_NEWTON_STEPS = 40
_CATCH_TOLERANCE = 1e-6
# No Fcrash is sought beyond this.
_FAR_F = 100.0


class Year(NamedTuple):
    """`survivors` and `caught` are numbers by age."""

    survivors: Array
    caught: Array
    catch: Array
    ssb: Array
    biomass_at_spawning: Array


class Equilibrium(NamedTuple):
    numbers: Array
    ssb: Array
    catch: Array


def bisect(is_too_low: Callable[[Array], Array], low: Array, high: Array, halvings: int) -> Array:
    """Each replicate's turning point between two limits."""
    for _ in range(halvings):
        middle = (low + high) / 2
        goes_up = is_too_low(middle)
        low, high = np.where(goes_up, middle, low), np.where(goes_up, high, middle)
    return (low + high) / 2


@dataclass(frozen=True)
class AgeStructure:
    """A stock's rates by age.

    Spawning is at the share `timing` of the year.
    `mature_weight` is what one fish adds to the spawning biomass.
    """

    m: Array
    mature_weight: Array
    weight: Array
    length: Array
    selectivity: Array
    steepness: Array
    timing: float = 0.0
    ssb0: float = UNFISHED_SSB

    @cached_property
    def _recruits0(self) -> Array:
        return self.ssb0 / self._per_recruit(np.zeros(len(self.m))).ssb

    def recruits(self, ssb: Array) -> Array:
        """Beverton and Holt's curve."""
        h = self.steepness
        return 4 * h * self._recruits0 * ssb / ((1 - h) * self.ssb0 + (5 * h - 1) * ssb)

    def _per_recruit(self, f: Array) -> Equilibrium:
        z = self.m + f[:, None] * self.selectivity
        numbers = np.exp(z - np.cumsum(z, axis=1))
        numbers[:, -1] /= 1 - np.exp(-z[:, -1])
        year = self.fished(numbers, f)
        return Equilibrium(numbers, year.ssb, year.catch)

    def equilibrium(self, f: Array) -> Equilibrium:
        h = self.steepness
        per_recruit = self._per_recruit(f)
        spr = np.maximum(per_recruit.ssb * self._recruits0 / self.ssb0, 1e-300)
        recruits = self._recruits0 * np.maximum(4 * h - (1 - h) / spr, 0) / (5 * h - 1)
        return Equilibrium(
            numbers=recruits[:, None] * per_recruit.numbers,
            ssb=recruits * per_recruit.ssb,
            catch=recruits * per_recruit.catch,
        )

    def f_at(self, ssb: Array) -> Array:
        """The F whose equilibrium has this spawning biomass."""

        def is_too_low(log_f: Array) -> Array:
            return self.equilibrium(np.exp(log_f)).ssb > ssb

        low = np.full(len(self.m), math.log(1e-6))
        high = np.full(len(self.m), math.log(_FAR_F))
        return np.exp(bisect(is_too_low, low, high, _HALVINGS))

    @cached_property
    def fcrash(self) -> Array:
        """The F at which the stock collapses. One that spawns before it is fished may not."""
        return self.f_at(np.zeros(len(self.m)))

    @cached_property
    def fmsy(self) -> Array:
        """The F with the highest equilibrium catch, by golden-section search."""
        low, high = np.zeros(len(self.m)), np.minimum(self.fcrash, HIGHEST_F)
        inner = low + _GOLDEN * (high - low)
        inner_catch = self.equilibrium(inner).catch
        for _ in range(_GOLDEN_STEPS):
            mirrored = low + high - inner
            catch = self.equilibrium(mirrored).catch
            is_better = catch > inner_catch
            inner, worse = np.where(is_better, [mirrored, inner], [inner, mirrored])
            inner_catch = np.maximum(catch, inner_catch)
            low, high = np.where(worse < inner, [worse, high], [low, worse])
        return inner

    @property
    def blim(self) -> Array:
        h = self.steepness
        share = _RECRUITMENT_AT_BLIM
        return self.ssb0 * share * (1 - h) / (4 * h - share * (5 * h - 1))

    def fished(self, numbers: Array, f: Array) -> Year:
        """A year of fishing at this F, by Baranov's catch equation."""
        fishing = f[:, None] * self.selectivity
        z = self.m + fishing
        survivors = numbers * np.exp(-z)
        caught = fishing / z * (numbers - survivors)
        at_spawning = numbers
        if self.timing:
            at_spawning = numbers * np.exp(-z * self.timing)
        return Year(
            survivors,
            caught,
            np.vecdot(caught, self.weight),
            np.vecdot(at_spawning, self.mature_weight),
            np.vecdot(at_spawning, self.weight),
        )

    def aged(self, year: Year, recruitment_error: Array) -> Array:
        """Next year's numbers."""
        numbers = np.empty_like(year.survivors)
        numbers[:, 0] = self.recruits(year.ssb) * recruitment_error
        numbers[:, 1:] = year.survivors[:, :-1]
        numbers[:, -1] += year.survivors[:, -1]
        return numbers

    def f_for(self, numbers: Array, catch: Array) -> Array:
        """The F that takes a catch, by Newton's method, which comes from below and so is safe."""
        exposed = numbers * self.weight * self.selectivity
        m, selectivity = np.broadcast_arrays(self.m, self.selectivity, exposed)[:2]
        f = np.minimum(catch / np.maximum(exposed.sum(axis=1), 1e-300), HIGHEST_F)
        rows = np.flatnonzero((f > 0) & (f < HIGHEST_F))
        for _ in range(_MOST_NEWTON_STEPS):
            if not len(rows):
                break
            natural, biomass, f_now = m[rows], exposed[rows], f[rows]
            z = natural + f_now[:, None] * selectivity[rows]
            survival = np.exp(-z)
            mean_alive = (1 - survival) / z
            shortfall = catch[rows] - f_now * np.vecdot(biomass, mean_alive)
            slope = np.vecdot(biomass, survival + natural / z * (mean_alive - survival))
            f[rows] = np.minimum(f_now + shortfall / slope, HIGHEST_F)
            # The error after this step is about the square of the error before it.
            is_near = shortfall < math.sqrt(_CATCH_TOLERANCE) * catch[rows]
            rows = rows[~is_near & (f[rows] < HIGHEST_F)]
        return f
