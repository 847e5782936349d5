"""Where the superchains start."""

import math
from collections.abc import Sequence

import numpy as np

from msykit import Index
from msykit.plugin import Array, Prior
from msykit_plugins.shared.state_space.dynamics import Dynamics
from msykit_plugins.shared.state_space.indices import Indices
from msykit_plugins.shared.state_space.model import PROCESS_SD, START, K, Layout, Model, Point
from msykit_plugins.shared.state_space.priors import Normal

# A parameter is scattered by so many times its prior's SD, up to the widest.
_SCATTER = 1.5
_WIDEST_SD = 0.5
_LOWEST_DEPLETION = 0.02
_HIGHEST_DEPLETION = 0.95
_HIGHEST_HARVEST = 0.8
_FEWEST_YEARS = 3
_FADING_YEARS = 10
_LEAST_PROCESS_SD = 0.03
_LEAST_INDEX_SD = 0.1


def spread_starts(
    model: Model, windows: Sequence[Prior], count: int, rng: np.random.Generator
) -> Array:
    """Points that differ in r, k, the level of biomass, and which index it follows how closely."""
    guides = zip(_indices_to_follow(model, count), np.linspace(0, 1, count), strict=True)
    starts = [_start(model, windows, index, closeness, rng) for index, closeness in guides]
    return np.round(starts, 4).astype(model.layout.dtype)


def _indices_to_follow(model: Model, count: int) -> Sequence[Index | None]:
    """An index for each start. Where indices disagree, each may have a mode of its own.

    They take turns in the order of their trends, so that the order of a file's columns does not
    matter, and the two that differ most are followed however many there are.
    """
    indices = []
    for term in model.terms_of(Indices):
        indices += [index for index in term.indices if len(index.years) >= _FEWEST_YEARS]
    if not indices:
        return [None] * count
    indices.sort(key=lambda index: np.polyfit(index.years, np.log(index.values), 1)[0])
    places = np.linspace(0, len(indices) - 1, min(len(indices), count)).round().astype(int)
    return [indices[place] for place in np.resize(places, count)]


def _start(
    model: Model,
    windows: Sequence[Prior],
    index: Index | None,
    closeness: float,
    rng: np.random.Generator,
) -> Array:
    """One start: a plausible history of biomass, with the other parameters set to suit it."""
    layout = model.layout
    (dynamics,) = model.terms_of(Dynamics)
    moments: dict[int, tuple[float, float]] = {}
    for prior in model.terms_of(Normal):
        moments |= prior.moments
    theta = np.zeros(layout.size)
    for row, (mean, sd) in moments.items():
        theta[row] = mean + min(_SCATTER * sd, _WIDEST_SD) * rng.standard_normal()

    states = theta[layout.states]
    states[:] = _through_windows(layout, windows, rng)
    if index is not None:
        _follow(index, layout, theta, closeness)
    states[:] = np.clip(states, math.log(_LOWEST_DEPLETION), math.log(_HIGHEST_DEPLETION))
    if dynamics.start_is_logit:
        theta[START] = states[0] - math.log(-math.expm1(states[0]))
    else:
        theta[START] = states[0]
    least_k = np.max(dynamics.catch.reported[:, 0] / np.exp(states)) / _HIGHEST_HARVEST
    theta[K] = max(theta[K], math.log(least_k))

    point = Point(theta[:, None], layout.states)
    if PROCESS_SD not in moments:
        theta[PROCESS_SD] = _log_rms(dynamics.deviations(point), _LEAST_PROCESS_SD)
    for indices in model.terms_of(Indices):
        _set_q_and_sd(indices, point, theta)
    return theta


def _set_q_and_sd(indices: Indices, point: Point, theta: Array) -> None:
    """Set each q and SD from its residuals. `point` is a view of `theta`, and sees the new q."""
    mean_residuals = indices.by_q @ indices.residuals(point)[:, 0] / indices.by_q.sum(axis=1)
    theta[indices.q_rows] += mean_residuals
    residuals = indices.residuals(point)
    theta[indices.sd_rows] = [
        _log_rms(residuals[members > 0], _LEAST_INDEX_SD) for members in indices.by_sd
    ]


def _log_rms(errors: Array, least: float) -> float:
    return math.log(np.mean(errors**2) + least**2) / 2


def _through_windows(layout: Layout, windows: Sequence[Prior], rng: np.random.Generator) -> Array:
    """Log depletion on straight lines between a random point in each window."""
    points = {
        window.year or 0: math.log(window.low + rng.uniform(0.2, 0.8) * (window.high - window.low))
        for window in windows
    }
    points.setdefault(int(layout.years[-1]), math.log(rng.uniform(0.3, 0.7)))
    return np.interp(layout.years, sorted(points), [points[year] for year in sorted(points)])


def _follow(index: Index, layout: Layout, theta: Array, closeness: float) -> None:
    """Bend the states to an index, and fade back to their own path outside its years.

    At a `closeness` of 0 they follow its trend, and at 1 they follow every value.
    """
    states = theta[layout.states]
    places = index.years - layout.years[0]
    if index.kind == "biomass":
        logs = np.log(index.values / layout.scale)
    else:
        logs = np.log(index.values / index.values[0])
    trend = np.polyval(np.polyfit(places, logs, min(3, len(places) - 2)), places)
    pattern = trend + closeness * (logs - trend)

    # The level is the log of the index at k.
    ceiling = math.log(_HIGHEST_DEPLETION)
    if index.kind == "biomass":
        theta[K] = level = max(theta[K], logs.max() - ceiling)
    else:
        level = max((pattern - states[places]).mean(), pattern.max() - ceiling)
    knots = [places[0] - _FADING_YEARS, *places, places[-1] + _FADING_YEARS]
    shifts = [0, *(pattern - level - states[places]), 0]
    states += np.interp(np.arange(len(states)), knots, shifts)
