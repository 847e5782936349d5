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
_TOP_MARGIN, _BOTTOM_MARGIN, _CLASSES = 1.1, 0.9, 20
_DOUBTFUL = 1.3
# So many equal steps in a row show classes of that width, and not absent ones.
_RUN = 4


def in_classes(
    sample: Lengths, linf: float, bottom: float | None, top: float | None, width: float | None
) -> tuple[Classes, list[str]]:
    """The classes, and notes on how they were made. A label is a midpoint, unless it is said."""
    if sample.measured or is_too_fine(sample, linf) or (bottom, top, width) != (None, None, None):
        classes = _of_fish(sample, linf, bottom, top, width)
        notes = [f"The fish were counted in classes of {classes.width:.3g} cm (bin_width)."]
        if (lost := 1 - classes.counts.sum() / np.nansum(sample.numbers)) > 1e-9:
            notes.append(
                f"{lost:.2%} of the fish lie outside bin_min to bin_max, and were left out."
            )
        return classes, notes
    classes, were_uneven = _of_classes(sample)
    notes = (
        [] if sample.labels else ["Each class's length was read as its midpoint, as LBSPR does."]
    )
    if were_uneven:
        notes.append(f"The classes are uneven, and were shared out into {classes.width:.3g} cm.")
    return classes, notes


def _of_fish(
    sample: Lengths, linf: float, bottom: float | None, top: float | None, width: float | None
) -> Classes:
    lengths = midpoints(sample)
    seen = lengths[np.nansum(sample.numbers, axis=0) > 0]
    if width is None:
        # A doubtful giant must not make every class wider.
        usual_top = _TOP_MARGIN * seen[seen <= _DOUBTFUL * linf].max(initial=linf)
        width = (usual_top if top is None else top) / _CLASSES
    top = _TOP_MARGIN * max(linf, seen[-1]) if top is None else top
    bottom = _BOTTOM_MARGIN * seen[0] if bottom is None else bottom
    if not 1 < steps_to(top - bottom, width) <= 5 * MOST_CLASSES or linf > 5 * MOST_CLASSES * width:
        raise InputError(
            f"Classes of {width:g} cm from {bottom:g} to {top:g} cm are too few or too many. "
            "Check bin_min, bin_max and bin_width, which are in cm."
        )
    return grouped(sample, lengths, bottom + width * np.arange(steps_to(top - bottom, width) + 1))


def _of_classes(sample: Lengths) -> tuple[Classes, bool]:
    """Classes of the usual width. The fish of any other class are spread evenly over it."""
    labels, width = sample.lengths, usual_step(sample.lengths)
    below = 0 if sample.labels == "lower" else 0.5
    anchor = labels[np.argmin(np.abs(np.diff(labels, append=np.inf) - width))]
    first = anchor - width * (steps_to(anchor - labels[0], width) + below)
    edges = first + width * np.arange(steps_to(labels[-1] - first, width) + 2)
    counts, were_uneven = np.zeros((len(sample.years), len(edges) - 1)), False
    for row, numbers in zip(counts, sample.numbers, strict=True):
        own = labels[listed := ~np.isnan(numbers)]
        widths = _widths(own, width)
        share_below = np.clip((edges[:, None] - own) / widths + below, 0, 1)
        # Labels that were rounded must not spill their fish into the next class.
        share_below = np.where(share_below < 0.05, 0, np.where(share_below > 0.95, 1, share_below))
        shares = np.diff(share_below, axis=0)
        row[:] = shares @ numbers[listed]
        were_uneven |= bool(((shares > 0) & (shares < 1)).any())
    is_spare = edges[-2] >= labels[-1] + (1 - below - 0.05) * width and not counts[:, -1].any()
    kept = len(edges) - 1 - is_spare
    return Classes(sample.years, edges[: kept + 1], counts[:, :kept]), were_uneven


def _widths(labels: Array, usual: float) -> Array:
    """Each class's width. A lone long step is taken to pass over classes with no fish."""
    steps = np.round(np.diff(labels), 6)
    runs = np.split(steps, np.flatnonzero(np.diff(steps)) + 1)
    widths = np.concatenate([run if len(run) >= _RUN else np.minimum(run, usual) for run in runs])
    return np.append(widths, widths[-1] if len(widths) else usual)
