"""Hamiltonian moves for many chains at once, and their tuning.

Arrays here are (dimension, chain), so that a model's slices of parameters are contiguous.
"""

import math
from collections.abc import Callable

import numpy as np

from msykit._core.series import Array

Density = Callable[[Array], tuple[Array, Array]]

_TARGET_ACCEPTANCE = 0.8
_DIVERGENT_ENERGY = 1000.0
_MOST_STEPS = 64
_PATH = 1.5
_LOG_STEP_JITTER, _PATH_JITTER = (-0.7, 0.3), (0.6, 1.4)
_STUCK_ACCEPTANCE = 0.01


class Chains:
    """Chains that share a mass matrix, a step size and a path length."""

    def __init__(self, density: Density, position: Array, rng: np.random.Generator) -> None:
        self._density, self._rng = density, rng
        self.position = np.ascontiguousarray(position.T)
        self._log_density, self._gradient = self._evaluate(self.position)
        self.moves = self.divergences = 0
        self._step, self._path = 0.1, _PATH
        scale = 1 / np.sqrt(np.maximum(np.abs(self._gradient).mean(axis=1), 1.0))
        self._set_metric(np.diag(scale.astype(float) ** 2))

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self._log_density).all() and np.isfinite(self._gradient).all())

    def _evaluate(self, position: Array) -> tuple[Array, Array]:
        log_density, gradient = self._density(position.T)
        return log_density, gradient.T

    def _set_metric(self, covariance: Array) -> None:
        root = np.linalg.cholesky(covariance)
        self._covariance = covariance.astype(self.position.dtype)
        self._whiten = root.T.astype(self.position.dtype)
        self._colour = np.linalg.inv(root).T.astype(self.position.dtype)

    def move(self, caution: Array | float = 1.0) -> Array:
        """One transition of every chain. Returns each chain's probability of acceptance."""
        rng, dtype, count = self._rng, self.position.dtype, self.position.shape[1]
        # Jitter breaks resonance, and now and then frees a chain from a tight corner.
        step = (self._step * caution * np.exp(rng.uniform(*_LOG_STEP_JITTER, count))).astype(dtype)
        steps = math.ceil(min(self._path / self._step, _MOST_STEPS) * rng.uniform(*_PATH_JITTER))
        white = rng.standard_normal(self.position.shape, dtype=np.float32).astype(dtype)
        position, gradient = self.position.copy(), self._gradient
        momentum = self._colour @ white - step / 2 * gradient
        for _ in range(steps):
            momentum += step * gradient
            position += step * (self._covariance @ momentum)
            log_density, gradient = self._evaluate(position)
        momentum += step / 2 * gradient
        kinetic = ((self._whiten @ momentum) ** 2 - white**2).sum(axis=0) / 2
        error = self._log_density - log_density + kinetic
        error[~np.isfinite(error)] = np.inf
        self.moves += 1
        self.divergences += int(np.count_nonzero(error > _DIVERGENT_ENERGY))
        acceptance = np.exp(-np.maximum(error, 0))
        accepted = rng.random(count) < acceptance
        self.position = np.where(accepted, position, self.position)
        self._gradient = np.where(accepted, gradient, self._gradient)
        self._log_density = np.where(accepted, log_density, self._log_density)
        return acceptance

    def tune(self, windows: tuple[int, ...], stretch: float = 1.0) -> None:
        """Warm up. The mass matrix is estimated anew after each window but the last."""
        caution = np.ones(self.position.shape[1])
        for number, length in enumerate(windows, 1):
            seen, steps = [], []
            for iteration in range(length):
                acceptance = self.move(caution)
                # A chain that is stuck far out takes smaller steps until it has come in.
                caution = np.where(
                    acceptance < _STUCK_ACCEPTANCE, caution / 2, np.minimum(caution * 2, 1)
                )
                miss = acceptance.mean() - _TARGET_ACCEPTANCE
                self._step *= math.exp(2 * miss / math.sqrt(1 + iteration))
                if iteration >= length // 3:
                    seen.append((self.position, self._gradient))
                    steps.append(self._step)
            self._step = float(np.median(steps))
            if number < len(windows):
                positions, gradients = (np.hstack(part) for part in zip(*seen, strict=True))
                self._learn_metric(positions, gradients, stretch)
        self.divergences = 0

    def halve_step(self) -> None:
        self._step /= 2
        self.divergences = 0

    def _learn_metric(self, positions: Array, gradients: Array, stretch: float) -> None:
        """The geometric mean of the draws' covariance and the inverse of the gradients'.

        Both equal the covariance for a normal target. Elsewhere the gradients see walls that the
        draws do not, and the mean needs far fewer draws than either.
        """
        spread, stiffness = _covariance(positions), _covariance(gradients)
        root = _power(stiffness, 0.5)
        inverse_root = np.linalg.inv(root)
        covariance = inverse_root @ _power(root @ spread @ root, 0.5) @ inverse_root
        covariance = (covariance + covariance.T) / 2
        self._set_metric(covariance)
        widest = np.linalg.eigvalsh(self._colour.T @ spread @ self._colour)[-1]
        self._path = stretch * _PATH * math.sqrt(widest)


def _covariance(samples: Array) -> Array:
    covariance = np.atleast_2d(np.cov(samples.astype(float)))
    return covariance + np.diag(1e-6 * np.diag(covariance) + 1e-12)


def _power(matrix: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 1e-14 * values[-1]) ** exponent) @ vectors.T
