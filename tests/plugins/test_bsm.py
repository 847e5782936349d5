import arviz_stats
import numpy as np
import pytest
import xarray as xr
from scipy import stats

import msykit
from msykit.plugin import Curve, Posterior
from msykit_plugins.bsm.estimator import Bsm
from tests import jags
from tests.validation import calibration, simulation
from tests.validation.fits import fit_all, holds


class WithoutSlope(Curve):
    name = "without-slope"

    @property
    def bmsy(self):
        return 0.5

    def production(self, depletion):
        return depletion * (1 - depletion)


def three_indices(stock):
    rng, index = np.random.default_rng(1), stock.indices[0]
    noisy = index.values * rng.lognormal(0, 0.1, (2, len(index.years)))
    with_se = msykit.Index(
        "b", 7 * noisy[0, 8:], years=index.years[8:], se=rng.uniform(0.05, 0.3, 17)
    )
    with_gaps = msykit.Index("c", noisy[1, 1:16:2] / 50, years=index.years[1:16:2])
    return stock.replace(index=[index, with_se, with_gaps])


@pytest.mark.parametrize("several", [False, True])
@pytest.mark.parametrize("count", [50, pytest.param(400, marks=pytest.mark.slow)])
def test_simulation_based_calibration(several, count):
    ranks = calibration.ranks(several, count)
    for name in ranks:
        assert stats.kstest(ranks[name], "uniform").pvalue > 0.01 / ranks.shape[1], name


@pytest.mark.skipif(not jags.installed(), reason="JAGS is not installed")
def test_several_index_posterior_matches_jags(stock):
    stock = three_indices(stock)
    ours, (theirs, _) = msykit.assess(stock, "bsm").draws, jags.sample(stock, iterations=40_000)
    for name, draws in theirs.items():
        error = 4 * np.log(draws).std() * np.sqrt(1 / jags.ess(draws) + 1 / 1000)
        assert np.log(ours[name]).mean() == pytest.approx(np.log(draws).mean(), abs=error), name
        assert np.log(ours[name]).std() == pytest.approx(np.log(draws).std(), rel=0.2), name


def test_arviz_reads_the_saved_draws_and_finds_the_same_ess(fits, tmp_path):
    fit = fits["bsm"]
    fit.save(tmp_path / "fit.nc")
    with xr.open_datatree(tmp_path / "fit.nc", engine="h5netcdf") as tree:
        watched = ["r", "k", "msy", "b_bmsy", "f_fmsy", "process_sd"]
        bulk = arviz_stats.ess(tree, var_names=watched)
        tail = arviz_stats.ess(tree, var_names=watched, method="tail", prob=(0.05, 0.95))
    smallest = min(min(float(bulk[name]), float(tail[name])) for name in watched)
    assert fit.statistics["ess"] == pytest.approx(smallest, rel=0.01)
    assert fit.statistics["ess"] >= 1000
    assert fit.statistics["rhat"] <= 1.01
    assert "process_deviation" in fit.data["quantity"]


@pytest.mark.parametrize("budget", [10, 24])
def test_a_run_far_too_short_is_flagged(stock, budget):
    fit = msykit.assess(stock, "bsm", budget=budget)
    assert fit.status == "warning"
    assert "Raise the budget" in fit.warnings[0]


@pytest.mark.parametrize(
    ("ess", "rhat", "steady", "named"),
    [
        (999.6, 1.003, True, "sample size is 999, and should be at least 1000"),
        (4000, 1.0102, True, "R-hat is 1.011, and should be at most 1.01"),
        (4000, 1.003, False, "95% interval could move by about 5.0%"),
    ],
)
def test_a_warning_names_only_the_criterion_that_failed(ess, rhat, steady, named):
    posterior = Posterior(None, None, ess, rhat, 0, False, False, 0.05, steady)
    (warning,) = Bsm()._warnings(posterior)
    assert named in warning
    assert sum(word in warning for word in ("sample size", "R-hat", "interval")) == 1


@pytest.mark.parametrize("year", [1997, 2008])
def test_a_window_that_cannot_be_met_is_a_warning(stock, year):
    fit = msykit.assess(stock.replace(mid=(0.02, 0.05), mid_year=year), "bsm")
    assert any(f"The mid depletion prior (0.02 to 0.05 in {year}" in text for text in fit.warnings)


def test_rescaling_the_index_alone_changes_only_q(stock, fits):
    fit = msykit.assess(
        stock.replace(index=dict(zip(stock.years, stock.indices[0].values * 1e3, strict=True))),
        "bsm",
    )
    assert fit.estimates["msy"] == pytest.approx(fits["bsm"].estimates["msy"], rel=1e-6)
    assert fit.draws["q_1"].values == pytest.approx(1e3 * fits["bsm"].draws["q_1"].values, rel=1e-6)


def test_a_curve_with_no_gradient_code_gives_the_same_posterior(stock):
    own, built_in = (
        msykit.assess(stock, "bsm", curve=curve) for curve in (WithoutSlope(), "schaefer")
    )
    assert own.status == "ok"
    assert own.estimates["msy"] == pytest.approx(built_in.estimates["msy"], rel=0.02)


def test_only_the_index_that_ends_latest_gets_the_tight_prior(stock):
    priors = msykit.assess(three_indices(stock), "bsm", budget=10).priors
    assert [priors[f"q:{name}"].log_sd for name in ("index", "b", "c")] == pytest.approx(
        [np.log(4) / 8, 2, 2]
    )


def test_an_index_is_joined_by_year_and_a_short_one_warns(stock):
    values = {1990: 9.0, 2000: 70.0, 2003: 0.0, 2005: 60.0, 2010: 50.0, 2025: 1.0}
    fit = msykit.assess(stock.replace(index=values, q_years=(2018, 2030)), "bsm")
    assert fit.data["index_observed"].dropna("year")["year"].values.tolist() == [2000, 2005, 2010]
    assert "only 3 years" in fit.warnings[0]
    for remark in ("zero in 2003", "outside the catch series", "rests on 2005-2010"):
        assert remark in " ".join(fit.notes)
    with pytest.raises(msykit.UnsuitableDataError, match="3 years"):
        msykit.assess(stock.replace(index={2000: 1, 2001: 2}), "bsm")


def test_effort_creep_is_taken_out(stock, fits):
    creeping = stock.indices[0].values / 0.98 ** np.arange(25)
    fit = msykit.assess(
        stock.replace(index=dict(zip(stock.years, creeping, strict=True)), effort_creep=2), "bsm"
    )
    assert fit.estimates["b_bmsy"] == pytest.approx(fits["bsm"].estimates["b_bmsy"], rel=1e-4)


def test_wide_priors_are_wider_and_keep_the_users_ranges(stock, fits):
    wide = msykit.assess(stock, "bsm", priors="bsm-wide", budget=10).priors
    for name in ("start", "k", "q:index"):
        assert wide[name].log_sd > 1.4 * fits["bsm"].priors[name].log_sd
    assert wide["end"] == fits["bsm"].priors["end"]


@pytest.mark.slow
@pytest.mark.parametrize("right_priors", [True, False])
def test_wide_priors_hold_the_truth(right_priors):
    stocks, truth = simulation.simulated(range(30_000, 30_480), right_priors)
    fits = fit_all(stocks, "bsm", priors="bsm-wide")
    for name in truth:
        least = 0.88
        if name == "b_bmsy" and not right_priors:
            # With no ranges, its coverage falls short, as the manual's validation shows.
            least = 0.82
        assert holds(fits, name, truth[name]).mean() >= least, name
