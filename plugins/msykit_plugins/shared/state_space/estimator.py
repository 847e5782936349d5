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
    Option,
    Posterior,
    Prior,
    Problem,
    Quantity,
    Remark,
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

# Years of an index.
_FEWEST_YEARS = 3
_RELIABLE_YEARS = 9
_SUPERCHAINS = 8
_FITTED_DRAWS = 8000
_RHAT = 1.01
_LARGEST_BUDGET = 100_000
# The standard error allowed in the log of an interval's end. Eight seeds then agree within 10%.
_LIMIT_ERROR = 0.024
# In ln P: five SD of a window's penalty, and ten of the usual process error.
_CONFLICT = 0.5
_CHECK_PRIORS = " Also check that the indices and the depletion priors agree."


class StateSpaceEstimator(Estimator):
    """A method that is a list of terms."""

    # The ends of a wide interval may instead err by this share of its width, in logs.
    error_over_width: ClassVar[float] = 0.02
    also_uses: ClassVar[tuple[str, ...]] = ("weight", "creep", "status")

    ess: int = Field(default=1000, ge=1000, le=20_000, description="effective samples wanted")
    budget: int = Field(
        default=3000, ge=10, le=_LARGEST_BUDGET, description="most iterations for each chain"
    )

    @abstractmethod
    def model(self, problem: Problem, dtype: type = np.float32) -> Model:
        """The stock's log posterior."""

    def refuses(self, component: Component) -> str | None:
        if isinstance(component, Filter) and not isinstance(component, DepletionWindow):
            return (
                "this filter is a yes-or-no test, and the sampler needs a smooth penalty. "
                "Only the filters on ranges of depletion have one"
            )
        return None

    def describe(self, stock: Stock) -> dict[str, Quantity]:
        return {
            f"q:{index.name}": Quantity(f"q of {index.name}", draws=f"q_{place}")
            for place, index in enumerate(stock.indices, 1)
        }

    def prepare(self, stock: Stock) -> Stock:
        """Keep the indices that can be fitted, and warn if they cover few years."""
        stock = with_usable_indices(stock, _FEWEST_YEARS)
        if not stock.indices:
            raise UnsuitableDataError(
                f"{self.name} needs an index with at least {_FEWEST_YEARS} years "
                "that lie inside the catch series."
            )
        years = len(np.unique(np.concatenate([index.years for index in stock.indices])))
        warnings = []
        if years < _RELIABLE_YEARS:
            warnings.append(
                f"The index has only {years} years, and the method asks for {_RELIABLE_YEARS}. "
                "The result will mostly repeat the priors, so check them."
            )
        return stock.replace(warnings=warnings)

    def windows(self, problem: Problem) -> dict[str, Prior]:
        """The ranges of depletion that are imposed."""
        watched = [test.quantity for test in problem.filters if isinstance(test, DepletionWindow)]
        return problem.ranges(*watched)

    def fit(self, problem: Problem) -> Fit:
        """Sample the posterior, and report it with the sampler's diagnostics."""
        model, windows = self.model(problem), self.windows(problem)
        posterior = self._sample(model, problem)
        draws = self._draws(model, posterior.draws, problem)
        draws = replace(draws, superchain=posterior.superchain)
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
        """Sample in the eased coordinates, and return draws of the model's own parameters."""
        eased = Eased(model)
        windows = [problem.priors["start"], *self.windows(problem).values()]
        starts = spread_starts(model, windows, _SUPERCHAINS, problem.rng)
        sd_rows = [PROCESS_SD]
        for indices in model.terms_of(Indices):
            sd_rows += indices.scale_rows

        def monitor(draws: Array) -> Array:
            return np.stack(self._reported(model, eased.parameters(draws), problem), axis=-1)

        posterior = sample_posterior(
            eased,
            eased.positions(starts),
            problem.rng,
            monitor=monitor,
            ess=self.ess,
            rhat=_RHAT,
            budget=self.budget,
            limit_error=self._allowed_errors,
            log_scale=sd_rows,
            gradient=eased.gradient,
        )
        return replace(posterior, draws=eased.parameters(posterior.draws))

    def _allowed_errors(self, log_widths: Array) -> Array:
        allowed = np.maximum(_LIMIT_ERROR, self.error_over_width * log_widths)
        # The process SD comes last, and has no interval in the results.
        return np.r_[allowed[:-1], np.inf]

    def _estimates(self, draws: Draws, problem: Problem) -> dict[str, Estimate]:
        return problem.summarize(draws.r.ravel(), draws.k.ravel())._asdict()

    def _reported(self, model: Model, draws: Array, problem: Problem) -> list[Array]:
        """The logs of r, k, MSY, status and the process SD, each but for a constant."""
        log_r, log_k = draws[..., R], draws[..., K]
        log_depletion = draws[..., model.layout.states.stop - 1]
        log_f_fmsy = self._log_catch_error(model, draws) - log_k - log_depletion - log_r
        log_f_fmsy -= np.log(problem.curve.fmsy(np.exp(log_depletion)))
        return [log_r, log_k, log_r + log_k, log_depletion, log_f_fmsy, draws[..., PROCESS_SD]]

    @staticmethod
    def _log_catch_error(model: Model, draws: Array) -> Array:
        """The log of true over reported catch, in the last year."""
        if latent := model.terms_of(LatentCatch):
            catch = latent[0]
            return catch.log_error(draws[..., catch.rows.stop - 1], -1)
        return np.zeros(draws.shape[:2])

    def _draws(self, model: Model, draws: Array, problem: Problem) -> Draws:
        """The draws in the input's units."""
        layout = model.layout
        extra: dict[str, Array] = {}
        # A model of catch alone may have a made-up index, which is not reported.
        if problem.stock.indices:
            for indices in model.terms_of(Indices):
                extra |= _index_draws(indices, draws)
        catch = None
        for latent in model.terms_of(LatentCatch):
            catch = latent.catch * np.exp(latent.log_error(draws[..., latent.rows], slice(None)))
        return Draws(
            layout.years,
            _from_log(draws, R),
            _from_log(draws, K, math.log(layout.scale)),
            np.exp(draws[..., layout.states]),
            process_sd=_from_log(draws, PROCESS_SD),
            extra=extra,
            catch=catch,
        )

    def _failed_criteria(self, posterior: Posterior) -> Iterator[str]:
        """A sentence for each criterion of convergence that was not met.

        Each figure is rounded away from its goal, so that it never seems to meet it.
        """
        if posterior.ess < self.ess:
            ess = math.floor(posterior.ess)
            yield f"Its effective sample size is {ess}, and should be at least {self.ess}."
        if posterior.rhat > _RHAT:
            rhat = math.ceil(1000 * posterior.rhat) / 1000
            yield f"Its chains disagree: R-hat is {rhat:.3f}, and should be at most {_RHAT}."
        if not posterior.limits_are_steady:
            error = f"{posterior.limit_error:.1%}"
            yield f"With another seed, an end of a 95% interval could move by about {error}."

    def _warnings(self, posterior: Posterior) -> Iterator[str]:
        """The warnings for a sampler that did not converge, or whose moves often diverged."""
        if not posterior.converged:
            yield Remark(
                "The sampler did not converge within its budget of {budget} iterations. "
                "{criteria} Raise the budget with {fix}.{check}",
                code="not-converged",
                fix=Option("budget", min(4 * self.budget, _LARGEST_BUDGET), of=self.name),
                budget=self.budget,
                criteria=" ".join(self._failed_criteria(posterior)),
                check=_CHECK_PRIORS if posterior.rhat > _RHAT else "",
            )
        if posterior.too_divergent:
            yield (
                f"{posterior.divergences} of the sampler's moves diverged, "
                "so the intervals may be too narrow. "
                "Check that the priors agree with the catch and the index."
            )


