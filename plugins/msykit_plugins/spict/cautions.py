"""What in the data or the priors may make a fit wrong, though it converged."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msykit.plugin import LIKELY, Array, Fit, Option, Prior, Problem, Remark, Stock, number
from msykit_plugins.shared.years import runs_of
from msykit_plugins.spict.acceptance import last_status
from msykit_plugins.spict.arguments import Arguments
from msykit_plugins.spict.gaussian import Gaussian
from msykit_plugins.spict.inputs import catch_periods, modelled_indices
from msykit_plugins.spict.model import Model
from msykit_plugins.spict.ranges import FROM_SETTINGS
from msykit_plugins.spict.setup import HIDDEN_SD, yearly_points

# A prior that is centred above this was probably typed without its log.
_HIGHEST = {"logr": 1.0, "logbkfrac": 1.2, "logn": 5.0, "logsdb": 1.0, "logsdc": 1.0, "logsdi": 1.0}
# A range is a smooth penalty, and so may be missed by this factor.
_SLACK = 1.1
# A B/k under this is under Bmsy on Fox's curve, and on Schaefer's.
_SURELY_LOW = 1 / math.e
# After so many years with only catches, the advice may not rise, and then the verdict is unknown.
_STALE, _VERY_STALE = 3, 5
_SHARP_FALL = 0.5
_ROUNDING = 0.02


class _Doubt(NamedTuple):
    text: str
    bars_verdict: bool = True


def with_cautions(fit: Fit, gaussian: Gaussian, problem: Problem, given: Arguments) -> Fit:
    model, stock = gaussian.mode.model, problem.stock
    warnings = [*_on_seasons(model, given), *_on_unlogged(model), *_on_zero_effort(stock)]
    doubts = [*_on_unknown_catch(stock), *_on_stale_data(model), *_on_catch_per_effort(stock)]
    doubts += _on_missed_ranges(gaussian, problem.priors)
    return replace(
        fit,
        warnings=[*fit.warnings, *warnings],
        doubts=[*fit.doubts, *(doubt.text for doubt in doubts)],
        in_doubt=fit.in_doubt or any(doubt.bars_verdict for doubt in doubts),
    )


def _in_words(years: Array) -> str:
    return ", ".join(runs_of(np.unique(years))[-5:])


def _on_seasons(model: Model, given: Arguments) -> Iterator[str]:
    if np.count_nonzero(model.data[0].length < 1) > 1 and given.nseasons is None:
        yield Remark(
            "The catches are for parts of a year. SPiCT would give F a seasonal pattern, but "
            "msykit does not, so the results differ from its own. To accept that, use {fix}.",
            code="no-seasons",
            fix=Option("nseasons", 1, of="spict"),
        )


def _on_unlogged(model: Model) -> Iterator[str]:
    # Relative SDs that are CVs put an SD on another scale.
    rescaled = {f"logsd{one.suffix}" for one in model.data if np.median(one.rel_sd) < 0.5}
    means = {
        one.name: one.mean
        for one in model.penalties
        if one.sd != HIDDEN_SD and not one.point and one.name not in rescaled
    }
    if "logn" not in model.parameters.free:
        means["logn"] = model.parameters.initial["logn"]
    for name, mean in means.items():
        if math.exp(mean) > _HIGHEST.get(name.rstrip("0123456789"), math.inf):
            yield (
                f"{name} is {mean:.3g}, which means {math.exp(mean):.3g}. That is unusually high. "
                "SPiCT's settings are natural logs: for 0.5, write -0.693."
            )


def _on_zero_effort(stock: Stock) -> Iterator[str]:
    if stock.effort is None:
        return
    years = stock.effort.years[stock.effort.values == 0]
    years = years[np.isin(years, stock.years[stock.catch > 0])]
    if len(years):
        yield f"The effort is zero in {_in_words(years)}, despite a catch. It was left out."


def _on_unknown_catch(stock: Stock) -> Iterator[_Doubt]:
    """Fishing that is assumed where there was none makes a stock look more productive."""
    catch = catch_periods(stock)
    is_zero = (catch.values == 0) & (np.cumsum(catch.values) > 0)
    if is_zero.any():
        text = (
            "spict takes a catch of zero as unknown, so it assumed that fishing went on in "
            f"{_in_words(catch.years[is_zero])}. If nothing was caught, the stock is less "
            "productive than it seems: give a small catch in place of each zero."
        )
        yield _Doubt(text, bars_verdict=False)
    has_gap = catch.time[1:] > (catch.time + catch.length)[:-1] + _ROUNDING
    if has_gap.any():
        yield _Doubt(
            f"The periods of the catch leave gaps in {_in_words(catch.years[:-1][has_gap])}, and "
            "spict assumed that fishing went on in them. If a catch is for longer than it was "
            "taken to be, the results are too high. Give each one's length in a column 'dt'."
        )


def _on_stale_data(model: Model) -> Iterator[_Doubt]:
    last = max(series.time[-1] for series in model.data[1:])
    years = math.floor(model.data[0].end[-1] - last - _ROUNDING)
    if years >= _STALE:
        text = (
            f"There is no index or effort for the last {years} years of catch. The status since "
            "then rests on the catch alone, which can stay high while a stock falls."
        )
        yield _Doubt(text, years >= _VERY_STALE)


def _on_catch_per_effort(stock: Stock) -> Iterator[_Doubt]:
    """Beside an index, a late rise in effort may be put down to noise, however large it is."""
    effort = stock.effort
    if effort is None or not modelled_indices(stock):
        return
    yearly = np.array([effort.values[effort.years == year].sum() for year in stock.years])
    known = (yearly > 0) & (stock.catch > 0)
    rates, years = stock.catch[known] / yearly[known], stock.years[known]
    if len(rates) < 4 or years[-1] <= stock.span[1] - _STALE:
        return
    share = rates[-2:].mean() / rates[-7:-2].mean()
    if share < _SHARP_FALL:
        yield _Doubt(
            f"The catch per effort of {_in_words(years[-2:])} is {1 - share:.0%} lower than in the "
            "years just before. The fit may not allow for all of that."
        )


def _on_missed_ranges(gaussian: Gaussian, priors: Mapping[str, Prior]) -> Iterator[_Doubt]:
    """The framework checks ranges of B/Bmsy. These are the user's ranges of B/k."""
    mode = gaussian.mode
    years, points = yearly_points(mode.model.data, mode.model.grid)
    for name, prior in priors.items():
        is_a_range = prior.origin == "user" and prior.source != FROM_SETTINGS and not prior.b_bmsy
        if not is_a_range or prior.year not in years:
            continue
        found = math.exp(mode.log_b[points[prior.year - years[0]]] - mode.theta.logk)
        opening = f"Your range of B/k for {prior.year} is {prior.low:g} to {prior.high:g}"
        says_overfished = name == "end" and prior.high < _SURELY_LOW
        if found > _SLACK * prior.high:
            yield _Doubt(f"{opening}, but the fit has {number(found, 2)}. One of them is wrong.")
        elif (
            says_overfished
            and mode.theta.has_reference_points
            and last_status(gaussian)[0].chance_under_1 <= LIKELY
        ):
            yield _Doubt(f"{opening}. That is usually overfished, but not on the fit's own curve.")
