"""The model of one stock, and its Laplace objective L(θ) = J(û, θ) + ½·ln det H − N·ln 2π."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msykit.plugin import Array
from msykit_plugins.spict.band import Cholesky
from msykit_plugins.spict.observed import Design, Observed
from msykit_plugins.spict.parameters import NUDGE, Parameters, Theta, nudged, slopes
from msykit_plugins.spict.penalties import Penalised, Penalty
from msykit_plugins.spict.series import Grid, Series
from msykit_plugins.spict.terms import HALF_LOG_2PI, B, Curvature, F, Growth, Term, Walk

_WARM_STEPS, _COLD_STEPS = 25, 200
_LONGEST_STEP = 2.0
# ln det H is of first order in the error of the mode, so that must be tiny. Rounding may keep the
# steps from falling under the first size, and then two running under the second will do.
_CONVERGED, _NEARLY_CONVERGED = 1e-10, 1e-7
# J cannot tell whether a shorter step went down.
_RESOLVED = 1e-4
_HALVINGS = 20


@dataclass(frozen=True)
class Model:
    """`data` begins with the catch. The states end with the last one that anything bears on."""

    data: Sequence[Series]
    grid: Grid
    parameters: Parameters
    penalties: Sequence[Penalty]

    @cached_property
    def points(self) -> int:
        ends = [self.grid.end_point(series) for series in self.data if len(series)]
        ends += [penalty.point + 1 for penalty in self.penalties if penalty.point is not None]
        return max(2, *ends)

    @cached_property
    def _width(self) -> int:
        """The states of one interval all meet in H, and the process terms reach three places."""
        counts = [int(self.grid.points_of(series)[1].max()) for series in self.data if len(series)]
        return 2 * max([2, *counts])

    @cached_property
    def designs(self) -> list[Design]:
        return [Design(series, self.grid, self._width) for series in self.data if len(series)]

    def terms(self, states: Array, theta: Theta) -> list[Term]:
        step = self.grid.step
        return [
            Growth(states, theta, step),
            Walk(states, theta, step),
            Penalised(states, theta, self.penalties),
            *(Observed(states, theta, design) for design in self.designs),
        ]

    def factor(self, terms: Sequence[Term], curvature: Curvature) -> Cholesky | None:
        band = np.zeros((2 * self.points, self._width))
        for term in terms:
            term.add_hessian(band, curvature)
        return Cholesky.of(band)

    def _first_states(self, theta: Theta, near: Array | None) -> Array:
        """SPiCT's starting states, or else the given ones, cut or carried on to fit this model."""
        if near is None:
            return np.tile([theta.logr + math.log(0.2), theta.logk - math.log(2)], self.points)
        lacking = self.points - len(near) // 2
        if lacking > 0:
            return np.r_[near, np.tile(near[-2:], lacking)]
        return near[: 2 * self.points]

    def solve(
        self, values: Array, near: Array | None = None, patient: bool = False
    ) -> "Mode | None":
        """The mode of the states at these parameters, by Newton's method. None if it finds none."""
        with np.errstate(all="ignore"):
            theta = self.parameters.at(values)
            states = self._first_states(theta, near)
            terms = self.terms(states, theta)
            before = math.inf
            for _ in range(_COLD_STEPS if patient or near is None else _WARM_STEPS):
                exact = self.factor(terms, Curvature.EXACT)
                factor = exact or self.factor(terms, Curvature.POSITIVE)
                if factor is None or not math.isfinite(_joint(terms)):
                    return None
                gradient = np.zeros(len(states))
                for term in terms:
                    term.add_gradient(gradient)
                step = -factor.solve(gradient)
                size = float(abs(step).max())
                if size < _CONVERGED or max(size, before) < _NEARLY_CONVERGED:
                    return Mode(self, values, states, terms, exact) if exact else None
                before = size
                moved = self._downhill(states, theta, _joint(terms), step, size)
                if moved is None:
                    return None
                states, terms = moved
        return None

    def _downhill(
        self, states: Array, theta: Theta, joint: float, step: Array, size: float
    ) -> tuple[Array, list[Term]] | None:
        share = min(1.0, _LONGEST_STEP / size)
        for _ in range(_HALVINGS):
            moved = states + share * step
            terms = self.terms(moved, theta)
            if size < _RESOLVED or _joint(terms) < joint:
                return moved, terms
            share /= 2
        return None


def _joint(terms: Sequence[Term]) -> float:
    return float(sum(term.value for term in terms))


@dataclass(frozen=True)
class Mode:
    """The likeliest states at some `values` of the free parameters, with H factored there."""

    model: Model
    values: Array
    states: Array
    terms: Sequence[Term]
    factor: Cholesky

    @property
    def theta(self) -> Theta:
        return self.model.parameters.at(self.values)

    @property
    def log_f(self) -> Array:
        return self.states[F::2]

    @property
    def log_b(self) -> Array:
        return self.states[B::2]

    @cached_property
    def _smooth_factor(self) -> Cholesky:
        return self.model.factor(self.terms, Curvature.SMOOTH) or self.factor

    def _determinant(self, curvature: Curvature) -> Cholesky:
        return self.factor if curvature is Curvature.EXACT else self._smooth_factor

    def objective(self, curvature: Curvature = Curvature.EXACT) -> float:
        """L or, with the smooth curvature in its determinant, a stand-in that has no pits."""
        volume = self._determinant(curvature).log_determinant / 2
        return _joint(self.terms) + volume - len(self.states) * HALF_LOG_2PI

    def _held_fixed(self, curvature: Curvature) -> tuple[Array, Array, Curvature]:
        """What a term's surrogate takes: S, and the λ that solves H·λ = ∂T/∂u."""
        inverse, trace = self._determinant(curvature).inverse, np.zeros(len(self.states))
        for term in self.terms:
            term.add_trace(trace, inverse, curvature)
        return inverse, self.factor.solve(trace), curvature

    def gradient(self, curvature: Curvature = Curvature.EXACT) -> Array:
        """The exact derivative of the objective in each free parameter."""
        with np.errstate(all="ignore"):
            held = self._held_fixed(curvature)
            terms = self.model.terms(self.states, self.model.parameters.at(nudged(self.values)))
            surrogate = sum(term.surrogate(*held) for term in terms)
        return np.broadcast_to(slopes(surrogate).ravel(), self.values.shape)

    def slope_in_last(self, series: Series) -> float:
        """The derivative of L in the log of a series's last observation."""
        design = next(one for one in self.model.designs if one.series is series)
        shift = np.r_[np.zeros(len(series) - 1), 1j * NUDGE]
        term = Observed(self.states, self.theta, design, shift)
        return float(slopes(term.surrogate(*self._held_fixed(Curvature.EXACT))))
