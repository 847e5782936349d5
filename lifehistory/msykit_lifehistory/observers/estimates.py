"""Raise a programme's records for each year, and in several ways for its last years."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array, joined, placed
from msykit_lifehistory.observers.pools import ENOUGH_UNITS
from msykit_lifehistory.observers.programme import Programme
from msykit_lifehistory.observers.raising import Fates, Raising, Stratified
from msykit_lifehistory.observers.sheet import Doubt, firsts_of, groups_of
from msykit_lifehistory.wording import percent, some_of, span_of

# Pooling gives unobserved fishing the rates of other fishing. Past these shares of the effort,
# that assumption carries too much to clear a species. The thresholds are our own.
_MOST_NEVER_OBSERVED, _MOST_IN_UNOBSERVED_YEARS = 0.2, 0.5
# Observers and logbooks disagree a little on where a set was made.
_LEAST_UNLISTED = 0.02
# A part that is pooled counts as unobserved if it has under this share of the overall coverage.
_HARDLY_OBSERVED = 0.2
# The ways to estimate that do not differ in their strata.
NO_FATE_AS_DEAD = "with unknown fates as deaths"
WITHOUT_LAST_YEAR = "without the last year"
LATER_RECORDS, MISSING_EFFORT = "with the later records", "with the missing effort"


class Gap(NamedTuple):
    """A fleet, area, season or year, and its `share` of the effort."""

    column: str
    label: str
    share: float

    def __str__(self) -> str:
        return f"{self.column} {self.label}"


class Estimates:
    """`species` has a row for each species, which is 1 for each of the records' names for it.

    `ways` are the estimates for the `period`, by their words. The first is the `main` one.
    """

    def __init__(self, programme: Programme, species: Array, mean_years: int) -> None:
        self.programme = programme
        self.fates = Fates.of(programme, species)
        self.period = programme.years[-mean_years:]
        self._strata = Stratified(programme, self.fates, programme.strata)
        self.main = Raising(self._strata, self.period)
        self.in_period = np.isin(programme.blocks.year, self.period)
        self.doubts = [
            one for one in programme.doubts if not one.until or one.until > self.period[0]
        ]
        self.doubts += self._on_gaps()
        self.ways = self._by_other_strata() | self._with_records_of_no_effort()
        if self._last_year_may_be_partial():
            self.ways[WITHOUT_LAST_YEAR] = Raising(self._strata, programme.years[:-1][-mean_years:])
        if ((self.fates.stated > 0) & (self.fates.stated < 1)).any():
            # Those with no fate may be the ones that were kept, or those of one fleet.
            fates = Fates.of(programme, species, are_the_rest_dead=True)
            strata = Stratified(programme, fates, programme.strata)
            self.ways[NO_FATE_AS_DEAD] = Raising(strata, self.period)

    @cached_property
    def yearly(self) -> dict[int, Raising]:
        return {year: Raising(self._strata, [year]) for year in self.programme.years}

    def _by_other_strata(self) -> dict[str, Raising]:
        """The user's own choice of strata must not decide a finding either."""
        own = self.programme.strata
        ways = {_by(own): self.main}
        for columns in (own[:-1], [], self.programme.blocks.labels.shared):
            if _by(columns) not in ways:
                strata = Stratified(self.programme, self.fates, columns)
                ways[_by(columns)] = Raising(strata, self.period)
        return ways

    def _with_records_of_no_effort(self) -> dict[str, Raising]:
        """Where observers saw fishing that the table of effort lacks, there may be much more."""
        programme, blocks = self.programme, self.programme.blocks
        ways = {}
        seen_in = np.unique(blocks.year[blocks.observed > 0]).tolist()
        if years := [year for year in seen_in if year not in programme.years]:
            text = (
                f"there is no effort for {some_of(list(map(str, years)))}, "
                "so those years have no estimate."
            )
            if later := [year for year in years if year > self.period[0]]:
                ways[LATER_RECORDS] = Raising(self._strata, self.period, also=later)
                text += " A species is cleared only if it would be with their rates of capture too."
            self._warn(text)
        places = blocks.lead if blocks.are_whole_records else self._strata.of_block
        listed, seen = (
            np.bincount(places, one)[places] for one in (blocks.effort, blocks.observed)
        )
        unlisted = np.where(self.in_period & (seen > 1.005 * listed), blocks.observed, 0)
        if unlisted.sum() > _LEAST_UNLISTED * blocks.observed[self.in_period].sum():
            more = unlisted * (1 / self.main.coverage - 1)
            ways[MISSING_EFFORT] = Raising(self._strata, self.period, more=more)
            share = unlisted.sum() / blocks.observed[self.in_period].sum()
            self._warn(
                f"{percent(share)} of the observed effort is in places where the table of effort "
                "has less, or none. That table seems incomplete, so the deaths may be too low. "
                "A species is cleared only if it would be with the usual coverage in those places."
            )
        return ways

    def _last_year_may_be_partial(self) -> bool:
        """A year that is not over, or not fully reported, would lower the mean."""
        blocks = self.programme.blocks
        *earlier, last = (
            blocks.effort[blocks.year == year].sum() for year in self.programme.years[-3:]
        )
        return bool(earlier) and last < min(earlier) / 2

    def _warn(self, text: str) -> None:
        self.doubts.append(Doubt.on_no_species(placed(self.programme.place, text)))

    def unobserved(self) -> list[Gap]:
        """The share of the period's effort that was in strata with no observer, by each label."""
        is_unobserved = self._strata.units[self._strata.of_block] == 0
        return self._shares([*self.programme.strata, "year"], is_unobserved)

    def _shares(self, columns: list[str], is_counted: Array) -> list[Gap]:
        blocks = self.programme.blocks
        effort = blocks.effort * (self.in_period & is_counted) / (self.main.effort or 1)
        gaps = []
        for column in columns:
            labels = blocks.column(column)
            shares = np.bincount(labels.codes, effort)
            gaps += [Gap(column, *pair) for pair in zip(labels.categories, shares, strict=True)]
        return sorted((gap for gap in gaps if gap.share), key=lambda gap: -gap.share)

    def _on_gaps(self) -> Iterator[Doubt]:
        """Fleets, areas, seasons or years that had no observer, or next to none."""
        programme = self.programme
        blocks, place = programme.blocks, programme.place
        is_in_period = self.in_period[programme.block]
        trips = groups_of(programme.trip, blocks.year[programme.block])[is_in_period]
        for column in [*blocks.labels.shared, "year"]:
            codes = blocks.column(column).codes
            seen, effort = (
                np.bincount(codes, one * self.in_period) for one in (blocks.observed, blocks.effort)
            )
            label = codes[programme.block][is_in_period]
            units = np.bincount(label[firsts_of(groups_of(label, trips))], minlength=len(seen))
            is_thin = seen <= _HARDLY_OBSERVED * self.main.coverage * effort
            gaps = self._shares([column], (is_thin & (units < ENOUGH_UNITS))[codes])
            share = sum(gap.share for gap in gaps)
            if share > (_MOST_IN_UNOBSERVED_YEARS if column == "year" else _MOST_NEVER_OBSERVED):
                named = f"{column} {some_of([gap.label for gap in gaps])}"
                warning = (
                    f"in {span_of(self.period)}, next to nothing was observed of {named}, with "
                    f"{percent(share)} of the effort. That was given the rates of other fishing, "
                    "which may be very wrong, so no species is cleared."
                )
                reason = "much of the fishing had next to no observers"
                yield Doubt(placed(place, warning), reason, f"observers for {named}")
        if self._strata.units.sum() < ENOUGH_UNITS:
            warning = f"it has under {ENOUGH_UNITS} trips, which is too few to clear a species."
            yield Doubt(placed(place, warning), "very few trips were observed", "more observers")


def _by(columns: list[str]) -> str:
    return f"by {joined([*columns, 'year'])}" if columns else "by year alone"
