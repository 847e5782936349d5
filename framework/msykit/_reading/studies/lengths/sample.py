"""One stock's lengths as a table gave them, before they are checked."""

from dataclasses import dataclass, field, replace

import numpy as np

from msykit._core.errors import InputError
from msykit._core.inputs.lengths import Lengths
from msykit._core.inputs.series import FIRST_CALENDAR_YEAR, Array, within
from msykit._core.options.files import Labels
from msykit._core.remarks import Cell, placed
from msykit._reading.studies.yearly.entries import Fault


@dataclass
class Sample:
    """One stock's fish, with an entry for each fish, or for each class and year.

    Its `faults` wait for `build`, since a first or last year may cut them off.
    """

    place: Cell
    years: Array
    lengths: Array
    numbers: Array | None
    labels: Labels | None
    species: str = ""
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def joined(self, other: "Sample") -> "Sample":
        """With the fish of another sheet."""
        numbers = None
        if self.numbers is not None or other.numbers is not None:
            numbers = np.concatenate([self._counts(), other._counts()])
        return replace(
            self,
            years=np.concatenate([self.years, other.years]),
            lengths=np.concatenate([self.lengths, other.lengths]),
            numbers=numbers,
            faults=self.faults + other.faults,
            notes=self.notes + other.notes,
            warnings=self.warnings + other.warnings,
        )

    def _counts(self) -> Array:
        """The number of fish in each entry."""
        if self.numbers is None:
            return np.ones(len(self.years))
        return self.numbers

    def build(self, first: int | None, last: int | None) -> Lengths:
        """The checked lengths from the first year to the last, and those of undated samples."""
        for fault in self.faults:
            if fault.year is None or _is_wanted(np.array(fault.year), first, last):
                raise InputError(fault.message)
        wanted = _is_wanted(self.years, first, last)
        if not wanted.any():
            # All are kept, so that the stock can say that its lengths were cut off.
            wanted[:] = True
        numbers = None if self.numbers is None else self.numbers[wanted]
        try:
            found = Lengths(
                self.lengths[wanted], years=self.years[wanted], numbers=numbers, labels=self.labels
            )
        except InputError as error:
            raise InputError(placed(self.place, str(error))) from None
        found.notes += tuple(self.notes)
        found.warnings += tuple(self.warnings)
        return found


def _is_wanted(years: Array, first: int | None, last: int | None) -> Array:
    return within(years, first, last) | (years < FIRST_CALENDAR_YEAR)
