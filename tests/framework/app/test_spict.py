"""SPiCT's three tables and its file of settings, in the app."""

import json

import pandas as pd

from msykit._app.forms.controls import key_of
from msykit._app.forms.terms import Controls
from msykit.plugin import Option
from tests.plugins.spict.conftest import QUICK, YEARS, history

TRUE = history()
FILES = {
    "cod.csv": pd.DataFrame({"time": YEARS, "catch": TRUE["catch"]}).to_csv(index=False),
    "b.csv": pd.DataFrame({"time": YEARS, "name": "a", "value": TRUE["index"]}).to_csv(index=False),
    "f.csv": pd.DataFrame({"time": YEARS, "effort": TRUE["f"]}).to_csv(index=False),
    "s.json": json.dumps(QUICK | {"logsde": [-3, 0.3], "maninterval": [2022, 2023]}),
}
SPICT = "option.methods.of.spict."


def test_the_files_are_told_apart_and_a_faulty_setting_stops_the_run(draft):
    made = draft(FILES, {SPICT: "yes"})
    assert made.pipeline.data.effort.name == "f.csv" and made.pipeline.data.index.name == "b.csv"
    assert "It is not used" in made.messages.at(key_of("kind", "s.json"))[0].text
    faulty = draft(
        FILES | {"s.json": '{"dteular": 1}'}, {SPICT: "yes", f"{SPICT}settings": "s.json"}
    )
    assert not faulty.can_run


def test_a_study_runs_with_its_file_of_settings(app):
    study = app.new_study("assess", files=FILES)
    answers = {SPICT: "yes", f"{SPICT}settings": "s.json", "option.rules.menu": "fractile"}
    app.run(study, answers)
    advice = pd.read_csv(app.folder_of(study) / "results/advice.csv").iloc[0]
    assert (advice["method"], advice["rule"], advice["year"]) == ("spict", "fractile", 2022)


def test_a_key_of_a_setting_is_worded_as_its_control_takes_it(draft):
    words = Controls().option(Option("phases.logn", -1, of="spict"))
    assert "“phases” of spict" in words and words.endswith("({logn=-1})")
    made = draft(FILES, {SPICT: "yes", f"{SPICT}phases": "{logn=-1}"})
    assert made.pipeline.settings.method["spict"] == {"phases": {"logn": -1}}
