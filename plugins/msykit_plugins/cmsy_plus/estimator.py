"""`cmsy-plus` and `bsm-plus`: one list of terms, with a made-up observation or real indices."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from pydantic import Field

from msykit import Index, UnsuitableDataError
from msykit.plugin import Fit, Option, Prior, Problem, Remark, Stock
from msykit_plugins.cmsy_plus.priors import RANGE_IN_SD, kernel_smoothed, r_k_covariance
from msykit_plugins.shared.catch_errors import catch_cv_notes, catch_cvs
from msykit_plugins.shared.headline import BSM_PLUS, CMSY_PLUS, FORCED_CMSY_PLUS, forces_cmsy
from msykit_plugins.shared.indices import anchor_within_catch, squared_se
from msykit_plugins.shared.state_space.catch import HarvestLimit, LatentCatch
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
    BlurredBetas,
    Bound,
    GammaPrecision,
    Normal,
    wall_inset,
)
from msykit_plugins.shared.years import runs_of

_FEWEST_YEARS = 10
_RANGES = ("start", "mid", "end")
# As in the script, the CV of the catch serves as the SD of its log.
_CATCH_CV = 0.15
_LEAST_INDEX_SD = 0.2
# The shape and rate of the Gamma priors for 1/SD².
_PROCESS_GAMMA = (4.0, 0.01)
_INDEX_GAMMA = (2.0, 0.01)
# The bounds on B/k.
_LOWEST = 0.011
_WALL = 1.1
_BOUND_WEIGHT = 5000.0
_Q_OF_BIOMASS = Prior(0.9, 1.1)
_Q_OF_MADE_UP = Prior(0.99, 1.01)
# The bounds on the first shape of a Beta prior.
_LEAST_SHAPE = 0.001
_LARGEST_SHAPE = 1000.0


class _PlusModel(StateSpaceEstimator):
    citation = (
        "Froese, Winker, Coro and others (2023). "
        "New developments in the analysis of catch time series "
        "as the basis for fish stock assessments: the CMSY++ method. "
        "Acta Ichthyologica et Piscatoria 53, 173-189."
    )
    only_when_named = True
    default_priors = ("user", "resilience", "cmsy-plus-catch-ratio", "cmsy-plus-scale")
    default_curve = "schaefer-reduced"
    default_filters = ("start-depletion", "mid-depletion", "end-depletion")
    also_uses = (*StateSpaceEstimator.also_uses, "catch_cv")

    def _with_checked_catch(self, stock: Stock) -> Stock:
        if len(stock.years) < _FEWEST_YEARS:
            raise UnsuitableDataError(f"{self.name} needs at least {_FEWEST_YEARS} years of catch.")
        return stock.replace(notes=catch_cv_notes(stock, _CATCH_CV))

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        """Read a range of depletion as a Beta, and any other range as a lognormal."""
        if quantity not in _RANGES:
            return prior.as_lognormal()
        if prior.shapes:
            return prior
        mean = (prior.low + prior.high) / 2
        sd = (prior.high - prior.low) / RANGE_IN_SD
        alpha = mean * (mean * (1 - mean) / sd**2 - 1)
        alpha = min(max(alpha, _LEAST_SHAPE), _LARGEST_SHAPE)
        beta = alpha * (1 - mean) / mean
        return replace(prior, median=None, log_sd=None, shapes=(alpha, beta))

    def _model(
        self, problem: Problem, series: Sequence[Index], q_priors: Sequence[Prior], dtype: type
    ) -> Model:
        """The log posterior, given some real or made-up indices and a prior for each one's q."""
        stock, priors = problem.stock, problem.priors
        r, k, start = priors["r"], priors["k"], priors["start"]
        layout = Layout(stock.years, math.exp(k.log_moments[0]), dtype)
        catch = LatentCatch(layout, kernel_smoothed(stock.catch), catch_cvs(stock, _CATCH_CV))
        known = [_LEAST_INDEX_SD**2 + squared_se(index) for index in series]
        one_each = range(len(series))
        weights = [stock.weight_of(index) for index in series]
        indices = Indices(layout, series, known, one_each, one_each, weights)
        middle = (start.low + start.high) / 2
        start_log_sd = math.log(middle / max(start.low, middle / 100)) / 4
        moments = {
            R: r.log_moments,
            K: (0.0, k.log_moments[1]),
            START: (math.log(middle), start_log_sd),
        }
        moments |= indices.q_moments(q_priors)
        ceiling = _WALL / wall_inset(_BOUND_WEIGHT)
        terms: list[Term] = [
            Dynamics(layout, CurveProduction(problem.curve), catch),
            catch,
            indices,
            Normal(layout, moments, covariances={(R, K): r_k_covariance(r, k)}),
            GammaPrecision(slice(PROCESS_SD, PROCESS_SD + 1), *_PROCESS_GAMMA),
            GammaPrecision(indices.sd_rows, *_INDEX_GAMMA),
            Bound(layout, layout.later_states, _LOWEST, ceiling, _BOUND_WEIGHT),
            HarvestLimit(layout, catch),
        ]
        if windows := self.windows(problem):
            terms.append(BlurredBetas(layout, list(windows.values())))
        return Model(layout, terms, bounds=(_LOWEST, ceiling))


