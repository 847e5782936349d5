"""A stock: catch, abundance indices, lengths, and what the user knows about it."""

import copy
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any, Literal, Self

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.info import StockInfo
from msykit._core.inputs.lengths import Lengths
from msykit._core.inputs.limits import MAX_INDICES
from msykit._core.inputs.series import (
    FIRST_CALENDAR_YEAR,
    Array,
    as_floats,
    as_series,
    check_span,
    in_years,
    read_only,
    unbroken_catch,
    within,
)
from msykit._core.inputs.traits import TRAITS
from msykit._core.remarks import Option, placed
from msykit._core.terms import readable_in_r

# Recent catch is the mean of this many years.
RECENT_YEARS = 3
# The code of a fault in a range of depletion that has a year of its own.
DATED_RANGE = "dated-range"
# A CV of the catch above this is surely in percent.
_HIGHEST_CATCH_CV = 3.0


@lru_cache(4096)
def column_key(header: str) -> str:
    """A header without its case, accents, spacing, punctuation, or unit in brackets.

    Parameters
    ----------
    header : str
        A column's header, such as "Total Catch (t)".

    Returns
    -------
    str
        Its letters and digits in lower case, such as "totalcatch". Two headers with the same key
        mean the same column.
    """
    bare = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", header).replace("∞", "inf")
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare).casefold()))


