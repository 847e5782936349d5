"""A fit's projection for a page: its Kobe II matrices, and the rules that come with it."""

import math
from collections.abc import Iterator
from decimal import ROUND_FLOOR, Context
from typing import Any, NamedTuple

import numpy as np

from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.compatibility import before_the_record
from msykit._core.outputs.contents import recommended_catch
from msykit._core.remarks import Remark, code_of, parts_of, sentences
from msykit._core.wording import amount, chance, exact_amount, number
from msykit._review.projections.outlook import Goal
from msykit._review.projections.projected_advice import (
    LARGEST_SAFE,
    PROJECTED_RULES,
    RECORD_OF_RULE,
)
from msykit._review.projections.strategies import goal_of, levels_to_show

_CHANCES = {
    "p_green": "the green quadrant",
    "p_no_overfishing": "no overfishing",
    "p_not_overfished": "not being overfished",
}
_MOST_COLUMNS = 12


class Cell(NamedTuple):
    percent: int
    meets_goal: bool


class Matrix(NamedTuple):
    title: str
    held: str
    years: list[int]
    rows: list[tuple[str, list[Cell]]]


def projection_in_words(fit: Assessment, *, with_records: bool) -> dict[str, Any] | None:
    """What a page shows of a fit's projection, or None if it has none.

    `with_records` adds how each rule has done on real stocks, which a page says once.
    """
    if "advice" not in fit.tables:
        return None
    advice = [
        row for row in fit.tables["advice"].to_dict("records") if row["rule"] in PROJECTED_RULES
    ]
    if not advice:
        return None
    found: dict[str, Any] = {"rules": [_rule(fit, row, with_records) for row in advice]}
    if "kobe2" in fit.tables:
        goal = goal_of(fit)
        found |= {"goal": goal, "percent": f"{100 * goal.probability:g}%"}
        found["matrices"] = list(_matrices(fit, goal))
        found["advice"] = _advice_against_goal(fit, goal)
    return found


def _advice_against_goal(fit: Assessment, goal: Goal) -> str:
    """What the advised catch would do if it were held, read between the rows of the matrix."""
    table = fit.tables["kobe2"]
    advised = recommended_catch(fit)
    rows = table[table["catch"].notna() & (table["year"] == goal.year)]
    if advised is None or not rows["catch"].min() <= advised[1] <= rows["catch"].max():
        return ""
    p_green = float(np.interp(advised[1], rows["catch"], rows["p_green"]))
    return (
        "If the advised catch were taken every year, "
        f"the chance of the green quadrant in {goal.year} would be about {chance(p_green)}. "
        f"The goal that was set for the projections is at least {100 * goal.probability:g}%. "
        "They are for comparison only, and do not change the advice."
    )


def _matrices(fit: Assessment, goal: Goal) -> Iterator[Matrix]:
    """A matrix for each of the `_CHANCES`, under constant catch and under constant fishing."""
    table = fit.tables["kobe2"]
    all_years = sorted(set(table["year"]))
    step = math.ceil(len(all_years) / _MOST_COLUMNS)
    # Counting back from the end keeps the last year.
    years = sorted({*all_years[::-step], goal.year})
    records = [row for row in table.to_dict("records") if row["year"] in years]
    for held, levels in levels_to_show(fit).items():
        heading = _level_heading(held, fit.stock.catch_unit)
        for column, title in _CHANCES.items():
            rows = []
            for level in levels:
                cells = [_cell(row[column], goal) for row in records if row[held] == level]
                rows.append((exact_amount(level), cells))
            yield Matrix(title, heading, years, rows)


def _level_heading(held: str, unit: str) -> str:
    if held == "f_fmsy":
        return "F/Fmsy"
    if unit:
        return f"Catch ({unit})"
    return "Catch"


def _cell(p: float, goal: Goal) -> Cell:
    """A chance that misses the goal is never rounded up to it."""
    percent = round(100 * p)
    meets_goal = p >= goal.probability
    if not meets_goal and percent / 100 >= goal.probability:
        percent -= 1
    return Cell(percent, meets_goal)


def _rule(fit: Assessment, row: dict[str, Any], with_record: bool) -> tuple[str, str]:
    """The rule's figure, and its explanation."""
    detail = row["detail"]
    unit = fit.stock.catch_unit
    if not with_record:
        detail = _without_record(detail)
    is_largest = row["rule"] == LARGEST_SAFE
    name = "Rule of thumb"
    if is_largest:
        name = "Highest level that meets the goal"
    if number(row["catch"]) and is_largest:
        return f"{name}: a catch of {exact_amount(_shown(fit, row, 'catch'), unit)}.", detail
    if number(row["catch"]):
        return f"{name}: a catch of {amount(row['catch'], unit)}.", detail
    if number(row["f_fmsy"]):
        return f"{name}: fishing at {_shown(fit, row, 'f_fmsy'):g} times Fmsy.", detail
    if number(row["share_of_msy"]):
        return f"{name}: a catch of {number(row['share_of_msy'])} times MSY.", detail
    return "", detail


def _without_record(detail: str) -> str:
    if not isinstance(detail, Remark):
        return before_the_record(detail)
    return sentences(part for part in parts_of(detail) if code_of(part) != RECORD_OF_RULE)


def _shown(fit: Assessment, row: dict[str, Any], held: str) -> float:
    """The largest safe level, rounded down, but not below a row of the matrix that is safe."""
    rounded = float(Context(3, rounding=ROUND_FLOOR).create_decimal(repr(row[held])))
    safe_levels = [level for level in levels_to_show(fit).get(held, ()) if level <= row[held]]
    return max([rounded, *safe_levels])
