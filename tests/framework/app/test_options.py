"""The form comes from the declared options and from the plugins, and messages name its controls."""

import ast
import html
import io
import re
from pathlib import Path

import openpyxl
import pytest

import msykit
from msykit._app.forms.controls import key_of
from msykit._app.forms.stocks import StocksDraft
from msykit._app.forms.terms import Controls
from msykit._app.studies import Shelf
from msykit._app.uploads import add_file
from msykit._core.inputs.info import IndexSettings
from msykit._core.options.catalogue import OPTIONS
from msykit._core.options.declaring import declared_in
from msykit._core.terms import using_terms
from msykit.plugin import Option
from tests.framework.app.tables import COD
from tests.running_app import RunningApp

ROOT = Path(__file__).parents[3]
CATCH = "year,catch\n" + "".join(f"{2000 + n},{100 + 7 * n}\n" for n in range(20))
LENGTHS = "year,length\n" + "".join(f"2019,{20 + n % 30}\n" for n in range(200))
RATES = "label,lowest,highest,weight\ncod,0.31,0.47,9\n"
PLUGIN = '''
from pathlib import Path

import pandas as pd

import msykit
from msykit.plugin import Prior, PriorSource, Step, StepOutput, read_records


class Atlas(PriorSource):
    """Takes r from a table."""

    name = "atlas"
    provides = ("r",)
    table: Path

    def _records(self):
        return read_records(self.table, text={"label": ()}, numbers={"lowest": (), "highest": ()})

    def table_readings(self):
        return self._records().readings

    def prior(self, quantity, stock, settled):
        row = self._records()[0]
        return Prior(row.values["lowest"], row.values["highest"])


class Census(Step):
    """Counts the rows of a table."""

    name = "census"
    table: Path

    def run(self, seed):
        count = len(read_records(self.table, text={"label": ()}, numbers={}))
        table = pd.DataFrame({"rows": [count]})
        return StepOutput("Census", f"It has {count} row.", {"census": table})


@msykit.hookimpl
def msykit_priors():
    return [Atlas]


@msykit.hookimpl
def msykit_steps():
    return [Census]
'''
ATLAS, CENSUS = "option.priors.of.atlas.", "option.steps.of.census."
ONLY_FOR_A_PLUGIN = {key_of("kind", "rates.csv"): "setting"}


@pytest.fixture
def with_plugin(tmp_path):
    (plugin := tmp_path / "atlas.py").write_text(PLUGIN)

    def make(files, answers):
        study = Shelf(tmp_path / "studies").new("assess")
        for name, text in files.items():
            add_file(study, name, text.encode())
        study.answers = answers
        study.save()
        return StocksDraft(study, [plugin])

    return make


def said(draft, place):
    return " ".join(message.text for message in draft.messages.at(place))


