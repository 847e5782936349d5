"""FAO's catches: its bulk download, and years across the columns, as FishStat exports them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from msykit.plugin import FileTable, Format, Tidy, column_key

_FEWEST_YEARS = 5
_YEAR = re.compile(
    r"(?:[XY][_.]?|yr_?|\[)?((?:1[5-9]|2[01])\d\d)(?:[\].]|[/–-]\d\d(?:\d\d)?| ?\*)?"
    r"(?: \(column \d+\))?",
    re.IGNORECASE,
)
_FLAG = re.compile(r"(s|flags?|status|symbols?)([\W_]*\d+\]?)?( \(column \d+\))?", re.IGNORECASE)
_NOT_AVAILABLE = ("...", "…", ".")
_UNITS = {"Q_tlw": "t", "Q_no_1": "numbers"}
_ERRORS = ("se", "cv", "index_sd")
_MEASURES = (
    *("catch", "total catch", "index", *_ERRORS),
    *("effort", "quota", "catch_cv", "previous_advice"),
)
# A header that no file has, for the values until their measure is known.
_VALUES = "(values)"


class FaoDownload(Format):
    """FAO's bulk download, with a row for each country, species, area and year."""

    name = "fao"
    title = "FAO's bulk download"
    headers = ("PERIOD", "VALUE", "STATUS")
    example = (
        "COUNTRY.UN_CODE,SPECIES.ALPHA_3_CODE,AREA.CODE,MEASURE,PERIOD,VALUE,STATUS\n"
        + "".join(f"724,HKE,27,Q_tlw,{2001 + n},{900 + n * n},A\n" for n in range(6))
    )

    def tidy(self, table: FileTable) -> list[Tidy]:
        value, measure = table.find("VALUE"), table.find("MEASURE")
        cells = zip(table.cells(value), table.texts(table.find("STATUS")), strict=True)
        table = table.with_column(value, [_with_flag(cell, flag) for cell, flag in cells])
        if measure:
            table = table.with_column(measure, [_UNITS.get(x, x) for x in table.texts(measure)])
        parts = [table.find("COUNTRY.UN_CODE", "Country"), table.find("AREA.CODE", "Area")]
        roles = {"year": table.find("PERIOD"), "catch": value, "unit": measure}
        roles["stock"] = table.find("SPECIES.ALPHA_3_CODE", "Species")
        unused = {"fleet": parts, "unused": [table.find("STATUS")]}
        return [Tidy(table, roles | unused, passes_over=False)]


def _with_flag(cell: str | float, flag: str) -> str | float:
    """A value with its flag, as in "1234 F", which the reader knows."""
    if not flag or cell == "":
        return cell
    # A fourth decimal shows that the point is no thousands separator.
    return f"{cell:.6f} {flag}" if isinstance(cell, float) else f"{cell} {flag}"


class YearsAcross(Format):
    """A column for each year, with FAO's flags. Rows are stocks, fleets, or catch and indices."""

    name = "years-across"
    title = "years across the columns, as FAO exports them"
    parts = ("catch", "index", "se")
    keeps_totals = True
    example = (
        "Country (Name),ASFIS species (Name),[2001],S,[2002],S,[2003],S,[2004],S,[2005],S\n"
        "Erewhon,Glass sprat,200,,320,E,450,,600,,760,\n"
    )

    def recognises(self, headers: Sequence[str]) -> bool:
        years = map(int, _years(headers).values())
        steps = Counter(after - before for before, after in pairwise(years))
        return max(steps[1], steps[-1]) >= _FEWEST_YEARS - 1

    def tidy(self, table: FileTable) -> list[Tidy]:
        of_years = table.find("year", "yr")
        if of_years and any(re.match(r"\d{4}", text) for text in table.texts(of_years)[:10]):
            return []

        years = _years(table.headers)
        table, notes = _with_flags_in_cells(table, years)
        labels = [one for one in table.headers if one not in years and _is_named(table, one)]
        measure = _measure_among(table, labels)
        labels = [one for one in labels if one == measure or column_key(one) != "year"]
        table = table.with_only(*labels, *years)
        by_row = zip(*map(table.cells, years), strict=True)
        table = table.where([any(cell != "" for cell in cells) for cells in by_row])
        if measure or len(labels) != 1:
            # Only under one column of fleets can a total be compared with their sum.
            table = table.where([not is_total for is_total in _last_totals(table, labels)])

        if not measure:
            long = table.stacked(years, "year", "catch" if table.part == "catch" else "index")
            return [Tidy(long, {}, passes_over=False, notes=notes)]
        names = [text or "?" for text in table.texts(measure)]
        table, repeated = _with_errors_for_every_year(table, names, years)
        notes += [f"the one value of '{name}' was used for every year." for name in repeated]
        table = table.with_only(*(one for one in table.headers if one != measure))
        long = table.with_column("(measure)", names).stacked(years, "year", _VALUES)
        return [Tidy(long.spread("(measure)", _VALUES), {}, passes_over=False, notes=notes)]


