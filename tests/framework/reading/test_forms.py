"""Files as people save them give the same result as a clean file."""

import codecs

import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit.plugin import read_records

YEARS = list(range(1995, 2001))
CATCH = [1234.5, 980.25, 12500.0, 0.0, 2100.75, 3000.0]
INDEX = [1.5, 1.25, 0.75, 0.5, 2.0, 1.125]
NAME = "Merlu côtier"
ROWS = [[NAME, *row] for row in zip(YEARS, CATCH, INDEX, strict=True)]
HEADER = ["Stock", "yr", "ct", "bt"]


def text(rows=ROWS, header=HEADER, delimiter=",", number=str, ending="\n"):
    def cell(value):
        value = number(value) if isinstance(value, float) else str(value)
        return f'"{value}"' if delimiter in value else value

    return "".join(delimiter.join(map(cell, row)) + ending for row in [header, *rows])


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def assert_clean(stock, index=INDEX):
    assert stock.years.tolist() == YEARS
    assert stock.catch.tolist() == CATCH
    assert [one.values.tolist() for one in stock.indices] == ([index] if index else [])


@pytest.fixture
def read(tmp_path):
    def reader(content, ids=None, **options):
        for name, data in (("catch.csv", content), ("id.csv", ids or "")):
            (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return msykit.read_stocks(tmp_path / "catch.csv", ids and tmp_path / "id.csv", **options)

    return reader


FORMS = {
    "clean": text(),
    **{
        name: text().encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman")
    },
    "utf-16-be with a mark": codecs.BOM_UTF16_BE + text().encode("utf-16-be"),
    "crlf": text(ending="\r\n"),
    "cr": text(ending="\r"),
    "tabs": text(delimiter="\t"),
    "semicolons": text(delimiter=";"),
    "a sep line": "sep=;\n" + text(delimiter=";"),
    "decimal commas": text(delimiter=";", number=lambda x: str(x).replace(".", ",")),
    "quoted decimal commas": text(number=lambda x: str(x).replace(".", ",")),
    "thousands commas": text(number=lambda x: f"{x:,}".removesuffix(".0")),
    "thousands points": text(delimiter=";", number=lambda x: german(x).removesuffix(",0")),
    "thousands spaces": text(delimiter=";", number=lambda x: german(x).replace(".", "\u202f")),
    "thousands apostrophes": text(number=lambda x: f"{x:,}".replace(",", "'")),
    "exponents": text(number=lambda x: f"{x:.6E}"),
    "a title": "Landings by year, 1995-2000\n\n" + text(),
    "empty rows": text(ending="\n,,,\n\n"),
    "a note below": text() + "\nSource: port sampling, 2001\n",
    "a plain note below": text() + "Provisional\n",
    "a total": text([*ROWS, ["Total", "", sum(CATCH), ""]]),
    "a subtotal": text([*ROWS, [NAME, "Total", sum(CATCH), ""]]),
    "stray columns": text([[*row, "", "check", 7] for row in ROWS], [*HEADER, "", "", ""]),
    "ragged remarks": text([[*ROWS[0], "check this"], *ROWS[1:]]),
    "row names from R": text([[n, *row] for n, row in enumerate(ROWS)], ["", *HEADER]),
    "a row of units": text([["", "", "(t)", "kg/h"], *ROWS]),
    "decomposed accents": text().replace("ô", "o\u0302"),
    "a stray byte": text().encode() + b"Source: \x96\n",
    "any order": text(ROWS[::-1]),
    "a repeated header": text([*ROWS[:3], HEADER, *ROWS[3:]]),
    "synonyms": text(header=["STOCK", " Year ", "Landings (t)", "CPUE"]),
    "units in headers": text(header=["stock_id", "year", "catch_tonnes", "index"]),
    "spaces": text([[f" {row[0]}\xa0", *row[1:]] for row in ROWS], delimiter=", "),
    "years as floats": text([[NAME, float(year), *rest] for _, year, *rest in ROWS]),
    "seasons": text([[NAME, f"{year}/{(year + 1) % 100:02}", *rest] for _, year, *rest in ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_same_result_as_a_clean_file(read, form):
    stocks = read(FORMS[form])
    assert (list(stocks), stocks.errors) == ([NAME], {})
    assert_clean(stocks[NAME])


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Bacalao de España", "mac_roman"),
        ("Ångermanälven", "cp1252"),
        ("VIIb–k", "cp1252"),
        ("Dorsz bałtycki", "cp1250"),
        ("Треска балтийская", "cp1251"),
    ],
)
def test_code_pages(read, name, page):
    assert list(read(text([[name, *row[1:]] for row in ROWS]).encode(page))) == [name]


@pytest.mark.parametrize("missing", ["NA", '"NA"', "n/a", "-", "", "#N/A"])
def test_missing_values(read, missing):
    assert_clean(read(text([[*ROWS[0][:3], missing], *ROWS[1:]]))[NAME], INDEX[1:])


@pytest.mark.parametrize("name", ["NA", "007", "1e5", "None", "#5 bank"])
def test_odd_names_are_kept(read, name):
    assert list(
        read(text([[name, *row[1:]] for row in ROWS]), f"Stock,Resilience\n{name},Low\n")
    ) == [name]


def test_one_column_a_stock(read):
    rows = [[year, catch, 2 * catch, 3 * catch] for year, catch in zip(YEARS, CATCH, strict=True)]
    stocks = read(text([[1994, "", 5.0, 5.0], *rows], ["Year", "cod", "ling", "Total"]))
    assert list(stocks) == ["cod", "ling"]
    assert_clean(stocks["cod"], None)
    assert stocks["ling"].years[0] == 1994


def test_several_indices_are_not_taken_for_stocks(read):
    rows = [[year, index, 2 * index, "ok"] for year, index in zip(YEARS, INDEX, strict=True)]
    (stock,) = read(text(rows, ["year", "cpue1", "CPUE_trawl", "Remarks"])).values()
    assert ([one.name for one in stock.indices], len(stock.catch)) == (["cpue1", "CPUE_trawl"], 0)


def test_an_id_file_may_be_a_list_of_names(read):
    assert list(read(text() + "other,2000,1,1\n", f"Stock\n{NAME}\n")) == [NAME]


def test_two_columns_with_an_unlabelled_sum(read):
    stocks = read(
        text([*(row[1:3] for row in ROWS), ["", sum(CATCH)]], ["year", "catch"]),
        resilience="medium",
    )
    assert_clean(stocks["catch"], None)


def test_indices_and_errors_in_the_tuna_layout(read, tmp_path):
    (tmp_path / "index.csv").write_text("Yr,LL,PS\n1996,2,\n1995,1,\n2003,,4\n")
    (tmp_path / "se.csv").write_text("Yr;PS;LL\n1995;;0,1\n1996;;0,2\n2003;0,3;\n")
    stock = read(
        text([row[1:3] for row in ROWS], ["year", "catch"]),
        index=tmp_path / "index.csv",
        se=tmp_path / "se.csv",
    )["catch"]
    found = {one.name: (one.years.tolist(), one.se.tolist()) for one in stock.indices}
    assert found == {"LL": ([1995, 1996], [0.1, 0.2]), "PS": ([2003], [0.3])}


def write_workbook(path, sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, c, value in ((r, c, x) for r, row in enumerate(rows) for c, x in enumerate(row)):
                sheet.write(r, c, value)
        book.save(str(path))
        return
    with pd.ExcelWriter(path) as writer:
        for name, rows in sheets.items():
            pd.DataFrame(map(dict, map(enumerate, rows))).to_excel(
                writer, sheet_name=name, header=False, index=False
            )


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbook_with_three_sheets(tmp_path, suffix):
    sheets = {
        "Read me": [["Compiled from logbooks"], ["Name", "Value"], ["Version", 2]],
        "Index": [["Year", NAME], *([row[1], row[3]] for row in ROWS)],
        "Catch": [["Catch in tonnes"], HEADER[:3], *(row[:3] for row in ROWS)],
        "ID": [["Stock", "Resilience", "r.low", "r.hi", "e.creep"], [NAME, "Low", 0.1, 0.4, False]],
    }
    write_workbook(tmp_path / f"all.{suffix}", sheets)
    stock = msykit.read_stocks(tmp_path / f"all.{suffix}")[NAME]
    assert_clean(stock)
    assert (stock.info.resilience, stock.info.r, stock.info.effort_creep) == ("low", (0.1, 0.4), 0)


@pytest.mark.parametrize("typed", ["Very.low", "Very Low", "very_low", " VERY-LOW "])
def test_classes_as_typed(read, typed):
    assert read(text(), f"Stock,Resilience\n{NAME},{typed}\n")[NAME].info.resilience == "very low"


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        (
            "Region,Stock,Name,ScientificName,MinOfYear,StartYear,EndYear,FMSY,Resilience,r.low,r.hi,stb.low,stb.hi,int.yr,intb.low,intb.hi,endb.low,endb.hi,q.start,q.end,btype,force.cmsy",
            "Sea,{},Hake,Aus bus,1990,1996,2000,NA,Low,NA,NA,0.5,0.9,"
            "1998,0.2,0.6,0.1,0.4,1997,1999,None,F",
            {
                "first_year": 1996,
                "species": "Aus bus",
                "r": None,
                "mid": (0.2, 0.6),
                "q_years": (1997, 1999),
                "index_type": "none",
            },
        ),
        (
            "Continent,Stock,SpecCode,Resilience,stb.low,stb.hi,btype,e.creep,force.cmsy,Comment",
            'Europe,{},30,Medium,NA,NA,biomass,FALSE,TRUE,"a, b"',
            {"start": None, "index_type": "biomass", "effort_creep": 0},
        ),
        ("Stock,btype,e.creep", "{},CPUE,2", {"effort_creep": 2}),
        (
            "CPUE_File,Stock,Bk.yr,Bk.pr,Bk.pr.low,Bk.pr.hi,e.creep",
            "catch.csv,{},1995,Close to unexploited,NA,NA,F",
            {"anchor": (0.75, 1.0), "anchor_year": 1995},
        ),
        ("Stock,Bk.yr,Bk.pr,Bk.pr.low,Bk.pr.hi", "{},1995,Small,0.3,0.5", {"anchor": (0.3, 0.5)}),
    ],
)
def test_the_id_files_of_the_scripts(read, header, row, expected):
    stock = read(text(), f"{header}\n{row.format(NAME)}\n\nNote: ranges are B/k\n")[NAME]
    assert {name: getattr(stock.info, name) for name in expected} == expected
    assert bool(stock.indices) == (stock.info.index_type != "none")
    assert not stock.warnings


@pytest.mark.parametrize(
    ("year", "start", "end"), [(2001, None, (0.1, 0.3)), (2020, (0.7, 0.9), None)]
)
def test_an_anchor_replaces_the_id_files_range_for_its_own_year(tmp_path, year, start, end):
    catches, ids = tmp_path / "catch.csv", tmp_path / "id.csv"
    rows = "".join(f"cod,{2001 + n},{100 + 7 * n}\n" for n in range(20))
    catches.write_text(f"stock,year,catch\n{rows}")
    ids.write_text("Stock,stb.low,stb.hi,endb.low,endb.hi\ncod,0.7,0.9,0.1,0.3\n")
    info = msykit.read_stocks(catches, ids, anchor=(0.4, 0.5), anchor_year=year)["cod"].info
    assert (info.start, info.end, info.anchor) == (start, end, (0.4, 0.5))


def test_traits_go_through_the_same_reader(tmp_path):
    (tmp_path / "traits.csv").write_bytes(
        "Traits\nSpecies;Loo (cm);K\nAus bus;1.234,5;0,2\n".encode("utf-16")
    )
    (record,) = read_records(
        tmp_path / "traits.csv", text={"species": ()}, numbers={"linf": ("loo",), "k": ()}
    )
    assert record.values == {"species": "Aus bus", "linf": 1234.5, "k": 0.2}


@given(
    cents=st.lists(st.integers(1, 10**10), min_size=5, max_size=12),
    name=st.text("abcXYZéñü 0123-_,;", min_size=1, max_size=10).map(lambda x: f"s{x}s"),
    delimiter=st.sampled_from(",;\t"),
    marks=st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Catches; all gears, tonnes\n"]),
    order=st.randoms(use_true_random=False),
)
def test_random_dialects_read_back(
    tmp_path_factory, cents, name, delimiter, marks, encoding, ending, title, order
):
    rows = [[name, 1950 + t, value / 100] for t, value in enumerate(cents)]
    order.shuffle(rows)
    table = str.maketrans({",": marks[0], ".": marks[1]})
    content = title + text(
        rows, HEADER[:3], delimiter, lambda x: f"{x:,.2f}".translate(table), ending
    )
    path = tmp_path_factory.getbasetemp() / "random.csv"
    path.write_bytes(content.encode(encoding))
    assert msykit.read_stocks(path)[name].catch.tolist() == [value / 100 for value in cents]
