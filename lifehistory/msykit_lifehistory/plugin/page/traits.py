"""The table of `msykit traits`, in a few sentences and for reading."""

from collections import Counter
from typing import Any

from msykit.plugin import Listing
from msykit_lifehistory.plugin.page import species
from msykit_lifehistory.plugin.page.words import digits, input_name, some_of
from msykit_lifehistory.ranking.traits_table import estimates_of
from msykit_lifehistory.taxa.estimates import HIGHER
from msykit_lifehistory.traits.lookup import species_of
from msykit_lifehistory.traits.provenance import traits_from
from msykit_lifehistory.traits.rows import Rows, labels_of
from msykit_lifehistory.traits.species import Species

_SHOWN = {
    "a50": "Age at maturity (years)",
    "tmax": "Maximum age (years)",
    "k": "Growth coefficient (a year)",
    "linf": "Asymptotic length (cm)",
    "litter_size": "Litter size",
}
_FROM, _NONE = "Traits from", "none found"
_COLOURS: dict[str, Any] = {
    "your table": "green",
    "the species": "green",
    "its genus": "amber",
    "its family": "amber",
    "distant relatives": "red",
    _NONE: "grey",
}
_LETTERS = {"species": "S", "genus": "G", "family": "F", HIGHER: "D"}


def _value(one: Species, trait: str) -> tuple[float, str] | None:
    if estimate := one.estimated.get(trait):
        limits = f"{digits(estimate.low)} to {digits(estimate.high)}"
        return estimate.value, f"{digits(estimate.value)} ({limits}) {_LETTERS[estimate.level]}"
    return (one.traits[trait], f"{one.traits[trait]:g}") if trait in one.traits else None


def listing(rows: Rows) -> Listing:
    lines, remarks = [], []
    for row, label in zip(rows, labels_of(rows), strict=True):
        one = species_of(row)
        line = species.names(row, label, one.group)
        line[_FROM] = species.TRAITS_FROM[traits_from(one)] if one.traits else _NONE
        lines.append(line | {heading: _value(one, trait) for trait, heading in _SHOWN.items()})
        one.estimated = estimates_of(one)
        remarks.append(
            [
                *species.on_name(row, one),
                *species.doubts(row, one.doubts),
                *species.on_traits(one),
                *species.identifiers(row),
            ]
        )
    key = [
        "An estimate has its 95% range in brackets. A value with no range is your own.",
        "It comes from S: the species, G: its genus, F: its family, or D: distant relatives.",
    ]
    brief = ("Species", _FROM, _SHOWN["a50"], _SHOWN["tmax"])
    return Listing(lines, remarks, {_FROM: _COLOURS}, ("Group", _FROM), brief, key)


def opening(table: Listing) -> str:
    counts = Counter(row[_FROM] for row in table.rows)
    text = f"{len(table.rows) - counts[_NONE]:,} of {len(table.rows):,} species have traits."
    if lacking := [row["Species"] for row in table.rows if row[_FROM] == _NONE]:
        text += f" None were found for {some_of(lacking)}."
    columns = ", ".join(f"{trait} is the {input_name(trait)}" for trait in ("a50", "tmax", "linf"))
    return (
        f"{text}\n\nTo correct a value, type over it in traits.csv, and leave the other columns as "
        "they are. Then give that file to 'msykit screen'. What you typed counts as yours, and the "
        f"rest stay estimates. In that file, {columns}.\n\n" + " ".join(table.key)
    )
