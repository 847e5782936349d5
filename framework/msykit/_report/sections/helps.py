"""What would narrow a stock's answer most, given the data that it has."""

from collections.abc import Iterator
from itertools import islice

from msykit._core.inputs.stock import RECENT_YEARS, Stock
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import is_from_lengths, uses_index

_MOST_SHOWN = 3
# An index is short if it begins after this share of the years of catch.
_LATE_START = 0.25
# A fishery began before its data if the first catches are over this share of the largest.
_FIRST_YEARS, _ALREADY_FISHED = 3, 0.25


def what_would_help(fit: Assessment) -> list[str]:
    """The few things that matter most, in order."""
    if is_from_lengths(fit):
        gaps = _gaps_with_lengths(fit)
    else:
        gaps = _gaps(fit)
    return list(islice(gaps, _MOST_SHOWN))


def _gaps_with_lengths(fit: Assessment) -> Iterator[str]:
    """What a result from lengths lacks, the most useful first."""
    if not len(fit.stock.years):
        yield "The yearly catches. With them, msykit gives a verdict and advises a catch."
    given = {name for name, prior in fit.priors.items() if prior.origin == "user"}
    if lacking := [name for name in ("linf", "mk", "l50") if name not in given]:
        options = " ".join(f"--trait {name}=VALUE" for name in lacking)
        yield f"A study of this stock's own growth, mortality and maturity ({options})."
    else:
        sd = fit.priors["linf"].log_moments[1]
        yield (
            f"A precise L∞. Its error (log-SD) was taken as {sd:g}, "
            f"which is about {2 * sd:.0%} either way. "
            f"If yours is smaller, give it with --set {fit.method}.linf_sd=VALUE."
        )
    if not fit.stock.indices:
        yield "An index of abundance, from a survey or from catch rates (--index)."


def _gaps(fit: Assessment) -> Iterator[str]:
    """What a result from catch or an index lacks, the most useful first."""
    stock, info = fit.stock, fit.stock.info
    if not len(stock.years):
        yield "The yearly catches. Without them, advice can only be a change in percent."
    yield from _gaps_in_indices(fit)
    if "r" in fit.priors and fit.priors["r"].source == fit.method and not info.resilience:
        yield "The species' scientific name (--species), or its resilience (--resilience)."
    first, last = stock.span
    if _was_fished_before(stock) and not info.start and info.anchor_year != first:
        yield (
            f"The catches before {first}, since the fishery was already under way. "
            f"If you do not have them, give a range for its biomass in {first} (--start)."
        )
    began = min((index.years[0] for index in stock.indices), default=None)
    if began and _begins_late(stock, began) and not (info.anchor or info.mid):
        yield (
            f"A range for the biomass in {began}, "
            f"when the index begins (--anchor with --anchor-year {began}). "
            "An index shows change, but not the level that it starts from."
        )
    if not info.end and info.anchor_year != last:
        yield "A range for the last year's biomass (--end), if you have good grounds for one."


def _gaps_in_indices(fit: Assessment) -> Iterator[str]:
    stock = fit.stock
    if not stock.indices:
        yield (
            "An index of abundance, from a survey or from catch rates (--index). "
            "Catch alone says little about stock status."
        )
    elif not uses_index(fit):
        yield f"A method that uses the stock's index, which {fit.method} does not (--method)."
    else:
        ended = max(index.years[-1] for index in stock.indices)
        if ended <= stock.span[1] - RECENT_YEARS:
            yield f"An index for the latest years. The last value is for {ended}."


def _was_fished_before(stock: Stock) -> bool:
    catch = stock.catch
    return len(catch) > 0 and catch[:_FIRST_YEARS].mean() > _ALREADY_FISHED * catch.max()


def _begins_late(stock: Stock, year: int) -> bool:
    first, last = stock.span
    return year - first > _LATE_START * (last - first)
