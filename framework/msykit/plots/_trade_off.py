"""The figure of risk against catch, for any test of rules."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from msykit._core.errors import InputError
from msykit.plots._drawing.labels import label_points
from msykit.plots._drawing.style import BLUE, GREY, RED, heading, legend_text, point_style, sheet

# The axis reaches past this risk, however small the risks and their limit are.
_LEAST_SHOWN = 0.05
# A row of the legend has room for so many letters, and a marker with its gaps takes so many.
_LETTERS_A_ROW, _LETTERS_A_MARKER = 76, 10

Results = Mapping[str, Sequence[tuple[float, float]]]


def risk_against_catch(
    results: Results,
    limit: float,
    *,
    risk_label: str = "Risk",
    catch_label: str = "Catch",
    source: str = "",
) -> Figure:
    """The risk and the catch that rules for advice gave in simulations.

    If each rule has one result, its name stands beside its point, which is a circle if the risk
    is acceptable and a cross if not. Otherwise each rule has its own marker, in a legend.

    Parameters
    ----------
    results : mapping of str to sequence of (float, float)
        For each rule's name, its pairs of risk and catch. Both are shares, and are shown as
        percentages: 0.05 is a risk of 5%, and 1 is a catch equal to its reference, such as MSY.
    limit : float
        The highest acceptable risk, which is drawn as a dashed line.
    risk_label, catch_label : str, default "Risk" and "Catch"
        The labels of the axes. Say what the risk is of, and what the catch is a share of.
    source : str, default ""
        A small line under the figure, such as the stock's name.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with risk across and catch up.

    Raises
    ------
    msykit.InputError
        If there is no rule, or a rule has no result.
    """
    if not results or not all(map(len, results.values())):
        raise InputError("The figure of risk against catch needs a result for each rule.")
    legend_rows = 0
    if max(map(len, results.values())) > 1:
        in_a_row = _LETTERS_A_ROW // (max(map(len, results)) + _LETTERS_A_MARKER)
        legend_rows = math.ceil(len(results) / max(in_a_row, 1))
    panel = partial(_risk_and_catch, results, limit, risk_label, catch_label)
    return sheet([panel], source, scale=(2, 1.5), legend_rows=legend_rows)


def _risk_and_catch(results: Results, limit: float, x: str, y: str, axes: Axes) -> None:
    risks, catches = np.concatenate(list(results.values())).T
    top = max(1.1, 1.15 * np.nanmax(catches))
    right = 1.2 * max(np.nanmax(risks), 1.5 * limit, _LEAST_SHOWN)
    axes.plot([limit, limit], [0, top], color=GREY, ls="--", lw=0.8)
    axes.set(xlim=(0, min(right, 1.05)), ylim=(0, top))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(PercentFormatter(1, decimals=0))
    if len(risks) == len(results):
        key = "circles, left of the dashed line: acceptable risk; higher is more catch"
        for own, marker, colour in ((risks <= limit, "o", BLUE), (risks > limit, "X", RED)):
            if own.any():
                axes.plot(risks[own], catches[own], marker, color=colour, clip_on=False, zorder=3)
        label_points(axes, risks, catches, list(results))
    else:
        key = "left of the dashed line: acceptable risk; higher is more catch"
        for number, (rule, pairs) in enumerate(results.items()):
            # The markers are hollow, since `ices` lies on the rule that it picks.
            risk, catch = np.transpose(pairs)
            name = legend_text(rule, _LETTERS_A_ROW)
            axes.plot(risk, catch, mfc="none", clip_on=False, label=name, **point_style(number))
    heading(axes, "Risk against catch", key, x, y)
