"""A study over the years: its kept runs, their comparison, and the paper."""

import html
import io
import re

import docx
import pandas as pd
import pytest

from tests.framework.app.tables import CATCHES, COD, QUICK, RATES, table
from tests.framework.app.test_sent_studies import stored

NEXT_YEAR = table("year,catch,cpue", [*CATCHES[:-1], 431], RATES) + "\n2021,400,2.0"


def words_in(reply):
    assert reply.status == 200, reply.text
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", reply.text)).split())


def paper_in(reply):
    assert reply.status == 200, reply.text
    return " ".join(docx.Document(io.BytesIO(reply.body)).element.xpath(".//w:t/text()"))


def test_a_year_is_added_and_the_two_runs_are_compared(app):
    study = app.new_study("assess", {"cod.csv": COD})
    answers = {"stock.cod.resilience": "low", "stock.cod.previous_5f_advice": "987"}
    app.run(study, QUICK | answers)
    folder = app.folder_of(study)
    first = pd.read_csv(folder / "results/summary.csv")["advice"][0]

    assert app.post(f"{study}add-a-year").status == 303
    form = app.get(study).text
    assert "have no new year yet" in form and 'value="987"' not in form
    assert re.search(r'<option value="1" selected>Run 1, with data to 2020', form)
    app.post(study, {"remove": "cod.csv"}, {"cod 2021.csv": NEXT_YEAR})
    assert "have no new year yet" not in app.get(study).text
    app.run(study)
    changes = pd.read_csv(folder / "results/changes.csv")
    assert changes["advice"][0] == first
    assert 'resilience = "low"' in (folder / "pipeline.toml").read_text()
    assert "below last year's advice" in paper_in(app.get(f"{study}paper"))

    assert "Run 2, with data to 2021" in words_in(app.get(f"{study}runs/"))
    compared = app.get(f"{study}compare?one=2&other=1")
    assert "Data to 2020 2021" in words_in(compared) and "Catch 2020 420 431" in words_in(compared)
    [plot] = re.findall(r'<img loading="lazy" src="([^"]+)"', compared.text)
    assert "<svg" in app.get(html.unescape(plot)).text
    assert "This is a kept report" in app.get(f"{study}runs/1/report/index.html").text
    assert "last year's advice" not in paper_in(app.get(f"{study}runs/1/paper"))
    assert (folder / "runs/1/data/cod.csv").read_text() == COD

    assert app.post(f"{study}runs/1/delete").status == 409
    app.post(f"{study}runs/2/delete")
    assert [path.name for path in (folder / "runs").iterdir()] == ["1"]
    for path in ("runs/2/paper", "compare?one=1&other=x", "runs/1/report/../../../study.json"):
        assert app.get(study + path).status == 404


def test_two_screenings_are_compared(app):
    study = app.new_study("screen", {"list.csv": "species\nPrionace glauca\nThunnus albacares"})
    assert "Add a year" not in app.run(study)
    app.post(study, {"new_species": "Gadus morhua"})
    app.run(study)
    assert "Gadus morhua not listed listed" in words_in(app.get(f"{study}compare?one=1&other=2"))
    assert "Gadus morhua" in paper_in(app.get(f"{study}paper"))


@pytest.mark.parametrize("version", [1, 4])
def test_a_stored_study_gives_a_paper_and_takes_another_year(app, version):
    study, folder = stored(app, version, "hake")
    assert "Status and advice for" in paper_in(app.get(f"{study}paper"))
    before = pd.read_csv(folder / "results/summary.csv").query("headline == True")
    app.post(f"{study}add-a-year")
    assert "Repeat this run" in app.run(study)
    changes = pd.read_csv(folder / "results/changes.csv")
    assert changes["b_bmsy"][0] == pytest.approx(before["b_bmsy"].iloc[0])
    if version == 4:
        assert list(pd.read_csv(folder / "results/advice_history.csv")["year"]) == [2021, 2022]
