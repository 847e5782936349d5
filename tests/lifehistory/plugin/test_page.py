"""The screening's page, workbook and terminal, and `msykit check` on its tables."""

import os
import re
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import msykit
from msykit_lifehistory.plugin.steps import ScreeningStep
from tests.framework.reading.test_meaning import FILES
from tests.shared_data import ROOT

NARROW = os.environ | {"FORCE_COLOR": "1", "TERM": "dumb", "COLUMNS": "80"}
# This one cannot replace itself, so its fishing is infinitely too high.
DOOMED = "<b>Doomed</b> ray,ray,,,,12,14,1,3,,,,,,,\n"


@pytest.fixture(scope="module")
def screened(tmp_path_factory):
    """The results folder, and what the terminal showed."""
    folder, tables = tmp_path_factory.mktemp("screened"), ScreeningStep.demo()
    (folder / "traits.csv").write_text(tables["traits"] + DOOMED)
    (folder / "fishing.csv").write_text(tables["fishing"] + "<b>Doomed</b> ray,longline,0.3\n")
    (folder / "m.csv").write_text("measure,fleet,quantity,scale\nclosure,longline,overlap,0.5\n")
    options = "--fishing fishing.csv --measures m.csv --out out --excel --figures svg"
    command = [sys.executable, "-m", "msykit", "screen", "traits.csv", *options.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, env=NARROW)
    assert done.returncode == 0, done.stderr
    return folder / "out", done.stdout


def test_the_terminal_shows_the_estimates_at_80_columns(screened):
    out, said = screened
    assert max(map(len, said.splitlines())) <= 80
    row = pd.read_csv(out / "risk.csv").set_index("species").loc["Invented thresher"]
    assert re.search(rf"Invented thresher +at risk +{row['f_fmsm']:.2g} +>?\d+%", said)


def test_the_workbook_opens_on_a_coloured_table(screened):
    book = openpyxl.load_workbook(screened[0] / "results.xlsx")
    assert (book.sheetnames[0], book.active.title) == ("risk", "Bycatch screening")
    column = next(cells for cells in book.active.columns if cells[0].value == "Finding")
    colours = {cell.value: cell.fill.fgColor.rgb for cell in column[1:] if cell.value}
    assert list(colours) == ["at risk", "not cleared", "cleared"]
    assert len(set(colours.values())) == 3
    assert len(list((screened[0] / "figures/screening.step").glob("*.svg"))) == 6


def test_the_page_is_for_a_chair(screened, page):
    page.goto((screened[0] / "screening.html").as_uri())
    assert "shown to be at risk" in page.locator(".answer").inner_text()
    assert not page.get_by_alt_text("How well each proxy").is_visible()
    table = page.locator(".listing").first
    assert table.locator("tr.beneath:visible").count() == 0
    table.get_by_role("button", name="Prionace glauca").click()
    remarks = table.locator("tr.beneath:visible")
    assert re.search(
        r"Age at maturity: [\d.]+ years \(.* to .*\), from the species", remarks.inner_text()
    )
    assert remarks.bounding_box()["width"] < 1280
    table.get_by_label("Group").select_option(label="bird (1)")
    assert table.locator("tbody:visible").count() == 1
    table.get_by_label("Group").select_option(label="All")
    table.get_by_label("Finding").select_option(index=1)
    assert set(table.locator(".tag:visible").all_inner_texts()) == {"at risk"}
    table.get_by_label("Finding").select_option(label="All")
    page.evaluate("document.querySelectorAll('tbody').forEach(x => x.classList.add('open'))")
    text = page.locator("body").inner_text().partition("In full:")[0]
    text += "".join(page.locator(".listing").all_inner_texts())
    assert "<b>Doomed</b> ray" in text
    assert "possibly over 100" in text
    assert re.findall(r"\b(?:inf|nan|None|[a-z]+_[a-z_]+|a50|tmax)\b", text) == []


def test_a_format_that_is_not_known_is_refused_before_any_work(cli, tmp_path):
    assert "png" in cli("screen", "absent.csv", "--figures", "bmp", status=2)


