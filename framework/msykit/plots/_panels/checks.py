"""Panels on the priors, the sampler, and refits."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import PercentFormatter

from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.checks import ONE_STEP
from msykit._core.outputs.contents import described
from msykit._core.wording import number
from msykit._review.checks.prior_checks import SHIFT, comparisons
from msykit.plots._drawing.style import (
    BLUE,
    GREY,
    INK,
    NORMAL_95,
    ORANGE,
    heading,
    line_style,
    log_ticks,
    ratio_axis,
    reference_line,
    shade,
    shortened,
    strokes,
    year_axis,
)

_YEARS_LOOKED_BACK = 25
_TRACED_DRAWS = 100


def checked_value(fit: Assessment, check: str, column: str, name: str) -> float:
    table = fit.tables["diagnostics"]
    return float(table.loc[(table["check"] == check) & (table[column] == name), "value"].iloc[0])


def retrospective(fit: Assessment, quantity: str, axes: Axes) -> None:
    """A thick line for the fit to all years, and a thin one for each fit to fewer."""
    table = fit.tables["retrospective"]
    is_recent = table["year"] > table["year"].max() - _YEARS_LOOKED_BACK
    table = table[(table["quantity"] == quantity) & is_recent]
    for peel, own in table.groupby("peel"):
        style: dict[str, Any] = {"color": INK, "lw": 2}
        if peel:
            style = {"color": BLUE, "lw": 1, "marker": "o", "ms": 4}
        axes.plot(own["year"], own["estimate"], markevery=[-1], **style)
    reference_line(axes)
    ratio_axis(axes, max(1.2, 1.1 * table["estimate"].max()), min(0, table["estimate"].min()))
    year_axis(axes, table["year"].min(), table["year"].max())
    rho = checked_value(fit, "mohn_rho", "quantity", quantity)
    title = "Retrospective"
    if not np.isnan(rho):
        title += f", Mohn's rho {rho:.2f}"
    key = "thick: all years; thin: the last years left out"
    heading(axes, title, key, "Year", described(fit, quantity).label)


def one_step_residuals(fit: Assessment, series: str, axes: Axes) -> None:
    table = fit.tables[ONE_STEP][fit.tables[ONE_STEP]["series"] == series]
    time, residuals = table["time"].to_numpy(), table["residual"].to_numpy()
    first, last = int(time[0]), int(np.ceil(time[-1]))
    shade(axes, [first, last], -NORMAL_95, NORMAL_95, GREY, 0.15)
    strokes(axes, time, 0, residuals, color=GREY, lw=0.7)
    axes.plot(time, residuals, "o", color=INK, ms=2.5)
    reference_line(axes, 0)
    reach = 1.15 * max(NORMAL_95, abs(residuals).max())
    axes.set_ylim(-reach, reach)
    year_axis(axes, first, last)
    key = "band: where 95% should lie"
    heading(axes, f"One-step residuals of {series}", key, "Year", "Standardised residual")


def sensitivity(fit: Assessment, quantity: str, axes: Axes) -> None:
    """Two bars for each prior: the change in the quantity when it is raised, and when lowered."""
    table = fit.tables["sensitivity"][fit.tables["sensitivity"]["quantity"] == quantity]
    names = list(dict.fromkeys(table["prior"]))
    for shift, offset, colour, hatch in (("up", -0.2, BLUE, ""), ("down", 0.2, ORANGE, "////")):
        own = table[table["shift"] == shift]
        places = np.array([names.index(name) + offset for name in own["prior"]])
        change = own["change"].to_numpy(dtype=float)
        axes.barh(places, np.nan_to_num(change), 0.38, color=colour, hatch=hatch)
        for place in places[np.isnan(change)]:
            axes.text(0, place, " no fit", va="center", size=7)
    reach = max(0.3, 1.1 * float(table["change"].abs().fillna(0).max()))
    axes.axvline(0, color=INK, lw=0.8)
    axes.set(xlim=(-reach, reach), ylim=(len(names) - 0.5, -0.5))
    axes.set_yticks(range(len(names)), [shortened(name, 8) for name in names])
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    label = described(fit, quantity).label
    key = f"solid: prior × {SHIFT}; hatched: prior ÷ {SHIFT}"
    heading(axes, f"Sensitivity of {label} to priors", key, f"Change in {label}")


def priors(fit: Assessment, axes: Axes) -> None:
    """A row for each prior, with its own scale."""
    found = comparisons(fit)
    for row, (name, comparison) in enumerate(reversed(found.items())):
        steps = np.linspace(0, 1, len(comparison.edges))
        height = 0.8 / max(comparison.prior.max(), comparison.posterior.max())
        for share, colour, edge in (
            (comparison.prior, GREY, "none"),
            (comparison.posterior, BLUE, BLUE),
        ):
            tops = row + height * share
            outline = np.c_[np.repeat(steps, 2), [row, *np.repeat(tops, 2), row]]
            axes.add_artist(Polygon(outline, facecolor=(colour, 0.4), edgecolor=edge))
        span = f"{number(comparison.edges[0])} to {number(comparison.edges[-1])}"
        label = f"{shortened(described(fit, name).label, 20)}\n{span}"
        axes.text(-0.02, row + 0.3, label, ha="right", va="center", size=7.5)
        axes.text(1.02, row + 0.3, f"overlap {comparison.overlap:.0%}", va="center", size=7.5)
    axes.set(xlim=(0, 1.25), ylim=(-0.1, len(found)))
    axes.set_axis_off()
    key = "grey: prior; blue, outlined: the draws; each row has its own scale"
    heading(axes, "Priors and results", key)


def trace(fit: Assessment, quantity: str, axes: Axes) -> None:
    """A line for each superchain. Its many chains are short, so they are laid end to end."""
    draws, groups = fit.draws[quantity].values, fit.draws["superchain"].values
    lowest, highest = np.inf, 0.0
    for place, group in enumerate(np.unique(groups)):
        own = draws[groups == group].ravel()
        at = np.unique(np.linspace(0, len(own) - 1, _TRACED_DRAWS).astype(int))
        axes.plot(at, own[at], color=line_style(place)["color"], lw=0.5)
        lowest, highest = min(lowest, own[at].min()), max(highest, own[at].max())
    axes.set(yscale="log", ylim=(lowest / 1.1, highest * 1.1))
    log_ticks(axes.yaxis, lowest / 1.1, highest * 1.1)
    label = described(fit, quantity).label
    heading(axes, f"Trace of {label}", "a line for each group of chains", "Draw", label)
