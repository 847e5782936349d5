"""Lengths in a run: which methods are run, which leads, and what the pages say."""

import html
import re

import pandas as pd
import pytest

import msykit
from msykit import plots
from tests.lengths import TRAITS, classes, fish, stock_of

TABLE = classes(fish([0.5, 0.8, 1.2, 1.8, 2.5], count=2000, first_year=2016))


def _run(out, data, report=False, **keys):
    keys["settings"] = {"traits": TRAITS, "resilience": "medium"} | keys.get("settings", {})
    return msykit.run(msykit.Pipeline(data=data, **keys), out=out, jobs=1, report=report)


def _words(path):
    text = re.sub(r"(?s)<(style|script).*?</\1>|<img src='[^']*'", "", path.read_text("utf-8"))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).split())


@pytest.fixture(scope="module")
def catch(stock):
    return pd.DataFrame({"year": stock.years, "catch": stock.catch})


def test_with_lengths_alone_the_page_leads_with_spr(cli, tmp_path):
    TABLE.to_csv(tmp_path / "reef.csv", index=False)
    traits = [x for name, value in TRAITS.items() for x in ("--trait", f"{name}={value}")]
    output = cli("assess", "--lengths", "reef.csv", *traits, "--figures", "svg", "--excel")
    out = tmp_path / "msykit-results"
    summary = pd.read_csv(out / "summary.csv", index_col="method")
    assert summary["headline"].to_dict() == {"lbspr": True, "length-indicators": False}
    assert set(summary["verdict"]) == {"unknown"}
    assert summary["advice"].isna().all()
    answer = f"The spawning potential ratio (SPR) in 2020 was {summary['spr']['lbspr']:.0%}"
    words = _words(out / "stocks/base/reef.html")
    for text in (output, words[:500], _words(out / "index.html")):
        assert answer in text
        assert "SPR fell from 2016 to 2020." in text
        assert "catch alone" not in text.lower()
    assert "did not estimate it better than guessing" in words
    assert not re.search(r"\b(nan|inf|f_m|lmean_lfem)\b", words)
    drawn = {path.name for path in (out / "figures/base").glob("*.svg")}
    assert {f"reef.lbspr.{x}.svg" for x in ("spr", "selectivity", "lengths")} <= drawn
    assert "reef.length-indicators.indicators.svg" in drawn
    cli("run", out / "pipeline.resolved.toml", "--out", "again")
    assert (tmp_path / "again/timeseries.csv").read_text() == (out / "timeseries.csv").read_text()


def test_lengths_change_nothing_for_the_methods_that_use_catch(tmp_path, catch):
    keys = {"settings": {"method": {"cmsy": {"pairs": 1500}}, "priors": ["resilience"]}}
    without = _run(tmp_path / "a", {"catch": catch}, **keys).summary.set_index("method")
    results = _run(tmp_path / "b", {"catch": catch, "lengths": TABLE}, report=True, **keys)
    summary = results.summary.set_index("method")
    assert set(summary.index) - set(without.index) == {"lbspr", "length-indicators"}
    assert summary["status"]["lbspr"] == "ok"
    kept = without.columns.drop(["seconds", "methods_agree"])
    pd.testing.assert_frame_equal(
        summary.loc[without.index, kept], without[kept], check_dtype=False
    )
    assert "These results do not set the verdict" in _words(tmp_path / "b/stocks/base/catch.html")


@pytest.mark.parametrize("methods", [["lbspr"], ["lbspr", "calibrated"]])
def test_lengths_never_lead_a_stock_with_catch(tmp_path, catch, methods):
    data = {"catch": catch, "lengths": TABLE}
    results = _run(tmp_path, data, report=True, methods=methods, headline="lbspr")
    assert list(results.summary.query("headline")["method"]) == methods[1:]
    assert any("never gives the verdict" in note for note in results.notes)
    assert results.exit_status == 0
    assert "spawning potential ratio (SPR) in 2020" in _words(tmp_path / "stocks/base/catch.html")


def test_one_linf_for_several_stocks_is_a_warning(tmp_path):
    table = pd.concat([TABLE.assign(stock=name) for name in ("reef", "lagoon")], ignore_index=True)
    own = {"lagoon": {"traits": {"Loo": 82}}}
    results = _run(tmp_path, {"lengths": table}, report=True, methods="lbspr", stock=own)
    assert results.summary["message"].str.contains("One L∞ was given").tolist() == [True, False]
    assert results.summary["prior_linf_low"].is_monotonic_increasing
    words = _words(tmp_path / "index.html")
    assert "Spawning potential ratio (SPR)" in words
    assert "0 overfished" not in words


def test_with_no_linf_the_methods_are_skipped(tmp_path, catch):
    data, methods = {"catch": catch, "lengths": TABLE}, ["calibrated", "lbspr"]
    results = _run(tmp_path, data, methods=methods, settings={"traits": {}})
    assert (results.exit_status, results.summary["status"][1]) == (0, "skipped")


def test_screening_shows_the_latest_spr_beside_the_risk(tmp_path):
    traits = pd.DataFrame({"species": ["Aus bus", "Cus dus"], "k": 0.3, "tmax": 15, **TRAITS})
    shares = dict.fromkeys(("overlap", "season", "encounter", "selectivity"), 0.2)
    fishing = traits[["species"]].assign(fleet="net", capture_mortality=1, catchability=1, **shares)
    data = {"lengths": TABLE.assign(species="Cus dus"), "traits": traits}
    step = {"screening": {"traits": traits, "fishing": fishing}}
    results = _run(tmp_path, data, report=True, methods="lbspr", step=step)
    spr = results.summary["spr"][0]
    for name in ("risk", "ranking"):
        table = pd.read_csv(tmp_path / f"{name}.csv", index_col="species")
        assert table.loc["Cus dus", ["spr", "spr_year"]].tolist() == pytest.approx([spr, 2020])
        assert pd.isna(table.loc["Aus bus", "spr"])
    words = _words(tmp_path / "index.html")
    assert "Latest SPR" in words
    assert "Cus dus is cleared, but its lengths suggest heavy fishing" in words
    assert (tmp_path / "index.html").read_text("utf-8").count("data:image/svg") >= 2


def test_the_table_of_indicators_marks_what_is_good_in_more_than_colour():
    fit = msykit.assess(stock_of(TABLE), "length-indicators")
    cells = {x.get_position(): x.get_text() for x in plots.indicators(fit).axes[0].texts}
    ratios = fit.timeseries().query("quantity == 'lmean_lfem'")["estimate"]
    assert [cells[column, 5][-1] for column in range(5)] == ["✓" if x >= 1 else "✗" for x in ratios]
    assert {cells[0, 5][-1], cells[4, 5][-1]} == {"✓", "✗"}
    assert len(plots.lengths(fit).axes) == 5
    with pytest.raises(msykit.InputError, match="no selectivity"):
        plots.selectivity(fit)
