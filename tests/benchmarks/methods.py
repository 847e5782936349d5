"""The speed of one fit."""

import contextlib
import time
from statistics import median

import numpy as np

import msykit
from msykit._fitting.method import build_method
from msykit._fitting.registry import get_registry
from msykit_plugins.shared.pair_search import Search
from tests import shared_data
from tests.benchmarks.measure import fastest, in_fresh_process, row, seconds
from tests.benchmarks.scalar import ScalarCatchMsy, ScalarSearch

_TARGETS = {"cmsy": 0.2, "catch-msy": 0.1, "amsy": 0.05, "bsm": 0.6, "calibrated": 0.1}
_FEW = 25


def _time_to_end(work, *arguments):
    """A search that finds nothing viable counts too."""
    started = time.perf_counter()
    with contextlib.suppress(msykit.FitError):
        work(*arguments)
    return time.perf_counter() - started


def _time_fit(stock, method):
    return _time_to_end(msykit.assess, stock, method)


def _median_time(method):
    return median(
        _time_fit(stock, method) for stock in list(shared_data.stocks("eu").values())[::3]
    )


def _few():
    return list(shared_data.stocks("eu").values())[::_FEW]


def _pose(stock):
    return build_method(get_registry(()), "cmsy").pose(stock, 1)


def _against_loops():
    cmsy, catch_msy = [], []
    for stock in _few():
        cmsy.append(_time_to_end(ScalarSearch(_pose(stock)).run) / _time_fit(stock, "cmsy"))
        loop = _time_to_end(msykit.assess, stock, ScalarCatchMsy())
        catch_msy.append(loop / _time_fit(stock, "catch-msy"))
    return median(cmsy), median(catch_msy)


def _swordfish():
    return msykit.assess(shared_data.swordfish(), "bsm").statistics["seconds"]


def _stock_year():
    """Nanoseconds for one trajectory's year of CMSY, and for one element's multiply-add."""
    search = Search(_pose(msykit.simulate(years=50).stock))
    pairs, advanced = search._draw(10_000), []
    run = search.engine.run

    def counting(rows, advance):
        def counted(step, rows):
            advanced.append(len(rows["r"]))
            advance(step, rows)

        return run(rows, counted)

    search.engine.run = counting
    took = seconds(lambda: [search._add(*pairs) for _ in range(10)])
    a, b, c = np.random.default_rng(1).random((3, advanced[0]), dtype=np.float32)
    multiply_add = fastest(lambda: all((a * b + c) is not None for _ in range(2000))) / 2000
    return 1e9 * took / sum(advanced), 1e9 * multiply_add / len(a)


def rows():
    for method, target in _TARGETS.items():
        took, megabytes = in_fresh_process(_median_time, method)
        yield row(f"{method}, median time a stock", took, " s", at_most=target)
        yield row(f"{method}, peak size of the process", megabytes, " MB", at_most=400)
    cmsy, catch_msy = in_fresh_process(_against_loops)[0]
    yield row("cmsy against a Python loop", cmsy, "×", at_least=100)
    yield row("catch-msy against a Python loop", catch_msy, "×", at_least=30)
    yield row(
        "bsm on swordfish, eight indices, first fit of a process",
        in_fresh_process(_swordfish)[0],
        " s",
        at_most=3,
    )
    year, multiply_add = in_fresh_process(_stock_year)[0]
    yield row("One simulated stock-year in cmsy, with noise and filters", year, " ns")
    yield row("One NumPy multiply-add, for each element of the same array", multiply_add, " ns")
