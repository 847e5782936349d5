"""Figures of a rule's own indicators, and of the steps from the previous run to this one."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit._core.inputs.stock import Stock
from msykit._core.outputs.advice import Indicator
from msykit.plots._drawing.style import (
    BARS,
    BLUE,
    INK,
    ORANGE,
    RED,
    bars,
    heading,
    reference_line,
    sheet,
    with_unit,
    year_axis,
)

# A value, if there is one, and its text.
Bar = tuple[float | None, str]


def indicator(one: Indicator, source: str) -> Figure:
    return sheet([partial(_indicator, one)], source)


def _indicator(one: Indicator, axes: Axes) -> None:
    """The line is broken where a year has no value."""
    years = np.arange(one.years[0], one.years[-1] + 1)
    values = np.full(len(years), np.nan)
    values[np.searchsorted(years, one.years)] = one.values
    axes.plot(years, values, marker="o", color=BLUE, ms=2.5, lw=1)
    keys = []
    if one.reference is not None:
        reference_line(axes, one.reference)
        keys.append(f"dashed: {one.reference_name}")
    for first, last, mean in one.means:
        axes.plot(
            [first - 0.4, last + 0.4], [mean, mean], color=ORANGE, lw=2.5, solid_capstyle="butt"
        )
    if one.means:
        keys.append("thick: the means compared")
    axes.set_ylim(0, 1.08 * max(*one.values, one.reference or 0) or 1)
    year_axis(axes, years[0], years[-1])
    heading(axes, one.title, "; ".join(keys), "Year", one.axis)


def catch_and_advice(stock: Stock, advised: Mapping[int, float], source: str) -> Figure:
    """`advised` has the advised catch of each year that has had one."""
    return sheet([partial(_catch_and_advice, stock, advised)], source)


def _catch_and_advice(stock: Stock, advised: Mapping[int, float], axes: Axes) -> None:
    bars(axes, stock.years, stock.catch, 0.8, facecolor=BARS)
    years, catches = list(advised), list(advised.values())
    axes.plot(years, catches, "D", color=RED, mec="white", mew=0.5, ms=5.5, clip_on=False)
    axes.set_ylim(0, 1.08 * max([stock.catch.max(), *advised.values()]))
    year_axis(axes, stock.years[0], max([stock.years[-1], *advised]))
    key = "◆ advice" if advised else ""
    heading(axes, "Catch", key, "Year", with_unit("Catch", stock.catch_unit))


def steps(names: Sequence[str], panels: Mapping[str, Sequence[Bar]], source: str) -> Figure:
    """A panel for each quantity, by its title, with a bar for each step."""
    drawn = [partial(_steps, names, title, values) for title, values in panels.items()]
    return sheet(drawn, source, columns=2, scale=(0.85, 0.75), left=1.15)


def _steps(names: Sequence[str], title: str, values: Sequence[Bar], axes: Axes) -> None:
    places = range(len(names))
    lengths = [value or 0 for value, _ in values]
    widest = max(lengths) or 1
    axes.barh(places, lengths, 0.62, color=[BARS] * (len(names) - 1) + [BLUE])
    for place, (_, text), length in zip(places, values, lengths, strict=True):
        axes.text(length + 0.02 * widest, place, text or "none", va="center", size=7.5, color=INK)
    axes.set_xlim(0, 1.3 * widest)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_yticks(places, names)
    axes.grid(False, axis="y")
    axes.locator_params(axis="x", nbins=3)
    heading(axes, title, "after each step", indent=1.07)
