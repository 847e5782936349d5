"""BSM: its list of terms."""

import math
from dataclasses import replace

import numpy as np

from msykit.plugin import Prior, Problem, Stock
from msykit_plugins.shared.catch_rules import CITATION, SmoothedCatchForecaster, smoothed
from msykit_plugins.shared.headline import BSM
from msykit_plugins.shared.indices import has_biomass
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

_GAMMA_RATE, _INDEX_SHAPE = 0.01, 2.0
_PROCESS_SHAPE, _PROCESS_SHAPE_WITH_BIOMASS = 4.0, 2.0
_BOUNDS, _BOUND_WEIGHT, _WINDOW_WEIGHT = (0.011, 0.995), 5000.0, 50.0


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
        if quantity in ("mid", "end") or prior.median is not None:
            return prior
        if quantity != "start" or prior.shapes:
            return prior.as_lognormal()
        middle = (prior.low + prior.high) / 2
        sds_to_lower_end = 5 if has_biomass(stock) else 4
        log_sd = math.log(middle / max(prior.low, middle / 100)) / sds_to_lower_end
        return replace(prior, median=middle, log_sd=log_sd)

    def precedence(self, stock: Stock) -> int:
        return BSM

    def model(self, problem: Problem, dtype: type = np.float32) -> Model:
        stock, priors = problem.stock, problem.priors
        log_k, k_sd = priors["k"].log_moments
        layout = Layout(stock.years, math.exp(log_k), dtype)
        catch = KnownCatch(layout, smoothed(stock.catch))
        relative = [index for index in stock.indices if index.kind == "cpue"]
        indices = Indices(
            layout,
            stock.indices,
            known=[0.0 if index.se is None else index.se**2 for index in stock.indices],
            q_groups=[relative.index(one) if one in relative else None for one in stock.indices],
            sd_groups=range(len(stock.indices)),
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


def _process_gamma(problem: Problem) -> tuple[float, float]:
    """The shape and rate for 1/τ²: as published, or with about the median and log-SD of a prior."""
    if (prior := problem.priors.get("process_sd")) is None:
        shape = _PROCESS_SHAPE_WITH_BIOMASS if has_biomass(problem.stock) else _PROCESS_SHAPE
        return shape, _GAMMA_RATE
    log_median, log_sd = prior.log_moments
    shape = 0.5 + 1 / (2 * log_sd) ** 2
    return shape, math.exp(2 * log_median) * (shape - 1 / 3)
