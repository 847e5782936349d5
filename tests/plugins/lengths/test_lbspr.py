from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

import msykit
from msykit_plugins.lbspr.binning import in_classes
from msykit_plugins.lbspr.fitting import Estimates, Fits, Traits
from msykit_plugins.lbspr.smoothing import smoothed
from msykit_plugins.shared.lengths.classes import Classes
from tests.lengths import REAL, TRAITS, by_year, classes, fish, only_stock, reference, stock_of
from tests.shared_data import needs_shared

CASES = [
    *("example_counts", "example_counts_one", "example_raw", "example_raw_one"),
    *("nephrops_fu25_males", "pollack", "anchovy", "pouting", "spot_tail_shark", "malabar_snapper"),
]


@cache
def _case(name):
    """A reference case's stock, settings and results. Lengths stay in the unit of the file."""
    case = reference("lbspr_cases").set_index("case").loc[name]
    options = {"traits": {"linf": case.Linf, "mk": case.MK, "l50": case.L50, "l95": case.L95}}
    if case.layout == "fish":
        chosen = dict(part.split("=") for part in case.select.split(";"))
        options["columns"] = {"length": chosen["length"]}
        options["only"] = {chosen["year"]: chosen["years"].split()} if "years" in chosen else {}
        options["select"] = [chosen["species"]] if "species" in chosen else []
    bins = {"bin_min": case.BinMin, "bin_max": case.BinMax, "bin_width": case.BinWidth}
    own = {key: None if np.isnan(value) else value for key, value in bins.items()}
    own |= {"cv_linf": case.CVLinf, "fecundity_power": case.FecB}
    expected = reference("lbspr").query("case == @name").set_index("year")
    return only_stock(lengths=REAL / case.file, **options), own, expected


def _fits(name):
    stock, own, _ = _case(name)
    traits = Traits(*map(stock.trait, TRAITS), own["cv_linf"], own["fecundity_power"])
    found, _ = in_classes(
        stock.lengths, traits.linf, own["bin_min"], own["bin_max"], own["bin_width"]
    )
    return found, Fits(found, traits)


@needs_shared
@pytest.mark.parametrize("name", CASES)
def test_the_model_gives_the_packages_values_at_its_parameters(name):
    (found, fits), expected = _fits(name), _case(name)[2]
    listed = Estimates(*(expected[x].to_numpy() for x in ("SL50", "SL95", "FM", "SPR")))
    total = found.counts.sum(axis=1)
    bins = reference("lbspr_bins").query("case == @name")
    if len(bins):
        assert found.counts.ravel().tolist() == bins["count"].tolist()
        np.testing.assert_allclose(found.midpoint, bins["midpoint"].unique())
    per_fish = fits.likelihood.penalised(*(x[:, None] for x in listed[:3]), np.arange(len(total)))
    np.testing.assert_allclose(total * per_fish[:, 0], expected["NLL"], rtol=1e-5)
    np.testing.assert_allclose(
        fits.spr(*listed[:3], np.ones(1))[:, 0], listed.spr, atol=1e-6, rtol=0
    )
    refitted = fits.solve()
    variance = np.linalg.pinv(fits.information(refitted))[:, 2, 2] * (1 + refitted.f_m) ** 2 / total
    judged = (expected["fitLog"] == 0) & (expected["FM"] > 0.1)
    np.testing.assert_allclose(variance[judged], expected["var_FM"][judged], rtol=0.05)
    for column in ("SL50", "SL95", "FM", "SPR"):
        smooth = smoothed(expected[column].to_numpy())
        np.testing.assert_allclose(smooth, expected[f"smooth_{column}"], atol=0.011, rtol=0)


