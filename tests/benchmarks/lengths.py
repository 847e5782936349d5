"""The speed of the methods from lengths, and of reading a million fish."""

import contextlib
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

import msykit
from msykit_plugins.lbspr.binning import in_classes
from msykit_plugins.lbspr.fitting import Fits, Traits
from tests.benchmarks.measure import fastest, in_fresh_process, row, seconds
from tests.lengths import REAL, fish, only_stock

_NEPHROPS = {"linf": 86, "mk": 1.9, "l50": 25, "l95": 28.75}


def _lbspr():
    stock = only_stock(lengths=REAL / "lbspr/FU25_Males.csv", traits=_NEPHROPS, last_year=2011)
    classes, traits = (
        in_classes(stock.lengths, 86, None, None, None)[0],
        Traits(*_NEPHROPS.values(), 0.1, 3),
    )
    years = (classes.of_years([place]) for place in range(len(classes.years)))
    one = median(seconds(lambda year=year: Fits(year, traits).solve()) for year in years)
    return one, fastest(lambda: msykit.assess(stock, "lbspr"))


def _lbb():
    times = []
    for stock in msykit.read_stocks(REAL / "lbb/Example_ID.csv").values():
        with contextlib.suppress(msykit.FitError):
            fit = msykit.assess(stock, "lbb")
            times.append(fit.statistics["seconds"] / fit.data.sizes["year"])
    return median(times)


def _write_a_million(path):
    table, rng = (
        fish(np.linspace(0.5, 2, 25), count=40_000, first_year=1996),
        np.random.default_rng(1),
    )
    for name in ("species", "port", "gear", "sex"):
        table[name] = rng.choice([f"{name} {letter}" for letter in "abcd"], len(table))
    table["month"], table["trip"] = rng.integers(1, [[13], [50_000]], (2, len(table)))
    table["weight"] = (table["length"] ** 3 / 1e5).round(2)
    table.to_csv(path, index=False)


def _read(path):
    return seconds(msykit.read_stocks, lengths=path)


def rows():
    one, thirty = in_fresh_process(_lbspr)[0]
    yield row("lbspr, one year's own fit with no interval", one, " s", at_most=0.02)
    yield row("lbspr, 30 years", thirty, " s", at_most=2)
    yield row("lbb, each year", in_fresh_process(_lbb)[0], " s", at_most=0.05)
    with tempfile.TemporaryDirectory() as folder:
        _write_a_million(path := Path(folder, "fish.csv"))
        took, megabytes = in_fresh_process(_read, path)
    yield row("Reading a million fish", took, " s", at_most=15)
    yield row("Peak size of that process", megabytes, " MB", at_most=1000)
