import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msykit
from msykit._conformance.examples import example_stock
from msykit.plugin import Prior, PriorSource
from msykit_plugins.shared.catch_rules import smoothed
from msykit_plugins.shared.curves import PellaTomlinson, Schaefer
from tests.validation.simulation import cmsy_bias_with_lognormal

CURVES = [
    "schaefer",
    "schaefer-reduced",
    "fox",
    "pella-tomlinson:shape=3",
    "pella-tomlinson:shape=0.6",
]


def flat(**info):
    return msykit.Stock("flat", [100.0] * 30, years=range(1990, 2020), **info)


@pytest.mark.parametrize("method", ["catch-msy", "cmsy", "bsm", "amsy"])
@pytest.mark.parametrize("unit", [1e-3, 1e3])
def test_units_change_nothing_else(stock, fits, method, unit):
    scaled = msykit.assess(example_stock(stock, unit), method).estimates
    for name, estimate in fits[method].estimates.items():
        expected = np.array(estimate)
        if name in ("k", "msy", "bmsy", "kq", "msyq"):
            expected *= unit
        assert scaled[name] == pytest.approx(expected, rel=1e-5), name


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("method", ["catch-msy", "cmsy"])
def test_fishing_at_fmsy_settles_at_bmsy_and_yields_msy(stock, method, curve):
    fit = msykit.assess(stock, method, curve=curve, pairs=4000)
    r, k, msy, fmsy, bmsy = (
        fit.estimates[name].value for name in ("r", "k", "msy", "fmsy", "bmsy")
    )
    biomass = np.array([0.9 * k])
    for _ in range(2000):
        biomass += r * k * fit._recipe.curve.production(biomass / k) - fmsy * biomass
    assert biomass[0] == pytest.approx(bmsy, rel=1e-6)
    assert fmsy * bmsy == pytest.approx(msy, rel=1e-6)


def test_pella_tomlinson_of_shape_two_is_schaefer():
    depletion = np.linspace(0.01, 1, 50)
    assert PellaTomlinson(shape=2).production(depletion) == pytest.approx(
        Schaefer().production(depletion)
    )


def test_catch_msy_finds_the_equilibrium_of_a_steady_stock():
    # Held at B/k = 0.75, a Schaefer stock yields three quarters of MSY.
    fit = msykit.assess(
        flat(resilience="medium", start=(0.74, 0.76), end=(0.74, 0.76)), "catch-msy"
    )
    assert fit.estimates["msy"].value == pytest.approx(100 / 0.75, rel=0.01)


def test_catch_msy_draws_follow_the_schaefer_model(stock, fits):
    draws = fits["catch-msy"].draws.isel(chain=0)
    p, r, k = draws["b_k"].values, draws["r"].values[:, None], draws["k"].values[:, None]
    following = p + r * p * (1 - p) - stock.catch / k
    assert following[:, :-1] == pytest.approx(p[:, 1:], abs=1e-5)
    assert (
        stock.info.end[0] - 1e-5
        <= following[:, -1].min()
        < following[:, -1].max()
        <= stock.info.end[1] + 1e-5
    )
    assert len(np.unique(r)) == len(r)
    assert len(np.unique(p[:, 0])) > 3


def test_cmsy_draws_obey_the_windows_and_limits(stock, fits):
    fit = fits["cmsy"]
    for name in ("mid", "end"):
        prior = fit.priors[name]
        depletion = fit.draws["b_k"].sel(year=prior.year)
        assert np.float32(prior.low) <= depletion.min() < depletion.max() <= np.float32(prior.high)
    r, k, b_bmsy = (fit.estimates[name] for name in ("r", "k", "b_bmsy"))
    assert r.low <= fit.draws["r"].min() < fit.draws["r"].max() <= r.high
    fmsy = r.value / 2 * min(1, 2 * b_bmsy.value)
    assert fit.estimates["f_fmsy"].value == pytest.approx(
        stock.catch[-1] / (b_bmsy.value / 2 * k.value) / fmsy
    )


def test_results_record_where_each_prior_came_from():
    fit = msykit.assess(flat(resilience="medium", end=(0.3, 0.7)), "catch-msy", pairs=2000)
    origins = {name: (prior.origin, prior.source) for name, prior in fit.priors.items()}
    rules = ("default", "catch-msy-rules")
    assert origins == {
        "r": ("default", "resilience"),
        "start": rules,
        "end": ("user", "user"),
        "k": rules,
    }
    assert (fit.priors["r"].low, fit.priors["r"].high) == (0.2, 1.0)
    assert "given by the user" in fit.summary().loc["b_bmsy", "remark"]
    assert "a default" in msykit.assess(flat(resilience="medium"), "cmsy", pairs=2000).caveats[0]


def test_an_impossible_window_names_its_filter_and_prior():
    stock = flat(resilience="very low", start=(0.05, 0.1), mid=(0.9, 0.99), mid_year=1992)
    with pytest.raises(
        msykit.FitError, match=r"rejected by mid-depletion.*prior for mid \(0.9 to 0.99 in 1992"
    ):
        msykit.assess(stock, "cmsy", pairs=1000)


def test_catch_msy_goes_without_a_mid_range_that_leaves_nothing_viable():
    stock = flat(resilience="very low", start=(0.3, 0.4), mid=(0.9, 0.99), mid_year=1992)
    fit = msykit.assess(stock, "catch-msy", pairs=5000)
    published = msykit.assess(stock.replace(mid=None, mid_year=None), "catch-msy", pairs=5000)
    assert fit.estimates == published.estimates
    assert "(0.9 to 0.99 in 1992, given by the user) left almost no viable pair" in fit.warnings[-1]


