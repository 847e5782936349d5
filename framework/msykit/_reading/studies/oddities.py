"""Values that can be read, but may not be what was meant."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise

from msykit._core.errors import name_years
from msykit._core.wording import number

_JUMP = 100
_NINES = re.compile(r"9{3,}(\.9+)?")
# A catch of 999 is ordinary, unless it is repeated or so many times any other.
_SURELY_A_CODE, _STANDS_OUT = 9999, 3


def oddities(values: Mapping[int, float | None], what: str) -> Iterator[str]:
    """Warnings on a code for a missing value, and on a jump such as a change of unit makes."""
    known = {year: value for year, value in sorted(values.items()) if value}
    nines = {year: x for year, x in known.items() if _NINES.fullmatch(f"{x:.15g}")}
    others = {year: value for year, value in known.items() if year not in nines}
    for code in sorted(set(nines.values())):
        years = [year for year, value in nines.items() if value == code]
        stands_out = code > _STANDS_OUT * max(others.values(), default=0)
        if code >= _SURELY_A_CODE or len(years) > 1 or stands_out:
            yield (
                f"{what} is {code:.15g} in {name_years(years)}. If that is a code for a missing "
                "value, leave the cell empty."
            )
    pairs = pairwise(others.items())
    if jumps := [(a, b) for a, b in pairs if max(a[1], b[1]) >= _JUMP * min(a[1], b[1])]:
        (year, value), (later, next_value) = jumps[0]
        more = f", and by as much in {name_years(b[0] for _, b in jumps[1:])}" if jumps[1:] else ""
        yield (
            f"{what} jumps from {number(value)} in {year} to {number(next_value)} in "
            f"{later}{more}. Check for a change of unit, a typing error or a gap in the reporting."
        )
