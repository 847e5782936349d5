"""Schedules by age, and the scenarios."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from msykit.plots import line_style, point_style
from msykit_lifehistory.plugin.figures.style import literal, new_figure
from msykit_lifehistory.population.model import LifeHistory

_SCHEDULES = {
    "length": "Length (cm)",
    "m": "Natural mortality",
    "maturity": "Share mature",
    "selectivity": "Selectivity",
    "stable_share": "Stable age distribution",
    "elasticity_survival": "Elasticity to survival",
}


def plot_schedules(models: Mapping[str, LifeHistory]) -> Figure:
    """A panel for each schedule by age, with a line for each species that has it."""
    tables = {name: model.schedules for name, model in models.items()}
    present: set[str] = set()
    for table in tables.values():
        present.update(table.columns)
    shown = [column for column in _SCHEDULES if column in present] or list(_SCHEDULES)
    figure, panels = new_figure(2, len(shown) // 2, (11, 5.8))
    for axes, column in zip(panels, shown, strict=True):
        for place, (name, table) in enumerate(tables.items()):
            if column in table:
                axes.plot(table.index, table[column], label=literal(name), **line_style(place))
        axes.set(xlabel="Age", ylabel=_SCHEDULES[column], ylim=(0, None))
    if any(models):
        figure.legend(
            *panels[1].get_legend_handles_labels(),
            loc="outside lower center",
            ncols=4,
            frameon=False,
        )
    return figure


def plot_scenarios(rates: pd.DataFrame) -> Figure:
    """A panel for each scenario under which some species' r differs from the base."""
    rates = rates.dropna()
    others = [name for name in rates if not np.allclose(rates[name], rates["base"])]
    figure, panels = new_figure(1, max(len(others), 1), (max(3.3 * len(others), 5), 3.1))
    ends = np.array([rates.to_numpy().min(initial=0), rates.to_numpy().max(initial=0.1)]) * 1.05
    for axes, name in zip(panels, others, strict=False):
        axes.plot(ends, ends, color="#bbbbbb", lw=0.8)
        axes.plot(rates["base"], rates[name], ms=3, alpha=0.7, **point_style(0))
        axes.set(xlabel="r, base case", ylabel="r")
        axes.set_title(name, size=10)
    if others:
        title = "The Leslie matrix's r, under each scenario that changes it"
    else:
        title = "No scenario changes these species' r"
        panels[0].set_visible(False)
    figure.suptitle(title, size=10)
    return figure
