"""The papers' own evaluations, repeated."""

import numpy as np
import pandas as pd

import msykit
import msykit_lifehistory
from msykit._core.inputs.info import RESILIENCE
from msykit._core.inputs.simulate import HISTORIES
from msykit_plugins.amsy.estimator import Amsy
from tests import shared_data
from tests.validation.fits import TITLES, fit_all, holds

# Froese et al. (2020): the share inside AMSY's limits, and the median ratio to BSM.
AMSY_AGAINST_BSM = {
    "r": ("r.BSM", 91.4, 0.92),
    "b_bmsy": ("B_Bmsy", 87.1, 0.99),
    "f_fmsy": ("F_Fmsy", 87.9, 1.16),
}
# Its Table 3: median absolute relative error without and with filters.
_AMSY_ERRORS = {
    "r": (0.28, 0.07),
    "kq": (0.09, 0.10),
    "f_fmsy": (0.45, 0.20),
    "b_bmsy": (0.08, 0.10),
}
# Froese et al. (2017), Tables 4 and 8: stocks of 24 whose limits hold the truth.
_HELD_IN_2017 = {
    "CMSY": {"r": 18, "k": 20, "msy": 23, "b_bmsy": 22},
    "BSM, biomass": {"r": 19, "k": 20, "msy": 18},
    "BSM, CPUE": {"r": 12, "k": 13, "msy": 21, "q": 8},
}
_HELD_BY_THE_SCRIPT = {"r": 23, "k": 21, "msy": 18, "b_bmsy": 12}
_PAPER_R = dict(zip(RESILIENCE, (0.06, 0.25, 0.5, 1.0), strict=True))


def amsy_against_bsm(jobs=1):
    """For each quantity: the percentage of stocks whose limits hold BSM's, and the median ratio."""
    stocks = list(shared_data.stocks("amsy").values())
    fits, found = fit_all(stocks, "amsy", jobs), {}
    for name, (column, *_) in AMSY_AGAINST_BSM.items():
        published = np.array([stock.trait(column) for stock in stocks])
        found[name] = 100 * holds(fits, name, published).mean(), (fits[name] / published).median()
    return found


def amsy_against_bsm_table():
    return [
        {
            "Quantity": TITLES[name],
            "Coverage of BSM's estimate": f"{held:.1f}%",
            "Published coverage": f"{AMSY_AGAINST_BSM[name][1]}%",
            "Median ratio": f"{ratio:.2f}",
            "Published ratio": AMSY_AGAINST_BSM[name][2],
        }
        for name, (held, ratio) in amsy_against_bsm(jobs=-1).items()
    ]


def _published_truth():
    """The authors' 24 simulated stocks, and what is true of them."""
    stocks, rows = list(shared_data.stocks("sim").values()), []
    for stock in stocks:
        biomass = (
            shared_data.stocks("sim", **shared_data.TRUE_BIOMASS)[stock.name].indices[0].values
        )
        r, k = stock.trait("true.r"), stock.trait("true.k")
        q = np.exp(np.log(stock.indices[0].values / biomass).mean())
        row = {"r": r, "k": k, "msy": r * k / 4, "q": q, "kq": k * q, "b_bmsy": 2 * biomass[-1] / k}
        rows.append(
            row | {"f_fmsy": stock.catch[-2] / biomass[-2] / (r / 2), "start": biomass[0] / k}
        )
    return stocks, pd.DataFrame(rows)


def _own_truth():
    """Ten sets of 24 stocks of the same design, from our simulator."""
    design = [(c, h) for _ in range(10) for c in RESILIENCE for h in HISTORIES]
    made = [
        msykit.simulate(
            resilience=c, history=h, r=_PAPER_R[c], years=50, depletion_priors=False, seed=seed
        )
        for seed, (c, h) in enumerate(design)
    ]
    rows = [
        {
            "r": one.r,
            "kq": one.k * one.q,
            "b_bmsy": 2 * one.depletion[-1],
            "start": one.depletion[0],
        }
        | {"f_fmsy": one.stock.catch[-2] / (one.depletion[-2] * one.k) / (one.r / 2)}
        for one in made
    ]
    return [one.stock for one in made], pd.DataFrame(rows)


def amsy_error_table():
    filters_off = {"Off": Amsy.default_filters, "On": ()}
    rows = {}
    for name, published in _AMSY_ERRORS.items():
        for state, error in zip(filters_off, published, strict=True):
            row = {"Quantity": TITLES[name], "Filters": state, "Published": f"{error:.2f}"}
            rows[name, state] = row
    sets = {"Authors' stocks": _published_truth(), "msykit's simulator": _own_truth()}
    for title, (stocks, truth) in sets.items():
        classes = np.where(truth["start"] > 0.45, "more than half", "small")
        stocks = [stock.replace(start=str(c)) for stock, c in zip(stocks, classes, strict=True)]
        for state, off in filters_off.items():
            fits = fit_all(stocks, "amsy", -1, no_filters=off)
            for name in _AMSY_ERRORS:
                rows[name, state][title] = f"{(fits[name] / truth[name] - 1).abs().median():.2f}"
    return list(rows.values())


def coverage_table():
    stocks, truth = _published_truth()
    with_biomass = shared_data.stocks("sim", **shared_data.TRUE_BIOMASS).values()
    runs = {
        "CMSY": fit_all(stocks, "cmsy", -1),
        "BSM, biomass": fit_all(with_biomass, "bsm", -1),
        "BSM, CPUE": fit_all(stocks, "bsm", -1),
        "BSM, CPUE, `bsm-wide`": fit_all(stocks, "bsm", -1, priors="bsm-wide"),
    }
    titles = {"r": "r", "k": "k", "msy": "MSY", "b_bmsy": "Final B/k", "q": "q"}

    def row(method, source, counts):
        cells = {title: counts.get(name, "") for name, title in titles.items()}
        return {"Method": method, "Result of": source, **cells}

    rows = []
    for method, fits in runs.items():
        with_intervals = [name for name in titles if f"{name}_low" in fits]
        counts = {name: holds(fits, name, truth[name]).sum() for name in with_intervals}
        rows.append(row(method, "msykit", counts))
        if method == "CMSY":
            rows.append(row("", "The script, on these files", _HELD_BY_THE_SCRIPT))
        if method in _HELD_IN_2017:
            rows.append(row("", "The paper", _HELD_IN_2017[method]))
    return rows


def proxy_table():
    result = msykit_lifehistory.screen(shared_data.RAM, shared_data.RAM, draws=100)
    stocks, roc = result._reference.stocks, result.roc
    in_the_paper = dict.fromkeys(("r", "rc", "l50_linf"), "Among the best")
    in_the_paper["k"] = "Among the best, with a correlation of 0.46"
    rows = []
    for row in roc[roc["scenario"] == "base"].sort_values("auc", ascending=False).itertuples():
        in_scenarios = roc.loc[roc["proxy"] == row.proxy, "auc"]
        rows.append(
            {
                "Proxy": f"`{row.proxy}`",
                "Stocks": row.n,
                "ROC area": f"{row.auc:.2f}",
                "Its 95% interval": f"{row.auc_low:.2f} to {row.auc_high:.2f}",
                "Range in six scenarios": f"{in_scenarios.min():.2f} to {in_scenarios.max():.2f}",
                "Correlation with HMSY": f"{stocks[row.proxy].corr(stocks['hmsy']):.2f}",
                "In the paper": in_the_paper.get(row.proxy, ""),
            }
        )
    return rows
