"""Faulty input gets a message that names its place, and costs only its own stock."""

import contextlib
import warnings

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msykit
import msykit_lifehistory
from tests.framework.reading.test_forms import write_workbook

GOOD = "".join(f"good,{year},{year - 1900}\n" for year in range(2000, 2008))
ROWS = [f"bad,{year},50" for year in range(2000, 2008)]


def error_of(tmp_path, rows=ROWS, ids=None, **options):
    (tmp_path / "catch.csv").write_text("Stock,yr,ct\n" + "\n".join(rows) + "\n" + GOOD)
    if ids:
        (tmp_path / "id.csv").write_text(f"Stock,{ids[0]}\nbad,{ids[1]}\ngood\n")
    with pytest.warns(UserWarning, match="Left out"):
        stocks = msykit.read_stocks(tmp_path / "catch.csv", ids and tmp_path / "id.csv", **options)
    assert stocks["good"].catch[0] == 100
    (message,) = stocks.errors.values()
    return message


@pytest.mark.parametrize(
    ("row", "parts"),
    [
        ("bad,2001,50", ["row 4, column 'yr'", "2001 appears twice", "row 3"]),
        ("bad,20.5,50", ["row 4, column 'yr'", "not a year"]),
        ("bad,20O2,50", ["row 4, column 'yr'", "not a year"]),
        ("bad,2002-2005,50", ["row 4, column 'yr'", "not one year"]),
        ("bad,,50", ["row 4, column 'yr'", "year is missing"]),
        (",2002,50", ["row 4, column 'Stock'", "names no stock"]),
        ("bad,2002,-5", ["row 4, column 'ct'", "negative"]),
        ("bad,2002,<5", ["row 4, column 'ct'", "'<5' is not a number"]),
        ("bad,2002,40-60", ["row 4, column 'ct'", "seems to be a range"]),
        ("bad,2002,1e999", ["row 4, column 'ct'", "not a number"]),
        ('bad,2002,"1,234"', ["row 4, column 'ct'", "1.234 or 1234", "decimal=MARK"]),
        ("bad,2002,1,234", ["row 4", "split a number"]),
        ("bad,2002,NA", ["missing for 2002", "interpolate=True"]),
        ("", ["missing for 2002", "interpolate=True"]),
    ],
)
def test_a_bad_row(tmp_path, row, parts):
    message = error_of(tmp_path, [*ROWS[:2], row, *ROWS[3:]])
    for part in ("Stock 'bad'", "catch.csv", *parts):
        assert part in message


def test_a_bad_series(tmp_path):
    assert "too short: 3 years" in error_of(tmp_path, ROWS[:3])
    assert "every catch is zero" in error_of(tmp_path, [row.replace(",50", ",0") for row in ROWS])


@pytest.mark.parametrize(
    ("columns", "values", "parts"),
    [
        ("r.low,r.hi", "0.8,0.2", ["column 'r.low'", "reversed"]),
        ("r.low,r.hi", "20,80", ["column 'r.low'", "percent"]),
        ("endb.low,endb.hi", "20,60", ["column 'endb.low'", "percent"]),
        ("stb.low,stb.hi", "NA,0.6", ["column 'stb.hi'", "half given"]),
        ("int.yr,intb.low,intb.hi", "NA,0.2,0.6", ["column 'intb.low'", "half given"]),
        ("int.yr,intb.low,intb.hi", "1980,0.2,0.6", ["column 'int.yr'", "1980, is outside"]),
        (
            "Resilience,r.low,r.hi",
            "Meduim,0.2,0.8",
            ["column 'Resilience'", "Did you mean 'medium'"],
        ),
        ("Bk.yr,Bk.pr", "2000,Smal", ["column 'Bk.pr'", "Did you mean 'small'"]),
        ("btype", "survey", ["column 'btype'", "not a type of index"]),
        ("e.creep", "T", ["column 'e.creep'", "not a number"]),
    ],
)
def test_a_bad_id_row(tmp_path, columns, values, parts):
    message = error_of(tmp_path, ids=(columns, values))
    for part in ("Stock 'bad'", "id.csv, row 2", *parts):
        assert part in message


def test_a_stock_listed_twice_or_without_data(tmp_path):
    assert "row 3, column 'Stock': the stock is listed twice" in error_of(
        tmp_path, ids=("Resilience", "Low\nbad,High")
    )
    misspelt = [row.replace("bad", "badd") for row in ROWS]
    assert "no rows for this stock. Did you mean 'badd'?" in error_of(
        tmp_path, misspelt, ("Resilience", "Low")
    )


