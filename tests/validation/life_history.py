"""Life histories against FLife, published rmax, and assessed stocks."""

import runpy

import pandas as pd

import msykit_lifehistory
from tests.shared_data import DATA, RAM, ROOT

FLIFE = DATA / "lifehistory/flife_29_stocks.csv"
SHARKS = DATA / "lifehistory/elasmobranch_traits.csv"


def script():
    return runpy.run_path(str(ROOT / "lifehistory/scripts/fit_reference.py"))


def flife_errors():
    columns = ["spr0", "fmsy", "msy", "bmsy", "r", "rc"]
    ours = msykit_lifehistory.life_history_table(FLIFE, convention="flife")
    return (ours[columns] / pd.read_csv(FLIFE)[columns] - 1).abs()


def sharks():
    published = pd.read_csv(SHARKS)[["species", "rmax_published"]]
    return msykit_lifehistory.screen(SHARKS).ranking.merge(published, on="species")


def held_out_coverage():
    fitting = script()
    return fitting["held_out_coverage"](*fitting["calibration_data"](RAM))


def table():
    ranked = sharks()
    ours, theirs = ranked["r"], ranked["rmax_published"]
    figures = {
        "FLife, 29 stocks: largest relative difference": f"{flife_errors().max(axis=None):.1e}",
        "Calibrated prior: 95% range holds 2·HMSY, species held out": f"{held_out_coverage():.1%}",
        "Sharks and rays with an r, of 68": ranked["r"].notna().sum(),
        "Their rank correlation with published rmax": f"{ours.corr(theirs, 'spearman'):.2f}",
        "Their median ratio to published rmax": f"{(ours / theirs).median():.2f}",
    }
    return [{"Check": name, "Result": value} for name, value in figures.items()]
