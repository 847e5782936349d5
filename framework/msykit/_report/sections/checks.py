"""A fit's diagnostics, as the rows of a page's table."""

import math
from typing import Any, NamedTuple

from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.checks import CHECKLIST, ONE_STEP
from msykit._core.outputs.contents import described
from msykit._core.wording import number
from msykit._review.checks.index_checks import JOINT

_NAMES = {
    "mohn_rho": "Retrospective (Mohn's rho)",
    "mase": "Forecast error (MASE)",
    "runs_test": "Runs test",
    ONE_STEP: "One-step-ahead residuals",
    "leave_one_out": "Leaving out an index",
    "prior_sensitivity": "Shifting a prior",
    "prior_overlap": "Overlap with the prior",
}
_CHANGES = ("leave_one_out", "prior_sensitivity")


class CheckRow(NamedTuple):
    """A row of diagnostics. `check` and `detail` are empty where they repeat the row above."""

    check: str
    subject: str
    value: str
    passed: bool | None
    detail: str


def check_rows(fit: Assessment) -> list[CheckRow]:
    """The diagnostics, grouped by the kind of check."""
    if fit.diagnostics is None:
        return []
    by_kind: dict[str, list[dict[str, Any]]] = {}
    for row in fit.diagnostics.to_dict("records"):
        # The table of the indices has the RMSE, and a checklist has a table of its own.
        if row["check"] not in ("rmse", CHECKLIST):
            by_kind.setdefault(row["check"], []).append(row)
    shown = []
    for kind, rows in by_kind.items():
        shown += _rows_of_kind(fit, kind, rows)
    return shown


def _rows_of_kind(fit: Assessment, kind: str, rows: list[dict[str, Any]]) -> list[CheckRow]:
    """One kind of check. Of the many refits, only those that moved a result are listed."""
    name = _NAMES.get(kind, kind.replace("_", " "))
    if kind in _CHANGES:
        rows = [row for row in rows if row["passed"] is not True]
    if not rows:
        return [CheckRow(name, "", "", True, "No result moved much.")]
    shown = []
    detail_above = ""
    for row in rows:
        detail = row["detail"]
        if detail == detail_above:
            detail = ""
        passed = None
        if isinstance(row["passed"], bool):
            passed = row["passed"]
        shown.append(CheckRow(name, _subject(fit, row), _value(row), passed, detail))
        name = ""
        detail_above = row["detail"]
    return shown


def _subject(fit: Assessment, row: dict[str, Any]) -> str:
    index = row["index"]
    if index == JOINT:
        index = "all indices"
    if row["quantity"] in ("residual", "index"):
        return index
    if not row["quantity"]:
        return index
    label = described(fit, row["quantity"]).label
    if not index:
        return label
    if row["check"] == "leave_one_out":
        return f"{label}, without {index}"
    return f"{label} of {index}"


def _value(row: dict[str, Any]) -> str:
    value = row["value"]
    if value is None or not math.isfinite(value):
        return ""
    if row["check"] in _CHANGES:
        return f"{value:+.0%}"
    if 0 < value < 0.001:
        return "<0.001"
    return number(value)
