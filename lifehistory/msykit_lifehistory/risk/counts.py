"""A species' counted deaths in a year, and their error."""

import math
from typing import NamedTuple, Self

import numpy as np

from msykit.plugin import Array
from msykit_lifehistory.taxa.pools import Z_95
from msykit_lifehistory.traits.species import Species

# The CV that a count is taken to have, at its worst, if nothing is said of its error.
ASSUMED_CV = 0.3


def log_sd_of(cv: float) -> float:
    return math.sqrt(math.log1p(cv**2))


class Count(NamedTuple):
    """`value` is the median. `low` and `high` are its 95% limits, and are None if not given."""

    value: float
    cv: float | None = None
    low: float | None = None
    high: float | None = None
    is_a_minimum: bool = False

    @classmethod
    def of(cls, species: Species) -> Self | None:
        """The deaths that a species' traits give, if any."""
        traits = species.traits
        if "bycatch" not in traits:
            return None
        cv, low, high = (traits.get(f"bycatch_{ending}") for ending in ("cv", "low", "high"))
        if "bycatch" in species.imputed:
            return cls(traits["bycatch"], cv, low or 0.0, high, is_a_minimum=high is None)
        return cls(traits["bycatch"], cv, low, high)

    @property
    def has_no_upper_bound(self) -> bool:
        """A CV says nothing of a count of 0, and nor does an upper limit of 0."""
        return self.is_a_minimum or not (self.value or self.high)

    @property
    def error_is_assumed(self) -> bool:
        return self.value > 0 and self.cv is None and self.high is None

    @property
    def size(self) -> float:
        """The count or, if that is 0, its upper limit."""
        return self.value or self.high or 0.0

    def draws(self, normals: Array) -> Array:
        """With the error that was stated: by its CV, or else by its limits, or else with none."""
        if self.cv is not None and self.value:
            return self._by_cv(self.cv, normals)
        return self._by_limits(normals)

    def worst_draws(self, normals: Array) -> Array:
        """With the larger of the errors that were stated, or else with the assumed one."""
        if self.error_is_assumed:
            return self._by_cv(ASSUMED_CV, normals)
        if self.high is None:
            return self.draws(normals)
        return np.maximum(self.draws(normals), self._by_limits(normals))

    def _by_cv(self, cv: float, normals: Array) -> Array:
        return self.value * np.exp(log_sd_of(cv) * normals)

    def _by_limits(self, normals: Array) -> Array:
        """Half of a normal on each side of the value, cut off at the limits."""
        low, high = (self.value if end is None else end for end in (self.low, self.high))
        return np.interp(normals, [-Z_95, 0, Z_95], [low, self.value, high])
