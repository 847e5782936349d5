"""Read an ID table, with one row of priors and settings for each stock, and a traits table."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from msykit._core.errors import InputError
from msykit._core.stock import column_key
from msykit._reading import columns
from msykit._reading.grid import Row
from msykit._reading.numbers import is_missing
from msykit._reading.table import Table, as_text

_NO_CREEP = ("f", "false", "no", "none")


@dataclass
class Entry:
    """A stock's row. `places` says where each setting stands, and `faults` what is wrong there."""

    info: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    data_file: str = ""


class IdTable:
    def __init__(self, table: Table) -> None:
        self._table = table
        found = {name: table.column(name) for name in columns.ID}
        self._at = {name: place for name, place in found.items() if place is not None}
        if "stock" not in self._at:
            stand_in = self._at.get("description", self._at.get("species"))
            if stand_in is None:
                raise InputError(f"{table.place} has no column 'Stock' to name the stocks.")
            self._at["stock"] = stand_in
        self._others = [place for place in table.headers if place not in self._at.values()]

    def entries(self) -> dict[str, Entry]:
        entries: dict[str, Entry] = {}
        for number, row in self._table.rows:
            name = as_text(row[self._at["stock"]])
            where = self._table.where(number, self._at["stock"])
            if not name:
                entries[f"(row {number})"] = Entry(faults={"stock": f"{where} names no stock."})
            elif name in entries:
                entries[name].faults["stock"] = (
                    f"{where}: the stock is listed twice. Keep one row, and use a pipeline's "
                    "scenarios to compare settings."
                )
            else:
                entries[name] = self._entry(number, row)
                entries[name].places["stock"] = where
        return entries

    def misspelt(self) -> Iterator[str]:
        """A remark on each unknown column that is nearly one that sets a prior."""
        known = {column_key(word): word for name, of in columns.ID.items() for word in (name, *of)}
        for header in (self._table.headers[place] for place in self._others):
            if near := get_close_matches(column_key(header), known, n=1, cutoff=0.85):
                yield (
                    f"{self._table.place}: the column '{header}' is not used. "
                    f"If it means '{known[near[0]]}', rename it."
                )

    def _entry(self, number: int, row: Row) -> Entry:
        table, entry = self._table, Entry()
        for name in dict.fromkeys(
            [*columns.WORDS, *columns.YEARS, *columns.RANGES, "effort_creep"]
        ):
            try:
                table.check_width(number, row)
                if (found := self._setting(name, number, row)) is not None:
                    entry.info[name], column = found
                    entry.places[name] = table.where(number, column)
            except InputError as error:
                entry.faults[name] = str(error)
        traits = table.values(number, row, self._others)
        entry.info["traits"] = {table.headers[place]: value for place, value in traits.items()}
        if "data_file" in self._at:
            entry.data_file = as_text(row[self._at["data_file"]])
        return entry

    def _setting(self, name: str, number: int, row: Row) -> tuple[Any, int] | None:
        """A setting's value and column. Numbers for a range win over a class for it."""
        if name in columns.RANGES and (found := self._range(name, number, row)):
            return found
        column = self._at.get(name)
        if column is None or is_missing(row[column]):
            return None
        if name in columns.YEARS:
            return self._table.year(number, row, column), column
        text = as_text(row[column])
        if name == "effort_creep":
            no_creep = text.lower() in _NO_CREEP
            return None if no_creep else (self._table.number(number, row, column), column)
        return text, column

    def _range(self, name: str, number: int, row: Row) -> tuple[Any, int] | None:
        parse = self._table.year if name == "q_years" else self._table.number
        places = [self._at.get(f"{name}_{end}") for end in ("low", "high")]
        ends = [None if place is None else parse(number, row, place) for place in places]
        given = [
            p for p, end in zip(places, ends, strict=True) if p is not None and end is not None
        ]
        if len(given) == 1:
            raise InputError(
                f"{self._table.where(number, given[0])}: the range for {name} is half given. "
                "Give both ends, or neither."
            )
        return (tuple(ends), given[0]) if given else None


def name_key(name: str) -> str:
    return " ".join(name.replace("_", " ").casefold().split())


def traits_by_name(table: Table) -> dict[str, list[dict[str, float | str]]]:
    """The rows of a traits table under their species, and under their stock if they name one."""
    keys = [place for name in ("stock", "species") if (place := table.column(name)) is not None]
    if not keys:
        raise InputError(f"{table.place} needs a column 'species' to join traits to stocks.")
    others = [place for place in table.headers if place not in keys]
    rows: dict[str, list[dict[str, float | str]]] = {}
    for number, row in table.rows:
        table.check_width(number, row)
        values = table.values(number, row, others)
        traits = {column_key(table.headers[place]): value for place, value in values.items()}
        for name in {name_key(as_text(row[place])) for place in keys}:
            rows.setdefault(name, []).append(traits)
    return rows
