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
        """Production over r·k, in every year but the last.

        With it come its slope in ln B/k, and its derivative in any parameter of its own, by row.
        """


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
        """`floor` is the least B/k that can be expected, however large the catch."""
        self.catch = catch
        self.production = production
        self.start_is_logit = start_is_logit
        self.quiet_years = quiet_years
        self._quiet_precision = quiet_sd**-2
        self._states = layout.states
        self._floor = floor

    def log_start(self, theta: Array) -> Array:
        """The log of the expected B/k in the first year."""
        if self.start_is_logit:
            return -np.logaddexp(0, -theta[START])
        return theta[START]

    def deviations(self, point: Point) -> Array:
        """The process errors: how far ln P lies from what is expected, in each year."""
        growth = np.exp(point.theta[R]) * self.production(point)[0]
        following = point.depletion[_BUT_LAST] + growth - self.catch.removal(point)[_BUT_LAST]
        return self._deviations(point, np.maximum(following, self._floor))

    def _deviations(self, point: Point, expected: Array) -> Array:
        deviation = np.empty_like(point.states)
        np.subtract(point.states[0], self.log_start(point.theta), out=deviation[0])
        np.subtract(point.states[1:], np.log(expected), out=deviation[1:])
        return deviation

    def __call__(self, point: Point, gradient: Array) -> Array:
        """The log density of the process errors. Its gradient follows by the chain rule."""
        theta = point.theta
        depletion = point.depletion[_BUT_LAST]
        r = np.exp(theta[R])
        removal = self.catch.removal(point)[_BUT_LAST]
        production, slope, own_derivatives = self.production(point)

        # expected = max(floor, P + r·g(P) − C/k)
        expected = r * production
        expected += depletion
        expected -= removal
        if expected.min() > self._floor:
            above_floor = None
        else:
            above_floor = expected > self._floor
            expected = np.maximum(expected, self._floor)
        log_density, pull = self._normal(self._deviations(point, expected), theta, gradient)

        # Each state is pulled towards what was expected of it, and that towards the state.
        by_state = gradient[self._states]
        by_state -= pull
        if self.start_is_logit:
            gradient[START] += pull[0] * -np.expm1(self.log_start(theta))
        else:
            gradient[START] += pull[0]
        by_expected = pull[1:] / expected
        if above_floor is not None:
            by_expected *= above_floor

        # What was expected depends on the state before, on r, on the curve and on the catch.
        by_state_before = r * slope
        by_state_before += depletion
        by_state_before *= by_expected
        by_state[_BUT_LAST] += by_state_before
        for row, derivative in {R: production, **own_derivatives}.items():
            gradient[row] += r * dot(by_expected, derivative)
        by_expected *= removal
        by_log_removal = np.negative(by_expected, out=by_expected)
        self.catch.pass_back(by_log_removal, _BUT_LAST, point, gradient)
        return log_density

    def _normal(self, deviation: Array, theta: Array, gradient: Array) -> tuple[Array, Array]:
        """The deviations' log density, and each deviation times its precision."""
        quiet = self.quiet_years
        pull = deviation * np.exp(-2 * theta[PROCESS_SD])
        misfit = dot(deviation[quiet:], pull[quiet:])
        count = len(deviation) - quiet
        gradient[PROCESS_SD] += misfit - count
        if quiet:
            pull[:quiet] = deviation[:quiet] * self._quiet_precision
            misfit += dot(deviation[:quiet], pull[:quiet])
        return -0.5 * misfit - count * theta[PROCESS_SD], pull
