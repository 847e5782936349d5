"""Life histories against FLife, published rmax, and assessed stocks."""

import runpy

import pandas as pd

import msykit_lifehistory
from tests.shared_data import DATA, RAM, ROOT

FLIFE = DATA / "lifehistory/flife_29_stocks.csv"
BYCATCH = DATA / "bycatch"
SHARKS = DATA / "lifehistory/elasmobranch_traits.csv"


def script():
    return runpy.run_path(str(ROOT / "lifehistory/scripts/fit_reference.py"))


def flife_errors():
    columns = ["spr0", "fmsy", "msy", "bmsy", "r", "rc"]
    ours = msykit_lifehistory.life_history_table(FLIFE, convention="flife")
    return (ours[columns] / pd.read_csv(FLIFE)[columns] - 1).abs()


def sharks():
    published = pd.read_csv(SHARKS)[["species", "rmax_published"]]
    # With no look-up, no species is scored on a published rmax that comes with msykit.
    return msykit_lifehistory.screen(SHARKS, lookup="none").ranking.merge(published, on="species")


def seabird_errors():
    birds = pd.read_csv(BYCATCH / "seabird_rmax.csv")
    ours = msykit_lifehistory.life_history_table(
        birds[["species", "group", "a50", "adult_survival"]]
    )
    return (ours["rmax"] / birds["rmax_published"] - 1).abs()


def pbr_matches():
    """Among the US stocks whose published PBR follows the formula: within 5%, or 0.05 animals."""
    stocks = pd.read_csv(BYCATCH / "pbr_us_marine_mammals_2023.csv").query("pbr_reproduces == True")
    given = stocks[["stock", "n_min", "r_max", "rf"]].rename(
        columns={"r_max": "rmax", "rf": "recovery_factor"}
    )
    ours = msykit_lifehistory.screen(given).ranking.set_index("stock")["pbr"]
    theirs = stocks.set_index("stock")["pbr"]
    return (ours[theirs.index] - theirs).abs() <= (0.05 * theirs).clip(lower=0.05) + 1e-9


def noaa_findings(times_the_limit, columns=("n_min",)):
    """The findings on those stocks, from their names and some columns, with no recovery factor."""
    stocks = pd.read_csv(BYCATCH / "pbr_us_marine_mammals_2023.csv").query("pbr_reproduces == True")
    stocks = stocks.rename(columns={"n_est": "abundance", "n_cv": "abundance_cv", "r_max": "rmax"})
    stocks = stocks.assign(bycatch=times_the_limit * stocks["pbr"]).dropna(subset=columns[0])
    table = stocks[["stock", "species", *columns, "bycatch"]]
    return msykit_lifehistory.screen(table).risk["finding"]


def held_out_coverage():
    fitting = script()
    return fitting["held_out_coverage"](*fitting["calibration_data"](RAM))


def table():
    ranked = sharks()
    ours, theirs = ranked["r"], ranked["rmax_published"]
    figures = {
        "FLife, 29 stocks: largest relative difference": f"{flife_errors().max(axis=None):.1e}",
        "Calibrated prior: coverage of 2·HMSY, species held out": f"{held_out_coverage():.1%}",
        "Sharks and rays with an r, of 68": ranked["r"].notna().sum(),
        "Their rank correlation with published rmax": f"{ours.corr(theirs, 'spearman'):.2f}",
        "Their median ratio to published rmax": f"{(ours / theirs).median():.2f}",
        "Seabirds: median error of rmax, against 15 published": f"{seabird_errors().median():.1%}",
        "US marine mammals whose PBR is matched, of 129": pbr_matches().sum(),
        "Those cleared with no recovery factor, at deaths just over their PBR": (
            noaa_findings(1.001) == "cleared"
        ).sum(),
        "The same, at a hundredth of their PBR": (noaa_findings(0.01) == "cleared").sum(),
    }
    return [{"Check": name, "Result": value} for name, value in figures.items()]
