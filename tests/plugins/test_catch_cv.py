"""A yearly CV of the catch, in the methods that have an error on it."""

import math

import numpy as np
import pytest

import msykit
from msykit._fitting.method import build_method
from msykit._fitting.registry import get_registry
from msykit.plugin import CatchDynamics, Noise
from msykit_plugins.shared.curves import Schaefer


def log_errors(stock, name, **settings):
    """ln of true over reported catch in each year, when every standard normal error is 1."""
    method = build_method(get_registry(()), name, **settings)
    model = method.estimator.model(method.pose(stock, 1), np.float64)
    return model.terms[0].catch.log_error(np.ones(len(stock.years)), slice(None))


@pytest.mark.parametrize(
    ("name", "usual"), [("jabba", 0.1), ("cmsy-plus", 0.15), ("bsm-plus", 0.15)]
)
def test_each_year_has_its_own_error_and_a_gap_has_the_usual_one(stock, name, usual):
    first = stock.years[0]
    given = stock.replace(catch_cv={first: 0.5, first + 2: 0})
    assert log_errors(given, name) == pytest.approx([0.5, usual, 0, *[usual] * 22])


def test_jabbas_own_setting_comes_first_even_at_its_usual_value(stock):
    given = stock.replace(catch_cv=dict.fromkeys(stock.years, 0.5))
    assert log_errors(given, "jabba", catch_cv=0.2) == pytest.approx([0.2] * 25)
    for settings in ({"catch_cv": 0.2}, {"add_catch_cv": False}):
        seen = build_method(get_registry(()), "jabba", **settings).suited(given)
        assert "was not used, because you set" in seen.notes[-1]


def test_cmsy_takes_a_level_cv_as_it_takes_its_setting(stock, tmp_path):
    def cmsy(stock, **settings):
        return msykit.assess(stock, "cmsy", pairs=1000, **settings)

    given = stock.replace(catch_cv=dict.fromkeys(stock.years, 0.4))
    fit, plain = cmsy(given), cmsy(stock)
    assert fit.estimates == cmsy(stock, catch_cv=0.4).estimates != plain.estimates
    assert cmsy(given, catch_cv=0.2).estimates == cmsy(stock, catch_cv=0.2).estimates
    assert plain.settings["catch_cv"] == 0.1
    # A saved fit must not take the usual CV for one that the user set.
    fit.save(tmp_path / "fit.nc")
    loaded = msykit.load(tmp_path / "fit.nc")
    assert msykit.assess(loaded.stock, "cmsy", **loaded.settings).estimates == fit.estimates


def test_the_filter_blurs_each_catch_by_its_own_years_error():
    sds = np.linspace(0.6, 0.02, 30)
    dynamics = CatchDynamics(Schaefer(), np.ones(30), Noise(np.random.default_rng(1)), catch_sd=sds)
    rows = dynamics.start(np.zeros(1), np.full(1, 100.0), np.ones((1, 50_000)))
    dynamics.advance(0, rows)
    for step, sd in enumerate(sds, 1):
        rows["depletion"][:] = 1
        dynamics.advance(step, rows)
        removed = 100 * (1 - rows["depletion"].astype(float))
        assert removed.std() / removed.mean() == pytest.approx(math.expm1(sd**2) ** 0.5, rel=0.025)


@pytest.mark.parametrize("name", ["calibrated", "catch-msy", "amsy"])
def test_other_methods_say_that_they_do_not_use_it(stock, name):
    fit = msykit.assess(stock.replace(catch_cv=dict.fromkeys(stock.years, 0.4)), name)
    assert f"{name} does not use the yearly CV of the catch." in fit.notes
