"""A rule for catch advice, and what it is given."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from msykit._contract.components import Component
from msykit._contract.forecast import Forecast
from msykit._core.errors import FitError, UnsuitableDataError
from msykit._core.inputs.index import leading_name
from msykit._core.inputs.lengths import Lengths
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import RECENT_YEARS
from msykit._core.outputs.advice import Indicator
from msykit._core.remarks import Option


@dataclass(frozen=True)
class Observations:
    """What a manager can see of a stock. Every array but `years` has a row for each replicate.

    Today's advice has one replicate. A series has NaN in a year that has no value.

    Parameters
    ----------
    years : ndarray of shape (n_years,)
        Consecutive years.
    catch : ndarray of shape (n_replicates, n_years)
        The catch. Where it has no known scale, it is 1 in the last year alone, and a rule's advice
        is read as a share of that year's catch.
    indices : mapping of str to ndarray of shape (n_replicates, n_years), default={}
        The indices of abundance, by name. An index's own effort creep has been taken out. For a
        rule that `needs_fit`, so has the stock's.
    draws : mapping of str to ndarray of shape (n_replicates, n_draws), default={}
        For a rule that `needs_fit`: "b_bmsy" and "catch_at_fmsy" in the fit's last year. Where
        advice is for a later year than the rule's first, they are projected to it.
    fitted_indices : tuple of str, default=()
        The names of the indices on which the `draws` rest.
    forecast : callable, default=None
        For a rule that `needs_fit`, `forecast(catch)` carries the fit through the years before the
        advice: with that catch or, for None, the stock's interim catch or the last F. It gives
        draws of "b_bmsy" at the start of the advice's year, "f_fmsy" just before, and the "catch"
        at that F.
    previous_advice : ndarray of shape (n_replicates,), default=None
        The advice in force, if there is any.
    adopted : int, default=None
        In a simulation, the last year of data when the rule was first used. What a rule settles
        once comes from the years up to it. It is None for today's advice.
    traits : mapping of str to ndarray of shape (n_replicates,), default={}
        Any of "linf", in cm, and "k", per year, that the user gave. A real stock may also have
        the user's "mk", and a "k_from_name" of its species.
    lc : ndarray of shape (n_replicates,), default=None
        The length at first capture, in cm. It is None without lengths.
    mean_length : ndarray of shape (n_replicates, n_years), default=None
        Each year's mean length of the fish from `lc` up, in cm. It is None without lengths.
    lengths : Lengths, default=None
        The lengths from which those two were worked out. Only a real stock has them.
    index_weights : mapping of str to float, default={}
        The weight of each index for which the user set one. Any other has the weight 1.
    own_forecast : Forecast, default=None
        For a rule that `uses_forecast`: that of the fit's method, if it has one of its own.
    is_diagnosed : bool, default=False
        Whether the fit has had its diagnostics.
    settled : mapping of str to ndarray, default={}
        What the previous run's rules returned from `settle`, with a row for each replicate.
    """

    years: Array
    catch: Array
    indices: Mapping[str, Array] = field(default_factory=dict)
    draws: Mapping[str, Array] = field(default_factory=dict)
    fitted_indices: tuple[str, ...] = ()
    forecast: Callable[[float | None], Mapping[str, Array]] | None = None
    previous_advice: Array | None = None
    adopted: int | None = None
    traits: Mapping[str, Array] = field(default_factory=dict)
    lc: Array | None = None
    mean_length: Array | None = None
    lengths: Lengths | None = None
    index_weights: Mapping[str, float] = field(default_factory=dict)
    own_forecast: Forecast | None = None
    is_diagnosed: bool = False
    settled: Mapping[str, Array] = field(default_factory=dict)

    @property
    def main_index(self) -> str:
        """The name of the leading index: of the current ones, the heaviest, newest and longest."""
        if not self.indices:
            raise UnsuitableDataError(
                "The rule needs an index of abundance. Add a column for it, or give it with {fix}.",
                code="needs-index",
                fix=Option("index"),
            )
        years = {name: self.years[~np.isnan(rows[0])] for name, rows in self.indices.items()}
        return leading_name(years, self.index_weights)

    @property
    def b_bmsy(self) -> Array:
        """B/Bmsy by replicate and draw, for a rule that `needs_fit`."""
        return self._drawn("b_bmsy")

    @property
    def catch_at_fmsy(self) -> Array:
        """Fmsy times biomass, by replicate and draw, for a rule that `needs_fit`."""
        return self._drawn("catch_at_fmsy")

    def _drawn(self, name: str) -> Array:
        if name not in self.draws:
            raise FitError(f"A rule that reads `{name}` must set `needs_fit = True`.")
        return self.draws[name]

    @property
    def last_year(self) -> int:
        """The last year that has a catch."""
        return int(self.years[~np.isnan(self.catch[0])][-1])

    @property
    def last_catch(self) -> Array:
        """Each replicate's catch in the `last_year`."""
        return self.catch[:, self.years == self.last_year][:, 0]

    @property
    def recent_catch(self) -> Array:
        """The mean of the last three catches."""
        return self.catch[:, ~np.isnan(self.catch[0])][:, -RECENT_YEARS:].mean(axis=1)


