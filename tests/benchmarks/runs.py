"""The speed of whole commands."""

import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from joblib.externals.loky import get_reusable_executor

import msykit
import msykit_lifehistory
from msykit._pipeline.report import rebuild
from tests.benchmarks.measure import command, in_fresh_process, row, seconds
from tests.helpers import quick_run, write_study
from tests.shared_data import DATA, SETS

_CATCH, _IDS = (DATA / name for name in SETS["eu"])
_EU = ["assess", _CATCH, "--stocks", _IDS]


def _report():
    """The seconds that the report adds for each of a sample of stocks, with all four methods."""
    names = list(msykit.read_stocks(_CATCH, _IDS))[::8]
    with tempfile.TemporaryDirectory() as out:
        methods = ["catch-msy", "cmsy", "bsm", "amsy"]
        quick_run({"catch": _CATCH, "stocks": _IDS}, out, methods=methods, select=names)
        return seconds(rebuild, Path(out), 1, lambda *_: None) / len(names)


def command_rows():
    yield row("`msykit --help`", median(command("--help") for _ in range(7)), " s", at_most=0.3)
    one = [*_EU, "--stock", "anb-78ab", "--method", "cmsy", "--no-report"]
    yield row(
        "One of the 124 through cmsy, from the shell",
        median(command(*one) for _ in range(5)),
        " s",
        at_most=2,
    )
    yield row(
        "The 124 through cmsy, with the report, on two cores",
        command(*_EU, "--method", "cmsy", "--jobs", 2),
        " s",
        at_most=60,
    )
    methods = [word for name in ("catch-msy", "cmsy", "bsm", "amsy") for word in ("--method", name)]
    one_core, two_cores = (
        command(*_EU, *methods, "--no-report", "--jobs", jobs) for jobs in (1, 2)
    )
    yield row("The 124 through all four methods, on two cores", two_cores, " s", at_most=90)
    yield row("Two cores against one, for that run", one_core / two_cores, "×", at_least=1.7)
    yield row(
        "The report, for each stock with four methods",
        in_fresh_process(_report)[0],
        " s",
        at_most=1.5,
    )


def _batch(folder, count):
    data = {"catch": folder / "catch.csv", "stocks": folder / "id.csv"}
    took = seconds(quick_run, data, folder / "out", jobs=2, methods=["cmsy"])
    get_reusable_executor().shutdown()
    return took / count


def _screening():
    rng = np.random.default_rng(1)
    k, linf = rng.lognormal(np.log(0.2), 0.7, 1000), rng.lognormal(np.log(70), 0.7, 1000)
    litter = np.where(rng.random(1000) < 0.2, rng.integers(2, 40, 1000), np.nan)
    traits = pd.DataFrame({"linf": linf, "k": k, "l50": 0.6 * linf, "litter_size": litter})
    return seconds(lambda: msykit_lifehistory.screen(traits, draws=1000))


def batch_rows():
    took, megabytes = in_fresh_process(_screening)
    yield row("Screening 1,000 species with 1,000 draws each", took, " s", at_most=10)
    yield row("Screening, peak size of the process", megabytes, " MB", at_most=500)
    each = {}
    for count in (500, 5000):
        with tempfile.TemporaryDirectory() as name:
            write_study(
                Path(name), (msykit.simulate(f"s{n}", years=25, seed=n).stock for n in range(count))
            )
            each[count], megabytes = in_fresh_process(_batch, Path(name), count, one_core=False)
    yield row(
        "Time a stock through cmsy, for 5,000 stocks over that for 500",
        each[5000] / each[500],
        "×",
        at_most=1.1,
    )
    yield row("5,000 stocks, peak size of the main process", megabytes, " MB", at_most=500)
