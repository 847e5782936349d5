"""What the figures share."""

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


_DASHES = ("-", "--", "-.", ":")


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


def literal(name: object) -> str:
    """A name as plain text. A long one keeps its end, which may be what tells it from another."""
    text = str(name)
    if len(text) > _LONGEST_NAME:
        text = f"{text[: _LONGEST_NAME - 15]}…{text[-14:]}"
    return text.replace("$", r"\$").lstrip("_")


def group_style(group: str) -> dict[str, Any]:
    place = _GROUPS.index(group)
    return {"color": COLOURS[place], "marker": "o^sDvPX"[place]}


def group_legend(figure: Figure, kinds: Sequence[str]) -> None:
    handles = [Line2D([], [], ls="", label=x, **group_style(x)) for x in _GROUPS if x in set(kinds)]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(_GROUPS), frameon=False)


def log_axes(axes: Axes, which: str = "xy") -> None:
    axes.set(**{f"{name}scale": "log" for name in which})
    for axis in (getattr(axes, f"{name}axis") for name in which):
        low, high = axis.get_view_interval()
        subs = (1,) if high > 3000 * low else (1, 3) if high > 100 * low else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=subs))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def name_points(axes: Axes, points: Sequence[tuple[float, float, str]]) -> None:
    """Name each point in the nearest free place. The axes must have their limits already."""
    figure = axes.figure
    assert isinstance(figure, Figure)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    scale = 72 / figure.dpi
    spots = axes.transData.transform([point[:2] for point in points]).reshape(-1, 2) * scale
    left, bottom, right, top = (edge * scale for edge in axes.bbox.extents)
    taken = [(x - 3, y - 3, x + 3, y + 3) for x, y in spots]
    for (x, y, name), (across, up) in zip(points, spots, strict=True):
        width = 4.3 * len(literal(name))
        for rise, side in (
            (dy, dx) for step in range(14) for dy in (10 * step, -10 * step) for dx in (1, -1)
        ):
            start = across + 6 if side > 0 else across - 6 - width
            box = start, up + rise - 4.5, start + width, up + rise + 4.5
            is_inside = left < box[0] and box[2] < right and bottom < box[1] and box[3] < top
            if is_inside and not any(
                a < box[2] and box[0] < c and b < box[3] and box[1] < d for a, b, c, d in taken
            ):
                taken.append(box)
                leader = {
                    "arrowstyle": "-",
                    "lw": 0.4,
                    "color": "#666666",
                    "relpos": (side < 0, 0.5),
                    "shrinkA": 0,
                }
                where = {
                    "xytext": (6 * side, rise),
                    "ha": "left" if side > 0 else "right",
                    "va": "center",
                }
                axes.annotate(
                    literal(name),
                    (x, y),
                    textcoords="offset points",
                    size=7.5,
                    arrowprops=leader if rise else None,
                    **where,  # type: ignore[arg-type]
                )
                break
