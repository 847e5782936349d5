"""Columns that the user leaves out, and ID files that may name only their neighbours."""

import pytest

import msykit
from msykit.plugin import read_traits
from tests.helpers import write_csv

YEARS = range(2001, 2013)


def table(path, header, *values):
    """Columns that begin with these values. All but the errors then change, each in its own way."""
    rows = [
        [year, *(x + n ** (at + 1) % 11 * (x >= 1) / 8 for at, x in enumerate(values))]
        for n, year in enumerate(YEARS)
    ]
    return write_csv(path, [header, *rows])


@pytest.mark.parametrize("error", ["se", "survey se"])
def test_an_index_that_is_left_out_takes_its_error_with_it(tmp_path, error):
    path = table(tmp_path / "cod.csv", ["year", "catch", "cpue", "survey", error], 50, 2, 9, 0.3)
    assert msykit.read_stocks(path)["cod"].indices[1].se[0] == 0.3
    (index,) = msykit.read_stocks(path, columns={"unused": "survey"})["cod"].indices
    assert (index.values[0], index.se) == (2, None)
    (reading,) = msykit.check(path, columns={"unused": "survey"}).readings
    assert ("survey", "unused", "", "not used") in reading.columns
    assert "left out, as you asked: 'survey'" in " ".join(reading.notes)


def test_a_column_that_is_left_out_is_no_stock_and_is_not_added(tmp_path):
    path = table(tmp_path / "bay.csv", ["year", "trawl", "line", "boats2"], 50, 7, 11)
    unused = {"unused": "boats2"}
    assert list(msykit.read_stocks(path, columns=unused)) == ["trawl", "line"]
    assert msykit.read_stocks(path, columns=unused, sum=True)["bay"].catch[0] == 57


def test_one_of_two_columns_with_the_same_header_can_be_left_out(tmp_path):
    path = table(tmp_path / "cod.csv", ["year", "catch", "catch"], 50, 70)
    for typed in ("catch (column 2)", "column 2"):
        assert msykit.read_stocks(path, columns={"unused": typed})["cod"].catch[0] == 70


def test_a_column_of_nearly_the_same_name_stays(tmp_path):
    path = table(tmp_path / "cod.csv", ["year", "catch (kg)", "catch (t)"], 50_000, 50)
    assert msykit.read_stocks(path, columns={"unused": "catch (kg)"})["cod"].catch[0] == 50


def test_a_row_of_a_table_with_years_across_can_be_left_out(tmp_path):
    rows = [["what", *YEARS], ["catch", *[50] * 12], ["cpue", *[2] * 12], ["survey", *[9] * 12]]
    stock = msykit.read_stocks(write_csv(tmp_path / "cod.csv", rows), columns={"unused": "cpue"})
    assert [index.values[0] for index in stock["cod"].indices] == [9]


def test_a_trait_can_be_left_out_but_not_every_column(tmp_path):
    path = write_csv(tmp_path / "traits.csv", [["species", "linf", "k"], ["Mola mola", 300, 0.1]])
    assert read_traits(path, columns={"unused": "k"})[0].values == {
        "species": "Mola mola",
        "linf": 300,
    }
    with pytest.raises(msykit.InputError, match="every column is left out"):
        read_traits(path, columns={"unused": ["species", "linf", "k"]})


def test_a_confined_id_file_names_only_the_files_beside_it(tmp_path):
    (folder := tmp_path / "study").mkdir()
    for place in (tmp_path, folder):
        table(place / "cod.csv", ["year", "catch"], 50)

    def read(name, confined):
        ids = write_csv(folder / "id.csv", [["stock", "data_file"], ["cod", name]])
        return msykit.check(msykit.Pipeline(data={"catch": ids, "confined": confined})).rows

    assert read("cod.csv", True)[0]["years"] == "2001-2012"
    for outside in ("../cod.csv", str(tmp_path / "cod.csv")):
        assert read(outside, False)[0]["years"] == "2001-2012"
        with pytest.raises(msykit.InputError, match="not among the study's files"):
            read(outside, True)


@pytest.mark.parametrize("headers", [["cpue", "survey"], ["se1", "se2"]])
@pytest.mark.parametrize(("unused", "kept"), [("cpue", (9, 0.3)), ("survey", (2, 0.1))])
@pytest.mark.parametrize("has_own_file", [True, False])
def test_an_index_takes_its_errors_in_another_file_with_it(
    tmp_path, headers, unused, kept, has_own_file
):
    files = {"se": table(tmp_path / "se.csv", ["year", *headers], 0.1, 0.3)}
    path = table(tmp_path / "cod.csv", ["year", "catch", "cpue", "survey"], 50, 2, 9)
    if has_own_file:
        path = table(tmp_path / "cod.csv", ["year", "catch"], 50)
        files["index"] = table(tmp_path / "index.csv", ["year", "cpue", "survey"], 2, 9)
    aimed = "index:unused" if has_own_file else "catch:unused"
    stocks = msykit.read_stocks(path, **files, columns={aimed: unused})
    (index,) = stocks["cod"].indices
    assert (index.values[0], index.se[0]) == kept
    assert "errors left out with their index" in " ".join(stocks.notes)


def test_a_named_error_does_not_pass_to_another_index_unsaid(tmp_path):
    def read(header):
        path = table(tmp_path / "cod.csv", ["year", "catch", "survey", header, "x"], 50, 2, 9, 0.3)
        return msykit.read_stocks(path, columns={"unused": header, "se": "x"})["cod"]

    assert read("cpue").indices[0].se is None
    assert "though it stands beside 'Xq'" in " ".join(read("Xq").warnings)


def test_a_renamed_stock_keeps_what_its_files_say_of_it(tmp_path):
    path = table(tmp_path / "bay.csv", ["year", "a", "b"], 50, 7)
    traits = write_csv(tmp_path / "traits.csv", [["stock", "linf"], ["a", 80], ["b", 30]])
    stocks = msykit.read_stocks(path, traits=traits, rename={"a": "b", "b": "Ling"})
    found = {name: (x.name, x.catch[0], x.trait("linf")) for name, x in stocks.items()}
    assert found == {"b": ("b", 50, 80), "Ling": ("Ling", 7, 30)}
    for rename, message in (({"a": "b"}, "Two stocks"), ({"c": "d"}, "no stock 'c'")):
        with pytest.raises(msykit.InputError, match=message):
            msykit.read_stocks(path, rename=rename)
