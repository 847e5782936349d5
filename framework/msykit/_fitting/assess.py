"""Assess one stock with one method."""

import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

from msykit._contract.components import Estimator, Problem
from msykit._core.errors import FitError, InputError, MsykitError, UnsuitableDataError
from msykit._core.inputs.info import StockInfo
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.assessment import Assessment, changed
from msykit._core.outputs.contents import data_of, kept_by
from msykit._core.outputs.fit import Fit
from msykit._core.outputs.verdict import OF_METHOD, Doubt
from msykit._core.remarks import sentences
from msykit._core.settings import as_list, whole
from msykit._fitting import remarks
from msykit._fitting.datasets import lay_out
from msykit._fitting.doubts import with_doubts
from msykit._fitting.heeded import heeded_inputs
from msykit._fitting.method import Alteration, Method, build_method
from msykit._fitting.own_dynamics import on_own_dynamics
from msykit._fitting.plugins import PluginFile
from msykit._fitting.registry import Choice, Registry, get_registry
from msykit._fitting.versions import versions_for

PluginPaths = Sequence[str | PathLike[str]]


def assess(
    stock: Stock,
    method: str | Estimator | None = None,
    *,
    seed: int = 1,
    priors: Choice | Sequence[Choice] = (),
    curve: Choice | None = None,
    filters: Choice | Sequence[Choice] = (),
    no_filters: str | Sequence[str] = (),
    summarizer: Choice | None = None,
    plugins: PluginPaths = (),
    **settings: Any,
) -> Assessment:
    """Fit a stock, by default with the method that would give its verdict in a run.

    A component is given by name, as "name:setting=value", or as an object. The command
    `msykit plugins` lists the methods and components.

    Parameters
    ----------
    stock : Stock
        One stock, such as `msykit.read_stocks("catch.csv")["north"]`.
    method : str or Estimator, default=None
        A method's name, as `msykit plugins` lists it, or the method as an object. None takes
        the one that would lead in a run, among those that the stock's data allow.
    seed : int, default=1
        The seed of the random numbers, 0 or more. The same seed gives the same result.
    priors : component or list of components, default=()
        Sources of priors. They are asked before the method's own, so they replace even the
        stock's own ranges. The ranges themselves are settings of the `Stock`.
    curve : component, default=None
        The production curve. None is the method's own.
    filters : component or list of components, default=()
        Tests of which trajectories are viable. They join the method's own.
    no_filters : str or list of str, default=()
        The names of filters to turn off.
    summarizer : component, default=None
        What turns pairs of r and k into estimates. None is the method's own.
    plugins : path or list of paths, default=()
        `.py` files that add components. They are run, so name only those that you trust.
    **settings
        The method's own settings. Each method has others, which the manual's page on methods
        lists. A name that the method does not have is refused.

    Returns
    -------
    Assessment
        The estimates, yearly status and draws, with any warnings and caveats.

    Raises
    ------
    UnsuitableDataError
        If the stock lacks data that the method needs.
    InputError
        If a setting or component cannot be used, or if a prior is lacking.
    FitError
        If the method ran and reached no result.
    """
    if not isinstance(stock, Stock):
        raise InputError(
            f"assess takes one msykit.Stock, not a {type(stock).__name__}. "
            "msykit.read_stocks makes stocks from a file or data frame, "
            "and msykit.run assesses many at once."
        )
    seed = whole(seed, "seed")
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    registry = registry_with(plugins)
    _refuse_settings_of_the_stock(settings, registry, method)
    settings |= {
        "curve": curve,
        "summarizer": summarizer,
        "priors": as_list(priors),
        "filters": as_list(filters),
        "no_filters": as_list(no_filters),
    }
    if method is not None:
        return assess_with(stock, build_method(registry, _only_one(method), **settings), seed)
    *preferred, last = _usual_methods(registry, stock)
    for name in preferred:
        # Some methods learn only from their priors that the stock does not suit them.
        with suppress(UnsuitableDataError):
            return assess_with(stock, build_method(registry, name, **settings), seed)
    return assess_with(stock, build_method(registry, last, **settings), seed)


def _refuse_settings_of_the_stock(
    settings: dict[str, Any], registry: Registry, method: Any
) -> None:
    """A message may name one, and the user then tries it in the call that gave the message."""
    kinds = list(registry.classes(Estimator).values())
    kinds += [type(one) for one in as_list(method) if isinstance(one, Estimator)]
    for name in sorted(settings.keys() & StockInfo.model_fields.keys()):
        if not any(name in kind.model_fields for kind in kinds):
            raise InputError(
                f"`{name}` is a setting of the stock, and not of a method. "
                f"Give it to read_stocks or Stock, or use stock.replace({name}=...)."
            )


def _only_one(method: Any) -> str | Estimator:
    methods = as_list(method)
    if len(methods) == 1:
        return methods[0]
    names = [getattr(one, "name", one) for one in methods]
    raise InputError(
        "assess fits one method at a time. "
        f"For several, write [msykit.assess(stock, method) for method in {names}], "
        "or give them as the `methods` of a msykit.Pipeline."
    )


