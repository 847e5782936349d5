"""Decide what each column of a table of lengths holds."""

import re
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import chain, pairwise
from typing import Any

from msykit._core.errors import InputError
from msykit._core.inputs.reading import listed
from msykit._core.inputs.stock import column_key
from msykit._core.remarks import Option, Remark
from msykit._reading.cells.numbers import are_years
from msykit._reading.studies.lengths import words
from msykit._reading.studies.lengths.finding import has_header
from msykit._reading.tables.headers import Header
from msykit._reading.tables.parts import kinds
from msykit._reading.tables.table import Table, UnnamedRoleError, is_total

_FEWEST_CLASSES = 4


class Shape(StrEnum):
    FISH = "lengths, with a row for each fish"
    FISH_BY_YEAR = "lengths, with a column of fish for each year"
    CLASSES = "lengths, with a row for each class and year"
    CLASSES_BY_YEAR = "lengths, with a row for each class and a column for each year"
    YEARS_BY_CLASS = "lengths, with a row for each year and a column for each class"


@dataclass
class LengthLayout:
    """What the columns of a table of lengths hold.

    `place_of` has the column of each role. `across` has the columns that a year or a class heads.
    `more_numbers` are added to the column of numbers, as those of the other sex may be.
    """

    table: Table
    shape: Shape = Shape.FISH
    place_of: dict[str, int] = field(default_factory=dict)
    stocks: list[int] = field(default_factory=list)
    across: dict[int, str] = field(default_factory=dict)
    more_numbers: list[int] = field(default_factory=list)

    @property
    def others(self) -> list[int]:
        taken = {*self.place_of.values(), *self.stocks, *self.across, *self.more_numbers}
        return [place for place in self.table.headers if place not in taken]

    def names(self, places: list[int]) -> str:
        return listed([self.table.names[place] for place in places])


def decide_layout(table: Table) -> LengthLayout:
    """Find the shape of a table of lengths, and the role of each column."""
    if not table.rows:
        raise InputError(table.place + " has no rows under its header.")
    layout = _by_headers(table)
    roles = layout.place_of.keys()
    years, classes = _year_headers(layout), _class_headers(layout)
    if not has_header(table) and not roles:
        _without_header(layout)
    elif years and not roles & {"year", "numbers"}:
        _with_years_across(layout, years)
    elif "length" not in roles and len(classes) >= _FEWEST_CLASSES:
        layout.shape, layout.across = Shape.YEARS_BY_CLASS, classes
        # Beside its classes, such a column is the size of the sample.
        layout.place_of.pop("numbers", None)
        if "year" not in roles:
            _without_years(layout)
    else:
        _with_a_column_of_lengths(layout)
    return layout


def _year_headers(layout: LengthLayout) -> dict[int, str]:
    """The years that head the columns which have no role yet."""
    headers = layout.table.headers
    row = [headers.get(place, "") for place in range(max(headers) + 1)]
    years = words.year_columns(row)
    return {place: str(year) for place, year in years.items() if place in layout.others}


def _class_headers(layout: LengthLayout) -> dict[int, str]:
    """The classes of length that head the columns which have no role yet."""
    classes = {}
    for place in layout.others:
        if label := words.class_in(layout.table.headers[place]):
            classes[place] = label
    return classes


def _with_years_across(layout: LengthLayout, years: dict[int, str]) -> None:
    """Settle a table with a column for each year, which holds either fish or their counts."""
    table = layout.table
    # Beside "2021", a column "2021-2022" is no season. It may be their total.
    seasons = [place for place in years if re.search(r"\d[/–-]\d", table.headers[place])]
    plain_years = {year for place, year in years.items() if place not in seasons}
    for place, year in years.items():
        if place not in seasons or year not in plain_years:
            layout.across[place] = year
    if len(set(layout.across.values())) < len(layout.across):
        table.reading.warn("some columns have the same year, and their fish were pooled.")
    _find_class_column(layout)
    if "length" in layout.place_of:
        layout.shape = Shape.CLASSES_BY_YEAR
    else:
        layout.shape = Shape.FISH_BY_YEAR


