"""Gather a fit's warnings, caveats and notes: those of its stock, its priors and its method."""

from collections.abc import Iterator
from typing import Any

from msykit._contract.components import PriorSource, Problem
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.fit import Fit
from msykit._core.outputs.labelled import Labelled
from msykit._core.remarks import Remark
from msykit._fitting.conflicts import index_conflicts, noisy_indices
from msykit._fitting.heeded import unheeded_ranges
from msykit._fitting.method import Method
from msykit._fitting.unused import notes_on_unused, warnings_on_unused

_STATES = {
    "start": "B/k in the first year",
    "mid": "B/k in a middle year",
    "end": "B/k in the last year",
}


def warnings(
    stock: Stock, method: Method, problem: Problem, fit: Fit, data: Labelled
) -> Iterator[str]:
    """What may make this result wrong. Any of them gives it the status "warning"."""
    yield from fit.doubts
    yield from problem.stock.warnings
    if method.estimator.needs_lengths and problem.stock.lengths:
        yield from (text for text in problem.stock.lengths.warnings if text not in fit.warnings)
    yield from _prior_warnings(method, problem)
    for reading in method.readings:
        yield from (*reading.warnings, *reading.faults)
    yield from unheeded_ranges(stock, method, problem, fit)
    yield from fit.warnings
    if uses_index(method, fit):
        yield from warnings_on_unused(method.estimator, problem.stock)
        yield from index_conflicts(stock, data)
        yield from noisy_indices(data)


def caveats(method: Method, problem: Problem, fit: Fit) -> Iterator[str]:
    """How far results of this kind can be trusted."""
    if rests_on_end_prior(method, problem, fit):
        yield (
            "From catch alone, the status mostly repeats the range assumed for the last year "
            f"(B/k {problem.priors['end']})."
        )
    yield from fit.caveats


def notes(method: Method, problem: Problem, fit: Fit) -> Iterator[str]:
    """What was done on the way to the result."""
    yield from problem.stock.notes
    if method.estimator.needs_lengths and problem.stock.lengths:
        yield from problem.stock.lengths.notes
    yield from _prior_notes(method, problem)
    for reading in method.readings:
        yield from reading.notes
    yield from notes_on_unused(method.estimator, problem.stock, uses_index(method, fit))
    yield from fit.notes


def uses_index(method: Method, fit: Fit) -> bool:
    return method.estimator.needs_index or bool(fit.indices)


def rests_on_end_prior(method: Method, problem: Problem, fit: Fit) -> bool:
    return fit.draws is not None and not uses_index(method, fit) and "end" in problem.priors


def _prior_warnings(method: Method, problem: Problem) -> Iterator[str]:
    """The priors' own warnings, and anything that the user gave for them in vain."""
    yield from (prior.warning for prior in problem.priors.values() if prior.warning)
    info = problem.stock.info
    mid = problem.priors.get("mid")
    lacks_range = info.mid_year and not info.mid and "mid" in method.estimator.quantities
    if lacks_range and (not mid or mid.year != info.mid_year):
        yield (
            f"The year {info.mid_year} has no range of B/k, so it was not used. "
            "Give one, or remove it."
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
        about: dict[str, Any] = {"code": f"on-prior:{quantity}", "source": prior.source}
        about["what"] = _STATES.get(quantity, quantity)
        if prior.note:
            yield Remark("Prior for {what} ({source}): {note}", note=prior.note, **about)
        if getattr(problem.stock.info, quantity, None) and prior.origin != "user":
            text = "Your range for {what} was not used: the named '{source}' comes first."
            yield Remark(text, **about)
