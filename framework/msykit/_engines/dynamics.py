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

    Parameters
    ----------
    curve : Curve
        It gives g, the surplus production over r·k, at the depletion P = B/k.
    catch : ndarray of shape (n_years,)
        The catch C of each year, in the unit of k.
    noise : Noise
        The source of the errors, usually the `noise` of the `MonteCarloFilter`.
    production_sd, catch_sd, biomass_sd : float, default=0.0
        The SDs, on the log scale, of the yearly errors that multiply surplus production, the
        catch, and next year's biomass. `catch_sd` may also be an array with an SD for each year.
    """

    curve: Curve
    catch: Array
    noise: Noise
    production_sd: float = 0.0
    catch_sd: float | Array = 0.0
    biomass_sd: float = 0.0

    def start(self, r: Array, k: Array, depletion: Array) -> dict[str, Array]:
        """Rows for pairs that each have a row of starting depletions.

        Parameters
        ----------
        r, k : ndarray of shape (n_pairs,)
            r per year, and k in the unit of the catch.
        depletion : ndarray of shape (n_pairs, n_starts)
            The B/k in the first year from which each pair is tried.

        Returns
        -------
        dict of str to ndarray of shape (n_pairs * n_starts,)
            The `rows` for `MonteCarloFilter.run`, as float32. Row i is of the pair i // n_starts.
        """
        by_pair = {"r": r, "k": k, "peak_catch": self.catch.max() / k}
        rows = {
            name: np.repeat(values.astype(np.float32), depletion.shape[1])
            for name, values in by_pair.items()
        }
        return rows | {"depletion": depletion.astype(np.float32).ravel()}

    def advance(self, step: int, rows: dict[str, Array]) -> None:
        """Bring the rows to a year, and give them its catch over k if it has one.

        Parameters
        ----------
        step : int
            The year, counted from 0. It may be one year past the last catch.
        rows : dict of str to ndarray
            The rows from `start`, as the year before left them. Their "depletion" and "catch" are
            replaced.
        """
        if step:
            now = rows["depletion"]
            following = self._blurred(rows["r"] * self.curve.production(now), self.production_sd)
            following += now
            following -= self._blurred(rows["catch"], self._catch_sd_in(step - 1))
            rows["depletion"] = self._blurred(following, self.biomass_sd)
        if step < len(self.catch):
            rows["catch"] = np.float32(self.catch[step] / self.catch.max()) * rows["peak_catch"]
        else:
            del rows["catch"]

    @classmethod
    def viable(cls, problem: Problem, r: Array, k: Array, start: Array) -> Draws:
        """The trajectories, from a start for each pair, that pass the problem's filters.

        They have no random errors.

        Parameters
        ----------
        problem : Problem
            It gives the catch, the curve and the filters.
        r, k, start : ndarray of shape (n_pairs,)
            Each pair's r per year, its k in the unit of the catch, and its B/k in the first year.

        Returns
        -------
        Draws
            The pairs that passed, with their B/k in each year of the catch.

        Raises
        ------
        FitError
            If fewer than 10 pass. It says which prior to look at.
        """
        years = problem.stock.years
        engine = MonteCarloFilter(problem, years.tolist())
        dynamics = cls(problem.curve, problem.stock.catch, engine.noise)
        passed = engine.run(dynamics.start(r, k, start[:, None]), dynamics.advance)
        if len(passed.rows) < _FEWEST_VIABLE:
            raise engine.failure(len(passed.rows), _FEWEST_VIABLE)
        return Draws(years, r[passed.rows], k[passed.rows], passed.history["depletion"])

    def _catch_sd_in(self, step: int) -> float:
        if isinstance(self.catch_sd, np.ndarray):
            return float(self.catch_sd[step])
        return self.catch_sd

    def _blurred(self, values: Array, sd: float) -> Array:
        if not sd:
            return values
        return values * self.noise.lognormal(sd, len(values))
