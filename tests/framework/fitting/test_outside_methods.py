"""An outside method gets all that a built-in has, from its own descriptions."""

import numpy as np
import pytest

import msykit
from msykit import plots
from msykit.plugin import Draws, Estimate, Estimator, Fit, IndexFit, Prior, PriorSource, Quantity
from msykit.testing import check_estimator
from tests.helpers import quick_run, some_stocks, write_study


class Scale(PriorSource):
    name = "scale"
    provides = ("ceiling",)

    def prior(self, quantity, stock, settled):
        return Prior.lognormal(stock.indices[0].values.max(), 0.3)


class Relative(Estimator):
    """Its prior, on the scale of the index."""

    name = "relative"
    quantities = ("ceiling",)
    default_curve = "schaefer"

    def describe(self, stock):
        return {
            "ceiling": Quantity("Top of the index", "index", draws="k", stands_for="k"),
            "best": Quantity("Best yield", "index", stands_for="msy"),
        }

    def fit(self, problem):
        index = problem.stock.indices[0]
        k = problem.rng.lognormal(*problem.priors["ceiling"].log_moments, 4000)
        r, depletion = np.linspace(0.3, 0.5, 4000), index.values / k[:, None]
        named = {"r": r, "ceiling": k, "best": r * k / 4}
        estimates = {name: Estimate.from_draws(x) for name, x in named.items()}
        return Fit(estimates, Draws(index.years, r, k, depletion, f_fmsy=np.ones_like(depletion)))


class Smoother(Estimator):
    """Yearly results, and no r or k."""

    name = "smoother"

    def fit(self, problem):
        values = problem.stock.indices[0].values
        paths = values / values.mean() * np.linspace(0.9, 1.1, 11)[:, None]
        return Fit(
            {"level": Estimate(*[values.mean()] * 3)},
            series={"b_bmsy": paths, "trend": np.arange(len(values), dtype=float)},
            indices=[IndexFit("index", values, 2 * paths * values.mean())],
        )


def test_plots_checks_and_advice_follow_the_descriptions(stock, tmp_path):
    fit = msykit.project(msykit.diagnose(msykit.assess(stock, Relative(), priors=Scale())))
    assert plots.viable_pairs(fit).axes[0].get_ylabel() == "Top of the index"
    overlap = fit.diagnostics.query("check == 'prior_overlap'").set_index("quantity")["value"]
    assert overlap["ceiling"] > 0.95
    assert "best" in set(fit.tables["sensitivity"]["quantity"])
    fit.save(tmp_path / "fit.nc")
    assert "Best yield" in msykit.load(tmp_path / "fit.nc")._repr_html_()


def test_a_wrongly_described_unit_is_caught():
    class Mislabelled(Smoother):
        def describe(self, stock):
            return {"level": Quantity("Level", "catch")}

    check_estimator(Smoother())
    with pytest.raises(AssertionError, match="level that depends on the units"):
        check_estimator(Mislabelled())


def test_series_and_indices_are_kept_without_draws_of_r_and_k(stock, tmp_path):
    msykit.diagnose(msykit.assess(stock, Smoother())).save(tmp_path / "fit.nc")
    fit, values = msykit.load(tmp_path / "fit.nc"), stock.indices[0].values
    series = fit.timeseries().groupby("quantity")["estimate"].agg(list)
    assert series["b_bmsy"] == pytest.approx(values / values.mean())
    assert series["trend"] == list(range(25))
    assert fit.data["residual"].values == pytest.approx(-np.log(2))
    assert "runs_test" in set(fit.diagnostics["check"])
    assert len(fit.plot().axes) == 2
    assert plots.index_fit(fit).axes


def test_a_method_can_run_only_when_named(tmp_path):
    (tmp_path / "shy.py").write_text(
        "import msykit\nfrom msykit.plugin import Estimate, Estimator, Fit\n"
        "class Shy(Estimator):\n    name = 'shy'\n    only_when_named = True\n"
        "    def fit(self, problem): return Fit({'one': Estimate(1, 1, 1)})\n"
        "@msykit.hookimpl\ndef msykit_estimators(): return [Shy]\n"
    )
    data, plugins = write_study(tmp_path, some_stocks(1)), [tmp_path / "shy.py"]
    for named in ([], ["shy"]):
        summary = quick_run(data, tmp_path / "out", methods=named, plugins=plugins).summary
        assert ("shy" in set(summary["method"])) == bool(named)