def _by_headers(table: Table) -> LengthLayout:
    """Give each role the column that the user named for it, or else one whose header says so."""
    layout, by_user = LengthLayout(table), table.named_by_user(words.SYNONYMS)
    by_header = {
        place: words.role_of(header)
        for place, header in table.headers.items()
        if place not in by_user
    }
    for role in words.SYNONYMS:
        named = [place for place in by_user if by_user[place] == role]
        places = named or _columns_headed_as(role, table, by_header)
        if not places:
            continue
        if role == "stock":
            layout.stocks = named or places[:1]
            continue
        if role == "numbers" and named:
            layout.more_numbers = named[1:]
        elif len(places) > 1 and role in ("length", "numbers"):
            raise _cannot_choose(layout, role, places)
        layout.place_of[role] = places[0]
    _find_species_and_unit(layout)
    return layout


def _columns_headed_as(role: str, table: Table, by_header: dict[int, str]) -> list[int]:
    """The columns whose headers name a role, in the order of its synonyms."""
    exact = table.find(role, *words.SYNONYMS[role])
    found = [place for place in exact if by_header.get(place) == role]
    found += [place for place in by_header if by_header[place] == role and place not in found]
    if role in ("length", "numbers"):
        return [place for place in found if _could_be(role, table, place)]
    return found


def _cannot_choose(layout: LengthLayout, role: str, places: list[int]) -> InputError:
    """Of two columns of lengths or of numbers, neither can be preferred."""
    text = "{place}: each of {headers} could be the {role}."
    if role == "length":
        text += " It must be the same kind of length as L∞."
    about: dict[str, Any] = {"place": layout.table.place, "headers": layout.names(places)}
    problem = Remark(text, code="two-columns-of-a-role", role=role, **about)
    return UnnamedRoleError(problem, role, places)


def _find_species_and_unit(layout: LengthLayout) -> None:
    """These two can be known by their cells. With no stock column, the species names the stock."""
    for role, holds_it in (("species", _holds_species), ("unit", _holds_units)):
        if role in layout.place_of:
            continue
        if found := [place for place in layout.others if holds_it(layout.table, place)]:
            layout.place_of[role] = found[0]
    if not layout.stocks and "species" in layout.place_of:
        layout.stocks = [layout.place_of["species"]]


def _holds_species(table: Table, place: int) -> bool:
    header, texts = Header.parse(table.headers[place]), set(table.first_texts(place))
    is_named = kinds.names_species(header) or "fao" in header.words
    return not table.holds_numbers(place) and (is_named or kinds.are_species(texts))


def _holds_units(table: Table, place: int) -> bool:
    texts = {text.lower() for text in table.first_texts(place)}
    return bool(texts) and texts <= {"mm", "cm"}


def _could_be(role: str, table: Table, place: int) -> bool:
    """A column such as "No." may only number the fish, and one of "size" may hold words."""
    texts = table.first_texts(place)
    if not any(text[:1].isdigit() or text[:1] in "([<>≥.-" for text in texts):
        return False
    if role == "length" or len(texts) < _FEWEST_CLASSES or not all(map(str.isdecimal, texts)):
        return True
    steps = [int(later) - int(one) for one, later in pairwise(texts)]
    return steps.count(1) < 0.8 * len(steps)


def _steps(texts: list[str]) -> list[float]:
    """The steps between labels of classes. There are none if some label is no number."""
    labels = (words.lower_edge(text) or words.open_edge(text) or text for text in texts)
    try:
        values = [float(label.replace(",", ".")) for label in labels]
    except ValueError:
        return []
    return [round(later - one, 4) for one, later in pairwise(values)]


def _mostly_rises(texts: list[str]) -> bool:
    """Classes may begin again for each stock, or run from the top down."""
    rises = [step > 0 for step in _steps(texts) if step]
    return bool(rises) and not 0.2 < sum(rises) / len(rises) < 0.8


def _rises_evenly(texts: list[str]) -> bool:
    """Whether these could be the labels of one stock's classes, of which a few may be absent."""
    steps = _steps(texts)
    if len(steps) < _FEWEST_CLASSES - 1 or min(steps) <= 0:
        return False
    return 2 * max(map(steps.count, set(steps))) > len(steps)


