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
    """A point estimate with its 95% interval."""

    value: float
    low: float
    high: float

    @classmethod
    def from_draws(cls, draws: Array) -> "Estimate":
        """The median, and the 2.5% and 97.5% quantiles."""
        return cls(*median_and_limits(np.ravel(draws)).tolist())


class Summary(NamedTuple):
    """A summarizer's answer."""

    r: Estimate
    k: Estimate
    msy: Estimate


@dataclass(frozen=True)
class Draws:
    """The draws from which yearly limits, Kobe shares and projections come.

    `r` and `k` have the shape (draw,) or (chain, draw); `depletion` adds an axis for `years`.
    `f_fmsy`, of the same shape, is for a method that does not get F from the stock's catch.
    Projections multiply biomass, or surplus production, by a lognormal error of `process_sd`.
    `extra` holds other quantities, shaped as `r`, and `superchain` groups the chains. `catch`,
    shaped as `depletion`, is for a method that estimates it, and `bmsy`, shaped as `r`, is Bmsy/k
    for one that estimates the shape of its curve.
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
    """An index as it was fitted: NaN where `observed` is missing, `fitted` by draw and year.

    `sd` is each year's whole observation error, on the log scale. It gives the error bars.
    """

    name: str
    observed: Array
    fitted: Array
    sd: Array | float | None = None


@dataclass(frozen=True)
class LengthFit:
    """Lengths as they were fitted, for the figures. All lengths are in cm.

    `observed` and `fitted` are shares of each year's fish, with a row for each of the fit's years
    and a column for each class's `midpoint`. They are NaN for a class that the method left out.
    `selectivity(lengths)` gives such a row for each year too, and `maturity(lengths)` one row.
    `l50` is the length at maturity, and `lopt` that at which an unfished cohort weighs most.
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

    `estimates` holds "r", "k" and "msy", or what `Estimator.describe` puts in their place; any
    other name becomes a column too. An entry of `series` is either yearly point estimates, which
    replace any medians of the draws, or draws by year of a new quantity. With no `draws`, `series`
    and `indices` run over `years`, by default the stock's. `viable_pairs` is the cloud of r and
    k, where it is wider than the draws. `warnings` set the status, `caveats` stand beside the
    numbers of every such fit, and `notes` say what was done. `precedence` replaces the
    estimator's. `curve` is the `Curve` of a method that chooses or estimates its own. A fit that
    has not `converged` leads only where there is no other result, and gives no advice.

    `point_estimates` replace the medians of draws in `series`. A method that gives no biomass may
    have an `answer`: a few sentences, which open the page in place of a verdict. `doubts` are
    warnings that stand beside the advice, and keep any rule from raising the catch on this fit.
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
