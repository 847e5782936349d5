"""Read an ID table, with one row of priors and settings for each stock."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from msykit._core.errors import InputError
from msykit._core.prior import DEPLETION_PRIORS
from msykit._core.reading import listed
from msykit._core.stock import column_key
from msykit._core.traits import TRAITS, Column
from msykit._reading.cells.grid import Row, as_text
from msykit._reading.cells.numbers import is_missing
from msykit._reading.tables import columns
from msykit._reading.tables.fields import Field, Fields
from msykit._reading.tables.table import Table

_NO_CREEP = ("f", "false", "no", "none")
_UNITS: dict[str, Any] = {**dict.fromkeys(DEPLETION_PRIORS, "share"), "effort_creep": "percent"}
_NAMES = {"stock", "description", "species", "k"}
# A column k holds a range for carrying capacity, or else one number, the growth coefficient.
_K_AS_TRAIT = {"k": Column((*TRAITS["k"].synonyms, *columns.WORDS["k"]), "per year")}
_TWO_NUMBERS = re.compile(r"[(\[]?([\d.,]+?%?)\s*(?:-|–|—|to|;|,\s|\.\.|\s)\s*([\d.,]+%?)[)\]]?")
_SPEAKS_OF_A_PRIOR = re.compile(
    r"depletion|resilience|\bprior\b|prior[_.]|[_.]prior", re.IGNORECASE
)
_MOST_COMPARED = 200
_NO = ("f", "false", "no", "0")
_NOT_COVERED = {
    "mm.user": "Give the row's lengths in cm, and set it to FALSE.",
    "Gears.user": "Empty it, and choose the gears with --only.",
}


def is_for_lbb(table: Table) -> bool:
    """Whether an ID table has some of the settings of LBB's script."""
    return bool(table.find(*columns.OF_LBB))


@dataclass
class Entry:
    """A stock's row. `places` says where each setting stands, and `faults` what is wrong there."""

    info: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    data_file: str = ""


