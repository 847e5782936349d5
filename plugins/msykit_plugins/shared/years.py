"""Years as people write them."""

import numpy as np

from msykit.plugin import Array


def runs_of(years: Array) -> list[str]:
    """As "2007-2012" and "2014"."""
    runs = np.split(years, np.flatnonzero(np.diff(years) != 1) + 1)
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]


def as_parts_of_a_year(lengths: Array) -> Array:
    """Lengths in years, made exact if they are a usual part. A month may be written as 0.08."""
    usual = 1 / np.array([1, 2, 3, 4, 6, 12])
    nearest = usual[abs(lengths[:, None] - usual).argmin(axis=1)]
    return np.where(abs(lengths - nearest) < 0.011, nearest, lengths)
