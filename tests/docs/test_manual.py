"""Every example in the manual runs, and its lists match the code."""

import dataclasses
import importlib
import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from pydantic import BaseModel

from msykit import plugin
from msykit._reading.tables import columns
from msykit.plugin import TRAITS, column_key
from msykit_lifehistory.risk import fishing, measures_table
from msykit_lifehistory.taxa.codes import CODE_HEADERS
from msykit_lifehistory.traits.columns import BENCHMARK
from tests.docs.examples import BLOCK, DOCS, PAGES, WITH_EXAMPLES, run_examples
from tests.shared_data import ROOT

# What some pages' examples must have left behind.
OUTCOMES = {
    "pipelines": {
        "batch/summary.csv": ("prior_k_source", {"cmsy-k", "bsm-wide"}),
        "two-indices/summary.csv": ("scenario", {"base", "survey-only"}),
        "again/summary.csv": ("end_high", {0.4, 0.6}),
        "bycatch/summary.csv": ("prior_r_source", {"life-history-calibrated"}),
        "bycatch/ranking.csv": ("basis", {"fecundity", "classifier"}),
    },
    "screening": {
        "estimated/traits.csv": ("matched_name", {"Mobula birostris", "Alopias"}),
        "measured/mitigation.csv": ("measure", {"closure", "careful release"}),
        "screening/risk.csv": ("finding", {"at risk", "cleared", "not cleared"}),
        "observed/risk.csv": ("finding", {"at risk", "cleared", "not cleared"}),
        "deaths/bycatch.csv": ("species", {"Prionace glauca", "Unidentified albatrosses"}),
        "psa/psa.csv": ("species", {"Prionace glauca"}),
    },
    "observers": {"assessed/summary.csv": ("stock", {"Prionace glauca"})},
    "screening-methods": {
        "meeting/mitigation.csv": ("measure", {"closure", "careful release"}),
        "meeting/psa.csv": ("species", {"Invented thresher"}),
    },
    "getting-started": {
        "snapper/advice.csv": ("rule", {"precautionary"}),
        "for-the-paper/diagnostics.csv": ("check", {"mohn_rho"}),
        "many/summary.csv": ("method", {"calibrated", "catch-msy", "cmsy", "bsm"}),
    },
    "lengths": {
        "from-lengths/summary.csv": ("method", {"lbspr", "length-indicators"}),
        "anchored/summary.csv": ("anchor_source", {"lbb"}),
    },
    "advice": {
        "by-ices/advice_steps.csv": ("name", {"f", "landings", "log_sd"}),
    },
    "testing-rules": {
        "tested/rule_tests.csv": ("acceptable", {True, False}),
        "by-name/rule_tests.csv": ("rule", {"ices", "2-over-3", "no-fishing"}),
    },
    "plugins": {
        "own-rule/advice_steps.csv": ("rule", {"follow-index", "rb"}),
        "own-rule/rule_tests.csv": ("rule", {"follow-index", "rb", "no-fishing"}),
    },
    "diagnostics": {"review/advice.csv": ("rule", {"largest_safe", "rule_of_thumb"})},
}


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_examples_run(page, tmp_path):
    run_examples(page, tmp_path)
    for file, (column, values) in OUTCOMES.get(page, {}).items():
        assert values <= set(pd.read_csv(tmp_path / file)[column])


def test_the_guides_package_builds_and_is_found(cli, tmp_path):
    for _, title, code in BLOCK.findall(PAGES["plugins"]):
        if title:
            (tmp_path / title).write_text(code)
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=tmp_path, check=True
    )
    shutil.unpack_archive(next(tmp_path.glob("dist/*.whl")), tmp_path, "zip")
    installed = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert re.search(r"survivable +my-plugin", cli("plugins", env=installed))


def test_links_lead_somewhere():
    for path in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for file, anchor in re.findall(r"\]\(([^)#]*)(?:#([^)]+))?\)", path.read_text("utf-8")):
            target = path.parent / file if file else path
            assert target.exists(), (path, file)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
                assert anchor in [
                    re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings
                ], (path, anchor)


