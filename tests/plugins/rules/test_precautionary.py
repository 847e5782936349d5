"""The default rule, against examples that were worked by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msykit.plugin import Observations
from msykit_plugins.rules.precautionary import Precautionary

YEARS = np.arange(2015, 2021)
# The 35% quantile of these is 0.35.
EVEN = np.linspace(0, 1, 101)[None]


def steps(catch, b_bmsy, at_fmsy, index_until=2020, fitted=("survey",)):
    index = np.where(index_until >= YEARS, 1.0, np.nan)[None]
    catch = np.r_[[500.0] * 3, catch][None]
    draws = {"b_bmsy": b_bmsy, "catch_at_fmsy": at_fmsy}
    observed = Observations(YEARS, catch, {"survey": index}, draws, fitted)
    return {name: values[0] for name, values in Precautionary().advise(observed).items()}


@pytest.mark.parametrize(
    ("catch", "b_bmsy", "at_fmsy", "options", "expected", "reason"),
    [
        # The catch at Fmsy, 50 + 35, for a stock that is surely above Bmsy.
        ([90, 100, 110], 1 + EVEN, 50 + 100 * EVEN, {}, 85, "cautious estimate"),
        # The same, times a B/Bmsy of 0.25 + 0.35.
        ([90, 100, 110], 0.25 + EVEN, 50 + 100 * EVEN, {}, 51, "takes 40% off"),
        ([120, 100, 80], 1 + EVEN, 900 + EVEN, {}, 120, "20% above recent catch"),
        # A chance of 34% that it is overfished allows the rise, and one of 36% does not.
        ([120, 100, 80], 0.665 + EVEN, 900 + EVEN, {}, 120, "20% above recent catch"),
        ([120, 100, 80], 0.645 + EVEN, 900 + EVEN, {}, 80, "the last catch of 80, because"),
        ([80, 100, 120], 0.645 + EVEN, 900 + EVEN, {}, 100, "recent catch of 100, because"),
        ([120, 100, 80], 1 + EVEN, 900 + EVEN, {"index_until": 2018}, 120, "20% above"),
        ([120, 100, 80], 1 + EVEN, 900 + EVEN, {"index_until": 2017}, 64, "for three years"),
        ([80, 100, 120], 1 + EVEN, 900 + EVEN, {"fitted": ()}, 80, "80% of the recent catch"),
        ([80, 100, 0], 0.25 + EVEN, 900 + EVEN, {}, 0, "in the last year"),
        ([0, 0, 0], 1 + EVEN, 900 + EVEN, {}, 0, "in the last three years"),
        ([90, 90, 0], 1 + EVEN, 900 + EVEN, {}, 72, "20% above"),
    ],
)
def test_worked_examples(catch, b_bmsy, at_fmsy, options, expected, reason):
    found = steps(catch, b_bmsy, at_fmsy, **options)
    assert found["advice"] == pytest.approx(expected)
    assert reason in Precautionary().explain(found)
    assert found.keys() == Precautionary.labels.keys()


@given(st.lists(st.floats(0, 1e6), min_size=3, max_size=3), st.floats(0.01, 5), st.floats(0.1, 1e7))
def test_only_an_index_and_a_healthy_stock_raise_the_catch(catch, status, at_fmsy):
    draws = status * (0.5 + EVEN), at_fmsy * (0.5 + EVEN)
    with_index, without = (steps(catch, *draws, fitted=x)["advice"] for x in (("survey",), ()))
    assert without <= min(with_index, catch[-1], np.mean(catch))
    assert with_index <= (catch[-1] if status < 1.15 else 1.2001 * np.mean(catch))
