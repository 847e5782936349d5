"""The named formats, on invented files and on SPiCT's published cases."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import msykit
from msykit._reading.tables.formats import formats_in
from msykit.plugin import Format, Tidy
from msykit.testing import check_component, check_format
from tests.framework.reading.test_meaning import FILES, only, said
from tests.shared_data import SHARED, needs_shared

YEARS = np.arange(2006, 2016)
CATCH = np.array([436, 361, 430, 434, 299, 314, 362, 332, 334, 292])
INDEX = np.array([9.3, 7.8, 8.9, 7.7, 7.2, 6.5, 6.9, 5.4, 5.9, 5.2])
SPICT = SHARED / "data/spict"


def fish_by_year(stock):
    lengths = stock.lengths
    return dict(zip(lengths.years, np.nansum(lengths.numbers, axis=1), strict=True))


def fish_by_length(stock):
    counts = np.nansum(stock.lengths.numbers, axis=0)
    return dict(zip(stock.lengths.lengths[counts > 0], counts[counts > 0], strict=True))


def saved(folder, text):
    (folder / "t.txt").write_text(text)
    return folder / "t.txt"


@pytest.mark.parametrize("format_", formats_in(), ids=lambda one: one.name)
def test_every_format_conforms(format_):
    check_component(format_)


class Harbour(Format):
    """A harbour's book."""

    name = "harbour"
    title = "a harbour's book"
    headers = ("Jahr", "Anlandung")
    example = "Jahr,Anlandung\n" + "".join(f"{y},{c}\n" for y, c in zip(YEARS, CATCH, strict=True))

    def tidy(self, table):
        return [Tidy(table, {"year": table.find("Jahr"), "catch": table.find("Anlandung")})]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"headers": ("Jahr", "Fang")}, "does not recognise its own example"),
        ({"recognises": lambda self, headers: True}, "takes a plain table"),
        ({"tidy": lambda self, table: []}, "makes no tidy table"),
        ({"tidy": lambda self, table: [Tidy(table, {"year": table.find("Jahr")})]}, "cannot read"),
        ({"tidy": lambda self, table: [Tidy(table.with_column("a", table.cells("Jahr")), {})]}, ""),
        (
            {"tidy": lambda _, x: [Tidy(x, {"year": x.headers[0], "catch": x.headers[-1]})]},
            "cannot read its example",
        ),
        ({"parts": ("landings",)}, "no kinds of file"),
    ],
)
def test_the_conformance_check_finds_a_faulty_format(changes, fault):
    check_format(Harbour())
    with pytest.raises(AssertionError, match=fault or None):
        check_format(type("Faulty", (Harbour,), {"__module__": __name__, **changes})())


def test_a_plugin_file_adds_a_format_and_its_faults_are_named(cli, tmp_path):
    source = Path(__file__).read_text().partition("class Harbour")[2].partition("\n\n\n")[0]
    source = source.replace('example = "Jahr', 'example = ""  # "Jahr')
    hook = "\n@msykit.hookimpl\ndef msykit_formats():\n    return [Harbour]\n"
    head = "import msykit\nfrom msykit.plugin import Format, Tidy\nclass Harbour"
    (tmp_path / "harbour.py").write_text(head + source + hook)
    (tmp_path / "t.csv").write_text(Harbour.example)
    shown = cli("check", "t.csv", "--plugin", "harbour.py")
    assert "a harbour's book (format 'harbour')" in shown
    assert f"{CATCH.sum():,}" in shown
    stocks = msykit.read_stocks(tmp_path / "t.csv", plugins=tmp_path / "harbour.py")
    assert stocks["t"].catch.tolist() == list(CATCH)
    (tmp_path / "harbour.py").write_text(head + source.replace("table.find(", "table.fnd(") + hook)
    shown = cli("check", "t.csv", "--plugin", "harbour.py", status=2)
    assert "the format 'harbour' raised AttributeError" in shown


