"""Whether the level of a swept-area survey would improve `calibrated`, on held-out species.

Its draws are weighed by a lognormal prior for catchability, whose centre and spread are chosen on
the other species. The control shifts every estimate by those species' mean error, with no survey.
"""

from itertools import product

import numpy as np
import pandas as pd

import msykit
from tests.shared_data import DATA
from tests.validation.assessed import calibrated_for, stocks, truth
from tests.validation.real_stocks import CLIP, CONSTANT

_DRAWS = 20_000
_PRIORS = list(product(np.arange(-2, 1.1, 0.25), (0.3, 0.5, 0.75, 1, 1.5, 2, 3)))


def _draws():
    """For each stock with such a survey, the logs of its catchability and of B/Bmsy, by draw."""
    indices = pd.read_csv(DATA / "surveyed/index.csv").query("swept_area_t == True")
    surveys = indices.groupby("stock")["name"].first()
    for stock in stocks("real"):
        if stock.name not in surveys:
            continue
        names = [index.name for index in stock.indices]
        place = names.index(surveys[stock.name]) if len(names) > 1 else 0
        draws = msykit.assess(stock, calibrated_for(stock, "real"), draws=_DRAWS).draws
        yield stock.name, np.log([draws[f"q_{place + 1}"].values[0], draws["b_bmsy"].values[0]])


def _weighed(log_q, log_status, centre, sd):
    """The median and limits of ln B/Bmsy under a prior, and then that prior's log likelihood."""
    weights = np.exp(-(((log_q - centre) / sd) ** 2) / 2) / sd + 1e-300
    levels = np.quantile(log_status, [0.5, 0.025, 0.975], weights=weights, method="inverted_cdf")
    return [*levels, np.log(weights.mean())]


def table():
    draws = dict(_draws())
    about = truth("real").loc[list(draws)]
    true, species = np.log(about["b_bmsy"].to_numpy()), about["species"].to_numpy()
    plain = np.array([np.quantile(status, [0.5, 0.025, 0.975]) for _, status in draws.values()])
    # By prior, stock and result.
    tried = np.array([[_weighed(*one, *prior) for one in draws.values()] for prior in _PRIORS])
    others = species[:, None] != species

    def with_best(losses):
        return tried[np.argmin(losses @ others, axis=0), np.arange(len(true)), :3]

    def errors(estimates):
        return np.abs(np.clip(estimates, *np.log(CLIP)) - np.clip(true, *np.log(CLIP)))

    shifts = (true - plain[:, 0]) @ others / others.sum(axis=0)
    ways = {
        "Not used": plain,
        "Not used, and the others' mean error taken off": plain + shifts[:, None],
        "Used, with the most likely prior for q": with_best(-tried[..., 3]),
        "Used, with the prior for q of least error": with_best(np.abs(tried[..., 0] - true)),
    }
    scale = errors(np.log(CONSTANT)).mean()
    for words, found in ways.items():
        gains = (errors(plain[:, 0]) - errors(found[:, 0])) / scale
        holds = (found[:, 1] < true) & (true < found[:, 2])
        yield {
            "The survey's level": words,
            "Error": f"{errors(found[:, 0]).mean() / scale:.2f}",
            "Gain": f"{gains.mean():.2f} ± {gains.std() / np.sqrt(len(gains)):.2f}",
            "Intervals that hold": f"{holds.sum()} of {len(true)}",
        }
