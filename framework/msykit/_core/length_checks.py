"""Compare a stock's lengths with its asymptotic length, L∞, or else with each other."""

from collections.abc import Iterator

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.series import Array
from msykit._core.wording import number

# These are shares of L∞. Outside the first pair a fish is absurd.
_SMALLEST, _LARGEST = 0.02, 2.0
# Growth varies, but by the methods' own assumptions no fish passes this.
_BEYOND_GROWTH = 1.3
# A year's largest fish is in another unit under the first of these, and is queried under the other.
_ANOTHER_UNIT, _SHORT_OF_LINF = 0.2, 0.6
# With no L∞, large fish are absurd if they lie so many times above all the rest.
_GAP = 3.0
# Up to this share of a year's fish are a few. More of them show a fault in the whole sample.
_A_FEW = 0.1
_MOST_NAMED = 6
# In cm. Lengths and L∞ that are both in millimetres agree with each other, and show only by this.
_GIANT = 500

_UNITS = (
    "Lengths are read in cm, unless their header or --length-unit says mm. L∞ is always in cm, "
    "and must be the same kind of length, such as total or fork length."
)


def screened(
    years: Array, lengths: Array, numbers: Array, linf: float | None
) -> tuple[Array, list[str]]:
    """The numbers by year and length with NaN for what is absurd, and warnings that name it."""
    counts = np.nan_to_num(numbers)
    if linf is None:
        absurd = (lengths <= 0) | (lengths > _last_before_a_gap(lengths, counts))
        unfit, warnings = np.zeros(len(years), dtype=bool), list[str]()
        reason = "they are far from all the other lengths"
    else:
        absurd = (lengths < _SMALLEST * linf) | (lengths > _LARGEST * linf)
        unfit, warnings = _unfit_years(years, lengths, counts, absurd, linf)
        reason = f"they are not possible with an L∞ of {number(linf)} cm"
    counts[unfit] = 0
    if named := _named(years, lengths, counts * absurd):
        warnings.append(f"Some lengths were left out, since {reason}: {named}. Correct them.")
    if not (counts := counts * ~absurd).any():
        raise InputError("No length is above 0. Check the column of lengths.")
    if linf is not None:
        warnings += _doubts(years, lengths, counts, linf)
    if (size := linf or lengths[counts.any(axis=0)].max()) >= _GIANT:
        warnings.append(
            f"Few animals reach {number(size)} cm. If the lengths are in millimetres, say "
            "--length-unit mm, and give L∞ and other traits in cm."
        )
    # An empty class at the bottom stays, since LBSPR's result depends on where its classes begin.
    dropped = absurd & ((np.nansum(numbers, axis=0) > 0) | (lengths > lengths[~absurd].max()))
    return np.where(unfit[:, None] | dropped | (lengths < 0), np.nan, numbers), warnings


def _last_before_a_gap(lengths: Array, counts: Array) -> float:
    """The largest length, but for a few that lie far above the rest."""
    pooled = (counts / counts.sum(axis=1, keepdims=True)).mean(axis=0)
    seen, shares = lengths[pooled > 0], pooled[pooled > 0]
    is_last = (seen[1:] > _GAP * seen[:-1]) & (1 - np.cumsum(shares)[:-1] <= _A_FEW)
    return float(seen[:-1][is_last][0]) if is_last.any() else np.inf


def _median(lengths: Array, counts: Array) -> float:
    total = np.cumsum(counts.sum(axis=0))
    return float(lengths[np.searchsorted(total, total[-1] / 2)])


def _unfit_years(
    years: Array, lengths: Array, counts: Array, absurd: Array, linf: float
) -> tuple[Array, list[str]]:
    """Which whole samples cannot be of this stock. If most cannot, none is trusted."""
    totals = counts.sum(axis=1)
    # A small sample may hold one absurd fish by itself.
    are_many = counts[:, absurd].sum(axis=1) > _A_FEW * totals
    are_many &= (np.count_nonzero(counts[:, absurd], axis=1) > 1) | ~counts[:, ~absurd].any(axis=1)
    are_tiny = ~counts[:, ~absurd & (lengths >= _ANOTHER_UNIT * linf)].any(axis=1)
    if not (unfit := are_many | are_tiny).any():
        return unfit, []
    odd = np.where(np.reshape(are_tiny, (-1, 1)), counts, counts * absurd)[unfit]
    median, share = _median(lengths, odd), odd.sum() / totals[unfit].sum()
    which = "the typical fish is" if share > 0.9 else f"{share:.0%} of the fish are around"
    found = f"do not fit an L∞ of {number(linf)} cm: {which} {number(median)} cm."
    if median > linf:
        found += " Are the lengths in millimetres?"
    elif median < _ANOTHER_UNIT * linf:
        found += " Is L∞ in millimetres, or are the lengths in another unit than was stated?"
    if unfit.mean() > 0.5:
        raise InputError(f"The lengths {found} {_UNITS}")
    return unfit, [f"The lengths of {name_years(years[unfit])} were left out. They {found}"]


def _doubts(years: Array, lengths: Array, counts: Array, linf: float) -> Iterator[str]:
    large = lengths > _BEYOND_GROWTH * linf
    if named := _named(years, lengths, counts * large):
        share = counts[:, large].sum() / counts.sum()
        yield (
            f"{'Under 1%' if share < 0.01 else f'{share:.0%}'} of the fish are far longer than "
            f"the L∞ of {number(linf)} cm, and were kept: {named}. Check them, and check that L∞ "
            "is right for this stock and this kind of length."
        )
    if (largest := lengths[counts.any(axis=0)].max()) < _SHORT_OF_LINF * linf:
        yield (
            f"The largest fish is {number(largest)} cm, far below the L∞ of {number(linf)} cm. "
            "That is read as very heavy fishing. Check L∞, and that the gear catches large fish."
        )


def _named(years: Array, lengths: Array, counts: Array) -> str:
    """The most extreme of some lengths, each with the years in which it was seen."""
    places = np.flatnonzero(counts.any(axis=0))
    # Lengths of zero or less come first, and then the longest.
    places = places[np.lexsort((-lengths[places], lengths[places] > 0))]
    shown = [
        f"{lengths[place]:.4g} cm in {name_years(years[counts[:, place] > 0])}"
        for place in places[:_MOST_NAMED]
    ]
    if len(rest := lengths[places[_MOST_NAMED:]]):
        shown.append(f"and {len(rest):,} more, from {rest.min():.4g} to {rest.max():.4g} cm")
    return "; ".join(shown)
