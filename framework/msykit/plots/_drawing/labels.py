"""Put labels beside their points, where they hide neither a mark nor each other."""

from collections.abc import Iterator, Sequence
from unicodedata import east_asian_width

import numpy as np
from matplotlib.axes import Axes

from msykit._core.inputs.series import Array
from msykit.plots._drawing.renderers import text_width
from msykit.plots._drawing.style import INK, inches_from, size_of

# How far from its point a label may stand, in inches.
_DISTANCES = (0.06, 0.16, 0.28, 0.42, 0.6)
_DIRECTIONS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_POINTS_AN_INCH = 72


def in_inches(axes: Axes, x: Array, y: Array) -> Array:
    """Places in the data, as distances from the corner of the axes, whose limits must be set."""
    shares = (axes.transScale + axes.transLimits).transform(np.column_stack([x, y]))
    return shares * size_of(axes)


def label_points(
    axes: Axes,
    texts: Sequence[str],
    points: Array,
    marks: Array,
    size: float = 7.5,
    reach: float = _DISTANCES[-1],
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
        for distance, foot, centre in _places(point, half, reach):
            is_inside = (centre >= half).all() and (centre + half <= frame).all()
            if not is_inside or (np.abs(others - centre) < room).all(axis=1).any():
                continue
            if distance > _DISTANCES[0]:
                leader = np.linspace(point, foot, 8)
                if _crosses(leader, others[len(marks) :], np.array(halves[len(marks) :])):
                    continue
                axes.plot(
                    *leader[[0, -1]].T, color=INK, lw=0.6, ls=":", transform=corner, zorder=1.9
                )
                centres += list(leader)
                halves += [np.zeros(2)] * len(leader)
            axes.text(
                centre[0], centre[1], text, size=size, ha="center", va="center", transform=corner
            )
            centres.append(centre)
            halves.append(half)
            break


def _half_size(text: str, height: float) -> Array:
    # Our font lacks the wide scripts, which a browser will set in another.
    wide = sum(east_asian_width(letter) in "WF" for letter in text)
    width = text_width(text, height) + 0.5 * height * wide
    return np.array([width + 2, 1.2 * height]) / 2 / _POINTS_AN_INCH


def _places(point: Array, half: Array, reach: float) -> Iterator[tuple[float, Array, Array]]:
    """From near to far: the distance, the label's nearest edge, and its centre."""
    for distance in _DISTANCES:
        if distance > reach:
            return
        for direction in _DIRECTIONS:
            foot = point + distance * direction
            yield distance, foot, foot + half * direction


def _crosses(line: Array, centres: Array, halves: Array) -> bool:
    if not len(centres):
        return False
    return bool((np.abs(line[:, None] - centres) < halves).all(axis=2).any())
