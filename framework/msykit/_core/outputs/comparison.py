"""A comparison of rules on one stock, as it is tabled and stored."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from msykit._core.outputs.advice import NO_FISHING

DEFAULT_MODEL = "age-structured"
# How far a rule's risk may lie above that of no fishing.
ACCEPTABLE_RISK = 0.05
TEST_COLUMNS = [
    *("history", "rule", "risk_half_bmsy", "risk_if_depleted", "share_collapsed"),
    *("catch_msy", "catch_recent", "icv", "acceptable", "share_depleted", "share_missed", "detail"),
]


@dataclass(frozen=True)
class Comparison:
    """There is one of the `rows` for each rule. With none, `detail` says why.

    `past` and each rule's `paths` hold "years", with the 5%, 50% and 95% quantiles of "b_bmsy"
    and "catch". The past catch is the real one.
    """

    rows: Sequence[Mapping[str, Any]] = ()
    detail: str = ""
    failed: bool = False
    replicates: int = 0
    share_depleted: float = math.nan
    share_missed: float = math.nan
    assumptions: Sequence[str] = ()
    warnings: Sequence[str] = ()
    past: Mapping[str, Any] = field(default_factory=dict)
    paths: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def tested(self) -> list[Mapping[str, Any]]:
        return [row for row in self.rows if "detail" not in row]

    @property
    def best(self) -> Mapping[str, Any] | None:
        """The rule that gives the most catch at an acceptable risk, if any does."""
        safe = [row for row in self.tested if row["acceptable"] and row["rule"] != NO_FISHING]
        # Of two that do alike, the later is taken: `ices` comes before the rule that it picks.
        return max(reversed(safe), key=lambda row: row["catch_recent"], default=None)

    @property
    def faults(self) -> list[str]:
        if self.failed:
            return ["The rules could not be tested. " + self.detail]
        failed = (row for row in self.rows if row.get("failed"))
        return [f"The rule '{row['rule']}' could not be tested. " + row["detail"] for row in failed]

    def cells(self) -> list[list[Any]]:
        """Its lines of the table. Even a stock that was not tested has one."""
        shared = {"history": "fitted", "share_depleted": self.share_depleted}
        shared["share_missed"] = self.share_missed
        rows = self.rows or [{"detail": self.detail}]
        return [list(map({**shared, **row}.get, TEST_COLUMNS)) for row in rows]
