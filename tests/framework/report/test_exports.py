"""Results to take away: a workbook, figures for a paper, and data frames in R."""

import io
import os
import re
import shutil
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from PIL import Image

import msykit
from msykit._storage.excel import workbook
from tests.helpers import quick_run, some_stocks, write_study
from tests.shared_data import ROOT


def test_the_workbook_and_figures_for_a_paper(cli, tmp_path):
    write_study(tmp_path, [msykit.simulate("=Bacalhão", years=20).stock])
    arguments = ["catch.csv", "--stocks", "id.csv", "--method", "amsy", "--out", "out"]
    cli("assess", *arguments, "--excel", "--figures", "svg")
    book, table = openpyxl.load_workbook(tmp_path / "out/results.xlsx"), "summary"
    assert book.sheetnames == [table, "timeseries", "advice", "advice_steps", "For the meeting"]
    assert book[table].freeze_panes
    cells = {head.value: cell for head, cell in zip(*book[table].rows, strict=True)}
    assert (cells["stock"].value, cells["stock"].data_type) == ("=Bacalhão", "s")
    assert cells["r"].value == pytest.approx(
        pd.read_csv(tmp_path / "out/summary.csv")["r"][0], 1e-5
    )
    assert list(tmp_path.glob("out/figures/**/*.svg"))
    cli("report", "out", "--figures", "pdf")
    assert next(tmp_path.glob("out/figures/**/*.pdf")).read_bytes().startswith(b"%PDF")


def test_the_meetings_sheet_is_last_shown_first_and_set_up_for_paper(tmp_path):
    data = write_study(tmp_path, some_stocks(2))
    data["catch"].write_text(data["catch"].read_text().replace(",ct,", ",Catch (kg),", 1))
    with data["stocks"].open("a") as file:
        file.write("absent,Low\n")
    out = quick_run(data, tmp_path / "out", methods=["calibrated"], output={"excel": True}).out
    book, summary = openpyxl.load_workbook(out / "results.xlsx"), pd.read_csv(out / "summary.csv")
    sheet = book.active
    assert sheet is book.worksheets[-1]
    assert [one.sheet_view.tabSelected for one in book].count(True) == 1
    assert list(pd.read_excel(out / "results.xlsx", engine="openpyxl")) == list(summary)
    assert (sheet.page_setup.orientation, sheet.print_title_rows) == ("landscape", "$1:$1")
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    shown = pd.read_excel(out / "results.xlsx", sheet.title, nrows=3, engine="openpyxl")
    assert not any("_" in heading for heading in shown)
    assert list(shown["Verdict"]) == [*summary["verdict"][:2], "no result"]
    assert list(shown["Advised catch"][:2]) == pytest.approx(list(summary["advice"][:2]), 0.005)
    assert list(shown["Unit of catch"][:2]) == ["kg", "kg"]
    assert "has no rows for this stock" in shown["Remarks"][2]


def test_long_names_of_sheets_do_not_collide():
    names = [f"a_table_with_a_very_long_name_{end}" for end in ("one", "two", "three")]
    names += [names[0].upper(), "a/b", "a?b"]
    content = workbook({name: [["table"], [name]] for name in names})
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert [sheet["A2"].value for sheet in book] == names
    assert book.sheetnames[0] == names[0][:27]
    assert max(map(len, book.sheetnames)) <= 31


def test_files_of_each_figure_are_drawn_only_when_asked(tmp_path):
    data, keys = write_study(tmp_path, some_stocks(1)), {"methods": ["calibrated"], "report": True}
    out = quick_run(data, tmp_path / "out", **keys).out
    assert {path.name for path in out.rglob("*.png")} == {"kobe.png", "s0.calibrated.png"}
    assert not list(out.rglob("*.svg"))
    quick_run(data, out, output={"figures": "png"}, **keys)
    names = re.findall(r'data-name="([^"]+)"', (out / "stocks/base/s0.html").read_text("utf-8"))
    assert "s0.calibrated.kobe" in names
    for name in names:
        picture = Image.open(out / f"figures/base/{name}.png")
        assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
        assert picture.width >= 3.3 * 300


def has_reticulate():
    command = ["Rscript", "-e", "library(reticulate)"]
    return shutil.which("Rscript") and not subprocess.run(command, capture_output=True).returncode


def test_the_page_on_r_runs(tmp_path):
    if not has_reticulate():
        pytest.skip("R and reticulate are not installed")
    shutil.copytree(ROOT / "docs/examples", tmp_path, dirs_exist_ok=True)
    blocks = re.findall(r"(?ms)^```r\n(.*?)^```", (ROOT / "docs/from-r.md").read_text("utf-8"))
    ending = "stopifnot(is.data.frame(results), nrow(results) == 2, is.numeric(status$estimate))\n"
    ending += "stopifnot(nrow(advised) == 2, advised$advice > 0, advice > 0, nchar(verdict) > 0)\n"
    ending += "notes <- msykit$read_stocks(transform(catches, effort = 1))$notes\n"
    ending += 'stopifnot(is.character(notes), any(grepl("columns = list", notes)))\n'
    ending += "stopifnot(all(vapply(c(fit$notes, fit$caveats), is.character, TRUE)))\n"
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


def test_the_meetings_sheet_has_the_cautions_on_the_advice(tmp_path):
    data = write_study(tmp_path, some_stocks(1))
    remarks = {}
    for rule in ("constant-catch:share=100", "precautionary"):
        options = {"methods": ["cmsy"], "rules": [rule], "output": {"excel": True}}
        out = quick_run(data, tmp_path / "out", **options).out
        sheet = pd.read_excel(out / "results.xlsx", "For the meeting", engine="openpyxl")
        remarks[rule] = sheet["Remarks"][0]
    assert "more than the estimated MSY" in remarks["constant-catch:share=100"]
    assert "stands for 3 years" in remarks["precautionary"]


def test_figures_that_cannot_be_drawn_without_a_report_are_noted(tmp_path):
    data = write_study(tmp_path, some_stocks(1))
    results = quick_run(data, tmp_path / "out", methods=["calibrated"], output={"figures": "png"})
    assert "No figures were saved" in " ".join(results.notes)
