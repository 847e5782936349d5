"""The look of every plot. Keys stand above the axes, so nothing covers the data."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.ticker import FixedLocator, Formatter, FuncFormatter, MaxNLocator, NullLocator
from matplotlib.transforms import ScaledTranslation, Transform

from msykit._core.inputs.series import Array
from msykit._core.outputs.contents import Yearly
from msykit._core.wording import compact
from msykit.plots._drawing.files import to_png
from msykit.plots._drawing.quick import axes_class, our_style

Panel = Callable[[Axes], None]

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, SKY, GREEN = "#0072B2", "#56B4E9", "#009E73"
ORANGE, RED, PURPLE, INK, GREY = "#E69F00", "#D55E00", "#CC79A7", "#1a1a1a", "#5c5c5c"
_COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, INK, SKY, GREY)
# There is one more of each of these than there are colours, so a pair is slow to come round again.
_MARKERS = "os^DvPX<>"
_DASHES = (
    "-",
    "--",
    "-.",
    ":",
    (0, (8, 1.5)),
    (0, (4, 1, 1, 1, 1, 1)),
    (0, (2, 3)),
    (0, (1, 1, 1, 4)),
    (0, (8, 1.5, 3, 1.5)),
)
BARS = "#7b8794"
# An error bar reaches this many standard errors each way, which makes it a 95% interval.
NORMAL_95 = 1.96

# Sizes in inches. They are fixed, since a layout engine would double the time of a report.
# One panel with its margins is as wide as a column of a journal.
_WIDTH, _HEIGHT = 2.5, 1.85
_LEFT, _RIGHT, _TOP, _BOTTOM = 0.74, 0.16, 0.44, 0.42
_HEADING_INDENT, _FOOT = 0.66, 0.15
# The height of a line of a key under the panels.
LINE = 0.19
_DOTS_AN_INCH = 150
# An axis of F/Fmsy is linear if it ends at this value or under it.
_LINEAR_UP_TO = 8
# If any tick is this large, all are written as "100k" and the like.
_SHORTENED_FROM = 100_000
# A logarithmic axis counts as nearly linear if the ratio of its ends is under this.
_NEARLY_LINEAR = 5
# A digit of a tick's label is so wide, and the axis label stands so far beyond the widest.
_DIGIT, _LABEL_GAP = 0.075, 0.17


class _VisibleTicks(MaxNLocator):
    """Leaves out the ticks beyond the ends, which matplotlib would build and then not draw."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        low, high = sorted((vmin, vmax))
        slack = 1e-9 * (high - low)
        ticks = super().tick_values(vmin, vmax)
        return [tick for tick in ticks if low - slack <= tick <= high + slack]


def _in_full(tick: float) -> str:
    if abs(tick) >= 1000:
        return f"{tick:,.0f}"
    # Rounding removes floating-point noise, and adding 0 turns -0 into 0.
    return f"{round(tick, 12) + 0:.4g}"


class _Compact(Formatter):
    """Whole digits, until an axis is so long that thousands and millions must be shortened."""

    def format_ticks(self, values: list[float]) -> list[str]:
        if max(map(abs, values), default=0) >= _SHORTENED_FROM:
            return list(map(compact, values))
        return list(map(_in_full, values))

    def __call__(self, x: float, pos: int | None = None) -> str:
        return compact(x)


class _Sheet(Figure):
    """A figure that a notebook shows even when pyplot has not been imported."""

    def _repr_png_(self) -> bytes:
        return to_png(self, self.dpi)


