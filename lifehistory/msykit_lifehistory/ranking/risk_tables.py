"""The tables of fishing risk: by species, by fleet, and under each mitigation measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from msykit import InputError
from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.ranking.evidence import Evidence
from msykit_lifehistory.ranking.measure_targets import Targets
from msykit_lifehistory.risk.exposure import Exposure
from msykit_lifehistory.risk.finding import Judgement
from msykit_lifehistory.risk.measures import BASE, Change
from msykit_lifehistory.risk.mitigation import under
from msykit_lifehistory.risk.mortality import best_values, susceptibility, total_f
from msykit_lifehistory.risk.rating import Rating
from msykit_lifehistory.risk.readings import how_unknowns_were_read
from msykit_lifehistory.risk.unknowns import abundance_needed
from msykit_lifehistory.traits.rows import beside_names

_RATED = [
    *("f", "f_low", "f_high"),
    *("fmsm", "fmsm_low", "fmsm_high"),
    *("f_fmsm", "f_fmsm_low", "f_fmsm_high"),
    *("p_unsustainable", "risk"),
]
_FOUND = ["finding", "finding_reason", "p_worst", "p_best"]
_RISK = [
    *("risk_rank", *_RATED, "basis", "flags", "main_fleet", "most_needed", "f_overlap"),
    *(*_FOUND, "abundance_needed"),
]
# Columns for the page and the figures alone: a row's `Judgement`, and the list of its own flags.
JUDGEMENT, OWN_FLAGS = INNER = ["_judgement", "_flags"]


@dataclass(frozen=True)
class RiskTables:
    """What is known of the species' risk. Each index gives a row's place among the entries."""

    risk: pd.DataFrame
    by_fleet: pd.DataFrame
    mitigation: pd.DataFrame | None

    @property
    def judgements(self) -> dict[int, Judgement]:
        return self.risk[JUDGEMENT].to_dict()


def beside_entries(
    entries: Sequence[Entry], rows: Sequence[tuple[int, Mapping[str, Any]]], columns: list[str]
) -> pd.DataFrame:
    """Results beside their species' names. Each of `rows` is an entry's place, and its results."""
    places = [place for place, _ in rows]
    # An empty table takes its columns of names from the first entry.
    named = [entries[place].row for place in places] or [entries[0].row]
    return beside_names(named, [row for _, row in rows], columns).head(len(rows)).set_axis(places)


def rate_risk(
    entries: Sequence[Entry],
    evidence: Evidence,
    measures: Mapping[str, Sequence[Change]],
    targets: Targets,
) -> RiskTables | None:
    """Rate each species' fishing. Returns None if nothing is known of any species' fishing."""
    if not evidence.exists and not measures:
        return None
    rows = [(place, _rated(entry, evidence, place)) for place, entry in enumerate(entries)]
    columns = [*_RISK, *_observed_columns(entries), *INNER]
    risk = beside_entries(entries, rows, columns).sort_values(["f_fmsm", "f"], ascending=False)
    ranks = pd.Series(range(1, len(risk) + 1), risk.index, dtype="Int64")
    risk = risk.assign(risk_rank=ranks.where(risk["risk"].notna()))
    # The other tables follow the order of risk.
    exposures = {place: evidence.exposures[place] for place in risk.index}
    has_f = risk["f"].notna()
    exposures = {place: one for place, one in exposures.items() if has_f[place] or one.observed}
    mitigation = None
    if measures:
        if not exposures:
            raise InputError(
                "Mitigation needs a fishing table, or counts of bycatch and abundance."
            )
        mitigation = _mitigation(entries, risk.loc[list(exposures)], evidence, measures, targets)
    return RiskTables(risk, _by_fleet(entries, exposures), mitigation)


def _observed_columns(entries: Sequence[Entry]) -> list[str]:
    return ["deaths"] if any(entry.observed for entry in entries) else []


def _rated(entry: Entry, evidence: Evidence, place: int) -> dict[str, Any]:
    """A species' row of the table of risk."""
    exposure = evidence.exposures[place]
    judgement = evidence.judge(place, exposure)
    faults = evidence.fishing.faults.get(place, [])
    row: dict[str, Any] = {"basis": "none"}
    own_flags: list[str] = []
    if exposure.fleets or exposure.has_counts:
        rating = Rating(exposure)
        row = rating.columns | {"most_needed": rating.most_needed}
        own_flags = rating.flags()
    if exposure.observed:
        row["deaths"] = exposure.observed.value
        row["main_fleet"] = exposure.observed.main_fleet or row.get("main_fleet")
    flags = [*faults, *own_flags, *how_unknowns_were_read(judgement)]
    if row["basis"] != "none":
        flags += [*entry.species.doubts, *(entry.rmax.flags if entry.rmax else ())]
    elif not faults and not exposure.observed:
        flags.insert(0, "no fleet, and no counts of bycatch and abundance, so its risk is unknown")
    return {
        **row,
        **judgement.columns,
        "abundance_needed": abundance_needed(judgement.exposure),
        "flags": "; ".join(flags),
        JUDGEMENT: judgement,
        OWN_FLAGS: own_flags,
    }


def _by_fleet(entries: Sequence[Entry], exposures: Mapping[int, Exposure]) -> pd.DataFrame:
    """A row for each species and fleet. A species' fleet with the highest F comes first."""
    rows = []
    for place, exposure in exposures.items():
        total = float(total_f(exposure.fleets))
        for fleet in sorted(exposure.fleets, key=lambda fleet: -total_f([fleet])):
            f = float(total_f([fleet]))
            row = {
                "fleet": fleet.name,
                "susceptibility": float(susceptibility(best_values(fleet))),
                "f": f,
                "share": None,
            }
            if total:
                row["share"] = f / total
            rows.append((place, row))
    return beside_entries(entries, rows, ["fleet", "susceptibility", "f", "share"])


def _mitigation(
    entries: Sequence[Entry],
    risk: pd.DataFrame,
    evidence: Evidence,
    measures: Mapping[str, Sequence[Change]],
    targets: Targets,
) -> pd.DataFrame:
    """For each row of `risk`, a row with no measure, and then one for each measure taken alone."""
    rows = []
    for place, base in risk.to_dict("index").items():
        unchanged = base | {"flags": None, OWN_FLAGS: []}
        rows.append((place, unchanged | {"measure": BASE, "f_change": 0.0}))
        for title, changes in measures.items():
            row = unchanged | {"measure": title, "flags": ""}
            if targets.is_meant_for(changes, place):
                changes_for = partial(targets.changes, changes, place)
                changed, flags = under(evidence.exposures[place], changes_for)
                judgement = evidence.judge(place, changed)
                row |= judgement.columns
                if changed.fleets or changed.has_counts:
                    row |= Rating(changed).columns
                if changed.observed:
                    row["deaths"] = changed.observed.value
                row |= {"flags": "; ".join(flags), JUDGEMENT: judgement, OWN_FLAGS: flags}
            row["f_change"] = None
            if base["f"] > 0:
                row["f_change"] = row["f"] / base["f"] - 1
            rows.append((place, row))
    columns = ["measure", *_RATED, "f_change", "flags", *_FOUND, *_observed_columns(entries)]
    return beside_entries(entries, rows, [*columns, *INNER])