def _usual_methods(registry: Registry, stock: Stock) -> list[str]:
    """The methods that run unasked and that the data allow, in the order in which they lead."""
    allowed, reasons = {}, []
    for name, kind in registry.classes(Estimator).items():
        if kind.only_when_named or (kind.needs_lengths and stock.lengths is None):
            continue
        if kind._is_from_lengths() and len(stock.years):
            continue
        method = build_method(registry, name)
        try:
            with blamed(registry):
                method.suited(stock)
            allowed[name] = method.estimator.precedence(stock)
        except InputError as error:
            reasons.append(str(error))
    if not allowed:
        raise UnsuitableDataError(sentences([f"No method suits '{stock.name}'.", *reasons]))
    return sorted(allowed, key=allowed.__getitem__, reverse=True)


def registry_with(plugins: PluginPaths) -> Registry:
    registry = get_registry(tuple(PluginFile.read(Path(path)) for path in as_list(plugins)))
    for fault in registry.faults:
        warnings.warn(fault, stacklevel=3)
    return registry


def recipe_of(fit: Assessment, plugins: PluginPaths = ()) -> Method:
    return fit._recipe or method_of(fit, registry_with(plugins))


def method_of(fit: Assessment, registry: Registry) -> Method:
    """The method that made an assessment, rebuilt from its settings if it was loaded."""
    return fit._recipe or build_method(registry, fit.method, **fit.settings)


def problem_of(fit: Assessment, method: Method) -> Problem:
    """The problem that a fit solved, with the priors that it had and the arrays that it kept."""
    return replace(
        method.problem(method.suited(fit.stock), fit.priors, fit.seed), kept=kept_by(fit)
    )


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    """One BLAS thread is as fast on small matrices, and gives the same bits on any back end."""
    return _thread_pools().limit(limits=1)


@contextmanager
def blamed(registry: Registry) -> Iterator[None]:
    """Turn a component's exception into a `FitError` that names it."""
    try:
        yield
    except MsykitError:
        raise
    except (Exception, SystemExit) as error:
        raise FitError(registry.blame(error)) from error


def assess_with(
    stock: Stock, method: Method, seed: int, alter: Alteration | None = None
) -> Assessment:
    """Fit a stock, and check any good news against the other readings of its data."""
    started = time.perf_counter()
    fit = fit_stock(stock, method, seed, alter)
    fit = with_doubts(fit, lambda other: fit_stock(other, method, seed))
    data_of(fit).attrs["heeds"] = " ".join(heeded_inputs(stock, method, fit.priors))
    return changed(fit, statistics={**fit.statistics, "seconds": time.perf_counter() - started})


def fit_stock(
    stock: Stock, method: Method, seed: int, alter: Alteration | None = None
) -> Assessment:
    """Fit a stock, with the priors of the method's sources, as `alter` may change them."""
    started = time.perf_counter()
    with blamed(method.registry), one_thread():
        problem = method.pose(stock, seed, alter)
        fit = method.estimator.fit(problem)
        if not isinstance(fit, Fit):
            raise FitError(f"The method '{method.estimator.name}' did not return a Fit.")
        data, draws = lay_out(fit, problem)
        quantities = method.describe_fit(problem, {*fit.estimates, *fit.series})
        data.attrs |= _attributes(stock, method, problem, fit)
        on_dynamics = list(on_own_dynamics(fit, method, problem.stock))
    statistics = {name: float(value) for name, value in fit.statistics.items()}
    return Assessment(
        stock=stock,
        method=method.estimator.name,
        data=data,  # type: ignore[arg-type]
        draws=draws,  # type: ignore[arg-type]
        priors=dict(problem.priors),
        settings=method.settings(),
        seed=int(seed),
        versions=versions_for(method),
        statistics=statistics | {"seconds": time.perf_counter() - started},
        warnings=tuple(remarks.warnings(stock, method, problem, fit, data)),
        caveats=(*on_dynamics, *remarks.caveats(method, problem, fit)),
        notes=tuple(remarks.notes(method, problem, fit)),
        _recipe=method,
        quantities=quantities,
        _doubts=tuple(Doubt(OF_METHOD, text, fit.in_doubt, True) for text in fit.doubts),
    )


def _attributes(stock: Stock, method: Method, problem: Problem, fit: Fit) -> dict[str, Any]:
    """What pages and the choice of a headline must know of a fit. netCDF has no booleans."""
    estimator = method.estimator
    usual_precedence = estimator.precedence(stock)
    precedence = fit.precedence
    if precedence is None:
        precedence = usual_precedence
    used = {prior.source for prior in problem.priors.values()}
    sources = (*method.named_sources, *method.default_sources)
    cited = [source.citation for source in sources if source.name in used and source.citation]
    return {
        "precedence": precedence,
        "stands_aside": int(precedence < usual_precedence),
        "counts_in_agreement": int(estimator.counts_in_agreement),
        "converged": int(fit.converged),
        "citation": estimator.citation,
        "prior_citations": "\n".join(cited),
        "from_lengths": int(estimator._is_from_lengths()),
        "answer": "\n".join(fit.answer),
        "indices_taken": "\n".join(index.name for index in problem.stock.indices),
        "uses_index": int(remarks.uses_index(method, fit)),
        "advice_year": fit.advice_year or 0,
        "interim_catch": " ".join(repr(float(catch)) for catch in fit.interim_catch),
        "uses_effort": int("effort" in estimator.also_uses and problem.stock.effort is not None),
        "catch_only": int(remarks.rests_on_end_prior(method, problem, fit)),
    }
