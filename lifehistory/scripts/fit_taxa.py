"""Make msykit_lifehistory/taxa/data/tree.npz from a table of traits and a taxonomy.

    python lifehistory/scripts/fit_taxa.py traits.csv taxonomy.csv suspects.csv

traits.csv has a row for each species, trait and source, with the columns species, group, order,
family, trait, value, source and source_name. taxonomy.csv has species, family, order and group.
suspects.csv has a `verdict` on some of the `line`s of traits.csv, and those that are impossible are
left out. The packaged cited_traits.csv replaces the sources' values for its species and traits.
NOTICE.md, beside the result, cites the sources. Only names and fitted figures are stored.

A species' log traits are the sum of normal effects of its order, family, genus and itself. Given
each rank's covariance, two passes over the tree give the exact posterior. EM fits the covariances.
"""

import sys
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from msykit.plugin import Array, group_of
from msykit_lifehistory.taxa.pools import OBSERVATION_SD, POOL_OF, POOLS, Pool
from msykit_lifehistory.taxa.tree import GROUPS, RANKS, Tree

TARGET = Path(__file__).parents[1] / "msykit_lifehistory/taxa/data/tree.npz"
# As traits.csv names them, in the order of the package's SOURCES.
SOURCE_LABELS = ("Amniote", "AnAge", "Beukhof", "Juan-Jorda", "cited")
ROUNDS = 60
# Each rank's covariance is drawn towards the mean of the four, as if by so many more taxa.
SHRINKAGE = 10
WIDTH = max(len(pool.fitted) for pool in POOLS)


class Posterior(NamedTuple):
    """By rank from the root down: each taxon's mean and covariance, and EM's sum of squares."""

    means: list[Array]
    covariances: list[Array]
    squares: list[Array]


def posterior(observed: Array, sd: Array, parents: list[Array], spread: Array) -> Posterior:
    """The exact posterior of every taxon's log traits, by a pass up the tree and one down it.

    `observed` has a row for each species, with NaN where a trait is missing.
    `parents` gives, for orders down to species, each taxon's place in the rank above. `spread` has
    the covariance of each of those ranks.
    """
    weights = np.isfinite(observed) / sd**2
    precision = weights[:, :, None] * np.eye(len(sd))
    shift = (weights * np.nan_to_num(observed))[:, :, None]
    given_parent: list[tuple[Array, Array, Array]] = []
    for parent, covariance in zip(parents[::-1], spread[::-1], strict=True):
        prior = np.linalg.inv(covariance)
        own = np.linalg.inv(prior + precision)
        pull, offset = own @ prior, own @ shift
        given_parent.insert(0, (own, pull, offset))
        precision = _summed(prior - prior @ pull, parent)
        shift = _summed(prior @ offset, parent)
    covariances = [np.linalg.inv(precision)]
    means = [covariances[0] @ shift]
    squares = []
    for parent, (own, pull, offset) in zip(parents, given_parent, strict=True):
        above, above_covariance = means[-1][parent], covariances[-1][parent]
        means.append(pull @ above + offset)
        covariances.append(own + pull @ above_covariance @ pull.mT)
        step = means[-1] - above
        slack = pull - np.eye(len(sd))
        squares.append((step @ step.mT + own + slack @ above_covariance @ slack.mT).sum(axis=0))
    return Posterior([mean[:, :, 0] for mean in means], covariances, squares)


def _summed(values: Array, parent: Array) -> Array:
    totals = np.zeros((parent.max() + 1, *values.shape[1:]))
    np.add.at(totals, parent, values)
    return totals


def fit_spread(observed: Array, sd: Array, parents: list[Array]) -> Array:
    """The covariances of orders, families, genera and species, by EM."""
    spread = np.array([np.diag(np.nanvar(observed, axis=0) / len(parents))] * len(parents))
    counts = np.array([len(parent) for parent in parents])[:, None, None]
    for _ in range(ROUNDS):
        squares = np.array(posterior(observed, sd, parents, spread).squares)
        spread = (squares + SHRINKAGE * spread.mean(axis=0)) / (counts + SHRINKAGE)
    return spread


