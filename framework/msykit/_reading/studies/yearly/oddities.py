"""Values that can be read, but may not be what was meant."""

import re
from collections.abc import Mapping
from itertools import pairwise

from msykit._core.errors import name_years
from msykit._core.inputs.limits import MIN_YEARS
from msykit._core.remarks import Remark
from msykit._core.wording import number
from msykit._reading.studies.yearly.entries import Parsed
from msykit._reading.tables.roles.fitness import UNFIT

_JUMP = 100
# A jump among values under this share of the peak, as when a fishery begins, is only a note.
_SLIGHT = 0.05
_NINES = re.compile(r"9{3,}(\.9+)?")
# A catch of 999 is ordinary, unless it is repeated or so many times any other.
_SURELY_A_CODE = 9999
_STANDS_OUT = 3


def query_oddities(values: Mapping[int, float | None], what: str, remarks: Parsed) -> None:
    """Add to `remarks` a series that never changes, any code for a missing value, and any jump."""
    known = {year: value for year, value in sorted(values.items()) if value}
    nines = {year: value for year, value in known.items() if _NINES.fullmatch(f"{value:.15g}")}
    others = {year: value for year, value in known.items() if year not in nines}
    peak = max(others.values(), default=0)
    given = [value for value in values.values() if value is not None]
    if len(given) >= MIN_YEARS and len(set(given)) == 1 and known:
        text = "{what} is {value} in every year. Check that it is the right column, and no code."
        remarks.warnings.append(Remark(text, code=UNFIT, what=what, value=f"{given[0]:.15g}"))
    _query_codes(nines, peak, what, remarks)
    _query_jumps(others, peak, what, remarks)


def _query_codes(nines: Mapping[int, float], peak: float, what: str, remarks: Parsed) -> None:
    for code in sorted(set(nines.values())):
        years = [year for year, value in nines.items() if value == code]
        if code >= _SURELY_A_CODE or len(years) > 1 or code > _STANDS_OUT * peak:
            remarks.warnings.append(
                f"{what} is {code:.15g} in {name_years(years)}. "
                "If that is a code for a missing value, leave the cell empty."
            )


def _query_jumps(values: Mapping[int, float], peak: float, what: str, remarks: Parsed) -> None:
    """Describe the jump that involves the highest value, and name the years of any others."""
    heights = {}
    for year, later in pairwise(values):
        low, high = sorted((values[year], values[later]))
        if high >= _JUMP * low:
            heights[year, later] = high
    if not heights:
        return
    year, later = max(heights, key=heights.__getitem__)
    before, after = number(values[year]), number(values[later])
    text = f"{what} jumps from {before} in {year} to {after} in {later}."
    if more := [other for _, other in heights if other != later]:
        text += f" It also changes by a factor of {_JUMP} or more in {name_years(more)}."
    text += " Check for a change of unit, a typing error or a gap in the reporting."
    if heights[year, later] >= _SLIGHT * peak:
        remarks.warnings.append(text)
    else:
        remarks.notes.append(text)
