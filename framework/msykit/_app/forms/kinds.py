"""What a file may hold, and a guess at which it does. The user can overrule the guess."""

import re
from collections.abc import Mapping, Sequence

from msykit._app.forms.controls import NOT_USED as NOT_USED
from msykit._core.inputs.stock import column_key
from msykit._reading.studies.glance import Glance
from msykit._reading.tables import columns
from msykit._reading.tables.headers import ERRORS, Role

Glances = Mapping[str, Sequence[Glance]]

# The keys are those of a pipeline's [data], and of its step for screening.
OF_STOCKS = {
    "catch": "Yearly catch, with any indices",
    "index": "Indices of abundance",
    "se": "Standard errors of the indices",
    "effort": "The fleets' whole effort",
    "lengths": "Lengths of fish",
    "stocks": "Facts on each stock (an ID file)",
    "traits": "Traits of the species",
    NOT_USED: "Nothing that should be used",
}
OF_SPECIES = {
    "traits": "Species, with any traits",
    "observed": "Observers' records",
    "effort": "The fleets' whole effort",
    "fishing": "Fishing by each fleet",
    "measures": "Mitigation measures",
    "codes": "Species codes",
    "benchmark": "Assessed stocks, as a benchmark",
    NOT_USED: "Nothing that should be used",
}

_CATCH = {Role.CATCH, Role.TOTAL_CATCH}
_NAMED_AS_INDEX = re.compile(r"(?i)ind[ei][xc]|cpue|survey|abundan")
_NAMED_AS_ERRORS = re.compile(r"(?i)(^|[\W_])(se|cv|error)s?([\W_]|$)")
_NAMED_AS_LENGTHS = re.compile(r"(?i)length")
_OF_EFFORT = re.compile(r"(?i)effort|hooks|sets|hauls|tows|days|hours|trip")
_OF_CAPTURES = re.compile(r"(?i)species|caught|captur|catch|dead|alive|^trip($|[\W_])")
_IN_UNITS_OF_LENGTH = re.compile(r"(?i)[\W_][cm]m\W?$")


def _headers_of_an_id_file() -> list[str]:
    """The headers that only an ID file has."""
    headers = []
    for role, synonyms in columns.ID.items():
        if role not in ("stock", "species", "description", "r", "k"):
            headers += [role, *synonyms]
    return headers


_OF_AN_ID_FILE = _headers_of_an_id_file()


def _has(sheets: Sequence[Glance], *headers: str) -> bool:
    """Whether any of the sheets has any of the headers."""
    keys: set[str] = set()
    for sheet in sheets:
        keys.update(map(column_key, sheet.cells))
    return any(column_key(header) in keys for header in headers)


def _holds_series(sheet: Glance) -> bool:
    """A table with no column called year may have one all the same, but so may an ID table."""
    if sheet.part == "stocks":
        return sheet.has_years and not _has([sheet], "species", *_OF_AN_ID_FILE)
    return sheet.has_years and sheet.part != "lengths"


def _holds_lengths(sheet: Glance) -> bool:
    """A unit shows lengths in any language."""
    return any(_IN_UNITS_OF_LENGTH.search(header) for header in sheet.cells)


def _kind_by_itself(name: str, sheets: Sequence[Glance]) -> str | None:
    """What a file holds, by its name and headers. None if it could be catches or indices."""
    yearly = list(filter(_holds_series, sheets))
    roles: set[Role] = set()
    for sheet in yearly:
        roles.update(sheet.roles)
    if roles & _CATCH:
        return "catch"
    if _NAMED_AS_LENGTHS.search(name) or {sheet.part for sheet in sheets} == {"lengths"}:
        return "lengths"
    if len(sheets) == 1 and Role.INDEX not in roles and any(map(_holds_lengths, yearly)):
        return "lengths"
    if yearly:
        are_errors = not roles.isdisjoint(ERRORS) and roles <= {Role.YEAR, Role.STOCK, *ERRORS}
        if are_errors or _NAMED_AS_ERRORS.search(name):
            return "se"
        # In the main file, columns that no header shows to be indices would be read as catch.
        if _NAMED_AS_INDEX.search(name) and Role.INDEX not in roles:
            return "index"
        return None
    if any(sheet.part == "lengths" for sheet in sheets):
        return "catch"
    if _has(sheets, "stock", *columns.ID["stock"], *_OF_AN_ID_FILE):
        return "stocks"
    if _has(sheets, "species", *columns.TRAIT_NAMES["species"]):
        return "traits"
    return None


def _speaks_of_an_index(name: str, sheets: Sequence[Glance]) -> bool:
    if _NAMED_AS_INDEX.search(name):
        return True
    return any(Role.INDEX in sheet.roles for sheet in sheets)


def plainly_holds_indices(name: str, sheets: Sequence[Glance]) -> bool:
    """Whether its name says so, or its headers do and none of them could be a catch."""
    if any(sheet.roles & {Role.UNKNOWN, Role.TOTAL} for sheet in sheets):
        return bool(_NAMED_AS_INDEX.search(name))
    return _speaks_of_an_index(name, sheets)


