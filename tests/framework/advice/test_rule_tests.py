"""`--test-rules`, and the rules in a run."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit._advice import comparing, conditioning
from msykit._advice.forecasting import forecast
from msykit._advice.observing import observe
from msykit._contract.rule import Rule
from msykit._core.options.choices import as_typed
from msykit._core.outputs.comparison import Comparison
from msykit._fitting.registry import get_registry
from msykit.plugin import Observations
from tests.helpers import some_stocks, write_csv, write_study

TRAITS = {"linf": 60, "k": 0.25, "a50": 3}
PLUGIN = '''
import msykit
from msykit.plugin import Rule

class Half(Rule):
    """Half of the first advice."""
    name = "half"
    def advise(self, observed):
        return {"advice": observed.recent_catch / 2}

class Fragile(Rule):
    """It pools the replicates."""
    name = "fragile"
    def advise(self, observed):
        return {"advice": observed.last_catch * observed.catch.mean() / observed.catch.max()}

@msykit.hookimpl
def msykit_rules():
    return [Half, Fragile]
'''


@pytest.fixture(scope="module")
def fit(stock):
    return msykit.assess(
        stock.replace(traits=TRAITS, end=None, mid=None, mid_year=None), "calibrated"
    )


@pytest.fixture(autouse=True)
def few_replicates(monkeypatch):
    monkeypatch.setattr(conditioning, "REPLICATES", 100)


def compared(fit, *rules):
    return msykit.advise(fit, rules, test_rules=True).tables["rule_tests"].set_index("rule")


def test_every_rule_that_the_data_allow_is_compared(fit):
    table = compared(fit)
    tested = table[table["detail"].isna()]
    assert set(tested.index) == {
        *("ices", "rb", "2-over-3", "islope1", "itarget1", "constant-catch", "no-fishing"),
        "precautionary",
    }
    assert "new assessment" in compared(fit, "fractile").loc["fractile", "detail"]
    assert "lengths=FILE" in table.loc["rfb", "detail"]
    assert tested.loc["ices"].equals(tested.loc["rb"])
    assert tested["risk_half_bmsy"].idxmax() != "no-fishing"
    limit = tested.loc["no-fishing", "risk_half_bmsy"] + 0.05
    assert tested["acceptable"].tolist() == (tested["risk_half_bmsy"] <= limit).tolist()
    assert set(tested["acceptable"]) == {True, False}
    assert set(table["history"]) == {"fitted"}
    depleted = np.mean(fit.draws["b_bmsy"].values < 0.5)
    assert table["share_depleted"].iloc[0] == pytest.approx(depleted, abs=0.1)
    # A rule's result does not depend on the others, and our baseline is that rule.
    named = compared(fit, "islope1")
    assert list(named.index) == ["islope1", "constant-catch", "no-fishing"]
    columns = ["risk_half_bmsy", "catch_msy"]
    pd.testing.assert_frame_equal(named[columns], table.loc[named.index, columns])


def test_a_risk_is_judged_against_that_of_no_fishing(fit):
    """A slow stock that has collapsed takes decades to recover, whatever is done."""
    b_k, slow = fit.draws["b_k"].copy(), fit.stock.replace(traits={"linf": 80, "k": 0.06})
    b_k.values[..., -10:] = 0.02
    collapsed = replace(fit, stock=slow, draws=fit.draws.assign(b_k=b_k))
    table = compared(collapsed, "constant-catch:share=0.001")
    assert table.loc["no-fishing", "risk_half_bmsy"] > 0.1
    assert table["acceptable"].tolist() == [True, False, True]


def test_more_catch_is_more_risk(fit):
    table = compared(fit, "constant-catch:share=1.5")
    assert list(table.index) == ["constant-catch", "recent-catch", "no-fishing"]
    assert (table["risk_half_bmsy"].diff().dropna() < 0).all()
    assert (table["risk_if_depleted"] >= table["risk_half_bmsy"]).all()
    light = compared(fit, "constant-catch:share=0.1")
    assert light.loc["constant-catch", "catch_recent"] == pytest.approx(0.1, 1e-3)


def test_replicates_that_cannot_reach_their_status_are_counted(fit):
    """No stock with these traits can be twenty times Bmsy."""
    b_k = fit.draws["b_k"].copy()
    b_k.values[..., ::2, -1] = 20 * fit.data.attrs["bmsy_k"]
    table = compared(replace(fit, draws=fit.draws.assign(b_k=b_k)), "constant-catch")
    assert table["share_missed"].iloc[0] == pytest.approx(0.5, abs=0.15)


def test_the_simulated_manager_has_only_the_kinds_of_data_that_the_user_has():
    years, values = np.arange(2001, 2011), np.ones((2, 10))
    traits = {"linf": np.ones(2), "k": np.ones(2)}
    simulated = Observations(years, values, {"s": values}, traits=traits, mean_length=values)
    index = msykit.Index("trawl", [1, 2], years=[2006, 2009])
    real = msykit.Stock("a", np.ones(10), years=years, index=index, previous_advice=7)
    past = conditioning.like_the_real_data(simulated, observe(real)[0])
    assert years[~np.isnan(past.indices["trawl"][1])].tolist() == [*range(2006, 2011)]
    assert (past.mean_length, past.traits, past.previous_advice.tolist()) == (None, {}, [7, 7])


def test_the_best_rule_has_the_most_catch_of_those_that_are_safe():
    cases = [("a", True, 0.4), ("b", False, 1), ("c", True, 0.6), ("no-fishing", True, 0)]
    rows = [dict(zip(("rule", "acceptable", "catch_recent"), x, strict=True)) for x in cases]
    assert Comparison(rows).best["rule"] == "c"
    assert Comparison(rows[1::2]).best is None


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"traits": {}}, "species=NAME"), ({"traits": {"group": "turtle"}}, "removal limit")],
)
def test_a_stock_that_cannot_be_simulated_says_why(fit, changes, words):
    table = compared(replace(fit, stock=fit.stock.replace(**changes)))
    assert words in table["detail"].item()


@pytest.mark.parametrize(("method", "smoothed_over"), [("cmsy", 3), ("catch-msy", 1)])
def test_a_fit_is_carried_through_the_year_of_the_advice(fits, method, smoothed_over):
    """Schaefer's curve, by hand. With a stated catch, F is that catch over biomass."""
    fit = fits[method]
    fit = replace(fit, draws=fit.draws.assign(process_sd=0 * fit.draws["r"]))
    r, k = (fit.draws[name].values.ravel() for name in ("r", "k"))
    last = fit.draws["b_k"].sel(year=fit.stock.years[-1]).values.ravel()
    last_f = fit.stock.catch[-smoothed_over:].mean() / k / last
    now = last + r * last * (1 - last) - last_f * last
    if fit.data["year"].values[-1] > fit.stock.years[-1]:
        now = fit.draws["b_k"].values[..., -1].ravel()
    for catch, f in ((None, last_f), (5, 5 / k / now)):
        ahead = now + r * now * (1 - now) - f * now
        found = forecast(fit, get_registry(()), catch)
        usual = (last > 0.25) & (now > 0.25)
        assert usual.sum() > 10
        assert found["b_bmsy"][0, usual] == pytest.approx(2 * ahead[usual], 1e-4)
        assert found["f_fmsy"][0, usual] == pytest.approx((2 * f / r)[usual], 1e-4)
        assert found["catch"][0, usual] == pytest.approx((f * ahead * k)[usual], 1e-4)


