"""CMSY's search for viable r-k pairs, whose first pass also sets BSM's prior for k."""

import math
from collections.abc import Mapping

import numpy as np

from msykit.plugin import Array, CatchDynamics, MonteCarloFilter, Prior, Problem, Stock
from msykit_plugins.shared.catch_rules import smoothed
from msykit_plugins.shared.curves import ReducedRecruitment
from msykit_plugins.shared.filters import Collapse, EndWindow, MidWindow
from msykit_plugins.shared.trajectories import log_uniform

PAIRS = 10_000
PROCESS_SD = 0.1
CATCH_CV = 0.1
# Each pair is tried from so many starts, and from each with so many patterns of random error.
_STARTS = 11
_MORE_STARTS = 21
_PATTERNS = 3
_MORE_PATTERNS = 6
# Counts of viable trajectories.
_ENOUGH = 1000
_SCARCE = 50
_FEWEST = 5
# The corner is where r is in the lower half of its range, and k is near its lower end.
_CROWDED_CORNER = 10
_CORNER_ABOVE_LOWEST_K = 1.1
_MOST_ATTEMPTS = 3
# The tip is the top tenth of the range of r. If it is bare, it is sampled from this quantile of
# the viable r upwards, and from a little below the least viable k.
_TIP_SHARE_OF_HIGHEST_R = 0.9
_TIP_FROM_QUANTILE = 0.6
_TIP_SHARE_OF_LEAST_K = 0.8


class Search:
    """The viable trajectories found so far: `r`, `k` and `depletion` have a row for each."""

    def __init__(
        self,
        problem: Problem,
        pairs: int = PAIRS,
        process_sd: float = PROCESS_SD,
        catch_cv: float | Array = CATCH_CV,
    ) -> None:
        """Start with nothing found, and with the priors' ranges of r and k."""
        self.engine = MonteCarloFilter(problem, problem.stock.years.tolist())
        self.r, self.k = np.empty(0), np.empty(0)
        self.depletion = np.empty((0, len(problem.stock.years)), dtype=np.float32)
        self.process_sd = process_sd
        self._catch_cv = np.broadcast_to(catch_cv, len(problem.stock.years))
        self.k_low_halved = self.noise_doubled = False
        self._problem, self._pairs = problem, pairs
        self._r_range = problem.priors["r"].low, problem.priors["r"].high
        self._k_range = problem.priors["k"].low, problem.priors["k"].high
        # The search may move a default range for k, but never past one that the user gave.
        self._k_floor = 0.0
        if problem.priors["k"].origin == "user":
            self._k_floor = self._k_range[0]

    def run(self) -> None:
        """Make the first pass, and then any others that its result calls for."""
        self._add(*self._draw(self._pairs))
        if not self._k_floor and self._corner_is_crowded():
            self.k_low_halved = True
            self._k_range = self._k_range[0] / 2, self._k_range[1]
            self._add(*self._draw(self._pairs))
        attempts = self._search_harder()
        if len(self.r) < _FEWEST:
            raise self.engine.failure(len(self.r), _FEWEST)
        if np.count_nonzero(self.r > _TIP_SHARE_OF_HIGHEST_R * self._r_range[1]) < _FEWEST:
            self._sample_tip(attempts)

    def probe_corner(self) -> bool:
        """Whether `run` would halve the lower end of k, from the pairs that decide it alone."""
        r, k = self._draw(self._pairs)
        corner = self._in_corner(r, k)
        self._add(r[corner], k[corner])
        return self._corner_is_crowded()

    def _in_corner(self, r: Array, k: Array) -> Array:
        return (k < _CORNER_ABOVE_LOWEST_K * self._k_range[0]) & (r < sum(self._r_range) / 2)

    def _corner_is_crowded(self) -> bool:
        return bool(self._in_corner(self.r, self.k).sum() > _CROWDED_CORNER)

    def _search_harder(self) -> int:
        """Add up to three larger passes while viable trajectories are few. Returns how many."""
        k_low, starts = self._k_range[0], _STARTS
        for attempt in range(1, _MOST_ATTEMPTS + 1):
            if len(self.r) > _ENOUGH:
                return attempt - 1
            if len(self.r):
                self._k_range = (
                    math.sqrt(k_low * self.k.min()),
                    math.sqrt(self._k_range[1] * self.k.max()),
                )
            if attempt == 2 and len(self.r) < _SCARCE:
                starts, self.noise_doubled = _MORE_STARTS, True
                self.process_sd, self._catch_cv = 2 * self.process_sd, 2 * self._catch_cv
            self._add(*self._draw(attempt * self._pairs), starts, _MORE_PATTERNS)
        return _MOST_ATTEMPTS

    def _sample_tip(self, attempts: int) -> None:
        """Add a pass over high r, and the k that go with it."""
        r_from = float(np.quantile(self.r, _TIP_FROM_QUANTILE))
        self._r_range = r_from, self._r_range[1]
        self._k_range = (
            max(_TIP_SHARE_OF_LEAST_K * self.k.min(), self._k_floor),
            self.k[self.r >= r_from].max(),
        )
        self._add(*self._draw(self._passes_at_tip(attempts) * self._pairs))

    def _passes_at_tip(self, attempts: int) -> int:
        """The harder viable pairs were to find, the more are tried at the tip."""
        if attempts < 2:
            return 1 + attempts
        if len(self.r) > _ENOUGH / 2:
            return 3
        return 6

    def _draw(self, count: int) -> tuple[Array, Array]:
        rng = self._problem.rng
        return log_uniform(rng, *self._r_range, count), log_uniform(rng, *self._k_range, count)

    def _add(self, r: Array, k: Array, starts: int = _STARTS, patterns: int = _PATTERNS) -> None:
        """One pass: keep at most one viable trajectory for each pair and start."""
        engine, start = self.engine, self._problem.priors["start"]
        dynamics = CatchDynamics(
            self._problem.curve,
            smoothed(self._problem.stock.catch),
            engine.noise,
            production_sd=self.process_sd,
            catch_sd=np.sqrt(np.log1p(self._catch_cv**2)),
        )
        grid = np.linspace(start.low, start.high, starts, dtype=np.float32)
        found = [(self.r, self.k, self.depletion)]
        for batch in engine.batches(len(r), starts * patterns):
            jitter = engine.noise.lognormal(self.process_sd / 10, len(r[batch]) * starts)
            first_year = np.repeat(grid * jitter.reshape(-1, starts), patterns, axis=1)
            survivors = engine.run(dynamics.start(r[batch], k[batch], first_year), dynamics.advance)
            pair_and_start, first = np.unique(survivors.rows // patterns, return_index=True)
            pair = pair_and_start // starts
            found.append((r[batch][pair], k[batch][pair], survivors.history["depletion"][first]))
        self.r, self.k, self.depletion = (np.concatenate(part) for part in zip(*found, strict=True))


def would_halve_k_low(stock: Stock, priors: Mapping[str, Prior]) -> bool:
    """Whether CMSY, as published, would halve the lower end of k. The answer has no seed."""
    filters = (Collapse(), MidWindow(), EndWindow())
    problem = Problem(stock, priors, filters, np.random.default_rng(0), ReducedRecruitment(), None)
    return Search(problem).probe_corner()
