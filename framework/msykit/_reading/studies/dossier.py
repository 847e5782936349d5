"""All that the files say of one stock, before it is checked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import combinations
from typing import Any

import numpy as np

from msykit._core.errors import InputError
from msykit._core.inputs.info import StockInfo
from msykit._core.inputs.lengths import Lengths
from msykit._core.inputs.stock import DATED_RANGE, FROM_EFFORT, Index, Stock, column_key
from msykit._core.inputs.traits import TRAITS
from msykit._core.remarks import (
    Option,
    Remark,
    placed,
    sentences,
    without_place,
)
from msykit._core.wording import counted
from msykit._reading.studies.id_table import Entry, name_key
from msykit._reading.studies.layers import Layers, displaced, merged
from msykit._reading.studies.lengths.sample import Sample
from msykit._reading.studies.namesakes import namesakes
from msykit._reading.studies.traits_table import Traits
from msykit._reading.studies.yearly import details, extras
from msykit._reading.studies.yearly.entries import Parsed
from msykit._reading.studies.yearly.errors_of_indices import Values, log_errors
from msykit._reading.studies.yearly.oddities import query_oddities
from msykit._reading.studies.yearly.series import Series
from msykit._reading.tables.headers import Role
from msykit._reading.tables.units import tonnes
from msykit._reading.tables.values import is_a_multiple

_MOST_COMPARED = 10


@dataclass
class Dossier:
    """Checking waits for `build`, since an override may mend a fault or cut it off.

    `namesake` is a sentence that asks whether another stock's name was meant.
    """

    name: str
    catch: Series | None = None
    indices: dict[str, Series] = field(default_factory=dict)
    errors: dict[str, Series] = field(default_factory=dict)
    extras: dict[Role, Series] = field(default_factory=dict)
    lengths: Sample | None = None
    entry: Entry = field(default_factory=Entry)
    trait_rows: Mapping[str, list[Traits]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    namesake: str = ""

    def build(self, layers: Layers, *, with_catch: bool = True) -> Stock:
        """The stock, with some layers of settings over those of the ID file."""
        overrides = merged(layers)
        try:
            stock = self._stock(self._info(overrides), with_catch)
        except InputError as error:
            raise InputError(sentences([str(error), self.namesake])) from None
        if dropped := displaced([self.entry.info, *layers], stock.span):
            stock = self._stock(self._info(overrides | dropped), with_catch)
        stock.warnings += (*self.warnings, *self._moved_ranges(stock, overrides, with_catch))
        stock.warnings += tuple(filter(None, [self.namesake, self._misspelt_in_traits(stock)]))
        return stock

    def _misspelt_in_traits(self, stock: Stock) -> str:
        names = [name_key(name) for name in (self.name, stock.info.species) if name]
        if not self.trait_rows or any(name in self.trait_rows for name in names):
            return ""
        for name in names:
            near = get_close_matches(name, self.trait_rows, 1, 0.8)
            if near and any(namesakes([name, *near])):
                return f"The traits table has no row for '{name}'. Did you mean '{near[0]}'?"
        return ""

    def _stock(self, info: dict[str, Any], with_catch: bool) -> Stock:
        """Parse the series and the lengths, and make a stock of them with these settings."""
        uses_indices = (info.get("index_type") or "").lower() != "none"
        remarks, catch, unit, of_catch = Parsed(), None, "", Parsed()
        if self.catch and with_catch:
            of_catch = self._parsed(self.catch, info, remarks)
            catch = of_catch.values
            query_oddities(catch, "The catch", remarks)
            unit = self.catch.stated_unit
        try:
            # An index with settings of its own may be used although the others are not.
            wanted = self.indices if uses_indices else info.get("index_settings", {})
            indices = [self._index(name, info, remarks) for name in self.indices if name in wanted]
            arguments: dict[str, Any] = {"index": indices, "lengths": self._lengths(info)}
            if catch and self.catch:
                arguments["catch_periods"] = details.periods_of(self.catch, of_catch, remarks)
                remarks.warnings += _copies_of_the_catch(indices, catch)
                try:
                    arguments |= self._from_extras(catch, info, remarks)
                except InputError as error:
                    # It names its own file, which may not be that of the catch.
                    raise self._fail(str(error)) from None
            stock = Stock(self.name, catch, catch_unit=unit, **(info | arguments))
        except _PlacedError:
            raise
        except InputError as error:
            cause = without_place(str(error))
            raise self._fail(placed(self._place_of(cause), cause)) from None
        stock.warnings += (*dict.fromkeys(remarks.warnings), *self._unlike_units(stock))
        stock.notes += tuple(remarks.notes)
        without_errors = [index.name for index in stock.indices if index.se is None]
        if self.errors and without_errors:
            stock.notes += (f"There are no standard errors for {', '.join(without_errors)}.",)
        return stock

    def _from_extras(
        self, catch: Values, info: Mapping[str, Any], remarks: Parsed
    ) -> dict[str, Any]:
        """The arguments of a stock that its effort, its past advice and its catch's CV give."""
        found: dict[str, Any] = {}
        if effort := self.extras.get(Role.EFFORT):
            found |= self._from_effort(effort, catch, info, remarks)
        if cv := self.extras.get(Role.CATCH_CV):
            found["catch_cv"] = extras.cv_of_catch(cv, catch, remarks)
        if (advice := self.extras.get(Role.ADVICE)) and "previous_advice" not in info:
            unit = self.catch.stated_unit if self.catch else ""
            found["previous_advice"] = extras.advice_in_force(advice, catch, unit, remarks)
        return found

    def _from_effort(
        self, effort: Series, catch: Values, info: Mapping[str, Any], remarks: Parsed
    ) -> dict[str, Any]:
        """The effort, and the index that it gives to a stock that has no other."""
        own = info.get("index_settings", {}).get(FROM_EFFORT, {})
        kind = (own.get("type") or info.get("index_type") or "cpue").lower()
        if not self.indices and kind != "cpue":
            if own:
                raise InputError("the catch divided by the effort is only ever a relative index.")
            if kind == "biomass":
                remarks.warnings.append("The effort was not used: it gives no absolute biomass.")
            return {}
        periods = extras.effort_of(effort, catch, info.get("last_year"), remarks)
        if self.indices:
            return {"effort": periods}
        return {
            "effort": periods,
            "index": extras.index_from_effort(effort, periods, catch, remarks),
        }

    def index_named(self, name: str) -> str | None:
        """The index that the user means by a name or, for an only index, by its header."""
        names = {column_key(own): own for own in self.indices}
        if len(self.indices) == 1:
            [(own, series)] = self.indices.items()
            names |= {column_key(series.columns[0].name): own, "index": own}
        elif not self.indices and Role.EFFORT in self.extras:
            names = dict.fromkeys(map(column_key, (FROM_EFFORT, "index", "effort")), FROM_EFFORT)
        return name if name in self.indices else names.get(column_key(name))

    def _lengths(self, info: Mapping[str, Any]) -> Lengths | None:
        if self.lengths is None:
            return None
        try:
            return self.lengths.build(info.get("first_year"), info.get("last_year"))
        except InputError as error:
            raise self._fail(str(error)) from None

    def _moved_ranges(
        self, stock: Stock, overrides: Mapping[str, Any], with_catch: bool
    ) -> Iterator[str]:
        """Warn if a new first or last year has moved the ID file's start or end range."""
        ranges = (
            ("start", "first_year", min, stock.span[0]),
            ("end", "last_year", max, stock.span[1]),
        )
        for name, setting, outermost, year in ranges:
            if setting not in overrides or name in overrides or not getattr(stock.info, name):
                continue
            meant = self.entry.info.get(setting)
            if meant is None:
                meant = outermost(self.years(with_catch))
            if meant != year:
                yield Remark(
                    "The ID file's {name} range is for {meant}, but {setting} moved it to {year}. "
                    "Give a range for that year with {fix}.",
                    code="range-moved",
                    fix=Option(name),
                    name=name,
                    meant=meant,
                    setting=Option(setting),
                    year=year,
                )

    def _unlike_units(self, stock: Stock) -> Iterator[str]:
        """Warn of each index of absolute biomass that is in another weight than the catch."""
        if self.catch is None:
            return
        catch_unit = self.catch.unit or self.catch.columns[0].header.unit
        for index in stock.indices:
            if index.kind != "biomass" or not catch_unit:
                continue
            index_unit = self.indices[index.name].columns[0].header.unit
            if len({tonnes(index_unit), tonnes(catch_unit)} - {None}) > 1:
                yield (
                    f"Biomass is in '{index_unit}' and catch in '{catch_unit}', "
                    "but they must be in the same unit. Convert one of them."
                )

    def _place_of(self, cause: str) -> str:
        """The ID file's cell if the cause is a mid or anchor range, and else the file of data."""
        places = self.entry.places
        if isinstance(cause, Remark) and cause.code == DATED_RANGE:
            name = cause.values["which"]
            if place := places.get(f"{name}_year") or places.get(name):
                return place
        series = self.catch or next(iter(self.indices.values()), self.lengths)
        return series.place if series else ""

    def _fail(self, message: str) -> InputError:
        return _PlacedError(placed(f"Stock '{self.name}'", message))

    def _info(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """The ID file's settings, checked, with the overrides and the traits of every source."""
        entry = self.entry
        if faults := [fault for name, fault in entry.faults.items() if name not in overrides]:
            raise self._fail(sentences(dict.fromkeys([*faults, *self._faulty_cells()])))
        for name, place in entry.places.items():
            if name in entry.info and name not in overrides:
                StockInfo._parse({name: entry.info[name]}, placed(f"Stock '{self.name}'", place))
        info = entry.info | dict(overrides)
        if self.lengths and self.lengths.species and not info.get("species"):
            info["species"] = self.lengths.species
        traits = self._traits_in_files(info.get("species")) | with_standard_names(overrides)
        return info | {"traits": traits}

    def _traits_in_files(self, species: str | None) -> Traits:
        """The traits of the traits table and the ID file together."""
        id_traits = self.entry.info.get("traits", {})
        of_id_file = {column_key(key): value for key, value in id_traits.items()}
        of_table = self._traits_in_table(species)
        traits = of_table | of_id_file
        # The ID file's numbers are the stock's own; its words, such as Group, mean other things.
        for key, value in of_table.items():
            if isinstance(value, str) and not isinstance(of_id_file.get(key), float):
                traits[key] = value
        return traits

    def _faulty_cells(self) -> list[str]:
        """The first fault of each series, so that one message tells all that must be mended."""
        first, last = self.entry.info.get("first_year"), self.entry.info.get("last_year")
        messages = []
        for series in filter(None, (self.catch, *self.indices.values(), *self.errors.values())):
            if faults := series.parse(first, last).faults:
                messages.append(faults[0].message)
        return messages

    def _traits_in_table(self, species: str | None) -> Traits:
        """The traits that the traits table has under the stock's name, or else its species."""
        for name in filter(None, (self.name, species)):
            if rows := self.trait_rows.get(name_key(name)):
                return _joined_rows(rows, name)
        return {}

    def _parsed(self, series: Series, info: Mapping[str, Any], remarks: Parsed) -> Parsed:
        """A series in the years that are wanted. Its notes and warnings are added to `remarks`."""
        parsed = series.parse(info.get("first_year"), info.get("last_year"))
        if faults := parsed.faults:
            message = faults[0].message
            if len(faults) > 1:
                message += f" (And {counted(len(faults) - 1, 'more fault')}.)"
            raise self._fail(message)
        remarks.notes += parsed.notes
        remarks.warnings += parsed.warnings
        return parsed

    def _index(self, name: str, info: Mapping[str, Any], remarks: Parsed) -> Index:
        """An index, with any errors on the log scale."""
        parsed = self._parsed(self.indices[name], info, remarks)
        values = parsed.values
        query_oddities(values, f"Index '{name}'", remarks)
        errors = None
        if series := self.errors.get(name):
            given = self._parsed(series, info, remarks).values
            try:
                errors, warnings = log_errors(series, given, values)
            except InputError as error:
                raise self._fail(str(error)) from None
            remarks.warnings += warnings
        return Index(
            name,
            values,
            se=errors,
            se_gaps=True,
            **details.of_index(self.indices[name], parsed, remarks),
        )

    def years(self, with_catch: bool = True) -> set[int]:
        """The years of its catch, or else of its indices, or else of its lengths."""
        if self.catch and with_catch:
            return _years_with_values(self.catch)
        if not self.indices and self.lengths:
            return set(map(int, set(self.lengths.years.tolist())))
        years: set[int] = set()
        for series in self.indices.values():
            years |= _years_with_values(series)
        return years


def _copies_of_the_catch(indices: list[Index], catch: Values) -> Iterator[str]:
    """Warn of an index that is the catch again, or is the catch divided by another index."""
    years = list(catch)
    caught = np.array(list(catch.values()), dtype=float)
    by_name = {}
    for index in indices[:_MOST_COMPARED]:
        own = dict(zip(index.years.tolist(), index.values, strict=True))
        by_name[index.name] = np.array([own.get(year, np.nan) for year in years])
    for name, values in by_name.items():
        if is_a_multiple(values, caught):
            yield (
                f"Index '{name}' is a fixed multiple of the catch, so it may be the catch "
                "again, in another unit. Check that it is the right column."
            )
    for one, other in combinations(by_name, 2):
        if is_a_multiple(caught / np.where(by_name[one] > 0, by_name[one], np.nan), by_name[other]):
            yield (
                f"'{one}' times '{other}' is the catch, so one of them is the effort or the "
                "harvest rate, and is no index. Leave that one out."
            )


def _years_with_values(series: Series) -> set[int]:
    return {year for year, value in series.parse().values.items() if value is not None}


def _joined_rows(rows: list[Traits], name: str) -> Traits:
    """Several rows of traits as one. Where they disagree, the reason takes the value's place."""
    traits: Traits = {}
    for row in rows:
        traits |= row
    for key in traits:
        if len({row[key] for row in rows if key in row}) > 1:
            traits[key] = f"the traits table has rows for {name} that differ in it."
    return traits


def with_standard_names(overrides: Mapping[str, Any]) -> Traits:
    """A trait that is given under a synonym must still win over the files' own."""
    traits = {column_key(name): value for name, value in overrides.get("traits", {}).items()}
    for name, column in TRAITS.items():
        for key in traits.keys() & set(map(column_key, column.synonyms)):
            traits.setdefault(column_key(name), traits[key])
    return traits


class _PlacedError(InputError):
    """An error that already names its file and cell."""
