"""The workbook and the figures travel without the page, and must say what it says."""

import openpyxl
import pandas as pd
import pytest
from matplotlib.text import Text

import msykit
from msykit_lifehistory import screen
from msykit_lifehistory.plugin.steps import ScreeningStep
from tests.lifehistory.traits.test_lists import CODES, MISREAD
from tests.shared_data import needs_shared
from tests.validation.names import ICCAT

TRAITS = """species,NAME_EN,special interest,notes,count
Sphyrna mokarran,Great hammerhead,Y,first,120
Thunnus obesus,Bigeye tuna,,second,120
Carcharhinus signatus,Night shark,Y,third,75
"""


def words_in(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def cells_of(sheet):
    return " ".join(str(cell) for row in sheet.values for cell in row if cell)


@pytest.mark.parametrize("by_pipeline", [False, True])
def test_the_workbook_has_the_pages_text_warnings_and_remarks(by_pipeline, tmp_path):
    files = {"traits": MISREAD / "blank-names/names.csv"}
    files["fishing"] = MISREAD / "blank-names/fishing.csv"
    if by_pipeline:
        msykit.run(
            msykit.Pipeline(step={"screening": files}), out=tmp_path, excel=True, report=False
        )
    else:
        msykit.plugin.run_step(ScreeningStep(**files), tmp_path, excel=True, report=False)
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert "1 warning about the input" in cells_of(book.active)
    cautions = cells_of(book["Cautions"])
    assert "row 5: 'Silky shark' is not in the list of species" in cautions
    assert "each row with no species was given that of the row above" in cautions
    assert "the fishing under 'Silky shark' is its own" in cells_of(book["Remarks"])
    for name in ("risk", "ranking"):
        sheet, header = book[name], list(pd.read_csv(tmp_path / f"{name}.csv"))
        assert [cell.value for cell in sheet[1]] == header
        hidden = []
        for columns in sheet.column_dimensions.values():
            hidden += header[columns.min - 1 : columns.max] if columns.hidden else []
        assert hidden == [x for x in header if x == "risk" or x.startswith("concern_")] != []


def test_a_flag_of_the_users_filters_the_page_and_a_common_name_is_shown(cli, tmp_path, page):
    (tmp_path / "t.csv").write_text(TRAITS)
    cli("screen", "t.csv", "--out", "out")
    page.goto((tmp_path / "out/screening.html").as_uri())
    table = page.locator(".listing").first
    assert table.get_by_role("columnheader", name="notes").count() == 0
    assert table.get_by_role("columnheader", name="count").count() == 0
    table.get_by_label("special interest").select_option(label="Y (2)")
    shown = table.locator("tbody:visible").all_inner_texts()
    assert len(shown) == 2
    assert any("Great hammerhead" in text for text in shown)


def test_the_printed_ranking_has_each_species_own_cautions(tmp_path):
    (tmp_path / "t.csv").write_text(TRAITS)
    msykit.plugin.run_step(
        ScreeningStep(traits=tmp_path / "t.csv"), tmp_path, excel=True, report=False
    )
    sheet = pd.read_excel(
        tmp_path / "results.xlsx", "Bycatch screening", index_col="Species", engine="openpyxl"
    )
    assert sheet["Take care"]["Sphyrna mokarran"] == "yearly breeding assumed"


def test_a_list_of_codes_gives_the_common_name(tmp_path):
    (tmp_path / "t.csv").write_text("species\nPrionace glauca\n")
    CODES.to_csv(tmp_path / "codes.csv", index=False)
    output = ScreeningStep(traits=tmp_path / "t.csv", codes=tmp_path / "codes.csv").run(1)
    assert output.listing.rows[0]["Other name"] == "Blue shark"


def test_the_figures_carry_the_cautions(tmp_path):
    (tmp_path / "t.csv").write_text(TRAITS)
    fishing = pd.DataFrame({"species": ["Sphyrna mokarran", "Squid"], "overlap": 0.0001})
    result = screen(tmp_path / "t.csv", fishing=fishing, mitigation={"m": {"set": {"season": 0.5}}})
    ranking = words_in(result.plot_ranking())
    assert "Sphyrna mokarran (Great hammerhead) †" in ranking
    assert "A rank says nothing of how hard a species is fished" in ranking
    assert "Not shown: 2 not cleared." in words_in(result.plot_risk())
    for figure in (result.plot_risk(), result.plot_mitigation()):
        assert "'cleared' assumes yearly breeding for Sphyrna mokarran" in words_in(figure)
        assert "There are warnings about the input" in words_in(figure)


def test_a_species_that_is_cleared_in_only_one_of_its_rows_is_a_caution(tmp_path):
    rows = "Diomedea exulans,2020,25000,5\nDiomedea exulans,2021,15000,900"
    (tmp_path / "t.csv").write_text(f"species,year,abundance,bycatch\n{rows}")
    assert "only if the rows are separate" in ScreeningStep(traits=tmp_path / "t.csv").run(1).text


@needs_shared
def test_the_figure_of_a_commissions_list_names_the_first_of_every_group():
    output = ScreeningStep(traits=ICCAT).run(1)
    words = words_in(output.figures["The ranking by productivity"]())
    table = pd.DataFrame(output.listing.rows).dropna(subset="Rank")
    table["is_named"] = [f"{name} (" in words for name in table["Species"]]
    assert table.query("`Rank in its group` <= 3")["is_named"].all()
    assert table.query("Group == 'shark or ray'")["is_named"].sum() >= 20
    assert "SPECIES_GROUP_ICCAT" in output.listing.filters
