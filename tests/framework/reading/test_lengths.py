import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from tests.helpers import write_study
from tests.lengths import REAL, fish, only_stock
from tests.shared_data import needs_shared

# Numbers by year and length.
SAMPLE = {(2019, 20): 1, (2019, 22): 3, (2019, 24): 2, (2020, 22): 1, (2020, 24): 1, (2020, 26): 2}
ROWS = "2019,20,1\n2019,22,3\n2019,24,2\n2020,22,1\n2020,24,1\n2020,26,2\n"
FISH = [key for key, count in SAMPLE.items() for _ in range(count)]


def _read(tmp_path, text, **options):
    (tmp_path / "reef.csv").write_text(text)
    return msykit.read_stocks(lengths=tmp_path / "reef.csv", **options)


def _numbers(stock):
    lengths = stock.lengths
    return {
        (lengths.years[row], lengths.lengths[column]): lengths.numbers[row, column]
        for row, column in np.argwhere(lengths.numbers > 0)
    }


def _fish(header, form):
    return "\n".join([header, *(form.format(year, x, mm=10 * x) for year, x in FISH)])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (_fish("Year,Length", "{},{}"), {}),
        (_fish("TL (mm);Year;Sex", "{mm};{};f"), {}),
        (_fish("year,FL_mm", "{},{mm}"), {}),
        (_fish("year,length", "{},{mm}"), {"length_unit": "mm"}),
        (_fish("year,length,unit", "{},{mm},mm"), {}),
        (_fish("date,length", "{}-05-17,{}"), {}),
        (_fish("Año,Talla", "{},{}"), {"columns": {"lengths:year": "Año", "length": "Talla"}}),
        ("No.,year,length\n" + "".join(f"{n},{y},{x}\n" for n, (y, x) in enumerate(FISH, 1)), {}),
        ("2019,2020\n20,22\n22,24\n22,26\n22,26\n24,\n24,\n", {}),
        (f"year,length,numbers\n{ROWS}", {}),
        (_fish("Lengths in mm\nyear,Fish length", "{},{mm}"), {}),
        (_fish("year,length,Length units", "{},{mm},mm"), {}),
        ("length,2019,2020,2019-2020\n20,1,0,1\n22,3,1,4\n24,2,1,3\n26,0,2,2\n", {}),
        (f"year,length,n,sex\n{ROWS.replace(chr(10), ',f' + chr(10))}2019,20,1,Total\n", {}),
        (
            "year,length,M,F\n2019,20,1,\n2019,22,1,2\n2019,24,0,2\n2020,22,,1\n2020,24,1,0\n2020,26,1,1",
            {"columns": {"numbers": ["M", "F"]}},
        ),
        (f"Trips,14\n7,2021\nyear,length,numbers\n{ROWS}", {}),
        (f"Lengths of the reef\n\nYear,Size class,Frequency\n{ROWS}Total,,10\n", {}),
        ("Length,X2019,X2020,Total\n20,1,NA,1\n22,3,1,4\n24,2,1,3\n26,,2,2\nTotal,6,4,10\n", {}),
        ("Talla,2019.00,2020.00\n20,1,0\n22,3,1\n24,2,1\n26,0,2\n", {}),
        (",2019,2020\n20,1,0\n22,3,1\n24,2,1\n26,0,2\n", {}),
        ("length,2019,2020\n20-22,1,0\n22-24,3,1\n24-26,2,1\n26-28,0,2\n", {}),
        ("year,n,20,22,24,26\n2019,6,1,3,2,0\n2020,4,0,1,1,2\n", {}),
        (_fish("Year,Length,CatchNo", "{},{mm},1"), {}),
        (_fish("year,length,gear", "{},{},net") + "\n2020,90,line", {"only": {"gear": "net"}}),
    ],
)
def test_every_layout_gives_the_same_fish(tmp_path, text, options):
    assert _numbers(_read(tmp_path, text, **options)["reef"]) == SAMPLE


@given(
    st.dictionaries(
        st.tuples(st.integers(2000, 2006), st.integers(5, 40)), st.integers(1, 5), min_size=2
    )
)
def test_no_fish_is_lost_between_layouts(numbers):
    long = pd.Series(numbers, name="numbers").rename_axis(["year", "length"]).reset_index()
    wide = long.pivot(index="length", columns="year", values="numbers")
    each = long.loc[long.index.repeat(long["numbers"]), ["year", "length"]].reset_index(drop=True)
    for table in (long, wide, each):
        assert _numbers(only_stock(lengths=table)) == numbers