def options_in_the_source():
    for path in ROOT.glob("[!.]*/msykit*/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Option":
                match node.args:
                    case [ast.Constant(name), *_] if not name.startswith("-"):
                        keys = {one.arg: getattr(one.value, "value", "") for one in node.keywords}
                        key = keys.get("key") if isinstance(keys.get("key"), str) else ""
                        if name and "of" not in keys:
                            yield Option(name, key=key)


def test_every_option_that_a_message_names_has_a_control(app):
    address = app.new_study("assess", files={"cod.csv": COD, "lengths.csv": LENGTHS})
    tables = {"list.csv": "species\nMola mola\n", "b.csv": "species,fleet,overlap\nMola mola,a,1"}
    tables |= {"c.csv": "year,trip,hooks,caught\n2020,1,5,1", "d.csv": "year,hooks\n2020,50"}
    forms = map(app.get, (address, app.new_study("screen", files=tables), app.root))
    shown = html.unescape("".join(reply.text for reply in forms)) + "Change answers, Add a year"
    # No run of the app can give the messages that name these.
    unreached = {"out", "scheme", "constant_m", "p_tmax"}
    options = {one for one in options_in_the_source() if unreached.isdisjoint({one.name, one.key})}
    assert len(options) > 25
    for option in options:
        with using_terms(Controls()):
            words = str(option)
        assert "pipeline" not in words
        if not option._is_a_command or "command" not in words:
            assert all(label in shown for label in re.findall("“(.*?)”", words)), words


def test_every_option_with_a_label_is_on_the_form(app):
    address = app.new_study("assess", files={"cod.csv": COD, "lengths.csv": LENGTHS})
    # The range of B/k for the last year is shown only to a study that has one.
    app.post(address, {"stock.cod.state": "small"})
    page = html.unescape(app.get(address).text)
    options = [*OPTIONS, *declared_in(IndexSettings)]
    assert [one.name for one in options if one.input.label not in page] == []


def test_answers_of_each_kind_reach_the_pipeline(draft):
    answers = {"interim_catch": "210; 220,5", "effort_creep": "2", "r_low": "0,2", "r_high": "0.6"}
    answers = {key_of("stock", "cod", name): text for name, text in answers.items()}
    answers |= {"option.checks.years": "8", "option.checks.catch": "100; 150"}
    answers |= {key_of("option", "checks", "manage_from"): "2022"}
    pipeline = draft({"cod.csv": CATCH}, answers).pipeline
    cod = pipeline.stock["cod"]
    assert (cod.interim_catch, cod.effort_creep, cod.r) == ((210, 220.5), 2, (0.2, 0.6))
    assert (pipeline.projection.catch, pipeline.manage_from) == ((100, 150), 2022)


@pytest.mark.parametrize(
    ("key", "text", "why"),
    [
        (key_of("stock", "cod", "effort_creep"), "40", "less than or equal to 20"),
        (key_of("stock", "cod", "previous_advice"), "-5", "greater than or equal to 0"),
        (key_of("stock", "cod", "interim_catch"), "900 950", "semicolon"),
        ("option.checks.catch", "500,800", "semicolon"),
        ("option.checks.probability", "60", "less than 1"),
        ("option.checks.catch", "100", "Years to project"),
    ],
)
def test_a_faulty_answer_is_refused_beside_its_control(draft, key, text, why):
    made = draft({"cod.csv": CATCH}, {key: text})
    assert not made.can_run
    assert why in said(made, key)


def test_a_prior_gets_its_file_and_tells_of_an_unused_column(with_plugin, cli):
    answers = {ATLAS: "yes", f"{ATLAS}table": "rates.csv", "option.methods.of.cmsy.": "yes"}
    made = with_plugin({"cod.csv": CATCH, "rates.csv": RATES}, answers | ONLY_FOR_A_PLUGIN)
    assert made.can_run
    assert "rates.csv: columns of numbers not used: 'weight'. To use one, head it" in said(
        made, "options"
    )
    made.write()
    # This runs in another folder, so the table must be found beside the pipeline.
    assert "not used: 'weight'" in cli("run", made.study.folder / "pipeline.toml", "--no-report")
    fit = msykit.load(made.study.folder / "results/fits/base/cod.cmsy.nc")
    assert (fit.priors["r"].low, fit.priors["r"].high) == (0.31, 0.47)
    assert "unused-numbers" in [getattr(note, "code", "") for note in fit.notes]


def test_a_setting_can_name_only_a_file_of_the_study(with_plugin, tmp_path):
    (tmp_path / "outside.csv").write_text(RATES)
    answers = {ATLAS: "yes", f"{ATLAS}table": str(tmp_path / "outside.csv")}
    made = with_plugin({"cod.csv": CATCH}, answers)
    assert not made.can_run
    assert "The study has no file" in said(made, f"{ATLAS}table")


def test_a_plugins_table_is_not_taken_out_of_the_data_unasked(with_plugin):
    made = with_plugin({"cod.csv": CATCH}, {CENSUS: "yes", f"{CENSUS}table": "cod.csv"})
    assert made.pipeline.data.catch.name == "cod.csv"
    assert "also used as “Yearly catch" in said(made, key_of("kind", "cod.csv"))


@pytest.mark.parametrize("others", [{}, {"cod.csv": CATCH}])
def test_a_step_runs_in_the_app_whose_report_names_no_flag(with_plugin, tmp_path, others):
    answers = {CENSUS: "yes", f"{CENSUS}table": "rates.csv", "option.methods.of.cmsy.": "yes"}
    answers |= {"stock.cod.resilience": "medium"} | ONLY_FOR_A_PLUGIN
    study = with_plugin({"rates.csv": RATES, **others}, answers).study
    with RunningApp(tmp_path / "studies", "--no-browser", "--plugin", tmp_path / "atlas.py") as app:
        address = f"{app.root}studies/{study.name}/"
        assert "report/index.html" in app.run(address)
        assert "It has 1 row." in app.get(f"{address}report/index.html").text
        book = openpyxl.load_workbook(io.BytesIO(app.get(f"{address}workbook").body))
    texts = [str(cell) for sheet in book for row in sheet.values for cell in row]
    for page in (study.folder / "results").rglob("*.html"):
        texts.append(re.sub(r"(?s)<(style|script|svg).*?</\1>", "", page.read_text("utf-8")))
    assert "census" in book.sheetnames
    assert not re.search(r"(?<![\w!-])--(?!out NEW)[a-z]", " ".join(texts))
    assert ("a file that holds “Indices of abundance”" in " ".join(texts)) == bool(others)


def test_a_table_that_is_given_to_a_plugin_is_not_taken_for_a_replaced_file(tmp_path):
    (tmp_path / "atlas.py").write_text(PLUGIN)
    with RunningApp(tmp_path / "studies", "--no-browser", "--plugin", tmp_path / "atlas.py") as app:
        address = app.new_study("assess", files={"cod.csv": CATCH, "rates.csv": RATES})
        app.post(address, {key_of("kind", "rates.csv"): "index"})
        app.post(address, ONLY_FOR_A_PLUGIN)
        assert "Does this file replace it?" not in app.get(address).text
