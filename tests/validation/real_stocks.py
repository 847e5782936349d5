"""Every catch-using method on fully assessed stocks, against the assessments.

To score a method of your own, installed or in a file:

    python -m tests.validation.real_stocks METHOD [PLUGIN.py]...
"""

import json
import sys

import numpy as np
import pandas as pd

import msykit
from msykit.plugin import Estimator
from tests.doc_tables import markdown
from tests.shared_data import ABSENT, DATA, ROOT
from tests.validation.assessed import CASES, MADE_UP, RUNS, SURVEYED, fits_of, run, stocks, truth

RECORD = ROOT / "plugins/msykit_plugins/shared/record.json"
CONSTANT, CLIP, DEPLETED = 1.11, (0.03, 6), 0.5
_STATUSES = {"Under 0.5": (0, DEPLETED), "0.5 to 1": (DEPLETED, 1), "Over 1": (1, np.inf)}
# Each column of the tables of scores: its quantity, its score, and how that is written.
_COLUMNS = {
    "B/Bmsy: error": ("b_bmsy", "error", ".2f"),
    "B/Bmsy: coverage": ("b_bmsy", "held", ".0%"),
    "B/Bmsy: 50% coverage": ("b_bmsy", "held_50", ".0%"),
    "B/Bmsy: width": ("b_bmsy", "width", ".1f"),
    "Right side of Bmsy": ("b_bmsy", "side", ".0%"),
    "F/Fmsy: error": ("f_fmsy", "error", ".2f"),
    "F/Fmsy: coverage": ("f_fmsy", "held", ".0%"),
    "F/Fmsy: bias": ("f_fmsy", "bias", "+.0%"),
    "MSY: error": ("msy", "error", ".2f"),
    "MSY: coverage": ("msy", "held", ".0%"),
}


def _constant(name, case):
    """The answer that ignores a stock's status: for MSY, a fixed share of its peak catch."""
    true = truth(case)[name]
    if name != "msy":
        return pd.Series(CONSTANT if name == "b_bmsy" else true.median(), true.index)
    peaks = pd.Series({one.name: np.sort(one.catch)[-5:].mean() for one in stocks(case)})
    return peaks * (true / peaks).median()


def relative_error(estimates, true, constant, clip=CLIP):
    """The mean |ln(estimate / truth)|, over that of a constant answer."""

    def error(values):
        return np.abs(np.log(np.clip(values, *clip) / np.clip(true, *clip))).mean()

    return error(estimates) / error(constant)


def scores(fits, name, case):
    """How one quantity's estimates and limits compare with the assessments that have it."""
    if name not in fits:
        return {}
    true = truth(case)[name].reindex(fits.index)
    fits = fits[true.notna() & fits[name].notna()]
    true, constant = true[fits.index], _constant(name, case)[fits.index]

    def held(low, high):
        return true.between(fits.get(f"{name}_{low}", np.nan), fits.get(f"{name}_{high}", np.nan))

    return {
        "stocks": len(fits),
        "error": relative_error(fits[name], true, constant, (0, np.inf) if name == "msy" else CLIP),
        "bias": (fits[name] / true).median() - 1,
        "side": ((fits[name] < 1) == (true < 1)).mean(),
        "held": held("low", "high").mean(),
        "held_50": held("25", "75").mean(),
        "width": (fits[f"{name}_high"] / fits[f"{name}_low"]).median(),
    }


def with_true_status(fits, case, low, high):
    """The fits that have a result, for stocks whose true B/Bmsy lies in a range."""
    true = truth(case)["b_bmsy"].reindex(fits.index)
    return fits[true.between(low, high, inclusive="left") & fits["b_bmsy"].notna()]


def with_ranges(case):
    """The stocks, each with a range of B/Bmsy 0.8 wide that holds the truth at a random place.

    Stocks above twice Bmsy are left out, since no range of B/k can hold them.
    """
    rng, ranged = np.random.default_rng(1), []
    for stock in stocks(case):
        true = truth(case)["b_bmsy"][stock.name]
        low = true - 0.8 * rng.random()
        if true < 2:
            ranged.append(stock.replace(end=(max(low, 0) / 2, min(low + 0.8, 2) / 2)))
    return ranged


def runs_on(cases):
    """Each method's title with each of these cases in which it is scored."""
    return [(title, case) for title, (*_, own) in RUNS.items() for case in cases if case in own]


def _line(title, case, fits):
    line = {"Method": title, "Index": CASES[case].title}
    line["Fits"] = int(fits["status"].isin(["ok", "warning"]).sum())
    for heading, (name, score, form) in _COLUMNS.items():
        found = scores(fits, name, case)
        line[heading] = format(found[score], form) if found else ""
    return line


def _table(cases):
    true = truth(next(iter(cases)))["b_bmsy"]
    constant = {"Method": "The constant", "Index": "", "Fits": len(true)}
    constant |= {heading: "1" if x[1] == "error" else "" for heading, x in _COLUMNS.items()}
    constant["Right side of Bmsy"] = f"{(true >= 1).mean():.0%}"
    return [constant, *(_line(title, case, run(title, case)) for title, case in runs_on(cases))]


def made_up_table():
    return _table(MADE_UP)


