"""The closed loop's timing and statistics, on a stock whose future is written out."""

import numpy as np
import pytest

import msykit
from msykit._advice.loop import Decision, close_loop
from msykit._advice.scores import fitted_scores, published_scores
from msykit.plugin import Observations, Rule, SimulatedStock, SimulatedYear


class Scripted(SimulatedStock):
    """Its index is the year. It gives any catch, and its biomass follows a script."""

    def __init__(self, ssb):
        self.script, each = np.array(ssb, dtype=float), np.ones(len(ssb))
        years = np.arange(2001, 2006)
        self.past = Observations(
            years, np.outer(each, [1, 1, 4, 5, 6]), {"a": np.outer(each, years)}
        )
        self.past_ssb, self.future_years = self.script[:, :1], self.script.shape[1]
        self.ssb0, self.bmsy, self.blim = 1000 * each, 400 * each, 150 * each
        self.fmsy, self.msy = 0.2 * each, 10 * each

    def restart(self):
        self.place = 0

    def fish(self, catch):
        self.place += 1
        each = np.ones(len(catch))
        index = {"a": (2005 + self.place) * each}
        return SimulatedYear(self.script[:, self.place - 1], 0.1 * each, catch, index, each)


def rule_of(function, lag=1, interval=1):
    members = {
        "advise": lambda self, seen: {"advice": function(seen)},
        "name": "own",
        "years_ahead": lag,
    }
    members |= {"years_in_force": lambda self, seen: interval, "__module__": __name__}
    return type("Own", (Rule,), members)()


def last_index(observed):
    return observed.indices["a"][:, -1]


@pytest.mark.parametrize(
    ("lag", "interval", "interim", "first_year", "seen"),
    [
        (1, 1, None, 2006, [2005, 2006, 2007, 2008]),
        (2, 2, None, 2006, [2004, 2004, 2006, 2006]),
        (2, 2, np.ones(1), 2007, [2005, 2005, 2007]),
    ],
)
def test_a_rule_sees_only_what_it_could_have_seen(lag, interval, interim, first_year, seen):
    future = close_loop(Scripted([[500] * 4]), rule_of(last_index, lag, interval), None, interim)
    assert (future.years[0], future.catch[0].tolist()) == (first_year, seen)


def test_each_advice_is_the_next_one_in_force():
    def doubled(observed):
        previous = observed.previous_advice
        return 2 * (observed.recent_catch if previous is None else previous)

    assert close_loop(Scripted([[500] * 3]), rule_of(doubled)).catch.tolist() == [[10, 20, 40]]


def test_a_replicate_with_no_advice_keeps_the_last():
    def once_blank(observed):
        return last_index(observed) * (np.nan if observed.years[-1] == 2006 else 1)

    future = close_loop(Scripted([[500] * 5]), rule_of(once_blank))
    assert future.catch.tolist() == [[2005, 2005, 2007, 2008, 2009]]


@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (lambda seen: np.nan * seen.last_catch, msykit.UnsuitableDataError, "no number in 100%"),
        (lambda seen: -seen.last_catch, msykit.FitError, "negative"),
        (lambda seen: 3.0, msykit.FitError, "each replicate"),
        (lambda seen: seen.catch.__imul__(2), ValueError, "read-only"),
    ],
)
def test_a_faulty_rule_is_not_scored(function, error, words):
    with pytest.raises(error, match=words):
        close_loop(Scripted([[500] * 3]), rule_of(function))


def test_catch_varies_from_one_decision_to_the_next():
    stock = Scripted([[500] * 12])
    rule = rule_of(lambda seen: 1.5 * seen.last_catch, interval=3)
    assert published_scores(stock, close_loop(stock, rule))["icv"] == pytest.approx(0.5)


def test_the_statistics_by_hand():
    healthy, recovers = [800] * 20, [100] * 12 + [800] * 8
    collapses = [800] * 15 + [0.9] + [800] * 4
    stock = Scripted([healthy, recovers, collapses])
    future = close_loop(stock, rule_of(lambda seen: np.array([20.0, 8, 12])))
    assert published_scores(stock, future) == pytest.approx(
        {"risk_blim": 17 / 60, "risk_collapse": 5 / 60, "ssb_bmsy": 2, "f_fmsy": 0.5}
        | {"catch_msy": 1.2, "icv": 0, "risk_blim_first10": 1 / 3, "risk_blim_last10": 7 / 30}
    )
    assert fitted_scores(stock, future) == pytest.approx(
        {"risk_half_bmsy": 7 / 30, "risk_if_depleted": 0.2, "share_collapsed": 1 / 3}
        | {"catch_msy": 0.9, "catch_recent": 1.8, "icv": 0}
    )


def test_a_rule_that_fits_once_goes_on_from_its_first_decision():
    class Counting(Rule):
        name = "counting"
        needs_fit = fits_once = True

        def advise(self, observed):
            return {"advice": observed.previous_advice + observed.settled["step"]}

        def settle(self, observed, steps):
            return {"step": 2 * observed.settled["step"]}

    first = Decision(np.array([10.0]), {"step": np.ones(1)})
    future = close_loop(Scripted([[500] * 4]), Counting(), first_decision=lambda _: first)
    assert future.catch[0].tolist() == [10, 11, 13, 17]
