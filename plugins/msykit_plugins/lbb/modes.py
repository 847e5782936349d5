"""Search for the other modes of a year's posterior, and find the years that one mode cannot sum up.

Lengths that show little fishing can sometimes be explained better by heavy fishing and another
selection. A search from the priors' means finds only the nearer of the two.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.lbb.model import Posterior, Start
from msykit_plugins.shared.lengths.newton import derivatives, evaluate

_ALL_STARTS = [Start(*values) for values in product((False, True), (0, 15), (-3, 0, 5))]
# On real stocks, these few reach nearly every better mode that all of them do.
_QUICK_STARTS = [Start(True, 15, 0), Start(True, 0, 5), Start(False, 0, -3)]

# F/K is near a bound if it lies within so many of its SDs.
_NEAR_BOUND = 2.5
# A search has not converged if Newton's next step promises this gain in the log density.
_UNFINISHED_GAIN = 0.05
# A mode whose log density is this far below the best one's has next to no mass.
_NEGLIGIBLE = 6
# Two searches found the same mode if they end within so many SDs of each other.
_SAME_MODE = 1


class Ends(NamedTuple):
    """Where searches ended, by year and search, and minus the log posterior there."""

    points: Array
    values: Array

    @property
    def best(self) -> Array:
        """By year. NaN for one in which no search found a finite density."""
        years, searches = np.arange(len(self.values)), self.values.argmin(axis=1)
        is_finite = np.isfinite(self.values[years, searches])
        return np.where(is_finite[:, None], self.points[years, searches], np.nan)


def search(
    posterior: Posterior, mode: Array, rows: Array, starts: list[Start] = _ALL_STARTS
) -> Ends:
    """For the years in `rows`, their own `mode` and then the end of a search from each start."""
    first = np.stack([posterior.point_at(start)[rows] for start in starts], axis=1)
    found = posterior.descend(first.reshape(-1, mode.shape[1]), np.repeat(rows, len(starts)))
    points = np.concatenate([mode[rows, None], found.point.reshape(first.shape)], axis=1)
    return Ends(points, evaluate(posterior, points, rows))


def distinct(posterior: Posterior, row: int, points: Array, values: Array) -> list[int]:
    """Which of one year's searches ended at different modes that matter, the best one first."""
    left = np.flatnonzero(values < values.min() + _NEGLIGIBLE)
    modes = []
    while len(left):
        best = left[values[left].argmin()]
        modes.append(int(best))
        factor = posterior.error_factor(points[[best]], np.array([row]))[0]
        left = left[_distances(points[left] - points[best], factor) > _SAME_MODE]
    return modes


def need_sampling(posterior: Posterior, mode: Array) -> Array:
    """The rows of the years whose mode is not found, is near a bound of F/K, or has a rival."""
    factor = posterior.error_factor(mode, posterior.problems)
    needs = _is_unfinished(posterior, mode) | (posterior.sds_to_bound(mode, factor) < _NEAR_BOUND)
    suspects = np.flatnonzero(posterior.is_lightly_fished(mode) & ~needs)
    if len(suspects):
        needs[suspects] = _has_rival(
            search(posterior, mode, suspects, _QUICK_STARTS), factor[suspects]
        )
    return np.flatnonzero(needs)


def _is_unfinished(posterior: Posterior, mode: Array) -> Array:
    """Whether the search failed, or stopped on a slope or at a saddle."""
    gradient, hessian = derivatives(posterior, np.nan_to_num(mode), posterior.problems)
    curvature, axes = np.linalg.eigh(hessian)
    slope = np.einsum("pij,pi->pj", axes, gradient)
    gain = (slope**2 / np.maximum(curvature, 1e-12)).sum(axis=1) / 2
    return np.isnan(mode).any(axis=1) | (curvature[:, 0] <= 0) | (gain > _UNFINISHED_GAIN)


def _has_rival(ends: Ends, factor: Array) -> Array:
    """Whether any search ended away from the year's own mode, at a density that matters."""
    is_elsewhere = _distances(ends.points - ends.points[:, :1], factor) > _SAME_MODE
    matters = ends.values < ends.values[:, :1] + _NEGLIGIBLE
    return np.asarray((is_elsewhere & matters).any(axis=1))


def _distances(offsets: Array, factor: Array) -> Array:
    """The length of each offset, in SDs of the normal approximation that has this `factor`."""
    return np.linalg.norm(np.linalg.solve(factor, np.swapaxes(offsets, -1, -2)), axis=-2)