@pytest.mark.parametrize(
    ("text", "layout", "column"),
    [
        ("Mola mola\nManta birostris\n", "a list of names", "matched_name"),
        ("species,linf\nAus bus,50\n", "their traits", "linf"),
        ("species,fleet,season,overlap\nAus bus,line,0.5,0.2\n", "a fishing table", "season"),
        ("species,p_tmax,s_availability\nAus bus,1,3\n", 'scheme="hobday"', "p_tmax"),
        ("measure,quantity,scale\nclosure,overlap,0.5\n", "mitigation measures", "scale"),
        ((FILES / "check-takes-traits-for-series/scores.csv").read_text(), "psa", "productivity"),
    ],
)
def test_check_knows_each_kind_of_table(text, layout, column, tmp_path):
    (tmp_path / "table.csv").write_text(text)
    checked = msykit.check(tmp_path / "table.csv")
    assert layout in checked.readings[0].layout
    assert checked.table[column].notna().all()
    assert "fault" not in checked.table


def test_check_names_what_is_wrong_and_still_knows_a_season_of_catch(cli, tmp_path):
    (tmp_path / "names.csv").write_text("species\nThunus albacares\nNomen nudum\n")
    said = cli("check", "names.csv", status=1)
    assert "misspelling of Thunnus albacares" in said
    assert "row 3: 'Nomen nudum' is not a scientific name" in said
    (tmp_path / "fishing.csv").write_text("species,overlap\nAus bus,40\n")
    assert "overlap = 40" in msykit.check(tmp_path / "fishing.csv").table["fault"][0]
    rows = "".join(f"Mola mola,{year},5\n" for year in range(2001, 2013))
    (tmp_path / "catch.csv").write_text(f"species,season,catch\n{rows}")
    assert msykit.check(tmp_path / "catch.csv").table["years"][0] == "2001-2012"


def test_check_has_no_warning_for_sound_names(tmp_path):
    (tmp_path / "names.csv").write_text("species\nIsurus oxyrinchus\nCaretta caretta\n")
    assert "warnings" not in msykit.check(tmp_path / "names.csv").table


def test_a_trait_that_is_impossible_or_in_the_wrong_unit_is_a_warning(tmp_path):
    text = "species,linf,a50,tmax\nXiphias gladius,2.4,,\nMola mola,,32,18\nGadus morhua,110,,\n"
    (tmp_path / "t.csv").write_text(text)
    first, second = ScreeningStep(traits=tmp_path / "t.csv").run(1).warnings
    assert "row 2: linf = 2.4 is implausibly small" in first
    assert "row 3: tmax = 18 set aside" in second


def test_the_terminal_says_that_a_name_gave_the_prior(cli):
    catch = ROOT / "docs/examples/one-stock.csv"
    said = cli("assess", catch, "--species", "Gadus morhua", "--method", "cmsy", "--no-report")
    assert "from the name Gadus morhua" in said


def screening_of(folder, traits, fishing=None):
    (folder / "traits.csv").write_text(traits)
    files = {"traits": folder / "traits.csv"}
    if fishing:
        files["fishing"] = folder / "fishing.csv"
        files["fishing"].write_text(fishing)
    return ScreeningStep(**files, lookup="all").run(1)


def test_a_removal_limit_is_shown_in_animals_with_what_it_assumes(tmp_path):
    output = screening_of(tmp_path, "species,group,rmax,n_min,bycatch\nA,bird,0.1,1000,100\n")
    remarks = " ".join(output.listing.remarks[0])
    # Wade's limit is 1000 · 0.1/2, times a recovery factor of 0.1 to 0.5.
    assert "The removal limit is 5 to 25 a year, against a bycatch of 100." in remarks
    assert "no recovery factor, so that is 0.1 in the worst case" in remarks


@pytest.mark.parametrize(("rmax", "is_assumed"), [("", True), ("0.08", False)])
def test_yearly_breeding_is_queried_only_where_rmax_rests_on_it(tmp_path, rmax, is_assumed):
    traits = f"species,rmax\nHexanchus griseus,{rmax}\nSphyrna mokarran,{rmax}\n"
    fishing = "species,fleet,overlap\nHexanchus griseus,net,0.0001\nSphyrna mokarran,net,0.0001\n"
    output = screening_of(tmp_path, traits, fishing)
    assert ("early breeding" in output.text) == is_assumed
    assert ("yearly breeding" in " ".join(output.listing.key)) == is_assumed


def test_the_summary_says_when_a_fishs_own_mortality_was_not_used(tmp_path):
    output = screening_of(tmp_path, "species,m\nCoryphaena hippurus,0.3\nGadus morhua,\n")
    assert "natural mortality was not used for Coryphaena hippurus. " in output.text


def test_a_breeding_interval_in_months_is_queried(tmp_path):
    output = screening_of(tmp_path, "species,breeding_interval\nCarcharhinus falciformis,24\n")
    assert "is it in months?" in " ".join(output.warnings)
