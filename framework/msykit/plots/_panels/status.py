"""Panels on catch, status and productivity."""

import math

import numpy as np
from matplotlib.axes import Axes

from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import (
    Yearly,
    absolute_biomass,
    described,
    own_name,
    recommended_catch,
    values_of,
    yearly,
)
from msykit._core.outputs.prior import DEPLETION_PRIORS, family_of
from msykit._core.wording import amount, counted
from msykit.plots._drawing.style import (
    BARS,
    BLUE,
    GREY,
    INK,
    PURPLE,
    RED,
    SKY,
    band,
    bars,
    heading,
    log_ticks,
    ratio_axis,
    reference_line,
    shade,
    with_unit,
    year_axis,
)
from msykit.plots._panels import scaled_indices

_FEW_PAIRS, _MOST_PAIRS = 150, 500
_SHOWN_STATUS = 4.5
_BAR_WIDTH = 0.8
# A longer unit is left out of the key.
_LONGEST_UNIT = 7
_LONGEST_KEY = 56


def _top(series: Yearly, at_least: float) -> float:
    """The top of the y axis. Very wide intervals run off it, or they would squash the estimates."""
    return max(at_least, 1.05 * np.fmin(series.high.max(), 3 * series.estimate.max()))


def _history(axes: Axes, series: Yearly, reference: float) -> str:
    reference_line(axes, reference)
    year_axis(axes, series.years[0], series.years[-1])
    return band(axes, series)


def catch(fit: Assessment, axes: Axes) -> None:
    """The catch that a method infers from the index, if it does, or else the reported catch."""
    implied = yearly(fit, own_name(fit, "catch"))
    if len(implied.years):
        _implied_catch(implied, axes)
    else:
        _reported_catch(fit, axes)


def _implied_catch(implied: Yearly, axes: Axes) -> None:
    key = _history(axes, implied, 1)
    axes.set_ylim(min(0, implied.estimate.min()), _top(implied, 1.2))
    heading(axes, "Catch, as the index implies it", key, "Year", "Catch/MSY")


def _reported_catch(fit: Assessment, axes: Axes) -> None:
    """A bar for each year's catch, with MSY and any advice."""
    years, caught, unit = fit.stock.years, fit.stock.catch, fit.stock.catch_unit
    bars(axes, years, caught, _BAR_WIDTH, facecolor=BARS, zorder=1.5)
    keys = []
    last = years[-1]
    top = caught.max()
    if advice := recommended_catch(fit):
        year, advised = advice
        axes.plot(
            year, advised, "D", color=RED, mec="white", mew=0.6, ms=7, clip_on=False, zorder=4
        )
        short_unit = unit if len(unit) <= _LONGEST_UNIT else ""
        keys.append(f"◆ advice, {amount(advised, short_unit)}")
        last = year
        top = max(top, advised)
    if msy := fit.estimates.get("msy"):
        shade(axes, [years[0] - 99, last + 99], msy.low, msy.high, SKY, 0.3)
        reference_line(axes, msy.value)
        keys.append("dashed: MSY, with its 95% interval")
        top = max(top, msy.value, min(msy.high, 1.4 * top))
    axes.set_ylim(0, 1.08 * top)
    year_axis(axes, years[0], last)
    heading(axes, "Catch", "; ".join(keys), "Year", with_unit("Catch", unit))


def biomass(fit: Assessment, axes: Axes, has_room: bool = False) -> None:
    """B/Bmsy by year, with the fitted indices, and a bar for each depletion prior in its year.

    The indices are named under the panel if it `has_room` there.
    """
    series = yearly(fit, "b_bmsy")
    keys = [_history(axes, series, 1), "dashed: Bmsy"]
    highest = series.high.max()
    if ranges := [name for name in fit.priors if family_of(name) in DEPLETION_PRIORS]:
        keys.append("bars: priors")
    for name in ranges:
        prior = fit.priors[name]
        bmsy = described(fit, name).bmsy or fit.data.attrs.get("bmsy_k", 0.5)
        ends = [prior.low / bmsy, prior.high / bmsy]
        axes.plot([prior.year or 0] * 2, ends, color=PURPLE, lw=1.2, marker="_", ms=6)
        highest = np.fmax(highest, ends[1])
    indices = scaled_indices.scaled_indices(fit)
    highest = max([highest, *(index.b_bmsy.max() for index in indices)])
    top = max(1.2, np.fmin(1.05 * highest, max(_SHOWN_STATUS, 1.5 * series.estimate.max())))
    axes.set_ylim(0, top)
    title = "Biomass"
    if dots := scaled_indices.draw(fit, indices, axes, has_room):
        keys.insert(1, dots)
    if beyond := sum(int((index.b_bmsy > top).sum()) for index in indices):
        title += f" ({counted(beyond, 'value')} off the top)"
    heading(axes, title, _in_one_line(keys), "Year", "B/Bmsy")


