"""Lengths by sampling date, as TropFishR and ELEFAN have them."""

import re
from collections.abc import Sequence

import numpy as np

from msykit.plugin import FileTable, Format, Tidy, column_key

_YEAR, _SHORT = r"((?:19|20)\d\d)", r"\d\d?"
_MONTH = rf"(?:{_SHORT}|[^\W\d]{{3,9}}\.?)"
_NAMED_MONTH = (
    r"(?:jan|ene|f[eé][bv]|mar|a[pbv]r|ma[iy]|ju[nli]|a[ug][gto]|ao[uû]|se[pt]|o[cu]t|nov|d[eéi][cz])"
    r"[^\W\d]*\.?"
)
# The order of the day and month does not matter. R puts an X before a date, and points in it.
_DATE = re.compile(
    rf"X?(?:{_YEAR}[-/._ ]{_MONTH}[-/._ ]{_SHORT}(?:[ T][\d:]+)?"
    rf"|{_MONTH}[-/._ ]{_MONTH}[-/._ ]{_YEAR}"
    rf"|{_YEAR}[-/._](?:0[1-9]|1[0-2])|(?:0?[1-9]|1[0-2])[-/._]{_YEAR}"
    rf"|{_NAMED_MONTH}[-/._ ]?{_YEAR})(?: \(column \d+\))?",
    re.IGNORECASE,
)
_WITH_A_SHORT_YEAR = re.compile(
    rf"X?{_SHORT}[-/.]{_MONTH}[-/.]\d\d|{_NAMED_MONTH}[-/._ ]\d\d", re.I
)
_SEASON = re.compile(r"\d\d(\d\d)[/–-](\d\d)")
_MIDPOINTS = ("midLengths", "midlength", "ML", "midpoint")


def _years(headers: Sequence[str]) -> dict[str, str]:
    """The year of each header that is a date. "2010/11" is a season, unless others are months."""
    dates = {header: found for header in headers if (found := _DATE.fullmatch(header))}
    seasons = filter(None, map(_SEASON.fullmatch, dates))
    if sum(int(one[1]) + 1 == int(one[2]) for one in seasons) == len(dates):
        return {}
    return {header: next(filter(None, found.groups())) for header, found in dates.items()}


class Elefan(Format):
    """A row for each length class, and a column for each date. A year's samples are pooled."""

    name = "elefan"
    title = "lengths by sampling date, as TropFishR and ELEFAN have them"
    parts = ("lengths",)
    example = "midLengths,2018-03-10,2018-09-12,2019-03-09\n14,0,2,1\n18,7,9,8\n22,3,1,4\n"

    def recognises(self, headers: Sequence[str]) -> bool:
        filled = list(filter(None, headers))
        dates = len(_years(filled)) + len(list(filter(_WITH_A_SHORT_YEAR.fullmatch, filled)))
        return dates >= max(2, len(filled) / 2)

    def tidy(self, table: FileTable) -> list[Tidy]:
        dates = _years(table.headers)
        others = [header for header in table.headers if header not in dates]
        if short := list(filter(_WITH_A_SHORT_YEAR.fullmatch, others)):
            text = "this date does not show which part is its year. Write years with four digits."
            raise table.fault(0, short[0], text)
        before = table.headers[: table.headers.index(next(iter(dates)))]
        length = next(iter(table.named("length")), "") or table.find(*_MIDPOINTS)
        if not length and not before:
            return []
        # The classes stand just before the dates, whatever their header.
        length = length or before[-1]
        if chosen := [header for header in table.named("numbers") if header in dates]:
            dates = {header: dates[header] for header in chosen}

        long = table.with_only(*others, *dates).stacked(dates, "year", "numbers")
        long = long.with_column("numbers", np.nan_to_num(long.numbers("numbers")))
        years = len(set(dates.values()))
        notes = [f"its {len(dates)} samples were pooled by year."] if years < len(dates) else []
        is_midpoint = column_key(length) in map(column_key, _MIDPOINTS)
        tidy = Tidy(
            long,
            {"year": "year", "length": length, "numbers": "numbers"},
            passes_over=False,
            length_labels="midpoint" if is_midpoint else None,
            notes=notes,
        )
        return [tidy]
