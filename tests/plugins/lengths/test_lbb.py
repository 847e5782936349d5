from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import msykit
from msykit_plugins.lbb.fitting import Fits, Table
from msykit_plugins.lbb.model import Choices, Parameters
from msykit_plugins.lbb.per_recruit import relative_biomass
from msykit_plugins.lbb.pooled import Given
from msykit_plugins.lbb.settings import LbbSettings
from tests.lengths import REAL, TRAITS, by_year, classes, fish, reference, stock_of
from tests.shared_data import needs_shared

CASES = [
    *(("Example_ID.csv", name) for name in ("ANN_GSA22", "Merl_mer_CY", "Myo_quad_Balt")),
    *(("Example_ID.csv", name) for name in ("PIL_GSA22", "STKB1", "WHB_GSA22", "rjc.27.3a47d")),
    ("Gauss_ID.csv", "ANN_GSA22"),
    ("Pile1_ID.csv", "PIL_GSA22"),
    ("Pile999_ID.csv", "Merl_mer_CY"),
    ("User_ID.csv", "Myo_quad_Balt"),
]


@cache
def _stocks(file):
    return msykit.read_stocks(lengths=REAL / "lbb/Example_Dat.csv", stocks=REAL / "lbb" / file)


@cache
def _fit(file, name):
    return msykit.assess(_stocks(file)[name], "lbb")


def _expected(table, file, name):
    return reference(table).query("id_file == @file and Stock == @name")


@needs_shared
@pytest.mark.parametrize(("file", "name"), CASES)
def test_the_pooled_priors_and_biomass_per_recruit_are_the_scripts(file, name):
    stock = _stocks(file)[name]
    own = LbbSettings()._for(stock)
    sample = stock.lengths.of_years(own.years or stock.lengths.years)
    given = Given(stock.trait("linf"), own.lc, own.lstart, own.lcut)
    table = Table(sample.years, sample.lengths, sample.numbers)
    fits = Fits(table, given, Choices(1.5, False, own.pile, own.gill_net), own.merge_years)
    expected = _expected("lbb_priors", file, name).iloc[0, 2:].astype(float)
    np.testing.assert_allclose(list(vars(fits.pooled).values()), expected, rtol=0.005)
    for row in _expected("lbb_seeds", file, name).itertuples():
        selection = (row.mu, row.sigma) if own.gill_net else (row.Lc, row.alpha)
        listed = fits.listed(list(sample.years).index(row.Year))
        medians = Parameters(row.Linf, row.MK, row.FK, *selection, 0)
        assert relative_biomass(listed, medians, own.gill_net) == pytest.approx(row.BB0, rel=1e-6)


@needs_shared
@pytest.mark.parametrize(("file", "name"), CASES)
def test_fits_agree_with_the_script(file, name):
    fit, expected = _fit(file, name), _expected("lbb", file, name).set_index("Year")
    found, expected["Lc"] = by_year(fit), expected["Lc"].fillna(expected["mu"])
    assert list(found.index) == list(expected.index)
    across = _expected("lbb_stocks", file, name).mean(numeric_only=True)
    for ours, theirs, tolerance in (
        *(("linf", "Linf", 0.01), ("lc", "Lc", 0.02), ("z_k", "ZK", 0.04)),
        *(("mk", "MK", 0.15), ("f_m", "FM", 0.15), ("b_b0", "BB0", 0.15)),
    ):
        np.testing.assert_allclose(found[ours], expected[theirs], rtol=tolerance)
        if theirs in across:
            assert found[ours].median() == pytest.approx(across[theirs], rel=tolerance)
    names = {"lopt": "Lopt", "lc_opt": "Lc_opt", "bmsy_b0": "Bmsy_B0", "lfem": "Lmean_at_FM1"}
    for ours, theirs in names.items():
        assert fit.estimates[ours].value == pytest.approx(across[theirs], rel=0.02)


@needs_shared
def test_the_median_error_in_biomass_is_under_3_percent():
    ratios = [
        by_year(_fit(*case))["b_b0"].to_numpy() / _expected("lbb", *case)["BB0"] for case in CASES
    ]
    assert len(errors := (pd.concat(ratios) - 1).abs()) == len(reference("lbb"))
    assert errors.median() < 0.03


