"""Outside plugins: packages, single files, and broken ones."""

import ast
import importlib.util
import os
import re

import pandas as pd
import pytest

import msykit
from tests.helpers import QUICK, quick_run, some_stocks, write_study
from tests.shared_data import ROOT

FILTER = '''
import os
import msykit
from msykit.plugin import Filter

class Mine(Filter):
    """A test."""
    name = "{name}"

    def keep(self, state):
        {body}

@msykit.hookimpl
def msykit_filters():
    return [Mine]
'''
needs_example = pytest.mark.skipif(
    not importlib.util.find_spec("msykit_example"), reason="docs/example-plugin is not installed"
)


def run_with(tmp_path, body, jobs=1):
    (tmp_path / "mine.py").write_text(FILTER.format(name="mine", body=body))
    settings = {"filters": ["mine"], "method": QUICK}
    data = write_study(tmp_path, some_stocks(4))
    return quick_run(
        data, tmp_path / "out", jobs, plugins=[tmp_path / "mine.py"], settings=settings
    )


def test_a_single_file_works_in_workers_and_an_edit_refits(tmp_path):
    assert (run_with(tmp_path, "return state.r < 0.6", jobs=2).summary["r"] < 0.6).all()
    assert run_with(tmp_path, "return state.r < 0.6").reused == 4
    edited = run_with(tmp_path, "return state.r < 0.45", jobs=2)
    assert edited.reused == 0
    assert (edited.summary["r"] < 0.45).all()


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("1 / 0", "The filter 'mine' (from mine.py) raised ZeroDivisionError"),
        ("state.absent", "(mine.py, line "),
        ("state.r", "The filter 'mine' must give one boolean"),
        ("os._exit(1)", "The worker process died"),
    ],
)
def test_a_plugin_that_fails_on_one_stock_costs_only_that_stock(tmp_path, fault, message):
    results = run_with(
        tmp_path, f"return {fault} if state.problem.stock.name == 's1' else None", jobs=2
    )
    assert (results.summary["status"] == "failed").tolist() == [False, True, False, False]
    assert message in results.summary["message"][1]
    assert results.exit_status == 1


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import no_such_module", "was not loaded: ModuleNotFoundError"),
        ("def broken(:", "was not loaded: SyntaxError"),
        ("raise SystemExit(3)", "was not loaded: SystemExit"),
        ("x = 1", "no function marked"),
        (
            "import msykit\n@msykit.hookimpl\ndef msykit_filter(): ...",
            "Did you mean 'msykit_filters'",
        ),
        ("import msykit\n@msykit.hookimpl\ndef msykit_filters(extra): ...", "was not loaded"),
        (
            "import msykit\n@msykit.hookimpl\ndef msykit_filters(): 1 / 0",
            "failed in msykit_filters",
        ),
        ("import msykit\n@msykit.hookimpl\ndef msykit_filters(): return [int]", "not a subclass"),
        (FILTER.format(name="collapse", body="1 / 0"), "'collapse' is taken by 'msykit'"),
        (FILTER.format(name="../up", body="..."), "needs a `name`"),
        (FILTER.format(name="mine", body="...").replace("def keep", "def kep"), "lacks keep"),
    ],
    ids=lambda text: text[:30],
)
def test_a_broken_plugin_is_named_and_the_rest_goes_on(tmp_path, source, message):
    (tmp_path / "broken.py").write_text(source)
    results = quick_run(
        write_study(tmp_path, some_stocks(1)), tmp_path / "out", plugins=[tmp_path / "broken.py"]
    )
    assert results.exit_status == 0
    assert "broken.py" in results.notes[0]
    assert message in results.notes[0]


def test_a_broken_installed_package_is_listed_with_the_components(cli, tmp_path):
    (info := tmp_path / "faulty-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: faulty\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[msykit]\nfaulty = no_such_module\n")
    assert "faulty" not in cli("plugins"), "a package in the current folder is not installed"
    output = cli("plugins", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert "Plugin 'faulty:faulty' was not loaded" in output
    assert re.search(r"pella-tomlinson +msykit +Growth with a free shape.*\n +shape = 1.5", output)


@needs_example
@pytest.mark.parametrize("method", ["catch-msy", "cmsy", "bsm", "amsy"])
def test_the_example_components_work_in_the_built_in_methods(stock, method):
    choices = {"curve": "sine", "summarizer": "mean"}
    choices |= {} if method == "bsm" else {"filters": "harvest-cap:share=0.35"}
    choices |= {} if method == "amsy" else {"priors": "lightly-fished"}
    fit = msykit.assess(stock, method, **choices)
    assert fit.versions["msykit-example"] == "1.0"
    assert float(fit.data["production"].sel(depletion=0.25, method="nearest")) == pytest.approx(
        2**0.5 / 8
    )
    assert method == "bsm" or fit.statistics["rejected by harvest-cap"] > 0
    assert method == "amsy" or fit.priors["start"].source == "lightly-fished"


@needs_example
def test_the_example_estimator_reaches_tables_and_report(cli, tmp_path):
    write_study(tmp_path, some_stocks(1))
    output = cli(
        "assess",
        "catch.csv",
        "--stocks",
        "id.csv",
        "--method",
        "dcac",
        "--diagnostics",
        "--project",
        5,
    )
    row = pd.read_csv(tmp_path / "msykit-results/summary.csv").iloc[0]
    assert row["dcac_low"] < row["dcac"] < row["dcac_high"]
    assert f"{float(f'{row.dcac:.3g}'):,.0f}" in output
    assert re.search(r"dcac [\d,]+ \(", (tmp_path / "msykit-results/index.html").read_text())
    page = (tmp_path / "msykit-results/stocks/base/s0.html").read_text()
    for text in (
        "dcac gives no stock status",
        "no yearly status to revise",
        "nothing to project",
        "MacCall",
    ):
        assert text in page


def test_the_framework_names_no_method_nor_its_quantities():
    names = r"cmsy|amsy|bsm|catch-msy|jabba|kq|msyq|catch_msy|q_\{|q_\d"
    for path in (ROOT / "framework").rglob("*.py"):
        text = path.read_text("utf-8")
        # A statistic of the closed loop has the same name as one of AMSY's quantities.
        if path.name in ("scores.py", "comparison.py", "rule_tests.py"):
            text = text.replace("catch_msy", "")
        if path.name != "compatibility.py":
            assert not re.search(rf"(?i)\b({names})\b", text), path


def test_plugins_import_only_public_names():
    public = {
        "msykit": msykit.__all__,
        "msykit.options": importlib.import_module("msykit.options").__all__,
        "msykit.plots": importlib.import_module("msykit.plots").__all__,
        "msykit.plugin": importlib.import_module("msykit.plugin").__all__,
    }
    folders = ("plugins", "lifehistory", "docs/example-plugin/msykit_example")
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "msykit":
                assert {alias.name for alias in node.names} <= set(public[node.module]), path
