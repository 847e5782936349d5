"""BSM's log posterior and its gradient, for many chains at once.

The parameters are ln r, ln k, ln α, ln q for each index that is not absolute biomass, ln σ² for
each index with standard errors, and ln P for each year. Other variances are integrated out.
k and q are taken relative to their prior medians, so that no unit enters the arithmetic.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from msykit import Index
from msykit.plugin import Array, Curve, Prior

R, K, ALPHA = 0, 1, 2
GAMMA_RATE = 0.01
OBSERVATION_SHAPE = 2.0
FLOOR = 0.01
WINDOW_WEIGHT, BOUND_WEIGHT, HARVEST_WEIGHT = 50.0, 5000.0, 500.0
BOUNDS = (0.011, 0.995)
HIGHEST_HARVEST = 0.9


class StateSpaceModel:
    """Call it with positions (chain, parameter) for the log density and its gradient."""

    def __init__(
        self,
        years: Array,
        catch: Array,
        indices: Sequence[Index],
        priors: Mapping[str, Prior],
        windows: Sequence[Prior],
        curve: Curve,
        dtype: Any = np.float32,
    ) -> None:
        self.years, self.indices, self.curve, self.dtype = years, indices, curve, dtype
        self.process_shape, self.process_rate = _process_gamma(priors.get("process_sd"), indices)
        scaled = [index.name for index in indices if index.kind == "cpue"]
        with_se = [index.name for index in indices if index.se is not None]
        self.q_rows = {name: 3 + place for place, name in enumerate(scaled)}
        self.sigma_rows = {name: 3 + len(scaled) + place for place, name in enumerate(with_se)}
        self.first_state = 3 + len(scaled) + len(with_se)
        self.size = self.first_state + len(years)
        names = ["r", "k", "start", *(f"q:{name}" for name in scaled)]
        self.prior_mean, self.prior_sd = np.array([priors[name].log_moments for name in names]).T
        # What is added to a parameter to give the log of the quantity in the input's units.
        self.offset = np.where(np.isin(np.arange(len(names)), (R, ALPHA)), 0, self.prior_mean)
        self._mean = self._column(self.prior_mean - self.offset)
        self._precision = self._column(self.prior_sd**-2)
        self._catch = self._column(catch / math.exp(self.offset[K]))
        self._set_observations()
        self._set_limits(windows)

    def _column(self, values: Any) -> Array:
        # Rounding first makes the model the same, to the bit, in any unit.
        return np.round(np.asarray(values, dtype=float), 9).astype(self.dtype)[:, None]

    def _set_observations(self) -> None:
        """The log of each observation is a row of `_design` times the parameters, plus error."""
        owner = np.repeat(range(len(self.indices)), [len(index.years) for index in self.indices])
        self._design = np.zeros((len(owner), self.size), dtype=self.dtype)
        self._design[:, K] = 1
        logs = []
        for place, index in enumerate(self.indices):
            own = np.flatnonzero(owner == place)
            self._design[own, self.first_state + index.years - self.years[0]] = 1
            logs.append(np.log(index.values) - self.offset[K])
            if index.name in self.q_rows:
                self._design[own, self.q_rows[index.name]] = 1
                logs[-1] -= self.offset[self.q_rows[index.name]]
        self._logs = self._column(np.concatenate(logs))
        self.member = (owner == np.arange(len(self.indices))[:, None]).astype(self.dtype)
        has_se = np.array([index.se is not None for index in self.indices])
        self._plain, self._weighted = self.member[~has_se], self.member[has_se]
        self._plain_shape = self._column(OBSERVATION_SHAPE + self._plain.sum(axis=1) / 2)
        self._has_se = self._column(has_se[owner])
        # An observation without a standard error gets variance 1 here, and then no weight.
        ses = [np.ones(len(i.years)) if i.se is None else i.se for i in self.indices]
        self._se_squared = self._column(np.concatenate(ses) ** 2)

    def _set_limits(self, windows: Sequence[Prior]) -> None:
        later = np.arange(len(self.years)) > 0
        self._bound_low = self._column(np.where(later, math.log(BOUNDS[0]), -np.inf))
        self._bound_high = self._column(np.where(later, math.log(BOUNDS[1]), np.inf))
        self._window_years = np.zeros((len(windows), len(self.years)), dtype=self.dtype)
        for row, window in zip(self._window_years, windows, strict=True):
            row[(window.year or 0) - self.years[0]] = 1
        self._window_low = self._column([math.log(max(window.low, 1e-6)) for window in windows])
        self._window_high = self._column([math.log(window.high) for window in windows])

    def __call__(self, position: Array) -> tuple[Array, Array]:
        theta = position.T
        log_density, gradient = self._observations(theta)
        fixed = slice(0, len(self._mean))
        distance = theta[fixed] - self._mean
        pull = distance * self._precision
        gradient[fixed] -= pull
        log_density -= 0.5 * _dot(distance, pull)
        log_density += self._dynamics(theta, gradient)
        log_density += self._limits(theta[self.first_state :], gradient[self.first_state :])
        return log_density, gradient.T

    def residuals(self, theta: Array) -> Array:
        """Observation errors, for parameters (parameter, draw)."""
        return self._logs - self._design @ theta

    def _observations(self, theta: Array) -> tuple[Array, Array]:
        residual = self.residuals(theta)
        squared = residual * residual
        spread = GAMMA_RATE + 0.5 * (self._plain @ squared)
        log_density = -_dot(self._plain_shape, np.log(spread))
        weight = np.dot(self._plain.T, self._plain_shape / spread)
        if not self.sigma_rows:
            return log_density, self._design.T @ (weight * residual)
        rows = slice(len(self._mean), self.first_state)
        sigma_squared = np.exp(theta[rows])
        variance = self._se_squared + self._weighted.T @ sigma_squared
        precision = self._has_se / variance
        misfit = squared * precision
        log_density -= 0.5 * (np.log(variance) + misfit).sum(axis=0)
        log_density -= (OBSERVATION_SHAPE * theta[rows] + GAMMA_RATE / sigma_squared).sum(axis=0)
        gradient = self._design.T @ ((weight + precision) * residual)
        gradient[rows] = 0.5 * sigma_squared * (self._weighted @ (precision * (misfit - 1)))
        gradient[rows] += GAMMA_RATE / sigma_squared - OBSERVATION_SHAPE
        return log_density, gradient

    def least_log_k(self, states: Array) -> float:
        """The parameter for k at which no year's catch is more than four fifths of biomass."""
        return float(np.log(np.max(self._catch[:, 0] / np.exp(states)) / 0.8))

    def expected(self, theta: Array) -> Array:
        """The log depletion that the dynamics expect in each year, given the year before."""
        depletion = np.exp(theta[self.first_state : -1])
        growth = np.exp(theta[R]) * self.curve.production(depletion)
        following = depletion + growth - self._catch[:-1] * np.exp(-theta[K])
        return np.vstack([theta[ALPHA], np.log(np.maximum(following, FLOOR))])

    def _dynamics(self, theta: Array, gradient: Array) -> Array:
        """The process and harvest terms. Their gradient is added to `gradient`."""
        states, by_state = theta[self.first_state :], gradient[self.first_state :]
        r, every = np.exp(theta[R]), np.exp(states)
        removal = self._catch * np.exp(-theta[K])
        depletion = every[:-1]
        growth = r * self.curve.production(depletion)
        following = depletion + growth - removal[:-1]
        floored = np.maximum(following, FLOOR)
        deviation = np.empty_like(states)
        np.subtract(states[0], theta[ALPHA], out=deviation[0])
        np.subtract(states[1:], np.log(floored), out=deviation[1:])
        spread = self.process_rate + 0.5 * _dot(deviation, deviation)
        shape = self.process_shape + len(states) / 2
        pull = deviation * (shape / spread)
        by_state -= pull
        gradient[ALPHA] += pull[0]
        by_following = pull[1:] / floored * (following > FLOOR)
        by_state[:-1] += by_following * depletion * (1 + r * self.curve.slope(depletion))
        gradient[R] += _dot(by_following, growth)
        gradient[K] += _dot(by_following, removal[:-1])
        log_density = -shape * np.log(spread)
        harvest = removal / every
        if not harvest.max() <= HIGHEST_HARVEST:
            excess = np.maximum(harvest - HIGHEST_HARVEST, 0)
            push = 2 * HARVEST_WEIGHT * excess * harvest
            by_state += push
            gradient[K] += push.sum(axis=0)
            log_density -= HARVEST_WEIGHT * _dot(excess, excess)
        return log_density

    def _limits(self, states: Array, by_state: Array) -> Array:
        """The penalties for leaving the bounds and windows."""
        outside = states - np.minimum(np.maximum(states, self._bound_low), self._bound_high)
        by_state -= 2 * BOUND_WEIGHT * outside
        watched = self._window_years @ states
        missed = watched - np.minimum(np.maximum(watched, self._window_low), self._window_high)
        by_state -= self._window_years.T @ (2 * WINDOW_WEIGHT * missed)
        return -BOUND_WEIGHT * _dot(outside, outside) - WINDOW_WEIGHT * _dot(missed, missed)


def _process_gamma(prior: Prior | None, indices: Sequence[Index]) -> tuple[float, float]:
    """The shape and rate for 1/τ²: as published, or with about the median and log-SD of a prior."""
    if prior is None:
        return 2.0 if any(index.kind == "biomass" for index in indices) else 4.0, GAMMA_RATE
    log_median, log_sd = prior.log_moments
    shape = 0.5 + 1 / (2 * log_sd) ** 2
    return shape, math.exp(2 * log_median) * (shape - 1 / 3)


def _dot(first: Array, second: Array) -> Array:
    """The sum of products down each column."""
    return np.einsum("ij,ij->j", first, second)
