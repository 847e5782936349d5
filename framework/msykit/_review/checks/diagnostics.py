"""Run every diagnostic that has a meaning for a fit, and say where one has none."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.checks import CHECKLIST, COLUMNS, ONE_STEP, TABLES, Check, Diagnosis
from msykit._core.outputs.contents import fitted_indices, yearly_quantities
from msykit._core.remarks import sentences
from msykit._fitting.assess import PluginPaths, blamed, one_thread, problem_of, recipe_of
from msykit._fitting.method import Method
from msykit._review.checks import index_checks, prior_checks, retrospective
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
        A method's own checks may add "one_step_residuals" and "checklist".
    """
    method = recipe_of(fit, plugins)
    with blamed(method.registry), one_thread():
        own = method.estimator.diagnose(problem_of(fit, method))
    tables = {
        name: pd.DataFrame(getattr(own, name), columns=columns)
        for name, columns in TABLES.items()
        if getattr(own, name)
    }
    checks = [*_checklist_rows(own), *own.checks]
    checks += _over_the_years(fit, method, {one.check for one in own.checks}, tables)
    refits = Refits(fit, method)
    if len(fitted_indices(fit)) > 1:
        tables["leave_one_out"] = leave_out_table(refits)
        checks += leave_out_checks(tables["leave_one_out"], refits)
    tables["sensitivity"] = prior_checks.sensitivity_table(refits)
    checks += prior_checks.sensitivity_checks(tables["sensitivity"], refits)
    checks += prior_checks.overlap_checks(fit)
    tables["diagnostics"] = pd.DataFrame(checks, columns=COLUMNS)
    return replace(fit, tables={**fit.tables, **tables})


def _checklist_rows(own: Diagnosis) -> Iterator[Check]:
    for point, passed, finding, remedy in own.checklist:
        detail = sentences([finding, remedy]) if passed is False else finding
        yield Check(CHECKLIST, point, passed=passed, detail=detail)


def _over_the_years(
    fit: Assessment, method: Method, done: set[str], tables: dict[str, pd.DataFrame]
) -> Iterator[Check]:
    """The retrospective, hindcast and residuals, but for the kinds that the method has `done`."""
    peels, has_status = retrospective.Peels(), "b_bmsy" in yearly_quantities(fit)
    if has_status and not done >= {"mohn_rho", "mase"}:
        peels = retrospective.fit_peels(fit, method)
    if "mohn_rho" not in done and has_status:
        tables["retrospective"] = retrospective.peel_table(fit, peels.fits)
        yield from retrospective.mohn_rho(fit, peels)
    elif "mohn_rho" not in done:
        yield Check("mohn_rho", detail=f"{fit.method} gives no yearly status to revise.")
    if not fitted_indices(fit):
        reason = f"{fit.method} predicts no index, so it has no residuals or forecasts."
        if done.isdisjoint(("mase", ONE_STEP)):
            yield from (Check(name, detail=reason) for name in ("mase", "runs_test"))
        return
    if "mase" not in done and "r" in fit.draws:
        with blamed(method.registry):
            tables["hindcast"] = index_checks.hindcast_table(fit, peels.fits, method)
        yield from index_checks.mase_checks(fit, tables["hindcast"])
    elif "mase" not in done:
        yield Check("mase", detail=f"{fit.method} has no trajectories to forecast from.")
    yield from index_checks.residual_checks(fit, with_runs=ONE_STEP not in done)
