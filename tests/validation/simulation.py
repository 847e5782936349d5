"""Bias, error and coverage on our own simulated stocks."""

import itertools

import numpy as np
import pandas as pd

import msykit
from msykit._core.inputs.info import RESILIENCE
from msykit._core.inputs.simulate import HISTORIES
from msykit._fitting.method import build_method
from msykit._fitting.registry import get_registry
from msykit.plugin import Prior, PriorSource
from tests.validation.fits import TITLES, fit_all, holds

_DESIGN = list(itertools.product(RESILIENCE, HISTORIES))
# The wide priors were chosen on seeds below 1,000. The published figures use later ones.
STUDY_SEEDS = range(10_000, 11_008)


def simulated(seeds, right_priors):
    """Stocks that go round the 24 pairs of resilience and history, and the truth about them."""
    made = [
        msykit.simulate(resilience=c, history=h, depletion_priors=right_priors, seed=seed)
        for seed, (c, h) in zip(seeds, itertools.cycle(_DESIGN))
    ]
    truth = [{"r": s.r, "k": s.k, "msy": s.msy, "b_bmsy": 2 * s.depletion[-1]} for s in made]
    return [one.stock for one in made], pd.DataFrame(truth)


def prior_alone(stocks):
    """CMSY's priors taken as the answer: their centres, with their ends as limits."""
    method, rows = build_method(get_registry(()), "cmsy"), []
    for stock in stocks:
        r, k, end = (method.pose(stock, 1).priors[name] for name in ("r", "k", "end"))
        ranges = {"r": (r.low, r.high), "k": (k.low, k.high)}
        ranges["msy"] = r.low * k.low / 4, r.high * k.high / 4
        row = {"b_bmsy": end.low + end.high, "b_bmsy_low": 2 * end.low, "b_bmsy_high": 2 * end.high}
        for name, (low, high) in ranges.items():
            row |= {name: np.sqrt(low * high), f"{name}_low": low, f"{name}_high": high}
        rows.append(row)
    return pd.DataFrame(rows)


def _score_rows(method, fits, truth):
    """A row for each quantity that the method estimates."""
    solved = fits["r"].notna()
    same_side = ((fits["b_bmsy"] < 1) == (truth["b_bmsy"] < 1))[solved].mean()
    counts = {
        "Method": method,
        "Failed": int((~solved).sum()),
        "Right side of Bmsy": f"{same_side:.0%}",
    }
    rows = []
    for name in truth.columns.intersection(fits.columns):
        error = fits[name] / truth[name] - 1
        rows.append(
            {
                **counts,
                "Quantity": TITLES[name],
                "Bias": f"{error.median():+.0%}",
                "Median absolute error": f"{error.abs().median():.0%}",
                "Coverage": f"{holds(fits, name, truth[name])[solved].mean():.0%}",
            }
        )
        counts = dict.fromkeys(counts, "")
    return rows


def table(right_priors, seeds=STUDY_SEEDS):
    stocks, truth = simulated(seeds, right_priors)
    runs = {"Priors alone": prior_alone(stocks)}
    for method in ("catch-msy", "cmsy", "amsy", "bsm"):
        # AMSY has no default range of depletion.
        if right_priors or method != "amsy":
            runs[method] = fit_all(stocks, method, -1)
    runs["bsm with bsm-wide"] = fit_all(stocks, "bsm", -1, priors="bsm-wide")
    rows = []
    for method, fits in runs.items():
        rows += _score_rows(method, fits, truth)
    return rows


class _Informed(PriorSource):
    """A lognormal for r whose median is given with the stock."""

    name = "informed"
    provides = ("r",)
    log_sd: float

    def prior(self, quantity, stock, settled):
        return Prior.lognormal(stock.trait("median_r"), self.log_sd)


def cmsy_bias_with_lognormal(log_sd, count, jobs=1):
    """CMSY's median error in r, given a lognormal prior whose error is as it states."""
    stocks, truth = simulated(range(20_000, 20_000 + count), right_priors=True)
    errors = np.random.default_rng(1).normal(0, log_sd, count // 2)
    medians = truth["r"] * np.exp(np.concatenate([errors, -errors]))
    stocks = [s.replace(traits={"median_r": m}) for s, m in zip(stocks, medians, strict=True)]
    fits = fit_all(stocks, "cmsy", jobs, priors=_Informed(log_sd=log_sd))
    return (fits["r"] / truth["r"] - 1).median()


def lognormal_table():
    return [
        {
            "Log-SD of the prior": sd,
            "Median error of CMSY's r": f"{cmsy_bias_with_lognormal(sd, 240, -1):+.1%}",
        }
        for sd in (0.3, 0.76)
    ]
