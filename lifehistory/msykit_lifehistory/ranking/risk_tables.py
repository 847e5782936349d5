"""The tables of fishing risk: by species, by fleet, and under each mitigation measure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import pandas as pd

from msykit import InputError
from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.risk.fishing import Fishing
from msykit_lifehistory.risk.measures import Measure
from msykit_lifehistory.risk.mitigation import under
from msykit_lifehistory.risk.mortality import best_values, susceptibility_and_f, with_encounter
from msykit_lifehistory.risk.rating import Exposure
from msykit_lifehistory.traits.rows import beside_names, name_key

BASE = "base"
_RATED = [
    *(f"{name}{end}" for name in ("f", "fmsm", "f_fmsm") for end in ("", "_low", "_high")),
    *("p_unsustainable", "risk"),
]
_RISK = ["risk_rank", *_RATED, "basis", "flags", "main_fleet", "most_needed", "f_overlap"]


@dataclass(frozen=True)
class RiskTables:
    """The index of each gives a row's place among the entries."""

    risk: pd.DataFrame
    by_fleet: pd.DataFrame
    mitigation: pd.DataFrame | None


def _table(
    entries: Sequence[Entry], rows: Sequence[tuple[int, Mapping[str, Any]]], columns: list[str]
) -> pd.DataFrame:
    places = [place for place, _ in rows]
    named = [entries[place].row for place in places] or [entries[0].row]
    return beside_names(named, [row for _, row in rows], columns).head(len(rows)).set_axis(places)


def rate_risk(
    entries: Sequence[Entry],
    fishing: Fishing,
    measures: Mapping[str, Measure],
    draws: int,
    seed: int,
) -> RiskTables | None:
    """None if nothing is known of any species' fishing."""
    exposures, rated = {}, []
    for place, entry in enumerate(entries):
        faults = fishing.faults.get(place, [])
        fleets = (
            []
            if faults
            else [with_encounter(x, entry.species) for x in fishing.fleets.get(place, ())]
        )
        exposure = Exposure(entry.species, entry.rmax, fleets, draws, seed)
        if not fleets and not exposure.has_counts:
            reason = faults or [
                "no fleet, and no counts of bycatch and abundance, so its risk is unknown"
            ]
            unknown: dict[str, Any] = {"basis": "none", "flags": "; ".join(reason)}
            rated.append((place, unknown))
            continue
        exposures[place], rating = exposure, exposure.rating()
        flags = [
            *faults,
            *exposure.flags(),
            *entry.species.doubts,
            *(entry.rmax.flags if entry.rmax else ()),
        ]
        remarks: dict[str, Any] = {"flags": "; ".join(flags)}
        rated.append((place, rating | remarks | {"most_needed": exposure.most_needed(rating)}))
    if not exposures and not fishing.readings and not measures:
        return None
    risk = _table(entries, rated, _RISK).sort_values(["f_fmsm", "f"], ascending=False)
    places = pd.Series(range(1, len(risk) + 1), risk.index, dtype="Int64")
    risk = risk.assign(risk_rank=places.where(risk["risk"].notna()))
    exposures = {place: exposures[place] for place in risk.index if place in exposures}
    by_fleet = [
        (place, row) for place, exposure in exposures.items() for row in _fleet_rows(exposure)
    ]
    return RiskTables(
        risk,
        _table(entries, by_fleet, ["fleet", "susceptibility", "f", "share"]),
        _mitigation(entries, exposures, measures) if measures else None,
    )


def _fleet_rows(exposure: Exposure) -> list[dict[str, Any]]:
    found: list[tuple[str, float, float]] = []
    for fleet in exposure.fleets:
        susceptibility, f = map(float, susceptibility_and_f(best_values(fleet)))
        found.append((fleet.name, susceptibility, f))
    total = sum(f for _, _, f in found)
    return [
        {
            "fleet": name,
            "susceptibility": susceptibility,
            "f": f,
            "share": f / total if total else None,
        }
        for name, susceptibility, f in sorted(found, key=lambda one: -one[2])
    ]


def _mitigation(
    entries: Sequence[Entry], exposures: Mapping[int, Exposure], measures: Mapping[str, Measure]
) -> pd.DataFrame:
    if not exposures:
        raise InputError("Mitigation needs a fishing table, or counts of bycatch and abundance.")
    names = [{name_key(text) for text in entry.row.names.values()} for entry in entries]
    fleets = {name_key(fleet.name) for exposure in exposures.values() for fleet in exposure.fleets}
    for title, measure in measures.items():
        _check_names(title, "fleet", measure.fleet, fleets)
        _check_names(title, "species", measure.species, set().union(*names))
    rows = []
    for place, exposure in exposures.items():
        base = exposure.rating()
        rows.append((place, base | {"measure": BASE, "f_change": 0.0}))
        for title, measure in measures.items():
            applies = not measure.species or names[place] & set(map(name_key, measure.species))
            changed, flags = under(measure, exposure) if applies else (exposure, [])
            rating = changed.rating()
            change = rating["f"] / base["f"] - 1 if base["f"] else None
            rows.append(
                (place, rating | {"measure": title, "f_change": change, "flags": "; ".join(flags)})
            )
    return _table(entries, rows, ["measure", *_RATED, "f_change", "flags"])


def _check_names(title: str, kind: str, wanted: Sequence[str], known: set[str]) -> None:
    if title == BASE:
        raise InputError(f"mitigation.{title}: that name is kept for the case with no measure.")
    for name in (name for name in wanted if name_key(name) not in known):
        hint = "".join(
            f" Did you mean '{x}'?" for x in get_close_matches(name_key(name), known, 1, 0.5)
        )
        raise InputError(f"mitigation.{title}: there is no {kind} '{name}'.{hint}")
