"""The Monte Carlo filter: advance a batch of trajectories by years, and drop the dead."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from msykit._contract.components import Filter, Problem, YearState
from msykit._core.errors import FitError
from msykit._core.inputs.series import Array
from msykit._core.outputs.prior import family_of

Rows = dict[str, Array]

# A batch of float32 rows this long stays in the processor's cache.
BATCH = 2**15
_POOL = 2**18
# Each SD has a pool of a megabyte, and every year's catch may have its own SD.
_MOST_POOLS = 16
_LONGEST_MESSAGE = 500
# The dead rows are dropped once the living are under this share of a batch.
_COMPACT_BELOW = 0.7


class Noise:
    """Lognormal errors, sliced at random from one pool: drawing afresh would be most of a fit.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of random numbers, usually the problem's `rng`.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._normal: Array | None = None
        self._pools: dict[float, Array] = {}

    def lognormal(self, sd: float, count: int) -> Array:
        """So many draws of exp(N(0, sd)), as float32. Do not write to them.

        Parameters
        ----------
        sd : float
            The SD on the log scale.
        count : int
            The number of draws.

        Returns
        -------
        ndarray of shape (count,)
            Factors whose median is 1.
        """
        if count > _POOL // 4:
            return np.exp(sd * self._rng.standard_normal(count, dtype=np.float32))
        if self._normal is None:
            self._normal = self._rng.standard_normal(_POOL, dtype=np.float32)
        offset = int(self._rng.random() * (_POOL - count))
        if sd not in self._pools:
            if len(self._pools) >= _MOST_POOLS:
                return np.exp(np.float32(sd) * self._normal[offset : offset + count])
            self._pools[sd] = np.exp(np.float32(sd) * self._normal)
            self._pools[sd].flags.writeable = False
        return self._pools[sd][offset : offset + count]


@dataclass(frozen=True)
class Survivors:
    """The rows of a batch that passed, and what was recorded of them, by row and year.

    Attributes
    ----------
    rows : ndarray of int of shape (n_survivors,)
        The place of each survivor in the batch as it was given.
    history : dict of str to ndarray of shape (n_survivors, n_years)
        Each recorded quantity, as float32. It is NaN in a year in which the rows lacked it.
    """

    rows: Array
    history: dict[str, Array]


