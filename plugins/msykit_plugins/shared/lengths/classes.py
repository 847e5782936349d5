"""Lengths in evenly spaced classes, and which years have enough of them."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from msykit import FitError, Lengths
from msykit.plugin import Array
from msykit_plugins.shared.lengths.words import in_years

# Lengths whose steps would give more classes than this up to L∞ are grouped.
MOST_CLASSES = 200
_USUAL_CLASSES = 50
# A year with fewer classes or fish than these has no result.
_FEWEST_CLASSES = 5
_FEWEST_FISH = 20
# A year with fewer fish than this gets a warning.
_FEW_FISH = 100
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Classes:
    """`counts` has a row for each of the `years`, and a column between each two `edges`."""

    years: Array
    edges: Array
    counts: Array

    @property
    def width(self) -> float:
        return float(self.edges[1] - self.edges[0])

    @property
    def midpoint(self) -> Array:
        return self.edges[:-1] + self.width / 2

    @property
    def shares(self) -> Array:
        return self.counts / self.counts.sum(axis=1, keepdims=True)

    def reaching(self, top: float) -> Self:
        """With empty classes added, until the last edge is at least `top`."""
        added = max(0, steps_to(top - self.edges[-1], self.width))
        edges = np.append(self.edges, self.edges[-1] + self.width * np.arange(1, added + 1))
        return replace(self, edges=edges, counts=np.pad(self.counts, ((0, 0), (0, added))))

    def of_years(self, wanted: Array) -> Self:
        return replace(self, years=self.years[wanted], counts=self.counts[wanted])


def steps_to(distance: float, width: float) -> int:
    """How many classes it takes to cover a distance, allowing for rounding."""
    return math.ceil(distance / width - _ROUNDING)


def usual_step(lengths: Array) -> float:
    """The commonest step between the listed lengths."""
    steps, counts = np.unique(np.round(np.diff(lengths), 6), return_counts=True)
    if not len(steps):
        return 1.0
    return float(steps[counts.argmax()]) or 1.0


def is_too_fine(sample: Lengths, linf: float) -> bool:
    """Whether its lengths are no classes, or far more of them than a method can use."""
    step = usual_step(sample.lengths)
    steps = np.diff(sample.lengths) / step
    is_off_a_grid = sample.measured and not np.allclose(steps, np.round(steps), atol=0.05)
    return is_off_a_grid or linf / step > MOST_CLASSES


def class_width(sample: Lengths, linf: float) -> float:
    """The step between the lengths or, if that is too fine, a round width."""
    if not is_too_fine(sample, linf):
        return usual_step(sample.lengths)
    wanted = linf / _USUAL_CLASSES
    sizes = np.array([1, 2, 5, 10]) * 10.0 ** math.floor(math.log10(wanted))
    return float(sizes[np.abs(np.log(sizes / wanted)).argmin()])


def midpoints(sample: Lengths) -> Array:
    """The lengths, moved up by half a step if the user says that they are lower edges."""
    shift: float = 0
    if sample.labels == "lower":
        shift = usual_step(sample.lengths) / 2
    return sample.lengths + shift


def grouped(sample: Lengths, lengths: Array, edges: Array) -> Classes:
    """Count the fish at some `lengths`. A class holds its upper edge, and the first holds both."""
    places = np.ceil((lengths - edges[0]) / (edges[1] - edges[0]) - _ROUNDING).astype(int) - 1
    places[np.isclose(lengths, edges[0])] = 0
    inside = (places >= 0) & (places < len(edges) - 1)
    counts = np.zeros((len(edges) - 1, len(sample.years)))
    np.add.at(counts, places[inside], np.nan_to_num(sample.numbers).T[inside])
    return Classes(sample.years, edges, counts.T)


def fish_counted(sample: Lengths) -> Array:
    """How many fish each year has. It is infinite where the numbers are not counts of fish."""
    numbers = np.nan_to_num(sample.numbers)
    return np.where((numbers == np.round(numbers)).all(axis=1), numbers.sum(axis=1), np.inf)


def usable_years(sample: Lengths, counts: Array) -> tuple[Array, list[str]]:
    """Which years have enough fish and classes, with warnings about the rest and the scanty."""
    fish, warnings = fish_counted(sample), []
    usable = (np.count_nonzero(counts, axis=1) >= _FEWEST_CLASSES) & (fish >= _FEWEST_FISH)
    need = f"at least {_FEWEST_FISH} fish, in at least {_FEWEST_CLASSES} classes of length"
    if not usable.any():
        raise FitError(f"No year has enough lengths. A year needs {need}.")
    if not usable.all():
        warnings.append(
            f"There is no result {in_years(sample.years[~usable])}. A year needs {need}."
        )
    scanty = usable & (fish < _FEW_FISH)
    if scanty.any():
        warnings.append(
            f"Under {_FEW_FISH} fish were measured {in_years(sample.years[scanty])}. "
            "Such samples often miss the largest fish, so put little weight on them."
        )
    return usable, warnings
