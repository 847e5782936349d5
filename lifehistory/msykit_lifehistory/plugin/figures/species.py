"""The species by name: their productivity, their risk, and PSA.

Each table has a `label` for each row. Except for PSA, it also has a `kind`, which is the group.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from msykit.plugin import Array
from msykit_lifehistory.plugin.figures.point_names import name_points
from msykit_lifehistory.plugin.figures.style import (
    COLOURS,
    MARKERS,
    group_legend,
    group_style,
    literal,
    log_axes,
    new_figure,
)
from msykit_lifehistory.risk.finding import AT_RISK, CLEARED, FINDINGS, NOT_CLEARED
from msykit_lifehistory.risk.measures import BASE
from msykit_lifehistory.risk.psa_scheme import CLASSES as PSA_CLASSES
from msykit_lifehistory.risk.psa_scheme import NOAA

# With more points than this, the figure of risk is crowded: it has no intervals, and fewer names.
_MOST_WITH_INTERVALS = 40
_MOST_NAMED = 24
_NAMED_IN_A_CROWD = 8
_NAMED_IN_PSA = 15
_FINDINGS = {AT_RISK: ("#c62828", "^"), NOT_CLEARED: ("#c77c00", "o"), CLEARED: ("#00796b", "s")}
# A log scale cannot reach 0, so the lowest rates are drawn near this one.
_LEAST_RATE = 0.003
_LOWEST_RATIO, _HIGHEST_RATIO = 0.01, 100


def _name_rows(axes: Axes, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), list(map(literal, labels)), size=9)
    axes.set_ylim(max(len(labels), 1) - 0.4, -0.6)


def plot_ranking(ranking: pd.DataFrame, threshold: float, most: int) -> Figure:
    """The rmax of the species of most concern. A long list also gets a panel of all, by group."""
    ranked = ranking[ranking["rank"].notna()]
    shown = ranked.head(most)
    known = ranked[ranked["rmax"].notna()]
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
    if len(ranked) > most:
        title = f"The {len(shown)} species of most concern"
    else:
        title = "The species in order of concern"
    panels[-1].set_title(f"{title}, with 95% intervals", size=10, loc="left")
    panels[-1].set_xlabel(
        "Maximum population growth per year. Left of the dashed line, a species is slow to recover."
    )
    for axes in panels:
        axes.axvline(2 * threshold, color="black", ls="--", lw=0.8)
        axes.set_xlim(low, high)
        log_axes(axes, "x")
    if len(shown):
        group_legend(figure, list(ranked["kind"]))
    return figure


def _all_by_group(axes: Axes, known: pd.DataFrame, least: float) -> None:
    """A row for each group, with a point for each species. The slowest group comes first."""
    groups = sorted(known.groupby("kind"), key=lambda item: item[1]["rmax"].median())
    for place, (kind, own) in enumerate(groups):
        spread = np.zeros(1)
        if len(own) > 1:
            # Steps of the golden ratio spread neighbours evenly over the height of their row.
            spread = 0.6 * (np.arange(len(own)) * 0.618 % 1 - 0.5)
        rates = own["rmax"].clip(lower=1.1 * least)
        axes.plot(rates, place + spread, ls="", ms=3.5, alpha=0.7, **group_style(kind))
    _name_rows(axes, [f"{kind} ({len(own)})" for kind, own in groups])
    axes.set_title(f"All {len(known):,} species, by group", size=10, loc="left")


def _each_by_name(axes: Axes, shown: pd.DataFrame, threshold: float, least: float) -> None:
    """A row for each species, with its rmax and interval, or else the reason why it has none."""
    shown = shown.assign(place=range(len(shown)))
    for kind, own in shown[shown["rmax"] > 0].groupby("kind"):
        style = group_style(kind)
        low = own["rmax_low"].clip(lower=least)
        axes.hlines(own["place"], low, own["rmax_high"], color=style["color"])
        axes.plot(own["rmax"].clip(lower=1.1 * least), own["place"], ls="", ms=5, **style)
    for row in shown[~(shown["rmax"] > 0)].to_dict("records"):
        if row["rmax"] <= 0:
            remark = "cannot grow"
        else:
            remark = "no rate: ranked by a classifier"
        axes.text(2 * threshold, row["place"], f"  {remark}", va="center", size=8)
    _name_rows(axes, list(shown["label"]))


def plot_risk(risk: pd.DataFrame) -> Figure:
    """Each species' fishing mortality against the rate that it can sustain."""
    points, least_rate, least_f = _points_of_risk(risk)
    figure, (axes,) = new_figure(1, 1, (9.5, 6.8))
    key = ["Above the dashed line, fishing is more than a species can sustain."]
    has_intervals = len(points) <= _MOST_WITH_INTERVALS
    if has_intervals:
        marker_size, most_named = 6, _MOST_NAMED
        key.append("Thin lines are 95% intervals.")
    else:
        marker_size, most_named = 4, _NAMED_IN_A_CROWD

    for (finding, is_bound), own in points.groupby(["finding", "is_bound"]):
        colour, marker = _FINDINGS[finding]
        face = "white" if is_bound else colour
        axes.plot(own["x"], own["y"], marker, ms=marker_size, color=colour, mfc=face)
        if has_intervals:
            _intervals(axes, own, colour, least_rate, least_f)
    ends = np.array([points["x"].min() / 3, points["x"].max() * 5])
    axes.plot(ends, ends, color="black", lw=0.9, ls="--")
    axes.set(xlim=ends, ylim=(points["y"].min() / 2.5, points["y"].max() * 2.5))
    axes.set(xlabel="Sustainable rate per year", ylabel="Fishing mortality per year")
    log_axes(axes)

    order = points["finding"].map(list(_FINDINGS).index)
    named = points.loc[order.sort_values(kind="stable").index[:most_named]]
    if len(named) < len(points):
        key.append(f"The first {len(named)} of the table are named.")
    axes.set_title(" ".join(key), size=9.5)
    _legend_of_findings(figure, points)
    name_points(axes, list(zip(named["x"], named["y"], named["label"], strict=True)))
    return figure


