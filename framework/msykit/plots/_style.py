"""The look of every plot. Keys stand above the axes, so nothing covers the data."""

import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from msykit._core.wording import compact
from msykit.plots._files import to_png
from msykit.plots._quick import axes_class

Panel = Callable[[Axes], None]

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, SKY, GREEN, YELLOW = "#0072B2", "#56B4E9", "#009E73", "#F0E442"
ORANGE, RED, PURPLE, INK, GREY = "#E69F00", "#D55E00", "#CC79A7", "#1a1a1a", "#666666"
QUADRANT_COLOURS = {"green": GREEN, "yellow": YELLOW, "orange": ORANGE, "red": RED}

# Sizes in inches. They are fixed, since a layout engine would double the time of a report.
_WIDTH, _HEIGHT = 3.05, 2.0
_LEFT, _RIGHT, _TOP, _BOTTOM = 0.68, 0.2, 0.5, 0.48
_LINE = 0.19
_LINEAR_UP_TO = 8
_STYLE = {
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,
}


class _VisibleTicks(MaxNLocator):
    """Leaves out the ticks beyond the ends, which matplotlib would build and then not draw."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        low, high = sorted((vmin, vmax))
        slack = 1e-9 * (high - low)
        return [x for x in super().tick_values(vmin, vmax) if low - slack <= x <= high + slack]


class _Sheet(Figure):
    """A figure that a notebook shows even when pyplot has not been imported."""

    def _repr_png_(self) -> bytes:
        return to_png(self)


def sheet(
    panels: Sequence[Panel],
    columns: int = 3,
    *,
    title: str = "",
    remark: str = "",
    scale: tuple[float, float] = (1, 1),
    left: float = _LEFT,
) -> Figure:
    """A figure with a grid of panels, under a title and a remark."""
    columns = min(columns, len(panels))
    width, height = _WIDTH * scale[0], _HEIGHT * scale[1]
    cell = left + width + _RIGHT, _TOP + height + _BOTTOM
    letters = int(columns * cell[0] * 14.5)
    lines = textwrap.wrap(remark, letters)
    head = _LINE * (len(lines) + 1.7 * bool(title))
    size = columns * cell[0], math.ceil(len(panels) / columns) * cell[1] + head
    with rc_context(_STYLE):  # type: ignore[arg-type]
        figure = _Sheet(size, dpi=100)
        FigureCanvasAgg(figure)
        if title:
            title = title if len(title) < 0.6 * letters else title[: int(0.6 * letters)] + "…"
            figure.text(0.01, 1 - 0.08 / size[1], title, size=11, weight="bold", va="top")
        if lines:
            top = 1 - (0.06 + 1.4 * _LINE * bool(title)) / size[1]
            figure.text(0.01, top, "\n".join(lines), va="top")
        for place, panel in enumerate(panels):
            row, column = divmod(place, columns)
            x, y = column * cell[0] + left, size[1] - head - (row + 1) * cell[1] + _BOTTOM
            box = x / size[0], y / size[1], width / size[0], height / size[1]
            axes = figure.add_axes(box, axes_class=axes_class.get())
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(_VisibleTicks(5, steps=[1, 2, 2.5, 5, 10]))
                axis.set_major_formatter(FuncFormatter(lambda value, _: compact(value)))
            panel(axes)
    return figure


def heading(axes: Axes, title: str, key: str, x: str = "", y: str = "") -> None:
    """A panel's title, the key to its marks, and its axis labels."""
    width, height = axes.bbox.width, axes.bbox.height
    title = title if len(title) <= width / 8.5 else title[: int(width / 8.5)] + "…"
    axes.text(0, 1 + 23 / height, title, weight="bold", size=9.5, transform=axes.transAxes)
    axes.text(0, 1 + 8 / height, key, color=GREY, size=7.5, transform=axes.transAxes)
    axes.set(xlabel=x, ylabel=y)
    axes.xaxis.set_label_coords(0.5, -26 / height)
    axes.yaxis.set_label_coords(-50 / width, 0.5)


def line_style(place: int) -> dict[str, Any]:
    """A colour and a dash for one of several lines, so that none depends on hue alone."""
    colours = (BLUE, RED, GREEN, PURPLE, ORANGE, INK, SKY, GREY)
    return {"color": colours[place % len(colours)], "ls": ("-", "--", "-.", ":", "-")[place % 5]}


def legend_below(figure: Figure, columns: int) -> None:
    """A key to the first panel's lines, in a strip added under the panels."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    width, height = figure.get_size_inches()
    taller = height + 0.1 + _LINE * math.ceil(len(labels) / columns)
    figure.set_size_inches(width, taller)
    for axes in figure.axes:
        x, y, across, up = axes.get_position().bounds
        axes.set_position((x, 1 - (1 - y) * height / taller, across, up * height / taller))
    with rc_context(_STYLE):  # type: ignore[arg-type]
        figure.legend(
            handles, labels, loc="lower center", ncols=columns, frameon=False, borderaxespad=0.1
        )


def legend_text(name: str, most: int = 34) -> str:
    """matplotlib leaves out a label that begins with an underscore."""
    return " " + (name if len(name) <= most else name[: most - 1] + "…")


def year_axis(axes: Axes) -> None:
    axes.xaxis.set_major_locator(_VisibleTicks(6, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))


def _plain_ticks(axis: Axis, ticks: Sequence[float]) -> None:
    axis.set_major_locator(FixedLocator(ticks))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: compact(value)))


def log_axes(axes: Axes, x: tuple[float, float], y: tuple[float, float]) -> None:
    axes.set(xscale="log", yscale="log", xlim=x, ylim=y)
    for axis, (low, high) in ((axes.xaxis, x), (axes.yaxis, y)):
        digits = 1 if high / low > 8 else 2 if high / low > 1.6 else 3
        ticks = {float(f"{tick:.{digits}g}") for tick in np.geomspace(low, high, 11)[1:-1:2]}
        _plain_ticks(axis, sorted(tick for tick in ticks if low <= tick <= high))


def ratio_axis(axes: Axes, top: float, bottom: float = 0.0) -> None:
    """A y axis for F/Fmsy. Spikes would squash the region near 1, so it then turns logarithmic."""
    if top > _LINEAR_UP_TO:
        axes.set_yscale("symlog", linthresh=2, linscale=1.2)
        ticks = [0, 1, 2, 5, 20] if top < 100 else [0, 1, 2, 10, 100]
        _plain_ticks(axes.yaxis, [*ticks, *(10.0**power for power in range(3, 12))])
    axes.set_ylim(bottom, top)
