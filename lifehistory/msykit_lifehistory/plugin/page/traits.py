"""The table of `msykit traits`, in a few sentences and for reading."""

from collections import Counter
from typing import Any

from msykit.plugin import Listing, Option, Remark, joined, number
from msykit_lifehistory.plugin.page import species
from msykit_lifehistory.plugin.page.words import input_name, interval
from msykit_lifehistory.ranking.traits_table import estimates_of
from msykit_lifehistory.taxa.estimates import HIGHER
from msykit_lifehistory.traits.lookup import species_of
from msykit_lifehistory.traits.provenance import traits_from
from msykit_lifehistory.traits.rows import Row, Rows, labels_of
from msykit_lifehistory.traits.species import Species
from msykit_lifehistory.wording import some_of

_SHOWN = {
    "a50": "Age at maturity (years)",
    "tmax": "Maximum age (years)",
    "k": "Growth coefficient (a year)",
    "linf": "Asymptotic length (cm)",
    "litter_size": "Litter size",
}
_FROM = "Traits from"
_NONE = "none found"
_COLOURS: dict[str, Any] = {
    "your table": "green",
    "the species": "green",
    "its genus": "amber",
    "its family": "amber",
    "distant relatives": "red",
    _NONE: "grey",
}
_LETTERS = {"species": "S", "genus": "G", "family": "F", HIGHER: "D"}


def _trait_cell(one: Species, trait: str) -> tuple[float, str] | None:
    """A trait's value and its words. An estimate has its interval, and a letter for its source."""
    if estimate := one.estimated.get(trait):
        limits = interval(estimate.low, estimate.high)
        return estimate.value, f"{number(estimate.value, 2)} ({limits}) {_LETTERS[estimate.level]}"
    if trait in one.traits:
        return one.traits[trait], f"{one.traits[trait]:g}"
    return None


def _cells(row: Row, label: str, one: Species) -> dict[str, Any]:
    cells = species.names(row, label, one.group)
    cells[_FROM] = _NONE
    if one.traits:
        cells[_FROM] = species.TRAITS_FROM[traits_from(one)]
    return cells | {heading: _trait_cell(one, trait) for trait, heading in _SHOWN.items()}


def listing(rows: Rows) -> Listing:
    """The page's table of the main traits. The remarks beneath each species give all of them."""
    lines = []
    remarks = []
    for row, label in zip(rows, labels_of(rows), strict=True):
        one = species_of(row)
        lines.append(_cells(row, label, one))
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
        "An estimate has its 95% interval in brackets. A value with no interval is your own.",
        "The letter says whose data were used: "
        "S for the species, G for its genus, F for its family, and D for distant relatives.",
    ]
    brief = ("Species", _FROM, _SHOWN["a50"], _SHOWN["tmax"])
    return Listing(lines, remarks, {_FROM: _COLOURS}, ("Group", _FROM), brief, key)


def opening(table: Listing) -> str:
    """How many species have traits, and how to correct them."""
    counts = Counter(row[_FROM] for row in table.rows)
    text = f"{len(table.rows) - counts[_NONE]:,} of {len(table.rows):,} species have traits."
    if lacking := [row["Species"] for row in table.rows if row[_FROM] == _NONE]:
        text += f" None were found for {some_of(lacking)}."
    columns = joined([f"{trait} is the {input_name(trait)}" for trait in ("a50", "tmax", "linf")])
    how_to_correct = Remark(
        "To correct a value, type over it in traits.csv, and leave the other columns as they are. "
        "Then give that file to {fix}. What you typed counts as yours, and the rest stay "
        "estimates. In that file, {columns}.",
        code="correct-traits",
        fix=Option("msykit screen"),
        columns=columns,
    )
    return Remark("\n\n").join([text, how_to_correct, " ".join(table.key)])
