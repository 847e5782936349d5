"""The base classes of components. `msykit.hookspecs` states the contract."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from msykit._contract.forecast import Forecast
from msykit._contract.forecaster import Forecaster
from msykit._contract.listing import Listing
from msykit._core.inputs.reading import Reading
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.checks import Diagnosis
from msykit._core.outputs.fit import Fit, Summary
from msykit._core.outputs.prior import Prior, family_of
from msykit._core.outputs.quantity import Quantity
from msykit._core.settings import Settings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Component(Settings):
    """A small immutable object whose fields are its settings.

    Subclass one of its kinds, such as `Filter`. The first line of that class's docstring is shown
    to users as its purpose.

    Attributes
    ----------
    name : str
        The name by which users choose it: lower-case letters, digits and hyphens.
    kind : str
        Its kind in words, such as "filter". The base class sets it.
    """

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
        """Why this component makes no sense in a method, or None if it does.

        Parameters
        ----------
        estimator : Estimator
            The method in which it would be used.

        Returns
        -------
        str or None
            The reason, as the end of a sentence that refuses the component. The default is None.
        """
        return None


class PriorSource(Component):
    """Gives priors from a stock and the priors settled so far.

    Attributes
    ----------
    provides : tuple of str
        The quantities that it has priors for: "r", "k", "q", "process_sd", the ranges of B/k
        "start", "mid", "end" and "anchor", or a method's own.
    fallback : bool, default=False
        If true, it is asked in every method, after the method's own sources.
    last_resort : bool, default=False
        If true, a `fallback` is asked after the other fallbacks.
    citation : str, default=""
        The reference that a page and a paper give, if the source has supplied a prior.
    """

    kind = "prior source"
    provides: ClassVar[tuple[str, ...]]
    fallback: ClassVar[bool] = False
    last_resort: ClassVar[bool] = False
    citation: ClassVar[str] = ""

    @abstractmethod
    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        """The prior for a quantity, or None to pass. An index's q is asked for as "q:NAME".

        Parameters
        ----------
        quantity : str
            One of those that it `provides`.
        stock : Stock
            The stock, as the method sees it.
        settled : mapping of str to Prior
            The priors found so far, by quantity.

        Returns
        -------
        Prior or None
            The prior, which needs a `year` if it is for "mid" or "anchor". None lets the next
            source answer.
        """

    def trait_from_name(self, trait: str, stock: Stock) -> float | str | None:
        """What the stock's species implies of "group" or of "k", the growth coefficient.

        Only a `fallback` is asked. The answer can make advice more cautious, and never less.

        Parameters
        ----------
        trait : {"group", "k"}
            The trait that is wanted.
        stock : Stock
            The stock, whose `info.species` has any scientific name.

        Returns
        -------
        float, str or None
            The kind of animal as `group_of` names it, or von Bertalanffy's K per year. None, the
            default, means that it is not known.
        """
        return None

    def unfit_for(self, estimator: Estimator) -> str | None:
        """Why this source makes no sense in a method, or None if it does.

        Parameters
        ----------
        estimator : Estimator
            The method in which it would be used.

        Returns
        -------
        str or None
            A reason if the method uses none of the quantities that it `provides`.
        """
        if set(self.provides) & set(estimator.quantities):
            return None
        return f"it gives {', '.join(self.provides)}, which that method does not use"


class Curve(Component):
    """Surplus production as a function of depletion, B/k.

    A subclass gives `bmsy` and `production`. Scale it so that production at `bmsy` is half of
    `bmsy`, which makes Fmsy equal to r/2.
    """

    kind = "curve"

    @property
    @abstractmethod
    def bmsy(self) -> float:
        """Bmsy/k."""

    @abstractmethod
    def production(self, depletion: Array) -> Array:
        """Surplus production over r·k.

        Parameters
        ----------
        depletion : ndarray
            B/k, in any shape. It may be float32, and may hold dead trajectories with any value.

        Returns
        -------
        ndarray shaped as `depletion`
            A year's surplus production over r·k. Give NaN for an impossible value; do not raise.
        """

    def slope(self, depletion: Array) -> Array:
        """The derivative of `production`; by default, a central difference.

        Parameters
        ----------
        depletion : ndarray
            B/k, in any shape.

        Returns
        -------
        ndarray shaped as `depletion`
            The derivative with respect to B/k, in the dtype of `depletion`.
        """
        at = np.asarray(depletion, dtype=np.float64)
        step = 1e-6 * at
        rise = self.production(at + step) - self.production(at - step)
        return (rise / (2 * step)).astype(depletion.dtype)

    def fmsy(self, depletion: Array) -> Array:
        """The Fmsy/r that F is compared with at a depletion.

        Parameters
        ----------
        depletion : ndarray
            B/k, in any shape.

        Returns
        -------
        ndarray shaped as `depletion`
            Fmsy/r, by default 0.5. A curve that reduces recruitment gives less at low biomass.
        """
        return np.full_like(depletion, 0.5)

    def msy(self, r: Any, k: Any) -> Any:
        """MSY for numbers or arrays of r and k.

        Parameters
        ----------
        r, k : float or ndarray
            The intrinsic rate of increase per year, and the carrying capacity.

        Returns
        -------
        float or ndarray
            MSY in the unit of k, by default r/2 · bmsy · k.
        """
        return r / 2 * self.bmsy * k


class Filter(Component):
    """Says which trajectories may go on. `blames` names the priors to look at if none do.

    Attributes
    ----------
    blames : tuple of str, default=()
        The names of the priors to look at if too few trajectories pass.
    """

    kind = "filter"
    blames: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def keep(self, state: YearState) -> Array | None:
        """True for each trajectory that passes, or None in a year that is not judged.

        Parameters
        ----------
        state : YearState
            A batch of trajectories in one year. Some may be dead already, and hold any value.

        Returns
        -------
        ndarray of bool of shape (n_trajectories,), or None
            Whether each may go on.
        """


class Summarizer(Component):
    """Turns pairs of r and k into estimates with limits."""

    kind = "summarizer"

    @abstractmethod
    def summarize(self, r: Array, k: Array, problem: Problem) -> Summary:
        """Estimates of r, k and MSY.

        Parameters
        ----------
        r, k : ndarray of shape (n_pairs,)
            Viable pairs or posterior draws. r is per year, and k is in the unit of the input.
        problem : Problem
            The stock, its priors and the `curve`, whose `msy` gives each pair's MSY.

        Returns
        -------
        Summary
            `r`, `k` and `msy`, each with its 95% interval.
        """


class Estimator(Component):
    """A method: what it needs, its default components, and how it fits.

    A subclass gives `fit`, and sets any of these attributes without a type, since a line with
    a type declares a setting.

    Attributes
    ----------
    citation : str, default=""
        The reference that its page shows.
    needs_catch : bool, default=True
        Whether a stock with no catch is skipped.
    needs_index : bool, default=False
        Whether a stock with no index is skipped.
    needs_lengths : bool, default=False
        Whether a stock with no lengths is skipped. A method that needs lengths, and neither catch
        nor an index, never leads for a stock with catch.
    quantities : tuple of str, default=()
        The priors that it needs, in the order of settling.
    optional : tuple of str, default=("mid",)
        Those of them that may stay unset.
    default_priors : tuple of str, default=()
        The names of the sources to ask, in order. Begin with "user" to accept the user's ranges.
    default_curve, default_summarizer : str or None, default=None
        The names of its usual curve and summarizer. None means that it has no use for one.
    default_filters : tuple of str, or None, default=None
        The names of its usual filters. None means that it has no use for any.
    only_when_named : bool, default=False
        If true, a run that names no method leaves it out.
    counts_in_agreement : bool, default=True
        Whether its Kobe quadrant is compared with those of other methods.
    fills_se_gaps : bool, default=False
        Whether it may be given an index that lacks some of its standard errors.
    also_uses : tuple of str, default=()
        The optional inputs that it uses: "catch_cv", "catch_periods", "effort", any "rel_sd",
        an index's own "time", "weight" and "creep", and "status". The user is told of any other
        that the stock has. "b_bmsy" says that it reads a `Prior.b_bmsy` as it is, and not as B/k.
        Every method is given the ranges of B/Bmsy that can serve as its start, mid, end or anchor
        range. With "status" it is given the rest too, as the priors "mid:YEAR", or "anchor:YEAR"
        if it has no mid range. Its `prepare` then sees them all in `stock.info.status`, and must
        drop those for years that it does not model.
    forecaster : type, default=Forecaster
        The class that carries its draws into later years.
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
    also_uses: ClassVar[tuple[str, ...]] = ()
    forecaster: ClassVar[type[Forecaster]] = Forecaster

    @classmethod
    def _is_from_lengths(cls) -> bool:
        return cls.needs_lengths and not (cls.needs_catch or cls.needs_index)

    def describe(self, stock: Stock) -> Mapping[str, Quantity]:
        """The method's own estimates, yearly series and priors, by name.

        Parameters
        ----------
        stock : Stock
            The stock, as `prepare` returned it.

        Returns
        -------
        mapping of str to Quantity
            The label and unit of each. Standard ones, such as r and k, need no entry.
        """
        return {}

    def bmsy_k(self) -> float | None:
        """The Bmsy/k with which ranges of B/Bmsy are converted to ranges of B/k.

        Returns
        -------
        float or None
            None, the default, takes the `bmsy` with which `describe` reads such ranges, or else
            that of the method's curve, or else 0.5.
        """
        return None

    def prepare(self, stock: Stock) -> Stock:
        """The stock as this method sees it. Raise `UnsuitableDataError` to skip it.

        Parameters
        ----------
        stock : Stock
            The stock as the user gave it. It has the kinds of data that the method needs.

        Returns
        -------
        Stock
            The stock for which priors are found, and which is fitted. By default it is the same.
        """
        return stock

    def fallback_prior(self, quantity: str, stock: Stock) -> Prior | None:
        """The method's own prior, for when no source has one.

        Parameters
        ----------
        quantity : str
            One of its `quantities`. An index's q is asked for as "q:NAME".
        stock : Stock
            The stock, as `prepare` returned it.

        Returns
        -------
        Prior or None
            With None, the default, the stock is refused unless the quantity is `optional`.
        """
        return None

    def adapt(self, quantity: str, prior: Prior, stock: Stock) -> Prior:
        """A source's prior in the form that this method uses.

        Parameters
        ----------
        quantity : str
            The quantity that the prior is for. It is "mid" for a further range such as "mid:2005".
        prior : Prior
            The prior as a source, or `fallback_prior`, gave it.
        stock : Stock
            The stock, as `prepare` returned it.

        Returns
        -------
        Prior
            The prior to settle, such as `prior.as_lognormal()`. By default it is the same.
        """
        return prior

    def refuses(self, component: Component) -> str | None:
        """Why this method cannot use a component, or None if it can.

        Parameters
        ----------
        component : Component
            A prior source, curve, filter or summarizer that was chosen for it.

        Returns
        -------
        str or None
            The reason, as the end of a sentence that refuses the component. The default is None.
        """
        return None

    def precedence(self, stock: Stock) -> int:
        """Of a stock's results, that with the highest precedence is its headline.

        Parameters
        ----------
        stock : Stock
            The stock, whose data may make the method more or less fit to lead.

        Returns
        -------
        int
            By default 0. The built-in methods have up to 60, and those from lengths are below 0.
        """
        return 0

    @abstractmethod
    def fit(self, problem: Problem) -> Fit:
        """Fit the stock, or raise `FitError`.

        Parameters
        ----------
        problem : Problem
            The stock, its priors and the components. Take random numbers only from its `rng`.

        Returns
        -------
        Fit
            The estimates, and any draws, series and remarks.
        """

    def forecast(self, problem: Problem, year: int | None) -> Forecast | None:
        """The method's own forecast, for a rule that `uses_forecast`.

        Parameters
        ----------
        problem : Problem
            The one that it fitted, with the arrays that the fit `kept`. The stock's
            `info.interim_catch` has any catches for the years before the advice.
        year : int or None
            The year that the advice is wanted for. None leaves that to the method.

        Returns
        -------
        Forecast or None
            With None, the default, the rule works from the draws, as the `forecaster` steps them.

        Raises
        ------
        UnsuitableDataError
            To say why this fit gives no advice.
        """
        return None

    def diagnose(self, problem: Problem) -> Diagnosis:
        """The method's own checks, which are run with the other diagnostics.

        Parameters
        ----------
        problem : Problem
            The one that it fitted, with the arrays that the fit `kept`.

        Returns
        -------
        Diagnosis
            Its checks and their tables. By default there are none.
        """
        return Diagnosis()


