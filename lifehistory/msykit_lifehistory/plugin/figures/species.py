"""The species by name: their productivity, their risk, and PSA.

Each table has a `label` for each row and, but for PSA, its `kind`, which is its group.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from msykit_lifehistory.plugin.figures.style import (
    COLOURS,
    group_legend,
    group_style,
    literal,
    log_axes,
    name_points,
    new_figure,
)
from msykit_lifehistory.risk.finding import AT_RISK, CLEARED, FINDINGS, NOT_CLEARED
from msykit_lifehistory.risk.measures import BASE
from msykit_lifehistory.risk.psa_scheme import CLASSES as PSA_CLASSES

_MOST_NAMED, _NAMED_IN_A_CROWD, _MOST_WITH_INTERVALS = 24, 8, 40
_FINDINGS = {AT_RISK: ("#c62828", "^"), NOT_CLEARED: ("#c77c00", "o"), CLEARED: ("#00796b", "s")}
_LEAST_RATE, _RATIOS_SHOWN = 0.003, (0.01, 100)


def _name_rows(axes: Axes, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), list(map(literal, labels)), size=9)
    axes.set_ylim(max(len(labels), 1) - 0.4, -0.6)


def plot_ranking(ranking: pd.DataFrame, threshold: float, most: int) -> Figure:
    """The species of most concern by name. Above them, a long list has all its species by group."""
    ranked = ranking[ranking["rank"].notna()]
    shown, known = ranked.head(most), ranked[ranked["rmax"].notna()]
    heights = [0.9 + 0.2 * max(len(shown), 3)]
    if len(ranked) > most and len(known):
        heights.insert(0, 0.6 + 0.42 * known["kind"].nunique())
    figure, panels = new_figure(len(heights), 1, (9.5, sum(heights) + 0.6), heights)
    positive = known[known["rmax"] > 0]
    low = max(np.fmin(shown["rmax_low"].min(), threshold), _LEAST_RATE) / 1.2
    high = np.nanmax([shown["rmax_high"].max(), positive["rmax"].max(), 0.5]) * 1.2
    if len(panels) > 1:
        _all_by_group(panels[0], known, low)
    _each_by_name(panels[-1], shown, threshold, low)
    title = f"The {len(shown)} of most concern" if len(ranked) > most else "From the most concern"
    panels[-1].set_title(f"{title}, with 95% intervals", size=10, loc="left")
    panels[-1].set_xlabel(
        "Maximum population growth, a year. Left of the dashed line, a species is slow to recover."
    )
    for axes in panels:
        axes.axvline(2 * threshold, color="black", ls="--", lw=0.8)
        axes.set_xlim(low, high)
        log_axes(axes, "x")
    if len(shown):
        group_legend(figure, list(ranked["kind"]))
    return figure


def _all_by_group(axes: Axes, known: pd.DataFrame, least: float) -> None:
    groups = sorted(known.groupby("kind"), key=lambda item: item[1]["rmax"].median())
    for place, (kind, own) in enumerate(groups):
        # Steps of the golden ratio spread neighbours evenly over the height of their row.
        spread = 0.6 * (np.arange(len(own)) * 0.618 % 1 - 0.5) if len(own) > 1 else [0]
        rates = own["rmax"].clip(lower=1.1 * least)
        axes.plot(rates, np.add(place, spread), ls="", ms=3.5, alpha=0.7, **group_style(kind))
    _name_rows(axes, [f"{kind} ({len(own)})" for kind, own in groups])
    axes.set_title(f"All {len(known):,} species, by group", size=10, loc="left")


def _each_by_name(axes: Axes, shown: pd.DataFrame, threshold: float, least: float) -> None:
    shown = shown.assign(place=range(len(shown)))
    for kind, own in shown[shown["rmax"] > 0].groupby("kind"):
        style = group_style(kind)
        low = own["rmax_low"].clip(lower=least)
        axes.hlines(own["place"], low, own["rmax_high"], color=style["color"])
        axes.plot(own["rmax"].clip(lower=1.1 * least), own["place"], ls="", ms=5, **style)
    for row in shown[~(shown["rmax"] > 0)].to_dict("records"):
        remark = "cannot grow" if row["rmax"] <= 0 else "no rate: ranked by a classifier"
        axes.text(2 * threshold, row["place"], f"  {remark}", va="center", size=8)
    _name_rows(axes, list(shown["label"]))


def plot_risk(risk: pd.DataFrame) -> Figure:
    """A species that is judged by its PBR is drawn at the rate which that limit allows."""
    rated = risk[risk["risk"].notna()]
    by_pbr = rated["basis"].str.contains("PBR") & (rated["f_fmsm"] > 0)
    x = rated["fmsm"].where(~by_pbr, rated["f"] / rated["f_fmsm"]).astype(float)
    floor = min([_LEAST_RATE, *x[x > 0]]) / 2
    least_f = max(floor / 30, min([floor, *rated["f"][rated["f"] > 0]]))
    points = rated.assign(x=x.clip(lower=floor), y=rated["f"].clip(lower=least_f), by_pbr=by_pbr)
    figure, (axes,) = new_figure(1, 1, (9.5, 6.8))
    is_crowded = len(points) > _MOST_WITH_INTERVALS
    for (finding, is_bound), own in points.groupby(["finding", "is_bound"]):
        colour, marker = _FINDINGS[finding]
        face = "white" if is_bound else colour
        axes.plot(own["x"], own["y"], marker, ms=4 if is_crowded else 6, color=colour, mfc=face)
        if not is_crowded:
            _intervals(axes, own, colour, floor, least_f)
    ends = np.array([points["x"].min() / 3, points["x"].max() * 5])
    axes.plot(ends, ends, color="black", lw=0.9, ls="--")
    axes.set(xlim=ends, ylim=(points["y"].min() / 2.5, points["y"].max() * 2.5))
    axes.set(xlabel="Sustainable rate, a year", ylabel="Fishing mortality, a year")
    log_axes(axes)
    order = points["finding"].map(list(_FINDINGS).index)
    most = _NAMED_IN_A_CROWD if is_crowded else _MOST_NAMED
    named = points.loc[order.sort_values(kind="stable").index[:most]]
    key = ["Above the dashed line, fishing is more than a species can sustain."]
    if not is_crowded:
        key.append("Thin lines are 95% intervals.")
    if len(named) < len(points):
        key.append(f"The first {len(named)} of the table are named.")
    axes.set_title(" ".join(key), size=9.5)
    _legend_of_findings(figure, points)
    name_points(axes, list(zip(named["x"], named["y"], named["label"], strict=True)))
    return figure


def _intervals(axes: Axes, points: pd.DataFrame, colour: str, floor: float, least_f: float) -> None:
    style: dict[str, Any] = {"color": colour, "lw": 0.6, "alpha": 0.5, "zorder": 1}
    high = np.maximum(points["f_high"], points["y"])
    axes.vlines(points["x"], points["f_low"].clip(lower=least_f), high, **style)
    own = points[~points["by_pbr"]]
    high = np.maximum(own["fmsm_high"], own["x"])
    axes.hlines(own["y"], own["fmsm_low"].clip(lower=floor), high, **style)


def _legend_of_findings(figure: Figure, points: pd.DataFrame) -> None:
    handles = [
        Line2D([], [], ls="", color=colour, marker=marker, label=finding)
        for finding, (colour, marker) in _FINDINGS.items()
        if finding in set(points["finding"])
    ]
    if points["is_bound"].any():
        label = "hollow: only an upper bound, so fishing may be far less"
        handles.append(Line2D([], [], ls="", color="#666666", mfc="white", marker="o", label=label))
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)


def plot_mitigation(table: pd.DataFrame, most: int) -> Figure:
    rated = table[table["f_fmsm"].notna()]
    base = rated[rated["measure"] == BASE]
    shown = base.sort_values("finding", key=lambda x: x.map(FINDINGS.index), kind="stable")[:most]
    labels, measures = list(shown["label"]), list(dict.fromkeys(table["measure"]))
    height = 1.9 + max(0.26, 0.1 * len(measures)) * max(len(labels), 3)
    figure, (axes,) = new_figure(1, 1, (9.5, height))
    for place, measure in enumerate(measures):
        own = rated[rated["measure"] == measure].set_index("label").loc[labels]
        rows = np.arange(len(labels)) + 0.7 * ((place + 0.5) / len(measures) - 0.5)
        value, low, high = (
            own[f"f_fmsm{end}"].astype(float).clip(*_RATIOS_SHOWN) for end in ("", "_low", "_high")
        )
        colour = COLOURS[place - 1 if place < len(COLOURS) else place % len(COLOURS)]
        name = "no measure" if measure == BASE else literal(measure)
        axes.hlines(rows, low, high, color=colour, lw=0.7)
        axes.plot(value, rows, "o^sDvPX"[place % 7], color=colour, ms=4.5, label=name)
    axes.axvline(1, color="black", ls="--", lw=0.8)
    axes.set_xlabel(
        "Times the sustainable rate of fishing, with 95% intervals (shown from {} to {})".format(
            *_RATIOS_SHOWN
        )
    )
    key = ["Right of the dashed line, fishing is too high."]
    if shown["is_bound"].any():
        key.append("* marks upper bounds.")
    if len(shown) < len(base):
        key.append(f"The first {len(shown)} of {len(base)} species.")
    axes.set_title(" ".join(key), size=9.5)
    axes.set_xscale("log")
    log_axes(axes, "x")
    _name_rows(axes, list(shown["label"].where(~shown["is_bound"], shown["label"] + " *")))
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
    named = table[table["class"].notna()].head(15)
    name_points(
        axes, list(zip(named["productivity"], named["susceptibility"], named["label"], strict=True))
    )
    return figure
