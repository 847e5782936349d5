"""A run's verdicts, headlines and advice."""

import json

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit._core.outputs.verdict import verdict_for
from msykit._storage.headline import compare_methods
from tests.helpers import write_csv, write_study

RULES = '''
import msykit
from msykit.plugin import Rule

class Share(Rule):
    """A share of recent catch."""
    name = "share"
    share: float = 0.5
    def advise(self, observed):
        return {"recent": observed.recent_catch, "advice": self.share * observed.recent_catch}

class Broken(Rule):
    name = "broken"
    def advise(self, observed):
        return {"advice": observed.recent_catch / 0 * 0 if self.quietly else 1 / 0}
    quietly: bool = False

@msykit.hookimpl
def msykit_rules():
    return [Share, Broken]
'''


@pytest.fixture
def run(stock, tmp_path):
    (tmp_path / "rules.py").write_text(RULES)

    def run(one=stock, report=False, **keys):
        keys = {"methods": ["cmsy", "calibrated"], "plugins": [tmp_path / "rules.py"]} | keys
        keys.setdefault("data", write_study(tmp_path, [one]))
        results = msykit.run(msykit.Pipeline(**keys), out=tmp_path / "out", jobs=1, report=report)
        results.advice = pd.read_csv(results.out / "advice.csv")
        results.steps = pd.read_csv(results.out / "advice_steps.csv")
        results.lead = pd.read_csv(results.out / "summary.csv").query("headline == True").squeeze()
        return results

    return run


def test_every_run_advises_from_the_headlines_draws(run, stock):
    results = run(report=True)
    (row,) = results.advice.itertuples()
    draws = msykit.load(results.out / results.lead["file"]).draws
    at_fmsy = np.quantile(draws["r"] / 2 * draws["k"] * draws["b_k"][..., -1], 0.35)
    expected, recent = at_fmsy * np.quantile(draws["b_bmsy"], 0.35), stock.catch[-3:].mean()
    assert expected < stock.catch[-1]
    assert (row.method, row.rule, row.recommended) == ("calibrated", "precautionary", True)
    assert (row.catch, row.change, row.year) == pytest.approx(
        (expected, expected / recent - 1, 2021)
    )
    assert results.lead[["advice", "recent_catch"]].tolist() == pytest.approx([expected, recent])
    assert results.summary["advice"].notna().sum() == 1
    assert list(results.steps) == ["stock", "scenario", "rule", "name", "value"]
    assert results.steps.set_index("name")["value"]["advice"] == pytest.approx(expected)
    page = (results.out / "stocks/base/cod.html").read_text("utf-8")
    assert page.index(f"no more than {float(f'{expected:.3g}'):,.0f}") < page.index("<img")


def test_a_fit_that_ignores_the_index_cannot_raise_the_catch(run, stock):
    results = run(stock.replace(end=(0.8, 0.95), mid=(0.3, 0.95)), headline="cmsy")
    assert results.lead[["method", "verdict"]].tolist() == ["cmsy", "not overfished"]
    assert results.lead["advice"] == pytest.approx(
        0.8 * min(stock.catch[-1], stock.catch[-3:].mean())
    )


def test_a_projections_rules_stay_with_their_record_and_are_not_recommended(run):
    advice = run(projection={"years": 5, "manage_from": 2023}).advice
    assert advice["rule"].tolist() == [*["largest_safe", "rule_of_thumb"] * 2, "precautionary"]
    assert advice["recommended"].tolist() == [False] * 4 + [True]
    assert advice["detail"][:4].str.contains("assessed stocks under half of Bmsy").all()
    assert (advice["year"] == 2023).all()


