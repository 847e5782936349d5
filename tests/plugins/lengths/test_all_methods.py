"""What holds for every method from lengths: its traits, its input, and its standing."""

import json

import pandas as pd
import pytest

import msykit
from msykit_lifehistory import look_up_traits
from tests.lengths import REAL, TRAITS, by_year, classes, fish, only_stock, stock_of
from tests.shared_data import needs_shared
from tests.validation import lengths as validation

METHODS = ["lbspr", "length-indicators", "lbb"]


@pytest.fixture(scope="module")
def table():
    return fish([1, 1, 1])


def _remarks(fit):
    return " ".join([*fit.warnings, *fit.notes])


def test_missing_traits_are_filled_in_and_flagged(table):
    fit = msykit.assess(stock_of(table, {"linf": 80}))
    l50 = 0.72 * 80**0.93
    assert [x.median for x in fit.priors.values()] == pytest.approx([80, 1.5, l50, 1.15 * l50])
    assert fit.status == "warning"
    assert all(
        x in _remarks(fit) for x in ("M/K was not", "L50 = 42.4 cm was imputed", "L95 was not")
    )
    assert msykit.assess(stock_of(table)).status == "ok"


def test_traits_follow_from_others_that_were_given(table):
    priors = msykit.assess(stock_of(table, {"linf": 80, "m": 0.3, "k": 0.25, "a50": 2.9})).priors
    assert priors["mk"].median == pytest.approx(1.2)
    assert priors["l50"].median == pytest.approx(80 * (1 - 0.47237), rel=1e-4)


@pytest.mark.parametrize(
    ("traits", "words"),
    [
        ({"l50": 90}, "must be below L∞"),
        ({"l95": 40}, "must be above L50"),
        ({"mk": 150}, "not plausible"),
        ({"linf": -1}, "above 0"),
    ],
)
def test_impossible_traits_are_refused(table, traits, words):
    with pytest.raises(msykit.InputError, match=words):
        msykit.assess(stock_of(table, TRAITS | traits))


def test_a_name_gives_linf_only_from_the_species_own_data(table, tmp_path):
    estimated = look_up_traits(["Merluccius merluccius", "Merluccius"])
    assert list(estimated["linf_from"]) == ["species", "genus"]
    estimated.to_csv(tmp_path / "traits.csv", index=False)
    for fed_back in ({}, {"traits": tmp_path / "traits.csv"}):
        own = msykit.assess(only_stock(lengths=table, species="Merluccius merluccius", **fed_back))
        assert own.priors["linf"].median == pytest.approx(estimated["linf"][0], rel=1e-3)
        assert own.priors["linf"].log_sd > 0.2
        assert own.priors["mk"].median == 1.5
        assert "taken from published data" in own.warnings[0]
        with pytest.raises(msykit.UnsuitableDataError, match="needs the asymptotic length"):
            msykit.assess(only_stock(lengths=table, species="Merluccius", **fed_back))


@pytest.mark.parametrize("method", METHODS)
def test_lengths_in_another_unit_are_refused(table, method):
    with pytest.raises(msykit.InputError, match="Are the lengths in millimetres"):
        msykit.assess(stock_of(table.assign(length=10 * table["length"])), method)
    with pytest.raises(msykit.InputError, match="Is L∞ in millimetres"):
        msykit.assess(stock_of(table, {"linf": 800}), method)


@pytest.mark.parametrize("method", METHODS)
def test_absurd_values_are_named_and_left_out(table, method):
    absurd = pd.DataFrame({"year": [2018, 2020, 2020], "length": [455, 0, 999]})
    fit = msykit.assess(stock_of(pd.concat([table, absurd])), method)
    assert "left out" in fit.warnings[0]
    assert "0 cm in 2020; 999 cm in 2020; 455 cm in 2018" in fit.warnings[0]
    assert fit.estimates == msykit.assess(stock_of(table), method).estimates


def test_lengths_and_linf_that_are_both_in_millimetres_are_queried(table):
    stock = stock_of(table.assign(length=10 * table["length"]), {"linf": 800})
    assert "Few animals reach 800 cm" in _remarks(msykit.assess(stock, "length-indicators"))


def test_doubtful_values_are_named_and_kept(table):
    fit = msykit.assess(
        stock_of(pd.concat([table, pd.DataFrame({"year": [2019], "length": [120]})]))
    )
    assert "were kept: 120 cm in 2019" in fit.warnings[0]
    small = msykit.assess(stock_of(table, {"linf": 170}), "length-indicators")
    assert "far below the L∞" in _remarks(small)


def test_with_no_linf_a_value_far_above_the_rest_is_named(table):
    stock = stock_of(pd.concat([table, pd.DataFrame({"year": [2019], "length": [430]})]), {})
    assert "430 cm in 2019" in msykit.assess(stock, "lbb").warnings[1]


@needs_shared
def test_the_fusiliers_of_250_cm_are_named():
    file, traits = REAL / "fish/data_length.csv", {"linf": 62}
    stock = only_stock(lengths=file, select="Caesio cuning", traits=traits)
    assert "252 cm in" in _remarks(msykit.assess(stock))


@pytest.mark.parametrize("method", METHODS)
def test_a_year_that_cannot_be_fitted_costs_only_itself(table, method):
    sound = classes(table)
    few = pd.DataFrame({"year": 2016, "length": [41, 43], "numbers": [3, 4]})
    in_mm = sound.query("year == 2018").assign(year=2017, length=lambda x: 10 * x["length"])
    fit = msykit.assess(stock_of(pd.concat([few, in_mm, sound])), method)
    assert "There is no result in 2016" in _remarks(fit)
    assert "The lengths of 2017 were left out" in _remarks(fit)
    expected = by_year(msykit.assess(stock_of(sound), method))
    pd.testing.assert_frame_equal(by_year(fit), expected, rtol=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_every_estimate_has_an_interval_and_no_verdict(table, method):
    fit = msykit.assess(stock_of(table), method)
    rows = fit.timeseries()
    assert ((rows["low"] <= rows["estimate"]) & (rows["estimate"] <= rows["high"])).all()
    assert fit.verdict == "unknown"
    assert "On 46 fully assessed stocks" in fit.caveats[-1]
    assert "cannot set a catch" in msykit.advise(fit).tables["advice"]["detail"][0]
    assert msykit.diagnose(fit).diagnostics["check"].eq("prior_sensitivity").any()


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    ("predictor", "column"),
    [
        ("`lbspr`: SPR", "lbspr_spr"),
        ("`lbb`: B/B0", "lbb_bb0"),
        ("`length-indicators`: Lmean/LF=M", "lmean_lfem"),
    ],
)
def test_the_caveats_hold_on_the_assessed_stocks(predictor, column):
    rows = validation.estimates(predictor, validation.OWN)
    theirs = pd.read_csv(validation.ASSESSED / "estimates.csv").merge(rows, on=["stock", "year"])
    assert (theirs["estimate"] / theirs[column] - 1).abs().median() < 0.03
    found, record = validation.scores(rows), json.loads(validation.RECORD.read_text())
    assert record[validation.PREDICTORS[predictor][0]]["rank"] == round(found["rank"], 2)
    assert 0.3 < found["rank"] < 0.6
    assert found["limits"][1] > 1
