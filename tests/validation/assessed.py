"""Fully assessed stocks, their assessments' results, and each method's fits to them."""

import runpy
from functools import cache
from typing import NamedTuple

import pandas as pd

import msykit
from msykit_plugins.calibrated.estimator import Calibrated
from tests.shared_data import DATA, ROOT
from tests.validation.fits import fit_all, fit_row

FOLDS = 5


class Case(NamedTuple):
    """A set of stocks, the file of their indices if they get any, and the words for that."""

    folder: str
    index: str | None
    title: str


SURVEYED = {
    "real": Case("surveyed", "index.csv", "Real"),
    "catch": Case("surveyed", None, "None"),
}
MADE_UP = {
    "none": Case("assessed", None, "None"),
    "20": Case("assessed", "index_20.csv", "20 years"),
    "full": Case("assessed", "index_full.csv", "Every year"),
}
CASES = SURVEYED | MADE_UP
# Each method's title in the tables: its name, options, and the cases in which it is scored.
RUNS = {
    "calibrated": ("calibrated", {}, CASES),
    "catch-msy": ("catch-msy", {}, ["catch"]),
    "cmsy": ("cmsy", {}, ["catch"]),
    "cmsy-plus": ("cmsy-plus", {}, ["catch"]),
    "bsm": ("bsm", {}, ["real"]),
    "bsm with bsm-wide": ("bsm", {"priors": "bsm-wide"}, ["real"]),
    "bsm-plus": ("bsm-plus", {}, ["real"]),
    "jabba": ("jabba", {}, SURVEYED),
}


@cache
def truth(case):
    """A row for each stock, with its assessment's last year."""
    folder = DATA / CASES[case].folder
    about = pd.read_csv(folder / "stocks.csv", index_col="stock")
    about["species"] = about["species"].replace(script()["SAME_SPECIES"])
    return about.join(pd.read_csv(folder / "truth.csv", index_col="stock"))


@cache
def stocks(case):
    folder, index, _ = CASES[case]
    files = {"index": DATA / folder / index} if index else {}
    found = msykit.read_stocks(DATA / folder / "catch.csv", DATA / folder / "stocks.csv", **files)
    return [stock for stock in found.values() if stock.indices or not index]


@cache
def script():
    return runpy.run_path(str(ROOT / "plugins/scripts/fit_calibrated.py"))


@cache
def lessons():
    return script()["lessons"](DATA)


def _taught(correction):
    class HeldOut(Calibrated):
        def _correction(self):
            return correction

    return HeldOut()


@cache
def held_out(seed=1):
    """For each species of either set, a `calibrated` that has learnt nothing from it."""
    training = script()
    species = sorted({*truth("none")["species"], *truth("real")["species"]})
    folds = pd.Series(training["species_folds"](species, FOLDS, seed), species)
    fold_of_lesson = folds[lessons()["about"]["species"]].to_numpy()
    methods = [_taught(training["learn"](lessons()[fold_of_lesson != n])) for n in range(FOLDS)]
    return {name: methods[fold] for name, fold in folds.items()}


def calibrated_for(stock, case):
    return held_out()[truth(case)["species"][stock.name]]


def fits_of(method, case, some_stocks=None, jobs=1, **options):
    """A row for each stock. `calibrated` is always scored on species that it has not seen."""
    some_stocks = stocks(case) if some_stocks is None else some_stocks
    if method == "calibrated":
        rows = [fit_row(stock, calibrated_for(stock, case), options) for stock in some_stocks]
        return pd.DataFrame(rows).set_index("stock")
    return fit_all(some_stocks, method, jobs, **options).set_index("stock")


@cache
def run(title, case):
    method, options, _ = RUNS[title]
    return fits_of(method, case, jobs=-1, **options)
