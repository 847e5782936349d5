"""A simulated stock with its history, and what a manager observes of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from msykit.plugin import Array, Observations, SimulatedStock, SimulatedYear
from msykit_lifehistory.operating.structure import AgeStructure, Year

SURVEY, TOTAL_BIOMASS = "survey", "total biomass"


@dataclass(frozen=True)
class Errors:
    """Factors, with a row for each replicate and a column for each year, past and future."""

    recruitment: Array
    index: Array
    length: Array


def fished_years(
    structure: AgeStructure, numbers: Array, f: Array, recruitment: Array
) -> Iterator[tuple[Array, Year]]:
    """Each year's numbers at its start, and its outcome. `f` has a column for each year."""
    for place in range(f.shape[1]):
        year = structure.fished(numbers, f[:, place])
        yield numbers, year
        numbers = structure.aged(year, recruitment[:, place + 1])


def ages_at_first_capture(years: Sequence[Year]) -> Array:
    """By replicate and year: the place of the youngest age with half the largest catch."""
    caught = np.stack([year.caught for year in years], axis=1)
    return np.argmax(caught >= caught.max(axis=2, keepdims=True) / 2, axis=2)


def length_at_first_capture(structure: AgeStructure, places: Array) -> Array:
    """The length at these ages, rounded down to the millimetre so that they count as caught."""
    lengths = np.broadcast_to(structure.length, (len(places), structure.length.shape[1]))
    return np.floor(10 * lengths[np.arange(len(places)), places.astype(int)]) / 10


class Fishery(SimulatedStock):
    """An age-structured stock that the closed loop fishes and observes, a year at a time.

    `history` is what `fished_years` gives for the observed `years`. The `errors` start with those.
    The survey sees each age as much as `surveyed` says. Catches are in units of `catch_scale`, and
    indices in those of `index_scale`, each with a value for each replicate.
    """

    def __init__(
        self,
        structure: AgeStructure,
        history: Sequence[tuple[Array, Year]],
        years: Array,
        errors: Errors,
        *,
        lc: Array,
        surveyed: Array,
        traits: Mapping[str, Array],
        catch_scale: Array | float = 1.0,
        index_scale: Array | float = 1.0,
    ) -> None:
        """Observe the history, and work out the reference points."""
        self.history = history
        self._structure = structure
        self._errors = errors
        self._catch_scale, self._index_scale = catch_scale, index_scale
        self._surveyed = surveyed
        self._is_measured = structure.length > lc[:, None]
        self.future_years = errors.index.shape[1] - len(years)

        seen = [
            self._observed(place, numbers, year, f=np.zeros(0))
            for place, (numbers, year) in enumerate(history)
        ]
        indices = {}
        for name in seen[0].indices:
            indices[name] = np.column_stack([year.indices[name] for year in seen])
        self.past = Observations(
            years,
            np.column_stack([year.catch for year in seen]),
            indices,
            traits=traits,
            lc=lc,
            mean_length=np.column_stack([year.mean_length for year in seen]),
        )
        self.past_ssb = np.column_stack([year.ssb for year in seen])

        at_msy = structure.equilibrium(structure.fmsy)
        each_replicate = np.ones(len(lc))
        self.fmsy = structure.fmsy * each_replicate
        self.bmsy = at_msy.ssb * each_replicate
        self.ssb0 = structure.ssb0 * each_replicate
        self.blim = structure.blim * each_replicate
        self.msy = at_msy.catch * catch_scale * each_replicate
        self.restart()

    def restart(self) -> None:
        self._place = len(self.history) - 1
        _, self._last_year = self.history[-1]

    def fish(self, catch: Array) -> SimulatedYear:
        structure = self._structure
        place = self._place + 1
        numbers = structure.aged(self._last_year, self._errors.recruitment[:, place])
        f = structure.f_for(numbers, catch / self._catch_scale)
        self._place = place
        self._last_year = structure.fished(numbers, f)
        return self._observed(place, numbers, self._last_year, f)

    def _observed(self, place: int, numbers: Array, year: Year, f: Array) -> SimulatedYear:
        """A year's outcome, with the indices and the mean length that a manager sees."""
        error = self._index_scale * self._errors.index[:, place]
        indices = {
            SURVEY: np.vecdot(numbers, self._surveyed) * error,
            TOTAL_BIOMASS: year.biomass_at_spawning * error,
        }
        count = np.vecdot(year.caught, self._is_measured)
        mean_length = np.vecdot(year.caught, self._is_measured * self._structure.length)
        mean_length *= self._errors.length[:, place] / np.where(count > 0, count, np.nan)
        return SimulatedYear(year.ssb, f, year.catch * self._catch_scale, indices, mean_length)