@needs_shared
@pytest.mark.parametrize("name", CASES)
def test_fits_agree_with_the_package(name):
    stock, own, expected = _case(name)
    fit = msykit.assess(stock, "lbspr", **own)
    found = by_year(fit)
    assert list(found.index) == list(expected.index)
    errors = (found["spr"] - expected["SPR"]).abs()
    assert errors.max() < 0.002
    assert errors.median() < 0.0001
    np.testing.assert_allclose(found["sl50"], expected["SL50"], rtol=0.03)
    assert ((found["f_m"] - expected["FM"]).abs() <= np.maximum(0.03 * expected["FM"], 0.001)).all()
    assert (expected["fitLog"] >= 3).any() == any("over 5 times" in x for x in fit.warnings)


@needs_shared
def test_millimetres_give_the_same_spr():
    traits = {"linf": 8.6, "mk": 1.9, "l50": 2.5, "l95": 2.875}
    file = REAL / "lbspr/FU25_Males.csv"
    stock = only_stock(lengths=file, length_unit="mm", traits=traits, first_year=2016)
    found, expected = by_year(msykit.assess(stock)), _case("nephrops_fu25_males")[2].loc[2016:]
    np.testing.assert_allclose(found["spr"], expected["SPR"], atol=0.002)
    np.testing.assert_allclose(10 * found["sl50"], expected["SL50"], rtol=0.03)


def test_spr_approaches_the_closed_form_for_one_group_and_knife_edges():
    """Numbers at length go as (L∞ − L)^(Z/K − 1)."""
    edges, mk, f_m, capture, maturity = np.linspace(0, 101, 2021), 1.5, 1.2, 40, 55
    found = Classes(np.array([1]), edges, np.ones((1, 2020)))
    fits = Fits(found, Traits(100, mk, maturity, maturity + 0.01, 1e-6, 3))

    def eggs(zk):
        def at(length):
            return length**3 * ((100 - length) / (100 - capture)) ** (zk - 1)

        return quad(at, maturity, 100)[0]

    spr = fits.spr(*np.array([[capture], [capture + 0.01], [f_m]]), np.ones(1))
    assert spr.item() == pytest.approx(eggs(mk * (1 + f_m)) / eggs(mk), rel=0.005)


def test_it_recovers_the_fishing_of_a_stock_simulated_by_age():
    found = by_year(msykit.assess(stock_of(classes(fish([0.5, 1, 2], count=50_000), 1))))
    np.testing.assert_allclose(found["f_m"], [0.5, 1, 2], rtol=0.12)
    np.testing.assert_allclose(found["sl50"], 36, rtol=0.03)


@settings(max_examples=5)
@given(scale=st.floats(1e-4, 1e6), unit=st.sampled_from([0.1, 1, 2.54]))
def test_estimates_depend_on_neither_the_scale_of_the_counts_nor_the_unit(scale, unit):
    table = classes(fish(count=2000))
    plain = msykit.assess(stock_of(table)).estimates
    table = table.assign(numbers=table["numbers"] * scale + 1e-9, length=table["length"] * unit)
    traits = {name: x if name == "mk" else x * unit for name, x in TRAITS.items()}
    scaled = msykit.assess(stock_of(table, traits)).estimates
    assert scaled["f_m"].value == pytest.approx(plain["f_m"].value, rel=1e-3)
    assert scaled["spr"] == pytest.approx(plain["spr"], rel=0.05)


def test_the_interval_is_that_of_refitting_every_draw_of_the_traits():
    stock = stock_of(classes(fish([1.5], count=50_000)))
    fit, (linf, mk, l50, l95) = msykit.assess(stock), TRAITS.values()
    found = in_classes(stock.lengths, linf, None, None, None)[0].reaching(1.2 * linf)
    scores = norm.ppf((np.arange(40) + 0.5) / 40)
    on_linf, on_mk = (np.exp(x.ravel()) for x in np.meshgrid(0.1 * scores, 0.3 * scores))
    fits = Fits(found, Traits(linf, mk, l50, l95, 0.1, 3), on_linf, on_mk)
    refitted = fits.solve()
    spr = fits.spr(*refitted[:3], np.exp(0.1 * scores))
    assert fit.estimates["spr"][1:] == pytest.approx(np.quantile(spr, [0.025, 0.975]), rel=0.1)
    assert fit.estimates["f_m"].high == pytest.approx(np.quantile(refitted.f_m, 0.975), rel=0.1)
    assert fit.statistics["width_from_traits"] > 0.7
    assert f"makes up {fit.statistics['width_from_traits']:.0%} of the width" in fit.caveats[0]


