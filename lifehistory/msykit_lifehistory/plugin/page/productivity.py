"""The ranking by productivity, in a few sentences and as a table."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

from msykit.plugin import Listing
from msykit_lifehistory.plugin.page import species
from msykit_lifehistory.plugin.page.words import (
    chance,
    digits,
    growth,
    is_missing,
    joined,
    some_of,
    verb,
)
from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.risk.finding import LIKELY
from msykit_lifehistory.taxa.estimates import SPECIES, USER
from msykit_lifehistory.traits.species import checked

_SLOW, _RATE, _INTERVAL = "Slow to recover", "Maximum population growth", "95% interval"
_CHANCE = "Chance that it is slow"
_COLOURS: dict[str, Any] = {
    "likely": "red",
    "possible": "amber",
    # Green would read as cleared.
    "less likely": "grey",
    "not ranked": "grey",
}
_POSSIBLE = 0.1


def _class_of(probability: float) -> str:
    if is_missing(probability):
        return "not ranked"
    if probability > LIKELY:
        return "likely"
    return "possible" if probability > _POSSIBLE else "less likely"


def listing(result: Screening) -> Listing:
    rows, remarks = [], []
    for place, row in result._labelled(result._ranking).to_dict("index").items():
        entry, name = result._entries[place], _class_of(row["p_concern"])
        cells = species.names(entry.row, row["label"], row["kind"])
        cells["Rank"] = None if pd.isna(row["rank"]) else int(row["rank"])
        cells[_SLOW] = (list(_COLOURS).index(name), name)
        cells |= dict.fromkeys((_CHANCE, _RATE, _INTERVAL))
        if not is_missing(p := row["p_concern"]):
            cells[_CHANCE] = (p, "1% or less" if p <= 0.01 else chance(p))
        if not is_missing(rate := row["rmax"]):
            low, high = (max(row[f"rmax_{end}"], 0) for end in ("low", "high"))
            cells[_RATE] = (rate, growth(rate))
            cells[_INTERVAL] = (low, f"{digits(low)} to {digits(high)}")
        rows.append(cells | {"Traits from": species.TRAITS_FROM.get(row["traits_from"])})
        remarks.append(species.on_productivity(entry))
    key = [
        "Maximum population growth (rmax): how fast a small one can grow in a year. 0.05 is 5%.",
        f"Slow to recover: that rate is below {digits(2 * result.threshold)}, as it is in the "
        "least productive of assessed fish stocks.",
        f"Likely: a chance over {LIKELY:.0%}. Possible: over {_POSSIBLE:.0%}. "
        "'Less likely' does not clear a species.",
        "Traits from: the nearest relatives that have data on any of its main traits.",
    ]
    brief = ("Species", _SLOW, _RATE, _INTERVAL, "Traits from")
    return Listing(rows, remarks, {_SLOW: _COLOURS}, ("Group", _SLOW, "Traits from"), brief, key)


def opening(result: Screening) -> Iterator[str]:
    """Which species would be slowest to recover, and how much of that rests on relatives."""
    table = result._labelled(result._ranking)
    ranked = table[table["rank"].notna()]
    slow = ranked[ranked["p_concern"] > LIKELY]
    if ranked.empty:
        yield f"None of the {len(table):,} species could be ranked. Each one's remarks say why."
        return
    text = f"Of {len(ranked):,} species ranked, {verb(len(slow))} likely to be slow to recover "
    text += "from fishing"
    if len(groups := Counter(slow["kind"]).most_common()) > 1:
        text += f" ({', '.join(f'{group}: {count}' for group, count in groups)})"
    if first := list(ranked["label"][ranked["p_concern"] > _POSSIBLE].head(3)):
        text += f". Of most concern: {joined(first)}"
    yield f"{text}."
    if result._risk is None:
        yield (
            "This says nothing of how hard they are fished, so no species is cleared or shown to "
            "be at risk. For that, give a fishing table (--fishing), or bycatch and abundance."
        )
    if gaps := list(_gaps(result, table)):
        yield " ".join(gaps)


def _gaps(result: Screening, table: pd.DataFrame) -> Iterator[str]:
    everyone = [result._entries[place].species for place in table.index]
    is_estimated = [bool(one.estimated) for one in everyone]
    if count := sum(is_estimated):
        text = f"The traits of {count:,} species were estimated from their names"
        if borrowed := int((~table["traits_from"][is_estimated].isin((USER, SPECIES))).sum()):
            text += f"; for {borrowed:,} of them, from relatives alone"
        yield f"{text}. To correct any, edit the table that 'msykit traits' writes."
    if any("litter_size" in x.estimated and "breeding_interval" in x.imputed for x in everyone):
        yield (
            "Sharks and rays were taken to breed every year. Many breed less often, and are slower "
            "to recover than they look here, above all those with large litters."
        )
    if unranked := list(table["label"][table["rank"].isna()]):
        yield f"{len(unranked):,} could not be ranked: {some_of(unranked)}."


def doubted_traits(result: Screening) -> Iterator[str]:
    """A warning for each row with a value that is impossible, or probably in the wrong unit."""
    for entry in result._entries:
        row = entry.row
        own = {name: value for name, value in row.traits.items() if name not in row.marked}
        if doubts := checked(own, entry.species.group, " ".join(row.names.values())).doubts:
            yield f"{row.place}: {'; '.join(doubts)}" + ("" if doubts[-1].endswith("?") else ".")


def unranked(result: Screening) -> Iterator[str]:
    """A warning for each name that was needed, and not known."""
    for entry in result._entries:
        if not entry.can_be_ranked and (match := entry.row.match) and not match.taxon:
            yield f"{entry.row.place}: {match.remark}"
