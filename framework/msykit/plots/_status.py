"""Panels on catch, status and productivity."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from msykit._core.assessment import Assessment
from msykit._core.contents import Yearly, described, own_name, yearly
from msykit._core.prior import DEPLETION_PRIORS
from msykit._core.series import Array
from msykit._review.kobe import shares
from msykit.plots._style import (
    BLUE,
    GREY,
    INK,
    QUADRANT_COLOURS,
    RED,
    SKY,
    heading,
    log_axes,
    ratio_axis,
    year_axis,
)

_CLOUD, _SHOWN_STATUS = 600, 4.5


def band(axes: Axes, series: Yearly) -> str:
    """A median with its limits, and any central 50% inside them. Returns the key to that."""
    years, inner = series.years, series.quartiles
    axes.fill_between(years, series.low, series.high, color=SKY, alpha=0.3, lw=0)
    if inner is not None:
        axes.fill_between(years, inner[:, 0], inner[:, 1], color=SKY, alpha=0.6, lw=0)
    axes.plot(years, series.estimate, color=BLUE)
    year_axis(axes)
    return "band: 95% limits" if inner is None else "bands: 50% and 95% limits"


def reference_line(axes: Axes, level: float = 1.0) -> None:
    axes.axhline(level, color=INK, ls="--", lw=0.8)


def _thinned(values: Array) -> Array:
    flat = np.ravel(values)
    return flat[np.linspace(0, len(flat) - 1, min(len(flat), _CLOUD)).astype(int)]


def catch(fit: Assessment, axes: Axes) -> None:
    implied = yearly(fit, own_name(fit, "catch"))
    if len(implied.years):
        key = band(axes, implied)
        reference_line(axes)
        heading(axes, "Catch against MSY", f"implied by the index; {key}", y="Catch/MSY")
        return
    key = ""
    if msy := fit.estimates.get("msy"):
        axes.axhspan(msy.low, msy.high, color=SKY, alpha=0.35, lw=0)
        reference_line(axes, msy.value)
        key = "dashed: MSY; band: its 95% limits"
    axes.plot(fit.stock.years, fit.stock.catch, color=INK, marker=".", ms=3)
    peak = fit.stock.catch.max()
    axes.set_ylim(
        0, 1.08 * max(peak, min(msy.high, 3 * peak) if msy else 0, msy.value if msy else 0)
    )
    year_axis(axes)
    heading(axes, "Catch against MSY" if msy else "Catch", key, y="Catch")


def biomass(fit: Assessment, axes: Axes) -> None:
    series = yearly(fit, "b_bmsy")
    key = band(axes, series)
    reference_line(axes)
    for name in (name for name in DEPLETION_PRIORS if name in fit.priors):
        prior, bmsy = (
            fit.priors[name],
            described(fit, name).bmsy or fit.data.attrs.get("bmsy_k", 0.5),
        )
        ends = [prior.low / bmsy, prior.high / bmsy]
        axes.plot([prior.year or 0] * 2, ends, color=RED, lw=1.2, marker="_", ms=6)
    # Very wide limits would squash the region near 1, so they may run off the top.
    axes.set_ylim(
        0, max(1.2, min(axes.get_ylim()[1], max(_SHOWN_STATUS, 1.5 * series.estimate.max())))
    )
    key += "; bars: depletion priors" * any(name in fit.priors for name in DEPLETION_PRIORS)
    heading(axes, "Biomass", key, y="B/Bmsy")


def exploitation(fit: Assessment, axes: Axes) -> None:
    series = yearly(fit, "f_fmsy")
    key = band(axes, series)
    reference_line(axes)
    top = max(1.3, 1.05 * np.fmin(series.high.max(), 3 * series.estimate.max()))
    ratio_axis(axes, top, min(0.0, np.fmax(series.low.min(), -1.0), series.estimate.min()))
    heading(axes, "Exploitation", key, y="F/Fmsy")


def kobe_background(axes: Axes, right: float, top: float, bottom: float = 0.0) -> None:
    corners = {
        "green": (right, bottom),
        "yellow": (0, bottom),
        "orange": (right, top),
        "red": (0, top),
    }
    for name, (x, y) in corners.items():
        axes.add_artist(
            Rectangle((1, 1), x - 1, y - 1, color=QUADRANT_COLOURS[name], alpha=0.3, lw=0)
        )
    axes.axvline(1, color=INK, ls="--", lw=0.8)
    reference_line(axes)
    axes.set_xlim(0, right)
    ratio_axis(axes, top, bottom)


def kobe(fit: Assessment, axes: Axes) -> None:
    b_series, f_series = yearly(fit, "b_bmsy"), yearly(fit, "f_fmsy")
    years, b = b_series.years, b_series.estimate
    f = np.interp(years, f_series.years, f_series.estimate)
    b_draws, f_draws = fit.draws["b_bmsy"].values, fit.draws["f_fmsy"].values
    right = max(2.0, 1.08 * b.max(), 1.05 * b_series.high[-1])
    top = max(2.0, 1.15 * f.max(), 1.05 * min(f_series.high[-1], 4 * f.max()))
    kobe_background(axes, right, top, min(0.0, 1.2 * f.min()))
    axes.plot(_thinned(b_draws), _thinned(f_draws), ".", color=BLUE, ms=2.5, alpha=0.35, mew=0)
    axes.plot(b, f, color=INK, lw=0.8, marker=".", ms=2.5)
    axes.plot(b[0], f[0], "s", color="white", mec=INK, ms=5)
    axes.plot(b[-1], f[-1], "o", color="white", mec=INK, mew=1.6, ms=7)
    key = ", ".join(f"{name} {share:.0%}" for name, share in shares(b_draws, f_draws).items())
    heading(axes, f"Kobe plot, {years[0]} □ to {years[-1]} ○", key, x="B/Bmsy", y="F/Fmsy")


def viable_pairs(fit: Assessment, axes: Axes) -> None:
    scale = own_name(fit, "k")
    r, k = fit.data["pair_r"].values, fit.data["pair_k"].values
    few = len(r) < _CLOUD / 4
    axes.plot(r, k, ".", color=SKY, ms=7 if few else 2.5, alpha=1 if few else 0.5, mew=0)
    if "r" in fit.estimates and scale in fit.estimates:
        x, y = fit.estimates["r"], fit.estimates[scale]
        axes.plot(
            [x.low, x.high, np.nan, x.value, x.value], [y.value, y.value, np.nan, *y[1:]], color=INK
        )
        r, k = np.append(r, x), np.append(k, y)
    log_axes(axes, (r.min() / 1.08, r.max() * 1.08), (k.min() / 1.08, k.max() * 1.08))
    name = described(fit, scale).label
    heading(axes, f"Pairs of r and {name}", "cross: estimates and 95% limits", "r", name)


def production(fit: Assessment, axes: Axes) -> None:
    curve = fit.data["production"].values
    axes.plot(fit.data["depletion"].values, curve / curve.max(), color=BLUE)
    years, depletion, *_ = yearly(fit, "b_k")
    catch_years, implied, *_ = yearly(fit, own_name(fit, "catch"))
    key = "line: the curve"
    if len(catch_years) or ("msy" in fit.estimates and len(fit.stock.years)):
        caught = implied if len(catch_years) else fit.stock.catch / fit.estimates["msy"].value
        at = np.interp(catch_years if len(catch_years) else fit.stock.years, years, depletion)
        axes.plot(at, caught, "o", color=INK, ms=2.5)
        key += "; dots: yearly catch"
    axes.axhline(0, color=GREY, lw=0.5)
    axes.set_xlim(0, max(1.0, 1.03 * depletion.max()))
    heading(axes, "Surplus production", key, x="B/k", y="Share of MSY")