def test_with_known_traits_the_interval_is_the_spread_of_repeated_samples():
    fit = msykit.assess(
        stock_of(classes(fish([1.5] * 60, 600, first_year=1950))), linf_sd=0.001, mk_sd=0.001
    )
    z_m, low, high = (np.log1p(by_year(fit, x)["f_m"]) for x in ("estimate", "low", "high"))
    assert ((high - low) / 3.92).median() == pytest.approx(z_m.std(), rel=0.25)
    assert fit.statistics["width_from_traits"] < 0.05


def test_the_interval_for_spr_includes_the_error_of_the_sample():
    def width(count):
        # Maturity so early that its own error hardly matters.
        stock = stock_of(classes(fish([1.5], count)), TRAITS | {"l50": 15, "l95": 17})
        _, low, high = msykit.assess(stock, linf_sd=0.001, mk_sd=0.001).estimates["spr"]
        return np.log(high / low)

    assert width(100) > 3 * width(10_000)


def test_a_doubtful_giant_does_not_widen_the_classes():
    table = fish()
    with_giant = pd.concat([table, pd.DataFrame({"year": [2018], "length": [150]})])
    plain, other = (msykit.assess(stock_of(x)).data["length"] for x in (table, with_giant))
    np.testing.assert_allclose(other[: len(plain)], plain)


def test_numbers_raised_to_the_catch_do_not_narrow_the_interval():
    table, known = classes(fish(count=300)), {"linf_sd": 0.001, "mk_sd": 0.001}
    counted, raised = (
        msykit.assess(stock_of(table.assign(numbers=x * table["numbers"])), **known).estimates[
            "f_m"
        ]
        for x in (1, 10_000)
    )
    assert raised.high - raised.low > 0.6 * (counted.high - counted.low)


def test_a_lower_edge_is_half_a_class_below_its_midpoint():
    table = classes(fish())
    as_midpoints = msykit.assess(stock_of(table)).estimates
    edges = table.assign(length=table["length"] - 1)
    assert msykit.assess(stock_of(edges, labels="lower")).estimates == as_midpoints
    assert msykit.assess(stock_of(edges)).estimates["sl50"].value < as_midpoints["sl50"].value - 0.5


def test_wider_classes_at_the_top_are_not_read_as_gaps():
    table = fish(count=20_000)
    small, large = classes(table[table["length"] < 50], 1), classes(table[table["length"] >= 50], 5)
    lengths = np.concatenate([small["length"] - 0.5, large["length"] - 2.5])
    uneven = msykit.Lengths(
        lengths, years=2018, numbers=[*small["numbers"], *large["numbers"]], labels="lower"
    )
    fit = msykit.assess(msykit.Stock("reef", lengths=uneven, traits=TRAITS))
    even = msykit.assess(stock_of(classes(table, 1)))
    assert fit.estimates["spr"].value == pytest.approx(even.estimates["spr"].value, abs=0.015)
    assert any("uneven" in note for note in fit.notes)


@pytest.mark.parametrize(
    ("f_m", "trend"),
    [
        (np.linspace(0.4, 2, 6), "SPR fell from 2018 to 2023"),
        (np.linspace(2, 0.4, 6), "SPR rose from 2018 to 2023"),
        ([1, 1.3, 0.8, 1.3, 0.8, 1], "SPR shows no clear trend"),
        ([1, 2], "A trend needs at least 4 years"),
    ],
)
def test_the_trend_is_put_in_words(f_m, trend):
    assert trend in repr(msykit.assess(stock_of(classes(fish(f_m, count=3000)))))
