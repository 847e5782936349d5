"""All that the files say of one stock, before it is checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from msykit._core.errors import InputError
from msykit._core.info import StockInfo
from msykit._core.stock import Index, Stock, column_key
from msykit._reading.id_table import Entry, name_key
from msykit._reading.series_table import Series

Traits = dict[str, float | str]


@dataclass
class Dossier:
    """Checking waits for `build`, since an override may mend a fault or cut it off."""

    name: str
    catch: Series | None = None
    indices: dict[str, Series] = field(default_factory=dict)
    errors: dict[str, Series] = field(default_factory=dict)
    entry: Entry = field(default_factory=Entry)
    trait_rows: Mapping[str, list[Traits]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def build(self, overrides: Mapping[str, Any], *, with_catch: bool = True) -> Stock:
        info = self._info(overrides)
        unused = info.get("index_type") is not None and str(info["index_type"]).lower() == "none"
        catch = self._values(self.catch, info) if self.catch and with_catch else None
        try:
            indices = [] if unused else [self._index(name, info) for name in self.indices]
            stock = Stock(self.name, catch, index=indices, **info)
        except _PlacedError:
            raise
        except InputError as error:
            raise InputError(self._with_place(str(error))) from None
        stock.warnings += self.warnings
        if self.errors and (bare := [one.name for one in stock.indices if one.se is None]):
            stock.notes += (f"There are no standard errors for {', '.join(bare)}.",)
        return stock

    def _with_place(self, message: str) -> str:
        cause = message.removeprefix(f"Stock '{self.name}': ")
        settings = [name for name in ("mid", "anchor") if f"{name} depletion" in cause]
        places = [self.entry.places.get(key) for name in settings for key in (f"{name}_year", name)]
        series = self.catch or next(iter(self.indices.values()), None)
        place = next(filter(None, places), series.place if series else "")
        return f"Stock '{self.name}': {place}: {cause}"

    def _fail(self, message: str) -> InputError:
        return _PlacedError(f"Stock '{self.name}': {message}")

    def _info(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        entry = self.entry
        if faults := [fault for name, fault in entry.faults.items() if name not in overrides]:
            raise self._fail(" ".join(dict.fromkeys(faults)))
        for name, place in entry.places.items():
            if name in entry.info and name not in overrides:
                StockInfo._parse({name: entry.info[name]}, f"Stock '{self.name}': {place}")
        info = entry.info | dict(overrides)
        own = {column_key(key): value for key, value in entry.info.get("traits", {}).items()}
        joined = self._joined_traits(info.get("species"))
        # The ID file's numbers are the stock's own; its words, such as Group, mean other things.
        words = {key: value for key, value in joined.items() if isinstance(value, str)}
        words = {key: word for key, word in words.items() if not isinstance(own.get(key), float)}
        return info | {"traits": joined | own | words | dict(overrides.get("traits", {}))}

    def _joined_traits(self, species: str | None) -> Traits:
        for name in filter(None, (self.name, species)):
            if rows := self.trait_rows.get(name_key(name)):
                merged = {key: value for row in rows for key, value in row.items()}
                for key in merged:
                    if len({row[key] for row in rows if key in row}) > 1:
                        merged[key] = f"the traits table has rows for {name} that differ in it."
                return merged
        return {}

    def _values(self, series: Series, info: Mapping[str, Any]) -> dict[int, float | None]:
        first, last = info.get("first_year") or 0, info.get("last_year") or 9999
        faults = [text for year, text in series.faults if year is None or first <= year <= last]
        if faults:
            more = f" ({len(faults) - 1} more cells are faulty.)" if len(faults) > 1 else ""
            raise self._fail(faults[0] + more)
        return series.values

    def _index(self, name: str, info: Mapping[str, Any]) -> Index:
        errors = self._values(self.errors[name], info) if name in self.errors else None
        return Index(name, self._values(self.indices[name], info), se=errors, se_gaps=True)


class _PlacedError(InputError):
    """An error that already names its file and cell."""
