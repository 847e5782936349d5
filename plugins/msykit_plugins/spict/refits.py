"""Fit again: without the last years, without the last index values, and from other starts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.spict.gaussian import Gaussian
from msykit_plugins.spict.model import Mode
from msykit_plugins.spict.search import direct_route, from_near, optima
from msykit_plugins.spict.series import Series, end_of, indices_of

_ROUNDING = 1e-6
_FEWEST_CATCHES = 5
# SPiCT draws each starting value within this of its usual one.
_JITTER = math.log(10)


def refitted(whole: Gaussian, data: Sequence[Series]) -> Mode | None:
    """A fit to part of the data. It starts from the whole fit or, if that fails, afresh."""
    mode, model = whole.mode, whole.mode.model
    if len(data[0]) < _FEWEST_CATCHES or not any(map(len, data[1:])):
        return None
    last = model.grid.last_point(data)
    penalties = [one for one in model.penalties if one.point is None or one.point <= last]
    # A series that is gone leaves its parameters with no data. A prior may still bind its SD.
    idle = [f"logq{one.suffix[1:] or 'f'}" for one in data if not len(one)]
    is_free = ~np.isin(model.parameters.free, idle)
    part = replace(model, data=data, penalties=penalties, parameters=model.parameters.holding(idle))
    start = part.solve(mode.values[is_free], mode.states, patient=True)
    warm = start and from_near(start, whole.covariance[is_free][:, is_free])
    return warm or next(iter(optima(part)), None)


def _states_to(mode: Mode, end: int) -> Array:
    """ln B and ln F at each point before `end`. Past the data, F stays level."""
    log_b, log_f, theta = list(mode.log_b), list(mode.log_f), mode.theta
    while len(log_b) < end:
        rate = theta.growth(log_b[-1]) - math.exp(log_f[-1])
        log_b.append(log_b[-1] + mode.model.grid.step * rate)
        log_f.append(log_f[-1])
    return np.array([log_b, log_f])[:, :end]


def log_status(mode: Mode, end: int) -> Array:
    """ln(B/Bmsy) and ln(F/Fmsy), at each point before `end`."""
    return _states_to(mode, end) - [[mode.theta.log_bmsy], [mode.theta.log_fmsy]]


def peel(whole: Gaussian, years: int) -> Mode | None:
    """The fit without so many last years. None if it fails, or has no reference points."""
    model = whole.mode.model
    cut = model.grid.time(model.grid.last_point(model.data)) - years + _ROUNDING
    data = [
        series.where(
            (series.end - model.grid.step if series.kind == "catch" else series.time) <= cut
        )
        for series in model.data
    ]
    mode = refitted(whole, data)
    return mode if mode and mode.theta.has_reference_points else None


def revision(whole: Mode, peeled: Mode) -> Array:
    """For each ratio: the peel's mean in its last whole year, over the whole fit's, less 1."""
    grid = peeled.model.grid
    year = math.floor(end_of(peeled.model.data) + _ROUNDING) - 1
    first, end = grid.at_or_after([year, year + 1])
    own, final = (np.exp(log_status(mode, end))[:, first:].mean(axis=1) for mode in (peeled, whole))
    return own / final - 1


class Prediction(NamedTuple):
    """An index value that was left out of a fit, its forecast, and the value before it."""

    name: str
    year: int
    observed: float
    forecast: float
    naive: float


def hindcast(whole: Gaussian, peels: int) -> Iterator[Prediction]:
    """Each peel keeps its last year's catch, and forecasts that year's indices."""
    data = whole.mode.model.data
    end, catch_end = end_of(data), data[0].end[-1]
    last_index = max((index.time[-1] for index in indices_of(data)), default=-math.inf)
    first = 0 if abs(last_index - catch_end) < _ROUNDING else 1
    slack = _ROUNDING if end > catch_end + _ROUNDING else -_ROUNDING
    for years in range(first, first + peels):
        cut = math.ceil(end - _ROUNDING) - years
        part, held_out = [], []
        for series in data:
            if series.kind != "index":
                part.append(series.where(series.end <= cut + 1 + _ROUNDING))
                continue
            count = int((series.time < cut + 1 + slack).sum())
            if count and series.time[count - 1] >= cut - _ROUNDING:
                count -= 1
                held_out += [(series, count)] * (count > 0)
            part.append(series.where(np.arange(len(series)) < count))
        if held_out and (mode := refitted(whole, part)):
            yield from (_prediction(mode, series, row) for series, row in held_out)


def _prediction(mode: Mode, index: Series, row: int) -> Prediction:
    log_b = _states_to(mode, mode.model.grid.nearest(index.time[row]) + 1)[0, -1]
    forecast = math.exp(mode.theta[f"logq{index.suffix[1:]}"] + log_b)
    observed, naive = map(float, index.value[[row, row - 1]])
    return Prediction(index.name, int(index.time[row]), observed, forecast, naive)


def from_random_starts(mode: Mode, trials: int, rng: np.random.Generator) -> list[Mode]:
    """The optima of those trials that converge."""
    model, found = mode.model, []
    # SPiCT leaves the two parameters of robust errors where they are.
    spread = _JITTER * ~np.isin(model.parameters.free, ["logitpp", "logp1robfac"])
    for _ in range(trials):
        start = model.solve(model.parameters.start + rng.uniform(-spread, spread))
        if optimum := start and direct_route(start):
            found.append(optimum)
    return found
