"""JABBA and CMSY++."""

import numpy as np
import pytest
from scipy import stats

import msykit
from msykit import plots
from msykit.plugin import Prior
from tests import jags
from tests.helpers import write_study
from tests.plugins.test_bsm import three_indices
from tests.shared_data import needs_shared
from tests.validation import successors


@needs_shared
@pytest.mark.parametrize("method", successors.TOLERANCES)
def test_the_reference_is_matched(method):
    sizes, ours = successors.compare(method)
    assert (ours["status"] != "failed").all()
    for name, allowed in successors.TOLERANCES[method].items():
        assert np.all(np.array(sizes[name]) <= allowed), name


@needs_shared
@pytest.mark.parametrize("config", successors.CONFIGS)
def test_priors_are_read_as_jabba_reads_them(config):
    stock, settings, derived = successors.jabba_case(config)
    priors = msykit.assess(stock, "jabba", budget=10, **settings).priors
    median, log_sd = derived["K_median_logsd"]
    assert priors["k"].log_moments == pytest.approx((np.log(median), log_sd), rel=1e-3)
    # Our r is 2·Fmsy, which is JABBA's r times 2/m.
    median, log_sd = derived["r_median_logsd"]
    expected = (np.log(2 * median / derived["m"]), log_sd)
    assert priors["r"].log_moments == pytest.approx(expected, rel=1e-3)
    start = priors["start"]
    found = start.shapes or (np.exp(start.log_moments[0]), start.log_moments[1])
    assert found == pytest.approx(derived["psi_parameters"], rel=1e-3)


@needs_shared
@pytest.mark.slow
@pytest.mark.skipif(not jags.installed(), reason="JAGS is not installed")
def test_jabba_matches_its_model_in_jags():
    stock, settings, _ = successors.jabba_case("bet_schaefer")
    ours = msykit.assess(stock, "jabba", **settings).draws
    for name, draws in jags.sample_jabba(stock, settings, kept=100_000)[0].items():
        error = 4 * np.log(draws).std() * np.sqrt(1 / jags.ess(draws) + 1 / 1000)
        assert np.log(ours[name]).mean() == pytest.approx(np.log(draws).mean(), abs=error), name


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"sets_q": [1, 2]}, "sets_q"),
        ({"catch_cv": [0.1, 0.2]}, "catch_cv"),
        ({"psi_dist": "beta", "psi_prior": [0.9, 0.5]}, "psi_prior"),
        ({"model_type": "ricker"}, "model_type"),
        ({"r_dist": "range", "r_prior": [0.8, 0.2]}, "r_prior"),
    ],
)
def test_a_bad_setting_is_refused_by_name(stock, settings, named):
    with pytest.raises(msykit.InputError, match=named):
        msykit.assess(stock, "jabba", **settings)


def test_a_setting_left_out_comes_from_the_stock_and_else_from_jabba(stock):
    priors = msykit.assess(stock, "jabba", budget=10).priors
    assert (priors["r"].source, priors["k"].source) == ("resilience", "jabba")
    assert np.exp(priors["k"].log_moments[0]) == pytest.approx(8 * stock.catch.max())


def test_a_beta_prior_has_the_betas_limits_and_is_saved(stock, tmp_path):
    prior = Prior.beta(8, 2)
    assert (prior.low, prior.high) == pytest.approx(stats.beta(8, 2).interval(0.95), rel=1e-2)
    fit = msykit.assess(stock, "jabba", psi_dist="beta", psi_prior=(0.8, 0.1), budget=50)
    assert fit.priors["start"].shapes == pytest.approx((19.2, 4.8))
    fit.save(tmp_path / "fit.nc")
    assert msykit.load(tmp_path / "fit.nc").priors == fit.priors


@pytest.mark.parametrize("method", ["cmsy-plus", "bsm-plus", "jabba"])
def test_the_unit_of_catch_changes_nothing(stock, method):
    one, other = (
        msykit.assess(
            stock.replace(catch=stock.catch * unit, years=stock.years), method, budget=100
        ).estimates
        for unit in (1, 1000)
    )
    assert other["b_bmsy"] == pytest.approx(one["b_bmsy"], rel=1e-5)
    assert other["msy"] == pytest.approx(1000 * np.array(one["msy"]), rel=1e-5)


def test_a_wide_range_of_r_leaves_the_prior_valid(stock):
    fit = msykit.assess(stock.replace(r=(0.015, 1.5)), "cmsy-plus", budget=300)
    assert np.isfinite(fit.draws["k"]).all()
    assert 0.015 < fit.estimates["r"][0] < 1.5


def test_each_index_is_left_out_in_turn(stock):
    fit = msykit.assess(three_indices(stock), "jabba", sets_q=(1, 2, 3), budget=60)
    checks = msykit.diagnose(fit).diagnostics
    assert set(checks.query("check == 'leave_one_out'")["index"]) == {"index", "b", "c"}
    assert "joint" in set(checks.query("check == 'mase'")["index"])
    assert plots.residuals(fit).axes


@pytest.mark.parametrize(
    ("methods", "leader"),
    [
        (["bsm", "bsm-plus", "jabba"], "jabba"),
        (["bsm", "bsm-plus"], "bsm-plus"),
        (["cmsy", "cmsy-plus"], "cmsy-plus"),
    ],
)
def test_the_headline(stock, tmp_path, methods, leader):
    # Unconverged fits keep their order among themselves, but would give way to cmsy.
    brief = {}
    if "cmsy" not in methods:
        brief = {name: {"budget": 20} for name in methods}
    pipeline = msykit.Pipeline(
        data=write_study(tmp_path, [stock]), methods=methods, settings={"method": brief}
    )
    summary = msykit.run(pipeline, out=tmp_path / "out", jobs=1, report=False).summary
    assert summary.loc[summary["headline"], "method"].tolist() == [leader]


def test_an_index_in_large_units_is_harmless_unless_q_is_bounded(stock):
    large = stock.replace(index=dict(zip(stock.years, 1e4 * stock.indices[0].values, strict=True)))
    plain, scaled = (msykit.assess(one, "jabba", budget=60) for one in (stock, large))
    assert scaled.estimates["b_bmsy"] == pytest.approx(plain.estimates["b_bmsy"], rel=0.05)
    bounded = msykit.assess(large, "jabba", q_bounds=(1e-30, 1000), budget=60)
    assert "near the upper end of q_bounds" in " ".join(bounded.warnings)
