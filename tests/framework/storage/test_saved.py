import json
import pickle
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit._review.projections.strategies import goal_of
from msykit._storage.netcdf import to_bytes
from tests.lengths import fish, stock_of

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module")
def small(stock):
    return msykit.project(msykit.assess(stock, "cmsy", pairs=500, draws=10), 2)


@pytest.mark.parametrize("method", ["catch-msy", "cmsy", "bsm", "amsy"])
def test_a_saved_assessment_comes_back_whole(fits, method, tmp_path):
    fit = msykit.project(fits[method], 3)
    fit.save(tmp_path / "fit.nc")
    loaded = msykit.load(tmp_path / "fit.nc")
    xr.testing.assert_identical(loaded.data, fit.data)
    xr.testing.assert_identical(loaded.draws, fit.draws)
    for name in (
        "method",
        "priors",
        "settings",
        "seed",
        "versions",
        "statistics",
        "caveats",
        "notes",
        "quantities",
    ):
        assert getattr(loaded, name) == getattr(fit, name)
    assert loaded.stock._to_record() == fit.stock._to_record()
    pd.testing.assert_frame_equal(loaded.tables["kobe2"], fit.tables["kobe2"])
    pd.testing.assert_frame_equal(msykit.project(loaded, 3).tables["advice"], fit.tables["advice"])


def test_files_of_format_version_1_open():
    fit = msykit.load(STORED / "version-1.nc")
    expected = pd.read_csv(STORED / "version-1.csv", index_col=0)
    pd.testing.assert_frame_equal(fit.summary().drop(columns="remark"), expected)
    assert set(fit.tables) == {
        "retrospective",
        "hindcast",
        "sensitivity",
        "diagnostics",
        "kobe2",
        "advice",
    }
    assert [one.draws for one in fit.quantities.values()] == ["q_1"]
    assert fit.draws["b_k"].dims == ("chain", "draw", "year")
    assert msykit.Pipeline.read(STORED / "version-1.toml").scenario["depleted"].end == (0.05, 0.3)


def test_files_of_format_version_2_open():
    fit = msykit.load(STORED / "version-2.nc")
    expected = pd.read_csv(STORED / "version-2.csv", index_col=0)
    pd.testing.assert_frame_equal(fit.summary().drop(columns="remark"), expected)
    assert fit.priors["start"].shapes == pytest.approx((19.2, 4.8))
    assert {"kobe2", "advice"} <= set(fit.tables)


def test_files_of_format_version_3_open_with_their_lengths():
    fit = msykit.load(STORED / "version-3.nc")
    expected = pd.read_csv(STORED / "version-3.csv", index_col=0)
    pd.testing.assert_frame_equal(fit.summary().drop(columns="remark"), expected)
    assert np.nansum(fit.stock.lengths.numbers, axis=1).tolist() == [400, 400]
    assert fit.stock.lengths.labels == "midpoint"
    assert len(fit.plot().axes) == 3


def test_files_of_format_version_4_open_with_their_doubts():
    fit = msykit.load(STORED / "version-4.nc")
    expected = pd.read_csv(STORED / "version-4.csv", index_col=0)
    pd.testing.assert_frame_equal(fit.summary().drop(columns="remark"), expected)
    assert fit.p_overfished < 0.35
    assert (fit.verdict, fit.stock.info.interim_catch) == ("unknown", (900,))
    assert "zero in 2023-2024" in msykit.advise(fit, "rb").tables["advice"]["detail"].item()


def test_files_of_format_version_5_open_with_their_remarks():
    """The terminal wrote this one, with the words "--column ROLE=HEADER"."""
    fit = msykit.load(STORED / "version-5.nc")
    expected = pd.read_csv(STORED / "version-5.csv", index_col=0)
    pd.testing.assert_frame_equal(fit.summary().drop(columns="remark"), expected)
    note = fit.notes[0]
    assert (note.code, note.place.file, note.fix.name) == ("unused-columns", "hake.csv", "columns")
    assert note.endswith("give its role with columns={ROLE: HEADER}.")
    assert goal_of(fit).probability == 0.7


