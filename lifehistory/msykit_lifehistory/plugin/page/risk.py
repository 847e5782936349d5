"""The findings on fishing, in a few sentences and as a table."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from msykit.plugin import Listing
from msykit_lifehistory.plugin.page import species
from msykit_lifehistory.plugin.page.words import (
    bullets,
    capitalised,
    chance,
    digits,
    growth,
    how_many_are,
    input_name,
    is_missing,
    joined,
    known,
    ratio,
    some_of,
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
from msykit_lifehistory.risk.removals import EXCEEDED, potential_removal

FINDING = "Finding"
CHANCE = "Chance that fishing is too high"
RATIO = "Times the sustainable rate"
COLOURS: dict[str, Any] = {AT_RISK: "red", NOT_CLEARED: "amber", CLEARED: "green"}
KEY = (
    f"At risk: the chance that fishing is too high is over {LIKELY:.0%}, and no input is missing.",
    f"Cleared: that chance is {UNLIKELY:.0%} or less, even with the worst case for what is missing."
    " Not cleared: the data show neither.",
    "Times the sustainable rate: how hard the species is fished. A value above 1 is too high. "
    "For a bird, turtle or mammal with counts, it is bycatch divided by the removal limit (PBR).",
    "'At most' marks an upper bound: an input is missing, and was given its worst value.",
)
_MOST_AT_RISK = 8

RowsByPlace = dict[int, dict[str, Any]]


def in_order(result: Screening) -> RowsByPlace:
    """The rows of risk by their places among the entries: by finding, and then the worst first."""
    assert result._risk is not None
    rows = result._labelled(result._risk.risk).to_dict("index")
    return dict(sorted(rows.items(), key=lambda item: FINDINGS.index(item[1]["finding"])))


def ratio_in_words(value: float, is_bound: bool) -> str:
    """Fishing over the sustainable rate, in words that show if it is only an upper bound."""
    words = ratio(value)
    if not is_bound or words.startswith("under"):
        return words
    if words.startswith("over"):
        return f"possibly {words}"
    return f"at most {words}"


def _chance_in_words(probability: float, is_bound: bool) -> str:
    words = chance(probability)
    if not is_bound or probability < 0.01:
        return words
    if probability > 0.99:
        return f"possibly {words}"
    return f"at most {words}"


def rated_cells(row: Mapping[str, Any], is_bound: bool) -> dict[str, Any]:
    """The cells for the finding, the ratio and the chance. Each is a number, and its words."""
    cells: dict[str, Any] = {FINDING: (FINDINGS.index(row["finding"]), row["finding"])}
    value = row["f_fmsm"]
    if is_missing(value):
        return cells | dict.fromkeys((RATIO, CHANCE))
    probability = row["p_unsustainable"]
    cells[RATIO] = (value, ratio_in_words(value, is_bound))
    cells[CHANCE] = (probability, _chance_in_words(probability, is_bound))
    return cells


def listing(result: Screening) -> Listing:
    """The page's table of findings, with a row for each species."""
    assert result._risk is not None
    rows = []
    remarks = []
    ordered = in_order(result)
    for place, row in ordered.items():
        entry = result._entries[place]
        finding = result._risk.findings[place]
        is_bound = place in result._risk.bounded
        cells = species.names(entry.row, row["label"], row["kind"]) | rated_cells(row, is_bound)
        cells["Main fleet"] = known(row["main_fleet"])
        cells["What would help most"] = ", ".join(map(input_name, finding.needs))
        rows.append(cells)
        remarks.append(list(dict.fromkeys(_remarks(entry, row, finding, is_bound))))
    brief = ("Species", FINDING, RATIO, CHANCE)
    # The workbook's sheet has the key and no other text, and may be all that a meeting sees.
    key = [*KEY, *_on_yearly_breeding(result, ordered)]
    return Listing(rows, remarks, {FINDING: COLOURS}, ("Group", FINDING), brief, key)


def _remarks(
    entry: Entry, row: Mapping[str, Any], finding: Finding, is_bound: bool
) -> Iterator[str]:
    """The sentences beneath a species: its finding, its fishing, and then its productivity."""
    yield f"{capitalised(finding.name)}: {finding.reason}."
    if not is_missing(row["f_fmsm"]):
        yield _on_fishing(entry, row, is_bound)
    if "PBR" in row["basis"] and entry.rmax:
        yield from _on_removal_limit(entry, entry.rmax.value)
    if row["basis"] != "none":
        yield from species.doubts(entry.row, _fishing_flags(entry, row))
    elif ", row " in row["flags"]:
        # These flags name faulty rows of the fishing table.
        yield row["flags"]
    yield from species.on_productivity(entry)


def _on_fishing(entry: Entry, row: Mapping[str, Any], is_bound: bool) -> str:
    """How hard a species is fished, and the two rates from which that follows."""
    subject = "Fishing"
    if is_bound:
        subject = "In the worst case, fishing"
    limit = "the sustainable rate"
    if "PBR" in row["basis"]:
        limit = "its removal limit (PBR)"
    rmax = "unknown"
    if entry.rmax:
        rmax = growth(entry.rmax.value)
    low, high = ratio(row["f_fmsm_low"]), ratio(row["f_fmsm_high"])
    interval = f"{low} to {high}"
    if low == high:
        interval = low
    return (
        f"{subject} is {ratio(row['f_fmsm'])} times {limit} (95% interval: {interval}). "
        f"Fishing mortality is {digits(row['f'])} a year, and maximum population growth is {rmax}."
    )


