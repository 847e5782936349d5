"""Read an ID table, with one row of priors and settings for each stock."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from msykit._core.errors import InputError
from msykit._core.inputs.reading import listed
from msykit._core.inputs.stock import column_key
from msykit._core.inputs.traits import TRAITS, Column
from msykit._core.outputs.prior import DEPLETION_PRIORS
from msykit._core.remarks import Cell, Option, Remark, placed
from msykit._core.wording import counted
from msykit._reading.cells.grid import Row, as_text
from msykit._reading.cells.numbers import is_missing
from msykit._reading.tables import columns
from msykit._reading.tables.fields import Field, Fields
from msykit._reading.tables.table import Table

_NO_CREEP = ("f", "false", "no", "none")
_UNITS: dict[str, Any] = {**dict.fromkeys(DEPLETION_PRIORS, "share"), "effort_creep": "percent"}
# If two columns mean any other setting, the table is refused.
_MAY_HAVE_TWO_COLUMNS = {"stock", "description", "species", "k"}
_SETTINGS = tuple(
    dict.fromkeys(
        [*columns.WORDS, *columns.YEARS, *columns.RANGES, "effort_creep", "previous_advice"]
    )
)
# A column k holds a range for carrying capacity, or else one number, the growth coefficient.
_K_AS_TRAIT = {"k": Column((*TRAITS["k"].synonyms, *columns.WORDS["k"]), "per year")}
_TWO_NUMBERS = re.compile(r"[(\[]?([\d.,]+?%?)\s*(?:-|–|—|to|;|,\s|\.\.|\s)\s*([\d.,]+%?)[)\]]?")
_SPEAKS_OF_A_PRIOR = re.compile(
    r"depletion|resilience|\bprior\b|prior[_.]|[_.]prior", re.IGNORECASE
)
_MOST_COMPARED = 200
_SWITCHED_OFF = ("f", "false", "no", "0")
# The settings of LBB's script that msykit lacks, and what to do instead.
_LACKING_FROM_LBB = {
    "mm.user": ("Give the row's lengths in cm, and set it to FALSE.", None),
    "Gears.user": ("Empty it, and choose the gears with {fix}.", Option("only")),
}


def is_for_lbb(table: Table) -> bool:
    """Whether an ID table has some of the settings of LBB's script."""
    return bool(table.find(*columns.OF_LBB))


@dataclass
class Entry:
    """A stock's row. `places` says where each setting stands, and `faults` what is wrong there."""

    info: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Cell] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    data_file: str = ""


