"""The findings on fishing, in a few sentences and as a table."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from msykit.plugin import Listing
from msykit_lifehistory.plugin.page import species
from msykit_lifehistory.plugin.page.words import (
    capitalised,
    chance,
    digits,
    growth,
    input_name,
    is_missing,
    joined,
    ratio,
    some_of,
    verb,
)
from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.risk.finding import (
    AT_RISK,
    CLEARED,
    FINDINGS,
    LIKELY,
    NOT_CLEARED,
    UNLIKELY,
    Finding,
)

FINDING, CHANCE = "Finding", "Chance that fishing is too high"
RATIO = "Times the sustainable rate"
COLOURS: dict[str, Any] = {AT_RISK: "red", NOT_CLEARED: "amber", CLEARED: "green"}
KEY = (
    f"At risk: the chance that fishing is too high is over {LIKELY:.0%}, and no input is missing.",
    f"Cleared: that chance is {UNLIKELY:.0%} or less, even with the worst case for what is "
    "missing. Not cleared: the data show neither.",
    "Times the sustainable rate: how hard it is fished. Above 1 is too high. For a bird, turtle or "
    "mammal with counts, it is bycatch divided by the removal limit (PBR).",
    "'At most' marks an upper bound: an input is missing, and was given its worst value.",
)
_MOST_AT_RISK = 8


def in_order(result: Screening) -> dict[int, dict[str, Any]]:
    """The rows of risk by their places among the entries: by finding, and then the worst first."""
    assert result._risk is not None
    rows = result._labelled(result._risk.risk).to_dict("index")
    return dict(sorted(rows.items(), key=lambda item: FINDINGS.index(item[1]["finding"])))


def ratio_in_words(value: float, is_bound: bool) -> str:
    if is_bound and ratio(value).startswith("over"):
        return f"may be {ratio(value)}"
    is_plain = not is_bound or ratio(value).startswith("under")
    return ratio(value) if is_plain else f"at most {ratio(value)}"


def rated_cells(row: Mapping[str, Any], is_bound: bool) -> dict[str, Any]:
    cells: dict[str, Any] = {FINDING: (FINDINGS.index(row["finding"]), row["finding"])}
    if is_missing(row["f_fmsm"]):
        return cells | dict.fromkeys((RATIO, CHANCE))
    p = row["p_unsustainable"]
    if not is_bound or p < 0.01:
        likelihood = chance(p)
    else:
        likelihood = "may be >99%" if p > 0.99 else f"at most {chance(p)}"
    value = row["f_fmsm"]
    return cells | {RATIO: (value, ratio_in_words(value, is_bound)), CHANCE: (p, likelihood)}


def listing(result: Screening) -> Listing:
    assert result._risk is not None
    rows, remarks = [], []
    for place, row in in_order(result).items():
        entry, finding = result._entries[place], result._risk.findings[place]
        is_bound = place in result._risk.bounded
        cells = species.names(entry.row, row["label"], row["kind"]) | rated_cells(row, is_bound)
        cells["Main fleet"] = None if is_missing(row["main_fleet"]) else row["main_fleet"]
        rows.append(cells | {"What would settle it": ", ".join(map(input_name, finding.needs))})
        remarks.append(list(dict.fromkeys(_remarks(entry, row, finding, is_bound))))
    brief = ("Species", FINDING, RATIO, CHANCE)
    return Listing(rows, remarks, {FINDING: COLOURS}, ("Group", FINDING), brief, KEY)


def _remarks(
    entry: Entry, row: Mapping[str, Any], finding: Finding, is_bound: bool
) -> Iterator[str]:
    yield f"{capitalised(finding.name)}: {finding.reason}."
    if not is_missing(row["f_fmsm"]):
        rmax = growth(entry.rmax.value) if entry.rmax else "unknown"
        limit = "its removal limit (PBR)" if "PBR" in row["basis"] else "the sustainable rate"
        yield (
            f"{'In the worst case, fishing' if is_bound else 'Fishing'} is {ratio(row['f_fmsm'])} "
            f"times {limit} (95% interval: {ratio(row['f_fmsm_low'])} to "
            f"{ratio(row['f_fmsm_high'])}). Fishing mortality is {digits(row['f'])} a year, and "
            f"maximum population growth is {rmax}."
        )
    if row["basis"] != "none":
        yield from species.doubts(entry.row, result_flags(entry, row))
    elif ", row " in row["flags"]:
        yield row["flags"]
    yield from species.on_productivity(entry)


def result_flags(entry: Entry, row: Mapping[str, Any]) -> list[str]:
    """The flags of its fishing, which come before those of its traits."""
    flags = row["flags"].replace("; so F is", ", so F is")
    for doubt in (*entry.species.doubts, *(entry.rmax.flags if entry.rmax else ())):
        flags = flags.replace(doubt, "")
    return [flag for flag in flags.split("; ") if flag]


def opening(result: Screening) -> Iterator[str]:
    """What the data support, and what would settle the rest."""
    assert result._risk is not None
    rows = in_order(result)
    counts = Counter(row["finding"] for row in rows.values())
    text = (
        f"Of {len(rows):,} {_what_the_rows_are(result)}, {verb(counts[AT_RISK])} shown to be at "
        f"risk from fishing, and {verb(counts[CLEARED])} cleared."
    )
    if counts[NOT_CLEARED]:
        text += f" For {counts[NOT_CLEARED]:,}, the data show neither, so they are not cleared."
    if counts[CLEARED] and result._unplaced:
        names = some_of([f"'{name}'" for name in dict.fromkeys(result._unplaced)])
        text += (
            f" But the fishing of {names} was left out, since no species in the list has that "
            "name. If it belongs to a cleared species, that finding does not hold."
        )
    yield text
    if at_risk := [row for row in rows.values() if row["finding"] == AT_RISK]:
        lines = list(map(_why, at_risk[:_MOST_AT_RISK]))
        if more := len(at_risk[_MOST_AT_RISK:]):
            lines.append(f"{more} more, which the table lists.")
        yield "\n- ".join(["At risk:", *lines])
    by_reason: dict[str, list[int]] = {}
    for place in (place for place, row in rows.items() if row["finding"] == NOT_CLEARED):
        by_reason.setdefault(result._risk.findings[place].reason, []).append(place)
    lines = []
    for reason, places in by_reason.items():
        needs = Counter(x for place in places for x in result._risk.findings[place].needs)
        named = some_of([rows[place]["label"] for place in places])
        wanted = joined([input_name(name) for name, _ in needs.most_common(2)])
        lines.append(f"For {len(places):,}, {reason}: {named}. Most needed: {wanted}.")
    if lines:
        yield "\n- ".join(["Not cleared:", *lines])


def _what_the_rows_are(result: Screening) -> str:
    """A species may stand in several rows, for its stocks or for other sets of traits."""
    names = {row.names.get("species") or place for place, row in enumerate(result._rows)}
    return "species" if len(names) == len(result._rows) else f"entries for {len(names):,} species"


def _why(row: Mapping[str, Any]) -> str:
    if "PBR" in row["basis"]:
        text = f"its bycatch is {ratio(row['f_fmsm'])} times its removal limit"
    elif row["fmsm"] > 0:
        text = f"it is fished at {ratio(row['f_fmsm'])} times the sustainable rate"
    else:
        text = "it is fished, and can sustain no fishing"
    fleet = "" if is_missing(row["main_fleet"]) else f" The main fleet is {row['main_fleet']}."
    return f"{row['label']}: {text}.{fleet}"
