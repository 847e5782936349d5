import errno
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit._storage.writing import file_stem
from tests.helpers import QUICK, numbers_in, quick_run, some_stocks, write_study

HEAD = 'format_version = 1\nmethods = ["cmsy"]\n'
DATA = '[data]\ncatch = "catch.csv"\nstocks = "id.csv"\n'


@pytest.fixture
def data(tmp_path):
    return write_study(tmp_path, some_stocks(3))


def test_a_run_gives_the_numbers_of_assess_whatever_else_is_in_it(data, out):
    summary = quick_run(data, out, seed=5).summary.set_index("stock")
    alone = msykit.assess(msykit.read_stocks(**data)["s2"], "cmsy", seed=5, **QUICK["cmsy"])
    assert summary.loc["s2", "msy"] == alone.estimates["msy"].value
    assert quick_run(data, out, seed=6).summary["msy"].iloc[2] != summary.loc["s2", "msy"]


def test_stronger_layers_win(data, out):
    keys = {
        "settings": {"end": [0.1, 0.5], "curve": "fox", "method": QUICK},
        "stock": {"s1": {"end": [0.1, 0.6], "method": {"cmsy": {"curve": "schaefer"}}}},
        "scenario": {"low": {"end": [0.05, 0.3], "stock": {"s2": {"end": "small"}}}},
    }
    summary = quick_run(data, out, **keys).summary
    assert summary["end_high"].tolist() == [0.5, 0.6, 0.5, 0.3, 0.3, 0.4]
    assert (summary["bmsy"] / summary["k"]).round(2).tolist() == [0.37, 0.5, 0.37] * 2


