"""What the methods on the state-space model share: sampling it, and reading its draws."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import Field

from msykit import UnsuitableDataError
from msykit.plugin import (
    Array,
    Component,
    DepletionWindow,
    Draws,
    Estimate,
    Estimator,
    Filter,
    Fit,
    IndexFit,
    Posterior,
    Prior,
    Problem,
    Quantity,
    Stock,
    sample_posterior,
)
from msykit_plugins.shared.indices import by_year, with_usable_indices
from msykit_plugins.shared.record import record_caveats
from msykit_plugins.shared.state_space.catch import LatentCatch
from msykit_plugins.shared.state_space.dynamics import Dynamics
from msykit_plugins.shared.state_space.easing import Eased
from msykit_plugins.shared.state_space.indices import Indices
from msykit_plugins.shared.state_space.model import PROCESS_SD, K, Model, Point, R
from msykit_plugins.shared.state_space.starts import spread_starts

_FEWEST_YEARS, _RELIABLE_YEARS = 3, 9
_SUPERCHAINS, _FITTED_DRAWS, _RHAT = 8, 8000, 1.01
# The standard error allowed in the log of a 95% limit. Eight seeds then agree within 10%.
_LIMIT_ERROR = 0.024
# In ln P: five SD of a window's penalty, and ten of the usual process error.
_CONFLICT = 0.5


class StateSpaceEstimator(Estimator):
    """A method that is a list of terms."""

    # Limits that lie far apart may instead err by this share of their distance, in logs.
    error_over_width: ClassVar[float] = 0.02

    ess: int = Field(default=1000, ge=1000, le=20_000, description="effective samples wanted")
    budget: int = Field(default=3000, ge=10, le=100_000, description="iterations a chain, at most")

    @abstractmethod
    def model(self, problem: Problem, dtype: type = np.float32) -> Model:
        """The stock's log posterior."""

    def refuses(self, component: Component) -> str | None:
        if isinstance(component, Filter) and not isinstance(component, DepletionWindow):
            return (
                "a sampler follows the gradient of a density, and a yes-or-no test has none. "
                "Only the depletion windows have a smooth form"
            )
        return None

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        return {
            f"q:{index.name}": Quantity(f"q of {index.name}", draws=f"q_{place}")
            for place, index in enumerate(stock.indices, 1)
        }

    def prepare(self, stock: Stock) -> Stock:
        stock = with_usable_indices(stock, _FEWEST_YEARS)
        if not stock.indices:
            raise UnsuitableDataError(
                f"{self.name} needs {_FEWEST_YEARS} years of an index with catch."
            )
        years = len(np.unique(np.concatenate([index.years for index in stock.indices])))
        short = (
            f"The index has only {years} years; the method asks for {_RELIABLE_YEARS}. Check the "
            "priors, on which the result will mostly rest."
        )
        return stock.replace(warnings=[short] if years < _RELIABLE_YEARS else [])

    def windows(self, problem: Problem) -> dict[str, Prior]:
        """The ranges of depletion that are imposed."""
        watched = [test.quantity for test in problem.filters if isinstance(test, DepletionWindow)]
        return {name: problem.priors[name] for name in watched if name in problem.priors}

    def fit(self, problem: Problem) -> Fit:
        model, windows = self.model(problem), self.windows(problem)
        posterior = self._sample(model, problem)
        draws = replace(
            self._draws(model, posterior.draws, problem), superchain=posterior.superchain
        )
        deviations = _deviations(model, posterior.draws)
        return Fit(
            self._estimates(draws, problem),
            draws,
            series={"process_deviation": deviations},
            indices=list(_index_fits(problem.stock, draws, model)),
            statistics={
                name: getattr(posterior, name)
                for name in ("ess", "rhat", "divergences", "limit_error")
            },
            warnings=[*self._warnings(posterior), *_conflicts(windows, draws, deviations)],
            caveats=record_caveats(self.name, problem, bool(problem.stock.indices)),
            converged=posterior.converged,
        )

    def _sample(self, model: Model, problem: Problem) -> Posterior:
        guides, eased = [problem.priors["start"], *self.windows(problem).values()], Eased(model)

        def monitor(draws: Array) -> Array:
            return np.stack(self._reported(model, eased.parameters(draws), problem), axis=-1)

        posterior = sample_posterior(
            eased,
            eased.positions(spread_starts(model, guides, _SUPERCHAINS, problem.rng)),
            problem.rng,
            monitor=monitor,
            ess=self.ess,
            rhat=_RHAT,
            budget=self.budget,
            limit_error=self._allowed_errors,
            log_scale=[PROCESS_SD, *(row for x in model.terms_of(Indices) for row in x.scale_rows)],
            gradient=eased.gradient,
        )
        return replace(posterior, draws=eased.parameters(posterior.draws))

    def _allowed_errors(self, log_widths: Array) -> Array:
        allowed = np.maximum(_LIMIT_ERROR, self.error_over_width * log_widths)
        # The process SD comes last, and has no limits in the results.
        return np.r_[allowed[:-1], np.inf]

    def _estimates(self, draws: Draws, problem: Problem) -> dict[str, Estimate]:
        return problem.summarize(draws.r.ravel(), draws.k.ravel())._asdict()

    def _reported(self, model: Model, draws: Array, problem: Problem) -> list[Array]:
        """The logs of r, k, MSY, status and the process SD, each but for a constant."""
        r, k, last = draws[..., R], draws[..., K], draws[..., model.layout.states.stop - 1]
        f_fmsy = self._log_catch_error(model, draws) - k - last - r
        f_fmsy -= np.log(problem.curve.fmsy(np.exp(last)))
        return [r, k, r + k, last, f_fmsy, draws[..., PROCESS_SD]]

    @staticmethod
    def _log_catch_error(model: Model, draws: Array) -> Array:
        errors = (
            catch.log_error(draws[..., catch.rows.stop - 1], -1)
            for catch in model.terms_of(LatentCatch)
        )
        return next(errors, np.zeros(draws.shape[:2]))

    def _draws(self, model: Model, draws: Array, problem: Problem) -> Draws:
        """The draws in the input's units."""
        layout = model.layout

        def quantity(row: int, offset: float = 0.0) -> Array:
            return np.exp(draws[..., row].astype(float) + offset)

        extra, catch = {}, None
        for term in model.terms_of(Indices) if problem.stock.indices else ():
            for place, (q, sd) in enumerate(zip(term.q_groups, term.sd_groups, strict=True), 1):
                if q is not None:
                    extra[f"q_{place}"] = quantity(term.q_rows.start + q, term.q_offsets[q])
                if sd is not None:
                    extra[f"sigma_{place}"] = quantity(term.sd_rows.start + sd)
        for latent in model.terms_of(LatentCatch):
            catch = latent.catch * np.exp(latent.log_error(draws[..., latent.rows], slice(None)))
        return Draws(
            layout.years,
            quantity(R),
            quantity(K, math.log(layout.scale)),
            np.exp(draws[..., layout.states]),
            process_sd=quantity(PROCESS_SD),
            extra=extra,
            catch=catch,
        )

    def _failed_criteria(self, posterior: Posterior) -> Iterator[str]:
        """Each figure is rounded away from its goal, so that it never seems to meet it."""
        if posterior.ess < self.ess:
            yield f"its effective sample size is {math.floor(posterior.ess)} (wanted {self.ess})"
        if posterior.rhat > _RHAT:
            rhat = math.ceil(1000 * posterior.rhat) / 1000
            yield f"its chains disagree, with R-hat {rhat:.3f} (wanted {_RHAT} at most)"
        if not posterior.limits_are_steady:
            yield f"a 95% limit could move by about {posterior.limit_error:.1%} with another seed"

    def _warnings(self, posterior: Posterior) -> Iterator[str]:
        if not posterior.converged:
            advice = f"Raise the budget (--set {self.name}.budget={min(4 * self.budget, 100_000)})"
            if posterior.rhat > _RHAT:
                advice += ", and check that the indices and the depletion priors agree"
            yield (
                f"The sampler did not converge within its budget of {self.budget}: "
                f"{'; '.join(self._failed_criteria(posterior))}. {advice}."
            )
        if posterior.too_divergent:
            yield (
                f"{posterior.divergences} of the sampler's moves diverged, so the limits may be "
                "too narrow. Check that the priors agree with the catch and the index."
            )


