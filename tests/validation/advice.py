"""Each rule's advice on the stocks with real indices, against their full assessments."""

import json
from functools import cache

import pandas as pd

import msykit
from tests.shared_data import ROOT
from tests.validation.assessed import CASES, SURVEYED, calibrated_for, run, stocks, truth
from tests.validation.real_stocks import DEPLETED, runs_on

RECORD = ROOT / "framework/msykit/_review/projections/advice_record.json"
_PROJECTED = ("largest_safe", "rule_of_thumb")


@cache
def catches():
    rows = {one.name: (one.catch[-1], one.catch[-3:].mean()) for one in stocks("catch")}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["last", "recent"])


def scores(advice):
    """A stock that gets no advice counts as one whose catch was not raised."""
    true, (last, recent) = truth("real"), (catches()[name] for name in ("last", "recent"))
    advice = advice.astype(float).reindex(true.index)
    last, recent = last[true.index], recent[true.index]
    is_depleted = true["b_bmsy"] < DEPLETED
    is_healthy = (true["b_bmsy"] > 1) & (true["f_fmsy"] <= 1)
    return {
        "advised": int(advice.notna().sum()),
        "depleted": int(is_depleted.sum()),
        "raised": (advice > last)[is_depleted].mean(),
        "healthy": (advice / recent)[is_healthy].median(),
        "too_high": (advice > last / true["f_fmsy"])[true["f_fmsy"].notna()].mean(),
    }


def _projected(case):
    """The advice of a ten-year projection of `calibrated`, with a column for each rule."""
    rows = {}
    for stock in stocks(case):
        fit = msykit.project(msykit.assess(stock, calibrated_for(stock, case)), catch=[0])
        rows[stock.name] = fit.tables["advice"].set_index("rule")["catch"]
    return pd.DataFrame(rows).T


def _line(rule, method, index, found):
    return {
        "Rule": rule,
        "Method": method,
        "Index": index,
        "Stocks advised": found["advised"],
        "Raised for depleted stocks": f"{found['raised']:.0%}",
        "Healthy stocks: advice ÷ recent catch": f"{found['healthy']:.2f}",
        "Above the catch at Fmsy": f"{found['too_high']:.0%}",
    }


def table():
    """The table's rows. It also writes the record that the caveats of a projection quote."""
    rows, records = [_line("Recent catch", "", "", scores(catches()["recent"]))], {}
    projected = {case: _projected(case) for case in SURVEYED}
    for rule in _PROJECTED:
        for case in SURVEYED:
            found = scores(projected[case][rule])
            rows.append(_line(rule, "calibrated", CASES[case].title, found))
            record = records.setdefault(rule, {"stocks": found["depleted"]})
            record[case] = round(found["raised"], 2)
    RECORD.write_text(json.dumps(records, indent=1) + "\n")
    for title, case in runs_on(SURVEYED):
        found = scores(run(title, case)["advice"])
        rows.append(_line("precautionary", title, CASES[case].title, found))
    return rows
