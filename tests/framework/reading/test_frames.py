"""A data frame goes wherever a path does, and gives the same numbers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit_lifehistory import screen
from tests.framework.reading.test_adding import YEARS, A, B
from tests.framework.reading.test_meaning import only
from tests.shared_data import ROOT

EXAMPLES = ROOT / "docs/examples"
QUICK = {"methods": "calibrated", "output": {"report": False}, "execution": {"jobs": 1}}


def frame(name):
    return pd.read_csv(EXAMPLES / f"{name}.csv")


@given(st.lists(st.floats(1, 1e9) | st.sampled_from([1.234, 500, 12.345]), min_size=5, max_size=9))
def test_numbers_keep_every_digit(catch):
    table = pd.DataFrame({"year": YEARS[: len(catch)], "catch": catch})
    assert only(msykit.read_stocks(table)).catch.tolist() == catch


@pytest.mark.parametrize(
    "table",
    [
        pd.Series(A, YEARS),
        pd.DataFrame({"catch": A}, pd.Index(YEARS, name="yr")),
        pd.DataFrame({"catch": A}, pd.period_range("2000", periods=12, freq="Y")),
        pd.DataFrame({"yr": YEARS, "catch": A}, YEARS - 30),
        pd.DataFrame({"stock": "catch", "year": YEARS, "catch": A}).set_index(["stock", "year"]),
        pd.DataFrame({("year", ""): YEARS, ("catch", "(t)"): A}),
        pd.DataFrame({"year": YEARS, "catch": A, "cpue": [-(2**31), *B[1:]]}).convert_dtypes(),
    ],
)
def test_frames_as_pandas_and_r_make_them(table):
    stock = msykit.read_stocks(table)["catch"]
    assert (stock.years.tolist(), stock.catch.tolist()) == (list(YEARS), list(A))


def test_a_fault_names_the_frame_and_its_row():
    table = pd.DataFrame({"year": YEARS, "catch": np.where(YEARS == 2002, -5, A)})
    assert "The data frame 'catch', row 3, column 'catch'" in msykit.check(table).table["fault"][0]
    with pytest.raises(msykit.InputError, match="a path or a pandas DataFrame, and not a list"):
        msykit.read_stocks([1, 2])
    with pytest.raises(msykit.InputError, match="The data frame 'catch'"):
        msykit.read_stocks(pd.DataFrame())
    assert "a fishing table" in msykit.check(frame("fishing")).readings[0].layout


def test_a_run_from_frames_is_that_from_files_and_can_be_repeated(tmp_path):
    def study(source):
        data = {"catch": source("catch"), "stocks": source("stocks")}
        step = {"screening": {"traits": source("traits"), "fishing": source("fishing")}}
        return msykit.Pipeline(data=data, step=step, **QUICK)

    def numbers(out):
        summary = pd.read_csv(out / "summary.csv")[["stock", "msy", "b_bmsy"]]
        return summary.to_csv(), pd.read_csv(out / "risk.csv")["f_fmsm"].to_csv()

    expected = numbers(msykit.run(study(lambda x: EXAMPLES / f"{x}.csv"), out=tmp_path / "a").out)
    assert numbers(msykit.run(study(frame), out=tmp_path / "b").out) == expected
    moved = (tmp_path / "b").rename(tmp_path / "moved")
    for _ in range(2):
        again = msykit.run(moved / "pipeline.resolved.toml", out=moved)
        assert numbers(moved) == expected
        assert not [note for note in again.notes if "has changed" in note]
    study(frame).write(tmp_path / "study.toml")
    assert numbers(msykit.run(tmp_path / "study.toml", out=tmp_path / "c").out) == expected


def test_assess_needs_no_method_and_answers_a_list(stock):
    assert msykit.assess(stock).method == "calibrated"
    anchored = stock.replace(catch=None, anchor=(0.3, 0.6), anchor_year=int(stock.years[9]))
    assert msykit.assess(anchored).method == "amsy"
    with pytest.raises(msykit.InputError, match=r"for method in \['cmsy', 'bsm'\]"):
        msykit.assess(stock, ["cmsy", "bsm"])
    with pytest.raises(msykit.InputError, match="read_stocks"):
        msykit.assess(frame("catch"))


def test_whole_numbers_may_be_floats_as_r_gives_them(stock):
    fit = msykit.assess(stock, seed=2.0)
    assert fit.estimates == msykit.assess(stock, seed=2).estimates
    year = stock.span[1] + 2
    assert msykit.advise(fit, manage_from=float(year)).tables["advice"]["year"][0] == year
    assert len(msykit.simulate(years=12.0, seed=3.0).stock.years) == 12
    assert screen(["Mola mola"], seed=2.0, draws=100.0).ranking["rank"][0] == 1
    assert "kobe2" in msykit.project(fit, 3.0).tables
    with pytest.raises(msykit.InputError, match="whole number"):
        msykit.assess(stock, seed=1.5)


def test_three_decimals_among_hundreds_are_not_thousands():
    catch = [500, 1.234, 420, 12.345, 300]
    table = pd.DataFrame({"year": YEARS[:5], "catch": catch})
    assert only(msykit.read_stocks(table)).catch.tolist() == catch