def _points_of_risk(risk: pd.DataFrame) -> tuple[pd.DataFrame, float, float]:
    """The rated species with their `x` and `y`, and the least value that each of those may have.

    A species that is judged by its PBR is drawn at the rate which that limit allows.
    """
    rated = risk[risk["risk"].notna()]
    f = rated["f"]
    by_pbr = rated["basis"].str.contains("PBR") & (rated["f_fmsm"] > 0)
    sustainable = rated["fmsm"].where(~by_pbr, f / rated["f_fmsm"]).astype(float)
    least_rate = min([_LEAST_RATE, *sustainable[sustainable > 0]]) / 2
    least_f = max(least_rate / 30, min([least_rate, *f[f > 0]]))
    points = rated.assign(
        x=sustainable.clip(lower=least_rate), y=f.clip(lower=least_f), by_pbr=by_pbr
    )
    return points, least_rate, least_f


def _intervals(
    axes: Axes, points: pd.DataFrame, colour: str, least_rate: float, least_f: float
) -> None:
    """The 95% intervals of fishing mortality and, where it is not from a PBR, of the rate."""
    style: dict[str, Any] = {"color": colour, "lw": 0.6, "alpha": 0.5, "zorder": 1}
    high = np.maximum(points["f_high"], points["y"])
    axes.vlines(points["x"], points["f_low"].clip(lower=least_f), high, **style)
    by_rate = points[~points["by_pbr"]]
    high = np.maximum(by_rate["fmsm_high"], by_rate["x"])
    axes.hlines(by_rate["y"], by_rate["fmsm_low"].clip(lower=least_rate), high, **style)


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
    """A row for each species, with its fishing under each measure and with none."""
    rated = table[table["f_fmsm"].notna()]
    base = rated[rated["measure"] == BASE]
    by_finding = base.sort_values(
        "finding", key=lambda findings: findings.map(FINDINGS.index), kind="stable"
    )
    shown = by_finding[:most]
    labels = list(shown["label"])
    measures = list(dict.fromkeys(table["measure"]))
    height = 1.9 + max(0.26, 0.1 * len(measures)) * max(len(labels), 3)
    figure, (axes,) = new_figure(1, 1, (9.5, height))
    for place, measure in enumerate(measures):
        own = rated[rated["measure"] == measure].set_index("label").loc[labels]
        # The measures share the height of a species' row.
        rows = np.arange(len(labels)) + 0.7 * ((place + 0.5) / len(measures) - 0.5)
        _draw_measure(axes, own, rows, measure, place)
    axes.axvline(1, color="black", ls="--", lw=0.8)
    axes.set_xlabel(
        "Times the sustainable rate of fishing, "
        f"with 95% intervals (shown from {_LOWEST_RATIO} to {_HIGHEST_RATIO})"
    )
    key = ["Right of the dashed line, fishing is too high."]
    if shown["is_bound"].any():
        key.append("* marks upper bounds.")
    if len(shown) < len(base):
        key.append(f"The first {len(shown)} of {len(base)} species are shown.")
    axes.set_title(" ".join(key), size=9.5)
    axes.set_xscale("log")
    log_axes(axes, "x")
    _name_rows(axes, list(shown["label"].where(~shown["is_bound"], shown["label"] + " *")))
    figure.legend(loc="outside lower center", ncols=min(len(measures), 4), frameon=False)
    return figure


def _draw_measure(axes: Axes, own: pd.DataFrame, rows: Array, measure: str, place: int) -> None:
    """One measure's points and intervals. Place 0 is no measure, which takes the last colour."""
    ratios = own[["f_fmsm", "f_fmsm_low", "f_fmsm_high"]].astype(float)
    ratios = ratios.clip(_LOWEST_RATIO, _HIGHEST_RATIO)
    if place < len(COLOURS):
        colour = COLOURS[place - 1]
    else:
        colour = COLOURS[place % len(COLOURS)]
    marker = MARKERS[place % len(MARKERS)]
    name = "no measure" if measure == BASE else literal(measure)
    axes.hlines(rows, ratios["f_fmsm_low"], ratios["f_fmsm_high"], color=colour, lw=0.7)
    axes.plot(ratios["f_fmsm"], rows, marker, color=colour, ms=4.5, label=name)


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
