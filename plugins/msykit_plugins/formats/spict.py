"""SPiCT's inputs. A time such as 1995.75 is a year and a part of it."""

import re
from collections.abc import Sequence

import numpy as np

from msykit import InputError
from msykit.plugin import Array, FileTable, Format, Tidy, column_key, joined
from msykit_plugins.shared.years import as_parts_of_a_year

_OBSERVED = re.compile(r"obs(c|e|i\d*)")
_TIME = re.compile(r"time(c|e|i\d*)?|year")
_ROLES = {"c": "catch", "e": "effort", "i": "index"}
# They scale SPiCT's own estimate of the noise, and are not errors themselves.
_RELATIVE_SDS = {"catch": "stdevfacC", "index": "stdevfacI", "effort": "stdevfacE"}
_ROUNDING = 0.01


class Spict(Format):
    """SPiCT's series in a file each: time and catch; time, name and value; or time and effort."""

    name = "spict"
    title = "SPiCT's inputs"
    parts = ("catch", "index")
    example = "time,catch\n" + "".join(f"{2001 + n / 4},{50 + n % 7}\n" for n in range(24))

    def recognises(self, headers: Sequence[str]) -> bool:
        keys = set(map(column_key, headers))
        has_a_series = (
            bool(keys & {"catch", "index", "cpue", "effort"}) or {"name", "value"} <= keys
        )
        return "time" in keys and has_a_series and keys.isdisjoint(("year", "yr"))

    def tidy(self, table: FileTable) -> list[Tidy]:
        time, catch = table.find("time"), table.find("catch")
        if table.named("year") not in ([], [time]):
            return []
        if not catch and table.find("value"):
            table, roles, warnings = _details(table, time, "index")
            roles |= {"index": table.find("value"), "fleet": table.find("name")}
            return [Tidy(table, roles | {"stock": table.find("stock")}, "index", warnings=warnings)]
        kind = "catch" if catch else "index" if table.find("index", "cpue") else "effort"
        table, roles, warnings = _details(table, time, kind)
        others = [table.find(name) for name in (*_RELATIVE_SDS.values(), "dt", "dtc", "dte")]
        unused = [header for header in others if header and header not in roles.values()]
        warnings += [
            f"'{header}' was not used. Give its series in a file of its own."
            for header in unused
            if column_key(header).startswith("stdevfac")
        ]
        return [Tidy(table, {**roles, "unused": unused}, passes_over=False, warnings=warnings)]


class SpictList(Format):
    """SPiCT's list as one table: timeC and obsC, beside timeI and obsI, or timeE and obsE."""

    name = "spict-list"
    title = "SPiCT's inputs"
    parts = ("catch", "index")
    example = "timeC,obsC,timeI,obsI\n" + "".join(
        f"{2001 + n},{400 + n % 3 * 20},{2001.5 + n},{9 - n / 2}\n" for n in range(6)
    )

    def recognises(self, headers: Sequence[str]) -> bool:
        keys = set(map(column_key, headers))
        return any(map(_OBSERVED.fullmatch, keys)) and any(map(_TIME.fullmatch, keys))

    def tidy(self, table: FileTable) -> list[Tidy]:
        found = []
        for header in table.headers:
            if not (series := _OBSERVED.fullmatch(column_key(header))):
                continue
            role = _ROLES[series[1][0]]
            time = table.find(f"time{series[1]}", f"time{series[1][0]}", "time", "year", "timeC")
            if not time or (role == "catch" and table.part != "catch"):
                continue
            # The series differ in length, so the shorter end in empty rows.
            pairs = zip(table.texts(time), table.texts(header), strict=True)
            own = table.where([not {"", "NA"}.issuperset(pair) for pair in pairs])
            own, roles, warnings = _details(own, time, role, series[1][1:])
            roles |= {role: header, "stock": table.find("stock")}
            part = "catch" if role == "catch" else "index"
            if len(own):
                found.append(Tidy(own.with_only(*roles.values()), roles, part, warnings=warnings))
        return found


def _details(
    table: FileTable, time: str, kind: str, number: str = ""
) -> tuple[FileTable, dict[str, str], list[str]]:
    """The roles of a series's time, relative SD and length of period, and any warnings."""
    own = _RELATIVE_SDS[kind]
    roles = {"year": time, "rel_sd": table.find(own + number, own, "rel_sd", "stdevfac")}
    if kind == "index":
        return table, roles, []
    roles["dt"] = table.find(f"dt{kind[0]}", "dt")
    warnings = _on_intervals(table, time, roles["dt"]) if kind == "catch" else []
    if not roles["dt"] and (lengths := _lengths_from_times(table, time)) is not None:
        roles["dt"] = "dt, from the times"
        table = table.with_column(roles["dt"], lengths)
    return table, roles, warnings


def _lengths_from_times(table: FileTable, time: str) -> Array | None:
    """Each row's gap to the nearer of its neighbours. None if the times are years, or are dates.

    SPiCT takes the smallest gap of all, which makes quarters of the years before quarterly data.
    """
    try:
        times, place = np.unique(table.numbers(time), return_inverse=True)
    except InputError:
        return None
    if not np.nansum(times % 1):
        return None
    gaps = np.fmin(np.r_[1, np.diff(times), 1], 1)
    return as_parts_of_a_year(np.minimum(gaps[:-1], gaps[1:]))[place]


def _on_intervals(table: FileTable, time: str, intervals: str) -> list[str]:
    """Refuse a catch of more than one year, and warn of a year that is only partly covered."""
    if not intervals:
        return []
    start, length = table.numbers(time), table.numbers(intervals)
    runs_on = (start % 1 + length > 1 + _ROUNDING) & (abs(length - 1) > _ROUNDING)
    if runs_on.any():
        text = "this catch covers more than one year. Give each year's catch in its own row."
        raise table.fault(int(np.argmax(runs_on)), intervals, text)
    years = np.unique(start[~np.isnan(start)] // 1)
    short = [year for year in years if length[start // 1 == year].sum() < 1 - _ROUNDING]
    if not short:
        return []
    return [
        f"'{intervals}' shows that the catch of {joined([f'{year:.0f}' for year in short[-5:]])} "
        "covers only part of the year. Recent catch, and any method that works in whole years, "
        "take it as a whole year's. "
        "Add the rest of it, or leave it out."
    ]
