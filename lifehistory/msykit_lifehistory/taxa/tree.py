"""The tree of taxa, with the fitted distribution of traits at each taxon that has data."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cache, cached_property
from importlib.resources import files
from typing import NamedTuple, Self

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.taxa.groups import BIRD, FISH, MAMMAL, PINNIPED, SHARK, TURTLE
from msykit_lifehistory.taxa.pools import POOL_OF, POOLS, Pool

DATA = files("msykit_lifehistory.taxa") / "data"

RANKS = ("class", "order", "family", "genus", "species")
GROUPS = (FISH, SHARK, TURTLE, BIRD, MAMMAL, PINNIPED)
# The compilations of traits. data/NOTICE.md cites them in full.
SOURCES = (
    "Myhrvold et al. 2015",
    "AnAge",
    "Beukhof et al. 2019",
    "Juan-Jordá et al. 2016",
    "published studies that msykit cites",
)


def packaged_rows(name: str) -> list[dict[str, str]]:
    """The rows of one of the small tables that lie beside the tree."""
    return list(csv.DictReader((DATA / name).read_text("utf-8").splitlines()))


class Taxon(NamedTuple):
    """`node` is its place in the tree's arrays."""

    name: str
    rank: str
    group: str
    node: int

    @property
    def pool(self) -> Pool:
        return POOL_OF[self.group]


@dataclass(frozen=True)
class Tree:
    """The arrays that lifehistory/scripts/fit_taxa.py makes. Traits are in logs.

    Each node has a line of `names`, a `rank`, a `group`, and a `parent`, which is -1 at a root.
    Those with data come first, and also have a `mean`, a `covariance`, and for each trait its
    `sources`, as bits. `spread` is the covariance among the children of a node, by pool and by the
    children's rank. Each line of `synonyms` is another name for a node of `synonym_nodes`.
    """

    names: Array
    rank: Array
    group: Array
    parent: Array
    mean: Array
    covariance: Array
    sources: Array
    spread: Array
    synonyms: Array
    synonym_nodes: Array

    @classmethod
    @cache
    def packaged(cls) -> Self:
        with (DATA / "tree.npz").open("rb") as file, np.load(file) as arrays:
            return cls(**{field.name: arrays[field.name] for field in fields(cls)})

    @cached_property
    def _names(self) -> list[str]:
        return self.names.tobytes().decode().split("\n")

    @cached_property
    def nodes(self) -> dict[str, int]:
        """By name or synonym, in lower case."""
        synonyms = self.synonyms.tobytes().decode().lower().split("\n")
        own = {name.lower(): node for node, name in enumerate(self._names)}
        return own | dict(zip(synonyms, self.synonym_nodes.tolist(), strict=True))

    def taxon(self, node: int) -> Taxon:
        return Taxon(self._names[node], RANKS[self.rank[node]], GROUPS[self.group[node]], node)

    def named(self, name: str) -> Taxon:
        return self.taxon(self.nodes[name.lower()])

    def lineage(self, taxon: Taxon) -> Iterator[Taxon]:
        """The taxon, and then each one above it."""
        node = taxon.node
        while node >= 0:
            yield self.taxon(node)
            node = int(self.parent[node])

    def is_within(self, taxon: Taxon, *names: str) -> bool:
        """Whether a taxon is one of those named, or lies below one."""
        return any(holder.name in names for holder in self.lineage(taxon))

    def lowest_holding(self, taxa: Sequence[Taxon]) -> Taxon | None:
        """The lowest taxon that contains them all, or None if they are of different pools."""
        lineages = [list(self.lineage(taxon)) for taxon in taxa]
        for candidate in lineages[0]:
            if all(candidate in lineage for lineage in lineages):
                return candidate
        return None

    def has_data(self, taxon: Taxon) -> bool:
        return taxon.node < len(self.mean)

    def distribution(self, taxon: Taxon) -> tuple[Array, Array]:
        """The mean and covariance of a species' traits, in the order of its pool's `fitted`.

        For a higher taxon, they are those of a member about which nothing more is known.
        """
        known = next(filter(self.has_data, self.lineage(taxon)))
        count = len(taxon.pool.fitted)
        ranks_below = self.spread[POOLS.index(taxon.pool), RANKS.index(known.rank) + 1 :]
        covariance = self.covariance[known.node] + ranks_below.sum(axis=0)
        return self.mean[known.node, :count].astype(float), covariance[:count, :count].astype(float)

    def nearest_data(self, taxon: Taxon, trait: str) -> tuple[Taxon, list[str]]:
        """The lowest taxon, from this one up, in which a trait was measured, and by whom."""
        column = taxon.pool.fitted.index(trait)
        for holder in filter(self.has_data, self.lineage(taxon)):
            if bits := int(self.sources[holder.node, column]):
                return holder, [name for bit, name in enumerate(SOURCES) if bits & (1 << bit)]
        raise LookupError(f"nothing like {taxon.name} has a value of {trait}")
