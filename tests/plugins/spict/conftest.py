import numpy as np
import pytest

import msykit

# A coarse grid and a fixed shape keep these fits quick.
QUICK = {"dteuler": 0.25, "phases": {"logn": -1}, "logsdc": [-3, 0.3], "logsdb": [-3, 0.3]}
R, K, YEARS = 0.5, 1000.0, np.arange(1991, 2021)


def history(last_f=0.15):
    """Schaefer's stock in continuous time, fished up and then down. Fmsy is 0.25, and MSY 125."""
    rng, biomass = np.random.default_rng(4), 0.95 * K
    rates = np.r_[np.linspace(0.05, 0.45, 18), np.linspace(0.4, last_f, 5), [last_f] * 7]
    catch, index = [], []
    for f in rates:
        index.append(0.01 * biomass * rng.lognormal(0, 0.05))
        caught = 0
        for _ in range(100):
            caught += f * biomass / 100
            biomass *= 1 + (R * (1 - biomass / K) - f) / 100
        catch.append(caught * rng.lognormal(0, 0.03))
        biomass *= rng.lognormal(0, 0.04)
    return {"catch": np.array(catch), "index": np.array(index), "f": rates, "last": biomass}


def stock_with(**more):
    true = history()
    return msykit.Stock(
        "cod", **{"catch": true["catch"], "index": true["index"], "years": YEARS} | more
    )


def quick(stock, **settings):
    return msykit.assess(stock, "spict", **QUICK | settings)


@pytest.fixture(scope="session")
def fit():
    return quick(stock_with())