def test_every_column_and_synonym_is_documented():
    prose = BLOCK.sub("", PAGES["input"])
    documented = {column_key(word) for word in re.findall(r"`([^`]+)`", prose)}
    tables = (
        columns.SERIES,
        columns.LENGTHS,
        columns.WORDS,
        columns.YEARS,
        columns.TRAIT_NAMES,
        {name: column.synonyms for name, column in TRAITS.items()},
        BENCHMARK,
        fishing.NAMES,
        measures_table.TEXT,
        {"code": CODE_HEADERS},
        dict.fromkeys(fishing.SHARES, ()),
    )
    words = {
        word for table in tables for name, synonyms in table.items() for word in (name, *synonyms)
    }
    assert {word for word in words if column_key(word) not in documented} == set()


@pytest.mark.parametrize(
    "module",
    [
        "msykit",
        "msykit.options",
        "msykit.plots",
        "msykit.plugin",
        "msykit.testing",
        "msykit_lifehistory",
    ],
)
def test_every_public_name_exists_and_is_documented(module):
    package, documented = importlib.import_module(module), set(re.findall(r"`(\w+)", PAGES["api"]))
    assert all(hasattr(package, name) for name in package.__all__)
    assert set(package.__all__) <= documented


COMPONENTS = (
    "PriorSource Curve Filter DepletionWindow Summarizer Estimator Rule OperatingModel Step Format"
)
HELPERS = "Forecast Forecaster SimulatedStock"
RESULTS = "Diagnosis Prior Fit Draws IndexFit LengthFit Quantity StepOutput Listing Tidy"


def settable_names(kind):
    if dataclasses.is_dataclass(kind):
        return {field.name for field in dataclasses.fields(kind)}
    names = set(dir(kind)) | set(vars(kind).get("__annotations__", ()))
    # `kind` belongs to the base class, and an author never sets it.
    return {name for name in names - {*dir(BaseModel), "kind"} if not name.startswith("_")}


@pytest.mark.parametrize("name", f"{COMPONENTS} {HELPERS} {RESULTS}".split())
def test_the_plugin_guide_has_every_attribute_that_an_author_may_set(name):
    quoted = re.findall(r"`([^`]+)`", BLOCK.sub("", PAGES["plugins"]))
    documented = set(re.findall(r"\w+", " ".join(quoted)))
    assert settable_names(getattr(plugin, name)) - documented == set()


def test_no_cell_of_a_generated_table_has_more_than_a_range():
    for page in ("validation", "performance"):
        tables = re.findall(r"(?s)<!-- [\w-]+ -->(.*?)<!-- /", PAGES[page])
        cells = "|".join(tables).split("|")
        of_numbers = [cell for cell in cells if not re.search("[A-Za-z]{3}", cell)]
        assert [cell for cell in of_numbers if len(re.findall(r"\d[\d.,e-]*", cell)) > 2] == []


def test_the_files_that_contributors_are_sent_to_exist():
    sources = [ROOT / folder for folder in ("framework", "plugins", "lifehistory")]
    existing = []
    for folder in sources:
        existing += [path.as_posix() for path in folder.rglob("*")]
    for name in re.findall(r"`(_\w+/[\w/.]+|[\w/]+\.py)`", PAGES["contributing"]):
        assert any(path.endswith(f"/{name}") for path in existing), name


def test_pre_commit_runs_each_check_of_ci():
    hooks = (ROOT / ".pre-commit-config.yaml").read_text()
    script = (ROOT / ".ci/run").read_text()
    checks = re.findall(r"(?m)^\.venv/bin/(?!pip|python)([a-z][a-z-]*(?: [a-z]+)?)", script)
    assert len(checks) == 4
    assert all(f"entry: {check}" in hooks for check in [*checks, "pytest"])
