"""Results to take away: a workbook, figures for a paper, and data frames in R."""

import os
import re
import shutil
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import msykit
from tests.helpers import write_study
from tests.shared_data import ROOT


def test_the_workbook_and_figures_for_a_paper(cli, tmp_path):
    write_study(tmp_path, [msykit.simulate("=Bacalhão", years=20).stock])
    arguments = ["catch.csv", "--stocks", "id.csv", "--method", "amsy", "--out", "out"]
    cli("assess", *arguments, "--excel", "--figures", "svg")
    book, table = openpyxl.load_workbook(tmp_path / "out/results.xlsx"), "summary"
    assert book.sheetnames == [table, "timeseries", "advice", "advice_steps"]
    assert book[table].freeze_panes
    cells = {head.value: cell for head, cell in zip(*book[table].rows, strict=True)}
    assert (cells["stock"].value, cells["stock"].data_type) == ("=Bacalhão", "s")
    assert cells["r"].value == pytest.approx(
        pd.read_csv(tmp_path / "out/summary.csv")["r"][0], 1e-5
    )
    assert list(tmp_path.glob("out/figures/**/*.svg"))
    cli("report", "out", "--figures", "pdf")
    assert next(tmp_path.glob("out/figures/**/*.pdf")).read_bytes().startswith(b"%PDF")


def has_reticulate():
    command = ["Rscript", "-e", "library(reticulate)"]
    return shutil.which("Rscript") and not subprocess.run(command, capture_output=True).returncode


def test_the_page_on_r_runs(tmp_path):
    if not has_reticulate():
        pytest.skip("R and reticulate are not installed")
    shutil.copytree(ROOT / "docs/examples", tmp_path, dirs_exist_ok=True)
    blocks = re.findall(r"(?ms)^```r\n(.*?)^```", (ROOT / "docs/from-r.md").read_text("utf-8"))
    ending = "stopifnot(is.data.frame(results), nrow(results) == 2, is.numeric(status$estimate))\n"
    (tmp_path / "page.R").write_text("".join(blocks) + ending)
    done = subprocess.run(
        ["Rscript", "page.R"],
        cwd=tmp_path,
        env=os.environ | {"RETICULATE_PYTHON": sys.executable},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "b_bmsy" in done.stdout
