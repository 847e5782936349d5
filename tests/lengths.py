"""Stocks with lengths, simulated and real, for tests."""

import numpy as np
import pandas as pd

import msykit
from msykit._core.inputs.simulated_lengths import simulate_lengths
from tests.shared_data import DATA, SHARED

REAL = DATA / "lengths"
TRAITS = {"linf": 80.0, "mk": 1.5, "l50": 42.0, "l95": 48.0}


def reference(name):
    return pd.read_csv(SHARED / "reference/lengths" / f"{name}.csv")


def fish(f_m=(1.0,), count=1000, seed=1, first_year=2018, **traits):
    """A data frame with a row for each fish."""
    traits = {"linf": TRAITS["linf"], "mk": TRAITS["mk"], "sl50": 36} | traits
    by_year = dict(enumerate(f_m, first_year))
    rng = np.random.default_rng(seed)
    years, lengths = simulate_lengths(by_year, fish=count, rng=rng, **traits)
    return pd.DataFrame({"year": years, "length": lengths})


def classes(table, width=2):
    """Those fish with a row for each class and year, under its midpoint."""
    table = table.assign(length=width * (table["length"] // width + 0.5))
    return table.value_counts().sort_index().rename("numbers").reset_index()


def stock_of(table, traits=TRAITS, labels=None, **options):
    numbers = table.get("numbers")
    lengths = msykit.Lengths(table["length"], years=table["year"], numbers=numbers, labels=labels)
    return msykit.Stock("reef", lengths=lengths, traits=traits, **options)


def only_stock(**options):
    (stock,) = msykit.read_stocks(**options).values()
    return stock


def by_year(fit, bound="estimate"):
    return fit.timeseries().pivot(index="year", columns="quantity", values=bound)