def sheet(
    panels: Sequence[Panel],
    source: str,
    *,
    columns: int = 3,
    scale: tuple[float, float] = (1, 1),
    left: float = _LEFT,
    legend_rows: int = 0,
    spare_rows: int = 0,
) -> Figure:
    """A grid of panels, over a line that names their `source`.

    With `legend_rows`, the first panel's labelled lines get a key of so many rows below the grid.
    `spare_rows` are left empty there, for a key that a panel draws itself.
    """
    columns = min(columns, len(panels))
    width, height = _WIDTH * scale[0], _HEIGHT * scale[1]
    cell_width, cell_height = left + width + _RIGHT, _TOP + height + _BOTTOM
    across = columns * cell_width
    up = math.ceil(len(panels) / columns) * cell_height + (legend_rows + spare_rows) * LINE + _FOOT
    with our_style():
        figure = _Sheet((across, up), dpi=_DOTS_AN_INCH)
        FigureCanvasAgg(figure)
        figure.text(0.08 / across, 0.05 / up, shortened(source, 16 * across), size=6.5, color=GREY)
        for place, panel in enumerate(panels):
            row, column = divmod(place, columns)
            x, y = column * cell_width + left, up - (row + 1) * cell_height + _BOTTOM
            box = x / across, y / up, width / across, height / up
            axes = figure.add_axes(box, axes_class=axes_class.get())
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(_VisibleTicks(5, steps=[1, 2, 2.5, 5, 10]))
                axis.set_major_formatter(_Compact())
            panel(axes)
        if legend_rows:
            _legend(figure, legend_rows, _FOOT / up)
    return figure


def _legend(figure: Figure, rows: int, above: float) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(
        handles,
        labels,
        loc="lower center",
        bbox_to_anchor=(0.5, above),
        ncols=max(1, math.ceil(len(labels) / rows)),
        frameon=False,
        borderpad=0,
        borderaxespad=0.1,
    )


def inches_from(axes: Axes, x: float, y: float) -> Transform:
    """Coordinates in inches from a place on the axes, which hold at any resolution."""
    return axes.figure.dpi_scale_trans + ScaledTranslation(x, y, axes.transAxes)  # type: ignore[arg-type]


def size_of(axes: Axes) -> tuple[float, float]:
    """In inches."""
    return axes.bbox.width / axes.figure.dpi, axes.bbox.height / axes.figure.dpi


def heading(
    axes: Axes, title: str, key: str, x: str = "", y: str = "", indent: float = _HEADING_INDENT
) -> None:
    """A panel's title, the key to its marks, and its axis labels. It is a panel's last step.

    The title begins `indent` inches left of the axes.
    """
    width, height = size_of(axes)
    corner = inches_from(axes, 0, 1)
    title = shortened(title, 11 * (width + indent))
    axes.text(-indent, 0.25, title, weight="bold", size=9.5, transform=corner)
    axes.text(-indent, 0.1, key, color=GREY, size=7.5, transform=corner)
    if axes.get_yscale() == "symlog":
        y += ", squeezed above 2"
    axes.set_xlabel(x)
    axes.set_ylabel(shortened(y, 16 * height))
    axes.xaxis.set_label_coords(0.5, -0.25 / height)
    bottom, top = sorted(axes.get_ylim())
    ticks = [at for at in axes.yaxis.get_majorticklocs() if bottom <= at <= top]
    digits = max(map(len, axes.yaxis.get_major_formatter().format_ticks(ticks)), default=0)
    axes.yaxis.set_label_coords(-min(_LABEL_GAP + _DIGIT * digits, 0.58) / width, 0.5)


def shortened(text: str, most: float) -> str:
    if len(text) <= most:
        return text
    return text[: int(most) - 1] + "…"


def with_unit(label: str, unit: str) -> str:
    if not unit:
        return label
    return f"{label} ({unit})"


