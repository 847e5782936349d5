"""Panels on lengths, and on what is estimated from them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter

from msykit._core.inputs.lengths import year_name
from msykit._core.inputs.series import Array
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import described, values_of, yearly, yearly_quantities
from msykit.plots._drawing.style import (
    BLUE,
    GREY,
    INK,
    PURPLE,
    RED,
    SKY,
    bars,
    heading,
    plain_ticks,
    reference_line,
    strokes,
    year_axis,
)

# A common target and limit for SPR.
_TARGET, _LIMIT = 0.4, 0.2
MOST_YEARS_IN_A_TABLE = 15
# The room for the names of the indicators, in inches.
TABLE_MARGIN = 2.75
# Whether an indicator is good, and whether its whole interval says so.
_FILLS = {
    (True, True): "#9fd9b4",
    (True, False): "#e3f4e8",
    (False, True): "#f4a9a0",
    (False, False): "#fce6e3",
}


def indicator_names(fit: Assessment) -> list[str]:
    return [name for name in yearly_quantities(fit) if described(fit, name).threshold is not None]


def _longest(fit: Assessment) -> float:
    """The end of the axis: past the largest fish of any year, and past the marks."""
    seen = values_of(fit, "length")[(values_of(fit, "length_observed") > 0).any(axis=0)]
    return 1.06 * np.nanmax([seen[-1], *values_of(fit, "length_marks")])


def _bars(axes: Axes, lengths: Array, heights: Array) -> None:
    width = 1
    if len(lengths) > 1:
        width = np.diff(lengths).min()
    bars(axes, lengths, heights, width, facecolor="#b4bcc6")


def one_year(fit: Assessment, place: int, is_small: bool, axes: Axes) -> None:
    """A year's lengths, with any fit. Among many small panels, only the first has the key."""
    lengths = values_of(fit, "length")
    observed = 100 * values_of(fit, "length_observed")[place]
    known = ~np.isnan(observed)
    keys = []
    _bars(axes, lengths[known], observed[known])
    top = np.nanmax(observed)
    if "length_fitted" in fit.data:
        fitted = 100 * values_of(fit, "length_fitted")[place]
        axes.plot(lengths[~np.isnan(fitted)], fitted[~np.isnan(fitted)], color=BLUE, lw=1.3)
        top = max(top, np.nanmax(fitted))
        keys.append("line: fit")
    l50, lopt = values_of(fit, "length_marks")
    for length, colour, style, key in (
        (l50, RED, "--", "dashed: L50"),
        (lopt, INK, ":", "dotted: Lopt"),
    ):
        if not np.isnan(length):
            axes.axvline(length, color=colour, ls=style, lw=1.1)
            keys.append(key)
    axes.set(xlim=(0, _longest(fit)), ylim=(0, 1.08 * top))
    year = year_name(values_of(fit, "year")[place])
    if is_small and place != 0:
        keys = []
    if is_small:
        heading(axes, year.capitalize(), "; ".join(keys), "Length (cm)", "% of fish")
    else:
        heading(axes, f"Lengths in {year}", "; ".join(keys), "Length (cm)", "% of the fish")


def selectivity(fit: Assessment, axes: Axes) -> None:
    """Each year's selectivity, with the last in bold, against maturity."""
    lengths = values_of(fit, "curve_length")
    *earlier, last = values_of(fit, "selectivity")
    keys = [f"solid: caught in {year_name(values_of(fit, 'year')[-1])}"]
    if earlier:
        apart = np.column_stack([earlier, np.full(len(earlier), np.nan)])
        axes.plot(
            np.tile(np.append(lengths, np.nan), len(earlier)),
            100 * apart.ravel(),
            color=SKY,
            lw=0.6,
        )
        keys.append("thin: earlier")
    axes.plot(lengths, 100 * last, color=BLUE, lw=2)
    if "maturity" in fit.data:
        axes.plot(lengths, 100 * values_of(fit, "maturity"), color=RED, ls="--", lw=1.6)
        keys.append("dashed: mature")
    else:
        l50 = values_of(fit, "length_marks")[0]
        if not np.isnan(l50):
            axes.axvline(l50, color=RED, ls="--", lw=1.1)
            keys.append("dashed: L50")
    axes.set(xlim=(0, min(_longest(fit), lengths[-1])), ylim=(0, 104))
    heading(axes, "Selectivity and maturity", "; ".join(keys), "Length (cm)", "% caught or mature")


