"""Scores of susceptibility from a fishing table."""

import math
from dataclasses import replace

from msykit_lifehistory.risk.fishing import MORTALITIES, Fishing, Fleet, capture_mortality
from msykit_lifehistory.risk.mortality import best_values, with_encounter
from msykit_lifehistory.risk.psa_scheme import Attribute, Scheme
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.traits.rows import Row, Rows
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
    """A row for each species and fleet, with scores of susceptibility from the fishing table.

    What the user's own table says of a fleet is used instead of those scores.
    """
    named = {(row.identity, name_key(row.names.get("fleet", ""))) for row in rows}
    found = Rows()
    extended = set()
    for place, row in enumerate(rows):
        row = replace(row, faults=row.faults + fishing.faults.get(place, []))
        fleets = {name_key(fleet.name): fleet for fleet in fishing.fleets.get(place, [])}
        own_fleet = name_key(row.names.get("fleet", ""))
        if not own_fleet:
            scored = [_scored(row, fleet, scheme) for fleet in fleets.values()]
            found += scored or [replace(row, names=row.names | {"fleet": ""})]
            continue
        if own_fleet in fleets:
            found.append(_scored(row, fleets[own_fleet], scheme))
        else:
            found.append(row)
        # The fleets that only the fishing table names are added once for each species.
        if row.identity not in extended:
            extended.add(row.identity)
            others = [fleet for key, fleet in fleets.items() if (row.identity, key) not in named]
            found += [_scored(_of_no_fleet(row, scheme), fleet, scheme) for fleet in others]
    found.readings = [*rows.readings, *fishing.readings]
    return found


def _of_no_fleet(row: Row, scheme: Scheme) -> Row:
    """The row without the values that belong to its own fleet."""
    of_a_fleet = {"susceptibility", "catch"}
    for attribute in scheme.on("s"):
        of_a_fleet |= {attribute.column, *attribute.sources}
    traits = {name: value for name, value in row.traits.items() if name not in of_a_fleet}
    return replace(row, traits=traits)


def _scored(row: Row, fleet: Fleet, scheme: Scheme) -> Row:
    """The row for one fleet, whose shares give the scores that the row lacks."""
    values = best_values(with_encounter(fleet, checked(row.traits)))
    traits = {}
    if fleet.catch is not None:
        traits["catch"] = fleet.catch
    for attribute in scheme.on("s"):
        if any(source in row.traits for source in attribute.sources):
            continue
        if score := _score(attribute, values):
            traits[attribute.column] = score
    return replace(row, names=row.names | {"fleet": fleet.name}, traits=traits | row.traits)


def _score(attribute: Attribute, values: dict[str, float]) -> float | None:
    """An attribute's score from a fleet's shares, or None if they do not decide it."""
    share = _SHARE_OF.get(attribute.name)
    if share is None or math.isnan(attribute.lower):
        return None
    if share == "capture_mortality":
        # With a part of it missing, it is scored only if that part cannot change the score.
        least = capture_mortality(dict.fromkeys(MORTALITIES, 0) | values)
        most = capture_mortality(dict.fromkeys(MORTALITIES, 1) | values)
        if attribute.score(least) == attribute.score(most):
            return attribute.score(most)
    elif share in values:
        return attribute.score(values[share])
    return None
