"""A missing part of the catch is not zero: say which fleet it is, and which years."""

from collections.abc import Sequence

import numpy as np

from msykit._core.errors import name_years
from msykit._core.inputs.reading import clipped
from msykit._core.inputs.series import Array
from msykit._reading.studies.yearly.entries import Parsed

# A long table often has no row for a fleet that caught nothing. That is only a note, unless the
# fleet's catch in the nearest year is at least this share of the sum.
_MATTERS = 0.1
_MOST_NAMED, _LONGEST = 5, 250


def missing_parts(names: Sequence[str], values: Array, is_listed: Array, years: Array) -> Parsed:
    """A warning or note for the parts of a catch that lack some years, largest part first.

    `values` has a row for each part, with NaN where it is missing. `is_listed` is where the file
    has a cell for it. A year with no part at all has no catch, and is reported as such.
    """
    sums, has_catch = np.nansum(values, axis=0), np.isfinite(values).any(axis=0)
    serious, slight = list[str](), list[str]()
    for place in np.argsort(-np.nansum(values, axis=1), kind="stable"):
        is_given = np.isfinite(values[place])
        is_missing = has_catch & ~is_given
        if not is_missing.any() or not (is_given.any() or is_listed[place].any()):
            continue
        matters = (is_missing & is_listed[place]).any()
        if not matters and is_given.any():
            nearby = np.interp(years, years[is_given], values[place, is_given])
            matters = (nearby > _MATTERS * sums)[is_missing].any()
        text = f"'{clipped(names[place])}' in {name_years(years[is_missing])}"
        if matters and is_given.any():
            serious.append(text)
        else:
            slight.append(text)
    parsed = Parsed()
    if serious:
        parsed.warnings.append(
            f"there is no value for {_some_of(serious)}, so the sum may be too low there. "
            "Fill in each, with 0 if nothing was caught."
        )
    if slight:
        parsed.notes.append(
            f"there is no value for {_some_of(slight)}, which was taken as no catch."
        )
    return parsed


def _some_of(texts: list[str]) -> str:
    count = min(len(texts), _MOST_NAMED)
    while count > 1 and len("; ".join(texts[:count])) > _LONGEST:
        count -= 1
    named = "; ".join(texts[:count])
    if len(texts) > count:
        named += f"; nor for {len(texts) - count} smaller parts"
    return named
