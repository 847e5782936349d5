"""What the page says of observers' records: the deaths, the coverage, and what to do next."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from msykit.plugin import Listing, joined, number
from msykit_lifehistory.observers.coverage import TARGET_CV
from msykit_lifehistory.observers.gaps import Gap
from msykit_lifehistory.observers.labels import LONGITUDES, NARROW_BANDS, WIDE_BANDS
from msykit_lifehistory.observers.totals import limits_of
from msykit_lifehistory.plugin.page import risk
from msykit_lifehistory.plugin.page.words import capitalised, is_missing
from msykit_lifehistory.ranking.observed_entries import NAMES_FILE
from msykit_lifehistory.ranking.screening import Screening
from msykit_lifehistory.risk.finding import CLEARED
from msykit_lifehistory.risk.unknowns import AT_WORST, deaths_allowed
from msykit_lifehistory.wording import percent, some_of, span_of

_MOST_GAPS = 3
_ALONE = "Finding by this alone"
_BY_EFFORT = ", going by its effort"
# From the table in docs/validation.md.
ON_SINGLE_YEARS = (
    "In trials, a single year's 95% interval held the truth for as few as 75% of estimates, and "
    "the truth lay above it for up to 8%. For a mean of five years, the truth lay above it for up "
    "to 9%, and for 14% among seabirds where whole areas were never observed."
)


def opening(result: Screening) -> Iterator[str]:
    """What the deaths rest on: the years, the coverage, and the effort with no observer."""
    assert result._observed
    estimates = result._observed.estimates
    main, period = estimates.main, span_of(estimates.period)
    years = f"the yearly mean of {period}" if len(estimates.period) > 1 else f"those of {period}"
    text = (
        f"The deaths are {years}, raised from observers' records {next(iter(estimates.ways))}. "
        f"Observers saw {percent(main.coverage)} of the effort."
    )
    if len(main.borrowed):
        text += f" That is too few trips, so the records of {span_of(main.borrowed)} were used too."
    if main.unobserved_share:
        text += (
            f" {capitalised(percent(main.unobserved_share))} of the effort was in strata with no "
            f"observer, most of all {_where(estimates.unobserved())}. "
            "It was given the rates of the strata that it was pooled with."
        )
    else:
        text += " Every stratum had an observer."
    programme = result._observed.programme
    if lacking := programme.not_in_records:
        text += (
            f" The records do not give the {joined(lacking)}, so that made no difference to the "
            "rates. If some had no observer, the deaths may be very wrong."
        )
    yield text
    if result.species_names is not None:
        unknown = result._observed.unknown_names
        deaths = sum(result._observed.deaths[place].value for place in unknown)
        yield (
            f"Names that msykit does not know have {number(deaths)} of the deaths a year. They are "
            f"in the table below, and in {NAMES_FILE}.csv for you to complete."
        )


def _where(gaps: list[Gap]) -> str:
    """The label of each column that has the most of it."""
    first: dict[str, Gap] = {}
    for gap in gaps:
        first.setdefault(gap.column, gap)
    if NARROW_BANDS in first:
        first.pop(WIDE_BANDS, None)
    return joined([f"in {_in_words(gap.column, gap.label)}" for gap in first.values()][:_MOST_GAPS])


def _in_words(column: str, label: str) -> str:
    return (
        label if column in (WIDE_BANDS, NARROW_BANDS, LONGITUDES, "year") else f"{column} {label}"
    )


def details(result: Screening) -> dict[str, Listing]:
    """The tables that follow the figures, by heading."""
    assert result._observed
    listings = {"What to do next": _next_steps(result)}
    if len(result._observed.estimates.ways) > 1:
        listings["How the strata matter"] = _by_way(result)
    return listings | {"Observer coverage": _coverage(result), "Deaths by year": _by_year(result)}


def _next_steps(result: Screening) -> Listing:
    assert result._tables and result._risk and result._observed
    coverages = result._tables.coverage.to_dict("index")
    by_stratum = dict(list(result._tables.by_stratum.groupby(level=0)))
    rows = []
    for place in result._observed_in_order:
        row: dict[str, Any] = {"Species": result._names["label"][place]}
        if place in by_stratum:
            row |= _where_most_die(by_stratum[place])
        for_cv = coverages[place]["coverage_for_cv"]
        row[f"Coverage for a CV of {TARGET_CV}"] = None if is_missing(for_cv) else _share(for_cv)
        row["Coverage that could clear it"] = _to_clear(result, place, coverages[place])
        rows.append(row)
    main = result._observed.estimates.main
    key = [
        "Each fleet, area or season is the one where most die, with its share of the deaths.",
        f"The coverage is now {percent(main.coverage)}. Those in the table are for "
        f"{_years(len(main.years))}, with observers spread evenly over the effort, and with the "
        "deaths as they are now estimated. New records will give another estimate, so the coverage "
        "that could clear a species does so in about half of cases at best. Plan for more. "
        "'None' means that more observers alone would not do.",
    ]
    if any(_BY_EFFORT in str(cell) for row in rows for cell in row.values()):
        key.append(
            "'Going by its effort' means that the share follows from where it fished. "
            "It is not among the strata, so its own rate of capture is not known."
        )
    return Listing(rows, key=key)


def _years(count: int) -> str:
    return "one year" if count == 1 else f"the mean of {count} years"


def _share(share: float) -> tuple[float, str]:
    return share, percent(share)


def _where_most_die(table: pd.DataFrame) -> dict[str, str]:
    cells = {}
    for first in table.drop_duplicates("by").to_dict("records"):
        is_shown = first["by"] != WIDE_BANDS and not (
            first["by"] == LONGITUDES and first["from_effort_alone"]
        )
        if is_shown and first["effort_share"] < 1:
            mark = _BY_EFFORT if first["from_effort_alone"] else ""
            heading = "latitude" if first["by"] == NARROW_BANDS else first["by"]
            cells[f"Most die: {heading}"] = f"{first['stratum']} ({percent(first['share'])}{mark})"
    return cells


def _to_clear(result: Screening, place: int, row: Mapping[str, Any]) -> tuple[float, str] | None:
    assert result._risk
    exposure = result._evidence.exposures[place]
    if result._evidence.is_of_a_group(place):
        return None
    if result._risk.risk["finding"][place] == CLEARED:
        return 0, "already cleared"
    if deaths_allowed(exposure, AT_WORST) is None:
        return 3, "needs an abundance" if exposure.rmax else "needs a known name"
    if is_missing(row["coverage_to_clear"]):
        return 2, "none"
    if row["coverage_to_clear"] <= row["coverage"]:
        return 1, "enough now, if even"
    return _share(row["coverage_to_clear"])


def _by_way(result: Screening) -> Listing:
    """A row for each species and way to raise the records. Those whose findings differ lead."""
    assert result._observed
    evidence, ways = result._evidence, result._observed.estimates.ways
    findings = {
        place: evidence.findings_by_way(place, evidence.exposures[place])
        for place in result._observed_in_order
    }
    places = sorted(findings, key=lambda place: len(set(findings[place].values())) < 2)
    pairs = [(place, way) for place in places for way in ways]
    deaths = result._observed.deaths
    value, least, most = (
        [ways[way].total(deaths[at].column, deaths[at].lethality[case]) for at, way in pairs]
        for case in range(3)
    )
    ends = zip(pairs, value, limits_of(least)[0], limits_of(most)[1], strict=True)
    rows = [
        {
            "Species": result._names["label"][place],
            "Raised": way,
            "Deaths a year": (total.value, risk.with_interval(total.value, low, high)),
            _ALONE: findings[place].get(way),
        }
        for (place, way), total, low, high in ends
    ]
    key = [
        "The deaths, with their 95% interval, by each way to raise the records. A species' first "
        "row is its estimate. It is cleared, or at risk, only if all its rows agree."
    ]
    return Listing(rows, colours={_ALONE: risk.COLOURS}, filters=("Species",), key=key)


def _coverage(result: Screening) -> Listing:
    assert result._tables and result._observed
    table = result._tables.coverage_by_year
    rows = []
    for label, shares in table.iterrows():
        row: dict[str, Any] = {capitalised(table.index.name or "fleet"): label}
        for year, share in shares.dropna().items():
            row[str(year)] = _share(share) if share else (0, "none")
        rows.append(row)
    estimates = result._observed.estimates
    key = ["The share of the effort that observers saw. An empty cell had no effort."]
    if gaps := [gap for gap in estimates.unobserved() if gap.column != WIDE_BANDS]:
        parts = [f"{_in_words(gap.column, gap.label)} ({percent(gap.share)})" for gap in gaps]
        key.append(
            f"The effort of {span_of(estimates.period)} that was in strata with no observer, "
            f"as a share of all the effort: {some_of(parts, 8)}."
        )
    return Listing(rows, key=key)


def _by_year(result: Screening) -> Listing:
    assert result._tables
    table = result._tables.by_year
    rows = []
    for place in result._observed_in_order:
        limit = deaths_allowed(result._evidence.exposures[place], AT_WORST)
        for row in table.loc[[place]].to_dict("records"):
            cells = {"Species": result._names["label"][place], "Year": row["first_year"]}
            cells |= {"Seen": round(row["observed"]), "Captures": risk.estimate_in(row, "captures")}
            cells |= {"Deaths": risk.estimate_in(row, "deaths"), "Limit, at worst": limit}
            rows.append(cells)
    key = [
        "Animals a year, with their 95% intervals. One year has few observers, so its estimate is "
        f"rough. {ON_SINGLE_YEARS}"
    ]
    return Listing(rows, filters=("Species",), key=key)
