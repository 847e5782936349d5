"""The years of LBB that are sampled, against closed forms and against JAGS."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import msykit
from msykit_plugins.lbb import estimator, importance, modes
from msykit_plugins.lbb.model import Parameters, Posterior
from msykit_plugins.lbb.per_recruit import relative_biomass
from tests import jags
from tests.lengths import REAL, by_year, classes, fish, stock_of
from tests.shared_data import needs_shared
from tests.validation import lengths as validation

needs_jags = pytest.mark.skipif(not jags.installed(), reason="JAGS is not installed")

_MODEL = """
model {
  linf ~ dnorm(mu[1], precision[1]) T(L[n],)
  mk ~ dnorm(mu[2], precision[2])
  middle ~ dnorm(mu[4], precision[4])
  spread ~ dnorm(mu[5], precision[5])
  GEAR
  X[1] <- 1
  for (j in 2:n) {
    Z[j] <- mk + fk * S[j]
    X[j] <- X[j-1] * pow((linf - L[j]) / (linf - L[j-1]), Z[j])
    q[j-1] <- S[j] * ((1 - pile) * X[j] + pile * (X[j-1] - X[j]) / Z[j])
  }
  y ~ ddirch(10000 * q / sum(q))
}
"""
_GILL_NET = """
  fk ~ dunif(0, mu[3])
  pile <- 1
  for (j in 2:n) { S[j] <- exp(-pow((L[j] - middle) / spread, 2) / 2) }
"""
_TRAWL = """
  fk ~ dlnorm(mu[3], precision[3])
  pile ~ dunif(0, 0.01)
  for (j in 2:n) { S[j] <- ilogit(spread * ((L[j] + L[j-1]) / 2 - middle) / linf) }
"""
# Leaves only the posterior's own width in the intervals.
_KNOWN_TRAITS = {"linf_sd": 0.001, "mk_sd": 0.001}


def _with_jags(monkeypatch, stock, year, kept=5000, **settings):
    """Our fit, and for one year JAGS's draws and the B/B0 of their medians.

    JAGS starts at the priors' means. It is given our priors, which test_lbb.py checks.
    """
    made, fits_class = [], estimator.Fits
    with monkeypatch.context() as patch:
        patch.setattr(
            estimator, "Fits", lambda *x, **y: made.append(fits_class(*x, **y)) or made[-1]
        )
        fit = msykit.assess(stock, "lbb", **_KNOWN_TRAITS, **settings)
    place, gill_net = list(made[0].table.years).index(year), settings.get("gill_net", False)
    own = made[0].data[place]
    data = {"n": len(own.lengths), "L": own.lengths, "y": own.shares[1:] / own.shares[1:].sum()}
    data |= {"mu": own.mean, "precision": own.sd**-2.0}
    start = {"linf": max(own.mean[0], own.lengths[-1] + own.sd[0] / 10)}
    model = _MODEL.replace("GEAR", _GILL_NET if gill_net else _TRAWL)
    nodes = {name: name for name in Parameters._fields[:5]}
    draws, _ = jags._run(model, data, start, nodes, dropped=2000, kept=kept, thin=1)
    medians = Parameters(*map(np.median, draws.values()), 0)
    return fit, draws, relative_biomass(made[0].listed(place), medians, gill_net).item()


def _assert_agrees(fit, year, draws, b_b0, f_m=None):
    """Within the tolerances that hold against the script. `f_m` stands in for the fit's own."""
    found, zk = by_year(fit).loc[year], draws["mk"] + draws["fk"]
    assert found["b_b0"] == pytest.approx(b_b0, rel=0.15)
    assert (f_m or found["f_m"]) == pytest.approx(np.median(draws["fk"] / draws["mk"]), rel=0.15)
    assert found["z_k"] == pytest.approx(np.median(zk), rel=0.04)
    assert found["lc"] == pytest.approx(np.median(draws["middle"]), rel=0.02)
    limits = [by_year(fit, bound).loc[year, "z_k"] for bound in ("low", "high")]
    # The intervals take M/K as known here, and Z/K cannot be under it.
    expected = np.maximum(np.quantile(zk, [0.025, 0.975]), np.median(draws["mk"]))
    assert limits == pytest.approx(expected, rel=0.15)
    assert not any("did not mix" in text for text in fit.warnings)


def _sampling_notes(fit):
    return [text for text in fit.notes if "was sampled" in text]


def _netted():
    """A gill net's catch. In 2019 more fish outlive the net than would with no fishing."""
    lengths = np.arange(20.0, 72, 2)
    selection = np.exp(-(((lengths - 45) / 11) ** 2) / 2)
    zk = 1.5 + np.outer([4, -1.2], selection)
    dying = 1 - ((80 - lengths) / (82 - lengths)) ** zk
    numbers = 1e6 * selection * np.cumprod(1 - dying, axis=1) / (1 - dying) * dying / zk
    years = np.repeat([2018, 2019], len(lengths))
    table = {"year": years, "length": np.tile(lengths, 2), "numbers": numbers.ravel()}
    return stock_of(pd.DataFrame(table))


def _example(name):
    files = {"lengths": REAL / "lbb/Example_Dat.csv", "stocks": REAL / "lbb/Example_ID.csv"}
    return msykit.read_stocks(**files)[name]


def _draws(misfit, centres):
    """Twenty runs together, so that a bias shows above the noise."""
    count, size = np.shape(centres)
    factors = np.tile(np.eye(size), (count, 1, 1))
    mixture = importance.Mixture(np.full(count, 1 / count), np.array(centres, float), factors)
    rng = np.random.default_rng(1)
    runs = [importance.sample(misfit, mixture, rng) for _ in range(20)]
    return np.vstack([run.resampled(1000, 0, rng) for run in runs])


