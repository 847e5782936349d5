"""A Fox model with drifting effort, fitted by Gauss-Newton: the first guess at a stock's history.

The parameters are ln B/Bmsy in each year, ln MSY and ln Fmsy. Catch and MSY are in units of the
mean of the five largest catches. Every term but the dynamics is linear in the parameters.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array

# The places of the last year's state, ln MSY and ln Fmsy among the parameters.
LAST, MSY, FMSY = -3, -2, -1
PROCESS_SD = 0.2
_PEAK_YEARS = 5
# It is added to every catch, so that each has a log.
_LEAST_CATCH = 0.01

# ln F/Fmsy returns towards a usual level, with steps that grow with those of the catch.
_USUAL_EFFORT = -0.2
_EFFORT_MEMORY = 0.78
_EFFORT_SD_FACTOR = 3.4
_LEAST_CATCH_SD = 0.1

# The smaller its first catches, the nearer to k a stock starts, and the surer that is. These give
# ln B/Bmsy and its SD, for first catches at a tenth of the peak or less, and at the peak.
_FIRST_YEARS = 3
_FIRST_CATCHES = (math.log(0.1), 0.0)
_FIRST_LEVELS = (0.95, 0.5)
_FIRST_SDS = (0.35, 1.0)

# Normal priors, as mean and SD, for the mean of ln B/Bmsy, the last ln F/Fmsy, and ln MSY.
_LEVEL_PRIOR = (0.0, 1.0)
_LAST_EFFORT_PRIOR = (-0.3, 1.5)
_MSY_PRIOR = (-0.4, 0.5)

# Real stocks differ less than their classes of resilience say: ln Fmsy is a line in its ln r.
_CLASS_LEVEL = -1.0
_CLASS_SLOPE = 0.6
_CLASS_SD = 0.6

# Shares of the peak catch: under the first a fishery is closed, and from the second it is heavy.
_CLOSED = 0.05
_HEAVY = 0.5
_SHORTEST_CLOSURE = 3
# A stock starts nearly unfished if its first catches average under this share of the largest.
_NEARLY_UNFISHED = 0.1
_FEWEST_YEARS = 5
FEWEST_INDEX_YEARS = 3

# An index's error has a yearly part and a part that persists, as shares of its measured variance.
_YEARLY_SHARE = 1.2
_LASTING_SHARE = 0.4
_ERROR_MEMORY = 0.8
_USUAL_INDEX_SD = 0.3
_USUAL_SD_WORTH_YEARS = 5
_FREE_Q_VARIANCE = 100.0
# A value with this error counts half. Nearly all real indices lie well under it.
_HALF_WORTH_SD = 1.2
# The median distance between two independent normal errors: 0.6745 times √2.
_MEDIAN_STEP_IN_SD = 0.954
_FEWEST_STEPS_FOR_NOISE = 8

# The Gauss-Newton search.
_MOST_STEPS = 40
_MOST_HALVINGS = 8
_TOLERANCE = 3e-3


def peak_catch(catch: Array) -> float:
    return float(np.sort(catch)[-_PEAK_YEARS:].mean())


@dataclass(frozen=True)
class Survey:
    """An index: the places of its years in the catch series, its logs, and any standard errors.

    Its likelihood counts `weight` times.
    """

    at: Array
    logs: Array
    se: Array | None = None
    weight: float = 1.0

    @cached_property
    def scatter(self) -> float:
        """The error that the series shows from year to year, as an SD."""
        steps = np.diff(self.logs)
        steps = steps - steps.sum() / max(len(steps), 1)
        measured = 0.0
        if len(steps) > 2:
            # White noise makes successive steps cancel, and makes up most of their variance.
            measured = max(0.0, -np.mean(steps[1:] * steps[:-1]) / 2 + steps.var() / 5)
        weights = [len(steps), _USUAL_SD_WORTH_YEARS]
        return math.sqrt(np.average([measured, _USUAL_INDEX_SD**2], weights=weights))

    @cached_property
    def _stated_variance(self) -> Array:
        if self.se is None or np.isnan(self.se).all():
            return np.zeros(len(self.at))
        return np.nan_to_num(self.se**2, nan=np.nanmedian(self.se**2))

    @cached_property
    def sd(self) -> Array:
        """Each value's error: the series' own scatter, or more if the standard errors say so."""
        variance, stated = self.scatter**2, self._stated_variance
        return np.sqrt(stated + max(variance - stated.mean(), variance / 4))

    @cached_property
    def worth(self) -> Array:
        """How far each value counts as an index at all: from 1 if it is usual, to 0 for noise.

        The median step measures the noise, since a collapse must not pass for it.
        """
        steps, noise = np.diff(self.logs), 0.0
        if len(steps) >= _FEWEST_STEPS_FOR_NOISE:
            noise = np.median(np.abs(steps - np.median(steps))) / _MEDIAN_STEP_IN_SD
        variance = np.maximum(self._stated_variance, noise**2)
        return 1 / (1 + (variance / _HALF_WORTH_SD**2) ** 2)

    @cached_property
    def _lasting_variance(self) -> float:
        """Each value counts by its worth, so that one wild standard error cannot void the rest."""
        return _LASTING_SHARE * float(np.average(self.sd**2, weights=self.worth))

    @property
    def whole_sd(self) -> Array:
        """Each value's error as the model has it, with the part that persists."""
        return np.sqrt(_YEARLY_SHARE * self.sd**2 + self._lasting_variance)

    @cached_property
    def precision(self) -> Array:
        """The precision matrix of its logs, with catchability integrated out."""
        lasting = _ERROR_MEMORY ** np.abs(np.subtract.outer(self.at, self.at))
        yearly = _YEARLY_SHARE * self.sd**2 / self.worth
        covariance = np.diag(yearly) + self._lasting_variance * lasting
        return self.weight * np.linalg.inv(covariance + _FREE_Q_VARIANCE)

    def in_years(self, wanted: Array) -> "Survey":
        """Its part in some years of the catch series, with those years joined end to end."""
        kept = wanted[self.at]
        places = np.cumsum(wanted)[self.at] - 1
        se = None if self.se is None else self.se[kept]
        return Survey(places[kept], self.logs[kept], se, self.weight)

    def log_q(self, states: Array) -> Array:
        """The best catchability for each row of states."""
        weights = self.precision.sum(axis=0)
        return (self.logs - states[:, self.at]) @ weights / weights.sum()


