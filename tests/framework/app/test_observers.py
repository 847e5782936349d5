"""Observers' records and the fleets' effort, as two more files of "Screen species"."""

import html
import io

import pandas as pd
import pytest

from msykit._app import starters
from msykit._app.forms.controls import key_of
from msykit_lifehistory import screen
from tests.lifehistory.observers.programmes import effort, together, trips, with_limit

RECORDS = together(trips(10, [2], fleet="a"), trips(10, [1], fleet="b"))
FILES = {
    "1.csv": effort([10_000, 50_000], fleet=["a", "b"]).to_csv(index=False),
    "2.csv": RECORDS.to_csv(index=False),
}


def kinds_in(form):
    return {file.path.name: file.kind for file in form.files}


def test_each_file_is_known_by_its_columns_and_no_list_is_needed(draft):
    codes = {"3.csv": "code,scientific name\nBSH,Prionace glauca\n"}
    form = draft(FILES | codes, task="screen")
    assert kinds_in(form) == {"1.csv": "effort", "2.csv": "observed", "3.csv": "codes"}
    assert form.can_run and form.observed_count == 1


@pytest.mark.parametrize(
    ("name", "lacking"), [("1.csv", "observers' records"), ("2.csv", "effort")]
)
def test_one_of_the_two_asks_for_the_other(draft, name, lacking):
    form = draft({name: FILES[name]}, task="screen")
    assert not form.can_run
    assert form.messages.refusals[0][1].text.endswith(f"{lacking}.")


def test_the_answers_reach_the_run(app):
    files = FILES | {"2.csv": FILES["2.csv"].replace("caught", "ejemplares")}
    study = app.new_study("screen", files=files | {"3.csv": with_limit(5).to_csv(index=False)})
    answers = {"read.only": "fleet = b", "option.screening.strata": "year"}
    app.run(study, answers | {key_of("role", "2.csv", "", "ejemplares"): "caught"})
    results = app.folder_of(study) / "results"
    assert pd.read_csv(results / "bycatch.csv")["deaths"].tolist() == [50]
    assert pd.read_csv(results / "risk.csv")["finding"].tolist() == ["at risk"]


def test_the_example_is_ready_to_run(app):
    page = html.unescape(app.get(app.new_study("screen", action="observers-example")).text)
    assert "Observers' records (automatic)" in page and "whole effort (automatic)" in page
    assert "Ready to screen" in page


def test_the_templates_are_read_once_they_are_filled_in():
    tables = {}
    for name, rows in {"observed": RECORDS, "effort": effort([1e4] * 2, fleet=["a", "b"])}.items():
        headers = pd.read_excel(io.BytesIO(starters.template(name)), engine="openpyxl").columns
        tables[name] = rows.assign(area="N")[headers]
    assert screen(**tables).bycatch["deaths"].tolist() == [30]
