"""The speed of whole commands."""

import io
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from joblib.externals.loky import get_reusable_executor

import msykit
import msykit_lifehistory
from msykit._cli.main import build_app
from tests.benchmarks.measure import (
    bare_start,
    command,
    in_fresh_process,
    plain_install,
    row,
    seconds,
    two_processes_against_one,
)
from tests.helpers import quick_run, write_study
from tests.shared_data import DATA, SETS

ICCAT = DATA / "species/iccat_species.csv"
_CATCH, _IDS = (DATA / name for name in SETS["eu"])
_EU = ["assess", _CATCH, "--stocks", _IDS]
_PUBLISHED = [word for name in ("catch-msy", "cmsy", "bsm", "amsy") for word in ("--method", name)]
# On a shared machine, one run can be a fifth off the next.
_RUNS = range(3)


def _run_over_fits():
    """A whole run of every fifth stock, with the report, over the time of its fits alone."""
    some = [
        word for name in list(msykit.read_stocks(_CATCH, _IDS))[::5] for word in ("--stock", name)
    ]
    with tempfile.TemporaryDirectory() as out:
        took = command(*_EU, *_PUBLISHED, *some, "--jobs", 1, "--out", out)
        return took / pd.read_csv(Path(out) / "summary.csv")["seconds"].sum()


def start_up_rows():
    one = [*_EU, "--stock", "anb-78ab", "--method", "cmsy", "--no-report"]
    with plain_install() as python:
        help_time = median(command("--help", python=python) for _ in range(7))
        pairs = [(command(*one, python=python), bare_start(python)) for _ in range(15)]
    yield row("`msykit --help`", help_time, " s", at_most=0.3)
    yield row("One European stock through cmsy, with no report", median(x for x, _ in pairs), " s")
    yield row("Importing pandas and xarray", median(bare for _, bare in pairs), " s")
    ratio = median(run / bare for run, bare in pairs)
    yield row("That run, as a multiple of that import", ratio, "×", at_most=2)


def command_rows():
    what = "Every fifth stock through four published methods, as a multiple of the fits' time"
    yield row(what, median(_run_over_fits() for _ in _RUNS), "×", at_most=2)
    times = [[command(*_EU, "--method", "cmsy", "--jobs", jobs) for jobs in (1, 2)] for _ in _RUNS]
    two_cores, gain = median(two for _, two in times), median(one / two for one, two in times)
    yield row("All 124 stocks through cmsy on two cores", two_cores, " s", at_most=60)
    yield row("Two cores against one, for that run", gain, "×", at_least=1.8)
    yield row("Two separate processes against one", two_processes_against_one(), "×")
    yield row(
        "`msykit demo` on two cores", median(command("demo") for _ in _RUNS), " s", at_most=20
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
    traits["species"] = [f"Invented {n}" for n in range(1000)]
    fishing = pd.DataFrame({"species": traits["species"].repeat(5), "fleet": [*"ABCDE"] * 1000})
    fishing = fishing.assign(overlap=rng.random(5000), selectivity_low=0.1, selectivity_high=0.4)
    return seconds(lambda: msykit_lifehistory.screen(traits, fishing=fishing, draws=1000))


def _screen_a_list():
    """The command, run in this process so that its memory can be read."""
    with tempfile.TemporaryDirectory() as out, redirect_stdout(io.StringIO()):
        build_app()(["screen", str(ICCAT), "--out", out], standalone_mode=False)


def name_rows():
    what = "`msykit screen` on ICCAT's 284 names, with the page"
    yield row(what, median(command("screen", ICCAT) for _ in _RUNS), " s", at_most=10)
    yield row("Peak size of its process", in_fresh_process(_screen_a_list)[1], " MB", at_most=400)


def batch_rows():
    took, megabytes = in_fresh_process(_screening)
    yield row("Screening 1,000 species with 5 fleets and 1,000 draws", took, " s", at_most=10)
    yield row("Screening, peak size of the process", megabytes, " MB", at_most=500)
    each = {}
    for count in (500, 5000):
        with tempfile.TemporaryDirectory() as name:
            write_study(
                Path(name), (msykit.simulate(f"s{n}", years=25, seed=n).stock for n in range(count))
            )
            each[count], megabytes = in_fresh_process(_batch, Path(name), count, one_core=False)
    yield row(
        "Time a stock through cmsy, for 5,000 stocks as a multiple of that for 500",
        each[5000] / each[500],
        "×",
        at_most=1.1,
    )
    yield row("5,000 stocks, peak size of the main process", megabytes, " MB", at_most=500)