def _deviations(model: Model, draws: Array) -> Array:
    """Process deviations, a row for each draw. Small blocks keep the working arrays small."""
    (dynamics,), states = model.terms_of(Dynamics), model.layout.states
    each = [dynamics.deviations(Point(theta, states)) for theta in draws.transpose(1, 2, 0)]
    return np.hstack(each).T


def _index_fits(stock: Stock, draws: Draws, model: Model) -> Iterator[IndexFit]:
    for place, index in enumerate(stock.indices, 1):
        known = model.terms_of(Indices)[0].known[place - 1]
        estimated = np.median(draws.extra.get(f"sigma_{place}", 0.0))
        scale = (draws.k * draws.extra.get(f"q_{place}", 1.0)).astype(np.float32)
        # Every few draws are enough for a band, and there may be many indices.
        every = slice(None, None, math.ceil(scale.size / _FITTED_DRAWS))
        yield IndexFit(
            index.name,
            by_year(index, stock),
            scale[:, every, None] * draws.depletion[:, every],
            sd=by_year(index, stock, np.sqrt(known + estimated**2)),
        )


def _conflicts(windows: Mapping[str, Prior], draws: Draws, deviations: Array) -> list[str]:
    """A window that cannot be met does not stop the fit: it is missed, or neared by a shock.

    Its pull strains the other windows too, so only the most strained is named.
    """
    strained = []
    for name, window in windows.items():
        year = (window.year or 0) - draws.years[0]
        median = float(np.median(draws.depletion[..., year]))
        missed = abs(math.log(median / min(max(median, window.low), window.high)))
        shock = float(max(np.median(deviations[:, year : year + 2], axis=0), key=abs))
        if missed and missed + abs(shock) > _CONFLICT:
            message = (
                f"The {name} depletion prior ({window}) conflicts with the data and the other "
                f"priors: the fit reaches B/k = {median:.2f} there, with a process error of "
                f"{math.expm1(shock):+.0%} on the way in or out. Check that range."
            )
            strained.append((missed + abs(shock), message))
    return [max(strained)[1]] if strained else []
