"""Put a stock's model together: its series, grid, parameters and priors."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from msykit import InputError, Stock
from msykit.plugin import Array, Option, Prior, Problem
from msykit_plugins.spict.arguments import OF_EACH_INDEX, PLAIN_PRIORS, TIMED_PRIORS, Arguments
from msykit_plugins.spict.inputs import for_each_index, grid_for, series_of
from msykit_plugins.spict.model import Model
from msykit_plugins.spict.parameters import parameters_for
from msykit_plugins.spict.penalties import Penalty
from msykit_plugins.spict.ranges import BMSY_K, FROM_SETTINGS, as_lognormal
from msykit_plugins.spict.series import Grid, Series, indices_of

_DEFAULTS = {"logn": (math.log(2), 2, 1), "logbeta": (0, 2, 1)}
_DEFAULT_ALPHA = (0, 2, 1)
# Where one of these priors is off, SPiCT has a wide one with this mean, and does not show it.
_HIDDEN_MEANS = {
    **{"logn": 0.6931472, "logalpha": 0.0, "logbeta": 0.0, "logsde": -0.9162907},
    **{"logbkfrac": -0.2234, "logF": -0.2234},
}
HIDDEN_SD = 10


def model_of(problem: Problem, given: Arguments) -> Model:
    stock = problem.stock
    data = series_of(stock, given)
    grid = grid_for(data, given)
    ini: dict[str, float] = {}
    for name, values in (given.ini or {}).items():
        ini |= _by_parameter(name, for_each_index("ini", values, stock), values[0])
    fixed: set[str] = set()
    for name, phase in (given.phases or {}).items():
        if phase < 0:
            fixed |= _by_parameter(name, [0] * len(indices_of(data)), 0).keys()
    parameters = parameters_for(data, ini, fixed, given.msytype != "d")
    penalties = [*_from_priors(problem, data, grid), *_from_settings(stock, given, data, grid)]
    if given.stabilise is not False:
        penalties += list(_hidden(penalties, data))
    return Model(data, grid, parameters, penalties)


def _by_parameter(name: str, by_index: Sequence[float], one: float) -> dict[str, float]:
    if name in OF_EACH_INDEX:
        return {f"{name}{place}": value for place, value in enumerate(by_index, 1)}
    return {name: one}


def yearly_points(data: Sequence[Series], grid: Grid) -> tuple[Array, Array]:
    """The years of a fit, and the point of each: its start or, in the last year, the last point."""
    last = grid.last_point(data)
    first = min(series.time[0] for series in data if len(series))
    years = np.arange(math.floor(first), math.floor(grid.time(last) + 1e-6) + 1)
    return years, np.r_[np.maximum(grid.nearest(years[:-1]), 0), last]


def _from_priors(problem: Problem, data: Sequence[Series], grid: Grid) -> Iterator[Penalty]:
    """The priors that the framework settled: on r, on k, and on the stock's state in any year."""
    years, points = yearly_points(data, grid)
    for name, prior in _with_anchor(problem.priors, problem.stock).items():
        mean, sd = prior.log_moments
        if name in ("r", "k"):
            yield Penalty("logr" if name == "r" else "logK", mean, sd)
        elif prior.source == FROM_SETTINGS:
            yield Penalty("logbkfrac", mean, sd, 0)
        elif prior.year is not None:
            point = int(points[np.clip(prior.year - years[0], 0, len(years) - 1)])
            if prior.b_bmsy:
                yield Penalty("logBBmsy", mean - math.log(BMSY_K), sd, point)
            else:
                yield Penalty("logbkfrac", mean, sd, point)


def _with_anchor(priors: Mapping[str, Prior], stock: Stock) -> Mapping[str, Prior]:
    """An anchor is among the priors only if it could serve as the start, mid or end range."""
    info = stock.info
    if not info.anchor or info.anchor_year in [prior.year for prior in priors.values()]:
        return priors
    return {**priors, "anchor": as_lognormal(Prior(*info.anchor, year=info.anchor_year))}


def _from_settings(
    stock: Stock, given: Arguments, data: Sequence[Series], grid: Grid
) -> Iterator[Penalty]:
    """The priors that only SPiCT has."""
    priors = {name: getattr(given, name) or _DEFAULTS.get(name) for name in PLAIN_PRIORS}
    if stock.effort is None:
        del priors["logqf"]
    by_index = {
        "logalpha": given.logalpha or [_DEFAULT_ALPHA],
        "logq": given.logq,
        "logsdi": given.logsdi,
    }
    for name, own in by_index.items():
        if own:
            each = for_each_index(name, own, stock)
            # With effort alone, alpha still counts once. It is then a prior on the SD of biomass.
            each = each or list(own[:1] if name == "logalpha" else ())
            priors |= {f"{name}{place}": prior for place, prior in enumerate(each, 1)}
    for name, prior in priors.items():
        if prior and prior[2]:
            yield Penalty(name, prior[0], prior[1])
    for name in TIMED_PRIORS:
        prior = getattr(given, name)
        if prior and prior[2]:
            penalty = Penalty(name, prior[0], prior[1], _point_of(name, prior[3], data, grid))
            # SPiCT counts this one twice. That looks like a slip, but its answers include it.
            yield from [penalty] * (2 if name == "logFFmsy" else 1)


def _point_of(name: str, time: float, data: Sequence[Series], grid: Grid) -> int:
    point, last = int(grid.nearest(time)), grid.last_point(data)
    if not 0 <= point <= last + 1:
        raise InputError(
            "The prior {prior} is for {time:g}, outside the data ({first:g} to {last:.2f}). "
            "Change it with {fix}.",
            prior=name,
            code="prior-outside-data",
            fix=Option(name, of="spict"),
            time=time,
            first=grid.origin,
            last=grid.time(last),
        )
    return point


def _hidden(penalties: Sequence[Penalty], data: Sequence[Series]) -> Iterator[Penalty]:
    present = {one.name for one in penalties if not (one.name == "logbkfrac" and one.point)}
    for family, mean in _HIDDEN_MEANS.items():
        names = [family]
        if family == "logalpha":
            names = [f"logalpha{place + 1}" for place in range(len(indices_of(data)) or 1)]
        point = 0 if family in ("logbkfrac", "logF") else None
        yield from (Penalty(name, mean, HIDDEN_SD, point) for name in names if name not in present)
