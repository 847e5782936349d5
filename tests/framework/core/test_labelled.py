import subprocess
import sys

import numpy as np
import xarray as xr

from msykit._core.labelled import dataset
from tests.helpers import write_study

WHOLE_RUN = """
import sys
from msykit._cli.main import main
try:
    main()
finally:
    print("dask" in sys.modules)
"""


def test_a_dataset_is_the_one_that_xarray_would_make():
    variables = {"x": (("name", "year"), np.ones((2, 3), np.float32)), "y": ("year", [1.0, 2, 3])}
    coords = {"name": ["a", "bb"], "year": np.arange(3, dtype=np.int16), "group": ("name", [0, 0])}
    ours, theirs = dataset(variables, coords, {"a": 1}), xr.Dataset(variables, coords, {"a": 1})
    xr.testing.assert_identical(ours.sel(name="bb"), theirs.sel(name="bb"))
    assert {name: x.dtype for name, x in ours.variables.items()} == {
        name: x.dtype for name, x in theirs.variables.items()
    }


def test_a_run_on_this_machine_does_not_import_dask(tmp_path, stock):
    write_study(tmp_path, [stock])
    arguments = [
        "assess",
        "catch.csv",
        "--stocks",
        "id.csv",
        "--method",
        "bsm",
        "--project",
        "3",
        "--jobs",
        "1",
    ]
    done = subprocess.run(
        [sys.executable, "-c", WHOLE_RUN, *arguments], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.split()[-1]) == (0, "False")
