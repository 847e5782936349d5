"""A table column by column, for files of up to millions of rows, such as observers' records."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from os import PathLike
from typing import Any, Literal, NamedTuple

import numpy as np

from msykit._core.errors import InputError
from msykit._core.garbage import collection_paused
from msykit._core.inputs.frames import plain_cell
from msykit._core.inputs.reading import ColumnUse, Reading, not_used
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import column_key
from msykit._core.remarks import placed
from msykit._reading.cells import numbers
from msykit._reading.cells.grid import Cell, as_text, trimmed
from msykit._reading.cells.large import LargeTable, is_large
from msykit._reading.tables.choosing import chosen_cells, chosen_column
from msykit._reading.tables.dialect import Dialect, as_named
from msykit._reading.tables.finding import Synonyms, header_score, tables_in, tables_of
from msykit._reading.tables.formats import formats_in, tidied
from msykit._reading.tables.table import Table


class _Coded(NamedTuple):
    """A column's distinct `cells`, and for each row the place of its own among them."""

    codes: Array
    cells: list[Cell]


class ColumnTable:
    """A table whose columns are read as they are asked for. A faulty cell raises `InputError`.

    Attributes
    ----------
    place : Cell
        The file and any sheet, as messages name them.
    headers : list of str
        The name of each column.
    rows : ndarray of int
        The number of each row, as the file counts them.
    chosen : dict of str to ndarray of bool
        For each column that `only` names, the rows that it would keep. None has been left out.
    reading : Reading
        How this table was read. Add any notes and warnings to it.
    readings : list of Reading
        That reading, and those of the file's other sheets. Pass them on to a `StepOutput`.
    other_sheets : mapping of str to set of str
        The place of each table that was not used, and the roles of its columns.
    """

    def __init__(
        self, table: Table, rows: Array, columns: Mapping[int, _Coded], roles: Synonyms
    ) -> None:
        self._table, self._columns, self._roles = table, columns, roles
        self._places = {name: place for place, name in table.names.items()}
        self.place, self.reading = table.place, table.reading
        self.readings: list[Reading] = [table.reading]
        self.other_sheets: Mapping[str, Set[str]] = {}
        self.headers = list(self._places)
        self.rows = rows
        self.chosen: dict[str, Any] = {}
        for header, values in table.dialect.only.items():
            if (place := chosen_column(table, header)) is not None:
                codes, cells = columns[place]
                wanted = chosen_cells(table, header, values, cells)
                self.chosen[table.names[place]] = np.array([one in wanted for one in cells])[codes]

    def named(self, role: str) -> list[str]:
        """The headers to which the user gave a role.

        Parameters
        ----------
        role : str
            One of the roles that `read_columns` was given.

        Returns
        -------
        list of str
            It is empty if the user named none.
        """
        return [self._table.names[place] for place in self._table.named_by_user([role])]

    def find(self, role: str) -> list[str]:
        """The headers that play a role.

        Parameters
        ----------
        role : str
            One of the roles that `read_columns` was given.

        Returns
        -------
        list of str
            Those that the user named, or else those that bear one of its names.
        """
        table = self._table
        taken = table.named_by_user(self._roles)
        found = [place for place in table.find(role, *self._roles[role]) if place not in taken]
        return self.named(role) or [table.names[place] for place in dict.fromkeys(found)]

    def texts(self, header: str) -> tuple[Array, list[str]]:
        """A column as text.

        Parameters
        ----------
        header : str
            One of the `headers`.

        Returns
        -------
        tuple of (ndarray of int, list of str)
            For each row, a place in a list of texts, and that list.
        """
        codes, cells = self._columns[self._places[header]]
        # "NA" may be the North Atlantic or Namibia, so the caller must judge such marks.
        return codes, list(map(as_text, cells))

    def holds_numbers(self, header: str) -> bool:
        """Whether a column is meant as numbers.

        Parameters
        ----------
        header : str
            One of the `headers`.

        Returns
        -------
        bool
            True if most of its filled cells look like numbers.
        """
        codes, cells = self._columns[self._places[header]]
        counts = np.bincount(codes, minlength=len(cells))
        filled = [not numbers.is_missing(cell) for cell in cells]
        numeric = [numbers.looks_like_a_number(as_text(cell)) for cell in cells]
        return bool(2 * counts[numeric].sum() > counts[filled].sum())

    def numbers(self, header: str) -> Array:
        """A column as numbers.

        Parameters
        ----------
        header : str
            One of the `headers`.

        Returns
        -------
        ndarray
            It has NaN where a cell is empty.
        """
        place = self._places[header]
        return self._parsed(place, lambda row, cell: self._table.number(row, cell, place))

    def years(self, header: str) -> Array:
        """A column as years. A season such as 1995/96 counts as its first year.

        Parameters
        ----------
        header : str
            One of the `headers`.

        Returns
        -------
        ndarray
            It has NaN where a cell is empty.
        """
        place = self._places[header]
        return self._parsed(place, lambda row, cell: self._table.year(row, cell, place))

    def _parsed(self, place: int, parse: Callable[[int, Cell], float | None]) -> Array:
        codes, cells = self._columns[place]
        first_rows = np.zeros(len(cells), int)
        first_rows[codes[::-1]] = self.rows[::-1]
        values = [parse(row, cell) for row, cell in zip(first_rows.tolist(), cells, strict=True)]
        return np.array(values, float)[codes]

    def record(self, layout: str, uses: Mapping[str, tuple[str, str]]) -> None:
        """Write in the `reading` what became of each column.

        Parameters
        ----------
        layout : str
            The table's layout, in a few words.
        uses : mapping of str to pair of str
            The role and the fate of each header that was used.
        """
        self.reading.layout = layout
        columns = []
        for header in self.headers:
            role, fate = uses.get(header, ("", not_used()))
            columns.append(ColumnUse(header, role, "", fate))
            if header not in uses:
                self.reading.reasons[header] = "It has no role here."
            elif header in self.named(role):
                self.reading.reasons[header] = self._table.why_named(self._places[header])
        self._table.record_columns(columns)