def test_other_rules_and_another_headline_need_no_refit(run, stock):
    run()
    results = run(rules=["share:share=0.25", "precautionary"], headline="cmsy", manage_from=2022)
    assert results.reused == 2
    assert results.advice[["method", "rule", "recommended", "year"]].values.tolist() == [
        ["cmsy", "share", True, 2022],
        ["cmsy", "precautionary", False, 2022],
    ]
    assert results.lead["advice"] == pytest.approx(stock.catch[-3:].mean() / 4)
    again = msykit.run(results.out / "pipeline.resolved.toml", out=results.out.parent / "again")
    assert pd.read_csv(again.out / "advice.csv").equals(results.advice)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("rule", "words"), [("broken", "raised ZeroDivisionError"), ("broken:quietly=true", "of nan")]
)
def test_a_faulty_rule_costs_only_its_own_row(run, rule, words):
    results = run(rules=[rule, "precautionary"])
    assert results.exit_status == 1
    assert words in results.faults[0]
    assert results.advice["catch"].notna().tolist() == [False, True]
    assert not results.advice["recommended"].any()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"headline": "bsm"}, "not among the methods that are run"),
        ({"headline": "cmys"}, "Did you mean 'cmsy'"),
        ({"rules": ["precautionery"]}, "Did you mean 'precautionary'"),
        ({"rules": ["share", "share:share=1"]}, "named twice"),
    ],
)
def test_a_wrong_choice_is_refused_before_any_fit(run, keys, words):
    with pytest.raises(msykit.InputError, match=words):
        run(**keys)


def test_an_unconverged_fit_leads_only_alone_and_gives_no_advice(run):
    brief = {"settings": {"method": {"bsm": {"budget": 10}}}}
    results = run(methods=["bsm", "cmsy"], headline="bsm", **brief)
    assert results.lead["method"] == "cmsy"
    assert "bsm did not converge for 'cod', so another method leads." in results.notes
    assert run(methods=["bsm", "cmsy"], **brief).notes == results.notes
    results = run(methods=["bsm"], report=True, **brief)
    assert "do not rely on this verdict" in (results.out / "stocks/base/cod.html").read_text(
        "utf-8"
    )
    (row,) = results.advice.itertuples()
    assert (results.lead["method"], row.recommended) == ("bsm", False)
    assert np.isnan([row.catch, row.change, results.lead["advice"]]).all()
    assert "did not converge" in row.detail


def test_a_year_of_management_that_has_passed_is_said(run):
    results = run(manage_from=2015)
    assert results.advice["year"].tolist() == [2021]
    assert any("cannot start in 2015 for 'cod'" in note for note in results.notes)


def test_a_stock_with_no_result_keeps_its_row_with_the_reason(run, stock):
    results = run(stock.replace(index=None), methods=["bsm"], rules=["precautionary", "share"])
    assert "No method gave a result" in results.advice["detail"][0]
    assert results.advice["catch"][1] == pytest.approx(stock.catch[-3:].mean() / 2)


def test_an_index_with_no_catch_gets_a_change_alone(run, stock, tmp_path):
    rows = [["year", "index"], *zip(stock.years, stock.indices[0].values, strict=True)]
    settings = {"resilience": "medium", "anchor": [0.5, 0.85], "anchor_year": 1996}
    results = run(
        data={"catch": write_csv(tmp_path / "i.csv", rows)}, methods=[], settings=settings
    )
    (row,), draws = (
        results.advice.itertuples(),
        msykit.load(results.out / results.lead["file"]).draws,
    )
    expected = np.quantile(draws["b_bmsy"], 0.35) / np.quantile(draws["f_fmsy"], 0.65)
    assert (row.method, row.recommended) == ("amsy", True)
    assert np.isnan([row.catch, results.lead["advice"], results.lead["recent_catch"]]).all()
    assert row.change == pytest.approx(expected - 1, abs=1e-3)


