"""A rule's advice for one stock, as it is tabled and stored."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from msykit._core.inputs.groups import BIRD, MAMMAL, PINNIPED, TURTLE
from msykit._core.remarks import Option, Remark, sentences

DEFAULT_RULE, NO_FISHING = "precautionary", "no-fishing"
# A test of rules has a row for the recent catch held constant. It takes the second name if the
# user has given the rule of the first name settings of their own.
CONSTANT_CATCH, RECENT_CATCH = "constant-catch", "recent-catch"
ADVICE_COLUMNS = [
    *("rule", "catch", "f_fmsy", "share_of_msy", "detail"),
    *("change", "recommended", "year"),
]
STEP_COLUMNS = ["rule", "name", "value"]


class CatchScenario(NamedTuple):
    """A row of the table of catch scenarios. Status is that after the catch has been taken.

    Parameters
    ----------
    name : str
        A short name, such as "currentF".
    basis : str
        The scenario in words.
    catch : float
        The catch in the management interval, in the unit of the stock's.
    b_bmsy, b_bmsy_low, b_bmsy_high : float
        B/Bmsy, with its 95% interval.
    f_fmsy, f_fmsy_low, f_fmsy_high : float
        F/Fmsy, likewise.
    time : float
        When that status is reached, in years. 2025.0 is the start of 2025.
    """

    name: str
    basis: str
    catch: float
    b_bmsy: float
    b_bmsy_low: float
    b_bmsy_high: float
    f_fmsy: float
    f_fmsy_low: float
    f_fmsy_high: float
    time: float


class Indicator(NamedTuple):
    """A yearly series on which a rule's advice rests, with the level that it is judged by.

    Parameters
    ----------
    title : str
        The heading of its panel, such as "Index".
    axis : str
        The label of its axis, with any unit.
    years, values : sequence of float
        The series, with no NaN.
    sentence : str
        Where its latest value stands, in words.
    reference : float or None, default=None
        The level that is drawn across the panel.
    reference_name : str, default=""
        A word or two for that level, such as "Itrigger".
    means : sequence of (first year, last year, value), default=()
        Means that the rule compares, each drawn over its years.
    """

    title: str
    axis: str
    years: Sequence[float]
    values: Sequence[float]
    sentence: str
    reference: float | None = None
    reference_name: str = ""
    means: Sequence[tuple[int, int, float]] = ()


SCENARIO_COLUMNS = ["rule", "year", *CatchScenario._fields]


@dataclass(frozen=True)
class Advice:
    """`detail` explains the advice, or says why there is none. `failed` is for a faulty rule.

    `change` is the catch over recent catch, less 1. Each step is a name, its words and its value.
    `shown` has the text of those that the rule rounds in its own way, and `interval` is the
    number of years for which the advice holds. `assumed` has the sentences on catches that are
    not in the data, with which the detail ends. `settled` is what the rule keeps for next year,
    and `previous` is the advice in force, if the user or a previous run gave one. Advice that
    `follows` that one is a rise only if it is higher, whatever the catch has been.
    """

    rule: str
    detail: str
    catch: float = math.nan
    f_fmsy: float = math.nan
    share_of_msy: float = math.nan
    change: float = math.nan
    recommended: bool = False
    year: int | None = None
    steps: Sequence[tuple[str, str, float]] = ()
    failed: bool = False
    shown: Mapping[str, str] = field(default_factory=dict)
    interval: int = 1
    caveats: Sequence[str] = ()
    assumed: Sequence[str] = ()
    scenarios: Sequence[CatchScenario] = ()
    settled: Mapping[str, Any] = field(default_factory=dict)
    previous: float = math.nan
    follows: bool = False
    indicators: Sequence[Indicator] = ()
    citation: str = ""

    @property
    def value(self) -> float:
        """The catch or, where that has no scale, its share of the last catch."""
        return self.values["advice"]

    @property
    def values(self) -> dict[str, float]:
        """The value of each step, by its name."""
        return {name: value for name, _, value in self.steps}

    def cells(self) -> list[Any]:
        """In a table, the caveats follow the detail."""
        values = vars(self) | {"detail": sentences([self.detail, *self.caveats])}
        return [values[name] for name in ADVICE_COLUMNS]

    def step_cells(self) -> list[list[Any]]:
        return [[self.rule, name, float(value)] for name, _, value in self.steps]

    def scenario_cells(self) -> list[list[Any]]:
        return [[self.rule, self.year, *scenario] for scenario in self.scenarios]


def no_catch_advice(group: str) -> str:
    """Why no rule may advise a catch of this kind of animal, or nothing if they may."""
    if group not in (BIRD, TURTLE, PINNIPED, MAMMAL):
        return ""
    return Remark(
        "No catch is advised for a {group}. "
        "Use its removal limit (the potential biological removal), "
        "which {fix} works out from its traits and abundance.",
        code="no-catch-advice",
        fix=Option("msykit screen"),
        group=group,
    )
