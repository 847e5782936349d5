"""Score one species for a productivity-susceptibility analysis."""

import math
from collections.abc import Sequence
from typing import Any

from msykit import InputError
from msykit.plugin import TRAITS, Column
from msykit_lifehistory.risk.psa_scheme import Attribute, Scheme
from msykit_lifehistory.traits.rows import Row

AXES = {"p": "productivity", "s": "susceptibility"}
_USUAL_WEIGHT, _PRECAUTIONARY = 2.0, 3.0
_SHARES = ("areal", "vertical", "overlap", "encounter", "concentration", "biomass")
_MEASURED = {
    "lmax": Column(("max length", "maximum length", "maximum size"), "cm"),
    "trophic": Column(("trophic level", "troph")),
    **dict.fromkeys((*_SHARES, "release_mortality", "capture_mortality"), Column(unit="share")),
}


def measured_columns(scheme: Scheme) -> dict[str, Column]:
    sources = (name for one in scheme.attributes if not one.words for name in one.sources)
    return TRAITS | {name: _MEASURED.get(name) or TRAITS.get(name, Column()) for name in sources}


def number_columns(scheme: Scheme) -> dict[str, Column]:
    scores = (name for one in scheme.attributes for name in (one.column, one.weight_column))
    return measured_columns(scheme) | dict.fromkeys((*scores, *AXES.values()), Column())


def _values(row: Row) -> dict[str, Any]:
    own = row.traits
    values: dict[str, Any] = {name: text for name, text in row.names.items() if text} | own
    if "litter_size" in own and own.get("breeding_interval", 1) > 0:
        young = own["litter_size"] * own.get("clutches", 1) / own.get("breeding_interval", 1)
        values.setdefault("fecundity", young)
    return values


def _checked(row: Row, column: str) -> float:
    if not 1 <= (score := row.traits[column]) <= 3:
        raise InputError(f"{row.place}: {column} = {score:g} is not a score from 1 to 3.")
    return score


def _score(attribute: Attribute, row: Row, flags: list[str]) -> float | None:
    """The user's score, or else one from the first measured column that the row has."""
    if attribute.column in row.traits:
        return _checked(row, attribute.column)
    values = _values(row)
    if (source := next((name for name in attribute.sources if name in values), None)) is None:
        return None
    if source in _MEASURED and _MEASURED[source].unit == "share" and values[source] > 1:
        raise InputError(f"{row.place}: {source} = {values[source]:g} is not a share from 0 to 1.")
    if source not in row.traits and source not in row.names:
        flags.append(f"{attribute.name} scored from litter_size")
    elif source != attribute.sources[0]:
        flags.append(f"{attribute.name} scored from {source}")
    try:
        return attribute.score(values[source])
    except ValueError as error:
        raise InputError(f"{row.place}: {source}: {error}.") from None


def _scores(
    scheme: Scheme, axis: str, rows: Sequence[Row], flags: list[str]
) -> dict[Attribute, float]:
    """The attributes that have a score. A species' rows may each hold some, but must agree."""
    scores: dict[Attribute, float] = {}
    for attribute in scheme.on(axis):
        found = {x for row in rows if (x := _score(attribute, row, flags)) is not None}
        if len(found) > 1:
            raise InputError(
                f"{rows[-1].place}: {attribute.name} scores differently in this species' rows."
            )
        if found:
            scores[attribute] = found.pop()
    return scores


def _axis(scheme: Scheme, axis: str, rows: Sequence[Row], flags: list[str]) -> dict[str, float]:
    """An axis's value, and the scores that it comes from."""
    name, scores = AXES[axis], _scores(scheme, axis, rows, flags)
    if stated := [row for row in rows if name in row.traits]:
        flags += [f"{name} is as given, and not from the scores"] * bool(scores)
        return {name: _checked(stated[0], name)}
    if missing := [one for one in scheme.on(axis) if one not in scores]:
        treated = "no weight" if scheme.formula == "noaa" else "scored 3"
        fleet = (
            f" for {rows[0].names['fleet']}" if axis == "s" and rows[0].names.get("fleet") else ""
        )
        flags.append(f"missing{fleet}, so {treated}: {', '.join(one.name for one in missing)}")
    if scheme.formula == "noaa":
        value = _weighted_mean(scores, rows[0])
    else:
        scores |= dict.fromkeys(missing, _PRECAUTIONARY)
        product = (math.prod(scores.values()) - 1) / ((3 ** len(scores) - 1) / 2)
        value = sum(scores.values()) / len(scores) if axis == "p" else 1 + product
    return {name: value} | {one.column: score for one, score in scores.items()}


def _weighted_mean(scores: dict[Attribute, float], row: Row) -> float:
    weights = {one: row.traits.get(one.weight_column, _USUAL_WEIGHT) for one in scores}
    if negative := [one.weight_column for one, weight in weights.items() if weight < 0]:
        raise InputError(f"{row.place}: the weight {negative[0]} is negative.")
    total = sum(weights.values())
    return sum(weights[one] * score for one, score in scores.items()) / total if total else math.nan


def assess_species(
    scheme: Scheme, rows: Sequence[Row]
) -> tuple[dict[str, Any], list[dict[str, float]]]:
    """A species' columns, and each gear's susceptibility. An InputError names the faulty row."""
    if faults := [fault for row in rows for fault in row.faults]:
        raise InputError(" ".join(faults))
    flags: list[str] = []
    result: dict[str, Any] = _axis(scheme, "p", rows, flags)
    gears = [_axis(scheme, "s", [row], flags) for row in rows]
    result |= max(gears, key=lambda gear: gear["susceptibility"])
    if len(gears) > 1:
        result["susceptibility"] = min(3, 1 + math.hypot(*(x["susceptibility"] - 1 for x in gears)))
        flags.append(f"{len(gears)} gears together; the scores are those of the worst")
    result["vulnerability"] = value = scheme.vulnerability(
        result["productivity"], result["susceptibility"]
    )
    if not math.isnan(value):
        result["class"] = scheme.class_of(value)
    return result | {"flags": "; ".join(dict.fromkeys(flags))}, gears
