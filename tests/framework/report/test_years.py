"""A year that a plugin reports is shown as a year."""

import numpy as np

import msykit
from msykit._advice.applying import advice_for
from msykit._fitting.registry import get_registry
from msykit._report.sections.advice import advice_in_words
from msykit._report.sections.estimates import estimate_rows, statistics_in_words
from msykit.plugin import Estimate, Estimator, Fit, Rule


def test_a_year_among_the_steps_of_a_rule(stock):
    class Dated(Rule):
        name = "dated"

        def advise(self, observed):
            steps = {"base_year": 2004.0, "since": 2000, "advice": 2004.0}
            return {name: np.array([value]) for name, value in steps.items()}

    (advice,) = advice_for(stock, None, [Dated()], get_registry(()), None)
    (shown,) = advice_in_words({"_advice": [vars(advice)]})
    assert [value for _, value in shown.steps] == ["2004", "2000", "2,000"]


def test_a_year_and_a_negative_interval_among_the_estimates(stock):
    class Dated(Estimator):
        name = "dated"

        def fit(self, problem):
            found = {"peak_year": Estimate(2004, 2000, 2011), "slope": Estimate(-2, -3, -1)}
            return Fit(found, statistics={"first_year": 1996})

    fit = msykit.assess(stock, Dated())
    assert [row[1:] for row in estimate_rows(fit)] == [("2004", "2000 to 2011"), ("-2", "-3 to -1")]
    assert statistics_in_words(fit) == ["first_year: 1996."]
