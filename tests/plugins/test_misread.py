"""Ordinary files that once gave good news against their own evidence, run as a user runs them."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import msykit
from tests.helpers import words_on, write_csv

MISREAD = Path(__file__).parent / "misread"
# The last three catches of most of these stocks are 819, 1,057 and 1,040.
RECENT = (819 + 1057 + 1040) / 3


@pytest.fixture
def run(tmp_path):
    def run(case, catch="stock.csv", files=(), settings=(), report=False, **keys):
        data = {role: MISREAD / case / name for role, name in dict(files, catch=catch).items()}
        settings = {"resilience": "medium", **dict(settings)}
        pipeline = msykit.Pipeline(data=data, settings=settings, **{"methods": "calibrated"} | keys)
        results = msykit.run(pipeline, out=tmp_path / "out", jobs=1, report=report, excel=report)
        assert not results.faults
        results.lead = results.summary.query("headline == True").iloc[0]
        results.advice = pd.read_csv(results.out / "advice.csv").iloc[-1]
        return results

    return run


def beside_the_advice(results):
    """The page's opening box, and the remarks on the workbook's first sheet."""
    (page,) = (results.out / "stocks/base").glob("*.html")
    sheet = openpyxl.load_workbook(results.out / "results.xlsx")["For the meeting"]
    remarks = " ".join(str(cell) for row in sheet.values for cell in row)
    return words_on(page).partition("A stock is overfished when")[0], remarks


def test_zero_survey(run):
    nearly = run("zero-survey", "one.csv").lead
    results = run("zero-survey", "zero.csv", report=True)
    assert (nearly["verdict"], nearly["status"]) == ("overfished", "ok")
    assert (results.lead["verdict"], results.lead["status"]) == ("unknown", "warning")
    assert results.lead["advice"] <= nearly["advice"] < 20
    for text in beside_the_advice(results):
        assert "zero in 2023-2024" in text
        assert "no data, the verdict is “not overfished”" in text
        assert "was found, the verdict is “overfished”" in text
        assert "The lower one is advised" in text
        assert "Probably not" not in text


@pytest.mark.parametrize(
    ("catch", "files"), [("catch.csv", {"index": "index.csv"}), ("stock.csv", {})]
)
def test_in_year_survey(run, catch, files):
    results = run("in-year-survey", catch, files, report=True)
    assert results.lead["advice"] < 0.6 * RECENT
    assert results.lead["recent_catch"] == pytest.approx(RECENT)
    assert (results.lead["year"], results.advice["year"]) == (2025, 2026)
    for text in (results.advice["detail"], *beside_the_advice(results)):
        assert "assumed a catch of 1,040 in 2025" in text


@pytest.mark.parametrize("se", [{}, {"se": "se.csv"}])
def test_smooth_cpue(run, se):
    survey = run("smooth-cpue", "catch.csv", {"index": "survey.csv"}).lead
    results = run("smooth-cpue", "catch.csv", {"index": "both.csv"} | se, report=True)
    assert results.lead["verdict"] != "not overfished"
    assert results.lead["status"] == "warning"
    assert results.lead["advice"] <= RECENT
    for text in beside_the_advice(results):
        assert "With 'survey' alone, the verdict is “overfished”" in text
        assert "With 'cpue' alone, the verdict is “not overfished”" in text
        assert se or f"{survey['advice']:.0f} by 'survey'" in text


@pytest.mark.parametrize(("earlier", "warns"), [("", True), ("0", False)])
def test_a_survey_that_never_found_anything_is_not_dropped_in_silence(tmp_path, earlier, warns):
    rows = [[year, 100, year - 1990, 0 if year > 2017 else earlier] for year in range(2001, 2021)]
    catch = write_csv(tmp_path / "c.csv", [["year", "catch"], *(row[:2] for row in rows)])
    index = [["year", "cpue", "survey"], *([row[0], *row[2:]] for row in rows)]
    (stock,) = msykit.read_stocks(catch, index=write_csv(tmp_path / "i.csv", index)).values()
    assert ("'survey' has only zeros" in " ".join(stock.warnings)) == warns


def test_late_index(run):
    results = run("late-index", report=True)
    assert (results.lead["verdict"], results.lead["status"]) == ("unknown", "warning")
    assert results.lead["advice"] <= results.lead["recent_catch"]
    for text in beside_the_advice(results):
        assert "cannot tell whether the stock is healthy" in text
    known = run("late-index", settings={"anchor": (0.5, 0.9), "anchor_year": 1999}).lead
    assert (known["verdict"], known["status"]) == ("not overfished", "ok")


def test_the_runs_interim_catch_is_the_fractile_rules(run):
    own = run("interim", rules="fractile:interim_catch=3000").advice
    projection = {"years": 5, "manage_from": 2026, "interim_catch": 3000}
    for keys in ({"projection": projection}, {"settings": {"interim_catch": 3000}}):
        advice = run("interim", rules="fractile", **keys).advice
        assert (advice["catch"], advice["year"]) == (own["catch"], 2026)
    assert own["catch"] < 0.7 * run("interim", rules="fractile").advice["catch"]


def test_advice_for_a_later_year_is_from_the_projected_stock(run):
    results = run("interim", projection={"years": 8, "manage_from": 2028, "interim_catch": 3000})
    matrix = pd.read_csv(results.out / "kobe2.csv").query("year == 2028").iloc[0]
    assert results.advice["year"] == 2028
    assert results.advice["catch"] < matrix["b_bmsy"] * results.lead["msy"] < 0.3 * RECENT
    assert "a catch of 3,000 in 2025-2027" in results.advice["detail"]


@pytest.mark.parametrize(("curve", "warns"), [("fox", True), ("schaefer", False)])
def test_end_range(run, curve, warns):
    settings = {"end": (0.38, 0.48), "method": {"jabba": {"model_type": curve}}}
    lead = run("interim", settings=settings, methods=["calibrated", "jabba"]).lead
    # The range is doubled by one, and multiplied by e on Fox's curve by the other.
    text = "calibrated takes it as a B/Bmsy of 0.76 to 0.96, and jabba as 1.03 to 1.3."
    assert (text in lead["message"]) == (lead["status"] == "warning") == warns
    assert ("with status=[(YEAR, LOW, HIGH)]" in lead["message"]) == warns


def test_end_range_as_status(run):
    settings = {"status": [(2024, 0.76, 0.96)], "method": {"jabba": {"model_type": "fox"}}}
    results = run("interim", settings=settings, methods=["calibrated", "jabba"], report=True)
    assert results.summary["verdict"].tolist() == ["overfished"] * 2
    assert "differently" not in results.lead["message"]


def test_a_run_heeds_every_range_of_status(run):
    ranges = [(2005, 1.3, 1.4), (2010, 0.9, 1.0), (2015, 0.7, 0.8)]
    results = run("interim", settings={"status": ranges})
    series = pd.read_csv(results.out / "timeseries.csv").query("quantity == 'b_bmsy'")
    for year, low, high in ranges:
        assert low < series.set_index("year")["estimate"][year] < high
    assert "was not used" not in results.lead["message"]


def test_anchovy(run):
    settings = {"species": "Engraulis encrasicolus", "previous_advice": 1000}
    advice = run("interim", settings=settings, rules="ices").advice
    assert pd.isna(advice["catch"])
    assert "this is a short-lived species" in advice["detail"]
    assert "short-lived" in run("interim", settings=settings, rules="rb").advice["detail"]
    for change in ({"traits": {"k": 0.3}}, {"species": "Gadus morhua"}):
        assert run("interim", settings=settings | change, rules="ices").advice["catch"] == 700


@pytest.mark.parametrize("rule", ["rb:iloss_year=2009", "ices", "2-over-3", "islope1", "itarget1"])
def test_zero_index(run, rule):
    keys = {"settings": {"previous_advice": 300}, "rules": rule}
    nearly = run("zero-index", "nearly-zero.csv", **keys).advice
    results = run("zero-index", "data.csv", **keys)
    assert results.advice["catch"] <= nearly["catch"]
    assert results.lead["status"] == "warning"
    assert "The index is zero in 2020-2021" in results.advice["detail"]


def test_mk_ignored_by_rfb(run):
    def detail(rule, **traits):
        settings = {"traits": {"linf": 60, "k": 0.15} | traits, "previous_advice": 300}
        files = {"lengths": "lengths.csv"}
        return run("mk-ignored-by-rfb", "data.csv", files, settings, rules=rule).advice["detail"]

    # With Lc = 26: 0.75·26 + 0.25·60 = 34.5, and (0.4·60 + 2·26) / 2.4 = 31.7.
    for text in ("34.5 cm", "31.7 cm", "theta=0.4"):
        assert text in detail("rfb", mk=2.5)
    assert "theta=0.4" in detail("ices", m=0.375)
    assert "theta" not in detail("rfb:theta=0.4", mk=2.5) + detail("rfb", mk=1.5)


def test_icv_of_no_fishing(run):
    settings = {"traits": {"linf": 60, "k": 0.15, "a50": 4, "mk": 2}}
    out = run("mk-ignored-by-rfb", "data.csv", (), settings, rules="rb", test_rules=True).out
    icv = pd.read_csv(out / "rule_tests.csv", index_col="rule")["icv"]
    assert icv["no-fishing"] == 0 < icv["rb"]


@pytest.mark.parametrize(
    ("case", "file", "verdict"),
    [
        ("zero-survey", "one.csv", "unknown"),
        ("zero-survey", "zero.csv", "unknown"),
        ("interim", "stock.csv", "not overfished"),
    ],
)
def test_a_headline_from_catch_alone_must_survive_the_index(run, case, file, verdict):
    lead = run(case, file, methods=["calibrated", "cmsy"], headline="cmsy").lead
    assert (lead["method"], lead["verdict"]) == ("cmsy", verdict)
    assert lead["p_overfished"] < 0.35
    assert ("cmsy does not use the index" in lead["message"]) == (verdict == "unknown")


def test_a_chosen_headline_that_fails_is_said_beside_the_advice(run):
    keys = {"methods": ["calibrated", "bsm"], "headline": "bsm", "report": True}
    results = run("smooth-cpue", "catch.csv", **keys)
    assert (results.lead["method"], results.lead["status"]) == ("calibrated", "warning")
    for text in beside_the_advice(results):
        assert "bsm gave no result. The verdict and the advice are those of calibrated" in text


@pytest.mark.parametrize(
    ("ranges", "said"),
    [
        ({"mid": (0.6, 0.9), "mid_year": 2022}, True),
        ({"anchor": (0.6, 0.9), "anchor_year": 2023}, True),
        ({"anchor": (0.6, 0.9), "anchor_year": 2020, "mid": (0.4, 0.9), "mid_year": 2001}, True),
        ({"anchor": (0.6, 0.9), "anchor_year": 2000}, False),
    ],
)
def test_a_range_for_a_recent_year_is_said_to_bear_the_verdict(run, ranges, said):
    for text in beside_the_advice(run("interim", settings=ranges, report=True)):
        assert ("depend on your range for the stock's state in 202" in text) == said


def test_the_page_says_that_the_chance_of_overfishing_is_a_weak_guide(run):
    results = run("interim", report=True)
    page = words_on(results.out / "stocks/base/stock.html").partition("How sure is this?")[0]
    assert "The chance of overfishing is a weak guide. Of 39 assessed stocks" in page
    assert "The chance of overfishing is only a weak guide" in beside_the_advice(results)[1]
    assert "absolute biomass" not in words_on(results.out / "stocks/base/stock.html")


def test_a_range_that_allows_any_state_leaves_a_late_index_in_doubt(run):
    lead = run("late-index", settings={"anchor": (0.01, 0.99), "anchor_year": 1999}).lead
    assert lead["verdict"] != "not overfished"
    assert "before the index begins" in lead["message"]


@pytest.mark.parametrize(
    ("later", "interim", "unused"),
    [(1, [3000], "3,000"), (2, [900, 3000], "3,000"), (2, [900], "")],
)
def test_an_interim_catch_that_the_advice_leaves_out_is_named(stock, later, interim, unused):
    fit = msykit.assess(stock.replace(interim_catch=interim))
    advised = msykit.advise(fit, manage_from=stock.span[1] + later)
    detail = advised.tables["advice"]["detail"].item()
    assert (f"does not allow for your interim catch of {unused}" in detail) == bool(unused)
