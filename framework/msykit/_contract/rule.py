"""A rule for catch advice, and what it is given."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from msykit._contract.components import Component
from msykit._core.errors import FitError, UnsuitableDataError
from msykit._core.inputs.lengths import Lengths
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import RECENT_YEARS


@dataclass(frozen=True)
class Observations:
    """What a manager can see of a stock. Every array but `years` has a row for each replicate.

    Today's advice has one replicate. `catch` and each of the `indices` have a column for each year,
    with NaN where there is no value. Where catch has no known scale, it is 1 in the last year
    alone, and a rule's advice is read as a share of that year's catch.

    A rule that `needs_fit` also gets the `draws` of the fit's last year, with a column for each
    draw. `fitted_indices` names the indices on which they rest. `forecast(catch)` carries the fit
    through the years before the advice: with that catch or, for None, the stock's interim catch or
    the last F. It gives draws of "b_bmsy" at the start of the advice's year, "f_fmsy" just before,
    and the "catch" at that F. Where advice is for a later year than the rule's first, `draws` are
    projected to it too.

    `previous_advice` is the advice in force, if there is any. In a simulation, `adopted` is the
    last year of data when the rule was first used: what a rule settles once comes from the years
    up to it. `traits` has any of "linf" and "k" that the user gave. A real stock may also have the
    user's "mk", and a "k_from_name" of its species. `lc` is the length at first capture, and
    `mean_length` each year's mean length of the fish from `lc` up, in cm. Only a real stock has
    the `lengths` from which they were worked out.
    """

    years: Array
    catch: Array
    indices: Mapping[str, Array] = field(default_factory=dict)
    draws: Mapping[str, Array] = field(default_factory=dict)
    fitted_indices: tuple[str, ...] = ()
    forecast: Callable[[float | None], Mapping[str, Array]] | None = None
    previous_advice: Array | None = None
    adopted: int | None = None
    traits: Mapping[str, Array] = field(default_factory=dict)
    lc: Array | None = None
    mean_length: Array | None = None
    lengths: Lengths | None = None

    @property
    def main_index(self) -> str:
        """The name of the most recent index or, of those that end together, the longest."""
        if not self.indices:
            raise UnsuitableDataError(
                "The rule needs an index of abundance. Add a column for it, or give --index FILE."
            )

        def reach(name: str) -> tuple[int, int]:
            years = self.years[~np.isnan(self.indices[name][0])]
            return int(years.max(initial=0)), len(years)

        return max(self.indices, key=reach)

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
    converged. `labels` has the words that a page shows for each step. Its advice is for the year
    that lies `years_ahead` years after the last year of data.
    """

    kind = "rule"
    needs_fit: ClassVar[bool] = False
    labels: ClassVar[Mapping[str, str]] = {}
    years_ahead: ClassVar[int] = 1

    @abstractmethod
    def advise(self, observed: Observations) -> Mapping[str, Array]:
        """The steps of the calculation in order, each with a value for each replicate.

        The step "advice" is the catch. Raise `UnsuitableDataError` to say what data are lacking.
        """

    def explain(self, steps: Mapping[str, float]) -> str:
        """A sentence or two on one replicate's advice."""
        return (type(self).__doc__ or "").strip().partition("\n")[0]

    def years_in_force(self, observed: Observations) -> int:
        """For how many years its advice holds."""
        return 1

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        """What a reader must know of the data behind today's advice."""
        return ()

    def step_label(self, name: str, observed: Observations) -> str:
        """A step's words, for a rule whose `labels` depend on the data."""
        return self.labels.get(name, name)

    def step_text(self, name: str, value: float) -> str | None:
        """A step's value as a page shows it, or None for the usual three digits."""
        return None
