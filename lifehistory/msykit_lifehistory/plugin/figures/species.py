"""The species by name: their productivity, their risk, and PSA.

Each table has a `label` for each row and, but for PSA, its `kind`, which is its group.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit_lifehistory.plugin.figures.style import (
    COLOURS,
    group_legend,
    group_style,
    literal,
    log_axes,
    name_points,
    new_figure,
)
from msykit_lifehistory.risk.psa_scheme import CLASSES as PSA_CLASSES
from msykit_lifehistory.risk.rating import CLASSES

_MOST_NAMED = 30
_LEAST_RATE, _RATIOS_SHOWN = 0.003, (0.01, 100)


def _name_rows(axes: Axes, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), list(map(literal, labels)), size=9)
    axes.set_ylim(max(len(labels), 1) - 0.4, -0.6)


def plot_ranking(ranking: pd.DataFrame, threshold: float, most: int) -> Figure:
    shown = ranking[ranking["rank"].notna()].head(most)
    figure, (left, right) = new_figure(1, 2, (11, 1.6 + 0.22 * max(len(shown), 3)))
    for place, row in enumerate(shown.to_dict("records")):
        style = group_style(row["kind"])
        right.barh(place, row["p_concern"], 0.6, color=style["color"])
        if row["rmax"] > 0:
            left.hlines(
                place, max(row["rmax_low"], _LEAST_RATE), row["rmax_high"], color=style["color"]
            )
            left.plot(row["rmax"], place, ms=5, **style)
        else:
            remark = "rmax is not above 0" if row["rmax"] <= 0 else "no rmax: from the classifier"
            left.text(2 * threshold, place, f"  {remark}", va="center", size=8)
    left.axvline(2 * threshold, color="black", ls="--", lw=0.8)
    positive = shown[shown["rmax"] > 0]
    low, high = (
        np.fmin(positive["rmax_low"].min(), threshold),
        np.fmax(positive["rmax_high"].max(), 0.5),
    )
    left.set(
        xlim=(max(low, _LEAST_RATE) / 1.2, 1.2 * high),
        xlabel="rmax with 95% limits (dashed: the threshold of concern)",
    )
    log_axes(left, "x")
    _name_rows(left, list(shown["label"]))
    right.set(xlim=(0, 1), ylim=left.get_ylim(), yticks=[], xlabel="Probability of concern")
    figure.suptitle(f"The {len(shown)} of most concern, of {len(ranking)} species", size=10)
    if len(shown):
        group_legend(figure, list(shown["kind"]))
    return figure


def plot_risk(risk: pd.DataFrame) -> Figure:
    """A species that is judged by its PBR is drawn at the rate which that limit allows."""
    rated = risk[risk["risk"].notna()]
    by_pbr = rated["basis"].str.contains("PBR") & (rated["f_fmsm"] > 0)
    x = rated["fmsm"].where(~by_pbr, rated["f"] / rated["f_fmsm"]).astype(float)
    floor = min(_LEAST_RATE, *x[x > 0]) / 2
    least_f = max(floor / 30, min(floor, *rated["f"][rated["f"] > 0])) if (x > 0).any() else floor
    x, y = x.clip(lower=floor), rated["f"].clip(lower=least_f)
    figure, (axes,) = new_figure(1, 1, (9.5, 6.8))
    for row, across, up, is_pbr in zip(rated.to_dict("records"), x, y, by_pbr, strict=True):
        style = group_style(row["kind"])
        axes.vlines(
            across,
            max(row["f_low"], least_f),
            max(row["f_high"], up),
            color=style["color"],
            lw=0.6,
            alpha=0.5,
        )
        if not is_pbr:
            axes.hlines(
                up,
                max(row["fmsm_low"], floor),
                max(row["fmsm_high"], across),
                color=style["color"],
                lw=0.6,
                alpha=0.5,
            )
        axes.plot(across, up, ms=6, mfc="white" if is_pbr else style["color"], **style)
    ends = np.array([x.min() / 3, x.max() * 5])
    for top in list(CLASSES.values())[:-1]:
        axes.plot(
            ends,
            top * ends,
            color="black",
            lw=0.9 if top == 1 else 0.5,
            ls="--" if top == 1 else ":",
        )
    axes.set(
        xlim=ends,
        ylim=(y.min() / 2.5, y.max() * 2.5),
        xlabel="Sustainable rate",
        ylabel="Fishing mortality, F",
    )
    log_axes(axes)
    key = (
        "Above the dashed line, fishing is more than a species can sustain. Dotted: 1.5 and 2 "
        "times that."
    )
    key += "\nHollow: at the rate that its PBR allows." * bool(by_pbr.any())
    axes.set_title(
        key + f" The {_MOST_NAMED} most at risk are named." * (len(rated) > _MOST_NAMED), size=9.5
    )
    group_legend(figure, list(rated["kind"]))
    name_points(axes, list(zip(x, y, rated["label"], strict=True))[:_MOST_NAMED])
    return figure


def plot_mitigation(table: pd.DataFrame, most: int) -> Figure:
    rated = table[table["f_fmsm"].notna()]
    labels, measures = (
        list(dict.fromkeys(rated["label"]))[:most],
        list(dict.fromkeys(table["measure"])),
    )
    figure, (axes,) = new_figure(
        1, 1, (9.5, 1.7 + max(0.26, 0.1 * len(measures)) * max(len(labels), 3))
    )
    for place, measure in enumerate(measures):
        own = rated[rated["measure"] == measure].set_index("label").loc[labels]
        rows = np.arange(len(labels)) + 0.7 * ((place + 0.5) / len(measures) - 0.5)
        value, low, high = (
            own[f"f_fmsm{end}"].astype(float).clip(*_RATIOS_SHOWN) for end in ("", "_low", "_high")
        )
        colour = COLOURS[place - 1 if place < len(COLOURS) else place % len(COLOURS)]
        axes.hlines(rows, low, high, color=colour, lw=0.7)
        axes.plot(value, rows, "o^sDvPX"[place % 7], color=colour, ms=4.5, label=literal(measure))
    axes.axvline(1, color="black", ls="--", lw=0.8)
    axes.set_xlabel(
        "F over the sustainable rate, with 95% limits (shown from {} to {})".format(*_RATIOS_SHOWN)
    )
    axes.set_xscale("log")
    log_axes(axes, "x")
    _name_rows(axes, labels)
    figure.legend(loc="outside lower center", ncols=min(len(measures), 4), frameon=False)
    return figure


def plot_psa(table: pd.DataFrame, formula: str) -> Figure:
    """In both schemes, risk grows towards the top right."""
    figure, (axes,) = new_figure(1, 1, (8.5, 7.6))
    angles, classes = np.linspace(0, math.pi / 2, 200), PSA_CLASSES[formula]
    for top in list(classes.values())[:-1]:
        x, y = top * np.cos(angles), top * np.sin(angles)
        axes.plot(
            *((3 - x, 1 + y) if formula == "noaa" else (x, y)), color="#666666", lw=0.8, ls="--"
        )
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
    if formula == "noaa":
        axes.set(xlim=(3.08, 0.92), xlabel="Productivity (3 is high)")
    else:
        axes.set(xlim=(0.92, 3.08), xlabel="Productivity score (3 is low productivity)")
    axes.set(ylim=(0.92, 3.08), ylabel="Susceptibility")
    breaks = ", ".join(f"{top:g}" for top in list(classes.values())[:-1])
    axes.set_title(f"Dashed: vulnerability of {breaks}. The most vulnerable are named.", size=9.5)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    named = table[table["class"].notna()].head(_MOST_NAMED // 2)
    name_points(
        axes, list(zip(named["productivity"], named["susceptibility"], named["label"], strict=True))
    )
    return figure
