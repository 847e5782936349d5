"""One coherent set of histories, whose last year and MSY are calibrated and which obey the user.

The last status and MSY come from their calibrated errors. All else follows the first fit's normal
approximation, given those two. A range is met by drawing inside it and weighing by its chance, one
range after another (the simulator of Geweke, Hajivassiliou and Keane).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.calibrated.correction import Calibration
from msykit_plugins.calibrated.model import LAST, MSY, Mode

_PROPOSALS_A_DRAW = 8
_FIXED = 1e-10


class Limit(NamedTuple):
    """A range for the sum of the parameters times `row`."""

    row: Array
    low: float
    high: float


class Histories(NamedTuple):
    """Parameters by draw. `distinct` is how many independent draws they are worth, and `beyond`
    how many SD from what the data and the earlier limits expect each limit lies."""

    parameters: Array
    distinct: float
    beyond: list[float]


def draw_histories(
    mode: Mode,
    calibration: Calibration,
    limits: Sequence[Limit],
    count: int,
    rng: np.random.Generator,
) -> Histories:
    """Limits on the last year must come first."""
    unit = np.eye(len(mode.parameters))
    at_end = [limit for limit in limits if np.array_equal(limit.row, unit[LAST])]
    others = limits[len(at_end) :]
    size = count * (_PROPOSALS_A_DRAW if others else 1)
    status, msy, link = calibration
    scores, beyond = _even_scores(size, rng), []
    if at_end:
        ends = status.score_of(np.array([max(x.low for x in at_end), min(x.high for x in at_end)]))
        scores = _inside(ends[0], ends[1], (rng.permutation(size) + 0.5) / size)[0]
        beyond = [_distance(*ends)] * len(at_end)
    last = status.value_at(scores)
    fixed = [
        (unit[LAST], last),
        (unit[MSY], msy.value_at(_even_scores(size, rng)) + link * (last - status.centre)),
    ]
    normal, log_weight = _Conditional(mode, size), np.zeros(size)
    for row, values in fixed:
        normal.fix(row, values)
    for row, low, high in others:
        mean, sd = normal.marginal(row)
        scores, log_chance = _inside((low - mean) / sd, (high - mean) / sd, rng.random(size))
        weights = _normalised(log_weight)
        centre = weights @ mean
        beyond.append(
            _distance(
                *(np.array([low, high]) - centre) / np.sqrt(sd**2 + weights @ (mean - centre) ** 2)
            )
        )
        normal.fix(row, mean + sd * scores)
        log_weight += log_chance
    weights = _normalised(log_weight)
    chosen = np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count)
    return Histories(normal.draw(chosen, rng), float(1 / (weights @ weights)), beyond)


class _Conditional:
    """A normal distribution, given values of some linear combinations that differ by proposal."""

    def __init__(self, mode: Mode, size: int) -> None:
        self._mean, self._covariance = mode.parameters, mode.covariance
        self._gains, self._surprises = np.empty((0, len(self._mean))), np.empty((size, 0))

    def marginal(self, row: Array) -> tuple[Array, float]:
        mean = row @ self._mean + self._surprises @ (self._gains @ row)
        return mean, max(float(row @ self._covariance @ row), _FIXED) ** 0.5

    def fix(self, row: Array, values: Array) -> None:
        mean, sd = self.marginal(row)
        gain = self._covariance @ row / sd**2
        self._gains, self._surprises = (
            np.vstack([self._gains, gain]),
            np.c_[self._surprises, values - mean],
        )
        self._covariance = self._covariance - np.outer(gain, gain) * sd**2

    def draw(self, proposals: Array, rng: np.random.Generator) -> Array:
        root = np.linalg.cholesky(self._covariance + _FIXED * np.eye(len(self._mean)))
        noise = rng.standard_normal((len(proposals), len(root))) @ root.T
        return self._mean + self._surprises[proposals] @ self._gains + noise


def _even_scores(count: int, rng: np.random.Generator) -> Array:
    """Normal scores at even steps of probability, shuffled, so that limits hardly need the seed."""
    from scipy.special import ndtri

    return ndtri((rng.permutation(count) + 0.5) / count)


def _inside(low: Array, high: Array, uniform: Array) -> tuple[Array, Array]:
    """Normal scores between two, and the log of the chance of that range, even far in a tail."""
    from scipy.special import log_ndtr, ndtri_exp

    sign = np.where(low + high > 0, -1, 1)
    below, top = (
        log_ndtr(np.minimum(sign * low, sign * high)),
        log_ndtr(np.maximum(sign * low, sign * high)),
    )
    share = -np.expm1(below - top)
    return sign * ndtri_exp(top + np.log1p(-share * uniform)), top + np.log(share + 1e-300)


def _distance(low: float, high: float) -> float:
    return float(max(low, -high, 0))


def _normalised(log_weight: Array) -> Array:
    weights = np.exp(log_weight - log_weight.max())
    return weights / weights.sum()
