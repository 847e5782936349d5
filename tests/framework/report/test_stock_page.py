"""What a stock's page says."""

import re

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit._report.sections.helps import what_would_help
from msykit._report.sections.projections import projection_in_words
from tests.helpers import QUICK, quick_run, some_stocks, words_on, write_csv, write_study


@pytest.fixture(scope="module")
def run(stock, tmp_path_factory):
    """A stock with a unit and a gap in its catch, of which every method warns."""
    folder = tmp_path_factory.mktemp("page")
    rows = zip(stock.years, stock.catch / 1000, stock.indices[0].values, strict=True)
    kept = [row for row in rows if row[0] != 2005]
    data = {"catch": write_csv(folder / "cod.csv", [["year", "catch ('000 t)", "cpue"], *kept])}
    settings = {"resilience": "medium", "interpolate": True, "method": QUICK}
    keys = {"methods": ["calibrated", "cmsy"], "projection": {"probability": 0.4, "by_year": 2027}}
    return quick_run(data, folder / "out", report=True, settings=settings, **keys).out


def test_the_answer_comes_first_in_the_files_unit(run):
    row = pd.read_csv(run / "summary.csv").query("headline == True").squeeze()
    page = words_on(run / "stocks/base/cod.html")
    advice = f"Advised catch for 2021: no more than {row['advice']:.3g} ('000 t), "
    parts = (f"{row['p_overfished']:.0%} chance", advice, "How sure", "What would help", "Priors")
    places = [page.index(part) for part in parts]
    assert places == sorted(places)
    assert f"the recent {row['recent_catch']:.3g} ('000 t)." in page
    assert advice in words_on(run / "index.html")
    assert msykit.load(run / row["file"]).stock.catch_unit == "'000 t"


def test_every_methods_amounts_have_the_files_unit(run):
    page = words_on(run / "stocks/base/cod.html")
    for amount in ("Maximum sustainable yield (MSY)", "Unfished biomass (k)", "gives MSY (Bmsy)"):
        assert page.count(f"{amount}, in '000 t") == page.count(amount) >= 2
    for msy in pd.read_csv(run / "summary.csv")["msy"]:
        assert f"{msy:#.3g} ('000 t)" in page


def test_each_warning_and_caveat_is_said_once(run):
    page = words_on(run / "stocks/base/cod.html")
    fits = [msykit.load(path) for path in run.rglob("*.nc")]
    assert all("interpolated" in fit.warnings[0] for fit in fits)
    for remark in {text for fit in fits for text in (*fit.warnings, *fit.caveats)}:
        assert page.count(remark) == 1, remark


def test_a_users_resilience_is_not_called_a_default(run):
    page = words_on(run / "stocks/base/cod.html")
    assert page.count("Your class of resilience, medium") == 2
    assert "default" not in str(msykit.load(run / "fits/base/cod.cmsy.nc").priors["r"])
    assert re.search(r"end B/k [\d.]+ to [\d.]+ 2020 A default", page)


def test_the_matrix_is_shaded_at_the_users_goal(run):
    page = (run / "stocks/base/cod.html").read_text("utf-8")
    green = re.search(r"(?s)Chance of the green quadrant, in percent.*?</table>", page)[0]
    table = pd.read_csv(run / "kobe2.csv").query("method == 'calibrated'").set_index("catch")
    rows = re.findall(r'<tr><td class="number">([\d.]+)</td>(.*)', green)
    levels = [float(level) for level, _ in rows]
    assert set(np.diff(levels)) in ({1}, {2}, {2.5})
    for level, cells in rows:
        shaded = [bool(x) for x in re.findall(r'class="number( likely)?"', cells)]
        assert shaded == list(table.loc[float(level), "p_green"] >= 0.4)
    assert ((table.loc[levels, "p_green"] >= 0.4) & (table.loc[levels, "p_green"] < 0.5)).any()
    assert "40% or more that the stock is in the green quadrant in 2027" in page


def test_the_advice_is_set_against_the_projections_goal(run):
    advice = pd.read_csv(run / "summary.csv")["advice"].max()
    fit = msykit.project(msykit.load(run / "fits/base/cod.calibrated.nc"), 7, catch=[advice])
    said = re.search(r"in 2027 would be about (\d+)%", words_on(run / "stocks/base/cod.html"))
    assert int(said[1]) == pytest.approx(100 * fit.tables["kobe2"]["p_green"].iloc[-1], abs=1.5)


