"""Whatever is not known is taken at its worst to clear a species, and at its best to condemn it.

`pressure` is the one place where that is done.
"""

import math
from collections.abc import Sequence, Set
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.population.rmax import Rmax
from msykit_lifehistory.risk.counts import Count
from msykit_lifehistory.risk.exposure import Exposure
from msykit_lifehistory.risk.fishing import Fleet
from msykit_lifehistory.risk.mortality import draw_f, f_of, total_f, with_missing_as_zero
from msykit_lifehistory.risk.observed import ObservedDeaths
from msykit_lifehistory.risk.removals import (
    DEFAULT_RECOVERY,
    LOWEST_RECOVERY,
    abundance_log_sd,
    allowed_share,
    minimum_abundance,
)
from msykit_lifehistory.risk.sustainable import draw_sustainable_rate, over, sustainable_rate


class Unknown(Enum):
    """Each comment gives the worst reading, and then the best."""

    # The deaths behind a count of 0 with no upper bound: any number, or none.
    UPPER_BOUND = auto()
    # The abundance: as low as n_min, or as nothing; or so high that the deaths do not matter.
    ABUNDANCE = auto()
    # Deaths under a group that holds the species: all are its own, or none is.
    RELATIVES = auto()
    # Deaths in another row of the species: they are of the same population, or of another.
    OTHER_ROWS = auto()
    # A row of the fishing table under another name: it is its own, or it is not.
    STRAYS = auto()
    # A missing share: 1, or 0.
    SHARES = auto()
    # Counts and a fishing table that differ: the higher, or the counts.
    CONFLICT = auto()
    # The fleet behind counted deaths: the one that a measure helps least, or most.
    SPLIT = auto()
    # A missing recovery factor: 0.1, or 0.5.
    RECOVERY = auto()
    # The error of a count: the larger of those stated, or else a CV of 0.3; or no more than stated.
    COUNT_ERROR = auto()
    # An rmax below a rate that has been seen or published: the lower, or the higher.
    GROWTH = auto()
    # The way to raise observers' records: the one that gives the most deaths, or the fewest.
    STRATA = auto()
    # A missing mortality of the animals that observers saw: all die, or none does.
    RELEASE = auto()
    # Deaths that were both typed and observed: they are different deaths, or the same.
    BOTH_COUNTS = auto()


_NEXT_TO_NONE = 1e-9
AT_WORST = frozenset(Unknown)
AT_BEST: frozenset[Unknown] = frozenset()


class Drawn(NamedTuple):
    """A best estimate, and draws of it."""

    value: float
    draws: Array

    def plus(self, other: "Drawn") -> "Drawn":
        return Drawn(self.value + other.value, self.draws + other.draws)

    def or_more(self, other: "Drawn") -> "Drawn":
        return Drawn(max(self.value, other.value), np.maximum(self.draws, other.draws))


class Pressure(NamedTuple):
    """What is `taken` in a year, against the `limit`.

    For a bird, turtle or mammal, both are shares of the population, and the limit is that of the
    PBR. For a fish they are rates of fishing mortality. `taken` is infinite if it has no bound.
    """

    taken: Drawn
    limit: Drawn

    @property
    def ratio(self) -> float:
        return float(over(self.taken.value, self.limit.value))

    @property
    def ratios(self) -> Array:
        return over(self.taken.draws, self.limit.draws)

    @property
    def chance(self) -> float:
        """The chance that fishing is unsustainable."""
        return float(np.mean(self.ratios > 1))


def pressure(exposure: Exposure, rmax: Rmax, worst: Set[Unknown]) -> Pressure:
    """A species' fishing, with some unknowns at their `worst`, and all the others at their best."""
    by_counts = taken_by_counts(exposure, worst)
    fleets: list[Fleet] = []
    if Unknown.CONFLICT in worst or not exposure.has_counts:
        fleets += exposure.fleets
    if Unknown.STRAYS in worst:
        fleets += [stray.fleet for stray in exposure.strays]
    by_table = taken_by_fleets(exposure, fleets, worst)
    if observed := exposure.observed:
        # The records say nothing of any other fleet, so its fishing adds to their deaths.
        others = [fleet for fleet in fleets if not observed.is_of(fleet)]
        by_counts = by_counts.plus(taken_by_fleets(exposure, others, worst))
    return Pressure(by_counts.or_more(by_table), limit_of(exposure, rmax, worst))


def limit_of(exposure: Exposure, rmax: Rmax, worst: Set[Unknown]) -> Drawn:
    """The most that may be taken. A bird, turtle or mammal has one yardstick, whatever its data."""
    species = exposure.species
    if Unknown.GROWTH not in worst and rmax.may_reach > max(rmax.value, 0):
        rmax = rmax.at(rmax.may_reach)
    if not species.is_tetrapod:
        draws = draw_sustainable_rate(species, rmax, exposure.seed)
        return Drawn(sustainable_rate(species, rmax.value), draws)
    recovery = LOWEST_RECOVERY if Unknown.RECOVERY in worst else DEFAULT_RECOVERY
    share = allowed_share(species, rmax.value, recovery)
    return Drawn(share, share * rmax.draws / rmax.value)


