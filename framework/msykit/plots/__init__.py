"""Plots of an `Assessment`. Each takes one, and returns a matplotlib figure.

`compare` and `kobe_of_stocks` take several. No figure contains a caveat: put `fit.caveats` in its
caption. A plot that has no meaning for the method, or whose diagnostics or projections have not
been made, raises `msykit.InputError`.

Four helpers are for a plugin's own figures: `line_style`, `point_style`, `label_points` and
`risk_against_catch`.
"""

from msykit.plots._drawing.labels import label_points
from msykit.plots._drawing.style import line_style, point_style
from msykit.plots._sheets import (
    absolute_biomass,
    biomass,
    catch,
    compare,
    exploitation,
    fishing_mortality,
    hindcast,
    index_fit,
    indicators,
    kobe,
    kobe_of_stocks,
    lengths,
    one_step_residuals,
    overview,
    priors,
    process_deviations,
    production,
    projection,
    residuals,
    retrospective,
    runs_test,
    selectivity,
    sensitivity,
    spr,
    traces,
    viable_pairs,
)
from msykit.plots._trade_off import risk_against_catch

__all__ = [
    "absolute_biomass",
    "biomass",
    "catch",
    "compare",
    "exploitation",
    "fishing_mortality",
    "hindcast",
    "index_fit",
    "indicators",
    "kobe",
    "kobe_of_stocks",
    "label_points",
    "lengths",
    "line_style",
    "one_step_residuals",
    "overview",
    "point_style",
    "priors",
    "process_deviations",
    "production",
    "projection",
    "residuals",
    "retrospective",
    "risk_against_catch",
    "runs_test",
    "selectivity",
    "sensitivity",
    "spr",
    "traces",
    "viable_pairs",
]
