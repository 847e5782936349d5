"""Writes names beside the points of a scatter plot, so that none covers another.

Distances are in typographic points, of which an inch has 72.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit_lifehistory.plugin.figures.style import literal

_MARKER_RADIUS = 3
_GAP = 6
_LETTER_WIDTH = 4.3
_HALF_HEIGHT = 4.5
_LINE_SPACING = 10
_LINES_TRIED = 14
_RIGHT, _LEFT = 1, -1


class _Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    def is_inside(self, other: "_Box") -> bool:
        return (
            other.left < self.left
            and self.right < other.right
            and other.bottom < self.bottom
            and self.top < other.top
        )

    def overlaps(self, other: "_Box") -> bool:
        return (
            other.left < self.right
            and self.left < other.right
            and other.bottom < self.top
            and self.bottom < other.top
        )


def name_points(axes: Axes, points: Sequence[tuple[float, float, str]]) -> None:
    """Name each point in the nearest free place. A point with no such place gets no name.

    The axes must have their limits already.
    """
    figure = axes.figure
    assert isinstance(figure, Figure)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    scale = 72 / figure.dpi
    spots = axes.transData.transform([point[:2] for point in points]).reshape(-1, 2) * scale
    frame = _Box(*(edge * scale for edge in axes.bbox.extents))
    taken = [_marker_box(across, up) for across, up in spots]
    offsets = _offsets()
    for (x, y, name), (across, up) in zip(points, spots, strict=True):
        text = literal(name)
        for rise, side in offsets:
            box = _text_box(text, across, up + rise, side)
            if box.is_inside(frame) and not any(map(box.overlaps, taken)):
                taken.append(box)
                _write(axes, text, (x, y), rise, side)
                break


def _offsets() -> list[tuple[int, int]]:
    """The places to try, from near to far. Each is a height above the point, and a side of it."""
    rises = [0]
    for line in range(1, _LINES_TRIED):
        rises += [line * _LINE_SPACING, -line * _LINE_SPACING]
    return list(product(rises, (_RIGHT, _LEFT)))


def _marker_box(across: float, up: float) -> _Box:
    radius = _MARKER_RADIUS
    return _Box(across - radius, up - radius, across + radius, up + radius)


def _text_box(text: str, across: float, up: float, side: int) -> _Box:
    width = _LETTER_WIDTH * len(text)
    if side == _RIGHT:
        left = across + _GAP
    else:
        left = across - _GAP - width
    return _Box(left, up - _HALF_HEIGHT, left + width, up + _HALF_HEIGHT)


def _write(axes: Axes, text: str, point: tuple[float, float], rise: int, side: int) -> None:
    """Write a name. If it is not level with its point, a thin line joins the two."""
    if side == _RIGHT:
        alignment, near_end = "left", (0, 0.5)
    else:
        alignment, near_end = "right", (1, 0.5)
    line: dict[str, Any] | None = None
    if rise:
        line = {"arrowstyle": "-", "lw": 0.4, "color": "#666666", "relpos": near_end, "shrinkA": 0}
    axes.annotate(
        text,
        point,
        xytext=(_GAP * side, rise),
        textcoords="offset points",
        ha=alignment,
        va="center",
        size=7.5,
        arrowprops=line,
    )
