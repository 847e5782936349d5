"""The fishing that had no observer, or next to none."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array, placed
from msykit_lifehistory.observers.labels import NARROW_BANDS, WIDE_BANDS
from msykit_lifehistory.observers.pools import ENOUGH_UNITS
from msykit_lifehistory.observers.programme import Programme
from msykit_lifehistory.observers.sheet import Doubt, firsts_of, groups_of
from msykit_lifehistory.wording import percent, some_of, span_of

# Pooling gives unobserved fishing the rates of other fishing. Past these shares of the effort,
# that assumption carries too much to clear a species. The thresholds are our own.
MOST_UNOBSERVED, _MOST_IN_UNOBSERVED_YEARS = 0.2, 0.5
# A part that is pooled counts as unobserved if it has under this share of the overall coverage.
_HARDLY_OBSERVED = 0.2
# A combination of labels is often missed by chance, unless an even coverage gives it so many units.
_SELDOM_MISSED = 5


class Gap(NamedTuple):
    """A fleet, area, season or year, and its `share` of the effort."""

    column: str
    label: str
    share: float


class Gaps:
    """Those of a programme in some years."""

    def __init__(self, programme: Programme, years: Sequence[int]) -> None:
        self._programme, self._years = programme, years
        blocks = programme.blocks
        in_years = np.isin(blocks.year, years)
        self._effort, self._observed = blocks.effort * in_years, blocks.observed * in_years
        is_counted = in_years[programme.block]
        self._block = programme.block[is_counted]
        self._trip = groups_of(programme.trip[is_counted], blocks.year[self._block])

    def shares(self, columns: Sequence[str], is_counted: Array) -> list[Gap]:
        """Some blocks' share of the effort, by each label of each column, from the largest."""
        effort = self._effort * is_counted / (self._effort.sum() or 1)
        gaps = []
        for column in columns:
            labels = self._programme.blocks.column(column)
            shares = np.bincount(labels.codes, effort)
            gaps += [Gap(column, *pair) for pair in zip(labels.categories, shares, strict=True)]
        return sorted((gap for gap in gaps if gap.share), key=lambda gap: -gap.share)

    def hardly_observed(self, columns: Sequence[str]) -> Array:
        """Which blocks are in a part, by these columns, that had next to no observers."""
        part = groups_of(*(self._programme.blocks.column(name).codes for name in columns))
        seen, effort = np.bincount(part, self._observed), np.bincount(part, self._effort)
        own = part[self._block]
        units = np.bincount(own[firsts_of(groups_of(own, self._trip))], minlength=len(seen))
        share = effort / (effort.sum() or 1)
        is_thin = (seen <= _HARDLY_OBSERVED * seen.sum() * share) & (units < ENOUGH_UNITS)
        if len(columns) > 1:
            is_thin &= share * units.sum() >= _SELDOM_MISSED
        return is_thin[part]

    def doubts(self) -> Iterator[Doubt]:
        """One for each column with too large a gap, or else for the first such combination."""
        shared = self._programme.blocks.labels.shared
        alone = {name: doubt for name in [*shared, "year"] if (doubt := self._doubt([name]))}
        if WIDE_BANDS in alone:
            alone.pop(NARROW_BANDS, None)
        yield from alone.values()
        coarse = [column for column in shared if column != NARROW_BANDS]
        together = [*combinations(coarse, 2), *([coarse] if len(coarse) > 2 else [])]
        if not alone and (first := next(filter(None, map(self._doubt, together)), None)):
            yield first

    def _doubt(self, columns: Sequence[str]) -> Doubt | None:
        is_thin = self.hardly_observed(columns) & (self._effort > 0)
        share = self._effort[is_thin].sum() / (self._effort.sum() or 1)
        if share <= (_MOST_IN_UNOBSERVED_YEARS if columns == ["year"] else MOST_UNOBSERVED):
            return None
        labels = [self._programme.blocks.column(name)[is_thin] for name in columns]
        parts = [" in ".join(one) for one in dict.fromkeys(zip(*labels, strict=True))]
        named = f"{' and '.join(columns)} {some_of(parts)}"
        warning = (
            f"in {span_of(self._years)}, next to nothing was observed of {named}, with "
            f"{percent(share)} of the effort. That was given the rates of other fishing, "
            "which may be very wrong, so no species is cleared."
        )
        reason = "much of the fishing had next to no observers"
        return Doubt(placed(self._programme.place, warning), reason, f"observers for {named}")
