"""Many fits, as one table."""

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import msykit
from msykit._storage.tables import summary_row

TITLES = {
    "r": "r",
    "k": "k",
    "kq": "kq",
    "msy": "MSY",
    "msyq": "MSYq",
    "b_bmsy": "B/Bmsy",
    "f_fmsy": "F/Fmsy",
}


def fit_row(stock, method, options):
    try:
        fit = msykit.assess(stock, method, **options)
    except msykit.MsykitError:
        return {"stock": stock.name, "status": "failed"}
    return row_of(fit)


def row_of(fit):
    """A fit's row of the summary, with its quartiles, its doubts and the default rule's advice."""
    row = summary_row(fit)
    for name in {"b_bmsy", "f_fmsy", "msy"} & fit.draws.keys():
        row[f"{name}_25"], row[f"{name}_75"] = np.quantile(fit.draws[name], [0.25, 0.75])
    if "q_1" in fit.draws:
        row["q_low"], row["q_high"] = fit.draws["q_1"].quantile([0.025, 0.975]).values
    row["doubts"] = [doubt.code for doubt in fit._doubts if doubt.text in fit.warnings]
    row["advice"] = msykit.advise(fit).tables["advice"]["catch"][0]
    return row


def fit_all(stocks, method, jobs=1, **options):
    """A row of the summary for each stock, in their order."""
    return pd.DataFrame(
        Parallel(jobs)(delayed(fit_row)(stock, method, options) for stock in stocks)
    )


def holds(fits, name, truth):
    """Whether each fit's limits hold the truth. A failed fit does not."""
    return (fits[f"{name}_low"] <= truth) & (truth <= fits[f"{name}_high"])
