"""The process: each year's biomass is lognormal about what the year before leads one to expect."""

from typing import Protocol

import numpy as np

from msykit.plugin import Array, Curve
from msykit_plugins.shared.curves import ReducedRecruitment
from msykit_plugins.shared.state_space.catch import KnownCatch
from msykit_plugins.shared.state_space.model import PROCESS_SD, START, Layout, Point, R, dot

_BUT_LAST = slice(0, -1)


class Production(Protocol):
    def __call__(self, point: Point) -> tuple[Array, Array, dict[int, Array]]:
        """In every year but the last: production over r·k, its slope in ln B/k, and its derivative
        in any parameter of its own, by row."""


class CurveProduction:
    """Any curve of the framework."""

    def __init__(self, curve: Curve) -> None:
        self._curve = curve

    def __call__(self, point: Point) -> tuple[Array, Array, dict[int, Array]]:
        depletion = point.depletion[_BUT_LAST]
        if type(self._curve) is ReducedRecruitment:
            return *self._curve.with_log_slope(depletion), {}
        return self._curve.production(depletion), depletion * self._curve.slope(depletion), {}


class Dynamics:
    """ln P(t+1) ~ N(ln max(floor, P + r·g(P) − C/k), SD), and ln P(1) ~ N(ln start, SD).

    The first `quiet_years` have the fixed SD `quiet_sd` in place of the process SD.
    """

    def __init__(
        self,
        layout: Layout,
        production: Production,
        catch: KnownCatch,
        floor: float = 0.01,
        start_is_logit: bool = False,
        quiet_years: int = 0,
        quiet_sd: float = 0.01,
    ) -> None:
        self.catch, self.production, self.start_is_logit = catch, production, start_is_logit
        self.quiet_years, self._quiet_precision = quiet_years, quiet_sd**-2
        self._states, self._floor = layout.states, floor

    def log_start(self, theta: Array) -> Array:
        return -np.logaddexp(0, -theta[START]) if self.start_is_logit else theta[START]

    def deviations(self, point: Point) -> Array:
        growth = np.exp(point.theta[R]) * self.production(point)[0]
        following = point.depletion[_BUT_LAST] + growth - self.catch.removal(point)[_BUT_LAST]
        return self._deviations(point, np.maximum(following, self._floor))

    def _deviations(self, point: Point, expected: Array) -> Array:
        deviation = np.empty_like(point.states)
        np.subtract(point.states[0], self.log_start(point.theta), out=deviation[0])
        np.subtract(point.states[1:], np.log(expected), out=deviation[1:])
        return deviation

    def __call__(self, point: Point, gradient: Array) -> Array:
        theta, depletion, by_state = point.theta, point.depletion[_BUT_LAST], gradient[self._states]
        r, removal = np.exp(theta[R]), self.catch.removal(point)[_BUT_LAST]
        production, slope, by_own = self.production(point)
        expected = r * production
        expected += depletion
        expected -= removal
        above_floor = None if expected.min() > self._floor else expected > self._floor
        if above_floor is not None:
            expected = np.maximum(expected, self._floor)
        log_density, pull = self._normal(self._deviations(point, expected), theta, gradient)
        by_state -= pull
        by_start = -np.expm1(self.log_start(theta)) if self.start_is_logit else 1
        gradient[START] += pull[0] * by_start
        by_expected = pull[1:] / expected
        if above_floor is not None:
            by_expected *= above_floor
        carried = r * slope
        carried += depletion
        carried *= by_expected
        by_state[_BUT_LAST] += carried
        for row, derivative in {R: production, **by_own}.items():
            gradient[row] += r * dot(by_expected, derivative)
        by_expected *= removal
        self.catch.pass_back(np.negative(by_expected, out=by_expected), _BUT_LAST, point, gradient)
        return log_density

    def _normal(self, deviation: Array, theta: Array, gradient: Array) -> tuple[Array, Array]:
        """The deviations' log density, and each deviation times its precision."""
        quiet, pull = self.quiet_years, deviation * np.exp(-2 * theta[PROCESS_SD])
        misfit, count = dot(deviation[quiet:], pull[quiet:]), len(deviation) - quiet
        gradient[PROCESS_SD] += misfit - count
        if quiet:
            pull[:quiet] = deviation[:quiet] * self._quiet_precision
            misfit += dot(deviation[:quiet], pull[:quiet])
        return -0.5 * misfit - count * theta[PROCESS_SD], pull
