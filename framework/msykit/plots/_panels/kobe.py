"""Kobe plots: one stock's path through the quadrants, and the places of many stocks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import FixedLocator, FuncFormatter

from msykit._core.inputs.series import Array
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import yearly
from msykit._core.wording import chance
from msykit._review.kobe import COLOURS, shares
from msykit.plots._drawing.contours import regions
from msykit.plots._drawing.labels import in_inches, place_labels
from msykit.plots._drawing.style import (
    BLUE,
    INK,
    heading,
    inches_from,
    ratio_axis,
    shade,
    shortened,
    size_of,
)

# The share of the draws inside each contour, and the opacity of its fill.
_CONTOURS = {0.95: 0.3, 0.8: 0.4, 0.5: 0.65}
_MOST_DOTS = 500
_YEARS_LABELLED = 4
# With more stocks, a name must stand right by its point and far from others, or it would mislead.
_FEW_STOCKS = 30
_LINEAR_UP_TO, _SQUEEZE = 2.0, 0.7
_TICKS = np.array([-10, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3, 5, 10, 30, 100, 1000, 10_000])


class Placed(NamedTuple):
    """A stock's status, and whether that rests on an index."""

    name: str
    b_bmsy: float
    f_fmsy: float
    from_index: bool


def _quadrants(axes: Axes, right: float, top: float, bottom: float) -> None:
    shade(axes, [0, 1], 1, top, COLOURS["red"], 1)
    shade(axes, [1, right], 1, top, COLOURS["orange"], 1)
    shade(axes, [0, 1], bottom, 1, COLOURS["yellow"], 1)
    shade(axes, [1, right], bottom, 1, COLOURS["green"], 1)
    axes.plot([1, 1, np.nan, 0, right], [bottom, top, np.nan, 1, 1], color=INK, ls="--", lw=0.6)
    axes.set_xlim(0, right)


def _cloud(axes: Axes, b_draws: Array, f_draws: Array) -> None:
    """The last year's draws as contours or, if they cover no area, as dots."""
    found = regions(b_draws, f_draws, list(_CONTOURS))
    if not found:
        every = slice(None, None, math.ceil(b_draws.size / _MOST_DOTS))
        axes.plot(b_draws.ravel()[every], f_draws.ravel()[every], ".", color=BLUE, ms=2.5, mew=0)
    for outlines, alpha in zip(found, _CONTOURS.values(), strict=False):
        path = Path.make_compound_path(*(Path(outline, closed=True) for outline in outlines))
        axes.add_artist(PathPatch(path, facecolor=("white", alpha), edgecolor="#555555", lw=0.5))


def _label_years(axes: Axes, years: Array, b: Array, f: Array) -> None:
    """The last year, the first, and round years between them where there is room."""
    step = next((gap for gap in (5, 10, 20, 50) if len(years) <= _YEARS_LABELLED * gap), 100)
    inner = (years % step == 0) & (years > years[0] + step / 3) & (years < years[-1] - step / 3)
    chosen = list(dict.fromkeys([len(years) - 1, 0, *np.flatnonzero(inner)]))
    points = in_inches(axes, b, f)
    path = np.linspace(points[:-1], points[1:], 8).reshape(-1, 2)
    x, y = in_inches(axes, np.ones(1), np.ones(1))[0]
    width, height = size_of(axes)
    dashes = np.r_[np.linspace((0, y), (width, y), 20), np.linspace((x, 0), (x, height), 20)]
    texts = [str(years[at]) for at in chosen]
    marks = np.r_[points, path, dashes]
    place_labels(axes, texts, points[chosen], marks, size=7, reach=0.3, clearance=0.015)


def _chances(axes: Axes, by_quadrant: dict[str, float]) -> None:
    """Each quadrant's colour, name and probability, in the place of the key."""
    corner = inches_from(axes, 0, 1)
    for name, x in (("red", -0.66), ("orange", 0.02), ("yellow", 0.93), ("green", 1.8)):
        chip = Rectangle((x, 0.095), 0.09, 0.09, fc=COLOURS[name], ec=INK, lw=0.3, clip_on=False)
        chip.set_transform(corner)
        axes.add_artist(chip)
        axes.text(x + 0.11, 0.1, f"{name} {chance(by_quadrant[name])}", size=7.5, transform=corner)


