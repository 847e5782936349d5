"""Which further inputs would change a method's answer. A fit saves this for its pages."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from msykit._contract.components import Problem
from msykit._core.errors import name_years
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.fit import Draws, Fit
from msykit._core.outputs.prior import Prior, family_of, range_for
from msykit._core.remarks import Option, Remark
from msykit._fitting.method import Method

_SOME_RANGE = (0.21, 0.59)
_MOST = 0.5


def heeded_inputs(stock: Stock, method: Method, priors: Mapping[str, Prior]) -> Iterator[str]:
    """The inputs that the method would use.

    Any of its sources and hooks may drop a range or a trait. So each that the stock lacks is given
    on trial, to see whether it becomes a prior.
    """
    estimator = method.estimator
    if estimator.needs_catch:
        yield "catch"
    if estimator.needs_index or estimator.fills_se_gaps:
        yield "index"
    if "linf_sd" in type(estimator).model_fields:
        yield "linf_sd"
    used = set(estimator.quantities) - _not_imposed(method)
    for name, changes, quantities in _trials(stock, priors, estimator.name):
        if watched := quantities & used:
            alone = replace(method, omitted=frozenset({*priors, *estimator.quantities} - watched))
            # A plugin that fails on a made-up input must not cost the user a sound fit.
            with suppress(Exception):
                found = alone.pose(stock.replace(**changes), 1).priors.values()
                new = [one for one in found if one not in priors.values()]
                if any(one.origin == "user" or one.is_from_resilience for one in new):
                    yield name


def _trials(
    stock: Stock, priors: Mapping[str, Prior], method: str
) -> Iterator[tuple[str, dict[str, Any], set[str]]]:
    """An input's name, the changes that give it, and the priors that it could become."""
    if "r" in priors and priors["r"].source == method:
        yield "resilience", {"resilience": "low"}, {"r"}
    known = [year for year, _, _ in stock.info.status]
    for name, year in zip(("start", "end"), stock.span, strict=True):
        if not getattr(stock.info, name) and year not in known:
            yield name, {name: _SOME_RANGE}, {name, "anchor"}
    began = min((int(index.years[0]) for index in stock.indices), default=None)
    if began and not stock.info.anchor and max(known, default=0) < began:
        yield "anchor", {"anchor": _SOME_RANGE, "anchor_year": began}, {"mid", "anchor"}
    if stock.lengths is not None:
        # Of the traits, only L∞ has an effect on a method that can go without it.
        values = {"linf": float(stock.lengths.lengths[-1])}
        for name in priors.keys() & {"linf", "mk", "l50"}:
            values[name] = 0.99 * math.exp(priors[name].log_moments[0])
        for name, value in sorted(values.items()):
            yield name, {"traits": stock.info.traits | {name: value}}, {name}


def unheeded_ranges(stock: Stock, method: Method, problem: Problem, fit: Fit) -> Iterator[str]:
    """A warning for the user's ranges that a method with biomass passed over."""
    converted = {year for year, _, _ in stock.info.status}
    years = [year for year in _unheeded_depletion(method, problem, fit) if year not in converted]
    if not method.estimator._is_from_lengths():
        years += converted - _heeded_status(method, problem, fit)
    if years:
        yield Remark(
            "Your range for the stock's state in {year} was not used by {method}. "
            "Choose another method with {fix}.",
            code="range-not-used",
            fix=Option("methods"),
            year=name_years(years),
            method=method.estimator.name,
        )


def _unheeded_depletion(method: Method, problem: Problem, fit: Fit) -> Iterator[int]:
    """The years of ranges of B/k. A method that drops one in `prepare` says so itself."""
    draws, info, span = fit.draws, problem.stock.info, problem.stock.span
    if draws is None:
        return
    for name, year in (("mid", info.mid_year), ("anchor", info.anchor_year), ("end", span[1])):
        if year is None or not getattr(info, name) or year not in draws.years:
            continue
        serves_as = {name, "anchor", range_for(year, span)}
        taken = serves_as.intersection(method.estimator.quantities)
        is_met = _is_met(draws, year, *getattr(info, name))
        is_idle = taken <= _not_imposed(method) and not (is_met or method.no_filters)
        if not taken or is_idle:
            yield year


def _heeded_status(method: Method, problem: Problem, fit: Fit) -> set[int]:
    """The years whose ranges of B/Bmsy became priors that had an effect."""
    years = set()
    for name, prior in problem.priors.items():
        if not prior.b_bmsy or prior.year is None:
            continue
        is_imposed = family_of(name) not in _not_imposed(method)
        if fit.draws is not None:
            is_imposed = prior.year in fit.draws.years and (
                is_imposed or _is_met(fit.draws, prior.year, prior.low, prior.high)
            )
        if is_imposed:
            years.add(prior.year)
    return years


def _is_met(draws: Draws, year: int, low: float, high: float) -> bool:
    """A method with filters may also impose a range in its own way, which its draws then show."""
    depletion = draws.depletion[..., list(draws.years).index(year)]
    return bool(((low <= depletion) & (depletion <= high)).mean() > _MOST)


def _not_imposed(method: Method) -> set[str]:
    """In a method with filters, a range of depletion has its effect through one of them."""
    if method.estimator.default_filters is None:
        return set()
    ranges = {"mid", "end", "anchor"}
    if "start-depletion" in method.no_filters:
        ranges.add("start")
    return ranges - {getattr(test, "quantity", "") for test in method.filters}
