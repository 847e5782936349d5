"""CMSY: search for viable pairs, summarize them, and read status off the nearest."""

import numpy as np
from pydantic import Field

from msykit.plugin import (
    Array,
    Draws,
    Estimate,
    Estimator,
    Fit,
    Option,
    Prior,
    Problem,
    Remark,
    Stock,
    Summary,
)
from msykit_plugins.shared.catch_errors import catch_cv_notes, catch_cvs
from msykit_plugins.shared.catch_rules import CITATION, SmoothedCatchForecaster
from msykit_plugins.shared.headline import CMSY, FORCED_CMSY, forces_cmsy
from msykit_plugins.shared.pair_search import CATCH_CV, PAIRS, PROCESS_SD, Search
from msykit_plugins.shared.priors import status_within
from msykit_plugins.shared.record import record_caveats
from msykit_plugins.shared.trajectories import MAX_DRAWS, MAX_PAIRS, short_series_warnings

_NEAREST_TRAJECTORIES = 10
_FEW_PAIRS = 20


class Cmsy(Estimator):
    """MSY and status from catch and resilience (Froese et al. 2017)."""

    name = "cmsy"
    citation = CITATION
    quantities = ("r", "start", "mid", "end", "k")
    default_priors = ("user", "resilience", "cmsy-depletion", "cmsy-k")
    default_curve = "schaefer-reduced"
    default_filters = ("collapse", "mid-depletion", "end-depletion")
    default_summarizer = "tip-of-triangle"
    also_uses = ("catch_cv", "status")
    forecaster = SmoothedCatchForecaster

    pairs: int = Field(
        default=PAIRS, ge=100, le=MAX_PAIRS // 10, description="r-k pairs in each pass"
    )
    process_sd: float = Field(default=PROCESS_SD, ge=0, le=1, description="log-SD of production")
    catch_cv: float = Field(
        default=CATCH_CV,
        ge=0,
        le=1,
        description="CV of the catch; a stock's yearly CV replaces the default",
    )
    draws: int = Field(default=5000, ge=10, le=MAX_DRAWS, description="most trajectories to keep")

    def prepare(self, stock: Stock) -> Stock:
        return status_within(stock, *stock.span)

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        # The estimate of r lands three quarters of the way up its range: put the median there.
        if quantity == "r":
            return prior.as_range(1.5, 0.5)
        if quantity == "k":
            return prior.as_range(2, 2)
        return prior

    def precedence(self, stock: Stock) -> int:
        if forces_cmsy(stock):
            return FORCED_CMSY
        return CMSY

    def fit(self, problem: Problem) -> Fit:
        """Estimate r and k from the viable pairs, and status from the trajectories near them."""
        cvs, setting = catch_cvs(problem.stock, CATCH_CV), None
        if self.catch_cv != CATCH_CV:
            cvs = np.full_like(cvs, self.catch_cv)
            setting = Option("catch_cv", self.catch_cv, of=self.name)
        search = Search(problem, self.pairs, self.process_sd, cvs)
        search.run()
        _, distinct = np.unique(search.r, return_index=True)
        pairs = search.r[distinct], search.k[distinct]
        summary = problem.summarize(*pairs)
        chosen, took_nearest = _select(search, summary)
        if len(chosen) > self.draws:
            chosen = problem.rng.choice(chosen, self.draws, replace=False)
        draws = Draws(
            problem.stock.years,
            search.r[chosen],
            search.k[chosen],
            search.depletion[chosen],
            process_sd=search.process_sd,
            process_error="production",
        )
        depletion = np.median(draws.depletion, axis=0).astype(float)
        f = problem.stock.catch / (depletion * summary.k.value)
        notes = catch_cv_notes(problem.stock, CATCH_CV, setting)
        if search.k_low_halved:
            notes.append("Viable pairs crowded the lower end of k's range, so that end was halved.")
        return Fit(
            summary._asdict(),
            draws,
            series={"f": f, "f_fmsy": f / (summary.r.value * problem.curve.fmsy(depletion))},
            viable_pairs=pairs,
            statistics={"viable": len(search.r), **search.engine.rejections},
            warnings=[
                *short_series_warnings(problem.stock),
                *_warnings(search, len(distinct), took_nearest),
            ],
            caveats=record_caveats(self.name, problem),
            notes=notes,
        )


def _select(search: Search, summary: Summary) -> tuple[Array, bool]:
    """The trajectories whose r and k are inside their intervals, or else the nearest few.

    The flag says whether the nearest had to be taken.
    """
    distance = np.maximum(_outside(search.r, summary.r), _outside(search.k, summary.k))
    inside = np.flatnonzero(distance <= 0)
    if len(inside) >= 2:
        return inside, False
    return np.argsort(distance, kind="stable")[:_NEAREST_TRAJECTORIES], True


def _outside(values: Array, interval: Estimate) -> Array:
    """How far each value lies outside an interval, in logs. It is negative inside."""
    return np.log(np.maximum(interval.low / values, values / interval.high))


def _warnings(search: Search, pairs: int, took_nearest: bool) -> list[str]:
    """The warnings for a search that found little that was viable."""
    warnings = []
    if search.noise_doubled:
        warnings.append(
            "Very few trajectories were viable, so the process and catch errors were doubled. "
            "This changes the model. "
            "The priors may conflict with the catch, so check the depletion ranges."
        )
    if pairs < _FEW_PAIRS:
        warnings.append(
            Remark(
                "Only {pairs} distinct pairs were viable, so another seed may give another result. "
                "Check the depletion ranges, or try more pairs with {fix}.",
                code="few-pairs",
                fix=Option("pairs", 50000, of="cmsy"),
                pairs=pairs,
            )
        )
    if took_nearest:
        warnings.append(
            "Fewer than two trajectories lie inside the 95% intervals of r and k, "
            "so status comes from the nearest ones. "
            "Check the depletion ranges, and compare the result with another method."
        )
    return warnings