def test_spicts_list_has_series_of_different_times():
    table = pd.DataFrame({"timeC": YEARS, "obsC": CATCH, "stdevfacC": 1})
    table = table.assign(timeI1=pd.Series(YEARS[3:] + 0.75), obsI1=pd.Series(INDEX[3:]))
    table = table.assign(timeI2=pd.Series(YEARS[:6] + 0.0), obsI2=pd.Series(INDEX[:6] ** 2))
    found = msykit.read_stocks(table)
    autumn, other = only(found).indices
    assert only(found).catch.tolist() == list(CATCH)
    assert (list(autumn.years), list(autumn.values)) == (list(YEARS[3:]), list(INDEX[3:]))
    assert (set(autumn.time), other.time, other.years[-1]) == ({0.75}, None, 2011)
    assert set(only(found).catch_periods.rel_sd) == {1}
    (chosen,) = only(msykit.read_stocks(table, columns="index=obsI2")).indices
    assert chosen.name == "obsI2"


@pytest.mark.parametrize("named", [(), "year=timeC"])
def test_spicts_years_are_no_catch(named):
    found = msykit.read_stocks(FILES / "years-as-catch/spict.csv", columns=named)
    assert (only(found).catch.sum(), len(only(found).indices[0].values)) == (5417, 16)
    assert "spict" in found.readings[0].layout


def test_a_catch_of_two_years_is_refused():
    table = pd.DataFrame({"time": YEARS, "catch": CATCH, "dt": [1, 2, *[1] * 8]})
    with pytest.raises(msykit.InputError, match="row 2, column 'dt': this catch covers more"):
        msykit.read_stocks(table)


