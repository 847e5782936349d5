"""Scores of susceptibility from a fishing table."""

import math
from dataclasses import replace

from msykit_lifehistory.risk.fishing import MORTALITIES, Fishing, Fleet
from msykit_lifehistory.risk.mortality import best_values, capture_mortality, with_encounter
from msykit_lifehistory.risk.psa_scheme import Attribute, Scheme
from msykit_lifehistory.traits.rows import Row, Rows, name_key
from msykit_lifehistory.traits.species import checked

# The share of a fishing table that scores each attribute, in any of the schemes.
_SHARE_OF = {
    "availability": "overlap",
    "areal": "overlap",
    "encounterability": "encounter",
    "vertical": "encounter",
    "selectivity": "selectivity",
    "capture_mortality": "capture_mortality",
    "release_mortality": "capture_mortality",
}


def with_fleets(rows: Rows, fishing: Fishing, scheme: Scheme) -> Rows:
    """A row for each species and fleet. What the user's own table says of a fleet wins."""
    named = {(row.identity, name_key(row.names.get("fleet", ""))) for row in rows}
    found, extended = Rows(), set()
    for place, row in enumerate(rows):
        row = replace(row, faults=row.faults + fishing.faults.get(place, []))
        fleets = {name_key(fleet.name): fleet for fleet in fishing.fleets.get(place, [])}
        if not (own := name_key(row.names.get("fleet", ""))):
            scored = [_scored(row, fleet, scheme) for fleet in fleets.values()]
            found += scored or [replace(row, names=row.names | {"fleet": ""})]
            continue
        found.append(_scored(row, fleets[own], scheme) if own in fleets else row)
        if row.identity not in extended:
            extended.add(row.identity)
            others = [fleet for key, fleet in fleets.items() if (row.identity, key) not in named]
            found += [_scored(_of_no_fleet(row, scheme), fleet, scheme) for fleet in others]
    found.readings = [*rows.readings, *fishing.readings]
    return found


def _of_no_fleet(row: Row, scheme: Scheme) -> Row:
    of_a_fleet = {"susceptibility", "catch"}
    of_a_fleet |= {name for one in scheme.on("s") for name in (one.column, *one.sources)}
    return replace(row, traits={x: y for x, y in row.traits.items() if x not in of_a_fleet})


def _scored(row: Row, fleet: Fleet, scheme: Scheme) -> Row:
    values = best_values(with_encounter(fleet, checked(row.traits)))
    traits = {} if fleet.catch is None else {"catch": fleet.catch}
    for attribute in scheme.on("s"):
        is_measured = any(source in row.traits for source in attribute.sources)
        if not is_measured and (score := _score(attribute, values)):
            traits[attribute.column] = score
    return replace(row, names=row.names | {"fleet": fleet.name}, traits=traits | row.traits)


def _score(attribute: Attribute, values: dict[str, float]) -> float | None:
    share = _SHARE_OF.get(attribute.name)
    if share is None or math.isnan(attribute.lower):
        return None
    if share != "capture_mortality":
        return attribute.score(values[share]) if share in values else None
    # With a part of it missing, it is scored only if that part cannot change the score.
    least, most = (capture_mortality(dict.fromkeys(MORTALITIES, end) | values) for end in (0, 1))
    return attribute.score(most) if attribute.score(least) == attribute.score(most) else None
