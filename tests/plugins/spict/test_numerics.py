"""The band algebra against dense algebra, and the exact gradient against differences."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msykit_plugins.spict.band import Cholesky
from msykit_plugins.spict.parameters import Theta, parameters_for
from msykit_plugins.spict.penalties import Penalty
from msykit_plugins.spict.search import direct_route
from msykit_plugins.spict.series import Grid, Series
from msykit_plugins.spict.terms import Curvature
from tests.plugins.spict.conftest import YEARS, history
from tests.spict_cases import gaussian_of


def band_and_matrix(size, width, seed):
    rng, matrix = np.random.default_rng(seed), np.zeros((size, size))
    band = rng.uniform(-1, 1, (size, width))
    band[:, 0] = width * rng.uniform(2, 3, size)
    for offset in range(width):
        band[max(size - offset, 0) :, offset] = 0
        for column in range(size - offset):
            matrix[column + offset, column] = matrix[column, column + offset] = band[column, offset]
    return band, matrix


@given(st.integers(4, 90), st.integers(2, 40), st.integers(0, 99))
def test_the_band_of_the_inverse_is_that_of_the_dense_inverse(size, width, seed):
    band, matrix = band_and_matrix(size, width, seed)
    factor, inverse = Cholesky.of(band), np.linalg.inv(matrix)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])
    for offset in range(min(width, size)):
        expected = inverse.diagonal(-offset)
        assert factor.inverse[: size - offset, offset] == pytest.approx(expected, abs=1e-12)


def test_draws_of_states_have_the_inverse_as_their_covariance():
    walk = np.tile([2.01, -1.0], (70, 1))
    walk[-1, 1] = 0
    matrix = 2.01 * np.eye(70) - np.eye(70, k=1) - np.eye(70, k=-1)
    wanted = np.array([3, 30, 33, 40, 66])
    draws = Cholesky.of(walk).draws(wanted, 40_000, np.random.default_rng(1))
    assert np.cov(draws) == pytest.approx(np.linalg.inv(matrix)[np.ix_(wanted, wanted)], abs=0.12)


@pytest.mark.parametrize("curvature", [Curvature.EXACT, Curvature.SMOOTH])
def test_the_gradient_is_the_objectives_slope_with_every_kind_of_term(fit, curvature):
    model = gaussian_of(fit).mode.model
    catch, index = model.data
    effort = Series("effort", "effort", "e", YEARS + 0.0, np.ones(30), history()["f"], np.ones(30))
    # The last catch is for half a year.
    catch = replace(catch, length=np.r_[np.ones(29), 0.5], is_robust=True)
    data = [catch, replace(index, weight=0.7, is_robust=True), effort]
    penalties = [
        *model.penalties,
        *(Penalty(name, 0.1, 0.5, 40) for name in ("logBBmsy", "logFFmsy")),
        *(Penalty("logngamma", 3.5, 6.4), Penalty("BmsyB0", 0.4, 0.1), Penalty("logr", -1, 0.3)),
    ]
    model = replace(
        model, data=data, penalties=penalties, parameters=parameters_for(data, {}, (), True)
    )
    mode = model.solve(model.parameters.start)
    slopes = []
    for step in 1e-4 * np.eye(len(mode.values)):
        above, below = (model.solve(mode.values + sign * step, mode.states) for sign in (1, -1))
        slopes.append((above.objective(curvature) - below.objective(curvature)) / 2e-4)
    assert mode.gradient(curvature) == pytest.approx(slopes, rel=1e-4, abs=1e-4)


def test_the_curve_becomes_foxs_at_a_shape_of_one():
    theta = Theta({"logn": 0.0, "logK": np.log(1000), "logm": np.log(100), "logsdb": -30}, True)
    assert np.exp([theta.log_bmsy, theta.log_fmsy]) == pytest.approx([1000 / np.e, np.e / 10], 1e-4)
    assert theta.growth(np.log(200)) == pytest.approx(np.e / 10 * np.log(5), 1e-4)


def test_an_objective_that_falls_without_end_is_no_optimum(fit):
    """With exact data and no prior to stop them, the SDs go to zero, and L to minus infinity."""
    model = gaussian_of(fit).mode.model
    catch, index = (replace(one, value=np.full(30, 100.0)) for one in model.data)
    model = replace(model, data=[catch, index], penalties=[Penalty("logF", -1, 1, 0)])
    assert direct_route(model.solve(model.parameters.start)) is None


def test_a_grid_takes_the_nearest_point_and_the_earlier_on_a_tie():
    grid = Grid(2000, 0.25)
    assert grid.nearest([2000.1, 2000.125, 2000.13, 2001]).tolist() == [0, 0, 1, 4]