class Index:
    """An abundance index, for the years in which it has a value.

    Parameters
    ----------
    name : str
        Its name, which must differ from those of the stock's other indices.
    values : mapping, pandas Series or sequence of float
        A mapping or Series by year, or a sequence that goes with `years`. NaN is a year with no
        value. A negative value is refused, and a `Stock` takes a zero as missing.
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

    Attributes
    ----------
    years, values : ndarray of shape (n_years,)
        The years that have a value, in order, and those values. They are read-only.
    se : ndarray of shape (n_years,) or None
        The standard errors, with NaN in any gap. It is None if no year has one.
    time : ndarray of shape (n_years,) or None
        The part of the year for each value, likewise.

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
        # A stock takes zeros as missing, but must not forget them.
        self._zero_years: Array = self.years[:0]
        self.se: Array | None = None
        if se is not None:
            self.se = in_years(self.years, se, years, f"the standard error of index '{name}'")
        if not se_gaps:
            self._check_se()
        self.time: Array | None = None
        if time is not None:
            self.time = self._checked_time(time, years)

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
        if self.se is not None:
            subset.se = read_only(self.se[keep])
        if self.time is not None:
            subset.time = read_only(self.time[keep])
        return subset

    def with_values(self, values: Any) -> "Index":
        """A copy with other values for the same years, such as corrected ones.

        Parameters
        ----------
        values : sequence of float
            A value for each of its `years`.

        Returns
        -------
        Index
            The copy, which keeps all else.
        """
        other = copy.copy(self)
        other.values = read_only(as_series(values, self.years, f"index '{self.name}'")[1])
        return other._subset(~np.isnan(other.values))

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

    def _without_zeros(self) -> "Index":
        part = self._subset(self.values > 0)
        part._zero_years = np.union1d(self._zero_years, self.years[self.values == 0])
        return part

    def _to_record(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "kind": self.kind,
            "years": self.years.tolist(),
            "values": self.values.tolist(),
            "se": as_floats(self.se),
            "time": as_floats(self.time),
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


@readable_in_r
class Stock:
    """Everything that an assessment of one stock starts from. It is checked when it is made.

    To make stocks from files or data frames, use `msykit.read_stocks`.

    Parameters
    ----------
    name : str
        The stock's name, for messages and results.
    catch : mapping, pandas Series or sequence of float, default=None
        A mapping or Series by year, or a sequence that goes with `years`. It needs 5 years or
        more, with no gap unless `interpolate` is set. None is for a stock that has only indices
        or lengths.
    years : sequence of int, default=None
        The year of each catch, and of each value of an `index` that has no years of its own.
    index : series, DataFrame, Index or list of Index, default=None
        One series in any form that `catch` may have, a DataFrame with a column for each index,
        an `Index`, or several. A zero is taken as missing.
    lengths : Lengths, default=None
        The lengths of the fish in the catch.
    catch_unit : str, default=""
        A unit such as "t". It is shown beside catches, and converts nothing.
    catch_cv : mapping, pandas Series or sequence of float, default=None
        The CV of each year's catch, such as 0.2, in any form that `catch` may have. It may have
        gaps. Only methods that have an error on the catch use it.
    **info
        The stock's settings, as in the ID table. `help(msykit.read_stocks)` explains each.

        - `species`, `description`: the scientific name, and words for the report.
        - `resilience`: "very low", "low", "medium" or "high".
        - `r`, `k`: prior ranges (low, high), per year and in the unit of the catch.
        - `start`, `mid`, `end`, `anchor`: prior ranges of B/k, or classes such as "about half".
        - `mid_year`, `anchor_year`: the years of `mid` and `anchor`.
        - `status`: ranges of B/Bmsy, as a list of (year, low, high).
        - `first_year`, `last_year`: data outside them are left out.
        - `q_years`: the first and last of the years that set the prior for catchability.
        - `effort_creep`: the rise in fishing efficiency, in percent a year. The default is 0.
        - `index_type`: "cpue" or "biomass" sets every index's kind, and "none" drops them all.
        - `index_settings`: each index's own settings, such as {"survey": {"creep": 0}}.
        - `interpolate`: whether to fill gaps in the catch. The default is False.
        - `previous_advice`: the advised catch that is in force.
        - `interim_catch`: the catch between the last data and the year of the advice.
        - `traits`: a dict such as {"linf": 85}, with lengths in cm and ages in years.

    Attributes
    ----------
    years, catch : ndarray of shape (n_years,)
        Consecutive years and their catches. They are read-only, and empty if there is no catch.
    catch_cv : ndarray of shape (n_years,) or None
        The CV of each catch, with NaN in any gap. It is None if no year has one.
    indices : tuple of Index
        The indices that have a value above zero in the chosen years.
    given_indices : tuple of str
        The names of the indices that it had before any `replace` dropped some.
    lengths : Lengths or None
        The lengths in the chosen years, or None if there are none.
    info : StockInfo
        The settings, as in `stock.info.resilience`. A range, year or text that is not set is None.
    notes, warnings : tuple of str
        What was assumed or dropped in the data, and what may be wrong with them.

    Raises
    ------
    InputError
        If a series or a setting cannot be used, or if there are no data.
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
        catch_cv: Any = None,
        **info: Any,
    ) -> None:
        """Check the settings and each series, and keep the years that the settings choose."""
        self.name = str(name)
        self.catch_unit = str(catch_unit or "")
        self.notes: tuple[str, ...] = ()
        self.warnings: tuple[str, ...] = ()
        parsed = StockInfo._parse(info, f"Stock '{name}'")
        traits = {column_key(key): value for key, value in parsed.traits.items()}
        self.info = parsed.model_copy(update={"traits": traits})
        try:
            self.years, self.catch = self._checked_catch(catch, years)
            self.catch_cv = self._checked_catch_cv(catch_cv, years)
            self.indices = self._checked_indices(_as_indices(index, years))
            self.lengths = self._checked_lengths(lengths)
            self._check_years()
            self.given_indices = tuple(index.name for index in self.indices)
        except InputError as error:
            raise InputError(placed(f"Stock '{name}'", str(error))) from None

    def _checked_catch(self, catch: Any, years: Any) -> tuple[Array, Array]:
        """The years and their catches, with no gaps. Both are empty for a stock with no catch."""
        if catch is None:
            catch = {}
            years = None
        years, catch = as_series(catch, years, "catch")
        keep = within(years, self.info.first_year, self.info.last_year)
        listed = years[keep]
        years, catch, warnings = unbroken_catch(listed, catch[keep], self.info.interpolate)
        self.warnings += tuple(warnings)
        empty = name_years(np.setdiff1d(listed, years))
        if len(years) and empty:
            self.notes += (f"There is no catch for {empty}; the series is {name_years(years)}.",)
        return read_only(years), read_only(catch)

    def _checked_catch_cv(self, given: Any, years: Any) -> Array | None:
        """The CV of each year's catch, or None if no year of catch has one."""
        if given is None:
            return None
        cvs = in_years(self.years, given, _years_for(given, years), "the CV of the catch")
        if cvs is None:
            self.notes += ("No year of the catch has a CV, so none was used.",)
        elif high := name_years(self.years[cvs > _HIGHEST_CATCH_CV]):
            raise InputError(
                f"the CV of the catch is over {_HIGHEST_CATCH_CV:g} in {high}. "
                "If it is in percent, divide it by 100."
            )
        return cvs

    def _checked_indices(self, indices: Sequence[Index]) -> tuple[Index, ...]:
        """The indices in the chosen years, without their zeros. An empty index is dropped."""
        if len(indices) > MAX_INDICES:
            raise InputError(
                f"it has {len(indices)} indices, past the limit of {MAX_INDICES}. Leave some out."
            )
        if len({index.name for index in indices}) < len(indices):
            raise InputError("two indices have the same name. Rename one.")
        if self.info.index_type == "none":
            return ()
        checked = []
        for given in indices:
            index = given.between(self.info.first_year, self.info.last_year)
            if zeros := name_years(index.years[index.values == 0]):
                self.notes += (
                    f"Index '{index.name}' is zero in {zeros}. A zero is taken as missing.",
                )
            index = index._without_zeros()
            if self.info.index_type == "biomass":
                index.kind = "biomass"
            elif self.info.index_type == "cpue":
                index.kind = "cpue"
            if len(index.years):
                checked.append(index)
        return tuple(checked)

    def _checked_lengths(self, lengths: Lengths | None) -> Lengths | None:
        """The lengths in the chosen years, or None if there are none."""
        if lengths is None:
            return None
        if not isinstance(lengths, Lengths):
            raise InputError(
                f"`lengths` must be a msykit.Lengths, not a {type(lengths).__name__}. "
                "To read them from a file or a data frame, use msykit.read_stocks(lengths=...)."
            )
        kept = lengths.between(self.info.first_year, self.info.last_year)
        if len(kept.years):
            return kept
        if years := name_years(lengths.years):
            self.notes += (f"The lengths are for {years}, outside the years that were chosen.",)
        return None

    def _check_years(self) -> None:
        """Check that there are data, and that the years in the settings agree with them."""
        info = self.info
        if not len(self.years) and not self.indices:
            if self.lengths is not None:
                return
            raise InputError(_no_data(info.first_year, info.last_year))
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
                    f"Check that any depletion range for the {setting} year applies to {found}.",
                )

    @property
    def span(self) -> tuple[int, int]:
        """The first and last year of the catch, or else of the indices, or else of the lengths."""
        series = [index.years for index in self.indices]
        if len(self.years):
            series = [self.years]
        elif not series and self.lengths is not None:
            series = [self.lengths.years]
        return int(min(years[0] for years in series)), int(max(years[-1] for years in series))

    def trait(self, *names: str) -> float | None:
        """The number under the first of these names that the stock has, or their synonyms.

        Parameters
        ----------
        *names : str
            Names of traits, such as "linf", "m" or "tmax". Case and punctuation do not matter.

        Returns
        -------
        float or None
            The trait, with lengths in cm, ages in years and rates per year. It is None if the
            stock has none of them.

        Raises
        ------
        InputError
            If the trait is a text, and not a number.
        """
        synonyms: list[str] = []
        for name in names:
            if name in TRAITS:
                synonyms.extend(TRAITS[name].synonyms)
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
        """A copy with other series or settings, and with any remarks added to its own.

        Parameters
        ----------
        notes, warnings : list of str, default=()
            Remarks to add to the stock's own.
        **changes
            Any argument of `Stock` but `name`: `catch`, `years`, `index`, `lengths`, `catch_unit`,
            `catch_cv`, or a setting such as `end`. Each replaces the old value whole, even
            `traits`. An earlier `first_year` or `last_year` is not kept, since the series are
            already cut.

        Returns
        -------
        Stock
            The copy, which is checked as a new stock is.
        """
        own = {
            "catch": dict(zip(self.years, self.catch, strict=True)),
            "index": self.indices,
            "lengths": self.lengths,
            "catch_unit": self.catch_unit,
            **self.info.model_dump(exclude_defaults=True),
            "first_year": None,
            "last_year": None,
        }
        if self.catch_cv is not None:
            own["catch_cv"] = dict(zip(self.years, self.catch_cv, strict=True))
        stock = Stock(self.name, **(own | changes))
        if set(stock.given_indices) < set(self.given_indices):
            stock.given_indices = self.given_indices
        stock.notes = tuple(dict.fromkeys([*self.notes, *stock.notes, *notes]))
        stock.warnings = tuple(dict.fromkeys([*self.warnings, *stock.warnings, *warnings]))
        return stock

    def with_catch_to(self, year: int) -> "Stock":
        """A copy whose catch goes on to a year, at its `interim_catch` or else its last catch.

        The last of the interim catches serves for any years beyond them.

        Parameters
        ----------
        year : int
            The last year that is to have a catch.

        Returns
        -------
        Stock
            The copy, which keeps only the interim catches that were not used. It is the stock
            itself if that has no catch, or already reaches the year.
        """
        count = year - self.span[1]
        if count <= 0 or not len(self.years):
            return self
        given = self.info.interim_catch
        assumed = [*given, *[(given or self.catch)[-1]] * count][:count]
        catch = dict(enumerate([*self.catch, *assumed], self.span[0]))
        return self.replace(catch=catch, interim_catch=given[count:])

    def _to_record(self) -> dict[str, Any]:
        """The stock as plain lists and mappings, from which `_from_record` makes it again."""
        lengths = None
        if self.lengths is not None:
            lengths = self.lengths._to_record()
        return {
            "name": self.name,
            "years": self.years.tolist(),
            "catch": self.catch.tolist(),
            "catch_unit": self.catch_unit,
            "catch_cv": as_floats(self.catch_cv),
            "indices": [index._to_record() for index in self.indices],
            "lengths": lengths,
            "info": self.info.model_dump(exclude_defaults=True),
            "notes": self.notes,
            "warnings": self.warnings,
        }

    @classmethod
    def _from_record(cls, record: Mapping[str, Any]) -> Self:
        indices = list(map(Index._from_record, record["indices"]))
        series = {"years": record["years"], "index": indices, "catch_cv": record.get("catch_cv")}
        if record.get("lengths"):
            series["lengths"] = Lengths._from_record(record["lengths"])
        stock = cls(record["name"], record["catch"], **series, **record["info"])
        stock.catch_unit = record.get("catch_unit", "")
        stock.notes = tuple(record["notes"])
        stock.warnings = tuple(record["warnings"])
        return stock

    def __repr__(self) -> str:
        series = f"catch {name_years(self.years) or 'none'}, {self.indices}"
        if self.lengths is not None:
            series += f", {self.lengths}"
        return f"Stock({self.name!r}, {series})"


