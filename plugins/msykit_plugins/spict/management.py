"""When management starts, and what is caught until then."""

import math
from dataclasses import replace

import numpy as np

from msykit import Stock, UnsuitableDataError
from msykit.plugin import Array, Option, Problem, Remark, joined, number
from msykit_plugins.spict.arguments import Arguments
from msykit_plugins.spict.forecast import Interval, SpictForecast
from msykit_plugins.spict.gaussian import Gaussian
from msykit_plugins.spict.model import Model
from msykit_plugins.spict.series import end_of
from msykit_plugins.spict.setup import model_of

_MOST_YEARS_AHEAD = 20
_ROUNDING = 1e-6


def forecast_of(problem: Problem, given: Arguments, year: int | None) -> SpictForecast:
    model, kept, stock = model_of(problem, given), problem.kept, problem.stock
    values, states = kept["theta"], kept["states"]
    if not model.parameters.at(values).has_reference_points:
        raise UnsuitableDataError("The fit's reference points are negative, so it gives no advice.")
    interval, caveats = _interval(model, stock, given, year)
    catch, covariance = model.data[0], kept["covariance"].reshape(len(values) + 2, -1)
    time, length, amounts = _interim_catches(model, stock, given, interval.start)
    if len(time):
        model = replace(model, data=[catch.followed_by(time, length, amounts), *model.data[1:]])
        states, covariance = _revised(model, values, states)
    elif given.intermediatePeriodCatch:
        caveats.append(
            Remark(
                "The intermediatePeriodCatch was not used, since management starts as the catches "
                "end. To start later, use {fix}.",
                code="no-intermediate-period",
                fix=Option("manage_from"),
            )
        )
    forecast = SpictForecast(
        model, values, states, covariance, interval, given.scenarios or {}, float(catch.end[-1])
    )
    forecast.caveats = caveats
    forecast.assumed = _assumed(interval, float(catch.end[-1]), amounts, model.grid.step)
    return forecast


def _interval(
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
    if max(moved) > data_end + _MOST_YEARS_AHEAD:
        raise UnsuitableDataError(
            f"spict forecasts at most {_MOST_YEARS_AHEAD} years past the data."
        )
    if moved.evaluated < moved.start:
        caveats.append("The maneval is before management starts, so the interval's end was used.")
        moved = moved._replace(evaluated=moved.end)
    if abs(end - start - 1) > model.grid.step / 2:
        caveats.append(
            f"The management interval is {end - start:g} years long. Each catch is per year."
        )
    return moved, caveats


def _interim_catches(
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


def _revised(model: Model, values: Array, states: Array) -> tuple[Array, Array]:
    """The states and covariance with the interim catch as an observation. θ is not refitted."""
    mode = model.solve(values, states, patient=True)
    gaussian = Gaussian.around(mode) if mode else None
    if mode is None or gaussian is None:
        raise UnsuitableDataError(
            "The fit cannot take in that interim catch, which is far from what it expects. "
            "Check it. If it is right, add it to the catches, and fit again."
        )
    return mode.states, gaussian.with_last_states()


def _assumed(interval: Interval, catch_end: float, amounts: Array, step: float) -> list[str]:
    said = []
    if abs(interval.start - round(interval.start)) > step:
        said.append(f"It applies from the time {interval.start:.2f} to {interval.end:.2f}.")
    if len(amounts):
        catches = joined([number(amount) for amount in amounts])
        said.append(f"Until it starts, the catch was taken to be {catches}, with the usual error.")
    elif interval.start > catch_end + 2 * step:
        said.append("Until it starts, F was taken to stay as it is.")
    return said
