"""Assess one stock with one method."""

import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

from msykit._contract.components import Estimator, PriorSource, Problem
from msykit._core.assessment import Assessment
from msykit._core.errors import FitError, InputError, MsykitError, UnsuitableDataError
from msykit._core.fit import Fit
from msykit._core.settings import whole
from msykit._core.stock import Stock
from msykit._fitting.conflicts import index_conflicts
from msykit._fitting.datasets import lay_out
from msykit._fitting.method import Alteration, Method, build_method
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

    A component is given by name, as "name:setting=value", or as an object. `priors` are asked
    before the method's own sources, `filters` join its own, and `no_filters` turns some off.
    `plugins` names `.py` files, which are run. Other keywords are the method's settings.
    """
    if not isinstance(stock, Stock):
        raise InputError(
            f"assess takes one msykit.Stock, not a {type(stock).__name__}. msykit.read_stocks "
            "makes stocks from a file or data frame, and msykit.run assesses many at once."
        )
    if (seed := whole(seed, "seed")) < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    registry = registry_with(plugins)
    settings |= {"curve": curve, "summarizer": summarizer}
    settings |= {"priors": listed(priors), "filters": listed(filters)}
    settings |= {"no_filters": listed(no_filters)}
    *preferred, last = _usual_methods(registry, stock) if method is None else [_only_one(method)]
    for name in preferred:
        # Some methods learn only from their priors that the stock does not suit them.
        with suppress(UnsuitableDataError):
            return fit_stock(stock, build_method(registry, name, **settings), seed)
    return fit_stock(stock, build_method(registry, last, **settings), seed)


def _only_one(method: Any) -> str | Estimator:
    methods = listed(method)
    if len(methods) == 1:
        return methods[0]
    names = [getattr(one, "name", one) for one in methods]
    raise InputError(
        f"assess fits one method at a time. For several, write [msykit.assess(stock, method) for "
        f"method in {names}], or give them as the `methods` of a msykit.Pipeline."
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
        raise UnsuitableDataError(f"No method suits '{stock.name}'. {' '.join(reasons)}")
    return sorted(allowed, key=allowed.__getitem__, reverse=True)


def listed(choices: Any) -> list[Any]:
    return list(choices) if isinstance(choices, list | tuple) else [choices]


def registry_with(plugins: PluginPaths) -> Registry:
    registry = get_registry(tuple(PluginFile.read(Path(path)) for path in listed(plugins)))
    for fault in registry.faults:
        warnings.warn(fault, stacklevel=3)
    return registry


def recipe_of(fit: Assessment, plugins: PluginPaths = ()) -> Method:
    """The method that made an assessment, rebuilt from its settings if it was loaded."""
    return fit._recipe or build_method(registry_with(plugins), fit.method, **fit.settings)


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
        quantities = method.describe(problem.stock, {*fit.estimates, *fit.series, *problem.priors})
        usual = method.estimator.precedence(stock)
        data.attrs["precedence"] = usual if fit.precedence is None else fit.precedence
        data.attrs["stands_aside"] = int(data.attrs["precedence"] < usual)
        data.attrs["counts_in_agreement"] = int(method.estimator.counts_in_agreement)
        data.attrs["converged"] = int(fit.converged)
        data.attrs["citation"] = method.estimator.citation
        data.attrs["from_lengths"] = int(method.estimator._is_from_lengths())
        data.attrs["answer"] = "\n".join(fit.answer)
    uses_index = method.estimator.needs_index or bool(fit.indices)
    data.attrs["uses_index"] = int(uses_index)
    data.attrs["catch_only"] = int(_rests_on_end_prior(method, problem, fit))
    conflicts = index_conflicts(stock, data) if uses_index else ()
    lengths = problem.stock.lengths if method.estimator.needs_lengths else None
    of_lengths = [text for text in lengths.warnings if text not in fit.warnings] if lengths else []
    statistics = {name: float(value) for name, value in fit.statistics.items()}
    return Assessment(
        stock=stock,
        method=method.estimator.name,
        data=data,
        draws=draws,
        priors=dict(problem.priors),
        settings=method.settings(),
        seed=int(seed),
        versions=versions_for(method),
        statistics=statistics | {"seconds": time.perf_counter() - started},
        warnings=(
            *problem.stock.warnings,
            *of_lengths,
            *_prior_warnings(method, problem),
            *fit.warnings,
            *conflicts,
        ),
        caveats=(*_caveats(method, problem, fit), *fit.caveats),
        notes=(
            *problem.stock.notes,
            *(lengths.notes if lengths else ()),
            *_prior_notes(method, problem),
            *fit.notes,
        ),
        _recipe=method,
        quantities=quantities,
    )


def _prior_warnings(method: Method, problem: Problem) -> Iterator[str]:
    yield from (prior.warning for prior in problem.priors.values() if prior.warning)
    info, mid = problem.stock.info, problem.priors.get("mid")
    if (
        info.mid_year
        and not info.mid
        and "mid" in method.estimator.quantities
        and (not mid or mid.year != info.mid_year)
    ):
        yield (
            f"The year {info.mid_year} has no range of B/k, so it was not used. Give one, or "
            "remove it."
        )
    used = {prior.source for prior in problem.priors.values()}
    for source in method.named_sources:
        if source.name not in used and not _is_for_others(source, method):
            yield (
                f"The prior source '{source.name}' had nothing to give for this stock, "
                "so other sources were used. Give it the data that it needs, or leave it out."
            )


def _is_for_others(source: PriorSource, method: Method) -> bool:
    """Whether a source lets this method run, although it provides nothing for it."""
    return set(source.provides).isdisjoint(method.estimator.quantities)


def _prior_notes(method: Method, problem: Problem) -> Iterator[str]:
    for source in method.named_sources:
        if _is_for_others(source, method):
            yield f"The prior source '{source.name}' gives nothing that this method uses."
    for quantity, prior in problem.priors.items():
        if prior.note:
            yield f"Prior for {quantity} ({prior.source}): {prior.note}"
        if getattr(problem.stock.info, quantity, None) and prior.origin != "user":
            yield f"Your range for {quantity} was not used: the named '{prior.source}' comes first."


def _rests_on_end_prior(method: Method, problem: Problem, fit: Fit) -> bool:
    from_catch = not (method.estimator.needs_index or fit.indices)
    return fit.draws is not None and from_catch and "end" in problem.priors


def _caveats(method: Method, problem: Problem, fit: Fit) -> Iterator[str]:
    if _rests_on_end_prior(method, problem, fit):
        yield (
            "From catch alone, status largely repeats the final depletion prior "
            f"(B/k {problem.priors['end']})."
        )
