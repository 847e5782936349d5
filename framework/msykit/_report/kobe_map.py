"""The geometry of the front page's Kobe plot, whose points are links."""

import math
from typing import Any

from msykit._storage.tables import Row

_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 590, 10, 380
_TICKS = (0, 0.5, 1, 1.5, 2, 3, 5, 10, 30, 100, 1000, 10_000)
_LINEAR_UP_TO = 2.0


def rests_on_index(row: Row) -> bool:
    return row.get("_from_index", "status_from" not in row)


def _squeezed(ratio: float) -> float:
    """Linear near 1, and logarithmic beyond, so that a few extremes do not squash the rest."""
    return (
        ratio if ratio <= _LINEAR_UP_TO else _LINEAR_UP_TO + 0.7 * math.log(ratio / _LINEAR_UP_TO)
    )


class _Axis:
    def __init__(self, values: list[float], start: float, end: float) -> None:
        self._low, self._high = min(0, 1.2 * min(values)), 1.05 * _squeezed(max(2, *values))
        self._start, self._end = start, end
        self.ticks = [(f"{x:g}", self(x)) for x in _TICKS if _squeezed(x) <= self._high]

    def __call__(self, value: float) -> float:
        share = (_squeezed(value) - self._low) / (self._high - self._low)
        return round(self._start + share * (self._end - self._start), 1)


def lay_out(rows: list[Row]) -> dict[str, Any] | None:
    if not rows:
        return None
    x = _Axis([row["b_bmsy"] for row in rows], _LEFT, _RIGHT)
    y = _Axis([row["f_fmsy"] for row in rows], _BOTTOM, _TOP)
    across, up = ((_LEFT, x(1)), (x(1), _RIGHT)), ((y(1), _BOTTOM), (_TOP, y(1)))
    corners = {"yellow": (0, 0), "green": (1, 0), "red": (0, 1), "orange": (1, 1)}
    return {
        "quadrants": {name: (*across[i], *up[j]) for name, (i, j) in corners.items()},
        "points": [(x(row["b_bmsy"]), y(row["f_fmsy"]), row, rests_on_index(row)) for row in rows],
        "x": x.ticks,
        "y": y.ticks,
    }
