"""A plugin's years and negative estimates can be read in the terminal and on its page."""

from pathlib import Path

import pandas as pd

from msykit.plugin import Listing, Step, StepOutput, run_step

EXAMPLE = Path(__file__).parents[3] / "docs/examples/one-stock.csv"
PLUGIN = '''
import msykit
from msykit.plugin import Estimate, Estimator, Fit


class Trend(Estimator):
    """Gives a negative slope."""

    name = "trend"

    def fit(self, problem):
        return Fit({"slope": Estimate(-0.02, -0.028, -0.0169)})


@msykit.hookimpl
def msykit_estimators():
    return [Trend]
'''


def test_a_negative_interval_is_not_joined_by_a_hyphen(cli, tmp_path):
    (tmp_path / "trend.py").write_text(PLUGIN)
    shown = cli("assess", EXAMPLE, "--plugin", "trend.py", "--method", "trend", "--no-report")
    assert "-0.02 (-0.028 to -0.0169)" in shown


class Peaks(Step):
    """The year of the peak catch."""

    name = "peaks"
    is_listed: bool

    def run(self, seed):
        rows = [{"first": 2000, "peak": 2013.0, "catch": 123456.0}]
        rows.append({"first": 1990, "peak": float("nan"), "catch": 2000.0})
        listing = Listing(rows) if self.is_listed else None
        return StepOutput("Peaks", tables={"peaks": pd.DataFrame(rows)}, listing=listing)


def test_a_year_keeps_its_four_digits(tmp_path, capsys):
    for is_listed in (True, False):
        run_step(Peaks(is_listed=is_listed), tmp_path, show=True)
        for text in (capsys.readouterr().out, (tmp_path / "peaks.html").read_text("utf-8")):
            assert "2000" in text and "2013" in text and "123,000" in text
            assert text.count("2,000") == 1 and "2,010" not in text
