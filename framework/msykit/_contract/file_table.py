"""A file's cells by header, as a format is given them and reshapes them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from msykit._core.errors import InputError
from msykit._core.inputs.limits import MAX_ROWS
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import column_key
from msykit._core.remarks import Cell

Value = str | float


@dataclass(frozen=True)
class Reader:
    """What the reader knows of the file that a table came from.

    `seen` collects the headers that a format looked at, so that the user can be told of the rest.
    """

    place: Cell
    part: str
    named: Mapping[str, Sequence[str]]
    number: Callable[[Value, str], float | None]
    role_of: Callable[[str], str]
    seen: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class FileTable:
    """A table as its file has it. Each change gives a new table, and leaves this one as it is.

    Every cell remembers where it came from, so that a fault is reported at its place in the file.

    Attributes
    ----------
    headers : list of str
        The name of each column. One that has no header is called "column 4", and so on.
    part : str
        The kind of file that it is read as, such as "catch" or "lengths".
    """

    _reader: Reader
    _columns: Mapping[str, Sequence[Value]]
    _rows: Sequence[int]
    # For a column whose cells were moved: the row and header that each has in the file.
    _origins: Mapping[str, tuple[Sequence[int], Sequence[str]]] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        """The name of each column."""
        return list(self._columns)

    @property
    def part(self) -> str:
        """The kind of file that it is read as."""
        return self._reader.part

    def __len__(self) -> int:
        return len(self._rows)

    def find(self, *names: str) -> str:
        """The header that is the first of these names, whatever its case or punctuation.

        Parameters
        ----------
        *names : str
            The names that the column may have.

        Returns
        -------
        str
            One of the `headers`, or "" if it has none of them.
        """
        by_key = {column_key(header): header for header in reversed(self.headers)}
        return next(filter(None, (by_key.get(column_key(name)) for name in names)), "")

    def named(self, role: str) -> list[str]:
        """The columns to which the user gave a role. They replace those that the format gives it.

        Parameters
        ----------
        role : str
            A role, such as "catch".

        Returns
        -------
        list of str
            Their headers. It is empty if the user named none.
        """
        return [header for header in self._reader.named.get(role, ()) if header in self._columns]

    def role_of(self, label: str) -> str:
        """The role that a column would get under this header, from the user or from its words.

        Parameters
        ----------
        label : str
            A header, or a cell that may become one.

        Returns
        -------
        str
            A role such as "catch", "index" or "cv". It is "" unless the words are plain.
        """
        return self._reader.role_of(label)

    def cells(self, header: str) -> list[Value]:
        """A column's cells as they stand.

        Parameters
        ----------
        header : str
            One of the `headers`.

        Returns
        -------
        list of str or float
            An empty cell is "". A workbook's numbers are floats, and a text file's are text.
        """
        self._reader.seen.add(header)
        return list(self._columns[header])

    def texts(self, header: str) -> list[str]:
        """A column as text.

        Parameters
        ----------
        header : str
            One of the `headers`.

        Returns
        -------
        list of str
            A workbook's whole number has no decimal point.
        """
        return [one if isinstance(one, str) else f"{one:.15g}" for one in self.cells(header)]

    def numbers(self, header: str) -> Array:
        """A column as numbers, read with the file's decimal mark.

        Parameters
        ----------
        header : str
            One of the `headers`.

        Returns
        -------
        ndarray
            It has NaN where a cell is empty.

        Raises
        ------
        InputError
            If a cell is not a number. The message names it.
        """
        cells = self.cells(header)
        values: dict[Value, float | None] = {}
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = self._reader.number(cell, header)
            except ValueError as error:
                raise self.fault(cells.index(cell), header, str(error)) from None
        return np.array([values[cell] for cell in cells], dtype=float)

    def fault(self, row: int, header: str, text: str) -> InputError:
        """An error to raise, which names a cell's place in the file.

        Parameters
        ----------
        row : int
            The row's position in this table, from 0.
        header : str
            Its column.
        text : str
            What is wrong, and what to do.

        Returns
        -------
        InputError
            As "catch.csv, row 3, column 'dt': ...".
        """
        return InputError("{place}: {text}", place=self._where(row, header), text=text)

    def _where(self, row: int, header: str) -> Cell:
        if header in self._origins:
            rows, headers = self._origins[header]
            return self._reader.place.at(rows[row], headers[row])
        return self._reader.place.at(self._rows[row], header)

    def with_column(self, header: str, cells: Sequence[Value] | Array) -> FileTable:
        """The table with one more column, or with other cells in a column that it has.

        Parameters
        ----------
        header : str
            The column's header.
        cells : sequence of str or float
            One for each row. NaN is an empty cell.

        Returns
        -------
        FileTable
            The new table.
        """
        if len(cells) != len(self):
            raise ValueError(f"'{header}' has {len(cells)} cells for {len(self)} rows.")
        return replace(self, _columns={**self._columns, header: list(map(_as_cell, cells))})

    def with_only(self, *headers: str) -> FileTable:
        """The table with some of its columns.

        Parameters
        ----------
        *headers : str
            Those to keep. An empty name is passed over.

        Returns
        -------
        FileTable
            The new table.
        """
        return replace(self, _columns={one: self._columns[one] for one in headers if one})

    def where(self, keep: Sequence[bool] | Array) -> FileTable:
        """The table with some of its rows.

        Parameters
        ----------
        keep : sequence of bool
            For each row, whether it stays.

        Returns
        -------
        FileTable
            The new table.
        """
        return self._take(np.flatnonzero(keep).tolist())

    def _take(self, rows: Sequence[int]) -> FileTable:
        def taken(cells: Sequence[Any]) -> list[Any]:
            return [cells[row] for row in rows]

        columns = {header: taken(cells) for header, cells in self._columns.items()}
        origins = {name: (taken(at), taken(under)) for name, (at, under) in self._origins.items()}
        return FileTable(self._reader, columns, taken(self._rows), origins)

    def stacked(self, labels: Mapping[str, str], label: str, value: str) -> FileTable:
        """The table with several columns put one below another, as R's `pivot_longer` does.

        Parameters
        ----------
        labels : mapping of str to str
            Those columns' headers, each with the text that is to stand for it, such as its year.
        label : str
            The header of the new column of those texts.
        value : str
            The header of the new column of their cells.

        Returns
        -------
        FileTable
            It has a row for each of those cells.
        """
        if len(self) * len(labels) > MAX_ROWS:
            raise InputError(
                self._reader.place + f" has {len(self) * len(labels):,} values, "
                f"past the limit of {MAX_ROWS:,}. Split it."
            )
        self._reader.seen.update(labels)
        others = self.with_only(*(header for header in self._columns if header not in labels))
        long = others._take([row for row in range(len(self)) for _ in labels])
        by_row = zip(*(self._columns[header] for header in labels), strict=True)
        new: dict[str, Sequence[Value]] = {
            label: [*labels.values()] * len(self),
            value: [cell for cells in by_row for cell in cells],
        }
        origins = dict.fromkeys(new, (long._rows, [*labels] * len(self)))
        return FileTable(self._reader, {**long._columns, **new}, long._rows, origins)

    def spread(self, label: str, value: str) -> FileTable:
        """The table with a column for each text of a column, as R's `pivot_wider` does.

        Parameters
        ----------
        label : str
            The column whose texts become headers.
        value : str
            The column whose cells go under them.

        Returns
        -------
        FileTable
            Rows that agree in every other column are joined. A row that is repeated stays apart.
        """
        others = self.with_only(*(one for one in self._columns if one not in (label, value)))
        names, keys = self.texts(label), zip(*others._columns.values(), strict=True)
        repeats = Counter[Any]()
        joined: dict[Any, dict[str, int]] = {}
        for row, (name, key) in enumerate(zip(names, keys, strict=True)):
            joined.setdefault((key, repeats[name, key]), {})[name] = row
            repeats[name, key] += 1

        wide = others._take([min(rows.values()) for rows in joined.values()])
        columns, origins = dict(wide._columns), dict(wide._origins)
        cells = self._columns[value]
        at, under = self._origins.get(value, (self._rows, [value] * len(self)))
        for name in dict.fromkeys(names):
            columns[name] = [cells[rows[name]] if name in rows else "" for rows in joined.values()]
            sources = [rows.get(name, min(rows.values())) for rows in joined.values()]
            origins[name] = [at[row] for row in sources], [under[row] for row in sources]
        return FileTable(self._reader, columns, wide._rows, origins)

    def added(self, header: str, by: Sequence[str]) -> FileTable:
        """The table with a column added up over rows that are known to be separate parts.

        Parameters
        ----------
        header : str
            The column to add up.
        by : sequence of str
            The columns that tell the sums apart, such as the year. An empty name is passed over.
            Any column that the user named as a stock counts too.

        Returns
        -------
        FileTable
            It has only those columns, and a row for each sum. A cell that is negative or is no
            number takes the place of its sum, so that the reader reports it for that stock.
        """
        by = [one for one in dict.fromkeys([*by, *self.named("stock")]) if one]
        sums: dict[Any, tuple[int, Value]] = {}
        keys = zip(*map(self.cells, by), strict=True)
        for row, (key, cell) in enumerate(zip(keys, self.cells(header), strict=True)):
            first, total = sums.setdefault(key, (row, math.nan))
            try:
                value = self._reader.number(cell, header)
            except ValueError:
                value = -1
            if value is None or isinstance(total, str):
                continue
            if value < 0:
                sums[key] = row, str(cell)
            else:
                sums[key] = first, value if math.isnan(total) else total + value
        rows = self.with_only(*by)._take([row for row, _ in sums.values()])
        return rows.with_column(header, [total for _, total in sums.values()])


def _as_cell(value: Any) -> Value:
    if isinstance(value, str):
        return str(value)
    return "" if math.isnan(value) else float(value)