def _years(headers: Sequence[str]) -> dict[str, str]:
    matches = ((header, _YEAR.fullmatch(header)) for header in headers)
    return {header: found[1] for header, found in matches if found}


def _is_named(table: FileTable, header: str) -> bool:
    """A column with no header holds labels if it has words. R puts its row numbers in one."""
    return not header.startswith("column ") or not all(map(str.isdecimal, table.texts(header)))


def _with_flags_in_cells(table: FileTable, years: dict[str, str]) -> tuple[FileTable, list[str]]:
    """Each flag joins its value. A dash is nil."""
    flags = {one: next_ for one, next_ in pairwise(table.headers) if _FLAG.fullmatch(next_)}
    flags = {header: flags[header] for header in years if header in flags}
    notes = set()
    for header in years:
        cells = table.cells(header)
        marks = table.texts(flags[header]) if header in flags else [""] * len(table)
        for row, (cell, mark) in enumerate(zip(cells, marks, strict=True)):
            if "-" in (cell, mark) and cell in ("-", "", 0, "0"):
                cells[row] = "0"
                notes.add("the flag '-' was read as nil, and so zero.")
            elif cell in _NOT_AVAILABLE or mark in _NOT_AVAILABLE:
                cells[row] = ""
                notes.add(f"the flag '{mark or cell}' was read as not available, and so missing.")
            elif mark != "-":
                cells[row] = _with_flag(cell, mark)
        table = table.with_column(header, cells)
    kept = [header for header in table.headers if header not in flags.values()]
    return table.with_only(*kept), sorted(notes)


def _measure_among(table: FileTable, labels: list[str]) -> str:
    """The column that says what each row measures, if there is one."""
    others = {table.find(role) for role in ("stock", "unit", "units")}
    others |= {*table.named("stock"), *table.named("unit")}
    candidates = [header for header in labels if header not in others]
    for header in candidates:
        if any(table.role_of(text) in _MEASURES for text in set(table.texts(header)[:1000])):
            return header
    if candidates and (table.part != "catch" or column_key(candidates[-1]) == "year"):
        return candidates[-1]
    return ""


def _last_totals(table: FileTable, labels: list[str]) -> list[bool]:
    """Which rows are among the totals that end the table."""
    are_totals = [False] * len(table)
    rows = list(zip(*map(table.texts, labels), strict=True))
    for row in reversed(range(len(rows))):
        first = next(filter(None, rows[row]), "")
        if table.role_of(first) != "total" or len(rows) == 1:
            break
        are_totals[row] = True
    return are_totals


def _with_errors_for_every_year(
    table: FileTable, names: list[str], years: dict[str, str]
) -> tuple[FileTable, list[str]]:
    """In DLMtool's files, one error in the first year's column stands for them all."""
    first = min(years, key=years.__getitem__)
    columns = {header: table.cells(header) for header in years}
    repeated = []
    for row, name in enumerate(names):
        given = [header for header, cells in columns.items() if cells[row] not in ("", "NA")]
        if given == [first] and (table.part == "se" or table.role_of(name) in _ERRORS):
            repeated.append(name)
            for cells in columns.values():
                cells[row] = columns[first][row]
    for header, cells in columns.items():
        table = table.with_column(header, cells)
    return table, repeated
