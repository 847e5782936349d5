"""A fit's diagnostics, as the rows of a page's table."""

import math
from typing import Any, NamedTuple

from msykit._core.assessment import Assessment
from msykit._core.contents import described
from msykit._core.wording import number
from msykit._review.index_checks import JOINT

_NAMES = {
    "mohn_rho": "Retrospective (Mohn's rho)",
    "mase": "Forecast error (MASE)",
    "runs_test": "Runs test",
    "leave_one_out": "Leaving out an index",
    "prior_sensitivity": "Shifting a prior",
    "prior_overlap": "Overlap with the prior",
}
_CHANGES = ("leave_one_out", "prior_sensitivity")


class CheckRow(NamedTuple):
    """`check` and `detail` are empty where the row above has said them."""

    check: str
    subject: str
    value: str
    passed: bool | None
    detail: str


def check_rows(fit: Assessment) -> list[CheckRow]:
    """The checks by kind. Of the many refits, only those that moved a result are listed."""
    by_kind: dict[str, list[dict[str, Any]]] = {}
    for row in [] if fit.diagnostics is None else fit.diagnostics.to_dict("records"):
        # The table of the indices has the RMSE.
        if row["check"] != "rmse":
            by_kind.setdefault(row["check"], []).append(row)
    shown = []
    for kind, rows in by_kind.items():
        name, above = _NAMES.get(kind, kind.replace("_", " ")), ""
        if kind in _CHANGES:
            rows = [row for row in rows if row["passed"] is not True]
        if not rows:
            shown.append(CheckRow(name, "", "", True, "No result moved much."))
        for row in rows:
            detail = "" if row["detail"] == above else row["detail"]
            passed = row["passed"] if isinstance(row["passed"], bool) else None
            shown.append(CheckRow(name, _subject(fit, row), _value(row), passed, detail))
            name, above = "", row["detail"]
    return shown


def _subject(fit: Assessment, row: dict[str, Any]) -> str:
    index = "all indices" if row["index"] == JOINT else row["index"]
    if row["quantity"] in ("residual", "index"):
        return index
    label = described(fit, row["quantity"]).label
    if not index:
        return label
    return f"{label}, without {index}" if row["check"] == "leave_one_out" else f"{label} of {index}"


def _value(row: dict[str, Any]) -> str:
    value = row["value"]
    if value is None or not math.isfinite(value):
        return ""
    if row["check"] in _CHANGES:
        return f"{value:+.0%}"
    return "<0.001" if 0 < value < 0.001 else number(value)
