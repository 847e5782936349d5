"""Each species' latest spawning potential ratio, beside its risk."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from msykit.plugin import Listing
from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.risk.finding import CLEARED
from msykit_lifehistory.traits.naming import matched_name
from msykit_lifehistory.traits.rows import Row, name_key

Fit = Mapping[str, Any]

HEADING = "Latest SPR"
KEY = (
    "Latest SPR: the spawning potential ratio, from the lengths in the catch. Under 20% suggests "
    "heavy fishing. Lengths are a weak guide, so it does not change the finding."
)
_LIMIT = 0.2
_COLUMNS = {"spr": "spr", "spr_low": "spr_low", "spr_high": "spr_high", "spr_year": "year"}


def fits_by_place(result: Screening, fits: Sequence[Fit]) -> dict[int, list[Fit]]:
    """The fits of each screened row that has any, with the lowest SPR first."""
    with_spr = sorted((fit for fit in fits if "spr" in fit), key=lambda fit: fit["spr"])
    found = {place: _fits_of(row, with_spr) for place, row in enumerate(result._rows)}
    return {place: own for place, own in found.items() if own}


def _fits_of(row: Row, fits: Sequence[Fit]) -> list[Fit]:
    """A row that names its stock gets that stock alone, and any other each stock of its species."""
    if stock := row.names.get("stock"):
        return [fit for fit in fits if name_key(fit["stock"]) == name_key(stock)]
    names = (row.names.get("species"), row.names.get("common_name"), matched_name(row), row.code)
    keys = {name_key(name) for name in names if name}
    return [fit for fit in fits if keys & {name_key(fit["stock"]), name_key(fit["species"] or "")}]


def table_with_spr(
    table: pd.DataFrame, places: Sequence[int], fits: Mapping[int, list[Fit]]
) -> pd.DataFrame:
    """`places` are those of its rows among the screened ones."""
    lowest = [fits[place][0] if place in fits else {} for place in places]
    added = {column: [fit.get(key) for fit in lowest] for column, key in _COLUMNS.items()}
    return table.assign(**added).astype(dict.fromkeys(added, float) | {"spr_year": "Int64"})


def listing_with_spr(
    listing: Listing, places: Sequence[int], fits: Mapping[int, list[Fit]]
) -> Listing:
    rows, remarks = [], []
    for place, cells, own in zip(places, listing.rows, listing.remarks, strict=True):
        found = fits.get(place, [])
        cell = (found[0]["spr"], _in_words(found[0])) if found else None
        # It stands after the figures on risk, and before the columns that only explain them.
        headings = list(cells)
        at = 1 + max(map(headings.index, listing.brief))
        items = list(cells.items())
        rows.append(dict([*items[:at], (HEADING, cell), *items[at:]]))
        remarks.append(
            [*own, *(f"SPR of the stock '{x['stock']}': {_in_words(x)}." for x in found)]
        )
    brief, key = [*listing.brief, HEADING], [*listing.key, KEY]
    return replace(listing, rows=rows, remarks=remarks, brief=brief, key=key)


def contradictions(result: Screening, fits: Mapping[int, list[Fit]]) -> Iterator[str]:
    """A warning for each cleared species whose lengths suggest heavy fishing."""
    for place, (lowest, *_) in fits.items():
        is_cleared = result._risk and result._risk.findings[place].name == CLEARED
        if is_cleared and lowest["spr"] < _LIMIT:
            yield (
                f"{result._names['label'][place]} is cleared, but its lengths suggest heavy "
                f"fishing: SPR was {_in_words(lowest)}. Check its fishing table, and its L∞."
            )


def _in_words(fit: Fit) -> str:
    when = f" in {fit['year']}" if (fit["year"] or 0) >= 1000 else ""
    return f"{fit['spr']:.0%} ({fit['spr_low']:.0%} to {fit['spr_high']:.0%}){when}"