@dataclass(frozen=True)
class Problem:
    """What an estimator is given: a stock, settled priors, components and random numbers.

    Attributes
    ----------
    stock : Stock
        The stock, as the method's `prepare` returned it.
    priors : mapping of str to Prior
        The priors by quantity. An optional one may be absent, and an index's q is "q:NAME".
    filters : tuple of Filter
        The method's filters and the user's, without those that were turned off.
    rng : numpy.random.Generator
        The only source of random numbers, so that a seed repeats the fit.
    group : str
        The kind of animal, as `group_of` names it, from the stock's traits or its species.
        It is "" if that is not known.
    kept : mapping of str to ndarray
        For `forecast` and `diagnose`: the arrays of `Fit.kept`. It is empty before the fit.
    """

    stock: Stock
    priors: Mapping[str, Prior]
    filters: tuple[Filter, ...]
    rng: np.random.Generator
    _curve: Curve | None
    _summarizer: Summarizer | None
    group: str = ""
    kept: Mapping[str, Array] = field(default_factory=dict)

    @property
    def curve(self) -> Curve:
        """The chosen production curve. Only a method that names a `default_curve` has one."""
        if self._curve is None:
            raise TypeError("an estimator that uses a curve must name a default_curve")
        return self._curve

    def ranges(self, *quantities: str) -> dict[str, Prior]:
        """The priors for some ranges of depletion, with any further ones such as "mid:2005".

        Parameters
        ----------
        *quantities : str
            Any of "start", "mid", "end" and "anchor".

        Returns
        -------
        dict of str to Prior
            Those that the stock has, by name.
        """
        return {
            name: prior
            for quantity in quantities
            for name, prior in self.priors.items()
            if family_of(name) == quantity
        }

    def summarize(self, r: Array, k: Array) -> Summary:
        """Apply the chosen summarizer.

        Only a method that names a `default_summarizer` has one.

        Parameters
        ----------
        r, k : ndarray of shape (n_pairs,)
            Viable pairs or posterior draws.

        Returns
        -------
        Summary
            `r`, `k` and `msy`, each with its 95% interval.
        """
        if self._summarizer is None:
            raise TypeError("an estimator that summarizes must name a default_summarizer")
        return self._summarizer.summarize(r, k, self)


