"""Score one species for a productivity-susceptibility analysis."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

from msykit import InputError
from msykit.plugin import TRAITS, Column, placed
from msykit_lifehistory.risk.fishing import CATCH, check_share
from msykit_lifehistory.risk.psa_scheme import MSC, NOAA, Attribute, Scheme
from msykit_lifehistory.traits.lookup import not_measured
from msykit_lifehistory.traits.rows import Row, Rows
from msykit_lifehistory.wording import terms, together

AXES = {"p": "productivity", "s": "susceptibility"}
_USUAL_WEIGHT = 2.0
# In Hobday's scheme, a missing attribute gets the score of the highest risk.
_PRECAUTIONARY = 3.0
_SHARES = ("areal", "vertical", "overlap", "encounter", "concentration", "biomass")
_MEASURED = {
    "trophic": Column(("trophic level", "troph")),
    **dict.fromkeys((*_SHARES, "release_mortality", "capture_mortality"), Column(unit="share")),
}


def measured_columns(scheme: Scheme) -> dict[str, Column]:
    """The traits, and the other columns of numbers from which a scheme's attributes are scored."""
    columns = dict(TRAITS)
    for attribute in scheme.attributes:
        if attribute.words:
            continue
        for name in attribute.sources:
            columns[name] = _MEASURED.get(name) or TRAITS.get(name, Column())
    return columns


def number_columns(scheme: Scheme) -> dict[str, Column]:
    """Every column of numbers that a scheme reads: measurements, scores, weights and catch."""
    columns = measured_columns(scheme)
    for attribute in scheme.attributes:
        columns[attribute.column] = Column()
        columns[attribute.weight_column] = Column()
    columns |= dict.fromkeys(AXES.values(), Column())
    if scheme.formula == MSC:
        columns |= CATCH
    return columns


def _values(row: Row) -> dict[str, Any]:
    """A row's words and numbers. A missing fecundity is calculated from the litter size."""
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
    return placed(row.place, f"{column} = {score:.10g} is not a score from 1 to 3.")


def _checked(row: Row, column: str) -> float:
    if fault := fault_of_score(row, column):
        raise InputError(fault)
    return min(max(row.traits[column], 1), 3)


def _score(attribute: Attribute, row: Row, flags: list[str]) -> float | None:
    """The user's score, or else one from the first measured column that the row has."""
    if attribute.column in row.traits:
        return _checked(row, attribute.column)
    values = _values(row)
    available = [name for name in attribute.sources if name in values]
    if not available:
        return None
    source = available[0]
    if source in _MEASURED and _MEASURED[source].unit == "share" and values[source] > 1:
        check_share(source, values[source], row.place)
    shown = source if source in row.traits or source in row.names else "litter_size"
    if shown != attribute.sources[0]:
        flags.append(terms([attribute.name, shown], " scored from "))
    try:
        return attribute.score(values[source])
    except ValueError as error:
        raise InputError(placed(row.place, f"{source}: {error}.")) from None


def _scores(
    scheme: Scheme, axis: str, rows: Sequence[Row], flags: list[str]
) -> dict[Attribute, float]:
    """The attributes that have a score. A species' rows may each hold some, but must agree."""
    scores: dict[Attribute, float] = {}
    for attribute in scheme.on(axis):
        by_row = [_score(attribute, row, flags) for row in rows]
        found = {score for score in by_row if score is not None}
        if len(found) > 1:
            fault = (
                f"{attribute.name} scores differently in this species' rows. "
                "Give it in only one row, or the same in all."
            )
            raise InputError(placed(rows[-1].place, fault))
        if found:
            scores[attribute] = found.pop()
    return scores


class Scored(NamedTuple):
    """A species' columns, each gear's susceptibility, and the attributes that had no score."""

    columns: dict[str, Any]
    gears: list[dict[str, float]]
    missing: list[str]
    wanted: int
    flags: list[str]


class _Axis(NamedTuple):
    """Productivity, or one gear's susceptibility.

    `lowest` is its value if every missing score were 1. `wanted` is the number of scores it needs.
    """

    value: float
    lowest: float
    scores: dict[str, float]
    missing: list[str]
    wanted: int


def _axis(scheme: Scheme, axis: str, rows: Sequence[Row], flags: list[str]) -> _Axis:
    """The value of an axis: as the user stated it, or else from its attributes' scores."""
    name = AXES[axis]
    scores = _scores(scheme, axis, rows, flags)
    if stated := [row for row in rows if name in row.traits]:
        if scores:
            flags.append(f"the {name} that was given is used instead of the scores")
        value = _checked(stated[0], name)
        return _Axis(value, lowest=value, scores={}, missing=[], wanted=1)
    missing = [attribute for attribute in scheme.on(axis) if attribute not in scores]
    missing_names = [attribute.name for attribute in missing]
    if missing:
        flags.append(_flag_of_missing(scheme.formula, axis, rows[0], missing_names))
    if scheme.formula == NOAA:
        value = lowest = _weighted_mean(scores, rows[0])
    else:
        lowest = _hobday(axis, list(scores.values()) + [1.0] * len(missing))
        scores |= dict.fromkeys(missing, _PRECAUTIONARY)
        value = _hobday(axis, list(scores.values()))
    columns = {attribute.column: score for attribute, score in scores.items()}
    return _Axis(value, lowest, columns, missing_names, len(scheme.on(axis)))