@needs_shared
@pytest.mark.parametrize("case", sorted(path.parent.name for path in SPICT.glob("*/catch.csv")))
def test_spicts_cases_are_read_as_they_are(case):
    catch = pd.read_csv(SPICT / case / "catch.csv")
    other = next(x for x in (SPICT / case / "index.csv", SPICT / case / "effort.csv") if x.exists())
    stock = only(msykit.read_stocks(SPICT / case / "catch.csv", index=other))
    yearly = catch.groupby(catch["time"] // 1)["catch"].sum()
    assert stock.catch == pytest.approx(yearly.to_numpy())
    table = pd.read_csv(other)
    if "effort" in table:
        assert stock.indices[0].values == pytest.approx(yearly.to_numpy() / table["effort"])
        return
    for index in stock.indices:
        own = table[table["name"] == index.name]
        times = index.years + (0 if index.time is None else index.time)
        assert (times, index.values) == (pytest.approx(own["time"]), pytest.approx(own["value"]))
    assert len(stock.indices) == table["name"].nunique()


def test_stock_synthesis_keeps_its_surveys_apart_and_heeds_its_minus_signs(tmp_path):
    rows = [
        f"{year} 7 2 {value} 0.25 #_survey" for year, value in zip(YEARS[:5], INDEX, strict=False)
    ]
    rows += [f"{year} 1 3 {value} 0.4" for year, value in zip(YEARS[5:], CATCH, strict=False)]
    rows += ["-2016 7 2 99 0.25", "2017 7 -2 99 0.25", "-9999 1 1 1 1", "2018 1 2 5 0.1"]
    index = saved(tmp_path, "\n".join(["#_yr month fleet obs stderr", *rows]))
    found = msykit.read_stocks(pd.Series(CATCH, YEARS), index=index)
    summer, winter = only(found).indices
    assert (list(summer.values), set(summer.time)) == (list(INDEX[:5]), {0.5})
    assert (list(winter.years), set(winter.se)) == (list(YEARS[5:]), {0.4})
    assert "2 of its rows are switched off" in said(found)


def test_stock_synthesis_index_is_no_survey_number():
    folder = FILES / "survey-number-as-index"
    (index,) = only(msykit.read_stocks(folder / "catch.csv", index=folder / "cpue.csv")).indices
    assert index.values.tolist() == pd.read_csv(folder / "cpue.csv")["obs"].tolist()


def test_stock_synthesis_adds_seasons_unasked_but_not_fleets():
    rows = [[-999, 1, 1, 70, 0.01]]
    for year, catch in zip(YEARS, CATCH, strict=True):
        rows += [[year, 1, 1, catch, 0.01], [year, 2, 1, year % 7, 0.01]]
    table = pd.DataFrame(rows, columns=["year", "seas", "fleet", "catch", "catch_se"])
    assert only(msykit.read_stocks(table)).catch.tolist() == list(CATCH + YEARS % 7)
    two = pd.concat([table, table.assign(fleet=2, catch=np.arange(21) ** 2)])
    with pytest.raises(msykit.InputError, match="sum=True"):
        msykit.read_stocks(two)
    assert (
        only(msykit.read_stocks(two, sum=True)).catch.sum() == two.query("year > 0")["catch"].sum()
    )


def strata(seed=1):
    """Hundreds of strata that come and go, as a working group's export has them."""
    rng = np.random.default_rng(seed)
    size = 900
    table = {
        "Stock": "xyz.27.0",
        "Country": rng.choice(["France", "Spain", "UK (England)"], size),
        "Year": rng.choice(YEARS, size),
        "CatchCategory": rng.choice(["Landings", "Discards", "Logbook Registered Discard"], size),
        "Area": rng.choice(["27.7.e", "27.8.a"], size),
        "Season": rng.integers(1, 5, size),
        "Fleet": [f"OTB_DEF_{n}_0_0_all" for n in rng.integers(70, 120, size)],
        "CATON": rng.lognormal(8, 2, size).round(1),
        "OfficialLandings": rng.lognormal(5, 2, size).round(),
        "SampledOrEstimated": rng.choice(["Sampled_Distribution", "Estimated_Distribution"], size),
    }
    return pd.DataFrame(table)


@pytest.mark.parametrize("options", [{}, {"sum": True}])
def test_intercatch_adds_every_stratum_once(options):
    table = strata()
    stock = only(msykit.read_stocks(table, **options))
    counted = table[table["CatchCategory"] != "Logbook Registered Discard"]
    assert stock.catch == pytest.approx(counted.groupby("Year")["CATON"].sum().to_numpy())
    assert not stock.warnings
    landed = only(msykit.read_stocks(table, only="CatchCategory=Landings", **options))
    assert landed.catch.sum() == pytest.approx(
        table.query("CatchCategory == 'Landings'").CATON.sum()
    )


def test_intercatch_heeds_the_users_columns():
    table = strata().query("CatchCategory == 'Landings'")
    found = msykit.read_stocks(table, columns=["stock=Area", "catch=OfficialLandings"])
    expected = table.groupby("Area")["OfficialLandings"].sum()
    assert {name: one.catch.sum() for name, one in found.items()} == dict(expected)
    assert (
        only(msykit.read_stocks(FILES / "official-over-caton/catch.csv")).catch.sum() == 5_417_000
    )


def test_intercatch_tells_of_repeats_lacking_discards_units_and_faults():
    table = strata()
    assert "there twice" in said(
        msykit.read_stocks(pd.concat([table, table.query("Year == 2010")]))
    )
    late = table[(table["Year"] > 2008) | (table["CatchCategory"] == "Landings")]
    assert "3 of its years have no discards" in only(msykit.read_stocks(late)).warnings[0]
    odd = table.replace("Logbook Registered Discard", "Unwanted")
    assert "'Unwanted' was added" in only(msykit.read_stocks(odd)).warnings[0]
    in_kg = only(msykit.read_stocks(table)).catch
    in_t = table["Country"] == "Spain"
    mixed = table.assign(UnitCATON=np.where(in_t, "t", "kg"), CATON=table.CATON / 1000**in_t)
    stock = only(msykit.read_stocks(mixed))
    assert (stock.catch, stock.catch_unit) == (pytest.approx(in_kg / 1000), "t")
    faulty = table.query("CatchCategory == 'Landings'").astype({"CATON": object})
    faulty.iloc[7, 7] = "lots"
    with pytest.raises(msykit.InputError, match="row 8, column 'CATON': 'lots' is not a number"):
        msykit.read_stocks(faulty)


def test_intercatchs_two_tables_in_one_file(tmp_path):
    catches = strata().query("CatchCategory == 'Landings'")
    lengths = catches.head(3).merge(
        pd.DataFrame({"AgeOrLength": [200, 250], "CANUM": [4, 6]}), "cross"
    )
    parts = [
        f"TABLE {n}.\n\n" + one.to_csv(sep="\t", index=False)
        for n, one in enumerate((catches, lengths), 1)
    ]
    path = saved(tmp_path, "\n\n".join(parts))
    stock = only(msykit.read_stocks(path, lengths=path))
    assert stock.catch.sum() == pytest.approx(catches["CATON"].sum())
    assert (fish_by_length(stock), stock.lengths.labels) == ({20: 12, 25: 18}, "lower")
    with pytest.raises(msykit.InputError, match="numbers at age"):
        msykit.read_stocks(lengths=lengths.assign(AgeOrLength=[2, 3] * 3))


@pytest.mark.parametrize(
    ("file", "options", "fish", "shortest"),
    [
        ("prefixed-classes/numbers.txt", {}, 1599, 14),
        ("datras-codes/hl.csv", {}, 400, 18),
        ("hint-hides-the-count/ca.csv", {"length_unit": "mm"}, 799, 14),
        ("lengths-by-date/lfq.csv", {}, 1600, 14),
    ],
)
def test_lengths_in_the_fields_formats(file, options, fish, shortest):
    found = fish_by_length(only(msykit.read_stocks(lengths=FILES / file, **options)))
    assert (sum(found.values()), min(found)) == (fish, shortest)


def test_datras_raises_subsamples_and_keeps_species_and_units_apart():
    rows = [[2022, 1, ".", 185, 2, 1], [2022, 1, "1", 22, 3, 4], [2022, 2, "0", 300, 5, -9]]
    table = pd.DataFrame(
        rows, columns=["Year", "Valid_Aphia", "LngtCode", "LngtClass", "HLNoAtLngt", "SubFactor"]
    )
    found = msykit.read_stocks(lengths=table)
    assert list(map(fish_by_length, found.values())) == [{18.5: 2, 22: 12}, {30: 5}]
    overruled = msykit.read_stocks(lengths=table, length_unit="mm")["1"]
    assert "'LngtCode' says otherwise" in overruled.lengths.warnings[0]


@pytest.mark.parametrize(
    "dates",
    [
        ["2018-03-10", "2018-09-12", "2019-03-09"],
        ["X10.03.2018", "X12.09.2018", "X09.03.2019"],
        ["3/10/2018", "9/12/2018", "3/9/2019"],
        ["Mar 2018", "12-Sep-2018", "2019-03"],
        list(pd.to_datetime(["2018-03-10", "2018-09-12", "2019-03-09"])),
    ],
)
def test_samples_by_date_are_pooled_by_year(dates):
    counts = pd.DataFrame([[1, 2, np.nan], [5, 7, 11], [0, 3, 2]], columns=dates)
    table = pd.concat([pd.Series([14, 18, 22], name="midLengths"), counts], axis=1)
    stock = only(msykit.read_stocks(lengths=table))
    assert (fish_by_year(stock), stock.lengths.labels) == ({2018: 18, 2019: 13}, "midpoint")
    assert not stock.lengths.warnings


@pytest.mark.parametrize("dates", [("10/03/18", "12/09/18"), ("Jan-18", "Jun-18")])
def test_a_date_with_a_short_year_is_refused(dates):
    table = pd.DataFrame({"ML": [14, 18], dates[0]: [1, 2], dates[1]: [3, 4]})
    with pytest.raises(msykit.InputError, match="four digits"):
        msykit.read_stocks(lengths=table)


def test_faos_flags_and_a_fault_at_its_own_cell(tmp_path):
    header = "ASFIS species (Name),Unit," + ",".join(f"[{year}],S" for year in YEARS[:7])
    text = f"{header}\nSprat,Tonnes,0,Q,-,,120,E,0,N,310,,280,I,0,M\n"
    text += "Perch,Tonnes,1,,2,,x,,4,,6,,9,,7,\n"
    with pytest.warns(UserWarning, match=r"row 3, column '\[2008\]': 'x' is not a number"):
        found = msykit.read_stocks(saved(tmp_path, text))
    assert (found["Sprat"].span, found["Sprat"].catch.tolist()) == (
        (2007, 2011),
        [0, 120, 0, 310, 280],
    )
    assert "FAO" in found.readings[0].layout


def test_intercatch_tells_of_a_missing_quarter_or_country_and_adds_no_total_or_species():
    table = strata().query("CatchCategory == 'Landings'")
    table = table.assign(CATON=500 + np.arange(len(table)) / 100)
    for kept, words in (("Season == 1", "season"), ("Country == 'Spain'", "country")):
        stock = only(msykit.read_stocks(table.query(f"Year < 2015 or {kept}")))
        assert f"2015 has no row for the {words}" in stock.warnings[0]
    with pytest.raises(msykit.InputError, match="Delete the rows of totals"):
        msykit.read_stocks(table.replace("Spain", "Total"))
    species = table.drop(columns="Stock").assign(Species=table["Area"].str[-1])
    assert set(msykit.read_stocks(species)) == {"a", "e"}


def test_half_a_years_catch_is_a_warning():
    table = pd.DataFrame({"timeC": YEARS, "obsC": CATCH, "dtc": [*[1] * 9, 0.5]})
    assert "catch of 2015 covers only part" in only(msykit.read_stocks(table)).warnings[0]


def test_stock_synthesis_reports_its_catch_and_comments_its_data(tmp_path):
    report = pd.DataFrame({"Fleet": 1, "Yr": YEARS, "Seas": 1, "Obs": INDEX, "kill_bio": CATCH})
    rows = [f"{year} 1 1 {catch} 0.01" for year, catch in zip(YEARS, CATCH, strict=True)]
    lines = ["#_Catch data: yr, seas, fleet, catch, catch_se", "#_NOTE: ignored for surveys", *rows]
    for source in (report, saved(tmp_path, "\n".join([*lines, "-9999 0 0 0 0 # the end, 1 2"]))):
        stock = only(msykit.read_stocks(source))
        assert (list(stock.catch), stock.indices, stock.warnings) == (list(CATCH), (), ())


def test_faos_download_has_flags_and_its_farms_are_not_added():
    table = pd.DataFrame({"SPECIES.ALPHA_3_CODE": "HKE", "MEASURE": "Q_tlw", "PERIOD": YEARS})
    table = table.assign(VALUE=[*CATCH[:-1], 0], STATUS=[*"AAAAEAAAAO"])
    stock = msykit.read_stocks(table)["HKE"]
    assert (list(stock.catch), stock.catch_unit) == (list(CATCH[:-1]), "t")
    sources = ["Aquaculture production (marine)", "Capture production"]
    across = pd.DataFrame([INDEX, CATCH], sources, YEARS).rename_axis("Production source")
    with pytest.raises(msykit.InputError, match=r"is not caught.*Capture production"):
        msykit.read_stocks(across, sum=True)


def test_a_measure_that_is_given_twice_does_not_replace_itself():
    across = pd.DataFrame([CATCH, INDEX, 2 * CATCH], ["catch", "cpue", "catch"], YEARS)
    with pytest.raises(msykit.InputError, match="2006 appears twice"):
        msykit.read_stocks(across.rename_axis("what"))