def recent_catch(stock: Stock) -> float:
    """The mean of the last few catches. It is NaN for a stock with none."""
    if not len(stock.catch):
        return np.nan
    return float(stock.catch[-RECENT_YEARS:].mean())


def last_index_year(stock: Stock) -> int:
    """The last year in which any index has a value, or 0."""
    return max((int(index.years[-1]) for index in stock.indices), default=0)


def _as_indices(index: Any, years: Any) -> list[Index]:
    """The indices in any of the forms that `Stock` takes."""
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
    """The catch's years if a series goes with them by position, or None if it has its own."""
    is_filled_pandas = hasattr(index, "to_numpy") and len(index) > 0
    if is_filled_pandas and np.all(np.asarray(index.index) >= FIRST_CALENDAR_YEAR):
        return None
    if isinstance(index, Mapping):
        return None
    return years


def _no_data(first: int | None, last: int | None) -> str:
    """The refusal of a stock that has no data between the first and last years that were set."""
    problem = "there is no catch, no index and no length"
    if first is None and last is None:
        return f"{problem}. Give at least one of them."
    if last is None:
        period = f"in {first} or later"
    elif first is None:
        period = f"in {last} or earlier"
    else:
        period = f"between the years {first} and {last}"
    return f"{problem} {period}. Check the first and last years that were set."


def _check_dated_range(
    name: str, limits: tuple[float, float] | None, year: int | None, span: tuple[int, int]
) -> None:
    """Check that a range of depletion has a year, and that the year is in the `span`."""
    lacks_year = limits is not None and year is None
    # A method's rule may supply the range for an intermediate year.
    lacks_range = limits is None and year is not None and name != "mid"
    about: dict[str, Any] = {"code": DATED_RANGE, "fix": Option(f"{name}_year"), "which": name}
    if lacks_year or lacks_range:
        text = "the {which} depletion prior is half given: it needs a range and a year."
        raise InputError(text, **about)
    first, last = span
    if year is not None and not first <= year <= last:
        text = (
            "the year of the {which} depletion prior, {year}, "
            "is outside the series ({first}-{last}). Correct the year or remove the prior."
        )
        raise InputError(text, year=year, first=first, last=last, **about)
