"""The base classes of components. `msykit.hookspecs` states the contract."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from msykit._contract.forecaster import Forecaster
from msykit._contract.listing import Listing
from msykit._core.inputs.reading import Reading
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.fit import Fit, Summary
from msykit._core.outputs.prior import Prior
from msykit._core.outputs.quantity import Quantity
from msykit._core.settings import Settings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Component(Settings):
    """A small immutable object whose fields are its settings."""

    name: ClassVar[str]
    kind: ClassVar[str]

    def table_readings(self) -> Sequence[Reading]:
        """How any tables of its own were read, so that the user hears of what was not used.

        Returns
        -------
        sequence of Reading
            The `readings` of what `read_records` returned. Their warnings and notes pass to
            every result that uses this component.
        """
        return ()

    def unfit_for(self, estimator: Estimator) -> str | None:
        """Why this component makes no sense in a method, or None if it does."""
        return None


class PriorSource(Component):
    """Gives priors from a stock and the priors settled so far.

    A `fallback` is asked in every method, after the method's own sources. One that is a
    `last_resort` too is asked after the other fallbacks.
    """

    kind = "prior source"
    provides: ClassVar[tuple[str, ...]]
    fallback: ClassVar[bool] = False
    last_resort: ClassVar[bool] = False

    @abstractmethod
    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        """The prior for a quantity, or None to pass. An index's q is asked for as "q:NAME"."""

    def trait_from_name(self, trait: str, stock: Stock) -> float | str | None:
        """What the stock's species implies of "group" or of "k", the growth coefficient.

        Only a `fallback` is asked. The answer can make advice more cautious, and never less.
        """
        return None

    def unfit_for(self, estimator: Estimator) -> str | None:
        if set(self.provides) & set(estimator.quantities):
            return None
        return f"it gives {', '.join(self.provides)}, which that method does not use"


class Curve(Component):
    """Surplus production as a function of depletion, B/k."""

    kind = "curve"

    @property
    @abstractmethod
    def bmsy(self) -> float:
        """Bmsy/k."""

    @abstractmethod
    def production(self, depletion: Array) -> Array:
        """Surplus production over r·k."""

    def slope(self, depletion: Array) -> Array:
        """The derivative of `production`; by default, a central difference."""
        at = np.asarray(depletion, dtype=np.float64)
        step = 1e-6 * at
        rise = self.production(at + step) - self.production(at - step)
        return (rise / (2 * step)).astype(depletion.dtype)

    def fmsy(self, depletion: Array) -> Array:
        """The Fmsy/r that F is compared with at a depletion."""
        return np.full_like(depletion, 0.5)

    def msy(self, r: Any, k: Any) -> Any:
        """MSY for numbers or arrays of r and k."""
        return r / 2 * self.bmsy * k


class Filter(Component):
    """Says which trajectories may go on. `blames` names the priors to look at if none do."""

    kind = "filter"
    blames: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def keep(self, state: YearState) -> Array | None:
        """True for each trajectory that passes, or None in a year that is not judged."""


class Summarizer(Component):
    """Turns pairs of r and k into estimates with limits."""

    kind = "summarizer"

    @abstractmethod
    def summarize(self, r: Array, k: Array, problem: Problem) -> Summary:
        """Estimates of r, k and MSY."""


class Estimator(Component):
    """A method: what it needs, its default components, and how it fits.

    `quantities` are the priors that it needs, in the order of settling; `optional` ones may stay
    unset.
    A default of None means that the method has no use for that kind of component. A run that
    names no method leaves out those that are `only_when_named`. `counts_in_agreement` is whether
    its quadrant is compared with other methods'. `forecaster` carries its draws into later years.
    Only one that `fills_se_gaps` is given an index that lacks some of its standard errors.
    One that `needs_lengths`, and neither catch nor an index, never leads for a stock with catch.
    """

    kind = "method"
    citation: ClassVar[str] = ""
    needs_catch: ClassVar[bool] = True
    needs_index: ClassVar[bool] = False
    needs_lengths: ClassVar[bool] = False
    quantities: ClassVar[tuple[str, ...]] = ()
    optional: ClassVar[tuple[str, ...]] = ("mid",)
    default_priors: ClassVar[tuple[str, ...]] = ()
    default_curve: ClassVar[str | None] = None
    default_filters: ClassVar[tuple[str, ...] | None] = None
    default_summarizer: ClassVar[str | None] = None
    only_when_named: ClassVar[bool] = False
    counts_in_agreement: ClassVar[bool] = True
    fills_se_gaps: ClassVar[bool] = False
    forecaster: ClassVar[type[Forecaster]] = Forecaster

    @classmethod
    def _is_from_lengths(cls) -> bool:
        return cls.needs_lengths and not (cls.needs_catch or cls.needs_index)

    def describe(self, stock: Stock) -> Mapping[str, Quantity]:
        """The method's own estimates, yearly series and priors, by name."""
        return {}

    def prepare(self, stock: Stock) -> Stock:
        """The stock as this method sees it. Raise `UnsuitableDataError` to skip it."""
        return stock

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        """The method's own prior, for when no source has one."""
        return None

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        """A source's prior in the form that this method uses."""
        return prior

    def refuses(self, component: Component) -> str | None:
        """Why this method cannot use a component, or None if it can."""
        return None

    def precedence(self, stock: Stock) -> int:
        """Of a stock's results, that with the highest precedence is its headline."""
        return 0

    @abstractmethod
    def fit(self, problem: Problem) -> Fit:
        """Fit the stock, or raise `FitError`."""


