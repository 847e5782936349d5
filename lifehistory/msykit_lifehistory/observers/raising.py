"""Raise what observers saw to the whole effort, by the ratio of captures to effort in each pool."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from msykit.plugin import Array
from msykit_lifehistory.observers.captures import adder
from msykit_lifehistory.observers.pools import ENOUGH_UNITS, pools_of, years_of_records
from msykit_lifehistory.observers.programme import Programme
from msykit_lifehistory.observers.sheet import firsts_of, groups_of
from msykit_lifehistory.observers.totals import LEAST_DISPERSION, Total


class Fates(NamedTuple):
    """Sparse arrays of the dead and the living, with a row for each record and a column by species.

    Animals with no stated fate are shared out like the rest of their species. If none of a species
    has one, all are counted with the living. `stated` is the share that has one.
    """

    dead: Any
    alive: Any
    stated: Array

    @classmethod
    def of(cls, programme: Programme, species: Array, are_the_rest_dead: bool = False) -> "Fates":
        """`species` has a row for each species, which is 1 for each name that it goes by."""
        captures = programme.captures
        merging = sparse.csc_array(species.T.astype(float))
        caught, dead, alive = (
            one @ merging for one in (captures.caught, captures.dead, captures.alive)
        )
        stated = dead.sum(axis=0) + alive.sum(axis=0)
        share_dead = _ratio(stated if are_the_rest_dead else dead.sum(axis=0), stated)
        dead = dead + (caught - dead - alive).multiply(share_dead)
        share = _ratio(stated, caught.sum(axis=0))
        return cls(sparse.csc_array(dead), sparse.csc_array(caught - dead), share)


class Weights(NamedTuple):
    """For each fleet, what an animal counts for if it was brought up dead, and if alive."""

    dead: Array
    alive: Array


def _ratio(above: Any, below: Any) -> Array:
    """It is 0 where there is nothing to divide by."""
    return np.divide(above, below, out=np.zeros(np.broadcast(above, below).shape), where=below > 0)


class Stratified:
    """The effort and the records, added up by the strata of some `columns` and the year.

    A unit is a trip's part in one stratum, since its sets are not independent.
    """

    def __init__(self, programme: Programme, fates: Fates, columns: Sequence[str]) -> None:
        blocks = programme.blocks
        self.programme = programme
        self.columns = list(columns)
        codes = [blocks.labels.columns[name].codes for name in columns]
        self.of_block = groups_of(*codes, blocks.year)
        first = firsts_of(self.of_block)
        self.codes, self.year = [column[first] for column in codes], blocks.year[first]

        of_record = self.of_block[programme.block]
        unit = groups_of(of_record, programme.trip)
        stratum = of_record[firsts_of(unit)]
        effort = np.bincount(unit, programme.effort)
        self.units = np.bincount(stratum, minlength=len(first))
        self.observed = np.bincount(stratum, effort, len(first))
        self.observed_squared = np.bincount(stratum, effort**2, len(first))
        self.effort = np.maximum(np.bincount(self.of_block, blocks.known_effort), self.observed)

        dead, alive = (adder(unit) @ one for one in (fates.dead, fates.alive))
        by_effort = sparse.diags_array(effort)
        products = (dead * dead, dead * alive, alive * alive, by_effort @ dead, by_effort @ alive)
        self.sums = [adder(stratum, len(first)) @ one for one in (dead, alive, *products)]
        by_block = adder(programme.block, len(blocks.year))
        self.seen = [sparse.csc_array(by_block @ one) for one in (fates.dead, fates.alive)]

    @cached_property
    def unobserved(self) -> Array:
        """Each block's part of the effort that its stratum leaves to be raised."""
        blocks = self.programme.blocks
        left = np.maximum(blocks.known_effort - blocks.observed, 0)
        scale = _ratio(self.effort - self.observed, np.bincount(self.of_block, left))
        return left * scale[self.of_block]


