"""The ranking by productivity, in a few sentences and as a table."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from msykit.plugin import LIKELY, Listing, Option, Remark, chance, code_of, joined, number, placed
from msykit_lifehistory.plugin.page import species
from msykit_lifehistory.plugin.page.filters import with_own_columns
from msykit_lifehistory.plugin.page.words import growth, how_many_are, interval, is_missing
from msykit_lifehistory.ranking import cautions
from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.taxa.estimates import SPECIES, USER
from msykit_lifehistory.wording import some_of, stopped, together

_SLOW = "Slow to recover"
_RATE = "Maximum population growth"
_INTERVAL = "95% interval"
_IN_GROUP = "Rank in its group"
_SUSTAINABLE = "Sustainable rate"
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
    if probability > _POSSIBLE:
        return "possible"
    return "less likely"


def _ranking_cells(row: Mapping[str, Any]) -> dict[str, Any]:
    """The cells that follow a species' names. Those that are not known are None."""
    cells: dict[str, Any] = dict.fromkeys(
        ("Rank", _IN_GROUP, _SLOW, _CHANCE, _SUSTAINABLE, _RATE, _INTERVAL)
    )
    if not pd.isna(row["rank"]):
        cells["Rank"] = int(row["rank"])
        cells[_IN_GROUP] = int(row["rank_in_group"])
    p_concern = row["p_concern"]
    name = _class_of(p_concern)
    cells[_SLOW] = (list(_COLOURS).index(name), name)
    if not is_missing(p_concern):
        words = "1% or less" if p_concern <= 0.01 else chance(p_concern)
        cells[_CHANCE] = (p_concern, words)
    if not is_missing(row["rmax"]):
        low = max(row["rmax_low"], 0)
        high = max(row["rmax_high"], 0)
        cells[_SUSTAINABLE] = (row["rate"], number(row["rate"], 2))
        cells[_RATE] = (row["rmax"], growth(row["rmax"]))
        cells[_INTERVAL] = (low, interval(low, high))
    return cells | {"Traits from": species.TRAITS_FROM.get(row["traits_from"])}


def listing(result: Screening) -> Listing:
    """The page's table of the ranking, with a row for each species."""
    rows = []
    remarks = []
    for place, row in result._ranking_to_show.to_dict("index").items():
        entry = result._entries[place]
        cells = species.names(entry.row, row["label"], row["kind"]) | _ranking_cells(row)
        rows.append(cells | species.take_care(entry))
        remarks.append(species.on_productivity(entry))
    key = [
        "Maximum population growth (rmax): how fast a small population can grow. "
        "0.05 is 5% a year.",
        "Sustainable rate: half of that, and less for a long-lived shark or ray. "
        "The removal limit of a bird, turtle or mammal is lower still.",
        f"Slow to recover: the sustainable rate is below {number(result.threshold, 2)}, "
        "as it is in the least productive of assessed fish stocks.",
        f"Likely: the chance is over {LIKELY:.0%}. Possible: it is over {_POSSIBLE:.0%}. "
        "'Less likely' does not clear a species.",
        "Traits from: the closest source of the main traits that you did not give. "
        "Others may come from more distant relatives, and a species' remarks give each source.",
        *cautions.on_ranking(result._entries),
    ]
    brief = ("Species", _SLOW, _RATE, _INTERVAL, "Traits from")
    filters = ("Group", _SLOW, "Traits from")
    table = Listing(rows, remarks, {_SLOW: _COLOURS}, filters, brief, key, [species.TAKE_CARE])
    return with_own_columns(table, [result._entries[place] for place in result._ranking.index])


def opening(result: Screening) -> Iterator[str]:
    """Which species would be slowest to recover, and how much of that rests on relatives."""
    table = result._labelled(result._ranking)
    ranked = table[table["rank"].notna()]
    slow = ranked[ranked["p_concern"] > LIKELY]
    if ranked.empty:
        yield f"None of the {len(table):,} species could be ranked. Each one's remarks say why."
        return
    text = (
        f"Of {len(ranked):,} species ranked, "
        f"{how_many_are(len(slow))} likely to be slow to recover from fishing"
    )
    by_group = [f"{group}: {count}" for group, count in Counter(slow["kind"]).most_common()]
    if len(by_group) > 1:
        text += f" ({', '.join(by_group)})"
    if first := list(ranked["label"][ranked["p_concern"] > _POSSIBLE].head(3)):
        text += f". The ranking begins with {joined(first)}"
    yield f"{text}."
    if result._risk is None:
        yield Remark(
            "The ranking says nothing of how hard the species are fished. So no species is "
            "cleared, or shown to be at risk. "
            "For that, give the fleets' fishing with {fix}, or counts of bycatch and abundance.",
            code="no-fishing",
            fix=Option("fishing"),
        )
    if gaps := list(_gaps(result, table)):
        yield together(gaps)


def _gaps(result: Screening, table: pd.DataFrame) -> Iterator[str]:
    """Sentences on the traits that were estimated or assumed, and on the species with no rank."""
    all_species = [result._entries[place].species for place in table.index]
    is_estimated = [bool(one.estimated) for one in all_species]
    if count := sum(is_estimated):
        yield f"For {count:,} species, traits that you did not give were estimated from names."
        has_own_data = table["traits_from"][is_estimated].isin((USER, SPECIES))
        if borrowed := int((~has_own_data).sum()):
            yield f"For {borrowed:,} of them, the estimates come from relatives alone."
        advice = "To correct any traits, edit the table that {fix} gives you."
        yield Remark(advice, code="correct-traits", fix=Option("msykit traits"))
    is_assumed = [cautions.assumes_yearly_breeding(result._entries[place]) for place in table.index]
    if assumed := list(table["label"][is_assumed]):
        yield (
            f"Yearly breeding was assumed for {some_of(assumed)}. "
            "Many sharks and rays breed less often, and are slower to recover than they look here."
        )
    is_unused = ["unused-m" in map(code_of, result._entries[place].flags) for place in table.index]
    if labels := list(table["label"][is_unused]):
        yield f"Your natural mortality was not used for {some_of(labels)}. Each row says why."
    if unranked := list(table["label"][table["rank"].isna()]):
        yield f"{len(unranked):,} species could not be ranked: {some_of(unranked)}."


def doubted_traits(result: Screening) -> Iterator[str]:
    """A warning for each row with a value that is impossible, or probably in the wrong unit."""
    for entry in result._entries:
        if doubts := entry.doubted_values:
            yield placed(entry.row.place, "; ".join([*doubts[:-1], stopped(doubts[-1])]))


def unranked(result: Screening) -> Iterator[str]:
    """A warning for each name that was needed, and not known."""
    for place, entry in enumerate(result._entries):
        match = entry.row.match
        is_unknown = not entry.can_be_ranked and not result._evidence.is_of_a_group(place)
        # One warning names all those that only observers' records have.
        if result._observed and place >= result._observed.sighted.listed:
            continue
        if is_unknown and match and not match.taxon:
            yield entry.row.why_unmatched
