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
    """Carries a fit's draws forward on its curve, for projections, hindcasts and advice.

    A method whose model steps in another way names a subclass as its `forecaster`, and overrides
    what differs. If it does not, and its biomass does not follow this step, its fits get a caveat.

    Every array has a value for each draw. Depletion is B/k, and a removal is a year's catch
    divided by k.

    Parameters
    ----------
    fit : Assessment
        A fit that has draws of r, k and depletion.
    curve : Curve
        The method's `default_curve`, or the one that the user chose. It is never `Fit.curve`.
        Every method that gives draws must have one, even if its forecaster does not use it.

    Attributes
    ----------
    fit, curve
        As they were given.
    r, k : ndarray of shape (n_draws,)
        The draws of r, which is twice Fmsy, and of carrying capacity.
    depletion : ndarray of shape (n_draws,)
        B/k in the fit's last year.
    bmsy : float or ndarray of shape (n_draws,)
        Bmsy/k. It is an array if the method estimates the shape of its curve.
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
        """One of the fit's quantities, with its chains joined.

        Parameters
        ----------
        name : str
            A name in `fit.draws`, such as "msy", "process_sd" or a key of `Draws.extra`.

        Returns
        -------
        ndarray of shape (n_draws,)
            Its draws. Those of "b_k" are longer, since each draw has a value for every year.

        Raises
        ------
        KeyError
            If the fit has no draws of that name.
        """
        return self.fit.draws[name].values.ravel()

    def last_removal(self) -> Array:
        """What the fit takes out in its last year.

        That is the catch that the fit estimated, or else the stock's. If the method has no
        absolute scale, the last known F goes on.

        Returns
        -------
        ndarray of shape (n_draws,)
            The catch divided by k.
        """
        fit = self.fit
        if "last_catch" in fit.draws:
            return self.draws("last_catch") / self.k
        if "k" in fit.estimates:
            return np.interp(fit.data["year"].values[-1], fit.stock.years, fit.stock.catch) / self.k
        return np.maximum(self.draws("f_fmsy"), 0) * self.fmsy(self.depletion) * self.depletion

    def production(self, depletion: Array) -> Array:
        """A year's surplus production.

        Parameters
        ----------
        depletion : ndarray of shape (n_draws,)
            B/k at the start of the year.

        Returns
        -------
        ndarray of shape (n_draws,)
            Surplus production divided by k.
        """
        return self.r * self.curve.production(depletion)

    def fmsy(self, depletion: Array) -> Array:
        """The rate that the fit compares F with, to give F/Fmsy.

        Parameters
        ----------
        depletion : ndarray of shape (n_draws,)
            B/k at the start of the year.

        Returns
        -------
        ndarray of shape (n_draws,)
            A yearly rate. It is r/2, unless the curve lowers it for a depleted stock.
        """
        return self.r * self.curve.fmsy(depletion)

    def rate_at(self, depletion: Array, f_fmsy: Array | float) -> Array:
        """The share of the stock that a year of fishing at a constant F takes.

        Parameters
        ----------
        depletion : ndarray of shape (n_draws,)
            B/k at the start of the year.
        f_fmsy : float or ndarray of shape (n_draws,)
            F as a multiple of r/2.

        Returns
        -------
        ndarray of shape (n_draws,)
            The year's catch over the biomass at its start. By default that is F itself.
        """
        return f_fmsy * self.r / 2

    def first_step(self, removal: Array, error: Array | float = 1.0) -> Array:
        """Take the stock from `depletion` to the start of the year after the fit's last.

        A method whose last status lies within that year steps through only the rest of it.

        Parameters
        ----------
        removal : ndarray of shape (n_draws,)
            The whole year's catch divided by k.
        error : float or ndarray of shape (n_draws,), default=1.0
            A whole year's process error, as in `step`.

        Returns
        -------
        ndarray of shape (n_draws,)
            B/k at the start of the next year. By default it is one `step`.
        """
        return self.step(self.depletion, removal, error)

    def step(self, depletion: Array, removal: Array, error: Array | float = 1.0) -> Array:
        """Take the stock through one year.

        Parameters
        ----------
        depletion : ndarray of shape (n_draws,)
            B/k at the start of the year.
        removal : ndarray of shape (n_draws,)
            The year's catch divided by k.
        error : float or ndarray of shape (n_draws,), default=1.0
            The year's lognormal process error. It multiplies biomass or surplus production, as
            `Draws.process_error` says. With 1, there is no error.

        Returns
        -------
        ndarray of shape (n_draws,)
            B/k at the start of the next year. It does not fall below 0.01, or below
            `depletion` if that is lower.
        """
        if self.fit.draws.attrs["process_error"] == "production":
            following = depletion + self.production(depletion) * error - removal
        else:
            following = (depletion + self.production(depletion) - removal) * error
        return np.fmax(following, np.minimum(depletion, _COLLAPSED))
