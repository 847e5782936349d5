"""An observer programme: what was seen, beside all the effort that it stands for."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from msykit.plugin import Array, Cell
from msykit_lifehistory.observers.captures import Captures
from msykit_lifehistory.observers.labels import NOT_STATED, Labels
from msykit_lifehistory.observers.sheet import Doubt, firsts_of, groups_of

ALL_FLEETS = "all"
# Totals are often rounded.
FULL_COVERAGE = 1.005


@dataclass(frozen=True)
class Blocks:
    """The smallest parts of the fishing: each has one year, one cell, and one of each label.

    The records cannot tell apart blocks that differ only in a column that they lack. They belong
    to the first of those, the `lead`, and each block gets the `share` that it has of their effort.
    """

    year: Array
    labels: Labels
    effort: Array
    observed: Array
    lead: Array
    share: Array
    are_whole_records: bool = False

    @cached_property
    def known_effort(self) -> Array:
        """Where a record is a whole cell, that had at least the effort which was seen in it."""
        return np.maximum(self.effort, self.observed) if self.are_whole_records else self.effort

    def column(self, name: str) -> pd.Categorical:
        """The labels of a column, or the years as labels."""
        if name in self.labels.columns:
            return self.labels.columns[name]
        return pd.Categorical(self.year).rename_categories(str)

    def spread(self, by_lead: Array) -> Array:
        return by_lead[self.lead] * self.share


@dataclass(frozen=True)
class Programme:
    """Each record has a `block`, a `trip`, an `effort`, and a row of the `captures`.

    `years` are those of the table of effort, and `unit` is its unit. `strata` are the columns by
    which the records are raised. The user did not choose the names that are `left_out`,
    and `chosen` has each choice of rows in words.
    `other_sheets` has the roles that were found on each sheet that was not read.
    """

    blocks: Blocks
    block: Array
    trip: Array
    effort: Array
    captures: Captures
    years: list[int]
    unit: str
    strata: list[str]
    place: Cell
    left_out: frozenset[str]
    chosen: list[str]
    readings: list[Any]
    other_sheets: Mapping[Cell, Set[str]]
    doubts: list[Doubt]

    @cached_property
    def fleet_column(self) -> str | None:
        """One that both tables have, if there is such a column."""
        labels = self.blocks.labels
        columns = [name for name, kind in labels.kinds.items() if kind == "fleet"]
        return min(columns, key=lambda name: name not in labels.shared, default=None)

    @cached_property
    def fleets(self) -> pd.Categorical:
        """Each block's fleet."""
        if self.fleet_column:
            return self.blocks.labels.columns[self.fleet_column]
        return pd.Categorical.from_codes(np.zeros(len(self.blocks.year), int), [ALL_FLEETS])

    @property
    def not_in_records(self) -> list[str]:
        """The effort's own fleets, areas and seasons. They make no difference to the rates."""
        labels = self.blocks.labels
        return [
            name
            for name, column in labels.columns.items()
            if name not in labels.shared and len(set(column.categories) - {NOT_STATED}) > 1
        ]

    @property
    def knows_fleets(self) -> bool:
        """Whether each fleet has its own rates, and not just a share of the effort."""
        return self.fleet_column in self.strata or len(self.fleets.categories) == 1


def places_of(years: Array, labels: Labels) -> Array:
    """A number for each year, cell and set of labels that both tables can tell apart."""
    positions = [one for one in (labels.latitude, labels.longitude) if one is not None]
    return groups_of(years, *(labels.columns[name].codes for name in labels.shared), *positions)


def into_blocks(
    years: Array, labels: Labels, total: Array, first_rows: Array, observed: Array
) -> tuple[Blocks, Array]:
    """The blocks, and that of each record.

    `years` and `labels` are for the rows of the effort, which has the `total` of each, and then for
    those of the records. Each record has its first row among the latter, and its `observed` effort.
    """
    places = places_of(years, labels)
    of_records = len(total) + first_rows
    # A place with observers and no effort gets a block with none.
    unlisted = of_records[~np.isin(places[of_records], places[: len(total)])]
    rows = np.concatenate([np.arange(len(total)), unlisted])
    of_row = groups_of(places[rows], *(column.codes[rows] for column in labels.columns.values()))
    effort = np.bincount(of_row, np.concatenate([total, np.zeros(len(unlisted))]))
    first = rows[firsts_of(of_row)]
    place = places[first]
    leads = np.zeros(places.max() + 1, int)
    leads[place[::-1]] = np.arange(len(place))[::-1]
    lead = leads[place]
    weight = np.where(np.bincount(lead, effort)[lead] > 0, effort, 1)
    share = weight / np.bincount(lead, weight)[lead]
    block = leads[places[of_records]]
    seen = np.bincount(block, observed, len(effort))[lead] * share
    return Blocks(years[first], labels.at(first), effort, seen, lead, share), block