def _in_one_line(keys: list[str]) -> str:
    """The dashed line lies at 1 on an axis of B/Bmsy, so it can best do without its key."""
    if len("; ".join(keys)) > _LONGEST_KEY:
        keys = [key for key in keys if key != "dashed: Bmsy"]
    return "; ".join(keys)


def exploitation(fit: Assessment, axes: Axes) -> None:
    series = yearly(fit, "f_fmsy")
    key = _history(axes, series, 1)
    bottom = min(0.0, np.fmax(series.low.min(), -1.0), series.estimate.min())
    ratio_axis(axes, _top(series, 1.3), bottom)
    heading(axes, "Fishing pressure", f"{key}; dashed: Fmsy", "Year", "F/Fmsy")


def _absolute(axes: Axes, series: Yearly, fit: Assessment, reference: str) -> str:
    """A history with its reference point, if the method has that. Returns the key."""
    key = band(axes, series)
    level = 0.0
    if reference in fit.estimates:
        level = fit.estimates[reference].value
        reference_line(axes, level)
        key += f"; dashed: {described(fit, reference).label}"
    year_axis(axes, series.years[0], series.years[-1])
    axes.set_ylim(0, _top(series, 1.2 * level) or 1)
    return key


def biomass_in_units(fit: Assessment, axes: Axes) -> None:
    key = _absolute(axes, absolute_biomass(fit), fit, "bmsy")
    unit = fit.stock.catch_unit or "units of the catch"
    heading(axes, "Absolute biomass", key, "Year", with_unit("Biomass", unit))


def fishing_mortality(fit: Assessment, axes: Axes) -> None:
    key = _absolute(axes, yearly(fit, "f"), fit, "fmsy")
    heading(axes, "Fishing mortality", key, "Year", "F (catch/biomass, a year)")


def viable_pairs(fit: Assessment, axes: Axes) -> None:
    """The cloud of r and k on logarithmic axes, with a cross for their 95% intervals."""
    scale = own_name(fit, "k")
    every = slice(None, None, math.ceil(len(values_of(fit, "pair")) / _MOST_PAIRS))
    r, k = values_of(fit, "pair_r")[every], values_of(fit, "pair_k")[every]
    dot_size = 4 if len(r) < _FEW_PAIRS else 1.6
    # Round ends on lines of next to no length are dots, and make a far smaller vector file.
    dots = np.outer(r, [1, 1.0001, np.nan]).ravel(), np.repeat(k, 3)
    axes.plot(*dots, color=SKY, lw=dot_size, solid_capstyle="round", snap=False)
    if "r" in fit.estimates and scale in fit.estimates:
        r_fit, k_fit = fit.estimates["r"], fit.estimates[scale]
        cross_r = [r_fit.low, r_fit.high, np.nan, r_fit.value, r_fit.value]
        cross_k = [k_fit.value, k_fit.value, np.nan, k_fit.low, k_fit.high]
        axes.plot(cross_r, cross_k, color=INK)
        r, k = np.append(r, r_fit), np.append(k, k_fit)
    across, up = (r.min() / 1.08, r.max() * 1.08), (k.min() / 1.08, k.max() * 1.08)
    axes.set(xscale="log", yscale="log", xlim=across, ylim=up)
    log_ticks(axes.xaxis, *across, count=4)
    log_ticks(axes.yaxis, *up)
    name = described(fit, scale).label
    y_label = name
    if scale == "k":
        y_label = with_unit(name, fit.stock.catch_unit)
    heading(axes, f"Pairs of r and {name}", "cross: estimates and 95% intervals", "r", y_label)


def production(fit: Assessment, axes: Axes) -> None:
    """The production curve and each year's catch, both as shares of MSY."""
    curve = values_of(fit, "production")
    axes.plot(values_of(fit, "depletion"), curve / curve.max(), color=BLUE)
    depletion = yearly(fit, "b_k")
    implied = yearly(fit, own_name(fit, "catch"))
    years, caught = implied.years, implied.estimate
    key = "line: the curve"
    if not len(years) and "msy" in fit.estimates:
        years, caught = fit.stock.years, fit.stock.catch / fit.estimates["msy"].value
    if len(years):
        at = np.interp(years, depletion.years, depletion.estimate)
        axes.plot(at, caught, "o", color=INK, ms=2.5)
        key += "; dots: yearly catch"
    right = max(1.0, 1.03 * depletion.estimate.max())
    axes.set_xlim(0, right)
    axes.plot([0, right], [0, 0], color=GREY, lw=0.5)
    heading(axes, "Surplus production", key, "B/k", "Share of MSY")
