"""`spict` on fully assessed stocks, and against the original on its twelve cases."""

import math
from functools import cache

import pandas as pd
from joblib import Parallel, delayed

import msykit
from msykit._fitting.assess import one_thread, problem_of
from tests import spict_cases as cases
from tests.validation.assessed import stocks, truth
from tests.validation.fits import row_of
from tests.validation.real_stocks import DEPLETED, record_of, scores, write_records

USUAL_PRIORS = {"phases": {"logn": -1}, "logbkfrac": [math.log(0.8), 0.5, 1]}


def _row(stock, has_priors):
    """With priors, the fit is also put through its checklist."""
    at_mid_year = {index.name: {"time": 0.5} for index in stock.indices}
    stock = stock.replace(index_settings=at_mid_year)
    if not has_priors:
        stock = stock.replace(resilience=None, species=None, traits={})
    try:
        fit = msykit.assess(stock, "spict", **USUAL_PRIORS if has_priors else {})
    except msykit.FitError:
        return {"stock": stock.name, "status": "failed"}
    row = row_of(fit)
    row["fractile"] = msykit.advise(fit, "fractile").tables["advice"]["change"][0]
    if has_priors:
        with one_thread():
            checklist = fit._recipe.estimator.diagnose(problem_of(fit, fit._recipe)).checklist
        row["is_accepted"] = all(passed is not False for _, passed, _, _ in checklist)
    return row


@cache
def fits(has_priors):
    rows = Parallel(-1)(delayed(_row)(stock, has_priors) for stock in stocks("real"))
    return pd.DataFrame(rows).set_index("stock")


def _line(title, some):
    found, true = scores(some, "b_bmsy", "real"), truth("real")["b_bmsy"][some.index]
    cleared, depleted = (
        some["verdict"] == "not overfished",
        some["b_bmsy"].notna() & (true < DEPLETED),
    )
    return {
        "Fits": title,
        "Stocks": len(some),
        "Converged": int((some["status"] != "failed").sum()),
        "With a status": found["stocks"],
        "B/Bmsy: error": f"{found['error']:.2f}",
        "B/Bmsy: coverage": f"{found['held']:.0%}",
        "F/Fmsy: error": f"{scores(some, 'f_fmsy', 'real')['error']:.2f}",
        "Called not overfished, but were": f"{(cleared & (true < 1)).sum()} of {cleared.sum()}",
        "Under half of Bmsy, and `fractile` raises the catch": (
            f"{(some['fractile'][depleted] > 0.005).sum()} of {depleted.sum()}"
        ),
    }


def table():
    """It also writes the record that the method's caveat quotes."""
    runs = {"spict": fits(False), "spict with priors": fits(True)}
    write_records(
        {
            name: {"real": {"tried": len(one), **record_of(one, "real")}}
            for name, one in runs.items()
        }
    )
    checked = fits(True).dropna(subset="is_accepted")
    is_accepted = checked["is_accepted"].astype(bool)
    return [
        _line("SPiCT's defaults", fits(False)),
        _line("The usual priors", fits(True)),
        _line("Of those, passing the checklist", checked[is_accepted]),
        _line("Of those, failing it", checked[~is_accepted]),
    ]


def _misses(case):
    found = cases.misses_of_fit(case)
    checked = msykit.diagnose(cases.fit_of(case))
    both = cases.residuals_beside(case, checked.tables["one_step_residuals"])
    found["residuals"] = (both["residual"] - both["residual_ours"]).abs().max()
    values = checked.diagnostics.groupby("check")["value"].apply(list)
    if case != cases.NO_STATUS:
        found["catches"] = cases.misses_of_scenarios(case).drop("noF").max()
    if case not in (cases.NO_STATUS, *cases.POOR_PEELS):
        rho = cases.original(case, "retro.json")["mohns_rho"]
        pairs = zip(values["mohn_rho"], (rho["BBmsy"], rho["FFmsy"]), strict=True)
        found["rho"] = max(abs(ours - theirs) for ours, theirs in pairs)
    if (cases.RESULTS / case / "hindcast.json").exists():
        found["mase"] = abs(
            values["mase"][0] - cases.original(case, "hindcast.json")["mase"][0]["MASE"]
        )
    return found


def agreement_table():
    misses = pd.DataFrame(Parallel(-1)(map(delayed(_misses), cases.CASES)))
    for name, words in {
        "objective": "The objective",
        "parameters": "The logs of the parameters",
        "errors": "Their standard errors, relative",
        "derived": "Reference points and last status, with their limits, relative",
        "catches": "The scenarios' catches, relative",
        "residuals": "One-step-ahead residuals",
        "rho": "Mohn's rho",
        "mase": "MASE",
    }.items():
        own = misses[name].dropna()
        yield {"Quantity": words, "Cases": len(own), "Largest difference": f"{own.max():.0e}"}
