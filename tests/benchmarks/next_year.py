"""The time of one stock's yearly update, with its paper."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from tests.benchmarks.measure import command, row
from tests.shared_data import DATA

_PLAICE = (
    DATA / "rules/series.csv",
    "--column",
    "catch=catch",
    "--species",
    "Pleuronectes platessa",
)
_BY_ICES = (
    *("--lengths", DATA / "rules/lengths.csv", "--length-unit", "mm", "--rule", "ices"),
    *("--trait", "linf=58.5", "--trait", "k=0.11"),
)


def _update(old, new):
    with tempfile.TemporaryDirectory() as scratch:
        previous = Path(scratch, "previous")
        first = [sys.executable, "-m", "msykit", "assess", *_PLAICE, *old, "--out", previous]
        subprocess.run(list(map(str, first)), check=True, capture_output=True)
        options = (*_PLAICE, *new, "--previous-run", previous, "--paper")
        return median(command("assess", *options) for _ in range(3))


def rows():
    took = _update(("--stock", "ple7e_2022"), ("--stock", "ple7e_2024"))
    yield row("With revised data, by the default rule", took, " s", at_most=10)
    stock = ("--stock", "ple7e_2022", *_BY_ICES)
    took = _update((*stock, "--last-year", 2019), stock)
    yield row("With lengths too, by ICES's rule", took, " s", at_most=10)
