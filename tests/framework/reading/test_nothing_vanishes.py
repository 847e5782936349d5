"""Whatever is dropped or doubted is said, and the user can always get through."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import msykit
from msykit_lifehistory import screen
from tests.framework.reading.test_adding import YEARS, A, B, C, as_rows
from tests.framework.reading.test_meaning import FILES, only, said
from tests.helpers import write_csv

GEARS = FILES / "two-row-header/gears.csv"


def table(path, *header_rows, columns):
    return write_csv(path / "t.csv", [*header_rows, *zip(YEARS, *columns, strict=True)])


def test_the_console_of_assess_tells_of_what_was_dropped(cli, tmp_path):
    catch = ["", *A[1:-1], ""]
    table(tmp_path, ["year", "catch", "discards", ""], columns=[catch, B, C])
    shown = cli("assess", "t.csv", "--method", "calibrated", "--no-report")
    assert "columns not used: 'discards'" in shown
    assert "the numbers in 'column 4' have no header" in shown
    assert "no catch for 2000, 2011" in shown
    assert "Its header says so." in cli("check", "t.csv")


def test_an_empty_end_year_is_told_with_years_across_too():
    across = pd.DataFrame([[np.nan, *A[1:]]], ["Red sea bream"], YEARS).rename_axis("stock")
    assert "no catch for 2000" in said(msykit.read_stocks(across))


@pytest.mark.parametrize(
    "options",
    [{}, {"sum": True, "columns": "catch=Catch (t)"}, {"columns": "catch=Catch (t) (column 6)"}],
)
def test_a_group_headed_total_is_counted_once(options):
    assert only(msykit.read_stocks(GEARS, **options)).catch.sum() == 7200


@pytest.mark.parametrize("year_is_above", [True, False])
def test_groups_above_say_what_their_columns_hold(tmp_path, year_is_above):
    above, below = ("Year", "") if year_is_above else ("", "Year")
    headers = [above, "Catch (t)", "", "Effort (days)"], [below, "Trawl", "Line", "Xq"]
    stock = only(msykit.read_stocks(table(tmp_path, *headers, columns=[A, B, C]), sum=True))
    assert (stock.catch.tolist(), stock.catch_unit, stock.warnings) == (list(A + B), "t", ())


@pytest.mark.parametrize("title", [["", "Catch and quota"], ["Table 3", "", "Effort omitted"]])
def test_a_title_is_not_a_group(tmp_path, title):
    found = msykit.read_stocks(table(tmp_path, title, ["Year", "Cod", "Ling"], columns=[A, B]))
    assert list(found) == ["Cod", "Ling"]


def test_a_merged_cell_reaches_no_further_than_it_is_merged(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["", "Effort"],
        ["Year", "Trawl", "Line", "Cod"],
        *zip(YEARS, A, B, C, strict=True),
    ]:
        book.active.append(list(row))
    book.active.merge_cells("B1:C1")
    book.save(tmp_path / "t.xlsx")
    assert only(msykit.read_stocks(tmp_path / "t.xlsx")).catch.tolist() == list(C)


def test_every_printed_name_can_be_typed_back(tmp_path):
    headers = ["year", "cpue", "Xq", "Xq", "xq", "Landed\nweight", "a=b (t)", ""]
    series = [A + n for n in range(1, len(headers))]
    path = table(tmp_path, headers, columns=series)
    (reading,) = msykit.check(path).readings
    assert "'column 8'" in reading.warnings[0]
    for name, expected in zip(
        [*(x.header for x in reading.columns[1:]), "column 8"], series, strict=True
    ):
        assert only(msykit.read_stocks(path, columns=f"catch={name}")).catch.tolist() == list(
            expected
        )


@pytest.mark.parametrize(
    "named", [["index=tonnes"], ["index:index=tonnes"], ["catch=tonnes", "index=tonnes"]]
)
def test_a_column_option_finds_its_own_file(named):
    folder = FILES / "column-option-hits-both-files"
    stock = only(msykit.read_stocks(folder / "catch.csv", index=folder / "lpue.csv", columns=named))
    assert (stock.catch.sum(), [len(one.values) for one in stock.indices]) == (2400, [12])


def test_an_option_aimed_at_one_file_leaves_the_other_alone():
    catch = pd.DataFrame({"year": YEARS, "catch": A, "when": YEARS - 50, "fleet": "LL"})
    index = pd.DataFrame({"when": YEARS, "cpue": B, "fleet": "survey"})
    options = {"index": index, "columns": {"index:year": "when"}}
    stock = only(msykit.read_stocks(catch, only={"catch:fleet": "LL"}, **options))
    assert stock.span == (2000, 2011)
    with pytest.raises(msykit.InputError, match=r'only={"catch:fleet": VALUE}'):
        msykit.read_stocks(catch, only={"fleet": "LL"}, **options)
    with pytest.raises(msykit.InputError, match="no file was given as 'se'"):
        msykit.read_stocks(catch, columns={"se:year": "when"})
    traits = pd.DataFrame({"species": ["Aus bus"], "size": [80], "k": [0.2]})
    assert screen(traits, columns="traits:linf=size").inputs["linf"][0] == "80"


def test_only_chooses_rows_and_is_repeated_by_the_resolved_pipeline(cli, tmp_path):
    rows = as_rows({"LL": A, "PS": B, "BB": C}).assign(area=27.0)
    pd.concat([rows, rows.assign(area=21.0)]).to_csv(tmp_path / "c.csv", index=False)
    chosen = ["--only", "fleet=ll", "--only", "fleet=PS", "--only", "area=27"]
    shown = cli("assess", "c.csv", *chosen, "--sum", "--method", "calibrated", "--no-report")
    assert "48 of 72 rows were kept" in shown
    checked = msykit.check(tmp_path / "msykit-results/pipeline.resolved.toml")
    assert checked.table["total catch"][0] == f"{(A + B).sum():,}"
    assert "Did you mean 'fleet'?" in cli("check", "c.csv", "--only", "flet=LL", status=2)


def test_names_that_differ_in_case_spacing_or_a_letter_are_queried():
    folder = FILES / "name-split-by-case"
    stock = only(msykit.read_stocks(folder / "catch.csv", folder / "id.csv"))
    assert "Did you mean 'Red Bream'?" in stock.warnings[0]
    faults = msykit.check(FILES / "first-year-dropped/typo.csv").table["fault"]
    assert "Did you mean 'Red bream'?" in faults[0]
    halves = pd.DataFrame({"stock": ["Haddock"] * 6 + ["Hadock"] * 6, "year": YEARS, "catch": A})
    assert "Did you mean 'Hadock'?" in said(msykit.read_stocks(halves))
    names = ("cod-n", "cod-s", "27.1.1", "27.11", "Hake", "Lake", "Ling (N)", "Ling (S)")
    distinct = as_rows({name: A + n for n, name in enumerate(names)}, "stock")
    assert "Did you mean" not in said(msykit.read_stocks(distinct))


@pytest.mark.parametrize(
    ("changed", "warning"),
    [
        ({5: 9999}, "is 9999 in 2005"),
        ({5: 999, 7: 999}, "is 999 in 2005, 2007"),
        ({n: 1000 * A[n] for n in range(8, 12)}, "in 2007 to .* in 2008"),
        ({5: 999}, None),
        ({5: 0}, None),
    ],
)
@pytest.mark.parametrize("role", ["catch", "cpue"])
def test_a_code_or_a_hundredfold_jump_is_queried(changed, warning, role):
    values = [changed.get(n, value) for n, value in enumerate(A)]
    found = pd.Series(
        only(msykit.read_stocks(pd.DataFrame({"year": YEARS, role: values}))).warnings
    )
    assert found.str.contains(warning).tolist() == [True] if warning else found.empty


def test_landings_spliced_to_catches_are_a_warning_with_their_years():
    stock = only(msykit.read_stocks(FILES / "ices-landings-spliced/export.csv"))
    assert "'Landings' in 2008-2013, but 'Catches' in 2014-2019" in stock.warnings[0]


def test_an_error_that_names_its_index_wins():
    (index,) = only(msykit.read_stocks(FILES / "wrong-error-row/data.csv")).indices
    assert index.se == pytest.approx([0.385] * 12, abs=0.001)


def test_two_surveys_or_species_end_to_end_are_queried():
    halves = pd.DataFrame({"year": YEARS, "name": ["old"] * 6 + ["new"] * 6, "cpue": B})
    catch = pd.DataFrame({"year": YEARS, "stock": "N", "catch": A})
    found = msykit.read_stocks(catch, index=halves.rename(columns={"name": "survey name"}))
    assert "one series was made of the rows of 'old', 'new'" in said(found)
    assert "one series was made" in said(msykit.read_stocks(catch.assign(species=halves["name"])))


def test_units_are_converted_or_else_a_warning():
    row = msykit.check(FILES / "unknown-trait-unit/traits.csv").table.iloc[0]
    assert row[["k", "a50", "tmax"]].tolist() == pytest.approx([0.3, 3, 15])
    for header in ("a50 (moons)", "k (per 6 months)", "abundance (thousands)"):
        traits = pd.DataFrame({"species": ["Aus bus"], "linf (cm TL)": [80], header: [0.4]})
        (warning,) = msykit.check(traits).readings[0].warnings
        assert f"in '{header}' is not a unit" in warning
    for table in ({"catch (baskets)": A}, {"catch": A, "unit": "baskets"}):
        assert (
            "'baskets'"
            in only(msykit.read_stocks(pd.DataFrame({"year": YEARS, **table}))).warnings[0]
        )


def test_a_transposed_table_with_no_header_that_we_know():
    with pytest.raises(msykit.InputError, match="seems transposed"):
        msykit.check(FILES / "transposed-traits/life.csv")


def test_a_year_or_name_merged_down_is_for_each_row_but_a_catch_is_not(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Stock", "Year", "Fleet", "Catch"])
    for n, year in enumerate(YEARS):
        book.active.append(["Cod", year, "Trawl", A[n]])
        book.active.append(["", "", "Line", B[n]])
        book.active.merge_cells(f"B{2 * n + 2}:B{2 * n + 3}")
    book.active.merge_cells("A2:A25")
    book.active.merge_cells("D2:D3")
    book.save(tmp_path / "t.xlsx")
    stock = msykit.read_stocks(tmp_path / "t.xlsx", sum=True)["Cod"]
    assert stock.catch.tolist() == [A[0], *(A + B)[1:]]


def test_a_jump_among_the_small_catches_of_a_new_fishery_is_a_note():
    stock = only(msykit.read_stocks(pd.Series([1, 150, 3000, *(100 * A[3:])], YEARS)))
    assert not stock.warnings
    assert "jumps from 1 in 2000 to 150 in 2001" in stock.notes[0]


def test_check_knows_catch_by_its_years_under_any_header():
    table = pd.DataFrame({"Species": "ALB", "YearC": YEARS, "Qty": A})
    with pytest.raises(msykit.InputError, match=r'columns={"year": HEADER}'):
        msykit.check(table)


def test_landings_that_equal_the_catches_may_fill_in_for_them():
    export = {"FishStock": "a", "Year": YEARS, "Landings": A}
    export["Catches"] = np.where(YEARS < 2005, np.nan, A)
    stock = only(msykit.read_stocks(pd.DataFrame(export)))
    assert not stock.warnings
    assert "2000-2004 is from 'Landings'" in stock.notes[0]


def test_a_header_of_two_rows_need_not_begin_with_the_year(tmp_path):
    headers = [["Catch (t)", "", "Effort (days)", ""], ["Trawl", "Line", "Xq", "Year"]]
    path = write_csv(tmp_path / "t.csv", [*headers, *zip(A, B, C, YEARS, strict=True)])
    assert only(msykit.read_stocks(path, sum=True)).catch.tolist() == list(A + B)


def test_a_part_with_only_an_empty_cell_in_a_year_of_its_own_is_named(tmp_path):
    rows = [[year, "Spain", catch] for year, catch in zip(YEARS, A, strict=True)]
    rows += [[year, "France", catch] for year, catch in zip(YEARS, B, strict=True)]
    path = write_csv(tmp_path / "t.csv", [["year", "country", "catch"], *rows, [2012, "Italy", ""]])
    stock = msykit.read_stocks(path, sum=True)["t"]
    assert stock.catch.tolist() == list(A + B)
    assert "no value for 'Italy' in 2000-2011" in " ".join(stock.notes)