class IdTable:
    def __init__(self, table: Table) -> None:
        self._table, self.place = table, table.place
        spec = {
            name: Column(synonyms, _UNITS.get(name.removesuffix("_low").removesuffix("_high")))
            for name, synonyms in columns.ID.items()
        }
        self._fields = fields = Fields(
            table, TRAITS | spec | _K_AS_TRAIT, strict=set(spec) - _NAMES
        )
        self._at = {name: field.place for name, field in fields.items()}
        if "stock" not in self._at:
            stand_in = self._at.get("description", self._at.get("species"))
            if stand_in is None:
                raise InputError(
                    f"{table.place} has no column 'Stock' to name the stocks. Name it with "
                    "--column stock=HEADER."
                )
            self._at["stock"] = stand_in
        self._of_lbb = [place for place in table.find(*columns.OF_LBB) if is_for_lbb(table)]
        if self._of_lbb and table.find("File"):
            self._at.setdefault("data_file", table.find("File")[0])
        self._traits = {table.headers[place]: Field(place) for place in fields.others}
        for name in (TRAITS.keys() | {"r"}) & fields.keys():
            self._traits[name] = self._traits[table.headers[fields[name].place]] = fields[name]
        self._record()

    def _record(self) -> None:
        table = self._table
        fates = dict.fromkeys(self._of_lbb, "a setting of the method lbb")
        if self._at.get("data_file") in self._fields.others:
            fates[self._at["data_file"]] = "names the file of lengths"
        others = [place for place in self._fields.others if place not in fates]
        fates |= dict.fromkeys(others, "kept with the stock; sets no prior")
        self._fields.record("a row of settings for each stock", fates)
        if others:
            names = listed([table.names[place] for place in others])
            table.reading.note(
                f"{len(others)} other columns describe the stocks, and set no prior: {names}."
            )
        known = {column_key(word): word for name, of in columns.ID.items() for word in (name, *of)}
        for header in (table.headers[place] for place in others[:_MOST_COMPARED]):
            near = get_close_matches(column_key(header), known, n=1, cutoff=0.85)
            if near or _SPEAKS_OF_A_PRIOR.search(header):
                meant = f"'{known[near[0]]}'" if near else "a prior"
                table.reading.warn(
                    f"the column '{header}' is not used. If it means {meant}, name it with "
                    f"--column ROLE='{header}'; if not, rename it."
                )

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

    def _entry(self, number: int, row: Row) -> Entry:
        table, entry = self._table, Entry()
        for name in dict.fromkeys(
            [*columns.WORDS, *columns.YEARS, *columns.RANGES, "effort_creep", "previous_advice"]
        ):
            try:
                table.check_width(number, row)
                if (found := self._setting(name, number, row)) is not None:
                    entry.info[name], column = found
                    entry.places[name] = table.where(number, column)
            except InputError as error:
                entry.faults[name] = str(error)
        ranged = {
            self._at.get(name)
            for name in ("r", "k")
            if name in self._at and _TWO_NUMBERS.fullmatch(as_text(row[self._at[name]]))
        }
        traits = {name: field for name, field in self._traits.items() if field.place not in ranged}
        entry.info["traits"] = self._fields.loose_values(number, row, traits)
        if self._of_lbb:
            self._mend_for_lbb(entry, number, row)
        if "data_file" in self._at:
            entry.data_file = as_text(row[self._at["data_file"]])
        return entry

    def _mend_for_lbb(self, entry: Entry, number: int, row: Row) -> None:
        """A list of years is no number. Two settings would change what the other cells mean."""
        table = self._table
        for place in (n for n in table.find("Years.user") if not is_missing(row[n])):
            entry.info["traits"][table.headers[place]] = as_text(row[place])
        for header, advice in _NOT_COVERED.items():
            for place in table.find(header):
                if not is_missing(row[place]) and as_text(row[place]).lower() not in _NO:
                    entry.faults[header] = (
                        f"{table.where(number, place)}: msykit lacks this setting of LBB. {advice}"
                    )

    def _setting(self, name: str, number: int, row: Row) -> tuple[Any, int] | None:
        """A setting's value and column. Numbers for a range win over a class for it."""
        if name in columns.RANGES and (found := self._range(name, number, row)):
            return found
        column = self._at.get(name)
        if column is None or is_missing(row[column]):
            return None
        if name in columns.YEARS:
            return self._table.year(number, row, column), column
        if name == "previous_advice":
            return self._table.number(number, row[column], column), column
        text = as_text(row[column])
        if name == "effort_creep":
            no_creep = text.lower() in _NO_CREEP
            return (
                None if no_creep else (self._fields[name].value(self._table, number, row), column)
            )
        if name in columns.RANGES and (ends := _TWO_NUMBERS.fullmatch(text)):
            _, unit, factor = self._fields[name]
            return tuple(
                self._table.number(number, x, column, unit, factor) for x in ends.groups()
            ), column
        if name == "r":
            self._table.reading.warn(
                f"the column '{self._table.headers[column]}' sets no prior where it holds one "
                "value. Give a range, such as 0.2-0.6."
            )
        if name in ("r", "k"):
            return None
        return text, column

    def _range(self, name: str, number: int, row: Row) -> tuple[Any, int] | None:
        fields = [self._fields.get(f"{name}_{end}") for end in ("low", "high")]
        places = [None if x is None else x.place for x in fields]
        ends = [None if x is None else self._end(name, number, row, x) for x in fields]
        given = [
            p for p, end in zip(places, ends, strict=True) if p is not None and end is not None
        ]
        if len(given) == 1:
            raise InputError(
                f"{self._table.where(number, given[0])}: the range for {name} is half given. "
                "Give both ends, or neither."
            )
        return (tuple(ends), given[0]) if given else None

    def _end(self, name: str, number: int, row: Row, field: Field) -> float | None:
        if name == "q_years":
            return self._table.year(number, row, field.place)
        return field.value(self._table, number, row)


def name_key(name: str) -> str:
    return " ".join(name.replace("_", " ").casefold().split())
