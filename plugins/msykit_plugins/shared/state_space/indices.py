"""Abundance indices, each lognormal about q·k·P."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from msykit import Index
from msykit.plugin import Array, Prior
from msykit_plugins.shared.state_space.model import K, Layout, Point


class Indices:
    """The variance of a value is its `known` part, plus the square of its group's SD.

    `q_groups` and `sd_groups` number each index's catchability and estimated SD from 0; None is
    q = 1, or no estimated SD. The parameter for a q is ln q − `q_offsets`. An index's log
    likelihood is multiplied by its weight, which is 1 if there are no `weights`.
    """

    def __init__(
        self,
        layout: Layout,
        indices: Sequence[Index],
        known: Sequence[Array | float],
        q_groups: Sequence[int | None],
        sd_groups: Sequence[int | None],
        weights: Sequence[float] = (),
    ) -> None:
        """Reserve rows for the catchabilities and SDs, and join all the values in one column."""
        self.indices, self.known = indices, known
        self.q_groups, self.sd_groups = q_groups, sd_groups
        self.q_rows = layout.add(_group_count(q_groups))
        self.sd_rows = layout.add(_group_count(sd_groups))
        self._states = layout.states
        # Each q is measured against the first value of the first index that has it.
        firsts = [indices[q_groups.index(group)] for group in range(_group_count(q_groups))]
        self.q_offsets = np.log([index.values[0] / layout.scale for index in firsts])

        # These have a row for each group, with 1 under each of its values.
        lengths = [len(index.years) for index in indices]
        self.by_q = np.repeat(_membership(q_groups), lengths, axis=1).astype(layout.dtype)
        self.by_sd = np.repeat(_membership(sd_groups), lengths, axis=1).astype(layout.dtype)

        logs = np.concatenate([np.log(index.values / layout.scale) for index in indices])
        self._logs = layout.column(logs - self.q_offsets @ self.by_q)
        places = np.concatenate([index.years - layout.years[0] for index in indices])
        self._places = _as_slice(places)
        # Values of one index are for different years, so each index can add to its rows at once.
        self._parts = [
            (slice(start, stop), _as_slice(places[start:stop]))
            for start, stop in pairwise(np.cumsum([0, *lengths]))
        ]
        self._weights = None
        if any(weight != 1 for weight in weights):
            self._weights = layout.column(np.repeat(weights, lengths))
        self._set_classes(layout, np.concatenate(list(map(np.broadcast_to, known, lengths))))

    def _set_classes(self, layout: Layout, known: Array) -> None:
        """Values that share a variance form a class, so that it is worked out once."""
        classes, own = np.unique(np.c_[known, self.by_sd.T], axis=0, return_inverse=True)
        self._class_of, self._known = own.ravel(), layout.column(classes[:, 0])
        self._sd_of_class = classes[:, 1:].astype(layout.dtype)
        self._by_class = (self._class_of == np.arange(len(classes))[:, None]).astype(layout.dtype)
        if self._weights is not None:
            self._by_class *= self._weights.T
        self._sizes = layout.column(self._by_class.sum(axis=1))

    @property
    def scale_rows(self) -> list[int]:
        """The rows of the SDs that are the whole error of their indices."""
        is_whole = ~(self._known * self._sd_of_class).any(axis=0)
        return (self.sd_rows.start + np.flatnonzero(is_whole)).tolist()

    def q_moments(self, priors: Sequence[Prior]) -> dict[int, tuple[float, float]]:
        """Priors for the first catchabilities, as the mean and SD of each one's row."""
        moments = {}
        for group, prior in enumerate(priors):
            mean, sd = prior.log_moments
            moments[self.q_rows.start + group] = mean - self.q_offsets[group], sd
        return moments

    def residuals(self, point: Point) -> Array:
        """ln I − ln(q·k·P), for every value of every index."""
        residual = self._logs - point.states[self._places]
        residual -= point.theta[K]
        residual -= np.dot(self.by_q.T, point.theta[self.q_rows])
        return residual

    def __call__(self, point: Point, gradient: Array) -> Array | float:
        """The log likelihood of the indices, whose residuals are normal."""
        residual = self.residuals(point)
        estimated = np.exp(2 * point.theta[self.sd_rows])
        variance = self._known + np.dot(self._sd_of_class, estimated)
        precision = 1 / variance
        misfit = np.dot(self._by_class, residual * residual) * precision

        pull = residual
        if len(precision) == 1:
            pull *= precision
        else:
            pull *= precision[self._class_of]
        if self._weights is not None:
            pull *= self._weights
        for values, years in self._parts:
            gradient[self._states][years] += pull[values]
        gradient[K] += pull.sum(axis=0)
        gradient[self.q_rows] += np.dot(self.by_q, pull)
        gradient[self.sd_rows] += estimated * np.dot(
            self._sd_of_class.T, (misfit - self._sizes) * precision
        )
        if not point.with_density:
            return 0.0
        return -0.5 * (misfit + self._sizes * np.log(variance)).sum(axis=0)


def _group_count(groups: Sequence[int | None]) -> int:
    return len(set(groups) - {None})


def _membership(groups: Sequence[int | None]) -> Array:
    """A row for each group, with 1 under each of its indices."""
    members = np.zeros((_group_count(groups), len(groups)), dtype=bool)
    for place, group in enumerate(groups):
        if group is not None:
            members[group, place] = True
    return members


def _as_slice(places: Array) -> Array | slice:
    """Consecutive places as a slice, which NumPy takes without a copy."""
    if (np.diff(places) == 1).all():
        return slice(places[0], places[-1] + 1)
    return places
