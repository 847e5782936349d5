"""Catch or effort over periods that need not be calendar years."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.series import Array, as_floats, read_only, within

# In years. Months are often written with two decimals.
_ROUNDING = 0.011


class Periods:
    """Amounts, such as quarterly catches, each of which belongs to the year in which it starts.

    Parameters
    ----------
    time : sequence of float
        The start of each period. 2001.25 is the start of April 2001.
    values : sequence of float
        The amount in each. A period with NaN is left out.
    length : float or sequence of float, default=1.0
        The length of each, in years, up to 1. Periods may leave gaps, but must not overlap.
    rel_sd : sequence of float, default=None
        How noisy each value is beside the others: 2 is twice the usual SD. It may have gaps.

    Attributes
    ----------
    time, values, length : ndarray of shape (n_periods,)
        As they were given, in order of time. They are read-only.
    rel_sd : ndarray of shape (n_periods,) or None
        Likewise, with NaN in any gap.

    Raises
    ------
    InputError
        If a number cannot be used, or if two periods overlap.
    """

    def __init__(self, time: Any, values: Any, length: Any = 1.0, rel_sd: Any = None) -> None:
        """Check the periods, and keep those that have a value."""
        try:
            columns = [np.array(one, dtype=float) for one in (time, values, length, rel_sd)]
            is_a_series = columns[0].ndim == 1 and columns[0].shape == columns[1].shape
            table = np.array([np.broadcast_to(one, columns[0].shape) for one in columns])
        except (TypeError, ValueError):
            is_a_series = False
        if not is_a_series:
            raise InputError("periods need one number for each time, in each of their series.")
        table = table[:, ~np.isnan(table[1])]
        table = read_only(table[:, np.argsort(table[0])])
        self.time: Array = table[0]
        self.values: Array = table[1]
        self.length: Array = table[2]
        self.rel_sd: Array | None = None if np.isnan(table[3]).all() else table[3]
        self._check()

    def _check(self) -> None:
        if not (abs(self.time) <= 9999).all():
            raise InputError("each period needs a time at which it starts, such as 2001.25.")
        overlaps = np.zeros(len(self.time), dtype=bool)
        overlaps[1:] = self.time[1:] < (self.time + self.length)[:-1] - _ROUNDING
        for fault, text in (
            (np.isinf(self.values) | (self.values < 0), "has a negative or infinite value"),
            (~((self.length > 0) & (self.length <= 1 + _ROUNDING)), "is not 0 to 1 year long"),
            (overlaps, "starts before the one before it ends"),
        ):
            if fault.any():
                raise InputError(f"the period from {self.time[fault][0]:g} {text}.")
        check_rel_sd(self.rel_sd, self.years)

    @property
    def years(self) -> Array:
        """The year in which each period starts."""
        return np.floor(self.time).astype(np.int64)

    def _with(self, kept: Array, factors: Array | float = 1.0) -> "Periods | None":
        """Some of the periods, with their values multiplied. None if that leaves none."""
        if not kept.any():
            return None
        rel_sd = None if self.rel_sd is None else self.rel_sd[kept]
        return Periods(self.time[kept], (self.values * factors)[kept], self.length[kept], rel_sd)

    def _between(self, first: int | None, last: int | None) -> "Periods | None":
        return self._with(within(self.years, first, last))

    def _yearly_totals(self) -> Array:
        """For each period, the sum of its year."""
        _, places = np.unique(self.years, return_inverse=True)
        return np.bincount(places, self.values)[places]

    def _as_shares_of(self, years: Array, catch: Array) -> "Periods | None":
        """The periods of these years, scaled to add up to these catches."""
        if not len(years):
            return None
        wanted, totals = np.interp(self.years, years, catch), self._yearly_totals()
        kept = np.isin(self.years, years) & ((totals > 0) | (wanted == 0))
        is_same = np.isclose(totals, wanted, rtol=1e-9, atol=0) | (totals == 0)
        return self._with(kept, np.divide(wanted, totals, np.ones(len(kept)), where=~is_same))

    def _to_record(self) -> dict[str, Any]:
        return {name: as_floats(values) for name, values in vars(self).items()}

    @classmethod
    def _from_record(cls, record: Mapping[str, Any] | None) -> Self | None:
        return cls(**record) if record else None

    def __repr__(self) -> str:
        return f"Periods({len(self.time)} in {name_years(np.unique(self.years))})"


def check_rel_sd(rel_sd: Array | None, years: Array) -> None:
    if rel_sd is not None and (bad := name_years(set(years[(rel_sd <= 0) | np.isinf(rel_sd)]))):
        raise InputError(f"the relative SD in {bad} must be above 0. The usual one is 1.")


def checked_catch_periods(periods: Periods | None, years: Array, catch: Array) -> Periods | None:
    """The periods in the years of a catch, to which they must add up."""
    if periods is None or not len(years):
        return None
    if not isinstance(periods, Periods):
        raise InputError(f"`catch_periods` must be a msykit.Periods, not {type(periods).__name__}.")
    kept = periods._between(years[0], years[-1])
    if kept is not None:
        differs = ~np.isclose(kept._yearly_totals(), catch[kept.years - years[0]], 1e-6, 0)
        if differs.any():
            when = name_years(set(kept.years[differs]))
            raise InputError(f"the periods of the catch do not add up to the catch of {when}.")
    return kept
