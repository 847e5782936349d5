"""A study's files, and the part that each of their sheets plays."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from msykit._contract.formats import Format
from msykit._core.errors import InputError
from msykit._core.inputs.frames import Frame
from msykit._core.inputs.limits import MIN_YEARS
from msykit._core.inputs.reading import Reading
from msykit._core.inputs.stock import column_key
from msykit._core.inputs.traits import TRAITS
from msykit._core.options.files import DataFiles
from msykit._core.remarks import Option
from msykit._reading.cells.grid import as_text, place_of
from msykit._reading.cells.numbers import are_years
from msykit._reading.studies.id_table import is_for_lbb
from msykit._reading.studies.lengths.finding import SHEET_NAMES, holds_lengths, read_length_tables
from msykit._reading.tables import columns
from msykit._reading.tables.choosing import check_user_columns, keep_chosen_rows
from msykit._reading.tables.dialect import PARTS, Dialect
from msykit._reading.tables.finding import read_tables
from msykit._reading.tables.formats import formats_in, tidied
from msykit._reading.tables.headers import Header, Role, meaning_of
from msykit._reading.tables.roles.words import USER_ROLES
from msykit._reading.tables.table import Table

SYNONYMS = {
    **columns.SERIES,
    **columns.ID,
    **{name: column.synonyms for name, column in TRAITS.items() if len(name) > 2},
    "group": columns.TRAIT_NAMES["group"],
    "length": [name for name in columns.LENGTHS["length"] if "length" in name.lower()],
}
_SHEET_NAMES = {
    "se": {"se", "ses", "cv", "cvs", "standarderror", "standarderrors", "indexse", "cpuese"},
    "index": {"index", "indices", "indexes", "cpue", "abundance", "survey", "surveys", "bt"},
    "traits": {"traits", "lifehistory"},
    "lengths": SHEET_NAMES,
}


# The parts whose files a role is meant for, when it is aimed at none.
_HOMES = {"catch": ("catch",), **dict.fromkeys(("index", "se", "cv", "index_sd"), ("index", "se"))}


def _dialect_of(files: DataFiles, formats: Sequence[Format] | None) -> Dialect:
    named = dict(files.columns)
    if files.index_column:
        named["index"] = (*named.get("index", ()), files.index_column)
    return Dialect(files.decimal, files.encoding, named, files.only, tuple(formats or formats_in()))


class Sheets(dict[str, list[Table]]):
    """The tables by part: "catch", "stocks", "index", "se", "effort", "lengths" or "traits"."""

    def __init__(self, files: DataFiles, formats: Sequence[Format] | None) -> None:
        """Read the files. One that was given for a part replaces the main file's sheet for it."""
        self.paths: list[Path] = []
        self.readings: list[Reading] = []
        self._files, self._dialect = files, _dialect_of(files, formats)
        # The tables as the files have them, before a format has made any tidy.
        self._found: dict[str, list[Table]] = {}
        if files.catch:
            self._found = self._read(files.catch, "catch")
        if files.lengths:
            self._found["lengths"] = self._read_lengths(files.lengths)
        for part in ("stocks", "index", "se", "effort", "traits"):
            if source := getattr(files, part):
                own = self._read(source, part)
                self._found[part] = own.get(part) or next(iter(own.values()))
        for part in self._found:
            self._prepare(part)

    def _read(self, source: Path | Frame, given_as: str) -> dict[str, list[Table]]:
        """One file's tables, by the part that each seems to play."""
        if isinstance(source, Path):
            self.paths.append(source)
        sheets: dict[str, list[Table]] = {}
        # The main file may have a sheet for any part.
        dialect = self._dialect_for(None if given_as == "catch" else given_as)
        tables, unread = read_tables(source, SYNONYMS, dialect)
        self.readings += [*(table.reading for table in tables), *unread]
        for table in tables:
            part = part_of(table)
            if part == "stocks" and len(tables) == 1 and given_as == "catch":
                # Its years may have a header that we do not know.
                part = "catch" if has_years(table) and _known_columns(table) < 4 else part
            if part != "stocks" or len(tables) == 1 or _known_columns(table) >= 2:
                sheets.setdefault(part, []).append(table)
        if not sheets:
            raise InputError(
                "{place} has no sheet with a column 'year' or 'stock'. Name one with {fix}.",
                code="no-known-sheet",
                place=place_of(source),
                fix=Option("columns", key="year"),
            )
        return sheets

    def _dialect_for(self, part: str | None) -> Dialect:
        """A stock's effort is laid out as an index is, and not as a screening's effort."""
        dialect = self._dialect.for_part(part)
        if part == "effort":
            return replace(dialect, formats=self._dialect.for_part("index").formats)
        return dialect

    def _read_lengths(self, source: Path | Frame) -> list[Table]:
        if isinstance(source, Path):
            self.paths.append(source)
        tables, unread = read_length_tables(source, self._dialect.for_part("lengths"))
        self.readings += [*(table.reading for table in tables), *unread]
        return tables

    def _prepare(self, part: str) -> None:
        """Add a part's tables, with the user's choices applied, as any format makes them."""
        dialect = self._dialect_for(part)
        for table in self._found[part]:
            named = {
                role: self._meant_here(table, part, role, headers)
                for role, headers in dialect.columns.items()
            }
            table.dialect = replace(dialect, columns=named)
            keep_chosen_rows(table)
            table.drop_unused_columns()
            for own_part, tidy in tidied(table, "index" if part == "effort" else part):
                # What were rows of the file may be columns only now.
                tidy.drop_unused_columns()
                self.setdefault(part if part == "effort" else own_part, []).append(tidy)

    def _meant_here(self, table: Table, part: str, role: str, headers: Sequence[str]) -> list[str]:
        """Which of the headers that the user named for a role are meant for this table.

        Two files may share a header. Then a role is for the file that was given for it.
        """
        homes = _HOMES.get(role, (part,))
        if part in homes or f"{part}:{role}" in self._dialect.columns:
            return list(headers)
        shared = [header for header in headers if self._has_header(homes, header)]
        catches = table.find("catch", *columns.SERIES["catch"])
        shared_places = chain.from_iterable(map(table.headed, shared))
        if part == "catch" and set(catches) - set(shared_places):
            # It has its catch in another column, so this one can be an index too.
            return list(headers)
        return [header for header in headers if header not in shared]

    def _has_header(self, parts: Iterable[str], header: str) -> bool:
        """Whether some table of these parts has the header."""
        tables = chain.from_iterable(self._found.get(part, ()) for part in parts)
        return any(table.headed(header) for table in tables)

    def read_named_data(self, names: Iterable[str]) -> None:
        """Read the data files that an ID file names, when it is all that was given."""
        given = self._files._first
        if "traits" in self and not self._files.traits and "stocks" not in self:
            text = (
                "{place} holds traits. Give it with {fix}, beside the yearly catch or the lengths."
            )
            raise InputError(text, code="only-traits", place=place_of(given), fix=Option("traits"))
        distinct = sorted(set(filter(None, names)))
        if not distinct or isinstance(given, Frame):
            raise InputError(
                "{place} has no column 'year', and none that holds years. "
                "If it is an ID file, give it as {as_id_file}, beside the yearly catch or index. "
                "If it holds lengths, give it as {as_lengths}.",
                code="no-years",
                place=place_of(given),
                fix=Option("columns", key="year"),
                as_id_file=Option("stocks"),
                as_lengths=Option("lengths"),
            )
        if self._files.confined:
            _check_beside(given, distinct)
        files = [self._read(given.parent / name, "catch") for name in distinct]
        for part in ("catch", "lengths"):
            tables = list(chain.from_iterable(sheets.get(part, ()) for sheets in files))
            if tables:
                self._found[part] = tables
                self.pop(part, None)
                self._prepare(part)

    def check_named_columns(self) -> None:
        tables = {part: [*self._found.get(part, ()), *self.get(part, ())] for part in PARTS}
        check_user_columns(
            self._dialect, tables, {*SYNONYMS, *columns.LENGTHS, *TRAITS, *USER_ROLES}
        )

    def best(self, part: str) -> Table:
        """Of the sheets that could play a part, the one with the most columns that we know."""
        return max(self[part], key=_known_columns)


