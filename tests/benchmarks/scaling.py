"""What ten times the input costs."""

import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

import msykit
import msykit_lifehistory
from tests.benchmarks.measure import allocated, fastest, in_fresh_process, row
from tests.helpers import write_study

_MORE_DRAWS = {
    "catch-msy": {"pairs": 100_000, "draws": 5000},
    "cmsy": {"pairs": 10_000, "draws": 5000},
    "amsy": {"draws": 5000},
    "bsm": {"ess": 2000},
}


def _cost(work):
    work()
    return fastest(work, 2), allocated(work)


def _stock(years):
    return msykit.simulate(years=years, r=0.5, history="high").stock


def _cases(folder):
    for method, settings in _MORE_DRAWS.items():
        yield (
            f"{method}, 30 to 300 years",
            [partial(msykit.assess, _stock(n), method) for n in (30, 300)],
        )
        sizes = ({name: times * value for name, value in settings.items()} for times in (1, 10))
        yield (
            f"{method}, ten times the draws",
            [partial(msykit.assess, _stock(30), method, **size) for size in sizes],
        )
    readers = []
    for count in (400, 4000):
        (folder / str(count)).mkdir()
        stocks = (msykit.simulate(f"s{n}", seed=n).stock for n in range(count))
        readers.append(partial(msykit.read_stocks, **write_study(folder / str(count), stocks)))
    yield "Reading, 400 to 4,000 stocks", readers
    traits = pd.DataFrame({"linf": range(30, 130), "k": 0.2})
    yield (
        "Screening, ten times the draws",
        [partial(msykit_lifehistory.screen, traits, draws=n) for n in (1000, 10_000)],
    )


def _ratios():
    with tempfile.TemporaryDirectory() as name:
        costs = {what: [_cost(work) for work in pair] for what, pair in _cases(Path(name))}
    return {
        what: (large[0] / small[0], large[1] / small[1]) for what, (small, large) in costs.items()
    }


def rows():
    for what, (time, memory) in in_fresh_process(_ratios)[0].items():
        yield row(f"{what}: time", time, "×", at_most=12)
        yield row(f"{what}: memory", memory, "×", at_most=12)
