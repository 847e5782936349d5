"""Doubts that the series themselves raise, with no second fit."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from msykit._core.errors import name_years
from msykit._core.inputs.index import Index
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import RECENT_YEARS
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import first_recent_year, yearly, years_of_ranges
from msykit._core.outputs.verdict import LATE_START, NEGATIVE_CREEP, SHARP_FALL, Doubt
from msykit._core.remarks import Option, Remark

# Shares of the peak catch: under the first it has collapsed, and from the second it is still high.
_COLLAPSED, _HIGH = 0.2, 0.5
# A stock that is back at this share of its size before the collapse may be at Bmsy.
_REBUILT = 0.4
# An index has fallen sharply if its latest values are under this share of the mean of so many
# before, and so many standard errors under it.
_SHARP_FALL, _VALUES_BEFORE, _CLEAR_SCORE = 0.5, 5, 2.5
# The error of an index that is too short to show its own.
_USUAL_SD, _FEWEST_FOR_AN_SD = 0.3, 8
# Of B/k. The widest of the usual ranges is 0.4.
_WIDEST_RANGE = 0.6
# The same in B/Bmsy, on Schaefer's curve.
_WIDEST_STATUS = 2 * _WIDEST_RANGE


def _years_of_telling_ranges(fit: Assessment) -> set[int]:
    """A range that allows nearly any state gives no level."""
    info = fit.stock.info
    given = {fit.stock.span[1]: info.end, info.mid_year: info.mid, info.anchor_year: info.anchor}
    vague = {year for year, ends in given.items() if ends and ends[1] - ends[0] > _WIDEST_RANGE}
    vague |= {year for year, low, high in info.status if high - low > _WIDEST_STATUS}
    return set(years_of_ranges(fit)) - vague


def on_late_start(fit: Assessment) -> Iterator[Doubt]:
    """A doubt if the catch fell to little before the indices began, and has not come back."""
    stock = fit.stock
    longest = min(_latest(fit), key=lambda index: index.years[0])
    began = _start_of_record(longest, stock.indices)
    # A range from the user gives the level that the index cannot.
    if not len(stock.years) or any(year >= began for year in _years_of_telling_ranges(fit)):
        return
    # Each year's mean with its two neighbours.
    smooth = np.convolve(stock.catch, np.ones(3) / 3, "valid")
    years, share = stock.years[1:-1], smooth / smooth.max()
    before_the_index = (years > years[share >= _HIGH][-1]) & (years <= began)
    lowest = share[before_the_index].min(initial=1)
    # At worst, biomass fell as far as the catch did. The index may have made up even for that.
    rise = longest.values[-RECENT_YEARS:].mean() / longest.values[:RECENT_YEARS].mean()
    if lowest < _COLLAPSED and lowest * rise < _REBUILT:
        text = Remark(
            "The catch had fallen by {fall:.0%} before the index begins in {began}. "
            "An index shows change, and not the level from which it starts, "
            "so this one cannot tell whether the stock is healthy. "
            "If you know the stock's B/Bmsy in {began} or later, give a range with {fix}.",
            code="late-start",
            fix=Option("status"),
            fall=min(1 - lowest, 0.99),
            began=began,
        )
        yield Doubt(LATE_START, text, True, True)


def _latest(fit: Assessment) -> list[Index]:
    """The recent indices or, if there are none, those that end last."""
    indices = fit.stock.indices
    year = min(first_recent_year(fit), max(index.years[-1] for index in indices))
    return [index for index in indices if index.years[-1] >= year]


def _start_of_record(latest: Index, indices: Sequence[Index]) -> int:
    """The first year that is linked to an index by others that overlap."""
    began = latest.years[0]
    for index in sorted(indices, key=lambda index: -index.years[-1]):
        if index.years[-1] >= began:
            began = min(began, index.years[0])
    return int(began)


def on_negative_creep(fit: Assessment) -> Iterator[Doubt]:
    """The sign is an easy slip, and it makes a falling index look steady. It bars nothing."""
    if lowest := min(0.0, *map(fit.stock.creep_of, fit.stock.indices)):
        text = (
            f"An effort creep of {lowest:g}% means that the fleet gets worse at catching, so the "
            "later values of the index were raised. If the fleet gets better, leave out the minus."
        )
        yield Doubt(NEGATIVE_CREEP, text)


def on_sharp_falls(fit: Assessment) -> Iterator[Doubt]:
    """A doubt for each recent index that has just fallen by over half. A fit smooths that away."""
    status = yearly(fit, "b_bmsy")
    for index in fit.stock.indices:
        if index.years[-1] < first_recent_year(fit) or not (fall := _sharp_fall(index)):
            continue
        left, before, latest = fall
        # The stock's state, if it has fallen just as far.
        at_worst = left * np.interp(before, status.years, status.estimate).mean()
        name = "The index" if len(fit.stock.indices) == 1 else f"The index '{index.name}'"
        text = (
            f"{name} is {min(1 - left, 0.99):.0%} lower in {name_years(latest)} "
            "than in the years just before, which is more than its usual noise. "
            "The fit may not allow for all of that."
        )
        if at_worst < 1:
            text += " If the stock has fallen as far, it is overfished."
        yield Doubt(SHARP_FALL, text, bool(at_worst < 1), True)


def _sharp_fall(index: Index) -> tuple[float, Array, Array] | None:
    """The share that is left in its last value or values, with the years before and after."""
    logs, error = np.log(index.values), _error_of(index)
    for count in range(1, min(RECENT_YEARS + 1, len(logs))):
        before, latest = slice(-_VALUES_BEFORE - count, -count), slice(-count, None)
        change = logs[latest].mean() - logs[before].mean()
        noise = error * math.sqrt(1 / count + 1 / len(logs[before]))
        # An index that has come back since is no longer low.
        is_still_low = logs[-1] - logs[before].mean() < math.log(_SHARP_FALL)
        if is_still_low and change < min(math.log(_SHARP_FALL), -_CLEAR_SCORE * noise):
            return math.exp(change), index.years[before], index.years[latest]
    return None


def _error_of(index: Index) -> float:
    """The log-SD of its last value: as stated, or as its earlier steps show, whichever is more."""
    steps = np.diff(np.log(index.values[:-RECENT_YEARS]))
    sd = steps.std() / math.sqrt(2) if len(steps) >= _FEWEST_FOR_AN_SD else _USUAL_SD
    return float(sd if index.se is None else np.fmax(sd, index.se[-1]))
