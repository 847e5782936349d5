import arviz_stats
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, special, stats

import msykit
from msykit._core.outputs.fit import median_and_limits
from msykit._engines.mixing import effective_sizes
from msykit.plugin import Filter, MonteCarloFilter, Noise, Problem, sample_posterior


def spread(dimensions, rng):
    return 2 * rng.standard_normal((8, dimensions))


def test_sampler_recovers_a_correlated_normal():
    rng, scales = np.random.default_rng(1), np.geomspace(0.1, 5, 6)
    covariance = np.outer(scales, scales) * 0.95 ** np.abs(np.subtract.outer(range(6), range(6)))
    precision = np.linalg.inv(covariance)

    def density(x):
        return -0.5 * np.einsum("ci,ij,cj->c", x - 1, precision, x - 1), -(x - 1) @ precision

    posterior = sample_posterior(density, spread(6, rng), rng, ess=4000)
    draws = posterior.draws.reshape(-1, 6)
    assert posterior.converged
    assert (draws.mean(axis=0) - 1) / scales == pytest.approx(0, abs=4 / np.sqrt(4000))
    assert np.cov(draws.T) == pytest.approx(covariance, rel=0.1)


def test_sampler_recovers_a_banana():
    def density(position):
        x, y = position.T
        bend = (y - x**2 / 2) / 0.25
        return -(x**2) / 2 - 0.125 * bend**2, np.stack([-x + bend * x, -bend], axis=1)

    rng = np.random.default_rng(1)
    posterior = sample_posterior(density, spread(2, rng), rng, ess=4000)
    x, y = posterior.draws.reshape(-1, 2).T
    levels = [0.025, 0.25, 0.5, 0.75, 0.975]
    assert posterior.converged
    assert np.quantile(x, levels) == pytest.approx(stats.norm.ppf(levels), abs=0.15)
    assert (y.mean(), y.var(), (y - x**2 / 2).std()) == pytest.approx((0.5, 0.75, 0.5), rel=0.12)


def test_sampler_recovers_a_funnel_with_two_scales():
    """Hidden values of one SD are seen with errors of another. They integrate out exactly."""
    rng, prior_sd = np.random.default_rng(1), 0.6
    seen = rng.normal(0, 1.5, 20)

    def density(position):
        logs, hidden = position[:, :2], position[:, 2:]
        errors, precision = np.stack([hidden, hidden - seen], axis=1), np.exp(-2 * logs)
        misfit = (errors**2).sum(axis=2) * precision
        log_density = -misfit / 2 - len(seen) * logs - (logs / prior_sd) ** 2 / 2
        by_logs = misfit - len(seen) - logs / prior_sd**2
        return log_density.sum(axis=1), np.c_[by_logs, -(errors * precision[..., None]).sum(axis=1)]

    posterior = sample_posterior(density, spread(22, rng) / 4, rng, ess=4000, log_scale=(0, 1))
    grid = np.linspace(-4, 3, 701)
    first, second = np.meshgrid(grid, grid, indexing="ij")
    variance = np.exp(2 * first) + np.exp(2 * second)
    mass = np.exp(-(seen @ seen / variance + (first**2 + second**2) / prior_sd**2) / 2)
    mass *= variance ** (-len(seen) / 2)
    mass /= mass.sum()
    levels, draws = [0.025, 0.25, 0.5, 0.75, 0.975], posterior.draws.reshape(-1, 22)
    exact = np.interp(levels, np.cumsum(mass.sum(axis=1)), grid + 0.005)
    assert posterior.converged
    assert (
        pytest.approx(np.stack([exact] * 2), abs=0.1) == np.quantile(draws[:, :2], levels, axis=0).T
    )
    shrinkage = (mass * np.exp(2 * first) / variance).sum()
    assert draws[:, 2:].mean(axis=0) == pytest.approx(shrinkage * seen, abs=0.07)


@given(st.integers(10, 120), st.floats(-0.5, 0.99))
def test_effective_sizes_are_arvizs(length, correlation):
    chains = signal.lfilter(
        [1], [1, -correlation], np.random.default_rng(length).normal(size=(32, length))
    )
    assert effective_sizes(chains[None])[0] == pytest.approx(
        arviz_stats.ess(chains, method="mean"), rel=0.01
    )


def test_a_second_mode_shows_in_rhat():
    def density(x):
        offset = x - 30 * np.sign(x)
        return -0.5 * offset[:, 0] ** 2, -offset

    starts = np.linspace(-35, 35, 8)[:, None]
    posterior = sample_posterior(density, starts, np.random.default_rng(1), budget=300)
    assert not posterior.converged
    assert posterior.rhat > 1.1


def two_normals(share, distance, wide_sd, dimensions):
    """A unit normal at 0, and a wider one that holds a share of the mass, some way off."""
    centres, sds = np.zeros((2, 1, dimensions)), np.array([1.0, wide_sd])[:, None]
    centres[1, 0, 0] = distance
    levels = np.log([[1 - share], [share]]) - dimensions * np.log(sds)

    def density(x):
        scores = (x - centres) / sds[..., None]
        logs = levels - (scores**2).sum(axis=2) / 2
        pulls = special.softmax(logs, axis=0)[..., None] * scores / sds[..., None]
        return special.logsumexp(logs, axis=0), -pulls.sum(axis=0)

    return density


