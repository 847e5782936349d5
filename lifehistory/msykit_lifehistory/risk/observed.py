"""A species' deaths, as observers' records give them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.observers.coverage import at_coverage
from msykit_lifehistory.observers.estimates import Estimates
from msykit_lifehistory.observers.gaps import MOST_UNOBSERVED
from msykit_lifehistory.observers.programme import ALL_FLEETS
from msykit_lifehistory.observers.raising import Weights
from msykit_lifehistory.observers.totals import Total, limits_of
from msykit_lifehistory.population.uncertainty import normals_for
from msykit_lifehistory.risk.fishing import MORTALITIES, Fleet, Share, capture_mortality
from msykit_lifehistory.taxa.spelling import name_key

AT_VESSEL, AFTER_RELEASE = MORTALITIES
OF_DYING = (*MORTALITIES, "capture_mortality")
# As in the fishing table, a missing share is 1 wherever a single figure is shown.
_MISSING = Share(1.0, 0.0, 1.0)


class Lethality(NamedTuple):
    """What a capture counts for, with each mortality at its value, its lowest and its highest."""

    value: Weights
    low: Weights
    high: Weights


def mortalities_of(fleet: Fleet) -> list[dict[str, float]]:
    """A fleet's shares that die: at their values, at their lowest, and at their highest."""
    shares = dict.fromkeys(MORTALITIES, _MISSING) | fleet.shares
    cases = [{name: shares[name][end] for name in OF_DYING if name in shares} for end in range(3)]
    # A fishing table that has more of the captures dying must not be overruled at their worst.
    worst = cases[-1]
    worst[AFTER_RELEASE] = max(worst[AFTER_RELEASE], worst.get("capture_mortality", 0))
    return cases


def lethality_of(by_fleet: Sequence[Sequence[tuple[float, float]]]) -> Lethality:
    """From each fleet's three pairs of weights, for the dead and for the living."""
    return Lethality(*(Weights(*pair) for pair in np.array(by_fleet).transpose(1, 2, 0)))


@lru_cache(maxsize=512)
def _draws_of(total: Total, seed: int, count: int) -> Array:
    """They are slow to make, and a group's deaths are drawn again for each of its members."""
    return total.draws(normals_for(seed, count)["bycatch"].ravel())


def observed_fleets(names: Sequence[str], rows: Sequence[Fleet], own: float | None) -> list[Fleet]:
    """The observed fleets, each with the shares of its row in the fishing table.

    Where that has no mortality after release, the species' `own` is used.
    """
    by_name = {name_key(row.name): row for row in rows}
    fleets = []
    for name in names:
        row = by_name.get(name_key(name)) or by_name.get(ALL_FLEETS)
        shares = dict(row.shares) if row else {}
        stated = [one.shares[AFTER_RELEASE] for one in rows if AFTER_RELEASE in one.shares]
        if name == ALL_FLEETS and not row and rows and len(stated) == len(rows):
            # The records do not say which of these fleets they are from.
            values, lows, highs = zip(*stated, strict=True)
            shares[AFTER_RELEASE] = Share(max(values), min(lows), max(highs))
        if own is not None:
            shares.setdefault(AFTER_RELEASE, Share(own, own, own))
        fleets.append(Fleet(name, shares))
    return fleets


