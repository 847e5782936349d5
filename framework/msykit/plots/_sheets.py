"""Figures, put together from panels."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit._core.errors import InputError
from msykit._core.outputs.assessment import STATUS, Assessment
from msykit._core.outputs.checks import ONE_STEP
from msykit._core.outputs.contents import (
    fitted_indices,
    is_from_lengths,
    own_name,
    uses_index,
    yearly_quantities,
)
from msykit._review.checks.prior_checks import comparisons
from msykit._review.projections.strategies import levels_to_show
from msykit.plots import _overlays
from msykit.plots._drawing.style import Panel, sheet
from msykit.plots._panels import checks as check_panels
from msykit.plots._panels import indices as index_panels
from msykit.plots._panels import kobe as kobe_panels
from msykit.plots._panels import lengths as length_panels
from msykit.plots._panels import projection as projection_panels
from msykit.plots._panels import status as status_panels
from msykit.plots._panels.scaled_indices import key_rows

FitPanel = Callable[[Assessment, Axes], None]
_LEVELS_DRAWN = 5
_TRACED = ("r", "k", "b_bmsy", "process_sd")


class NoPlotError(InputError):
    """The assessment has nothing for this plot."""


def _require(present: Any, fit: Assessment, what: str) -> None:
    if not present:
        raise NoPlotError(f"This {fit.method} assessment of {fit.stock.name} has no {what}.")


def _source(fit: Assessment) -> str:
    if fit.scenario == "base":
        return f"{fit.stock.name}, by {fit.method}"
    return f"{fit.stock.name} ({fit.scenario}), by {fit.method}"


def _main_panels(fit: Assessment) -> list[FitPanel]:
    held = yearly_quantities(fit)
    drawable = {
        status_panels.catch: own_name(fit, "catch") in held or len(fit.stock.years) > 0,
        status_panels.biomass: "b_bmsy" in held,
        status_panels.exploitation: "f_fmsy" in held,
        kobe_panels.one_stock: all(name in fit.draws for name in STATUS),
        status_panels.viable_pairs: "r" in fit.draws,
        status_panels.production: "r" in fit.draws,
    }
    return [panel for panel, can in drawable.items() if can]


def _alone(fit: Assessment, panel: FitPanel) -> Figure:
    return sheet([partial(panel, fit)], _source(fit))


def _main(fit: Assessment, panel: FitPanel, needs: str = "yearly status") -> Figure:
    _require(panel in _main_panels(fit), fit, needs)
    return _alone(fit, panel)


def catch(fit: Assessment) -> Figure:
    """Catch against MSY, with the advised catch if `msykit.advise` has given one.

    Parameters
    ----------
    fit : Assessment
        An assessment of a stock with a catch, or by a method that infers catch from an index.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with a bar for each year. An inferred catch is a line instead, as a share of MSY.

    Raises
    ------
    msykit.InputError
        If there is neither a reported nor an inferred catch.
    """
    return _main(fit, status_panels.catch, "catch")


def biomass(fit: Assessment) -> Figure:
    """B/Bmsy by year, with the indices that were fitted and the depletion priors.

    Parameters
    ----------
    fit : Assessment
        An assessment that estimates biomass by year.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with the estimate, its 95% interval, and a dashed line at Bmsy. Each index is
        divided by its fitted value at Bmsy. Up to eight have their own markers and names.

    Raises
    ------
    msykit.InputError
        If the assessment has no B/Bmsy by year.
    """
    _require(status_panels.biomass in _main_panels(fit), fit, "yearly status")
    panel = partial(status_panels.biomass, fit, has_room=True)
    return sheet([panel], _source(fit), spare_rows=key_rows(fit))


def exploitation(fit: Assessment) -> Figure:
    """F/Fmsy by year.

    Parameters
    ----------
    fit : Assessment
        An assessment that estimates fishing pressure by year.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with the estimate, its 95% interval, and a dashed line at Fmsy. If the values are
        very high, the axis is logarithmic above 2.

    Raises
    ------
    msykit.InputError
        If the assessment has no F/Fmsy by year.
    """
    return _main(fit, status_panels.exploitation)


def kobe(fit: Assessment) -> Figure:
    """The Kobe plot, with the last year's 50%, 80% and 95% contours and each quadrant's chance.

    Parameters
    ----------
    fit : Assessment
        An assessment with draws of B/Bmsy and F/Fmsy.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with the stock's path from a square in its first year to a circle in its last.

    Raises
    ------
    msykit.InputError
        If either has no draws.
    """
    return _main(fit, kobe_panels.one_stock)


def viable_pairs(fit: Assessment) -> Figure:
    """The cloud of viable pairs, or of posterior draws, of r and k.

    Parameters
    ----------
    fit : Assessment
        An assessment with draws of r.

    Returns
    -------
    matplotlib.figure.Figure
        One panel on logarithmic axes, with up to 500 pairs, and a cross for the 95% intervals.

    Raises
    ------
    msykit.InputError
        If there are no draws of r.
    """
    return _main(fit, status_panels.viable_pairs)


def production(fit: Assessment) -> Figure:
    """The production curve, with each year's catch.

    Parameters
    ----------
    fit : Assessment
        An assessment with draws of r.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with production and catch as shares of MSY, against B/k.

    Raises
    ------
    msykit.InputError
        If there are no draws of r.
    """
    return _main(fit, status_panels.production)


def overview(fit: Assessment) -> Figure:
    """The main plots of an assessment, on one sheet.

    Parameters
    ----------
    fit : Assessment
        An assessment by any method.

    Returns
    -------
    matplotlib.figure.Figure
        Those of `catch`, `biomass`, `exploitation`, `kobe`, `viable_pairs` and `production` that
        the method has. For a method from lengths: its main result by year, the latest lengths, and
        any selectivity.

    Raises
    ------
    msykit.InputError
        If the assessment has none of these.
    """
    if is_from_lengths(fit):
        of_lengths = _length_panels(fit)
        if of_lengths:
            return sheet(of_lengths, _source(fit))
    panels = _main_panels(fit)
    _require(panels, fit, "catch or yearly status")
    return sheet([partial(panel, fit) for panel in panels], _source(fit))


def _length_panels(fit: Assessment) -> list[Panel]:
    """The method's main result by year, its latest lengths, and its selectivity."""
    yearly = [name for name in fit.estimates if name in yearly_quantities(fit)]
    # Of the indicators, the last is the one on fishing.
    main = length_panels.indicator_names(fit)[-1:] or yearly[:1]
    panels: list[Panel] = [partial(length_panels.by_year, fit, name) for name in main]
    if "length_observed" in fit.data:
        panels.append(partial(length_panels.one_year, fit, -1, False))
    if "selectivity" in fit.data:
        panels.append(partial(length_panels.selectivity, fit))
    return panels


