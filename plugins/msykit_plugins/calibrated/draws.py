"""One coherent set of histories, whose last year is calibrated, and which are all possible.

The last status and MSY come from their calibrated errors. All else follows the first fit's normal
approximation. The error of MSY is several times that of the first fit, whose straight lines do not
hold so far out, so it is passed on as a normal score and not as a value.

A range is met by drawing inside it and weighing by its chance, one range after another (the
simulator of Geweke, Hajivassiliou and Keane).
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.calibrated.correction import Calibration
from msykit_plugins.calibrated.model import FMSY, LAST, MSY, Evidence, Mode

_PROPOSALS_A_DRAW = 8
# It stands in for a variance or a catch of zero.
_TINY = 1e-10
_FARTHEST_SCORE = 3
# The assessed stocks lie well inside this range of B/Bmsy, in every year.
_LOWEST_STATUS = math.log(2e-4)
_HIGHEST_STATUS = math.log(25)
# r is at most 4, and a year's catch is at most this share of the biomass.
_HIGHEST_FMSY = 2.0
_HIGHEST_HARVEST = 0.9
# On Fox's curve, k is e times Bmsy.
_LOG_K_OVER_BMSY = 1.0


class Range(NamedTuple):
    """A range for ln B/Bmsy in the year at `place` or, with no place, for ln k."""

    low: float
    high: float
    place: int | None = None


class Histories(NamedTuple):
    """Parameters by draw, and how well the ranges could be met.

    `distinct` is how many independent draws they are worth. `beyond` says for each range how many
    SD it lies from what the data, and the ranges before it, lead one to expect.
    """

    parameters: Array
    distinct: float
    beyond: dict[str, float]


class ImpossibleRangesError(Exception):
    """No history inside the ranges has the biomass to give the catches."""


def draw_histories(
    evidence: Evidence,
    mode: Mode,
    calibration: Calibration,
    while_open: Calibration | None,
    ranges: Mapping[str, Range],
    count: int,
    rng: np.random.Generator,
) -> Histories:
    """Draw `count` histories that have the calibrated status and MSY, and lie inside the ranges.

    `while_open` is the calibration of the years of fishing alone, if there was a closure.
    """
    last = len(evidence.catch) - 1
    at_end = {name: one for name, one in ranges.items() if one.place == last}
    earlier = {name: one for name, one in ranges.items() if one.place not in (last, None)}
    if len(at_end) == len(ranges):
        size = count
    else:
        # The other ranges give the proposals unequal weights, so more of them are needed.
        size = count * _PROPOSALS_A_DRAW
    proposals = _Proposals(evidence, mode, size, rng)
    proposals.draw_status_and_msy(calibration, while_open, at_end)
    proposals.draw_fmsy(ranges.get("k"))
    for name, window in earlier.items():
        proposals.draw_inside(name, window)
    return proposals.finish(count)


class _Proposals:
    """Histories that are drawn a parameter at a time, each with a weight."""

    def __init__(self, evidence: Evidence, mode: Mode, size: int, rng: np.random.Generator) -> None:
        self._evidence, self._mode, self._size, self._rng = evidence, mode, size, rng
        self._normal = _Conditional(mode, size)
        # Each row picks out one parameter.
        self._unit = np.eye(len(mode.parameters))
        self._log_weight = np.zeros(size)
        self._beyond: dict[str, float] = {}
        # The log of the least biomass that can give each year's catch.
        self._least_biomass = np.log(np.maximum(evidence.catch, _TINY) / _HIGHEST_HARVEST)

    def draw_status_and_msy(
        self,
        calibration: Calibration,
        while_open: Calibration | None,
        at_end: Mapping[str, Range],
    ) -> None:
        """Draw the last status inside any ranges for that year, and then an MSY to go with it."""
        size, rng, status = self._size, self._rng, calibration.status
        status_scores = _even_scores(size, rng)
        if at_end:
            low = max(window.low for window in at_end.values())
            high = min(window.high for window in at_end.values())
            ends = status.score_of(np.array([low, high]))
            status_scores, _ = _scores_between(ends[0], ends[1], _even_chances(size, rng))
            self._beyond |= dict.fromkeys(at_end, _distance(*ends))
        # These are for the part of the error in fishing that is independent of status.
        fishing_scores = _even_scores(size, rng)
        self._last = np.clip(status.value_at(status_scores), _LOWEST_STATUS, _HIGHEST_STATUS)

        # While a closure lasts, today's status says nothing of that in the last year of fishing.
        if self._evidence.closed[-1]:
            scores_when_fished = _even_scores(size, rng)
        else:
            scores_when_fished = status_scores
        self._msy = (while_open or calibration).msy_at(scores_when_fished, fishing_scores)
        # More fishing for the same catch and biomass means a lower MSY.
        msy_scores = -fishing_scores
        self._scores = status_scores, msy_scores
        self._normal.fix(self._unit[LAST], self._last)
        self._normal.fix_score(self._unit[MSY], msy_scores)

    def draw_fmsy(self, k: Range | None) -> None:
        """Draw an Fmsy that is low enough for Bmsy = MSY/Fmsy to leave room for the catches.

        That costs a history no weight, since status and MSY were learnt from real stocks, which
        did give their catches.
        """
        rows = [LAST, MSY, FMSY]
        *slopes, sd = np.linalg.cholesky(self._mode.covariance[np.ix_(rows, rows)])[-1]
        mean = self._mode.parameters[FMSY] + np.dot(slopes, self._scores)
        room_in_last_year = self._last - self._least_biomass[-1]
        room_at_k = _LOG_K_OVER_BMSY - self._least_biomass.max()
        room = np.minimum(room_in_last_year, room_at_k)
        highest = np.minimum(self._msy + room, math.log(_HIGHEST_FMSY))
        low, high = np.full(self._size, -np.inf), highest
        if k is not None:
            k_times_fmsy = self._msy + _LOG_K_OVER_BMSY
            self._note_distance("k", k, k_times_fmsy - mean, sd)
            low, high = k_times_fmsy - k.high, np.minimum(k_times_fmsy - k.low, highest)
            self._log_weight -= _log_chance_below((highest - mean) / sd)
        self._fmsy, log_chance = self._between(low, high, mean, sd)
        if k is not None:
            self._log_weight += log_chance
        scores = np.clip((self._fmsy - mean) / sd, -_FARTHEST_SCORE, _FARTHEST_SCORE)
        self._normal.fix_score(self._unit[FMSY], scores)

    def draw_inside(self, name: str, window: Range) -> None:
        """Draw one earlier year inside its range, and weigh each history by the chance of that."""
        row = self._unit[window.place]
        mean, sd = self._normal.marginal(row)
        self._note_distance(name, window, mean, sd)
        low = np.maximum(window.low, self._least_biomass[window.place] - self._msy + self._fmsy)
        values, log_chance = self._between(low, window.high, mean, sd)
        self._normal.fix(row, values)
        self._log_weight += log_chance

    def finish(self, count: int) -> Histories:
        """Draw among the proposals by their weights, and then draw all their other years."""
        weights = self._weights()
        chosen = np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count)
        parameters = self._normal.draw(chosen, self._rng)
        parameters[:, MSY], parameters[:, FMSY] = self._msy[chosen], self._fmsy[chosen]
        earlier = parameters[:, :LAST]
        needed = self._least_biomass[:-1] - (parameters[:, MSY] - parameters[:, FMSY])[:, None]
        lowest = np.maximum(needed, _LOWEST_STATUS)
        if self._evidence.starts_unfished:
            # A stock that had hardly been fished is as likely to have begun below k as above it.
            excess = max(float(np.median(earlier[:, 0])) - _LOG_K_OVER_BMSY, 0)
            earlier -= excess * self._normal.regression_on(self._unit[0])[:LAST]
        np.clip(earlier, lowest, _HIGHEST_STATUS, out=earlier)
        return Histories(parameters, float(1 / (weights @ weights)), self._beyond)

    def _between(
        self, low: Array, high: Array | float, mean: Array, sd: float
    ) -> tuple[Array, Array]:
        """Values inside a range, and the log of its chance, which is nil where it is empty."""
        is_open = low < high
        ends = ((np.where(is_open, low, high - sd) - mean) / sd, (high - mean) / sd)
        scores, log_chance = _scores_between(*ends, self._rng.random(self._size))
        return mean + sd * scores, np.where(is_open, log_chance, -np.inf)

    def _note_distance(self, name: str, limits: Range, mean: Array, sd: float) -> None:
        """Record how many SD a range lies from what the proposals so far lead one to expect."""
        weights = self._weights()
        centre = weights @ mean
        spread = np.sqrt(sd**2 + weights @ (mean - centre) ** 2)
        self._beyond[name] = _distance(
            (limits.low - centre) / spread, (limits.high - centre) / spread
        )

    def _weights(self) -> Array:
        if not np.isfinite(self._log_weight.max()):
            raise ImpossibleRangesError
        weights = np.exp(self._log_weight - self._log_weight.max())
        return weights / weights.sum()


class _Conditional:
    """A normal distribution, given values of some linear combinations that differ by proposal."""

    def __init__(self, mode: Mode, size: int) -> None:
        self._mean, self._covariance = mode.parameters, mode.covariance
        self._gains, self._surprises = np.empty((0, len(self._mean))), np.empty((size, 0))

    def marginal(self, row: Array) -> tuple[Array, float]:
        mean = row @ self._mean + self._surprises @ (self._gains @ row)
        return mean, self._sd(row)

    def _sd(self, row: Array) -> float:
        return max(float(row @ self._covariance @ row), _TINY) ** 0.5

    def regression_on(self, row: Array) -> Array:
        """How far each parameter moves with a unit of one combination."""
        return self._covariance @ row / self._sd(row) ** 2

    def fix(self, row: Array, values: Array) -> None:
        """Condition on one more combination, which has a value for each proposal."""
        mean, sd = self.marginal(row)
        gain = self.regression_on(row)
        self._gains = np.vstack([self._gains, gain])
        self._surprises = np.c_[self._surprises, values - mean]
        self._covariance = self._covariance - np.outer(gain, gain) * sd**2

    def fix_score(self, row: Array, scores: Array) -> None:
        mean, sd = self.marginal(row)
        self.fix(row, mean + sd * scores)

    def draw(self, proposals: Array, rng: np.random.Generator) -> Array:
        root = np.linalg.cholesky(self._covariance + _TINY * np.eye(len(self._mean)))
        noise = rng.standard_normal((len(proposals), len(root))) @ root.T
        return self._mean + self._surprises[proposals] @ self._gains + noise


def _even_chances(count: int, rng: np.random.Generator) -> Array:
    """Probabilities at even steps, shuffled, so that an interval hardly depends on the seed."""
    return (rng.permutation(count) + 0.5) / count


def _even_scores(count: int, rng: np.random.Generator) -> Array:
    """Normal scores at even steps of probability, shuffled."""
    from scipy.special import ndtri

    return ndtri(_even_chances(count, rng))


def _scores_between(low: Array, high: Array, uniform: Array) -> tuple[Array, Array]:
    """Normal scores between two, and the log of the chance of that range, even far in a tail."""
    from scipy.special import log_ndtr, ndtri_exp

    # A range in the upper tail is mirrored into the lower one, where small chances are exact.
    sign = np.where(low + high > 0, -1, 1)
    log_below_bottom = log_ndtr(np.minimum(sign * low, sign * high))
    log_below_top = log_ndtr(np.maximum(sign * low, sign * high))
    share = -np.expm1(log_below_bottom - log_below_top)
    scores = sign * ndtri_exp(log_below_top + np.log1p(-share * uniform))
    return scores, log_below_top + np.log(share + 1e-300)


def _log_chance_below(score: Array) -> Array:
    from scipy.special import log_ndtr

    return log_ndtr(score)


def _distance(low: float, high: float) -> float:
    """How far a range of normal scores lies from 0."""
    return float(max(low, -high, 0))