class MonteCarloFilter:
    """Runs batches of trajectories past the filters, and counts what each one rejects.

    Parameters
    ----------
    problem : Problem
        It gives the random numbers, and the stock and priors that the filters see.
    years : sequence of int
        The years through which each trajectory runs.
    filters : list of Filter, default=None
        The filters to apply. None is the problem's.

    Attributes
    ----------
    noise : Noise
        Lognormal errors for the dynamics, from the problem's `rng`.
    tried : int
        The number of trajectories in all the batches so far.
    """

    def __init__(
        self, problem: Problem, years: Sequence[int], filters: Sequence[Filter] | None = None
    ) -> None:
        self.noise = Noise(problem.rng)
        self.tried = 0
        self._problem, self._years = problem, [int(year) for year in years]
        if filters is None:
            filters = problem.filters
        self._filters = tuple(filters)
        self._judged = np.zeros((len(self._filters), len(years)), dtype=np.int64)
        self._rejected = np.zeros_like(self._judged)

    @staticmethod
    def batches(count: int, rows_each: int = 1) -> Iterator[slice]:
        """Cut so many items, each of which needs some rows, into batches of the best size.

        Parameters
        ----------
        count : int
            The number of items, such as pairs of r and k.
        rows_each : int, default=1
            The number of trajectories that each item needs.

        Returns
        -------
        iterator of slice
            The items of each batch, in order.
        """
        size = max(1, BATCH // rows_each)
        return (slice(first, min(first + size, count)) for first in range(0, count, size))

    def run(
        self,
        rows: Rows,
        advance: Callable[[int, Rows], None],
        record: Sequence[str] = ("depletion",),
        refill: bool = False,
    ) -> Survivors:
        """Run one batch through every year.

        Biomass that ends at or below zero is never viable.

        Parameters
        ----------
        rows : dict of str to ndarray of shape (n_trajectories,)
            "r", "k" and any other arrays with a value for each trajectory.
        advance : callable
            `advance(step, rows)` brings the rows to a year, counted from 0. It sets "depletion",
            and "catch" and "index" if it has them, to new arrays.
        record : list of str, default=("depletion",)
            The names in `rows` whose yearly values are kept.
        refill : bool, default=False
            If true, copies of the living take the places of the dead, as in a particle filter.
            That samples the same distribution if `advance` adds noise. A row may survive twice.

        Returns
        -------
        Survivors
            Its `rows` are the places in the batch of those that passed. Its `history` has each
            recorded quantity, by survivor and year.
        """
        count = living = len(rows["r"])
        self.tried += count
        alive = np.ones(count, dtype=bool)
        # For each year: which of the year before's rows went on, if not all, and the records.
        trail: list[tuple[Array | None, list[Array | None]]] = []
        with np.errstate(all="ignore"):
            for step in range(len(self._years)):
                kept = None
                if living < _COMPACT_BELOW * len(alive):
                    kept = np.flatnonzero(alive)
                    if refill:
                        evenly = (np.arange(count) + self._problem.rng.random()) * (living / count)
                        kept, living = kept[np.minimum(evenly.astype(int), living - 1)], count
                    rows = {name: values.take(kept) for name, values in rows.items()}
                    alive = np.ones(living, dtype=bool)
                advance(step, rows)
                trail.append((kept, [rows.get(name) for name in record]))
                living = self._judge(step, rows, alive, living)
                if not living:
                    break
            alive &= (rows["depletion"] > 0) & np.isfinite(rows["depletion"])
        return self._trace(np.flatnonzero(alive), trail, record)

    def _judge(self, step: int, rows: Rows, alive: Array, living: int) -> int:
        """Mark the rows that this year's filters reject, and return how many still live."""
        state = YearState(
            self._problem,
            self._years[step],
            step,
            len(self._years) - 1 - step,
            rows["r"],
            rows["k"],
            rows["depletion"],
            catch=rows.get("catch"),
            index=rows.get("index"),
        )
        for position, test in enumerate(self._filters):
            keep = test.keep(state)
            if keep is None:
                continue
            if getattr(keep, "shape", None) != alive.shape or keep.dtype != bool:
                raise FitError(f"The filter '{test.name}' must give one boolean a trajectory.")
            alive &= keep
            left = int(np.count_nonzero(alive))
            self._judged[position, step] += living
            self._rejected[position, step] += living - left
            living = left
        return living

    def _trace(
        self,
        places: Array,
        trail: list[tuple[Array | None, list[Array | None]]],
        record: Sequence[str],
    ) -> Survivors:
        """Follow the survivors back from their places in the last year to those in the first."""
        shape = (len(self._years), len(places))
        history = {name: np.full(shape, np.nan, dtype=np.float32) for name in record}
        if not len(places):
            trail = []
        for step, (kept, recorded) in reversed(list(enumerate(trail))):
            for name, values in zip(record, recorded, strict=True):
                if values is not None:
                    history[name][step] = values.take(places)
            if kept is not None:
                places = kept.take(places)
        return Survivors(places, {name: values.T for name, values in history.items()})

    @property
    def rejections(self) -> dict[str, int]:
        """How many trajectories each filter has rejected, as statistics for a `Fit`."""
        counts = zip(self._filters, self._rejected.sum(axis=1), strict=True)
        return {f"rejected by {test.name}": int(count) for test, count in counts}

    def failure(self, viable: int, needed: int) -> FitError:
        """The error for too few survivors: who rejected what, and which prior to look at.

        Parameters
        ----------
        viable : int
            How many trajectories passed.
        needed : int
            How many the method needs.

        Returns
        -------
        FitError
            The error, for the caller to raise.
        """
        message = f"Only {viable} of {self.tried:,} trajectories were viable; {needed} are needed."
        if not self._filters:
            return FitError(f"{message} The rest went extinct. Look at the priors for r and k.")
        counts = ", ".join(f"{count:,} {name}" for name, count in self.rejections.items())
        passed = np.prod(1 - self._rejected / np.maximum(self._judged, 1), axis=1)
        strictest = self._filters[int(np.argmin(passed))]
        blamed = self._problem.ranges(*strictest.blames)
        suspects = [f"{family_of(name)} ({prior})" for name, prior in blamed.items()]
        message += f" Of the rest: {counts}."
        message += f" The filter '{strictest.name}' let the smallest share through."
        for count in range(len(suspects), 0, -1):
            longer = f"{message} Look at the prior for {'; then '.join(suspects[:count])}."
            if len(longer) <= _LONGEST_MESSAGE or count == 1:
                return FitError(longer)
        return FitError(message)
