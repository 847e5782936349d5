"""The draws of `calibrated` are possible, obey the user, and follow its equations."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import msykit
from msykit_plugins.calibrated.correction import SCORES, Calibration, Error
from msykit_plugins.calibrated.draws import draw_histories
from msykit_plugins.calibrated.model import FMSY, MSY, Evidence, Mode
from tests import shared_data
from tests.validation import assessed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def plain(stock):
    return stock.replace(start=None, mid=None, mid_year=None, end=None)


def draws(fit, name):
    return fit.draws[name].values[0].astype(float)


def with_catch(stock, catch):
    return stock.replace(catch=catch, years=stock.years[0] + np.arange(len(catch)), index=None)


def assert_possible(fit):
    biomass = draws(fit, "b_k") * draws(fit, "k")[:, None]
    assert draws(fit, "r").max() <= 4
    assert draws(fit, "b_k").max() < 10
    assert (fit.stock.catch <= 0.9001 * biomass).all()
    fished = msykit.project(fit, 100, catch=[fit.stock.catch.max()]).tables["kobe2"]
    assert np.isfinite(fished["b_bmsy_high"]).all()
    # With no fishing and no process error, a stock moves towards k and never past it.
    resting = msykit.project(fit, 100, catch=[0], process_sd=0).tables["kobe2"]["b_bmsy_high"]
    assert (np.diff(np.abs(resting - math.e)) < 1e-9).all()


@given(
    seed=st.integers(0, 10_000),
    years=st.integers(5, 60),
    roughness=st.floats(0, 2),
    zeros=st.floats(0, 0.6),
    prior=st.sampled_from(
        [{"resilience": "very low"}, {"resilience": "high"}, {"r": (2.5, 4)}, {}]
    ),
    end=st.sampled_from([None, (0.01, 0.05), (0.8, 1)]),
)
def test_every_draw_is_possible(seed, years, roughness, zeros, prior, end):
    rng = np.random.default_rng(seed)
    catch = rng.lognormal(0, roughness, years) * (rng.random(years) >= zeros)
    catch[rng.integers(years)] = 1
    index = None
    if seed % 2:
        index = np.exp(rng.normal(0, roughness / 3 + 0.01, years).cumsum())
    stock = msykit.Stock("s", catch, years=1950 + np.arange(years), index=index, end=end, **prior)
    assert_possible(msykit.assess(stock, "calibrated", draws=200))


@shared_data.needs_shared
def test_an_anchovy_is_possible_and_swordfish_starts_near_k():
    (anchovy,) = (stock for stock in assessed.stocks("none") if stock.name == "PANCHCCH")
    assert_possible(msykit.assess(anchovy, "calibrated"))
    swordfish = msykit.assess(shared_data.swordfish(), "calibrated")
    assert 0.8 < np.median(draws(swordfish, "b_k")[:, 0]) <= 1.15


def test_an_index_that_falls_steeply_does_not_lift_an_unfished_start_above_k():
    years = np.arange(1980, 2020)
    catch, index = np.linspace(0.1, 10, 40) ** 2, np.exp(-np.minimum(np.arange(40), 8) / 2.5)
    stock = msykit.Stock("s", catch, years=years, index=index, resilience="low")
    assert np.median(draws(msykit.assess(stock, "calibrated"), "b_k")[:, 0]) <= 1.01


@pytest.mark.parametrize("share", [0, 0.02])
@pytest.mark.parametrize("years", [1, 10])
def test_a_closure_leaves_msy_as_it_was(plain, share, years):
    closed = np.r_[plain.catch, np.full(years, share * plain.catch.max())]
    before, after = (
        msykit.assess(with_catch(plain, x), "calibrated") for x in (plain.catch, closed)
    )
    assert after.estimates["msy"].value == pytest.approx(before.estimates["msy"].value, rel=0.05)
    assert f"Almost nothing was caught in {years} of the years from 2021" in " ".join(after.notes)


@pytest.mark.parametrize("reopened", [1, 12])
def test_a_closure_that_has_ended_leaves_msy_as_it_was(plain, reopened):
    closed = np.insert(plain.catch, -reopened, np.zeros(10))
    before, after = (
        msykit.assess(with_catch(plain, x), "calibrated") for x in (plain.catch, closed)
    )
    assert after.estimates["msy"] == pytest.approx(before.estimates["msy"], rel=0.05)


def test_fishing_is_the_catch_over_fmsy_times_biomass(plain):
    fit = msykit.assess(plain, "calibrated")
    at_fmsy = draws(fit, "r") / 2 * draws(fit, "k") * draws(fit, "b_k")[:, -1]
    assert draws(fit, "f_fmsy") == pytest.approx(plain.catch[-1] / at_fmsy, rel=1e-5)
    assert draws(fit, "msy") * draws(fit, "b_bmsy") == pytest.approx(at_fmsy, rel=1e-5)


def test_a_projection_takes_the_models_own_step(plain):
    fit = msykit.assess(plain.replace(r=(0.3, 0.5)), "calibrated")
    msy, fmsy, status = draws(fit, "msy"), draws(fit, "r") / 2, draws(fit, "b_bmsy")
    expected = []
    for catch in (plain.catch[-1], 9000, 9000):
        status = status * np.exp(fmsy * (1 - np.log(status) - catch / (msy * status)))
        status = np.maximum(status, 0.001 * math.e)
        expected.append(np.median(status))
    matrix = msykit.project(fit, 3, catch=[9000], process_sd=0).tables["kobe2"]
    assert matrix["b_bmsy"].tolist() == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("r", [(0.1, 0.12), (0.5, 0.6)])
def test_a_narrow_range_for_r_is_obeyed(plain, r):
    fit = msykit.assess(plain.replace(r=r), "calibrated")
    assert r[0] < fit.estimates["r"].value < r[1]
    assert r[0] / 2 < fit.estimates["fmsy"].value < r[1] / 2


@pytest.mark.parametrize("resilience", ["very low", "medium", None])
def test_the_prior_that_is_recorded_is_the_one_that_was_used(resilience):
    """Five years of catch say next to nothing of r, so its draws must repeat the prior."""
    stock = msykit.Stock("s", [5.0] * 5, years=range(2000, 2005), resilience=resilience)
    fit = msykit.assess(stock, "calibrated")
    prior, logs = fit.priors["r"], np.log(draws(fit, "r"))
    assert np.exp(np.median(logs)) == pytest.approx(prior.median, rel=0.15)
    assert logs.std() == pytest.approx(prior.log_sd, rel=0.15)


def test_shifting_the_prior_for_r_shifts_the_draws(plain):
    table = msykit.diagnose(msykit.assess(plain, "calibrated", draws=500)).tables["sensitivity"]
    assert (table.query("prior == 'r'")["change"] != 0).all()


def test_msy_follows_from_linked_errors_in_status_and_fishing():
    """With normal errors, ln MSY = catch − status − fishing has a variance in closed form."""
    status, fishing, link = Error(0.2, 0.7, SCORES), Error(-0.3, 0.5, SCORES), -0.6
    scores = np.random.default_rng(1).standard_normal((2, 50_000))
    msy = Calibration(status, fishing, link, catch=-1).msy_at(*scores)
    assert msy.mean() == pytest.approx(-1 - 0.2 + 0.3, abs=0.01)
    assert msy.var() == pytest.approx(0.7**2 + 0.5**2 + 2 * link * 0.7 * 0.5, rel=0.03)


@pytest.mark.parametrize("correlation", [0.7, -0.4])
def test_the_draws_keep_the_first_fits_correlations_with_msy(correlation):
    """With normal errors, and a last status that is all but known, they are the first fit's own."""
    evidence = Evidence(np.full(6, 1e-3), log_r=-1, fmsy=(-2, 0.3))
    loadings = np.zeros(8)
    loadings[[2, MSY, FMSY]] = correlation, 1, correlation
    covariance = 0.09 * (np.outer(loadings, loadings) + np.diag(1 - loadings**2))
    mode = Mode(np.r_[np.zeros(6), 0, -2], covariance, np.zeros(5))
    calibration = Calibration(Error(0, 1e-3, SCORES), Error(0, 0.5, SCORES), link=0, catch=0)
    rng = np.random.default_rng(1)
    drawn = draw_histories(evidence, mode, calibration, None, {}, 10_000, rng).parameters
    assert np.corrcoef(drawn.T)[MSY, [2, FMSY]] == pytest.approx([correlation] * 2, abs=0.03)


