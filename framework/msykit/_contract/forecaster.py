"""A method's step from one year to the next, which projections and hindcasts both take."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from msykit._core.inputs.series import Array

if TYPE_CHECKING:
    from msykit._core.outputs.assessment import Assessment

# B/k does not fall below this, the level that the fits count as collapse.
_COLLAPSED = 0.01


class Forecaster:
    """Carries a fit's draws forward on its curve. A method overrides what its model does otherwise.

    Every array has a value for each draw. `depletion` is B/k in the fit's last year, `bmsy` is
    Bmsy/k, and a removal is a year's catch over k.
    """

    def __init__(self, fit: Assessment, curve: Any) -> None:
        self.fit, self.curve = fit, curve
        self.r, self.k = self.draws("r"), self.draws("k")
        self.depletion: Array = fit.draws["b_k"].values[..., -1].ravel().astype(float)
        self.bmsy: Any
        if "bmsy_k" in fit.draws:
            self.bmsy = self.draws("bmsy_k")
        else:
            self.bmsy = fit.data.attrs["bmsy_k"]

    def draws(self, name: str) -> Array:
        """One of the fit's quantities, with its chains joined."""
        return self.fit.draws[name].values.ravel()

    def last_removal(self) -> Array:
        """What the fit takes out in its last year. With no catch, the last known F goes on."""
        fit = self.fit
        if "last_catch" in fit.draws:
            return self.draws("last_catch") / self.k
        if "k" in fit.estimates:
            return np.interp(fit.data["year"].values[-1], fit.stock.years, fit.stock.catch) / self.k
        return np.maximum(self.draws("f_fmsy"), 0) * self.fmsy(self.depletion) * self.depletion

    def production(self, depletion: Array) -> Array:
        """Surplus production over k."""
        return self.r * self.curve.production(depletion)

    def fmsy(self, depletion: Array) -> Array:
        """The rate that the fit compares F with, to give F/Fmsy at a depletion."""
        return self.r * self.curve.fmsy(depletion)

    def step(self, depletion: Array, removal: Array, error: Array | float = 1.0) -> Array:
        """Next year's B/k. `error` is the year's lognormal process error."""
        if self.fit.draws.attrs["process_error"] == "production":
            following = depletion + self.production(depletion) * error - removal
        else:
            following = (depletion + self.production(depletion) - removal) * error
        return np.fmax(following, np.minimum(depletion, _COLLAPSED))
