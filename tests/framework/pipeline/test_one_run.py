"""A setting takes effect, and a folder holds one run."""

import pathlib

import pytest

import msykit
from msykit._storage.folder import OutputFolder
from tests.helpers import QUICK, quick_run, some_stocks, write_csv, write_study

FROM_FILE = '''
from pathlib import Path
import msykit
from msykit.plugin import Prior, PriorSource

class FromFile(PriorSource):
    """The centre of r, from a file."""
    name = "from-file"
    provides = ("r",)
    path: Path
    def prior(self, quantity, stock, settled):
        return Prior.lognormal(float(self.path.read_text()), 0.3)

@msykit.hookimpl
def msykit_priors():
    return [FromFile]
'''
LATE = '''
import msykit
from msykit.plugin import Filter

class Impostor(Filter):
    """Takes a built-in's name."""
    name = "collapse"
    def keep(self, state):
        return state.depletion < 0

@msykit.hookimpl(trylast=True)
def msykit_filters():
    return [Impostor]
'''


def test_a_later_class_replaces_an_earlier_range(data, tmp_path):
    settings, grid = {"r": [0.3, 0.4], "method": QUICK}, {"resilience": ["low"]}
    summary = quick_run(data, tmp_path / "out", select=["s0"], settings=settings, grid=grid).summary
    assert summary[["prior_r_low", "prior_r_high"]].to_numpy().tolist() == [[0.3, 0.4], [0.05, 0.5]]


def test_resilience_as_an_option_wins_over_an_id_files_range(data, tmp_path):
    ids = write_csv(tmp_path / "ranges.csv", [["stock", "r.low", "r.hi"], ["s0", 0.3, 0.4]])
    assert msykit.read_stocks(data["catch"], ids)["s0"].info.r == (0.3, 0.4)
    info = msykit.read_stocks(data["catch"], ids, resilience="high")["s0"].info
    assert (info.r, info.resilience) == (None, "high")


def test_a_last_year_that_moves_an_id_files_final_range_is_a_warning(data):
    assert not msykit.read_stocks(**data)["s0"].warnings
    assert "2015" in " ".join(msykit.read_stocks(**data, last_year=2015)["s0"].warnings)


def test_a_scenario_turns_off_an_added_filter_and_a_failed_row_keeps_its_priors(data, tmp_path):
    (tmp_path / "never.py").write_text(LATE.replace('"collapse"', '"never"'))
    summary = quick_run(
        data,
        tmp_path / "out",
        select=["s0"],
        plugins=[tmp_path / "never.py"],
        settings={"filters": ["never"], "method": QUICK},
        scenario={"off": {"no_filters": ["never"]}},
    ).summary
    assert [status == "failed" for status in summary["status"]] == [True, False]
    assert summary["prior_r_low"].tolist() == [0.2, 0.2]


def test_a_plugin_that_asks_to_go_last_does_not_take_a_built_ins_name(stock, fits, tmp_path):
    (tmp_path / "late.py").write_text(LATE)
    fit = msykit.assess(stock, "cmsy", plugins=[tmp_path / "late.py"])
    assert fit.estimates == fits["cmsy"].estimates


def test_a_changed_file_in_a_components_settings_is_not_resumed(data, tmp_path):
    (tmp_path / "source.py").write_text(FROM_FILE)
    source = {"name": "from-file", "path": str(tmp_path / "r.txt")}
    keys = {"plugins": [tmp_path / "source.py"], "settings": {"priors": [source], "method": QUICK}}
    reused = []
    for text in ("0.5", "0.5", "0.6"):
        (tmp_path / "r.txt").write_text(text)
        reused.append(quick_run(data, tmp_path / "out", **keys).reused)
    assert reused == [0, 2, 0]


def test_an_interrupted_rerun_is_marked_and_mixes_nothing(data, cli, tmp_path):
    quick_run(data, tmp_path / "out")
    before = (tmp_path / "out/summary.csv").read_bytes()

    def interrupt(stage, done, total):
        if done:
            raise KeyboardInterrupt

    changed = msykit.Pipeline(data=data, methods=["cmsy"], seed=2)
    with pytest.raises(KeyboardInterrupt):
        msykit.run(changed, out=tmp_path / "out", jobs=1, progress=interrupt)
    assert (tmp_path / "out/UNFINISHED.txt").exists()
    assert (tmp_path / "out/summary.csv").read_bytes() == before
    assert "finish" in cli("report", "out", status=2)
    assert msykit.run(changed, out=tmp_path / "out", jobs=1, report=False).reused == 1
    assert not (tmp_path / "out/UNFINISHED.txt").exists()


def test_a_second_run_into_a_folder_is_refused(data, tmp_path):
    with (
        OutputFolder(tmp_path / "out", "run").held(),
        pytest.raises(msykit.InputError, match="Another run is writing"),
    ):
        quick_run(data, tmp_path / "out")
    assert quick_run(data, tmp_path / "out").exit_status == 0


def test_a_table_open_in_a_spreadsheet_is_named_before_any_fit(data, tmp_path, monkeypatch):
    quick_run(data, tmp_path / "out")
    before, opened = (tmp_path / "out/timeseries.csv").read_bytes(), pathlib.Path.open

    def as_on_windows(path, mode="r", *arguments, **options):
        if path.name == "summary.csv" and "+" in mode:
            raise PermissionError(13, "Permission denied", str(path))
        return opened(path, mode, *arguments, **options)

    monkeypatch.setattr(pathlib.Path, "open", as_on_windows)
    with pytest.raises(msykit.MsykitError, match=r"(?i)summary\.csv.*close it"):
        quick_run(data, tmp_path / "out", seed=2)
    assert (tmp_path / "out/timeseries.csv").read_bytes() == before


def test_a_scenario_that_changes_nothing_is_named(tmp_path):
    data = write_study(tmp_path, some_stocks(1))
    scenarios = {"renamed": {"species": "Raja clavata"}, "slower": {"r": [0.1, 0.2]}}
    results = quick_run(data, tmp_path / "out", methods=["calibrated"], scenario=scenarios)
    assert "exactly the results of the base: 'renamed'." in " ".join(results.notes)