def taken_by_fleets(exposure: Exposure, fleets: Sequence[Fleet], worst: Set[Unknown]) -> Drawn:
    if Unknown.SHARES not in worst:
        fleets = [with_missing_as_zero(fleet) for fleet in fleets]
    f, draws = float(total_f(fleets)), draw_f(fleets, exposure.count, exposure.seed)
    if exposure.species.is_tetrapod:
        return Drawn(-math.expm1(-f), -np.expm1(-draws))
    return Drawn(f, draws)


def taken_by_counts(exposure: Exposure, worst: Set[Unknown]) -> Drawn:
    """The counted deaths, over the abundance. It is nothing if no deaths were counted."""
    species = exposure.species
    deaths = _deaths(exposure, worst)
    errors = np.ones(exposure.count)
    if species.is_tetrapod and species.has_abundance:
        abundance = minimum_abundance(species)
    elif "abundance" in species.traits:
        abundance = species.traits["abundance"]
        errors = np.exp(abundance_log_sd(species) * exposure.normals("abundance"))
    elif Unknown.ABUNDANCE in worst:
        abundance = species.traits.get("n_min", 0.0)
    else:
        return Drawn(0.0, np.zeros(exposure.count))
    shares = over(deaths.value, abundance), over(deaths.draws * errors, abundance)
    if species.is_tetrapod:
        return Drawn(float(shares[0]), shares[1])
    value, draws = (np.where(np.isinf(share), math.inf, f_of(share)) for share in shares)
    return Drawn(float(value), draws)


def _deaths(exposure: Exposure, worst: Set[Unknown]) -> Drawn:
    """Its own deaths, and those of other rows that count against it, under any measure."""
    others = [
        other.deaths
        for other in exposure.other_deaths
        if (Unknown.OTHER_ROWS if other.is_same_species else Unknown.RELATIVES) in worst
    ]
    deaths = _typed_deaths(exposure, [one for one in others if isinstance(one, Count)], worst)
    own = exposure.observed
    if own and (Unknown.OTHER_ROWS in worst or not own.is_shared):
        observed = _observed_deaths(own, exposure, worst)
        are_the_same = exposure.typed and Unknown.BOTH_COUNTS not in worst
        deaths = deaths.or_more(observed) if are_the_same else deaths.plus(observed)
    for other in others:
        if isinstance(other, ObservedDeaths):
            deaths = deaths.plus(_observed_deaths(other, exposure, worst))
    return deaths


def _observed_deaths(deaths: ObservedDeaths, exposure: Exposure, worst: Set[Unknown]) -> Drawn:
    at_worst = (unknown in worst for unknown in (Unknown.STRATA, Unknown.RELEASE, Unknown.SPLIT))
    value, draws = deaths.case(exposure.seed, exposure.count, *at_worst)
    if not value and Unknown.COUNT_ERROR in worst and draws.any():
        # No draw may be exactly 0, or a population of any size could bear it.
        value, draws = deaths.size, np.maximum(draws, _NEXT_TO_NONE)
    return Drawn(value, draws)


def _typed_deaths(exposure: Exposure, counts: list[Count], worst: Set[Unknown]) -> Drawn:
    total, draws = 0.0, np.zeros(exposure.count)
    factor = exposure.counted.most if Unknown.SPLIT in worst else exposure.counted.least
    if not factor:
        return Drawn(total, draws)
    if own := exposure.typed:
        counts.append(own)
        # A count of 0 is no evidence either way, so a fishing table can still speak for itself.
        is_needed = own.value > 0 or not (exposure.fleets or exposure.observed)
        if Unknown.UPPER_BOUND in worst and own.has_no_upper_bound and is_needed:
            return Drawn(math.inf, draws + math.inf)
    normals = exposure.normals("bycatch")
    for count in counts:
        if Unknown.COUNT_ERROR in worst:
            total += count.size
            draws = draws + count.worst_draws(normals)
        else:
            total += count.value
            draws = draws + count.draws(normals)
    return Drawn(factor * total, factor * draws)


def abundance_needed(exposure: Exposure, worst: Set[Unknown] = AT_WORST) -> float | None:
    """The population that could just bear its own counted deaths. None if it has none."""
    deaths = exposure.deaths
    if exposure.rmax is None or deaths is None or not deaths.size:
        return None
    return float(over(deaths.size, _share_allowed(exposure, exposure.rmax, worst)))


def deaths_allowed(exposure: Exposure, worst: Set[Unknown]) -> float | None:
    """Its limit, in animals a year. None if it has no abundance or no rmax."""
    species = exposure.species
    if exposure.rmax is None or not species.has_abundance:
        return None
    abundance = species.traits.get("abundance") or species.traits["n_min"]
    if species.is_tetrapod:
        abundance = minimum_abundance(species)
    return abundance * _share_allowed(exposure, exposure.rmax, worst)


def _share_allowed(exposure: Exposure, rmax: Rmax, worst: Set[Unknown]) -> float:
    limit = limit_of(exposure, rmax, worst).value
    return limit if exposure.species.is_tetrapod else -math.expm1(-limit)
