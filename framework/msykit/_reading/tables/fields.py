"""Find the named columns of a table with a row for each stock, species or fleet."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from msykit._core.errors import InputError
from msykit._core.reading import ColumnUse
from msykit._core.stock import column_key
from msykit._core.traits import Column
from msykit._reading.cells.grid import Row, as_text
from msykit._reading.tables import units
from msykit._reading.tables.table import Table

Spec = Mapping[str, Column | Sequence[str]]


def as_columns(spec: Spec) -> dict[str, Column]:
    return {name: x if isinstance(x, Column) else Column(tuple(x)) for name, x in spec.items()}


class Field(NamedTuple):
    """A column's place, the unit that its values are put in, and the factor that does so."""

    place: int
    unit: str | None = None
    factor: float = 1.0

    def value(self, table: Table, number: int, row: Row) -> float | None:
        return table.number(number, row[self.place], self.place, self.unit, self.factor)


class Fields(dict[str, Field]):
    """The columns by their standard names. The user's word wins, and then the first synonym.

    Two columns for one of the `strict` names are refused, since neither can be preferred.
    """

    def __init__(self, table: Table, spec: Spec, strict: Collection[str] = ()) -> None:
        self.table, self._passed_over = table, dict[int, str]()
        columns, user = as_columns(spec), table.named_by_user(spec)
        self._by_user = set(user)
        known = {column_key(x) for name, one in columns.items() for x in (name, *one.synonyms)}
        suffixed: dict[str, list[int]] = {}
        for place, header in table.headers.items():
            if column_key(header) not in known:
                suffixed.setdefault(units.without_unit(header)[0], []).append(place)
        for name, column in columns.items():
            names = (name, *column.synonyms)
            found = table.find(*names)
            found += [n for x in names if column.unit for n in suffixed.get(column_key(x), ())]
            own = [place for place, role in user.items() if role == name]
            if places := own or [place for place in found if place not in user]:
                self._take(name, column, places, strict=bool(own) or name in strict)

    def _take(self, name: str, column: Column, places: list[int], strict: bool) -> None:
        table, (first, *others) = self.table, dict.fromkeys(places)
        header = table.names[first]
        for place in others:
            other, is_twin = (
                table.names[place],
                table.headers[place].casefold() == table.headers[first].casefold(),
            )
            both, option = (
                f"the columns '{header}' and '{other}' both mean {name}",
                f"--column {name}=HEADER",
            )
            if strict or is_twin:
                raise InputError(
                    f"{table.place}, row {table.header_row}: {both}. Rename one, or choose "
                    f"with {option}."
                )
            if name not in ("stock", "description", "common_name"):
                table.reading.note(f"{both}, and the first was used. Choose another with {option}.")
        self._passed_over |= dict.fromkeys(others, name)
        stated = self._stated_unit(name, column, first)
        if not units.is_understood(column.unit, stated) and table.holds_numbers(first):
            taken = f"as if in '{column.unit}'" if column.unit else "as they stand"
            table.reading.warn(
                f"'{stated}' in '{header}' is not a unit that msykit knows, so its values were "
                f"taken {taken}. Convert them if need be, and take it out of the header."
            )
        try:
            factor = units.factor_to(column.unit, stated)
        except ValueError as error:
            raise InputError(
                f"{table.place}, column '{header}': {error} Name another with --column "
                f"{name}=HEADER."
            ) from None
        if factor != 1:
            table.reading.note(
                f"'{header}' was converted to {column.unit}, by a factor of {factor:.4g}."
            )
        self[name] = Field(first, column.unit, factor)

    def _stated_unit(self, name: str, column: Column, place: int) -> str:
        header = self.table.headers[place]
        if self.table.units_below.get(place):
            return self.table.units_below[place]
        if column_key(header) in map(column_key, (name, *column.synonyms)):
            return "".join(re.findall(r"[(\[]([^)\]]*)|$", header)) + "%" * header.endswith("%")
        return units.without_unit(header)[1]

    @property
    def others(self) -> list[int]:
        taken = {field.place for field in self.values()} | set(self._passed_over)
        return [place for place in self.table.headers if place not in taken]

    def record(self, layout: str, fates: Mapping[int, str]) -> None:
        """Write the table's reading. `fates` are those of the other columns."""
        uses = {n: ("", "", fates.get(n, "not used")) for n in self.others}
        uses |= {
            n: (name, "", "not used: another column has that role")
            for n, name in self._passed_over.items()
        }
        for name, (place, unit, factor) in self.items():
            fate = "used" if factor == 1 else f"used, times {factor:.4g}"
            uses[place] = name, unit or "", fate
        self.table.reading.layout = layout
        self.table.reading.columns = [
            ColumnUse(header, *uses[n]) for n, header in self.table.names.items()
        ]
        self.table.reading.reasons = {
            self.table.names[place]: "You named it."
            if place in self._by_user
            else "Its header says so."
            for place, *_ in self.values()
        }

    def loose_values(
        self, number: int, row: Row, fields: Mapping[str, Field]
    ) -> dict[str, float | str]:
        """Filled cells as numbers where they are, and else as text, with the cause if unclear."""
        found: dict[str, float | str] = {}
        for name, field in fields.items():
            try:
                if (value := field.value(self.table, number, row)) is not None:
                    found[name] = value
            except InputError as error:
                text = as_text(row[field.place])
                found[name] = str(error) if re.fullmatch(r"[\d.,]+|#.*", text) else text
        return found
