"""How well the proxies find the stocks of concern."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit.plots import line_style, point_style
from msykit_lifehistory.plugin.figures.style import log_axes, new_figure
from msykit_lifehistory.proxies.roc import DIRECTIONS, Roc


def plot_roc(curves: Mapping[tuple[str, str], Roc]) -> Figure:
    """The ROC curves of each proxy in the base case, and those of r under each scenario."""
    figure, (left, right) = new_figure(1, 2, (11, 6))
    by_proxy = {proxy: roc for (scenario, proxy), roc in curves.items() if scenario == "base"}
    by_scenario = {scenario: roc for (scenario, proxy), roc in curves.items() if proxy == "r"}
    _draw_curves(left, by_proxy, "Each proxy, with its ROC area (dot: reference level)", 3)
    _draw_curves(right, by_scenario, "r under each scenario", 2)
    return figure


def _draw_curves(axes: Axes, curves: Mapping[str, Roc], title: str, legend_columns: int) -> None:
    axes.plot([0, 1], [0, 1], color="#bbbbbb", lw=0.8)
    drawn = {name: roc for name, roc in curves.items() if len(roc.fpr)}
    for place, (name, roc) in enumerate(drawn.items()):
        style = line_style(place)
        axes.plot(roc.fpr, roc.tpr, label=f"{name} {roc.row['auc']:.2f}", **style)
        axes.plot(roc.row["fpr"], roc.row["tpr"], "o", color=style["color"])
    axes.set(title=title, xlabel="False positive rate", ylabel="True positive rate")
    if drawn:
        axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=legend_columns, frameon=False
        )


def plot_areas(roc: pd.DataFrame) -> Figure:
    """The ROC area of each proxy in the base case, with its 95% interval."""
    figure, (axes,) = new_figure(1, 1, (7, 3.6))
    base = roc[roc["scenario"] == "base"].sort_values("auc")
    axes.hlines(base["proxy"], base["auc_low"], base["auc_high"], **line_style(0))
    axes.plot(base["auc"], base["proxy"], **point_style(0))
    axes.axvline(0.5, color="black", ls="--", lw=0.8)
    axes.set(xlabel="Area under the ROC curve, with 95% interval (dashed: guessing)", xlim=(0.2, 1))
    return figure


def plot_proxies(stocks: pd.DataFrame, threshold: float, levels: Mapping[str, float]) -> Figure:
    """A panel for each proxy, against the HMSY of the assessed stocks."""
    figure, panels = new_figure(2, 4, (11, 5.6))
    for axes, proxy in zip(panels, DIRECTIONS, strict=True):
        known = stocks[stocks[proxy] > 0]
        if len(known) < 3:
            axes.set_visible(False)
            continue
        axes.plot(known[proxy], known["hmsy"], ms=3, alpha=0.5, **point_style(0))
        axes.axhline(threshold, color="black", ls="--", lw=0.8)
        axes.axvline(levels[proxy], color=line_style(1)["color"], ls=":")
        axes.set(xlabel=proxy, ylabel="HMSY")
        axes.set_title(f"correlation {known[proxy].corr(known['hmsy']):.2f}", size=10)
        log_axes(axes)
    figure.suptitle(
        "Dashed: the threshold of concern. Dotted: the proxy's reference level.", size=10
    )
    return figure
