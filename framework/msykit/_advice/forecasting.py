"""Carry a fit through the year in which advice is worked out."""

import numpy as np

from msykit._core.errors import UnsuitableDataError
from msykit._core.inputs.series import Array
from msykit._core.outputs.assessment import Assessment
from msykit._fitting.method import build_method
from msykit._fitting.registry import Registry


def forecast(fit: Assessment, registry: Registry, catch: float | None) -> dict[str, Array]:
    """Project a fit through the year after the data, with this catch or else at the last F.

    `Observations` describes the draws that are returned.
    """
    if "k" not in fit.estimates or "b_k" not in fit.draws:
        raise UnsuitableDataError(
            "The rule needs a fit of biomass in the units of the catch, "
            f"which {fit.method} does not give. "
            "Run another method too, or choose one with --headline."
        )
    method = fit._recipe or build_method(registry, fit.method, **fit.settings)
    model = method.estimator.forecaster(fit, method.curve)
    sd = model.draws("process_sd")
    rng = np.random.default_rng([fit.seed, 2])
    process_errors = iter(np.exp(sd * rng.standard_normal((2, len(sd)))))
    depletion, last_year = model.depletion, fit.stock.years[-1]
    if fit.data["year"].values[-1] > last_year:
        # Such a fit has already reached the start of the year after the data.
        place = int(np.searchsorted(fit.data["year"].values, last_year))
        b_k = fit.draws["b_k"].values
        f = fit.stock.catch[-1] / model.k / b_k[..., place].ravel()
        depletion = b_k[..., place + 1].ravel()
    else:
        removal = model.last_removal()
        f = removal / depletion
        depletion = model.step(depletion, removal, next(process_errors))
    if catch is not None:
        f = catch / model.k / depletion
    next_depletion = model.step(depletion, f * depletion, next(process_errors))
    draws = {
        "b_bmsy": next_depletion / model.bmsy,
        "f_fmsy": f / model.fmsy(depletion),
        "catch": f * next_depletion * model.k,
    }
    return {name: values[None, :] for name, values in draws.items()}
