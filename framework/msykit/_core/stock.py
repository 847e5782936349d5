"""A stock: catch, abundance indices, lengths, and what the user knows about it."""

import copy
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, Literal, Self

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.info import StockInfo
from msykit._core.lengths import Lengths
from msykit._core.limits import MAX_INDICES
from msykit._core.series import Array, as_series, check_span, unbroken_catch, within
from msykit._core.traits import TRAITS

# Recent catch is the mean of so many years.
RECENT_YEARS = 3


@lru_cache(4096)
def column_key(header: str) -> str:
    """A header without its case, accents, spacing, punctuation, or unit in brackets."""
    bare = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", header).replace("∞", "inf")
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare).casefold()))


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


class Index:
    """An abundance index, for the years in which it has a value.

    `values` and `se` (standard errors on the log scale) are mappings or pandas Series by year,
    or sequences that go with `years`. An index of kind "biomass" is in the units of the catch.
    `se_gaps` allows values with no standard error, which only some methods then take.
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
    ) -> None:
        if kind not in ("cpue", "biomass"):
            raise InputError(f"index '{name}' has the kind {kind!r}. Give 'cpue' or 'biomass'.")
        self.name, self.kind = str(name), kind
        own_years, values = as_series(values, years, f"index '{name}'")
        known = ~np.isnan(values)
        self.years: Array = _read_only(own_years[known])
        self.values: Array = _read_only(values[known])
        self.se: Array | None = None if se is None else self._matched_se(se, years)
        if not se_gaps:
            self._check_se()

    def _matched_se(self, se: Any, years: Any) -> Array | None:
        what = f"the standard error of index '{self.name}'"
        se_years, se = as_series(se, None if isinstance(se, Mapping) else years, what)
        by_year = dict(zip(se_years, se, strict=True))
        matched = np.array([by_year.get(year, np.nan) for year in self.years])
        return None if np.isnan(matched).all() else _read_only(matched)

    def _check_se(self, place: str = "") -> None:
        if self.se is not None and (absent := np.isnan(self.se) & (self.values > 0)).any():
            raise InputError(
                f"{place}the standard error of index '{self.name}' is missing for "
                f"{name_years(self.years[absent])}. Give one for every year that has a value, or "
                "for none."
            )

    def _subset(self, keep: Array) -> "Index":
        subset = copy.copy(self)
        subset.years, subset.values = _read_only(self.years[keep]), _read_only(self.values[keep])
        subset.se = None if self.se is None else _read_only(self.se[keep])
        return subset

    def between(self, first: int | None, last: int | None) -> "Index":
        """The part of the index from the first year to the last."""
        return self._subset(within(self.years, first, last))

    def __repr__(self) -> str:
        return f"Index({self.name!r}, {name_years(self.years)})"


class Stock:
    """Everything that an assessment of one stock starts from. It is checked when it is made.

    `catch` is a mapping or pandas Series by year, or a sequence that goes with `years`. `index`
    is one such series, a DataFrame with a column for each index, an `Index`, or several. `lengths`
    is a `Lengths`. Other keywords are the stock's settings (`resilience`, `r`, `start`, `end`,
    `traits`, ...), and are kept in `info`. `given_indices` names the indices that it had before
    any `replace` dropped some. `catch_unit` is shown beside catches, and converts nothing.
    """

    def __init__(
        self,
        name: str,
        catch: Any = None,
        *,
        years: Any = None,
        index: Any = None,
        lengths: Lengths | None = None,
        catch_unit: str = "",
        **info: Any,
    ) -> None:
        self.name, self.catch_unit = str(name), str(catch_unit or "")
        self.notes: tuple[str, ...] = ()
        self.warnings: tuple[str, ...] = ()
        parsed = StockInfo._parse(info, f"Stock '{name}'")
        traits = {column_key(key): value for key, value in parsed.traits.items()}
        self.info = parsed.model_copy(update={"traits": traits})
        try:
            self.years, self.catch = self._checked_catch(catch, years)
            self.indices = self._checked_indices(_as_indices(index, years))
            self.lengths = self._checked_lengths(lengths)
            self._check_years()
            self.given_indices = tuple(index.name for index in self.indices)
        except InputError as error:
            raise InputError(f"Stock '{name}': {error}") from None

    def _checked_catch(self, catch: Any, years: Any) -> tuple[Array, Array]:
        years, catch = (
            as_series({}, None, "") if catch is None else as_series(catch, years, "catch")
        )
        keep = within(years, self.info.first_year, self.info.last_year)
        listed = years[keep]
        years, catch, warnings = unbroken_catch(listed, catch[keep], self.info.interpolate)
        self.warnings += tuple(warnings)
        if len(years) and (empty := name_years(np.setdiff1d(listed, years))):
            self.notes += (f"There is no catch for {empty}; the series is {name_years(years)}.",)
        return _read_only(years), _read_only(catch)

    def _checked_indices(self, indices: Sequence[Index]) -> tuple[Index, ...]:
        if len(indices) > MAX_INDICES:
            raise InputError(f"{len(indices)} indices are past the limit of {MAX_INDICES}.")
        if len({index.name for index in indices}) < len(indices):
            raise InputError("two indices have the same name. Rename one.")
        checked = []
        for given in () if self.info.index_type == "none" else indices:
            index = given.between(self.info.first_year, self.info.last_year)
            if zeros := name_years(index.years[index.values == 0]):
                self.notes += (f"Index '{index.name}' is zero in {zeros}: taken as missing.",)
            index = index._subset(index.values > 0)
            if self.info.index_type:
                index.kind = "biomass" if self.info.index_type == "biomass" else "cpue"
            if len(index.years):
                checked.append(index)
        return tuple(checked)

    def _checked_lengths(self, lengths: Lengths | None) -> Lengths | None:
        if lengths is None:
            return None
        if not isinstance(lengths, Lengths):
            raise InputError(
                f"`lengths` must be a msykit.Lengths, not a {type(lengths).__name__}. To read "
                "them from a file or a data frame, use msykit.read_stocks(lengths=...)."
            )
        if len((kept := lengths.between(self.info.first_year, self.info.last_year)).years):
            return kept
        if years := name_years(lengths.years):
            self.notes += (f"The lengths are for {years}, outside the years that were chosen.",)
        return None

    def _check_years(self) -> None:
        info = self.info
        if not len(self.years) and not self.indices:
            if self.lengths is not None:
                return
            cut = info.first_year is not None or info.last_year is not None
            raise InputError(
                "there is no catch and no index, nor any length"
                + (f" between the years {info.first_year} and {info.last_year}." if cut else ".")
            )
        every = np.concatenate([self.years, *(index.years for index in self.indices)])
        check_span(every.min(), every.max())
        _check_dated_range("mid", info.mid, info.mid_year, self.span)
        _check_dated_range("anchor", info.anchor, info.anchor_year, (every.min(), every.max()))
        for setting, asked, found in zip(
            ("first", "last"), (info.first_year, info.last_year), self.span, strict=True
        ):
            if asked is not None and asked != found:
                self.warnings += (
                    f"The {setting} year is set to {asked}, but that of the data is {found}. "
                    f"Check that any depletion range for the {setting} year holds for {found}.",
                )

    @property
    def span(self) -> tuple[int, int]:
        """The first and last year of the catch, or else of the indices, or else of the lengths."""
        series = [self.years] if len(self.years) else [index.years for index in self.indices]
        if not series and self.lengths is not None:
            series = [self.lengths.years]
        return int(min(years[0] for years in series)), int(max(years[-1] for years in series))

    def trait(self, *names: str) -> float | None:
        """The number under the first of these names that the stock has, or their synonyms."""
        synonyms = (word for name in names if name in TRAITS for word in TRAITS[name].synonyms)
        for name in (*names, *synonyms):
            value = self.info.traits.get(column_key(name))
            if isinstance(value, str):
                raise InputError(f"Stock '{self.name}': '{name}' should be a number: {value}")
            if value is not None:
                return value
        return None

    def replace(
        self, *, notes: Sequence[str] = (), warnings: Sequence[str] = (), **changes: Any
    ) -> "Stock":
        """A copy with other series or settings, and with any remarks added to its own."""
        own = {
            "catch": dict(zip(self.years, self.catch, strict=True)),
            "index": self.indices,
            "lengths": self.lengths,
            "catch_unit": self.catch_unit,
            **self.info.model_dump(exclude_defaults=True),
            "first_year": None,
            "last_year": None,
        }
        stock = Stock(self.name, **(own | changes))
        if set(stock.given_indices) < set(self.given_indices):
            stock.given_indices = self.given_indices
        stock.notes = tuple(dict.fromkeys([*self.notes, *stock.notes, *notes]))
        stock.warnings = tuple(dict.fromkeys([*self.warnings, *stock.warnings, *warnings]))
        return stock

    def _to_record(self) -> dict[str, Any]:
        indices = [
            {
                "name": index.name,
                "kind": index.kind,
                "years": index.years.tolist(),
                "values": index.values.tolist(),
                "se": None if index.se is None else index.se.tolist(),
            }
            for index in self.indices
        ]
        return {
            "name": self.name,
            "years": self.years.tolist(),
            "catch": self.catch.tolist(),
            "catch_unit": self.catch_unit,
            "indices": indices,
            "lengths": self.lengths and self.lengths._to_record(),
            "info": self.info.model_dump(exclude_defaults=True),
            "notes": self.notes,
            "warnings": self.warnings,
        }

    @classmethod
    def _from_record(cls, record: Mapping[str, Any]) -> Self:
        indices = [Index(**index, se_gaps=True) for index in record["indices"]]
        series = {"years": record["years"], "index": indices}
        if record.get("lengths"):
            series["lengths"] = Lengths._from_record(record["lengths"])
        stock = cls(record["name"], record["catch"], **series, **record["info"])
        stock.catch_unit = record.get("catch_unit", "")
        stock.notes, stock.warnings = tuple(record["notes"]), tuple(record["warnings"])
        return stock

    def __repr__(self) -> str:
        series = f"catch {name_years(self.years) or 'none'}, {self.indices}"
        if self.lengths is not None:
            series += f", {self.lengths}"
        return f"Stock({self.name!r}, {series})"


def recent_catch(stock: Stock) -> float:
    """The mean of the last few catches. It is NaN for a stock with none."""
    return float(stock.catch[-RECENT_YEARS:].mean()) if len(stock.catch) else np.nan


def _as_indices(index: Any, years: Any) -> list[Index]:
    if index is None:
        return []
    if isinstance(index, Index):
        return [index]
    if isinstance(index, list | tuple) and all(isinstance(item, Index) for item in index):
        return list(index)
    if hasattr(index, "columns"):
        return [Index(name, index[name], years=_years_for(index, years)) for name in index.columns]
    return [Index("index", index, years=_years_for(index, years))]


def _years_for(index: Any, years: Any) -> Any:
    """An index that brings its own years is joined by them, not by position."""
    dated = hasattr(index, "to_numpy") and len(index) and np.all(np.asarray(index.index) >= 1000)
    return None if dated or isinstance(index, Mapping) else years


def _check_dated_range(
    name: str, limits: tuple[float, float] | None, year: int | None, span: tuple[int, int]
) -> None:
    # A method's rule may supply the range for an intermediate year.
    if (limits is None) != (year is None) and (name != "mid" or year is None):
        raise InputError(f"the {name} depletion prior is half given: it needs a range and a year.")
    if year is not None and not span[0] <= year <= span[1]:
        raise InputError(
            f"the year of the {name} depletion prior, {year}, is outside the series "
            f"({span[0]}-{span[1]}). Correct the year or remove the prior."
        )
