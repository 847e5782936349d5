"""A plugin's own table is found, and repeated, from any folder. Nothing in it is lost unsaid."""

import openpyxl
import pandas as pd
import pytest

import msykit
from msykit.plugin import Draws, Estimate, Estimator, Fit, Step, StepOutput, run_step
from tests.framework.app.test_options import CATCH, PLUGIN, RATES

STUDY = """
format_version = 1
plugins = ["atlas.py"]
methods = ["cmsy"]
[data]
catch = "cod.csv"
[settings.method.cmsy]
pairs = 2000
[step.census]
table = "rates.csv"
"""


def study_in(folder, choice, rates=RATES):
    folder.mkdir()
    files = {"atlas.py": PLUGIN, "cod.csv": CATCH, "rates.csv": rates, "a.toml": STUDY + choice}
    for name, text in files.items():
        (folder / name).write_text(text)


@pytest.mark.parametrize(
    "choice",
    [
        '[stock.cod]\npriors = ["atlas:table=rates.csv"]',
        '[scenario.base]\npriors = [{ name = "atlas", table = "rates.csv" }]',
    ],
)
def test_a_resolved_pipeline_reads_the_same_table_from_any_folder(tmp_path, monkeypatch, choice):
    study_in(tmp_path / "deep", choice)
    (tmp_path / "rates.csv").write_text("label,lowest,highest\ncod,0.6,0.9\n")
    monkeypatch.chdir(tmp_path)
    for pipeline, out in (("deep/a.toml", "first"), ("first/pipeline.resolved.toml", "second")):
        results = msykit.run(pipeline, out=out, report=False, jobs=1)
        assert results.summary["prior_r_low"].tolist() == [0.31]
        assert not any("may differ" in note for note in results.notes)


def test_a_table_that_a_pipeline_was_not_resolved_with_is_named(tmp_path, monkeypatch):
    study_in(tmp_path / "deep", '[stock.cod]\npriors = ["atlas:table=mine.csv"]\n[provenance]')
    (tmp_path / "mine.csv").write_text(RATES)
    monkeypatch.chdir(tmp_path)
    notes = msykit.run("deep/a.toml", report=False, jobs=1).notes
    assert "This pipeline was not resolved with mine.csv, so results may differ." in notes


def test_a_cell_that_cannot_be_read_is_a_warning(tmp_path):
    choice = '[stock.cod]\npriors = ["atlas:table=rates.csv"]'
    study_in(tmp_path / "deep", choice, "label,lowest,highest\ncod,0.31,0.47\nling,O.2,0.4\n")
    plugin = tmp_path / "deep/atlas.py"
    stock = msykit.read_stocks(tmp_path / "deep/cod.csv")["cod"]
    prior = {"name": "atlas", "table": tmp_path / "deep/rates.csv"}
    fit = msykit.assess(stock, "cmsy", priors=[prior], plugins=[plugin], pairs=2000)
    assert any("row 3, column 'lowest': 'O.2' is not a number" in text for text in fit.warnings)


class Doubting(Step):
    """Has a table, a warning, and no listing."""

    name = "doubting"

    def run(self, seed):
        return StepOutput("Doubt", tables={"one": pd.DataFrame({"n": [1]})}, warnings=["Beware."])


def test_a_workbook_has_a_steps_warnings(tmp_path):
    run_step(Doubting(), tmp_path, excel=True, report=False)
    rows = openpyxl.load_workbook(tmp_path / "results.xlsx")["Cautions"].values
    assert ("Warning", "Beware.") in [row[:2] for row in rows]


class Full(Estimator):
    """Says that every stock is at 80% of k. It has a prior for the end, and no filter for that."""

    name = "full"
    quantities = ("end",)
    optional = ("end",)
    default_priors = ("user",)
    default_curve = "schaefer"
    default_filters = ()

    def fit(self, problem):
        years = problem.stock.years
        r, k = problem.rng.uniform(0.3, 0.5, 50), problem.rng.uniform(1e6, 2e6, 50)
        estimates = {"r": r, "k": k, "msy": r * k / 4}
        draws = Draws(years, r, k, problem.rng.uniform(0.79, 0.81, (50, len(years))))
        return Fit({name: Estimate.from_draws(one) for name, one in estimates.items()}, draws)


@pytest.mark.parametrize(
    ("given", "is_said"),
    [
        ({"end": (0.05, 0.2)}, True),
        ({"end": (0.7, 0.9)}, False),
        ({"mid": (0.05, 0.2), "mid_year": 2010}, True),
        ({"anchor": (0.05, 0.2), "anchor_year": 2010}, True),
        ({}, False),
    ],
)
def test_a_range_that_a_method_passes_over_is_a_warning(stock, given, is_said):
    stock = stock.replace(**{"end": None, "mid": None, "mid_year": None, **given})
    codes = [getattr(text, "code", "") for text in msykit.assess(stock, Full()).warnings]
    assert ("range-not-used" in codes) == is_said


@pytest.mark.parametrize(
    "method", ["catch-msy", "cmsy", "cmsy-plus", "amsy", "bsm", "bsm-plus", "calibrated"]
)
@pytest.mark.parametrize("name", ["mid", "anchor"])
def test_the_built_ins_use_a_range_or_say_why_not_themselves(stock, method, name):
    given = {"mid": None, "mid_year": None, name: (0.2, 0.9), f"{name}_year": 2010}
    fit = msykit.assess(stock.replace(**given), method)
    assert "range-not-used" not in [getattr(text, "code", "") for text in fit.warnings]