def test_files_of_format_version_7_open_with_their_periods_and_still_give_advice():
    fit = msykit.load(STORED / "version-7.nc")
    expected = pd.read_csv(STORED / "version-7.csv", index_col=0)
    pd.testing.assert_frame_equal(fit.summary().drop(columns="remark"), expected)
    stock = fit.stock
    assert set(stock.catch_periods.length) == {0.5} and len(stock.effort.time) == 12
    assert set(stock.indices[0].rel_sd) == {1, 2}
    again = msykit.advise(fit, "fractile").tables["catch_scenarios"]
    pd.testing.assert_frame_equal(again, fit.tables["catch_scenarios"], rtol=1e-6)


def test_files_of_format_version_6_open_with_their_settings_and_ranges():
    fit = msykit.load(STORED / "version-6.nc")
    expected = pd.read_csv(STORED / "version-6.csv", index_col=0)
    pd.testing.assert_frame_equal(fit.summary().drop(columns="remark"), expected)
    stock, (survey,) = fit.stock, fit.stock.indices
    assert (stock.weight_of(survey), stock.creep_of(survey), set(survey.time)) == (2, 1, {0.75})
    np.testing.assert_array_equal(stock.catch_cv[:3], [0.3, np.nan, 0.2])
    assert [len(one.years) for one in stock.replace(index_settings={}).indices] == [14, 15]
    given = [prior.b_bmsy for prior in fit.priors.values() if prior.b_bmsy]
    assert sorted(given) == [(0.5, 3), (0.7, 1.8), (1, 2)]


@pytest.mark.parametrize("method", ["lbspr", "length-indicators", "lbb"])
def test_a_fit_to_lengths_comes_back_whole(method, tmp_path):
    fit = msykit.assess(stock_of(fish([1, 2])), method)
    fit.save(tmp_path / "fit.nc")
    loaded = msykit.load(tmp_path / "fit.nc")
    xr.testing.assert_identical(loaded.data, fit.data)
    assert loaded.quantities == fit.quantities
    assert msykit.assess(loaded.stock, method).estimates == fit.estimates
    assert "length_observed" in xr.load_dataset(tmp_path / "fit.nc")


@pytest.mark.parametrize("version", [1, 2])
def test_stored_fits_can_still_be_projected_and_drawn(version):
    fit = msykit.project(msykit.load(STORED / f"version-{version}.nc"), 3, catch=[0, 1e9])
    none, all_of_it = fit.tables["kobe2"].groupby("catch")["b_bmsy"].last()
    assert all_of_it < fit.estimates["b_bmsy"].value < none
    assert fit.plot().axes


def test_the_record_is_strict_json_and_superchain_a_coordinate(fits, tmp_path):
    msykit.project(fits["bsm"], 2).save(tmp_path / "fit.nc")
    with h5py.File(tmp_path / "fit.nc") as file:
        assert json.loads(file.attrs["msykit"], parse_constant=pytest.fail)
    assert "superchain" in xr.load_dataset(tmp_path / "fit.nc", group="posterior").coords


def test_a_newer_format_is_refused_by_name(small, tmp_path):
    small.save(tmp_path / "fit.nc")
    with h5py.File(tmp_path / "fit.nc", "r+") as file:
        file.attrs["format_version"] = 8
    with pytest.raises(msykit.InputError, match=r"fit\.nc has format version 8"):
        msykit.load(tmp_path / "fit.nc")


@given(place=st.floats(0, 0.99), cut=st.booleans())
def test_damage_anywhere_is_noticed(small, tmp_path_factory, place, cut):
    content, path = bytearray(to_bytes(small)), tmp_path_factory.getbasetemp() / "damaged.nc"
    at = int(place * len(content))
    content[at] ^= 0xFF
    path.write_bytes(content[:at] if cut else content)
    with pytest.raises(msykit.InputError, match=r"damaged\.nc is damaged"):
        msykit.load(path)


def test_loading_runs_no_code(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    (tmp_path / "trap.nc").write_bytes(pickle.dumps(Trap()))
    with pytest.raises(msykit.InputError):
        msykit.load(tmp_path / "trap.nc")
    assert not (tmp_path / "sprung").exists()


def test_an_assessment_crosses_processes_and_displays(small):
    assert pickle.loads(pickle.dumps(small)).estimates == small.estimates
    assert "mostly repeats the range assumed for the last year" in repr(small)
    assert "mostly repeats the range assumed for the last year" in small._repr_html_()
