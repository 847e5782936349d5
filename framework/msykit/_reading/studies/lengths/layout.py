"""Decide what each column of a table of lengths holds."""

import re
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise

from msykit._core.errors import InputError
from msykit._core.reading import ColumnUse, listed
from msykit._core.stock import column_key
from msykit._reading.cells.grid import as_text
from msykit._reading.cells.numbers import looks_like_a_number
from msykit._reading.studies.lengths import words
from msykit._reading.studies.lengths.finding import has_header
from msykit._reading.tables.table import Table, is_total

_FEWEST_CLASSES, _MOST_GROUPS = 4, 30


class Shape(StrEnum):
    FISH = "lengths, with a row for each fish"
    FISH_BY_YEAR = "lengths, with a column of fish for each year"
    CLASSES = "lengths, with a row for each class and year"
    CLASSES_BY_YEAR = "lengths, with a row for each class and a column for each year"
    YEARS_BY_CLASS = "lengths, with a row for each year and a column for each class"


@dataclass
class LengthLayout:
    """`at` has the place of each role. `across` has the columns that a year or a class heads."""

    table: Table
    shape: Shape = Shape.FISH
    at: dict[str, int] = field(default_factory=dict)
    stocks: list[int] = field(default_factory=list)
    across: dict[int, str] = field(default_factory=dict)

    @property
    def others(self) -> list[int]:
        taken = {*self.at.values(), *self.stocks, *self.across}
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
        layout.across = years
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
        if len(places) > 1 and role in ("length", "numbers"):
            remark = " It must be the same kind of length as L∞." if role == "length" else ""
            raise InputError(
                f"{table.place}: each of {layout.names(places)} could be the {role}. Choose one "
                f"with --column {role}=HEADER.{remark}"
            )
        layout.at[role] = places[0]
    if not layout.stocks and "species" in layout.at:
        layout.stocks = [layout.at["species"]]
    return layout


def _could_be(role: str, table: Table, place: int) -> bool:
    """A column such as "No." may only number the fish, and one of "size" may hold words."""
    texts = table.first_texts(place)
    if not any(text[:1].isdigit() or text[:1] in "([<>≥.-" for text in texts):
        return False
    if role == "length" or len(texts) < _FEWEST_CLASSES or not all(map(str.isdecimal, texts)):
        return True
    steps = [int(later) - int(one) for one, later in pairwise(texts)]
    return steps.count(1) < 0.8 * len(steps)


def _rises_evenly(texts: list[str]) -> bool:
    """Whether these could be the labels of classes, of which a few may be absent."""
    try:
        values = [float((words.lower_edge(x) or x).replace(",", ".")) for x in texts]
    except ValueError:
        return False
    steps = [round(later - one, 4) for one, later in pairwise(values)]
    if len(values) < _FEWEST_CLASSES or min(steps) <= 0:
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
        is_numeric = all(looks_like_a_number(x) or words.class_in(x) for x in texts)
        if not texts or not is_numeric or place in layout.stocks:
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
    if "length" not in layout.at and len(table.headers) == 1 and layout.others:
        layout.at["length"] = layout.others[0]
        table.reading.note("its only column was taken as the lengths.")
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


def record(layout: LengthLayout, unit: str) -> None:
    """Write the table's reading, and name what was pooled or left unused."""
    table, user = layout.table, layout.table.named_by_user(words.SYNONYMS)
    uses = {place: (role, "", "used") for role, place in layout.at.items()}
    uses |= dict.fromkeys(layout.stocks, ("stock", "", "used"))
    if "length" in layout.at:
        uses[layout.at["length"]] = "length", unit, "used"
    fish = layout.shape is Shape.FISH_BY_YEAR
    uses |= dict.fromkeys(
        layout.across, ("length", unit, "used") if fish else ("numbers", "", "used")
    )
    pooled = [place for place in layout.others if _tells_groups_apart(table, place)]
    uses |= dict.fromkeys(pooled, ("", "", "its rows are pooled"))
    table.reading.layout = layout.shape.value
    table.reading.columns = [
        ColumnUse(name, *uses.get(place, ("", "", "not used")))
        for place, name in table.names.items()
    ]
    for place in uses.keys() - pooled:
        is_known = words.role_of(table.headers[place]) or (
            place in layout.across and has_header(table)
        )
        reason = "Its header says so." if is_known else "Its place and its values suggest it."
        table.reading.reasons[table.names[place]] = "You named it." if place in user else reason
    if pooled:
        table.reading.note(
            f"the fish were pooled over {layout.names(pooled)}. Gears and sexes that differ in "
            "size are better taken one at a time, with --only HEADER=VALUE."
        )
    unused = [n for n in layout.others if n not in pooled and not is_total(table.headers[n])]
    if numeric := [n for n in unused if any(map(looks_like_a_number, table.first_texts(n)))]:
        tell = table.reading.warn if layout.across else table.reading.note
        tell(f"columns of numbers not used: {layout.names(numeric)}.")


def _tells_groups_apart(table: Table, place: int) -> bool:
    """Whether a column has a few different words, as one of gears or sexes does."""
    if table.holds_numbers(place):
        return False
    return 1 < len({as_text(x) for x in {row[place] for _, row in table.rows}}) <= _MOST_GROUPS
