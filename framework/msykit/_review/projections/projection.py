"""Project a fit's draws forward: the Kobe II strategy matrix, and advice."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from msykit._core.errors import InputError
from msykit._core.options.run import Outlook
from msykit._core.outputs.advice import ADVICE_COLUMNS, Advice
from msykit._core.outputs.assessment import Assessment
from msykit._core.remarks import Option
from msykit._fitting.assess import PluginPaths, blamed, recipe_of
from msykit._review.projections.futures import Futures
from msykit._review.projections.outlook import Goal
from msykit._review.projections.projected_advice import PROJECTED_RULES, projected_advice
from msykit._review.projections.strategies import (
    SHARES_OF_MSY,
    Matrix,
    round_catches,
    usual_catches,
)


def project(
    fit: Assessment,
    years: int = 10,
    *,
    catch: Sequence[float] = (),
    f_fmsy: Sequence[float] = (),
    probability: float = 0.6,
    by_year: int | None = None,
    process_sd: float | None = None,
    manage_from: int | None = None,
    interim_catch: float | Sequence[float] = (),
    plugins: PluginPaths = (),
    **unknown: Any,
) -> Assessment:
    """A copy of the assessment with the tables "kobe2" and "advice".

    It carries each draw forward at constant levels of catch or of F. A method with no absolute
    scale, as from an index alone, is projected by F alone.

    Parameters
    ----------
    fit : Assessment
        The result to project. It is not changed.
    years : int, default=10
        How many years to project, from 1 to 200.
    catch : list of float, default=()
        The constant catches to try, in the unit of the stock's catch. If neither this nor
        `f_fmsy` is given, they are shares of MSY from 0 to 1.5, the last catch, and round catches.
    f_fmsy : list of float, default=()
        The constant rates of fishing to try, as multiples of Fmsy.
    probability : float, default=0.6
        The chance of the green quadrant that the advice must reach, above 0 and below 1. In that
        quadrant, B is at least Bmsy and F is at most Fmsy.
    by_year : int, default=None
        The year in which that chance must be reached. None is the last projected year.
    process_sd : float, default=None
        The SD of the yearly process error on the log scale, from 0 to 1. None is the fit's own,
        or 0.05 if the fit has none.
    manage_from : int, default=None
        The first year of management. None is the first projected year, or the year after any
        interim catches that the stock has.
    interim_catch : float or list of float, default=()
        The catch until `manage_from`, which must then be given: one value, or one for each year.
        If it is empty, it is the stock's own interim catch, or else the last catch.
    plugins : path or list of paths, default=()
        For a loaded assessment, any `.py` files that its method needs. They are run.
    **unknown
        Any other name is refused, with a suggestion of the name that was meant.

    Returns
    -------
    Assessment
        A copy with two more `tables`. "kobe2" is the Kobe II strategy matrix, with a row for each
        level and year. "advice" has the rows "largest_safe" and "rule_of_thumb", neither of which
        is the recommended advice of `msykit.advise`. A method that gives no trajectories of
        biomass gets only "advice", with a row that says so.

    Raises
    ------
    InputError
        If a setting cannot be used, or if a year lies outside the projection.
    """
    settings = {
        "years": years,
        "catch": catch,
        "f_fmsy": f_fmsy,
        "probability": probability,
        "by_year": by_year,
        "process_sd": process_sd,
        "manage_from": manage_from,
        "interim_catch": interim_catch,
    }
    outlook = Outlook._parse(settings | unknown, "projection")
    method = recipe_of(fit, plugins)
    if outlook.interim_catch:
        # The stock keeps it, so that any later advice allows for it too.
        fit = replace(fit, stock=fit.stock.replace(interim_catch=outlook.interim_catch))
    if "r" not in fit.draws:
        reason = f"{fit.method} gives no biomass trajectories, so there is nothing to project."
        advice = _advice_table(fit, [Advice("none", reason)])
        return replace(fit, tables={**fit.tables, "advice": advice})
    with blamed(method.registry):
        forecaster = method.estimator.forecaster(fit, method.curve)
        futures = Futures(forecaster, outlook)
        goal = _goal(futures, outlook)
        matrices = {
            held: Matrix(futures, held, sizes, goal)
            for held, sizes in _levels(fit, outlook).items()
        }
        group = method.registry.group_of(fit.stock)
        rules = projected_advice(forecaster, futures, matrices, goal, group)
    rows = []
    for matrix in matrices.values():
        rows += matrix.rows
    tables = {
        "kobe2": pd.DataFrame(rows),
        "advice": _advice_table(fit, rules),
    }
    notes = [*fit.notes, *futures.notes]
    if outlook.catch and "k" not in fit.estimates:
        notes.append(f"{fit.method} has no absolute scale, so it was projected by F, not by catch.")
    data = fit.data.assign_attrs(
        goal_probability=goal.probability,
        goal_year=goal.year,
        default_levels=int(not outlook.catch and not outlook.f_fmsy),
    )
    return replace(
        fit, data=data, tables={**fit.tables, **tables}, notes=tuple(dict.fromkeys(notes))
    )


def _goal(futures: Futures, outlook: Outlook) -> Goal:
    year = outlook.by_year
    if year is None:
        year = int(futures.years[-1])
    if not futures.first_managed <= year <= futures.years[-1]:
        raise InputError(
            "The goal's year, {year}, is outside the projection, {first}-{last}. "
            "Change it with {fix}, or project more years.",
            code="goal-outside-projection",
            fix=Option("by_year"),
            year=year,
            first=futures.first_managed,
            last=futures.years[-1],
        )
    return Goal(outlook.probability, year)


def _advice_table(fit: Assessment, projected: Sequence[Advice]) -> pd.DataFrame:
    """These rows take the place of an earlier projection's. Those of `advise` stay."""
    rows = [one.cells() for one in projected]
    earlier = fit.tables.get("advice")
    if earlier is not None:
        others = earlier[~earlier["rule"].isin(PROJECTED_RULES)].reindex(columns=ADVICE_COLUMNS)
        rows += others.to_numpy(dtype=object).tolist()
    return pd.DataFrame(rows, columns=ADVICE_COLUMNS)


def _levels(fit: Assessment, outlook: Outlook) -> dict[str, Sequence[float]]:
    """The constant catches and rates of fishing to try."""
    if "k" not in fit.estimates:
        return {"f_fmsy": outlook.f_fmsy or SHARES_OF_MSY}
    if outlook.catch or outlook.f_fmsy:
        return {"catch": outlook.catch, "f_fmsy": outlook.f_fmsy}
    return {"catch": [*usual_catches(fit), *round_catches(fit)]}
