"""Panels on what would follow from a constant catch, or a constant rate of fishing."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import yearly
from msykit._core.wording import exact_amount
from msykit._review.projections.strategies import goal_of
from msykit.plots._drawing.style import (
    BLUE,
    ORANGE,
    RED,
    band,
    heading,
    reference_line,
    shade,
    with_unit,
    year_axis,
)

_FEWEST_YEARS_BEFORE = 25
_HIGHEST_SHOWN = 4.5


def biomass_under(fit: Assessment, held: str, level: float, axes: Axes) -> None:
    """The history, and the future at one level. All levels share one scale."""
    table = fit.tables["kobe2"]
    own = table[table[held] == level]
    before = max(_FEWEST_YEARS_BEFORE, 2 * len(own))
    past = yearly(fit, "b_bmsy").part(slice(-before, None))
    band(axes, past)
    # The projection starts at the last year of the history, so that the two join.
    years = np.append(past.years[-1], own["year"])
    median = np.append(past.estimate[-1], own["b_bmsy"])
    low = np.append(past.low[-1], own["b_bmsy_low"])
    high = np.append(past.high[-1], own["b_bmsy_high"])
    shade(axes, years, low, high, ORANGE, 0.3)
    axes.plot(years, median, color=RED, ls=(0, (4, 1)))
    reference_line(axes)
    year_axis(axes, past.years[0], years[-1])
    widest = np.nanmax([table["b_bmsy_high"].max(), *past.high])
    central = max(table["b_bmsy"].max(), past.estimate.max())
    axes.set_ylim(0, max(1.2, 1.1 * central, min(1.05 * widest, _HIGHEST_SHOWN)))
    if not level:
        title = "No fishing"
    elif held == "catch":
        title = f"A catch of {exact_amount(level, fit.stock.catch_unit)}"
    else:
        title = f"Fishing at {level:g} times Fmsy"
    key = "solid: history; dashed: projection; bands: 95%"
    heading(axes, title, key, "Year", "B/Bmsy")


def chance_of_goal(fit: Assessment, held: str, axes: Axes) -> None:
    """The chance of the green quadrant in the goal's year, at each level of catch or fishing."""
    table = fit.tables["kobe2"]
    goal = goal_of(fit)
    own = table[table[held].notna() & (table["year"] == goal.year)]
    axes.plot(own[held], own["p_green"], color=BLUE, marker=".", ms=4)
    reference_line(axes, goal.probability)
    axes.set_ylim(0, 1.03)
    axes.locator_params(axis="x", nbins=4)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    x_label = "Constant F/Fmsy"
    if held == "catch":
        x_label = with_unit("Constant catch", fit.stock.catch_unit)
    key = f"dashed: the goal of {100 * goal.probability:g}%"
    heading(axes, f"The green quadrant in {goal.year}", key, x_label, "Chance")
