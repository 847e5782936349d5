"""A method that steps in its own way, but is projected by the default step, is said to be."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import msykit
from msykit._core.remarks import code_of
from msykit._report.sections.projections import projection_in_words
from msykit.plugin import Draws, Estimator, Fit, Forecaster, IndexFit
from msykit.testing import check_component
from msykit_plugins.shared.curves import Fox

SAID = "use the curve 'schaefer', which that method's own biomass does not follow"
STEPS = {
    "schaefer": lambda b, _, r, c: b + r * b * (1 - b) - c,
    "fox": lambda b, _, r, c: b - r / 2 * b * np.log(b) - c,
    "catch-first": lambda b, _, r, c: (b - c) * (1 + r * (1 - b + c)),
    "delayed": lambda b, before, r, c: b + r * before * (1 - before) - c,
    "ricker": lambda b, _, r, c: b * np.exp(r * (1 - b)) - c,
}


class Own(Estimator):
    """Histories by a step that is written out."""

    name = "own"
    default_curve = "schaefer"
    default_summarizer = "quantiles"
    step: str = "fox"
    sd: float = 0.0

    def fit(self, problem):
        stock, rng = problem.stock, problem.rng
        r, k = rng.uniform(0.4, 0.8, 500), stock.catch.max() * rng.uniform(9, 12, 500)
        path = [rng.uniform(0.4, 0.6, 500)] * 2
        for catch in stock.catch[:-1]:
            following = STEPS[self.step](path[-1], path[-2], r, catch / k)
            path.append(np.fmax(following * rng.lognormal(-(self.sd**2) / 2, self.sd, 500), 0.01))
        draws = Draws(stock.years, r, k, np.transpose(path[1:]))
        values = stock.indices[0].values
        index = IndexFit("index", values, draws.depletion * values.mean())
        return Fit(problem.summarize(r, k)._asdict(), draws, indices=[index])


class FoxStep(Forecaster):
    def production(self, depletion):
        return -self.r / 2 * depletion * np.log(depletion)


class Careful(Own):
    """The same, with its step."""

    forecaster = FoxStep


def is_said(fit):
    return "own-dynamics" in map(code_of, fit.caveats)


@pytest.mark.parametrize("step", STEPS)
def test_only_another_step_gets_the_caveat(stock, step):
    assert is_said(msykit.assess(stock, Own(step=step))) == (step != "schaefer")


@pytest.mark.parametrize("sd", [0.01, 0.1, 0.4])
def test_process_error_is_not_taken_for_another_step(stock, sd):
    assert not is_said(msykit.assess(stock, Own(step="schaefer", sd=sd)))


def test_a_curve_that_only_the_fit_names_is_not_the_one_that_is_projected(stock):
    class WithCurve(Own):
        def fit(self, problem):
            return replace(super().fit(problem), curve=Fox())

    assert is_said(msykit.assess(stock, WithCurve()))
    assert not is_said(msykit.assess(stock, Own(), curve="fox"))


def test_process_error_that_was_fitted_may_last_within_its_sd(stock):
    class Fitted(Own):
        def fit(self, problem):
            fit = super().fit(problem)
            run_of_good_years = np.exp(0.1 * np.sin(np.arange(25) / 4))
            depletion = fit.draws.depletion * run_of_good_years
            return replace(fit, draws=replace(fit.draws, depletion=depletion, process_sd=0.05))

    assert not is_said(msykit.assess(stock, Fitted(step="schaefer")))


def test_another_step_is_seen_through_a_small_process_error(stock):
    assert is_said(msykit.assess(stock, Own(step="catch-first", sd=0.01)))


@pytest.mark.parametrize("method", ["catch-msy", "cmsy-plus", "bsm-plus"])
def test_the_built_ins_with_the_default_step_have_no_caveat(stock, method):
    # A smooth index that the catch cannot explain gives process error that lasts.
    wave = np.exp(0.6 * np.sin(np.arange(25) / 2.5))
    odd = stock.replace(index=dict(zip(stock.years, wave, strict=True)))
    assert not is_said(msykit.assess(odd, method))


def test_it_is_said_beside_each_number_that_the_step_gives(stock, tmp_path):
    fit = msykit.project(msykit.diagnose(msykit.assess(stock, Own())))
    assert fit.status == msykit.assess(stock, Careful()).status
    fit.save(tmp_path / "fit.nc")
    saved = msykit.load(tmp_path / "fit.nc")
    assert SAID in repr(saved)
    assert SAID in saved.diagnostics.query("check == 'mase'")["detail"].item()
    assert SAID in projection_in_words(saved, with_records=False)["rules"][0][1]

    def detail(rule, **options):
        return msykit.advise(fit, rule, **options).tables["advice"]["detail"].iloc[-1]

    assert SAID in detail("fractile")
    assert SAID in detail("precautionary", manage_from=2023)
    assert SAID not in detail("precautionary")
    assert SAID not in detail("rb")


def test_the_author_is_warned_until_the_method_has_its_step():
    with pytest.warns(UserWarning, match="'own' has dynamics of its own.*Set its `forecaster`"):
        check_component(Own())
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        check_component(Careful())
        check_component(Own(step="schaefer"))
