"""A study's files, and the part that each of their sheets plays."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from pydantic import Field

from msykit._core.errors import InputError
from msykit._core.named_columns import NamedColumns
from msykit._core.reading import Reading
from msykit._core.settings import Settings
from msykit._core.stock import column_key
from msykit._core.traits import TRAITS
from msykit._reading.tables import columns
from msykit._reading.tables.across import Turned
from msykit._reading.tables.table import Dialect, Table, as_text, check_user_columns, read_tables

_SYNONYMS = {
    **columns.SERIES,
    **columns.ID,
    **{name: column.synonyms for name, column in TRAITS.items() if len(name) > 2},
    "group": columns.TRAIT_NAMES["group"],
}
_SHEET_NAMES = {
    "se": {"se", "ses", "cv", "cvs", "standarderror", "standarderrors", "indexse", "cpuese"},
    "index": {"index", "indices", "indexes", "cpue", "abundance", "survey", "surveys", "bt"},
    "traits": {"traits", "lifehistory"},
}


class DataFiles(Settings):
    """The files of a study, and what they leave open."""

    catch: Path
    stocks: Path | None = None
    index: Path | None = None
    se: Path | None = None
    traits: Path | None = None
    index_column: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    columns: NamedColumns = Field(default_factory=dict)
    sum: bool = False


class Sheets(dict[str, list[Table]]):
    """The tables by part: "catch", "stocks", "index", "se" or "traits"."""

    def __init__(self, files: DataFiles) -> None:
        self.paths: list[Path] = []
        self.readings: list[Reading] = []
        named = dict(files.columns)
        if files.index_column:
            named["index"] = (*named.get("index", ()), files.index_column)
        self._files, self._dialect = files, Dialect(files.decimal, files.encoding, named)
        self._tables: list[Table] = []
        self.update(self._read(files.catch, "catch"))
        for part in ("stocks", "index", "se", "traits"):
            if path := getattr(files, part):
                own = self._read(path, part)
                self[part] = own.get(part) or next(iter(own.values()))

    def _read(self, path: Path, given_as: str) -> dict[str, list[Table]]:
        self.paths.append(path)
        sheets: dict[str, list[Table]] = {}
        tables, unread = read_tables(path, _SYNONYMS, self._dialect)
        self.readings += [*(table.reading for table in tables), *unread]
        for table in tables:
            key = column_key(table.sheet)
            named = next((part for part, names in _SHEET_NAMES.items() if key in names), None)
            turned = Turned.if_across(table, holds_catch=(named or given_as) == "catch")
            self._tables += [table, turned] if turned is not table else [table]
            part = named or ("catch" if _has(turned, "year") else "stocks")
            if part == "index" and table.find("catch", *columns.SERIES["catch"]):
                part = "catch"
            if part != "stocks" or len(tables) == 1 or _known_columns(table) >= 2:
                sheets.setdefault(part, []).append(turned)
        if not sheets:
            raise InputError(
                f"{path} has no sheet with a column 'year' or 'stock'. Name one with --column "
                "year=HEADER."
            )
        return sheets

    def read_named_data(self, names: Iterable[str]) -> None:
        """Read the data files that an ID file names, when it is all that was given."""
        if not (distinct := sorted(set(filter(None, names)))):
            raise InputError(
                f"{self._files.catch} has no column 'year' (or 'yr'). Name it with --column "
                "year=HEADER. Give the file of yearly catch or index first, and an ID file "
                "with --stocks."
            )
        paths = [self._files.catch.parent / name for name in distinct]
        self["catch"] = [x for path in paths for x in self._read(path, "catch").get("catch", ())]

    def check_named_columns(self) -> None:
        check_user_columns(self._dialect, self._tables, {*_SYNONYMS, *TRAITS})

    def only(self, part: str) -> Table:
        """Of the sheets that could play a part, the one with the most columns that we know."""
        return max(self[part], key=_known_columns)


def _has(table: Table, role: str) -> bool:
    return bool(table.named_by_user([role]) or table.find(role, *_SYNONYMS[role]))


def _known_columns(table: Table) -> int:
    """How well a sheet would serve as an ID table. A stock column counts double."""
    return sum(_has(table, name) for name in ("stock", *columns.ID))


def holds_series(path: Path, files: DataFiles) -> bool:
    """Whether a file has yearly series, or is an ID file that names the files which have them."""
    dialect = Dialect(files.decimal, files.encoding, files.columns)
    try:
        tables = read_tables(path, _SYNONYMS, dialect)[0]
    except InputError:
        return False
    turned = [Turned.if_across(table, True) for table in tables]
    return any(_has(table, "data_file") or _has_years(table) for table in turned)


def _has_years(table: Table) -> bool:
    """A column `season` may hold a share of the year instead."""
    places = table.find("year", *columns.SERIES["year"])
    if table.named_by_user(["year"]) or places != table.find("season"):
        return True
    return any(re.match(r"\d{4}", as_text(row[n])) for _, row in table.rows for n in places)