def test_catch_msy_keeps_a_mid_range_that_can_be_met_and_names_an_end_range_that_cannot():
    stock = flat(resilience="medium", mid=(0.5, 0.6), mid_year=2000)
    fit = msykit.assess(stock, "catch-msy", pairs=5000)
    in_2000 = fit.draws["b_k"].sel(year=2000)
    assert 0.5 <= in_2000.min() < in_2000.max() <= 0.6
    with pytest.raises(msykit.FitError, match=r"prior for end \(0.999 to 1[^;]*; then r "):
        msykit.assess(stock.replace(end=(0.999, 1)), "catch-msy", pairs=5000)


def test_scarce_pairs_double_the_noise_with_a_warning():
    stock = flat(resilience="medium", mid=(0.3, 0.31), mid_year=2005, end=(0.5, 0.52))
    assert any("doubled" in text for text in msykit.assess(stock, "cmsy", pairs=4000).warnings)


def test_a_crowded_corner_halves_k_for_cmsy_and_for_bsm():
    # One great catch at the very end sets k's range, and removes nothing before the last year.
    catch = [1.0] * 19 + [300.0]
    ranges = {"start": (0.5, 0.9), "mid": (0.01, 1), "mid_year": 2010, "end": (0.5, 1)}
    stock = msykit.Stock(
        "late", catch, years=range(2001, 2021), index=[5.0] * 20, resilience="medium", **ranges
    )
    cmsy, bsm = msykit.assess(stock, "cmsy", pairs=5000), msykit.assess(stock, "bsm", budget=20)
    k = cmsy.priors["k"]
    assert cmsy.data["pair_k"].min() < k.low
    assert bsm.priors["k"].median == pytest.approx(k.low / 2 + 0.2 * (k.high - k.low / 2))


@pytest.mark.parametrize("method", ["catch-msy", "cmsy"])
def test_the_search_stays_inside_a_users_range_for_k(stock, method):
    fit = msykit.assess(stock.replace(k=(90_000, 140_000)), method, pairs=4000)
    assert 90_000 <= fit.data["pair_k"].min() < fit.data["pair_k"].max() <= 140_000


def test_rules_of_thumb_are_used_only_when_named():
    stock = flat(resilience="high", traits={"M": 0.2, "K": 0.3, "tmax": 20})
    assert msykit.assess(stock, "cmsy", pairs=500).priors["r"].source == "resilience"
    prior = msykit.assess(stock, "cmsy", priors="rules-of-thumb", pairs=500).priors["r"]
    centre = (0.4 * 0.9 * 0.45) ** (1 / 3)
    assert (prior.low, prior.high) == pytest.approx((centre / 2, centre * 2))


def test_a_named_source_with_nothing_to_give_is_a_warning():
    fit = msykit.assess(flat(resilience="medium"), "cmsy", priors="rules-of-thumb", pairs=500)
    assert any("nothing to give" in text for text in fit.warnings)


class Lognormal(PriorSource):
    name = "lognormal"
    provides = ("r",)

    def prior(self, quantity, stock, settled):
        return Prior.lognormal(0.5, 0.2)


@pytest.mark.parametrize(
    ("method", "ends"), [("catch-msy", [-1, 1]), ("cmsy", [-1.5, 0.5]), ("amsy", [-2, 2])]
)
def test_each_method_takes_its_part_of_a_lognormal(stock, method, ends):
    prior = msykit.assess(stock, method, priors=Lognormal()).priors["r"]
    assert [prior.low, prior.high] == pytest.approx(0.5 * np.exp(0.2 * np.array(ends)))


def test_a_lognormal_prior_leaves_cmsy_unbiased():
    # The median of 48 errors has a standard error near 0.05. A centred range would give +0.16.
    assert abs(cmsy_bias_with_lognormal(0.3, 48)) < 0.1


@pytest.mark.parametrize(
    "summarizer", ["geometric-mean", "quantiles", "tip-of-triangle", "median-msy"]
)
def test_any_summarizer_can_be_swapped_in(stock, summarizer):
    fit = msykit.assess(stock, "cmsy", summarizer=summarizer, pairs=2000)
    assert fit.settings["summarizer"]["name"] == summarizer
    assert fit.estimates["msy"].value == pytest.approx(12_500, rel=0.25)
    above_median = fit.estimates["r"].value / np.median(fit.data["pair_r"])
    assert (above_median > 1.15) == (summarizer == "tip-of-triangle")


@pytest.mark.parametrize(
    ("method", "choice", "reason"),
    [
        ("bsm", {"filters": "collapse"}, "yes-or-no test"),
        ("bsm", {"summarizer": "tip-of-triangle"}, "drawn evenly"),
        ("cmsy", {"filters": "negative-catch"}, "has real catch"),
        ("amsy", {"filters": "end-depletion"}, "no end depletion prior"),
        ("cmsy", {"priors": "amsy-kq"}, "does not use"),
        ("cmsy", {"no_filters": "overshoot"}, "has no filter"),
        ("cmsy", {"curve": "fax"}, "Did you mean 'fox'"),
        ("cmsy", {"pair": 5}, "Did you mean 'pairs'"),
        ("cmsy", {"pairs": 10**12}, "less than or equal"),
    ],
)
def test_senseless_choices_are_refused_with_the_reason(stock, method, choice, reason):
    with pytest.raises(msykit.InputError, match=reason):
        msykit.assess(stock, method, **choice)


@given(st.lists(st.floats(0, 1e9), min_size=3, max_size=30))
def test_smoothing_is_the_trailing_mean(catch):
    expected = [np.mean(catch[max(0, t - 2) : t + 1]) for t in range(len(catch))]
    assert smoothed(np.array(catch)) == pytest.approx(expected)