@dataclass(frozen=True)
class Evidence:
    """What the first fit is given.

    `catch` is relative to its peak. `log_r` is the centre of the prior for ln r, and `fmsy` has
    the mean and SD of the prior for ln Fmsy.
    """

    catch: Array
    log_r: float
    fmsy: tuple[float, float]
    surveys: Sequence[Survey] = ()

    @cached_property
    def log_catch(self) -> Array:
        return np.log(self.catch + _LEAST_CATCH)

    @cached_property
    def effort_sd(self) -> float:
        return _EFFORT_SD_FACTOR * (_LEAST_CATCH_SD + float(np.diff(self.log_catch).std()))

    @property
    def starts_unfished(self) -> bool:
        return bool(self.catch[:_FEWEST_YEARS].mean() < _NEARLY_UNFISHED * self.catch.max())

    @cached_property
    def closed(self) -> Array:
        """Which years belong to a closure that was long, or that lasts to the end."""
        closed = np.zeros(len(self.catch), dtype=bool)
        was_heavy = np.maximum.accumulate(self.catch) >= _HEAVY
        is_idle = was_heavy & (self.catch < _CLOSED)
        edges = np.flatnonzero(np.diff(np.r_[False, is_idle, False]))
        for first, after in edges.reshape(-1, 2):
            lasts_to_the_end = after == len(closed)
            if lasts_to_the_end or after - first >= _SHORTEST_CLOSURE:
                closed[first:after] = True
        # A fit needs some years, so a very short fishery keeps the first of its closed ones.
        lacking = max(_FEWEST_YEARS - np.count_nonzero(~closed), 0)
        closed[np.flatnonzero(closed)[:lacking]] = False
        return closed

    def without_closures(self) -> "Evidence":
        """The years of fishing, joined end to end."""
        surveys = [one.in_years(~self.closed) for one in self.surveys]
        kept = [one for one in surveys if len(one.at) >= FEWEST_INDEX_YEARS]
        return replace(self, catch=self.catch[~self.closed], surveys=kept)


def fmsy_of_class(log_r: float) -> tuple[float, float]:
    """The mean and SD of ln Fmsy, for a class of resilience that centres on some ln r."""
    return _CLASS_LEVEL + _CLASS_SLOPE * log_r, _CLASS_SD


