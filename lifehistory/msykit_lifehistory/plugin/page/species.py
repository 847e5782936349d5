"""What the tables say of one species: its names, and the remarks that unfold beneath it."""

from collections.abc import Iterator, Sequence
from typing import Any

from msykit.plugin import Remark, code_of, joined, number
from msykit_lifehistory.plugin.page.words import UNITS, capitalised, input_name, interval, sentence
from msykit_lifehistory.ranking import cautions
from msykit_lifehistory.ranking.concern import why_unranked
from msykit_lifehistory.ranking.entries import Entry, remarks_on_name
from msykit_lifehistory.taxa.estimates import HIGHER, SPECIES, USER, Estimate
from msykit_lifehistory.traits.naming import other_name
from msykit_lifehistory.traits.rows import Row
from msykit_lifehistory.traits.species import Species

TAKE_CARE = "Take care"
TRAITS_FROM = {
    USER: "your table",
    SPECIES: "the species",
    "genus": "its genus",
    "family": "its family",
    HIGHER: "distant relatives",
}
# The codes of flags that bear on nothing that the page shows, or that it tells in another way.
_UNSHOWN = {
    "imputed-t0",
    "imputed-b",
    "imputed-recovery-factor",
    "highest-f",
    "r-is-rmax",
    "over-pbr",
}


def names(row: Row, label: str, group: str = "") -> dict[str, Any]:
    """The first cells of a species' row."""
    return {"Species": label or "(no name)", "Other name": other_name(row, label), "Group": group}


def take_care(entry: Entry) -> dict[str, Any]:
    """The last cell of a species' row. A printed table has no remarks to unfold."""
    return {TAKE_CARE: ", ".join(cautions.on_one_species(entry))}


def identifiers(row: Row) -> list[str]:
    """Its other identifying cells, so that a search finds them."""
    shown = ("species", "common_name", "group", "row")
    cells = [
        f"{header}: {text}" for header, text in row.names.items() if text and header not in shown
    ]
    if not cells:
        return []
    return [_stating(" · ".join(cells))]


def _stating(values: str) -> Remark:
    """A sentence that only repeats cells of a row. Beside such a table, the app leaves it out."""
    return Remark("{text}", code="states-values", text=values)


def described(trait: str, estimate: Estimate) -> str:
    """As "Maximum age: 25 years (13 to 47), from the genus Thunnus (AnAge)." """
    holder = estimate.holder
    whose = f"the {holder.rank} {holder.name}"
    if holder.rank == SPECIES:
        whose = "the species itself"
    value = number(estimate.value) + UNITS.get(trait, "")
    limits = interval(estimate.low, estimate.high)
    sources = "; ".join(estimate.sources)
    return f"{capitalised(input_name(trait))}: {value} ({limits}), from {whose} ({sources})."


def on_traits(species: Species) -> Iterator[str]:
    """Each estimate, with its 95% interval and its source, and then the user's own traits."""
    for trait, estimate in species.estimated.items():
        yield _stating(described(trait, estimate))
    own = [
        f"{input_name(trait)} {value:,g}{UNITS.get(trait, '')}"
        for trait, value in species.measured.items()
    ]
    if own:
        yield _stating(f"From your table: {joined(own)}.")


def doubts(row: Row, flags: Sequence[str]) -> list[str]:
    """Flags as sentences. Faults in the user's cells are sentences already."""
    shown = [flag for flag in dict.fromkeys(flags) if code_of(flag) not in _UNSHOWN]
    return [flag if flag in row.faults else sentence(flag) for flag in shown]


def on_name(row: Row, species: Species) -> list[str]:
    return list(map(sentence, remarks_on_name(row, species)))


def on_productivity(entry: Entry) -> list[str]:
    """How its name was matched, what is in doubt, and its traits."""
    row = entry.row
    species = entry.species
    flags = entry.flags
    if entry.rmax:
        opening = on_name(row, species)
        flags = [*entry.rmax.flags, *flags]
    elif entry.can_be_ranked:
        opening = [
            "It has too few traits for a growth rate, so its rank is only a rough guess.",
            sentence(entry.why_no_model),
        ]
    else:
        opening = [sentence("it could not be ranked: " + why_unranked(entry))]
    return [*opening, *doubts(row, flags), *on_traits(species), *identifiers(row)]
