"""One of the two tables, cut down to the rows that are wanted, and the doubts about it."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from msykit import InputError
from msykit.plugin import Array, Cell, Option, placed


class Doubt(NamedTuple):
    """A `warning`, and the `reason` why it keeps species from being cleared, with what it `needs`.

    Those are the species with some `names`, or else all. If it `voids` the estimates, then they
    cannot show that a species is at risk either. One that holds `until` a year is about the
    years before that alone.
    """

    warning: str
    reason: str
    needs: str
    names: frozenset[str] | None = None
    voids: bool = False
    until: int | None = None

    @classmethod
    def on_no_species(cls, warning: str) -> "Doubt":
        """A warning that keeps no species from being cleared."""
        return cls(warning, "", "", frozenset())


def groups_of(*columns: Any) -> Array:
    """A number for each row, from 0, which rows share if they agree in every column."""
    groups = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        codes, values = pd.factorize(column, use_na_sentinel=False)
        groups = pd.factorize(groups * len(values) + codes)[0]
    return groups


def firsts_of(groups: Array) -> Array:
    """The first row of each group."""
    return np.unique(groups, return_index=True)[1]


class Sheet:
    """`table` is from `read_columns`. Every column is given for the rows that are `kept`."""

    def __init__(self, table: Any, part: str) -> None:
        self.table = table
        self.part = part
        self.place: Cell = table.place
        self.kept = np.ones(len(table.rows), bool)
        self.uses: dict[str, tuple[str, str]] = {}
        self.doubts: list[Doubt] = []

    def __len__(self) -> int:
        return int(self.kept.sum())

    def header(self, role: str) -> str | None:
        return next(iter(self.table.find(role)), None)

    def use(self, header: str, role: str, fate: str = "used") -> None:
        self.uses.setdefault(header, (role, fate))

    @property
    def unused(self) -> list[str]:
        return [header for header in self.table.headers if header not in self.uses]

    def keep(self, header: str) -> None:
        """Leave out the rows that the user did not choose by a column."""
        before = len(self)
        self.kept &= self.table.chosen[header]
        if not len(self):
            raise InputError(placed(self.place, "no row has all the values that you chose."))
        self.table.reading.note(f"{len(self):,} of {before:,} rows were kept, by their '{header}'.")

    def texts(self, header: str) -> pd.Categorical:
        codes, texts = self.table.texts(header)
        places, distinct = pd.factorize(np.array(texts, object))
        column = pd.Categorical.from_codes(places[codes[self.kept]], distinct)
        return column.remove_unused_categories()

    def numbers(self, header: str) -> Array:
        """A column that cannot be below 0. An empty cell is NaN."""
        values = self.table.numbers(header)[self.kept]
        self.refuse(values < 0, header, "it cannot be below 0. Correct it, or leave it empty.")
        return values

    def years(self) -> Array:
        header = self.header("year")
        if header is None:
            raise self.lacks("year")
        self.use(header, "year")
        years = self.table.years(header)[self.kept]
        self.refuse(np.isnan(years), header, "the year is missing. Give it in every row.")
        self.refuse(years < 1000, header, "give the year in full, as in 2015.")
        return years.astype(int)

    def refuse(self, is_faulty: Array, header: str, fault: str) -> None:
        """Stop at the first faulty row, if there is one. To skip it would lose its deaths."""
        if not is_faulty.any():
            return
        row = int(self.table.rows[self.kept][is_faulty.argmax()])
        if others := int(is_faulty.sum()) - 1:
            fault += f" The same holds for {others:,} more of the rows."
        raise InputError(placed(self.place.at(row, header), fault))

    def lacks(self, role: str, more: str = "") -> InputError:
        return InputError(
            "{place} has no column '{role}'{more}. If it has another header, name it with {fix}.",
            code="no-column",
            place=self.place,
            role=role,
            more=more,
            fix=self.fix(role),
        )

    def fix(self, role: str, header: str | None = None) -> Option:
        return Option("columns", header, key=f"{self.part}:{role}")

    def only(self, header: str = "", value: str | None = None) -> Option:
        return Option("only", value, key=f"{self.part}:{header or 'HEADER'}")

    def warn(self, warning: str) -> None:
        self.doubts.append(Doubt.on_no_species(placed(self.place, warning)))

    def doubt(self, warning: str, reason: str, needs: str, **more: Any) -> None:
        self.doubts.append(Doubt(placed(self.place, warning), reason, needs, **more))
