"""The page, the workbook, and the deaths as the catch of an assessment."""

import html
import re

import openpyxl
import pandas as pd
import pytest

import msykit
from msykit import InputError
from msykit.plugin import run_step
from msykit_lifehistory.plugin.figures.maps import _land, _unbroken
from msykit_lifehistory.plugin.steps import ScreeningStep
from tests.lifehistory.observers.programmes import (
    BIRD,
    SHARK,
    effort,
    run,
    together,
    trips,
    with_limit,
)

CELLS = {"fleet": ["a", "b", "b"], "lat": [-32, 12, 42], "lon": [178, -178, 170]}
RECORDS = together(
    trips(40, [1] * 20, fleet="a", lat=-32, lon=178),
    trips(20, [3], SHARK, fleet="b", lat=12, lon=-178),
)
TOTAL = effort([20_000, 50_000, 5000], **CELLS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("observed")
    tables = {"observed": RECORDS, "effort": TOTAL, "traits": with_limit(300)}
    for name, table in tables.items():
        table.to_csv(out / f"{name}.csv", index=False)
    run_step(
        ScreeningStep(**{name: out / f"{name}.csv" for name in tables}), out / "out", excel=True
    )
    return out / "out"


def test_the_page_leads_with_the_findings_and_shows_how_the_strata_matter(folder):
    page = html.unescape((folder / "screening.html").read_text("utf-8"))
    order = [
        "shown to be at risk from fishing",
        "Observers saw 8% of the effort. 6.7% of the effort was in strata with no observer",
        "in fleet b",
        "40°N to 45°N",
        "Deaths by year, against each species' limit",
        "Observer coverage by year",
        "Map of the deaths",
        "What to do next",
        "a (100%)",
        "How the strata matter",
    ]
    places = [page.find(words, page.index("<body")) for words in order]
    assert -1 not in places and places[4:] == sorted(places[4:]) and places[0] == min(places)
    # By fleet it loses 100, and by year alone 20 · 75,000/6,000.
    strata = page.partition("How the strata matter")[2].partition("</table>")[0]
    assert re.search(r"100 \(.*?>cleared<.*?by year alone.*?250 \(.*?>not cleared<", strata, re.S)
    assert 'src="http' not in page


def test_the_workbook_has_what_the_page_has(folder):
    book = openpyxl.load_workbook(folder / "results.xlsx")
    wanted = {"bycatch", "coverage", "bycatch_by_cell", "What to do next", "How the strata matter"}
    assert wanted | {"Observer coverage", "Deaths by year"} <= set(book.sheetnames)
    assert any("no observer" in str(row[1]) for row in book["Cautions"].values)


def test_the_figures_show_the_limit_and_the_coverage():
    result = run(RECORDS, TOTAL, with_limit(200))
    panels = result.plot_bycatch(most=1).axes[0]
    _, frame, _, mean, limit = (one.get_paths()[0].vertices[:, 1] for one in panels.collections)
    assert (limit[0] - frame[1]) / (mean[0] - frame[1]) == pytest.approx(200 / 100)
    assert [text.get_text() for text in result.plot_coverage().axes[0].texts] == [
        "8%",
        "3.6%",
        "20%",
    ]
    assert result.plot_map().axes[0].get_xlim() == (162.5, 192.5)
    with pytest.raises(InputError, match="needs latitude and longitude"):
        run(trips(10, [1]), effort(5000)).plot_map()


def test_the_land_is_where_it_should_be():
    def is_land(north, east):
        return _land()[2 * (north + 90), 2 * (east + 180)]

    assert is_land(-25, 135) and is_land(48, 10) and not is_land(0, -140) and not is_land(25, 135)
    assert _unbroken(pd.Series([-60, 15]).to_numpy()).tolist() == [-60, 15]


YEARS = range(2001, 2013)
STEP = {
    "observed": together(*(trips(10, [year - 2000], SHARK, year) for year in YEARS)),
    "effort": effort([10_000] * 12, YEARS),
}


def test_a_pipeline_assesses_the_estimated_deaths(tmp_path):
    keys = {
        "methods": ["catch-msy"],
        "settings": {"resilience": "low"},
        "step": {"screening": STEP},
    }
    pipeline = msykit.Pipeline(data={"catch_from": "screening"}, **keys)
    results = msykit.run(pipeline, out=tmp_path, jobs=1, report=False)
    row = results.summary.iloc[0]
    stock = msykit.load(tmp_path / row["file"]).stock
    assert (stock.name, stock.catch.tolist()) == (SHARK, pytest.approx(list(range(10, 130, 10))))
    assert "raised from observers' records" in row["message"]
    assert (tmp_path / "bycatch.csv").exists()
    assert msykit.run(tmp_path / "pipeline.resolved.toml", jobs=1).reused == 1


@pytest.mark.parametrize(("name", "verdict"), [(BIRD, "not overfished"), ("Sharks nei", "unknown")])
def test_unidentified_deaths_in_any_year_bar_good_news_of_a_stock(tmp_path, name, verdict):
    codes = pd.DataFrame({"code": ["BSH"], "species": [SHARK]})
    records = together(STEP["observed"].replace(SHARK, "BSH"), trips(1, [50], name, 2001))
    pipeline = msykit.Pipeline(
        data={"catch_from": "screening"},
        select=[SHARK],
        settings={"end": [0.7, 0.9]},
        methods=["calibrated"],
        step={"screening": STEP | {"observed": records, "codes": codes}},
    )
    row = msykit.run(pipeline, out=tmp_path, jobs=1, report=False).summary.iloc[0]
    assert row["verdict"] == verdict
    assert ("under 'Sharks nei'" in row["message"]) == (verdict == "unknown")


def test_the_answer_says_which_rows_were_chosen(folder):
    files = {name: folder.parent / f"{name}.csv" for name in ("observed", "effort")}
    text = ScreeningStep(**files, only={"fleet": "a"}).run(1).text
    assert "only for the rows whose fleet is a." in text.partition("\n")[0]


@pytest.mark.parametrize(
    ("data", "step", "cause"),
    [
        ({"catch_from": "screning"}, STEP, "Did you mean"),
        ({"catch_from": "screening"}, {"traits": with_limit(1, BIRD)}, "estimated no catch"),
        ({"catch_from": "screening", "catch": "catch.csv"}, STEP, "either a file"),
    ],
)
def test_a_catch_that_no_step_gives_is_refused(data, step, cause):
    with pytest.raises(InputError, match=cause):
        msykit.check(msykit.Pipeline(data=data, step={"screening": step}))