@pytest.mark.parametrize(
    ("text", "expected", "measured"),
    [
        ("20\n22\n22\n", {(1, 20): 1, (1, 22): 2}, True),
        ("length\n20,5\n22\n20,5\n", {(1, 20.5): 2, (1, 22): 1}, True),
        ("20,0\n22,3\n24,2\n26,0\n", {(1, 22): 3, (1, 24): 2}, False),
    ],
)
def test_a_file_with_no_years_is_one_sample(tmp_path, text, expected, measured):
    stock = _read(tmp_path, text, first_year=2000)["reef"]
    assert (_numbers(stock), stock.lengths.measured) == (expected, measured)


@pytest.mark.parametrize(
    ("header", "options", "labels"),
    [
        ("length", {}, None),
        ("lower", {}, "lower"),
        ("midpoint (cm)", {}, "midpoint"),
        ("lower", {"length_labels": "midpoint"}, "midpoint"),
    ],
)
def test_the_header_or_the_user_says_what_a_label_is(tmp_path, header, options, labels):
    assert _read(tmp_path, f"year,{header},n\n{ROWS}", **options)["reef"].lengths.labels == labels


_CLASSES = "".join(
    f"{x},{y},{n},{n * 0.37}\n" for x in "ab" for y in (2019, 2020) for n in range(20, 40)
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,FL,TL\n2019,20,22\n", 'columns={"length": HEADER}'),
        ("year,panjang,berat\n2019,20,22\n", "no column 'length'"),
        ("Tahun,length\n2019,20\n2019,22\n", 'columns={"year": HEADER}'),
        ("2019,20\n2019,22\n2020,22\n", "has no header"),
        (f"stock,year,length,share\n{_CLASSES}", 'columns={"numbers": HEADER}'),
        ("year,length\n2019,20\n2019,big\n", "row 3, column 'length': 'big' is not a number"),
        ("year,length,n\n2019,20,-999\n2019,22,3\n", "row 2, column 'n'"),
        ("stock,species,year,length\na,Aus bus,2019,20\na,Cus dus,2019,22\n", "only={"),
        ("year,length,n\n2019,20,0\n2019,22,0\n", "no fish"),
        ("year,length\n", "no rows"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, text, words):
    with pytest.raises(msykit.InputError, match=r"reef\.csv") as error:
        _read(tmp_path, text)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,length\n2019,20\n,22\n", "1 row (3) has no year"),
        ("year,length\n2019,20\n2019,\n", "1 row (3) has no length"),
        ("year,length\n98,20\n3,22\n", "Give years in full"),
        ("year,length,n\n2019,20,4\n2019,22+,3\n", "has no upper edge"),
        ("length,2019,2019b\n20,1,2\n22,2,1\n", "not used: '2019b'"),
        ("spring,2019\n30,21\n25,33\n31,20\n27,24\n", "not used: 'spring'"),
        ("year,length,count\n2019,20,\n2019,22,2\n", "1 row (2) has no number of fish"),
        ("year,length,kind\n2019,20,FL\n2019,22,TL\n", "kinds of length"),
        ("year,length,n\n2019,<20,4\n2019,22,3\n", "'<20' were left out"),
        ("20,31\n22,30\n22,28\n", "numbered from 1"),
    ],
)
def test_nothing_is_dropped_or_guessed_in_silence(tmp_path, text, words):
    lengths = _read(tmp_path, text)["reef"].lengths
    assert words in " ".join(lengths.warnings + lengths.notes)


def test_serial_numbers_in_any_order_are_not_counts():
    table = fish([1, 1], 100).reset_index(names="No").sort_values("length", ignore_index=True)
    for length in (table["length"], table["length"].round()):
        lengths = only_stock(lengths=table.assign(length=length)).lengths
        assert np.nansum(lengths.numbers) == 200
        assert "seems to number the fish" in lengths.warnings[0]
    counts = pd.DataFrame({"year": 2020, "length": range(20, 50), "No": np.arange(30) ** 2})
    assert np.nansum(only_stock(lengths=counts).lengths.numbers) == 8555


@pytest.mark.parametrize("header", ["Sp", "Common name", "FAO code", "what"])
def test_species_are_never_pooled(header):
    table = pd.DataFrame({header: ["Gadus morhua", "Molva molva"], "year": 2020, "length": 50})
    assert list(msykit.read_stocks(lengths=table)) == list(table[header])


def test_a_sheet_for_each_year_is_one_stock(tmp_path):
    with pd.ExcelWriter(tmp_path / "reef.xlsx") as book:
        for year, table in pd.DataFrame(FISH, columns=["year", "length"]).groupby("year"):
            table[["length"]].to_excel(book, sheet_name=str(year), index=False)
    assert _numbers(only_stock(lengths=tmp_path / "reef.xlsx")) == SAMPLE


