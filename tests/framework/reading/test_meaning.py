"""What columns mean, on invented files of the kinds that analysts publish."""

import math
import tracemalloc
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit_lifehistory import life_history_table, screen
from tests.helpers import write_csv

FILES = Path(__file__).parent / "misread"
YEARS = range(2000, 2012)
EXTRAS = [
    *("CV", "cpue_se", "Index lower", "Index upper", "LCL", "95% CI high", "N samples", "n"),
    *("Effort (days)", "hooks", "TAC", "Quota (t)", "Total effort", "Catch limit", "Total"),
]


def read(catch, stocks=None, index=None, **options):
    files = {"stocks": stocks, "index": index}
    paths = {name: FILES / path for name, path in files.items() if path}
    resilience = {} if stocks else {"resilience": "medium"}
    return msykit.read_stocks(FILES / catch, **paths, **resilience, **options)


def only(found):
    (stock,) = found.values()
    return stock


def first(found):
    return next(iter(found.values()))


def said(found):
    return " ".join([*found.notes, *(text for one in found.values() for text in one.warnings)])


@given(st.lists(st.sampled_from(EXTRAS), unique=True, max_size=6), st.randoms())
def test_extra_columns_never_change_catch_or_index(tmp_path_factory, extras, random):
    table = {"year": YEARS, "catch": range(100, 112), "cpue": range(40, 28, -1)}
    table |= {name: [0.1 + 0.01 * n for n in range(12)] for name in extras}
    order = random.sample(list(table), len(table))
    path = tmp_path_factory.getbasetemp() / "extras.csv"
    pd.DataFrame(table)[order].to_csv(path, index=False)
    found = msykit.read_stocks(path)
    assert only(found).catch.tolist() == list(table["catch"])
    assert [one.values.tolist() for one in only(found).indices] == [list(table["cpue"])]
    assert {use.header for use in found.readings[0].columns} == set(table)


@pytest.mark.parametrize("folder", ["cv-as-index", "se-in-index-units"])
def test_errors_beside_an_index_are_its_errors(folder):
    stock = only(read(f"{folder}/catch.csv", index=f"{folder}/survey.csv", end=(0.05, 0.8)))
    assert len(stock.indices) == 1
    assert bool(stock.warnings) == (folder == "se-in-index-units")
    assert msykit.assess(stock, "bsm").estimates["b_bmsy"].value == pytest.approx(0.3, abs=0.07)


def test_a_cv_becomes_a_log_sd_and_an_impossible_error_is_refused(tmp_path):
    path = write_csv(
        tmp_path / "c.csv", [["year", "catch", "cpue", "cv"], *([y, 5, 2, 0.5] for y in YEARS)]
    )
    assert only(msykit.read_stocks(path)).indices[0].se == pytest.approx(math.log(1.25) ** 0.5)
    write_csv(path, [["year", "catch", "cpue", "se"], *([y, 5, 2, 200] for y in YEARS)])
    with pytest.raises(msykit.InputError, match="'se'"):
        msykit.read_stocks(path)


def test_a_catch_rate_is_an_index():
    stock, raw = only(read("catch-rate/rate.csv")), pd.read_csv(FILES / "catch-rate/rate.csv")
    assert stock.catch.tolist() == raw.filter(like="landings").squeeze().tolist()
    assert stock.indices[0].values.tolist() == raw.filter(like="rate").squeeze().tolist()


def test_fleets_are_added_when_asked_and_a_total_is_not_counted_twice():
    stock = only(read("fleets/catch.csv", index="fleets/cpue.csv", sum=True))
    assert msykit.assess(stock, "bsm").estimates["msy"].value == pytest.approx(690, rel=0.05)
    apart = read("fleets/countries.csv")
    assert len(apart) == 2
    assert "sum=True" in said(apart)
    total = pd.read_csv(FILES / "fleets/countries.csv")["Total"]
    assert only(read("fleets/countries.csv", sum=True)).catch == pytest.approx(total, abs=1)


@pytest.mark.parametrize(
    ("file", "lengths"),
    [
        ("total-only/catch.csv", [20]),
        ("years-across/fao.csv", [20, 20]),
        ("years-across/brackets.csv", [12]),
    ],
)
def test_layouts_of_the_field(file, lengths):
    assert [len(stock.years) for stock in read(file).values()] == lengths


