"""The colours, markers and axes that the figures share."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from msykit_lifehistory.taxa import groups

# Okabe and Ito's palette. Each colour has a dash or marker, so none depends on hue alone.
COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#666666",
    "#8c7d00",
    "#000000",
)
MARKERS = "o^sDvPX"
_DASHES = ("-", "--", "-.", ":")
_GROUPS = (
    groups.FISH,
    groups.SHARK,
    groups.TURTLE,
    groups.BIRD,
    groups.MAMMAL,
    groups.PINNIPED,
    groups.OTHER,
)
_LONGEST_NAME = 46


def new_figure(
    rows: int, columns: int, size: tuple[float, float], heights: Sequence[float] | None = None
) -> tuple[Figure, list[Axes]]:
    figure = Figure(size, dpi=100, layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, height_ratios=heights).ravel())
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def line_style(place: int) -> dict[str, Any]:
    return {"color": COLOURS[place % len(COLOURS)], "ls": _DASHES[place % len(_DASHES)]}


def literal(name: object) -> str:
    """A name as plain text. A long one keeps its end, which may be what tells it from another."""
    text = str(name)
    if len(text) > _LONGEST_NAME:
        text = f"{text[: _LONGEST_NAME - 15]}…{text[-14:]}"
    return text.replace("$", r"\$").lstrip("_")


def group_style(group: str) -> dict[str, Any]:
    place = _GROUPS.index(group)
    return {"color": COLOURS[place], "marker": MARKERS[place]}


def group_legend(figure: Figure, kinds: Sequence[str]) -> None:
    present = [group for group in _GROUPS if group in kinds]
    handles = [Line2D([], [], ls="", label=group, **group_style(group)) for group in present]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(_GROUPS), frameon=False)


def log_axes(axes: Axes, which: str = "xy") -> None:
    """Put the axes that `which` names on a log scale, with ticks at plain numbers."""
    axes.set(**{f"{name}scale": "log" for name in which})
    for name in which:
        axis = getattr(axes, f"{name}axis")
        axis.set_major_locator(LogLocator(subs=_ticks_in_a_decade(*axis.get_view_interval())))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def _ticks_in_a_decade(low: float, high: float) -> tuple[int, ...]:
    """The wider the axis, the fewer the ticks between one power of ten and the next."""
    if high > 3000 * low:
        return (1,)
    if high > 100 * low:
        return (1, 3)
    return (1, 2, 5)
