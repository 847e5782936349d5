"""AMSY's trials: the catches that an index implies for a pair of r and kq."""

import math
from dataclasses import dataclass, replace

import numpy as np

from msykit.plugin import Array, MonteCarloFilter, Problem

# Of ln r with ln kq, over the 140 stocks of Froese et al. (2020).
_CORRELATION = -0.607
_TRIALS_A_BATCH = 2**14
# In a longer series hardly a trial escapes one bad year, so the living replace the dead.
_REFILLED_ABOVE_YEARS, _REFILLED_BATCH = 80, 2**13


@dataclass(frozen=True)
class Trials:
    """One pass over a smoothed index. Biomass and catch are carried as shares of kq."""

    problem: Problem
    engine: MonteCarloFilter
    smoothed: Array
    process_sd: float
    index_sd: float

    def run(self, most: int, wanted: int) -> list[tuple[Array, ...]]:
        """Batches of successes, each with r, kq, and depletion and catch by year."""
        found: list[tuple[Array, ...]] = []
        refill = len(self.smoothed) > _REFILLED_ABOVE_YEARS
        size = _REFILLED_BATCH if refill else _TRIALS_A_BATCH
        for done in range(0, most, size):
            r, kq = self._pairs(min(size, most - done))
            rows = {"r": r, "k": kq, "peak_index": self.smoothed.max() / kq}
            survivors = self.engine.run(
                {name: values.astype(np.float32) for name, values in rows.items()},
                self._advance,
                record=("depletion", "catch"),
                refill=refill,
            )
            if refill:
                # Copies lie side by side, and only the first so many will be kept.
                order = self.problem.rng.permutation(len(survivors.rows))
                history = {name: values[order] for name, values in survivors.history.items()}
                survivors = replace(survivors, rows=survivors.rows[order], history=history)
            found.append((r[survivors.rows], kq[survivors.rows], *survivors.history.values()))
            if (wanted := wanted - len(survivors.rows)) <= 0:
                break
        return found

    def _pairs(self, count: int) -> tuple[Array, Array]:
        r_mean, r_sd = self.problem.priors["r"].log_moments
        kq_mean, kq_sd = self.problem.priors["kq"].log_moments
        first, second = self.problem.rng.standard_normal((2, count))
        mixed = _CORRELATION * first + math.sqrt(1 - _CORRELATION**2) * second
        return np.exp(r_mean + r_sd * first), np.exp(kq_mean + kq_sd * mixed)

    def _index(self, step: int, rows: dict[str, Array]) -> Array:
        return np.float32(self.smoothed[step] / self.smoothed.max()) * rows["peak_index"]

    def _advance(self, step: int, rows: dict[str, Array]) -> None:
        noise, count = self.engine.noise, len(rows["r"])
        rows["index"] = self._index(step, rows)
        rows["depletion"] = depletion = rows["index"] * noise.lognormal(self.index_sd, count)
        if step == len(self.smoothed) - 1:
            del rows["catch"]
            return
        catch = depletion + rows["r"] * self.problem.curve.production(depletion)
        catch *= noise.lognormal(self.process_sd, count)
        catch -= self._index(step + 1, rows)
        # The mean with the two catches before, which are themselves smoothed.
        for name in ("catch", "earlier_catch")[:step]:
            catch += rows[name]
        if step:
            rows["earlier_catch"] = rows["catch"]
        rows["catch"] = catch / min(step + 1, 3)
