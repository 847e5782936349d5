"""The levels of the Kobe II matrix, and its agreement with `largest_safe`."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msykit
from msykit._review.projections.strategies import goal_of, levels_to_show


@pytest.fixture(scope="module")
def overshooting():
    """With r near 3, a larger catch often lands a draw higher."""
    stock = msykit.simulate(resilience="high", r=1.4, history="high", years=15).stock
    vague = stock.replace(r=(2, 3.6), start=(0.3, 1), mid=None, mid_year=None, end=(0.3, 1))
    return msykit.assess(vague, "catch-msy")


@pytest.mark.parametrize("unit", [1, 1e-6, 3e4])
def test_round_catches_join_the_released_levels(stock, unit):
    scaled = stock.replace(catch=stock.catch * unit, years=stock.years)
    fit = msykit.project(msykit.assess(scaled, "calibrated", draws=200), 1)
    msy, shown = fit.estimates["msy"].value, levels_to_show(fit)["catch"]
    shares = (0, 0.25, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5)
    released = {float(f"{x:.3g}") for x in (*np.multiply(shares, msy), scaled.catch[-1])}
    assert set(fit.tables["kobe2"]["catch"]) == released | set(shown)
    assert f"{shown[1]:.1e}"[:3] in ("1.0", "2.0", "2.5", "5.0")
    assert shown == pytest.approx(shown[1] * np.arange(len(shown)))
    assert 8 <= len(shown) <= 17
    assert shown[-2] < 1.5 * msy <= shown[-1]


@settings(max_examples=12)
@given(st.floats(0.05, 0.95), st.integers(1, 6))
def test_largest_safe_parts_the_rows_that_meet_the_goal_from_the_rest(overshooting, goal, year):
    fit = msykit.project(overshooting, 6, probability=goal, by_year=2020 + year)
    largest = fit.tables["advice"].set_index("rule").loc["largest_safe", "catch"]
    rows = fit.tables["kobe2"].query(f"year == {2020 + year}")
    assert list(rows["p_green"] >= goal) == list(rows["catch"] <= largest)
    assert goal_of(fit) == (goal, 2020 + year)


def test_the_goal_of_an_old_file_is_read_from_its_advice():
    fit = msykit.load(Path(__file__).parents[1] / "stored/version-2.nc")
    last = fit.tables["kobe2"]["year"].max()
    advice = fit.tables["advice"]
    advice["detail"] = advice["detail"].str.replace("probability 0.6", "probability 0.75")
    assert goal_of(fit) == (0.75, last)