def test_the_advice_in_force_comes_from_the_id_file_or_the_options(tmp_path):
    rows = [[name, year, 100, 1] for name in "ab" for year in range(2001, 2021)]
    catch = write_csv(tmp_path / "catch.csv", [["stock", "year", "catch", "index"], *rows])
    ids = write_csv(
        tmp_path / "id.csv", [["stock", "Previous advice"], ["a", "1,200.5"], ["b", ""]]
    )
    stocks = msykit.read_stocks(catch, ids)
    assert [one.info.previous_advice for one in stocks.values()] == [1200.5, None]
    fit = msykit.assess(stocks["a"], "calibrated")
    for given, expected in ((None, 1200.5), (90, 90)):
        advised = msykit.advise(fit, "2-over-3", previous_advice=given)
        assert advised.tables["advice"]["catch"].item() == expected


def test_one_previous_advice_cannot_serve_several_stocks_and_doubts_are_shown(cli, tmp_path):
    write_study(tmp_path, some_stocks(2))
    command = ["assess", "catch.csv", "--method", "calibrated", "--rule", "rb", "--jobs", 1]
    assert "all 2 stocks" in cli(*command, "--previous-advice", 5, status=2)
    write_csv(tmp_path / "own.csv", [["stock", "previous_advice"], ["s0", 1e9], ["s1", ""]])
    assert "far from recent catch" in " ".join(cli(*command, "--stocks", "own.csv").split())
    for page in ("index.html", "stocks/base/s0.html", "advice.csv"):
        assert "far from recent catch" in (tmp_path / "msykit-results" / page).read_text()


