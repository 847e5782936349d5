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
    """Each has a value for each replicate. The `indices` and `mean_length` are as observed."""

    ssb: Array
    f: Array
    catch: Array
    indices: Mapping[str, Array]
    mean_length: Array


class SimulatedStock(ABC):
    """Replicates of a stock that has been fished through its history, and awaits its future.

    `past` is what its manager has seen, and `past_ssb` the true spawning biomass in those years.
    It can be fished for `future_years` more. `ssb0`, `blim`, `bmsy`, `fmsy` and `msy` are each
    replicate's reference points. `assumptions` are sentences for the page, and `warnings` stand
    beside the result.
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
        """Take next year's catch, or as much of it as can be taken."""


@dataclass(frozen=True)
class History:
    """Draws of an assessment, one for each replicate, with a column for each year of catch."""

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

        Its `past` has one index, and mean lengths, for every year of the stock's catch. Raise
        `UnsuitableDataError` to say what is lacking.
        """
