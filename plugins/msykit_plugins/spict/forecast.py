"""SPiCT's forecast: the fitted model run on, with one jump in F as management starts.

With no data there, the modal F stays level and the modal B follows its expected step. So nothing
is solved. The standard errors come from nudging θ, the last states and each step's process errors.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from msykit import UnsuitableDataError
from msykit.plugin import Array, CatchScenario, Forecast, number
from msykit_plugins.shared.hockey_stick import HockeyStick
from msykit_plugins.spict.arguments import Fractiles, Scenario
from msykit_plugins.spict.gaussian import Logged
from msykit_plugins.spict.model import Model
from msykit_plugins.spict.parameters import Theta, nudged, slopes
from msykit_plugins.spict.timing import Interval

# The range of the log of the factor on F in which a catch is looked for.
_LOWEST, _HIGHEST = -30.0, 30.0


def _standard_scenarios() -> dict[str, Scenario]:
    cautious = Fractiles(catch=0.35, bbmsy=0.35, ffmsy=0.35)
    return {
        "ices": Scenario(breakpointB=(0.5,), limitB=0.3, fractiles=Fractiles(catch=0.35)),
        "Fmsy": Scenario(),
        "msyHockeyStick": Scenario(breakpointB=(0.5,)),
        "hs_all35": Scenario(breakpointB=(0.5,), fractiles=cautious),
        "currentCatch": Scenario(cfac=1),
        "currentF": Scenario(ffac=1),
        "increaseF25": Scenario(ffac=1.25),
        "reduceF25": Scenario(ffac=0.75),
        "noF": Scenario(ffac=0.001),
        "F=0": Scenario(ffac=0),
    }


class _Outcome(NamedTuple):
    """Logs of the yearly catch, of status at the start, and of status when it is evaluated."""

    catch: Any
    first_b_bmsy: Any
    first_f_fmsy: Any
    b_bmsy: Any
    f_fmsy: Any


class SpictForecast(Forecast):
    """`covariance` is that of the parameters `values` and the last two `states`.

    `catch_end` is when the real catches end. The model may have an assumed one after that.
    """

    def __init__(
        self,
        model: Model,
        values: Array,
        states: Array,
        covariance: Array,
        interval: Interval,
        extra: Mapping[str, Scenario],
        catch_end: float,
    ) -> None:
        self._model, self._values, self._states = model, values, states
        self._covariance, self._extra, self._catch_end = covariance, extra, catch_end
        self._theta = model.parameters.at(values)
        self._last = model.points - 1
        self._start, self._end, self._evaluated = map(int, model.grid.nearest(interval))
        self._end = max(self._end, self._start + 1)
        self._steps = max(self._end, self._evaluated) - self._last
        self._logged = cache(self._with_errors)
        self.year = interval.year
        unchanged = self._logged(1.0)
        self.b_bmsy, self.f_fmsy = _pair(unchanged.first_b_bmsy), _pair(unchanged.first_f_fmsy)

    def _run(
        self, theta: Theta, log_f: Any, log_b: Any, errors: Any, log_factor: float
    ) -> _Outcome:
        """`errors` has a standard normal pair, for ln F and ln B, for each step."""
        step = self._model.grid.step
        sd_f, sd_b = (np.exp(theta[name]) * math.sqrt(step) for name in ("logsdf", "logsdb"))
        catch: Any = 0.0
        status = {}
        for point, (of_f, of_b) in enumerate([*errors, (0, 0)], self._last):
            if point == self._start:
                log_f = log_f + log_factor
            if point in (self._start, self._evaluated):
                status[point] = log_b - theta.log_bmsy, log_f - theta.log_fmsy
            if self._start <= point < self._end:
                catch = catch + np.exp(log_f + log_b)
            log_b = log_b + step * (theta.growth(log_b) - np.exp(log_f)) + sd_b * of_b
            log_f = log_f + sd_f * of_f
        yearly = np.log(catch / (self._end - self._start))
        return _Outcome(yearly, *status[self._start], *status[self._evaluated])

    def _expected(self, log_factor: float) -> _Outcome:
        with np.errstate(all="ignore"):
            log_f, log_b = self._states[-2:]
            return self._run(self._theta, log_f, log_b, [(0, 0)] * self._steps, log_factor)

    def _with_errors(self, factor: float) -> _Outcome:
        """The outcome as estimates with standard errors."""
        count = len(self._values)
        inputs = nudged(np.r_[self._values, self._states[-2:], np.zeros(2 * self._steps)])
        log_f, log_b, *errors = inputs.T[count:, :, None]
        theta = self._model.parameters.at(inputs[:, :count])
        with np.errstate(all="ignore"):
            pairs = list(zip(errors[::2], errors[1::2], strict=True))
            outcome = self._run(theta, log_f, log_b, pairs, math.log(factor))
        logged = []
        for value in outcome:
            known, new = np.split(slopes(value).ravel(), [count + 2])
            variance = known @ self._covariance @ known + new @ new
            logged.append(Logged(float(value.real[0, 0]), math.sqrt(variance)))
        return _Outcome(*logged)

    def catch(self, factor: float) -> tuple[float, float]:
        """The yearly catch in the interval: its median, and the SD of its log."""
        return _pair(self._logged(factor).catch)

    def _factor_for(self, catch: float) -> float:
        """The factor on F whose median catch is this one."""

        def excess(log_factor: float) -> float:
            return float(self._expected(log_factor).catch) - math.log(catch)

        if not catch or excess(_LOWEST) > 0:
            return 0.0
        high = 0.0
        while not excess(high) > 0:
            high += 1
            if high > _HIGHEST:
                raise UnsuitableDataError(
                    f"No rate of fishing can take a catch of {number(catch)}."
                )
        return math.exp(brentq(excess, _LOWEST, high, xtol=1e-10))

    def _last_catch(self) -> float:
        """The fitted catch in the last year of the data."""
        grid, catch = self._model.grid, self._model.data[0]
        end = grid.end_point(catch.where(catch.end <= self._catch_end))
        by_point = self._states.reshape(-1, 2)[max(end - round(1 / grid.step), 0) : end]
        return float(np.exp(by_point.sum(axis=1)).mean())

    def _factor_of(self, scenario: Scenario) -> float:
        if scenario.ffac is not None:
            return scenario.ffac
        if scenario.cabs is not None:
            return self._factor_for(scenario.cabs)
        if scenario.cfac is not None:
            return self._factor_for(scenario.cfac * self._last_catch())
        return self._factor_for(_rule_of(scenario).steps(self)["advice"])

    def _row(self, name: str, basis: str, factor: float) -> CatchScenario:
        outcome = self._logged(factor or math.exp(_LOWEST))
        catch, f_fmsy = _pair(outcome.catch)[0], outcome.f_fmsy.estimate
        if not factor:
            catch, f_fmsy = 0.0, (0.0, 0.0, 0.0)
        time = float(self._model.grid.time(self._evaluated))
        return CatchScenario(name, basis, catch, *outcome.b_bmsy.estimate, *f_fmsy, time)  # type: ignore[call-arg]

    def scenarios(self, advice: float) -> Sequence[CatchScenario]:
        """The rule's own catch, then the user's scenarios, and then SPiCT's standard ones."""
        rows = [self._row("rule", "The rule, as it was set", self._factor_for(advice))]
        standard = {
            name: one for name, one in _standard_scenarios().items() if name not in self._extra
        }
        for name, scenario in {**self._extra, **standard}.items():
            rows.append(self._row(name, _in_words(scenario), self._factor_of(scenario)))
        return rows


