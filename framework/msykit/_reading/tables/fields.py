"""Find the named columns of a table with a row for each stock, species or fleet."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from msykit._core.errors import InputError
from msykit._core.inputs.reading import ColumnUse, listed, not_used
from msykit._core.inputs.stock import column_key
from msykit._core.inputs.traits import Column
from msykit._core.remarks import Option, Remark, placed
from msykit._reading.cells.grid import Row, as_text
from msykit._reading.tables import units
from msykit._reading.tables.table import Table

Spec = Mapping[str, Column | Sequence[str]]


def as_columns(spec: Spec) -> dict[str, Column]:
    """The spec, with each plain list of synonyms turned into a Column."""
    columns = {}
    for name, entry in spec.items():
        if isinstance(entry, Column):
            columns[name] = entry
        else:
            columns[name] = Column(tuple(entry))
    return columns


def _headers_with_units(table: Table, columns: Mapping[str, Column]) -> dict[str, list[int]]:
    """The places of the headers that are not known as they stand, by their key without a unit."""
    known: set[str] = set()
    for name, column in columns.items():
        known.update(map(column_key, (name, *column.synonyms)))
    places: dict[str, list[int]] = {}
    for place, header in table.headers.items():
        if column_key(header) not in known:
            key, _ = units.without_unit(header)
            places.setdefault(key, []).append(place)
    return places


def _kind_of_length(header: str) -> str:
    kinds = {"tl": "total", "fl": "fork", "sl": "standard", "dw": "disc"}
    words = (kinds.get(word, word) for word in units.words_of(header)[1:])
    return next((word for word in words if word in kinds.values()), "")


class Field(NamedTuple):
    """A column's place, the unit that its values are put in, and the factor that does so."""

    place: int
    unit: str | None = None
    factor: float = 1.0

    def value(self, table: Table, number: int, row: Row) -> float | None:
        return table.number(number, row[self.place], self.place, self.unit, self.factor)


