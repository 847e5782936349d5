"""Plots of an `Assessment`. Each function takes one, and returns a matplotlib figure.

A plot that has no meaning for the method, or whose diagnostics or projections have not been
made, raises `msykit.InputError`.
"""

from msykit.plots._sheets import (
    biomass,
    catch,
    exploitation,
    hindcast,
    index_fit,
    kobe,
    overview,
    priors,
    production,
    projection,
    residuals,
    retrospective,
    sensitivity,
    viable_pairs,
)

__all__ = [
    "biomass",
    "catch",
    "exploitation",
    "hindcast",
    "index_fit",
    "kobe",
    "overview",
    "priors",
    "production",
    "projection",
    "residuals",
    "retrospective",
    "sensitivity",
    "viable_pairs",
]
