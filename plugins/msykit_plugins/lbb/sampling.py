"""Draws from the posteriors of the years that a mode and a normal approximation cannot sum up."""

from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.lbb import importance, modes
from msykit_plugins.lbb.model import FK_PLACE, Posterior
from msykit_plugins.shared.lengths.draws import DRAWS
from msykit_plugins.shared.lengths.newton import evaluate

# With fewer effective draws, the error of a median is over a sixteenth of the posterior's SD.
FEWEST_EFFECTIVE = 400
# Components start so many SDs of F/K from each mode, so that they can follow a ridge that bends.
_ALONG_RIDGE = np.array([-1.5, -0.5, 0.5, 1.5])
# So many points at a time stay in the cache.
_BLOCK = 250


class Sampled(NamedTuple):
    """The `rows` of the fitted years that were sampled, and the effective sample size of each.

    `points` has the shape (year, draw, coordinate).
    """

    rows: Array
    points: Array
    ess: Array

    @property
    def medians(self) -> Array:
        """Each parameter rises with its own coordinate, so these give the parameters' medians."""
        return np.median(self.points, axis=1)


def sample_where_needed(posterior: Posterior, mode: Array, rng: np.random.Generator) -> Sampled:
    """Sample each year that needs it, unless no search finds any density there."""
    rows = modes.need_sampling(posterior, mode)
    if not len(rows):
        return Sampled(rows, np.empty((0, DRAWS, mode.shape[1])), np.empty(0))
    ends = modes.search(posterior, mode, rows)
    points, ess = np.empty((len(rows), DRAWS, mode.shape[1])), np.empty(len(rows))
    has_density = np.isfinite(ends.values).any(axis=1)
    # Spawning takes nothing from the stream that draws the other years' intervals.
    generators = rng.spawn(len(mode))
    for place in np.flatnonzero(has_density):
        row, reached = rows[place], ends.points[place]
        peaks = reached[modes.distinct(posterior, row, reached, ends.values[place])]
        found = _sample_year(posterior, row, peaks, generators[row])
        points[place], ess[place] = found.resampled(DRAWS, FK_PLACE, generators[row]), found.ess
    return Sampled(rows[has_density], points[has_density], ess[has_density])


def _sample_year(
    posterior: Posterior, row: int, peaks: Array, rng: np.random.Generator
) -> importance.Weighted:
    def misfit(points: Array) -> Array:
        blocks = np.array_split(points[None], len(points) // _BLOCK, axis=1)
        return np.hstack([evaluate(posterior, block, np.array([row]))[0] for block in blocks])

    factors = posterior.error_factor(peaks, np.full(len(peaks), row))
    return importance.sample(misfit, _first_mixture(peaks, factors), rng)


def _first_mixture(peaks: Array, factors: Array) -> importance.Mixture:
    """Copies of each mode's normal approximation, set out along the line on which F/K varies."""
    of_fk = factors[:, FK_PLACE] / np.linalg.norm(factors[:, FK_PLACE], axis=1, keepdims=True)
    ridges = np.einsum("pij,pj->pi", factors, of_fk)
    centres = np.vstack([peaks + sds * ridges for sds in _ALONG_RIDGE])
    shares = np.full(len(centres), 1 / len(centres))
    return importance.Mixture(shares, centres, np.tile(factors, (len(_ALONG_RIDGE), 1, 1)))
