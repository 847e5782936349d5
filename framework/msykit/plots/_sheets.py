"""Figures, put together from panels."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msykit._core.assessment import STATUS, Assessment
from msykit._core.contents import fitted_indices, own_name, yearly_quantities
from msykit._core.errors import InputError
from msykit._review.prior_checks import comparisons
from msykit.plots import _checks, _status
from msykit.plots._style import BLUE, INK, heading, legend_below, sheet


class NoPlotError(InputError):
    """The assessment has nothing for this plot."""


def _require(present: Any, fit: Assessment, what: str) -> None:
    if not present:
        raise NoPlotError(f"This {fit.method} assessment of {fit.stock.name} has no {what}.")


def _has_catch(fit: Assessment) -> bool:
    return own_name(fit, "catch") in yearly_quantities(fit) or len(fit.stock.years) > 0


def _status_panels(fit: Assessment) -> list[Callable[[Assessment, Axes], None]]:
    drawable = {
        _status.biomass: "b_bmsy" in yearly_quantities(fit),
        _status.exploitation: "f_fmsy" in yearly_quantities(fit),
        _status.kobe: all(name in fit.draws for name in STATUS),
        _status.viable_pairs: "r" in fit.draws,
        _status.production: "r" in fit.draws,
    }
    return [panel for panel, can in drawable.items() if can]


def _alone(
    fit: Assessment, panel: Callable[[Assessment, Axes], None], caveat: bool = False
) -> Figure:
    _require(panel in _status_panels(fit), fit, "yearly status")
    remark = " ".join(fit.caveats) if caveat else ""
    return sheet([partial(panel, fit)], scale=(1.6, 1.6), remark=remark)


def catch(fit: Assessment) -> Figure:
    """Catch against MSY."""
    _require(_has_catch(fit), fit, "catch")
    return sheet([partial(_status.catch, fit)], scale=(1.6, 1.6))


def biomass(fit: Assessment) -> Figure:
    """B/Bmsy by year, with the depletion priors."""
    return _alone(fit, _status.biomass, caveat=True)


def exploitation(fit: Assessment) -> Figure:
    """F/Fmsy by year."""
    return _alone(fit, _status.exploitation, caveat=True)


def kobe(fit: Assessment) -> Figure:
    """The Kobe plot, with the last year's cloud and its share in each quadrant."""
    return _alone(fit, _status.kobe, caveat=True)


def viable_pairs(fit: Assessment) -> Figure:
    """The cloud of viable pairs, or of posterior draws, of r and k."""
    return _alone(fit, _status.viable_pairs)


def production(fit: Assessment) -> Figure:
    """The production curve, with each year's catch."""
    return _alone(fit, _status.production)


def overview(fit: Assessment) -> Figure:
    """Those of the six plots above that the method has, on one sheet."""
    panels = [_status.catch] * _has_catch(fit) + _status_panels(fit)
    _require(panels, fit, "catch or yearly status")
    scenario = "" if fit.scenario == "base" else f" ({fit.scenario})"
    return sheet(
        [partial(panel, fit) for panel in panels],
        title=f"{fit.method}: {fit.stock.name}{scenario}",
        remark=" ".join((*fit.caveats, *fit.warnings)),
    )


def index_fit(fit: Assessment) -> Figure:
    """The fit to each index."""
    _require(names := fitted_indices(fit), fit, "fitted index")
    return sheet([partial(_checks.index_fit, fit, name) for name in names])


def residuals(fit: Assessment) -> Figure:
    """The residuals of all indices together, with their spread in each year."""
    _require(fitted_indices(fit), fit, "fitted index")
    figure = sheet([partial(_checks.residuals, fit)], scale=(2, 1.3))
    legend_below(figure, 4)
    return figure


def priors(fit: Assessment) -> Figure:
    """Each prior against the draws, with their overlap."""
    _require(rows := len(comparisons(fit)), fit, "draws to set against its priors")
    return sheet([partial(_checks.priors, fit)], scale=(1.5, 0.2 * rows), left=1.6)


def retrospective(fit: Assessment) -> Figure:
    """Status with the last years peeled off, and Mohn's rho."""
    _require("retrospective" in fit.tables, fit, "retrospective (see msykit.diagnose)")
    return sheet([partial(_checks.retrospective, fit, quantity) for quantity in STATUS])


def _distinct(fit: Assessment, table: str, column: str) -> list[str]:
    values = list(dict.fromkeys(fit.tables[table][column])) if table in fit.tables else []
    _require(values, fit, f"{table} (see msykit.diagnose)")
    return values


def hindcast(fit: Assessment) -> Figure:
    """One-year forecasts of each index, and their MASE."""
    return sheet(
        [partial(_checks.hindcast, fit, name) for name in _distinct(fit, "hindcast", "index")]
    )


def sensitivity(fit: Assessment) -> Figure:
    """How far MSY and status move when each prior is shifted."""
    quantities = _distinct(fit, "sensitivity", "quantity")
    return sheet([partial(_checks.sensitivity, fit, name) for name in quantities])


def projection(fit: Assessment) -> Figure:
    """Projected biomass, and the chance of the green quadrant."""
    _require("kobe2" in fit.tables, fit, "projection (see msykit.project)")
    return sheet([partial(_checks.projection, fit, column) for column in ("b_bmsy", "p_green")])


def kobe_of_stocks(
    b_bmsy: Sequence[float], f_fmsy: Sequence[float], from_prior: Sequence[bool]
) -> Figure:
    """A point for each stock."""

    def panel(axes: Axes) -> None:
        top, bottom = max(2.0, 1.15 * max(f_fmsy)), min(0.0, 1.2 * min(f_fmsy))
        _status.kobe_background(axes, max(2.0, 1.08 * max(b_bmsy)), top, bottom)
        colours = ["white" if hollow else BLUE for hollow in from_prior]
        axes.scatter(b_bmsy, f_fmsy, s=26, c=colours, edgecolors=INK, linewidths=0.7)
        key = "filled: from an index; hollow: from catch alone, so mostly the prior"
        heading(axes, "Each stock's headline result, in its last year", key, "B/Bmsy", "F/Fmsy")

    return sheet([panel], scale=(1.8, 1.7))