def _on_removal_limit(entry: Entry, rmax: float) -> Iterator[str]:
    """The limit in animals, and what was assumed for it. The rates alone do not give its ratio."""
    removal, flags = potential_removal(entry.species, rmax)
    yield (
        f"The removal limit is {digits(removal['pbr'], 3)} a year, "
        f"against a bycatch of {digits(entry.species.traits['bycatch'], 3)}. "
        "It is cautious, since it uses a low estimate of abundance and a recovery factor."
    )
    # The row has said how bycatch compares with the limit, and how surely.
    yield from species.doubts(entry.row, [flag for flag in flags if flag != EXCEEDED])


def _fishing_flags(entry: Entry, row: Mapping[str, Any]) -> list[str]:
    """The flags of its fishing, without those of its traits, which are shown after them."""
    # This flag continues the one before it, so the two make one sentence.
    flags = row["flags"].replace("; so F is", ", so F is")
    of_traits = list(entry.species.doubts)
    if entry.rmax:
        of_traits += entry.rmax.flags
    for doubt in of_traits:
        flags = flags.replace(doubt, "")
    return species.split_flags(flags)


def opening(result: Screening) -> Iterator[str]:
    """What the data support, and what would settle the rest."""
    assert result._risk is not None
    rows = in_order(result)
    yield _counts_of_findings(result, rows)
    if lines := _lines_at_risk(rows):
        yield bullets("At risk:", lines)
    if lines := _lines_not_cleared(rows, result._risk.findings):
        yield bullets("Not cleared:", lines)
    yield from _on_yearly_breeding(result, rows)


def _on_yearly_breeding(result: Screening, rows: RowsByPlace) -> Iterator[str]:
    """A caution, if any species was cleared on the assumption that it breeds every year."""
    labels = []
    for place, row in rows.items():
        animal = result._entries[place].species
        if row["finding"] == CLEARED and species.was_assumed_to_breed_yearly(animal):
            labels.append(row["label"])
    if labels:
        yield (
            f"The finding 'cleared' assumes yearly breeding for {some_of(labels)}. "
            "Many sharks and rays breed less often, so check the breeding interval."
        )


def _counts_of_findings(result: Screening, rows: RowsByPlace) -> str:
    """The answer: how many species have each finding, and any doubt about the cleared ones."""
    counts = Counter(row["finding"] for row in rows.values())
    text = (
        f"Of {len(rows):,} {_what_the_rows_are(result)}, "
        f"{how_many_are(counts[AT_RISK])} shown to be at risk from fishing, "
        f"and {how_many_are(counts[CLEARED])} cleared."
    )
    if counts[NOT_CLEARED]:
        rest = how_many_are(counts[NOT_CLEARED])
        text += f" The remaining {rest} not cleared, because the data cannot tell."
    if counts[CLEARED] and result._unplaced:
        names = some_of([f"'{name}'" for name in dict.fromkeys(result._unplaced)])
        text += (
            f" But the fishing of {names} was left out, since no species in the list has that name."
            " If that fishing belongs to a cleared species, its finding is not valid."
        )
    return text


def _lines_at_risk(rows: RowsByPlace) -> list[str]:
    at_risk = [row for row in rows.values() if row["finding"] == AT_RISK]
    lines = [_why_at_risk(row) for row in at_risk[:_MOST_AT_RISK]]
    if len(at_risk) > _MOST_AT_RISK:
        lines.append(f"The table lists {len(at_risk) - _MOST_AT_RISK} more.")
    return lines


def _lines_not_cleared(rows: RowsByPlace, findings: Mapping[int, Finding]) -> list[str]:
    """A line for each reason, with its species and the two inputs that they need most."""
    by_reason: dict[str, list[int]] = {}
    for place, row in rows.items():
        if row["finding"] == NOT_CLEARED:
            by_reason.setdefault(findings[place].reason, []).append(place)
    lines = []
    for reason, places in by_reason.items():
        needs: Counter[str] = Counter()
        for place in places:
            needs.update(findings[place].needs)
        named = some_of([rows[place]["label"] for place in places])
        wanted = joined([input_name(name) for name, _ in needs.most_common(2)])
        if len({findings[place].needs for place in places}) == 1:
            lines.append(f"{named}: {reason}. What would help most: {wanted}.")
        else:
            lines.append(
                f"{named}: {reason}. Each row says what would help. Most often it is {wanted}."
            )
    return lines


def _what_the_rows_are(result: Screening) -> str:
    """A species may stand in several rows, for its stocks or for other sets of traits."""
    names = {row.names.get("species") or place for place, row in enumerate(result._rows)}
    if len(names) == len(result._rows):
        return "species"
    return f"entries for {len(names):,} species"


def _why_at_risk(row: Mapping[str, Any]) -> str:
    if "PBR" in row["basis"]:
        reason = f"its bycatch is {ratio(row['f_fmsm'])} times its removal limit"
    elif row["fmsm"] > 0:
        reason = f"it is fished at {ratio(row['f_fmsm'])} times the sustainable rate"
    else:
        reason = "it is fished, and can sustain no fishing"
    text = f"{row['label']}: {reason}."
    if not is_missing(row["main_fleet"]):
        text += f" The main fleet is {row['main_fleet']}."
    return text
