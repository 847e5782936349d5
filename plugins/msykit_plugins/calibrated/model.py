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

LAST, MSY, FMSY = -3, -2, -1
PROCESS_SD = 0.2
_PEAK_YEARS, _LEAST_CATCH = 5, 0.01
# ln F/Fmsy returns towards a usual level, with steps that grow with those of the catch.
_USUAL_EFFORT, _EFFORT_MEMORY = -0.2, 0.78
_EFFORT_SD_FACTOR, _LEAST_CATCH_SD = 3.4, 0.1
# The smaller its first catches, the nearer to k a stock starts, and the surer that is: ln B/Bmsy
# and its SD, for first catches at the peak and at a tenth of it or less.
_FIRST_YEARS, _FIRST_CATCHES = 3, (math.log(0.1), 0.0)
_FIRST_LEVELS, _FIRST_SDS = (0.95, 0.5), (0.35, 1.0)
# Normal priors, as mean and SD.
_LEVEL_PRIOR, _LAST_EFFORT_PRIOR, _MSY_PRIOR = (0.0, 1.0), (-0.3, 1.5), (-0.4, 0.5)
# Real stocks differ less than their classes of resilience say: ln Fmsy is a line in its ln r.
_CLASS_LEVEL, _CLASS_SLOPE, _CLASS_SD = -1.0, 0.6, 0.6
# Shares of the peak catch: under the first a fishery is closed, and from the second it is heavy.
_CLOSED, _HEAVY, _SHORTEST_CLOSURE = 0.05, 0.5, 3
# A stock starts nearly unfished if its first catches average under this share of the largest.
_FEWEST_YEARS, _NEARLY_UNFISHED = 5, 0.1
FEWEST_INDEX_YEARS = 3
# An index's error has a yearly part and a part that persists, as shares of its measured variance.
_YEARLY_SHARE, _LASTING_SHARE, _ERROR_MEMORY = 1.2, 0.4, 0.8
_USUAL_INDEX_SD, _USUAL_SD_WORTH_YEARS = 0.3, 5
_FREE_Q_VARIANCE = 100.0
_MOST_STEPS, _MOST_HALVINGS, _TOLERANCE = 40, 8, 3e-3


def peak_catch(catch: Array) -> float:
    return float(np.sort(catch)[-_PEAK_YEARS:].mean())


@dataclass(frozen=True)
class Survey:
    """An index: the places of its years in the catch series, its logs, and any standard errors."""

    at: Array
    logs: Array
    se: Array | None = None

    @cached_property
    def sd(self) -> Array:
        """Each value's error: the series' own scatter, or more if the standard errors say so."""
        steps = np.diff(self.logs)
        steps, measured = steps - steps.sum() / max(len(steps), 1), 0.0
        if len(steps) > 2:
            # White noise makes successive steps cancel, and makes up most of their variance.
            measured = max(0.0, -np.mean(steps[1:] * steps[:-1]) / 2 + steps.var() / 5)
        variance = np.average(
            [measured, _USUAL_INDEX_SD**2], weights=[len(steps), _USUAL_SD_WORTH_YEARS]
        )
        stated = np.zeros(len(self.at))
        if self.se is not None and not np.isnan(self.se).all():
            stated = np.nan_to_num(self.se**2, nan=np.nanmean(self.se**2))
        return np.sqrt(stated + max(variance - stated.mean(), variance / 4))

    @property
    def whole_sd(self) -> Array:
        """Each value's error as the model has it, with the part that persists."""
        return np.sqrt(_YEARLY_SHARE * self.sd**2 + _LASTING_SHARE * np.mean(self.sd**2))

    @cached_property
    def precision(self) -> Array:
        """Of its logs, with catchability integrated out."""
        lasting = _ERROR_MEMORY ** np.abs(np.subtract.outer(self.at, self.at))
        covariance = (
            np.diag(_YEARLY_SHARE * self.sd**2) + _LASTING_SHARE * np.mean(self.sd**2) * lasting
        )
        return np.linalg.inv(covariance + _FREE_Q_VARIANCE)

    def in_years(self, wanted: Array) -> "Survey":
        """Its part in some years of the catch series, with those years joined end to end."""
        kept, places = wanted[self.at], np.cumsum(wanted)[self.at] - 1
        return Survey(places[kept], self.logs[kept], None if self.se is None else self.se[kept])

    def log_q(self, states: Array) -> Array:
        """The best catchability for each row of states."""
        weights = self.precision.sum(axis=0)
        return (self.logs - states[:, self.at]) @ weights / weights.sum()


