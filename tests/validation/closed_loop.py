"""The default rule in the closed loop, with `calibrated` refitted, beside the simple rules."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import msykit
from msykit._advice import conditioning
from msykit._advice.applying import advice_for
from msykit._advice.baselines import NoFishing
from msykit._advice.loop import close_loop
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
        advice = np.full(len(observed.catch), np.nan)
        index = observed.indices[observed.main_index]
        for place, (catch, values) in enumerate(zip(observed.catch, index, strict=True)):
            stock = msykit.Stock(
                self.real.name,
                catch,
                years=observed.years,
                index=values,
                resilience=self.real.info.resilience,
            )
            fit = msykit.assess(stock, self.method)
            advice[place] = advice_for(stock, fit, [self.rule], get_registry(()), None)[0].catch
        return {"advice": advice}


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


def scores_of(stock, names, replicates=REPLICATES):
    found, past = simulated(stock, replicates)
    rows = []
    for name in [*names, NoFishing()]:
        rule = own = get_registry(()).create(Rule, name)
        if rule.needs_fit:
            method = calibrated_for(stock, "real").model_copy(update={"draws": DRAWS})
            rule = Refitted(rule=own, method=method, real=stock)
        scores = fitted_scores(found, close_loop(found, rule, past, past.recent_catch))
        rows.append({"stock": stock.name, "rule": own.name, **scores})
    table = pd.DataFrame(rows)
    table["acceptable"] = table["risk_half_bmsy"] <= rows[-1]["risk_half_bmsy"] + ACCEPTABLE_RISK
    return table.assign(depleted=truth("real")["b_bmsy"][stock.name] < DEPLETED)


def summary(scores):
    rows = []
    for rule, own in scores.groupby("rule", sort=False):
        depleted, others = own[own["depleted"]], own[~own["depleted"]]
        rows.append(
            {
                "Rule": f"`{rule}`",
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
    return summary(pd.concat([scores_of(one, ["precautionary", *SIMPLE]) for one in chosen()]))