class Rule(Component):
    """Turns what can be observed into a catch.

    Attributes
    ----------
    needs_fit : bool, default=False
        If true, it is given the draws of the headline fit, and is asked only if that fit has
        converged. It is then not tested by simulation, unless it `fits_once`.
    fits_once : bool, default=False
        If true, a rule that `needs_fit` can go on from what it has settled, with no `draws`. A
        test then starts from today's advice.
    uses_forecast : bool, default=False
        If true, a rule that `needs_fit` is given the method's `own_forecast`, where it has one.
        The advice is then for the year of that forecast, and has its catch scenarios.
    labels : mapping of str to str, default={}
        The words that a page shows for each step, by the step's name.
    years_ahead : int, default=1
        How many years after the last year of data lies the year of its advice.
    citation : str, default=""
        The reference that a working paper gives for it.
    """

    kind = "rule"
    needs_fit: ClassVar[bool] = False
    fits_once: ClassVar[bool] = False
    uses_forecast: ClassVar[bool] = False
    labels: ClassVar[Mapping[str, str]] = {}
    years_ahead: ClassVar[int] = 1
    citation: ClassVar[str] = ""

    @abstractmethod
    def advise(self, observed: Observations) -> Mapping[str, Array]:
        """The steps of the calculation in order, each with a value for each replicate.

        Parameters
        ----------
        observed : Observations
            The data, with a row for each replicate. One row's advice must not depend on the others.

        Returns
        -------
        mapping of str to ndarray of shape (n_replicates,)
            The steps by name. The step "advice" is the catch, in the unit of `observed.catch`. In a
            simulation, a replicate whose advice is NaN keeps its earlier advice.

        Raises
        ------
        UnsuitableDataError
            To say what data are lacking.
        """

    def explain(self, steps: Mapping[str, float]) -> str:
        """A sentence or two on one replicate's advice.

        Parameters
        ----------
        steps : mapping of str to float
            That replicate's value of each step that `advise` returned.

        Returns
        -------
        str
            The words that stand beside the advice. The default is the first line of the rule's
            docstring.
        """
        return (type(self).__doc__ or "").strip().partition("\n")[0]

    def settle(self, observed: Observations, steps: Mapping[str, Array]) -> Mapping[str, Array]:
        """What the rule must remember for next year, such as a reference point.

        Parameters
        ----------
        observed : Observations
            The data, as `advise` was given them.
        steps : mapping of str to ndarray of shape (n_replicates,)
            What `advise` returned.

        Returns
        -------
        mapping of str to ndarray
            Numbers by name, with a row for each replicate. A run that has this one as its previous
            run finds them in `observed.settled`. Rules share a name's value, so choose names of
            your own. Return a value again to keep it for another year. By default there are none.
        """
        return {}

    def why_changed(self, steps: Mapping[str, float], before: Mapping[str, float]) -> str:
        """What in the new years of data moved the advice.

        Parameters
        ----------
        steps : mapping of str to float
            The steps with the new years.
        before : mapping of str to float
            The steps of the advice that the data gave without them.

        Returns
        -------
        str
            A clause to follow "mainly because", such as "the index fell". By default it is empty,
            and the page words the reason from the fit.
        """
        return ""

    def indicators(self, observed: Observations, steps: Mapping[str, float]) -> Sequence[Indicator]:
        """The series on which today's advice rests, each against its reference.

        Parameters
        ----------
        observed : Observations
            The real stock's data, with one replicate.
        steps : mapping of str to float
            The steps of its advice.

        Returns
        -------
        list of Indicator
            If the recommended rule has any, the stock's page leads with them, and not with the
            fit. By default there are none.
        """
        return ()

    def years_in_force(self, observed: Observations) -> int:
        """For how many years its advice holds.

        Parameters
        ----------
        observed : Observations
            The data, as `advise` is given them.

        Returns
        -------
        int
            The years from one decision to the next, by default 1.
        """
        return 1

    def caveats_on(self, observed: Observations) -> Sequence[str]:
        """What a reader must know of the data behind today's advice.

        Parameters
        ----------
        observed : Observations
            The real stock's data, with one replicate.

        Returns
        -------
        list of str
            Sentences that stand beside the advice. By default there are none.
        """
        return ()

    def step_label(self, name: str, observed: Observations) -> str:
        """A step's words, for a rule whose `labels` depend on the data.

        Parameters
        ----------
        name : str
            The step's name, as `advise` returned it.
        observed : Observations
            The real stock's data, with one replicate.

        Returns
        -------
        str
            The words that a page shows. The default is the step's entry in `labels`, or its name.
        """
        return self.labels.get(name, name)

    def step_text(self, name: str, value: float) -> str | None:
        """A step's value as a page shows it, or None for the usual three digits.

        Parameters
        ----------
        name : str
            The step's name, as `advise` returned it.
        value : float
            Its value in today's advice.

        Returns
        -------
        str or None
            The text, such as a year in full. The default is None.
        """
        return None
