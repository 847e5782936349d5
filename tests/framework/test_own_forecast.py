"""Any method may bring its own forecast and its own checks."""

import math

import numpy as np
import pytest

import msykit
from msykit.plugin import CatchScenario, Check, Diagnosis, Draws, Estimate, Estimator, Fit, Forecast


class Level(Forecast):
    b_bmsy, f_fmsy = (0.4, 0.2), (2.0, 0.3)

    def __init__(self, catch, year):
        self.last, self.year = catch, year

    def catch(self, factor):
        return factor * self.last, 0.5

    def scenarios(self, advice):
        return [CatchScenario("rule", "As set", advice, 1, 0, 2, 1, 0, 2, self.year + 1)]


class Own(Estimator):
    """It knows the answer."""

    name = "own"
    default_curve = "schaefer"

    def fit(self, problem):
        ones, years = np.ones(10), problem.stock.years
        draws = Draws(years, 0.4 * ones, 1e6 * ones, np.full((10, len(years)), 0.9))
        estimates = {"r": Estimate(0.4, 0.4, 0.4), "k": Estimate(1e6, 1e6, 1e6)}
        return Fit(estimates, draws, kept={"catch": [100.0]}, doubts=["Hm."], in_doubt=True)

    def forecast(self, problem, year):
        return Level(problem.kept["catch"][0], year or problem.stock.span[1] + 1)

    def diagnose(self, problem):
        checks = [Check("mohn_rho", "b_bmsy", value=problem.kept["catch"][0], passed=False)]
        return Diagnosis(checks, checklist=[("Taste", False, "It is sour.", "Add sugar.")])


def test_the_fractile_rule_and_the_diagnostics_are_the_methods_own(stock):
    fit = msykit.advise(msykit.diagnose(msykit.assess(stock, Own())), "fractile")
    [advice] = fit.tables["advice"].itertuples()
    # F is cut to 0.4/0.5 of Fmsy, from twice Fmsy. The 35% quantile of a normal is at -0.38532.
    assert advice.catch == pytest.approx(100 * 0.8 / 2 * math.exp(-0.38532 * 0.5), rel=1e-5)
    assert advice.year == stock.span[1] + 1 and "“Taste”" in advice.detail
    assert fit.tables["catch_scenarios"]["catch"].tolist() == [advice.catch]
    rows = fit.diagnostics.set_index("check")
    assert rows["value"]["mohn_rho"] == 100 and "retrospective" not in fit.tables
    assert rows["detail"]["checklist"] == "It is sour. Add sugar."
    assert (fit.p_overfished, fit.verdict) == (0, "unknown")
