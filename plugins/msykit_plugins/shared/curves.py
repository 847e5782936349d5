"""Production curves, each scaled so that Fmsy = r/2."""

import math

import numpy as np
from pydantic import Field, field_validator

from msykit.plugin import Array, Curve

# Below a quarter of k, recruitment falls in line with biomass (Froese et al. 2017).
_FULL_RECRUITMENT = 0.25


class Schaefer(Curve):
    """Logistic growth: P(1 − P)."""

    name = "schaefer"

    @property
    def bmsy(self) -> float:
        return 0.5

    def production(self, depletion: Array) -> Array:
        return depletion * (1 - depletion)

    def slope(self, depletion: Array) -> Array:
        return 1 - 2 * depletion


class ReducedRecruitment(Schaefer):
    """Schaefer's curve, with recruitment reduced below B/k = 0.25."""

    name = "schaefer-reduced"

    def production(self, depletion: Array) -> Array:
        return super().production(depletion) * _recruitment(depletion)

    def slope(self, depletion: Array) -> Array:
        impaired = (depletion < _FULL_RECRUITMENT) * (1 - depletion)
        return _recruitment(depletion) * (super().slope(depletion) + impaired)

    def with_log_slope(self, depletion: Array) -> tuple[Array, Array]:
        """Production and its slope in ln P. Together they cost a sampler a third as much."""
        # With spawners = P·min(1, 4P), production is spawners − spawners·P.
        spawners = depletion * depletion
        spawners *= 1 / _FULL_RECRUITMENT
        impaired = spawners < depletion
        np.minimum(spawners, depletion, out=spawners)
        crowding = spawners * depletion
        production = np.subtract(spawners, crowding, out=spawners)
        slope = production * impaired
        slope += production
        slope -= crowding
        return production, slope

    def fmsy(self, depletion: Array) -> Array:
        return _recruitment(depletion) / 2


def _recruitment(depletion: Array) -> Array:
    # NumPy vectorises the minimum of two arrays, but not that of an array and a number.
    return np.minimum(depletion * (1 / _FULL_RECRUITMENT), np.ones_like(depletion))


class Fox(Curve):
    """Gompertz growth: −½·P·ln P."""

    name = "fox"

    @property
    def bmsy(self) -> float:
        return 1 / math.e

    def production(self, depletion: Array) -> Array:
        return -0.5 * depletion * np.log(depletion)

    def slope(self, depletion: Array) -> Array:
        return -0.5 * (np.log(depletion) + 1)


class PellaTomlinson(Curve):
    """Growth with a free shape m: m/(2(m − 1))·P(1 − P^(m−1))."""

    name = "pella-tomlinson"
    shape: float = Field(default=1.5, ge=0.2, le=20, description="2 is Schaefer's curve")

    @field_validator("shape")
    @classmethod
    def _not_fox(cls, shape: float) -> float:
        if abs(shape - 1) < 0.005:
            raise ValueError("a shape of 1 is the curve 'fox'. Choose that instead.")
        return shape

    @property
    def bmsy(self) -> float:
        return self.shape ** (-1 / (self.shape - 1))

    def production(self, depletion: Array) -> Array:
        m = self.shape
        return m / (2 * (m - 1)) * depletion * (1 - depletion ** (m - 1))

    def slope(self, depletion: Array) -> Array:
        m = self.shape
        return m / (2 * (m - 1)) * (1 - m * depletion ** (m - 1))