def line_style(number: int) -> dict[str, Any]:
    """A colour and a dash for one of several lines, so that none depends on colour alone.

    Parameters
    ----------
    number : int
        Which line it is, from 0. The first eight differ in both colour and dash.
        They are blue, red, green, purple, orange, black, sky blue and grey.

    Returns
    -------
    dict
        `color` and `linestyle`, as in `axes.plot(x, y, **line_style(0))`.
    """
    return {"color": _COLOURS[number % len(_COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def point_style(number: int) -> dict[str, Any]:
    """A colour and a marker for one of several sets of points, so none depends on colour alone.

    Parameters
    ----------
    number : int
        Which set it is, from 0. The first eight differ in both colour and marker.
        The colour is that of the line with the same number.

    Returns
    -------
    dict
        `color`, `marker`, and a `linestyle` that leaves the points unjoined,
        as in `axes.plot(x, y, **point_style(0))`.
    """
    marker = _MARKERS[number % len(_MARKERS)]
    return {"color": _COLOURS[number % len(_COLOURS)], "marker": marker, "linestyle": "none"}


def legend_text(name: str, most: int = 34) -> str:
    """A name for a legend, after a space: matplotlib drops one that begins with an underscore."""
    return " " + shortened(name, most)


def shade(axes: Axes, x: Any, low: Any, high: Any, colour: str, alpha: float) -> None:
    """As `fill_between`, at a fraction of its cost. It leaves the limits of the axes alone."""
    x, low, high = np.broadcast_arrays(x, low, high)
    outline = np.column_stack([np.append(x, x[::-1]), np.append(low, high[::-1])])
    axes.add_artist(Polygon(outline, facecolor=colour, alpha=alpha, lw=0))


def bars(axes: Axes, x: Array, heights: Array, width: float, **style: Any) -> None:
    """As `bar`, but drawn as one shape. It leaves the limits of the axes alone."""
    corners = np.add.outer(x, width * np.array([-0.5, -0.5, 0.5, 0.5]))
    outline = np.column_stack([corners.ravel(), np.outer(heights, [0, 1, 1, 0]).ravel()])
    axes.add_artist(Polygon(outline, lw=0, snap=False, **style))


def strokes(axes: Axes, x: Array, low: Any, high: Any, **style: Any) -> None:
    """Upright lines, drawn as one."""
    ends = np.column_stack(np.broadcast_arrays(low, high, np.full(len(x), np.nan)))
    axes.plot(np.repeat(x, 3), ends.ravel(), solid_capstyle="butt", **style)


def band(axes: Axes, series: Yearly) -> str:
    """An estimate with its 95% interval, and any central 50% inside that. Returns their key."""
    axes.plot(series.years, series.estimate, color=BLUE)
    shade(axes, series.years, series.low, series.high, SKY, 0.3)
    if series.quartiles is None:
        return "band: 95% interval"
    shade(axes, series.years, series.quartiles[:, 0], series.quartiles[:, 1], SKY, 0.6)
    return "bands: 50% and 95%"


def reference_line(axes: Axes, level: float = 1.0) -> None:
    across = axes.get_yaxis_transform()
    axes.plot([0, 1], [level, level], color=INK, ls="--", lw=0.8, transform=across)


def year_axis(axes: Axes, first: float, last: float) -> None:
    margin = max(0.7, 0.025 * (last - first))
    axes.set_xlim(first - margin, last + margin)
    axes.xaxis.set_major_locator(_VisibleTicks(5, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))


def plain_ticks(axis: Axis, ticks: Sequence[float]) -> None:
    axis.set_major_locator(FixedLocator(ticks))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(_Compact())


def log_ticks(axis: Axis, low: float, high: float, count: int = 5) -> None:
    """Round numbers, which are evenly spaced where a logarithmic axis is nearly linear."""
    if high / low < _NEARLY_LINEAR:
        plain_ticks(axis, _VisibleTicks(count, steps=[1, 2, 5, 10]).tick_values(low, high))
        return
    powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 2, 5), (1, 3), (1,)):
        ticks = [tick for tick in np.outer(powers, steps).ravel() if low <= tick <= high]
        if len(ticks) <= count + 1:
            break
    plain_ticks(axis, ticks[:: math.ceil(len(ticks) / (count + 1))])


def ratio_axis(axes: Axes, top: float, bottom: float = 0.0) -> None:
    """A y axis for F/Fmsy. Spikes would squash the region near 1, so it then turns logarithmic."""
    if top > _LINEAR_UP_TO:
        axes.set_yscale("symlog", linthresh=2, linscale=1.2)
        if top < 100:
            ticks = [0, 1, 2, 5, 20]
        else:
            ticks = [0, 1, 2, 10, 100]
        plain_ticks(axes.yaxis, [*ticks, *(10.0**power for power in range(3, 12))])
    axes.set_ylim(bottom, top)
