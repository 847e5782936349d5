import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import msykit
from msykit._core.outputs.labelled import labelled
from msykit._storage.netcdf import to_bytes
from tests.helpers import write_study

WHOLE_RUN = """
import sys
from msykit._cli.main import main
try:
    main()
finally:
    print(*sys.modules)
"""


def modules_of_a_run(folder, stock, *options):
    write_study(folder, [stock])
    arguments = ["assess", "catch.csv", "--stocks", "id.csv", "--jobs", "1", *options]
    done = subprocess.run(
        [sys.executable, "-c", WHOLE_RUN, *arguments], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    modules = set(done.stdout.splitlines()[-1].split())
    assert "h5py" in modules
    return modules


def test_a_dataset_is_the_one_that_xarray_would_make():
    variables = {"x": (("name", "year"), np.ones((2, 3), np.float32)), "y": ("year", [1.0, 2, 3])}
    coords = {"name": ["a", "bb"], "year": np.arange(3, dtype=np.int16), "group": ("name", [0, 0])}
    ours = labelled(variables, coords, {"a": 1}).to_xarray()
    theirs = xr.Dataset(variables, coords, {"a": 1})
    xr.testing.assert_identical(ours.sel(name="bb"), theirs.sel(name="bb"))
    assert {name: x.dtype for name, x in ours.variables.items()} == {
        name: x.dtype for name, x in theirs.variables.items()
    }


@pytest.mark.parametrize("values", [np.ones(2), np.ones((3, 1)), 1.0])
def test_a_shape_that_xarray_would_refuse_is_refused_at_once(values):
    variables, coords = {"x": ("year", values)}, {"year": [2001, 2002, 2003]}
    with pytest.raises(ValueError, match="'x'"):
        xr.Dataset(variables, coords)
    with pytest.raises(msykit.FitError, match="gave 'x' in the shape"):
        labelled(variables, coords)


@pytest.mark.parametrize("method", ["cmsy", "bsm"])
def test_asking_for_the_datasets_does_not_change_the_saved_file(stock, method):
    fit = msykit.assess(stock, method)
    before = to_bytes(fit)
    for copy in (pickle.loads(pickle.dumps(fit)), replace(fit), fit):
        assert isinstance(copy.data, xr.Dataset)
        assert isinstance(copy.draws, xr.Dataset)
        assert to_bytes(copy) == before


def test_a_users_change_to_the_draws_is_seen(stock):
    fit = msykit.assess(stock, "cmsy")
    assert fit.p_overfished > 0
    fit.draws["b_bmsy"] = xr.full_like(fit.draws["b_bmsy"], 2)
    assert fit.p_overfished == 0
    assert replace(fit, draws=fit.draws / 4).p_overfished == 1


def test_a_run_on_this_machine_does_not_import_dask(tmp_path, stock):
    assert "dask" not in modules_of_a_run(tmp_path, stock, "--method", "bsm", "--project", "3")


def test_a_run_with_no_report_imports_neither_pandas_nor_xarray(tmp_path, stock):
    assert modules_of_a_run(tmp_path, stock, "--no-report").isdisjoint({"pandas", "xarray"})
