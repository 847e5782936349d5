"""The default rule in the closed loop, beside the simple rules.

Its form was chosen on the stocks of `chosen(0)` and `chosen(2)`, so the table is of `chosen(1)`.
"""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

import msykit
from msykit._advice import conditioning
from msykit._advice.applying import advice_for
from msykit._advice.baselines import NoFishing
from msykit._advice.loop import Decision, close_loop
from msykit._advice.observing import observe
from msykit._advice.scores import fitted_scores
from msykit._core.outputs.comparison import ACCEPTABLE_RISK, DEFAULT_MODEL
from msykit._fitting.registry import get_registry
from msykit.plugin import History, Rule
from msykit_lifehistory.plugin.priors import match_of
from msykit_lifehistory.taxa.groups import FISH
from tests.shared_data import DATA
from tests.validation.assessed import calibrated_for, stocks, truth
from tests.validation.real_stocks import DEPLETED

STOCKS, REPLICATES, REFIT_YEARS, DRAWS = 20, 50, 3, 400
SIMPLE = ["constant-catch", "2-over-3", "islope1", "itarget1", "chr", "rfb:m=0.9", "rb"]
DRIFT = 0.02
STEADY = "`precautionary`, with each year's previous run"
DRIFTING = f"The same, if the index drifts up by {DRIFT:.0%} a year"
REFITTED = "`precautionary`, afresh every three years"
# Only the pattern of fishing comes from B/k, so its scale matters next to nothing.
_BMSY_K = 0.4


class Refitted(Rule):
    """A rule that needs a fit, with each replicate assessed anew from its catch and index."""

    name = "refitted"
    rule: Any
    method: Any
    real: Any

    def years_in_force(self, observed):
        return REFIT_YEARS

    def advise(self, observed):
        return {"advice": self.decision(observed).advice}

    def decision(self, observed):
        found = []
        index = observed.indices[observed.main_index]
        for catch, values in zip(observed.catch, index, strict=True):
            stock = msykit.Stock(
                self.real.name,
                catch,
                years=observed.years,
                index=values,
                resilience=self.real.info.resilience,
            )
            fit = msykit.assess(stock, self.method)
            found += advice_for(stock, fit, [self.rule], get_registry(()), None)
        names = set.intersection(*(set(one.settled) for one in found))
        settled = {name: np.array([one.settled[name] for one in found]) for name in names}
        return Decision(np.array([one.catch for one in found]), settled)


class Drifting:
    """A simulated stock whose index gains on it in each year after the first advice."""

    def __init__(self, stock):
        self._stock = stock

    def __getattr__(self, name):
        return getattr(self._stock, name)

    def restart(self):
        self._stock.restart()
        self._gain = 1 / (1 + DRIFT)

    def fish(self, catch):
        year = self._stock.fish(catch)
        self._gain *= 1 + DRIFT
        return year._replace(indices={name: self._gain * one for name, one in year.indices.items()})


@cache
def chosen(skip=0):
    """Ten depleted stocks and ten others, in a random order, with no species twice in either."""
    fish = [x for x in stocks("real") if (taxon := match_of(x).taxon) and taxon.group == FISH]
    order = np.random.default_rng(1).permutation(len(fish))
    about, found = truth("real").loc[[fish[place].name for place in order]], []
    for _, group in about.groupby(about["b_bmsy"] < DEPLETED):
        for _ in range(skip + 1):
            names = group.drop_duplicates("species").index[: STOCKS // 2]
            group = group.drop(names)
        found += list(names)
    return [stock for stock in fish if stock.name in found]


def simulated(stock, replicates=REPLICATES):
    """The history is the full assessment's, so that `calibrated` is not judged on its own view."""
    true = pd.read_csv(DATA / "surveyed/truth_by_year.csv").query("stock == @stock.name")
    true = true.dropna(subset="b_bmsy")
    b_bmsy = np.tile(np.interp(stock.years, true["year"], true["b_bmsy"]), (replicates, 1))
    history, rng = History(stock, _BMSY_K * b_bmsy, b_bmsy), np.random.default_rng(1)
    found = conditioning.condition(history, get_registry(()), DEFAULT_MODEL, rng)
    past = conditioning.like_the_real_data(found.past, observe(stock)[0])
    # These stocks come with no lengths, so they are given some for the years of their index.
    lengths = np.where(np.isnan(past.indices[past.main_index]), np.nan, found.past.mean_length)
    traits = {"linf": found.past.traits["linf"]}
    return found, replace(past, lc=found.past.lc, mean_length=lengths, traits=traits)


def _futures(found, past, rule, stock, refits):
    """A rule's future by its title. One that fits once is also tried with a drifting index."""
    run = partial(close_loop, past=past, interim_catch=past.recent_catch)
    if not rule.needs_fit:
        return {f"`{rule.name}`": run(found, rule)}
    method = calibrated_for(stock, "real").model_copy(update={"draws": DRAWS})
    refitted, first = Refitted(rule=rule, method=method, real=stock), []

    def decision(observed):
        first[:] = first or [refitted.decision(observed)]
        return first[0]

    futures = {
        STEADY: run(found, rule, first_decision=decision),
        DRIFTING: run(Drifting(found), rule, first_decision=decision),
    }
    return futures | {REFITTED: run(found, refitted)} if refits else futures


def scores_of(stock, names, replicates=REPLICATES, refits=True):
    found, past = simulated(stock, replicates)
    rows = []
    for name in [*names, NoFishing()]:
        rule = get_registry(()).create(Rule, name)
        for title, future in _futures(found, past, rule, stock, refits).items():
            rows.append({"stock": stock.name, "rule": title, **fitted_scores(found, future)})
    table = pd.DataFrame(rows)
    table["acceptable"] = table["risk_half_bmsy"] <= rows[-1]["risk_half_bmsy"] + ACCEPTABLE_RISK
    return table.assign(depleted=truth("real")["b_bmsy"][stock.name] < DEPLETED)


def summary(scores):
    rows = []
    for rule, own in scores.groupby("rule", sort=False):
        depleted, others = own[own["depleted"]], own[~own["depleted"]]
        rows.append(
            {
                "Rule": rule,
                "Risk, depleted stocks": f"{depleted['risk_half_bmsy'].mean():.1%}",
                "Risk, the others": f"{others['risk_half_bmsy'].mean():.1%}",
                "Collapsed": f"{own['share_collapsed'].mean():.1%}",
                "Stocks with an acceptable risk": int(own["acceptable"].sum()),
                "Catch/MSY, depleted stocks": f"{depleted['catch_msy'].mean():.2f}",
                "Catch/MSY, the others": f"{others['catch_msy'].mean():.2f}",
            }
        )
    return rows


def table():
    return summary(pd.concat([scores_of(one, ["precautionary", *SIMPLE]) for one in chosen(1)]))
