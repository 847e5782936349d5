"""How well the proxies find the stocks of concern."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from msykit_lifehistory.plugin.figures.style import COLOURS, line_style, log_axes, new_figure
from msykit_lifehistory.proxies.roc import DIRECTIONS, Roc


def plot_roc(curves: Mapping[tuple[str, str], Roc]) -> Figure:
    figure, panels = new_figure(1, 2, (11, 6))
    by_proxy = {proxy: one for (scenario, proxy), one in curves.items() if scenario == "base"}
    by_scenario = {scenario: one for (scenario, proxy), one in curves.items() if proxy == "r"}
    titles = ("Each proxy, with its area (dot: reference level)", "r under each scenario")
    for axes, chosen, title in zip(panels, (by_proxy, by_scenario), titles, strict=True):
        axes.plot([0, 1], [0, 1], color="#bbbbbb", lw=0.8)
        for place, (name, one) in enumerate(item for item in chosen.items() if len(item[1].fpr)):
            axes.plot(one.fpr, one.tpr, label=f"{name} {one.row['auc']:.2f}", **line_style(place))
            axes.plot(one.row["fpr"], one.row["tpr"], "o", color=line_style(place)["color"])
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
    figure, (axes,) = new_figure(1, 1, (7, 3.6))
    base = roc[roc["scenario"] == "base"].sort_values("auc")
    axes.hlines(base["proxy"], base["auc_low"], base["auc_high"], color=COLOURS[0])
    axes.plot(base["auc"], base["proxy"], "o", color=COLOURS[0])
    axes.axvline(0.5, color="black", ls="--", lw=0.8)
    axes.set(xlabel="Area under the ROC curve, with 95% interval (dashed: no skill)", xlim=(0.2, 1))
    return figure


def plot_proxies(stocks: pd.DataFrame, threshold: float, levels: Mapping[str, float]) -> Figure:
    figure, panels = new_figure(2, 4, (11, 5.6))
    for axes, proxy in zip(panels, DIRECTIONS, strict=True):
        known = stocks[stocks[proxy] > 0]
        if len(known) < 3:
            axes.set_visible(False)
            continue
        axes.plot(known[proxy], known["hmsy"], ".", color=COLOURS[0], alpha=0.5)
        axes.axhline(threshold, color="black", ls="--", lw=0.8)
        axes.axvline(levels[proxy], color=COLOURS[1], ls=":")
        axes.set(xlabel=proxy, ylabel="HMSY")
        axes.set_title(f"correlation {known[proxy].corr(known['hmsy']):.2f}", size=10)
        log_axes(axes)
    figure.suptitle(
        "Dashed: the threshold of concern. Dotted: the proxy's reference level.", size=10
    )
    return figure
