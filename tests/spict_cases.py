"""SPiCT's twelve cases, its results for them, and how far ours lie from those."""

import json
from functools import cache

import numpy as np
import pandas as pd

import msykit
from msykit._fitting.assess import problem_of
from msykit_plugins.spict.gaussian import Gaussian
from msykit_plugins.spict.setup import model_of
from tests.shared_data import DATA, SHARED

INPUTS, RESULTS = DATA / "spict", SHARED / "reference/spict"
CASES = [
    *("albacore_default", "albacore_schaefer_priors", "blonde_ray_9a", "hake_default"),
    *("hake_effort", "lobster_default", "lobster_spinup_gamma", "mako_robust"),
    *("nephrops_2627_effort", "northern_hake_quarterly", "pollack_89a", "silver_smelt_1234"),
]
NO_STATUS = "nephrops_2627_effort"
# The original's first residual is wrong in these, and some of its peels fail in the next.
WRONG_FIRST_RESIDUAL = ("blonde_ray_9a", "nephrops_2627_effort", "silver_smelt_1234")
POOR_PEELS = ("hake_effort", "mako_robust", "pollack_89a")
_DERIVED = {
    **{"k": "K", "spict_r": "r", "msy_d": "MSYd", "bmsy_d": "Bmsyd", "fmsy_d": "Fmsyd"},
    **{"msy": "MSYs", "bmsy": "Bmsys", "fmsy": "Fmsys", "b_bmsy": "BlBmsy", "f_fmsy": "FlFmsy"},
}


def original(case, name):
    path = RESULTS / case / name
    return json.loads(path.read_text()) if name.endswith(".json") else pd.read_csv(path)


def stock_of(case):
    paths = {name: INPUTS / case / f"{name}.csv" for name in ("catch", "index", "effort")}
    [stock] = msykit.read_stocks(
        **{name: one for name, one in paths.items() if one.exists()}
    ).values()
    return stock


def fit_afresh(case):
    return msykit.assess(stock_of(case), "spict", settings=INPUTS / case / "settings.json")


fit_of = cache(fit_afresh)


def gaussian_of(fit):
    problem = problem_of(fit, fit._recipe)
    model = model_of(problem, fit._recipe.estimator._given)
    return Gaussian.around(model.solve(problem.kept["theta"], problem.kept["states"]))


def _furthest(ours, theirs):
    return float(np.max(abs(np.asarray(ours, float) / np.asarray(theirs, float) - 1)))


def misses_of_fit(case):
    """The largest difference of each kind: absolute for logs, and otherwise relative."""
    fit, theirs = fit_of(case), original(case, "fit.json")
    gaussian, parameters = gaussian_of(fit), pd.DataFrame(theirs["parameters"]).T
    assert list(gaussian.mode.model.parameters.free) == list(parameters.index)
    derived = [
        _furthest(fit.estimates[name], [theirs["derived"][own][end] for end in ("est", "lo", "hi")])
        for name, own in _DERIVED.items()
        if case != NO_STATUS or own[-1] not in "sy"
    ]
    return {
        "objective": abs(fit.statistics["objective"] - theirs["objective"]),
        "parameters": abs(gaussian.mode.values - parameters["est"]).max(),
        "errors": _furthest(np.sqrt(gaussian.covariance.diagonal()), parameters["se"]),
        "derived": max(derived),
    }


def misses_of_scenarios(case):
    """Relative to the original's catches. That of "noF" has the noise of the original's 1e-8."""
    ours = msykit.advise(fit_of(case), "fractile").tables["catch_scenarios"].set_index("name")
    theirs = original(case, "advice.csv").set_index("scenario")["catch"]
    return (ours["catch"][theirs.index] / theirs - 1).abs()


def residuals_beside(case, ours):
    """The original's residuals, with ours in a further column. Wrong ones are left out."""
    theirs = original(case, "residuals.csv").dropna()
    names = {"catch": "C", "effort": "E"}
    names |= {one.name: f"I{place}" for place, one in enumerate(fit_of(case).stock.indices, 1)}
    ours = ours.assign(series=ours["series"].map(names), time=ours["time"].round(3))
    both = theirs.round({"time": 3}).merge(
        ours, "outer", ["series", "time"], suffixes=("", "_ours")
    )
    if case not in WRONG_FIRST_RESIDUAL:
        return both
    known = both["time"] + np.where(both["series"].str.startswith("I"), 0, 1 - 1e-4)
    return both.drop(known.idxmin())
