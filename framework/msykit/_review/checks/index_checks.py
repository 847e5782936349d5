"""How well each index is fitted, and how well it is forecast."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from msykit._core.inputs.series import Array
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.checks import Check
from msykit._core.outputs.contents import FittedIndex, fitted_indices
from msykit._core.remarks import sentences
from msykit._core.wording import counted
from msykit._fitting.method import Method
from msykit._fitting.own_dynamics import caveats_on_forecasts

JOINT = "joint"
_SIGNIFICANCE = 0.05
_FEWEST_RESIDUALS = 6
# The mean distance between two independent normal values.
_MEAN_STEP_IN_SD = 2 / math.sqrt(math.pi)


def runs_test(residuals: Array) -> float:
    """The exact probability of so few runs of one sign, or fewer, in a random order."""
    signs = residuals > 0
    above, below = int(signs.sum()), int((~signs).sum())
    if not above or not below:
        return 2 * 0.5 ** len(signs)
    runs = 1 + int(np.count_nonzero(signs[1:] != signs[:-1]))

    def orders(count: int) -> int:
        """In how many orders the signs make exactly `count` runs."""
        most, fewest = (count + 1) // 2 - 1, count // 2 - 1
        starting_above = math.comb(above - 1, most) * math.comb(below - 1, fewest)
        return starting_above + math.comb(below - 1, most) * math.comb(above - 1, fewest)

    return sum(map(orders, range(2, runs + 1))) / math.comb(above + below, above)


def runs_check(index: FittedIndex) -> Check:
    residuals = index.residual[~np.isnan(index.residual)]
    if len(residuals) < _FEWEST_RESIDUALS:
        return Check("runs_test", "residual", index.name, detail="Too few years to test.")
    p = runs_test(residuals)
    detail = f"This is a one-sided p-value. Below {_SIGNIFICANCE}, the residuals have a pattern."
    return Check("runs_test", "residual", index.name, p, p >= _SIGNIFICANCE, detail)


def three_sigma(residuals: Array) -> float:
    """Three SD of the residuals, judged by their steps so that a pattern does not widen it."""
    return 3 * float(np.abs(np.diff(residuals)).mean()) / _MEAN_STEP_IN_SD


def rmse(residuals: Array) -> float:
    return float(np.sqrt(np.nanmean(residuals**2)))


def residual_checks(fit: Assessment, with_runs: bool) -> Iterator[Check]:
    """Each index's RMSE and runs test and, for several, the RMSE of all together."""
    indices = fitted_indices(fit)
    for name, index in indices.items():
        count = int(np.count_nonzero(~np.isnan(index.residual)))
        detail = f"It is based on {counted(count, 'log residual')}."
        yield Check("rmse", "residual", name, rmse(index.residual), detail=detail)
        if with_runs:
            yield runs_check(index)
    if len(indices) > 1:
        detail = "It is based on all indices together."
        yield Check("rmse", "residual", JOINT, joint_rmse(fit), detail=detail)


def joint_rmse(fit: Assessment) -> float:
    return rmse(fit.data["residual"].values)


def hindcast_table(fit: Assessment, peels: dict[int, Assessment], method: Method) -> pd.DataFrame:
    """Each peel's forecast of the next year's index, beside the last value seen before it."""
    rows, indices = [], fitted_indices(fit)
    for peel in reversed(peels.values()):
        year = int(peel.data["year"].values[-1]) + 1
        forecaster = method.estimator.forecaster(peel, method.curve)
        following = forecaster.first_step(forecaster.last_removal())
        change = float(np.median(following / forecaster.depletion))
        for name, peeled in fitted_indices(peel).items():
            if name not in indices:
                continue
            observed = _observed_by_year(indices[name])
            if year in observed:
                fitted = float(peeled.fitted.estimate[-1])
                naive = observed[max(earlier for earlier in observed if earlier < year)]
                rows.append((name, year, observed[year], fitted * change, naive))
    return pd.DataFrame(rows, columns=["index", "year", "observed", "forecast", "naive"])


def _observed_by_year(index: FittedIndex) -> dict[int, float]:
    pairs = zip(index.fitted.years, index.observed, strict=True)
    return {year: float(value) for year, value in pairs if not np.isnan(value)}


def mase_checks(fit: Assessment, hindcast: pd.DataFrame) -> Iterator[Check]:
    """Each index's MASE and, for several, that of all their forecasts together."""
    names = list(fitted_indices(fit))
    for name in names:
        yield _mase_check(fit, name, hindcast[hindcast["index"] == name])
    if len(names) > 1:
        yield _mase_check(fit, JOINT, hindcast)


def _mase_check(fit: Assessment, name: str, forecasts: pd.DataFrame) -> Check:
    """The errors of the model's forecasts, over those of repeating the last value."""
    if forecasts.empty:
        detail = "Not tested: the index has no value to forecast in the last years."
        return Check("mase", "index", name, detail=detail)
    model_error = _total_log_error(forecasts, "forecast")
    naive_error = _total_log_error(forecasts, "naive")
    if not naive_error:
        detail = "Not tested: the index does not change in the last years."
        return Check("mase", "index", name, detail=detail)
    detail = (
        f"It is based on {counted(len(forecasts), 'one-year forecast')}. "
        "Below 1, the model forecasts better than repeating the last value."
    )
    detail = sentences([detail, *caveats_on_forecasts(fit)])
    mase = float(model_error / naive_error)
    return Check("mase", "index", name, mase, bool(model_error < naive_error), detail)


def _total_log_error(forecasts: pd.DataFrame, column: str) -> float:
    ratios = (forecasts["observed"] / forecasts[column]).to_numpy(dtype=float)
    return np.abs(np.log(ratios)).sum()