@pytest.mark.parametrize(("share", "wide_sd", "dimensions"), [(0.9, 8, 30), (0.2, 2, 10)])
def test_each_mode_gets_its_share_of_the_draws_however_few_start_in_it(share, wide_sd, dimensions):
    """In the first case, the wide mode's log density lies 60 below that of the narrow one."""
    rng, distance = np.random.default_rng(1), 10 * (1 + wide_sd)
    starts = rng.standard_normal((8, dimensions))
    starts[:3] = wide_sd * starts[:3] + distance * np.eye(dimensions)[0]
    posterior = sample_posterior(two_normals(share, distance, wide_sd, dimensions), starts, rng)
    draws = posterior.draws.reshape(-1, dimensions)
    in_wide = draws[:, 0] > 10
    assert posterior.converged
    assert in_wide.mean() == pytest.approx(share, abs=0.04)
    assert draws[in_wide, 1:].std() == pytest.approx(wide_sd, rel=0.05)
    assert draws[~in_wide, 1:].std() == pytest.approx(1, rel=0.05)


def test_warm_up_rescues_chains_from_a_mode_that_has_no_mass():
    rng = np.random.default_rng(1)
    starts = rng.standard_normal((8, 5))
    starts[0, 0] += 30
    # On this budget there is no time to jump, so only the rescue can empty the mode.
    posterior = sample_posterior(two_normals(1e-30, 30, 1, 5), starts, rng, budget=150)
    assert posterior.draws[..., 0].max() < 10


def test_forked_chains_give_limits_as_steady_as_was_asked():
    def density(x):
        return -0.5 * (x**2).sum(axis=1), -x

    errors, allowed = [], 0.024
    for seed in range(12):
        rng = np.random.default_rng(seed)
        posterior = sample_posterior(density, spread(2, rng), rng, limit_error=lambda _: allowed)
        chains, count, _ = posterior.draws.shape
        assert posterior.converged
        assert chains == len(posterior.superchain) == 128
        assert len(np.unique(posterior.draws[0, :, 0])) > 0.7 * count
        limits = np.quantile(posterior.draws.reshape(-1, 2), [0.025, 0.975], axis=0)
        errors += [np.abs(limits) - stats.norm.ppf(0.975)]
    assert np.sqrt(np.mean(np.square(errors))) < 1.25 * allowed


def test_divergences_are_counted():
    def density(x):
        return np.where(x[:, 0] > 0, -0.5 * x[:, 0] ** 2, -np.inf), -x

    posterior = sample_posterior(density, np.ones((8, 1)), np.random.default_rng(1), budget=400)
    assert posterior.too_divergent
    assert posterior.draws.min() > 0


class Above(Filter):
    name = "above"

    def keep(self, state):
        return state.depletion > 0.3


@given(st.integers(1, 300), st.integers(2, 25))
def test_the_filter_engine_matches_a_plain_loop(count, years):
    r = np.random.default_rng(count).uniform(0.8, 1.05, count)
    problem = Problem(msykit.simulate().stock, {}, (Above(),), np.random.default_rng(0), None, None)
    engine = MonteCarloFilter(problem, range(years))

    def advance(step, rows):
        rows["depletion"] = rows["r"] ** step

    survivors = engine.run({"r": r, "k": r}, advance)
    paths = r[:, None] ** np.arange(years)
    viable = (paths > 0.3).all(axis=1)
    assert survivors.rows.tolist() == np.flatnonzero(viable).tolist()
    assert survivors.history["depletion"] == pytest.approx(paths[viable], rel=1e-6)
    assert engine.rejections == {"rejected by above": (~viable).sum()}


def test_pooled_noise_is_lognormal_and_independent_between_years():
    noise = Noise(np.random.default_rng(1))
    logs = np.log([noise.lognormal(0.2, 30_000) for _ in range(10)])
    assert stats.kstest(logs[0] / 0.2, "norm").pvalue > 0.001
    assert np.corrcoef(logs) == pytest.approx(np.eye(10), abs=0.03)


@given(st.integers(1, 60), st.integers(1, 5))
def test_limits_are_numpys_quantiles(count, years):
    draws = np.random.default_rng(count).normal(size=(count, years))
    assert median_and_limits(draws) == pytest.approx(
        np.quantile(draws, [0.5, 0.025, 0.975], axis=0).T
    )


def test_the_simulator_follows_its_own_truth():
    made = msykit.simulate(r=0.4, history="high-low-high", process_sd=0, index_sd=0)
    p, catch = made.depletion, made.stock.catch
    following = p + 0.4 * p * (1 - p) * np.minimum(1, 4 * p) - catch / made.k
    assert following[:-1] == pytest.approx(p[1:])
    assert made.stock.indices[0].values == pytest.approx(made.q * made.k * p)
    assert made.stock.info.end[0] < p[-1] < made.stock.info.end[1]
    assert p[20] < min(p[0], p[-1]) / 1.3
