"""A rule's advice for one stock, as it is tabled and stored."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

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


@dataclass(frozen=True)
class Advice:
    """`detail` explains the advice, or says why there is none. `failed` is for a faulty rule.

    `change` is the catch over recent catch, less 1. Each step is a name, its words and its value.
    `shown` has the text of those that the rule rounds in its own way, and `interval` is the
    number of years for which the advice holds. `assumed` has the sentences on catches that are
    not in the data, with which the detail ends.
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

    @property
    def value(self) -> float:
        """The catch or, where that has no scale, its share of the last catch."""
        return next(value for name, _, value in self.steps if name == "advice")

    def cells(self) -> list[Any]:
        """In a table, the caveats follow the detail."""
        values = vars(self) | {"detail": sentences([self.detail, *self.caveats])}
        return [values[name] for name in ADVICE_COLUMNS]

    def step_cells(self) -> list[list[Any]]:
        return [[self.rule, name, float(value)] for name, _, value in self.steps]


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