def test_the_ices_export():
    raw = pd.read_csv(FILES / "ices-export/sag.csv")
    expected = raw["Catches"].fillna(raw["Landings"]).dropna().groupby(raw["FishStock"]).sum()
    found = read("ices-export/sag.csv")
    assert {name: one.catch.sum() for name, one in found.items()} == pytest.approx(dict(expected))
    assert "Landings" in said(found)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("split-rows/catch.csv", '"stock": ."kind".*sum=True'),
        ("thousands-points/points.csv", "decimal=MARK"),
        ("error-cells/book.xlsx", "#REF!|#VALUE!|#DIV/0!"),
    ],
)
def test_a_refusal_says_what_would_mend_it(file, message):
    with pytest.raises(msykit.InputError, match=message):
        read(file)


def test_nothing_is_lost_in_silence():
    assert len(read("second-index/lc.csv", index="second-index/li.csv")["north"].indices) == 2
    one = read("one-stock-of-two/catch.csv", index="one-stock-of-two/cpue.csv", select="Reported")
    assert len(only(one).indices) == 2
    starred = read("starred-year/prov_star_front.csv")
    assert 2012 in only(starred).years
    assert "2012" in said(starred)
    assert first(read("unused-priors/lc.csv", "unused-priors/id_range.csv")).info.r == (0.1, 0.3)
    assert first(read("unused-priors/lc.csv", "unused-priors/id_final.csv")).info.end
    catch = only(read("unit-changes/mixedunits.csv")).catch
    assert catch.max() / catch.min() < 20


def test_named_columns_win_and_are_written_to_the_resolved_pipeline(cli, tmp_path):
    rows = ([y, 100 + n, 7, 50 - n, 9 - n / 2] for n, y in enumerate(YEARS))
    write_csv(tmp_path / "c.csv", [["Año", "Pesca", "catch", "Palangre", "Arrastre"], *rows])
    named = ["year=Año", "catch=Pesca", "index=Palangre", "index=Arrastre"]
    options = [word for one in named for word in ("--column", one)]
    shown = cli("check", "c.csv", *options, "--resilience", "low")
    assert "1,266" in shown or "1,270" in shown
    assert not (tmp_path / "msykit-results").exists()
    cli("assess", "c.csv", *options, "--method", "calibrated", "--no-report")
    again = msykit.run(tmp_path / "msykit-results/pipeline.resolved.toml", out=tmp_path / "again")
    stock = msykit.load(again.out / again.summary["file"][0]).stock
    assert (stock.catch.sum(), [x.name for x in stock.indices]) == (1266, ["Palangre", "Arrastre"])


def test_a_cell_shown_as_a_percentage_is_read_by_its_role(tmp_path):
    book = openpyxl.Workbook()
    for row in [["stock", "year", "catch"], *(["a", y, 5] for y in YEARS)]:
        book.active.append(row)
    ids = book.create_sheet("stocks")
    ids.append(["stock", "e.creep", "adult_survival"])
    ids.append(["a", 0.02, 0.92])
    ids["B2"].number_format = ids["C2"].number_format = "0%"
    book.save(tmp_path / "book.xlsx")
    stock = only(msykit.read_stocks(tmp_path / "book.xlsx"))
    assert (stock.info.effort_creep, stock.trait("adult_survival")) == pytest.approx((2, 0.92))


def test_traits_are_read_in_their_units():
    ranked = screen(FILES / "traits/suffixes.csv").ranking["species"]
    assert [name.split()[-1] for name in ranked] == ["tardus", "medius", "celer"]
    rates = life_history_table(FILES / "traits/millimetres.csv")["r"]
    assert rates.tolist() == pytest.approx([2.17, 3.00], abs=0.01)
    assert "lm50" in " ".join(screen(FILES / "traits/two-synonyms.csv").notes).lower()
    bases = screen(FILES / "traits/groups.csv").ranking.set_index("group")["rmax_basis"]
    assert set(bases[["Testudines", "Odontoceti", "sea lion"]]) == {"demographic invariant"}
    with pytest.raises(msykit.InputError, match="msykit psa"):
        screen(FILES / "traits/psa-scores.csv")