def test_a_run_tests_a_plugin_beside_ours_and_resumes(tmp_path, monkeypatch):
    (plugin := tmp_path / "own.py").write_text(PLUGIN)
    keys = {"data": write_study(tmp_path, some_stocks(2)), "methods": ["calibrated"]}
    keys |= {"plugins": [plugin], "test_rules": True, "stock": {"s0": {"traits": TRAITS}}}
    out = tmp_path / "out"

    def run(*rules, **options):
        return msykit.run(msykit.Pipeline(rules=rules, **keys), out=out, jobs=1, **options)

    [fault] = run("half", "fragile", "rb", report=False).faults
    assert "The rule 'fragile' could not be tested" in fault
    assert "axis=1" in fault
    assert not run("half", "rb", report=False).faults
    first = (out / "rule_tests.csv").read_text()
    table = pd.read_csv(out / "rule_tests.csv").set_index("stock")
    assert table.loc["s0", "rule"].tolist() == ["half", "rb", "constant-catch", "no-fishing"]
    assert "species=NAME" in table.loc["s1", "detail"]
    monkeypatch.setattr(comparing, "compare_rules", None)
    assert not run("half", "rb").faults
    assert (out / "rule_tests.csv").read_text() == first
    page = (out / "stocks/base/s0.html").read_text()
    for words in (
        "most catch at an acceptable risk",
        "missed their drawn",
        "autocorrelation of 0.45",
    ):
        assert words in page
    assert "The rules were not tested" in (out / "stocks/base/s1.html").read_text()
    front = (out / "index.html").read_text()
    assert "rule_tests.csv" in front
    assert "most catch at an acceptable risk" in front


def test_following_the_hint_for_another_test_leaves_the_advice_alone(cli, stock, tmp_path):
    write_study(tmp_path, [stock])
    traits = [f"--trait={name}={value}" for name, value in TRAITS.items()]
    command = ["assess", "catch.csv", "--method=calibrated", "--test-rules", "--no-report", *traits]
    said = cli(*command, "--end", "0.05", "0.2", "--rule=fractile", "--rule=rb", "--out=first")
    hint = " ".join(
        re.search(r"use (--rule \S+) and then (--rule \S+)\. Keep", said).groups()
    ).split()
    assert "Keep that order" not in cli(*command, "--end", "0.05", "0.2", *hint, "--out=second")
    first, second = (pd.read_csv(tmp_path / out / "summary.csv") for out in ("first", "second"))
    assert first["advice"].item() == second["advice"].item()
    assert "constant-catch" in pd.read_csv(tmp_path / "second/rule_tests.csv")["rule"].tolist()


def test_the_hint_for_the_best_rule_gives_the_advice_that_was_tested(cli, stock, tmp_path):
    write_study(tmp_path, [stock])
    traits = [f"--trait={name}={value}" for name, value in TRAITS.items()]
    command = ["assess", "catch.csv", "--method=calibrated", "--no-report", *traits]
    rules = ["--rule=fractile", "--rule=constant-catch:share=0.05"]
    said = cli(*command, "--end", "0.05", "0.2", *rules, "--test-rules", "--out=first")
    hint = re.search(r"run again with (--rule \S+)\.", said)[1].split()
    cli(*command, *hint, "--out=second")
    advised = pd.read_csv(tmp_path / "second/summary.csv")["advice"].item()
    assert advised == pytest.approx(0.05 * stock.catch[-3:].mean(), rel=1e-4)


@pytest.mark.parametrize(
    "choice",
    [
        {"name": "rb"},
        {"name": "rb", "index": "Acoustic survey", "m": 0.4},
        {"name": "rb", "index": "2019"},
        {"name": "2-over-3", "buffer": True},
        {"name": "chr", "hr_years": "2007-2012 2014", "discards": {2022: 310, 2023: 285}},
    ],
)
def test_a_rule_as_it_is_typed_reads_back_as_the_same_rule(choice):
    registry = get_registry(())
    rule = registry.create(Rule, choice)
    assert registry.create(Rule, as_typed(rule)) == rule