def class_of_fmsy(log_fmsy: float) -> float:
    """The inverse of `fmsy_of_class`."""
    return (log_fmsy - _CLASS_LEVEL) / _CLASS_SLOPE


class Mode(NamedTuple):
    """The most probable parameters, their covariance, and the process errors that they need."""

    parameters: Array
    covariance: Array
    shocks: Array


def _linear_terms(evidence: Evidence) -> tuple[Array, Array]:
    """The terms that are linear in θ, as A and b in their log density −θ'Aθ/2 + b'θ."""
    log_catch = evidence.log_catch
    # Each row of `unit` picks out one parameter.
    unit = np.eye(len(evidence.catch) + 2)
    states = unit[:MSY]
    effort = -states - unit[MSY]  # ln F/Fmsy is this, plus the log catch.
    drift = _USUAL_EFFORT * (1 - _EFFORT_MEMORY) - log_catch[1:] + _EFFORT_MEMORY * log_catch[:-1]
    first_catch = log_catch[:_FIRST_YEARS].mean()
    first_level = np.interp(first_catch, _FIRST_CATCHES, _FIRST_LEVELS)
    first_sd = np.interp(first_catch, _FIRST_CATCHES, _FIRST_SDS)
    # Each says that some combinations of the parameters are normal, with a mean and an SD.
    terms = [
        (effort[1:] - _EFFORT_MEMORY * effort[:-1], drift, evidence.effort_sd),
        (states[0], first_level, first_sd),
        (states.mean(axis=0), *_LEVEL_PRIOR),
        (effort[-1], _LAST_EFFORT_PRIOR[0] - log_catch[-1], _LAST_EFFORT_PRIOR[1]),
        (unit[MSY], *_MSY_PRIOR),
        (unit[FMSY], *evidence.fmsy),
    ]
    design = np.vstack([rows / sd for rows, _, sd in terms])
    targets = np.hstack([mean / sd for _, mean, sd in terms])
    precision = design.T @ design
    pull = design.T @ targets
    for survey in evidence.surveys:
        precision[np.ix_(survey.at, survey.at)] += survey.precision
        pull[survey.at] += survey.precision @ (survey.logs - survey.logs.mean())
    return precision, pull


def _shocks(theta: Array, catch: Array) -> tuple[Array, Array]:
    """The process errors, in units of their SD, and their Jacobian.

    With x as B/Bmsy, ln x(t+1) = ln x(t) + Fmsy·(1 − ln x(t) − F/Fmsy) + error.
    """
    log_x, next_log_x = theta[:LAST], theta[1:MSY]
    fmsy = math.exp(theta[FMSY])
    f_fmsy = catch[:-1] * np.exp(-theta[MSY] - log_x)
    growth = fmsy * (1 - log_x - f_fmsy)
    errors = next_log_x - log_x - growth

    year = np.arange(len(catch) - 1)
    jacobian = np.zeros((len(year), len(theta)))
    jacobian[year, year] = fmsy * (1 - f_fmsy) - 1
    jacobian[year, year + 1] = 1
    jacobian[:, MSY] = -fmsy * f_fmsy
    jacobian[:, FMSY] = -growth
    return errors / PROCESS_SD, jacobian / PROCESS_SD


def find_mode(evidence: Evidence) -> Mode:
    """Find the most probable parameters by Gauss-Newton, halving any step that fits worse."""
    precision, pull = _linear_terms(evidence)

    def misfit(theta: Array) -> float:
        shocks = _shocks(theta, evidence.catch)[0]
        return float(shocks @ shocks / 2 + theta @ precision @ theta / 2 - pull @ theta)

    theta = np.r_[np.zeros(len(evidence.catch)), _MSY_PRIOR[0], evidence.fmsy[0]]
    for _ in range(_MOST_STEPS):
        shocks, jacobian = _shocks(theta, evidence.catch)
        curvature = precision + jacobian.T @ jacobian
        before = misfit(theta)
        step = np.linalg.solve(curvature, pull - precision @ theta - jacobian.T @ shocks)
        step /= max(1, np.abs(step).max())
        for _ in range(_MOST_HALVINGS):
            if misfit(theta + step) <= before:
                break
            step /= 2
        theta = theta + step
        if np.abs(step).max() < _TOLERANCE:
            break
    return Mode(theta, np.linalg.inv(curvature), _shocks(theta, evidence.catch)[0])
