"""The catch that the dynamics take out: as reported, or with an error of its own."""

import numpy as np

from msykit.plugin import Array
from msykit_plugins.shared.state_space.model import K, Layout, Point, dot


class KnownCatch:
    """Catch with no error."""

    def __init__(self, layout: Layout, catch: Array) -> None:
        self.catch = catch
        self.reported = layout.column(catch / layout.scale)

    def removal(self, point: Point) -> Array:
        """Each year's catch over k."""
        return np.dot(self.reported, point.over_k[None])

    def pass_back(self, by_log_removal: Array, years: slice, point: Point, gradient: Array) -> None:
        """Add the gradient that some years' log removals have to that of the parameters."""
        gradient[K] -= by_log_removal.sum(axis=0)


class LatentCatch(KnownCatch):
    """C·exp(sd·e), or C·exp(sd·|e|) if it is under-reported. As a term, it is e ~ N(0, 1)."""

    def __init__(
        self, layout: Layout, catch: Array, sd: Array | float, under: bool = False
    ) -> None:
        super().__init__(layout, catch)
        self.rows = layout.add(len(catch))
        self._under = under
        self._sd = layout.column(np.broadcast_to(sd, len(catch)))

    def log_error(self, errors: Array, years: int | slice) -> Array:
        """The log of true over reported catch, for draws whose last axis is those years."""
        if self._under:
            errors = np.abs(errors)
        return self._sd[years, 0] * errors

    def removal(self, point: Point) -> Array:
        errors = point.theta[self.rows]
        if self._under:
            errors = np.abs(errors)
        logs = self._sd * errors
        logs -= point.theta[K]
        return self.reported * np.exp(logs, out=logs)

    def pass_back(self, by_log_removal: Array, years: slice, point: Point, gradient: Array) -> None:
        super().pass_back(by_log_removal, years, point, gradient)
        by_error = by_log_removal * self._sd[years]
        if self._under:
            by_error *= np.sign(point.theta[self.rows][years])
        gradient[self.rows][years] += by_error

    def __call__(self, point: Point, gradient: Array) -> Array | float:
        errors = point.theta[self.rows]
        gradient[self.rows] -= errors
        if not point.with_density:
            return 0.0
        return -0.5 * dot(errors, errors)


class HarvestLimit:
    """−500·d², where d is how far the reported catch exceeds nine tenths of biomass."""

    _HIGHEST = 0.9
    _WEIGHT = 500.0

    def __init__(self, layout: Layout, catch: KnownCatch) -> None:
        self._states, self._catch = layout.states, catch.reported

    def __call__(self, point: Point, gradient: Array) -> Array | float:
        harvest = np.dot(self._catch, point.over_k[None])
        harvest /= point.depletion
        if harvest.max() <= self._HIGHEST:
            return 0.0
        excess = np.maximum(harvest - self._HIGHEST, 0)
        push = 2 * self._WEIGHT * excess * harvest
        gradient[self._states] += push
        gradient[K] += push.sum(axis=0)
        return -self._WEIGHT * dot(excess, excess)
