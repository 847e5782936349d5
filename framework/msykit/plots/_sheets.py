"""Figures, put together from panels."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit._core.assessment import STATUS, Assessment
from msykit._core.contents import (
    fitted_indices,
    is_from_lengths,
    own_name,
    uses_index,
    yearly_quantities,
)
from msykit._core.errors import InputError
from msykit._review.prior_checks import comparisons
from msykit._review.strategies import levels_to_show
from msykit.plots import _checks, _indices, _kobe, _lengths, _overlays, _projection, _status
from msykit.plots._style import Panel, sheet

FitPanel = Callable[[Assessment, Axes], None]
_LEVELS_DRAWN, _TRACED = 5, ("r", "k", "b_bmsy", "process_sd")


class NoPlotError(InputError):
    """The assessment has nothing for this plot."""


def _require(present: Any, fit: Assessment, what: str) -> None:
    if not present:
        raise NoPlotError(f"This {fit.method} assessment of {fit.stock.name} has no {what}.")


def _source(fit: Assessment) -> str:
    scenario = "" if fit.scenario == "base" else f" ({fit.scenario})"
    return f"{fit.stock.name}{scenario}, by {fit.method}"


def _main_panels(fit: Assessment) -> list[FitPanel]:
    held = yearly_quantities(fit)
    drawable = {
        _status.catch: own_name(fit, "catch") in held or len(fit.stock.years) > 0,
        _status.biomass: "b_bmsy" in held,
        _status.exploitation: "f_fmsy" in held,
        _kobe.one_stock: all(name in fit.draws for name in STATUS),
        _status.viable_pairs: "r" in fit.draws,
        _status.production: "r" in fit.draws,
    }
    return [panel for panel, can in drawable.items() if can]


def _alone(fit: Assessment, panel: FitPanel) -> Figure:
    return sheet([partial(panel, fit)], _source(fit))


def _main(fit: Assessment, panel: FitPanel, needs: str = "yearly status") -> Figure:
    _require(panel in _main_panels(fit), fit, needs)
    return _alone(fit, panel)


def catch(fit: Assessment) -> Figure:
    """Catch against MSY, with the advised catch if `msykit.advise` has given one."""
    return _main(fit, _status.catch, "catch")


def biomass(fit: Assessment) -> Figure:
    """B/Bmsy by year, with the depletion priors."""
    return _main(fit, _status.biomass)


def exploitation(fit: Assessment) -> Figure:
    """F/Fmsy by year."""
    return _main(fit, _status.exploitation)


def kobe(fit: Assessment) -> Figure:
    """The Kobe plot, with the last year's 50%, 80% and 95% contours and each quadrant's chance."""
    return _main(fit, _kobe.one_stock)


def viable_pairs(fit: Assessment) -> Figure:
    """The cloud of viable pairs, or of posterior draws, of r and k."""
    return _main(fit, _status.viable_pairs)


def production(fit: Assessment) -> Figure:
    """The production curve, with each year's catch."""
    return _main(fit, _status.production)


def overview(fit: Assessment) -> Figure:
    """Those of the six plots above that the method has, on one sheet, or its plots of lengths."""
    if is_from_lengths(fit) and (of_lengths := _length_panels(fit)):
        return sheet(of_lengths, _source(fit))
    _require(panels := _main_panels(fit), fit, "catch or yearly status")
    return sheet([partial(panel, fit) for panel in panels], _source(fit))


def _length_panels(fit: Assessment) -> list[Panel]:
    """The method's main result by year, its latest lengths, and its selectivity."""
    yearly = [name for name in fit.estimates if name in yearly_quantities(fit)]
    # Of the indicators, the last is the one on fishing.
    main = _lengths.indicator_names(fit)[-1:] or yearly[:1]
    panels: list[Panel] = [partial(_lengths.by_year, fit, name) for name in main]
    if "length_observed" in fit.data:
        panels.append(partial(_lengths.one_year, fit, -1, False))
    if "selectivity" in fit.data:
        panels.append(partial(_lengths.selectivity, fit))
    return panels


def lengths(fit: Assessment) -> Figure:
    """Each year's lengths, with the fit, the length at maturity (L50) and Lopt."""
    _require("length_observed" in fit.data, fit, "lengths")
    if (count := fit.data.sizes["year"]) == 1:
        return sheet([partial(_lengths.one_year, fit, 0, False)], _source(fit))
    panels = [partial(_lengths.one_year, fit, place, True) for place in range(count)]
    return sheet(panels, _source(fit), columns=5, scale=(0.6, 0.55))


def selectivity(fit: Assessment) -> Figure:
    """The share of fish that the gear catches at each length, against the share that is mature."""
    _require("selectivity" in fit.data, fit, "selectivity")
    return _alone(fit, _lengths.selectivity)


def spr(fit: Assessment) -> Figure:
    """The spawning potential ratio by year, with its 95% interval."""
    _require("spr" in yearly_quantities(fit), fit, "spawning potential ratio")
    return sheet([partial(_lengths.by_year, fit, "spr")], _source(fit))