def lengths(fit: Assessment) -> Figure:
    """Each year's lengths, with the fit, the length at maturity (L50) and Lopt.

    Parameters
    ----------
    fit : Assessment
        An assessment by a method from lengths.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each year, with the percentage of the fish in each class of length.

    Raises
    ------
    msykit.InputError
        If the assessment holds no lengths.
    """
    _require("length_observed" in fit.data, fit, "lengths")
    count = fit.data.sizes["year"]
    if count == 1:
        return sheet([partial(length_panels.one_year, fit, 0, False)], _source(fit))
    panels = [partial(length_panels.one_year, fit, place, True) for place in range(count)]
    return sheet(panels, _source(fit), columns=5, scale=(0.6, 0.55))


def selectivity(fit: Assessment) -> Figure:
    """The share of fish that the gear catches at each length, against the share that is mature.

    Parameters
    ----------
    fit : Assessment
        An assessment by a method from lengths that estimates selectivity.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with a thick line for the last year and a thin one for each earlier year.

    Raises
    ------
    msykit.InputError
        If the assessment has no selectivity.
    """
    _require("selectivity" in fit.data, fit, "selectivity")
    return _alone(fit, length_panels.selectivity)


def spr(fit: Assessment) -> Figure:
    """The spawning potential ratio by year, with its 95% interval.

    Parameters
    ----------
    fit : Assessment
        An assessment by a method that estimates SPR, such as `lbspr`.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with lines at the common target of 40% and limit of 20%.

    Raises
    ------
    msykit.InputError
        If the assessment has no SPR.
    """
    _require("spr" in yearly_quantities(fit), fit, "spawning potential ratio")
    return sheet([partial(length_panels.by_year, fit, "spr")], _source(fit))


def indicators(fit: Assessment) -> Figure:
    """The table of indicators for the latest 15 years, each coloured by whether it is good.

    Parameters
    ----------
    fit : Assessment
        An assessment whose yearly results have thresholds, as those of `length-indicators` do.

    Returns
    -------
    matplotlib.figure.Figure
        A row for each indicator and a column for each year. A cell has a tick or a cross, and is
        pale if the 95% interval spans the threshold.

    Raises
    ------
    msykit.InputError
        If the assessment has no indicators.
    """
    names = length_panels.indicator_names(fit)
    _require(names, fit, "indicators")
    years = min(fit.data.sizes["year"], length_panels.MOST_YEARS_IN_A_TABLE)
    scale = 0.19 * max(years, 3), 0.19 * len(names)
    panel = partial(length_panels.indicator_table, fit)
    return sheet([panel], _source(fit), scale=scale, left=length_panels.TABLE_MARGIN)


