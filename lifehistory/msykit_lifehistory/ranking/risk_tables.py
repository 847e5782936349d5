"""The tables of fishing risk: by species, by fleet, and under each mitigation measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from msykit import InputError
from msykit_lifehistory.ranking.entries import Entry, mistaken_group
from msykit_lifehistory.ranking.measure_targets import Targets
from msykit_lifehistory.risk.finding import (
    LEFT_OUT,
    NO_FISHING,
    NOT_CLEARED,
    Finding,
    finding_of,
    is_a_bound,
)
from msykit_lifehistory.risk.fishing import Fishing
from msykit_lifehistory.risk.measures import BASE, Change
from msykit_lifehistory.risk.mitigation import under
from msykit_lifehistory.risk.mortality import best_values, susceptibility, total_f, with_encounter
from msykit_lifehistory.risk.rating import Exposure
from msykit_lifehistory.traits.joining import SpeciesIndex
from msykit_lifehistory.traits.rows import beside_names

_RATED = [
    *("f", "f_low", "f_high"),
    *("fmsm", "fmsm_low", "fmsm_high"),
    *("f_fmsm", "f_fmsm_low", "f_fmsm_high"),
    *("p_unsustainable", "risk"),
]
_FOUND = ["finding", "finding_reason"]
_RISK = ["risk_rank", *_RATED, "basis", "flags", "main_fleet", "most_needed", "f_overlap", *_FOUND]
_FAULTY = Finding(NOT_CLEARED, "the fishing table has a faulty row", ("a correction of that row",))


@dataclass(frozen=True)
class RiskTables:
    """What is known of the species' risk from fishing.

    The index of each table gives a row's place among the entries, and so do the keys of `findings`.
    `bounded` are the places of the species whose F is only an upper bound.
    """

    risk: pd.DataFrame
    by_fleet: pd.DataFrame
    mitigation: pd.DataFrame | None
    findings: dict[int, Finding]
    bounded: set[int]


def _table(
    entries: Sequence[Entry], rows: Sequence[tuple[int, Mapping[str, Any]]], columns: list[str]
) -> pd.DataFrame:
    """Results beside their species' names. Each of `rows` is an entry's place, and its results."""
    places = [place for place, _ in rows]
    # An empty table takes its columns of names from the first entry.
    named = [entries[place].row for place in places] or [entries[0].row]
    return beside_names(named, [row for _, row in rows], columns).head(len(rows)).set_axis(places)


def _finding(entry: Entry, exposure: Exposure, rating: Mapping[str, Any]) -> Finding:
    is_mistaken = bool(mistaken_group(entry.row))
    return finding_of(exposure, rating, entry.is_declining, is_mistaken)


def _without_fishing(entry: Entry, exposure: Exposure, faults: list[str]) -> Finding:
    """The finding for a species that has neither a usable fleet nor counts."""
    if faults:
        return _FAULTY
    finding = NO_FISHING
    if exposure.may_lack_a_fleet:
        finding = LEFT_OUT
    if entry.rmax:
        return finding
    return finding._replace(needs=(*finding.needs, "traits"))


def _exposure(entry: Entry, place: int, fishing: Fishing, draws: int, seed: int) -> Exposure:
    """A species with its fleets. If any of its rows of fishing is faulty, it has no fleets."""
    fleets = []
    if not fishing.faults.get(place):
        fleets = [with_encounter(fleet, entry.species) for fleet in fishing.fleets.get(place, [])]
    return Exposure(
        entry.species, entry.rmax, fleets, draws, seed, may_lack_a_fleet=place in fishing.doubted
    )


def rate_risk(
    entries: Sequence[Entry],
    fishing: Fishing,
    measures: Mapping[str, Sequence[Change]],
    index: SpeciesIndex,
    draws: int,
    seed: int,
) -> RiskTables | None:
    """Rate each species' fishing. Returns None if nothing is known of any species' fishing."""
    exposures = {}
    findings = {}
    rated = []
    for place, entry in enumerate(entries):
        faults = fishing.faults.get(place, [])
        exposure = _exposure(entry, place, fishing, draws, seed)
        if exposure.fleets or exposure.has_counts:
            exposures[place] = exposure
            row = _rated(entry, exposure, faults)
            findings[place] = _finding(entry, exposure, row)
        else:
            unknown = "no fleet, and no counts of bycatch and abundance, so its risk is unknown"
            row = {"basis": "none", "flags": "; ".join(faults) or unknown}
            findings[place] = _without_fishing(entry, exposure, faults)
        rated.append((place, row | findings[place].columns))
    if not exposures and not fishing.readings and not measures:
        return None

    risk = _table(entries, rated, _RISK).sort_values(["f_fmsm", "f"], ascending=False)
    ranks = pd.Series(range(1, len(risk) + 1), risk.index, dtype="Int64")
    risk = risk.assign(risk_rank=ranks.where(risk["risk"].notna()))
    # The other tables follow the order of risk.
    exposures = {place: exposures[place] for place in risk.index if place in exposures}
    by_fleet = _by_fleet(entries, exposures)
    mitigation = None
    if measures:
        targets = Targets(entries, index, _fleet_names(fishing))
        mitigation = _mitigation(entries, exposures, measures, targets)
    bounded = {place for place, exposure in exposures.items() if is_a_bound(exposure)}
    return RiskTables(risk, by_fleet, mitigation, findings, bounded)


def _fleet_names(fishing: Fishing) -> list[str]:
    names = []
    for fleets in fishing.fleets.values():
        names += [fleet.name for fleet in fleets]
    return names


def _rated(entry: Entry, exposure: Exposure, faults: list[str]) -> dict[str, Any]:
    rating = exposure.rating()
    flags = [*faults, *exposure.flags(), *entry.species.doubts]
    if entry.rmax:
        flags += entry.rmax.flags
    return rating | {"flags": "; ".join(flags), "most_needed": exposure.most_needed(rating)}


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
    return _table(entries, rows, ["fleet", "susceptibility", "f", "share"])


def _mitigation(
    entries: Sequence[Entry],
    exposures: Mapping[int, Exposure],
    measures: Mapping[str, Sequence[Change]],
    targets: Targets,
) -> pd.DataFrame:
    """For each species, a row with no measure, and then a row for each measure taken alone."""
    if not exposures:
        raise InputError("Mitigation needs a fishing table, or counts of bycatch and abundance.")
    targets.check(measures)
    rows = []
    for place, exposure in exposures.items():
        base = exposure.rating()
        found = _finding(entries[place], exposure, base).columns
        rows.append((place, base | found | {"measure": BASE, "f_change": 0.0}))
        for title, changes in measures.items():
            by_fleet = [targets.changes(changes, place, fleet.name) for fleet in exposure.fleets]
            changed, flags = under(exposure, by_fleet, targets.changes(changes, place))
            if not targets.is_meant_for(changes, place):
                flags = []
            rating = changed.rating()
            row = rating | _finding(entries[place], changed, rating).columns
            row["f_change"] = None
            if base["f"]:
                row["f_change"] = rating["f"] / base["f"] - 1
            rows.append((place, row | {"measure": title, "flags": "; ".join(flags)}))
    return _table(entries, rows, ["measure", *_RATED, "f_change", "flags", *_FOUND])
