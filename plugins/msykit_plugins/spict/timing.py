"""When management starts, and what is caught until then."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msykit import Stock, UnsuitableDataError
from msykit.plugin import Array, Fit, Option
from msykit_plugins.spict.arguments import Arguments
from msykit_plugins.spict.model import Model
from msykit_plugins.spict.series import end_of

_ROUNDING = 1e-6


class Interval(NamedTuple):
    """In years: the management interval, and when the status of a scenario is given."""

    start: float
    end: float
    evaluated: float

    @property
    def year(self) -> int:
        return math.floor(self.start + _ROUNDING)


def with_timing(fit: Fit, model: Model, stock: Stock, given: Arguments) -> Fit:
    """The fit, with what SPiCT's settings tell the rules that do not use its forecast."""
    interval, _ = interval_for(model, stock.replace(interim_catch=()), given, None)
    interim = []
    if given.intermediatePeriodCatch:
        gap = interval.start - model.data[0].end[-1]
        interim = [given.intermediatePeriodCatch / (gap if gap >= model.grid.step else 1)]
    return replace(fit, advice_year=interval.year, interim_catch=interim)


def interval_for(
    model: Model, stock: Stock, given: Arguments, year: int | None
) -> tuple[Interval, list[str]]:
    """The interval for a year that was asked for, or else that of the settings, or else SPiCT's."""
    data_end = max(end_of(model.data), stock.span[1] + 1)
    earliest = math.ceil(data_end - _ROUNDING)
    start, end = given.maninterval or (earliest, earliest + 1)
    evaluated, caveats = given.maneval or end, []
    if year is None and not given.maninterval:
        year = stock.span[1] + len(stock.info.interim_catch) + 1
    shift = 0 if year is None else year - math.floor(start)
    if start + shift < data_end - model.grid.step / 2:
        shift = math.ceil(data_end - start - _ROUNDING)
        if given.maninterval and year is None:
            caveats.append(
                f"The maninterval starts before the data end, so it was moved to {start + shift:g}."
            )
    # An evaluation time that stands alone is a date, and does not move with the interval.
    moved = Interval(
        start + shift, end + shift, evaluated + shift * bool(given.maninterval or not given.maneval)
    )
    if moved.evaluated < moved.start:
        caveats.append("The maneval is before management starts, so the interval's end was used.")
        moved = moved._replace(evaluated=moved.end)
    if abs(end - start - 1) > model.grid.step / 2:
        caveats.append(
            f"The management interval is {end - start:g} years long. Each catch is per year."
        )
    return moved, caveats


def interim_catches(
    model: Model, stock: Stock, given: Arguments, start: float
) -> tuple[Array, Array, Array]:
    """The times, lengths and amounts of any catches between the data and management."""
    first, step = float(model.data[0].end[-1]), model.grid.step
    if yearly := stock.info.interim_catch:
        time = np.arange(max(first, stock.span[1] + 1), start - step / 2)
        length = np.minimum(1, start - time)
        amounts = length * np.array(yearly)[np.minimum(np.arange(len(time)), len(yearly) - 1)]
        if not amounts.all():
            raise UnsuitableDataError(
                "spict cannot take an interim catch of zero. Give a small one with {fix}.",
                code="zero-interim-catch",
                fix=Option("interim_catch"),
            )
        return time, length, amounts
    if not given.intermediatePeriodCatch or start < first + step:
        return np.empty(0), np.empty(0), np.empty(0)
    gap = start - first
    # If management was put off, the catch goes on at the same rate.
    meant = given.maninterval[0] - first if given.maninterval else gap
    amount = given.intermediatePeriodCatch * (gap / meant if meant >= step else 1)
    return np.array([first]), np.array([gap]), np.array([amount])
