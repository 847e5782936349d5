"""The two catch-only searches as plain Python loops, to measure the array engine against.

Each subclass replaces only the pass over the pairs, so the search around it is the same.
"""

import math
import random

import numpy as np

from msykit_plugins.catch_msy import estimator as catch_msy
from msykit_plugins.shared.catch_rules import smoothed
from msykit_plugins.shared.pair_search import Search
from msykit_plugins.shared.trajectories import log_uniform


def _windows(problem):
    first = int(problem.stock.years[0])
    priors = (problem.priors[name] for name in ("mid", "end") if name in problem.priors)
    return {prior.year - first: (prior.low, prior.high) for prior in priors}


class ScalarSearch(Search):
    def _add(self, r, k, starts=11, patterns=3):
        start, windows = self._problem.priors["start"], _windows(self._problem)
        catch = smoothed(self._problem.stock.catch).tolist()[:-1]
        sd, catch_sd = self.process_sd, math.sqrt(math.log1p(self._catch_cv[0] ** 2))
        gauss, exp, found = random.Random(len(self.r)).gauss, math.exp, []

        def trajectory(r, k, p):
            path = [p]
            for step, caught in enumerate(catch, 1):
                growth = r * p * (1 - p) * (4 * p if p < 0.25 else 1)
                p += growth * exp(gauss(0, sd)) - caught * exp(gauss(0, catch_sd)) / k
                if p < 0.01 or (step in windows and not windows[step][0] <= p <= windows[step][1]):
                    return None
                path.append(p)
            return path

        grid = np.linspace(start.low, start.high, starts).tolist()
        for pair in zip(r.tolist(), k.tolist(), strict=True):
            for first in grid:
                first *= exp(gauss(0, sd / 10))
                for _ in range(patterns):
                    if path := trajectory(*pair, first):
                        found.append((*pair, path))
                        break
        if found:
            parts = zip((self.r, self.k, self.depletion), zip(*found, strict=True), strict=True)
            self.r, self.k, self.depletion = (np.concatenate(both) for both in parts)


class ScalarCatchMsy(catch_msy.CatchMsy):
    def _pass(self, problem, engine, r_range, k_range, kept):
        start, windows, catch = (
            problem.priors["start"],
            _windows(problem),
            problem.stock.catch.tolist(),
        )
        starts, found = np.arange(start.low, start.high + 1e-9, 0.05).tolist(), []

        def trajectory(r, k, p):
            path = [p]
            for step, caught in enumerate(catch, 1):
                p += r * p * (1 - p) - caught / k
                if not 0 < p <= 1 or (
                    step in windows and not windows[step][0] <= p <= windows[step][1]
                ):
                    return None
                path.append(p)
            return path

        pairs = (
            log_uniform(problem.rng, *ends, self.pairs).tolist() for ends in (r_range, k_range)
        )
        for r, k in zip(*pairs, strict=True):
            if paths := [path for first in starts if (path := trajectory(r, k, first))]:
                found.append((r, k, random.choice(paths)))
        if len(found) < 10:
            raise engine.failure(len(found), 10)
        r, k, paths = zip(*found, strict=True)
        return catch_msy._Pass(np.array(r), np.array(k), np.array(paths[:kept]))
