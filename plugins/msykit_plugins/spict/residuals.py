"""One-step-ahead residuals, and SPiCT's four tests of them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import stats
from scipy.special import wrightomega

from msykit.plugin import Array
from msykit_plugins.spict.model import Mode
from msykit_plugins.spict.series import Series

# A catch or an effort is known just before its interval ends, and so before an index at that end.
_KNOWN_EARLY = {"catch": 1e-4, "effort": 1e-5, "index": 0.0}
_LAGS = 4
FEWEST_RESIDUALS = 3


def one_step_residuals(mode: Mode) -> list[tuple[Series, Array]]:
    """Each series with a residual for each observation. It is NaN for those that have none.

    The observations are dropped one by one from the last, so that each solve starts warm.
    """
    model, data = mode.model, list(mode.model.data)
    found = [(series, np.full(len(series), np.nan)) for series in data]
    order = [
        (known, place, row)
        for place, series in enumerate(data)
        for row, known in enumerate(series.end - _KNOWN_EARLY[series.kind])
        if series.time[row] >= model.grid.origin + 1 - 1e-9
    ]
    states = mode.states
    after: Mode | None = mode
    for _, place, row in sorted(order, reverse=True):
        whole = data[place]
        data[place] = whole.where(np.arange(len(whole)) < row)
        before = replace(model, data=list(data)).solve(mode.values, states, patient=True)
        if before and after:
            rise = after.objective() - before.objective()
            found[place][1][row] = _standardised(rise, after.slope_in_last(whole))
        after, states = before, before.states if before else states
    return found


def _standardised(rise: float, slope: float) -> float:
    """That of the normal density whose minus log has this height and slope at the observation."""
    if not slope:
        return 0.0
    # Lambert's W of an exponential, which would overflow by itself.
    squared = wrightomega(2 * math.log(abs(slope)) + 2 * rise - math.log(2 * math.pi))
    return math.copysign(math.sqrt(squared), slope)


def tests_of(residuals: Array) -> Iterator[tuple[str, float]]:
    """The p-values. Despite its name, SPiCT's "LBox" is Box and Pierce's test."""
    count, centred = len(residuals), residuals - residuals.mean()
    lags = range(1, min(_LAGS, count - 1) + 1)
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
    yield "bias", float(stats.ttest_1samp(residuals, 0).pvalue)
    yield "shapiro", float(stats.shapiro(residuals).pvalue)
    yield "acf", float(2 * stats.norm.sf(math.sqrt(count) * abs(correlations).max()))
    yield "LBox", float(stats.chi2.sf(count * correlations @ correlations, _LAGS - 1))