def _without_header(layout: LengthLayout) -> None:
    """LBSPR's two layouts: classes and then their counts, or columns of fish."""
    table, places = layout.table, list(layout.table.headers)
    for place in places:
        if are_years(table.first_texts(place)):
            raise InputError(
                table.place + f" has no header, and {table.names[place]} seems to hold years. "
                "Add a header, such as year, length and numbers."
            )
    if len(places) > 1 and _rises_evenly(table.first_texts(places[0])):
        layout.place_of["length"] = places.pop(0)
        layout.shape = Shape.CLASSES_BY_YEAR
    else:
        layout.shape = Shape.FISH_BY_YEAR
    layout.across = {place: str(sample) for sample, place in enumerate(places, 1)}
    if len(places) > 1:
        table.reading.warn(
            "it has no header, so its columns were taken as years in order, and numbered from 1. "
            "Head each column with its year."
        )
    else:
        table.reading.note("it has no header, so it was taken as one sample, with the number 1.")


def _find_class_column(layout: LengthLayout) -> None:
    """Before the years, a column of numbers holds the classes, whatever its header."""
    table, first = layout.table, min(layout.across)
    if "length" in layout.place_of:
        return
    for place in range(first - 1, -1, -1):
        texts = [text for text in table.first_texts(place) if not is_total(text)]
        if texts and texts[-1].isalpha():
            # It may be a word for the total that we do not know.
            texts.pop()
        if place in layout.stocks or not _mostly_rises(texts):
            continue
        # R numbers the rows from 1. Among counts there are zeros, and among fish there are none.
        numbers_the_rows = texts == [str(n + 1) for n in range(len(texts))]
        counts = set(chain.from_iterable(map(table.first_texts, layout.across)))
        if numbers_the_rows and not counts & {"0", "0.0", "0,0"}:
            table.reading.warn(
                "column {column} was taken as row numbers, "
                "and the other columns as the lengths of single fish. "
                "If it holds length classes, use {fix}.",
                code="row-numbers",
                fix=Option("columns", f"column {place + 1}", "length"),
                column=place + 1,
            )
            return
        table.name_column(place)
        table.reading.note(f"'{table.names[place]}' was taken as the length classes.")
        layout.place_of["length"] = place
        return


def _with_a_column_of_lengths(layout: LengthLayout) -> None:
    """Settle a long table, which has a row for each fish, or for each class and year."""
    if "length" not in layout.place_of:
        _guess_length_column(layout)
    if "year" not in layout.place_of:
        _without_years(layout)
    if "numbers" in layout.place_of:
        layout.shape = Shape.CLASSES
    else:
        layout.shape = Shape.FISH


def _guess_length_column(layout: LengthLayout) -> None:
    """Take the table's only column, or the only one with "length" somewhere in its header."""
    table, candidates = layout.table, layout.others
    if len(table.headers) > 1:
        candidates = [place for place in candidates if "length" in table.headers[place].lower()]
    likely = [place for place in candidates if table.holds_numbers(place)]
    if len(likely) != 1:
        raise table.lacks("length", f"only {layout.names(list(table.headers))}")
    layout.place_of["length"] = likely[0]
    table.reading.note(f"'{table.names[likely[0]]}' was taken as the lengths.")


def _without_years(layout: LengthLayout) -> None:
    """Take the year from a date or from the sheet's name, or else read the table as one sample."""
    table = layout.table
    for place in layout.others:
        if re.search("date|fecha|^data$", column_key(table.headers[place])):
            layout.place_of["year"] = place
            table.reading.note(f"the year was taken from '{table.names[place]}'.")
            return
    if words.year_columns([table.sheet]):
        return
    for place in layout.others:
        if are_years(table.first_texts(place)):
            raise table.lacks("year", f"but '{table.names[place]}' seems to hold years")
    text = Remark(
        "it has no column 'year', so it was taken as one sample, with the number 1. "
        "If it has years, name them with {fix}.",
        code="one-sample",
        fix=Option("columns", key="year"),
    )
    if layout.others:
        table.reading.warn(text)
    else:
        table.reading.note(text)
