"""Adaptive importance sampling from a mixture of Student's t distributions.

Each round is drawn from a mixture that was fitted to the rounds before it, and all rounds are
weighted together. Unlike a chain, it needs no gradient, and gives distant modes their right shares.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array

# Tails this heavy cover the exponential ones of a logit.
_DEGREES = 5
_ROUND = 2000
_MOST_ROUNDS = 12
_WANTED_ESS = 2000
# A component's old shape counts as so many draws, so that a few heavy weights cannot collapse it.
_MEMORY = 10
# This share of the draws is spread evenly, so that no component is lost by chance.
_EVEN_SHARE = 0.2


class Mixture(NamedTuple):
    """By component: its share, its centre, and the matrix that scales its errors."""

    shares: Array
    centres: Array
    factors: Array

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        chosen = rng.choice(len(self.shares), count, p=self.shares)
        errors = rng.standard_normal((count, self.centres.shape[1]))
        errors /= np.sqrt(rng.chisquare(_DEGREES, (count, 1)) / _DEGREES)
        return self.centres[chosen] + np.einsum("pij,pj->pi", self.factors[chosen], errors)

    def densities(self, points: Array) -> Array:
        """By component and point, each times its share. A constant of every t is left out."""
        errors = np.linalg.inv(self.factors) @ (points.T - self.centres[..., None])
        power = -(_DEGREES + points.shape[1]) / 2
        heights = self.shares / np.abs(np.linalg.det(self.factors))
        return heights[:, None] * (1 + (errors**2).sum(axis=1) / _DEGREES) ** power


class Weighted(NamedTuple):
    """Points, and weights that add up to 1."""

    points: Array
    weights: Array

    @property
    def ess(self) -> float:
        """The effective sample size."""
        return float(1 / (self.weights**2).sum())

    def resampled(self, count: int, along: int, rng: np.random.Generator) -> Array:
        """Points of equal weight in a random order, at even quantiles of the coordinate `along`."""
        order = np.argsort(self.points[:, along])
        places = np.searchsorted(np.cumsum(self.weights[order]), (np.arange(count) + 0.5) / count)
        return rng.permutation(self.points[order[places]])


def sample(
    misfit: Callable[[Array], Array], mixture: Mixture, rng: np.random.Generator
) -> Weighted:
    """Draw until there are enough effective draws, or the rounds are spent.

    `misfit` is minus the log density of each point, and is infinite where there is none.
    """
    mixtures: list[Mixture] = []
    points = np.empty((0, mixture.centres.shape[1]))
    misfits, proposed = np.empty(0), np.empty(0)
    while True:
        mixtures.append(mixture)
        new = mixture.draw(_ROUND, rng)
        # Every point counts as drawn from all the rounds' mixtures together.
        of_old = proposed + mixture.densities(points).sum(axis=0)
        of_new = sum(each.densities(new).sum(axis=0) for each in mixtures)
        proposed = np.hstack([of_old, of_new])
        points, misfits = np.vstack([points, new]), np.hstack([misfits, misfit(new)])
        found = Weighted(points, _normalised(-misfits - np.log(proposed)))
        if found.ess >= _WANTED_ESS or len(mixtures) == _MOST_ROUNDS:
            return found
        mixture = _refitted(mixture, found)


def _normalised(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _refitted(mixture: Mixture, found: Weighted) -> Mixture:
    """Give each component the mean and covariance of the weight that it accounts for."""
    densities = mixture.densities(found.points)
    counts = found.ess * found.weights * densities / densities.sum(axis=0)
    totals = counts.sum(axis=1) + _MEMORY
    centres = (counts @ found.points + _MEMORY * mixture.centres) / totals[:, None]
    # In the units of the old shape, the scatter stays positive definite however narrow that is.
    errors = np.linalg.inv(mixture.factors) @ (found.points.T - centres[..., None])
    scatter = (counts[:, None] * errors) @ errors.mT + _MEMORY * np.eye(centres.shape[1])
    factors = mixture.factors @ np.linalg.cholesky(scatter / totals[:, None, None])
    shares = (1 - _EVEN_SHARE) * counts.sum(axis=1) / counts.sum() + _EVEN_SHARE / len(totals)
    return Mixture(shares, centres, factors)
