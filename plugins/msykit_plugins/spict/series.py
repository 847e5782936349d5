"""The observations in continuous time, and the grid on which the model steps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from msykit.plugin import Array

# In steps. A time that was written with a few decimals is still on the grid.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Series:
    """Positive observations. Those of an index are of an instant, and have the length 0.

    `suffix` ends the names of its parameters, as "i2" does in "logsdi2".
    """

    kind: Literal["catch", "index", "effort"]
    name: str
    suffix: str
    time: Array
    length: Array
    value: Array
    rel_sd: Array
    weight: float = 1.0
    is_robust: bool = False

    @property
    def end(self) -> Array:
        return self.time + self.length

    def __len__(self) -> int:
        return len(self.time)

    def where(self, kept: Array) -> Self:
        arrays = {name: getattr(self, name)[kept] for name in ("time", "length", "value", "rel_sd")}
        return replace(self, **arrays)

    def followed_by(self, time: Array, length: Array, value: Array) -> Self:
        return replace(
            self,
            time=np.r_[self.time, time],
            length=np.r_[self.length, length],
            value=np.r_[self.value, value],
            rel_sd=np.r_[self.rel_sd, np.ones(len(time))],
        )


def indices_of(data: Sequence[Series]) -> list[Series]:
    return [series for series in data if series.kind == "index"]


def end_of(data: Sequence[Series]) -> float:
    return max(float(series.end.max()) for series in data if len(series))


class Grid(NamedTuple):
    """Points at equal steps from the first observation, or from a spin-up before it."""

    origin: float
    step: float

    @classmethod
    def of(cls, data: Sequence[Series], step: float, spin_up: int) -> Self:
        first = min(float(series.time[0]) for series in data if len(series))
        return cls(first - spin_up * step, step)

    def time(self, point: Any) -> Any:
        return self.origin + point * self.step

    def _steps(self, time: Any) -> Any:
        return (np.asarray(time) - self.origin) / self.step

    def at_or_before(self, time: Any) -> Any:
        return np.floor(self._steps(time) + _ROUNDING).astype(int)

    def at_or_after(self, time: Any) -> Any:
        return np.ceil(self._steps(time) - _ROUNDING).astype(int)

    def nearest(self, time: Any) -> Any:
        """On a tie, it is the earlier point."""
        return self.at_or_after(np.asarray(time) - self.step / 2)

    def points_of(self, series: Series) -> tuple[Array, Array]:
        """For each observation, the first of the points that it is of, and how many there are."""
        if series.kind == "index":
            return self.nearest(series.time), np.ones(len(series), dtype=int)
        inside = self.at_or_after(series.end) - self.at_or_after(series.time)
        return self.at_or_before(series.time), inside

    def end_point(self, series: Series) -> int:
        """The point after the last one that a series is of."""
        first, count = self.points_of(series)
        return int((first + count).max())

    def last_point(self, data: Sequence[Series]) -> int:
        """The point of the current status. With yearly catches to 2022, it is at 2022.9375."""
        last = -math.inf
        for series in filter(len, data):
            last = max(last, series.end.max() - (0 if series.kind == "index" else self.step))
        return int(self.at_or_before(last))
