"""Carry a fit through the year in which advice is worked out."""

import numpy as np

from msykit._core.assessment import Assessment
from msykit._core.errors import UnsuitableDataError
from msykit._core.series import Array
from msykit._fitting.method import build_method
from msykit._fitting.registry import Registry


def forecast(fit: Assessment, registry: Registry, catch: float | None) -> dict[str, Array]:
    """See `Observations`. The year after the data has this catch, or else the last F."""
    if "k" not in fit.estimates or "b_k" not in fit.draws:
        raise UnsuitableDataError(
            f"The rule needs a fit of biomass in the units of the catch, which {fit.method} does "
            "not give. Run another method too, or choose one with --headline."
        )
    method = fit._recipe or build_method(registry, fit.method, **fit.settings)
    model = method.estimator.forecaster(fit, method.curve)
    sd = model.draws("process_sd")
    errors = iter(np.exp(sd * np.random.default_rng([fit.seed, 2]).standard_normal((2, len(sd)))))
    depletion, last_year = model.depletion, fit.stock.years[-1]
    if fit.data["year"].values[-1] > last_year:
        # Such a fit has already reached the start of the year after the data.
        place = int(np.searchsorted(fit.data["year"].values, last_year))
        before, depletion = (fit.draws["b_k"].values[..., place + x].ravel() for x in (0, 1))
        f = fit.stock.catch[-1] / model.k / before
    else:
        removal = model.last_removal()
        f, depletion = removal / depletion, model.step(depletion, removal, next(errors))
    if catch is not None:
        f = catch / model.k / depletion
    ahead = model.step(depletion, f * depletion, next(errors))
    draws = {
        "b_bmsy": ahead / model.bmsy,
        "f_fmsy": f / model.fmsy(depletion),
        "catch": f * ahead * model.k,
    }
    return {name: values[None, :] for name, values in draws.items()}
