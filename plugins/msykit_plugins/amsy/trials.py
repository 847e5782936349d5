"""AMSY's trials: the catches that an index implies for a pair of r and kq."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array, MonteCarloFilter, Problem

# Of ln r with ln kq, over the 140 stocks of Froese et al. (2020).
_CORRELATION = -0.607
_TRIALS_A_BATCH = 2**14
# In a longer series hardly a trial escapes one bad year, so the living replace the dead.
_REFILLED_ABOVE_YEARS = 80
_REFILLED_BATCH = 2**13


class Successes(NamedTuple):
    """The trials that passed every filter. Depletion and catch have a column for each year."""

    r: Array
    kq: Array
    depletion: Array
    catch: Array

    @classmethod
    def joined(cls, batches: list["Successes"], most: int) -> "Successes":
        """The first successes of several batches, as one."""
        return cls(*(np.concatenate(parts)[:most] for parts in zip(*batches, strict=True)))


@dataclass(frozen=True)
class Trials:
    """One pass over a smoothed index. Biomass and catch are carried as shares of kq."""

    problem: Problem
    engine: MonteCarloFilter
    smoothed: Array
    process_sd: float
    index_sd: float

    def run(self, most: int, wanted: int) -> list[Successes]:
        """Run batches until `wanted` trials have succeeded, or `most` have been tried."""
        refill = len(self.smoothed) > _REFILLED_ABOVE_YEARS
        size = _REFILLED_BATCH if refill else _TRIALS_A_BATCH
        batches = []
        for done in range(0, most, size):
            batch = self._run_batch(min(size, most - done), refill)
            batches.append(batch)
            wanted -= len(batch.r)
            if wanted <= 0:
                break
        return batches

    def _run_batch(self, count: int, refill: bool) -> Successes:
        """Draw pairs of r and kq, and keep those that pass the filters in every year."""
        r, kq = self._pairs(count)
        rows = {"r": r, "k": kq, "peak_index": self.smoothed.max() / kq}
        survivors = self.engine.run(
            {name: values.astype(np.float32) for name, values in rows.items()},
            self._advance,
            record=("depletion", "catch"),
            refill=refill,
        )
        found = Successes(r[survivors.rows], kq[survivors.rows], *survivors.history.values())
        if not refill:
            return found
        # Copies lie side by side, and only the first so many will be kept.
        order = self.problem.rng.permutation(len(found.r))
        return Successes(*(values[order] for values in found))

    def _pairs(self, count: int) -> tuple[Array, Array]:
        """Draw r and kq from their priors, with correlated logs."""
        r_mean, r_sd = self.problem.priors["r"].log_moments
        kq_mean, kq_sd = self.problem.priors["kq"].log_moments
        first, second = self.problem.rng.standard_normal((2, count))
        mixed = _CORRELATION * first + math.sqrt(1 - _CORRELATION**2) * second
        return np.exp(r_mean + r_sd * first), np.exp(kq_mean + kq_sd * mixed)

    def _index(self, step: int, rows: dict[str, Array]) -> Array:
        """U/kq in one year, where U is the smoothed index."""
        return np.float32(self.smoothed[step] / self.smoothed.max()) * rows["peak_index"]

    def _advance(self, step: int, rows: dict[str, Array]) -> None:
        """Set one year's biomass V, and the catch that leads from it to the next year's index."""
        noise = self.engine.noise
        count = len(rows["r"])
        # V(t) = U(t)·LN(0, index SD)
        rows["index"] = self._index(step, rows)
        rows["depletion"] = depletion = rows["index"] * noise.lognormal(self.index_sd, count)
        if step == len(self.smoothed) - 1:
            del rows["catch"]
            return
        # Cq(t) = (V(t) + r·kq·g(V(t)/kq))·LN(0, σ) − U(t+1)
        catch = depletion + rows["r"] * self.problem.curve.production(depletion)
        catch *= noise.lognormal(self.process_sd, count)
        catch -= self._index(step + 1, rows)
        # The mean with the two catches before, which are themselves smoothed.
        if step >= 1:
            catch += rows["catch"]
            if step >= 2:
                catch += rows["earlier_catch"]
            rows["earlier_catch"] = rows["catch"]
        rows["catch"] = catch / min(step + 1, 3)
