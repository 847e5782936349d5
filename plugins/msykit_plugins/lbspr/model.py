"""LBSPR's growth-type groups (Hordyk et al. 2016), as the R package LBSPR 0.1.9 computes them.

The package's fit and its SPR differ in details that look unintended. They are kept, and marked
"quirk", so that the results are the package's. Arrays have a first axis for separate problems.
"""

import math
from dataclasses import dataclass

import numpy as np

from msykit.plugin import Array
from msykit_plugins.shared.lengths.curves import logistic

# The groups' asymptotic lengths are evenly spaced, up to so many SD either side of L∞.
_GROUPS = 13
_SD_EACH_WAY = 2
_TINY_SHARE = 1e-6
# The penalty on SL50/L∞ is the density of a Beta with these shapes.
_ALPHA, _BETA = 5, 0.01
_BETA_FUNCTION = math.gamma(_ALPHA) * math.gamma(_BETA) / math.gamma(_ALPHA + _BETA)
_ROUNDING = 1e-9
_PROBLEMS_AT_ONCE = 16


@dataclass(frozen=True)
class Setup:
    """The data's evenly spaced class `edges`, and the traits of each problem.

    A problem's fish beyond its `top` edge count in neither the fit nor SPR.
    """

    edges: Array
    linf: Array
    mk: Array
    top: Array
    cv_linf: float

    @property
    def width(self) -> float:
        return float(self.edges[1] - self.edges[0])

    @property
    def classes_in_front(self) -> int:
        """How many empty classes fit between zero and the data."""
        reach = self.edges[0] / self.width
        if reach > 1 + _ROUNDING:
            return int(reach + _ROUNDING)
        return 0


class _Groups:
    """Groups of recruits, each with an asymptotic length of its own, growing through classes."""

    def __init__(self, setup: Setup, edges: Array, count: int) -> None:
        deviations = np.linspace(-_SD_EACH_WAY, _SD_EACH_WAY, count)
        self.relative_size = 1 + setup.cv_linf * deviations
        self.recruits = np.exp(-(deviations**2) / 2)
        to_grow = setup.linf[:, None, None] * self.relative_size[:, None] - edges
        reaches = to_grow[..., 1:] > 0
        # The log of the growth that is left after each class, over that left before it.
        self.log_ratio = np.log(
            np.divide(to_grow[..., 1:], to_grow[..., :-1], np.ones(reaches.shape), where=reaches)
        )
        self.may_leave = self.recruits[:, None] * reaches
        self.counted = edges[1:] <= setup.top[:, None] * (1 + _ROUNDING)

    def leaving(self, zk: Array, problems: Array) -> Array:
        """The numbers that grow out of each class, by problem, point, group and class."""
        survival = zk[:, :, None] * self.log_ratio[problems, None]
        np.exp(np.cumsum(survival, axis=-1, out=survival), out=survival)
        survival *= self.may_leave[problems, None]
        return survival