def _flag_of_missing(formula: str, axis: str, row: Row, names: list[str]) -> str:
    subject = "missing"
    if axis == "s" and row.names.get("fleet"):
        subject = f"missing for {row.names['fleet']}"
    outcome = "given no weight" if formula == NOAA else "scored 3"
    return f"{subject}, so {outcome}: " + terms(names)


def _hobday(axis: str, scores: list[float]) -> float:
    """Productivity is a mean, and susceptibility a product that is scaled to run from 1 to 3."""
    if axis == "p":
        return sum(scores) / len(scores)
    return 1 + (math.prod(scores) - 1) / ((3 ** len(scores) - 1) / 2)


def _over_gears(formula: str, values: list[float], catches: list[float] | None) -> float:
    """A species' susceptibility to all gears together, from that to each."""
    if len(values) == 1:
        return values[0]
    if formula != MSC:
        return min(3, 1 + math.hypot(*(value - 1 for value in values)))
    # The MSC Fisheries Standard Toolbox 1.2, A4.4.5.
    if catches is None:
        return max(values)
    return fmean(values, catches)


def _catches(rows: Sequence[Row]) -> list[float] | None:
    """Each gear's catch, if all are known."""
    catches = [row.traits["catch"] for row in rows if "catch" in row.traits]
    if min(catches, default=0) < 0:
        fault = "a gear's catch of this species is negative. Correct it."
        raise InputError(placed(rows[0].place, fault))
    if len(catches) == len(rows) and any(catches):
        return catches
    return None


def _weighted_mean(scores: dict[Attribute, float], row: Row) -> float:
    weights = {}
    for attribute in scores:
        weights[attribute] = row.traits.get(attribute.weight_column, _USUAL_WEIGHT)
        if weights[attribute] < 0:
            fault = f"the weight {attribute.weight_column} is negative. Give 0 or more."
            raise InputError(placed(row.place, fault))
    total = sum(weights.values())
    if not total:
        return math.nan
    return sum(weights[attribute] * score for attribute, score in scores.items()) / total


def assess_species(scheme: Scheme, rows: Sequence[Row]) -> Scored:
    """Score a species, from a row for each of its gears. An InputError names the faulty row."""
    if faults := Rows(rows).faults:
        raise InputError(together(faults))

    flags: list[str] = []
    productivity = _axis(scheme, "p", rows, flags)
    catches = _catches(rows)
    gears = [_axis(scheme, "s", [row], flags) for row in rows]
    if len(gears) > 1:
        flags.append(_how_joined(scheme.formula, len(gears), catches is not None))
    if rows[0].marked:
        flags.append(not_measured(rows[0]))

    columns = _result_columns(scheme, productivity, gears, catches)
    columns["flags"] = "; ".join(dict.fromkeys(flags))
    by_gear = [{"susceptibility": gear.value} | gear.scores for gear in gears]
    axes = (productivity, *gears)
    missing = [name for axis in axes for name in axis.missing]
    return Scored(columns, by_gear, missing, sum(axis.wanted for axis in axes), flags)


def _result_columns(
    scheme: Scheme, productivity: _Axis, gears: list[_Axis], catches: list[float] | None
) -> dict[str, Any]:
    """The two axes, their scores, and the vulnerability with its class."""
    susceptibility = _over_gears(scheme.formula, [gear.value for gear in gears], catches)
    vulnerability = scheme.vulnerability(productivity.value, susceptibility)
    worst_gear = max(gears, key=lambda gear: gear.value)
    columns: dict[str, Any] = {"productivity": productivity.value, "susceptibility": susceptibility}
    columns |= productivity.scores | worst_gear.scores
    if not math.isnan(vulnerability):
        columns["class"] = scheme.class_of(vulnerability)
    if scheme.formula != NOAA:
        lowest = _over_gears(scheme.formula, [gear.lowest for gear in gears], catches)
        columns["lowest_class"] = scheme.class_of(scheme.vulnerability(productivity.lowest, lowest))
    columns["vulnerability"] = vulnerability
    return columns


def _how_joined(formula: str, count: int, has_catches: bool) -> str:
    if formula != MSC:
        return f"{count} gears together; the scores are those of the worst"
    if has_catches:
        return f"{count} gears, weighted by their catch; the scores are those of the worst"
    return f"the worst of {count} gears, since not every gear's catch is known"
