"""The figure of a productivity-susceptibility analysis."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from msykit.plots import label_points, point_style
from msykit_lifehistory.plugin.figures.style import new_figure, shortened
from msykit_lifehistory.risk.psa_scheme import CLASSES as PSA_CLASSES
from msykit_lifehistory.risk.psa_scheme import NOAA

_NAMED_IN_PSA = 15
_BLUE_ORANGE_RED_BLACK = (0, 4, 1, 5)
# The most vulnerable crowd the end of the scale, so the axis goes on by so much for each letter
# of the longest name.
_ROOM_A_LETTER = 0.022


def plot_psa(table: pd.DataFrame, formula: str) -> Figure:
    """Susceptibility against productivity. In every scheme, risk grows towards the top right."""
    figure, (axes,) = new_figure(1, 1, (10, 7.6))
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
    colours = [point_style(number)["color"] for number in _BLUE_ORANGE_RED_BLACK]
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
    drawn = table[table["class"].notna()]
    labels = [shortened(label) for label in drawn["label"].head(_NAMED_IN_PSA)]
    room = 0.1 + _ROOM_A_LETTER * max(map(len, labels), default=0)
    if formula == NOAA:
        axes.set(xlim=(3.08, 1 - room), xlabel="Productivity (3 is high)")
    else:
        axes.set(xlim=(0.92, 3 + room), xlabel="Productivity score (3 is low productivity)")
    scores = np.linspace(1, 3, 9)
    axes.set(xticks=scores, yticks=scores, ylim=(0.92, 3.2), ylabel="Susceptibility")
    breaks = ", ".join(f"{vulnerability:g}" for vulnerability in boundaries)
    axes.set_title(f"Dashed: vulnerability of {breaks}. The most vulnerable are named.", size=9.5)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    labels += [""] * (len(drawn) - len(labels))
    label_points(axes, drawn["productivity"], drawn["susceptibility"], labels)
    return figure
