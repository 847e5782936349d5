"""Each species' latest spawning potential ratio, beside its risk."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from msykit.plugin import Listing
from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.risk.finding import CLEARED
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.traits.naming import matched_name
from msykit_lifehistory.traits.rows import Row
from msykit_lifehistory.wording import about

Fit = Mapping[str, Any]

HEADING = "Latest SPR"
KEY = (
    "Latest SPR: the spawning potential ratio, from the lengths in the catch. "
    "A value under 20% suggests heavy fishing. "
    "Lengths are a weak guide, so SPR does not change the finding."
)
_LIMIT = 0.2
# A lower number is not a calendar year: the lengths may have been given without one.
_FIRST_REAL_YEAR = 1000
_COLUMNS = {"spr": "spr", "spr_low": "spr_low", "spr_high": "spr_high", "spr_year": "year"}


def fits_by_place(result: Screening, fits: Sequence[Fit]) -> dict[int, list[Fit]]:
    """The fits of each screened row that has any, with the lowest SPR first."""
    with_spr = sorted((fit for fit in fits if "spr" in fit), key=lambda fit: fit["spr"])
    found = {place: _fits_of(row, with_spr) for place, row in enumerate(result._rows)}
    return {place: own for place, own in found.items() if own}


def _fits_of(row: Row, fits: Sequence[Fit]) -> list[Fit]:
    """The fits of the stock that a row names. If it names none, those of its species' stocks."""
    if stock := row.names.get("stock"):
        return [fit for fit in fits if name_key(fit["stock"]) == name_key(stock)]
    names = (row.names.get("species"), row.names.get("common_name"), matched_name(row), row.code)
    keys = {name_key(name) for name in names if name}
    return [fit for fit in fits if keys & {name_key(fit["stock"]), name_key(fit["species"] or "")}]


def table_with_spr(
    table: pd.DataFrame, places: Sequence[int], fits: Mapping[int, list[Fit]]
) -> pd.DataFrame:
    """The table with each species' lowest SPR. `places` are its rows' places among the entries."""
    added: dict[str, list[Any]] = {column: [] for column in _COLUMNS}
    for place in places:
        lowest: Fit = {}
        if place in fits:
            lowest = fits[place][0]
        for column, key in _COLUMNS.items():
            added[column].append(lowest.get(key))
    return table.assign(**added).astype(dict.fromkeys(added, float) | {"spr_year": "Int64"})


def listing_with_spr(
    listing: Listing, places: Sequence[int], fits: Mapping[int, list[Fit]]
) -> Listing:
    """The page's table with a column for the lowest SPR, and a remark on each stock's SPR."""
    rows = []
    remarks = []
    for place, cells, own_remarks in zip(places, listing.rows, listing.remarks, strict=True):
        found = fits.get(place, [])
        cell = None
        if found:
            cell = (found[0]["spr"], _in_words(found[0]))
        # It stands after the figures on risk, and before the columns that only explain them.
        position = 1 + max(map(list(cells).index, listing.brief))
        items = list(cells.items())
        items.insert(position, (HEADING, cell))
        rows.append(dict(items))
        on_spr = [f"SPR of the stock '{fit['stock']}': {_in_words(fit)}." for fit in found]
        remarks.append([*own_remarks, *on_spr])
    brief = [*listing.brief, HEADING]
    return replace(listing, rows=rows, remarks=remarks, brief=brief, key=[*listing.key, KEY])


def contradictions(result: Screening, fits: Mapping[int, list[Fit]]) -> Iterator[str]:
    """A warning for each cleared species whose lengths suggest heavy fishing."""
    if result._risk is None:
        return
    for place, (lowest, *_) in fits.items():
        if result._risk.risk["finding"][place] == CLEARED and lowest["spr"] < _LIMIT:
            label = result._names["label"][place]
            yield about(
                result._rows[place].place,
                f"{label} is cleared, but its lengths suggest heavy fishing: "
                f"SPR was {_in_words(lowest)}. Check its fishing table, and its L∞.",
            )


def _in_words(fit: Fit) -> str:
    """As "18% (12% to 25%) in 2020"."""
    text = f"{fit['spr']:.0%} ({fit['spr_low']:.0%} to {fit['spr_high']:.0%})"
    if fit["year"] and fit["year"] >= _FIRST_REAL_YEAR:
        text += f" in {fit['year']}"
    return text