def absolute_biomass(fit: Assessment) -> Figure:
    """Biomass by year, in the units of the catch.

    Parameters
    ----------
    fit : Assessment
        An assessment that estimates k, and B/k by year.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with the estimate, its 95% interval, and a dashed line at any estimate of Bmsy.

    Raises
    ------
    msykit.InputError
        If the method gives only relative biomass, or none.
    """
    _require("k" in fit.estimates and "b_k" in fit.draws, fit, "absolute scale")
    return _alone(fit, status_panels.biomass_in_units)


def fishing_mortality(fit: Assessment) -> Figure:
    """F by year, as catch over biomass.

    Parameters
    ----------
    fit : Assessment
        An assessment that estimates F itself, and not only F/Fmsy.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with the estimate, its 95% interval, and a dashed line at any estimate of Fmsy.

    Raises
    ------
    msykit.InputError
        If the assessment has no F by year.
    """
    _require("f" in yearly_quantities(fit), fit, "yearly F")
    return _alone(fit, status_panels.fishing_mortality)


def index_fit(fit: Assessment) -> Figure:
    """The fit to each index, with its error bars.

    Parameters
    ----------
    fit : Assessment
        An assessment by a method that fits at least one index.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each index, with the observations as dots over the fit and its 95% interval.

    Raises
    ------
    msykit.InputError
        If no index was fitted.
    """
    indices = fitted_indices(fit)
    _require(indices, fit, "fitted index")
    return sheet(
        [partial(index_panels.index_fit, index) for index in indices.values()], _source(fit)
    )


def residuals(fit: Assessment) -> Figure:
    """The residuals of all indices together, with their spread in each year.

    Parameters
    ----------
    fit : Assessment
        An assessment by a method that fits at least one index.

    Returns
    -------
    matplotlib.figure.Figure
        One panel of ln(observed/fitted), with a marker for each index and a smoothed mean. The
        title gives the joint RMSE.

    Raises
    ------
    msykit.InputError
        If no index was fitted.
    """
    indices = fitted_indices(fit)
    _require(indices, fit, "fitted index")
    panels = [partial(index_panels.residuals, fit)]
    rows = math.ceil(len(indices) / 4)
    return sheet(panels, _source(fit), scale=(2.36, 1.2), legend_rows=rows)


def runs_test(fit: Assessment) -> Figure:
    """Each index's residuals, and whether they pass the runs test.

    Parameters
    ----------
    fit : Assessment
        An assessment by a method that fits at least one index.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each index. If it has enough years to test, the key gives the outcome and the
        p-value, and a band spans 3 SD each way.

    Raises
    ------
    msykit.InputError
        If no index was fitted.
    """
    indices = fitted_indices(fit)
    _require(indices, fit, "fitted index")
    return sheet(
        [partial(index_panels.runs_test, index) for index in indices.values()], _source(fit)
    )


def process_deviations(fit: Assessment) -> Figure:
    """The yearly changes in log biomass that production and catch do not explain.

    Parameters
    ----------
    fit : Assessment
        An assessment by a method that estimates process error by year.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, with the deviations and their 95% interval.

    Raises
    ------
    msykit.InputError
        If the assessment has no process deviations.
    """
    _require("process_deviation" in yearly_quantities(fit), fit, "process deviations")
    return _alone(fit, index_panels.process_deviations)


def traces(fit: Assessment) -> Figure:
    """A sampler's draws of r, k, last B/Bmsy and the process SD, in their order.

    Parameters
    ----------
    fit : Assessment
        An assessment that was fitted by the Hamiltonian sampler.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each of those quantities that varies, with a line for each group of chains.

    Raises
    ------
    msykit.InputError
        If the draws do not come from chains.
    """
    _require("superchain" in fit.draws.coords, fit, "chains")
    varying = [name for name in _TRACED if np.ptp(fit.draws[name].values)] or ["r"]
    return sheet(
        [partial(check_panels.trace, fit, name) for name in varying], _source(fit), columns=2
    )


def priors(fit: Assessment) -> Figure:
    """Each prior against the draws, with their overlap.

    Parameters
    ----------
    fit : Assessment
        An assessment with draws of r and of any other quantities that have priors.

    Returns
    -------
    matplotlib.figure.Figure
        A row for each prior that has draws, on its own scale.

    Raises
    ------
    msykit.InputError
        If no prior has draws.
    """
    rows = len(comparisons(fit))
    _require(rows, fit, "draws to set against its priors")
    return sheet(
        [partial(check_panels.priors, fit)], _source(fit), scale=(1.8, 0.22 * rows), left=1.6
    )


def retrospective(fit: Assessment) -> Figure:
    """Status with the last years peeled off, and Mohn's rho.

    Parameters
    ----------
    fit : Assessment
        An assessment that `msykit.diagnose` has returned.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each quantity, with a thick line for the fit to all years and a thin one for
        each fit to fewer.

    Raises
    ------
    msykit.InputError
        If the assessment has no retrospective fits.
    """
    return _diagnostic(fit, "retrospective", "quantity", check_panels.retrospective)


