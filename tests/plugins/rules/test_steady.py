"""The default rule in later years, against examples that were worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msykit.plugin import Observations, code_of
from msykit_plugins.rules.precautionary import Precautionary
from tests.shared_data import needs_shared
from tests.validation import closed_loop, replay

YEARS = np.arange(2013, 2020)
# The 35% quantile of these is 0.35.
EVEN = np.linspace(0, 1, 101)[None]
UNKNOWN, OVERFISHED = 0.5 + EVEN, 0.2 + EVEN


def moved_by(x):
    """An index that is flat to 2018, and whose smoothed log then moves by log x."""
    return [1] * 6 + [x ** (1 / 0.6)]


def seen(index, previous, b=0.6, status=UNKNOWN, at_fmsy=200, last_year=2018, own=None, **more):
    """The first fit gave a cautious catch at Fmsy of 100, and a cautious B/Bmsy of `b`."""
    indices = index if isinstance(index, dict) else {"survey": index}
    settled = {"level": 100 * min(1, b), "level_b_bmsy": b, "level_year": 2017, "level_catch": 200}
    settled |= {"level_last_year": last_year, "level_last_advice": previous if own is None else own}
    return Observations(
        YEARS,
        np.full((1, 7), 500.0),
        {name: np.array([values], dtype=float) for name, values in indices.items()},
        {"b_bmsy": status, "catch_at_fmsy": at_fmsy + 0 * EVEN},
        tuple(indices),
        previous_advice=np.array([float(previous)]),
        settled={name: np.array([value]) for name, value in settled.items()},
        **more,
    )


def steps(observed, **settings):
    return {name: one[0] for name, one in Precautionary(**settings).advise(observed).items()}


FALLS_BACK = [1, 1, 1, 1, 1, 3, 2.9]


@pytest.mark.parametrize(
    ("observed", "expected", "words"),
    [
        (seen(moved_by(1), 60), 60, "has not changed"),
        # 100 × 0.9 × 0.6 × 0.9³, with no limit on the cut.
        (seen(moved_by(0.9), 60), 39.366, "falls faster than the index"),
        (seen(moved_by(1.1), 80), 87.846, "risen by 10%"),
        (seen(moved_by(1.1), 60), 67.5, "at most 12.5% in a year"),
        # The whole catch at Fmsy, which stops growing at Bmsy.
        (seen(moved_by(1.5), 140), 150, "risen by 50%"),
        (seen(moved_by(2), 160), 100 / 0.6, "risen by 100%"),
        (seen(moved_by(1.3), 100, b=1.5), 100, "catch of 100"),
        (seen(moved_by(0.9), 100, b=1.5), 90, "fallen by 10%"),
        (seen(moved_by(0.7), 100, b=1.5), 80, "at most 20% in a year"),
        (seen(moved_by(0.6), 100, b=1.5), 60 * 0.9**3, "fallen by 40%"),
        # A quota far above the rule's own advice does not hold the advice up.
        (seen(moved_by(1), 500, b=1.5, own=100), 100, "has not changed"),
        # A tenth of the first catch of 200, and an eighth more.
        (seen(moved_by(1.2), 0), 22.5, "starts again"),
        (seen(moved_by(1), 40), 45, "at most 12.5%"),
        (seen(moved_by(1), 40, status=OVERFISHED), 40, "overfished and the index has not risen"),
        (seen(moved_by(1.1), 40, status=OVERFISHED), 45, "at most 12.5%"),
        # The smoothed index still rises, but the latest value has fallen.
        (seen(FALLS_BACK, 40, status=OVERFISHED), 40, "latest value has not risen"),
        (seen([1] * 6 + [np.nan], 40), 40, "no new value"),
        # The new level is 20 × 0.85.
        (seen(moved_by(1.1), 60, at_fmsy=20), 60, "new fit gives a far lower catch"),
        (seen({"a": moved_by(1.5), "b": moved_by(0.9)}, 60), 60, "every index supports"),
        (seen({"a": moved_by(1), "b": moved_by(0.81)}, 60), 39.366, "fallen by 10%"),
        (
            seen({"a": moved_by(1), "b": moved_by(0.729)}, 60, index_weights={"a": 2}),
            39.366,
            "fallen by 10%",
        ),
    ],
)
def test_worked_examples(observed, expected, words):
    found, rule = steps(observed), Precautionary()
    assert found["advice"] == pytest.approx(expected)
    assert words in rule.explain(found)
    assert all(rule.step_label(name, observed) != name for name in found)


@pytest.mark.parametrize(("b", "expected"), [(0.6, 40), (1.5, 45)])
def test_with_no_fit_the_first_status_and_the_index_stand_for_the_verdict(b, expected):
    assert steps(replace(seen(moved_by(1), 40, b), draws={}))["advice"] == expected


@pytest.mark.parametrize(
    ("x", "previous", "reason"),
    [
        (0.9, 60, "the index fell"),
        (1.1, 60, "the index rose"),
        (1.1, 30, "in force is below"),
        (1.1, 200, "in force is above"),
    ],
)
def test_the_index_is_blamed_only_for_what_it_did(x, previous, reason):
    assert reason in Precautionary().why_changed(steps(seen(moved_by(x), previous)), {})


def test_both_ends_of_the_index_are_smoothed():
    # The logs are 0, 1, then 0.6 and 0.84 when smoothed, and 1 - 0.4 × 0.16 a year later.
    index = np.exp([0, 0, 0, 0, 1, 1, 1])
    assert steps(seen(index, 60))["index_ratio"] == pytest.approx(np.exp(0.936 - 0.6))


@pytest.mark.parametrize(
    ("at_fmsy", "is_told"), [(30, True), (40, False), (130, False), (150, True)]
)
def test_the_page_says_when_to_settle_the_level_again(at_fmsy, is_told):
    caveats = Precautionary().caveats_on(seen(moved_by(1), 60, at_fmsy=at_fmsy))
    assert ("settle-again" in map(code_of, caveats)) == is_told
    assert all("settle_in=2019" in text for text in caveats)


def test_the_level_is_settled_again_only_in_the_year_that_is_named():
    observed = seen(moved_by(1), 60)
    assert steps(observed, settle_in=2019)["advice"] == pytest.approx(200 * 0.85)
    assert steps(observed, settle_in=2018)["advice"] == pytest.approx(60)
    rule = Precautionary(settle_in=2019)
    settled = rule.settle(observed, rule.advise(observed))
    assert (settled["level"][0], settled["level_year"][0]) == (pytest.approx(170), 2019)


def test_a_new_index_in_place_of_the_old_brings_no_rise():
    observed = seen([np.nan] * 5 + [1, 2], 60, status=1 + EVEN)
    assert steps(observed)["advice"] == 60
    assert "may not rise" in Precautionary().caveats_on(observed)[0]


@given(
    st.lists(st.floats(0.01, 100), min_size=7, max_size=7),
    st.floats(20, 500),
    st.floats(0.05, 3),
    st.floats(1e-6, 1e6),
    st.floats(0.05, 1),
)
def test_a_lower_index_never_raises_the_advice_and_its_scale_does_not_count(
    index, previous, b, scale, fall
):
    def advice(values):
        return steps(seen(values, previous, b, at_fmsy=1e5))["advice"]

    assert advice(index) <= 1.125 * previous * (1 + 1e-9)
    assert advice(scale * np.array(index)) == pytest.approx(advice(index), rel=1e-6)
    assert advice([*index[:-1], fall * index[-1]]) <= advice(index) * (1 + 1e-9)


@pytest.mark.slow
@needs_shared
def test_steady_advice_meets_its_targets_on_stocks_that_did_not_choose_it():
    scores = pd.concat([closed_loop.scores_of(x, ["precautionary"]) for x in closed_loop.chosen(1)])
    means = scores.groupby(["rule", "depleted"])[["risk_half_bmsy", "catch_msy"]].mean()
    steady, afresh = means.loc[closed_loop.STEADY], means.loc[closed_loop.REFITTED]
    assert steady["risk_half_bmsy"][True] <= afresh["risk_half_bmsy"][True] + 0.02
    assert steady["risk_half_bmsy"][False] <= 0.025
    assert steady["catch_msy"][True] >= 0.33 and steady["catch_msy"][False] >= 0.47


@pytest.mark.slow
@needs_shared
def test_steady_advice_seldom_jumps_on_real_stocks():
    assert (replay.moves("steady") > 0.2).mean() <= 0.25 < (replay.moves("afresh") > 0.2).mean()
