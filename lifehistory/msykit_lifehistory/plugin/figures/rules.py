"""The figure of `msykit test-rules`."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from msykit_lifehistory.plugin.figures.style import COLOURS, literal, new_figure

_MARKERS = "os^Dv<>PX"


def risk_against_catch(results: Mapping[str, Sequence[Mapping[str, Any]]], limit: float) -> Figure:
    """A point for each result of each rule. `limit` is the highest risk that ICES accepts."""
    figure, (axes,) = new_figure(1, 1, (7, 4.2))
    for (rule, own), colour, marker in zip(results.items(), cycle(COLOURS), cycle(_MARKERS)):
        risks = [result["risk_blim"] for result in own]
        catches = [result["catch_msy"] for result in own]
        axes.plot(
            risks, catches, marker, color=colour, alpha=0.8, clip_on=False, label=literal(rule)
        )
    axes.axvline(limit, color="#666666", ls="--", lw=1, label="ICES's standard")
    axes.set(xlabel="Risk of being under Blim", ylabel="Catch as a share of MSY")
    axes.set_xlim(0, max(axes.get_xlim()[1], 2 * limit))
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=0))
    figure.legend(loc="outside right upper", frameon=False)
    return figure