@dataclass(frozen=True)
class Evidence:
    """`catch` is relative to its peak. `log_r` centres r's prior; `fmsy` is ln Fmsy's."""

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
        edges = np.flatnonzero(np.diff(np.r_[False, was_heavy & (self.catch < _CLOSED), False]))
        for first, after in edges.reshape(-1, 2):
            closed[first:after] = after == len(closed) or after - first >= _SHORTEST_CLOSURE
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
    """A and b, where those terms' log density is −θ'Aθ/2 + b'θ."""
    c, unit = evidence.log_catch, np.eye(len(evidence.catch) + 2)
    states = unit[:MSY]
    effort = -states - unit[MSY]  # ln F/Fmsy is this, plus c
    drift = _USUAL_EFFORT * (1 - _EFFORT_MEMORY) - c[1:] + _EFFORT_MEMORY * c[:-1]
    first = [
        np.interp(c[:_FIRST_YEARS].mean(), _FIRST_CATCHES, x) for x in (_FIRST_LEVELS, _FIRST_SDS)
    ]
    terms = [
        (effort[1:] - _EFFORT_MEMORY * effort[:-1], drift, evidence.effort_sd),
        (states[0], *first),
        (states.mean(axis=0), *_LEVEL_PRIOR),
        (effort[-1], _LAST_EFFORT_PRIOR[0] - c[-1], _LAST_EFFORT_PRIOR[1]),
        (unit[MSY], *_MSY_PRIOR),
        (unit[FMSY], *evidence.fmsy),
    ]
    design = np.vstack([rows / sd for rows, _, sd in terms])
    precision, pull = design.T @ design, design.T @ np.hstack([mean / sd for _, mean, sd in terms])
    for survey in evidence.surveys:
        precision[np.ix_(survey.at, survey.at)] += survey.precision
        pull[survey.at] += survey.precision @ (survey.logs - survey.logs.mean())
    return precision, pull


def _shocks(theta: Array, catch: Array) -> tuple[Array, Array]:
    """The process errors and their Jacobian: ln x' = ln x + Fmsy·(1 − ln x − F/Fmsy) + error."""
    now, fmsy, year = theta[:LAST], math.exp(theta[FMSY]), np.arange(len(catch) - 1)
    f_fmsy = catch[:-1] * np.exp(-theta[MSY] - now)
    growth = fmsy * (1 - now - f_fmsy)
    jacobian = np.zeros((len(year), len(theta)))
    jacobian[year, year], jacobian[year, year + 1] = fmsy * (1 - f_fmsy) - 1, 1
    jacobian[:, MSY], jacobian[:, FMSY] = -fmsy * f_fmsy, -growth
    return (theta[1:MSY] - now - growth) / PROCESS_SD, jacobian / PROCESS_SD


def find_mode(evidence: Evidence) -> Mode:
    precision, pull = _linear_terms(evidence)

    def misfit(theta: Array) -> float:
        shocks = _shocks(theta, evidence.catch)[0]
        return float(shocks @ shocks / 2 + theta @ precision @ theta / 2 - pull @ theta)

    theta = np.r_[np.zeros(len(evidence.catch)), _MSY_PRIOR[0], evidence.fmsy[0]]
    for _ in range(_MOST_STEPS):
        shocks, jacobian = _shocks(theta, evidence.catch)
        curvature, before = precision + jacobian.T @ jacobian, misfit(theta)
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
