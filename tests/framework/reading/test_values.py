"""A column's values must fit its role, and a hint is given only if it works."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msykit
from msykit._core.remarks import options_in
from tests.framework.reading.test_meaning import FILES, only, said
from tests.shared_data import SHARED, needs_shared

YEARS = np.arange(2006, 2022)
_RNG = np.random.default_rng(1)
CATCH = _RNG.lognormal(6, 0.3, 16).round()
INDEX = (np.linspace(9, 3, 16) * _RNG.lognormal(0, 0.2, 16)).round(2)
OTHER = (np.linspace(40, 15, 16) * _RNG.lognormal(0, 0.2, 16)).round(1)
SD = _RNG.uniform(0.1, 0.3, 16)
NO_SERIES = {
    "years": [YEARS],
    "later years": [YEARS + 1.5],
    "dates": [YEARS * 10_000 + _RNG.integers(301, 928, 16)],
    "a constant": [np.full(16, 7)],
    "a counter": [np.arange(31, 47)],
    "a code": [_RNG.choice([101, 102, 250], 16)],
    "t": [_RNG.uniform(2.02, 2.09, 16).round(3)],
    "a multiple": [(INDEX / INDEX.mean()).round(3)],
    "plain limits": [(INDEX * (1 - 2 * SD)).round(2), (INDEX * (1 + 2 * SD)).round(2)],
    "log limits": [(INDEX * np.exp(-2 * SD)).round(2), (INDEX * np.exp(2 * SD)).round(2)],
}
# No test of values can tell these from a survey.
LIKE_A_SERIES = {"sample sizes": [_RNG.integers(20, 90, 16)], "tags": [_RNG.permutation(9000)[:16]]}
NAMES = st.text("bdfgjkqwxz", min_size=3, max_size=8)


def frame(**columns):
    return pd.DataFrame({"year": YEARS, **columns})


def read(folder, catch="catch.csv", index="survey.csv", **options):
    return msykit.read_stocks(
        FILES / folder / catch, index=index and FILES / folder / index, **options
    )


def refusal(*files, **options):
    with pytest.raises(msykit.InputError) as error:
        msykit.read_stocks(*files, **options)
    return str(error.value)


@given(
    st.lists(st.sampled_from([*NO_SERIES, *LIKE_A_SERIES]), unique=True, min_size=1, max_size=5),
    st.lists(NAMES, unique=True, min_size=7, max_size=7),
    st.booleans(),
    st.randoms(),
)
def test_no_column_becomes_a_series_in_silence(kinds, names, has_own_file, random):
    extras, kind_of = {}, {}
    for kind in kinds:
        for values in (NO_SERIES | LIKE_A_SERIES)[kind]:
            extras[name := names.pop()], kind_of[name] = values, kind
    table = frame(cpue=INDEX, **extras, **({} if has_own_file else {"catch": CATCH}))
    table = table[random.sample(list(table), len(table.columns))]
    if has_own_file:
        found = msykit.read_stocks(frame(catch=CATCH), index=table)
    else:
        found = msykit.read_stocks(table)
    stock = only(found)
    assert stock.catch.tolist() == list(CATCH)
    others = [one.name for one in stock.indices if one.values.tolist() != list(INDEX)]
    assert len(stock.indices) == len(others) + 1
    for name in others:
        assert kind_of[name] in LIKE_A_SERIES
        assert f"'{name}'" in " ".join(stock.warnings)
    assert all(f"'{name}'" in said(found) for name in extras)


@pytest.mark.parametrize("kind", NO_SERIES)
def test_a_named_column_that_fails_is_used_with_a_warning(kind):
    if kind in ("a counter", "a code", "t"):
        values, names = np.arange(1, 17), ["xq"]
    else:
        values, names = NO_SERIES[kind][0], ["xq", "cpue"] if kind == "a multiple" else ["xq"]
    table = frame(cpue=INDEX, xq=values, zz=NO_SERIES[kind][-1])
    stock = only(msykit.read_stocks(frame(catch=CATCH), index=table, columns={"index": names}))
    assert stock.indices[-1].values.tolist() == list(values)
    assert "right column" in " ".join(stock.warnings)


@pytest.mark.parametrize("header", ["catch", "Landings (t)", "xq"])
def test_years_are_no_catch_under_any_header(header):
    assert "it is a run of years" in refusal(frame(**{header: YEARS + 1}))


def test_a_wide_table_loses_its_codes_and_limits_and_keeps_its_stocks():
    low, high = (CATCH * (1 - SD)).round(), (CATCH * (1 + SD)).round()
    found = msykit.read_stocks(frame(Cod=CATCH, xq=low, zz=high, Ling=OTHER, qq=3, bb=YEARS))
    assert list(found) == ["Cod", "Ling"]
    assert all(f"'{name}' was not used" in said(found) for name in ("xq", "zz", "qq", "bb"))


def test_three_surveys_one_above_another_are_no_interval():
    kept = 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        noise = rng.lognormal(0, 0.1, (3, 16)) * np.linspace(3, 1, 16)
        table = frame(xq=noise[0].round(2), zz=(3 * noise[1]).round(2), bb=(7 * noise[2]).round(2))
        kept += len(only(msykit.read_stocks(frame(catch=CATCH), index=table)).indices) == 3
    assert kept == 200


@needs_shared
@pytest.mark.parametrize("folder", ["surveyed", "assessed"])
def test_no_real_series_fails_a_test(folder):
    """Each is put in a wide table under a header that says nothing, where tests are strictest."""
    catch = pd.read_csv(SHARED / "data" / folder / "catch.csv")
    wide = catch.pivot(index="year", columns="stock", values="catch")
    wide.columns = [f"xq{'z' * (n % 9)}{n}" for n in range(len(wide.columns))]
    assert len(msykit.check(wide).rows) == len(wide.columns)


def test_statistics_and_constants_are_no_indices():
    (media,) = only(read("statistics-as-indices")).indices
    (biomass,) = only(read("constant-column-drives-rule")).indices
    (middle,) = only(read("unnamed-year")).indices
    assert (media.values[0], biomass.values[0], middle.values[0]) == (9.34, 3.11, 9.34)


def test_the_errors_of_a_column_that_fails_go_with_it():
    index, se = frame(vessel=1, xq=INDEX), frame(vessel=0.5, xq=0.2)
    (kept,) = only(msykit.read_stocks(frame(catch=CATCH), index=index, se=se)).indices
    assert set(kept.se) == {0.2}


def test_an_index_that_is_the_catch_again_is_queried():
    stock = only(msykit.read_stocks(frame(catch=CATCH), index=frame(xq=CATCH * 2.2046)))
    assert "fixed multiple of the catch" in stock.warnings[0]


@pytest.mark.parametrize("prefix", ["", "age", "Age_", "X", "edad ", "cpue_age"])
def test_ages_are_refused_until_they_are_added(prefix):
    ages = {f"{prefix}{age}": _RNG.lognormal(0, 0.3, 16).round(2) for age in range(1, 7)}
    files = {"catch": frame(catch=CATCH), "index": frame(**ages)}
    assert "seem to be ages" in refusal(**files)
    (index,) = only(msykit.read_stocks(**files, sum=True)).indices
    assert index.values == pytest.approx(sum(ages.values()))
    some = list(ages)[2:5]
    (index,) = only(msykit.read_stocks(**files, sum=True, columns={"index": some})).indices
    assert index.values == pytest.approx(sum(ages[name] for name in some))
    assert (
        "series of ages"
        in only(msykit.read_stocks(**files, columns={"index": some[0]})).warnings[0]
    )


def test_ages_in_rows_are_added_and_a_year_that_lacks_one_is_left_out():
    rows = pd.concat([frame(age=1, index=INDEX), frame(age=2, index=OTHER).iloc[:-1]])
    assert "seem to be ages" in refusal(frame(catch=CATCH), index=rows)
    stock = only(msykit.read_stocks(frame(catch=CATCH), index=rows, sum=True))
    assert stock.indices[0].values == pytest.approx((INDEX + OTHER)[:-1])
    assert "fewer rows in 2021" in stock.warnings[0]


@pytest.mark.parametrize(
    ("folder", "file", "options", "total"),
    [
        ("gear-code-as-total", "catch.csv", {"sum": True}, 7709),
        ("only-hint-drops-catch", "catch.csv", {"sum": True}, 8330),
        ("sum-hint-on-versions", "history.csv", {}, 6785),
        ("sum-hint-on-versions", "history.csv", {"sum": True}, 6785),
        ("sum-adds-non-catch", "pesca.csv", {"sum": True}, 4800),
        ("header-one-short", "catch.csv", {}, 5417),
        ("hidden-sheet", "dates.xlsx", {}, 393_752),
    ],
)
def test_arithmetic_outweighs_a_label(folder, file, options, total):
    assert only(read(folder, file, None, **options)).catch.sum() == total


def test_a_large_fleet_called_all_is_added():
    rows = pd.concat([frame(fleet="Trawl all", catch=CATCH), frame(fleet="Line", catch=OTHER)])
    assert only(msykit.read_stocks(rows, sum=True)).catch == pytest.approx(CATCH + OTHER)


def test_a_sum_of_two_versions_is_not_offered():
    table = frame(WG_landings=CATCH, Official_landings=(CATCH * (1 - SD / 2)).round(), cpue=INDEX)
    message = refusal(table)
    assert ("sum=True" in message, '"WG_landings"' in message) == (False, True)
    assert "may be the same catch" in said(msykit.read_stocks(table, sum=True))


def test_errors_in_small_units_and_a_hidden_sheet_are_warnings():
    assert "rise and fall" in only(read("se-in-small-units", "data.csv", None)).warnings[0]
    found = read("hidden-sheet", "hidden.xlsx", None)
    assert ["hidden" in " ".join(one.warnings) for one in found.values()] == [True, False]


def test_traits_are_of_one_kind_of_length_and_are_no_catch():
    assert msykit.check(FILES / "mixed-length-kinds/traits.csv").rows[0]["l50"] == 12.8
    mixed = pd.DataFrame({"species": ["Aus bus"], "Linf (cm TL)": [28], "L50 (cm SL)": [10]})
    assert "different kinds of length" in msykit.check(mixed).readings[0].warnings[0]
    row = msykit.check(FILES / "trait-headers-missed/traits.csv").rows[0]
    assert (row["l50"], row["mk"]) == (12.8, 2.1)
    studies = FILES / "traits-taken-for-catch/traits.csv"
    assert [row["linf"] for row in msykit.check(studies).rows] == [27, 29, 31]
    assert "holds traits" in refusal(studies)


@pytest.mark.parametrize(
    ("folder", "fish"),
    [
        ("counts-as-lengths", 750),
        ("header-denied-words", 1199),
        ("header-denied-marked-year", 1600),
        ("header-denied-classes-across", 1600),
    ],
)
@pytest.mark.parametrize("is_known", [True, False])
def test_a_header_of_lengths_is_never_denied(tmp_path, folder, fish, is_known):
    """In a language that msykit lacks, following the hint gives the same fish."""
    text = (FILES / folder / "lengths.csv").read_text()
    words = {"talla": "panjang", "taille": "panjang", "Suma": "Jumlah", "effectif": "ekor"}
    for word, other in (words | {"annee": "tahun", "anio": "tahun"}).items():
        text = text if is_known else text.replace(word, other)
    (path := tmp_path / "lengths.csv").write_text(text)
    try:
        stock = only(msykit.read_stocks(lengths=path))
    except msykit.InputError as error:
        assert not is_known
        assert "no header" not in str(error)
        hinted = {one.key: one.value for one in options_in(str(error)) if one.value}
        stock = only(msykit.read_stocks(lengths=path, columns=hinted))
    assert np.nansum(stock.lengths.numbers) == fish


def test_weights_are_no_counts():
    assert "are weights" in refusal(lengths=FILES / "weights-at-length/lengths.csv")
    classes = np.arange(20, 40)
    weights = pd.DataFrame({"year": 2020, "length": classes, "n": (0.01 * classes**3).round()})
    assert "cube of the length" in refusal(lengths=weights)
    lengths = only(msykit.read_stocks(lengths=weights, columns="numbers=n")).lengths
    assert "cube of the length" in lengths.warnings[0]


def test_a_total_among_the_named_counts_is_a_warning():
    table = pd.DataFrame({"year": 2020, "length": range(16), "M": CATCH, "F": OTHER.round()})
    table["Both"] = table["M"] + table["F"]
    lengths = only(
        msykit.read_stocks(lengths=table, columns={"numbers": ["M", "F", "Both"]})
    ).lengths
    assert "counted twice" in lengths.warnings[0]


@pytest.mark.parametrize("scale", [1, 1234.5])
def test_a_last_class_that_holds_all_larger_fish_is_queried(scale):
    for file, is_pooled in (("lengths.csv", True), ("unpooled.csv", False)):
        table = pd.read_csv(FILES / "plus-group" / file)
        lengths = only(
            msykit.read_stocks(lengths=table.assign(numbers=table.numbers * scale))
        ).lengths
        assert ("The last class" in " ".join(lengths.warnings)) == is_pooled


def test_a_hint_names_the_columns_that_fit_however_late_they_stand():
    codes = {f"code {n}": n for n in range(1, 13)}
    table = pd.DataFrame({"stock": "a", "Tahun": YEARS, **codes, "Tangkapan": CATCH})
    hinted = [(one.key, one.value) for one in options_in(refusal(table)) if one.value]
    assert hinted[0] == ("year", "Tahun")
    table = table.rename(columns={"Tahun": "year"}).assign(cpue=INDEX, zz=YEARS)
    counts = pd.DataFrame({"year": 2020, "class": range(20, 36), **codes, "zz": CATCH})
    assert {one.value for one in options_in(refusal(lengths=counts))} == {None, "zz"}
    message = refusal(lengths=counts.drop(columns="zz"))
    assert ("No column has values" in message, list(options_in(message))) == (True, [])


@settings(max_examples=12)
@given(
    st.integers(2, 60), st.integers(3, 250), st.sampled_from(["wide", "rows", "both"]), st.randoms()
)
def test_no_message_is_longer_than_500_characters(count, width, shape, random):
    names = ["".join(random.choices("bdfgjkqwxz_", k=width)) + str(n) for n in range(count)]
    rng = np.random.default_rng(random.getrandbits(32))
    values = rng.lognormal(5, 1, (60, count)).round()
    table = pd.DataFrame(np.where(rng.random(values.shape) < 0.4, np.nan, values), columns=names)
    table = table.assign(year=range(1960, 2020))
    if shape != "wide":
        table = table.melt("year", var_name="fleet", value_name="catch")
    if shape == "both":
        table = table.assign(**{names[0]: rng.choice(names, len(table)), names[1]: "x" * width})
    for options in ({}, {"sum": True}, {"sum": True, "interpolate": True}):
        try:
            found = msykit.read_stocks(table, **options, select=() if options else names[0])
            messages = [*found.notes, *(text for one in found.values() for text in one.warnings)]
        except msykit.InputError as error:
            messages = str(error).splitlines()
        assert max(map(len, messages), default=0) <= 500, max(messages, key=len)


@pytest.mark.parametrize("numbers", [CATCH.cumsum(), np.full(16, CATCH.sum())])
def test_totals_are_no_counts(numbers):
    table = pd.DataFrame({"year": 2020, "length": range(20, 36), "n": numbers})
    assert "may be totals" in only(msykit.read_stocks(lengths=table)).lengths.warnings[0]
    assert not list(options_in(refusal(lengths=table.drop(columns="n").assign(kg=CATCH))))


def test_one_limit_alone_is_a_warning():
    index = frame(xq=INDEX, zz=(INDEX * np.exp(2 * SD)).round(2), qq=OTHER)
    (warning,) = only(msykit.read_stocks(frame(catch=CATCH), index=index)).warnings
    assert "in 'zz', and" in warning and "may be its limit" in warning


def test_an_index_with_years_of_its_own_is_not_misdated_unsaid():
    table = frame(catch=CATCH).assign(year2=pd.Series(YEARS[4:]), cpue=pd.Series(INDEX[4:]))
    assert "'year2' has other years" in only(msykit.read_stocks(table)).warnings[0]


def test_a_column_called_index_may_number_the_surveys():
    rows = pd.concat([frame(index=1, xq=INDEX), frame(index=2, xq=OTHER)])
    found = only(msykit.read_stocks(frame(catch=CATCH), index=rows)).indices
    assert [one.values[0] for one in found] == [INDEX[0], OTHER[0]]


def test_an_index_may_name_its_area():
    index = frame(
        **{"Longline cpue area 1": INDEX, "Survey area": 27, "Longline cpue area 2": OTHER}
    )
    assert len(only(msykit.read_stocks(frame(catch=CATCH), index=index)).indices) == 2


@pytest.mark.parametrize(
    "header", ["log index", "ln(CPUE)", "logCPUE", "CPUE (log scale)", "log_est"]
)
def test_a_logarithm_is_no_index(header):
    assert "logarithm" in refusal(frame(catch=CATCH), index=frame(**{header: np.log(OTHER)}))


@pytest.mark.parametrize(
    "header",
    [
        "Fishing pressure index",
        "Índice de explotación",
        "Harvest rate",
        "F",
        "NAO index",
        "Talla media",
    ],
)
def test_another_quantity_is_no_index(header):
    index = frame(cpue=INDEX, **{header: OTHER})
    assert len(only(msykit.read_stocks(frame(catch=CATCH), index=index)).indices) == 1


def test_two_columns_whose_product_is_the_catch_are_queried():
    index = frame(xq=INDEX, zz=(CATCH / INDEX).round(2))
    warnings = only(msykit.read_stocks(frame(catch=CATCH), index=index)).warnings
    assert "'xq' times 'zz' is the catch" in " ".join(warnings)


def test_a_nominal_and_a_standardised_index_are_queried():
    table = frame(catch=CATCH, **{"Nominal CPUE": INDEX, "Standardized CPUE": OTHER})
    assert "count twice" in only(msykit.read_stocks(table)).warnings[0]


@pytest.mark.parametrize(
    ("header", "labels"),
    [("unit", ["kg/h", "n/h"]), ("Quarter", [1, 4]), ("Vessel", ["Ann", "Bo"])],
)
def test_an_index_that_changes_its_scale_is_queried(header, labels):
    files = {
        "catch": frame(catch=CATCH),
        "index": frame(cpue=INDEX, **{header: np.repeat(labels, 8)}),
    }
    (warning,) = only(msykit.read_stocks(**files)).warnings
    stock = only(msykit.read_stocks(**files, columns={warning.fix.key: warning.fix.value}))
    assert ([len(one.values) for one in stock.indices], stock.warnings) == ([8, 8], ())


def test_effort_is_never_offered_as_an_index():
    files = {"catch": frame(catch=CATCH), "index": frame(hooks=OTHER)}
    assert {one.key for one in options_in(refusal(**files))} == {"effort"}
    (index,) = only(msykit.read_stocks(**files, columns="effort=hooks")).indices
    assert index.values == pytest.approx(CATCH / OTHER)
    assert "it is effort" in only(msykit.read_stocks(**files, columns="index=hooks")).warnings[0]


def test_years_of_a_survey_with_gaps_are_no_catch():
    assert "run of years" in refusal(frame(xq=np.r_[1990:2000, 2004:2016:2]))


def test_two_stocks_and_their_total_are_no_interval():
    found = msykit.read_stocks(frame(xq=CATCH // 2, zz=CATCH, bb=CATCH + CATCH // 2))
    assert list(found) == ["xq", "zz", "bb"]


def test_a_few_more_fish_in_the_last_class_are_chance():
    table = pd.DataFrame({"year": 2020, "length": range(20, 27), "n": [3, 9, 20, 11, 2, 1, 4]})
    assert not only(msykit.read_stocks(lengths=table)).lengths.warnings


def test_counts_with_no_classes_are_no_lengths():
    counts = pd.DataFrame({2019: [0, 12, 40, 9, 0], 2020: [0, 30, 25, 0, 7]})
    assert "seem to be counts" in refusal(lengths=counts)


def test_small_errors_that_roughly_follow_the_index_are_left_alone():
    se = 0.1 + INDEX / 100 + np.resize([0.012, -0.012], 16)
    assert 0.7 < np.corrcoef(se, INDEX)[0, 1] < 0.95
    assert not only(msykit.read_stocks(frame(catch=CATCH, cpue=INDEX, se=se))).warnings
