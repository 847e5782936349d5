"""Minimise the Laplace objective, and tell an optimum from a pit.

Where the mode of the states is about to vanish, ½·ln det H falls without limit. A search is drawn
into such a pit, however wrong the fit. So only a point with no gradient counts, never a low L.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.spict.model import Mode, Model
from msykit_plugins.spict.terms import Curvature

# The largest gradient that the search aims for, and the largest that counts as converged.
_AIM, CONVERGED = 1e-5, 1e-3
_AIM_WHEN_SMOOTH = 0.02
# A gradient this steep, with steps this short, is the wall of a pit.
_PIT_GRADIENT, _PIT_STEP = 1e3, 1e-2
# A search that converges seldom takes half as many steps, or loses the mode of the states at all.
_MOST_STEPS, _MOST_LOST = 150, 6
_MOST_BACKTRACKS = 12
# On the log scale. The second is for a search that starts near its optimum.
_LONGEST_STEP, _LONGEST_CAREFUL_STEP = 1.0, 0.3
_ARMIJO = 1e-4
# The noise in L, under which a step is judged by the gradient alone.
_NOISE = 1e-9
# Optima are the same if their objectives are this close.
_SAME = 1e-4


class _Reached(NamedTuple):
    mode: Mode
    gradient: Array
    inverse_hessian: Array | None

    @property
    def optimum(self) -> Mode | None:
        return self.mode if abs(self.gradient).max(initial=0) < CONVERGED else None


def _descend(
    mode: Mode, curvature: Curvature, aim: float, longest: float, inverse: Array | None = None
) -> _Reached:
    """BFGS, with backtracking and a cap on the step. Each solve starts from the last mode."""
    gradient, lost = mode.gradient(curvature), 0
    for _ in range(_MOST_STEPS):
        if not aim < abs(gradient).max(initial=0) < np.inf or lost >= _MOST_LOST:
            break
        direction = -gradient if inverse is None else -inverse @ gradient
        direction = direction * min(1, longest / np.linalg.norm(direction))
        following, newly_lost = _along(mode, direction, float(gradient @ direction), curvature)
        lost += newly_lost
        if following is None:
            if inverse is None:
                break
            inverse = None
            continue
        step, slope = following.values - mode.values, following.gradient(curvature)
        inverse = _updated(inverse, step, slope - gradient)
        mode, gradient = following, slope
        if abs(gradient).max() > _PIT_GRADIENT and abs(step).max() < _PIT_STEP:
            break
    return _Reached(mode, gradient, inverse)


def _along(
    mode: Mode, direction: Array, slope: float, curvature: Curvature
) -> tuple[Mode | None, int]:
    """A lower point in a direction, if there is one, and how often the mode was lost on the way."""
    here, share, lost = mode.objective(curvature), 1.0, 0
    for _ in range(_MOST_BACKTRACKS):
        there = mode.model.solve(mode.values + share * direction, mode.states)
        if there is None:
            share, lost = share / 4, lost + 1
            continue
        rise = there.objective(curvature) - here
        if rise < _ARMIJO * share * slope + _NOISE:
            return there, lost
        # The lowest point of the parabola through what is known.
        share *= np.clip(-share * slope / (2 * (rise - share * slope)), 0.1, 0.5)
    return None, lost


def _updated(inverse: Array | None, step: Array, change: Array) -> Array | None:
    curvature = step @ change
    if not curvature > 1e-10 * np.linalg.norm(step) * np.linalg.norm(change):
        return inverse
    if inverse is None:
        inverse = np.eye(len(step))
    turn = np.eye(len(step)) - np.outer(step, change) / curvature
    return turn @ inverse @ turn.T + np.outer(step, step) / curvature


def direct_route(start: Mode, longest: float = _LONGEST_STEP) -> Mode | None:
    return _descend(start, Curvature.EXACT, _AIM, longest).optimum


def smooth_route(start: Mode, longest: float = _LONGEST_STEP) -> Mode | None:
    """First minimise a stand-in for L that has no pits, and then go on with L itself."""
    near = _descend(start, Curvature.SMOOTH, _AIM_WHEN_SMOOTH, longest)
    return from_near(near.mode, near.inverse_hessian)


def from_near(start: Mode, inverse_hessian: Array | None) -> Mode | None:
    return _descend(start, Curvature.EXACT, _AIM, _LONGEST_CAREFUL_STEP, inverse_hessian).optimum


def _with_noise_moved(model: Model, to_process: float, to_observations: float) -> Array:
    """The starting values, with so much added to the logs of those two kinds of SD."""
    shifts = [
        to_process if name == "logsdb" else to_observations * name.startswith(("logsdi", "logsde"))
        for name in model.parameters.free
    ]
    return model.parameters.start + shifts


def optima(model: Model) -> list[Mode]:
    """The different optima that the routes reach, the best first.

    Optima mostly differ in whether they put the noise in the stock or in its indices. So a third
    route starts with it in the stock. Unless all three agree, a fourth starts the other way.
    """
    usual = model.solve(model.parameters.start)
    reached = [usual and route(usual) for route in (direct_route, smooth_route)]
    noisy_stock = model.solve(_with_noise_moved(model, 0.5, -1.5))
    reached.append(noisy_stock and direct_route(noisy_stock, _LONGEST_STEP / 2))
    if not all(reached) or len(_distinct(reached)) > 1:
        noisy_indices = model.solve(_with_noise_moved(model, -1.5, 0.5))
        reached.append(noisy_indices and smooth_route(noisy_indices, _LONGEST_STEP / 2))
    return _distinct(reached)


def _distinct(reached: Sequence[Mode | None]) -> list[Mode]:
    found: list[Mode] = []
    for mode in sorted(filter(None, reached), key=Mode.objective):
        if not found or mode.objective() - found[-1].objective() > _SAME:
            found.append(mode)
    return found