@dataclass(frozen=True)
class ObservedDeaths:
    """The yearly deaths of the species in a `column` of the `estimates`. It stands for a `Count`.

    `measured` replaces the lethality under a measure. With `is_shared`, the deaths may be those of
    another population. With a `way`, only that one is used, and with a `coverage`, the deaths are
    as that much observing would show them.
    """

    estimates: Estimates
    column: int
    fleets: Sequence[Fleet]
    is_shared: bool = False
    measured: Lethality | None = None
    way: str | None = None
    coverage: float | None = None
    _cases: dict[tuple[bool, ...], tuple[float, Array]] = field(default_factory=dict, init=False)

    has_no_upper_bound = error_is_assumed = False

    @property
    def has_fates(self) -> bool:
        return bool(self.estimates.fates.stated[self.column])

    @cached_property
    def lethality(self) -> Lethality:
        if self.measured:
            return self.measured
        by_fleet = []
        for fleet in self.fleets:
            cases = mortalities_of(fleet)
            if self.has_fates:
                by_fleet.append([(1.0, shares[AFTER_RELEASE]) for shares in cases])
            else:
                by_fleet.append([(capture_mortality(shares),) * 2 for shares in cases])
        return lethality_of(by_fleet)

    @cached_property
    def captures(self) -> Total:
        main = self.estimates.main
        return main.total(self.column, main.each_once)

    @cached_property
    def total(self) -> Total:
        return self.estimates.main.total(self.column, self.lethality.value)

    @property
    def value(self) -> float:
        return self.total.value

    @cached_property
    def size(self) -> float:
        """The estimate or, if that is 0, its upper limit."""
        return self.value or float(limits_of([self.total])[1][0])

    @cached_property
    def was_seen(self) -> bool:
        """Whether any was caught, in the records that bear on the period."""
        ways = self.estimates.ways.values()
        return any(way.total(self.column, way.each_once).value for way in ways)

    @cached_property
    def lacks_mortality(self) -> bool:
        """Whether a mortality that is missing, or is a range, leaves the deaths open."""
        low, high = (self.estimates.main.total(self.column, one) for one in self.lethality[1:])
        return low != high

    @property
    def split_is_a_guess(self) -> bool:
        """Whether the fleets count differently, though the records do not tell them apart."""
        differ = any(np.ptp(weights) > 0 for weights in self.lethality.value)
        return differ and not self.estimates.programme.knows_fleets

    @property
    def rests_on_unobserved_fishing(self) -> bool:
        """Whether much of what a measure leaves is fishing that had next to no observers."""
        if self.measured is None:
            return False
        unobserved, effort = self.estimates.unobserved_effort_by_fleet
        before = np.max(replace(self, measured=None).lethality.high, axis=0)
        left = np.max(self.measured.high, axis=0) / np.where(before > 0, before, 1)
        return bool(left @ unobserved > MOST_UNOBSERVED * (left @ effort))

    def with_doubtful(self, rows: Sequence[Fleet]) -> "ObservedDeaths":
        """With any higher mortality of a row that may be its own, as its worst."""
        fleets = []
        for fleet in self.fleets:
            shares = dict(fleet.shares)
            for row in rows:
                if ALL_FLEETS in (fleet.name, row.name) or name_key(row.name) == name_key(
                    fleet.name
                ):
                    for name in shares.keys() & set(OF_DYING):
                        other = row.shares.get(name) or row.shares.get("capture_mortality")
                        highest = max(shares[name].high, other.high if other else 0)
                        shares[name] = shares[name]._replace(high=highest)
            fleets.append(replace(fleet, shares=shares))
        return replace(self, fleets=fleets)

    def is_of(self, fleet: Fleet) -> bool:
        """Whether a row of the fishing table is for fishing that the records cover."""
        own = [name_key(one.name) for one in self.fleets]
        return name_key(fleet.name) in (*own, ALL_FLEETS)

    def takes_all_of(self, fleet: Fleet) -> bool:
        """Whether such a row has only mortalities, and so is no second estimate of the deaths."""
        is_covered = self.is_of(fleet) or self.estimates.programme.fleet_column is None
        return is_covered and bool(fleet.shares) and fleet.shares.keys() <= set(OF_DYING)

    def draws(self, normals: Array) -> Array:
        return self.total.draws(normals)

    def case(
        self, seed: int, count: int, strata: bool, release: bool, split: bool
    ) -> tuple[float, Array]:
        """The deaths and their draws, with each unknown at its worst if it is true."""
        key = (strata, release, split and self.split_is_a_guess)
        if key not in self._cases:
            weights = self.lethality.high if release else self.lethality.low
            if not self.estimates.programme.knows_fleets:
                fleet = np.max if split else np.min
                weights = Weights(*(np.full_like(one, fleet(one)) for one in weights))
            totals = set(self._totals(weights))
            pick = np.max if strata else np.min
            draws = pick([_draws_of(total, seed, count) for total in totals], axis=0)
            self._cases[key] = float(pick([total.value for total in totals])), draws
        return self._cases[key]

    def _totals(self, weights: Weights) -> list[Total]:
        ways, main = self.estimates.ways, self.estimates.main
        if self.coverage is not None:
            years = len(main.years)
            deaths = years * main.total(self.column, weights).value
            dispersion, weight = main.dispersion(self.column), float(np.max(weights))
            return [at_coverage(deaths, self.coverage, dispersion, weight).yearly(years)]
        chosen = [ways[self.way]] if self.way else ways.values()
        return [way.total(self.column, weights) for way in chosen]

    def by_block(self) -> Array:
        return self.estimates.main.by_block(self.column, self.lethality.value)

    @property
    def main_fleet(self) -> str | None:
        """The fleet that kills most, if the records tell the fleets apart."""
        programme = self.estimates.programme
        if programme.fleet_column not in programme.strata or not self.value:
            return None
        deaths = np.sum(
            np.multiply(self.estimates.main.by_fleet(self.column), self.lethality.value), axis=0
        )
        return self.fleets[deaths.argmax()].name