class IdTable:
    """An ID table whose columns have been found. `entries` reads its rows."""

    def __init__(self, table: Table) -> None:
        self._table, self.place = table, table.place
        self._fields = _find_fields(table)
        self._place_of = {name: field.place for name, field in self._fields.items()}
        if "stock" not in self._place_of:
            self._place_of["stock"] = self._stand_in_for_stock()
        self._lbb_settings = table.find(*columns.OF_LBB)
        if self._lbb_settings and table.find("File"):
            self._place_of.setdefault("data_file", table.find("File")[0])
        self._traits = self._trait_fields()
        self._record()

    def _stand_in_for_stock(self) -> int:
        """The column that names the stocks, in a table that has no column for that."""
        for name in ("description", "species"):
            if name in self._place_of:
                return self._place_of[name]
        raise self._table.lacks("stock", "to name the stocks")

    def _trait_fields(self) -> dict[str, Field]:
        """The columns that are kept as traits, under their headers and any standard names."""
        headers, fields = self._table.headers, self._fields
        traits = {headers[place]: Field(place) for place in fields.others}
        for name in (TRAITS.keys() | {"r"}) & fields.keys():
            traits[name] = fields[name]
            traits[headers[fields[name].place]] = fields[name]
        return traits

    def _record(self) -> None:
        """Write the table's reading, and name the columns that set no prior."""
        table = self._table
        fates = dict.fromkeys(self._lbb_settings, "a setting of the method lbb")
        if self._place_of.get("data_file") in self._fields.others:
            fates[self._place_of["data_file"]] = "names the file of lengths"
        others = [place for place in self._fields.others if place not in fates]
        fates |= dict.fromkeys(others, "kept with the stock; sets no prior")
        self._fields.record("a row of settings for each stock", fates)
        if others:
            names = listed([table.names[place] for place in others])
            table.reading.note(
                f"no prior was taken from {counted(len(others), 'other column')}: {names}."
            )
        self._warn_of_unused_priors(others)

    def _warn_of_unused_priors(self, places: list[int]) -> None:
        """Warn of each header that is close to a known one, or that speaks of a prior."""
        known = {}
        for name, synonyms in columns.ID.items():
            known.update({column_key(word): word for word in (name, *synonyms)})
        for place in places[:_MOST_COMPARED]:
            header = self._table.headers[place]
            if near := get_close_matches(column_key(header), known, n=1, cutoff=0.85):
                meant = f"'{known[near[0]]}'"
            elif _SPEAKS_OF_A_PRIOR.search(header):
                meant = "a prior"
            else:
                continue
            self._table.reading.warn(
                "the column '{header}' is not used. If it means {meant}, name it with {fix}. "
                "If not, rename it.",
                code="unused-prior",
                fix=Option("columns", header),
                header=header,
                meant=meant,
            )

    def entries(self) -> dict[str, Entry]:
        """Each stock's entry by its name, in the order of the rows."""
        entries: dict[str, Entry] = {}
        stock_column = self._place_of["stock"]
        for number, row in self._table.rows:
            name = as_text(row[stock_column])
            where = self._table.where(number, stock_column)
            if not name:
                entries[f"(row {number})"] = Entry(faults={"stock": where + " names no stock."})
            elif name in entries:
                entries[name].faults["stock"] = placed(
                    where,
                    "the stock is listed twice. "
                    "Keep one row, and use a pipeline's scenarios to compare settings.",
                )
            else:
                entries[name] = self._entry(number, row)
                entries[name].places["stock"] = where
        return entries

    def _entry(self, number: int, row: Row) -> Entry:
        """One row's settings and traits, with a fault for each setting that cannot be read."""
        table, entry = self._table, Entry()
        for name in _SETTINGS:
            try:
                table.check_width(number, row)
                found = self._setting(name, number, row)
                if found is not None:
                    entry.info[name], column = found
                    entry.places[name] = table.where(number, column)
            except InputError as error:
                entry.faults[name] = str(error)
        entry.info["traits"] = self._traits_in(number, row)
        if self._lbb_settings:
            self._mend_for_lbb(entry, number, row)
        if "data_file" in self._place_of:
            entry.data_file = as_text(row[self._place_of["data_file"]])
        return entry

    def _traits_in(self, number: int, row: Row) -> dict[str, float | str]:
        """A row's traits. A range under r or k is a prior, so it is left out."""
        ranges = set()
        for name in ("r", "k"):
            place = self._place_of.get(name)
            if place is not None and _TWO_NUMBERS.fullmatch(as_text(row[place])):
                ranges.add(place)
        traits = {name: field for name, field in self._traits.items() if field.place not in ranges}
        return self._fields.loose_values(number, row, traits)

    def _mend_for_lbb(self, entry: Entry, number: int, row: Row) -> None:
        """Keep LBB's list of years as text, and refuse the settings that msykit lacks.

        Those settings would change what the other cells mean.
        """
        table = self._table
        for place in table.find("Years.user"):
            if not is_missing(row[place]):
                entry.info["traits"][table.headers[place]] = as_text(row[place])
        for header, (advice, fix) in _LACKING_FROM_LBB.items():
            for place in table.find(header):
                if not is_missing(row[place]) and as_text(row[place]).lower() not in _SWITCHED_OFF:
                    text = "{place}: msykit lacks this setting of LBB. " + advice
                    where = table.where(number, place)
                    entry.faults[header] = Remark(text, code="not-as-lbb", place=where, fix=fix)

    def _setting(self, name: str, number: int, row: Row) -> tuple[Any, int] | None:
        """A setting's value and column. A range in two columns is preferred to a class for it."""
        table = self._table
        if name in columns.RANGES:
            found = self._range(name, number, row)
            if found is not None:
                return found
        column = self._place_of.get(name)
        if column is None or is_missing(row[column]):
            return None
        if name in columns.YEARS:
            return table.year(number, row[column], column), column
        if name == "previous_advice":
            return table.number(number, row[column], column), column
        text = as_text(row[column])
        if name == "effort_creep":
            if text.lower() in _NO_CREEP:
                return None
            return self._fields[name].value(table, number, row), column
        two_numbers = _TWO_NUMBERS.fullmatch(text)
        if name in columns.RANGES and two_numbers:
            _, unit, factor = self._fields[name]
            ends = [table.number(number, end, column, unit, factor) for end in two_numbers.groups()]
            return tuple(ends), column
        if name == "r":
            table.reading.warn(
                f"the column '{table.headers[column]}' sets no prior where it holds one value. "
                "Give a range, such as 0.2-0.6."
            )
        if name in ("r", "k"):
            return None
        return text, column

    def _range(self, name: str, number: int, row: Row) -> tuple[Any, int] | None:
        """A range that has a column for each end, and the first of those columns."""
        ends, places = [], []
        for side in ("low", "high"):
            field = self._fields.get(f"{name}_{side}")
            if field is None:
                continue
            end = self._end(name, number, row, field)
            if end is not None:
                ends.append(end)
                places.append(field.place)
        if not ends:
            return None
        if len(ends) == 1:
            raise InputError(
                placed(
                    self._table.where(number, places[0]),
                    f"the range for {name} is half given. Give both ends, or neither.",
                )
            )
        return tuple(ends), places[0]

    def _end(self, name: str, number: int, row: Row, field: Field) -> float | None:
        if name == "q_years":
            return self._table.year(number, row[field.place], field.place)
        return field.value(self._table, number, row)


def _find_fields(table: Table) -> Fields:
    """The columns of an ID table that hold its settings and traits."""
    spec = {}
    for name, synonyms in columns.ID.items():
        setting = name.removesuffix("_low").removesuffix("_high")
        spec[name] = Column(synonyms, _UNITS.get(setting))
    return Fields(table, TRAITS | spec | _K_AS_TRAIT, strict=set(spec) - _MAY_HAVE_TWO_COLUMNS)


def name_key(name: str) -> str:
    """A name without its case, underscores or extra spaces, by which files are joined."""
    return " ".join(name.replace("_", " ").casefold().split())