def test_a_grid_gives_every_combination_its_own_files(data, out):
    grid = {
        "curve": ["fox", {"name": "pella-tomlinson", "shape": 3}],
        "method": {"cmsy": {"catch_cv": [0.1, 0.2]}},
    }
    summary = quick_run(data, out, grid=grid, select=["s0"]).summary
    assert summary["scenario"].iloc[-1] == "curve=pella-tomlinson shape 3, cmsy.catch_cv=0.2"
    assert summary["file"].nunique() == summary["msy"].nunique() == 5
    assert set(pd.read_csv(out / "timeseries.csv")["scenario"]) == set(summary["scenario"])
    assert msykit.load(out / summary["file"].iloc[-1]).settings["catch_cv"] == 0.2


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (DATA, ["format_version = 1"]),
        ("format_version = 2\n", ["format version 2"]),
        (HEAD + "seed = \n", ["not valid TOML", "line 3"]),
        (HEAD, ["nothing to do"]),
        (
            HEAD + "sed = 1\n" + DATA + "trait = 'x'\n",
            ["'sed'. Did you mean 'seed'", "'data.trait'. Did you mean 'traits'"],
        ),
        ('format_version = 1\nmethods = ["cmys"]\n' + DATA, ["methods", "Did you mean 'cmsy'"]),
        (HEAD + 'select = ["s11"]\n' + DATA, ["select", "Did you mean 's1'"]),
        (HEAD + DATA + "[stock.s22]\nend = [0.1, 0.2]\n", ["stock", "Did you mean 's2'"]),
        (
            HEAD + DATA + "[stock.s2]\nresilence = 'low'\n",
            ["stock.s2.resilence", "Did you mean 'resilience'"],
        ),
        (HEAD + DATA + "[scenario.a]\ncurve = 'fax'\n", ["scenario.a", "Did you mean 'fox'"]),
        (HEAD + DATA + "[scenario.a]\nend = [0.6, 0.2]\n", ["scenario.a.end", "reversed"]),
        (HEAD + DATA + "[settings.method.cmsy]\npair = 5\n", ["settings", "Did you mean 'pairs'"]),
        (HEAD + DATA + "[settings.method.bsm]\nbudget = 50\n", ["'bsm', which is not run"]),
        (HEAD + DATA + "[settings]\nno_filters = ['overshoot']\n", ["no method of this run has"]),
        (HEAD + DATA + "[settings]\nfilters = ['negative-catch']\n", ["cannot be used in cmsy"]),
        (HEAD + DATA + "[grid]\ncurv = ['fox']\n", ["grid", "Did you mean 'curve'"]),
        (HEAD + DATA + "[grid]\ncurve = 'fox'\n", ["grid.curve must be a list"]),
        (
            HEAD + DATA + "[grid]\n" + "".join(f"a{n} = [1, 2, 3]\n" for n in range(40)),
            ["limit of 1,000"],
        ),
        (HEAD + DATA + "[step.screning]\n", ["step", "Did you mean 'screening'"]),
        (HEAD + DATA + "[step.screening]\ntraits = 'none.csv'\n", ["step.screening", "no file"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_a_file_is_checked_before_any_work(data, out, tmp_path, text, parts):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(msykit.InputError) as caught:
        msykit.run(tmp_path / "study.toml", out=out)
    for part in ("study.toml", *parts):
        assert part in str(caught.value)
    assert not out.exists()


def test_a_method_that_refuses_a_component_is_skipped_with_the_reason(data, out):
    settings = {"filters": ["overshoot"], "no_filters": ["collapse"], "method": QUICK}
    summary = quick_run(
        data, out, methods=["cmsy", "bsm"], select=["s0"], settings=settings
    ).summary
    assert summary["status"].iloc[1] == "skipped"
    assert "yes-or-no test" in summary["message"].iloc[1]


def test_the_resolved_pipeline_repeats_the_run_after_a_move(tmp_path):
    (home := tmp_path / "home").mkdir()
    data = write_study(home, some_stocks(2))
    keys = {
        "scenario": {"fox": {"curve": "fox"}},
        "stock": {"s1": {"resilience": "low"}},
        "projection": {},
    }
    quick_run(data, home / "out", seed=9, **keys)
    moved = Path(shutil.move(home, tmp_path / "moved"))
    resolved = tomllib.loads((moved / "out/pipeline.resolved.toml").read_text())
    assert resolved["settings"]["method"]["cmsy"]["summarizer"] == {"name": "tip-of-triangle"}
    assert resolved["provenance"]["versions"]["msykit"] == msykit.__version__
    again = msykit.run(moved / "out/pipeline.resolved.toml", out=tmp_path / "again", jobs=1)
    pd.testing.assert_frame_equal(numbers_in(again.out), numbers_in(moved / "out"))
    assert (again.out / "kobe2.csv").read_bytes() == (moved / "out/kobe2.csv").read_bytes()
    assert not again.notes
    with (moved / "id.csv").open("a") as file:
        file.write("\n")
    assert "id.csv has changed" in msykit.run(moved / "out/pipeline.resolved.toml", jobs=1).notes[0]


def test_python_writes_a_pipeline_that_reads_back(data, out, tmp_path):
    msykit.Pipeline(
        data=data, methods="amsy", projection={}, output={"dir": out, "report": False}
    ).write(tmp_path / "sub/p.toml")
    assert 'catch = "../catch.csv"' in (tmp_path / "sub/p.toml").read_text()
    assert msykit.run(tmp_path / "sub/p.toml", jobs=1).exit_status == 0
    assert (out / "advice.csv").exists()


def test_fits_are_reused_only_while_nothing_has_changed(data, out):
    first = quick_run(data, out).summary
    assert quick_run(data, out).reused == 3
    assert quick_run(data, out, stock={"s0": {"curve": "fox"}}).reused == 2
    assert quick_run(data, out, seed=2).reused == 0
    quick_run(data, out)
    stocks = some_stocks(3)
    write_study(data["catch"].parent, [stocks[0].replace(resilience="low"), *stocks[1:]])
    (out / first["file"][1]).write_bytes(b"damaged")
    results = quick_run(data, out)
    assert results.reused == 1
    assert msykit.load(out / first["file"][1]).estimates["msy"].value == first["msy"][1]


def test_files_that_we_did_not_write_are_never_replaced(data, out):
    out.mkdir()
    (out / "summary.csv").write_text("mine")
    with pytest.raises(msykit.InputError, match="msykit did not write it"):
        quick_run(data, out)
    assert [path.name for path in out.iterdir()] == ["summary.csv"]
    (out / "summary.csv").unlink()
    quick_run(data, out)
    (out / "summary.csv").write_text("my edits")
    assert "is kept as summary.csv.changed-1" in quick_run(data, out).notes[0]
    assert (out / "summary.csv.changed-1").read_text() == "my edits"


def test_tables_of_an_earlier_run_do_not_linger(data, out):
    quick_run(data, out, projection={"years": 2})
    assert (out / "kobe2.csv").exists()
    quick_run(data, out)
    assert not (out / "kobe2.csv").exists()


def test_a_failed_projection_keeps_the_fit(data, out):
    row = quick_run(data, out, projection={"years": 2, "by_year": 2050}).summary.iloc[0]
    assert (row["status"], row["msy"] > 0) == ("warning", True)
    assert "The projection failed" in row["message"]


def test_a_full_disk_leaves_earlier_results_whole(data, out, monkeypatch):
    quick_run(data, out)
    before = {path: path.read_bytes() for path in out.rglob("*") if path.suffix in (".nc", ".csv")}
    real_open = Path.open

    def open_on_full_disk(path, *arguments, **options):
        if path.name.endswith(".part") and ".nc" in path.name:
            real_open(path, "wb").close()
            raise OSError(errno.ENOSPC, "No space left on device")
        return real_open(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_on_full_disk)
    with pytest.raises(msykit.MsykitError, match=r"Cannot write .*No space left"):
        quick_run(data, out, seed=2)
    assert {path: path.read_bytes() for path in before} == before
    assert not list(out.rglob("*.part"))


def test_an_unwritable_folder_is_a_clear_message(data):
    with pytest.raises(msykit.MsykitError, match=r"Cannot write .*catch\.csv"):
        quick_run(data, data["catch"] / "out")


def test_text_never_becomes_a_formula_and_names_never_collide(tmp_path, out):
    names = ["=1+1", "@cod", "Cod", "cod", "CON", "nul"]
    stocks = [msykit.simulate(name, years=12).stock for name in names]
    quick_run(write_study(tmp_path, stocks), out, methods=["amsy"])
    for table in ("summary", "timeseries"):
        assert list(pd.read_csv(out / f"{table}.csv")["stock"].unique()) == [
            "'=1+1",
            "'@cod",
            *names[2:],
        ]
    stems = {path.name.lower().split(".")[0] for path in out.rglob("*.nc")}
    assert len(stems) == len(names)
    assert not stems & {"con", "nul"}


@given(st.text(max_size=80), st.text(max_size=80))
def test_file_stems_are_safe_and_distinct(first, second):
    for other in (second, first.swapcase(), file_stem(first)):
        assert other == first or file_stem(other).lower() != file_stem(first).lower()
    assert set(file_stem(first).lower()) <= set("abcdefghijklmnopqrstuvwxyz0123456789_-~")


def test_methods_are_compared_and_the_script_flag_picks_the_headline(data, out):
    keys = {"methods": ["cmsy", "bsm"], "select": ["s0", "s1"]}
    keys["settings"] = {"method": QUICK}
    keys["stock"] = {
        "s0": {
            "traits": {"force.cmsy": "T"},
            "method": {"cmsy": {"no_filters": ["end-depletion", "mid-depletion"]}},
        }
    }
    summary = quick_run(data, out, **keys).summary
    assert summary["headline"].tolist() == [True, False, False, True]
    assert summary["quadrant"][0] != summary["quadrant"][1]
    assert not summary["methods_agree"][0]


def test_diagnostics_for_some_fits_only(tmp_path):
    data, keys = write_study(tmp_path, some_stocks(2)), {"methods": ["calibrated", "amsy"]}
    out = quick_run(
        data, tmp_path / "out", diagnostics={"stocks": "s1", "methods": "AMSY"}, **keys
    ).out
    again = msykit.run(out / "pipeline.resolved.toml", jobs=1)
    checks = pd.read_csv(out / "diagnostics.csv").query("check != 'agreement'")
    assert (set(checks["stock"]), set(checks["method"]), again.reused) == ({"s1"}, {"amsy"}, 4)
    for wrong, message in (("stocks", "no stock 'bsm'"), ("methods", "'bsm' is not run")):
        with pytest.raises(msykit.InputError, match=message):
            quick_run(data, tmp_path / "other", diagnostics={wrong: ["bsm"]}, **keys)
