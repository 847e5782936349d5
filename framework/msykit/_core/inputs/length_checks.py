"""Compare a stock's lengths with its asymptotic length, L∞, or else with each other."""

from collections.abc import Iterator

import numpy as np

from msykit._core.errors import InputError, name_years
from msykit._core.inputs.series import Array
from msykit._core.remarks import Option, Remark
from msykit._core.wording import number

# The next five are shares of L∞. A length outside the first two is absurd.
_SMALLEST = 0.02
_LARGEST = 2.0
# Growth varies, but by the methods' own assumptions no fish passes this.
_BEYOND_GROWTH = 1.3
# If a year's largest fish is under this, its lengths are taken to be in another unit.
_ANOTHER_UNIT = 0.2
# If the largest fish of all is under this, the user is warned.
_SHORT_OF_LINF = 0.6

# With no L∞, large fish are absurd if they are this many times as long as all the rest.
_GAP = 3.0
# Up to this share of a year's fish are a few. More of them show a fault in the whole sample.
_A_FEW = 0.1
_MOST_NAMED = 6
# A last class is piled up if it has so many times the fish of the two before, this share of all
# the fish, and more than chance would give.
_PILE, _PILED_SHARE, _CLEAR_SCORE, _FEWEST_CLASSES = 1.8, 0.02, 3.0, 5
# In cm. Lengths and L∞ that are both in millimetres agree with each other, and show only by this.
_GIANT = 500


def screened(
    years: Array, lengths: Array, numbers: Array, linf: float | None
) -> tuple[Array, list[str]]:
    """The numbers by year and length with NaN for what is absurd, and warnings that name it."""
    counts = np.nan_to_num(numbers)
    if linf is None:
        absurd = (lengths <= 0) | (lengths > _last_before_a_gap(lengths, counts))
        unfit = np.zeros(len(years), dtype=bool)
        warnings: list[str] = []
        reason = "they are far from all the other lengths"
    else:
        absurd = (lengths < _SMALLEST * linf) | (lengths > _LARGEST * linf)
        unfit, warnings = _unfit_years(years, lengths, counts, absurd, linf)
        reason = f"they are not possible with an L∞ of {number(linf)} cm"
    counts[unfit] = 0
    if named := _named(years, lengths, counts * absurd):
        warnings.append(f"Some lengths were left out, since {reason}: {named}. Correct them.")
    counts = counts * ~absurd
    if not counts.any():
        raise InputError("No length is above 0. Check the column of lengths.")
    if linf is not None:
        warnings += _doubts(years, lengths, counts, linf)
    size = linf or _largest(lengths, counts)
    if size >= _GIANT:
        warnings.append(
            Remark(
                "Few animals reach {size} cm. "
                "If the lengths are in millimetres, use {fix}, and give L∞ and other traits in cm.",
                code="giant-lengths",
                fix=Option("length_unit", "mm"),
                size=number(size),
            )
        )
    # An empty class at the bottom stays, since LBSPR's result depends on where its classes begin.
    has_fish = np.nansum(numbers, axis=0) > 0
    is_above_the_rest = lengths > lengths[~absurd].max()
    dropped = (absurd & (has_fish | is_above_the_rest)) | (lengths < 0)
    return np.where(unfit[:, None] | dropped, np.nan, numbers), warnings


def piled_up(years: Array, lengths: Array, numbers: Array) -> Iterator[str]:
    """A warning if the last class is far fuller than those before, in all years or in the latest.

    There is an entry for each fish, or for each class and year.
    """
    for rows in (numbers > 0, (numbers > 0) & (years == years.max(initial=0))):
        classes, places = np.unique(lengths[rows], return_inverse=True)
        counts = np.bincount(places, numbers[rows])
        if len(classes) < _FEWEST_CLASSES:
            continue
        last, before = counts[-1], counts[-3:-1].max()
        # In a raised sample, the smallest count stands for about one fish that was measured.
        one_fish = 1.0 if (counts % 1 == 0).all() else counts.min()
        is_clear = last - before > _CLEAR_SCORE * np.sqrt((last + before) * one_fish)
        if is_clear and last > _PILE * before and last > _PILED_SHARE * counts.sum():
            yield (
                f"The last class, at {number(classes[-1])} cm, has {last / before:.1f} times "
                "the fish of those just before it. If it holds all larger fish, the methods may "
                "overestimate the fishing, since they need the sizes of the largest. "
                "If so, give each fish its own class."
            )
            return


