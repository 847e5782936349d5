"""Agreement with the authors' R programs."""

import numpy as np

from tests import shared_data
from tests.validation.fits import TITLES, fit_all

# The largest median and 90th percentile of |ln(ours / reference)|, as the reference states them.
TOLERANCES = {
    "cmsy": {"r": (0.04, 0.12), "k": (0.04, 0.12), "msy": (0.02, 0.06), "b_bmsy": (0.07, 0.30)},
    "catch-msy": {"r": (0.02, 0.06), "k": (0.02, 0.06), "msy": (0.01, 0.03)},
    "bsm": {"r": (0.02, 0.06), "k": (0.02, 0.06), "msy": (0.01, 0.04), "b_bmsy": (0.03, 0.10)},
    "amsy": {
        **dict.fromkeys(("r", "kq", "msyq", "b_bmsy"), (0.02, 0.05)),
        "f_fmsy": (0.03, 0.08),
    },
}


def reference_stocks(method):
    sim = shared_data.TRUE_BIOMASS if method == "bsm" else {}
    return [
        shared_data.stocks(row.set, **(sim if row.set == "sim" else {}))[row.stock]
        for row in shared_data.reference(method).itertuples()
    ]


def compare(method, jobs=1, every=1):
    """The two quantiles for each quantity, how many stocks the reference solved, and we did not."""
    options = {"no_filters": "mid-depletion"} if method == "catch-msy" else {}
    ours, theirs = (
        fit_all(reference_stocks(method)[::every], method, jobs, **options),
        shared_data.reference(method)[::every].reset_index(),
    )
    sizes = {
        name: np.log(ours[name] / theirs[name]).abs().quantile([0.5, 0.9]).tolist()
        for name in TOLERANCES[method]
    }
    solved = theirs["r"].notna()
    return sizes, int(solved.sum()), int((solved & ours["r"].isna()).sum())


def difference_rows(counts, sizes, tolerances):
    """A row for each quantity of a method. The `counts` stand only on the first."""
    rows = []
    for name, (median, upper) in sizes.items():
        rows.append(
            {
                **counts,
                "Quantity": TITLES[name],
                "Median difference": f"{median:.3f}",
                "Median allowed": f"{tolerances[name][0]:.2f}",
                "90th percentile": f"{upper:.3f}",
                "90th percentile allowed": f"{tolerances[name][1]:.2f}",
            }
        )
        counts = dict.fromkeys(counts, "")
    return rows


def table():
    rows = []
    for method, tolerances in TOLERANCES.items():
        sizes, solved, failed = compare(method, jobs=-1)
        counts = {"Method": method, "Stocks": solved, "msykit fails on": failed}
        rows += difference_rows(counts, sizes, tolerances)
    return rows


def convergence(every=1, jobs=1):
    """BSM on the real stocks that have an index."""
    stocks = [s for name in ("eu", "med") for s in shared_data.stocks(name).values() if s.indices]
    fits = fit_all(stocks[::every], "bsm", jobs)
    mixed = (fits["ess"] >= 1000) & (fits["rhat"] <= 1.01)
    return fits.assign(mixed=mixed, converged=~fits["message"].str.contains("did not converge"))


def convergence_table():
    fits = convergence(jobs=-1)
    return [
        {
            "Stocks with an index": len(fits),
            "ESS and R-hat met": int(fits["mixed"].sum()),
            "Intervals steady too": int(fits["converged"].sum()),
            "Median ESS": f"{fits['ess'].median():,.0f}",
            "Largest R-hat": f"{fits['rhat'].max():.4f}",
            "Warned of divergences": int(fits["message"].str.contains("diverged").sum()),
        }
    ]
