"""The real inputs and reference results, which are not part of the project."""

import os
import warnings
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

import msykit

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("MSYKIT_SHARED", ROOT.parent / "shared"))
DATA = SHARED / "data"
ABSENT = "the real data are absent; set MSYKIT_SHARED to their folder"
needs_shared = pytest.mark.skipif(not DATA.is_dir(), reason=ABSENT)

SETS = {
    "eu": ("cmsy/eu_catch.csv", "cmsy/eu_id.csv"),
    "med": ("cmsy/med_catch.csv", "cmsy/med_id.csv"),
    "sim": ("simulated/sim_catch.csv", "simulated/sim_id.csv"),
    "amsy": ("amsy/EU_Stocks_CPUE_1.csv", "amsy/EU_Stocks_ID_8.csv"),
}
TRUE_BIOMASS = {"index_column": "TB", "index_type": "biomass"}
RAM = DATA / "lifehistory/ram_productivity.csv"


@cache
def stocks(name, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Left out")
        return msykit.read_stocks(*(DATA / file for file in SETS[name]), **options)


def swordfish():
    catch, index, se = (DATA / f"tuna/swordfish_{part}.csv" for part in ("catch", "index", "se"))
    return msykit.read_stocks(catch, index=index, se=se, resilience="low")["swordfish_catch"]


def reference(method):
    return pd.read_csv(SHARED / "reference" / f"{method.replace('-', '_')}.csv")