def with_ranks(table: pd.DataFrame) -> pd.DataFrame:
    """The table with our name for each group, and with a column for each of RANKS."""
    group = table["group"].map({word: group_of(word) for word in table["group"].unique()})
    roots = group.map({name: pool.root for name, pool in POOL_OF.items()})
    return table.assign(group=group, genus=table["species"].str.split().str[0], **{"class": roots})


def observations(traits: pd.DataFrame, pool: Pool) -> pd.DataFrame:
    """For each species of a pool, under its lineage, the mean of its sources' logs."""
    own = traits[(traits["class"] == pool.root) & traits["trait"].isin(pool.fitted)]
    logs = own.assign(value=np.log(own["value"]))
    return logs.pivot_table("value", list(RANKS), "trait").reindex(columns=list(pool.fitted))


class Fitted(NamedTuple):
    mean: Array
    covariance: Array
    sources: Array


def fit_pool(traits: pd.DataFrame, pool: Pool) -> tuple[dict[str, Fitted], Array]:
    """The estimates for each taxon of a pool that has data, and each rank's covariance."""
    observed = observations(traits, pool)
    places, names = zip(
        *(pd.factorize(observed.index.get_level_values(rank)) for rank in RANKS), strict=True
    )
    parents = []
    for above, own in pairwise(places):
        parents.append(above[np.unique(own, return_index=True)[1]])
    sd = np.array([OBSERVATION_SD[name] for name in pool.fitted])
    spread = fit_spread(observed.to_numpy(), sd, parents)
    found = posterior(observed.to_numpy(), sd, parents, spread)
    fitted: dict[str, Fitted] = {}
    for rank, own, means, covariances in zip(RANKS, names, *found[:2], strict=True):
        bits = _source_bits(traits, rank).reindex(own, columns=list(pool.fitted), fill_value=0)
        fitted |= dict(zip(own, map(Fitted, means, covariances, bits.to_numpy()), strict=True))
    return fitted, spread


def _source_bits(traits: pd.DataFrame, rank: str) -> pd.DataFrame:
    distinct = traits.drop_duplicates([rank, "trait", "source"])
    bits = distinct.assign(bit=2 ** distinct["source"].map(SOURCE_LABELS.index))
    return bits.pivot_table("bit", rank, "trait", aggfunc="sum", fill_value=0)


class Node(NamedTuple):
    rank: str
    group: str
    parent: str | None


def add_lineages(nodes: dict[str, Node], table: pd.DataFrame, synonyms: dict[str, str]) -> None:
    """Add each species, and the taxa above it as far as one that is there already."""
    for row in table[["group", *RANKS]].to_dict("records"):
        lineage = [(rank, row[rank]) for rank in reversed(RANKS) if pd.notna(row[rank])]
        names = [synonyms.get(name, name) for _, name in lineage]
        for (rank, _), name, parent in zip(lineage, names, [*names[1:], None], strict=True):
            if name in nodes:
                break
            nodes[name] = Node(rank, row["group"], parent)


def synonyms_of(traits: pd.DataFrame, taxonomy: pd.DataFrame) -> dict[str, str]:
    """The sources' own names for species, and the taxonomy's for higher taxa.

    The two tables classify some genera differently, and that of the traits is followed. A family or
    order that only the taxonomy has stands for the one of its rank with its measured genera.
    """
    renamed = traits[~traits["source_name"].isin(traits["species"])]
    synonyms = dict(zip(renamed["source_name"], renamed["species"], strict=True))
    both = taxonomy.merge(traits.drop_duplicates("genus"), on="genus", suffixes=("_other", ""))
    for rank in ("family", "order"):
        others = both[~both[f"{rank}_other"].isin(traits[rank])]
        for name, holders in others.groupby(f"{rank}_other")[rank].unique().items():
            if len(holders) == 1:
                synonyms[name] = holders[0]
    return synonyms


