"""Every term of every state-space model, against finite differences."""

import numpy as np
import pytest

import msykit
from msykit._fitting.method import build_method
from msykit._fitting.registry import get_registry
from msykit_plugins.shared.curves import Fox, PellaTomlinson, Schaefer
from msykit_plugins.shared.state_space.easing import Eased
from msykit_plugins.shared.state_space.model import Model
from msykit_plugins.shared.state_space.starts import spread_starts
from tests.framework.reading.test_meaning import read
from tests.plugins.test_bsm import WithoutSlope, three_indices

CASES = [
    *(("bsm", {"curve": x}) for x in (Schaefer(), Fox(), PellaTomlinson(shape=3), WithoutSlope())),
    ("bsm", {}),
    ("bsm", {"priors": ["bsm-wide"]}),
    ("cmsy-plus", {}),
    ("bsm-plus", {}),
    ("jabba", {"model_type": "fox", "sigma_proc": 0.1, "sigma_est": False, "add_catch_cv": False}),
    ("jabba", {"model_type": "pella", "plim": 0.4, "catch_error": "under", "proc_dev_all": False}),
    (
        "jabba",
        {"psi_dist": "beta", "psi_prior": (0.8, 0.1), "q1_prior": (1, 1), "q1_dist": "lnorm"},
    ),
    *(
        ("jabba", {"model_type": "pella_m", "plim": 0.3, "b_prior": (0.5, 0.2, 2015, kind)})
        for kind in ("bk", "bbmsy", "ffmsy")
    ),
]


@pytest.mark.parametrize(("name", "options"), CASES)
@pytest.mark.parametrize("data", ["one", "biomass", "three"])
def test_gradients_match_finite_differences(stock, name, options, data):
    """Each term is checked alone, so that a large one cannot hide an error in a small one."""
    if data == "biomass":
        values = stock.indices[0].values * 1e3
        stock = stock.replace(index=msykit.Index("b", values, years=stock.years, kind="biomass"))
    elif data == "three":
        stock = three_indices(stock)
        if name == "jabba":
            options = options | {"sets_q": (1, 2, 1), "sets_var": (1, 1, 2)}
    method = build_method(get_registry(()), name, **options)
    problem, rng = method.pose(stock, 1), np.random.default_rng(1)
    whole = method.estimator.model(problem, np.float64)
    # Scattered widely enough to enter every penalty, and the floor.
    points = spread_starts(whole, [problem.priors["start"]], 8, rng)
    points += rng.normal(0, 1, points.shape) * np.linspace(0.05, 1.5, 8)[:, None]
    steps = 1e-6 * np.eye(whole.layout.size)
    for term in whole.terms:
        model = Model(whole.layout, [term])
        for point, gradient in zip(points, model(points)[1], strict=True):
            numeric = (model(point + steps)[0] - model(point - steps)[0]) / 2e-6
            allowed = 1e-6 * np.abs(numeric).max() + 1e-4
            assert gradient == pytest.approx(numeric, rel=1e-4, abs=allowed), type(term).__name__


@pytest.mark.parametrize("name", ["bsm", "cmsy-plus", "jabba"])
def test_easing_the_bounds_is_only_a_change_of_variables(stock, name):
    """The eased density is the model's times the Jacobian, and has the matching gradient."""
    method = build_method(get_registry(()), name)
    problem, rng = method.pose(stock, 1), np.random.default_rng(1)
    model = method.estimator.model(problem, np.float64)
    eased, steps = Eased(model), 1e-6 * np.eye(model.layout.size)
    points = spread_starts(model, [problem.priors["start"]], 8, rng)
    # Half of the points lie about the ceiling, and half about the floor.
    levels = np.resize([-0.1, np.log(0.013)], (8, 1))
    points[:, model.layout.states] = rng.normal(levels, 0.15, (8, len(stock.years)))
    positions = eased.positions(points)
    assert eased.parameters(positions[None])[0] == pytest.approx(points)
    assert eased.gradient(positions) == pytest.approx(eased(positions)[1])
    for point, at, log_density, gradient in zip(points, positions, *eased(positions), strict=True):
        ahead, behind = eased.parameters(np.stack([at + steps, at - steps]))
        log_volume = np.linalg.slogdet((ahead - behind) / 2e-6)[1]
        assert log_density == pytest.approx(model(point[None])[0][0] + log_volume, abs=1e-4)
        numeric = (eased(at + steps)[0] - eased(at - steps)[0]) / 2e-6
        assert gradient == pytest.approx(numeric, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("count", [2, 20])
def test_the_starts_follow_the_indices_that_differ_most_in_any_order(stock, count):
    trends = np.linspace(-2, 2, count)[:, None] * np.linspace(0, 1, len(stock.years))
    indices = [msykit.Index(f"i{n}", np.exp(x), years=stock.years) for n, x in enumerate(trends)]
    method, histories = build_method(get_registry(()), "jabba"), []
    for order in (indices, indices[::-1]):
        problem = method.pose(stock.replace(index=order), 1)
        model = method.estimator.model(problem)
        starts = spread_starts(model, [problem.priors["start"]], 8, np.random.default_rng(1))
        histories.append(starts[:, model.layout.states])
    changes = histories[0][:, -1] - histories[0][:, 0]
    assert (changes.min(), changes.max()) == pytest.approx((-2, 2), abs=0.01)
    assert histories[0] == pytest.approx(histories[1])


def test_the_order_of_two_opposed_indices_does_not_choose_the_answer():
    """Each index has a mode of its own, with B/Bmsy near 0.43 or near 1.61."""
    stocks = (read("index-order/catch.csv", index=f"index-order/{x}.csv") for x in ("ab", "ba"))
    one, other = (msykit.assess(stock["catch"], "jabba") for stock in stocks)
    assert one.converged
    assert other.converged
    assert one.estimates["b_bmsy"] == pytest.approx(other.estimates["b_bmsy"], rel=0.05)
