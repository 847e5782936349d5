"""Figures of life histories and screening. Legends stand outside the axes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from msykit_lifehistory.population.model import LifeHistory
from msykit_lifehistory.proxies.roc import DIRECTIONS, Roc

# Okabe and Ito's palette, with a dash for each colour so that none depends on hue alone.
_COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#666666",
    "#8c7d00",
    "#000000",
)
_DASHES = ("-", "--", "-.", ":")
_SCHEDULES = {
    "length": "Length (cm)",
    "m": "Natural mortality",
    "maturity": "Share mature",
    "selectivity": "Selectivity",
    "stable_share": "Stable age distribution",
    "elasticity_survival": "Elasticity to survival",
}


def _figure(rows: int, columns: int, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    figure = Figure(size, dpi=100, layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _line(place: int) -> dict[str, Any]:
    return {"color": _COLOURS[place % len(_COLOURS)], "ls": _DASHES[place % len(_DASHES)]}


def _literal(name: object) -> str:
    return str(name)[:40].replace("$", r"\$").lstrip("_")


def plot_schedules(models: Mapping[str, LifeHistory]) -> Figure:
    tables = {name: model.schedules for name, model in models.items()}
    shown = [column for column in _SCHEDULES if any(column in one for one in tables.values())]
    shown = shown or list(_SCHEDULES)
    figure, panels = _figure(2, len(shown) // 2, (11, 5.8))
    for axes, column in zip(panels, shown, strict=True):
        for place, (name, table) in enumerate(tables.items()):
            if column in table:
                axes.plot(table.index, table[column], label=_literal(name), **_line(place))
        axes.set(xlabel="Age", ylabel=_SCHEDULES[column], ylim=(0, None))
    if any(models):
        figure.legend(
            *panels[1].get_legend_handles_labels(),
            loc="outside lower center",
            ncols=4,
            frameon=False,
        )
    return figure


def plot_roc(curves: Mapping[tuple[str, str], Roc]) -> Figure:
    figure, panels = _figure(1, 2, (11, 6))
    by_proxy = {proxy: one for (scenario, proxy), one in curves.items() if scenario == "base"}
    by_scenario = {scenario: one for (scenario, proxy), one in curves.items() if proxy == "r"}
    titles = ("Each proxy, with its area (dot: reference level)", "r under each scenario")
    for axes, chosen, title in zip(panels, (by_proxy, by_scenario), titles, strict=True):
        axes.plot([0, 1], [0, 1], color="#bbbbbb", lw=0.8)
        for place, (name, one) in enumerate(item for item in chosen.items() if len(item[1].fpr)):
            axes.plot(one.fpr, one.tpr, label=f"{name} {one.row['auc']:.2f}", **_line(place))
            axes.plot(one.row["fpr"], one.row["tpr"], "o", color=_line(place)["color"])
        axes.set(title=title, xlabel="False positive rate", ylabel="True positive rate")
        if len(axes.lines) > 1:
            axes.legend(
                loc="upper center",
                bbox_to_anchor=(0.5, -0.13),
                ncols=3 - (axes is panels[1]),
                frameon=False,
            )
    return figure


def plot_areas(roc: pd.DataFrame) -> Figure:
    figure, (axes,) = _figure(1, 1, (7, 3.6))
    base = roc[roc["scenario"] == "base"].sort_values("auc")
    axes.hlines(base["proxy"], base["auc_low"], base["auc_high"], color=_COLOURS[0])
    axes.plot(base["auc"], base["proxy"], "o", color=_COLOURS[0])
    axes.axvline(0.5, color="black", ls="--", lw=0.8)
    axes.set(xlabel="Area under the ROC curve, with 95% interval (dashed: no skill)", xlim=(0.2, 1))
    return figure


def _log_axes(axes: Axes) -> None:
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(
            LogLocator(subs=(1,) if high > 150 * low else (1, 3) if high > 20 * low else (1, 2, 5))
        )
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def plot_proxies(stocks: pd.DataFrame, threshold: float, levels: Mapping[str, float]) -> Figure:
    figure, panels = _figure(2, 4, (11, 5.6))
    for axes, proxy in zip(panels, DIRECTIONS, strict=True):
        known = stocks[stocks[proxy] > 0]
        if len(known) < 3:
            axes.set_visible(False)
            continue
        axes.plot(known[proxy], known["hmsy"], ".", color=_COLOURS[0], alpha=0.5)
        axes.axhline(threshold, color="black", ls="--", lw=0.8)
        axes.axvline(levels[proxy], color=_COLOURS[1], ls=":")
        axes.set(xlabel=proxy, ylabel="HMSY")
        axes.set_title(f"correlation {known[proxy].corr(known['hmsy']):.2f}", size=10)
        _log_axes(axes)
    figure.suptitle(
        "Dashed: the threshold of concern. Dotted: the proxy's reference level.", size=10
    )
    return figure


def plot_scenarios(rates: pd.DataFrame) -> Figure:
    others = [name for name in rates if name != "base"]
    figure, panels = _figure(1, len(others), (11, 2.9))
    rates = rates.dropna()
    ends = np.array([rates.to_numpy().min(initial=0), rates.to_numpy().max(initial=0.1)]) * 1.05
    for axes, name in zip(panels, others, strict=True):
        axes.plot(ends, ends, color="#bbbbbb", lw=0.8)
        axes.plot(rates["base"], rates[name], ".", color=_COLOURS[0], alpha=0.7)
        axes.set(xlabel="r, base case", ylabel="r")
        axes.set_title(name, size=10)
    figure.suptitle("The Leslie matrix's r. Selectivity changes rc and HMSY, but not r.", size=10)
    return figure


def plot_ranking(ranking: pd.DataFrame, threshold: float, most: int) -> Figure:
    shown = ranking[ranking["rank"].notna()].head(most)
    figure, (left, right) = _figure(1, 2, (10, 1.2 + 0.22 * max(len(shown), 3)))
    rows = np.arange(len(shown))
    names = shown.iloc[:, : shown.columns.get_loc("rank")].to_numpy().tolist()
    left.hlines(rows, shown["r_low"], shown["r_high"], color=_COLOURS[0])
    left.plot(shown["r"], rows, "o", color=_COLOURS[0], ms=4)
    left.axvline(2 * threshold, color="black", ls="--", lw=0.8)
    left.set_yticks(rows, [_literal(next(filter(None, name), "")) for name in names], size=9)
    left.set_xlabel("r with 95% limits (dashed: the threshold of concern)")
    for row in rows[shown["r"].isna()]:
        left.text(2 * threshold, row, "  no r: from the classifier", va="center", size=8)
    right.barh(rows, shown["p_concern"], 0.6, color=_COLOURS[1])
    right.set(xlim=(0, 1), yticks=[], xlabel="Probability of concern")
    for axes in (left, right):
        axes.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    figure.suptitle(f"The {len(shown)} of most concern, of {len(ranking)} species", size=10)
    return figure