def _from_log(draws: Array, row: int, offset: float = 0.0) -> Array:
    """The draws of a quantity, from a row that holds its log less an offset."""
    return np.exp(draws[..., row].astype(float) + offset)


def _index_draws(indices: Indices, draws: Array) -> dict[str, Array]:
    """The draws of each index's q and SD, where those are estimated."""
    found = {}
    groups = zip(indices.q_groups, indices.sd_groups, strict=True)
    for place, (q_group, sd_group) in enumerate(groups, 1):
        if q_group is not None:
            row = indices.q_rows.start + q_group
            found[f"q_{place}"] = _from_log(draws, row, indices.q_offsets[q_group])
        if sd_group is not None:
            found[f"sigma_{place}"] = _from_log(draws, indices.sd_rows.start + sd_group)
    return found


def _deviations(model: Model, draws: Array) -> Array:
    """Process deviations, a row for each draw. Small blocks keep the working arrays small."""
    (dynamics,) = model.terms_of(Dynamics)
    states = model.layout.states
    each = [dynamics.deviations(Point(theta, states)) for theta in draws.transpose(1, 2, 0)]
    return np.hstack(each).T


def _index_fits(stock: Stock, draws: Draws, model: Model) -> Iterator[IndexFit]:
    """For each index: its values, the draws of q·k·P, and the SD of its errors."""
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
    """A warning for the range of depletion that conflicts most with the data, if any does.

    A range that cannot be met does not stop the fit: it is missed, or neared by a large process
    error. Its pull strains the other ranges too, so only the most strained is named.
    """
    strained = []
    for name, window in windows.items():
        year = (window.year or 0) - draws.years[0]
        median = float(np.median(draws.depletion[..., year]))
        nearest_inside = min(max(median, window.low), window.high)
        missed = abs(math.log(median / nearest_inside))
        errors_in_and_out = np.median(deviations[:, year : year + 2], axis=0)
        process_error = float(max(errors_in_and_out, key=abs))
        strain = missed + abs(process_error)
        if missed and strain > _CONFLICT:
            message = (
                f"The {name.partition(':')[0]} depletion prior ({window}) conflicts with the data "
                f"and the other priors. The fit gives a B/k of {median:.2f} in that year, "
                f"with a process error of {math.expm1(process_error):+.0%} just before or after. "
                "Check that range."
            )
            strained.append((strain, message))
    if not strained:
        return []
    _, message = max(strained)
    return [message]
