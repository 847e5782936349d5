"""Fit LBB to each year of a stock, at the given L∞ or at another."""

from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from msykit import FitError, Lengths
from msykit.plugin import Array
from msykit_plugins.lbb.model import (
    Choices,
    Parameters,
    Posterior,
    UnfitYearError,
    Year,
    prepared,
)
from msykit_plugins.lbb.pooled import Given, pool, pooled_priors, within_cuts
from msykit_plugins.shared.lengths.classes import class_width, is_too_fine, usual_step

# The script stops at a year outside these. Z/K must also reach 0.9 of the median M/K, and first
# capture must lie within so many times its median.
_LOWEST_ZK = 0.9
_HIGHEST_ZK = 25
_HIGHEST_MK = 7
_LC_RANGE = (0.4, 1.8)

# A fitted M/K so many times off its prior shows a poor fit.
_FAR_FROM_PRIOR = 2

# The user's own classes are kept, if there are fewer than this many up to L∞.
_MOST_GIVEN_CLASSES = 400


@dataclass(frozen=True)
class Table:
    """Numbers by year and by the lower bound of a class. NaN is one that a year does not list."""

    years: Array
    lengths: Array
    numbers: Array


def as_table(sample: Lengths, linf: float | None) -> Table:
    """The sample in LBB's classes, which are widened if they are far too fine."""
    lengths = sample.lengths
    scale = linf or float(sample.lengths[-1])
    if sample.labels == "midpoint":
        lengths = lengths - usual_step(lengths) / 2
    has_usable_classes = not sample.measured and scale < _MOST_GIVEN_CLASSES * usual_step(lengths)
    if has_usable_classes or not is_too_fine(sample, scale):
        return Table(sample.years, lengths, sample.numbers)
    width = class_width(sample, scale)
    bounds, places = np.unique(np.floor(lengths / width + 1e-9) * width, return_inverse=True)
    numbers = np.zeros((len(bounds), len(sample.years)))
    np.add.at(numbers, places, np.nan_to_num(sample.numbers).T)
    return Table(sample.years, bounds, np.where(numbers.T > 0, numbers.T, np.nan))


class Fits:
    """`fitted` has the place of each year with a fit, and `failures` the reason for the rest.

    `centre` is the point that gives each fitted year's estimates. It starts as the `mode`.
    """

    def __init__(self, table: Table, given: Given, choices: Choices, merges: bool) -> None:
        """Find the priors from all years together, and then each year's posterior mode."""
        self.table = table
        self.pooled = pooled_priors(table.lengths, table.numbers, given)
        used = within_cuts(table.lengths, given) & (table.lengths <= self.pooled.linf)
        self.numbers = np.where(used, table.numbers, np.nan)
        self.failures: dict[int, str] = {}
        self.data: dict[int, Year] = {}
        for place, numbers in enumerate(self.numbers):
            if merges:
                # The first year has none before it, and is pooled with the second.
                numbers = pool(self.numbers[max(place - 1, 0) : max(place + 1, 2)])
            try:
                self.data[place] = prepared(table.lengths, numbers, self.pooled, given, choices)
            except UnfitYearError as error:
                self.failures[place] = str(error)
        if not self.data:
            raise FitError(f"LBB could fit no year: {self.failures[0]}.")
        self.fitted = np.array(list(self.data))
        self.posterior = Posterior(list(self.data.values()), choices)
        self.mode = self.posterior.mode()
        self.centre = self.mode

    def centred(self, rows: Array, points: Array) -> Self:
        """These fits, with the estimates of the fitted years in `rows` moved to the `points`."""
        moved = copy(self)
        moved.centre = self.centre.copy()
        moved.centre[rows] = points
        return moved

    def at(self, points: Array) -> Parameters:
        """By point and fitted year, for points in the shape (year, point, coordinate)."""
        found = self.posterior.parameters(points, self.posterior.problems)
        return Parameters(*(values[..., 0].T for values in found))

    @property
    def estimates(self) -> Parameters:
        """By fitted year."""
        return Parameters(*(values[0] for values in self.at(self.centre[:, None])))

    def listed(self, place: int) -> Array:
        """The lengths that a year lists by itself, even if it is pooled with another."""
        own = self.table.lengths[~np.isnan(self.numbers[place])]
        if len(own) > 1:
            return own
        return self.data[place].lengths


def are_believable(found: Parameters, gill_net: bool) -> Array:
    """Which years the script would accept. It checks nothing for a gill net."""
    is_finite = np.asarray(np.isfinite(found).all(axis=0))
    if gill_net or not is_finite.any():
        return is_finite
    zk = found.mk + found.fk
    relative_lc = found.middle / np.nanmedian(found.middle)
    sound_zk = (zk >= _LOWEST_ZK * max(1, np.nanmedian(found.mk))) & (zk <= _HIGHEST_ZK)
    sound_mk = (found.mk > 0) & (found.mk <= _HIGHEST_MK)
    sound_lc = (relative_lc >= _LC_RANGE[0]) & (relative_lc <= _LC_RANGE[1])
    return is_finite & sound_zk & sound_mk & sound_lc


def fit_poorly(fitted_mk: Array, prior_mk: float) -> Array:
    """Which years the script would report, although their M/K is far off, or impossible."""
    return (fitted_mk < prior_mk / _FAR_FROM_PRIOR) | (fitted_mk > prior_mk * _FAR_FROM_PRIOR)
