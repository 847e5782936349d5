"""The current folder is data: no process takes one of its files for code."""

import os
import subprocess
import sys

import pytest

from tests.helpers import numbers_in, plant_modules, quick_run, some_stocks, write_study

PLUGIN = '''
import msykit
from msykit.plugin import Prior, PriorSource

class Fixed(PriorSource):
    """A range for r."""
    name = "fixed"
    provides = ("r",)
    def prior(self, quantity, stock, settled):
        return Prior.lognormal(0.4, 0.3)

@msykit.hookimpl
def msykit_priors():
    return [Fixed]
'''
SCRIPT = "from msykit._cli.main import main\nif __name__ == '__main__': main()"


@pytest.mark.parametrize("started_as", ["a module", "a script"])
def test_a_run_imports_only_the_plugin_that_is_named(tmp_path, started_as):
    (folder := tmp_path / "sent").mkdir()
    write_study(folder, some_stocks(2))
    (folder / "mine.py").write_text(PLUGIN)
    sign = plant_modules(folder)
    (tmp_path / "command.py").write_text(SCRIPT)
    start = ["-m", "msykit"] if started_as == "a module" else [tmp_path / "command.py"]
    options = ["--method", "cmsy", "--plugin", "mine.py", "--prior", "fixed", "--jobs", "2"]
    command = [sys.executable, *start, "assess", "catch.csv", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert not sign.exists()
    assert done.returncode == 0, done.stdout + done.stderr
    assert "matplotlibrc" not in done.stderr
    assert numbers_in(folder / "msykit-results")["prior_r_source"].tolist() == ["fixed"] * 2


def test_a_users_own_scripts_start_as_before(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    quick_run(write_study(tmp_path, some_stocks(2)), tmp_path / "out", jobs=2)
    assert "PYTHONSAFEPATH" not in os.environ
    (tmp_path / "beside.py").write_text("")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/__init__.py").write_text("import msykit, beside")
    (tmp_path / "mine/__main__.py").write_text("")
    subprocess.run([sys.executable, "-m", "mine", "msykit"], cwd=tmp_path, check=True)