@dataclass(frozen=True)
class YearState:
    """A batch of trajectories in one year, as a filter sees it.

    Attributes
    ----------
    problem : Problem
        The stock and its priors.
    year : int
        The calendar year.
    step : int
        The year's place in the series, counted from 0.
    remaining : int
        The number of years still to come. It is 0 in the last.
    r, k : ndarray of shape (n_trajectories,)
        r per year, and k in the units of the input.
    depletion : ndarray of shape (n_trajectories,)
        B/k.
    catch : ndarray of shape (n_trajectories,) or None
        The year's catch over k. It is None in a last year that has none.
    index : ndarray of shape (n_trajectories,) or None
        The smoothed index over k, in a method that is driven by one. Otherwise it is None.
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

    Parameters
    ----------
    title : str
        The heading of the step's page.
    text : str, default=""
        The text under that heading.
    tables : mapping of str to DataFrame, default={}
        The tables by NAME.
    figures : mapping of str to callable, default={}
        For each caption, a function with no arguments that returns a matplotlib figure. It is
        called only for a report, or to save the figures.
    shown_columns : tuple of str, default=()
        The columns of the first table that the page shows. If it is empty, all are shown.
    details : mapping of str to str, DataFrame or Listing, default={}
        More text or tables by heading, for the page alone.
    readings : list of Reading, default=()
        Those of the step's input, from `read_records`.
    listing : Listing, default=None
        It is shown in place of the first table, and the first paragraph of `text` then stands
        out as the answer.
    technical : list of str, default=()
        The captions and headings that the page folds away, and any columns of the tables that
        the workbook hides.
    warnings : list of str, default=()
        What may be wrong with the input.
    with_lengths : callable, default=None
        In a pipeline that also fits lengths, it is called after the fits. It is given their rows
        of the summary, each with its `species`, and returns the output to use instead. The
        figures are not drawn again.
    catch : DataFrame, default=None
        Yearly catches that the step estimated, for a pipeline whose `catch_from` names it. They are
        read as a file of catch is. For each "stock", it may also have a "species", a "warning", and
        a "doubt": a reason why the catch may be too low, which bars good news about that stock.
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
    catch: pd.DataFrame | None = None


class Step(Component):
    """Work in a study that is not the fit of one stock."""

    kind = "step"

    @abstractmethod
    def run(self, seed: int) -> StepOutput:
        """Do the work.

        Parameters
        ----------
        seed : int
            The study's seed, from which any random numbers must come.

        Returns
        -------
        StepOutput
            The tables, figures and text. The framework writes them.
        """

    @classmethod
    def demo(cls) -> Mapping[str, str] | None:
        """For the demo: each file setting's name, with the text of a CSV file for it.

        Returns
        -------
        mapping of str to str, or None
            The texts by setting. None, the default, leaves the step out of `msykit demo`.
        """
        return None

    @classmethod
    def check_table(
        cls, path: Path, **dialect: Any
    ) -> tuple[Sequence[Reading], Sequence[Mapping[str, Any]]] | None:
        """For `msykit check`: the readings and rows of a file, if this step takes its kind.

        Pass `path` and `dialect` on to `read_records`, since `path` may stand for a data frame.

        Parameters
        ----------
        path : pathlib.Path
            The table to read.
        **dialect
            The user's `decimal`, `encoding` and `columns`.

        Returns
        -------
        tuple of (list of Reading, list of dict), or None
            How the file was read, and its rows. A row that cannot be used has a "fault". None,
            the default, means that the step does not take such a file.
        """
        return None

    def check_files(self) -> tuple[Sequence[Reading], Sequence[Mapping[str, Any]]] | None:
        """For `msykit check`: the readings and rows of files that can only be read together.

        Returns
        -------
        tuple of (list of Reading, list of dict), or None
            As from `check_table`. None, the default, means that the step has no such files.
        """
        return None
