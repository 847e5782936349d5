"""Score one species for a productivity-susceptibility analysis."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

from msykit import InputError
from msykit.plugin import TRAITS, Column
from msykit_lifehistory.risk.fishing import CATCH
from msykit_lifehistory.risk.psa_scheme import MSC, NOAA, Attribute, Scheme
from msykit_lifehistory.traits.rows import Row

AXES = {"p": "productivity", "s": "susceptibility"}
_USUAL_WEIGHT, _PRECAUTIONARY = 2.0, 3.0
_SHARES = ("areal", "vertical", "overlap", "encounter", "concentration", "biomass")
_MEASURED = {
    "trophic": Column(("trophic level", "troph")),
    **dict.fromkeys((*_SHARES, "release_mortality", "capture_mortality"), Column(unit="share")),
}


def measured_columns(scheme: Scheme) -> dict[str, Column]:
    sources = (name for one in scheme.attributes if not one.words for name in one.sources)
    return TRAITS | {name: _MEASURED.get(name) or TRAITS.get(name, Column()) for name in sources}


def number_columns(scheme: Scheme) -> dict[str, Column]:
    scores = (name for one in scheme.attributes for name in (one.column, one.weight_column))
    columns = measured_columns(scheme) | dict.fromkeys((*scores, *AXES.values()), Column())
    return columns | CATCH if scheme.formula == MSC else columns


def _values(row: Row) -> dict[str, Any]:
    own = row.traits
    values: dict[str, Any] = {name: text for name, text in row.names.items() if text} | own
    if "litter_size" in own and own.get("breeding_interval", 1) > 0:
        young = own["litter_size"] * own.get("clutches", 1) / own.get("breeding_interval", 1)
        values.setdefault("fecundity", young)
    return values


def fault_of_score(row: Row, column: str) -> str:
    """Why a cell is not a score, or nothing if it is one."""
    score = row.traits[column]
    # A spreadsheet's mean of threes can come out a hair above 3.
    if 1 <= round(score, 6) <= 3:
        return ""
    return f"{row.place}: {column} = {score:.10g} is not a score from 1 to 3."


def _checked(row: Row, column: str) -> float:
    if fault := fault_of_score(row, column):
        raise InputError(fault)
    return min(max(row.traits[column], 1), 3)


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


class Scored(NamedTuple):
    """A species' columns, each gear's susceptibility, and the attributes that had no score."""

    columns: dict[str, Any]
    gears: list[dict[str, float]]
    missing: list[str]
    wanted: int


class _Axis(NamedTuple):
    """`lowest` is its value if every missing score were 1. It had a use for `wanted` scores."""

    value: float
    lowest: float
    scores: dict[str, float]
    missing: list[str]
    wanted: int


def _axis(scheme: Scheme, axis: str, rows: Sequence[Row], flags: list[str]) -> _Axis:
    name, scores = AXES[axis], _scores(scheme, axis, rows, flags)
    if stated := [row for row in rows if name in row.traits]:
        if scores:
            flags.append(f"{name} is as given, and not from the scores")
        value = _checked(stated[0], name)
        return _Axis(value, value, {}, [], 1)
    if missing := [one for one in scheme.on(axis) if one not in scores]:
        treated = "no weight" if scheme.formula == NOAA else "scored 3"
        fleet = (
            f" for {rows[0].names['fleet']}" if axis == "s" and rows[0].names.get("fleet") else ""
        )
        flags.append(f"missing{fleet}, so {treated}: {', '.join(one.name for one in missing)}")
    if scheme.formula == NOAA:
        value = lowest = _weighted_mean(scores, rows[0])
    else:
        lowest = _hobday(axis, [*scores.values(), *(1.0 for _ in missing)])
        scores |= dict.fromkeys(missing, _PRECAUTIONARY)
        value = _hobday(axis, list(scores.values()))
    columns = {one.column: score for one, score in scores.items()}
    return _Axis(value, lowest, columns, [one.name for one in missing], len(scheme.on(axis)))


def _hobday(axis: str, scores: list[float]) -> float:
    """Productivity is a mean, and susceptibility a product that is scaled to run from 1 to 3."""
    if axis == "p":
        return sum(scores) / len(scores)
    return 1 + (math.prod(scores) - 1) / ((3 ** len(scores) - 1) / 2)


def _over_gears(formula: str, values: list[float], catches: list[float] | None) -> float:
    if len(values) == 1:
        return values[0]
    if formula != MSC:
        return min(3, 1 + math.hypot(*(value - 1 for value in values)))
    # The MSC Fisheries Standard Toolbox 1.2, A4.4.5.
    return max(values) if catches is None else fmean(values, catches)


def _catches(rows: Sequence[Row]) -> list[float] | None:
    """Each gear's catch, if all are known."""
    catches = [row.traits["catch"] for row in rows if "catch" in row.traits]
    if min(catches, default=0) < 0:
        raise InputError(f"{rows[0].place}: a gear's catch of this species is negative.")
    return catches if len(catches) == len(rows) and any(catches) else None


def _weighted_mean(scores: dict[Attribute, float], row: Row) -> float:
    weights = {one: row.traits.get(one.weight_column, _USUAL_WEIGHT) for one in scores}
    if negative := [one.weight_column for one, weight in weights.items() if weight < 0]:
        raise InputError(f"{row.place}: the weight {negative[0]} is negative.")
    total = sum(weights.values())
    return sum(weights[one] * score for one, score in scores.items()) / total if total else math.nan


def assess_species(scheme: Scheme, rows: Sequence[Row]) -> Scored:
    """From a row for each of its gears. An InputError names the faulty row."""
    if faults := [fault for row in rows for fault in row.faults]:
        raise InputError(" ".join(dict.fromkeys(faults)))
    flags: list[str] = []
    productivity, catches = _axis(scheme, "p", rows, flags), _catches(rows)
    gears = [_axis(scheme, "s", [row], flags) for row in rows]
    susceptibility = _over_gears(scheme.formula, [gear.value for gear in gears], catches)
    vulnerability = scheme.vulnerability(productivity.value, susceptibility)
    columns: dict[str, Any] = {"productivity": productivity.value, "susceptibility": susceptibility}
    columns |= productivity.scores | max(gears, key=lambda gear: gear.value).scores
    if len(gears) > 1:
        flags.append(_how_joined(scheme.formula, len(gears), catches is not None))
    if not math.isnan(vulnerability):
        columns["class"] = scheme.class_of(vulnerability)
    if scheme.formula != NOAA:
        lowest = _over_gears(scheme.formula, [gear.lowest for gear in gears], catches)
        columns["lowest_class"] = scheme.class_of(scheme.vulnerability(productivity.lowest, lowest))
    if rows[0].marked:
        flags.append(f"estimated from the name, and not measured: {', '.join(rows[0].marked)}")
    return Scored(
        columns | {"vulnerability": vulnerability, "flags": "; ".join(dict.fromkeys(flags))},
        [{"susceptibility": gear.value} | gear.scores for gear in gears],
        [name for axis in (productivity, *gears) for name in axis.missing],
        sum(axis.wanted for axis in (productivity, *gears)),
    )


def _how_joined(formula: str, count: int, has_catches: bool) -> str:
    if formula != MSC:
        return f"{count} gears together; the scores are those of the worst"
    if has_catches:
        return f"{count} gears, weighted by their catch; the scores are those of the worst"
    return f"the worst of {count} gears, since not every gear's catch is known"