def guess_for_stocks(files: Glances, chosen: Mapping[str, str]) -> dict[str, str]:
    """Of the yearly series that do not say, one is the main file if no other is."""
    kinds = {name: chosen.get(name) or _kind_by_itself(name, files[name]) for name in files}
    undecided = [name for name, kind in kinds.items() if kind is None]
    if undecided and "catch" not in kinds.values():
        # The first that does not speak of an index, or else the first of all.
        main_file = min(undecided, key=lambda name: _speaks_of_an_index(name, files[name]))
        kinds[main_file] = "catch"
    # A second version of the main file must not have its catches read as indices.
    main_headers = [_headers(files[name]) for name in files if kinds[name] == "catch"]
    for name in undecided:
        if _headers(files[name]) in main_headers:
            kinds[name] = "catch"
    guessed = {name: kind or "index" for name, kind in kinds.items()}
    # By itself, a file of effort serves as the indices.
    of_indices = [name for name, kind in guessed.items() if kind == "index"]
    of_effort = [name for name in of_indices if name not in chosen and _holds_effort(files[name])]
    if len(of_indices) > len(of_effort) == 1:
        guessed[of_effort[0]] = "effort"
    return guessed


def _holds_effort(sheets: Sequence[Glance]) -> bool:
    return all(Role.EFFORT in sheet.roles and Role.INDEX not in sheet.roles for sheet in sheets)


def _headers(sheets: Sequence[Glance]) -> list[set[str]]:
    return [set(map(column_key, sheet.cells)) for sheet in sheets]


def guess_for_species(files: Glances, chosen: Mapping[str, str]) -> dict[str, str]:
    """If no file is plainly the list of species, it is a workbook's sheet, or looks like another.

    A list of codes and a benchmark both do. The shorter is taken, since FAO's has every species.
    """
    kinds = {name: chosen.get(name) or _kind_of_table(sheets) for name, sheets in files.items()}
    yearly = [name for name in kinds if name not in chosen and _is_of_observing(files[name])]
    # Of two such tables, the records have more signs of captures, or else more rows.
    yearly.sort(key=lambda name: _signs_of_records(files[name]), reverse=True)
    for name in yearly:
        signs, _ = _signs_of_records(files[name])
        has_records = "observed" in kinds.values()
        is_records = not has_records and (signs or len(yearly) > 1 or "effort" in kinds.values())
        kinds[name] = "observed" if is_records or (has_records and signs > 1) else "effort"
    if {"traits", "observed", "effort"} & set(kinds.values()):
        return kinds
    guessed = [name for name in kinds if name not in chosen]
    books = [name for name in guessed if has_a_list_beside_fishing(files[name])]
    lookalikes = [name for name in guessed if kinds[name] in ("codes", "benchmark")]
    lookalikes.sort(key=lambda name: sum(sheet.row_count for sheet in files[name]))
    if books or lookalikes:
        kinds[[*books, *lookalikes][0]] = "traits"
    return kinds


def _is_of_observing(sheets: Sequence[Glance]) -> bool:
    """Whether it has years with effort or trips, as observers' records and tables of effort do."""
    headers = [header for sheet in sheets for header in sheet.cells]
    has_years = _has(sheets, "year", "yy", "yr", "calendar year", "fishing year", "año", "année")
    is_another = _has(sheets, *columns.OF_FISHING, "abundance", "quantity")
    return has_years and not is_another and any(map(_OF_EFFORT.search, headers))


def _signs_of_records(sheets: Sequence[Glance]) -> tuple[int, int]:
    headers = [header for sheet in sheets for header in sheet.cells]
    signs = sum(bool(_OF_CAPTURES.search(header)) for header in headers)
    return signs, sum(sheet.row_count for sheet in sheets)


def has_a_list_beside_fishing(sheets: Sequence[Glance]) -> bool:
    others = [sheet for sheet in sheets if not of_fishing_or_measures(sheet)]
    return len(others) < len(sheets) and _has(others, "species", *columns.TRAIT_NAMES["species"])


def of_fishing_or_measures(sheet: Glance) -> str:
    """Which of those two a sheet holds, if either."""
    if _is_of_observing([sheet]):
        return ""
    kind = _kind_of_table([sheet])
    return kind if kind in ("fishing", "measures") else ""


def _kind_of_table(sheets: Sequence[Glance]) -> str:
    if _has(sheets, "measure", "mitigation") and _has(sheets, "quantity"):
        return "measures"
    if _has(sheets, *columns.OF_FISHING, "fleet"):
        return "fishing"
    if _has(sheets, "hmsy", "umsy", "ermsy"):
        return "benchmark"
    if _has(sheets, "Alpha3_Code", "3A_CODE", "code"):
        return "codes"
    return "traits"
