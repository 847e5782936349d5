"""A stock: catch, abundance indices, lengths, and what the user knows about it."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, Self

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.index import Index as Index
from msykit._core.inputs.index import leading_name
from msykit._core.inputs.index_settings import AS_SET, as_set, check_names, notes_on
from msykit._core.inputs.info import IndexSettings, StockInfo
from msykit._core.inputs.lengths import Lengths
from msykit._core.inputs.limits import MAX_INDICES
from msykit._core.inputs.periods import Periods, checked_catch_periods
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
from msykit._core.remarks import Option, Remark, placed
from msykit._core.terms import readable_in_r

# Recent catch is the mean of this many years.
RECENT_YEARS = 3
# The code of a fault in a range of depletion that has a year of its own.
DATED_RANGE = "dated-range"
# A CV of the catch above this is surely in percent.
HIGHEST_CATCH_CV = 3.0
# The name of the index that the reader makes from effort, for a stock that has no other.
FROM_EFFORT = "catch per effort"
_USUAL = IndexSettings()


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
    catch_periods : Periods, default=None
        The same catch within each year, or with relative SDs, for a method in continuous time.
        A year that has periods must be their sum.
    effort : Periods, mapping, pandas Series or sequence of float, default=None
        The effort of the whole catch: by period, or by year in any form that `catch` may have.
        Only a method that models effort uses it.
    **info
        The stock's settings, as in the ID table. `help(msykit.read_stocks)` explains each.

        - `species`, `description`: the scientific name, and words for the report.
        - `resilience`: "very low", "low", "medium" or "high".
        - `r`, `k`: prior ranges (low, high), per year and in the unit of the catch.
        - `start`, `mid`, `end`, `anchor`: prior ranges of B/k, or classes such as "about half".
        - `mid_year`, `anchor_year`: the years of `mid` and `anchor`.
        - `status`: ranges of B/Bmsy, as a list of (year, low, high). Each method converts them to
          its own curve. Each replaces any range of B/k for the same year.
        - `first_year`, `last_year`: data outside them are left out.
        - `q_years`: the first and last of the years that set the prior for catchability.
        - `effort_creep`: the rise in fishing efficiency, in percent a year. The default is 0.
        - `index_type`: "cpue" or "biomass" sets every index's kind, and "none" drops them all.
        - `index_settings`: each index's own settings, such as {"survey": {"creep": 0}}. The keys
          are "type", "creep", "weight", "time", "zeros" and "use". An unknown name is refused.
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
    catch_periods, effort : Periods or None
        Those of the chosen years.
    indices : tuple of Index
        The indices that have a value above zero in the chosen years, and that are to be used.
    given_indices : tuple of str
        The names of the indices that it had before any `replace` or setting dropped some.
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
        catch_periods: Periods | None = None,
        effort: Any = None,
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
            self.catch_periods = checked_catch_periods(catch_periods, self.years, self.catch)
            self.effort = self._checked_effort(effort, years)
            # These include any that the user left out, against which good news is checked.
            self._all_indices = self._checked_indices(_as_indices(index, years))
            self.indices = tuple(one for one in self._all_indices if self._own(one).use)
            self.lengths = self._checked_lengths(lengths)
            self._check_years()
            self._take_status(self.info.status)
            self.given_indices = tuple(one.name for one in self._all_indices)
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
        elif high := name_years(self.years[cvs > HIGHEST_CATCH_CV]):
            raise InputError(
                f"the CV of the catch is over {HIGHEST_CATCH_CV:g} in {high}. "
                "If it is in percent, divide it by 100."
            )
        return cvs

    def _checked_effort(self, effort: Any, years: Any) -> Periods | None:
        if effort is None:
            return None
        if not isinstance(effort, Periods):
            effort = Periods(*as_series(effort, _years_for(effort, years), "the effort"))
        kept = effort._between(self.info.first_year, self.info.last_year)
        if kept is not None:
            every = np.concatenate([self.years, kept.years])
            check_span(every.min(), every.max())
        return kept

    def _checked_indices(self, indices: Sequence[Index]) -> tuple[Index, ...]:
        """The indices in the chosen years, as their settings make them, without empty ones."""
        if len(indices) > MAX_INDICES:
            raise InputError(
                f"it has {len(indices)} indices, past the limit of {MAX_INDICES}. Leave some out."
            )
        if len({index.name for index in indices}) < len(indices):
            raise InputError("two indices have the same name. Rename one.")
        info = self.info
        check_names(info.index_settings, [index.name for index in indices])
        checked = []
        for whole in indices:
            own = info.index_settings.get(whole.name, _USUAL)
            if info.index_type == "none" and not own.type:
                continue
            given = whole.between(info.first_year, info.last_year)
            index = as_set(given, own, info.index_type)
            self.notes += tuple(notes_on(given, index, own))
            if len(index.years):
                checked.append(index)
            elif own.use and own.zeros == "real" and len(given.years):
                self.warnings += (
                    f"Index '{index.name}' is zero in every year, so no method can use it. "
                    "If nothing was found, the stock may be far smaller than the results say.",
                )
        self.info = info.model_copy(update={"index_settings": self._settings_for(checked)})
        return tuple(checked)

    def _settings_for(self, indices: Sequence[Index]) -> dict[str, IndexSettings]:
        names = {index.name for index in indices}
        return {name: own for name, own in self.info.index_settings.items() if name in names}

    def _own(self, index: Index) -> IndexSettings:
        """An index's settings as the user gave them."""
        return self.info.index_settings.get(index.name, _USUAL)

    def weight_of(self, index: Index) -> float:
        """How many times an index's likelihood counts.

        Parameters
        ----------
        index : Index
            One of the stock's `indices`.

        Returns
        -------
        float
            Its weight in `index_settings`, or else 1.
        """
        return self._own(index).weight

    def creep_of(self, index: Index) -> float:
        """The effort creep that is to be taken out of an index.

        Parameters
        ----------
        index : Index
            One of the stock's `indices`.

        Returns
        -------
        float
            In percent a year: its own, or else the stock's `effort_creep`. That does not apply
            to absolute biomass.
        """
        own = self._own(index).creep
        if own is not None:
            return own
        return 0.0 if index.kind == "biomass" else self.info.effort_creep

    def leading_index(self, among: Sequence[Index] = ()) -> Index:
        """The index to take where only one can be taken.

        Parameters
        ----------
        among : list of Index, default=()
            Those to choose from. If it is empty, they are all of the stock's `indices`.

        Returns
        -------
        Index
            Of those that end within two years of the newest: the one with the highest weight,
            then the most recent, and then the longest.
        """
        by_name = {index.name: index for index in among or self.indices}
        years = {name: index.years for name, index in by_name.items()}
        weights = {name: self.weight_of(index) for name, index in by_name.items()}
        return by_name[leading_name(years, weights)]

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

    def _take_status(self, status: Sequence[tuple[int, float, float]]) -> None:
        """Check the years of ranges of B/Bmsy. Each replaces its year's range of B/k."""
        if not status:
            return
        info, years = self.info, {year for year, _, _ in status}
        spanned = self._years_with_data()
        if outside := name_years(years.difference(spanned)):
            raise InputError(
                "there is a range of B/Bmsy for {years}, outside the data ({first}-{last}). "
                "Give a year of the data with {fix}.",
                code="status-outside-data",
                fix=Option("status"),
                years=outside,
                first=spanned[0],
                last=spanned[-1],
            )
        changes: dict[str, Any] = {"status": tuple(status)}
        first, last = self.span
        rivals = {"start": first, "mid": info.mid_year, "end": last, "anchor": info.anchor_year}
        for name, year in rivals.items():
            if year not in years:
                continue
            if getattr(info, name):
                self.notes += (
                    f"Your range of B/Bmsy for {year} replaces the {name} range of B/k.",
                )
            changes[name] = None
            if name in ("mid", "anchor"):
                changes[f"{name}_year"] = None
        self.info = info.model_copy(update=changes)

    def _years_with_data(self) -> range:
        """From the first catch or index to the last, or else the years of the lengths."""
        ends = [*self.span, *(int(index.years[end]) for index in self.indices for end in (0, -1))]
        return range(min(ends), max(ends) + 1)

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
            `effort`, or a setting such as `end`. Each replaces the old value whole, even
            `traits`. An earlier `first_year` or `last_year` is not kept, since the series are
            already cut. Nor is a range of `status` for a year that is cut off. A new catch is
            shared among any `catch_periods` as the old one was.

        Returns
        -------
        Stock
            The copy, which is checked as a new stock is.
        """
        own = {
            "catch": dict(zip(self.years, self.catch, strict=True)),
            "index": self._all_indices,
            "lengths": self.lengths,
            "catch_unit": self.catch_unit,
            "effort": self.effort,
            **self.info.model_dump(exclude_defaults=True),
            "first_year": None,
            "last_year": None,
            "status": (),
        }
        if self.catch_cv is not None:
            own["catch_cv"] = dict(zip(self.years, self.catch_cv, strict=True))
        if "index" in changes:
            indices = _as_indices(changes["index"], changes.get("years"))
            # Settings go with an index that is dropped, but not with one that may be renamed.
            if {index.name for index in indices} <= set(self.given_indices):
                own["index_settings"] = self._settings_for(indices)
        stock = Stock(self.name, **(own | changes))
        if self.catch_periods is not None and "catch_periods" not in changes:
            stock.catch_periods = self.catch_periods._as_shares_of(stock.years, stock.catch)
        if "status" not in changes:
            stock._inherit_status(self.info.status)
        if set(stock.given_indices) < set(self.given_indices):
            stock.given_indices = self.given_indices
        kept = self.notes
        if "index_settings" in changes:
            kept = tuple(note for note in kept if not self._is_outdated(note, stock))
        stock.notes = tuple(dict.fromkeys([*kept, *stock.notes, *notes]))
        stock.warnings = tuple(dict.fromkeys([*self.warnings, *stock.warnings, *warnings]))
        return stock

    def _inherit_status(self, status: Sequence[tuple[int, float, float]]) -> None:
        """Take those of another stock's ranges of B/Bmsy that are for years of these data."""
        spanned = self._years_with_data()
        self._take_status([one for one in status if one[0] in spanned])
        if lost := name_years(year for year, _, _ in status if year not in spanned):
            self.notes += (f"The range of B/Bmsy for {lost} lies outside the data that are used.",)

    def _is_outdated(self, note: str, other: "Stock") -> bool:
        """Whether a note tells of an index's settings, which differ in another stock."""
        if not isinstance(note, Remark) or note.code != AS_SET:
            return False
        before, now = (
            stock.info.index_settings.get(note.values["index"], _USUAL) for stock in (self, other)
        )
        return (before.use, before.zeros) != (now.use, now.zeros)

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
        parts = {
            "lengths": self.lengths,
            "catch_periods": self.catch_periods,
            "effort": self.effort,
        }
        return {
            "name": self.name,
            "years": self.years.tolist(),
            "catch": self.catch.tolist(),
            "catch_unit": self.catch_unit,
            "catch_cv": as_floats(self.catch_cv),
            "indices": [index._to_record() for index in self._all_indices],
            **{name: None if part is None else part._to_record() for name, part in parts.items()},
            "info": self.info.model_dump(exclude_defaults=True),
            "notes": self.notes,
            "warnings": self.warnings,
        }

    @classmethod
    def _from_record(cls, record: Mapping[str, Any]) -> Self:
        indices = list(map(Index._from_record, record["indices"]))
        series = {"years": record["years"], "index": indices, "catch_cv": record.get("catch_cv")}
        for name in ("catch_periods", "effort"):
            series[name] = Periods._from_record(record.get(name))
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


def last_data_year(stock: Stock) -> int:
    """The stock's last year, or a later one that only an index reaches."""
    return max(stock.span[1], last_index_year(stock))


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
