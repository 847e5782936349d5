"""Divide a posterior into overlapping regions, along the directions in which chains mix slowly.

Arrays here are (dimension, chain).
"""

from typing import NamedTuple

import numpy as np

from msykit._core.inputs.series import Array
from msykit._engines.coordinates import covariance
from msykit._engines.hamiltonian import Target

_MOST_DIRECTIONS = 3
# A further direction counts if it is at least this share as slow as the slowest.
_SLOW_ENOUGH = 0.5
_ROUNDS = 5
# The odds between two neighbouring regions change e-fold over this share of the way between them.
_BORDER = 0.12


class Regions(NamedTuple):
    """The share of a position that belongs to each region is softmax(slopes·position + levels).

    The shares add up to 1, so the regions' parts of the posterior add up to the whole of it.
    """

    slopes: Array
    levels: Array

    def log_shares(self, position: Array) -> Array:
        scores = self.slopes @ position
        scores += self.levels
        scores -= scores.max(axis=0)
        return scores - np.log(np.exp(scores).sum(axis=0))

    def part(self, whole: Target, region: Array | int) -> Target:
        """The part of the posterior that belongs to a region, which may differ by chain."""
        own = (np.arange(len(self.slopes))[:, None] == region).astype(self.slopes.dtype)

        def tilted(gradient: Array, log_shares: Array) -> Array:
            return (gradient.T + self.slopes.T @ (own - np.exp(log_shares))).T

        def density(position: Array) -> tuple[Array, Array]:
            log_density, gradient = whole.density(position)
            log_shares = self.log_shares(position.T)
            return log_density + (own * log_shares).sum(axis=0), tilted(gradient, log_shares)

        return Target(density, lambda x: tilted(whole.gradient(x), self.log_shares(x.T)))


def find_regions(positions: Array, watched: Array, count: int) -> Regions:
    """At most so many regions.

    `watched` has the quantities that should mix, by chain and draw, in the order of `positions`.
    """
    middle = positions.mean(axis=1, keepdims=True, dtype=float)
    centred, slow = positions - middle, _slow_components(watched)
    # A straight line in the position is far cheaper than the quantities, and nearly the same.
    directions = np.linalg.solve(covariance(centred), centred @ slow.T / slow.shape[1]).T
    centres = _cluster_centres(directions @ centred, count)
    gaps = np.linalg.norm(centres[:, None] - centres, axis=-1)
    sharpness = 1 / (_BORDER * gaps[gaps > 0].min(initial=np.inf) ** 2)
    slopes = sharpness * centres @ directions
    levels = -sharpness * (centres**2).sum(axis=1, keepdims=True) / 2 - slopes @ middle
    return Regions(slopes.astype(positions.dtype), levels.astype(positions.dtype))


def _slow_components(watched: Array) -> Array:
    """The combinations that differ most between the chains, with a row for each."""
    flat = watched.reshape(-1, watched.shape[-1]).T
    whiten = np.linalg.inv(np.linalg.cholesky(covariance(flat)))
    slowness, axes = np.linalg.eigh(covariance(whiten @ watched.mean(axis=1).T))
    chosen = np.flatnonzero(slowness >= _SLOW_ENOUGH * slowness[-1])[-_MOST_DIRECTIONS:]
    return (axes * slowness)[:, chosen].T @ whiten @ (flat - flat.mean(axis=1, keepdims=True))


def _cluster_centres(points: Array, count: int) -> Array:
    """k-means, begun from points far apart, so that a small distant mode keeps a centre."""

    def distances(centres: Array) -> Array:
        return ((points - centres[..., None]) ** 2).sum(axis=1)

    centres = np.median(points, axis=1)[None]
    while len(centres) < count:
        centres = np.vstack([centres, points[:, distances(centres).min(axis=0).argmax()]])
    for _ in range(_ROUNDS):
        nearest = distances(centres).argmin(axis=0)
        centres = np.array([points[:, nearest == one].mean(axis=1) for one in np.unique(nearest)])
    return centres
