"""Run every diagnostic that has a meaning for a fit, and say where one has none."""

from dataclasses import replace

import pandas as pd

from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import fitted_indices, yearly_quantities
from msykit._fitting.assess import PluginPaths, blamed, recipe_of
from msykit._review.checks import index_checks, prior_checks, retrospective
from msykit._review.checks.check import COLUMNS, Check
from msykit._review.checks.refits import Refits, leave_out_checks, leave_out_table


def diagnose(fit: Assessment, *, plugins: PluginPaths = ()) -> Assessment:
    """A copy of the assessment with its `diagnostics`, and the tables behind them.

    It refits the stock some twenty times. Where a check has no meaning for the method, its row
    says why.

    Parameters
    ----------
    fit : Assessment
        The result to check. It is not changed.
    plugins : path or list of paths, default=()
        For a loaded assessment, any `.py` files that its method needs. They are run.

    Returns
    -------
    Assessment
        A copy whose `diagnostics` has a row for each check, with the columns "check",
        "quantity", "index", "value", "passed" and "detail". Its `tables` also gain
        "sensitivity" and, where they apply, "retrospective", "hindcast" and "leave_one_out".
    """
    method = recipe_of(fit, plugins)
    checks: list[Check] = []
    tables: dict[str, pd.DataFrame] = {}
    peels, refits = retrospective.Peels(), Refits(fit, method)
    if "b_bmsy" in yearly_quantities(fit):
        peels = retrospective.fit_peels(fit, method)
        tables["retrospective"] = retrospective.peel_table(fit, peels.fits)
        checks += retrospective.mohn_rho(fit, peels)
    else:
        checks.append(Check("mohn_rho", detail=f"{fit.method} gives no yearly status to revise."))
    if fitted_indices(fit) and "r" in fit.draws:
        with blamed(method.registry):
            tables["hindcast"] = index_checks.hindcast_table(fit, peels.fits, method)
        checks += index_checks.mase_checks(fit, tables["hindcast"])
        checks += index_checks.residual_checks(fit)
    elif fitted_indices(fit):
        checks.append(Check("mase", detail=f"{fit.method} has no trajectories to forecast from."))
        checks += index_checks.residual_checks(fit)
    else:
        reason = f"{fit.method} predicts no index, so it has no residuals or forecasts."
        checks += [Check(name, detail=reason) for name in ("mase", "runs_test")]
    if len(fitted_indices(fit)) > 1:
        tables["leave_one_out"] = leave_out_table(refits)
        checks += leave_out_checks(tables["leave_one_out"], refits)
    tables["sensitivity"] = prior_checks.sensitivity_table(refits)
    checks += prior_checks.sensitivity_checks(tables["sensitivity"], refits)
    checks += prior_checks.overlap_checks(fit)
    tables["diagnostics"] = pd.DataFrame(checks, columns=COLUMNS)
    return replace(fit, tables={**fit.tables, **tables})
