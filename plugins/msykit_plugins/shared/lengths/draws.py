"""Draws of the traits, and results at those draws, read between fits at a few of their values."""

from statistics import NormalDist

import numpy as np

from msykit.plugin import Array, Estimate

DRAWS = 1000
# Steps that never fall into a pattern: the inverse of the plastic number, and its square.
_STRIDES = 1.324717957244746 ** np.array([-1, -2])
_QUANTILES = np.array([NormalDist().inv_cdf((place + 0.5) / DRAWS) for place in range(DRAWS)])


def normals(rng: np.random.Generator, count: int) -> Array:
    """Independent rows of standard normals. Each has evenly spaced quantiles, in a random order."""
    return rng.permuted(np.tile(_QUANTILES, (count, 1)), axis=1)


def trait_normals(rng: np.random.Generator) -> Array:
    """Three rows of standard normals, for L∞, M/K and L50.

    They fill their space more evenly than random ones, so an interval moves little with the seed.
    """
    places = (np.outer(_STRIDES, np.arange(DRAWS)) + rng.random((len(_STRIDES), 1))) % 1
    return np.vstack([_QUANTILES, _QUANTILES[places.argsort().argsort()]])


def weights(draws: Array, nodes: Array) -> Array:
    """For each draw, the weights on the nodes that interpolate linearly between them."""
    return np.stack([np.interp(draws, nodes, row) for row in np.eye(len(nodes))], axis=1)


def latest(point: Array, draws: Array) -> Estimate:
    """The last year's own estimate, with the 95% interval of its draws."""
    _, low, high = Estimate.from_draws(draws[:, -1])
    value = float(point[-1])
    return Estimate(value, min(low, value), max(high, value))