def test_data_that_conflict_are_a_warning():
    files = {path.stem: path for path in (FILES / "opposed-indices").glob("*.csv")}
    stock = only(read(files.pop("catch"), index=files.popitem()[1]))
    warned = " ".join(msykit.assess(stock, "bsm", budget=200).warnings)
    assert all(f"'{index.name}'" in warned for index in stock.indices)
    (flat,) = (FILES / "flat-index").glob("*.csv")
    fit = msykit.assess(only(read(flat, anchor=(0.45, 0.55), anchor_year=2010)), "amsy")
    assert "anchor" in " ".join(fit.warnings)


def test_a_header_of_empty_cells_takes_little_memory(tmp_path):
    rows = "".join(f"s{n // 20},{2000 + n % 20},{n + 1}\n" for n in range(20_000))
    (tmp_path / "c.csv").write_text("stock,year,catch" + "," * 16_000 + "\n" + rows)
    tracemalloc.start()
    found = msykit.read_stocks(tmp_path / "c.csv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.sum([one.catch for one in found.values()]) == 20_000 * 20_001 / 2
    assert peak < 100e6


def test_a_survey_is_not_joined_to_the_one_that_took_its_place(tmp_path):
    """The surveys of `a` share years, which shows what the column is for. Those of `b` do not."""
    spans = {("a", "old"): YEARS, ("a", "new"): YEARS[4:], ("b", "old"): YEARS[:6]}
    spans |= {("b", "new"): YEARS[6:], ("c", "old"): YEARS}
    rows = [[*key, year, year - 1990] for key, years in spans.items() for year in years]
    index = write_csv(tmp_path / "i.csv", [["stock", "name", "year", "index"], *rows])
    rows = [[stock, year, 5] for stock in "abc" for year in YEARS]
    catch = write_csv(tmp_path / "c.csv", [["stock", "year", "catch"], *rows])
    stocks = msykit.read_stocks(catch, index=index)
    assert {one.name: list(one.years) for one in stocks["b"].indices} == {
        "old": list(YEARS[:6]),
        "new": list(YEARS[6:]),
    }
    assert [one.name for one in stocks["c"].indices] == ["index"]


@pytest.mark.parametrize(
    ("header", "is_an_index"),
    [("Campagne (kg/h)", True), ("Palangre (n/1000 anzuelos)", True), ("Prix (USD/kg)", False)],
)
def test_a_catch_rate_is_known_by_its_unit_in_any_language(tmp_path, header, is_an_index):
    rows = [[year, 500 + year % 7, "n.d." if year == 2003 else 3 + year % 4] for year in YEARS]
    write_csv(tmp_path / "hake.csv", [["year", "catch", header], *rows])
    stock = msykit.read_stocks(tmp_path / "hake.csv")["hake"]
    assert [len(index.years) for index in stock.indices] == ([11] if is_an_index else [])


def test_python_warns_of_a_survey_whose_header_r_has_rewritten(tmp_path):
    rows = [[year, 500 + year % 7, 3 + year % 4, 9 + year % 3] for year in YEARS]
    path = write_csv(tmp_path / "t.csv", [["year", "catch", "Trawl..kg.h.", "survey"], *rows])
    with pytest.warns(UserWarning, match="not recognised, and not used: 'Trawl..kg.h.'"):
        msykit.read_stocks(path)


@pytest.mark.parametrize(
    ("headers", "warns"),
    [
        (["Trawl catch (t)", "Artisanal (t)"], True),
        (["Catch (trawl)", "Longline"], True),
        (["Longline landings (kg)", "Pirogues (kg)"], True),
        (["Catch (t)", "SSB (t)"], False),
    ],
)
def test_one_fleets_catch_beside_anothers_is_a_warning(tmp_path, headers, warns):
    rows = [[year, 500 + year % 7, 200 + year % 5, 3 + year % 4] for year in YEARS]
    path = write_csv(tmp_path / "t.csv", [["year", *headers, "survey"], *rows])
    warnings = " ".join(msykit.read_stocks(path)["t"].warnings)
    assert (f"'{headers[1]}' may be more of it" in warnings) == warns
