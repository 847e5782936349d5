"""`spict` as a method among the others, on a simulated stock whose truth is known."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit import Index, InputError, Periods, UnsuitableDataError
from msykit.testing import check_component
from msykit_plugins.spict import acceptance, rivals
from msykit_plugins.spict.estimator import Spict
from msykit_plugins.spict.forecaster import SpictForecaster
from msykit_plugins.spict.gaussian import Logged
from tests.plugins.spict.conftest import QUICK, YEARS, K, history, quick, stock_with
from tests.spict_cases import gaussian_of

TRUE = history()


def objective(fit):
    return pytest.approx(fit.statistics["objective"], abs=1e-6)


def advised(fit, rule="fractile", **options):
    return msykit.advise(fit, rule, **options).tables["advice"].iloc[0]


def test_it_finds_the_truth_and_says_what_its_status_is_of(fit):
    for name, true in {"msy": 125, "k": K, "fmsy": 0.25, "b_bmsy": TRUE["last"] / 500}.items():
        assert fit.estimates[name].low < true < fit.estimates[name].high
        assert fit.estimates[name].value == pytest.approx(true, rel=0.15)
    assert fit.estimates["r"].value == pytest.approx(2 * fit.estimates["fmsy"].value)
    assert (fit.verdict, fit.status, fit.priors) == ("not overfished", "ok", {})
    assert any("2020.75" in note for note in fit.notes)
    assert "It gave a status for only" in fit.caveats[0]


def test_it_passes_the_checks_of_a_plugin():
    check_component(Spict(**QUICK), stock_with())


def test_settings_mean_the_same_in_every_form(tmp_path):
    listed = {"priors": {"logr": [-1, 0.2, 1], "logalpha": [0, 0, 0]}, "ini": {"logn": 0.4}}
    (tmp_path / "s.json").write_text(json.dumps(QUICK | listed | {"nspinup": 9}))
    stock = stock_with()
    plain = quick(stock, logr=[-1, 0.2], logalpha=[0, 0, 0], **{"ini.logn": 0.4})
    assert quick(stock, **listed).statistics["objective"] == objective(plain)
    from_file = msykit.assess(stock, "spict", settings=tmp_path / "s.json", nspinup=0)
    assert from_file.statistics["objective"] == objective(plain)
    assert plain.priors["r"].log_moments == pytest.approx((-1, 0.2))
    # A saved fit needs the file no more.
    from_file.save(tmp_path / "fit.nc")
    (tmp_path / "s.json").unlink()
    assert advised(msykit.load(tmp_path / "fit.nc"))["catch"] == pytest.approx(
        advised(plain)["catch"]
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"logr": [0.3]}, r"logr: a prior is \[mean, SD, 1\]"),
        ({"logr": "c(log(0.3),0.5,1)"}, "plain numbers in square brackets"),
        ({"logK": [5000, 1]}, "on the log scale"),
        ({"logr": [-1, 0, 1]}, "must be above 0"),
        ({"logBBmsy": [0, 1, 1]}, "for one time"),
        ({"logBBmsy": [0, 1, 1, 1950]}, "1950, outside the data"),
        ({"phases": {"n": -1}}, "'n' is not a parameter"),
        ({"nseasons": 4}, "has no seasonal F"),
        ({"robflagi": [0, 1]}, "has 1 index, but robflagi has 2 entries"),
        ({"priors": {"logr": [-1, 1], "logbkfarc": [0, 1]}}, "Did you mean 'logbkfrac'"),
        ({"dteuler": 0.3}, "time step does not divide"),
        ({"scenarios": {"x": {"ffac": 1, "limitB": 0.3}}}, "only one of"),
        ({"settings": "nowhere.json"}, "no file of settings at nowhere.json"),
        ({"curve": "fox"}, "estimates its own curve"),
    ],
)
def test_a_faulty_setting_is_named(settings, words):
    with pytest.raises(InputError, match=words):
        quick(stock_with(), **settings)


@pytest.mark.parametrize(
    ("text", "words"),
    [("{'a': 1}", "not valid JSON"), ("[1]", "by name"), ('{"dteular": 1}', "s.json: unknown key")],
)
def test_a_faulty_file_of_settings_is_named(tmp_path, text, words):
    (tmp_path / "s.json").write_text(text)
    with pytest.raises(InputError, match=words):
        Spict(settings=tmp_path / "s.json")


def test_a_class_of_resilience_is_a_prior_with_a_note_unless_logr_is_set():
    stock = stock_with(resilience="medium")
    fit = quick(stock)
    # The class is 0.2 to 0.8, which is two SD either side of 0.4.
    assert fit.statistics["objective"] == objective(
        quick(stock_with(), logr=[math.log(0.4), math.log(2) / 2])
    )
    assert any("SPiCT has none by default" in note and "-0.916" in note for note in fit.notes)
    assert "resilience was not used" in quick(stock, logr=[-1, 1]).warnings[0]


def test_the_users_ranges_are_priors_for_their_own_years():
    ranged = quick(stock_with(status=[(2005, 0.6, 1.0)], start=(0.7, 0.9)))
    own = {"logBBmsy": [math.log(0.8), 0.125, 1, 2005], "logbkfrac": [math.log(0.8), 0.0625]}
    assert ranged.statistics["objective"] == objective(quick(stock_with(), **own))
    low = quick(stock_with(mid=(0.2, 0.6), mid_year=2000, anchor=(0.1, 0.101), anchor_year=2010))
    assert low.timeseries().query("quantity == 'b_k' and year == 2010")["high"].item() < 0.11


def test_effort_counts_once():
    rate = TRUE["catch"] / TRUE["f"]
    alone = quick(stock_with(index=None, effort=TRUE["f"]))
    assert alone.estimates["msy"].value == pytest.approx(125, rel=0.15)
    derived = stock_with(index=Index("catch per effort", rate, years=YEARS), effort=TRUE["f"])
    assert quick(derived).statistics["objective"] == objective(alone)
    twice = quick(stock_with(index=rate, effort=TRUE["f"]))
    assert twice.statistics["objective"] == objective(quick(stock_with(index=rate)))
    with pytest.raises(UnsuitableDataError, match="needs an index of abundance or the effort"):
        quick(derived.replace(index_settings={"catch per effort": {"use": False}}))


def test_good_news_from_effort_does_not_outweigh_an_index_that_falls():
    index = TRUE["index"] * np.exp(-0.2 * np.maximum(YEARS - 2013, 0))
    stock = stock_with(index=index, effort=TRUE["f"])
    fit = quick(stock, logsde=[-3, 0.1], logsdi=[-1, 0.1])
    assert fit.p_overfished < 0.35 and fit.verdict == "unknown"
    assert any("Without the effort, the stock is overfished" in text for text in fit.warnings)
    assert quick(stock_with(effort=TRUE["f"]), logsde=[-3, 0.1]).verdict == "not overfished"


def test_creep_raises_the_effort_as_it_lowers_an_index():
    slack = TRUE["f"] * 0.98 ** np.arange(30)
    crept = quick(stock_with(index=None, effort=slack, effort_creep=2))
    assert crept.statistics["objective"] == objective(
        quick(stock_with(index=None, effort=TRUE["f"]))
    )


def test_errors_become_relative_sds_and_an_entry_stays_with_its_index():
    se = np.linspace(0.1, 0.3, 30)
    with_se = Index("survey", TRUE["index"], years=YEARS, se=se)
    relative = Index("survey", TRUE["index"], years=YEARS, rel_sd=se / 0.2)
    expected = quick(stock_with(index=relative), logsdi=[-2, 0.1])
    other = Index("old", TRUE["index"][:9], years=YEARS[:9])
    stock = stock_with(index=[other, with_se], index_settings={"old": {"use": False}})
    assert quick(stock, logsdi=[[0, 0.1], [-2, 0.1]]).statistics["objective"] == objective(expected)


def test_months_get_a_step_that_divides_them():
    time = np.round(2009 + np.arange(144) / 12, 2)
    months = Periods(time, np.repeat(TRUE["catch"][18:] / 12, 12), 0.083)
    stock = stock_with(catch_periods=months)
    fit = quick(stock, dteuler=None, logsdf=[-2, 0.3], logbeta=[0, 0, 0])
    assert gaussian_of(fit).mode.model.grid.step == 1 / 24
    assert fit.estimates["msy"].value == pytest.approx(125, rel=0.15)
    assert "seasonal pattern" in fit.warnings[0]


def test_a_zero_catch_is_unknown_and_keeps_the_advice_from_rising(fit):
    catch = np.where(YEARS == 2012, 0, TRUE["catch"])
    closed = quick(stock_with(catch=catch))
    assert "fishing went on in 2012" in closed.warnings[0]
    assert advised(closed)["catch"] <= catch[-1] < advised(fit)["catch"]


def test_a_fit_that_is_too_uncertain_gives_no_good_news():
    """A catch that the stock never feels says nothing of its size."""
    rng = np.random.default_rng(2)
    flat = stock_with(catch=rng.lognormal(4, 0.2, 30), index=rng.lognormal(0, 0.1, 30))
    fit = quick(flat, logbkfrac=[0, 0.05], logr=[-1, 0.3], logK=[9, 2])
    assert fit.p_overfished < 0.05 and fit.verdict == "unknown"
    assert "too uncertain" in fit.warnings[0] and advised(fit)["change"] <= 0


def test_no_convergence_is_a_failure_that_names_the_usual_priors():
    exact = stock_with(catch=np.full(30, 100.0), index=np.ones(30))
    with pytest.raises(msykit.FitError, match=r"no result.*phases.logn=-1.*resilience.*start"):
        msykit.assess(exact, "spict", dteuler=1, logalpha=[0, 0, 0], logbeta=[0, 0, 0], stabilise=0)


@pytest.mark.parametrize("is_worse", [True, False])
def test_a_rival_optimum_is_a_doubt_only_if_it_is_worse(fit, monkeypatch, is_worse):
    low = quick(stock_with(status=[(2020, 0.79, 0.81)]))
    best, rival = (gaussian_of(one) for one in ((fit, low) if is_worse else (low, fit)))
    monkeypatch.setattr(rivals, "_RIVAL_WITHIN", math.inf)
    found = rivals.with_rivals(msykit.plugin.Fit({}), best, [rival.mode])
    assert (bool(found.doubts), found.in_doubt) == (is_worse, is_worse)
    assert "two optima" in [*found.doubts, *found.warnings][0]


def test_the_year_of_the_advice_and_the_catch_before_it(fit):
    assert [advised(fit, manage_from=year)["year"] for year in (None, 2015, 2022)] == [
        2021,
        2021,
        2022,
    ]
    small, large = (advised(fit, interim_catch=catch) for catch in (80, 130))
    assert small["year"] == 2022 and "taken to be 80" in small["detail"]
    own = quick(stock_with(), maninterval=[2022, 2023], intermediatePeriodCatch=130)
    by_default = advised(fit, "precautionary", interim_catch=130)
    assert advised(own, "precautionary")[["year", "catch"]].tolist() == [
        2022,
        pytest.approx(by_default["catch"]),
    ]
    assert advised(own)["catch"] == pytest.approx(large["catch"]) != small["catch"]
    assert advised(fit, "fractile:interim_catch=130")["catch"] == pytest.approx(large["catch"])
    assert advised(fit, manage_from=2026)["catch"] <= TRUE["catch"][-1]
    assert "small one" in advised(fit, interim_catch=0)["detail"]
    stale = advised(quick(stock_with(), maninterval=[2019, 2020]))
    assert stale["year"] == 2021 and "moved to 2021" in stale["detail"]


def test_the_scenarios_are_what_their_names_say():
    scenarios = {"tac": {"cabs": 90}, "shut": {"limitB": 5}, "half": {"breakpointB": [1, 5]}}
    fit = quick(stock_with(), scenarios=scenarios)
    rows = msykit.advise(fit, "fractile").tables["catch_scenarios"].set_index("name")
    assert rows["catch"][["tac", "shut"]].tolist() == pytest.approx([90, 0])
    assert rows["f_fmsy"]["Fmsy"] == pytest.approx(1)
    b_bmsy = msykit.advise(fit, "fractile").tables["advice_steps"]["value"][0]
    assert rows["f_fmsy"]["half"] == pytest.approx((b_bmsy - 1) / 4)
    assert rows["f_fmsy"]["currentF"] == pytest.approx(fit.estimates["f_fmsy"].value)
    assert "catch_scenarios" not in msykit.advise(fit).tables


def test_projections_agree_with_its_own_forecast_and_settle_at_bmsy(fit):
    own = msykit.advise(fit, "fractile").tables["catch_scenarios"].set_index("name")
    catches = own["catch"][["F=0", "Fmsy"]].tolist()
    matrix = msykit.project(fit, 2, catch=catches).tables["kobe2"].query("year == 2022")
    assert matrix["b_bmsy"].tolist() == pytest.approx(
        own["b_bmsy"][["F=0", "Fmsy"]].tolist(), rel=0.015
    )
    last = msykit.project(fit, 40, f_fmsy=[1]).tables["kobe2"].iloc[-1]
    assert last["b_bmsy"] == pytest.approx(1, abs=0.02) and last["p_no_overfishing"] == 1
    model = SpictForecaster(fit, None)
    at_bmsy = model.fmsy(model.bmsy) * model.bmsy * model.k
    assert np.median(at_bmsy) == pytest.approx(fit.estimates["msy"].value, rel=0.01)


def test_a_year_without_growth_follows_baranov_less_the_drift_of_the_noise(fit):
    draws = fit.draws.assign(fmsy_d=fit.draws["r"] * 0, process_sd=fit.draws["r"] * 0 + 0.3)
    model, start = SpictForecaster(replace(fit, draws=draws), None), np.full(4000, 0.5)
    assert model.step(start, 0 * start) == pytest.approx(start * math.exp(-0.045))
    f = 2 * model.r
    assert model.rate_at(start, 4) == pytest.approx(f / (f + 0.045) * -np.expm1(-f - 0.045), 2e-3)


def test_the_draws_have_the_spread_of_the_intervals_in_every_year(fit):
    series = fit.timeseries().query("quantity == 'b_k'")
    se = np.log(series["high"] / series["low"]) / (2 * 1.96)
    assert np.log(fit.draws["b_k"].values[0]).std(axis=0) == pytest.approx(se.to_numpy(), rel=0.06)


def test_a_weight_of_two_is_the_index_twice_over():
    fixed = {"phases": {"logn": -1, "logsdi": -1}, "logalpha": [0, 0, 0], "stabilise": False}
    heavy = quick(stock_with(index_settings={"index": {"weight": 2}}), **fixed)
    twice = quick(stock_with(index=[Index(x, TRUE["index"], years=YEARS) for x in "ab"]), **fixed)
    assert heavy.statistics["objective"] == objective(twice)


@pytest.mark.parametrize(("high", "passed"), [(9.9, True), (10.1, False)])
def test_an_interval_may_cross_one_power_of_ten(fit, monkeypatch, high, passed):
    logged = Logged(math.log(0.11 * high) / 2, math.log(high / 0.11) / (2 * 1.959964))
    monkeypatch.setattr(acceptance, "last_status", lambda gaussian: (logged, logged))
    assert acceptance.not_too_uncertain(gaussian_of(fit)).passed is passed


LATE = np.where(YEARS > 2018, 3, 1)
QUARTERS_OF_1995 = Periods([1995], TRUE["catch"][4:5], 0.25)


@pytest.mark.parametrize(
    ("changes", "settings", "words"),
    [
        ({"catch_periods": QUARTERS_OF_1995}, {}, "leave gaps in 1995"),
        ({"end": (0.01, 0.2)}, {}, "0.01 to 0.2, but the fit has"),
        ({"index": np.where(YEARS < 2014, TRUE["index"], np.nan)}, {}, "last 7 years"),
        ({"effort": dict(zip(YEARS[-6:], (TRUE["f"] * LATE)[-6:], strict=True))}, {}, "per effort"),
        ({}, {"ini": {"logn": -3.5}}, "curve is implausible"),
    ],
)
def test_good_news_is_withheld(changes, settings, words):
    fit = quick(stock_with(**changes), **settings)
    assert any(words in text for text in fit.warnings)
    assert fit.verdict != "not overfished" and advised(fit)["catch"] <= TRUE["catch"][-1]


def test_a_prior_that_lacks_its_log_is_queried():
    assert "logr is 0.3, which means 1.35" in quick(stock_with(), logr=[0.3, 0.5]).warnings[0]


def test_a_large_interim_catch_is_no_sign_of_a_larger_stock():
    fit = quick(stock_with(), logsdb=[-1.9, 0.1], logsdf=[-3, 0.1])
    advice = advised(fit, interim_catch=200)
    assert "may instead be overfishing" in advice["detail"] and advice["catch"] <= TRUE["catch"][-1]


def test_no_rule_advises_for_a_year_that_the_index_has_passed():
    index = dict(zip(YEARS, TRUE["index"], strict=True)) | dict.fromkeys(range(2021, 2026), 7.0)
    advice = advised(quick(stock_with(index=index)), "precautionary")
    assert advice["year"] == 2025 and advice["catch"] <= TRUE["catch"][-1]


def test_a_run_has_its_scenarios_its_checklist_and_tests_of_rules(cli, tmp_path):
    table = {"year": YEARS, "catch": TRUE["catch"], "survey": TRUE["index"]}
    pd.DataFrame(table).to_csv(tmp_path / "cod.csv", index=False)
    (tmp_path / "s.json").write_text(json.dumps(QUICK))
    options = ["--set=spict.settings=s.json", "--set=spict.priors={logr=[-0.7,0.3,1]}"]
    options += ["--set=spict.ntrials=2", "--rule=fractile", "--rule=rb", "--test-rules", "--jobs=1"]
    cli("assess", "cod.csv", "--method=spict", "--species=Gadus morhua", "--diagnostics", *options)
    out = tmp_path / "msykit-results"
    page = next(out.glob("stocks/*/*.html")).read_text("utf-8")
    for words in ("Catch scenarios for 2021", "7. Starting values", "One-step residuals of catch"):
        assert words in page
    assert "catch_scenarios.csv" in (out / "index.html").read_text("utf-8")
    summary = pd.read_csv(out / "summary.csv").iloc[0]
    assert summary["advice"] == pytest.approx(pd.read_csv(out / "catch_scenarios.csv")["catch"][0])
    assert summary["prior_r_source"] == "spict's settings"
    assert "rb" in set(pd.read_csv(out / "rule_tests.csv")["rule"])
    (tmp_path / "s.json").unlink()
    again = msykit.run(out / "pipeline.resolved.toml", out=tmp_path / "again", report=False, jobs=1)
    assert again.summary["objective"][0] == pytest.approx(summary["objective"])
