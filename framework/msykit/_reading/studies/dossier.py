"""All that the files say of one stock, before it is checked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from msykit._core.errors import InputError
from msykit._core.info import StockInfo
from msykit._core.lengths import Lengths
from msykit._core.stock import Index, Stock, column_key
from msykit._core.traits import TRAITS
from msykit._core.wording import counted
from msykit._reading.studies.entries import Parsed
from msykit._reading.studies.errors_of_indices import for_every_year, log_errors
from msykit._reading.studies.id_table import Entry, name_key
from msykit._reading.studies.layers import Layers, displaced, merged
from msykit._reading.studies.lengths.sample import Sample
from msykit._reading.studies.namesakes import namesakes
from msykit._reading.studies.oddities import query_oddities
from msykit._reading.studies.series import Series
from msykit._reading.studies.traits_table import Traits
from msykit._reading.tables.units import tonnes


@dataclass
class Dossier:
    """Checking waits for `build`, since an override may mend a fault or cut it off.

    `namesake` asks whether another stock's name was meant.
    """

    name: str
    catch: Series | None = None
    indices: dict[str, Series] = field(default_factory=dict)
    errors: dict[str, Series] = field(default_factory=dict)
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
            raise InputError(f"{error} {self.namesake}".strip()) from None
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
        unused = (info.get("index_type") or "").lower() == "none"
        said, catch = Parsed(), None
        if self.catch and with_catch:
            catch = self._values(self.catch, info, said)
            query_oddities(catch, "The catch", said)
        try:
            indices = [] if unused else [self._index(name, info, said) for name in self.indices]
            unit = self.catch.stated_unit if self.catch and with_catch else ""
            lengths = self._lengths(info)
            stock = Stock(self.name, catch, index=indices, lengths=lengths, catch_unit=unit, **info)
        except _PlacedError:
            raise
        except InputError as error:
            raise InputError(self._with_place(str(error))) from None
        stock.warnings += (*dict.fromkeys(said.warnings), *self._unlike_units(stock))
        stock.notes += tuple(said.notes)
        if self.errors and (bare := [one.name for one in stock.indices if one.se is None]):
            stock.notes += (f"There are no standard errors for {', '.join(bare)}.",)
        return stock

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
        """The ID file's start and end ranges are for its own first and last years."""
        for end, (name, cut) in enumerate((("start", "first_year"), ("end", "last_year"))):
            if cut not in overrides or name in overrides or not getattr(stock.info, name):
                continue
            if (meant := self.entry.info.get(cut)) is None:
                meant = (min, max)[end](self.years(with_catch))
            if meant != stock.span[end]:
                yield (
                    f"The ID file's {name} range is for {meant}, but {cut} moved it to "
                    f"{stock.span[end]}. Give a range for that year, as with --{name}."
                )

    def _unlike_units(self, stock: Stock) -> Iterator[str]:
        catch = self.catch and (self.catch.unit or self.catch.columns[0].header.unit)
        for index in (one for one in stock.indices if one.kind == "biomass" and catch):
            own = self.indices[index.name].columns[0].header.unit
            if len({tonnes(own), tonnes(str(catch))} - {None}) > 1:
                yield (
                    f"Biomass is in '{own}' and catch in '{catch}', but they must be in one "
                    "unit. Convert one."
                )

    def _with_place(self, message: str) -> str:
        cause = message.removeprefix(f"Stock '{self.name}': ")
        settings = [name for name in ("mid", "anchor") if f"{name} depletion" in cause]
        places = [self.entry.places.get(key) for name in settings for key in (f"{name}_year", name)]
        series = self.catch or next(iter(self.indices.values()), self.lengths)
        place = next(filter(None, places), series.place if series else "")
        return f"Stock '{self.name}': {place}: {cause}"

    def _fail(self, message: str) -> InputError:
        return _PlacedError(f"Stock '{self.name}': {message}")

    def _info(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        entry = self.entry
        if faults := [fault for name, fault in entry.faults.items() if name not in overrides]:
            raise self._fail(" ".join(dict.fromkeys([*faults, *self._faulty_cells()])))
        for name, place in entry.places.items():
            if name in entry.info and name not in overrides:
                StockInfo._parse({name: entry.info[name]}, f"Stock '{self.name}': {place}")
        info = entry.info | dict(overrides)
        if self.lengths and self.lengths.species and not info.get("species"):
            info["species"] = self.lengths.species
        own = {column_key(key): value for key, value in entry.info.get("traits", {}).items()}
        joined = self._joined_traits(info.get("species"))
        # The ID file's numbers are the stock's own; its words, such as Group, mean other things.
        words = {key: value for key, value in joined.items() if isinstance(value, str)}
        words = {key: word for key, word in words.items() if not isinstance(own.get(key), float)}
        return info | {"traits": joined | own | words | with_standard_names(overrides)}

    def _faulty_cells(self) -> list[str]:
        """The first fault of each series, so that one message tells all that must be mended."""
        series = filter(None, (self.catch, *self.indices.values(), *self.errors.values()))
        span = self.entry.info.get("first_year"), self.entry.info.get("last_year")
        return [fault.message for one in series for fault in one.parse(*span).faults[:1]]

    def _joined_traits(self, species: str | None) -> Traits:
        for name in filter(None, (self.name, species)):
            if rows := self.trait_rows.get(name_key(name)):
                merged = {key: value for row in rows for key, value in row.items()}
                for key in merged:
                    if len({row[key] for row in rows if key in row}) > 1:
                        merged[key] = f"the traits table has rows for {name} that differ in it."
                return merged
        return {}

    def _values(
        self, series: Series, info: Mapping[str, Any], said: Parsed
    ) -> dict[int, float | None]:
        """Its values in the years that are wanted. Its notes and warnings are added to `said`."""
        parsed = series.parse(info.get("first_year"), info.get("last_year"))
        if faults := parsed.faults:
            more = f" (And {counted(len(faults) - 1, 'more fault')}.)" if faults[1:] else ""
            raise self._fail(faults[0].message + more)
        said.notes += parsed.notes
        said.warnings += parsed.warnings
        return parsed.values

    def _index(self, name: str, info: Mapping[str, Any], said: Parsed) -> Index:
        values, errors = self._values(self.indices[name], info, said), None
        query_oddities(values, f"Index '{name}'", said)
        if series := self.errors.get(name):
            given = self._values(series, info, said)
            if spread := for_every_year(series, values):
                given = spread
                said.notes.append(f"The one value of '{series.columns[0].name}' is for every year.")
            try:
                errors, doubts = log_errors(series, given, values)
            except InputError as error:
                raise self._fail(str(error)) from None
            said.warnings += doubts
        return Index(name, values, se=errors, se_gaps=True)

    def years(self, with_catch: bool = True) -> set[int]:
        """The years of its catch, or else of its indices, or else of its lengths."""
        series = [self.catch] if self.catch and with_catch else self.indices.values()
        if not series and self.lengths:
            return set(map(int, set(self.lengths.years.tolist())))
        return {year for one in series for year, x in one.parse().values.items() if x is not None}


def with_standard_names(overrides: Mapping[str, Any]) -> Traits:
    """A trait that is given under a synonym must still win over the files' own."""
    traits = {column_key(name): value for name, value in overrides.get("traits", {}).items()}
    for name, column in TRAITS.items():
        for key in traits.keys() & set(map(column_key, column.synonyms)):
            traits.setdefault(column_key(name), traits[key])
    return traits


class _PlacedError(InputError):
    """An error that already names its file and cell."""
