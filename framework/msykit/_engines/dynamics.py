"""Biomass trajectories driven by catch, for the Monte Carlo filter."""

from dataclasses import dataclass

import numpy as np

from msykit._contract.components import Curve, Problem
from msykit._core.inputs.series import Array
from msykit._core.outputs.fit import Draws
from msykit._engines.montecarlo import MonteCarloFilter, Noise

_FEWEST_VIABLE = 10


@dataclass(frozen=True)
class CatchDynamics:
    """P(t+1) = P(t) + r·g(P(t)) − C(t)/k, with lognormal errors where their SDs are not 0.

    The rows carry catch and k as shares of the largest catch, so that float32 arithmetic gives
    the same bits in any unit.
    """

    curve: Curve
    catch: Array
    noise: Noise
    production_sd: float = 0.0
    catch_sd: float = 0.0
    biomass_sd: float = 0.0

    def start(self, r: Array, k: Array, depletion: Array) -> dict[str, Array]:
        """Rows for pairs that each have a row of starting depletions."""
        by_pair = {"r": r, "k": k, "peak_catch": self.catch.max() / k}
        rows = {
            name: np.repeat(values.astype(np.float32), depletion.shape[1])
            for name, values in by_pair.items()
        }
        return rows | {"depletion": depletion.astype(np.float32).ravel()}

    def advance(self, step: int, rows: dict[str, Array]) -> None:
        """Bring the rows to a year, and give them its catch over k if it has one."""
        if step:
            now = rows["depletion"]
            following = self._blurred(rows["r"] * self.curve.production(now), self.production_sd)
            following += now
            following -= self._blurred(rows["catch"], self.catch_sd)
            rows["depletion"] = self._blurred(following, self.biomass_sd)
        if step < len(self.catch):
            rows["catch"] = np.float32(self.catch[step] / self.catch.max()) * rows["peak_catch"]
        else:
            del rows["catch"]

    @classmethod
    def viable(cls, problem: Problem, r: Array, k: Array, start: Array) -> Draws:
        """The trajectories, from a start for each pair, that pass the problem's filters."""
        years = problem.stock.years
        engine = MonteCarloFilter(problem, years.tolist())
        dynamics = cls(problem.curve, problem.stock.catch, engine.noise)
        passed = engine.run(dynamics.start(r, k, start[:, None]), dynamics.advance)
        if len(passed.rows) < _FEWEST_VIABLE:
            raise engine.failure(len(passed.rows), _FEWEST_VIABLE)
        return Draws(years, r[passed.rows], k[passed.rows], passed.history["depletion"])

    def _blurred(self, values: Array, sd: float) -> Array:
        if not sd:
            return values
        return values * self.noise.lognormal(sd, len(values))