def test_a_page_says_beside_the_advice_that_a_stock_is_unusual(tmp_path):
    data = write_study(tmp_path, some_stocks(1, years=10))
    keys = {"methods": ["calibrated", "cmsy"], "settings": {"method": QUICK}, "report": True}
    page = words_on(quick_run(data, tmp_path / "out", **keys).out / "stocks/base/s0.html")
    assert page.count("It has 10 years of catch") == 1
    assert page.index("It has 10 years of catch") < page.index("A stock is overfished when")


def test_no_figure_on_the_page_rounds_up_to_the_goal(fits):
    chance = msykit.project(fits["cmsy"], 3, catch=[5000]).tables["kobe2"]["p_green"].iloc[-1]
    goal = np.ceil(100 * chance) / 100
    fit = msykit.project(fits["cmsy"], 3, catch=[5000], probability=goal)
    fit.tables["kobe2"]["p_green"] = goal - 0.001
    fit.tables["advice"].loc[0, "catch"] = 4999.9
    shown = projection_in_words(fit, with_records=False)
    assert shown["matrices"][0].rows[0][1][-1] == (round(100 * goal) - 1, False)
    assert shown["rules"][0][0] == "Highest level that meets the goal: a catch of 4,990."


@pytest.mark.parametrize(
    ("changes", "method", "wanted", "unwanted"),
    [
        ({"index": None}, "calibrated", "An index of abundance", "status="),
        ({}, "cmsy", "A method that uses the stock's index", "An index of abundance"),
        ({"years_of_index": (1996, 2012)}, "calibrated", "The last value is for 2012", "status="),
        ({"years_of_index": (2010, 2020)}, "calibrated", "biomass in 2010", "The last value"),
        ({"start": None}, "calibrated", "The catches before 1996", "resilience="),
        ({"resilience": None}, "calibrated", "resilience=", "The catches before"),
        ({"end": None}, "calibrated", "status=[(2020, LOW, HIGH)]", "An index"),
        ({"catch": None}, "amsy", "The yearly catches", "status="),
    ],
)
def test_what_would_help_depends_on_the_data(stock, changes, method, wanted, unwanted):
    changes = {"mid": None, "mid_year": None} | changes
    if span := changes.pop("years_of_index", None):
        changes["index"] = stock.indices[0].between(*span)
    helps = " ".join(what_would_help(msykit.assess(stock.replace(**changes), method)))
    assert wanted in helps
    assert unwanted not in helps


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Catch (t)", "t"),
        ("catch_kg", "kg"),
        ("Landings in tonnes", "tonnes"),
        ("Catch [1000 t]", "1000 t"),
        ("Catch (numbers)", "numbers"),
        ("Catch (official)", ""),
        ("Catch", ""),
    ],
)
def test_the_unit_of_a_header_stays_with_the_stock(tmp_path, header, unit):
    rows = [["year", header], *([2000 + n, 10 + n] for n in range(12))]
    (stock,) = msykit.read_stocks(write_csv(tmp_path / "c.csv", rows)).values()
    assert stock.catch_unit == stock.replace(last_year=2009).catch_unit == unit


@pytest.mark.parametrize(("below", "unit"), [("-", "t"), ("kg", "kg")])
def test_a_row_of_units_is_heeded_unless_it_has_a_dash(tmp_path, below, unit):
    rows = [["year", "Catch (t)"], ["", below], *([2000 + n, 10 + n] for n in range(12))]
    assert msykit.read_stocks(write_csv(tmp_path / "c.csv", rows))["c"].catch_unit == unit


def test_each_stock_has_the_unit_of_its_own_rows(tmp_path):
    units = {"a": ["kg"] * 12, "b": ["t"] * 12, "mixed": ["kg"] * 6 + ["t"] * 6}
    rows = [[name, 2000 + n, 500, x] for name, own in units.items() for n, x in enumerate(own)]
    path = write_csv(tmp_path / "c.csv", [["stock", "year", "catch", "unit"], *rows])
    found = {name: (x.catch_unit, x.catch[0]) for name, x in msykit.read_stocks(path).items()}
    assert found == {"a": ("kg", 500), "b": ("t", 500), "mixed": ("t", 0.5)}
