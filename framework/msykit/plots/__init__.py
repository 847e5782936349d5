"""Plots of an `Assessment`. Each function takes one, and returns a matplotlib figure.

`compare` and `kobe_of_stocks` take several. No figure contains a caveat: put `fit.caveats` in its
caption. A plot that has no meaning for the method, or whose diagnostics or projections have not
been made, raises `msykit.InputError`.
"""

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
    "lengths",
    "overview",
    "priors",
    "process_deviations",
    "production",
    "projection",
    "residuals",
    "retrospective",
    "runs_test",
    "selectivity",
    "sensitivity",
    "spr",
    "traces",
    "viable_pairs",
]
