"""A rule for catch advice, and what it is given."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from msykit._contract.components import Component
from msykit._core.errors import FitError
from msykit._core.series import Array
from msykit._core.stock import RECENT_YEARS


@dataclass(frozen=True)
class Observations:
    """What a manager can see of a stock. Every array but `years` has a row for each replicate.

    Today's advice has one replicate. `catch` and each of the `indices` have a column for each year,
    with NaN where there is no value. Where catch has no known scale, it is 1 in the last year
    alone, and a rule's advice is read as a share of that year's catch.

    A rule that `needs_fit` also gets the `draws` of the fit's last year, with a column for each
    draw. `fitted_indices` names the indices on which they rest.
    """

    years: Array
    catch: Array
    indices: Mapping[str, Array] = field(default_factory=dict)
    draws: Mapping[str, Array] = field(default_factory=dict)
    fitted_indices: tuple[str, ...] = ()

    @property
    def b_bmsy(self) -> Array:
        return self._drawn("b_bmsy")

    @property
    def catch_at_fmsy(self) -> Array:
        """Fmsy times biomass."""
        return self._drawn("catch_at_fmsy")

    def _drawn(self, name: str) -> Array:
        if name not in self.draws:
            raise FitError(f"A rule that reads `{name}` must set `needs_fit = True`.")
        return self.draws[name]

    @property
    def last_year(self) -> int:
        """The last year that has a catch."""
        return int(self.years[~np.isnan(self.catch[0])][-1])

    @property
    def last_catch(self) -> Array:
        return self.catch[:, self.years == self.last_year][:, 0]

    @property
    def recent_catch(self) -> Array:
        """The mean of the last three catches."""
        return self.catch[:, ~np.isnan(self.catch[0])][:, -RECENT_YEARS:].mean(axis=1)


class Rule(Component):
    """Turns what can be observed into a catch.

    One that `needs_fit` is given the draws of the headline fit, and is asked only if that fit has
    converged. `labels` has the words that a page shows for each step.
    """

    kind = "rule"
    needs_fit: ClassVar[bool] = False
    labels: ClassVar[Mapping[str, str]] = {}

    @abstractmethod
    def advise(self, observed: Observations) -> Mapping[str, Array]:
        """The steps of the calculation in order, each with a value for each replicate.

        The step "advice" is the catch. Raise `UnsuitableDataError` to say what data are lacking.
        """

    def explain(self, steps: Mapping[str, float]) -> str:
        """A sentence or two on one replicate's advice."""
        return (type(self).__doc__ or "").strip().partition("\n")[0]