def _pair(logged: Logged) -> tuple[float, float]:
    return math.exp(logged.mean), logged.se


def _rule_of(scenario: Scenario) -> HockeyStick:
    closure, trigger = (0.0, 0.0, *scenario.breakpointB)[-2:]
    levels = scenario.fractiles or Fractiles()
    return HockeyStick(trigger, closure, scenario.limitB, levels.catch, levels.bbmsy, levels.ffmsy)


def _in_words(scenario: Scenario) -> str:
    if scenario.cabs is not None:
        return "A fixed catch"
    if scenario.ffac == 0:
        return "No fishing"
    for factor, what in ((scenario.ffac, "current F"), (scenario.cfac, "last year's fitted catch")):
        if factor is not None:
            return f"The {what}" if factor == 1 else f"{factor:g} times the {what}"
    rule = _rule_of(scenario)
    text = "Fmsy"
    if rule.trigger:
        text += f", cut under a B/Bmsy of {rule.trigger:.2g}"
    if zero := max(rule.closure, rule.limit):
        text += f", and zero under {zero:.2g}"
    levels = {"catch": rule.catch_fractile, "B/Bmsy": rule.b_fractile, "F/Fmsy": rule.f_fractile}
    cautious = [f"{100 * level:g}% of {name}" for name, level in levels.items() if level != 0.5]
    if cautious:
        text += f"; {'fractiles' if len(cautious) > 1 else 'fractile'} {', '.join(cautious)}"
    return text
