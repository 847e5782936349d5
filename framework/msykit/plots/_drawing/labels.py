"""Put labels beside their points, where they hide neither a mark nor each other."""

import math
from collections.abc import Iterator, Sequence
from unicodedata import east_asian_width

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from msykit._core.inputs.series import Array
from msykit.plots._drawing.quick import our_style
from msykit.plots._drawing.renderers import POINTS_AN_INCH, text_width
from msykit.plots._drawing.style import INK, inches_from, size_of

# How far from its point a label may stand, in inches, and in which directions.
_DISTANCES = (0.06, 0.16, 0.28, 0.42, 0.6, 0.8, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0)
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
# Out of a crowd, the only free way may lie between those.
_SLANTS = np.array([(x, y) for y in (0.25, -0.25, 0.5, -0.5, 2, -2) for x in (1, -1)])
_ALIGNMENTS = {1: "left", 0: "center", -1: "right"}
# The radius of a mark, in inches.
_MARK = 0.04
# The height of a line of text, as a multiple of its size.
_LINE = 1.2

# The points along any line to a label, the label's centre, and its side of the line's end.
_Place = tuple[Array, Array, int]


def label_points(axes: Axes, x: ArrayLike, y: ArrayLike, labels: Sequence[str]) -> None:
    """Write labels beside points, where they hide neither a point nor each other.

    Call it last: it fixes the limits of the axes and the layout of the figure.
    A label that cannot stand right beside its point gets a dotted line to it.
    One with no room within about three inches is left out, as is that of a point outside the axes.

    Parameters
    ----------
    axes : matplotlib.axes.Axes
        The axes on which the points have been drawn.
    x, y : array-like of shape (n_points,)
        All the points, in the units of the data.
    labels : sequence of str
        Plain text for each point, or "" for a point that is only to be kept clear.
        Earlier labels get the better places. The labels of points that coincide are stacked.

    Returns
    -------
    None
        The labels are added to `axes`.

    Raises
    ------
    ValueError
        If `x`, `y` and `labels` differ in length.
    """
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    figure = axes.figure.figure
    if figure.get_layout_engine():
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    axes.apply_aspect()
    marks = in_inches(axes, np.asarray(x), np.asarray(y)).round(6)
    frame = np.round(size_of(axes), 6)
    stacks: dict[tuple[float, ...], list[str]] = {}
    for mark, label in zip(marks, labels, strict=True):
        if label and (mark >= 0).all() and (mark <= frame).all():
            stacks.setdefault(tuple(mark), []).append(label)
    texts = ["\n".join(stack) for stack in stacks.values()]
    with our_style():
        place_labels(axes, texts, np.array(list(stacks)), marks, reach=_DISTANCES[-1])


def in_inches(axes: Axes, x: Array, y: Array) -> Array:
    """Places in the data, as distances from the corner of the axes, whose limits must be set."""
    shares = (axes.transScale + axes.transLimits).transform(np.column_stack([x, y]))
    return shares * size_of(axes)


def place_labels(
    axes: Axes,
    texts: Sequence[str],
    points: Array,
    marks: Array,
    size: float = 7.5,
    reach: float = 0.6,
    clearance: float = 0.08,
) -> None:
    """Label each point, in order, if there is room within `reach`.

    `points`, and the `marks` from which labels keep a `clearance`, come from `in_inches`.
    A label that cannot stand right beside its point gets a line to it.
    """
    corner = inches_from(axes, 0, 0)
    # Whatever a label must avoid is a box, with a centre and half of its width and height.
    centres = list(marks)
    halves = [np.full(2, clearance)] * len(marks)
    frame = np.array(size_of(axes))
    for text, point in zip(texts, points, strict=True):
        half = _half_size(text, size)
        others = np.array(centres)
        room = np.array(halves) + half
        # A label need not keep clear of its own point.
        room[: len(marks)][(marks == point).all(axis=1)] = 0
        free = _free_places(point, half, reach, frame, others, room)
        written = others[len(marks) :], np.array(halves)[len(marks) :]
        place = _best(free, marks[np.abs(marks - point).max(axis=1) > _MARK], *written)
        if place is None:
            continue
        leader, centre, side = place
        if len(leader):
            axes.plot(*leader[[0, -1]].T, color=INK, lw=0.6, ls=":", transform=corner, zorder=1.9)
        _write(axes, text, size, centre - half * (side, 0), side)
        centres += [*leader, centre]
        halves += [np.zeros(2)] * len(leader) + [half]


def _free_places(
    point: Array, half: Array, reach: float, frame: Array, others: Array, room: Array
) -> Iterator[_Place]:
    """From near to far, those inside the frame that leave each of the others its room."""
    for distance in _DISTANCES:
        if distance > reach:
            return
        is_beside = distance == _DISTANCES[0]
        for direction in _DIRECTIONS if is_beside else [*_DIRECTIONS, *_SLANTS]:
            foot = point + distance * direction / np.abs(direction).max()
            side = np.trunc(direction).clip(-1, 1)
            centre = foot + half * side
            is_inside = (centre >= half).all() and (centre + half <= frame).all()
            if is_inside and not _crosses(centre[None], others, room):
                steps = 0 if is_beside else math.ceil(2 * distance / _MARK)
                yield np.linspace(point, foot, steps), centre, int(side[0])


def _best(places: Iterator[_Place], marks: Array, centres: Array, halves: Array) -> _Place | None:
    """The first whose line crosses no label and, if it can be helped, no other mark."""
    second_best = None
    for place in places:
        leader = place[0]
        if _crosses(leader, centres, halves):
            continue
        # A label whose line ends beside another mark would seem to belong to that one.
        ends_by_another = _crosses(leader[-1:], marks, 4 * _MARK)
        if not ends_by_another and not _crosses(leader, marks, _MARK):
            return place
        second_best = second_best or place
    return second_best


def _write(axes: Axes, text: str, size: float, edge: Array, side: int) -> None:
    """Write each line of a text on that `side` of an edge's middle: 1 right, -1 left, 0 centred."""
    lines = text.split("\n")
    corner = inches_from(axes, 0, 0)
    x = edge[0] + side / POINTS_AN_INCH
    for number, line in enumerate(lines):
        y = edge[1] + ((len(lines) - 1) / 2 - number) * _LINE * size / POINTS_AN_INCH
        axes.text(x, y, line, size=size, ha=_ALIGNMENTS[side], va="center", transform=corner)


def _half_size(text: str, size: float) -> Array:
    widths = []
    for line in text.split("\n"):
        # Our font lacks the wide scripts, which a browser will set in another.
        wide = sum(east_asian_width(letter) in "WF" for letter in line)
        widths.append(text_width(line, size) + 0.5 * size * wide)
    return np.array([max(widths) + 2, len(widths) * _LINE * size]) / 2 / POINTS_AN_INCH


def _crosses(line: Array, centres: Array, halves: Array | float) -> bool:
    return bool((np.abs(line[:, None] - centres) < halves).all(axis=2).any())