@needs_shared
def test_an_impossible_fit_that_the_script_reports_is_warned_of():
    assert any(
        "Do not use the result in 2008" in x for x in _fit("Gauss_ID.csv", "ANN_GSA22").warnings
    )


def test_biomass_per_recruit_approaches_beverton_and_holts_integral():
    def biomass(zk):
        return quad(lambda length: length**3 * ((100 - length) / 60) ** (zk - 1), 40, 100)[0]

    found = relative_biomass(np.arange(30, 100, 0.05), Parameters(100, 1.5, 3, 40, 1e5, 0), False)
    assert found.item() == pytest.approx(biomass(4.5) / biomass(1.5), rel=0.005)


def test_the_pile_up_correction_adds_about_one_to_z_k():
    stock = stock_of(classes(fish([2], count=50_000), 1), labels="midpoint")
    plain, corrected = (msykit.assess(stock, "lbb", pile=x).estimates["z_k"].value for x in (0, 1))
    assert corrected - plain == pytest.approx(1, abs=0.3)


def test_the_interval_reaches_the_refits_at_the_limits_of_each_trait():
    table = classes(fish([2], count=20_000))

    def biomass(settings, **traits):
        return msykit.assess(stock_of(table, TRAITS | traits), "lbb", **settings).estimates["b_b0"]

    for settings, name, factor in (
        ({"mk_sd": 0.001}, "linf", 0.822),
        ({"linf_sd": 0.001}, "mk", 0.555),
    ):
        refitted = sorted(
            biomass({}, **{name: TRAITS[name] * x}).value for x in (factor, 1 / factor)
        )
        assert biomass(settings)[1:] == pytest.approx(refitted, rel=0.2)


def test_it_runs_only_when_named_and_needs_no_linf():
    stock = stock_of(fish(count=3000), {}, species="Gadus morhua")
    fit = msykit.assess(stock, "lbb")
    assert "linf" not in fit.priors
    assert any("LBB estimated" in text for text in fit.warnings)
    assert by_year(fit).loc[2018, "linf"] == pytest.approx(80, rel=0.2)


@pytest.fixture(scope="module")
def surveyed(stock):
    lengths = stock_of(classes(fish([1, 2], count=3000, first_year=2017))).lengths
    return msykit.Stock(
        "reef", index=stock.indices, lengths=lengths, resilience="medium", traits=TRAITS
    )


def test_lbb_gives_amsy_its_anchor_only_when_asked(surveyed):
    with pytest.raises(msykit.UnsuitableDataError, match='priors="lbb"'):
        msykit.assess(surveyed, "amsy")
    assert msykit.assess(surveyed).method == "lbspr"
    low, high = (by_year(msykit.assess(surveyed, "lbb"), x)["b_b0"] for x in ("low", "high"))
    for choice, year in (("lbb", 2018), ("lbb:year=2017", 2017)):
        fit = msykit.assess(surveyed, priors=choice)
        anchor = fit.priors["anchor"]
        assert (fit.method, anchor.source, anchor.year) == ("amsy", "lbb", year)
        assert (anchor.low, anchor.high) == pytest.approx((low[year], min(high[year], 1)))
        assert any("did not estimate it better than guessing" in text for text in fit.warnings)
    with pytest.raises(msykit.InputError, match="lbb:year=2018"):
        msykit.assess(surveyed, "amsy", priors="lbb:year=2000")


def test_the_anchor_leaves_the_other_methods_as_they_are(surveyed, stock):
    both = stock.replace(lengths=surveyed.lengths, traits=TRAITS)
    plain, asked = (msykit.assess(both, "calibrated", priors=x) for x in ([], ["lbb"]))
    assert (asked.estimates, asked.warnings) == (plain.estimates, plain.warnings)
    assert "'lbb' gives nothing that this method uses" in " ".join(asked.notes)


def test_a_year_outside_the_scripts_limits_is_left_out():
    fit = msykit.assess(stock_of(classes(fish([1, 1, 40], count=20_000), 1)), "lbb", lc=33)
    assert list(by_year(fit).index) == [2018, 2019]
    assert any("no result in 2020, where the fit lies outside" in x for x in fit.warnings)