class Fields(dict[str, Field]):
    """A table's columns by their standard names.

    A column that the user named is preferred, and then the one with the first synonym.
    Two columns for one of the `strict` names are refused, since neither can be preferred.
    """

    def __init__(self, table: Table, spec: Spec, strict: Collection[str] = ()) -> None:
        """Find a column of the table for each name in the `spec`, where it has one."""
        self.table = table
        self._passed_over: dict[int, str] = {}
        columns = as_columns(spec)
        user = table.named_by_user(spec)
        self._by_user = set(user)
        with_units = _headers_with_units(table, columns)
        for name, column in columns.items():
            synonyms = (name, *column.synonyms)
            found = table.find(*synonyms)
            if column.unit:
                for synonym in synonyms:
                    found += with_units.get(column_key(synonym), ())
            if named := [place for place, role in user.items() if role == name]:
                self._take(name, column, named, strict=True)
            elif free := [place for place in found if place not in user]:
                if column.unit == "cm":
                    kinds = self._kinds_of_length().keys()
                    free.sort(key=lambda place: _kind_of_length(table.headers[place]) not in kinds)
                self._take(name, column, free, strict=name in strict)
        if len(kinds_used := self._kinds_of_length()) > 1:
            table.reading.warn(
                f"{listed(list(kinds_used.values()))} are different kinds of length, "
                "and were used together. Convert them all to one kind, such as total length."
            )

    def _kinds_of_length(self) -> dict[str, str]:
        """A header for each kind of length, such as total length, that the used columns state."""
        headers = [self.table.headers[one.place] for one in self.values() if one.unit == "cm"]
        return {kind: header for header in headers if (kind := _kind_of_length(header))}

    def _take(self, name: str, column: Column, places: list[int], strict: bool) -> None:
        """Use the first of these columns for a name, and pass over the others."""
        first, *others = dict.fromkeys(places)
        for other in others:
            self._pass_over(name, first, other, strict)
        self[name] = Field(first, column.unit, self._factor(name, column, first))

    def _pass_over(self, name: str, first: int, other: int, strict: bool) -> None:
        """Note a second column for one name, or refuse it if the first cannot be preferred."""
        table = self.table
        both = "the columns '{first}' and '{other}' both mean {role}"
        values: dict[str, Any] = {
            "code": "two-columns-of-a-role",
            "fix": Option("columns", key=name),
            "first": table.names[first],
            "other": table.names[other],
            "role": name,
        }
        is_twin = table.headers[other].casefold() == table.headers[first].casefold()
        if strict or is_twin:
            text = Remark(both + ". Rename one, or choose with {fix}.", **values)
            raise InputError(placed(table.place.at(table.header_row), text))
        if name not in ("stock", "description", "common_name"):
            table.reading.note(both + ". '{first}' was used. Choose with {fix}.", **values)
        self._passed_over[other] = name

    def _factor(self, name: str, column: Column, place: int) -> float:
        """The factor that converts a column's values to the wanted unit. The user is told of it."""
        table = self.table
        header = table.names[place]
        stated = self._stated_unit(name, column, place)
        if not units.is_understood(column.unit, stated) and table.holds_numbers(place):
            taken = "as they stand"
            if column.unit:
                taken = f"as if in '{column.unit}'"
            table.reading.warn(
                f"'{stated}' in '{header}' is not a unit that msykit knows, "
                f"so its values were taken {taken}. "
                "Convert them if necessary, and remove the unit from the header."
            )
        try:
            factor = units.factor_to(column.unit, stated)
        except ValueError as error:
            raise InputError(
                "{place}: {why} Name another with {fix}.",
                code="wrong-unit",
                place=table.place.at(column=header),
                fix=Option("columns", key=name),
                why=str(error),
            ) from None
        if factor != 1:
            table.reading.note(
                f"'{header}' was converted to {column.unit}, by a factor of {factor:.4g}."
            )
        return factor

    def _stated_unit(self, name: str, column: Column, place: int) -> str:
        """The unit that the file gives for a column, in a row of units or in its header."""
        header = self.table.headers[place]
        if self.table.units_below.get(place):
            return self.table.units_below[place]
        if column_key(header) in map(column_key, (name, *column.synonyms)):
            unit = "".join(re.findall(r"[(\[]([^)\]]*)|$", header))
            if header.endswith("%"):
                unit += "%"
            return unit
        return units.without_unit(header)[1]

    @property
    def others(self) -> list[int]:
        taken = {field.place for field in self.values()} | set(self._passed_over)
        return [place for place in self.table.headers if place not in taken]

    def record(self, layout: str, fates: Mapping[int, str]) -> None:
        """Write the table's reading. `fates` are those of the other columns."""
        uses = {place: ("", "", fates.get(place, not_used())) for place in self.others}
        for place, name in self._passed_over.items():
            uses[place] = name, "", not_used("another column has that role")
        reasons = {}
        for name, (place, unit, factor) in self.items():
            fate = "used"
            if factor != 1:
                fate = f"used, times {factor:.4g}"
            uses[place] = name, unit or "", fate
            reason = "Its header says so."
            if place in self._by_user:
                reason = "You named it."
            reasons[self.table.names[place]] = reason
        self.table.reading.layout = layout
        self.table.record_columns(
            ColumnUse(header, *uses[place]) for place, header in self.table.names.items()
        )
        self.table.reading.reasons = reasons

    def loose_values(
        self, number: int, row: Row, fields: Mapping[str, Field]
    ) -> dict[str, float | str]:
        """A row's filled cells, each as a number if it is one, and otherwise as its text.

        A cell that was meant as a number, but cannot be read, gives the error's message instead.
        """
        found: dict[str, float | str] = {}
        for name, field in fields.items():
            try:
                value = field.value(self.table, number, row)
            except InputError as error:
                text = as_text(row[field.place])
                if re.fullmatch(r"[\d.,]+|#.*", text):
                    text = str(error)
                found[name] = text
            else:
                if value is not None:
                    found[name] = value
        return found