def test_years_are_cut_and_a_fault_outside_them_does_no_harm(tmp_path):
    text = f"year,length,n\n{ROWS}2021,big,1\n"
    stock = _read(tmp_path, text, first_year=2020, last_year=2020)["reef"]
    assert (list(stock.lengths.years), stock.span, stock.warnings) == ([2020], (2020, 2020), ())


def test_lengths_join_their_stock_by_name_or_species(tmp_path, stock):
    data = write_study(tmp_path, [stock])
    ids = pd.read_csv(data["stocks"]).assign(species="Gadus morhua")
    for label in ("stock", "COD"), ("species", "Gadus morhua"), ("site", "Reef"):
        table = pd.DataFrame({label[0]: label[1], "year": 2019, "length": [20, 22]})
        found = msykit.read_stocks(data["catch"], ids, lengths=table)["cod"]
        assert (len(found.years), len(found.lengths.lengths)) == (25, 2)
    cut = msykit.read_stocks(data["catch"], lengths=table, last_year=2015)["cod"]
    assert cut.lengths is None
    assert "The lengths are for 2019" in cut.notes[0]


def test_lengths_may_be_the_first_file_or_a_sheet(tmp_path, stock):
    wide = pd.DataFrame({"length": [20, 22], **{year: [1, 2] for year in range(2015, 2021)}})
    assert only_stock(catch=wide).lengths.numbers.sum() == 18
    catch = pd.DataFrame({"year": stock.years, "catch": stock.catch, "mean length": 30})
    assert only_stock(catch=catch).lengths is None
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        catch.to_excel(book, sheet_name="catch", index=False)
        wide.to_excel(book, sheet_name="Lengths", index=False)
    both = only_stock(catch=tmp_path / "book.xlsx")
    assert (len(both.years), both.lengths.numbers.sum()) == (25, 18)


def test_lbbs_id_file_names_its_data_and_keeps_a_list_of_years(tmp_path):
    (tmp_path / "dat.csv").write_text(_fish("Stock,Year,Length,CatchNo", "reef,{},{mm},1"))
    header = "File,Stock,Years.user,Linf.user,MK.user,mm.user\n"
    (tmp_path / "id.csv").write_text(f'{header}dat.csv,reef,"2019,2020",30,1.2,FALSE\n')
    stock = msykit.read_stocks(tmp_path / "id.csv")["reef"]
    assert (_numbers(stock), stock.trait("linf"), stock.trait("mk")) == (SAMPLE, 30, 1.2)
    assert stock.info.traits["yearsuser"] == "2019,2020"
    (tmp_path / "id.csv").write_text(f"{header}dat.csv,reef,NA,300,1.2,TRUE\n")
    with pytest.raises(msykit.InputError, match=r"mm\.user.*in cm"):
        msykit.read_stocks(tmp_path / "id.csv")


def test_check_tells_of_the_lengths_and_of_their_unit(cli, tmp_path):
    (tmp_path / "reef.csv").write_text(_fish("year,length", "{},{mm}"))
    output = cli("check", "--lengths", "reef.csv", "--trait", "Loo=30")
    assert "10 fish of 200 to 260 cm, in 2019-2020" in output
    assert "Are the lengths in millimetres?" in output
    assert "--lengths FILE" in cli("check", status=2)
    assert "plain number" in cli("check", "reef.csv", "--trait", "linf=30cm", status=2)


@needs_shared
@pytest.mark.parametrize(
    ("file", "options", "total"),
    [
        ("lbi/tusk_lenFreq.csv", {}, lambda table: table.iloc[:, 1:].sum().sum()),
        ("lbspr/FU25_Males.csv", {}, lambda table: table.iloc[:, 1:].sum().sum()),
        ("lbspr/LRaw_MultiYrHead.csv", {}, lambda table: table.count().sum()),
        ("lbb/Example_Dat.csv", {}, lambda table: table["CatchNo"].sum()),
        ("fish/SSS.csv", {"columns": {"length": "FL"}}, lambda table: table["FL"].count()),
        ("fish/data_length.csv", {}, len),
    ],
)
def test_real_files_keep_every_fish(file, options, total):
    stocks = msykit.read_stocks(lengths=REAL / file, **options)
    found = sum(np.nansum(stock.lengths.numbers) for stock in stocks.values())
    assert found == pytest.approx(total(pd.read_csv(REAL / file)))
