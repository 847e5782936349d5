"""The stock that a closed loop fishes, and the component that builds it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msykit._contract.components import Component
from msykit._contract.rule import Observations
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock


class SimulatedYear(NamedTuple):
    """One year of a simulated stock. Each array has a value for each replicate.

    Parameters
    ----------
    ssb : ndarray of shape (n_replicates,)
        The true spawning biomass, in the unit of the stock's `bmsy`.
    f : ndarray of shape (n_replicates,)
        The true fishing mortality, per year.
    catch : ndarray of shape (n_replicates,)
        The catch that was taken, which may be less than was asked for.
    indices : mapping of str to ndarray of shape (n_replicates,)
        Each index by name, as it was observed.
    mean_length : ndarray of shape (n_replicates,)
        The mean length in cm of the fish caught from Lc up, as it was observed.
    """

    ssb: Array
    f: Array
    catch: Array
    indices: Mapping[str, Array]
    mean_length: Array


class SimulatedStock(ABC):
    """Replicates of a stock that has been fished through its history, and awaits its future.

    Attributes
    ----------
    past : Observations
        What its manager has seen.
    past_ssb : ndarray of shape (n_replicates, n_years)
        The true spawning biomass in those years.
    future_years : int
        For how many more years it can be fished.
    ssb0, blim, bmsy : ndarray of shape (n_replicates,)
        Each replicate's spawning biomass with no fishing, at its limit, and at MSY.
    fmsy, msy : ndarray of shape (n_replicates,)
        Each replicate's Fmsy, per year, and its MSY, in the unit of the catch.
    assumptions : list of str, default=()
        Sentences for the page.
    warnings : list of str, default=()
        Sentences that stand beside the result.
    """

    past: Observations
    past_ssb: Array
    future_years: int
    ssb0: Array
    blim: Array
    bmsy: Array
    fmsy: Array
    msy: Array
    assumptions: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @abstractmethod
    def restart(self) -> None:
        """Go back to the end of the history. Every future must meet the same random numbers."""

    @abstractmethod
    def fish(self, catch: Array) -> SimulatedYear:
        """Take next year's catch, or as much of it as can be taken.

        Parameters
        ----------
        catch : ndarray of shape (n_replicates,)
            The catch to take from each replicate, in the unit of the past catch.

        Returns
        -------
        SimulatedYear
            What truly happened in that year, and what was observed.
        """


@dataclass(frozen=True)
class History:
    """Draws of an assessment, one for each replicate, with a column for each year of catch.

    Attributes
    ----------
    stock : Stock
        The real stock.
    depletion, b_bmsy : ndarray of shape (n_replicates, n_years)
        B/k and B/Bmsy, in the stock's `years`.
    """

    stock: Stock
    depletion: Array
    b_bmsy: Array


class OperatingModel(Component):
    """Builds the simulated stock on which rules are tested."""

    kind = "operating model"

    @abstractmethod
    def condition(
        self, history: History, future_years: int, rng: np.random.Generator
    ) -> SimulatedStock:
        """A stock that ends each replicate at its drawn B/Bmsy, with the real recent catch.

        Parameters
        ----------
        history : History
            The real stock, and a drawn course of its biomass for each replicate.
        future_years : int
            For how many years after the history it will be fished.
        rng : numpy.random.Generator
            The only source of random numbers.

        Returns
        -------
        SimulatedStock
            Its `past` has one index, and mean lengths, for every year of the stock's catch.

        Raises
        ------
        UnsuitableDataError
            To say what is lacking.
        """