class CmsyPlus(_PlusModel):
    """CMSY++: a Bayesian state-space model of catch alone (Froese et al. 2023)."""

    name = "cmsy-plus"
    quantities = ("r", "start", "mid", "end", "k")
    default_summarizer = "ellipse"

    def prepare(self, stock: Stock) -> Stock:
        return self._with_checked_catch(stock).replace(index=None, **anchor_within_catch(stock))

    def precedence(self, stock: Stock) -> int:
        if forces_cmsy(stock):
            return FORCED_CMSY_PLUS
        return CMSY_PLUS

    def model(self, problem: Problem, dtype: type = np.float32) -> Model:
        k, start = problem.priors["k"], problem.priors["start"]
        biomass = (k.low * start.low + k.high * start.high) / 2
        made_up = Index("made up", {problem.stock.years[0]: biomass})
        return self._model(problem, [made_up], [_Q_OF_MADE_UP], dtype)


class BsmPlus(_PlusModel):
    """The BSM of CMSY++: the same model, fitted to abundance indices (Froese et al. 2023)."""

    name = "bsm-plus"
    needs_index = True
    quantities = ("r", "start", "mid", "end", "k", "q")
    default_summarizer = "quantiles"

    nbk: int = Field(
        default=3, ge=1, le=3, description="how many of the start, mid and end ranges to use"
    )

    def prepare(self, stock: Stock) -> Stock:
        return super().prepare(self._with_checked_catch(stock))

    def precedence(self, stock: Stock) -> int:
        return BSM_PLUS

    def windows(self, problem: Problem) -> dict[str, Prior]:
        used = problem.ranges(*_RANGES[: self.nbk])
        return {name: one for name, one in super().windows(problem).items() if name in used}

    def fit(self, problem: Problem) -> Fit:
        """The shared fit, with a warning for any ranges of B/Bmsy that `nbk` leaves out."""
        fit = super().fit(problem)
        unused = problem.ranges(*_RANGES[self.nbk :]).values()
        years = np.unique([prior.year or 0 for prior in unused if prior.b_bmsy])
        if not len(years):
            return fit
        warning = Remark(
            "Your range of B/Bmsy for {years} was not used by {method}. To use it, set {fix}.",
            code="range-not-used",
            fix=Option("nbk", len(_RANGES), of=self.name),
            years=", ".join(runs_of(years)),
            method=self.name,
        )
        return replace(fit, warnings=[*fit.warnings, warning])

    def model(self, problem: Problem, dtype: type = np.float32) -> Model:
        indices = problem.stock.indices
        q_priors = [problem.priors.get(f"q:{index.name}", _Q_OF_BIOMASS) for index in indices]
        return self._model(problem, indices, q_priors, dtype)
