"""An index of abundance, and the choice of the one that leads among several."""

import copy
from collections.abc import Mapping
from numbers import Real
from typing import Any, Literal, Self

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.periods import check_rel_sd
from msykit._core.inputs.series import Array, as_floats, as_series, in_years, read_only, within

# A log needs a number above zero. This share of the index's mean stands in for a real zero.
_NEARLY_NOTHING = 0.01
# A weight can make an index lead only if it ends less than so many years before the newest.
_YEARS_A_WEIGHT_LASTS = 3
# The optional series that go with the values.
_DETAILS = ("se", "time", "rel_sd")


class Index:
    """An abundance index, for the years in which it has a value.

    Parameters
    ----------
    name : str
        Its name, which must differ from those of the stock's other indices.
    values : mapping, pandas Series or sequence of float
        A mapping or Series by year, or a sequence that goes with `years`. NaN is a year with no
        value. A negative value is refused, and a `Stock` takes a zero as missing unless its
        `index_settings` say that it is real.
    years : sequence of int, default=None
        The year of each value. None takes the years from the mapping or Series.
    se : mapping, pandas Series or sequence of float, default=None
        The standard errors on the log scale, in any form that `values` may have.
    kind : {"cpue", "biomass"}, default="cpue"
        "cpue" is any relative index. An index of kind "biomass" is in the units of the catch.
    se_gaps : bool, default=False
        Whether to allow values with no standard error, which only some methods then take.
    time : float, mapping, pandas Series or sequence of float, default=None
        The part of the year that has passed when it is taken, from 0 to under 1. Give one number,
        or one for each year in any form that `values` may have. Annual methods use only the year.
    rel_sd : mapping, pandas Series or sequence of float, default=None
        How noisy each value is beside the others: 2 is twice the usual SD. It may have gaps.
        Only a method that estimates the usual SD can use it.

    Attributes
    ----------
    years, values : ndarray of shape (n_years,)
        The years that have a value, in order, and those values. They are read-only.
    se : ndarray of shape (n_years,) or None
        The standard errors, with NaN in any gap. It is None if no year has one.
    time, rel_sd : ndarray of shape (n_years,) or None
        The part of the year for each value, and its relative SD, likewise.

    Raises
    ------
    InputError
        If a value is negative, a year is given twice, or some standard errors are missing.
    """

    def __init__(
        self,
        name: str,
        values: Any,
        *,
        years: Any = None,
        se: Any = None,
        kind: Literal["cpue", "biomass"] = "cpue",
        se_gaps: bool = False,
        time: Any = None,
        rel_sd: Any = None,
    ) -> None:
        """Check the series, and keep the years that have a value."""
        if kind not in ("cpue", "biomass"):
            raise InputError(f"index '{name}' has the kind {kind!r}. Give 'cpue' or 'biomass'.")
        self.name = str(name)
        self.kind = kind
        own_years, values = as_series(values, years, f"index '{name}'")
        known = ~np.isnan(values)
        self.years: Array = read_only(own_years[known])
        self.values: Array = read_only(values[known])
        # A stock drops or replaces its zeros, but must not forget them.
        self._zero_years: Array = self.years[:0]
        self.se: Array | None = None
        if se is not None:
            self.se = in_years(self.years, se, years, f"the standard error of index '{name}'")
        if not se_gaps:
            self._check_se()
        self.time: Array | None = None
        if time is not None:
            self.time = self._checked_time(time, years)
        self.rel_sd: Array | None = None
        if rel_sd is not None:
            self.rel_sd = in_years(self.years, rel_sd, years, f"the relative SD of index '{name}'")
            check_rel_sd(self.rel_sd, self.years)

    def _checked_time(self, time: Any, years: Any) -> Array | None:
        """The part of the year for each value, or None if no value has one."""
        what = f"the time of index '{self.name}'"
        if isinstance(time, Real):
            time = dict.fromkeys(self.years, time)
        matched = in_years(self.years, time, years, what)
        if matched is not None and (matched >= 1).any():
            raise InputError(
                f"{what} is {np.nanmax(matched):g}. Give the part of the year that has passed, "
                "from 0 to under 1. For example, 0.75 is the start of October."
            )
        return matched

    def _check_se(self, place: str = "") -> None:
        """Refuse standard errors that cover only some of the years with a positive value."""
        if self.se is None:
            return
        absent = np.isnan(self.se) & (self.values > 0)
        if absent.any():
            years = name_years(self.years[absent])
            raise InputError(
                f"{place}the standard error of index '{self.name}' is missing for {years}. "
                "Give one for every year that has a value, or for none."
            )

    def _subset(self, keep: Array) -> "Index":
        subset = copy.copy(self)
        subset.years = read_only(self.years[keep])
        subset.values = read_only(self.values[keep])
        for name in _DETAILS:
            if (values := getattr(self, name)) is not None:
                setattr(subset, name, read_only(values[keep]))
        return subset

    def _times(self, factors: Array | float) -> "Index":
        other = copy.copy(self)
        other.values = read_only(self.values * factors)
        return other

    def without_creep(self, percent: float) -> "Index":
        """The index with a yearly rise in fishing efficiency taken out.

        Parameters
        ----------
        percent : float
            The rise, in percent a year.

        Returns
        -------
        Index
            A copy whose values are multiplied by (1 − percent/100) for each year since the first.
        """
        return self._times((1 - percent / 100) ** (self.years - self.years[:1]))

    def between(self, first: int | None, last: int | None) -> "Index":
        """The part of the index from the first year to the last.

        Parameters
        ----------
        first, last : int or None
            The first and last year to keep. None sets no limit.

        Returns
        -------
        Index
            A copy with those years. It may be empty.
        """
        part = self._subset(within(self.years, first, last))
        part._zero_years = self._zero_years[within(self._zero_years, first, last)]
        return part

    @property
    def _all_zero_years(self) -> Array:
        return np.union1d(self._zero_years, self.years[self.values == 0])

    def _without_zeros(self) -> "Index":
        """The index without its zeros, or the values that stood in for them."""
        part = self._subset(~np.isin(self.years, self._all_zero_years))
        part._zero_years = self._all_zero_years
        return part

    def _with_almost_nothing_in(self, years: Array) -> "Index":
        """The index with a small value, and the usual error, in those years that have no other."""
        known = self._subset(self.values > 0)
        years = np.setdiff1d(years, known.years)
        small = min(_NEARLY_NOTHING * known.values.mean(), known.values.min() / 2)
        se = None
        if known.se is not None and not np.isnan(known.se).all():
            se = np.r_[known.se, np.full(len(years), np.nanmedian(known.se))]
        by_year = {
            name: dict(zip(self.years, values, strict=True))
            for name in ("time", "rel_sd")
            if (values := getattr(self, name)) is not None
        }
        values, years = np.r_[known.values, np.full(len(years), small)], np.r_[known.years, years]
        filled = Index(
            self.name, values, years=years, se=se, kind=self.kind, se_gaps=True, **by_year
        )
        filled._zero_years = self._all_zero_years
        return filled

    def _to_record(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kind": self.kind,
            "years": self.years.tolist(),
            "values": self.values.tolist(),
            **{name: as_floats(getattr(self, name)) for name in _DETAILS},
            "zero_years": self._zero_years.tolist(),
        }

    @classmethod
    def _from_record(cls, record: Mapping[str, Any]) -> Self:
        series = {name: value for name, value in record.items() if name != "zero_years"}
        index = cls(**series, se_gaps=True)
        index._zero_years = np.array(record.get("zero_years", ()), dtype=np.int64)
        return index

    def __repr__(self) -> str:
        return f"Index({self.name!r}, {name_years(self.years)})"


def leading_name(years: Mapping[str, Array], weights: Mapping[str, float]) -> str:
    """Of the current indices, the heaviest, then the most recent, and then the longest."""
    newest = max(own.max(initial=0) for own in years.values())

    def claim(name: str) -> tuple[bool, float, int, int]:
        last = years[name].max(initial=0)
        return last > newest - _YEARS_A_WEIGHT_LASTS, weights.get(name, 1), last, len(years[name])

    return max(years, key=claim)
