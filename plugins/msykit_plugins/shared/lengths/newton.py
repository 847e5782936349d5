"""Newton's method for many small problems at once, so that NumPy's overhead is paid once."""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array

# It is given points in the shape (problem, point, parameter), and the numbers of those problems.
# It returns a value for each point, which may be NaN or infinite where the model has no meaning.
Objective = Callable[[Array, Array], Array]

_STEP = 1e-4
# The multiples of Newton's step that are tried, of which the best is taken.
_STEP_MULTIPLES = np.array([2, 1, 0.4, 0.1, 0.01])
_MOST_AT_ONCE = 16


class Minimum(NamedTuple):
    point: Array
    value: Array


@cache
def _stencil(size: int) -> tuple[Array, Array, Array]:
    """The centre, a step each way in each parameter, and a step in each pair; and those pairs."""
    one = np.eye(size)
    first, second = np.array(list(combinations(range(size), 2))).T
    return np.vstack([np.zeros(size), one, -one, one[first] + one[second]]), first, second


def evaluate(objective: Objective, points: Array, problems: Array) -> Array:
    """The objective, with infinity for NaN. A few problems at a time stay in the cache."""
    parts = (slice(at, at + _MOST_AT_ONCE) for at in range(0, len(points), _MOST_AT_ONCE))
    with np.errstate(all="ignore"):
        values = np.concatenate([objective(points[part], problems[part]) for part in parts])
    return np.where(np.isnan(values), np.inf, values)


def derivatives(objective: Objective, point: Array, problems: Array) -> tuple[Array, Array]:
    """Each problem's gradient and Hessian, by finite differences."""
    size = point.shape[1]
    offsets, first, second = _stencil(size)
    values = evaluate(objective, point[:, None] + _STEP * offsets, problems)
    with np.errstate(invalid="ignore"):
        rises = np.nan_to_num(values[:, 1:] - values[:, :1], nan=0, posinf=0, neginf=0)
    up, down, both = np.split(rises, [size, 2 * size], axis=1)
    hessian = np.zeros((len(point), size, size))
    hessian[:, range(size), range(size)] = up + down
    hessian[:, first, second] = hessian[:, second, first] = both - up[:, first] - up[:, second]
    return (up - down) / (2 * _STEP), hessian / _STEP**2


def minimise(
    objective: Objective,
    start: Array,
    *,
    tolerance: float,
    longest_step: float,
    iterations: int = 60,
) -> Minimum:
    """Go downhill from each row of `start`, until a step gains less than the `tolerance`."""
    point, active = start.copy(), np.arange(len(start))
    value = evaluate(objective, point[:, None], active)[:, 0]
    active = active[np.isfinite(value)]
    for _ in range(iterations):
        if not len(active):
            break
        direction = _downhill(*derivatives(objective, point[active], active), longest_step)
        tried = point[active, None] + _STEP_MULTIPLES[:, None] * direction[:, None]
        values = evaluate(objective, tried, active)
        rows, best = np.arange(len(active)), values.argmin(axis=1)
        gain = value[active] - values[rows, best]
        moves = gain > 0
        point[active[moves]] = tried[rows, best][moves]
        value[active[moves]] = values[rows, best][moves]
        active = active[gain > tolerance]
    return Minimum(point, value)


def _downhill(gradient: Array, hessian: Array, longest: float) -> Array:
    """Newton's step. Where the surface is flat or curves the wrong way, it is a short one."""
    curvature, axes = np.linalg.eigh(hessian)
    slope = np.einsum("pij,pi->pj", axes, gradient)
    steps = np.clip(-slope / np.maximum(np.abs(curvature), 1e-12), -longest, longest)
    return np.einsum("pij,pj->pi", axes, steps)


def covariance_factor(hessian: Array, widest: float) -> Array:
    """Turns independent normals into errors of the parameters, with no SD above `widest`."""
    curvature, axes = np.linalg.eigh(hessian)
    return axes / np.sqrt(np.maximum(curvature, widest**-2))[:, None, :]
