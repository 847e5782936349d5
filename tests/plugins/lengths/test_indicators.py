import numpy as np
import pytest

import msykit
from tests.lengths import REAL, by_year, classes, fish, only_stock, reference, stock_of
from tests.shared_data import needs_shared


@needs_shared
@pytest.mark.parametrize("unit", ["cm", "mm"])
@pytest.mark.parametrize("name", ["nephrops_w5", "nephrops_w1", "gadoid", "pollack", "pollack_w1"])
def test_indicators_are_those_of_icess_program(name, unit):
    case, size = reference("lbi_cases").set_index("case").loc[name], {"cm": 1, "mm": 0.1}[unit]
    traits = {"linf": size * case.Linf, "l50": size * case.Lmat, "mk": case.MK}
    stock = only_stock(lengths=REAL / case.file, length_unit=unit, traits=traits)
    found = by_year(msykit.assess(stock, "length-indicators", bin_width=size * case.width))
    expected = reference("lbi").query("case == @name").set_index("year").drop(columns="case")
    assert list(found.index) == list(expected.index)
    for column, values in expected.items():
        scale = size if "_" not in column and column != "Pmega" else 1
        tolerance = 1e-4 if "Lmax5" in column else 1e-6
        np.testing.assert_allclose(found[column.lower()], scale * values, rtol=tolerance)


def _by_hand(labels=None):
    numbers = [4, 16, 40, 20, 10, 6, 4]
    lengths = msykit.Lengths(
        [20, 30, 40, 50, 60, 70, 80], years=2020, numbers=numbers, labels=labels
    )
    stock = msykit.Stock("reef", lengths=lengths, traits={"linf": 90, "l50": 50, "mk": 1.5})
    return msykit.assess(stock, "length-indicators")


def test_a_sample_worked_by_hand():
    found = by_year(_by_hand("midpoint")).loc[2020].to_dict()
    mean = (40 * 40 + 20 * 50 + 10 * 60 + 6 * 70 + 4 * 80) / 80
    expected = {"lc": 40, "l25": 40, "l95": 70, "lmean": mean, "lmax5": 78, "lopt": 60}
    expected |= {"pmega": 0.1, "lfem": 52.5, "lc_lmat": 0.8, "lmean_lfem": mean / 52.5}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(("labels", "lc"), [(None, 35), ("midpoint", 40), ("lower", 45)])
def test_a_label_is_the_top_of_its_class_unless_it_is_said(labels, lc):
    fit = _by_hand(labels)
    assert by_year(fit).loc[2020, "lc"] == lc
    assert (labels is None) == any("top of its class" in note for note in fit.notes)


def test_the_intervals_carry_the_traits():
    """With a huge sample, Lopt = 3·L∞/(3 + M/K) and Lmax5/L∞ vary by the traits alone."""
    fit = msykit.assess(stock_of(classes(fish(count=20_000))), "length-indicators")
    value, low, high = fit.estimates["lmax5_linf"]
    assert [low / value, high / value] == pytest.approx(np.exp([-0.196, 0.196]), rel=0.02)
    linf, mk = np.random.default_rng(1).lognormal(np.log([80, 1.5]), [0.1, 0.3], (50_000, 2)).T
    limits = [by_year(fit, bound).loc[2018, "lopt"] for bound in ("low", "high")]
    assert limits == pytest.approx(np.quantile(3 * linf / (3 + mk), [0.025, 0.975]), rel=0.03)
    assert fit.statistics["width_from_traits"] > 0.6


def test_a_small_sample_has_a_wider_interval_for_its_mean():
    def width(count):
        fit = msykit.assess(stock_of(classes(fish(count=count))), "length-indicators")
        return (by_year(fit, "high") - by_year(fit, "low")).loc[2018, "lmean"]

    assert width(60) > 2 * width(5000)
