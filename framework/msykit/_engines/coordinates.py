"""Coordinates in which a posterior is close to a standard normal, learnt during warm-up.

Arrays here are (dimension, chain).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msykit._core.series import Array

Density = Callable[[Array], tuple[Array, Array]]
Gradient = Callable[[Array], Array]

_DIFFERENCE, _FIRST_DIFFERENCE, _SCALE_DIFFERENCE = 0.05, 0.1, 0.1


class State(NamedTuple):
    """The log density of z and its gradient; then the position, and the model's gradient there."""

    log_density: Array
    by_z: Array
    position: Array
    gradient: Array


class Coordinates:
    """position = centre + basis·z."""

    def __init__(self, centre: Array, basis: Array, dtype: np.dtype) -> None:
        self.centre, self.basis = centre.astype(dtype)[:, None], basis.astype(dtype)

    def position(self, z: Array) -> Array:
        position = self.basis @ z
        position += self.centre
        return position

    def of(self, position: Array) -> Array:
        return np.linalg.solve(self.basis.astype(float), position - self.centre).astype(
            position.dtype
        )

    def evaluate(self, density: Density, z: Array) -> State:
        position = self.position(z)
        log_density, gradient = density(position.T)
        return State(log_density, self.basis.T @ gradient.T, position, gradient.T)

    def force(self, gradient: Gradient, z: Array) -> Array:
        """The gradient in z alone, which is all that the inside of a path needs."""
        return self.basis.T @ gradient(self.position(z).T).T


class Funnel(Coordinates):
    """One parameter is the log of a scale, with which the spread of the others widens.

    It is z[0] times `rate`, plus its centre. Along each other z, a `share` of the precision goes
    as the inverse square of the scale, and the rest is fixed, as by data.
    """

    def __init__(
        self, centre: Array, basis: Array, rate: float, share: Array, dtype: np.dtype
    ) -> None:
        super().__init__(centre, basis, dtype)
        self._rate, self._share = float(rate), share.astype(dtype)
        self._shares = np.c_[share, 1 - share].astype(dtype)

    def _widths(self, z: Array) -> tuple[Array, Array]:
        """The factor on each z, and the inverse square of the scale."""
        factors = np.ones((2, z.shape[1]), z.dtype)
        np.exp(-2 * self._rate * z[0], out=factors[0])
        widths = self._shares @ factors
        return np.reciprocal(np.sqrt(widths, out=widths), out=widths), factors[0]

    def of(self, position: Array) -> Array:
        widened = super().of(position)
        return widened / self._widths(widened)[0]

    def evaluate(self, density: Density, z: Array) -> State:
        widths, precision = self._widths(z)
        position = self.position(z * widths)
        log_density, gradient = density(position.T)
        by_z = self._by_z(gradient, z, widths, precision)
        return State(log_density + np.log(widths).sum(axis=0), by_z, position, gradient.T)

    def force(self, gradient: Gradient, z: Array) -> Array:
        widths, precision = self._widths(z)
        return self._by_z(gradient(self.position(z * widths).T), z, widths, precision)

    def _by_z(self, gradient: Array, z: Array, widths: Array, precision: Array) -> Array:
        by_z = self.basis.T @ gradient.T
        by_z *= widths
        by_log_width = by_z * z
        by_log_width += 1
        by_log_width *= widths
        by_log_width *= widths
        by_z[0] += self._rate * precision * (self._share @ by_log_width)
        return by_z


def first_guess(density: Density, starts: Array) -> Coordinates:
    """From the size of the curvature at some starts, with no direction wider than a unit."""
    unit, precision = np.eye(len(starts)), np.eye(len(starts))
    for start in starts.T:
        curvature = _curvature(density, start, _FIRST_DIFFERENCE * unit, starts.dtype)
        values, vectors = np.linalg.eigh(curvature / _FIRST_DIFFERENCE**2)
        precision += (vectors * np.abs(values)) @ vectors.T / starts.shape[1]
    return Coordinates(
        starts.mean(axis=1), np.linalg.inv(np.linalg.cholesky(precision)).T, starts.dtype
    )


def learn_linear(positions: Array, gradients: Array) -> Coordinates:
    covariance = _balanced(_covariance(positions), _covariance(gradients))
    return Coordinates(positions.mean(axis=1), np.linalg.cholesky(covariance), positions.dtype)


def learn_funnel(density: Density, positions: Array, gradients: Array, row: int) -> Coordinates:
    """Coordinates for a posterior whose parameter `row` is the log of a scale."""
    centre, spread = positions.mean(axis=1, dtype=float), _covariance(positions)
    others, rate = np.arange(len(centre)) != row, np.sqrt(spread[row, row])
    # The others, given the scale: they drift with it, and have a spread of their own.
    drift = spread[:, row] / rate
    given = (spread - np.outer(drift, drift))[np.ix_(others, others)]
    root = np.zeros((len(centre), len(given)))
    root[others] = np.linalg.cholesky(_balanced(given, _covariance(gradients[others])))
    # The curvature that the scale governs goes as its inverse square.
    narrow, wide = (
        _curvature(density, centre + shift * ~others, root, positions.dtype)
        for shift in (-_SCALE_DIFFERENCE, _SCALE_DIFFERENCE)
    )
    share, directions = np.linalg.eigh((narrow - wide) / (2 * np.sinh(2 * _SCALE_DIFFERENCE)))
    basis = np.c_[drift, root @ directions]
    return Funnel(
        centre, basis, rate, np.r_[0, np.clip(np.nan_to_num(share), 0, 1)], positions.dtype
    )


def _curvature(density: Density, point: Array, directions: Array, dtype: np.dtype) -> Array:
    """Minus the second derivatives along some directions, by central differences."""
    ahead, behind = (
        density((point[:, None] + sign * _DIFFERENCE * directions).astype(dtype).T)[1] @ directions
        for sign in (1, -1)
    )
    return np.nan_to_num(behind - ahead + behind.T - ahead.T) / (4 * _DIFFERENCE)


def _balanced(spread: Array, stiffness: Array) -> Array:
    """The geometric mean of the draws' covariance and the inverse of the gradients'.

    Both equal the covariance for a normal target. Elsewhere the gradients see walls that the
    draws do not, and the mean needs far fewer draws than either.
    """
    root = np.linalg.cholesky(stiffness)
    values, vectors = np.linalg.eigh(root.T @ spread @ root)
    half = np.linalg.solve(root.T, vectors * np.maximum(values, 1e-14 * values[-1]) ** 0.25)
    return half @ half.T


def _covariance(samples: Array) -> Array:
    covariance = np.atleast_2d(np.cov(samples.astype(float)))
    return covariance + np.diag(1e-6 * np.diag(covariance) + 1e-12)
