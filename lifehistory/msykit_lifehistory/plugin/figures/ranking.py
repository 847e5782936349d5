"""The figure of the ranking by productivity."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit.plugin import LIKELY
from msykit_lifehistory.plugin.figures.style import (
    figure_with_notes,
    group_style,
    literal,
    log_axes,
    name_rows,
)

# A log scale cannot reach 0, so the lowest rates are drawn near this one.
_LEAST_RATE = 0.0015
# Each group has so many of its species named before any other has more.
_FEWEST_NAMED = 3
# A group with only so many slow species, such as the turtles, has all of those named too.
_FEW_SLOW = 8
_MARKS = {
    "is_borrowed": ("*", "traits borrowed"),
    "breeds_yearly": ("†", "yearly breeding assumed"),
}


def plot_ranking(
    ranking: pd.DataFrame, threshold: float, most: int, notes: Sequence[str]
) -> Figure:
    """A panel for each group, which names its species of most concern and shows the rest as points.

    The table has each species' `label`, `other_name`, `kind` and sustainable `rate`, with limits.
    """
    ranked = ranking[ranking["rank"].notna()]
    shown = _of_most_concern(ranked, most)
    groups = list(ranked.groupby("kind", sort=False))
    named = [own[own.index.isin(shown.index)] for _, own in groups]
    heights = [
        len(own) + (len(own) < len(whole)) for own, (_, whole) in zip(named, groups, strict=True)
    ]
    marks = [
        f"{mark} {meaning}." for column, (mark, meaning) in _MARKS.items() if shown[column].any()
    ]
    size = (10, 0.19 * max(sum(heights), 3) + 0.4 * len(groups) + 0.8)
    figure, panels = figure_with_notes(size, [*marks, *notes], heights or [1])
    low = max(np.fmin(shown["rate_low"].min(), threshold / 2), _LEAST_RATE) / 1.2
    high = np.nanmax([shown["rate_high"].max(), ranked["rate"].max(), 0.25]) * 1.2
    for axes, own, (kind, whole) in zip(panels, named, groups, strict=False):
        _draw_group(axes, own, whole.drop(own.index), threshold, low)
        title = f"{str(kind).capitalize()}: all {len(whole):,}"
        if len(own) < len(whole):
            title = f"{str(kind).capitalize()}: the {len(own)} of most concern, of {len(whole):,}"
        axes.set_title(title, size=10, loc="left", pad=3)
    for axes in panels:
        axes.axvline(threshold, color="black", ls="--", lw=0.8)
        axes.set_xlim(low, high)
        log_axes(axes, "x")
        axes.tick_params(labelbottom=axes is panels[-1])
    panels[-1].set_xlabel(
        "Sustainable rate per year, with 95% intervals.\n"
        "Left of the dashed line, a species is slow to recover."
    )
    return figure


def _of_most_concern(ranked: pd.DataFrame, most: int) -> pd.DataFrame:
    """The first of every group. Groups share the places by how many slow species each may have."""
    weights = ranked.groupby("kind")["p_concern"].transform("sum")
    place = ranked["rank_in_group"].astype(float)
    is_first = (place <= _FEWEST_NAMED) | ((weights <= _FEW_SLOW) & (ranked["p_concern"] > LIKELY))
    turn = (place / weights).where(~is_first, -1 / place)
    return ranked[ranked.index.isin(turn.sort_values(kind="stable").index[:most])]


def _draw_group(
    axes: Axes, named: pd.DataFrame, rest: pd.DataFrame, threshold: float, least: float
) -> None:
    """A row for each named species, with its rate and interval, and one row for all the rest."""
    labels = []
    for place, row in enumerate(named.to_dict("records")):
        labels.append(_label_of(row))
        style = group_style(row["kind"])
        if row["rate"] > 0:
            axes.hlines(place, max(row["rate_low"], least), row["rate_high"], color=style["color"])
            axes.plot(max(row["rate"], 1.1 * least), place, ms=5, **style)
        else:
            remark = "cannot grow" if row["rate"] == 0 else "no rate: ranked by a classifier"
            axes.text(threshold, place, f"  {remark}", va="center", size=8)
    if len(rest):
        # Steps of the golden ratio spread neighbours evenly over the height of their row.
        spread = 0.6 * (np.arange(len(rest)) * 0.618 % 1 - 0.5)
        style = group_style(rest["kind"].iloc[0])
        rates = rest["rate"].clip(lower=1.1 * least)
        axes.plot(rates, len(named) + spread, ms=3, alpha=0.6, **style)
        labels.append(f"{len(rest):,} more")
    name_rows(axes, labels)


def _label_of(row: Mapping[str, Any]) -> str:
    label = literal(row["label"])
    if isinstance(row["other_name"], str):
        label += f" ({literal(row['other_name'])})"
    marks = [mark for column, (mark, _) in _MARKS.items() if row[column]]
    return " ".join([label, *marks])
