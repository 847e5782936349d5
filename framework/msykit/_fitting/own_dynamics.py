"""Notice a method whose biomass does not follow the step by which it will be projected."""

from collections.abc import Iterator

import numpy as np

from msykit._contract.components import Curve
from msykit._contract.forecaster import Forecaster
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.fit import Draws, Fit
from msykit._core.remarks import Remark, code_of
from msykit._fitting.method import Method

_CODE = "own-dynamics"
_DRAWS_TRIED = 200
# A yearly error in ln B that is too small to matter.
_NEGLIGIBLE = 0.005
# Methods differ in how they treat a collapsed stock, so years under this B/k are not compared.
_DEPLETED = 0.03
_FEWEST_STEPS = 4


def on_own_dynamics(fit: Fit, method: Method, stock: Stock) -> Iterator[Remark]:
    """A caveat if the default step misses the fit's own biomass in the same way year after year.

    Process error changes from one year to the next, and so does not count. Error that was fitted
    to data may last, but stays within two of its SDs.
    """
    forecaster, draws = method.estimator.forecaster, fit.draws
    stepping = ("step", "production", "last_removal")
    is_default = all(getattr(forecaster, name) is getattr(Forecaster, name) for name in stepping)
    if not is_default or draws is None or method.curve is None:
        return
    errors = _errors_of_step(draws, method.curve, stock, has_scale="k" in fit.estimates)
    now, following = errors[:, :-1], errors[:, 1:]
    known = ~np.isnan(now + following)
    if known.any(axis=0).sum() < _FEWEST_STEPS:
        return
    lasting = np.mean((now * following)[known])
    passing = np.mean((now - following)[known] ** 2) / 2
    allowed = _NEGLIGIBLE
    if fit.indices or draws.r.ndim > 1:
        allowed += 2 * float(np.median(draws.process_sd))
    if lasting > max(passing, allowed**2):
        yield Remark(
            "Projections and forecasts from {method} use the curve '{curve}', "
            "which that method's own biomass does not follow. "
            "Do not rely on them, or on advice that comes from them.",
            code=_CODE,
            method=method.estimator.name,
            curve=method.curve.name,
        )


def _errors_of_step(draws: Draws, curve: Curve, stock: Stock, has_scale: bool) -> Array:
    """By draw and year: the log of next year's B/k, less that of the default step's."""
    every = slice(None, None, max(draws.r.size // _DRAWS_TRIED, 1))

    def before(yearly: Array) -> Array:
        return np.reshape(yearly, (draws.r.size, -1))[every, :-1]

    r, k = draws.r.reshape(-1, 1)[every], draws.k.reshape(-1, 1)[every]
    depletion = before(draws.depletion)
    if draws.catch is not None:
        removal = before(draws.catch) / k
    elif draws.f_fmsy is None or (has_scale and len(stock.years)):
        removal = np.interp(draws.years[:-1], stock.years, stock.catch, np.nan, np.nan) / k
    else:
        removal = before(draws.f_fmsy) * r * curve.fmsy(depletion) * depletion
    stepped = depletion + r * curve.production(depletion) - removal
    reached = draws.depletion.reshape(draws.r.size, -1)[every, 1:]
    return np.log(reached / np.where(np.minimum(stepped, reached) > _DEPLETED, stepped, np.nan))


def caveats_on_forecasts(fit: Assessment) -> list[str]:
    """Those of a fit's caveats that belong beside every number that its forecaster gives."""
    return [text for text in fit.caveats if code_of(text) == _CODE]
