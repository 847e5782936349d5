"""Biomass trajectories driven by catch, which Catch-MSY and CMSY both filter."""

from dataclasses import dataclass

import numpy as np

from msykit.plugin import Array, Curve, Noise, Stock

MAX_PAIRS = 2_000_000
MAX_DRAWS = 100_000
_RELIABLE_YEARS = 10


def log_uniform(rng: np.random.Generator, low: float, high: float, count: int) -> Array:
    return low * (high / low) ** rng.random(count)


def short_series_warnings(stock: Stock) -> list[str]:
    if len(stock.years) >= _RELIABLE_YEARS:
        return []
    return [f"{len(stock.years)} years of catch say little: the result is mostly its priors."]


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

    def _blurred(self, values: Array, sd: float) -> Array:
        return values * self.noise.lognormal(sd, len(values)) if sd else values
