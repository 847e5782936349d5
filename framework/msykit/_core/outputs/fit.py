"""What estimators and summarizers hand back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from msykit._core.inputs.series import Array

LEVELS = (0.5, 0.025, 0.975)
QUARTILES = (0.25, 0.75)


def median_and_limits(draws: Array, levels: Sequence[float] = LEVELS) -> Array:
    """The median and 95% interval, or other quantiles, over the first axis, stacked on the last."""
    # One vectorised sort of contiguous rows is several times faster than np.quantile.
    ordered = np.sort(np.ascontiguousarray(np.moveaxis(draws, 0, -1)), axis=-1)
    position = np.array(levels) * (len(draws) - 1)
    below, above = np.floor(position).astype(int), np.ceil(position).astype(int)
    lower, upper = ordered[..., below].astype(float), ordered[..., above].astype(float)
    return lower + (position - below) * (upper - lower)


class Estimate(NamedTuple):
    """A point estimate with its 95% interval.

    Parameters
    ----------
    value : float
        The point estimate, usually a median.
    low, high : float
        The ends of its 95% interval.
    """

    value: float
    low: float
    high: float

    @classmethod
    def from_draws(cls, draws: Array) -> "Estimate":
        """The median, and the 2.5% and 97.5% quantiles.

        Parameters
        ----------
        draws : ndarray
            Draws of one quantity, in any shape. All are pooled.

        Returns
        -------
        Estimate
            The median as its `value`, and those quantiles as its `low` and `high`.
        """
        return cls(*median_and_limits(np.ravel(draws)).tolist())


class Summary(NamedTuple):
    """A summarizer's answer.

    Parameters
    ----------
    r : Estimate
        The intrinsic rate of increase, per year. It is twice Fmsy.
    k, msy : Estimate
        The carrying capacity and MSY, in the unit of the k that the summarizer was given.
    """

    r: Estimate
    k: Estimate
    msy: Estimate


@dataclass(frozen=True)
class Draws:
    """The draws from which yearly limits, Kobe shares and projections come.

    Parameters
    ----------
    years : ndarray of shape (n_years,)
        The years of the trajectories.
    r, k : ndarray of shape (n_draws,) or (n_chains, n_draws)
        r per year, and k in the unit of the catch. With no absolute scale, k is in the index's.
    depletion : ndarray of shape (n_draws, n_years) or (n_chains, n_draws, n_years)
        B/k, which must be finite and above 0.
    f_fmsy : ndarray shaped as `depletion`, default=None
        F/Fmsy, for a method that does not get F from the stock's catch.
    process_sd : float or ndarray shaped as `r`, default=0.0
        The SD, on the log scale, of the lognormal error in each year of a projection.
    process_error : {"biomass", "production"}, default="biomass"
        Whether projections multiply biomass, or surplus production, by that error.
    extra : mapping of str to ndarray, default={}
        Draws of other quantities by name, each shaped as `r`.
    superchain : ndarray of shape (n_chains,), default=None
        The group to which each chain belongs, as in `Posterior.superchain`.
    catch : ndarray shaped as `depletion`, default=None
        The catch, in the unit of k, for a method that estimates it. None is the stock's catch.
    bmsy : ndarray shaped as `r`, default=None
        Bmsy/k, for a method that estimates the shape of its curve. None is the curve's own.
    """

    years: Array
    r: Array
    k: Array
    depletion: Array
    f_fmsy: Array | None = None
    process_sd: float | Array = 0.0
    process_error: Literal["biomass", "production"] = "biomass"
    extra: Mapping[str, Array] = field(default_factory=dict)
    superchain: Array | None = None
    catch: Array | None = None
    bmsy: Array | None = None


@dataclass(frozen=True)
class IndexFit:
    """An index as it was fitted.

    Parameters
    ----------
    name : str
        The index's name.
    observed : ndarray of shape (n_years,)
        The index in each of the fit's years, with NaN where it is missing.
    fitted : ndarray of shape (n_draws, n_years) or (n_chains, n_draws, n_years)
        The index as the model predicts it, in the same unit.
    sd : float or ndarray of shape (n_years,), default=None
        Each year's whole observation error, on the log scale. It gives the error bars.
    """

    name: str
    observed: Array
    fitted: Array
    sd: Array | float | None = None


@dataclass(frozen=True)
class LengthFit:
    """Lengths as they were fitted, for the figures. All lengths are in cm.

    Parameters
    ----------
    midpoint : ndarray of shape (n_classes,)
        The midpoint of each class, from the smallest up.
    observed : ndarray of shape (n_years, n_classes)
        The shares of each year's fish, with a row for each of the fit's years. They are NaN for
        a class that the method left out.
    fitted : ndarray of shape (n_years, n_classes), default=None
        The same shares, as the model predicts them.
    selectivity : callable, default=None
        `selectivity(lengths)` gives a row for each year, and a column for each length.
    maturity : callable, default=None
        `maturity(lengths)` gives one row: the share that is mature at each length.
    l50 : float, default=None
        The length at maturity.
    lopt : float, default=None
        The length at which an unfished cohort weighs most.
    """

    midpoint: Array
    observed: Array
    fitted: Array | None = None
    selectivity: Callable[[Array], Array] | None = None
    maturity: Callable[[Array], Array] | None = None
    l50: float | None = None
    lopt: float | None = None


@dataclass(frozen=True)
class Fit:
    """An estimator's answer. The framework derives the rest of an `Assessment` from it.

    Parameters
    ----------
    estimates : mapping of str to Estimate
        "r", "k" and "msy", or what `Estimator.describe` puts in their place. Any other name
        becomes a column of the summary too. Each must be finite.
    draws : Draws, default=None
        The draws from which yearly status and projections come.
    series : mapping of str to ndarray, default={}
        Yearly results by name. Each is either point estimates of shape (n_years,), which replace
        any medians of the draws, or draws of a new quantity, of shape (n_draws, n_years).
    indices : list of IndexFit, default=()
        Each index as it was fitted. They give the checks of residuals and hindcasts.
    viable_pairs : pair of ndarray, default=None
        The cloud of r and k to plot, where it is wider than the draws.
    statistics : mapping of str to float, default={}
        Numbers about the fit itself, such as "ess" and "rhat".
    warnings : list of str, default=()
        What may make this result wrong. They set the status.
    caveats : list of str, default=()
        Weaknesses that stand beside the numbers of every such fit.
    notes : list of str, default=()
        What was done or assumed.
    years : ndarray of shape (n_years,), default=None
        With no `draws`, the years over which `series` and `indices` run. None is the stock's.
    precedence : int, default=None
        It replaces the estimator's `precedence` for this fit.
    curve : Curve, default=None
        The curve of a method that chooses or estimates its own. None is the problem's.
    converged : bool, default=True
        If false, the fit leads only where there is no other result, and gives no advice.
    point_estimates : mapping of str to ndarray, default={}
        Values of shape (n_years,), which replace the medians of draws in `series`.
    lengths : LengthFit, default=None
        The lengths as they were fitted, for the figures.
    answer : list of str, default=()
        For a method that gives no biomass: a few sentences, which open the page in place of a
        verdict.
    doubts : list of str, default=()
        Warnings that stand beside the advice, and keep any rule from raising the catch on this fit.
    in_doubt : bool, default=False
        If true, its `doubts` also keep the verdict from being "not overfished".
    advice_year : int, default=None
        The year that the advice is for unless the user names one, if the method's own settings or
        its data call for a later one than usual.
    interim_catch : list of float, default=()
        The yearly catches until then, if its settings give them. The stock's own come first.
    kept : mapping of str to ndarray, default={}
        Flat arrays of numbers that the method's own `forecast` and `diagnose` need. They are saved
        with the assessment, and come back as `Problem.kept`.
    """

    estimates: Mapping[str, Estimate]
    draws: Draws | None = None
    series: Mapping[str, Array] = field(default_factory=dict)
    indices: Sequence[IndexFit] = ()
    viable_pairs: tuple[Array, Array] | None = None
    statistics: Mapping[str, float] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    caveats: Sequence[str] = ()
    notes: Sequence[str] = ()
    years: Array | None = None
    precedence: int | None = None
    curve: Any = None
    converged: bool = True
    point_estimates: Mapping[str, Array] = field(default_factory=dict)
    lengths: LengthFit | None = None
    answer: Sequence[str] = ()
    doubts: Sequence[str] = ()
    in_doubt: bool = False
    advice_year: int | None = None
    interim_catch: Sequence[float] = ()
    kept: Mapping[str, Array] = field(default_factory=dict)
