"""The layouts, names and axes that the figures share."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from msykit.plots import point_style
from msykit_lifehistory.taxa import groups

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
_LETTERS_AN_INCH, _INCHES_A_LINE = 15.5, 0.15


def new_figure(
    rows: int, columns: int, size: tuple[float, float], heights: Sequence[float] | None = None
) -> tuple[Figure, list[Axes]]:
    figure = Figure(size, dpi=100, layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, height_ratios=heights).ravel())
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def figure_with_notes(
    size: tuple[float, float],
    notes: Sequence[str],
    heights: Sequence[float] = (1,),
    columns: int = 1,
) -> tuple[Figure, list[Axes]]:
    """Panels, with a strip beneath for the cautions that must travel with them."""
    lines = textwrap.wrap(" ".join(notes), round(size[0] * _LETTERS_AN_INCH))
    strip = _INCHES_A_LINE * len(lines) + 0.1
    height = size[1] + strip
    figure, panels = new_figure(len(heights), columns, (size[0], height), heights)
    figure.set_layout_engine("constrained", rect=(0, strip / height, 1, 1 - strip / height))
    text = "\n".join(lines).replace("$", r"\$")
    figure.text(0.01, 0.05 / height, text, size=8.5, va="bottom", in_layout=False)
    return figure, panels


def name_rows(axes: Axes, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), labels, size=9)
    axes.set_ylim(max(len(labels), 1) - 0.4, -0.6)


def shortened(name: object, longest: int = _LONGEST_NAME) -> str:
    """A long name keeps its end, which may be what tells it from another."""
    text = str(name)
    if len(text) > longest:
        return f"{text[: longest - 15]}…{text[-14:]}"
    return text


def literal(name: object, longest: int = _LONGEST_NAME) -> str:
    """A shortened name that matplotlib neither reads as mathematics nor drops from a legend."""
    return shortened(name, longest).replace("$", r"\$").lstrip("_")


def group_style(group: str) -> dict[str, Any]:
    return point_style(_GROUPS.index(group))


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
