"""The papers' own evaluations, repeated."""

import numpy as np
import pandas as pd

import msykit
import msykit_lifehistory
from msykit._core.info import RESILIENCE
from msykit._core.simulate import HISTORIES
from msykit_plugins.amsy.estimator import Amsy
from tests import shared_data
from tests.validation.fits import fit_all, holds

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
            "Quantity": name,
            "Limits hold BSM's": f"{held:.1f}%",
            "Published": f"{AMSY_AGAINST_BSM[name][1]}%",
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
    rows = {name: {"Quantity": name} for name in _AMSY_ERRORS}
    for name, published in _AMSY_ERRORS.items():
        rows[name]["Published"] = "{:.2f} / {:.2f}".format(*published)
    for title, (stocks, truth) in (
        ("Authors' stocks", _published_truth()),
        ("Our simulator", _own_truth()),
    ):
        classes = np.where(truth["start"] > 0.45, "more than half", "small")
        stocks = [stock.replace(start=str(c)) for stock, c in zip(stocks, classes, strict=True)]
        runs = [fit_all(stocks, "amsy", -1, no_filters=off) for off in (Amsy.default_filters, ())]
        for name, row in rows.items():
            row[title] = " / ".join(
                f"{(run[name] / truth[name] - 1).abs().median():.2f}" for run in runs
            )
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
    rows = []
    for method, fits in runs.items():
        row, published = {"Method": method}, _HELD_IN_2017.get(method, {})
        for name, title in titles.items():
            held = str(holds(fits, name, truth[name]).sum()) if f"{name}_low" in fits else ""
            row[title] = held + (f" ({published[name]})" if name in published else "")
        rows.append(row)
    script = {title: _HELD_BY_THE_SCRIPT.get(name, "") for name, title in titles.items()}
    return [rows[0], {"Method": "The CMSY script, on these files", **script}, *rows[1:]]


def proxy_table():
    result = msykit_lifehistory.screen(shared_data.RAM, shared_data.RAM, draws=100)
    stocks, roc = result._reference.stocks, result.roc
    among_best = ("r", "rc", "l50_linf", "k")
    return [
        {
            "Proxy": row.proxy,
            "Stocks": row.n,
            "ROC area (95% interval)": f"{row.auc:.3f} ({row.auc_low:.2f} to {row.auc_high:.2f})",
            "Over the six scenarios": "{:.3f} to {:.3f}".format(
                *roc.loc[roc["proxy"] == row.proxy, "auc"].agg(["min", "max"])
            ),
            "Correlation with HMSY": f"{stocks[row.proxy].corr(stocks['hmsy']):.2f}",
            "The paper": ", ".join(
                ["among the best"] * (row.proxy in among_best)
                + ["correlation 0.46"] * (row.proxy == "k")
            ),
        }
        for row in roc[roc["scenario"] == "base"].sort_values("auc", ascending=False).itertuples()
    ]
