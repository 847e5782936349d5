"""JABBA and CMSY++ against their authors' programs."""

import json

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import msykit
from tests import jags
from tests.shared_data import DATA, reference
from tests.validation.agreement import difference_rows
from tests.validation.fits import TITLES, fit_all

JABBA = DATA / "jabba"
CONFIGS = (
    *("bet_schaefer", "bet_pella_m", "bet_schaefer_options", "bet_catchonly_bbmsy"),
    *("swos_pella", "whm_pella_beta"),
)
# The largest median and 90th percentile of |ln(ours / reference)|, as the reference states them.
_PLUS = {"r": (0.05, 0.20), "k": (0.05, 0.20), "msy": (0.03, 0.08), "b_bmsy": (0.06, 0.20)}
TOLERANCES = {
    "jabba": {
        **dict.fromkeys(("r", "k"), (0.03, 0.08)),
        "msy": (0.01, 0.03),
        **dict.fromkeys(("b_bmsy", "f_fmsy"), (0.03, 0.10)),
    },
    "cmsy-plus": _PLUS,
    "bsm-plus": _PLUS,
}


def jabba_case(config):
    """A configuration's stock, its settings, and what JABBA derived from them."""
    folder = JABBA / config
    files = {name: path for name in ("index", "se") if (path := folder / f"{name}.csv").exists()}
    arguments = json.loads((folder / "settings.json").read_text())
    derived = arguments.pop("derived")
    settings = {name.lower().replace(".", "_"): value for name, value in arguments.items()}
    return msykit.read_stocks(folder / "catch.csv", **files)["catch"], settings, derived


def plus_stocks():
    return list(
        msykit.read_stocks(DATA / "cmsy-plus/catch.csv", DATA / "cmsy-plus/id.csv").values()
    )


def plus_reference(method):
    rows = reference("cmsy-plus")
    rows = rows[rows["fit"] == ("index" if method == "bsm-plus" else "catch-only")]
    return rows.set_index("stock").loc[[stock.name for stock in plus_stocks()]]


def _with_the_nets_ranges(stock, row):
    """msykit has no neural net, so the script's choices are given as the user's."""
    stems = {"start": "first", "mid": "int", "end": "last"}
    ranges = {name: (row[f"{x}_bk_lo"], min(row[f"{x}_bk_hi"], 1)) for name, x in stems.items()}
    return stock.replace(mid_year=row["int_year"], **ranges) if row["net_used"] else stock


def _jabba_row(config):
    stock, settings, _ = jabba_case(config)
    return fit_all([stock], "jabba", **settings).iloc[0]


def both(method, jobs=1):
    """Our summary rows, and the reference's estimates under the same names."""
    if method == "jabba":
        ours = pd.DataFrame(Parallel(jobs)(map(delayed(_jabba_row), CONFIGS)), index=CONFIGS)
        theirs = reference(method).pivot(index="config", columns="quantity", values="median")
        names = {"K": "k", "MSY": "msy", "B_Bmsy_last": "b_bmsy", "F_Fmsy_last": "f_fmsy"}
        return ours.assign(r=ours["jabba_r"]), theirs.rename(columns=names)
    theirs = plus_reference(method)
    theirs = theirs.assign(k=1000 * theirs["k"], msy=1000 * theirs["MSY"], b_bmsy=theirs["B_Bmsy"])
    stocks = [_with_the_nets_ranges(stock, theirs.loc[stock.name]) for stock in plus_stocks()]
    return fit_all(stocks, method, jobs).set_index("stock"), theirs


def compare(method, jobs=1):
    """The two quantiles for each quantity, and our rows."""
    ours, theirs = both(method, jobs)
    sizes = {
        name: np.log(ours[name].astype(float) / theirs[name]).abs().quantile([0.5, 0.9]).tolist()
        for name in TOLERANCES[method]
    }
    return sizes, ours


def table():
    rows = []
    for method, tolerances in TOLERANCES.items():
        sizes, ours = compare(method, jobs=-1)
        converged = ~ours["message"].str.contains("did not converge")
        counts = {"Method": method, "Fits": len(ours), "Converged": int(converged.sum())}
        rows += difference_rows(counts, sizes, tolerances)
    return rows


def _error_of_median(draws):
    return 1.25 * np.log(draws).std() / jags.ess(draws) ** 0.5


def poorly_mixed_table():
    """The configuration whose reference mixed worst, beside a long run of its model in JAGS."""
    stock, settings, _ = jabba_case("bet_schaefer")
    published = reference("jabba").set_index(["config", "quantity"])["median"]["bet_schaefer"]
    fit, (draws, _) = (
        msykit.assess(stock, "jabba", **settings),
        jags.sample_jabba(stock, settings, kept=200_000),
    )
    names = {"r": "r", "k": "K", "msy": "MSY", "b_bmsy": "B_Bmsy_last"}
    return [
        {
            "Quantity": TITLES[name],
            "Reference ÷ msykit": f"{published[theirs] / fit.estimates[name][0]:.3f}",
            "Long JAGS run ÷ msykit": f"{np.median(draws[name]) / fit.estimates[name][0]:.3f}",
            "Its standard error": f"{_error_of_median(draws[name]):.3f}",
        }
        for name, theirs in names.items()
    ]
