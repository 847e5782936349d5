"""--sum gives the true total, or else it warns or refuses."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msykit
from tests.framework.reading.test_meaning import FILES, only, said

YEARS = np.arange(2000, 2012)
NAMES = [
    *("Pukat", "Jumlah", "Hari", "Nilai", "Itogo", "Utopia", "Xq", "Summe", "Wert", "Zeta", "Lain"),
    *("Kolom 7", "World", "Keseluruhan"),
]
A, B, C, D = np.random.default_rng(1).integers(100, 900, (4, len(YEARS)))


def columns(named, **options):
    return msykit.read_stocks(pd.DataFrame({"year": YEARS, **named}), sum=True, **options)


def as_rows(named, header="fleet"):
    wide = pd.DataFrame({"year": YEARS, **named})
    return wide.melt("year", var_name=header, value_name="catch")


def rows(named, header="fleet", **options):
    return msykit.read_stocks(as_rows(named, header), sum=True, **options)


@st.composite
def split_catches(draw):
    """A catch, and its fleets among subtotals, totals, effort and value under arbitrary names."""
    rng, count = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(1, 6))
    catch = rng.uniform(1, 3, len(YEARS)) * draw(st.sampled_from([40, 2_000, 1e6]))
    shares = rng.dirichlet(np.ones(count), draw(st.sampled_from([1, len(YEARS)])))
    exact, digits = (shares * catch[:, None]).T, draw(st.sampled_from([0, 1, 3]))
    series = list(exact)
    for group in draw(st.lists(st.sets(st.integers(0, count - 1), min_size=1), max_size=3)):
        series.append(exact[sorted(group)].sum(axis=0))
    if draw(st.booleans()):
        series.append(catch)
    others = {
        "effort": rng.uniform(0.1, 5) * catch.mean() * rng.uniform(0.5, 1.5, len(YEARS)),
        "value": rng.uniform(2, 9) * catch,
        "pounds": 2204.6 * catch,
    }
    series += [others[name] for name in sorted(draw(st.sets(st.sampled_from(list(others)))))]
    order = draw(st.permutations(range(len(series))))
    named = {NAMES[n]: series[place].round(digits) for n, place in enumerate(order)}
    return catch, named, count * 10.0**-digits


@settings(max_examples=300)
@given(split_catches(), st.booleans())
def test_a_sum_is_never_wrong_in_silence(case, is_long):
    catch, named, rounding = case
    try:
        stock = only(rows(named, "Jenis") if is_long else columns(named))
    except msykit.InputError:
        return
    assert stock.warnings or stock.catch == pytest.approx(catch, abs=rounding)


@given(st.integers(0, 10**6), st.integers(3, 7), st.booleans(), st.randoms())
def test_totals_in_any_language_and_order_are_found(seed, count, is_long, random):
    fleets = np.random.default_rng(seed).uniform(50, 900, (count, len(YEARS)))
    group = random.sample(range(count), random.randint(2, count - 1))
    series = [x.round(1) for x in (*fleets, fleets[group].sum(axis=0), fleets.sum(axis=0))]
    random.shuffle(series)
    stock = only((rows if is_long else columns)(dict(zip(NAMES, series, strict=False))))
    assert stock.catch == pytest.approx(fleets.sum(axis=0), abs=0.05 * count)
    assert stock.warnings == ()


@pytest.mark.parametrize(
    ("file", "total", "warning"),
    [
        ("two-row-header/flags.xlsx", 14_640, "may be chance"),
        ("sum-drops-all-rows/nominal.csv", 9_600, None),
        ("sum-counts-subtotal/fleets.csv", 7_200, None),
        ("sum-counts-subtotal/jumlah.csv", 4_800, "'Jumlah' is the sum"),
        ("sum-counts-subtotal/rows.csv", 4_800, "'World' is the sum"),
        ("sum-missing-part-as-zero/fleets.csv", 18_600, "'Trawl' in 2012-2013"),
        ("sum-refuses-subyear-rows/quarters.csv", 2_400, None),
        ("sum-refuses-subyear-rows/seas.csv", 2_400, None),
        ("sum-refuses-subyear-rows/source.csv", 4_800, "the same values"),
    ],
)
def test_published_kinds_of_file(file, total, warning):
    stock = only(msykit.read_stocks(FILES / file, sum=True))
    assert stock.catch.sum() == total
    assert warning in " ".join(stock.warnings) if warning else not stock.warnings


@pytest.mark.parametrize(
    ("file", "why", "way", "totals"),
    [
        ("sum-adds-non-catch/landed.csv", "2,204.6", {"columns": "catch=Metric Tons"}, [4_800]),
        (
            "sum-merges-species/nominal.csv",
            r'columns={"stock": \["Species", "Stock"\]}',
            {"columns": ["stock=Species", "stock=Stock"]},
            [4_800, 24_000],
        ),
        (
            "sum-mixes-tonnes-and-numbers/nominal.csv",
            'only={"CATCH_UNIT_CODE": "MT"}',
            {"only": "CATCH_UNIT_CODE=MT"},
            [2_400],
        ),
    ],
)
def test_a_refusal_has_a_way_through_and_no_hint_leads_to_it(file, why, way, totals):
    with pytest.raises(msykit.InputError, match=why):
        msykit.read_stocks(FILES / file, sum=True)
    try:
        without_sum = said(msykit.read_stocks(FILES / file))
    except msykit.InputError as error:
        without_sum = str(error)
    assert "sum=True" not in without_sum
    found = msykit.read_stocks(FILES / file, sum=True, **way)
    assert [stock.catch.sum() for stock in found.values()] == totals


@pytest.mark.parametrize(
    ("named", "why"),
    [
        ({"Xq": A, "Zeta": 1000 * A}, "times 1,000"),
        ({"Trawl": A, "Line": B, "Zeta": (2204.6 * (A + B)).round()}, "the sum of the others"),
        ({"Trawl catch": A, "Line catch": B, "Zeta": C}, "nothing says what is in 'Zeta'"),
        ({"Trawl": A, "Line": B, "Value": C}, "'Value' seems to be money"),
        ({"Gadus morhua": A, "Molva molva": B, "Total": A + B}, "seem to be species"),
        ({"Trawl (t)": A, "Sport (number)": B}, "different units"),
        ({"Pounds": 2000 * B, "Metric tons": A}, "different units"),
    ],
)
def test_columns_that_differ_in_kind_are_refused(named, why):
    with pytest.raises(msykit.InputError, match=why):
        columns(named)


@pytest.mark.parametrize(
    ("named", "header", "why"),
    [
        ({"ALB": A, "SWO": B}, "SpeciesCode", "different species"),
        ({"Gadus morhua": A, "Pollachius virens": B}, "Art", "different species"),
        ({"Catch": A, "Effort": B}, "variable", "another kind"),
        ({"MT": A, "NO": B}, "Einheit", "cannot be turned"),
        ({"t": A, "kg": 1000 * A}, "unit", "differ only in their unit"),
        ({"base": A, "high": B}, "scenario", "versions"),
        ({"Utopia": A, "Erewhon": 1000 * A}, "country", "times 1,000"),
    ],
)
def test_rows_that_differ_in_kind_are_refused(named, header, why):
    with pytest.raises(msykit.InputError, match=why):
        rows(named, header)


@pytest.mark.parametrize(
    ("header", "labels"),
    [("country", ["MT", "NO"]), ("quarter", [1, 2]), ("season", ["wet", "dry"]), ("source", "PQ")],
)
def test_countries_seasons_and_sources_are_added(header, labels):
    stock = only(rows(dict(zip(labels, (A, B), strict=True)), header))
    assert (stock.catch.tolist(), stock.warnings) == ((A + B).tolist(), ())


def test_the_user_or_a_total_settles_a_doubt():
    unknown = {"Xq": A, "Zeta": B}
    assert "no header or total confirms" in said(columns(unknown))
    assert only(columns({"Official landings": A, "Estimated landings": B})).warnings
    assert 'columns={"fleet": "Jenis"}' in said(rows(unknown, "Jenis"))
    for found in (
        columns(unknown, columns={"catch": list(unknown)}),
        columns({"Trawl catch": A, "Zeta": B, "Total": A + B}),
        rows(unknown, "Jenis", columns={"fleet": "Jenis"}),
    ):
        assert (only(found).catch.tolist(), only(found).warnings) == ((A + B).tolist(), ())
    for named in (unknown | {"Total": A + B}, {"Trawl": A, "Line": B, "Jumlah": A + B}):
        assert only(columns(named | {"Hari": C})).catch.tolist() == list(A + B)
    with pytest.raises(msykit.InputError, match="some are weights"):
        columns({"P (t)": A, "Q (numbers)": B}, columns={"catch": ["P (t)", "Q (numbers)"]})


@pytest.mark.parametrize("read", [columns, rows])
@pytest.mark.parametrize("name", ["Total", "Jumlah"])
def test_a_total_with_a_slip_is_compared_and_not_added(read, name):
    stock = only(read({"Trawl": A, "Line": B, name: A + B + 400 * (YEARS == 2004)}))
    assert stock.catch.tolist() == list(A + B)
    assert f"'{name}' differs from the sum of 'Trawl', 'Line' in 2004." in stock.warnings[0]


@pytest.mark.parametrize("read", [columns, rows])
def test_a_total_stands_in_for_the_years_without_parts(read):
    late = np.where(YEARS < 2004, np.nan, 1)
    stock = only(read({"Trawl": A * late, "Line": B * late, "All gears": A + B}))
    assert (stock.catch.tolist(), stock.warnings) == (list(A + B), ())


def test_each_flags_own_total_is_left_out_and_a_label_proves_nothing():
    parts = [
        as_rows({"LL": A, "PS": B, "All gears": A + B}, "gear").assign(flag="Utopia"),
        as_rows({"All gears": C}, "gear").assign(flag="Erewhon"),
        as_rows({"LL": D, "All gears": D}, "gear").assign(flag="Ruritania"),
    ]
    stock = only(msykit.read_stocks(pd.concat(parts), sum=True))
    assert (stock.catch.tolist(), stock.warnings) == (list(A + B + C + D), ())
    assert only(columns({"Trawl": 9 * A, "All others": B})).catch.tolist() == list(9 * A + B)


def test_a_fleet_whose_rows_stop_is_named_with_its_years():
    table = as_rows({"Trawl": 9 * A, "Line": B}).query("fleet == 'Line' or year < 2010")
    assert "'Trawl' in 2010-2011" in only(msykit.read_stocks(table, sum=True)).warnings[0]
    assert not only(msykit.read_stocks(table, sum=True, last_year=2009)).warnings


def test_numbered_seasons_are_not_catch_and_a_pasted_row_is_not_a_season():
    table = pd.concat(
        pd.DataFrame({"year": YEARS, "trimestre": n + 1, "Trawl": x, "Line": 2 * x + C})
        for n, x in enumerate((A, B))
    )
    assert only(msykit.read_stocks(table, sum=True)).catch.tolist() == list(3 * (A + B) + 2 * C)
    table = as_rows({"Trawl": A, "Line": B})
    with pytest.raises(msykit.InputError, match="2003 appears twice"):
        msykit.read_stocks(pd.concat([table, table.iloc[[3]]]), sum=True)


def test_years_across_are_compared_with_the_total_below_them():
    table = pd.DataFrame([A, B, A + B + C], ["Trawl", "Line", "Total"], YEARS).rename_axis("fleet")
    with warnings.catch_warnings(action="error"):
        assert "'Total' differs" in only(msykit.read_stocks(table, sum=True)).warnings[0]


@pytest.mark.parametrize(
    ("third", "warning", "total"),
    [
        ({"World": (1.07 * (A + B)).round()}, "near the sum of the rest", None),
        ({"of which beam trawl": A // 2}, "a share of another part", None),
        ({"Lien": np.where(YEARS == 2003, B, np.nan)}, "Did you mean 'Line'", None),
        (
            {"Pots": np.where(YEARS < 2006, C, np.nan), "National": A + B + C},
            "'National' differs",
            A + B + C * (YEARS < 2006),
        ),
    ],
)
def test_a_row_that_may_be_counted_twice_is_a_warning(third, warning, total):
    stock = only(msykit.read_stocks(as_rows({"Trawl": A, "Line": B} | third).dropna(), sum=True))
    assert warning in " ".join(stock.warnings)
    assert total is None or stock.catch.tolist() == list(total)


def test_a_subtotal_of_small_rounded_numbers_is_not_added_in_silence():
    small = np.random.default_rng(2).uniform(1, 15, (4, len(YEARS)))
    named = dict(zip(("Trawl", "Line", "Seine", "Pots"), small.round(), strict=True))
    stock = only(rows(named | {"Jumlah": small[:3].sum(axis=0).round()}))
    assert stock.warnings or stock.catch.tolist() == list(small.round().sum(axis=0))


def test_choosing_the_rows_settles_what_arithmetic_cannot():
    for named in ({"P": A, "Q": 1000 * A}, {"P": A, "Q": A, "R": 2 * A}):
        stock = only(rows(named, only={"fleet": list(named)}))
        assert (stock.catch.tolist(), stock.warnings) == (list(sum(named.values())), ())


def test_a_total_in_another_unit_or_more_coarsely_rounded_still_matches():
    large = {"Trawl (t)": 7 * A, "Line (t)": 7 * B}
    for named in (
        large | {"Total ('000 t)": (7 * (A + B) / 1000).round(1)},
        {"Trawl (t)": 7 * A, "Line (kg)": 7000 * B, "Jumlah (t)": 7 * (A + B)},
    ):
        stock = only(columns(named))
        assert (stock.catch, stock.warnings) == (pytest.approx(7 * (A + B)), ())


def test_the_sum_in_thousands_is_not_one_more_fleet():
    with pytest.raises(msykit.InputError, match=r"'Zeta' is the sum of the others times 0\.001"):
        columns({"Trawl": A, "Line": B, "Zeta": (A + B) / 1000})


def test_a_small_fleet_with_no_row_is_only_a_note():
    table = as_rows({"Trawl": 100 * A, "Line": B}).query("fleet == 'Trawl' or year < 2010")
    stock = only(msykit.read_stocks(table, sum=True))
    assert not stock.warnings
    assert "'Line' in 2010-2011" in stock.notes[0]


def test_sources_that_nearly_agree_may_report_one_catch():
    assert "the same catch" in only(rows({"P": A, "Q": (0.9 * A).round()}, "source")).warnings[0]


def test_another_flags_all_gears_is_added_though_it_matches_by_chance():
    parts = [
        as_rows({"LL": A, "PS": 2 * A}, "gear").assign(flag="Utopia"),
        as_rows({"All gears": 3 * A}, "gear").assign(flag="Erewhon"),
    ]
    stock = only(msykit.read_stocks(pd.concat(parts), sum=True))
    assert stock.catch.tolist() == list(6 * A)
    assert "may be chance" in stock.warnings[0]


@pytest.mark.parametrize("slip", [0, 400])
def test_a_column_of_total_catch_is_used_and_compared_with_its_parts(slip):
    total = A + B + slip * (YEARS == 2004)
    stock = only(columns({"Trawl catch": A, "Line catch": B, "Total catch": total}))
    assert (stock.catch.tolist(), len(stock.warnings)) == (list(total), bool(slip))