def test_a_fit_with_no_scale_borrows_that_of_the_catch(stock, fits):
    steps = msykit.advise(fits["amsy"]).tables["advice_steps"].set_index("name")["value"]
    # AMSY's last F is for the year before its last index.
    expected = stock.catch[-2] / np.quantile(fits["amsy"].draws["f_fmsy"], 0.65)
    assert steps["catch_at_fmsy"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("group", ["Seabirds", "sea turtle", "marine mammal", "Fur seals"])
def test_no_rule_advises_a_catch_of_a_bird_turtle_or_mammal(run, group):
    advice = run(settings={"traits": {"group": group}}, projection={"years": 2}).advice
    assert len(advice) == 5
    assert advice[["catch", "f_fmsy", "share_of_msy", "change"]].isna().all(axis=None)
    assert not advice["recommended"].any()
    assert advice["detail"].str.contains("removal limit").all()


@pytest.mark.parametrize("group", ["whale shark", "dolphinfish", "Large predators"])
def test_a_fish_with_such_a_name_gets_its_advice(run, group):
    assert run(settings={"traits": {"group": group}}).lead["advice"] > 0


def test_advising_and_projecting_keep_each_others_rows(fits, tmp_path):
    one = msykit.project(msykit.advise(msykit.project(fits["cmsy"], 2)), 3)
    other = msykit.advise(msykit.project(msykit.advise(fits["cmsy"]), 3))
    other.save(tmp_path / "fit.nc")
    for fit in (one, msykit.load(tmp_path / "fit.nc")):
        table = fit.tables["advice"]
        assert table["rule"].tolist() == ["largest_safe", "rule_of_thumb", "precautionary"]
        assert table["recommended"].tolist() == [False, False, True]
        assert table["catch"].tolist() == pytest.approx(
            other.tables["advice"]["catch"], nan_ok=True
        )


def test_the_verdict_is_unknown_from_35_to_65_percent():
    verdicts = list(map(verdict_for, (0.349, 0.35, 0.65, 0.651, None)))
    assert verdicts == ["not overfished", "unknown", "unknown", "overfished", "unknown"]


@pytest.mark.parametrize(("verdict", "agree"), [("not overfished", False), ("unknown", True)])
def test_the_headline_counts_in_agreement_if_it_has_a_verdict(verdict, agree):
    usual = {"stock": "s", "scenario": "base", "status": "ok", "_converged": True}
    rows = [
        usual | {"method": "a", "_precedence": 1, "_compared": True, "quadrant": "red"},
        usual | {"method": "b", "_precedence": 2, "_compared": True, "quadrant": "red"},
        usual | {"method": "c", "_precedence": 3, "_compared": False, "quadrant": "green"},
    ]
    rows[2]["verdict"] = verdict
    compare_methods(rows)
    assert [row["methods_agree"] for row in rows] == [agree] * 3


def test_the_terminal_gives_the_verdict_and_the_advice(cli, stock, tmp_path):
    data = write_study(tmp_path, [stock])
    options = ("--stocks", data["stocks"], "--no-report", "--manage-from", 2022, "--jobs", 1)
    output = cli("assess", data["catch"], "--method", "cmsy", "--rule", "precautionary", *options)
    row = pd.read_csv(tmp_path / "msykit-results/advice.csv").squeeze()
    assert row["year"] == 2022
    assert f"{float(f'{row.catch:.3g}'):,.0f}" in output
    assert row["detail"] in output
    assert "cmsy does not use it" in output
    assert "depend on your range for the last year's biomass" in output


def test_a_folder_from_before_verdicts_still_reports(run, cli):
    out = run().out
    record = json.loads((out / "run.json").read_text())
    for row in record["rows"]:
        for key in ("verdict", "advice", "recent_catch", "_advice", "_converged", "p_overfished"):
            row.pop(key, None)
    (out / "run.json").write_text(json.dumps(record))
    cli("report", out, "--jobs", 1)
    assert "Probably overfished" in (out / "stocks/base/cod.html").read_text("utf-8")


@pytest.mark.parametrize(("share", "is_above"), [(0.01, False), (100, True)])
def test_advice_above_msy_says_that_it_cannot_last(run, share, is_above):
    results = run(report=True, methods=["calibrated"], rules=[{"name": "share", "share": share}])
    page = (results.out / "index.html").read_text("utf-8")
    assert ("more than the estimated MSY" in page) == is_above
