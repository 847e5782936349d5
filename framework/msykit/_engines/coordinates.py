"""Coordinates in which a posterior is close to a standard normal, learnt during warm-up.

Arrays here are (dimension, chain).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from msykit._core.inputs.series import Array

Density = Callable[[Array], tuple[Array, Array]]
Gradient = Callable[[Array], Array]

_DIFFERENCE, _FIRST_DIFFERENCE = 0.05, 0.1
_LEAST_BEND = 1e-6


class State(NamedTuple):
    """The log density of z and its gradient; then the position, and the model's gradient there."""

    log_density: Array
    by_z: Array
    position: Array
    gradient: Array


class Placement(NamedTuple):
    """Where some z lie. `pull_back` turns the model's gradient there into one in z, and may be
    called once. `log_volume` gives the log of the Jacobian, less that of the basis."""

    position: Array
    pull_back: Callable[[Array], Array]
    log_volume: Callable[[], Array | float]


class Chart(ABC):
    """A map from z, in which the chains move, to the model's own parameters."""

    @abstractmethod
    def place(self, z: Array) -> Placement:
        """The positions of some z."""

    @abstractmethod
    def of(self, position: Array) -> Array:
        """The z of some positions."""

    def evaluate(self, density: Density, z: Array) -> State:
        position, pull_back, log_volume = self.place(z)
        log_density, gradient = density(position.T)
        return State(log_density + log_volume(), pull_back(gradient.T), position, gradient.T)

    def force(self, gradient: Gradient, z: Array) -> Array:
        """The gradient in z alone, which is all that the inside of a path needs."""
        position, pull_back, _ = self.place(z)
        return pull_back(gradient(position.T).T)


class Coordinates(Chart):
    """position = centre + basis·z."""

    def __init__(self, centre: Array, basis: Array, dtype: np.dtype) -> None:
        self.centre, self.basis = centre.astype(dtype)[:, None], basis.astype(dtype)

    @cached_property
    def _inverse(self) -> Array:
        return np.linalg.inv(self.basis.astype(float))

    @cached_property
    def log_size(self) -> float:
        """The log of the volume that the basis spans."""
        return float(np.linalg.slogdet(self.basis.astype(float))[1])

    def place(self, z: Array) -> Placement:
        position = self.basis @ z
        position += self.centre
        return Placement(position, lambda gradient: self.basis.T @ gradient, lambda: 0.0)

    def of(self, position: Array) -> Array:
        return (self._inverse @ (position - self.centre)).astype(position.dtype)


def first_guess(density: Density, starts: Array) -> Coordinates:
    """From the size of the curvature at some starts, with no direction wider than a unit."""
    unit, precision = np.eye(len(starts)), np.eye(len(starts))
    for start in starts.T:
        bend = curvature(density, start, _FIRST_DIFFERENCE * unit, starts.dtype)
        values, vectors = np.linalg.eigh(bend / _FIRST_DIFFERENCE**2)
        precision += (vectors * np.abs(values)) @ vectors.T / starts.shape[1]
    return Coordinates(
        starts.mean(axis=1), np.linalg.inv(np.linalg.cholesky(precision)).T, starts.dtype
    )


def learn_linear(positions: Array, gradients: Array) -> Coordinates:
    spread = balanced(covariance(positions), covariance(gradients))
    return Coordinates(positions.mean(axis=1), np.linalg.cholesky(spread), positions.dtype)


def curvature(density: Density, point: Array, directions: Array, dtype: np.dtype) -> Array:
    """Minus the second derivatives along some directions, by central differences."""
    ahead, behind = (
        density((point[:, None] + sign * _DIFFERENCE * directions).astype(dtype).T)[1] @ directions
        for sign in (1, -1)
    )
    return np.nan_to_num(behind - ahead + behind.T - ahead.T) / (4 * _DIFFERENCE)


def log_width(density: Density, point: Array, directions: Array) -> float:
    """The log of the volume of a normal that has the density's curvature at a point."""
    bends = np.linalg.eigvalsh(curvature(density, point, directions, point.dtype))
    return -0.5 * float(np.log(np.maximum(np.abs(bends), _LEAST_BEND)).sum())


def balanced(spread: Array, stiffness: Array) -> Array:
    """The geometric mean of the draws' covariance and the inverse of the gradients'.

    Both equal the covariance for a normal target. Elsewhere the gradients see walls that the
    draws do not, and the mean needs far fewer draws than either.
    """
    root = np.linalg.cholesky(stiffness)
    values, vectors = np.linalg.eigh(root.T @ spread @ root)
    half = np.linalg.solve(root.T, vectors * np.maximum(values, 1e-14 * values[-1]) ** 0.25)
    return half @ half.T


def covariance(samples: Array) -> Array:
    spread = np.atleast_2d(np.cov(samples))
    return spread + np.diag(1e-6 * np.diag(spread) + 1e-12)
