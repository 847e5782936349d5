"""Catch-MSY: two passes of r-k pairs through the Monte Carlo filter."""

import copy
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from msykit import FitError
from msykit.plugin import (
    Array,
    CatchDynamics,
    Draws,
    Estimator,
    Fit,
    MonteCarloFilter,
    Prior,
    Problem,
    Stock,
)
from msykit_plugins.shared.filters import MidWindow
from msykit_plugins.shared.headline import CATCH_MSY
from msykit_plugins.shared.priors import status_within
from msykit_plugins.shared.record import record_caveats
from msykit_plugins.shared.trajectories import (
    MAX_DRAWS,
    MAX_PAIRS,
    log_uniform,
    short_series_warnings,
)
from msykit_plugins.shared.years import runs_of

_START_STEP = 0.05
_FEWEST_PAIRS = 10

Range = tuple[float, float]


@dataclass(frozen=True)
class _Pass:
    """The viable pairs of a pass, with a trajectory for each of the first of them."""

    r: Array
    k: Array
    depletion: Array


class CatchMsy(Estimator):
    """MSY from catch and resilience (Martell and Froese 2013)."""

    name = "catch-msy"
    citation = (
        "Martell and Froese (2013). A simple method for estimating MSY from catch and resilience. "
        "Fish and Fisheries 14, 504-514."
    )
    quantities = ("r", "start", "mid", "end", "k")
    default_priors = ("user", "resilience:medium_high=1.0", "catch-msy-rules")
    default_curve = "schaefer"
    default_filters = ("collapse:threshold=0", "overshoot", "mid-depletion", "end-depletion")
    default_summarizer = "geometric-mean"
    also_uses = ("status",)

    pairs: int = Field(default=100_000, ge=100, le=MAX_PAIRS, description="r-k pairs in each pass")
    process_sd: float = Field(default=0.0, ge=0, le=1, description="log-SD of yearly biomass")
    draws: int = Field(default=5000, ge=10, le=MAX_DRAWS, description="most trajectories to keep")

    def prepare(self, stock: Stock) -> Stock:
        return status_within(stock, *stock.span)

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        if quantity == "end" and not prior.b_bmsy:
            # The end range is for biomass after the last catch has been taken.
            # A range of B/Bmsy stays with its year, as in the other methods.
            return replace(prior, year=stock.span[1] + 1)
        if quantity in ("r", "k"):
            return prior.as_range(1, 1)
        return prior

    def precedence(self, stock: Stock) -> int:
        return CATCH_MSY

    def fit(self, problem: Problem) -> Fit:
        """Search for viable pairs, and go without a mid range that leaves too few.

        The paper has no mid range.
        """
        others = tuple(test for test in problem.filters if not isinstance(test, MidWindow))
        mids = problem.ranges("mid")
        if not mids or others == problem.filters:
            return self._search(problem)
        priors = {name: prior for name, prior in problem.priors.items() if name not in mids}
        without_mid = replace(
            problem, priors=priors, filters=others, rng=copy.deepcopy(problem.rng)
        )
        try:
            return self._search(problem)
        except FitError:
            fit = self._search(without_mid)
        if len(mids) == 1:
            (mid,) = mids.values()
            warning = (
                f"The mid range of B/k ({mid}) left almost no viable pair of r and k. "
                "Catch-MSY was run without it, as in its paper. Check that range."
            )
        else:
            years = runs_of(np.unique([mid.year or 0 for mid in mids.values()]))
            warning = (
                f"The ranges for {', '.join(years)} left almost no viable pair of r and k. "
                "Catch-MSY was run without them, as in its paper. Check those ranges."
            )
        return replace(fit, warnings=[*fit.warnings, warning])

    def _search(self, problem: Problem) -> Fit:
        """A first pass over the priors, and a second over the ranges that the first suggests."""
        years, r, k = problem.stock.years, problem.priors["r"], problem.priors["k"]
        engine = MonteCarloFilter(problem, range(years[0], years[-1] + 2))
        first = self._pass(problem, engine, (r.low, r.high), (k.low, k.high), kept=0)
        r_range, k_range = _second_ranges(first, problem)
        second = self._pass(problem, engine, r_range, k_range, kept=self.draws)
        kept = len(second.depletion)
        note = (
            f"The second pass drew r from {r_range[0]:.3g} to {r_range[1]:.3g}, "
            f"and k from {k_range[0]:.3g} to {k_range[1]:.3g}."
        )
        return Fit(
            problem.summarize(second.r, second.k)._asdict(),
            Draws(
                years,
                second.r[:kept],
                second.k[:kept],
                second.depletion[:, :-1],
                process_sd=self.process_sd,
            ),
            statistics={"viable": len(second.r), **engine.rejections},
            warnings=short_series_warnings(problem.stock),
            caveats=record_caveats(self.name, problem),
            notes=[note],
        )

    def _pass(
        self, problem: Problem, engine: MonteCarloFilter, r_range: Range, k_range: Range, kept: int
    ) -> _Pass:
        """Try each pair from every start, and keep a trajectory for the first `kept` viable."""
        rng, start = problem.rng, problem.priors["start"]
        starts = np.arange(start.low, start.high + 1e-9, _START_STEP)
        dynamics = CatchDynamics(
            problem.curve, problem.stock.catch, engine.noise, biomass_sd=self.process_sd
        )
        r, k = log_uniform(rng, *r_range, self.pairs), log_uniform(rng, *k_range, self.pairs)
        viable = np.zeros(self.pairs, dtype=bool)
        paths = [np.empty((0, len(problem.stock.years) + 1), dtype=np.float32)]
        for batch in engine.batches(self.pairs, len(starts)):
            # Pairs are drawn independently, so the first ones are a random sample of them all.
            needs_paths = sum(map(len, paths)) < kept
            record = ("depletion",) if needs_paths else ()
            rows = dynamics.start(r[batch], k[batch], np.tile(starts, (len(r[batch]), 1)))
            survivors = engine.run(rows, dynamics.advance, record)
            pair = survivors.rows // len(starts)
            viable[batch][pair] = True
            if needs_paths:
                paths.append(survivors.history["depletion"][_one_of_each(pair, rng)])
        if viable.sum() < _FEWEST_PAIRS:
            raise engine.failure(int(viable.sum()), _FEWEST_PAIRS)
        return _Pass(r[viable], k[viable], np.concatenate(paths)[:kept])


def _one_of_each(pair: Array, rng: np.random.Generator) -> Array:
    """A random position from each run of equal numbers in a sorted array."""
    _, first, count = np.unique(pair, return_index=True, return_counts=True)
    return first + (rng.random(len(first)) * count).astype(int)


def _second_ranges(first: _Pass, problem: Problem) -> tuple[Range, Range]:
    """The ranges of r and k for the second pass, from the viable pairs of the first."""
    r_prior, k_prior = problem.priors["r"], problem.priors["k"]
    log_msy = np.log(problem.curve.msy(first.r, first.k))
    k_low = 0.9 * first.k.min()
    k_high = first.k[log_msy < log_msy.mean()].max()
    k_at_lowest_r = first.k[first.r < 1.1 * r_prior.low]
    if len(k_at_lowest_r) >= 2:
        k_high = min(k_high, k_at_lowest_r.min())
    if k_prior.origin == "user":
        k_low = max(k_low, k_prior.low)
    return (r_prior.low, 1.2 * first.r.max()), (k_low, k_high)
