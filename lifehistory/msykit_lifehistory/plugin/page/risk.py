"""The table of findings on fishing."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from msykit.plugin import LIKELY, Listing, chance, number
from msykit_lifehistory.plugin.page import species
from msykit_lifehistory.plugin.page.filters import with_own_columns
from msykit_lifehistory.plugin.page.words import (
    LARGEST_RATIO,
    SMALLEST_RATIO,
    capitalised,
    growth,
    input_name,
    interval,
    is_missing,
    ratio,
)
from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.ranking.risk_tables import JUDGEMENT, OWN_FLAGS
from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.risk.exposure import Exposure
from msykit_lifehistory.risk.finding import (
    AT_RISK,
    CLEARED,
    NOT_CLEARED,
    VERY_UNLIKELY,
    Judgement,
)
from msykit_lifehistory.risk.rating import limits_95
from msykit_lifehistory.risk.readings import how_unknowns_were_read
from msykit_lifehistory.risk.removals import (
    DEFAULT_RECOVERY,
    LOWEST_RECOVERY,
    allowed_share,
    minimum_abundance,
    potential_removal,
)
from msykit_lifehistory.risk.unknowns import AT_WORST, Pressure, Unknown, abundance_needed

FINDING = "Finding"
CHANCE = "Chance that fishing is too high"
RATIO = "Times the sustainable rate"
_DEATHS, _THEIR_INTERVAL = "Deaths a year", "95% interval"
_NEEDED = "Population needed"
_UNKNOWN = "unknown"
COLOURS: dict[str, Any] = {AT_RISK: "red", NOT_CLEARED: "amber", CLEARED: "green"}
KEY = (
    f"At risk: the chance that fishing is too high is over {LIKELY:.0%}, "
    "even with all that is not known at its best.",
    f"Cleared: that chance is {VERY_UNLIKELY:.0%} or less, even with all that is not known at its "
    "worst. Not cleared: the data show neither. It does not mean 'at risk'.",
    "Times the sustainable rate: how hard the species is fished. A value above 1 is too high. "
    "For a bird, turtle or mammal, it is the deaths divided by the removal limit (PBR).",
    "A range runs from the best case to the worst. 'At most' gives the worst case, "
    "where the best is no fishing at all.",
)
_KEY_TO_DEATHS = (
    "Deaths a year: raised from observers' records, with the 95% interval. Where a mortality is "
    "missing, the estimate takes all captures as deaths, and the interval allows for none of the "
    "living dying."
)
_KEY_TO_NEEDED = (
    "Population needed: the number of animals that could just bear the deaths. "
    "To be cleared, a population must be larger still."
)

RowsByPlace = dict[int, dict[str, Any]]


def in_order(result: Screening) -> RowsByPlace:
    """The rows of risk by their places among the entries: by finding, and then the worst first."""
    assert result._risk is not None
    rows = result._labelled(result._risk.risk).to_dict("index")
    return {place: rows[place] for place in result._in_order}


def _limits(low: float, high: float) -> str:
    """A sliver of an animal is shown as none."""
    return interval(*(one if one >= 0.05 else 0 for one in (low, high)))


def with_interval(value: float, low: float, high: float) -> str:
    if low == high:
        return number(value, 2)
    return f"{number(value, 2)} ({_limits(low, high)})"


def estimate_in(row: Mapping[str, Any], column: str) -> tuple[float, str]:
    """The cell for a column of a table that has its 95% limits beside it."""
    return row[column], with_interval(row[column], row[f"{column}_low"], row[f"{column}_high"])


def ratio_in_words(best: Pressure, worst: Pressure) -> str:
    """Fishing over the sustainable rate, from the best case to the worst."""
    low, high = ratio(best.ratio), ratio(worst.ratio)
    if math.isinf(worst.taken.value):
        return f"at least {low}" if SMALLEST_RATIO <= best.ratio <= LARGEST_RATIO else _UNKNOWN
    if low == high or 0 < worst.ratio < SMALLEST_RATIO:
        return high
    if best.ratio:
        return f"{low} to {high}"
    if worst.ratio > LARGEST_RATIO:
        return f"possibly {high}"
    return f"at most {high}"


def _chance_in_words(p_best: float, p_worst: float) -> str:
    low, high = chance(p_best), chance(p_worst)
    if low == high:
        return high
    if p_best < 0.01 and p_worst > 0.99:
        return _UNKNOWN
    if p_best < 0.01:
        return f"at most {high}"
    if p_worst > 0.99:
        high = "over 99%"
    return f"{low} to {high}"


def rated_cells(judgement: Judgement) -> dict[str, Any]:
    """The cells for the finding, the ratio and the chance. Each is a number, and its words."""
    best, worst = judgement.best, judgement.worst
    cells: dict[str, Any] = {FINDING: (judgement.order[0], judgement.finding.name)}
    if best is None or worst is None:
        return cells | dict.fromkeys((RATIO, CHANCE))
    cells[RATIO] = (worst.ratio, ratio_in_words(best, worst))
    cells[CHANCE] = (sum(judgement.chances) / 2, _chance_in_words(*judgement.chances))
    return cells


def listing(result: Screening) -> Listing:
    """The page's table of findings, with a row for each species."""
    rows = []
    remarks = []
    ordered = in_order(result)
    for place, row in ordered.items():
        entry = result._entries[place]
        judgement: Judgement = row[JUDGEMENT]
        cells = species.names(entry.row, row["label"], row["kind"]) | rated_cells(judgement)
        cells |= dict.fromkeys((_DEATHS, _THEIR_INTERVAL))
        if result._tables and entry.observed:
            own_row = result._tables.of_the_period[place]
            cells[_DEATHS] = (own_row["deaths"], number(own_row["deaths"], 2))
            cells[_THEIR_INTERVAL] = _limits(own_row["deaths_low"], own_row["deaths_high"])
        cells[_NEEDED] = _needed_cell(judgement.exposure, row["abundance_needed"])
        cells["Main fleet"] = None if is_missing(row["main_fleet"]) else row["main_fleet"]
        cells["What would help most"] = ", ".join(map(input_name, judgement.finding.needs))
        rows.append(cells | species.take_care(entry))
        own = [*_on_fishing(entry, row), *result._evidence.fishing.faults.get(place, ())]
        remarks.append(list(dict.fromkeys([*own, *species.on_productivity(entry)])))
    key = list(KEY)
    if result._observed:
        key.append(_KEY_TO_DEATHS)
    if any(row[_NEEDED] for row in rows):
        key.append(_KEY_TO_NEEDED)
    # The workbook's sheet may be all that a meeting sees.
    key += result._cautions_on_findings
    brief: tuple[str, ...] = ("Species", FINDING, RATIO, CHANCE)
    if result._observed:
        is_rated = any(one.has_counts or one.fleets for one in result._evidence.exposures)
        brief = ("Species", FINDING, _DEATHS, _THEIR_INTERVAL, RATIO if is_rated else _NEEDED)
        if not is_rated:
            rows = [{**row, RATIO: None, CHANCE: None} for row in rows]
    # These make room for the deaths. "What to do next" has the fleets.
    folded = ["Main fleet", "Other name"] if result._observed else []
    table = Listing(rows, remarks, {FINDING: COLOURS}, ("Group", FINDING), brief, key, folded)
    return with_own_columns(table, [result._entries[place] for place in ordered])


