"""A fit's estimates, as the rows of a page's tables."""

from typing import NamedTuple

import numpy as np

from msykit._core.inputs.lengths import year_name
from msykit._core.inputs.series import Array
from msykit._core.outputs.assessment import STATUS, Assessment
from msykit._core.outputs.compatibility import draws_of_index
from msykit._core.outputs.contents import (
    absolute_biomass,
    described,
    fitted_indices,
    is_from_lengths,
    yearly,
)
from msykit._core.outputs.fit import Estimate
from msykit._core.wording import interval, named_number, number, with_limits
from msykit._review.checks.index_checks import rmse

_MEANINGS = {
    "b_bmsy": "Biomass in {year}, relative to the level that gives MSY (B/Bmsy)",
    "f_fmsy": "Fishing in {year}, relative to the sustainable rate (F/Fmsy)",
    "msy": "Maximum sustainable yield (MSY)",
    "r": "Population growth rate (r), which is twice Fmsy",
    "k": "Unfished biomass (k)",
    "bmsy": "Biomass that gives MSY (Bmsy)",
    "fmsy": "Sustainable rate of fishing (Fmsy)",
}
_STATISTICS = {
    "viable": "Viable draws",
    "ess": "Effective sample size",
    "rhat": "R-hat",
    "divergences": "Divergences",
    "objective": "Objective at the optimum",
    "gradient": "Largest gradient there",
    "width_from_traits": "Share of the latest interval's width that is due to L∞ and M/K",
    "limit_error": "Monte Carlo error in the ends of the 95% intervals (log scale)",
}


class EstimateRow(NamedTuple):
    words: str
    value: str
    interval: str


class IndexRow(NamedTuple):
    """An index's catchability, and its errors on the log scale."""

    name: str
    values: int
    q: str
    given_se: str
    estimated_sd: str
    whole_sd: str
    rmse: str


def _row(words: str, estimate: Estimate, unit: str = "") -> EstimateRow:
    if unit:
        words = f"{words}, in {unit}"
    return EstimateRow(words, number(estimate.value), interval(estimate.low, estimate.high))


def _named_row(fit: Assessment, name: str, estimate: Estimate) -> EstimateRow:
    quantity = described(fit, name)
    years = yearly(fit, name).years
    words = quantity.label
    if is_from_lengths(fit) and len(years):
        words += f", in {year_name(years[-1])}"
    elif name in _MEANINGS:
        year = years[-1] if len(years) else "the last year"
        words = _MEANINGS[name].format(year=year)
    if quantity.unit == "catch":
        return _row(words, estimate, fit.stock.catch_unit)
    value, low, high = (named_number(name, one) for one in estimate)
    return EstimateRow(words, value, low and f"{low} to {high}")


def status_rows(fit: Assessment) -> list[EstimateRow]:
    """Status and MSY or, for a method that has neither, what it does estimate."""
    found = fit.estimates
    names = [name for name in (*STATUS, "msy") if name in found] or list(found)
    return [_named_row(fit, name, found[name]) for name in names]


def estimate_rows(fit: Assessment) -> list[EstimateRow]:
    rows = [_named_row(fit, name, estimate) for name, estimate in fit.estimates.items()]
    for words, series, unit in (
        ("Biomass in {}", absolute_biomass(fit, last_only=True), fit.stock.catch_unit),
        ("Fishing mortality in {} (F)", yearly(fit, "f"), ""),
    ):
        if len(series.years):
            rows.append(_row(words.format(series.years[-1]), series.last, unit))
    return rows


def _from_draws(fit: Assessment, name: str) -> str:
    if name not in fit.draws:
        return ""
    return with_limits(*Estimate.from_draws(fit.draws[name].values))


def _typical(errors: Array | None) -> str:
    if errors is None or np.isnan(errors).all():
        return ""
    return number(rmse(errors))


def index_rows(fit: Assessment) -> list[IndexRow]:
    """A row for each index that was fitted."""
    given = {index.name: index.se for index in fit.stock.indices}
    rows = []
    for place, (name, index) in enumerate(fitted_indices(fit).items(), 1):
        q, estimated_sd = (_from_draws(fit, draws) for draws in draws_of_index(place))
        row = IndexRow(
            name=name,
            values=int(np.count_nonzero(~np.isnan(index.observed))),
            q=q,
            given_se=_typical(given.get(name)),
            estimated_sd=estimated_sd,
            whole_sd=_typical(index.sd),
            rmse=_typical(index.residual),
        )
        rows.append(row)
    return rows


def process_error(fit: Assessment) -> str:
    """The process SD, with its interval if it was estimated."""
    if "process_sd" not in fit.draws:
        return ""
    draws = fit.draws["process_sd"].values
    if not draws.any():
        return ""
    if np.ptp(draws):
        return _from_draws(fit, "process_sd")
    return f"{number(draws.max())} (fixed)"


def statistics_in_words(fit: Assessment) -> list[str]:
    sentences = []
    for name, value in fit.statistics.items():
        if not np.isfinite(value) or name == "seconds":
            continue
        digits = named_number(name, value)
        if name in ("rhat", "objective"):
            digits = f"{value:.3f}"
        sentences.append(f"{_STATISTICS.get(name, name)}: {digits}.")
    return sentences
