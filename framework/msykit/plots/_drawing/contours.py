"""The smallest regions that contain given shares of a cloud of draws."""

import math
from collections.abc import Sequence

import numpy as np
from contourpy import contour_generator

from msykit._core.inputs.series import Array

_FEWEST_DISTINCT, _MOST_DRAWS = 50, 8000
_CELLS = 60
# The grid reaches so many standard deviations each way.
_REACH = 5.0
# Ratios are lognormal or near it, but may be 0 or less. Under this size they are taken as linear.
_LINEAR_BELOW = 1e-3


def regions(x: Array, y: Array, shares: Sequence[float]) -> list[list[Array]]:
    """For each share, the closed outlines of its region. A cloud with no area has none."""
    every = slice(None, None, math.ceil(x.size / _MOST_DRAWS))
    cloud = np.column_stack([x.ravel()[every], y.ravel()[every]])
    linear = max(_LINEAR_BELOW, -cloud.min())
    logs = np.arcsinh(cloud / linear)
    if len(np.unique(logs[:, 0])) < _FEWEST_DISTINCT:
        return []
    variances, directions = np.linalg.eigh(np.cov(logs.T))
    if variances[0] < 1e-8 * variances[1]:
        return []
    # Biomass and fishing are so closely tied that a round kernel fits them only once decorrelated.
    centre, spread = logs.mean(axis=0), np.sqrt(variances)
    grid, density, at_draws = _density((logs - centre) @ directions / spread)
    lines = contour_generator(grid, grid, density.T, line_type="Separate")
    found = []
    for share in shares:
        outlines = lines.lines(np.quantile(at_draws, 1 - share))
        found.append([linear * np.sinh(line * spread @ directions.T + centre) for line in outlines])
    return found


def _density(cloud: Array) -> tuple[Array, Array, Array]:
    """A grid, a kernel estimate of the density on it, and that estimate at each draw."""
    edges = np.linspace(-_REACH, _REACH, _CELLS + 1)
    grid = (edges[1:] + edges[:-1]) / 2
    cells = np.clip(np.digitize(cloud, edges) - 1, 0, _CELLS - 1)
    counts = np.zeros((_CELLS, _CELLS))
    np.add.at(counts, tuple(cells.T), 1)
    # A quarter wider than Scott's rule, since a sampler's draws are not independent.
    bandwidth = 1.25 * len(cloud) ** (-1 / 6)
    kernel = np.exp(-0.5 * (np.subtract.outer(grid, grid) / bandwidth) ** 2)
    density = kernel @ counts @ kernel
    # An empty rim closes every outline.
    density[[0, -1], :] = density[:, [0, -1]] = 0
    return grid, density, density[tuple(cells.T)]
