"""Every catch-using method on fully assessed stocks, against the assessments.

To score a method of your own, installed or in a file:

    python -m tests.validation.real_stocks METHOD [PLUGIN.py]...
"""

import json
import runpy
import sys
from functools import cache

import numpy as np
import pandas as pd

import msykit
from msykit.plugin import Estimator
from msykit_plugins.calibrated.estimator import Calibrated
from tests.doc_tables import markdown
from tests.shared_data import ABSENT, DATA, ROOT
from tests.validation.fits import fit_all, fit_row

ASSESSED = DATA / "assessed"
RECORD = ROOT / "plugins/msykit_plugins/shared/record.json"
CASES = {"none": "None", "20": "20 years", "full": "Every year", "real": "Real"}
CONSTANT, CLIP, FOLDS = 1.11, (0.03, 6), 5
_WITH_INDEX = ("20", "full", "real")
# A sixth of the samplers' usual budget. Their own error is then still far below that scored here.
_BRIEF = {"budget": 500}
# Each row of the table: its method, options, and the cases in which its answer differs.
RUNS = {
    "calibrated": ("calibrated", {}, CASES),
    "catch-msy": ("catch-msy", {}, ("none",)),
    "cmsy": ("cmsy", {}, ("none",)),
    "cmsy-plus": ("cmsy-plus", _BRIEF, ("none",)),
    "bsm": ("bsm", _BRIEF, _WITH_INDEX),
    "bsm with bsm-wide": ("bsm", _BRIEF | {"priors": "bsm-wide"}, _WITH_INDEX),
    "bsm-plus": ("bsm-plus", _BRIEF, _WITH_INDEX),
    "jabba": ("jabba", _BRIEF, CASES),
}
_QUANTITIES = {"b_bmsy": "B/Bmsy", "f_fmsy": "F/Fmsy", "msy": "MSY"}


@cache
def truth():
    stocks = pd.read_csv(ASSESSED / "stocks.csv", index_col="stock")
    return stocks.join(pd.read_csv(ASSESSED / "truth.csv", index_col="stock"))


@cache
def stocks(case):
    index = {} if case == "none" else {"index": ASSESSED / f"index_{case}.csv"}
    found = msykit.read_stocks(ASSESSED / "catch.csv", ASSESSED / "stocks.csv", **index)
    return [stock for stock in found.values() if case == "none" or stock.indices]


def script():
    return runpy.run_path(str(ROOT / "plugins/scripts/fit_calibrated.py"))


@cache
def lessons():
    return script()["lessons"](ASSESSED)


def _taught(correction):
    class HeldOut(Calibrated):
        def _correction(self):
            return correction

    return HeldOut()


@cache
def held_out(seed=1):
    """For each stock, a `calibrated` that has learnt nothing from its species."""
    training, species = script(), truth()["species"]
    folds = pd.Series(training["species_folds"](species, FOLDS, seed), species.index)
    fold_of_lesson = folds[lessons()["about"]["stock"]].to_numpy()
    methods = [_taught(training["learn"](lessons()[fold_of_lesson != n])) for n in range(FOLDS)]
    return {stock: methods[fold] for stock, fold in folds.items()}


def fits_of(method, some_stocks, jobs=1, **options):
    """A row for each stock. `calibrated` is always scored on species that it has not seen."""
    if method == "calibrated":
        rows = [fit_row(stock, held_out()[stock.name], options) for stock in some_stocks]
        return pd.DataFrame(rows).set_index("stock")
    return fit_all(some_stocks, method, jobs, **options).set_index("stock")


def _constant(name):
    """The answer that ignores a stock's status: for MSY, a fixed share of its peak catch."""
    if name != "msy":
        return pd.Series(CONSTANT if name == "b_bmsy" else truth()[name].median(), truth().index)
    peaks = pd.Series({one.name: np.sort(one.catch)[-5:].mean() for one in stocks("none")})
    return peaks * (truth()["msy"] / peaks).median()


def scores(fits, name):
    """How one quantity's estimates and limits compare with the assessments that have it."""
    if name not in fits:
        return {}
    true = truth()[name].reindex(fits.index)
    fits = fits[true.notna() & fits[name].notna()]
    true, constant = true[fits.index], _constant(name)[fits.index]
    clip = (0, np.inf) if name == "msy" else CLIP

    def error(estimates):
        return np.log(estimates.clip(*clip) / true.clip(*clip)).abs().mean()

    def held(low, high):
        return true.between(fits.get(f"{name}_{low}", np.nan), fits.get(f"{name}_{high}", np.nan))

    return {
        "stocks": len(fits),
        "error": error(fits[name]) / error(constant),
        "side": ((fits[name] < 1) == (true < 1)).mean(),
        "constant_side": ((constant < 1) == (true < 1)).mean(),
        "held": held("low", "high").mean(),
        "held_50": held("25", "75").mean(),
        "width": (fits[f"{name}_high"] / fits[f"{name}_low"]).median(),
    }