def indicators(fit: Assessment) -> Figure:
    """The table of indicators for the latest 15 years, each coloured by whether it is good."""
    _require(names := _lengths.indicator_names(fit), fit, "indicators")
    years = min(fit.data.sizes["year"], _lengths.MOST_YEARS_IN_A_TABLE)
    scale = 0.19 * max(years, 3), 0.19 * len(names)
    panel = partial(_lengths.indicator_table, fit)
    return sheet([panel], _source(fit), scale=scale, left=_lengths.TABLE_MARGIN)


def absolute_biomass(fit: Assessment) -> Figure:
    """Biomass by year, in the units of the catch."""
    _require("k" in fit.estimates and "b_k" in fit.draws, fit, "absolute scale")
    return _alone(fit, _status.biomass_in_units)


def fishing_mortality(fit: Assessment) -> Figure:
    """F by year, as catch over biomass."""
    _require("f" in yearly_quantities(fit), fit, "yearly F")
    return _alone(fit, _status.fishing_mortality)


def index_fit(fit: Assessment) -> Figure:
    """The fit to each index, with its error bars."""
    _require(indices := fitted_indices(fit), fit, "fitted index")
    return sheet([partial(_indices.index_fit, one) for one in indices.values()], _source(fit))


def residuals(fit: Assessment) -> Figure:
    """The residuals of all indices together, with their spread in each year."""
    _require(indices := fitted_indices(fit), fit, "fitted index")
    panels, rows = [partial(_indices.residuals, fit)], math.ceil(len(indices) / 4)
    return sheet(panels, _source(fit), scale=(2.36, 1.2), legend_rows=rows)


def runs_test(fit: Assessment) -> Figure:
    """Each index's residuals, and whether they pass the runs test."""
    _require(indices := fitted_indices(fit), fit, "fitted index")
    return sheet([partial(_indices.runs_test, one) for one in indices.values()], _source(fit))


def process_deviations(fit: Assessment) -> Figure:
    """The yearly changes in log biomass that production and catch do not explain."""
    _require("process_deviation" in yearly_quantities(fit), fit, "process deviations")
    return _alone(fit, _indices.process_deviations)


def traces(fit: Assessment) -> Figure:
    """A sampler's draws of r, k, last B/Bmsy and the process SD, in their order."""
    _require("superchain" in fit.draws.coords, fit, "chains")
    varying = [name for name in _TRACED if np.ptp(fit.draws[name].values)] or ["r"]
    return sheet([partial(_checks.trace, fit, name) for name in varying], _source(fit), columns=2)


def priors(fit: Assessment) -> Figure:
    """Each prior against the draws, with their overlap."""
    _require(rows := len(comparisons(fit)), fit, "draws to set against its priors")
    return sheet([partial(_checks.priors, fit)], _source(fit), scale=(1.8, 0.22 * rows), left=1.6)


def retrospective(fit: Assessment) -> Figure:
    """Status with the last years peeled off, and Mohn's rho."""
    quantities = _distinct(fit, "retrospective", "quantity")
    return sheet([partial(_checks.retrospective, fit, name) for name in quantities], _source(fit))


def _distinct(fit: Assessment, table: str, column: str) -> list[str]:
    values = list(dict.fromkeys(fit.tables[table][column])) if table in fit.tables else []
    _require(values, fit, f"{table} (see msykit.diagnose)")
    return values


def hindcast(fit: Assessment) -> Figure:
    """One-year forecasts of each index, and their MASE."""
    names = _distinct(fit, "hindcast", "index")
    return sheet([partial(_indices.hindcast, fit, name) for name in names], _source(fit))


def sensitivity(fit: Assessment) -> Figure:
    """How far MSY and status move when each prior is shifted."""
    quantities = _distinct(fit, "sensitivity", "quantity")
    return sheet([partial(_checks.sensitivity, fit, name) for name in quantities], _source(fit))


def projection(fit: Assessment) -> Figure:
    """Past and projected biomass at a few levels of fishing, and the chance of the goal at each."""
    _require("kobe2" in fit.tables, fit, "projection (see msykit.project)")
    panels = []
    for held, levels in levels_to_show(fit).items():
        drawn = levels[:: math.ceil(len(levels) / _LEVELS_DRAWN)]
        panels += [partial(_projection.biomass_under, fit, held, level) for level in drawn]
        panels.append(partial(_projection.chance_of_goal, fit, held))
    return sheet(panels, _source(fit))


def compare(fit: Assessment, *others: Assessment) -> Figure:
    """Status by several methods or scenarios, on the same axes."""
    for one in (fit, *others):
        _require("b_bmsy" in yearly_quantities(one), one, "yearly status")
    return _overlays.side_by_side([fit, *others])


def kobe_of_stocks(fit: Assessment, *others: Assessment) -> Figure:
    """A point for each stock in its last year, named where there is room."""
    stocks = []
    for one in (fit, *others):
        _require(set(STATUS) <= one.estimates.keys(), one, "status")
        b, f = (one.estimates[name].value for name in STATUS)
        stocks.append(_kobe.Placed(one.stock.name, b, f, uses_index(one)))
    return kobe_of_places(stocks)


def kobe_of_places(stocks: Sequence[_kobe.Placed]) -> Figure:
    """The same, for a run that has its stocks' status at hand but not their fits."""
    source = f"{len(stocks)} stocks" if len(stocks) > 1 else stocks[0].name
    return sheet([partial(_kobe.many_stocks, stocks)], source, scale=(2.1, 1.7))