def one_stock(fit: Assessment, axes: Axes) -> None:
    """A stock's path from its first year to its last, over the last year's uncertainty."""
    biomass, fishing = yearly(fit, "b_bmsy"), yearly(fit, "f_fmsy")
    years, b = biomass.years, biomass.estimate
    f = np.interp(years, fishing.years, fishing.estimate)
    right = max(2.0, 1.15 * b.max(), 1.15 * min(biomass.high[-1], 3 * b.max()))
    top = max(2.0, 1.2 * f.max(), 1.15 * min(fishing.high[-1], 3 * f.max()))
    bottom = min(0.0, 1.2 * f.min())
    _quadrants(axes, right, top, bottom)
    ratio_axis(axes, top, bottom)
    b_draws, f_draws = fit.draws["b_bmsy"].values, fit.draws["f_fmsy"].values
    _cloud(axes, b_draws, f_draws)
    axes.plot(b, f, color=INK, lw=0.7, marker=".", ms=2)
    axes.plot(b[0], f[0], "s", color="white", mec=INK, ms=4.5, clip_on=False)
    axes.plot(b[-1], f[-1], "o", color=BLUE, mec="white", mew=0.8, ms=7, clip_on=False)
    _label_years(axes, years, b, f)
    _chances(axes, shares(b_draws, f_draws))
    heading(axes, f"Kobe plot, with chances for {years[-1]}", "", "B/Bmsy", "F/Fmsy")


def _squeezed(ratio: Array) -> Array:
    """Linear near 1, and logarithmic beyond, so that a few extremes do not squash the rest."""
    beyond = _SQUEEZE * np.log(np.maximum(ratio, _LINEAR_UP_TO) / _LINEAR_UP_TO)
    return np.minimum(ratio, _LINEAR_UP_TO) + beyond


def places_of(stocks: Sequence[Placed]) -> Array:
    """Where `many_stocks` draws each, in the coordinates of its axes."""
    return _squeezed(np.array([(stock.b_bmsy, stock.f_fmsy) for stock in stocks]))


def many_stocks(stocks: Sequence[Placed], axes: Axes) -> None:
    """A point for each stock, which is filled if its status rests on an index."""
    x, y = places_of(stocks).T
    right, top = max(2.0, x.max() + 0.15), max(2.0, y.max() + 0.15)
    bottom = min(0.0, 1.2 * y.min())
    _quadrants(axes, right, top, bottom)
    axes.set_ylim(bottom, top)
    names = dict(zip(_squeezed(_TICKS).tolist(), _TICKS.tolist(), strict=True))
    for axis, (low, high) in ((axes.xaxis, (0, right)), (axes.yaxis, (bottom, top))):
        axis.set_major_locator(FixedLocator([at for at in names if low <= at <= high]))
        axis.set_major_formatter(FuncFormatter(lambda at, _: f"{names.get(at, at):g}"))
    filled = np.array([stock.from_index for stock in stocks])
    for shown, colour in ((filled, BLUE), (~filled, "white")):
        if shown.any():
            axes.plot(x[shown], y[shown], "o", color=colour, mec=INK, mew=0.6, ms=5, clip_on=False)
    points = in_inches(axes, x, y)
    texts = [shortened(stock.name, 24) for stock in stocks]
    if len(stocks) <= _FEW_STOCKS:
        place_labels(axes, texts, points, points)
    else:
        place_labels(axes, texts, points, points, reach=0.1, clearance=0.12)
    key = "filled: from an index; hollow: from catch alone"
    if max(x.max(), y.max()) > _LINEAR_UP_TO:
        key += "; axes squeezed above 2"
    heading(axes, "Each stock in its last year", key, "Biomass (B/Bmsy)", "Fishing (F/Fmsy)")
