"""What would narrow a stock's answer most, given the data that it has."""

from collections.abc import Iterator
from itertools import islice

from msykit._core.inputs.stock import RECENT_YEARS, Stock
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.compatibility import heeded_by_old_fit
from msykit._core.outputs.contents import data_of, is_from_lengths, uses_index
from msykit._core.remarks import Option, Remark
from msykit._core.wording import joined

_MOST_SHOWN = 3
# An index is short if it begins after this share of the years of catch.
_LATE_START = 0.25
# A fishery began before its data if the first catches are over this share of the largest.
_FIRST_YEARS, _ALREADY_FISHED = 3, 0.25
_TRAITS = {"linf": "growth", "mk": "mortality", "l50": "maturity"}


def what_would_help(fit: Assessment) -> list[str]:
    """The few things that matter most, in order. The method would use each of them."""
    if "heeds" in data_of(fit).attrs:
        heeded = set(data_of(fit).attrs["heeds"].split())
    else:
        heeded = heeded_by_old_fit(fit.method, fit.priors)
    gaps = _gaps_with_lengths if is_from_lengths(fit) else _gaps
    return list(islice(gaps(fit, heeded), _MOST_SHOWN))


def _gaps_with_lengths(fit: Assessment, heeded: set[str]) -> Iterator[str]:
    """What a result from lengths lacks, the most useful first."""
    if not len(fit.stock.years):
        yield "The yearly catches. With them, msykit gives a verdict and advises a catch."
    given = {name for name, prior in fit.priors.items() if prior.origin == "user"}
    if lacking := [name for name in _TRAITS if name in heeded - given]:
        options = [Remark("{fix}", fix=Option("traits", key=name)) for name in lacking]
        yield Remark(
            "A study of this stock's own {subjects}. Give its results with {options}.",
            code="helps-traits",
            subjects=joined([_TRAITS[name] for name in lacking]),
            options=Remark(" and ").join(options),
        )
    elif "linf" in given and "linf_sd" in heeded:
        sd = fit.priors["linf"].log_moments[1]
        yield Remark(
            "A precise L∞. Its error (log-SD) was taken as {sd:g}, "
            "which is about {share:.0%} either way. If yours is smaller, give it with {fix}.",
            code="helps-linf-sd",
            fix=Option("linf_sd", of=fit.method),
            sd=sd,
            share=2 * sd,
        )


def _gaps(fit: Assessment, heeded: set[str]) -> Iterator[str]:
    """What a result from catch or an index lacks, the most useful first."""
    stock, info = fit.stock, fit.stock.info
    if not len(stock.years):
        yield "The yearly catches. Without them, advice can only be a change in percent."
    yield from _gaps_in_indices(fit, heeded)
    # Every method asks what a name implies of r, before it falls back on a prior of its own.
    if "r" in fit.priors and fit.priors["r"].source == fit.method:
        text: str = Remark(
            "The species' scientific name. Give it with {fix}.",
            code="helps-species",
            fix=Option("species"),
        )
        if "resilience" in heeded:
            text += Remark(" Or give its resilience, with {fix}.", fix=Option("resilience"))
        yield text
    first, last = stock.span
    known = {info.anchor_year, *(year for year, _, _ in info.status)}
    knows_start = info.start or first in known
    if "catch" in heeded and _was_fished_before(stock) and not knows_start:
        text = f"The catches before {first}, since the fishery was already under way."
        if "start" in heeded:
            text += Remark(
                " If you do not have them, give a range for its biomass in {year} with {fix}.",
                code="helps-start",
                fix=Option("start"),
                year=first,
            )
        yield text
    knows_middle = info.anchor or info.mid or known - {None, first, last}
    if "anchor" in heeded and uses_index(fit) and not knows_middle:
        began = min((int(index.years[0]) for index in stock.indices), default=first)
        if began - first > _LATE_START * (last - first):
            yield Remark(
                "A range for the biomass in {began}, when the index begins. "
                "An index shows change, but not the level that it starts from. "
                "Give a range of B/Bmsy with {fix}.",
                code="helps-anchor",
                fix=_status_in(began),
                began=began,
            )
    if "end" in heeded and not info.end and last not in known:
        yield Remark(
            "A range for the last year's biomass, if you have good grounds for one. "
            "Give it as B/Bmsy with {fix}.",
            code="helps-end",
            fix=_status_in(last),
        )


def _status_in(year: int) -> Option:
    return Option("status", (str(year), "LOW", "HIGH"))


def _gaps_in_indices(fit: Assessment, heeded: set[str]) -> Iterator[str]:
    stock = fit.stock
    if not stock.indices:
        text = Remark(
            "An index of abundance, from a survey or from catch rates. "
            "Catch alone says little about stock status. Give the index with {fix}.",
            code="helps-index",
            fix=Option("index"),
        )
        if "index" not in heeded:
            text += Remark(" Then choose a method that uses it, with {fix}.", fix=Option("methods"))
        yield text
    elif not uses_index(fit):
        yield Remark(
            "A method that uses the stock's index, which {method} does not. Choose one with {fix}.",
            code="helps-method",
            fix=Option("methods"),
            method=fit.method,
        )
    else:
        ended = max(index.years[-1] for index in stock.indices)
        if ended <= stock.span[1] - RECENT_YEARS:
            yield f"An index for the latest years. The last value is for {ended}."


def _was_fished_before(stock: Stock) -> bool:
    catch = stock.catch
    return len(catch) > 0 and catch[:_FIRST_YEARS].mean() > _ALREADY_FISHED * catch.max()
