"""How well each index is fitted, and how well it is forecast."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from msykit._core.assessment import Assessment
from msykit._core.contents import FittedIndex, fitted_indices
from msykit._core.series import Array
from msykit._fitting.method import Method
from msykit._review.check import Check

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
        most, fewest = (count + 1) // 2 - 1, count // 2 - 1
        starting_above = math.comb(above - 1, most) * math.comb(below - 1, fewest)
        return starting_above + math.comb(below - 1, most) * math.comb(above - 1, fewest)

    return sum(map(orders, range(2, runs + 1))) / math.comb(above + below, above)


def runs_check(index: FittedIndex) -> Check:
    residuals = index.residual[~np.isnan(index.residual)]
    if len(residuals) < _FEWEST_RESIDUALS:
        return Check("runs_test", "residual", index.name, detail="Too few years to test.")
    p = runs_test(residuals)
    detail = f"One-sided p-value; below {_SIGNIFICANCE}, the residuals have a pattern."
    return Check("runs_test", "residual", index.name, p, p >= _SIGNIFICANCE, detail)


def three_sigma(residuals: Array) -> float:
    """Three SD of the residuals, judged by their steps so that a pattern does not widen it."""
    return 3 * float(np.abs(np.diff(residuals)).mean()) / _MEAN_STEP_IN_SD


def rmse(residuals: Array) -> float:
    return float(np.sqrt(np.nanmean(residuals**2)))


def residual_checks(fit: Assessment) -> Iterator[Check]:
    indices = fitted_indices(fit)
    for name, index in indices.items():
        detail = f"Of {np.count_nonzero(~np.isnan(index.residual))} log residuals."
        yield Check("rmse", "residual", name, rmse(index.residual), detail=detail)
        yield runs_check(index)
    if len(indices) > 1:
        yield Check("rmse", "residual", JOINT, joint_rmse(fit), detail="Of all indices together.")


def joint_rmse(fit: Assessment) -> float:
    return rmse(fit.data["residual"].values)


def hindcast_table(fit: Assessment, peels: dict[int, Assessment], method: Method) -> pd.DataFrame:
    """Each peel's forecast of the next year's index, beside the last value seen before it."""
    rows, indices = [], fitted_indices(fit)
    for peel in reversed(peels.values()):
        year = int(peel.data["year"].values[-1]) + 1
        forecaster = method.estimator.forecaster(peel, method.curve)
        following = forecaster.step(forecaster.depletion, forecaster.last_removal())
        change = float(np.median(following / forecaster.depletion))
        for name, peeled in fitted_indices(peel).items():
            if name not in indices:
                continue
            values = zip(indices[name].fitted.years, indices[name].observed, strict=True)
            observed = {at: float(value) for at, value in values if not np.isnan(value)}
            if year in observed:
                fitted = float(peeled.fitted.estimate[-1])
                naive = observed[max(at for at in observed if at < year)]
                rows.append((name, year, observed[year], fitted * change, naive))
    return pd.DataFrame(rows, columns=["index", "year", "observed", "forecast", "naive"])


def mase_checks(fit: Assessment, hindcast: pd.DataFrame) -> Iterator[Check]:
    """Each index's MASE and, for several, that of all their forecasts together."""
    forecasts = {name: hindcast[hindcast["index"] == name] for name in fitted_indices(fit)}
    for name, own in (*forecasts.items(), *[(JOINT, hindcast)] * (len(forecasts) > 1)):
        model, naive = (
            np.abs(np.log((own["observed"] / own[column]).to_numpy(dtype=float))).sum()
            for column in ("forecast", "naive")
        )
        if not naive:
            reason = "does not change" if len(own) else "has no value to forecast"
            detail = f"Not tested: the index {reason} in the last years."
            yield Check("mase", "index", name, detail=detail)
        else:
            detail = f"Of {len(own)} one-year forecasts; below 1 beats the last value seen."
            yield Check("mase", "index", name, float(model / naive), bool(model < naive), detail)
