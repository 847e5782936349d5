"""BSM: its list of terms."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from msykit import Index
from msykit.plugin import Prior, Problem, Stock
from msykit_plugins.shared.catch_rules import CITATION, SmoothedCatchForecaster, smoothed
from msykit_plugins.shared.headline import BSM
from msykit_plugins.shared.indices import has_biomass, squared_se
from msykit_plugins.shared.state_space.catch import HarvestLimit, KnownCatch
from msykit_plugins.shared.state_space.dynamics import CurveProduction, Dynamics
from msykit_plugins.shared.state_space.estimator import StateSpaceEstimator
from msykit_plugins.shared.state_space.indices import Indices
from msykit_plugins.shared.state_space.model import (
    PROCESS_SD,
    START,
    K,
    Layout,
    Model,
    R,
    Term,
)
from msykit_plugins.shared.state_space.priors import (
    Bound,
    GammaPrecision,
    Normal,
)

# Each precision, 1/SD², has a Gamma prior with this rate and one of these shapes.
_GAMMA_RATE = 0.01
_INDEX_SHAPE = 2.0
_PROCESS_SHAPE = 4.0
_PROCESS_SHAPE_WITH_BIOMASS = 2.0
# Where ln P lies a distance d outside a range, the log density falls by a weight times d².
_BOUNDS = (0.011, 0.995)
_BOUND_WEIGHT = 5000.0
_WINDOW_WEIGHT = 50.0


class Bsm(StateSpaceEstimator):
    """A Bayesian state-space model of catch and abundance indices (Froese et al. 2017)."""

    name = "bsm"
    citation = CITATION
    needs_index = True
    quantities = ("r", "start", "mid", "end", "k", "q", "process_sd")
    optional = ("mid", "process_sd")
    default_priors = ("user", "resilience", "cmsy-depletion", "bsm-k", "bsm-q")
    default_curve = "schaefer-reduced"
    default_filters = ("start-depletion", "mid-depletion", "end-depletion")
    default_summarizer = "quantiles"
    forecaster = SmoothedCatchForecaster
    error_over_width = 0.0

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        """Read every range as a lognormal, but for the mid and end ranges of depletion."""
        if quantity in ("mid", "end") or prior.median is not None:
            return prior
        if quantity != "start" or prior.shapes:
            return prior.as_lognormal()
        middle = (prior.low + prior.high) / 2
        if has_biomass(stock):
            sds_to_lower_end = 5
        else:
            sds_to_lower_end = 4
        log_sd = math.log(middle / max(prior.low, middle / 100)) / sds_to_lower_end
        return replace(prior, median=middle, log_sd=log_sd)

    def precedence(self, stock: Stock) -> int:
        return BSM

    def model(self, problem: Problem, dtype: type = np.float32) -> Model:
        """The stock's log posterior, with catch and k in units of the prior median of k."""
        stock, priors = problem.stock, problem.priors
        log_k, k_sd = priors["k"].log_moments
        layout = Layout(stock.years, math.exp(log_k), dtype)
        catch = KnownCatch(layout, smoothed(stock.catch))
        relative = [index for index in stock.indices if index.kind == "cpue"]
        indices = Indices(
            layout,
            stock.indices,
            known=[squared_se(index) for index in stock.indices],
            q_groups=_q_groups(stock.indices, relative),
            sd_groups=range(len(stock.indices)),
            weights=[stock.weight_of(index) for index in stock.indices],
        )
        moments = {R: priors["r"].log_moments, K: (0.0, k_sd), START: priors["start"].log_moments}
        moments |= indices.q_moments([priors[f"q:{index.name}"] for index in relative])
        terms: list[Term] = [
            Dynamics(layout, CurveProduction(problem.curve), catch),
            indices,
            Normal(layout, moments),
            GammaPrecision(slice(PROCESS_SD, PROCESS_SD + 1), *_process_gamma(problem)),
            GammaPrecision(indices.sd_rows, _INDEX_SHAPE, _GAMMA_RATE),
            Bound(layout, layout.later_states, *_BOUNDS, _BOUND_WEIGHT),
            HarvestLimit(layout, catch),
            *Bound.windows(layout, list(self.windows(problem).values()), _WINDOW_WEIGHT),
        ]
        return Model(layout, terms, bounds=_BOUNDS)


def _q_groups(indices: Sequence[Index], relative: Sequence[Index]) -> list[int | None]:
    """Each relative index has its own q. Absolute biomass has none, since its q is 1."""
    groups: list[int | None] = []
    for index in indices:
        if index in relative:
            groups.append(relative.index(index))
        else:
            groups.append(None)
    return groups


def _process_gamma(problem: Problem) -> tuple[float, float]:
    """The shape and rate for 1/τ²: as published, or with about the median and log-SD of a prior."""
    prior = problem.priors.get("process_sd")
    if prior is None:
        if has_biomass(problem.stock):
            return _PROCESS_SHAPE_WITH_BIOMASS, _GAMMA_RATE
        return _PROCESS_SHAPE, _GAMMA_RATE
    log_median, log_sd = prior.log_moments
    shape = 0.5 + 1 / (2 * log_sd) ** 2
    return shape, math.exp(2 * log_median) * (shape - 1 / 3)
