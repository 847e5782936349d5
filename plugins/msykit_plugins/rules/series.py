"""What several rules take from the yearly series. Each has a row for each replicate."""

import re
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from msykit import UnsuitableDataError
from msykit.plugin import Array, Observations, Option, Remark, Rule

# Advice in force that is so many times the recent catch, or so small a part of it, is queried.
_FAR_FROM_CATCH = 2


def _years(value: Any) -> Any:
    """Years may be written as "2007-2012 2014"."""
    if not isinstance(value, str | int):
        return value
    years: list[int] = []
    for part in re.split(r"[\s,;]+", str(value).strip()):
        years += _span_of(part)
    return years


def _span_of(text: str) -> range:
    """The years of "2007-2012", or of "2014"."""
    if found := re.fullmatch(r"(\d{4})(?:-(\d{4}))?", text):
        first = found[1]
        last = found[2] or first
        if first <= last:
            return range(int(first), int(last) + 1)
    raise ValueError(f"'{text}' is not a year, or a range of years such as 2007-2012.")


Years = Annotated[tuple[int, ...], BeforeValidator(_years), Field(min_length=1)]


def window(observed: Observations, series: Array, last: int, count: int, what: str) -> Array:
    """The columns of `count` calendar years up to the `last`. Some must have a value."""
    first = last - count + 1
    part = series[:, max(first - observed.years[0], 0) : max(last + 1 - observed.years[0], 0)]
    if np.isnan(part).all():
        when = str(last)
        if count > 1:
            when = f"any year from {first} to {last}"
        raise UnsuitableDataError(f"The rule needs {what} for {when}, and there is none.")
    return part


def mean_of(values: Array) -> Array:
    """Each row's mean. A missing year is left out, and a row with no value gives NaN."""
    counts = (~np.isnan(values)).sum(axis=1)
    return np.nansum(values, axis=1) / np.where(counts > 0, counts, np.nan)


def last_year_of(observed: Observations, series: Array) -> int:
    """The last year that has a value."""
    return int(observed.years[~np.isnan(series).all(axis=0)].max(initial=observed.years[0]))


def known(observed: Observations, series: Array) -> tuple[list[float], list[float]]:
    """The years in which a real stock's series has a value, and those values."""
    has_value = ~np.isnan(series[0])
    return observed.years[has_value].tolist(), series[0, has_value].tolist()


def latest(series: Array) -> Array:
    """Each row's last value."""
    backwards = series[:, ::-1]
    return backwards[np.arange(len(series)), np.argmin(np.isnan(backwards), axis=1)]


def until_adoption(observed: Observations, series: Array) -> Array:
    """The years from which a rule settles its reference points, once."""
    if observed.adopted is None:
        return series
    return series[:, : observed.adopted + 1 - observed.years[0]]


def has_catch_series(observed: Observations) -> bool:
    """A stock with an index alone has one nominal catch."""
    return bool(np.count_nonzero(~np.isnan(observed.catch[0])) > 1)


def advice_in_force(observed: Observations) -> Array:
    """ICES starts from recent catch where there is no earlier advice."""
    if observed.previous_advice is None:
        return observed.recent_catch
    return observed.previous_advice


def doubts_on_advice_in_force(observed: Observations) -> list[str]:
    """Caveats for an advice in force that is missing, zero, or far from recent catch."""
    if not has_catch_series(observed):
        return []
    if observed.previous_advice is None:
        return [
            Remark(
                "No earlier advice was given, so the rule started from recent catch. "
                "If advice is in force, give it with {fix}.",
                code="no-previous-advice",
                fix=Option("previous_advice"),
            )
        ]
    previous, recent = observed.previous_advice[0], observed.recent_catch[0]
    if previous == 0:
        return [
            "The advice in force is zero, and a rule that adjusts it cannot reopen a fishery. "
            "To start from recent catch, leave it out."
        ]
    if not recent / _FAR_FROM_CATCH <= previous <= recent * _FAR_FROM_CATCH:
        return [
            "The advice in force is far from recent catch. "
            "Check that it is for this stock, and in the unit of the catch. "
            "Where catches have not followed the advice, ICES starts from recent catch."
        ]
    return []


class IndexRule(Rule):
    """A rule that follows one index."""

    index: str | None = Field(
        default=None, description="the index's name; default: the most recent index"
    )

    def _index_name(self, observed: Observations) -> str:
        if self.index is None or not observed.indices:
            return observed.main_index
        if self.index not in observed.indices:
            names = ", ".join(f"'{name}'" for name in observed.indices)
            raise UnsuitableDataError(f"There is no index '{self.index}'. The stock has {names}.")
        return self.index

    def _index(self, observed: Observations) -> Array:
        return observed.indices[self._index_name(observed)]

    def _years_looked_at(self) -> int:
        """How many of the index's last years move the advice."""
        return 5

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        """Say if the index was one of several, is out of date, or has recent gaps."""
        found: list[str] = []
        if self.index is None and len(observed.indices) > 1:
            found.append(
                Remark(
                    "The stock has several indices, and the rule used '{index}'. "
                    "Choose another with {fix}.",
                    code="several-indices",
                    fix=Option("rules", f"{self.name}:index=NAME"),
                    index=self._index_name(observed),
                )
            )
        if observed.index_weights:
            found.append(
                f"This rule follows one index in full, which is '{self._index_name(observed)}'. "
                "Your weights can only decide which index that is."
            )
        index = self._index(observed)
        last = last_year_of(observed, index)
        if last < observed.last_year:
            found.append(
                f"The index ends in {last}, before the catch, so the advice may be out of date."
            )
        expected_years = set(range(last - self._years_looked_at() + 1, last + 1))
        known_years = set(observed.years[~np.isnan(index[0])])
        if gaps := sorted(expected_years - known_years):
            found.append(
                f"The index has no value for {', '.join(map(str, gaps))}, "
                "so the advice rests on fewer years than the rule expects. "
                "That can change it a great deal."
            )
        return found
