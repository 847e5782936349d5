"""The results of diagnostics: one row, and all that a method found by its own checks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

COLUMNS = ["check", "quantity", "index", "value", "passed", "detail"]
CHECKLIST, ONE_STEP = "checklist", "one_step_residuals"
# The columns of each table of a `Diagnosis`.
TABLES = {
    "retrospective": ["peel", "quantity", "year", "estimate"],
    "hindcast": ["index", "year", "observed", "forecast", "naive"],
    ONE_STEP: ["series", "time", "residual"],
    CHECKLIST: ["point", "passed", "finding", "remedy"],
}


class Check(NamedTuple):
    """One row of the diagnostics.

    Parameters
    ----------
    check : str
        Its kind, such as "mohn_rho", "mase" or "one_step_residuals".
    quantity : str, default=""
        What was checked, such as "b_bmsy". `Estimator.describe` labels any of the method's own.
    index_name : str, default=""
        The index, or other series, that was checked.
    value : float, default=NaN
        The statistic.
    passed : bool, default=None
        None means that there is no verdict, and `detail` then says why.
    detail : str, default=""
        Sentences on how to read the value.
    """

    check: str
    quantity: str = ""
    index_name: str = ""
    value: float = math.nan
    passed: bool | None = None
    detail: str = ""


@dataclass(frozen=True)
class Diagnosis:
    """A method's own checks. Each table is a list of rows, and is saved with the assessment.

    Parameters
    ----------
    checks : list of Check, default=()
        Rows of the kind "mohn_rho" or "mase" replace the framework's retrospective or hindcast,
        and those of "one_step_residuals" replace its runs test.
    retrospective : list of (peel, quantity, year, estimate), default=()
        "b_bmsy" and "f_fmsy" by year, with so many years left out. Peel 0 is the whole fit.
    hindcast : list of (index, year, observed, forecast, naive), default=()
        Each forecast of an index, beside the value before it.
    one_step_residuals : list of (series, time, residual), default=()
        Standardised residuals, each from the observations before it.
    checklist : list of (point, passed, finding, remedy), default=()
        The conditions on which the method's users accept a fit: each in a few words, whether it
        is met or None, what was found, and what to try if it is not met. The page shows them as
        a table, and any that fail are named beside the advice.
    """

    checks: Sequence[Check] = ()
    retrospective: Sequence[tuple[int, str, int, float]] = ()
    hindcast: Sequence[tuple[str, int, float, float, float]] = ()
    one_step_residuals: Sequence[tuple[str, float, float]] = ()
    checklist: Sequence[tuple[str, bool | None, str, str]] = ()