def _largest(lengths: Array, counts: Array) -> float:
    """The length of the largest fish."""
    return float(lengths[counts.any(axis=0)].max())


def _last_before_a_gap(lengths: Array, counts: Array) -> float:
    """The length above which a few fish lie far from the rest, or infinity if none do."""
    pooled = (counts / counts.sum(axis=1, keepdims=True)).mean(axis=0)
    seen = lengths[pooled > 0]
    share_above = 1 - np.cumsum(pooled[pooled > 0])[:-1]
    is_before_a_gap = (seen[1:] > _GAP * seen[:-1]) & (share_above <= _A_FEW)
    if not is_before_a_gap.any():
        return np.inf
    return float(seen[:-1][is_before_a_gap][0])


def _median(lengths: Array, counts: Array) -> float:
    total = np.cumsum(counts.sum(axis=0))
    return float(lengths[np.searchsorted(total, total[-1] / 2)])


def _unfit_years(
    years: Array, lengths: Array, counts: Array, absurd: Array, linf: float
) -> tuple[Array, list[str]]:
    """Which whole samples cannot be of this stock. If most cannot, none is trusted."""
    totals = counts.sum(axis=1)
    are_over_a_few = counts[:, absurd].sum(axis=1) > _A_FEW * totals
    are_of_several_lengths = np.count_nonzero(counts[:, absurd], axis=1) > 1
    are_all_absurd = ~counts[:, ~absurd].any(axis=1)
    # In a small sample, one absurd fish may by itself be more than a few.
    are_many = are_over_a_few & (are_of_several_lengths | are_all_absurd)
    are_tiny = ~counts[:, ~absurd & (lengths >= _ANOTHER_UNIT * linf)].any(axis=1)
    unfit = are_many | are_tiny
    if not unfit.any():
        return unfit, []
    odd = np.where(np.reshape(are_tiny, (-1, 1)), counts, counts * absurd)[unfit]
    misfit = _describe_misfit(_median(lengths, odd), odd.sum() / totals[unfit].sum(), linf)
    if unfit.mean() > 0.5:
        raise InputError(
            "The lengths {misfit} Lengths are read in cm, unless their header or {fix} says mm. "
            "L∞ is always in cm, and must be the same kind of length, "
            "such as total or fork length.",
            code="lengths-misfit",
            fix=Option("length_unit"),
            misfit=misfit,
        )
    return unfit, [f"The lengths of {name_years(years[unfit])} were left out. They {misfit}"]


def _describe_misfit(median: float, share: float, linf: float) -> str:
    """The rest of a sentence on a `share` of the fish that do not fit L∞, with the likely cause."""
    if share > 0.9:
        which = "the typical fish is"
    else:
        which = f"{share:.0%} of the fish are around"
    found = f"do not fit an L∞ of {number(linf)} cm: {which} {number(median)} cm."
    if median > linf:
        found += " Are the lengths in millimetres?"
    elif median < _ANOTHER_UNIT * linf:
        found += " Is L∞ in millimetres, or are the lengths in another unit than was stated?"
    return found


def _doubts(years: Array, lengths: Array, counts: Array, linf: float) -> Iterator[str]:
    """Warnings on fish that are far longer than L∞, and on a lack of any that come near it."""
    large = lengths > _BEYOND_GROWTH * linf
    if named := _named(years, lengths, counts * large):
        share = counts[:, large].sum() / counts.sum()
        percent = f"{share:.0%}"
        if share < 0.01:
            percent = "Under 1%"
        yield (
            f"{percent} of the fish are far longer than the L∞ of {number(linf)} cm, "
            f"and were kept: {named}. "
            "Check them, and check that L∞ is right for this stock and this kind of length."
        )
    largest = _largest(lengths, counts)
    if largest < _SHORT_OF_LINF * linf:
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
    rest = lengths[places[_MOST_NAMED:]]
    if len(rest):
        shown.append(f"and {len(rest):,} more, from {rest.min():.4g} to {rest.max():.4g} cm")
    return "; ".join(shown)
