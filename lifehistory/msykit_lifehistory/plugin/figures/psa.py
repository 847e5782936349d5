"""The figure of a productivity-susceptibility analysis."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from msykit_lifehistory.plugin.figures.point_names import name_points
from msykit_lifehistory.plugin.figures.style import COLOURS, new_figure
from msykit_lifehistory.risk.psa_scheme import CLASSES as PSA_CLASSES
from msykit_lifehistory.risk.psa_scheme import NOAA

_NAMED_IN_PSA = 15


def plot_psa(table: pd.DataFrame, formula: str) -> Figure:
    """Susceptibility against productivity. In every scheme, risk grows towards the top right."""
    figure, (axes,) = new_figure(1, 1, (8.5, 7.6))
    classes = PSA_CLASSES[formula]
    boundaries = list(classes.values())[:-1]
    angles = np.linspace(0, math.pi / 2, 200)
    for vulnerability in boundaries:
        x = vulnerability * np.cos(angles)
        y = vulnerability * np.sin(angles)
        if formula == NOAA:
            # NOAA's vulnerability is the distance from a productivity of 3 and susceptibility of 1.
            x, y = 3 - x, 1 + y
        axes.plot(x, y, color="#666666", lw=0.8, ls="--")
    colours = (COLOURS[0], COLOURS[4], COLOURS[1], COLOURS[8])
    for name, colour, marker in zip(classes, colours, "os^D", strict=False):
        own = table[table["class"] == name]
        axes.plot(
            own["productivity"],
            own["susceptibility"],
            marker,
            color=colour,
            ms=5,
            alpha=0.8,
            label=f"{name} ({len(own)})",
        )
    if formula == NOAA:
        axes.set(xlim=(3.08, 0.92), xlabel="Productivity (3 is high)")
    else:
        axes.set(xlim=(0.92, 3.08), xlabel="Productivity score (3 is low productivity)")
    axes.set(ylim=(0.92, 3.08), ylabel="Susceptibility")
    breaks = ", ".join(f"{vulnerability:g}" for vulnerability in boundaries)
    axes.set_title(f"Dashed: vulnerability of {breaks}. The most vulnerable are named.", size=9.5)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    named = table[table["class"].notna()].head(_NAMED_IN_PSA)
    name_points(
        axes, list(zip(named["productivity"], named["susceptibility"], named["label"], strict=True))
    )
    return figure
