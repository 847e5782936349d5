"""What a narrow terminal shows."""

import os
import re

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

import msykit
from msykit._cli.terminal.columns import table_lines
from msykit._cli.terminal.progress import in_lines
from msykit._pipeline.pace import Pace
from tests.helpers import write_csv, write_study

# As rich reads it: a terminal of 80 columns, with no colours.
TERMINAL = os.environ | {"FORCE_COLOR": "1", "TERM": "dumb", "COLUMNS": "80"}
WORDS = st.text("abé鱈1.,", min_size=1, max_size=14)
CELLS = st.lists(WORDS, max_size=5).map(" ".join)


@given(st.integers(1, 12).flatmap(lambda n: st.lists(st.tuples(*[CELLS] * n), min_size=2)))
def test_a_table_keeps_every_word_whole_within_80_columns(table):
    lines = list(table_lines(table[0], table[1:], 80))
    assert max(map(cell_len, lines)) <= 80
    wanted = {word for row in table for cell in row for word in cell.split()}
    assert set(" ".join(lines).split()) - {"-" * width for width in range(81)} == wanted


def test_check_splits_no_number_of_a_wide_table(cli, tmp_path):
    headers = "species linf k t0 l50 a50 tmax m a b litter_size reproductive_cycle group"
    row = ["Carcharhinus longimanus", 325.4, 0.0751, -3.342, 194.5, 11.5, 22.25, 0.185, 0.0075]
    write_csv(tmp_path / "traits.csv", [headers.split(), [*row, 3.075, 6.125, 1.5, "shark"]])
    output = cli("check", "traits.csv", env=TERMINAL)
    assert max(map(len, output.splitlines())) <= 80
    assert {*map(str, row[1:]), "3.075", "6.125", "longimanus"} <= set(output.split())


def test_each_stock_has_a_line_with_its_answer(cli, tmp_path):
    names = ["cod", "Northern-Atlantic-roundnose-grenadier-of-the-deep-slope"]
    write_study(tmp_path, [msykit.simulate(name, k=1e7, seed=len(name)).stock for name in names])
    options = ["--stocks", "id.csv", "--method", "calibrated", "--no-report", "--jobs", 1]
    output = cli("assess", "catch.csv", *options, env=TERMINAL)
    assert max(map(len, output.splitlines())) <= 80
    for row in pd.read_csv(tmp_path / "msykit-results/summary.csv").itertuples():
        status = re.escape(f"{row.b_bmsy:.2f} ({row.b_bmsy_low:.2f}-{row.b_bmsy_high:.2f})")
        advice = (
            f"{float(f'{row.advice:.3g}'):,.0f} +[-+]?{abs(row.advice / row.recent_catch - 1):.0%}"
        )
        assert re.search(rf"{row.stock}\s+{row.verdict} +[<>]?\d+% +{status} +{advice}\n", output)


def test_the_time_left_comes_from_this_runs_own_pace():
    times = iter([100, 110, 120])
    pace = Pace(lambda: next(times))
    assert pace.time_left("fits", 50, 100) == ""
    assert pace.time_left("fits", 52, 100) == "about 4 min left"
    assert pace.time_left("fits", 90, 100) == "about 5 s left"


def test_a_log_gets_a_line_now_and_then(capsys):
    now = 0
    progress = in_lines(lambda: now)
    for now in range(61):
        progress("fits", now, 60)
    assert capsys.readouterr().err.splitlines() == [
        "Fitting: 10 of 60, about 50 s left.",
        "Fitting: 40 of 60, about 20 s left.",
    ]
