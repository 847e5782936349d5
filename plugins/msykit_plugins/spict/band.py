"""A symmetric band matrix, its Cholesky factor, and the part of its inverse inside the band.

A band is an array with a row for each column j of the matrix: `band[j, d]` is H[j + d, j].
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs, dtrtri

from msykit.plugin import Array

# Smaller blocks would spend their time in Python's loop.
_SMALLEST_BLOCK = 32


def place_in_band(rows: Array, columns: Array, width: int) -> Array:
    """Where entries of the matrix lie in a flattened band."""
    return np.minimum(rows, columns) * width + abs(rows - columns)


class Cholesky:
    """The factor L of a positive definite band, H = L·Lᵀ."""

    def __init__(self, factor: Array) -> None:
        self._factor = factor

    @classmethod
    def of(cls, band: Array) -> "Cholesky | None":
        """None if the band is not positive definite. The band is overwritten."""
        factor, fault = dpbtrf(band.T, lower=1, overwrite_ab=1)
        if fault or not np.isfinite(factor[0]).all():
            return None
        return cls(factor.T)

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self._factor[:, 0]).sum())

    def solve(self, vector: Array) -> Array:
        return dpbtrs(self._factor.T, vector, lower=1)[0]

    @cached_property
    def _blocks(self) -> tuple[Array, Array]:
        """With A on the diagonal of L, and C below it: each A⁻ᵀ, and each Wᵀ = (C·A⁻¹)ᵀ."""
        states, width = self._factor.shape
        size = max(width, _SMALLEST_BLOCK)
        count = -(-states // size)
        rows = np.zeros((count * size, 2 * size + 1))
        rows[:states, :width] = self._factor
        rows[states:, 0] = 1
        transposed = _sheared(rows, size)
        inverses = np.array([dtrtri(block.T, lower=1)[0].T for block in transposed[..., :size]])
        return inverses, inverses @ transposed[..., size:]

    @cached_property
    def inverse(self) -> Array:
        """The band of H⁻¹, by Takahashi's recursion over square blocks."""
        states, width = self._factor.shape
        inverses, links = self._blocks
        count, size, _ = inverses.shape
        rows = np.zeros((count * size, 2 * size + 1))
        blocks = _sheared(rows, size)
        own = inverses @ inverses.transpose(0, 2, 1)
        later = np.zeros((size, size))
        for place in reversed(range(count)):
            linked = links[place] @ later
            later = own[place] + linked @ links[place].T
            blocks[place, :, :size], blocks[place, :, size:] = later, -linked
        return np.ascontiguousarray(rows[:states, :width])

    def draws(self, wanted: Array, count: int, rng: np.random.Generator) -> Array:
        """Draws of some states from N(0, H⁻¹), by state and draw. Only one block is ever held."""
        found = np.empty((len(wanted), count))
        for first, block in self._drawn_blocks(count, rng):
            inside = (wanted >= first) & (wanted < first + len(block))
            found[inside] = block[wanted[inside] - first]
        return found

    def _drawn_blocks(self, count: int, rng: np.random.Generator) -> Iterator[tuple[int, Array]]:
        inverses, links = self._blocks
        size = inverses.shape[1]
        block = np.zeros((size, count))
        for place in reversed(range(len(inverses))):
            block = inverses[place] @ rng.standard_normal((size, count)) - links[place] @ block
            yield place * size, block


def _sheared(rows: Array, size: int) -> Array:
    """A view of a padded band as the matrix's own rows, in blocks of two squares side by side."""
    by_block = rows.reshape(-1, size * (2 * size + 1))
    return by_block[:, : size * 2 * size].reshape(-1, size, 2 * size)
