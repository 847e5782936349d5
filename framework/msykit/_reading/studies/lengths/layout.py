"""Decide what each column of a table of lengths holds."""

import re
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise

from msykit._core.errors import InputError
from msykit._core.reading import listed
from msykit._core.stock import column_key
from msykit._reading.studies.lengths import words
from msykit._reading.studies.lengths.finding import has_header
from msykit._reading.tables import kinds
from msykit._reading.tables.headers import Header
from msykit._reading.tables.table import Table, is_total

_FEWEST_CLASSES = 4


class Shape(StrEnum):
    FISH = "lengths, with a row for each fish"
    FISH_BY_YEAR = "lengths, with a column of fish for each year"
    CLASSES = "lengths, with a row for each class and year"
    CLASSES_BY_YEAR = "lengths, with a row for each class and a column for each year"
    YEARS_BY_CLASS = "lengths, with a row for each year and a column for each class"


@dataclass
class LengthLayout:
    """`at` has the place of each role. `across` has the columns that a year or a class heads.

    `more_numbers` are added to the column of numbers, as those of the other sex may be.
    """

    table: Table
    shape: Shape = Shape.FISH
    at: dict[str, int] = field(default_factory=dict)
    stocks: list[int] = field(default_factory=list)
    across: dict[int, str] = field(default_factory=dict)
    more_numbers: list[int] = field(default_factory=list)

    @property
    def others(self) -> list[int]:
        taken = {*self.at.values(), *self.stocks, *self.across, *self.more_numbers}
        return [place for place in self.table.headers if place not in taken]

    def names(self, places: list[int]) -> str:
        return listed([self.table.names[place] for place in places])


def decide_layout(table: Table) -> LengthLayout:
    if not table.rows:
        raise InputError(f"{table.place} has no rows under its header.")
    layout = _by_headers(table)
    header = [table.headers.get(place, "") for place in range(max(table.headers) + 1)]
    years = {n: str(year) for n, year in words.year_columns(header).items() if n in layout.others}
    classes = {n: x for n in layout.others if (x := words.class_in(table.headers[n]))}
    if not has_header(table) and not layout.at:
        _without_header(layout)
    elif years and not layout.at.keys() & {"year", "numbers"}:
        # Beside "2021", a column "2021-2022" is no season. It may be their total.
        seasons = [n for n in years if re.search(r"\d[/–-]\d", table.headers[n])]
        others = {year for place, year in years.items() if place not in seasons}
        layout.across = {n: x for n, x in years.items() if n not in seasons or x not in others}
        if len(set(layout.across.values())) < len(layout.across):
            table.reading.warn("some columns have the same year, and their fish were pooled.")
        _find_class_column(layout)
        layout.shape = Shape.CLASSES_BY_YEAR if "length" in layout.at else Shape.FISH_BY_YEAR
    elif "length" not in layout.at and "year" in layout.at and len(classes) >= _FEWEST_CLASSES:
        layout.shape, layout.across = Shape.YEARS_BY_CLASS, classes
        # Beside its classes, such a column is the size of the sample.
        layout.at.pop("numbers", None)
    else:
        _with_a_column_of_lengths(layout)
    return layout


def _by_headers(table: Table) -> LengthLayout:
    """The user's word wins. Of two columns of lengths or of numbers, neither can be preferred."""
    layout, user = LengthLayout(table), table.named_by_user(words.SYNONYMS)
    known = {n: words.role_of(header) for n, header in table.headers.items() if n not in user}
    for role, synonyms in words.SYNONYMS.items():
        named = [place for place in user if user[place] == role]
        found = [n for n in table.find(role, *synonyms) if known.get(n) == role]
        found += [n for n in known if known[n] == role and n not in found]
        if role in ("length", "numbers"):
            found = [place for place in found if _could_be(role, table, place)]
        if not (places := named or found):
            continue
        if role == "stock":
            layout.stocks = named or found[:1]
            continue
        if role == "numbers" and named:
            layout.more_numbers = named[1:]
        elif len(places) > 1 and role in ("length", "numbers"):
            remark = " It must be the same kind of length as L∞." if role == "length" else ""
            raise InputError(
                f"{table.place}: each of {layout.names(places)} could be the {role}. Choose one "
                f"with --column {role}=HEADER.{remark}"
            )
        layout.at[role] = places[0]
    for role, test in (("species", _holds_species), ("unit", _holds_units)):
        if role not in layout.at and (found := [n for n in layout.others if test(table, n)]):
            layout.at[role] = found[0]
    if not layout.stocks and "species" in layout.at:
        layout.stocks = [layout.at["species"]]
    return layout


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
    if len(steps := _steps(texts)) < _FEWEST_CLASSES - 1 or min(steps) <= 0:
        return False
    return 2 * max(map(steps.count, set(steps))) > len(steps)