def test_less_biomass_goes_with_harder_fishing(plain):
    fit = msykit.assess(plain, "calibrated")
    assert stats.spearmanr(draws(fit, "b_bmsy"), draws(fit, "f_fmsy")).statistic < -0.4


@pytest.mark.parametrize("kind", ["mid", "k"])
def test_a_range_gives_the_draws_that_rejection_would(plain, kind):
    """Drawing inside a range, and weighing by its chance, must equal keeping what falls inside."""
    free = msykit.assess(plain, "calibrated", draws=60_000)
    if kind == "mid":
        ranges = {"mid": (0.7, 0.95), "mid_year": 2015}
        values = math.e / 2 * free.draws["b_k"].sel(year=2015).values[0]
    else:
        ranges, values = {"k": (4e5, 9e5)}, draws(free, "k")
    inside = (ranges[kind][0] < values) & (values < ranges[kind][1])
    ranged = msykit.assess(plain.replace(**ranges), "calibrated", draws=10_000)
    levels = [0.1, 0.5, 0.9]
    for name in ("b_bmsy", "msy"):
        expected = np.quantile(draws(free, name)[inside], levels)
        assert np.quantile(draws(ranged, name), levels) == pytest.approx(expected, rel=0.08)


def test_a_range_for_k_that_cannot_give_the_catch_is_refused(plain):
    with pytest.raises(msykit.FitError, match="k is in the units of the catch"):
        msykit.assess(plain.replace(k=(10, 100)), "calibrated")
