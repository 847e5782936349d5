"""A fit's projection for a page: its Kobe II matrices, and the rules that come with it."""

import math
from collections.abc import Iterator
from decimal import ROUND_FLOOR, Context
from typing import Any, NamedTuple

import numpy as np

from msykit._core.assessment import Assessment
from msykit._core.contents import recommended_catch
from msykit._core.wording import amount, chance, exact_amount, number
from msykit._review.outlook import Goal
from msykit._review.projected_advice import LARGEST_SAFE, NOT_RECOMMENDED, PROJECTED_RULES
from msykit._review.strategies import goal_of, levels_to_show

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
    """`with_records` adds how each rule has done on real stocks, which a page says once."""
    advice = fit.tables["advice"].to_dict("records") if "advice" in fit.tables else []
    if not (advice := [row for row in advice if row["rule"] in PROJECTED_RULES]):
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
    table, advised = fit.tables["kobe2"], recommended_catch(fit)
    rows = table[table["catch"].notna() & (table["year"] == goal.year)]
    if advised is None or not rows["catch"].min() <= advised[1] <= rows["catch"].max():
        return ""
    p_green = float(np.interp(advised[1], rows["catch"], rows["p_green"]))
    return (
        f"If the advised catch were taken every year, the chance of the green quadrant in "
        f"{goal.year} would be about {chance(p_green)}. The projection's goal is "
        f"{100 * goal.probability:g}%, but the advice does not use that goal."
    )


def _matrices(fit: Assessment, goal: Goal) -> Iterator[Matrix]:
    table = fit.tables["kobe2"]
    every = sorted(set(table["year"]))
    years = sorted({*every[:: -math.ceil(len(every) / _MOST_COLUMNS)], goal.year})
    records = [row for row in table.to_dict("records") if row["year"] in years]
    for held, levels in levels_to_show(fit).items():
        unit = fit.stock.catch_unit
        heading = "F/Fmsy" if held == "f_fmsy" else f"Catch ({unit})" if unit else "Catch"
        for column, title in _CHANCES.items():
            rows = []
            for level in levels:
                cells = [_cell(row[column], goal) for row in records if row[held] == level]
                rows.append((exact_amount(level), cells))
            yield Matrix(title, heading, years, rows)


def _cell(p: float, goal: Goal) -> Cell:
    """A chance that misses the goal is never rounded up to it."""
    percent, meets_goal = round(100 * p), p >= goal.probability
    if not meets_goal and percent / 100 >= goal.probability:
        percent -= 1
    return Cell(percent, meets_goal)


def _rule(fit: Assessment, row: dict[str, Any], with_record: bool) -> tuple[str, str]:
    """The rule's figure, and its explanation."""
    detail, unit = row["detail"], fit.stock.catch_unit
    if not with_record:
        detail = detail.partition(NOT_RECOMMENDED)[0]
    is_largest = row["rule"] == LARGEST_SAFE
    name = "Most that meets the goal" if is_largest else "Rule of thumb"
    if number(row["catch"]) and is_largest:
        return f"{name}: a catch of {exact_amount(_shown(fit, row, 'catch'), unit)}.", detail
    if number(row["catch"]):
        return f"{name}: a catch of {amount(row['catch'], unit)}.", detail
    if number(row["f_fmsy"]):
        return f"{name}: fishing at {_shown(fit, row, 'f_fmsy'):g} times Fmsy.", detail
    if number(row["share_of_msy"]):
        return f"{name}: a catch of {number(row['share_of_msy'])} times MSY.", detail
    return "", detail


def _shown(fit: Assessment, row: dict[str, Any], held: str) -> float:
    """The largest safe level, rounded down, but not below a row of the matrix that is safe."""
    rounded = float(Context(3, rounding=ROUND_FLOOR).create_decimal(repr(row[held])))
    return max([rounded, *(x for x in levels_to_show(fit).get(held, ()) if x <= row[held])])
