"""Hand a table to the format that knows its headers, and take back what that makes of it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from msykit._contract.file_table import FileTable, Reader
from msykit._contract.formats import Format, Tidy
from msykit._core import remarks
from msykit._core.errors import InputError
from msykit._core.inputs.reading import ColumnUse, listed, not_used
from msykit._fitting.registry import Registry, get_registry
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Cell, Grid, Row, as_text
from msykit._reading.tables.dialect import UNUSED, as_named
from msykit._reading.tables.headers import Header, Role, Sureness, meaning_of
from msykit._reading.tables.table import Table, is_total


def formats_in(registry: Registry | None = None) -> tuple[Format, ...]:
    """Those of a registry, or else the installed ones. Outside plugins are asked before ours."""
    registry = registry or get_registry(())
    kinds = registry.classes(Format).values()
    in_order = sorted(kinds, key=lambda kind: registry.providers[kind].name == "msykit")
    return tuple(kind() for kind in in_order)


def tidied(table: Table, part: str) -> list[tuple[str, Table]]:
    """The tables that its format makes of it, each with its part. Most have no format."""
    format_ = table.format
    if format_ is None or part not in format_.parts or not table.rows:
        return [(part, table)]
    source = _file_table(table, part, format_.keeps_totals)
    try:
        results = list(format_.tidy(source))
        tables = [(one.part or part, Tidied(table, format_, one)) for one in results]
    except InputError:
        raise
    except Exception as error:
        fault = f"the format '{format_.name}' raised {type(error).__name__}: {error}"
        raise InputError(remarks.placed(table.place, fault)) from error
    if not tables:
        return [(part, table)]

    kept = {header for _, one in tables for header in one.headers.values()}
    others = [header for header in source.headers if header not in kept]
    if unused := [header for header in others if header not in source._reader.seen]:
        table.reading.note(f"the format passes over these columns: {listed(unused)}.")
    table.record_columns(_uses(others, unused, results[0]))
    return [(own_part, one) for own_part, one in tables if one.is_wanted]


def _uses(headers: list[str], unused: list[str], tidy: Tidy) -> list[ColumnUse]:
    """What became of the columns that no tidy table has. Those that were stacked share a line."""
    moved = _all(under for _, under in tidy.table._origins.values())
    stacked = [header for header in headers if header in moved]
    uses = []
    if stacked:
        role = "numbers" if tidy.table.part == "lengths" else "year"
        uses.append(ColumnUse(f"{stacked[0]} to {stacked[-1]}", role, "", "gathered into rows"))
    for header in headers:
        if header not in moved:
            fate = not_used() if header in unused else "used by the format"
            uses.append(ColumnUse(header, "", "", fate))
    return uses


def _file_table(table: Table, part: str, with_totals: bool) -> FileTable:
    rows = list(table.rows)
    if with_totals:
        rows += [one for one in table.footers if any(is_total(as_text(x)) for x in one[1])]
    for number, row in rows:
        table.check_width(number, row)
    names = dict(table.names)
    for place in range(min(names)):
        if place not in table.unused and any(row[place] != "" for _, row in rows):
            names = {place: f"column {place + 1}", **names}
    places = {name: place for place, name in names.items()}

    def parse(cell: Cell, header: str) -> float | None:
        return numbers.parse_number(cell, table.mark_for(cell, places.get(header, min(names))))

    named = {
        role: [names[place] for place in table.named_by_user([role])]
        for role in table.dialect.columns
    }
    reader = Reader(table.place, part, named, parse, partial(_role_of, table))
    columns = {name: [row[place] for _, row in rows] for name, place in places.items()}
    return FileTable(reader, columns, [number for number, _ in rows])


def _role_of(table: Table, label: str) -> str:
    for role, headers in table.dialect.columns.items():
        if role != UNUSED and label.casefold() in map(str.casefold, headers):
            return role
    meaning = meaning_of(Header.parse(label[:100]))
    if meaning.sureness is Sureness.DOUBTFUL or meaning.role is Role.UNKNOWN:
        return ""
    return meaning.role.value


class Tidied(Table):
    """A format's table. It shares its file's reading, and its messages name the file's cells.

    It is not `is_wanted` if the user chose other columns of the file for its series.
    """

    is_tidied = True

    def __init__(self, source: Table, format_: Format, tidy: Tidy) -> None:
        self._cells = cells = tidy.table
        self._title = f"{format_.title} (format '{format_.name}')"
        self.length_unit, self.length_labels = tidy.length_unit, tidy.length_labels
        chosen = {role: cells.named(role) for role in source.dialect.columns}
        given = {role: list(filter(None, own)) for role, own in as_named(tidy.roles).items()}
        self._by_user = _all(chosen.values())
        roles = dict(source.dialect.columns)
        for role, own in given.items():
            if own and not chosen.get(role):
                roles[role] = [header for header in own if header not in self._by_user]
        series = [role for role in ("catch", "index") if given.get(role)]
        elsewhere = [one for one in series if cells._reader.named.get(one) and not chosen[one]]
        self.is_wanted = not series or elsewhere != series

        headers = [one for one in cells.headers if one not in given.get(UNUSED, ())]
        if tidy.passes_over:
            headers = [one for one in headers if one in _all(roles.values()) | self._by_user]
        roles[UNUSED] = source.dialect.columns.get(UNUSED, ())
        header: Row = [*headers]
        dialect = replace(source.dialect, columns=roles, formats=())
        super().__init__(Grid(source.place, [(0, header)], source.sheet), 0, dialect)
        self.reading, self._delimiter, self.title = source.reading, source._delimiter, source.title
        self._typed_as_unused = set(source._typed_as_unused)
        by_name = {source.names.get(place): unit for place, unit in source.units_below.items()}
        self.units_below = {place: by_name.get(one, "") for place, one in enumerate(headers)}
        # Where cells were moved, several rows come from one of the file, so each needs a number.
        numbered = range(len(cells)) if cells._origins else cells._rows
        rows = map(list, zip(*(cells._columns[one] for one in headers), strict=True))
        self.rows = self._all_rows = list(zip(numbered, rows, strict=True))
        if self.is_wanted:
            for text in tidy.notes:
                self.reading.note(text)
            for text in tidy.warnings:
                self.reading.warn(text)

    def file_row(self, number: int) -> int:
        return self._cells._rows[number] if self._cells._origins else number

    def where(self, number: int, column: int) -> remarks.Cell:
        if self._cells._origins:
            return self._cells._where(number, self.headers[column])
        return super().where(number, column)

    def why_named(self, place: int) -> str:
        if self.headers[place] in self._by_user:
            return super().why_named(place)
        return "The format says so."

    def record_columns(self, uses: Iterable[ColumnUse]) -> None:
        """Add its columns to those of the file's other tables, and name the format."""
        own = list(uses)
        names = {use.header for use in own}
        others = [use for use in self.reading.columns if use.header not in names]
        super().record_columns([*own, *others])
        # A step's words for its table may name options, and stay.
        of_a_step = isinstance(self.reading.layout, remarks.Remark)
        self.reading.layout = self.reading.layout + f"; {self._title}" if of_a_step else self._title


def _all(lists: Iterable[Sequence[str]]) -> set[str]:
    return {header for headers in lists for header in headers}
