"""Years as people write them."""

import numpy as np

from msykit.plugin import Array


def runs_of(years: Array) -> list[str]:
    """As "2007-2012" and "2014"."""
    runs = np.split(years, np.flatnonzero(np.diff(years) != 1) + 1)
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
