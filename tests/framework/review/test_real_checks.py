"""Checks on real stocks whose right answers are known from plain refits."""

import numpy as np
import pytest

import msykit
from msykit._review.checks import prior_checks
from tests.shared_data import needs_shared, stocks

pytestmark = needs_shared


def test_shifting_an_anchor_moves_the_priors_that_derive_from_it():
    table = msykit.diagnose(msykit.assess(stocks("amsy")["bli-5b67"], "amsy")).tables["sensitivity"]
    changes = table.query("prior == 'anchor' and quantity == 'b_bmsy'")["change"]
    assert changes.tolist() == pytest.approx([-0.20, 0.54], abs=0.05)


def test_noise_alone_is_not_flagged(monkeypatch):
    monkeypatch.setattr(prior_checks, "SHIFT", 1.001)
    checks = msykit.diagnose(msykit.assess(stocks("eu")["cod-2224"], "cmsy")).diagnostics
    verdicts = checks.query("check == 'prior_sensitivity'")["passed"]
    assert len(verdicts) == 30
    assert not verdicts.eq(False).any()


@pytest.mark.slow
def test_peels_go_without_the_users_final_range():
    checks = msykit.diagnose(msykit.assess(stocks("eu")["cod-kat"], "bsm", budget=300)).diagnostics
    row = checks.query("check == 'mohn_rho' and quantity == 'b_bmsy'").iloc[0]
    assert row["value"] == pytest.approx(-0.15, abs=0.1)
    assert "go without the user's end range" in row["detail"]


@pytest.mark.slow
def test_over_eight_seeds_limits_agree_or_the_fit_warns():
    fits = [msykit.assess(stocks("eu")["cod-kat"], "bsm", seed=seed) for seed in range(1, 9)]
    quiet = [fit for fit in fits if "did not converge" not in " ".join(fit.warnings)]
    for name in ("r", "k", "msy", "b_bmsy", "f_fmsy"):
        limits = np.array([fit.estimates[name] for fit in quiet]).reshape(-1, 3)
        assert len(quiet) < 2 or (limits.max(axis=0) / limits.min(axis=0)).max() <= 1.1, name
