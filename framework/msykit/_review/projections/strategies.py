"""The Kobe II strategy matrix: the levels that it tries, and its chances at each."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from msykit._core.inputs.series import Array
from msykit._core.options.run import Outlook
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.compatibility import stated_goal
from msykit._core.outputs.fit import median_and_limits
from msykit._review.projections.futures import Futures
from msykit._review.projections.outlook import Goal

SHARES_OF_MSY = (0, 0.25, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5)
# The step between round catches is one of these, times a power of ten.
_ROUND_STEPS = (1, 2, 2.5, 5, 10)
_MOST_STEPS = 16
# The search for the largest safe level halves its range this many times.
_HALVINGS = 20


class Level(NamedTuple):
    """A constant catch or F/Fmsy. By year and draw: B/Bmsy, and whether each ratio is safe."""

    size: float
    b_bmsy: Array
    safe_b: Array
    safe_f: Array


def usual_catches(fit: Assessment) -> list[float]:
    """Shares of MSY, and the last catch."""
    shares = [share * fit.estimates["msy"].value for share in SHARES_OF_MSY]
    return [float(f"{catch:.3g}") for catch in (*shares, fit.stock.catch[-1])]


def round_catches(fit: Assessment) -> list[float]:
    """Even steps from 0 to beyond MSY and, unless that lies far above it, the last catch."""
    msy = fit.estimates["msy"].value
    top = max(SHARES_OF_MSY[-1] * msy, min(float(fit.stock.catch[-1]), 3 * msy))
    power = 10.0 ** math.floor(math.log10(top / _MOST_STEPS))
    step = power * next(size for size in _ROUND_STEPS if top <= _MOST_STEPS * size * power)
    return [float(f"{count * step:.6g}") for count in range(math.ceil(top / step) + 1)]


def _level(futures: Futures, held: str, size: float, below: Level | None) -> Level:
    """Project one level. A draw counts as safe only if it is also safe at the level below.

    Where r is high the yearly map can overshoot, so that a larger catch happens to land it higher.
    """
    b_bmsy, f_fmsy = futures.under(held, size)
    safe_b, safe_f = b_bmsy >= 1, f_fmsy <= 1
    if below is not None:
        safe_b, safe_f = safe_b & below.safe_b, safe_f & below.safe_f
    return Level(float(size), b_bmsy, safe_b, safe_f)


class Matrix:
    """The `rows` of kobe2.csv for one strategy, and where they cross the goal."""

    def __init__(self, futures: Futures, held: str, sizes: Sequence[float], goal: Goal) -> None:
        """Project each of the `sizes`, from the smallest up."""
        self._futures, self._held = futures, held
        self._goal_place = goal.year - int(futures.years[0])
        self._probability = goal.probability
        self.rows: list[dict[str, Any]] = []
        self._last_met: Level | None = None
        self._first_missed = math.inf
        level = None
        for size in sorted(set(sizes)):
            level = _level(futures, held, size, level)
            self.rows += self._rows_of(level)
            if self._meets_goal(level):
                self._last_met = level
            else:
                self._first_missed = min(self._first_missed, size)

    def _rows_of(self, level: Level) -> Iterator[dict[str, Any]]:
        strategy = {"catch": math.nan, "f_fmsy": math.nan}
        strategy[self._held] = level.size
        for place, (middle, low, high) in enumerate(median_and_limits(level.b_bmsy.T).tolist()):
            yield {
                **strategy,
                "year": int(self._futures.years[place]),
                "p_no_overfishing": float(level.safe_f[place].mean()),
                "p_not_overfished": float(level.safe_b[place].mean()),
                "p_green": float((level.safe_b[place] & level.safe_f[place]).mean()),
                "b_bmsy": middle,
                "b_bmsy_low": low,
                "b_bmsy_high": high,
            }

    def _meets_goal(self, level: Level) -> bool:
        green = level.safe_b[self._goal_place] & level.safe_f[self._goal_place]
        return bool(np.mean(green) >= self._probability)

    def largest_safe(self, at_most: float) -> float | None:
        """The largest level that meets the goal, sought between the rows that do and do not."""
        below = self._last_met or _level(self._futures, self._held, 0, None)
        if not self._meets_goal(below):
            return None
        low, high = below.size, min(self._first_missed, max(at_most, below.size))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            if self._meets_goal(_level(self._futures, self._held, middle, self._last_met)):
                low = middle
            else:
                high = middle
        return low


def goal_of(fit: Assessment) -> Goal:
    """The goal of a fit's projection."""
    if "goal_year" in fit.data.attrs:
        return Goal(float(fit.data.attrs["goal_probability"]), int(fit.data.attrs["goal_year"]))
    if "advice" in fit.tables and (stated := stated_goal(fit.tables["advice"]["detail"])):
        return Goal(*stated)
    return Goal(Outlook().probability, int(fit.tables["kobe2"]["year"].max()))


def levels_to_show(fit: Assessment) -> dict[str, list[float]]:
    """For each strategy of a fit's projection: the user's levels, or else the round ones."""
    shown = {}
    for held in ("catch", "f_fmsy"):
        sizes = fit.tables["kobe2"][held].to_numpy(dtype=float)
        if levels := np.unique(sizes[~np.isnan(sizes)]).tolist():
            shown[held] = levels
    if "catch" in shown and fit.data.attrs.get("default_levels"):
        shown["catch"] = round_catches(fit)
    return shown