def overfishing_counts(fits, case):
    """How many stocks are truly over Fmsy, and how many of them get a high or a low chance."""
    chances = fits["p_overfishing"][truth(case)["f_fmsy"].reindex(fits.index) > 1]
    caught, missed = (chances > 0.65).sum(), (chances < 0.35).sum()
    return {"overfishing": len(chances), "caught": int(caught), "missed": int(missed)}


def overfishing_table():
    for case in SURVEYED:
        fits, true = run("calibrated", case), truth(case)["f_fmsy"]
        for words, which in (("Over Fmsy", true > 1), ("Not over Fmsy", true <= 1)):
            chances = fits["p_overfishing"][which.reindex(fits.index)]
            yield {
                "Index": CASES[case].title,
                "True fishing": words,
                "Stocks": len(chances),
                "Chance of overfishing over 65%": int((chances > 0.65).sum()),
                "35% to 65%": int(chances.between(0.35, 0.65).sum()),
                "Under 35%": int((chances < 0.35).sum()),
            }


def surveyed_table():
    """The table's rows. It also writes each method's record, which its caveat quotes."""
    records = {}
    for title, case in runs_on(SURVEYED):
        found = record_of(run(title, case), case)
        if title == "calibrated":
            found |= overfishing_counts(run(title, case), case)
        records.setdefault(title, {})[case] = found
    write_records(records)
    return _table(SURVEYED)


def record_of(fits, case):
    found, depleted = scores(fits, "b_bmsy", case), with_true_status(fits, case, 0, DEPLETED)
    found |= {"depleted": len(depleted), "seen": (depleted["b_bmsy"] < DEPLETED).mean()}
    return {name: round(found[name], 2) for name in ("stocks", "held", "error", "depleted", "seen")}


def write_records(changed):
    records = json.loads(RECORD.read_text()) | changed
    lines = (f" {json.dumps(title)}: {json.dumps(one)}" for title, one in records.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def by_status_table():
    for title, case in runs_on(SURVEYED):
        for words, ends in _STATUSES.items():
            fits = with_true_status(run(title, case), case, *ends)
            found = scores(fits, "b_bmsy", case)
            yield {
                "Method": title,
                "Index": CASES[case].title,
                "True B/Bmsy": words,
                "Stocks": len(fits),
                "Median ratio to the truth": f"{1 + found['bias']:.2f}",
                "Coverage": f"{found['held']:.0%}",
                **{
                    f"Called {verdict}": f"{(fits['verdict'] == verdict).mean():.0%}"
                    for verdict in ("overfished", "unknown", "not overfished")
                },
            }


def verdict_table():
    """Whether the verdicts of `calibrated` are as sure as their chances say."""
    for case in SURVEYED:
        fits = run("calibrated", case).assign(overfished=truth(case)["b_bmsy"] < 1)
        for verdict, own in fits.groupby("verdict"):
            yield {
                "Index": CASES[case].title,
                "Verdict": verdict,
                "Stocks": len(own),
                "Mean chance of overfished": f"{own['p_overfished'].mean():.0%}",
                "Truly overfished": f"{own['overfished'].mean():.0%}",
            }


def calibrated_table():
    """What a right range adds. It also draws the README's picture."""
    _draw(ROOT / "docs/real-stocks.png")
    for case in SURVEYED:
        ranged = fits_of("calibrated", case, with_ranges(case))
        plain = run("calibrated", case).loc[ranged.index]
        for words, fits in (("None", plain), ("Right", ranged)):
            found = scores(fits, "b_bmsy", case)
            yield {
                "Index": CASES[case].title,
                "Range": words,
                "Error": f"{found['error']:.2f}",
                "Coverage": f"{found['held']:.0%}",
                "Width": f"{found['width']:.1f}",
            }


def _draw(path):
    from matplotlib.figure import Figure

    panels = [("cmsy", "catch"), ("bsm", "real"), ("calibrated", "catch"), ("calibrated", "real")]
    figure = Figure((11, 3.3), layout="constrained")
    for axes, (title, case) in zip(figure.subplots(1, 4, sharey=True), panels, strict=True):
        fits = run(title, case).dropna(subset="b_bmsy")
        true = truth(case)["b_bmsy"][fits.index]
        held = true.between(fits["b_bmsy_low"], fits["b_bmsy_high"])
        x, y = true.clip(*CLIP), fits["b_bmsy"].clip(*CLIP)
        axes.plot(CLIP, CLIP, color="#999999", lw=0.8)
        axes.plot(x[held], y[held], "o", color="#0072B2", ms=3, alpha=0.7)
        axes.plot(x[~held], y[~held], "x", color="#D55E00", ms=3.5)
        axes.set(xscale="log", yscale="log", xlabel="B/Bmsy by the full assessment")
        data = "catch alone" if case == "catch" else "real indices"
        axes.set_title(f"{title}, {data}\n{held.mean():.0%} of intervals contain it", size=10)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks([0.1, 0.3, 1, 3], ["0.1", "0.3", "1", "3"])
    figure.axes[0].set_ylabel("B/Bmsy by the method")
    figure.savefig(path, dpi=90)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not DATA.is_dir():
        raise SystemExit(__doc__ if len(sys.argv) < 2 else ABSENT)
    name, *plugins = sys.argv[1:]
    msykit.Pipeline(methods=name, plugins=plugins)._load_plugins()[1].lookup(Estimator, name)
    fits = {case: fits_of(name, case, jobs=-1, plugins=plugins) for case in CASES}
    print(markdown([_line(name, case, own) for case, own in fits.items()]))
