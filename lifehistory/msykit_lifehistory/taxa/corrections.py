"""Figures that replace the model's where its sources are known to be wrong or silent."""

import csv
from functools import cache
from statistics import geometric_mean
from typing import NamedTuple

from msykit_lifehistory.taxa.tree import DATA, Taxon, Tree


class Correction(NamedTuple):
    """`holder` is the taxon that the figures are about."""

    value: float
    low: float
    high: float
    holder: Taxon
    source: str


@cache
def _rows() -> list[dict[str, str]]:
    return list(csv.DictReader((DATA / "corrections.csv").read_text("utf-8").splitlines()))


def _listed(tree: Tree) -> list[tuple[str, Correction]]:
    """Each correction whose taxon is in the tree, with the trait that it is for."""
    found = []
    for row in _rows():
        if row["taxon"].lower() not in tree.nodes:
            continue
        source = row["source"]
        if row["checked"] != "yes":
            source = source or "msykit's own figure"
            source += ", unchecked"
        value, low, high = (float(row[name]) for name in ("value", "low", "high"))
        found.append((row["trait"], Correction(value, low, high, tree.named(row["taxon"]), source)))
    return found


def corrections_for(tree: Tree, taxon: Taxon) -> dict[str, Correction]:
    """The corrections that apply to a taxon, by trait.

    Its own come first. Failing those, the figures within its genus, or else its family, are pooled.
    """
    listed = _listed(tree)
    found: dict[str, Correction] = {}
    for holder in tree.lineage(taxon):
        if holder.rank in ("order", "class"):
            break
        within: dict[str, list[Correction]] = {}
        for trait, correction in listed:
            if holder in tree.lineage(correction.holder):
                within.setdefault(trait, []).append(correction)
        pooled = {trait: _pooled(corrections, holder) for trait, corrections in within.items()}
        # What was found at a lower rank is kept.
        found = pooled | found
    return found


def _pooled(corrections: list[Correction], holder: Taxon) -> Correction:
    if len(corrections) == 1:
        return corrections[0]._replace(holder=holder)
    return Correction(
        geometric_mean(correction.value for correction in corrections),
        min(correction.low for correction in corrections),
        max(correction.high for correction in corrections),
        holder,
        "msykit's figures for its relatives, some of them unchecked",
    )
