"""Values that can be read, but may not be what was meant."""

import re
from collections.abc import Mapping
from itertools import pairwise

from msykit._core.errors import name_years
from msykit._core.wording import number
from msykit._reading.studies.entries import Parsed

_JUMP = 100
# A jump among values under this share of the peak, as when a fishery begins, is only a note.
_SLIGHT = 0.05
_NINES = re.compile(r"9{3,}(\.9+)?")
# A catch of 999 is ordinary, unless it is repeated or so many times any other.
_SURELY_A_CODE, _STANDS_OUT = 9999, 3


def query_oddities(values: Mapping[int, float | None], what: str, said: Parsed) -> None:
    """Add to what is `said` any code for a missing value, and any jump such as a unit's makes."""
    known = {year: value for year, value in sorted(values.items()) if value}
    nines = {year: x for year, x in known.items() if _NINES.fullmatch(f"{x:.15g}")}
    others = {year: value for year, value in known.items() if year not in nines}
    peak = max(others.values(), default=0)
    for code in sorted(set(nines.values())):
        years = [year for year, value in nines.items() if value == code]
        if code >= _SURELY_A_CODE or len(years) > 1 or code > _STANDS_OUT * peak:
            said.warnings.append(
                f"{what} is {code:.15g} in {name_years(years)}. If that is a code for a missing "
                "value, leave the cell empty."
            )
    jumps = {}
    for year, later in pairwise(others):
        low, high = sorted((others[year], others[later]))
        if high >= _JUMP * low:
            jumps[year, later] = high
    if not jumps:
        return
    year, later = max(jumps, key=jumps.__getitem__)
    text = (
        f"{what} jumps from {number(others[year])} in {year} to {number(others[later])} in {later}"
    )
    if more := [one for _, one in jumps if one != later]:
        text += f", and a hundredfold in {name_years(more)} too"
    remarks = said.warnings if jumps[year, later] >= _SLIGHT * peak else said.notes
    remarks.append(f"{text}. Check for a change of unit, a typing error or a gap in the reporting.")
