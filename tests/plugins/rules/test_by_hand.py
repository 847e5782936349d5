"""The rules on series that can be worked by hand."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit._advice.applying import advice_for
from msykit._fitting.registry import get_registry
from msykit.plugin import Observations, Rule

YEARS = np.arange(2011, 2021)
# Lc is 20 cm and the mean length 30 cm. With an L∞ of 60 cm, L(F=M) is 30 cm too.
LENGTHS = msykit.Lengths([10, 20, 30, 40], years=2020, numbers=[1, 10, 10, 10])
TRAITS = {"linf": 60, "k": 0.15}


def rule(choice):
    return get_registry(()).create(Rule, choice)


def advice(choice, index=(1, 1, 1, 1, 1, 2, 2, 2, 2, 2), catch=100, **settings):
    given = {"lengths": LENGTHS, "traits": TRAITS} | settings
    given["index"] = index if index is None or isinstance(index, list) else np.array(index, float)
    catch = None if catch is None else np.full(10, catch)
    stock = msykit.Stock("cod", catch, years=YEARS, **given)
    return advice_for(stock, None, [rule(choice)], get_registry(()), None)[0]


def steps(found):
    return {name: value for name, _, value in found.steps}


@pytest.mark.parametrize(
    ("choice", "settings", "expected"),
    [
        ("rfb", {}, 95),
        ("rfb", {"previous_advice": 80}, 76),
        ("rfb", {"traits": {"linf": 60, "k": 0.2}}, 90),
        ("rfb", {"traits": {"linf": 60}}, 90),
        ("rfb:theta=1,gamma=0", {}, 95 * 30 / 40),
        ("rfb:lref=21", {}, 120),
        ("rfb:lref=21,upper=1.3", {}, 130),
        ("rfb:lc=30", {}, 95 * 35 / 37.5),
        ("rb", {}, 70),
        ("rb:lower=0.6", {}, 60),
        ("rb:itrigger=4", {}, 25),
        ("rb:iloss=2.5,w=1", {}, 40),
        ("rb:iloss_year=2020", {}, 50 / 1.4),
        ("chr:m=1", {}, 100),
        ("chr:m=0.75,hr_years=2015-2016", {}, 2 * 75 * 0.75),
        ("chr:m=1,hr_factor=0.9,n_index=6", {}, 11 / 6 * 45),
        ("chr:m=1,discard_rate=0.5,discard_survival=0.4", {}, 100),
        ("chr:m=1,discard_rate=0.5,discard_survival=0.4,discards={2020=25}", {}, 90 / 0.8),
        ("ices", {}, 95),
        ("ices", {"lengths": None}, 70),
        ("ices:m=1.1", {"traits": {"linf": 60, "k": 0.32}}, 110),
        ("2-over-3:buffer=true", {"index": (4,) * 8 + (1, 1)}, 64),
        ("islope1", {"index": np.exp(0.1 * np.arange(10))}, 80 * 1.04),
        ("islope1", {"index": np.exp(-0.5 * np.arange(10)), "previous_advice": 90}, 72),
        ("itarget1", {"index": (1,) * 5 + (3,) * 5}, 100),
        ("itarget1", {"index": (4,) * 5 + (1,) * 5}, 12.5),
        ("constant-catch:share=0.5", {}, 50),
        ("constant-catch:catch=7", {}, 7),
    ],
)
def test_the_advice(choice, settings, expected):
    assert advice(choice, **settings).catch == pytest.approx(expected)


def test_a_missing_year_is_left_out_of_its_mean():
    found = steps(advice("rb", index=(9, 9, 9, 9, 9, 1, np.nan, 3, np.nan, 5)))
    assert (found["index_a"], found["index_b"]) == (5, 2)


def test_lc_is_pooled_or_averaged_over_the_years():
    lengths = msykit.Lengths(
        [20, 30, 20, 30], years=[2019, 2019, 2020, 2020], numbers=[1, 9, 50, 50]
    )
    choices = ["rfb", "rfb:lc_how=mean", "rfb:lc_years=2019", "rfb:lc_years=2019,lc_bin=14"]
    assert [steps(advice(x, lengths=lengths))["lc"] for x in choices] == [20, 25, 30, 28]


def test_ices_rules_advise_two_years_after_the_data():
    found = [advice(choice) for choice in ("rfb", "chr", "islope1")]
    assert [(one.year, one.interval) for one in found] == [(2022, 2), (2022, 1), (2021, 1)]


@pytest.mark.parametrize(
    ("choice", "settings", "words"),
    [
        ("rb", {"index": None}, "needs an index"),
        ("rb", {"index": (1,) * 5 + (np.nan,) * 3 + (1, 1)}, "any year from 2016 to 2018"),
        ("rb:index=trawl", {}, "no index 'trawl'"),
        ("rb:iloss_year=1990", {}, "the index for 1990"),
        ("rb:iloss=2007", {}, "give a year as iloss_year"),
        ("rfb", {"lengths": None}, "lengths=FILE"),
        ("rfb", {"traits": {}}, 'traits={"linf": '),
        ("rfb", {"traits": {"linf": 600}}, "L∞"),
        ("rfb:lref=300", {}, "in cm"),
        ("rfb:lc=200", {}, "Give lc in cm"),
        ("rfb", {"traits": {"linf": 60, "k": 0.32}}, "it uses chr"),
        ("chr", {"lengths": None}, "hr_years"),
        ("chr", {"traits": {"linf": 64}}, "at least 31.0 cm"),
        ("chr:hr_years=2020", {"catch": None}, "needs the yearly catches"),
        ("ices", {"traits": {"k": 0.45}}, "short-lived"),
        ("ices", {"traits": {"linf": 600}}, "L∞"),
        ("islope1", {"index": (1,) * 5 + (np.nan,) * 3 + (1, 1)}, "three of its last five"),
        ("fractile", {}, "No method gave a result"),
    ],
)
def test_a_rule_that_lacks_its_data_says_what_it_needs(choice, settings, words):
    found = advice(choice, **settings)
    assert words in found.detail
    assert np.isnan(found.catch)
    assert not found.failed


@pytest.mark.parametrize(
    ("choice", "settings", "words"),
    [
        ("rb", {}, "started from recent catch"),
        ("rb", {"previous_advice": 100_000}, "far from recent catch"),
        ("rb", {"previous_advice": 0}, "cannot reopen"),
        ("rb", {"index": (1,) * 9 + (np.nan,)}, "The index ends in 2019"),
        ("rb", {"catch": None, "previous_advice": 5}, "Apply that share"),
        ("rfb", {"lengths": msykit.Lengths([30, 40], years=2015)}, "that of 2015"),
        ("rfb", {"traits": TRAITS | {"linf_from": "genus"}}, "estimate from the name"),
        ("chr", {}, "here it is 0.15"),
        ("chr:hr_years=2009-2012", {}, "leaves out 2009, 2010"),
        ("ices:hr_factor=2", {}, "does not use hr_factor"),
        ("rfb", {"index": (1,) * 5 + (np.nan, np.nan, 2, np.nan, 2)}, "for 2016, 2017, 2019"),
        ("rfb:m=0.12", {}, "multiplier m to 0.12"),
        ("rb:discard_rate=0.2", {}, "includes discards"),
        ("itarget1", {}, "start_year=2020"),
    ],
)
def test_what_could_mislead_is_said(choice, settings, words):
    found = advice(choice, **settings)
    assert words in " ".join([found.detail, *found.caveats])


def test_the_sheet_names_its_years():
    words = [
        words for _, words, _ in advice("ices:hr_years=2012-2014 2016", traits={"k": 0.4}).steps
    ]
    assert "in place of a previous advice" in words[0]
    assert any("are 2012-2014 2016" in text for text in words)
    labels = {name: words for name, words, _ in advice("ices").steps}
    found = [labels[name].rpartition(" ")[2] for name in ("index_a", "index_b", "index", "lmean")]
    assert found == ["(2019-2020)", "(2016-2018)", "(2020)", "(2020)"]


def test_of_several_indices_the_most_recent_is_used_and_named():
    old = msykit.Index("old", np.ones(9), years=YEARS[:-1])
    new = msykit.Index("new", [1, 1, 1, 1.1, 1.1], years=YEARS[-5:])
    found = advice("2-over-3", index=[old, new])
    assert found.catch == pytest.approx(110)
    assert "the rule used 'new'" in found.caveats[1]
    assert advice("2-over-3:index=old", index=[old, new]).catch == pytest.approx(100)


@pytest.mark.parametrize(
    "choice", ["chr:hr_years=2012-2010", "rb:iloss=1,itrigger=2", "ices:m=95", "rfb:upper=20"]
)
def test_settings_that_make_no_sense_are_refused(choice):
    with pytest.raises(msykit.InputError, match=r"range of years|only one of|less than"):
        rule(choice)


def test_reference_points_are_settled_when_a_rule_is_first_used():
    index = np.array([[2.0] * 8 + [1, 1]])
    lengths = {"lc": np.array([20.0]), "mean_length": np.full((1, 10), 40.0)}
    observed = Observations(
        YEARS, np.full((1, 10), 100.0), {"a": index}, traits={"linf": np.array([60])}, **lengths
    )
    now, later = (rule("chr").advise(replace(observed, adopted=x)) for x in (None, 2018))
    assert [now["itrigger"], later["itrigger"]] == pytest.approx([1.4, 2.8])
    assert [now["hr"], later["hr"]] == pytest.approx([60, 50])


def test_in_a_simulation_chr_makes_do_and_islope1_starts_afresh():
    index, short = np.array([[1.0] * 8 + [4, 2]]), np.full((1, 10), 21.0)
    observed = Observations(YEARS, np.full((1, 10), 100.0), {"a": index}, adopted=2020)
    observed = replace(
        observed, traits={"linf": np.array([60])}, lc=short[0, :1], mean_length=short
    )
    assert rule("chr").advise(observed)["hr"] == 25
    observed = replace(observed, previous_advice=np.array([500.0]))
    assert rule("islope1").advise(observed)["previous"] == 80
    assert rule("islope1").advise(replace(observed, adopted=2019))["previous"] == 500


def fractile(choice="fractile", b_bmsy=0.4):
    normal = np.array([[NormalDist().inv_cdf((n + 0.5) / 2001) for n in range(2001)]])
    spread = np.exp(0.2 * normal / normal.std())
    ahead = {"b_bmsy": b_bmsy * spread, "f_fmsy": 1.6 / spread, "catch": 1000 * spread}
    observed = Observations(YEARS, np.ones((1, 10)), forecast=lambda _: ahead)
    return rule(choice).advise(observed)["advice"].item()


def test_the_fractile_rule_on_the_example_of_its_description():
    assert fractile() == pytest.approx(462.9, abs=0.05)
    assert fractile(b_bmsy=0.29) == 0
    assert fractile(b_bmsy=2) == pytest.approx(462.9 / 0.8, abs=0.1)
    assert fractile("fractile:fractile=0.15") == pytest.approx(500 * np.exp(-1.0364 * 0.2), 1e-4)
    assert fractile("fractile:strict=true") == pytest.approx(500 * np.exp(-0.3853 * 0.6), 1e-3)


@given(st.lists(st.floats(0.01, 100), min_size=10, max_size=10), st.floats(1, 1e6))
def test_the_stability_clause_holds_unless_the_index_is_low(index, previous):
    for choice in ("rfb", "rb", "chr"):
        found = steps(advice(choice, index=tuple(index), previous_advice=previous))
        if index[-1] >= 1.4 * min(index):
            assert 0.7 * previous <= found["advice"] <= 1.2 * previous
        else:
            assert found["advice"] == found["unclipped"]
