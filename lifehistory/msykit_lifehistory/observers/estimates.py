"""Raise a programme's records for each year, and in several ways for its last years."""

from functools import cached_property

import numpy as np

from msykit.plugin import Array, joined, placed
from msykit_lifehistory.observers.gaps import Gap, Gaps
from msykit_lifehistory.observers.pools import ENOUGH_UNITS
from msykit_lifehistory.observers.programme import FULL_COVERAGE, Programme
from msykit_lifehistory.observers.raising import Fates, Raising, Stratified
from msykit_lifehistory.observers.sheet import Doubt
from msykit_lifehistory.wording import percent, some_of

# Observers and logbooks disagree a little on where a set was made.
_LEAST_UNLISTED = 0.02
# A pool may hide what a few trips showed of a small fleet, so it is also tried with so many units.
_FEW_UNITS = 3
# The ways to estimate that do not differ in their strata.
NO_FATE_AS_DEAD = "with unknown fates as deaths"
WITHOUT_LAST_YEAR = "without the last year"
LATER_RECORDS, MISSING_EFFORT = "with the later records", "with the missing effort"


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
        self.gaps = Gaps(programme, self.period)
        self.doubts += self.gaps.doubts()
        if self._strata.units.sum() < ENOUGH_UNITS:
            warning = f"it has under {ENOUGH_UNITS} trips, which is too few to clear a species."
            reason = "very few trips were observed"
            self.doubts.append(Doubt(placed(programme.place, warning), reason, "more observers"))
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
        finer = Raising(self._strata, self.period, enough=_FEW_UNITS)
        if finer.pool_count > self.main.pool_count:
            ways[f"with pools of {_FEW_UNITS} trips"] = finer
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
        unlisted = np.where(self.in_period & (seen > FULL_COVERAGE * listed), blocks.observed, 0)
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
        return self.gaps.shares([*self.programme.strata, "year"], is_unobserved)

    @cached_property
    def unobserved_effort_by_fleet(self) -> tuple[Array, Array]:
        """Each fleet's effort in the period that had next to no observers, and all of it."""
        programme = self.programme
        shared = programme.blocks.labels.shared
        effort = programme.blocks.effort * self.in_period
        is_thin = np.zeros(len(effort), bool)
        for column in shared:
            is_thin |= self.gaps.hardly_observed([column])
        return np.bincount(programme.fleets.codes, effort * is_thin), np.bincount(
            programme.fleets.codes, effort
        )


def _by(columns: list[str]) -> str:
    return f"by {joined([*columns, 'year'])}" if columns else "by year alone"
