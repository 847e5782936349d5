"""Figures that set several fits of one stock side by side."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit._core.outputs.assessment import STATUS, Assessment
from msykit._core.outputs.contents import yearly
from msykit._core.wording import label
from msykit.plots._drawing.style import (
    BLUE,
    INK,
    heading,
    legend_text,
    line_style,
    ratio_axis,
    reference_line,
    sheet,
    year_axis,
)

_MOST_ROWS = 30


def _trajectories(fits: Mapping[str, Assessment], quantity: str, by: str, axes: Axes) -> None:
    top, bottom = 1.2, 0.0
    for place, (name, fit) in enumerate(fits.items()):
        years, values, *_ = yearly(fit, quantity)
        if len(years):
            axes.plot(years, values, label=legend_text(name), **line_style(place))
            top, bottom = max(top, 1.1 * values.max()), min(bottom, values.min())
    reference_line(axes)
    ratio_axis(axes, top, bottom)
    year_axis(axes, *axes.get_xlim())
    key = "estimates, without their intervals"
    heading(axes, f"{label(quantity)} by {by}", key, "Year", label(quantity))


def _last_status(rows: Sequence[tuple[str, float, float, float]], axes: Axes) -> None:
    """Each fit's last B/Bmsy, with its interval. Names stand above the lines, to have room."""
    for place, (name, value, low, high) in enumerate(rows):
        axes.plot([low, high], [place, place], color=BLUE, lw=1)
        axes.plot(value, place, "o", color=BLUE, ms=4)
        axes.text(
            0.01, place - 0.12, legend_text(name, 45), size=7, transform=axes.get_yaxis_transform()
        )
    axes.axvline(1, color=INK, ls="--", lw=0.8)
    right = np.fmin(max(row[3] for row in rows), 3 * max(row[1] for row in rows))
    axes.set(xlim=(0, 1.05 * max(right, 1.2)), ylim=(len(rows) - 0.5, -0.9), yticks=[])
    heading(axes, "B/Bmsy in the last year", "lines: 95% intervals", x="B/Bmsy")


def _overlay(
    fits: Mapping[str, Assessment],
    rows: Sequence[tuple[str, float, float, float]],
    by: str,
    source: str,
) -> Figure:
    panels = [partial(_trajectories, fits, quantity, by) for quantity in STATUS]
    panels.append(partial(_last_status, rows))
    names_in_a_row = 7 if by == "method" else 3
    legend_rows = math.ceil(len(fits) / names_in_a_row)
    return sheet(panels, source, scale=(1, max(1, len(rows) / 7)), legend_rows=legend_rows)


def side_by_side(fits: Sequence[Assessment]) -> Figure:
    """Status by each fit, under whichever of method, scenario and stock tells them apart."""
    names = {
        "method": [fit.method for fit in fits],
        "scenario": [fit.scenario for fit in fits],
        "stock": [fit.stock.name for fit in fits],
    }
    differing = [kind for kind, own in names.items() if len(set(own)) > 1] or ["method"]
    labelled: dict[str, Assessment] = {}
    for place, fit in enumerate(fits):
        name = ", ".join(names[kind][place] for kind in differing)
        if name in labelled:
            name = f"{name} ({place + 1})"
        labelled[name] = fit
    rows = [(name, *fit.estimates["b_bmsy"]) for name, fit in labelled.items()]
    by = "fit"
    if len(differing) == 1:
        by = differing[0]
    return _overlay(labelled, rows, by, ", ".join(dict.fromkeys(names["stock"])))


def runs(fits: Mapping[str, Assessment], stock: str) -> Figure:
    """A stock's status in each of some runs, by their names."""
    rows = [(name, *fit.estimates["b_bmsy"]) for name, fit in fits.items()]
    return _overlay(dict(fits), rows, "run", stock)


def scenarios(rows: Sequence[Mapping[str, Any]], fits: Sequence[Assessment]) -> Figure:
    """The last status in each scenario, from its summary row, and the history of the first few."""
    methods_differ = len({row["method"] for row in rows}) > 1
    ends = []
    for row in rows[:_MOST_ROWS]:
        name = row["scenario"]
        if methods_differ:
            name += f" ({row['method']})"
        low, high = row["b_bmsy_low"] or np.nan, row["b_bmsy_high"] or np.nan
        ends.append((name, row["b_bmsy"], low, high))
    source = rows[0]["stock"]
    if not methods_differ:
        source += f", by {rows[0]['method']}"
    return _overlay({fit.scenario: fit for fit in fits}, ends, "scenario", source)