def test_a_misspelt_prior_column_is_a_warning(tmp_path):
    (tmp_path / "catch.csv").write_text("Stock,yr,ct\n" + GOOD)
    (tmp_path / "id.csv").write_text("Stock,Resilence\ngood,Low\n")
    assert (
        "'Resilence' is not used"
        in msykit.read_stocks(tmp_path / "catch.csv", tmp_path / "id.csv")["good"].warnings[0]
    )


def test_a_fault_outside_the_years_in_use_does_not_count(tmp_path):
    (tmp_path / "catch.csv").write_text("Stock,yr,ct\ngood,1990,some\n" + GOOD)
    assert len(msykit.read_stocks(tmp_path / "catch.csv", first_year=2000)["good"].years) == 8


@pytest.mark.parametrize(("decimal", "first"), [(",", 1234), (".", 1.234)])
def test_the_user_settles_what_the_file_does_not(tmp_path, decimal, first):
    path = tmp_path / "catch.csv"
    path.write_text("year;catch\n" + "".join(f"{year};1.234\n" for year in range(2000, 2006)))
    with pytest.raises(msykit.InputError, match="does not settle"):
        msykit.read_stocks(path)
    assert msykit.read_stocks(path, decimal=decimal)["catch"].catch[0] == first


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "it is empty"),
        (b"\x89PNG\0\0\x01", "Cannot read"),
        (b"a,b\n1,2\n", "none that holds years"),
        (b"2001,5\n2002,6\n", "no row of headers"),
        (b"Stock,Resilience\ncod,Low\n", "no column 'year'"),
        (b"year,catch\n", "no rows"),
        (b"year,catch,landings\n2000,1,2\n", "both mean catch"),
        (b'year,catch\n2000,"1\n2001,2\n2002,3\n', "row 2 opens a quotation mark"),
    ],
)
def test_a_bad_file(tmp_path, content, message):
    (tmp_path / "catch.csv").write_bytes(content)
    with pytest.raises(msykit.InputError, match=message):
        msykit.read_stocks(tmp_path / "catch.csv")


def test_oversized_files_are_refused_before_they_are_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**11)
    with pytest.raises(msykit.InputError, match="limit of 100 MB"):
        msykit.read_stocks(tmp_path / "huge.csv")
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "year", 1
    book.save(tmp_path / "sparse.xlsx")
    with pytest.raises(msykit.InputError, match="stray cells"):
        msykit.read_stocks(tmp_path / "sparse.xlsx")


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    tables = {
        "catch": "Stock,yr,ct\n" + GOOD,
        "stocks": "Stock,ScientificName,Resilience,r.low,r.hi,int.yr,intb.low,intb.hi\n"
        "good,Aus,Low,0.1,0.5,2003,0.2,0.6\n",
        "index": "Year,LL\n2000,1.5\n2001,1.25\n",
        "se": "Year,LL\n2000,0.1\n2001,0.2\n",
        "traits": "species,linf,k,t0,a50,litter_size\nAus,80,0.2,-0.5,3,\nBus,200,0.1,,9,4\n",
        "pipeline": 'format_version = 1\nmethods = ["cmsy"]\n[settings]\nend = [0.2, 0.4]\n'
        '[grid]\ncurve = ["fox"]\n',
    }
    for name, content in tables.items():
        (folder / f"{name}.csv").write_text(content)
        for suffix in ("xlsx", "xls", "ods"):
            write_workbook(
                folder / f"{name}.{suffix}",
                {"Sheet": [line.split(",") for line in content.splitlines()]},
            )
    return folder


@settings(max_examples=400)
@given(
    role=st.sampled_from(["catch", "stocks", "index", "se", "traits", "pipeline"]),
    suffix=st.sampled_from(["csv", "csv", "csv", "xlsx", "xls", "ods"]),
    edits=st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 12),
            st.binary(max_size=4) | st.text(',;"\n\r\t-.e019 NA', max_size=6).map(str.encode),
        ),
        min_size=1,
        max_size=4,
    ),
)
def test_damaged_files_raise_only_our_own_error(samples, role, suffix, edits):
    content = bytearray((samples / f"{role}.{suffix}").read_bytes())
    for place, length, replacement in edits:
        at = int(place * len(content))
        content[at : at + length] = replacement
    (damaged := samples / f"damaged.{suffix}").write_bytes(content)
    files = {name: samples / f"{name}.csv" for name in ("catch", "stocks", "index", "se", "traits")}
    readers = [lambda: msykit.read_stocks(**(files | {role: damaged}))]
    if role == "pipeline":
        readers = [lambda: msykit.Pipeline.read(damaged)]
    if role == "traits":
        readers.append(lambda: msykit_lifehistory.life_history_table(damaged))
        readers.append(lambda: msykit_lifehistory.screen(samples / "traits.csv", damaged))
    for reader in readers:
        with contextlib.suppress(msykit.InputError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Left out")
            assert reader() is not None
