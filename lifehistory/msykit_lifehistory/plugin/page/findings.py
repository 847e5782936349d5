"""The findings on fishing, in a few sentences."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from msykit.plugin import joined
from msykit_lifehistory.plugin.page import observers
from msykit_lifehistory.plugin.page.risk import (
    RowsByPlace,
    in_order,
    limit_in_words,
    population_needed,
)
from msykit_lifehistory.plugin.page.words import (
    LARGEST_RATIO,
    bullets,
    how_many_are,
    input_name,
    is_missing,
    ratio,
)
from msykit_lifehistory.ranking.risk_tables import JUDGEMENT
from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.risk.finding import AT_RISK, CLEARED, NOT_CLEARED, Finding, Judgement
from msykit_lifehistory.wording import some_of

_MOST_LINES = 8


def opening(result: Screening) -> Iterator[str]:
    """What the data support, and what would settle the rest."""
    rows = in_order(result)
    yield _counts_of_findings(result, rows)
    at_risk = [_why_at_risk(row) for row in rows.values() if row["finding"] == AT_RISK]
    if at_risk:
        yield bullets("At risk:", _first_of(at_risk))
    if result._observed:
        yield from observers.opening(result)
    if lines := _lines_not_cleared(rows):
        yield bullets("Not cleared:", lines)
    if lines := _lines_on_populations(result, rows):
        yield bullets("With no abundance, deaths show only how large a population must be:", lines)
    if cautions := result._cautions_on_findings:
        yield " ".join(cautions)


def _first_of(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_LINES + 1:
        return lines
    return [*lines[:_MOST_LINES], f"The table lists {len(lines) - _MOST_LINES} more."]


def _counts_of_findings(result: Screening, rows: RowsByPlace) -> str:
    """The answer: how many species have each finding, and any fishing that was left out."""
    counts = Counter(row["finding"] for row in rows.values())
    text = (
        f"Of {len(rows):,} {_what_the_rows_are(result)}, "
        f"{how_many_are(counts[AT_RISK])} shown to be at risk from fishing, "
        f"and {how_many_are(counts[CLEARED])} cleared."
    )
    if counts[NOT_CLEARED]:
        rest = how_many_are(counts[NOT_CLEARED])
        which = (
            "All" if counts[NOT_CLEARED] == len(rows) > 1 and result._observed else "The remaining"
        )
        text += f" {which} {rest} not cleared, because the data cannot tell."
    if result._observed and not any(one.has_counts for one in result._evidence.exposures):
        text += (
            " The deaths were estimated, but a finding needs the size of each population. "
            "Give that as 'abundance', in a list of species."
        )
    if result._observed and (chosen := result._observed.programme.chosen):
        text += f" This is only for the rows whose {joined(chosen)}."
    left_out = dict.fromkeys(row.name or row.code for row in result._evidence.fishing.left_out)
    if names := [f"'{name}'" for name in left_out if name]:
        text += (
            f" The fishing of {some_of(names)} was left out, since no species in the list has that "
            "name. In the worst case, it counts against any species that it may mean."
        )
    return text


def _lines_not_cleared(rows: RowsByPlace) -> list[str]:
    """A line for each reason, with its species and the two inputs that they need most."""
    by_reason: dict[str, list[tuple[str, Finding]]] = {}
    for row in rows.values():
        finding = row[JUDGEMENT].finding
        if finding.name == NOT_CLEARED:
            by_reason.setdefault(finding.reason, []).append((row["label"], finding))
    lines = []
    for reason, found in by_reason.items():
        needs: Counter[str] = Counter()
        for _, finding in found:
            needs.update(finding.needs)
        named = some_of([label for label, _ in found])
        wanted = joined([input_name(name) for name, _ in needs.most_common(2)])
        if len({finding.needs for _, finding in found}) == 1:
            lines.append(f"{named}: {reason}. What would help most: {wanted}.")
        else:
            lines.append(
                f"{named}: {reason}. Each row says what would help. Most often it is {wanted}."
            )
    return lines


def _lines_on_populations(result: Screening, rows: RowsByPlace) -> list[str]:
    lines = [
        f"{row['label']}: {needed}"
        for place, row in rows.items()
        if not result._evidence.is_of_a_group(place)
        and (needed := population_needed(row[JUDGEMENT].exposure))
    ]
    return _first_of(lines)


def _what_the_rows_are(result: Screening) -> str:
    """A species may stand in several rows, for its stocks or for other sets of traits."""
    if result._observed and any(map(result._evidence.is_of_a_group, range(len(result._rows)))):
        return "species and groups"
    names = {row.names.get("species") or place for place, row in enumerate(result._rows)}
    if len(names) == len(result._rows):
        return "species"
    return f"entries for {len(names):,} species"


def _why_at_risk(row: Mapping[str, Any]) -> str:
    judgement: Judgement = row[JUDGEMENT]
    assert judgement.best is not None and judgement.worst is not None
    times = ratio(judgement.best.ratio)
    if times != ratio(judgement.worst.ratio) and judgement.best.ratio <= LARGEST_RATIO:
        times = f"at least {times}"
    reason = f"its fishing is {times} times {limit_in_words(judgement)}"
    if judgement.best.limit.value <= 0:
        reason = "it is fished, and can sustain no fishing"
    text = f"{row['label']}: {reason}."
    if not is_missing(row["main_fleet"]):
        text += f" The main fleet is {row['main_fleet']}."
    return text