def _diagnostic(fit: Assessment, table: str, column: str, panel: Callable[..., None]) -> Figure:
    """A panel for each value in a column of a table of diagnostics, which the fit must have."""
    values = []
    if table in fit.tables:
        values = list(dict.fromkeys(fit.tables[table][column]))
    _require(values, fit, f"{table} (see msykit.diagnose)")
    return sheet([partial(panel, fit, value) for value in values], _source(fit))


def one_step_residuals(fit: Assessment) -> Figure:
    """Each series's standardised residuals, each from the observations before it.

    Parameters
    ----------
    fit : Assessment
        An assessment that `msykit.diagnose` has returned, by a method that has such residuals.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each series, with a band in which 95% of the residuals should lie.

    Raises
    ------
    msykit.InputError
        If the assessment has no such residuals.
    """
    return _diagnostic(fit, ONE_STEP, "series", check_panels.one_step_residuals)


def hindcast(fit: Assessment) -> Figure:
    """One-year forecasts of each index, and their MASE.

    Parameters
    ----------
    fit : Assessment
        An assessment with a fitted index, which `msykit.diagnose` has returned.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each index, with the forecasts as crosses and the observations as dots.

    Raises
    ------
    msykit.InputError
        If the assessment has no hindcasts.
    """
    return _diagnostic(fit, "hindcast", "index", index_panels.hindcast)


def sensitivity(fit: Assessment) -> Figure:
    """How far MSY and status move when each prior is shifted.

    Parameters
    ----------
    fit : Assessment
        An assessment that `msykit.diagnose` has returned.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each result, with a solid bar for each prior raised and a hatched one for it
        lowered. The bars are changes in percent.

    Raises
    ------
    msykit.InputError
        If the assessment has no fits with shifted priors.
    """
    return _diagnostic(fit, "sensitivity", "quantity", check_panels.sensitivity)


def projection(fit: Assessment) -> Figure:
    """Past and projected biomass at a few levels of fishing, and the chance of the goal at each.

    Parameters
    ----------
    fit : Assessment
        An assessment that `msykit.project` has returned.

    Returns
    -------
    matplotlib.figure.Figure
        Panels of B/Bmsy at up to five levels, and one of the chance of the green quadrant. Constant
        catch and constant F each get such a set, if they were projected.

    Raises
    ------
    msykit.InputError
        If the assessment has no projection.
    """
    _require("kobe2" in fit.tables, fit, "projection (see msykit.project)")
    panels = []
    for held, levels in levels_to_show(fit).items():
        drawn = levels[:: math.ceil(len(levels) / _LEVELS_DRAWN)]
        panels += [partial(projection_panels.biomass_under, fit, held, level) for level in drawn]
        panels.append(partial(projection_panels.chance_of_goal, fit, held))
    return sheet(panels, _source(fit))


def compare(fit: Assessment, *others: Assessment) -> Figure:
    """Status by several methods or scenarios, on the same axes.

    Parameters
    ----------
    fit, *others : Assessment
        The assessments to compare. Each is named by whichever of its method, scenario and stock
        tell them apart.

    Returns
    -------
    matplotlib.figure.Figure
        Three panels: B/Bmsy by year, F/Fmsy by year, and the last B/Bmsy with its 95% interval.

    Raises
    ------
    msykit.InputError
        If any of them has no B/Bmsy by year.
    """
    for assessment in (fit, *others):
        _require("b_bmsy" in yearly_quantities(assessment), assessment, "yearly status")
    return _overlays.side_by_side([fit, *others])


def kobe_of_stocks(fit: Assessment, *others: Assessment) -> Figure:
    """A point for each stock in its last year, named where there is room.

    Parameters
    ----------
    fit, *others : Assessment
        An assessment of each stock.

    Returns
    -------
    matplotlib.figure.Figure
        One Kobe plot. A point is filled if the status rests on an index, and hollow if not.

    Raises
    ------
    msykit.InputError
        If any of them lacks an estimate of B/Bmsy or F/Fmsy.
    """
    stocks = []
    for assessment in (fit, *others):
        _require(set(STATUS) <= assessment.estimates.keys(), assessment, "status")
        b, f = (assessment.estimates[name].value for name in STATUS)
        stocks.append(kobe_panels.Placed(assessment.stock.name, b, f, uses_index(assessment)))
    return kobe_of_places(stocks)


def kobe_of_places(stocks: Sequence[kobe_panels.Placed]) -> Figure:
    """As `kobe_of_stocks`, for a run that has its stocks' status at hand but not their fits."""
    source = stocks[0].name
    if len(stocks) > 1:
        source = f"{len(stocks)} stocks"
    return sheet([partial(kobe_panels.many_stocks, stocks)], source, scale=(2.1, 1.7))