@collection_paused()
def read_columns(
    source: str | PathLike[str] | Any,
    roles: Synonyms,
    *,
    part: str = "",
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    only: Mapping[str, str | Sequence[str]] | None = None,
) -> ColumnTable:
    """Read a table that may have too many rows for `read_records`, or whose columns vary.

    A text file of over 16 MB may have no notes or totals among or under its rows.

    Parameters
    ----------
    source : str, path or DataFrame
        A CSV, TSV, xlsx, xls or ods file, or the table itself.
    roles : mapping of str to list of str
        Each role that a column may have, with its other names. They show which row is the header.
    part : str, default=""
        The kind of file, such as "effort". Of a workbook's sheets, one whose name has this word is
        read, or else the one that has the most roles.
    decimal : {".", ","}, default=None
        The decimal mark. None works it out from the numbers in the file.
    encoding : str, default=None
        The encoding of a text file, such as "cp1252". None guesses it.
    columns : mapping of str to str or list of str, default=None
        It maps a role to the header that the user says it has. The table need not have them all.
    only : mapping of str to str or list of str, default=None
        The values whose rows the user wants, by header. The table need not have them all.

    Returns
    -------
    ColumnTable
        It has the `headers`, and gives each column as `texts`, `numbers` or `years`. `find` gives
        the headers of a role, and `record` writes down what became of each.

    Raises
    ------
    InputError
        If the file cannot be read, has no rows, or has its rows on several sheets.
    """
    dialect = Dialect(decimal, encoding, as_named(columns), as_named(only), formats_in())
    dialect = dialect.for_part(part)
    large = None
    tables: list[Table] = []
    others: list[Reading] = []
    if is_large(source):
        large = LargeTable(source, header_score(roles, dialect), encoding)
        tables, _ = tables_in(large.head.place, [large.head], roles, dialect)
    # A format must have the whole table at once.
    if not large or tables[0].format:
        large = None
        tables, others = tables_of(source, roles, dialect)
    table = _best_sheet(tables, roles, part)
    table.drop_unused_columns()
    if not table.rows:
        raise InputError(table.place + " has no rows under its header.")
    (_, tidy), *_ = tidied(table, part)
    rows, coded = _in_blocks(table, large) if large else _in_rows(tidy)
    found = ColumnTable(tidy, rows, coded, roles)
    found.readings += [*(other.reading for other in tables if other is not table), *others]
    found.other_sheets = {one.place: _roles_in(one, roles) for one in tables if one is not table}
    return found


def _roles_in(table: Table, roles: Synonyms) -> set[str]:
    return {role for role in roles if table.find(role, *roles[role])}


def _best_sheet(tables: Sequence[Table], roles: Synonyms, part: str) -> Table:
    """The table to read. Rows that go on in another sheet would be lost, so they are refused."""

    def merit(table: Table) -> tuple[bool, int]:
        # Its first letters also find "Observer data" for "observed".
        is_named_for_it = bool(part) and part[:6] in table.sheet.casefold()
        return is_named_for_it, len(_roles_in(table, roles))

    best = max(tables, key=merit)
    for other in tables:
        if other is best:
            continue
        if other.rows and _keys(other.headers.values()) == _keys(best.headers.values()):
            fault = f"it has the same columns as the sheet '{best.sheet}'. Put all the rows on one."
            raise InputError(placed(other.place, fault))
        other.reading.note(f"it was not used, since the sheet '{best.sheet}' was read.")
    return best


def _keys(headers: Iterable[str]) -> set[str]:
    return set(map(column_key, headers))


def _in_rows(table: Table) -> tuple[Array, dict[int, _Coded]]:
    for number, row in table.rows:
        table.check_width(number, row)
    columns = {}
    for place in table.headers:
        seen: dict[Cell, int] = {}
        codes = [seen.setdefault(row[place], len(seen)) for _, row in table.rows]
        columns[place] = _Coded(np.array(codes, np.min_scalar_type(len(seen))), list(seen))
    return np.array([number for number, _ in table.rows]), columns


def _in_blocks(table: Table, large: LargeTable) -> tuple[Array, dict[int, _Coded]]:
    """The rows of a large table, but for the empty ones. `table` has only its first rows."""
    import pandas as pd

    seen: dict[int, dict[Cell, int]] = {place: {"": 0} for place in table.headers}
    pieces: dict[int, list[Array]] = {place: [] for place in table.headers}
    rows = []
    width = max(len(row) for _, row in table.rows)
    for block in large.blocks(table.rows[0][0], width):
        in_block = {}
        for place, known in seen.items():
            codes, values = pd.factorize(block.iloc[:, place])
            cells = [trimmed(plain_cell(value)) for value in values.tolist()]
            # A missing value has the code -1.
            places = [*(known.setdefault(cell, len(known)) for cell in cells), 0]
            in_block[place] = np.array(places, np.min_scalar_type(len(known)))[codes]
        is_filled = np.logical_or.reduce([codes > 0 for codes in in_block.values()])
        rows.append(block.index.to_numpy()[is_filled])
        for place, codes in in_block.items():
            pieces[place].append(codes[is_filled])
    columns = {
        place: _Coded(np.concatenate(pieces.pop(place)), list(known))
        for place, known in seen.items()
    }
    return np.concatenate(rows), columns
