"""Put a stock's lengths in the even classes that LBSPR needs."""

import numpy as np

from msykit import InputError, Lengths
from msykit.plugin import Array
from msykit_plugins.shared.lengths.classes import (
    MOST_CLASSES,
    Classes,
    grouped,
    is_too_fine,
    midpoints,
    steps_to,
    usual_step,
)

# The package's defaults for single fish.
_TOP_MARGIN = 1.1
_BOTTOM_MARGIN = 0.9
_CLASSES = 20
# A fish is doubtful if it is longer than this multiple of L∞.
_DOUBTFUL = 1.3
# So many equal steps in a row show classes of that width, and not absent ones.
_RUN = 4


def in_classes(
    sample: Lengths, linf: float, bottom: float | None, top: float | None, width: float | None
) -> tuple[Classes, list[str]]:
    """The classes, and notes on how they were made. By default, a label is a midpoint."""
    user_sets_classes = (bottom, top, width) != (None, None, None)
    if sample.measured or is_too_fine(sample, linf) or user_sets_classes:
        classes = _of_fish(sample, linf, bottom, top, width)
        notes = [f"The fish were counted in classes of {classes.width:.3g} cm (bin_width)."]
        lost = 1 - classes.counts.sum() / np.nansum(sample.numbers)
        if lost > 1e-9:
            notes.append(
                f"{lost:.2%} of the fish lie outside bin_min to bin_max, and were left out."
            )
        return classes, notes
    classes, were_uneven = _of_classes(sample)
    notes = []
    if not sample.labels:
        notes.append("Each class's length was read as its midpoint, as LBSPR does.")
    if were_uneven:
        notes.append(
            "The classes are uneven, "
            f"so their fish were shared out among classes of {classes.width:.3g} cm."
        )
    return classes, notes


def _of_fish(
    sample: Lengths, linf: float, bottom: float | None, top: float | None, width: float | None
) -> Classes:
    """Count single fish in classes. What the user has not set follows the package's defaults."""
    lengths = midpoints(sample)
    seen = lengths[np.nansum(sample.numbers, axis=0) > 0]
    if width is None:
        reach = top
        if reach is None:
            # A doubtful giant must not make every class wider.
            reach = _TOP_MARGIN * seen[seen <= _DOUBTFUL * linf].max(initial=linf)
        width = reach / _CLASSES
    if top is None:
        top = _TOP_MARGIN * max(linf, seen[-1])
    if bottom is None:
        bottom = _BOTTOM_MARGIN * seen[0]
    count = steps_to(top - bottom, width)
    if not 1 < count <= 5 * MOST_CLASSES or linf > 5 * MOST_CLASSES * width:
        raise InputError(
            f"Classes of {width:g} cm from {bottom:g} to {top:g} cm are too few or too many. "
            "Check bin_min, bin_max and bin_width, which are in cm."
        )
    return grouped(sample, lengths, bottom + width * np.arange(count + 1))


def _of_classes(sample: Lengths) -> tuple[Classes, bool]:
    """Classes of the usual width, and whether any of the sample's had another.

    The fish of such a class are spread evenly over it.
    """
    labels, width = sample.lengths, usual_step(sample.lengths)
    # The share of a class that lies below its label.
    below = 0 if sample.labels == "lower" else 0.5
    anchor = labels[np.argmin(np.abs(np.diff(labels, append=np.inf) - width))]
    first = anchor - width * (steps_to(anchor - labels[0], width) + below)
    edges = first + width * np.arange(steps_to(labels[-1] - first, width) + 2)
    counts = np.zeros((len(sample.years), len(edges) - 1))
    were_uneven = False
    for row, numbers in zip(counts, sample.numbers, strict=True):
        listed = ~np.isnan(numbers)
        shares = _shares_between(edges, labels[listed], width, below)
        row[:] = shares @ numbers[listed]
        were_uneven |= bool(((shares > 0) & (shares < 1)).any())
    last_is_beyond_data = edges[-2] >= labels[-1] + (1 - below - 0.05) * width
    if last_is_beyond_data and not counts[:, -1].any():
        edges, counts = edges[:-1], counts[:, :-1]
    return Classes(sample.years, edges, counts), were_uneven


def _shares_between(edges: Array, labels: Array, usual_width: float, below: float) -> Array:
    """The share of each labelled class that lies between each two edges. A column is a label."""
    share_below = np.clip((edges[:, None] - labels) / _widths(labels, usual_width) + below, 0, 1)
    # Labels that were rounded must not spill their fish into the next class.
    share_below[share_below < 0.05] = 0
    share_below[share_below > 0.95] = 1
    return np.diff(share_below, axis=0)


def _widths(labels: Array, usual: float) -> Array:
    """Each class's width. A lone long step is taken to pass over classes with no fish."""
    steps = np.round(np.diff(labels), 6)
    if not len(steps):
        return np.array([usual])
    widths: list[float] = []
    for run in np.split(steps, np.flatnonzero(np.diff(steps)) + 1):
        if len(run) >= _RUN:
            widths.extend(run)
        else:
            widths.extend(np.minimum(run, usual))
    # The last class is as wide as the one before it.
    return np.array([*widths, widths[-1]])