class Raising:
    """The estimates for some `years`, as yearly means. A species is known by its column.

    The records of the years in `also` are used too. `more` is further unobserved effort, by block.
    A part with `enough` units stands alone.
    """

    def __init__(
        self,
        strata: Stratified,
        years: Sequence[int],
        also: Sequence[int] = (),
        more: Array | float = 0.0,
        enough: int = ENOUGH_UNITS,
    ) -> None:
        self.strata, self.years = strata, list(years)
        blocks, fleets = strata.programme.blocks, strata.programme.fleets
        self._is_wanted = np.isin(strata.year, years)
        is_used = years_of_records(strata.year, strata.units, [*years, *also])
        self.borrowed = np.unique(strata.year[is_used & ~self._is_wanted & (strata.units > 0)])
        # A borrowed year that stood alone would lend nothing.
        columns = strata.codes if len(self.borrowed) else [*strata.codes, strata.year]
        pools = pools_of(columns, strata.units, is_used, enough)
        pooling = adder(pools)
        self._n, self._x = pooling @ strata.units, pooling @ strata.observed
        self._xx = pooling @ strata.observed_squared
        self._sums = np.array([(pooling @ one).toarray().T for one in strata.sums])

        self._in_years = self._is_wanted[strata.of_block]
        self._pool = np.maximum(pools[strata.of_block], 0)
        self._unobserved = (strata.unobserved + more) * self._in_years
        shape = (len(self._n), len(fleets.categories))
        by_fleet = sparse.coo_array((self._unobserved, (self._pool, fleets.codes)), shape)
        self._k = by_fleet.toarray() / self._x[:, None]
        shares = (blocks.share * self._in_years, (fleets.codes, blocks.lead))
        to_fleets = sparse.csr_array(shares, (shape[1], len(blocks.lead)))
        self._seen = [(to_fleets @ one).toarray().T for one in strata.seen]

    @property
    def pool_count(self) -> int:
        return len(self._n)

    @property
    def units(self) -> int:
        return int(self.strata.units[self._is_wanted].sum())

    @property
    def effort(self) -> float:
        return float(self.strata.effort[self._is_wanted].sum())

    @property
    def coverage(self) -> float:
        return float(_ratio(self.strata.observed[self._is_wanted].sum(), np.array(self.effort)))

    @property
    def unobserved_share(self) -> float:
        """The share of the effort whose own stratum had no observer."""
        unobserved = self.strata.effort[self._is_wanted & (self.strata.units == 0)].sum()
        return float(_ratio(unobserved, np.array(self.effort)))

    @cached_property
    def each_once(self) -> Weights:
        """The weights that give the captures."""
        return Weights(*np.ones((2, self._k.shape[1])))

    def total(self, species: int, weights: Weights) -> Total:
        dead, alive = (one[species] for one in self._seen)
        k = self._k.sum(axis=1)
        # Where a pool has several fleets, each weighs by its unobserved effort.
        of_dead, of_alive = (_ratio(self._k @ one, k) for one in weights)
        weight = np.maximum(of_dead, of_alive)
        c, d = self._counts(species, _ratio(of_dead, weight), _ratio(of_alive, weight))
        seen = float(weights.dead @ dead + weights.alive @ alive)
        return Total.raised(seen, c, k, d, weight).yearly(len(self.years))

    def dispersion(self, species: int) -> float:
        """That of the captures, over all the pools."""
        return _dispersion(*self._residuals(species, 1.0, 1.0))

    def _counts(self, species: int, of_dead: Array, of_alive: Array) -> tuple[Array, Array]:
        """Each pool's weighted count, and its dispersion."""
        c, squares = self._residuals(species, of_dead, of_alive)
        own = np.maximum(_ratio(squares, c), LEAST_DISPERSION)
        return c, np.where(c > 0, own, _dispersion(c, squares))

    def _residuals(self, species: int, a: Any, b: Any) -> tuple[Array, Array]:
        """Each pool's sum of y = a·dead + b·alive, and n/(n − 1)·Σe², with e = y − rate·x."""
        dead, alive, dead_2, both, alive_2, dead_x, alive_x = self._sums[:, species]
        c = a * dead + b * alive
        rate = c / self._x
        y_2 = a**2 * dead_2 + 2 * a * b * both + b**2 * alive_2
        squares = y_2 - 2 * rate * (a * dead_x + b * alive_x) + rate**2 * self._xx
        return c, squares * self._n / np.maximum(self._n - 1, 1)

    def by_fleet(self, species: int) -> tuple[Array, Array]:
        """Each fleet's captures that are dead, and that are alive."""
        dead, alive = (
            (seen[species] + sums[species] @ self._k) / len(self.years)
            for seen, sums in zip(self._seen, self._sums, strict=False)
        )
        return dead, alive

    def by_block(self, species: int, weights: Weights) -> Array:
        """The estimate in each block: what was seen there, and the rest at the rate of its pool."""
        blocks, fleets = self.strata.programme.blocks, self.strata.programme.fleets
        found = np.zeros(len(blocks.year))
        for seen, sums, weight in zip(self.strata.seen, self._sums, weights, strict=False):
            own = blocks.spread(seen[:, [species]].toarray().ravel()) * self._in_years
            raised = self._unobserved * (sums[species] / self._x)[self._pool]
            found += weight[fleets.codes] * (own + raised)
        return found / len(self.years)


def _dispersion(c: Array, squares: Array) -> float:
    return max(float(_ratio(squares.sum(), c.sum())), LEAST_DISPERSION)
