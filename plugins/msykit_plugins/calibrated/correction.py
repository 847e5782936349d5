"""What assessed stocks teach about the first fit: where the truth lies from it, and how far.

`plugins/scripts/fit_calibrated.py` learns the figures, and writes figures.json.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array

# The normal scores at which the shape of an error is stored. Beyond them it is a straight line.
SCORES = np.linspace(-2.5, 2.5, 11)
_FAR_SCORES = np.r_[-40, SCORES, 40]
# Where the features say nothing, ln F/Fmsy moves by this share of ln catch: halfway between a
# fixed F/Fmsy and a fixed MSY.
FOLLOWS_CATCH = 0.5
_SPREAD_FEATURES = (
    "indexed",
    "covered",
    "last_sd",
    "index_sd",
    "effort_sd",
    "catch",
    "r",
    "spread",
    "years",
)


def centre_terms(features: Mapping[str, Array]) -> Array:
    """Each feature alone, times whether there is an index, and times its share of the years."""
    plain = np.stack(list(features.values()), axis=-1)
    intercept = np.ones_like(features["indexed"])[..., None]
    with_index = plain * features["indexed"][..., None]
    with_share_of_years = plain * features["covered"][..., None]
    return np.concatenate([intercept, plain, with_index, with_share_of_years], axis=-1)


def shrinking_terms(features: Mapping[str, Array], status: Array) -> Array:
    """A straight line in the first centre of status, as far as that rests on catch alone."""
    unindexed = 1 - features["indexed"]
    return np.stack([unindexed, status * unindexed], axis=-1)


def spread_terms(features: Mapping[str, Array], status: Array) -> Array:
    """An intercept, the centre of status, and the features on which the spreads depend."""
    chosen = [features[name] for name in _SPREAD_FEATURES]
    return np.stack([np.ones_like(status), status, *chosen], axis=-1)


class Error(NamedTuple):
    """The distribution of a log about its centre: any normal score, bent to a learnt shape."""

    centre: float
    scale: float
    shape: Array

    @property
    def _far_shape(self) -> Array:
        """The shape at `_FAR_SCORES`, with each tail continued as a straight line."""
        slopes = np.diff(self.shape) / np.diff(SCORES)
        reach = _FAR_SCORES[-1] - SCORES[-1]
        lowest = self.shape[0] - reach * slopes[0]
        highest = self.shape[-1] + reach * slopes[-1]
        return np.r_[lowest, self.shape, highest]

    def value_at(self, score: Array) -> Array:
        return self.centre + self.scale * np.interp(score, _FAR_SCORES, self._far_shape)

    def score_of(self, value: Array) -> Array:
        return np.interp((value - self.centre) / self.scale, self._far_shape, _FAR_SCORES)


class Calibration(NamedTuple):
    """The logs of B/Bmsy and F/Fmsy in a year whose log catch is `catch`.

    `link` is the correlation of their normal scores. It is negative: for a given catch, less
    biomass means harder fishing. MSY follows from them, as catch/(B/Bmsy · F/Fmsy).
    """

    status: Error
    fishing: Error
    link: float
    catch: float

    def msy_at(self, status_score: Array, own_score: Array) -> Array:
        """ln MSY, from the score of status and an independent one."""
        fishing_score = self.link * status_score + math.sqrt(1 - self.link**2) * own_score
        log_b_bmsy = self.status.value_at(status_score)
        log_f_fmsy = self.fishing.value_at(fishing_score)
        return self.catch - log_b_bmsy - log_f_fmsy


@dataclass(frozen=True)
class Correction:
    """Coefficients by "status" and "fishing". A feature is held inside the range that was seen."""

    ranges: dict[str, list[float]]
    centres: dict[str, list[float]]
    shrinking: list[float]
    spreads: dict[str, list[float]]
    # These two are for a stock with no index, and for one with an index.
    shapes: dict[str, list[list[float]]]
    link: list[float]
    # The mean and SD of ln r over the stocks, the ends of its range, and the shortest series.
    log_r: list[float]
    log_r_range: list[float]
    fewest_years: int

    def calibrate(self, found: Mapping[str, float]) -> Calibration:
        """The distributions of the last B/Bmsy and F/Fmsy, from the features of a first fit."""
        features = {
            name: np.clip(np.array(found[name]), low, high)
            for name, (low, high) in self.ranges.items()
        }
        centres = {name: centre_terms(features) @ one for name, one in self.centres.items()}
        centres["status"] += shrinking_terms(features, centres["status"]) @ self.shrinking
        centres["fishing"] += FOLLOWS_CATCH * found["catch"]

        terms = spread_terms(features, centres["status"])
        indexed = float(features["indexed"])
        blend = np.array([1 - indexed, indexed])

        def error(name: str) -> Error:
            scale = math.exp(terms @ self.spreads[name])
            return Error(float(centres[name]), scale, shape=blend @ self.shapes[name])

        link = float(blend @ self.link)
        return Calibration(error("status"), error("fishing"), link, found["catch"])


@cache
def packaged() -> Correction:
    """The correction that comes with msykit."""
    text = files("msykit_plugins.calibrated").joinpath("figures.json").read_bytes()
    return Correction(**json.loads(text))
