"""Evidence in the user's files that was not read, or perhaps not as it was meant."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from typing import Any, NamedTuple

from msykit.plugin import Cell, Option, Remark, placed
from msykit_lifehistory.risk.finding import Finding, not_cleared
from msykit_lifehistory.risk.fishing import SHARES
from msykit_lifehistory.traits.rows import Rows
from msykit_lifehistory.wording import about

_OF_DEATHS = ("bycatch", "bycatch_low", "bycatch_high")
_OF_ABUNDANCE = ("abundance", "n_min")
# What a header may say that its numbers are, other than animals.
_UNITS = {
    "rate": r"rate|per (?!year|yr|annum).*|percent",
    "tonnes": r"t|mt|tons?|tonnes?",
    "weight": r"kg|lbs?|weight|biomass",
    "thousands": r"thousands?|x? ?1000s?|000s?",
    "millions": r"millions?",
    "breeders": r"pairs|nests|nesters|females",
}
# Headers of columns that may hold more deaths, and of those that bear only on a count.
_OF_MORE_DEATHS = (
    r"by-?catch|death|dead|kill|cryptic|captures|hooked|injur|strand|entangle|strike|interactions"
    r"|mortalit|mortalidad|muert|\bmort[se]|^(estimated )?total$"
)
_OF_A_COUNT = r"coverage|observed|abundance"
_HARMLESS = (
    r"(?<!per )(?<!a )(?<!/)\b(years?|yr|date|source|method|ref\w*)$"
    r"|^(year|date|source)\b|(natural|adult|juvenile) mortality"
)
# In a copy of the user's table, this column has the doubts that the copy would otherwise lose.
NOT_READ = "not_read"

_SHEET = not_cleared("a sheet of deaths or of fishing was not read", "all the rows on one sheet")
_UNKNOWN_SHEET = not_cleared("a sheet of numbers was not read", "a check of that sheet")
_COLUMN = not_cleared("a column that may bear on the deaths was not read", "a check of that column")
_OBSERVED = not_cleared(
    "only the deaths that observers saw were given", "the fleets' whole bycatch"
)
_IN_A_COPY = not_cleared("a part of the original table was not read", "a check of that part")
_UNIT = not_cleared(
    "the deaths and the abundance may not be in the same unit", "both in numbers of animals"
)


class Unread(NamedTuple):
    """A `warning`, and the `finding` of the species that it keeps from being cleared.

    Those are the rows at some `places`, or else all. If it `voids_counts`, then they cannot show
    that a species is at risk either.
    """

    warning: str
    finding: Finding
    places: frozenset[int] | None = None
    voids_counts: bool = False

    def bears_on(self, place: int) -> bool:
        return self.places is None or place in self.places


def unread_in(rows: Rows, fishing: Any, has_observers: bool = False) -> Iterator[Unread]:
    """What to doubt in a table of species, and in the records of any fishing table."""
    counted = _counted(rows)
    if has_observers:
        counted = frozenset(range(len(rows)))
        yield from _unit_of_abundance(rows, counted)
    else:
        yield from _unused_mortality(rows, counted, fishing)
    if not counted and not fishing:
        return
    if fishing:
        yield from unread_fishing(fishing, (rows.table, *rows.other_sheets))
    others = [row.others for row in rows]
    columns = {header: places & counted for header, places in _columns_like(_OF_A_COUNT, others)}
    for header, places in (columns | dict(_columns_like(_OF_MORE_DEATHS, others))).items():
        if places:
            yield _unread_column(rows.table, header, places)
    yield from lost_in_a_copy(rows)
    yield from _in_a_column_of_units(rows, counted)
    yield from _from_an_original(rows)


def unread_fishing(fishing: Any, seen: Sequence[Cell] = ()) -> Iterator[Unread]:
    """What to doubt in a fishing table, and in the sheets beside it that were not `seen` yet."""
    yield from _in_sheets(fishing.other_sheets, SHARES, seen)
    for header, _ in _columns_like(_OF_MORE_DEATHS, [record.others for record in fishing]):
        yield _unread_column(fishing[0].place.at(), header)


def _unit_of_abundance(rows: Rows, places: frozenset[int]) -> Iterator[Unread]:
    """Observers count animals of all ages, so an abundance in tonnes or pairs gives no finding."""
    for reading in rows.readings:
        for use in reading.columns:
            if use.role in _OF_ABUNDANCE and _unit_of(use.header) != "animals":
                warning = (
                    f"'{use.header}' gives no finding, since it does not seem to be a number of "
                    "animals, as the observers' records are. Give the animals in the population."
                )
                yield Unread(placed(reading.place, warning), _UNIT, places, voids_counts=True)


def _unused_mortality(rows: Rows, counted: frozenset[int], fishing: Any) -> Iterator[Unread]:
    """Only observers' records tell the living from the dead, so only they use this trait."""
    places = [
        place
        for place, row in enumerate(rows)
        if row.traits.get("post_release_mortality") and (fishing or place in counted)
    ]
    if places:
        warning = Remark(
            "its post-release mortality is used only with observers' records, so its species "
            "cannot be cleared. Include those deaths in 'bycatch', or in the fishing table. "
            "Then delete the column.",
            code="unread-column",
        )
        yield Unread(placed(rows.table, warning), _COLUMN, frozenset(places))


def unread_records(sheets: Mapping[Cell, Set[str]], readings: Sequence[Any]) -> Iterator[Unread]:
    """Sheets beside observers' records or effort that have more of them, and that no table took."""
    used = {reading.place for reading in readings if reading.columns}
    unused = {place: roles for place, roles in sheets.items() if place not in used}
    return _in_sheets(unused, ["caught", "dead", "effort", "trip"])


