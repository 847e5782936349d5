"""A stock's data as they were read, before anything is fitted."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit._core.errors import name_years
from msykit._core.inputs.lengths import Lengths
from msykit._core.inputs.stock import Index, Stock
from msykit.plots._drawing.style import (
    BARS,
    BLUE,
    NORMAL_95,
    Panel,
    heading,
    sheet,
    with_unit,
    year_axis,
)

_MOST_CLASSES = 40


def as_read(stock: Stock) -> Figure:
    panels: list[Panel] = [partial(_index, stock, index) for index in stock.indices]
    if len(stock.years):
        panels.insert(0, partial(_catch, stock))
    if stock.lengths is not None:
        panels.append(partial(_lengths, stock.lengths))
    return sheet(panels, f"{stock.name}, as read", scale=(1.25, 0.85))


def _catch(stock: Stock, axes: Axes) -> None:
    axes.bar(stock.years, stock.catch, color=BARS)
    axes.set_ylim(0, 1.08 * stock.catch.max())
    year_axis(axes, *stock.span)
    heading(axes, "Catch", name_years(stock.years), "Year", with_unit("Catch", stock.catch_unit))


def _index(stock: Stock, index: Index, axes: Axes) -> None:
    """An index's values, with 95% intervals if it has standard errors."""
    years, values = index.years, index.values
    key = f"{len(years)} values"
    top = values.max()
    axes.plot(years, values, "o", color=BLUE, ms=3.5)
    if index.se is not None:
        spread = np.exp(NORMAL_95 * np.nan_to_num(index.se))
        axes.vlines(years, values / spread, values * spread, color=BLUE, lw=0.8)
        key += "; lines: 95% intervals"
        top = min((values * spread).max(), 2 * top)
    axes.set_ylim(0, 1.08 * top)
    year_axis(axes, min(stock.span[0], years[0]), max(stock.span[1], years[-1]))
    title = f"Index: {index.name}"
    if index.name == "index":
        title = "Index of abundance"
    y_label = "Biomass" if index.kind == "biomass" else "Index"
    heading(axes, title, key, "Year", y_label)


def _lengths(lengths: Lengths, axes: Axes) -> None:
    """A histogram of the lengths of all years together."""
    numbers = np.nansum(lengths.numbers, axis=0)
    sizes = lengths.lengths
    width = 1
    if len(sizes) > 1:
        width = np.diff(sizes).min()
    if lengths.measured and len(sizes) > _MOST_CLASSES:
        numbers, edges = np.histogram(sizes, _MOST_CLASSES, weights=numbers)
        sizes = (edges[1:] + edges[:-1]) / 2
        width = edges[1] - edges[0]
    axes.bar(sizes, numbers, width, color=BARS)
    axes.set_ylim(0, 1.08 * numbers.max())
    heading(axes, "Lengths", "all years together", "Length (cm)", "Fish")
