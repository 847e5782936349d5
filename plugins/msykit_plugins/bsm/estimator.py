"""BSM: the state-space model on the batched Hamiltonian sampler."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from pydantic import Field

from msykit import UnsuitableDataError
from msykit.plugin import (
    Array,
    Component,
    DepletionWindow,
    Draws,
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
from msykit_plugins.bsm.model import GAMMA_RATE, OBSERVATION_SHAPE, K, R, StateSpaceModel
from msykit_plugins.bsm.starts import spread_starts
from msykit_plugins.shared.catch_rules import CITATION, smoothed
from msykit_plugins.shared.indices import creep_notes, without_creep

_FEWEST_YEARS, _RELIABLE_YEARS = 3, 9
_SUPERCHAINS = 8
# In ln P: five SD of a window's penalty, and ten of the usual process error.
_CONFLICT = 0.5


class Bsm(Estimator):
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

    ess: int = Field(default=1000, ge=1000, le=20_000, description="effective samples wanted")
    budget: int = Field(default=3000, ge=10, le=100_000, description="iterations a chain, at most")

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
        kept, notes = [], creep_notes(stock)
        for given in stock.indices:
            index = without_creep(given, stock).between(*stock.span)
            if len(index.years) < _FEWEST_YEARS:
                notes.append(f"Index '{index.name}' was left out: it has too few years with catch.")
                continue
            kept.append(index)
            if outside := len(given.years) - len(index.years):
                notes.append(
                    f"{outside} years of index '{index.name}' lie outside the catch series."
                )
        if not kept:
            raise UnsuitableDataError(f"bsm needs {_FEWEST_YEARS} years of an index with catch.")
        years = len(np.unique(np.concatenate([index.years for index in kept])))
        short = [f"The index has only {years} years; the method asks for {_RELIABLE_YEARS}."]
        changes = {}
        if stock.info.anchor_year and not stock.span[0] <= stock.info.anchor_year <= stock.span[1]:
            changes = {"anchor": None, "anchor_year": None}
        return stock.replace(
            index=kept, notes=notes, warnings=short * (years < _RELIABLE_YEARS), **changes
        )

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        if quantity in ("mid", "end") or prior.median is not None:
            return prior
        if quantity != "start":
            return prior.as_lognormal()
        middle = (prior.low + prior.high) / 2
        absolute = any(index.kind == "biomass" for index in stock.indices)
        log_sd = math.log(middle / max(prior.low, middle / 100)) / (5 if absolute else 4)
        return replace(prior, median=middle, log_sd=log_sd)

    def precedence(self, stock: Stock) -> int:
        return 40

    def fit(self, problem: Problem) -> Fit:
        stock, priors = problem.stock, problem.priors
        watched = [test.quantity for test in problem.filters if isinstance(test, DepletionWindow)]
        by_name = {quantity: priors[quantity] for quantity in watched if quantity in priors}
        windows = list(by_name.values())
        model = StateSpaceModel(
            stock.years, smoothed(stock.catch), stock.indices, priors, windows, problem.curve
        )
        posterior = sample_posterior(
            model,
            spread_starts(model, windows, _SUPERCHAINS, problem.rng),
            problem.rng,
            monitor=lambda draws: draws[..., [R, K, -1]],
            ess=self.ess,
            budget=self.budget,
        )
        draws, deviations = _draws(model, posterior, problem.rng)
        return Fit(
            problem.summarize(draws.r.ravel(), draws.k.ravel())._asdict(),
            draws,
            series={"process_deviation": deviations},
            indices=list(_index_fits(model, draws)),
            statistics={name: getattr(posterior, name) for name in ("ess", "rhat", "divergences")},
            warnings=[*self._warnings(posterior), *_conflicts(by_name, draws, deviations)],
        )

    def _warnings(self, posterior: Posterior) -> Iterator[str]:
        if not posterior.converged:
            yield (
                f"The sampler did not converge in {self.budget} iterations: ESS {posterior.ess:.0f}"
                f" (wanted {self.ess}), R-hat {posterior.rhat:.3f} (wanted 1.01). Raise the budget "
                f"(--set bsm.budget={min(4 * self.budget, 100_000)}). If R-hat stays high, there "
                "are several modes: check that the depletion priors agree with the index."
            )
        if posterior.too_divergent:
            yield (
                f"{posterior.divergences} of the sampler's moves diverged, so the limits may be "
                "too narrow. Check that the priors agree with the catch and the index."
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


def _draws(
    model: StateSpaceModel, posterior: Posterior, rng: np.random.Generator
) -> tuple[Draws, Array]:
    """The draws in the input's units, and the process deviations by draw and year."""
    shape = posterior.draws.shape[:2]
    theta = np.ascontiguousarray(posterior.draws.reshape(-1, model.size).T)

    def quantity(row: int) -> Array:
        return np.exp(theta[row].astype(float) + model.offset[row]).reshape(shape)

    def sd_given(errors: Array, prior_shape: float, prior_rate: float = GAMMA_RATE) -> Array:
        rate = prior_rate + (errors**2).sum(axis=0) / 2
        return np.sqrt(rate / rng.gamma(prior_shape + len(errors) / 2, size=len(rate))).reshape(
            shape
        )

    extra = {
        f"q_{place + 1}": quantity(model.q_rows[index.name])
        for place, index in enumerate(model.indices)
        if index.name in model.q_rows
    }
    residuals = model.residuals(theta)
    for place, index in enumerate(model.indices):
        if index.name in model.sigma_rows:
            sigma = np.exp(theta[model.sigma_rows[index.name]] / 2).reshape(shape)
        else:
            sigma = sd_given(residuals[model.member[place] > 0], OBSERVATION_SHAPE)
        extra[f"sigma_{place + 1}"] = sigma
    deviations = theta[model.first_state :] - model.expected(theta)
    draws = Draws(
        model.years,
        quantity(R),
        quantity(K),
        np.exp(posterior.draws[..., model.first_state :]),
        process_sd=sd_given(deviations, model.process_shape, model.process_rate),
        extra=extra,
        superchain=posterior.superchain,
    )
    return draws, deviations.T


def _index_fits(model: StateSpaceModel, draws: Draws) -> Iterator[IndexFit]:
    for place, index in enumerate(model.indices, 1):
        observed = np.full(len(model.years), np.nan)
        observed[index.years - model.years[0]] = index.values
        scale = draws.k * draws.extra.get(f"q_{place}", 1.0)
        yield IndexFit(index.name, observed, scale.astype(np.float32)[..., None] * draws.depletion)