def test_the_sampler_finds_the_quantiles_of_a_density_that_peaks_on_its_bound():
    def misfit(points):
        log_x, y = points.T
        return np.exp(log_x) - log_x + (y - np.exp(log_x)) ** 2 / 2

    shares = [0.25, 0.5, 0.975]
    found = np.quantile(np.exp(_draws(misfit, [[0, 1]])[:, 0]), shares)
    assert found == pytest.approx(stats.expon.ppf(shares), rel=0.04)


def test_the_sampler_gives_distant_modes_their_shares_of_the_mass():
    narrow, wide = (stats.multivariate_normal([x, x], sd**2) for x, sd in ((0, 0.2), (30, 2)))

    def misfit(points):
        return -np.logaddexp(np.log(0.2) + narrow.logpdf(points), np.log(0.8) + wide.logpdf(points))

    draws = _draws(misfit, [[0, 0], [30, 30]])[:, 0]
    assert np.mean(draws < 15) == pytest.approx(0.2, abs=0.01)
    assert draws[draws > 15].std() == pytest.approx(2, rel=0.04)


@needs_jags
@pytest.mark.slow
def test_a_gill_net_on_the_bound_of_no_fishing_agrees_with_jags(monkeypatch):
    # JAGS moves slowly along this bound.
    fit, draws, b_b0 = _with_jags(monkeypatch, _netted(), 2019, kept=20_000, gill_net=True)
    assert np.quantile(draws["fk"], 0.025) < 0.01
    _assert_agrees(fit, 2019, draws, b_b0)


@needs_jags
@needs_shared
def test_a_gill_net_pressed_hard_against_no_fishing_has_jags_lower_median(monkeypatch):
    fit, draws, b_b0 = _with_jags(monkeypatch, _example("DPS_GSA22"), 1996, gill_net=True)
    _assert_agrees(fit, 1996, draws, b_b0)


@needs_jags
@needs_shared
def test_a_false_mode_near_no_fishing_gives_way_to_jags_answer(monkeypatch):
    fit, draws, b_b0 = _with_jags(monkeypatch, _example("BOC_GSA22"), 2004)
    _assert_agrees(fit, 2004, draws, b_b0)


@needs_jags
@needs_shared
def test_a_false_mode_outside_the_scripts_limits_does_not_cost_the_year(monkeypatch):
    name = "greenspotted_n"
    traits = next(validation._sets_of_traits(name, validation.OWN, np.random.default_rng(1)))
    stock = validation.stocks("lbb")[name].replace(traits=traits)
    ours, sample = [], estimator.sample_where_needed

    def kept(posterior, mode, rng):
        sampled = sample(posterior, mode, rng)
        ours.append(posterior.parameters(sampled.points, sampled.rows))
        return sampled

    monkeypatch.setattr(estimator, "sample_where_needed", kept)
    fit, draws, b_b0 = _with_jags(monkeypatch, stock, 1984)
    # The false mode has a fifth of the mass, at a much lower Lc. JAGS never reaches it, so its F/M
    # is that of the main mode alone. Our median, of both, is about 14% higher.
    is_in_main_mode = ours[0].middle > draws["middle"].min() - 5
    ratios, of_jags = ours[0].fk / ours[0].mk, draws["fk"] / draws["mk"]
    assert np.median(ratios[is_in_main_mode]) == pytest.approx(np.median(of_jags), rel=0.08)
    _assert_agrees(fit, 1984, draws, b_b0, f_m=np.median(ratios[is_in_main_mode]))
    assert np.median(of_jags) < by_year(fit).loc[1984, "f_m"] < np.quantile(of_jags, 0.75)


@needs_jags
@pytest.mark.parametrize("stopped_at", [0.0, np.nan], ids=["unconverged", "not found"])
def test_a_year_whose_search_fails_agrees_with_jags(monkeypatch, stopped_at):
    monkeypatch.setattr(Posterior, "mode", lambda x: np.full((len(x.problems), 6), stopped_at))
    fit, draws, b_b0 = _with_jags(monkeypatch, stock_of(classes(fish([2], count=20_000))), 2018)
    _assert_agrees(fit, 2018, draws, b_b0)


def test_a_year_with_a_clear_mode_is_not_sampled():
    assert not _sampling_notes(msykit.assess(stock_of(classes(fish([2, 3], count=5000))), "lbb"))


@needs_shared
def test_sampling_some_years_leaves_the_others_as_they_are(monkeypatch):
    stock = _example("BOC_GSA22")
    fit = msykit.assess(stock, "lbb")
    assert "2004" in _sampling_notes(fit)[0]
    monkeypatch.setattr(modes, "need_sampling", lambda *_: np.array([], int))
    unsampled = msykit.assess(stock, "lbb")
    for bound in ("estimate", "low", "high"):
        ours, plain = (by_year(x, bound).loc[2005:] for x in (fit, unsampled))
        pd.testing.assert_frame_equal(ours, plain, check_exact=True)


def test_the_seed_decides_the_draws():
    first, again, other = (
        msykit.assess(_netted(), "lbb", gill_net=True, seed=x).estimates["z_k"].value
        for x in (1, 1, 2)
    )
    assert first == again != other


def test_a_year_that_does_not_mix_is_warned_of(monkeypatch):
    monkeypatch.setattr(importance, "_ROUND", 250)
    monkeypatch.setattr(importance, "_MOST_ROUNDS", 1)
    fit = msykit.assess(_netted(), "lbb", gill_net=True)
    assert fit.status == "warning"
    assert any("2019. The sampling of its posterior did not mix" in x for x in fit.warnings)
