"""The parameters of a model, and its log density as the sum of its terms.

Arrays are (parameter or year, chain). Catch and k are in units of a `scale` that the method
chooses, and each index in units of its first value, so that no unit of the input enters.

In a term, `by_x` is the derivative of the log density with respect to x. Terms run at every step
of the sampler, so many of them build an equation in place, an operation at a time.
"""

from collections.abc import Sequence
from typing import Any, Protocol, TypeVar

import numpy as np

from msykit.plugin import Array

# The logs of r, k and the process SD. R is the model's own r, and START is the expected B/k in the
# first year, as a log or a logit.
R, K, START, PROCESS_SD = range(4)
T = TypeVar("T")


class Point:
    """Positions of the chains, with what several terms need of them.

    Inside a path only the gradient is used. `with_density` is then false, and a term may give 0.
    """

    def __init__(self, theta: Array, states: slice, with_density: bool = True) -> None:
        self.theta = theta
        self.with_density = with_density
        self.states = theta[states]
        self.depletion = np.exp(self.states)
        self.over_k = np.exp(-theta[K])


class Term(Protocol):
    def __call__(self, point: Point, gradient: Array) -> Array | float:
        """The term's part of the log density. It adds its own gradient to `gradient`."""


class Layout:
    """Hands out rows of the parameters. `states` are ln B/k by year."""

    def __init__(self, years: Array, scale: float, dtype: Any = np.float32) -> None:
        self.years, self.scale, self.dtype = years, scale, dtype
        self.size = PROCESS_SD + 1
        self.states = self.add(len(years))
        self.later_states = slice(self.states.start + 1, self.states.stop)

    def add(self, count: int) -> slice:
        """Reserve rows for so many more parameters."""
        self.size += count
        return slice(self.size - count, self.size)

    def row_of(self, year: int | None) -> int:
        return int(self.states.start + (year or 0) - self.years[0])

    def column(self, values: Any) -> Array:
        # Rounding first makes the model the same, to the bit, in any unit.
        """Constants as a column, which has the same value for every chain."""
        return np.round(np.asarray(values, dtype=float), 9).astype(self.dtype).reshape(-1, 1)


class Model:
    """Call it with positions (chain, parameter) for the log density and its gradient.

    `bounds` are the B/k below and above which a term bars the way steeply, if any does.
    """

    def __init__(
        self, layout: Layout, terms: Sequence[Term], bounds: tuple[float, float] | None = None
    ) -> None:
        self.layout, self.terms, self.bounds = layout, terms, bounds

    def terms_of(self, kind: type[T]) -> list[T]:
        return [term for term in self.terms if isinstance(term, kind)]

    def __call__(self, position: Array, with_density: bool = True) -> tuple[Array, Array]:
        point = Point(position.T, self.layout.states, with_density)
        gradient = np.zeros(point.theta.shape, position.dtype)
        log_density = np.zeros(len(position), position.dtype)
        for term in self.terms:
            part = term(point, gradient)
            if with_density:
                log_density += part
        return log_density, gradient.T


def dot(first: Array, second: Array) -> Array:
    """The sum of products down each column."""
    return np.einsum("ij,ij->j", first, second)