class Likelihood:
    """The penalised deviance of `counts`, which have a row for each problem.

    Its parameters are the logs of SL50/L∞, of (SL95 − SL50)/L∞ and of F/M.
    """

    def __init__(self, setup: Setup, counts: Array) -> None:
        self._setup, self.in_front = setup, setup.classes_in_front
        # The last of the added classes stretches to the data, and keeps its midpoint.
        edges = np.concatenate([setup.width * np.arange(self.in_front), setup.edges])
        self._lower, self._midpoint = edges[:-1], edges[:-1] + setup.width / 2
        self._groups = _Groups(setup, edges, _GROUPS)
        self._counts = np.pad(counts, ((0, 0), (self.in_front, 0)))
        shares = self._counts / self._counts.sum(axis=1, keepdims=True)
        self._saturated = (self._counts * np.log(shares + _TINY_SHARE)).sum(axis=1)

    def shares(self, sl50: Array, sl95: Array, fm: Array, problems: Array) -> Array:
        """The share of the catch in each class, by problem, point and class."""
        groups, mk = self._groups, self._setup.mk[problems, None, None]
        sl50, sl95, fm = sl50[..., None], sl95[..., None], fm[..., None]
        fk = mk * fm * logistic(self._lower, sl50, sl95)
        zk = mk + fk
        # Quirk: nothing dies naturally in the first class.
        zk[..., 0] = fk[..., 0] + 1e-200
        leaving = groups.leaving(zk, problems).sum(axis=2)
        first = np.expm1(zk[..., :1] * groups.log_ratio[problems, None, :, 0]) @ -groups.recruits
        dying = np.concatenate([first[..., None], -np.diff(leaving)], axis=-1)
        caught = logistic(self._midpoint, sl50, sl95) * dying / zk
        caught *= groups.counted[problems, None]
        return caught / caught.sum(axis=-1, keepdims=True)

    def deviance(self, sl50: Array, sl95: Array, fm: Array, problems: Array) -> Array:
        """Half the multinomial deviance."""
        logs = np.log(self.shares(sl50, sl95, fm, problems) + _TINY_SHARE)
        return self._saturated[problems, None] - (logs @ self._counts[problems, :, None])[..., 0]

    def natural(self, points: Array, problems: Array) -> tuple[Array, Array, Array]:
        """SL50, SL95 and F/M."""
        linf = self._setup.linf[problems, None]
        sl50, spread, fm = np.moveaxis(np.exp(points), -1, 0)
        return linf * sl50, linf * (sl50 + spread), fm

    def penalised(self, sl50: Array, sl95: Array, fm: Array, problems: Array) -> Array:
        x = sl50 / self._setup.linf[problems, None]
        density = x ** (_ALPHA - 1) * np.abs(1 - x) ** (_BETA - 1) / _BETA_FUNCTION
        return self.deviance(sl50, sl95, fm, problems) * (1 + np.where(x < 1, density, x))

    def __call__(self, points: Array, problems: Array) -> Array:
        return self.penalised(*self.natural(points, problems), problems)


class Spawning:
    """Spawning potential ratio: the eggs of a recruit under fishing, over those with none."""

    def __init__(self, setup: Setup, linf: float, fecundity_power: float) -> None:
        self._setup, width = setup, setup.width
        # Quirks: there may be more groups than in the fit, and the classes are added otherwise.
        count = max(_GROUPS, math.ceil((2 * _SD_EACH_WAY * setup.cv_linf * linf + 1) / width))
        in_front = setup.edges[0] - width * np.arange(setup.classes_in_front, 0, -1)
        edges = np.concatenate([in_front, setup.edges])
        self._groups, self._midpoint = _Groups(setup, edges, count), edges[:-1] + width / 2
        self._fecundity = np.maximum(self._midpoint, 0) ** fecundity_power

    def ratio(self, sl50: Array, sl95: Array, fm: Array, l50: Array, l95: Array) -> Array:
        """SPR for each problem, which has a value in the first three, and each pair of the rest."""
        groups, mk = self._groups, self._setup.mk[:, None]
        # Quirk: selectivity is taken a whole class below the midpoint.
        selected = logistic(self._midpoint - self._setup.width, sl50[:, None], sl95[:, None])
        zk = np.stack([mk * (1 + fm[:, None] * selected), mk * np.ones_like(selected)], axis=1)
        size = groups.relative_size[:, None, None]
        mature = logistic(self._midpoint[:, None], l50 * size, l95 * size)
        eggs_each = (self._fecundity[:, None] * mature).reshape(-1, len(l50))
        eggs = []
        for problems in np.array_split(np.arange(len(zk)), len(zk) // _PROBLEMS_AT_ONCE + 1):
            leaving = groups.leaving(zk[problems], problems)
            entering = np.broadcast_to(groups.recruits[:, None], (*leaving.shape[:-1], 1))
            per_death = groups.counted[problems, None] / zk[problems]
            standing = -np.diff(leaving, prepend=entering) * per_death[:, :, None]
            eggs.append(standing.reshape(len(problems), 2, -1) @ eggs_each)
        fished, unfished = np.moveaxis(np.concatenate(eggs), 1, 0)
        return fished / unfished