def lost_in_a_copy(rows: Rows) -> Iterator[Unread]:
    """The doubts that rest on a table's headers or other sheets, which a copy does not keep."""
    yield from _in_sheets(rows.other_sheets, ["bycatch"])
    table = next(reading for reading in rows.readings if reading.columns)
    yield from _in_headers(table, _counted(rows))


def _from_an_original(rows: Rows) -> Iterator[Unread]:
    by_text: dict[str, set[int]] = {}
    for place, row in enumerate(rows):
        if text := row.others.get(NOT_READ):
            by_text.setdefault(text, set()).add(place)
    for text, places in by_text.items():
        advice = f"In this copy of that table, correct the rows and empty their '{NOT_READ}'."
        yield Unread(about(rows.table, f"{text} {advice}"), _IN_A_COPY, frozenset(places))


def _counted(rows: Rows) -> frozenset[int]:
    return frozenset(place for place, row in enumerate(rows) if row.traits.keys() & {*_OF_DEATHS})


def _in_sheets(
    sheets: Mapping[Cell, Set[str]], telling: Sequence[str], seen: Sequence[Cell] = ()
) -> Iterator[Unread]:
    """The unused sheets that have a `telling` column, or unknown ones and were not `seen` yet."""
    for sheet, columns in sheets.items():
        if not columns.isdisjoint(telling):
            warning = (
                "{place} has deaths or fishing, but was not read, so no species can be cleared. "
                "Put all the rows on one sheet, or delete that one."
            )
            yield Unread(Remark(warning, place=sheet), _SHEET)
        elif "unknown" in columns and sheet not in seen:
            warning = (
                "{place} has numbers for your species under headings that msykit does not know, "
                "so it was not read, and no species can be cleared. If it has deaths or fishing, "
                "move its rows to the sheet that has the others. If not, delete it."
            )
            yield Unread(Remark(warning, place=sheet), _UNKNOWN_SHEET)


def _unread_column(table: Cell, header: str, places: frozenset[int] | None = None) -> Unread:
    warning = Remark(
        "the column '{header}' was not read, so its species cannot be cleared. If it shows that "
        "more animals die, add them to 'bycatch'. Then delete it, or leave it out with {fix}.",
        code="unread-column",
        header=header,
        fix=Option("columns", header, key="unused"),
    )
    return Unread(placed(table, warning), _COLUMN, places)


def _columns_like(
    pattern: str, rows: Sequence[Mapping[str, str]]
) -> Iterator[tuple[str, frozenset[int]]]:
    """Each unused column whose header fits a pattern, and the rows that have a number in it."""
    for header in rows[0]:
        words = header.casefold().replace("_", " ")
        if re.search(pattern, words) and not re.search(_HARMLESS, words):
            places = [place for place, row in enumerate(rows) if _is_above_zero(row[header])]
            if places:
                yield header, frozenset(places)


def _is_above_zero(cell: str) -> bool:
    return bool(re.fullmatch(r"[\d.,\s]*[1-9][\d.,\s]*(e[-+]?\d+)?%?", cell))


def _in_headers(table: Any, counted: frozenset[int]) -> Iterator[Unread]:
    """A second column of deaths, deaths that are only those seen, and units that differ."""
    uses = [use for use in table.columns if use.role in (*_OF_DEATHS, *_OF_ABUNDANCE)]
    times = Counter(use.role for use in uses)
    for use in uses:
        if use.role in _OF_DEATHS and times[use.role] > 1 and use.fate != "used":
            yield _unread_column(table.place, use.header)
    used = [use for use in uses if use.fate == "used"]
    for use in used:
        if use.role == "bycatch" and "observed" in use.header.casefold():
            warning = (
                f"'{use.header}' seems to be only what observers saw, which cannot clear a "
                "species. Give the deaths of the whole fleet, as 'bycatch'."
            )
            yield Unread(placed(table.place, warning), _OBSERVED, counted)
    deaths = [use.header for use in used if use.role == "bycatch"]
    abundances = [use.header for use in used if use.role in _OF_ABUNDANCE]
    units = {_unit_of(header) for header in (*deaths, *abundances)}
    # A fish's deaths and abundance may both be weights.
    agree = units == {"animals"} or (len(units) == 1 and bool(abundances) and "rate" not in units)
    if deaths and not agree:
        quoted = " and ".join(f"'{header}'" for header in (*deaths, *abundances))
        warning = (
            f"the counts under {quoted} give no finding, since they do not all seem to be numbers "
            "of animals. Give the animals killed in a year, and the animals in the population."
        )
        yield Unread(placed(table.place, warning), _UNIT, counted, voids_counts=True)


def _unit_of(header: str) -> str:
    words = " ".join(re.findall(r"[^\W_]+", header.casefold().replace("%", " percent")))
    for unit, pattern in _UNITS.items():
        if re.search(rf"\b({pattern})\b", words):
            return unit
    return "animals"


def _in_a_column_of_units(rows: Rows, counted: frozenset[int]) -> Iterator[Unread]:
    """A column that gives a weight as the unit does not say whether the abundance is one too."""
    for header in rows[0].others:
        if "unit" not in header.casefold():
            continue
        places = [place for place in counted if _unit_of(rows[place].others[header]) != "animals"]
        if places:
            warning = Remark(
                "the column '{header}' says that some numbers are not of animals, so those rows "
                "give no finding. If the deaths and the abundance are in one unit, "
                "leave it out with {fix}.",
                code="column-of-units",
                header=header,
                fix=Option("columns", header, key="unused"),
            )
            yield Unread(placed(rows.table, warning), _UNIT, frozenset(places), voids_counts=True)
