"""The figures of fishing against its limit. Each table has a `label`, a `kind` and a judgement."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit.plots import point_style
from msykit.plugin import Array
from msykit_lifehistory.plugin.figures.style import figure_with_notes, literal, log_axes, name_rows
from msykit_lifehistory.ranking.risk_tables import JUDGEMENT
from msykit_lifehistory.risk.finding import AT_RISK, CLEARED, NOT_CLEARED, Judgement
from msykit_lifehistory.risk.measures import BASE
from msykit_lifehistory.risk.rating import limits_95

_FINDINGS = {AT_RISK: ("#c62828", "^"), NOT_CLEARED: ("#c77c00", "o"), CLEARED: ("#00796b", "s")}
_LOWEST_RATIO, _HIGHEST_RATIO = 0.01, 100
_MOST_NAMED = 50
_AXIS = (
    "Times the sustainable rate or, for a bird, turtle or mammal, the removal limit\n"
    f"(shown from {_LOWEST_RATIO} to {_HIGHEST_RATIO}). "
    "Right of the dashed line, fishing is too high."
)
_KEY = (
    "A filled point is the best case, and a hollow one the worst. "
    "The thin line joins their 95% intervals."
)


def plot_risk(risk: pd.DataFrame, notes: Sequence[str]) -> Figure:
    """A row for each species, with its fishing over its limit from the best case to the worst."""
    rated = _in_order(risk[risk["risk"].notna()])
    shown = _that_matter(rated, _MOST_NAMED)
    notes = [_KEY, *_on_those_not_shown(shown, risk), *notes]
    figure, (axes,) = figure_with_notes((9.5, 1.5 + 0.2 * max(len(shown), 3)), notes)
    rows = np.arange(len(shown))
    for finding, (colour, marker) in _FINDINGS.items():
        own = (shown["finding"] == finding).to_numpy()
        if own.any():
            _draw_cases(axes, list(shown[JUDGEMENT][own]), rows[own], finding, colour, marker)
    _finish(axes, shown)
    return figure


def plot_mitigation(table: pd.DataFrame, most: int, notes: Sequence[str]) -> Figure:
    """A row for each species, with its fishing under each measure and with none."""
    base = table[table["measure"] == BASE]
    shown = _that_matter(_in_order(base[base["risk"].notna()]), most)
    measures = list(dict.fromkeys(table["measure"]))
    height = 1.7 + max(0.26, 0.1 * len(measures)) * max(len(shown), 3)
    notes = [_KEY, *_on_those_not_shown(shown, base), *notes]
    figure, (axes,) = figure_with_notes((9.5, height), notes)
    for place, measure in enumerate(measures):
        own = table[table["measure"] == measure].loc[shown.index]
        # The measures share the height of a species' row. The case of no measure is grey.
        rows = np.arange(len(shown)) + 0.7 * ((place + 0.5) / len(measures) - 0.5)
        colour = point_style(place - 1)["color"]
        marker = point_style(place)["marker"]
        name = "no measure" if measure == BASE else literal(measure)
        _draw_cases(axes, list(own[JUDGEMENT]), rows, name, colour, marker)
    _finish(axes, shown)
    return figure


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    judgements = table[JUDGEMENT].to_dict()
    return table.loc[sorted(judgements, key=lambda place: judgements[place].order)]


def _that_matter(table: pd.DataFrame, most: int) -> pd.DataFrame:
    """Those at risk first, and the cleared last. Within a finding, the groups take turns."""
    turns = pd.DataFrame(
        {
            "finding": table["finding"].map(list(_FINDINGS).index),
            "turn": table.groupby(["finding", "kind"]).cumcount(),
        }
    )
    chosen = turns.sort_values(["finding", "turn"], kind="stable").index[:most]
    return table[table.index.isin(chosen)]


def _on_those_not_shown(shown: pd.DataFrame, whole: pd.DataFrame) -> list[str]:
    counts = whole["finding"].drop(shown.index).value_counts()
    if counts.empty:
        return []
    parts = [f"{counts[finding]:,} {finding}" for finding in _FINDINGS if finding in counts]
    return [f"Not shown: {', '.join(parts)}."]


def _draw_cases(
    axes: Axes, judgements: Sequence[Judgement], rows: Array, name: str, colour: str, marker: str
) -> None:
    """A best case of no fishing has no point, and nor has a worst case with no bound."""
    ratios = np.full((len(rows), 4), math.nan)
    for place, (_, _, best, worst) in enumerate(judgements):
        if best is None or worst is None:
            continue
        ratios[place, :2] = limits_95(best.ratios)[0], limits_95(worst.ratios)[1]
        if best.ratio or not worst.ratio:
            ratios[place, 2] = best.ratio
        if math.isfinite(worst.taken.value):
            ratios[place, 3] = worst.ratio
    low, high, at_best, at_worst = ratios.clip(_LOWEST_RATIO, _HIGHEST_RATIO).T
    axes.hlines(rows, low, high, color=colour, lw=0.7)
    axes.plot(at_worst, rows, marker, color=colour, mfc="white", ms=5)
    axes.plot(at_best, rows, marker, color=colour, ms=5, label=name)


def _finish(axes: Axes, shown: pd.DataFrame) -> None:
    axes.axvline(1, color="black", ls="--", lw=0.8)
    axes.set(xlabel=_AXIS, xlim=(_LOWEST_RATIO / 1.3, _HIGHEST_RATIO * 1.3))
    log_axes(axes, "x")
    name_rows(axes, list(map(literal, shown["label"])))
    if len(shown):
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