def mended(traits: pd.DataFrame, taxonomy: pd.DataFrame, suspects: pd.DataFrame) -> pd.DataFrame:
    """The traits less their impossible rows, with the cited ones in place of the sources'."""
    impossible = suspects["line"][suspects["verdict"] == "impossible"]
    # The first row of data is line 2 of its file.
    sound = traits.drop(index=impossible - 2)
    cited = pd.read_csv(TARGET.with_name("cited_traits.csv"), usecols=["taxon", "trait", "value"])
    cited = cited.rename(columns={"taxon": "species"})
    classified = pd.concat([traits, taxonomy])
    by_genus = classified.groupby(classified["species"].str.split().str[0]).first()
    lineages = by_genus.loc[cited["species"].str.split().str[0], ["group", "order", "family"]]
    cited = cited.join(lineages.reset_index(drop=True))
    cited = cited.assign(source="cited", source_name=cited["species"])
    is_replaced = pd.MultiIndex.from_frame(sound[["species", "trait"]]).isin(
        pd.MultiIndex.from_frame(cited[["species", "trait"]])
    )
    # A replaced row keeps its place, with no value, for the sake of its source's name.
    sound = sound.assign(value=sound["value"].mask(is_replaced))
    return pd.concat([sound, cited], ignore_index=True)


def _padded(values: Array) -> Array:
    return np.pad(values, [(0, WIDTH - size) for size in values.shape])


def _lines(names: list[str]) -> Array:
    return np.frombuffer("\n".join(names).encode(), np.uint8)


def fit_tree(traits: pd.DataFrame, taxonomy: pd.DataFrame) -> Tree:
    """Fit each pool, and pack the results with every known name into the arrays of a `Tree`."""
    traits, taxonomy = with_ranks(traits), with_ranks(taxonomy)
    fitted: dict[str, Fitted] = {}
    spreads = []
    for pool in POOLS:
        own, spread = fit_pool(traits.dropna(subset="value"), pool)
        fitted |= own
        # A root has no siblings.
        spreads.append([np.zeros((WIDTH, WIDTH)), *map(_padded, spread)])
    nodes: dict[str, Node] = {}
    synonyms = synonyms_of(traits, taxonomy)
    add_lineages(nodes, traits.drop_duplicates("species"), {})
    add_lineages(nodes, taxonomy, synonyms)
    for pool in POOLS:
        # Not that of whichever member came first: the root of the mammals is no pinniped.
        group = next(name for name, own in POOL_OF.items() if own == pool)
        nodes[pool.root] = nodes[pool.root]._replace(group=group)
    names = [*fitted, *sorted(nodes.keys() - fitted.keys())]
    places: dict[str | None, int] = {name: place for place, name in enumerate(names)}
    means, covariances, sources = (
        np.array(list(map(_padded, part))) for part in zip(*fitted.values(), strict=True)
    )
    return Tree(
        names=_lines(names),
        rank=np.array([RANKS.index(nodes[name].rank) for name in names], np.uint8),
        group=np.array([GROUPS.index(nodes[name].group) for name in names], np.uint8),
        parent=np.array([places.get(nodes[name].parent, -1) for name in names], np.int32),
        mean=means.astype(np.float32),
        covariance=covariances.astype(np.float32),
        sources=sources.astype(np.uint8),
        spread=np.array(spreads, np.float32),
        synonyms=_lines(list(synonyms)),
        synonym_nodes=np.array([places[name] for name in synonyms.values()], np.int32),
    )


if __name__ == "__main__":
    if len(sys.argv) != 4:
        raise SystemExit(__doc__)
    traits, taxonomy, suspects = map(pd.read_csv, sys.argv[1:])
    tree = fit_tree(mended(traits, taxonomy, suspects), taxonomy)
    np.savez_compressed(TARGET, **asdict(tree))
    print(f"Wrote {TARGET.name}: {len(tree.rank):,} taxa, {len(tree.mean):,} of them with data.")
