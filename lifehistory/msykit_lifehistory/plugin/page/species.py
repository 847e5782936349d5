"""What the tables say of one species: its names, and the remarks that unfold beneath it."""

import re
from collections.abc import Iterator
from typing import Any

from msykit.plugin import column_key
from msykit_lifehistory.plugin.page.words import (
    UNITS,
    capitalised,
    digits,
    input_name,
    joined,
    sentence,
)
from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.ranking.concern import why_unranked
from msykit_lifehistory.ranking.entries import Entry, remarks_on_name
from msykit_lifehistory.taxa.estimates import HIGHER, SPECIES, USER, Estimate
from msykit_lifehistory.traits.naming import matched_name
from msykit_lifehistory.traits.rows import Row
from msykit_lifehistory.traits.species import Species

TRAITS_FROM = {
    USER: "your table",
    SPECIES: "the species",
    "genus": "its genus",
    "family": "its family",
    HIGHER: "distant relatives",
}
_ENGLISH = {"nameen", "nameenglish", "english", "commonnameen"}
# These bear on nothing that the page shows.
_SLIGHT = re.compile(r"(t0|b) imputed .*|yield still rises .*|.*, so r is rmax")


def names(row: Row, label: str, group: str = "") -> dict[str, Any]:
    """The first cells of a species' row."""
    english = (text for header, text in row.names.items() if column_key(header) in _ENGLISH)
    others = (row.names.get("species"), *english, matched_name(row) if row.estimates else None)
    other = next((name for name in others if name and name.lower() not in label.lower()), None)
    return {"Species": label or "(no name)", "Other name": other, "Group": group}


def identifiers(row: Row) -> list[str]:
    """Its other identifying cells, so that a search finds them."""
    shown = ("species", "common_name", "group", "row")
    cells = [
        f"{header}: {text}" for header, text in row.names.items() if text and header not in shown
    ]
    return [" · ".join(cells)] if cells else []


def described(trait: str, estimate: Estimate) -> str:
    """As "Maximum age: 25 years (13 to 47), from the genus Thunnus (AnAge)." """
    holder = estimate.holder
    whose = "the species itself" if holder.rank == SPECIES else f"the {holder.rank} {holder.name}"
    return (
        f"{capitalised(input_name(trait))}: {digits(estimate.value, 3)}{UNITS.get(trait, '')} "
        f"({digits(estimate.low)} to {digits(estimate.high)}), from {whose} "
        f"({'; '.join(estimate.sources)})."
    )


def on_traits(species: Species) -> Iterator[str]:
    """Each estimate, with its 95% range and whose data it comes from."""
    yield from (described(trait, one) for trait, one in species.estimated.items())
    own = [
        f"{input_name(trait)} {value:,g}{UNITS.get(trait, '')}"
        for trait, value in species.given.items()
        if trait not in species.estimated
    ]
    if own:
        yield f"From your table: {joined(own)}."


def doubts(row: Row, flags: list[str]) -> list[str]:
    """Flags as sentences. A fault names a cell of the user's file, and is left as it is."""
    kept = (flag for flag in dict.fromkeys(flags) if not _SLIGHT.fullmatch(flag))
    return [flag if flag in row.faults else sentence(flag) for flag in kept]


def on_name(row: Row, species: Species) -> list[str]:
    return list(map(sentence, remarks_on_name(row, species)))


def on_productivity(entry: Entry) -> list[str]:
    """How its name was matched, what is in doubt, and its traits."""
    row, species, model = entry.row, entry.species, entry.model
    flags = model.flags if isinstance(model, LifeHistory) else species.doubts
    if entry.rmax:
        opening, flags = on_name(row, species), [*entry.rmax.flags, *flags]
    elif entry.can_be_ranked:
        opening = [sentence(f"it was ranked by a classifier, since {model}")]
    else:
        opening = [sentence(f"it could not be ranked: {why_unranked(entry)}")]
    return [*opening, *doubts(row, flags), *on_traits(species), *identifiers(row)]