def by_year(fit: Assessment, name: str, axes: Axes) -> None:
    """A quantity by year. Each year is a fit of its own, so the points are not joined."""
    series = yearly(fit, name)
    quantity = described(fit, name)
    title, _, symbol = quantity.label.removesuffix(")").rpartition(" (")
    key = "bars: 95%"
    top = 1.05 * np.fmin(series.high.max(), 4 * series.estimate.max())
    bar_width = min(4, 60 / (np.ptp(series.years) + 1))
    strokes(axes, series.years, series.low, series.high, color=SKY, lw=bar_width)
    if name == "spr":
        key += f"; {_spr_guides(fit, axes)}"
        top = 1.02
    elif quantity.threshold is not None:
        reference_line(axes, quantity.threshold)
        key += "; dashed: threshold"
        top = max(top, 1.1 * quantity.threshold)
    axes.plot(series.years, series.estimate, "o", color=BLUE, ms=3.5)
    axes.set_ylim(0, top)
    year_axis(axes, series.years[0], series.years[-1])
    if len(series.years) < 3:
        _tick_each(axes, series.years)
    is_dated = year_name(series.years[0]).isdecimal()
    x_label = "Year" if is_dated else "Sample"
    heading(axes, title or symbol, key, x_label, symbol)


def _spr_guides(fit: Assessment, axes: Axes) -> str:
    """Draw SPR's target, limit and smoothed line, on an axis in percent. Returns their key."""
    reference_line(axes, _TARGET)
    axes.plot([0, 1], [_LIMIT] * 2, color=RED, ls=":", lw=1.1, transform=axes.get_yaxis_transform())
    key = "dashed: target; dotted: limit"
    plain_ticks(axes.yaxis, np.linspace(0, 1, 6).tolist())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{share:.0%}"))
    smoothed = yearly(fit, "spr_smoothed")
    if len(smoothed.years) > 1:
        axes.plot(smoothed.years, smoothed.estimate, color=PURPLE, lw=1.3)
        key += "; line: smoothed"
    return key


def _tick_each(axes: Axes, years: Array) -> None:
    formatter = axes.xaxis.get_major_formatter()
    plain_ticks(axes.xaxis, years.tolist())
    axes.xaxis.set_major_formatter(formatter)


def indicator_table(fit: Assessment, axes: Axes) -> None:
    """A row for each indicator, and a column for each of the latest years."""
    names = indicator_names(fit)
    years = values_of(fit, "year")[-MOST_YEARS_IN_A_TABLE:]
    for row, name in enumerate(names):
        quantity = described(fit, name)
        series = yearly(fit, name).part(slice(-len(years), None))
        threshold = quantity.threshold or 0
        axes.text(-0.62, row - 0.17, quantity.label, size=7.5, ha="right", va="center")
        axes.text(
            -0.62,
            row + 0.23,
            f"good: {threshold:g} or more",
            size=7,
            color=GREY,
            ha="right",
            va="center",
        )
        estimates = zip(series.estimate, series.low, series.high, strict=True)
        for column, (value, low, high) in enumerate(estimates):
            is_good = bool(value >= threshold)
            is_sure = not low < threshold <= high
            fill = _FILLS[is_good, is_sure]
            axes.add_artist(Rectangle((column - 0.5, row - 0.5), 1, 1, fc=fill, ec="white", lw=1.5))
            if is_good:
                text = f"{value:.2f}✓"
            else:
                # A value that misses its threshold is never rounded up to it.
                text = f"{min(value, threshold - 0.01):.2f}✗"
            axes.text(column, row, text, size=7.5, ha="center", va="center")
    for column, year in enumerate(years):
        axes.text(column, len(names) - 0.1, str(year), size=8, ha="center", va="center")
    axes.set(xlim=(-0.5, len(years) - 0.5), ylim=(len(names) - 0.5, -0.5), xticks=[], yticks=[])
    key = "✓ green: good; ✗ red: not; pale: the 95% interval spans the threshold"
    heading(axes, "Length indicators", key, indent=TABLE_MARGIN - 0.08)
