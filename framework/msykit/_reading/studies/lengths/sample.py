"""One stock's lengths as a table gave them, before they are checked."""

from dataclasses import dataclass, field, replace

import numpy as np

from msykit._core.errors import InputError
from msykit._core.lengths import Labels, Lengths
from msykit._core.series import Array, within
from msykit._reading.studies.entries import Fault


@dataclass
class Sample:
    """One stock's fish, with an entry for each fish, or for each class and year.

    Its `faults` wait for `build`, since a first or last year may cut them off.
    """

    place: str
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
        both, numbers = (self, other), None
        if self.numbers is not None or other.numbers is not None:
            counts = [np.ones(len(x.years)) if x.numbers is None else x.numbers for x in both]
            numbers = np.concatenate(counts)
        return replace(
            self,
            years=np.concatenate([self.years, other.years]),
            lengths=np.concatenate([self.lengths, other.lengths]),
            numbers=numbers,
            faults=self.faults + other.faults,
            notes=self.notes + other.notes,
            warnings=self.warnings + other.warnings,
        )

    def build(self, first: int | None, last: int | None) -> Lengths:
        for fault in self.faults:
            if fault.year is None or fault.year < 1000 or within(np.array(fault.year), first, last):
                raise InputError(fault.message)
        wanted = within(self.years, first, last) | (self.years < 1000)
        # With none left, the stock is to say that its lengths were cut off.
        wanted |= not wanted.any()
        numbers = None if self.numbers is None else self.numbers[wanted]
        try:
            found = Lengths(
                self.lengths[wanted], years=self.years[wanted], numbers=numbers, labels=self.labels
            )
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None
        found.notes += tuple(self.notes)
        found.warnings += tuple(self.warnings)
        return found