def _holds_years(texts: list[str]) -> bool:
    return bool(texts) and all(re.fullmatch(r"(19|20)\d\d([.,]0+|/\d+)?", x) for x in texts)


def _without_header(layout: LengthLayout) -> None:
    """LBSPR's two layouts: classes and then their counts, or columns of fish."""
    table, places = layout.table, list(layout.table.headers)
    for place in (n for n in places if _holds_years(table.first_texts(n))):
        raise InputError(
            f"{table.place} has no header, and {table.names[place]} seems to hold years. Add a "
            "header, such as year, length and numbers."
        )
    has_classes = len(places) > 1 and _rises_evenly(table.first_texts(places[0]))
    if has_classes:
        layout.at["length"] = places.pop(0)
    layout.shape = Shape.CLASSES_BY_YEAR if has_classes else Shape.FISH_BY_YEAR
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
    if "length" in layout.at:
        return
    for place in range(first - 1, -1, -1):
        texts = [text for text in table.first_texts(place) if not is_total(text)]
        if place in layout.stocks or not _mostly_rises(texts):
            continue
        # R numbers the rows from 1. Among counts there are zeros, and among fish there are none.
        numbers_the_rows = texts == [str(n + 1) for n in range(len(texts))]
        counts = {text for n in layout.across for text in table.first_texts(n)}
        if numbers_the_rows and not counts & {"0", "0.0", "0,0"}:
            table.reading.warn(
                f"column {place + 1} was taken to number the rows, and the other columns as "
                f'fish. If it holds classes, say --column length="column {place + 1}".'
            )
            return
        table.name_column(place)
        table.reading.note(f"'{table.names[place]}' was taken as the classes of length.")
        layout.at["length"] = place
        return


def _with_a_column_of_lengths(layout: LengthLayout) -> None:
    table = layout.table
    named = [n for n in layout.others if "length" in table.headers[n].lower()]
    likely = [
        n for n in (named if len(table.headers) > 1 else layout.others) if table.holds_numbers(n)
    ]
    if "length" not in layout.at and len(likely) == 1:
        layout.at["length"] = likely[0]
        table.reading.note(f"'{table.names[likely[0]]}' was taken as the lengths.")
    if "length" not in layout.at:
        raise InputError(
            f"{table.place} has no column 'length', only {layout.names(list(table.headers))}. "
            "Name it with --column length=HEADER."
        )
    if "year" not in layout.at:
        _without_years(layout)
    layout.shape = Shape.CLASSES if "numbers" in layout.at else Shape.FISH


def _without_years(layout: LengthLayout) -> None:
    table = layout.table
    for place in layout.others:
        if "date" in column_key(table.headers[place]):
            layout.at["year"] = place
            table.reading.note(f"the year was taken from '{table.names[place]}'.")
            return
    if words.year_columns([table.sheet]):
        return
    for place in (n for n in layout.others if _holds_years(table.first_texts(n))):
        raise InputError(
            f"{table.place} has no column 'year', but '{table.names[place]}' seems to hold years. "
            "Name it with --column year=HEADER."
        )
    tell = table.reading.warn if layout.others else table.reading.note
    tell(
        "it has no column 'year', so it was taken as one sample, with the number 1. If it has "
        "years, name them with --column year=HEADER."
    )
