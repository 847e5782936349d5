"""Set up the forecast of a finished fit, with any catch that is assumed before management."""

from dataclasses import replace

from msykit import UnsuitableDataError
from msykit.plugin import Array, Option, Problem, Remark, joined, number
from msykit_plugins.spict.arguments import Arguments
from msykit_plugins.spict.forecast import SpictForecast
from msykit_plugins.spict.gaussian import Gaussian
from msykit_plugins.spict.model import Model
from msykit_plugins.spict.series import end_of
from msykit_plugins.spict.setup import model_of
from msykit_plugins.spict.timing import Interval, interim_catches, interval_for

_MOST_YEARS_AHEAD = 20
# A rise in ln B that is too large to be rounding.
_CLEARLY = 0.02


def forecast_of(problem: Problem, given: Arguments, year: int | None) -> SpictForecast:
    model, kept, stock = model_of(problem, given), problem.kept, problem.stock
    values, states = kept["theta"], kept["states"]
    if not model.parameters.at(values).has_reference_points:
        raise UnsuitableDataError("The fit's reference points are negative, so it gives no advice.")
    interval, caveats = interval_for(model, stock, given, year)
    if max(interval) > end_of(model.data) + _MOST_YEARS_AHEAD:
        raise UnsuitableDataError(
            f"spict forecasts at most {_MOST_YEARS_AHEAD} years past the data."
        )
    catch, covariance = model.data[0], kept["covariance"].reshape(len(values) + 2, -1)
    time, length, amounts = interim_catches(model, stock, given, interval.start)
    doubts = []
    if len(time):
        last = 2 * model.points - 1
        model = replace(model, data=[catch.followed_by(time, length, amounts), *model.data[1:]])
        revised, covariance = _revised(model, values, states, covariance[:-2, :-2])
        if revised[last] > states[last] + _CLEARLY:
            doubts.append(
                "The interim catch is above what the fit expects, and SPiCT takes that as a sign "
                "of a larger stock. It may instead be overfishing."
            )
        states = revised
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
    forecast.caveats, forecast.doubts = caveats, doubts
    forecast.assumed = _assumed(interval, float(catch.end[-1]), amounts, model.grid.step)
    return forecast


def _revised(model: Model, values: Array, states: Array, of_theta: Array) -> tuple[Array, Array]:
    """The states and covariance with the interim catch as an observation. θ is not refitted.

    V is worked out again, as in SPiCT. That can fail away from an optimum, and V then stays.
    """
    mode = model.solve(values, states, patient=True)
    gaussian = Gaussian.around(mode, of_theta) if mode else None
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
