"""Panels on how the indices are fitted and forecast."""

import numpy as np
from matplotlib.axes import Axes

from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import FittedIndex, fitted_indices, values_of, yearly
from msykit._review.checks.index_checks import joint_rmse, runs_check, three_sigma
from msykit.plots._drawing.style import (
    GREEN,
    GREY,
    INK,
    NORMAL_95,
    RED,
    band,
    heading,
    legend_text,
    point_style,
    reference_line,
    shade,
    strokes,
    year_axis,
)
from msykit.plots._panels.checks import checked_value

_YEARS_BEFORE_HINDCAST = 6


def _observed_and_fitted(axes: Axes, index: FittedIndex, since: float = 0) -> str:
    """Draw an index over its fit, from the year `since`. Returns the key to the observations."""
    years = index.fitted.years
    seen = ~np.isnan(index.observed)
    shown = (years >= max(since, years[seen][0])) & (years <= years[seen][-1])
    fitted = index.fitted.part(shown)
    band(axes, fitted)
    observed = index.observed[shown]
    spread = np.exp(NORMAL_95 * index.sd[shown])
    strokes(axes, fitted.years, observed / spread, observed * spread, color=GREY, lw=0.6)
    axes.plot(fitted.years, observed, "o", color=INK, ms=2.5)
    year_axis(axes, fitted.years[0], fitted.years[-1])
    central = np.nanmax([*observed, *fitted.estimate])
    widest = np.nanmax([central, *(observed * spread), *fitted.high])
    axes.set_ylim(0, 1.05 * min(widest, 3 * central))
    if np.isnan(spread).all():
        return "dots: observed"
    return "dots: observed, with 95% bars"


def index_fit(index: FittedIndex, axes: Axes) -> None:
    key = _observed_and_fitted(axes, index)
    heading(axes, f"Fit to {index.name}", f"{key}; line, band: the fit", "Year", "Index")


def hindcast(fit: Assessment, name: str, axes: Axes) -> None:
    own = fit.tables["hindcast"][fit.tables["hindcast"]["index"] == name]
    since = own["year"].min() - _YEARS_BEFORE_HINDCAST
    _observed_and_fitted(axes, fitted_indices(fit)[name], since)
    axes.plot(own["year"], own["forecast"], "x", color=RED, ms=6, mew=1.5)
    axes.set_ylim(0, max(axes.get_ylim()[1], 1.1 * own["forecast"].max()))
    mase = checked_value(fit, "mase", "index", name)
    key = "dots: observed; crosses: forecasts"
    if not np.isnan(mase):
        key += f"; MASE {mase:.2f}"
    heading(axes, f"Hindcast of {name}", key, "Year", "Index")


def residuals(fit: Assessment, axes: Axes) -> None:
    """Every index's log residuals, with a box for each year that has several, and a smooth."""
    years, values = values_of(fit, "year"), values_of(fit, "residual")
    seen = ~np.isnan(values)
    for place, (name, own) in enumerate(zip(fitted_indices(fit), values, strict=True)):
        axes.plot(years, own, ms=3, label=legend_text(name, 16), **point_style(place))
    several = seen.sum(axis=0) > 1
    if several.any():
        low, high = np.nanquantile(values[:, several], [0.25, 0.75], axis=0)
        strokes(axes, years[several], low, high, color="#cccccc", lw=4, zorder=1)
    residual_years = np.broadcast_to(years, values.shape)[seen]
    shown = years[seen.any(axis=0)]
    bandwidth = max(2, np.ptp(shown) / 8)
    weights = np.exp(-0.5 * (np.subtract.outer(shown, residual_years) / bandwidth) ** 2)
    axes.plot(shown, weights @ values[seen] / weights.sum(axis=1), color=INK)
    reference_line(axes, 0)
    year_axis(axes, shown[0], shown[-1])
    key = "boxes: each year's middle half; line: smoothed mean"
    heading(axes, f"Residuals, RMSE {joint_rmse(fit):.0%}", key, "Year", "ln(observed/fitted)")


def runs_test(index: FittedIndex, axes: Axes) -> None:
    """An index's residuals, over a band that is green if they pass the test and red if not."""
    seen = ~np.isnan(index.residual)
    years, values = index.fitted.years[seen], index.residual[seen]
    check = runs_check(index)
    key = "too few years to test"
    limit = 0.0
    if check.passed is not None:
        limit = three_sigma(values)
        p = f"p = {check.value:.2g}"
        if check.value < 0.001:
            p = "p < 0.001"
        if check.passed:
            outcome, colour = "passed", GREEN
        else:
            outcome, colour = "failed", RED
        key = f"{outcome}, {p}; band: 3 SD each way"
        shade(axes, [years[0], years[-1]], -limit, limit, colour, 0.25)
    strokes(axes, years, 0, values, color=GREY, lw=0.7)
    axes.plot(years, values, "o", color="white", mec=INK, mew=0.7, ms=3)
    reference_line(axes, 0)
    reach = 1.15 * max(limit, np.abs(values).max(), 0.05)
    axes.set_ylim(-reach, reach)
    year_axis(axes, years[0], years[-1])
    heading(axes, f"Runs test of {index.name}", key, "Year", "ln(observed/fitted)")


def process_deviations(fit: Assessment, axes: Axes) -> None:
    series = yearly(fit, "process_deviation")
    key = band(axes, series)
    reference_line(axes, 0)
    reach = 1.1 * np.nanmax(np.abs([series.low, series.estimate, series.high])) or 0.1
    axes.set_ylim(-reach, reach)
    year_axis(axes, series.years[0], series.years[-1])
    heading(axes, "Process deviations", key, "Year", "Deviation in ln biomass")
