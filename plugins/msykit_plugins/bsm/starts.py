"""Where BSM's superchains start."""

import math
from collections.abc import Sequence

import numpy as np

from msykit.plugin import Array, Prior
from msykit_plugins.bsm.model import ALPHA, K, StateSpaceModel
from msykit_plugins.shared.indices import leading_index

_WIDEST_SD = 0.5
_LOWEST, _HIGHEST = 0.02, 0.95


def spread_starts(
    model: StateSpaceModel, windows: Sequence[Prior], count: int, rng: np.random.Generator
) -> Array:
    """Points that differ in r, k, the level of biomass, and how closely it follows the index."""
    return np.array(
        [_start(model, windows, closeness, rng) for closeness in np.linspace(0, 1, count)],
        dtype=model.dtype,
    )


def _start(
    model: StateSpaceModel, windows: Sequence[Prior], closeness: float, rng: np.random.Generator
) -> Array:
    theta = np.zeros(model.size)
    fixed = len(model.prior_mean)
    scatter = np.minimum(1.5 * model.prior_sd, _WIDEST_SD) * rng.standard_normal(fixed)
    theta[:fixed] = model.prior_mean - model.offset + scatter
    states = _through_windows(model, windows, theta[ALPHA], rng)
    index = leading_index(model.indices)
    at, logs = index.years - model.years[0], np.log(index.values)
    trend = np.polyval(np.polyfit(at, logs, min(3, len(at) - 2)), at)
    pattern = trend + closeness * (logs - trend)
    if index.kind == "biomass":
        theta[K] = max(theta[K], logs.max() - model.offset[K] - math.log(_HIGHEST))
        level = model.offset[K] + theta[K]
    else:
        level = max((pattern - states[at]).mean(), pattern.max() - math.log(_HIGHEST))
    # Outside the index's years, fade back to the path through the windows.
    shift = pattern - level - states[at]
    knots = [at[0] - 10, *at, at[-1] + 10]
    states += np.interp(np.arange(len(states)), knots, [0, *shift, 0])
    theta[model.first_state :] = np.clip(states, math.log(_LOWEST), math.log(_HIGHEST))
    theta[ALPHA] = theta[model.first_state]
    theta[K] = max(theta[K], model.least_log_k(theta[model.first_state :]))
    residuals = model.residuals(theta[:, None])[:, 0]
    for own, one in zip(model.member > 0, model.indices, strict=True):
        if one.name in model.q_rows:
            theta[model.q_rows[one.name]] += residuals[own].mean()
        if one.name in model.sigma_rows:
            theta[model.sigma_rows[one.name]] = math.log(residuals[own].var() + 0.01)
    return np.round(theta, 4)


def _through_windows(
    model: StateSpaceModel, windows: Sequence[Prior], first: float, rng: np.random.Generator
) -> Array:
    """Log depletion on straight lines between a random point in each window."""
    points = {int(model.years[0]): first}
    for window in windows:
        inside = window.low + rng.uniform(0.2, 0.8) * (window.high - window.low)
        points.setdefault(window.year or 0, math.log(inside))
    return np.interp(model.years, sorted(points), [points[year] for year in sorted(points)])
