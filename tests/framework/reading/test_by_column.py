"""A table read column by column, whether it is small or too large to hold as rows."""

import numpy as np
import pandas as pd
import pytest

from msykit import InputError
from msykit._reading.cells import large
from msykit.plugin import read_columns

ROLES = {"year": ("yy",), "hooks": ()}
TEXT = "Effort by fleet\n\nyy;flota;hooks\n2019;España;1200,5\n\n2020; Japan ;\n2020;España;7\n"


@pytest.fixture(params=["small", "large"], autouse=True)
def size(request, monkeypatch):
    if request.param == "large":
        for name, value in {"_LARGE_BYTES": 10, "_LARGE_CELLS": 1, "_CELLS_A_BLOCK": 6}.items():
            monkeypatch.setattr(large, name, value)


def texts(table, header):
    codes, distinct = table.texts(header)
    return [distinct[code] for code in codes]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_file_gives_its_columns_and_its_row_numbers(tmp_path, encoding, ending):
    (path := tmp_path / "effort.csv").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    table = read_columns(path, ROLES, only={"flota": "españa"})
    assert table.find("year") == ["yy"]
    assert table.rows.tolist() == [4, 6, 7]
    assert table.years("yy").tolist() == [2019, 2020, 2020]
    assert texts(table, "flota") == ["España", "Japan", "España"]
    np.testing.assert_array_equal(table.numbers("hooks"), [1200.5, np.nan, 7])
    assert table.chosen["flota"].tolist() == [True, False, True]


def test_a_data_frame_is_read_alike():
    frame = pd.DataFrame({"year": [2019, 2020], "fleet": ["a", None], "hooks": [1.5, np.nan]})
    table = read_columns(frame.set_index("year"), ROLES)
    assert table.years("year").tolist() == [2019, 2020]
    assert texts(table, "fleet") == ["a", ""]
    np.testing.assert_array_equal(table.numbers("hooks"), [1.5, np.nan])


def test_a_faulty_cell_is_named_by_its_first_row(tmp_path):
    (path := tmp_path / "e.csv").write_text("year,hooks\n2018,1\n2019,2\n2020,lots\n2021,lots\n")
    with pytest.raises(InputError, match="row 4, column 'hooks': 'lots' is not a number"):
        read_columns(path, ROLES).numbers("hooks")


def test_a_number_that_a_comma_split_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(large, "_HEAD_BYTES", 25)
    rows = "".join(f"{year},5\n" for year in range(2010, 2020))
    (path := tmp_path / "e.csv").write_text(f"year,hooks\n{rows}2020,1,200\n")
    with pytest.raises(InputError, match="more cells than the header"):
        read_columns(path, ROLES)


def test_the_sheet_that_is_named_for_the_part_is_read_and_a_twin_is_refused(tmp_path):
    effort = pd.DataFrame({"year": [2020], "hooks": [9]})
    with pd.ExcelWriter(path := tmp_path / "all.xlsx") as book:
        effort.assign(hooks=1, trip=1).to_excel(book, sheet_name="Observers", index=False)
        effort.to_excel(book, sheet_name="Total effort", index=False)
    assert read_columns(path, ROLES, part="effort").numbers("hooks").tolist() == [9]
    with pd.ExcelWriter(path) as book:
        for name in ("2019", "2020"):
            effort.to_excel(book, sheet_name=name, index=False)
    with pytest.raises(InputError, match="same columns as the sheet '2019'"):
        read_columns(path, ROLES)
