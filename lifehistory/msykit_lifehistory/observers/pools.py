"""Pool the strata that have too few observers, so that none counts as zero."""

from collections.abc import Iterator, Sequence

import numpy as np

from msykit.plugin import Array

# The observed units that a part needs, to stand alone.
ENOUGH_UNITS = 10


def years_of_records(year: Array, units: Array, wanted: Sequence[int]) -> Array:
    """Which strata to take records from: those of the wanted years, if they have enough.

    Records of other years would let a trend leak in, so only the nearest are borrowed.
    """
    distance = np.abs(year[:, None] - np.array(wanted)).min(axis=1)
    for reach in np.unique([0, *distance]):
        if units[distance <= reach].sum() >= ENOUGH_UNITS:
            break
    return distance <= reach


def pools_of(
    columns: Sequence[Array], units: Array, is_used: Array, enough: int = ENOUGH_UNITS
) -> Array:
    """The pool of each stratum, from its code in each column and its number of observed units.

    It is -1 for a stratum that is not used.
    """
    pools = np.full(len(units), -1)
    for pool, strata in enumerate(_split(np.flatnonzero(is_used), columns, units, enough)):
        pools[strata] = pool
    return pools


def _split(strata: Array, columns: Sequence[Array], units: Array, enough: int) -> Iterator[Array]:
    """Split by the first column, and each part that stands alone by the next, and so on."""
    if not columns:
        yield strata
        return
    _, part = np.unique(columns[0][strata], return_inverse=True)
    counts = np.bincount(part, units[strata])
    stands_alone = counts >= enough
    if not stands_alone.all():
        if counts[~stands_alone].sum() < enough and stands_alone.any():
            stands_alone[np.where(stands_alone, counts, np.inf).argmin()] = False
        yield strata[~stands_alone[part]]
    for alone in np.flatnonzero(stands_alone):
        yield from _split(strata[part == alone], columns[1:], units, enough)
