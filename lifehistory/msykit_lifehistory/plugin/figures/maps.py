"""Maps of values by cell, on a packaged outline of the land."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import as_file, files
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from msykit.plugin import Array, number
from msykit_lifehistory.observers.labels import CELL, in_degrees
from msykit_lifehistory.plugin.figures.style import figure_with_notes, literal

_WIDTH, _MARGIN = 9.5, 10
_COLOURS = colormaps["YlOrRd"].resampled(8)
_SQUARE = CELL / 2 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


@cache
def _land() -> Array:
    """True on land, in rows from 90°S and in columns from 180°W. scripts/make_land.py makes it."""
    with as_file(files(__package__) / "land.npz") as path, np.load(path) as arrays:
        return arrays["is_land"]


def _unbroken(longitude: Array) -> Array:
    """The longitudes, cut at their widest gap, so that the Pacific is in one piece."""
    ordered = np.unique(longitude)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    west = ordered[(gaps.argmax() + 1) % len(ordered)]
    return np.where(longitude < west, longitude + 360, longitude)


def draw_maps(
    latitude: Any, longitude: Any, maps: Mapping[str, Any], notes: Sequence[str]
) -> Figure:
    """A map for each title. Its values are for the cells that have these centres."""
    centres = np.column_stack([_unbroken(np.asarray(longitude)), latitude])
    (west, south), (east, north) = centres.min(axis=0) - _MARGIN, centres.max(axis=0) + _MARGIN
    south, north = max(south, -90), min(north, 90)
    shape = (north - south) / (east - west)
    columns = min(len(maps), 2 if shape < 0.5 else 3)
    rows = math.ceil(len(maps) / columns)
    height = rows * (min(0.72 * _WIDTH / columns * shape, 4) + 0.6)
    figure, panels = figure_with_notes((_WIDTH, height), notes, [1] * rows, columns)
    for axes, (title, values) in zip(panels, maps.items(), strict=False):
        _draw_land(axes, west, east, south, north)
        _draw_cells(axes, centres, np.nan_to_num(np.asarray(values, float)))
        axes.set_title(literal(title, 42), size=8.5, loc="left")
    for axes in panels[len(maps) :]:
        axes.set_visible(False)
    return figure


def _draw_land(axes: Axes, west: float, east: float, south: float, north: float) -> None:
    land = _land()
    step = 180 / len(land)
    rows = np.arange(round((south + 90) / step), round((north + 90) / step))
    columns = np.arange(round((west + 180) / step), round((east + 180) / step)) % land.shape[1]
    colours = ListedColormap(["#ffffff00", "#c9c9c9"])
    extent = (west, east, south, north)
    style: dict[str, Any] = {"origin": "lower", "interpolation": "none", "zorder": 2, "vmin": 0}
    axes.imshow(land[np.ix_(rows, columns)], colours, extent=extent, vmax=1, **style)
    axes.spines[:].set_visible(True)
    axes.tick_params(labelsize=7, length=2)
    for axis, letters in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 3, 6, 10]))
        axis.set_major_formatter(_degrees(letters))


def _degrees(letters: str) -> FuncFormatter:
    return FuncFormatter(lambda value, _: in_degrees((value + 180) % 360 - 180, letters))


def _draw_cells(axes: Axes, centres: Array, values: Array) -> None:
    """A cell with nothing has no colour."""
    cells = PolyCollection(list(centres[:, None] + _SQUARE), edgecolors="#999999", linewidths=0.25)
    cells.set(array=np.ma.masked_equal(values, 0), cmap=_COLOURS, clim=(0, values.max() or 1))
    axes.add_collection(cells, autolim=False)
    scale = axes.figure.colorbar(cells, axes.inset_axes((1.03, 0, 0.04, 1)))
    scale.ax.yaxis.set_major_locator(MaxNLocator(3))
    scale.ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
    scale.ax.tick_params(labelsize=7, length=2)
    if scale.solids is not None:
        scale.solids.set_rasterized(False)