def _check_beside(given: Path, names: Iterable[str]) -> None:
    """A name is compared with the folder's listing, so that no path is ever looked at."""
    beside = {path.name.casefold() for path in given.parent.iterdir()}
    for name in names:
        if name.casefold() not in beside:
            raise InputError(
                f"The ID file names '{name}', which is not among the study's files. "
                "Add that file, and give its name with no folder."
            )


def part_of(table: Table) -> str:
    """The part that a sheet plays. Its name may say, and otherwise its columns do."""
    key = column_key(table.sheet)
    named = next((part for part, names in _SHEET_NAMES.items() if key in names), None)
    if named == "index" and table.find("catch", *columns.SERIES["catch"]):
        return "catch"
    if named:
        return named
    if holds_lengths(table):
        return "lengths"
    if table.format:
        return table.format.parts[0]
    if _has(table, "year"):
        return "traits" if _holds_traits(table) else "catch"
    return "stocks"


def _holds_traits(table: Table) -> bool:
    """Whether it has traits of growth and no series. Its years are then those of the studies."""
    roles = {meaning_of(Header.parse(header)).role for header in table.headers.values()}
    has_a_series = roles & {Role.CATCH, Role.TOTAL_CATCH, Role.INDEX}
    is_named = table.named_by_user(["catch", "index"])
    has_traits = any(_has(table, name) for name in ("linf", "l50", "a50", "tmax"))
    return has_traits and not (has_a_series or is_named)


def _has(table: Table, role: str) -> bool:
    return bool(table.named_by_user([role]) or table.find(role, *SYNONYMS[role]))


def _known_columns(table: Table) -> int:
    """How well a sheet would serve as an ID table. A stock column counts double."""
    return sum(_has(table, name) for name in ("stock", *columns.ID))


def holds_series(
    path: Path | Frame, files: DataFiles, formats: Sequence[Format] | None = None
) -> bool:
    """Whether a file has yearly series, or is an ID file that names the files which have them."""
    try:
        tables = read_tables(path, SYNONYMS, _dialect_of(files, formats).for_part(None))[0]
    except InputError:
        return False
    if files.sum or files.only:
        return True
    if any(holds_lengths(table) or is_for_lbb(table) for table in tables):
        return True
    yearly = (table for table in tables if has_years(table) and not _holds_traits(table))
    return any(yearly) or any(_has(table, "data_file") for table in tables)


def has_years(table: Table) -> bool:
    """Whether a table has a column of years.

    A column `season` may hold a share of the year instead, and years may have any header.
    """
    places = table.find("year", *columns.SERIES["year"])
    if table.format or table.named_by_user(["year"]) or places != table.find("season"):
        return True
    if places:
        return any(_has_a_year(table, place) for place in places)
    has_traits = any(_has(table, name) for name in TRAITS if len(name) > 2)
    return not has_traits and any(_are_years(table, place) for place in table.headers)


def _has_a_year(table: Table, place: int) -> bool:
    return any(re.match(r"\d{4}", as_text(row[place])) for _, row in table.rows)


def _are_years(table: Table, place: int) -> bool:
    texts = set(table.first_texts(place))
    return len(texts) >= MIN_YEARS and are_years(texts)
