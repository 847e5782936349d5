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
    found = []
    for row in (row for row in _rows() if row["taxon"].lower() in tree.nodes):
        source = row["source"]
        if row["checked"] != "yes":
            source = f"{source}, unchecked" if source else "msykit's own figure, unchecked"
        value, low, high = (float(row[name]) for name in ("value", "low", "high"))
        found.append((row["trait"], Correction(value, low, high, tree.named(row["taxon"]), source)))
    return found


def corrections_for(tree: Tree, taxon: Taxon) -> dict[str, Correction]:
    """By trait: its own, or else those of its genus or family, which its relatives' stand for."""
    listed, found = _listed(tree), dict[str, Correction]()
    for holder in tree.lineage(taxon):
        if holder.rank in ("order", "class"):
            break
        within: dict[str, list[Correction]] = {}
        for trait, correction in listed:
            if holder in tree.lineage(correction.holder):
                within.setdefault(trait, []).append(correction)
        found = {trait: _pooled(own, holder) for trait, own in within.items()} | found
    return found


def _pooled(corrections: list[Correction], holder: Taxon) -> Correction:
    if len(corrections) == 1:
        return corrections[0]._replace(holder=holder)
    return Correction(
        geometric_mean(one.value for one in corrections),
        min(one.low for one in corrections),
        max(one.high for one in corrections),
        holder,
        "msykit's figures for its relatives, some of them unchecked",
    )
