"""Cancelling, stopping and starting again."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.framework.app.tables import CATCHES, COD, QUICK, setting, table, ticked
from tests.helpers import wait_for
from tests.running_app import RunningApp

HANGS = ticked("methods", "faulty") | {setting("methods", "faulty", "hangs"): "true"}
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's processes")


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


def hanging_run(app, files):
    study = app.new_study("assess", files)
    app.start_run(study, HANGS)
    note = app.folder_of(study) / "pid"
    wait_for(lambda: note.exists() and note.read_text())
    return study, note.read_text()


@needs_linux
def test_a_cancelled_run_ends_with_its_workers(app):
    study, pid = hanging_run(app, {"two.csv": table("year,cod,ling", CATCHES, CATCHES[::-1])})
    assert "Fitting: 0 of 2" in app.get(f"{study}run").text
    assert app.get(study).status == 303
    assert app.post(study, {"remove": "two.csv"}).status == app.post(f"{study}delete").status == 409
    app.post(f"{study}cancel")
    assert "You cancelled the run" in app.outcome(study)
    wait_for(lambda: has_ended(pid), 20)
    assert "Ready to assess 2 stocks" in app.get(study).text


@needs_linux
def test_studies_outlive_the_app_and_its_runs_do_not(app, tmp_path):
    options = (tmp_path, "--no-browser", "--plugin", app.folder.parent / "plugin.py")
    with RunningApp(*options) as first:
        done = first.new_study("assess", {"cod.csv": COD})
        first.run(done, QUICK | {"title": "Northern cod", "stock.cod.resilience": "low"})
        cut_short, pid = hanging_run(first, {"ling.csv": COD})
        first.process.kill()
        wait_for(lambda: has_ended(pid), 20)
    (tmp_path / "torn").mkdir()
    (tmp_path / "torn/study.json").write_text("{")
    with RunningApp(*options) as second:
        assert second.get(first.root).status == 403
        home = second.get(second.root).text
        for text in ("Northern cod", "Report ready", "Not finished", "'torn' cannot be opened"):
            assert text in home
        done, cut_short = (x.replace(first.token, second.token) for x in (done, cut_short))
        assert "because msykit was closed" in second.outcome(cut_short)
        assert "out of date" not in second.outcome(done)
        assert '<option value="low" selected>' in second.get(done).text
        second.post(done, {"stock.cod.resilience": "high"})
        assert "out of date" in second.outcome(done)


@pytest.mark.skipif(sys.platform == "win32", reason="its stand-in for a browser is a shell script")
def test_the_command_opens_the_browser_at_the_address_that_it_prints(tmp_path):
    (browser := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/opened\n')
    browser.chmod(0o755)
    with RunningApp(tmp_path / "studies", env=os.environ | {"BROWSER": str(browser)}) as app:
        wait_for(lambda: (tmp_path / "opened").exists() and (tmp_path / "opened").read_text())
        assert (tmp_path / "opened").read_text().strip() == app.address
    assert app.folder.stat().st_mode & 0o077 == 0


def test_a_port_that_is_taken_is_a_plain_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        output = cli("app", "--port", taken.getsockname()[1], "--out", ".", status=2)
    assert "Leave out --port" in output


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [("_cli.main", {"flask", "waitress", "werkzeug"}), ("_app.server", {"numpy", "pandas"})],
)
def test_no_command_waits_for_the_libraries_of_another(module, unwanted):
    code = f"import sys, msykit.{module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "msykit" in loaded.split()
    assert unwanted.isdisjoint(loaded.split())


def test_after_a_cancelled_run_a_study_keeps_its_report_and_can_be_run_and_deleted(app):
    study = app.new_study("assess", {"two.csv": table("year,cod,ling", CATCHES, CATCHES[::-1])})
    app.run(study, QUICK)
    workbook = app.get(f"{study}workbook").body
    app.start_run(study, HANGS)
    wait_for((app.folder_of(study) / "pid").exists)
    app.post(f"{study}cancel")
    assert "from an earlier run" in app.outcome(study)
    assert app.get(f"{study}workbook").body == workbook
    assert "2 of 2 fits had not changed" in app.run(study, dict.fromkeys(HANGS, ""))
    assert app.post(f"{study}delete").status == 303
    assert not app.folder_of(study).exists()
