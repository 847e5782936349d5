"""Coordinates for a posterior in which some parameters are the spread of the others.

Arrays here are (dimension, chain).
"""

from typing import NamedTuple

import numpy as np

from msykit._core.inputs.series import Array
from msykit._engines.coordinates import (
    Coordinates,
    Density,
    Placement,
    balanced,
    covariance,
    curvature,
)

_SCALE_DIFFERENCE = 0.1
# Penalties on the pulls and on the straight part of the fit, for each draw.
_PULL_RIDGE, _LINE_RIDGE = 1e-3, 1e-4


class _Frame(NamedTuple):
    """The scales' inverse squares, and the spread and centre that they give along each z."""

    factors: Array
    variance: Array
    width: Array
    middle: Array


class Funnel(Coordinates):
    """Some parameters are the logs of scales, on which the others' spread and centre depend.

    Those logs are `rates` times the first few z, plus their centres. Along each other z, the
    precision is a sum of parts: one that goes as the inverse square of each scale, and one that
    is fixed. `shares` has the parts' sizes, and `pulls` each size times the place it pulls to.
    """

    def __init__(
        self,
        centre: Array,
        basis: Array,
        rates: Array,
        shares: Array,
        pulls: Array,
        dtype: np.dtype,
    ) -> None:
        super().__init__(centre, basis, dtype)
        self._count = len(rates)
        self._shares, self._pulls = shares.astype(dtype), pulls.astype(dtype)
        # The last factor is that of the fixed part, and stays 1.
        self._rates = np.r_[-2 * rates, np.zeros((1, len(rates)))].astype(dtype)

    def _frame(self, z: Array) -> _Frame:
        factors = np.exp(self._rates @ z[: self._count])
        variance = self._shares @ factors
        np.reciprocal(variance, out=variance)
        middle = self._pulls @ factors
        middle *= variance
        return _Frame(factors, variance, np.sqrt(variance), middle)

    def of(self, position: Array) -> Array:
        widened = super().of(position)
        frame = self._frame(widened)
        return (widened - frame.middle) / frame.width

    def place(self, z: Array) -> Placement:
        frame = self._frame(z)
        offset = z * frame.width
        return Placement(
            super().place(offset + frame.middle).position,
            lambda gradient: self._by_z(gradient, offset, frame),
            lambda: np.log(frame.width).sum(axis=0),
        )

    def _by_z(self, gradient: Array, offset: Array, frame: _Frame) -> Array:
        """It spends `offset`."""
        by_z = self.basis.T @ gradient
        by_pull = by_z * frame.variance
        # Minus twice the gradient in the precision, that of the Jacobian included.
        offset += frame.middle
        offset += frame.middle
        offset *= by_pull
        offset += frame.variance
        by_factor = self._pulls.T @ by_pull - 0.5 * (self._shares.T @ offset)
        by_z *= frame.width
        by_z[: self._count] += self._rates.T @ (by_factor * frame.factors)
        return by_z


def learn_funnel(density: Density, positions: Array, gradients: Array, rows: list[int]) -> Funnel:
    """Coordinates for a posterior whose parameters in `rows` are the logs of scales."""
    centre, spread = positions.mean(axis=1, dtype=float), covariance(positions)
    others, count = ~np.isin(np.arange(len(centre)), rows), len(rows)
    rates = np.linalg.cholesky(spread[np.ix_(rows, rows)])
    # The others, given the scales: they drift with them, and have a spread of their own.
    drift = np.linalg.solve(rates, spread[rows]).T
    given = (spread - drift @ drift.T)[np.ix_(others, others)]
    root = np.zeros((len(centre), len(given)))
    root[others] = np.linalg.cholesky(balanced(given, covariance(gradients[others])))
    directions, shares = _shares(
        [_governed(density, centre, x, root, positions.dtype) for x in rows]
    )
    axes = root @ directions
    draws = Coordinates(centre, np.c_[drift, axes], positions.dtype).of(positions)
    pulls, line = _centres(draws[count:], draws[:count], rates, shares)
    fixed = np.c_[np.zeros((count, count)), np.ones(count)]
    return Funnel(
        centre + axes @ line[:, -1],
        np.c_[drift + axes @ line[:, :-1], axes],
        rates,
        np.r_[fixed, shares],
        np.r_[0 * fixed, pulls],
        positions.dtype,
    )


def _governed(density: Density, centre: Array, row: int, axes: Array, dtype: np.dtype) -> Array:
    """The part of the curvature that goes as the inverse square of one scale."""
    shift = _SCALE_DIFFERENCE * (np.arange(len(centre)) == row)
    narrow, wide = (curvature(density, centre + sign * shift, axes, dtype) for sign in (-1, 1))
    return (narrow - wide) / (2 * np.sinh(2 * _SCALE_DIFFERENCE))


def _shares(governed: list[Array]) -> tuple[Array, Array]:
    """Directions that suit the first scale, and each part's share of the precision along them."""
    directions = np.linalg.eigh(governed[0])[1]
    parts = np.clip([(directions * (one @ directions)).sum(axis=0) for one in governed], 0, 1).T
    parts /= np.maximum(parts.sum(axis=1, keepdims=True), 1)
    return directions, np.c_[parts, np.maximum(1 - parts.sum(axis=1), 0)]


def _centres(draws: Array, scales: Array, rates: Array, shares: Array) -> tuple[Array, Array]:
    """How each direction's centre moves with the scales: its pulls, and a line with an intercept.

    It is one regression for each direction, with the draws weighted by their precision.
    """
    ones, size = np.ones((1, scales.shape[1])), shares.shape[1]
    factors, line = np.r_[np.exp(-2 * rates @ scales), ones], np.r_[scales, ones]
    precision = shares @ factors

    def products(weights: Array, of: Array) -> Array:
        return (weights @ (of[:, None] * of).reshape(size**2, -1).T).reshape(-1, size, size)

    curved = products(1 / precision, factors) * shares[:, :, None] * shares[:, None, :]
    mixed = shares[:, :, None] * (factors @ line.T)
    normal = np.block([[curved, mixed], [mixed.transpose(0, 2, 1), products(precision, line)]])
    normal += np.diag(np.repeat([_PULL_RIDGE, _LINE_RIDGE], size)) * scales.shape[1]
    sums = np.c_[shares * (draws @ factors.T), (draws * precision) @ line.T]
    fitted = np.linalg.solve(normal, sums[..., None])[..., 0]
    return shares * fitted[:, :size], fitted[:, size:]