@dataclass(frozen=True)
class Problem:
    """What an estimator is given: a stock, settled priors, components and random numbers.

    `group` is the kind of animal, as `group_of` names it, from the stock's traits or its species.
    """

    stock: Stock
    priors: Mapping[str, Prior]
    filters: tuple[Filter, ...]
    rng: np.random.Generator
    _curve: Curve | None
    _summarizer: Summarizer | None
    group: str = ""

    @property
    def curve(self) -> Curve:
        if self._curve is None:
            raise TypeError("an estimator that uses a curve must name a default_curve")
        return self._curve

    def summarize(self, r: Array, k: Array) -> Summary:
        """Apply the chosen summarizer."""
        if self._summarizer is None:
            raise TypeError("an estimator that summarizes must name a default_summarizer")
        return self._summarizer.summarize(r, k, self)


@dataclass(frozen=True)
class YearState:
    """A batch of trajectories in one year, as a filter sees it.

    `depletion` is B/k and `catch` is the year's catch over k; it is None in a last year that has
    none. `k` is in the units of the input. `index` is the smoothed index over k, in a method that
    is driven by one. `step` counts years from 0, and `remaining` those still to come.
    """

    problem: Problem
    year: int
    step: int
    remaining: int
    r: Array
    k: Array
    depletion: Array
    catch: Array | None = None
    index: Array | None = None


@dataclass(frozen=True)
class StepOutput:
    """A step's results. Tables become NAME.csv, and the first is shown in the report.

    `figures` maps a caption to a function that draws it, which is called only for a report.
    `details` maps headings to text or tables for the page alone, and `readings` are those of
    the step's input, from `read_records`.

    A `listing` is shown in place of the first table, and the first paragraph of `text` then stands
    out as the answer. `technical` has the captions and headings that the page folds away,
    and any columns of the tables that the workbook hides. `warnings` are about the input.

    In a pipeline that also fits lengths, `with_lengths` is called after the fits. It is given
    their rows of the summary, each with its `species`, and returns the output to use instead. The
    figures are not drawn again.
    """

    title: str
    text: str = ""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, Callable[[], Figure]] = field(default_factory=dict)
    shown_columns: tuple[str, ...] = ()
    details: Mapping[str, str | pd.DataFrame | Listing] = field(default_factory=dict)
    readings: Sequence[Reading] = ()
    listing: Listing | None = None
    technical: Sequence[str] = ()
    warnings: Sequence[str] = ()
    with_lengths: Callable[[Sequence[Mapping[str, Any]]], StepOutput] | None = None


class Step(Component):
    """Work in a study that is not the fit of one stock."""

    kind = "step"

    @abstractmethod
    def run(self, seed: int) -> StepOutput:
        """Do the work."""

    @classmethod
    def demo(cls) -> Mapping[str, str] | None:
        """For the demo: each file setting's name, with the text of a CSV file for it."""
        return None

    @classmethod
    def check_table(
        cls, path: Path, **dialect: Any
    ) -> tuple[Sequence[Reading], Sequence[Mapping[str, Any]]] | None:
        """For `msykit check`: the readings and rows of a file, if it is of a kind that this step
        takes. A row that cannot be used has a "fault". Pass `path` and `dialect` on to
        `read_records`, since `path` may also stand for a data frame."""
        return None