def reliability(fits):
    """In each third of the range of p_overfished: stocks, mean probability, share overfished."""
    table = fits[["p_overfished"]].assign(overfished=truth()["b_bmsy"] < 1)
    thirds = table.groupby(np.minimum(table["p_overfished"] * 3 // 1, 2))
    return thirds.mean().assign(stocks=thirds.size())


def with_ranges(case):
    """The stocks, each with a range of B/Bmsy 0.8 wide that holds the truth at a random place.

    Stocks above twice Bmsy are left out, since no range of B/k can hold them.
    """
    rng, ranged = np.random.default_rng(1), []
    for stock in stocks(case):
        true = truth()["b_bmsy"][stock.name]
        low = true - 0.8 * rng.random()
        if true < 2:
            ranged.append(stock.replace(end=(max(low, 0) / 2, min(low + 0.8, 2) / 2)))
    return ranged


def _line(title, case, fits):
    line = {"Method": title, "Index": CASES[case], "Fits": int((fits["status"] != "failed").sum())}
    for name, heading in _QUANTITIES.items():
        found = scores(fits, name)
        text = "{error:.2f} / {held:.0%} / {held_50:.0%} / {width:.1f}"
        line[heading] = text.format(**found) if found else ""
        if name == "b_bmsy":
            line["Right side of Bmsy"] = f"{found['side']:.0%}" if found else ""
    return line


def _constant_line():
    side = ((truth()["b_bmsy"] < 1) == (CONSTANT < 1)).mean()
    line = {"Method": "The constant", "Index": "", "Fits": len(truth())}
    return line | {"B/Bmsy": "1", "Right side of Bmsy": f"{side:.0%}", "F/Fmsy": "1", "MSY": "1"}


@cache
def run(title, case):
    method, options, _ = RUNS[title]
    return fits_of(method, stocks(case), -1, **options)


def table():
    """The table's rows. It also writes each method's record, which its caveat quotes."""
    rows, records = [_constant_line()], {}
    for title, (_, _, cases) in RUNS.items():
        for case in cases:
            rows.append(_line(title, case, run(title, case)))
            found = scores(run(title, case), "b_bmsy")
            if case != "real":
                kept = {name: round(found[name], 2) for name in ("stocks", "held", "error")}
                records.setdefault(title, {})[case] = kept
    lines = (f" {json.dumps(title)}: {json.dumps(one)}" for title, one in records.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    return rows


def calibrated_table():
    """Whether p_overfished is reliable, and what a right range adds. It also draws the picture."""
    _draw(ROOT / "docs/real-stocks.png")
    rows = []
    for case in ("none", "20", "full"):
        fits, ranged = run("calibrated", case), fits_of("calibrated", with_ranges(case))
        thirds = reliability(fits).itertuples(index=False)
        text = "{error:.2f} / {held:.0%} / {width:.1f}"
        rows.append(
            {
                "Index": CASES[case],
                "Mean p_overfished → share overfished (stocks)": ", ".join(
                    f"{p:.2f} → {share:.2f} ({count})" for p, share, count in thirds
                ),
                "With no range": text.format(**scores(fits.loc[ranged.index], "b_bmsy")),
                "With a right range": text.format(**scores(ranged, "b_bmsy")),
            }
        )
    return rows


def _draw(path):
    from matplotlib.figure import Figure

    panels = [("cmsy", "none"), ("bsm", "full"), ("calibrated", "none"), ("calibrated", "full")]
    figure = Figure((11, 3.3), layout="constrained")
    for axes, (title, case) in zip(figure.subplots(1, 4, sharey=True), panels, strict=True):
        fits = run(title, case).dropna(subset="b_bmsy")
        true = truth()["b_bmsy"][fits.index]
        held = true.between(fits["b_bmsy_low"], fits["b_bmsy_high"])
        x, y = true.clip(*CLIP), fits["b_bmsy"].clip(*CLIP)
        axes.plot(CLIP, CLIP, color="#999999", lw=0.8)
        axes.plot(x[held], y[held], "o", color="#0072B2", ms=3, alpha=0.7)
        axes.plot(x[~held], y[~held], "x", color="#D55E00", ms=3.5)
        axes.set(xscale="log", yscale="log", xlabel="B/Bmsy by the full assessment")
        data = "catch alone" if case == "none" else "index for every year"
        axes.set_title(f"{title}, {data}\n{held.mean():.0%} of limits hold", size=10)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks([0.1, 0.3, 1, 3], ["0.1", "0.3", "1", "3"])
    figure.axes[0].set_ylabel("B/Bmsy by the method")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not ASSESSED.is_dir():
        raise SystemExit(__doc__ if len(sys.argv) < 2 else ABSENT)
    name, *plugins = sys.argv[1:]
    msykit.Pipeline(methods=name, plugins=plugins)._load_plugins()[1].lookup(Estimator, name)
    lines = [_line(name, x, fits_of(name, stocks(x), -1, plugins=plugins)) for x in CASES]
    print(markdown([_constant_line(), *lines]))
