"""Figures of a comparison of rules."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit._advice.scores import DEPLETED
from msykit._core.outputs.advice import NO_FISHING
from msykit._core.outputs.comparison import ACCEPTABLE_RISK, Comparison
from msykit.plots import _trade_off
from msykit.plots._drawing.style import (
    BLUE,
    GREY,
    heading,
    reference_line,
    shade,
    sheet,
    with_unit,
    year_axis,
)

_HIGHEST_B_BMSY = 6


def trade_off(comparison: Comparison, stock: str) -> Figure:
    """A comparison's rules, against a limit that is set by the risk with no fishing."""
    risks = {row["rule"]: row["risk_half_bmsy"] for row in comparison.tested}
    # A rule that is over the limit only by rounding has been accepted, and must be drawn so.
    accepted = [row["risk_half_bmsy"] for row in comparison.tested if row["acceptable"]]
    return _trade_off.risk_against_catch(
        {row["rule"]: [(row["risk_half_bmsy"], row["catch_recent"])] for row in comparison.tested},
        max([risks[NO_FISHING] + ACCEPTABLE_RISK, *accepted]),
        risk_label="Risk of biomass under half of Bmsy",
        catch_label="Mean catch, as a share of recent",
        source=stock,
    )


def trajectories(comparison: Comparison, stock: str, unit: str) -> Figure:
    """Biomass beside catch, for each rule. All rules share their scales."""
    paths, past = comparison.paths, comparison.past
    biomass_top = min(1.05 * _highest(paths, "b_bmsy"), _HIGHEST_B_BMSY)
    highest_past = max(past["catch"])
    catch_top = 1.05 * max(min(_highest(paths, "catch"), 2.5 * highest_past), highest_past)
    panels = []
    for row in sorted(comparison.tested, key=lambda row: -row["catch_recent"]):
        rule = row["rule"]
        panels.append(partial(_biomass, rule, past, paths[rule], biomass_top))
        panels.append(partial(_catch, rule, past, paths[rule], catch_top, unit))
    return sheet(panels, stock, columns=4, scale=(0.9, 0.7))


def _highest(paths: Mapping[str, Any], quantity: str) -> float:
    """The highest point of any rule's band. A path has a low, a median and a high series."""
    return max(max(path[quantity][2]) for path in paths.values())


def _ribbon(axes: Axes, years: list[int], quantiles: list[list[float]], colour: str) -> None:
    low, median, high = np.array(quantiles)
    shade(axes, np.array(years), low, high, colour, 0.25)
    axes.plot(years, median, color=colour)


def _biomass(
    rule: str, past: Mapping[str, Any], path: Mapping[str, Any], top: float, axes: Axes
) -> None:
    _ribbon(axes, past["years"], past["b_bmsy"], GREY)
    _ribbon(axes, path["years"], path["b_bmsy"], BLUE)
    reference_line(axes, DEPLETED)
    axes.set_ylim(0, top)
    year_axis(axes, past["years"][0], path["years"][-1])
    heading(axes, f"{rule}: biomass", "median and 90%; dashed: half of Bmsy", "Year", "B/Bmsy")


def _catch(
    rule: str, past: Mapping[str, Any], path: Mapping[str, Any], top: float, unit: str, axes: Axes
) -> None:
    axes.plot(past["years"], past["catch"], color=GREY)
    _ribbon(axes, path["years"], path["catch"], BLUE)
    axes.set_ylim(0, top)
    year_axis(axes, past["years"][0], path["years"][-1])
    heading(axes, f"{rule}: catch", "grey: the real catch", "Year", with_unit("Catch", unit))