def _needed_cell(exposure: Exposure, needed: float | None) -> tuple[float, str] | None:
    if needed is None or is_missing(needed) or exposure.species.has_abundance:
        return None
    if math.isinf(needed):
        return needed, "none is enough"
    return needed, number(needed, 2)


def population_needed(exposure: Exposure) -> str | None:
    """The answer for deaths with no abundance, as a sentence."""
    needed = abundance_needed(exposure)
    if needed is None or exposure.deaths is None or exposure.species.has_abundance:
        return None
    if math.isinf(needed):
        return "no population could bear its deaths, since it cannot grow."
    up_to = "up to " if exposure.observed and not exposure.deaths.value else ""
    text = (
        f"to bear {up_to}{number(exposure.deaths.size)} deaths a year, "
        f"it needs a population of at least {number(needed, 2)}"
    )
    kinder = abundance_needed(exposure, AT_WORST - {Unknown.RECOVERY})
    if kinder and kinder < needed:
        text += f", or {number(kinder, 2)} if its recovery factor is {DEFAULT_RECOVERY}"
    return f"{text}."


def limit_in_words(judgement: Judgement) -> str:
    if judgement.exposure.species.is_tetrapod:
        return "its removal limit (PBR)"
    return "the sustainable rate"


def _on_fishing(entry: Entry, row: Mapping[str, Any]) -> Iterator[str]:
    """The sentences beneath a species on its finding, and on what that rests on."""
    judgement: Judgement = row[JUDGEMENT]
    exposure = judgement.exposure
    yield f"{capitalised(judgement.finding.name)}: {judgement.finding.reason}."
    yield from _on_cases(judgement)
    if entry.rmax and not is_missing(row["f"]):
        yield (
            f"Fishing mortality is {number(row['f'], 2)} a year, "
            f"and maximum population growth is {growth(entry.rmax.value)}."
        )
    if entry.rmax and entry.species.is_tetrapod and judgement.worst:
        yield from _on_removal_limit(entry, entry.rmax.value, exposure)
    if needed := population_needed(exposure):
        yield capitalised(needed)
    yield from (f"{text}." for text in how_unknowns_were_read(judgement))
    yield from species.doubts(entry.row, row[OWN_FLAGS])


def _on_cases(judgement: Judgement) -> Iterator[str]:
    """How hard a species is fished, with an interval. A best and worst case that differ get two."""
    best, worst = judgement.best, judgement.worst
    if best is None or worst is None:
        return
    cases = {"In the best case, fishing": best, "In the worst case, fishing": worst}
    if ratio(best.ratio) == ratio(worst.ratio):
        cases = {"Fishing": worst}
    for subject, case in cases.items():
        if math.isinf(case.taken.value) or (case is best and not case.ratio):
            continue
        low, high = map(ratio, limits_95(case.ratios))
        interval = low if low == high else f"{low} to {high}"
        yield (
            f"{subject} is {ratio(case.ratio)} times {limit_in_words(judgement)} "
            f"(95% interval: {interval})."
        )


def _on_removal_limit(entry: Entry, rmax: float, exposure: Exposure) -> Iterator[str]:
    """The limit in animals, or as a share of them, and what was assumed for it."""
    animal = entry.species
    shares = sorted(
        {allowed_share(animal, rmax, one) for one in (LOWEST_RECOVERY, DEFAULT_RECOVERY)}
    )
    if not animal.has_abundance:
        limit = " to ".join(f"{number(100 * share, 2)}%" for share in shares)
        yield f"The removal limit is {limit} of the population a year."
        return
    limit = " to ".join(number(share * minimum_abundance(animal)) for share in shares)
    text = f"The removal limit is {limit} a year"
    if exposure.deaths:
        text += f", against a bycatch of {number(exposure.deaths.value)}"
    yield f"{text}."
    yield from species.doubts(entry.row, potential_removal(animal, rmax)[1])
