"""The lengths of the fish in a stock's catch, by year."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.length_checks import screened
from msykit._core.inputs.series import FIRST_CALENDAR_YEAR, Array, check_span, within
from msykit._core.options.files import Labels

# A table of years by lengths that would have more cells is rounded to the millimetre.
_MOST_EXACT_CELLS = 200_000
# One that still has more cells than this is refused.
_MOST_CELLS = 5_000_000


class Lengths:
    """Lengths in cm.

    Give a value of `lengths` and `years` for each fish or, with `numbers`, for each class and year.
    Those that are repeated are added up. An entry whose length or number is NaN is left out.

    Parameters
    ----------
    lengths : array-like of float
        The length of each fish or class, in cm.
    years : int or array-like of int
        The year of each entry, or one year for all. Samples with no date are numbered from 1.
    numbers : array-like of float, default=None
        The number of fish in each entry, which may be fractional. None means one fish each.
    labels : {"midpoint", "lower"}, default=None
        Whether a class's length is its midpoint or its lower edge. If it is None, each method
        reads it as its original program does.

    Attributes
    ----------
    years : ndarray of shape (n_years,)
        The years in which fish were measured, sorted and distinct.
    lengths : ndarray of shape (n_lengths,)
        The lengths in cm, sorted and distinct.
    numbers : ndarray of shape (n_years, n_lengths)
        The numbers of fish, with NaN where a year does not list a length.
    measured : bool
        True for the lengths of single fish, and false for classes.
    notes, warnings : tuple of str
        Remarks that pass to every fit that uses the lengths.

    Raises
    ------
    InputError
        If the entries are not equally many, a year is not whole, or a number is negative.
    """

    def __init__(
        self,
        lengths: Any,
        *,
        years: Any,
        numbers: Any = None,
        labels: Labels | None = None,
    ) -> None:
        """Check the entries, and count them into a table of years by lengths."""
        if labels not in (None, "midpoint", "lower"):
            raise InputError(f"The lengths' labels are 'midpoint' or 'lower', not {labels!r}.")
        self.labels = labels
        self.measured = numbers is None
        self.notes: tuple[str, ...] = ()
        self.warnings: tuple[str, ...] = ()
        if numbers is None:
            # Each entry is one fish.
            numbers = 1.0
        years, lengths, numbers = _checked(years, lengths, numbers)
        if _cells(years, lengths) > _MOST_EXACT_CELLS:
            lengths = np.round(lengths, 1)
            self.notes = (
                "There are so many different lengths that they were rounded to the millimetre.",
            )
        if _cells(years, lengths) > _MOST_CELLS:
            raise InputError("there are too many different lengths. Check their column and unit.")
        distinct_years, rows = np.unique(years, return_inverse=True)
        distinct_lengths, columns = np.unique(lengths, return_inverse=True)
        table = np.full((len(distinct_years), len(distinct_lengths)), np.nan)
        table[rows, columns] = 0
        np.add.at(table, (rows, columns), numbers)
        self._keep_sampled(distinct_years, distinct_lengths, table)
        if empty := name_years(np.setdiff1d(distinct_years, self.years)):
            self.notes += (f"No fish were measured in {empty}.",)

    def _keep_sampled(self, years: Array, lengths: Array, numbers: Array) -> None:
        """Keep the years that have fish, and the lengths that those years list."""
        sampled = np.nansum(numbers, axis=1) > 0
        listed = ~np.isnan(numbers[sampled]).all(axis=0)
        self.years: Array = years[sampled]
        self.lengths: Array = lengths[listed]
        self.numbers: Array = numbers[sampled][:, listed]
        for array in (self.years, self.lengths, self.numbers):
            array.flags.writeable = False

    def _changed(self, numbers: Array, warnings: Sequence[str] = ()) -> Self:
        """A copy with other numbers of fish, and with any warnings added to its own."""
        changed = copy.copy(self)
        changed._keep_sampled(self.years, self.lengths, numbers)
        changed.warnings = tuple(dict.fromkeys([*self.warnings, *warnings]))
        return changed

    @property
    def dated(self) -> bool:
        """False if its `years` only number the samples, from 1 as LBSPR numbers them."""
        return bool((self.years >= FIRST_CALENDAR_YEAR).all())

    def between(self, first: int | None, last: int | None) -> Self:
        """The samples from the first year to the last. Those that are not `dated` all stay.

        Parameters
        ----------
        first, last : int or None
            The first and last year to keep. None sets no limit.

        Returns
        -------
        Lengths
            The samples of those years. There may be none.
        """
        if not self.dated:
            return self
        return self.of_years(self.years[within(self.years, first, last)])

    def of_years(self, years: Any) -> Self:
        """The samples of some years.

        Parameters
        ----------
        years : int or sequence of int
            The years to keep. One that has no sample is ignored.

        Returns
        -------
        Lengths
            A copy with only those years.
        """
        is_wanted = np.isin(self.years, years)
        return self._changed(np.where(is_wanted[:, None], self.numbers, np.nan))

    def plausible(self, linf: float | None = None) -> Self:
        """The lengths without any absurd ones, which its `warnings` then name.

        Parameters
        ----------
        linf : float, default=None
            The asymptotic length, in cm. A length under 2% of it, or over twice it, is absurd.
            With None, the lengths are compared only with each other.

        Returns
        -------
        Lengths
            A copy with the lengths that remain.

        Raises
        ------
        InputError
            If the lengths do not fit `linf` at all, or if none is above 0.
        """
        numbers, warnings = screened(self.years, self.lengths, self.numbers, linf)
        return self._changed(numbers, warnings)

    def first_capture(self, width: float | None = None) -> float:
        """ICES's Lc: the smallest class with at least half as many fish as the fullest.

        The years are pooled.

        Parameters
        ----------
        width : float, default=None
            The width in cm to which classes are first widened. With None, classes stay as they
            are, and single fish are put in classes of 1 cm.

        Returns
        -------
        float
            The length at first capture, in cm. For a class made here, it is the lower edge.
        """
        if not width and self.measured:
            width = 1.0
        lengths = self.lengths
        if width:
            lengths = np.floor(np.round(lengths / width, 9)) * width
        classes, places = np.unique(lengths, return_inverse=True)
        numbers = np.bincount(places, np.nansum(self.numbers, axis=0))
        first_half_full = np.argmax(numbers >= numbers.max() / 2)
        return round(float(classes[first_half_full]), 9)

    def mean_from(self, shortest: float) -> Array:
        """Each year's mean length of the fish of at least some length, or NaN if it has none.

        Parameters
        ----------
        shortest : float
            The least length that counts, in cm.

        Returns
        -------
        ndarray of shape (n_years,)
            The mean length in cm, for each of `years`.
        """
        numbers = np.nan_to_num(self.numbers) * (self.lengths >= round(shortest, 9))
        totals = numbers.sum(axis=1)
        return numbers @ self.lengths / np.where(totals > 0, totals, np.nan)

    def _to_record(self) -> dict[str, Any]:
        rows, columns = np.nonzero(~np.isnan(self.numbers))
        return {
            "years": self.years[rows].tolist(),
            "lengths": self.lengths[columns].tolist(),
            "numbers": self.numbers[rows, columns].tolist(),
            "labels": self.labels,
            "measured": self.measured,
            "notes": self.notes,
            "warnings": self.warnings,
        }

    @classmethod
    def _from_record(cls, record: Mapping[str, Any]) -> Self:
        found = cls(**{name: record[name] for name in ("lengths", "years", "numbers", "labels")})
        found.measured = record["measured"]
        found.notes = tuple(record["notes"])
        found.warnings = tuple(record["warnings"])
        return found

    def __repr__(self) -> str:
        return f"Lengths({name_years(self.years)})"


def year_name(year: int) -> str:
    """As "2015", or "sample 2" for one that has no year."""
    if year >= FIRST_CALENDAR_YEAR:
        return str(year)
    return f"sample {year}"


def _cells(years: Array, lengths: Array) -> int:
    return len(np.unique(years)) * len(np.unique(lengths))


def _checked(*given: Any) -> tuple[Array, Array, Array]:
    """The years, lengths and numbers, without the entries that lack a length or a number."""
    try:
        columns = [np.atleast_1d(np.asarray(values, dtype=float)) for values in given]
        years, lengths, numbers = np.broadcast_arrays(*columns)
    except (TypeError, ValueError):
        raise InputError(
            "Lengths, their years and their numbers must be numbers, and equally many."
        ) from None
    known = ~np.isnan(lengths) & ~np.isnan(numbers)
    years, lengths, numbers = years[known], lengths[known], numbers[known]
    bad = ~((years == np.round(years)) & (years >= 0) & (years <= 9999))
    if bad.any():
        raise InputError(f"the lengths have the year {years[bad][0]:g}. Give whole calendar years.")
    bad = np.isinf(lengths) | np.isinf(numbers) | (numbers < 0)
    if bad.any():
        raise InputError(
            f"the lengths of {name_years(years[bad])} have a negative number of fish, "
            "or an infinite value. Correct it."
        )
    if len(years):
        check_span(int(years.min()), int(years.max()))
    # A conversion from millimetres must not turn one length into two.
    return years.astype(np.int64), np.round(lengths, 9), numbers
