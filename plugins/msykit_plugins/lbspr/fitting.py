"""Fit each year by itself, and again at other values of L∞ and M/K."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.lbspr.model import Likelihood, Setup, Spawning
from msykit_plugins.shared.lengths.classes import Classes
from msykit_plugins.shared.lengths.newton import derivatives, minimise

# The objective is for one fish, since its minimum does not depend on the scale of the counts.
_TOLERANCE = 1e-10
_LOOSE_TOLERANCE = 3e-4
_LONGEST_STEP = 0.5
# The package's starting point: SL95 − SL50 as a share of the commonest length, and F/M.
_FIRST_SPREAD = 0.2
_FIRST_FM = 0.5


@dataclass(frozen=True)
class Traits:
    linf: float
    mk: float
    l50: float
    l95: float
    cv_linf: float
    fecundity_power: float


class Estimates(NamedTuple):
    """Each has a value for each problem."""

    sl50: Array
    sl95: Array
    f_m: Array
    spr: Array


class Fits:
    """A problem for each year and each of some pairs of factors on L∞ and M/K, in that order."""

    def __init__(
        self,
        classes: Classes,
        traits: Traits,
        on_linf: Array | None = None,
        on_mk: Array | None = None,
    ) -> None:
        """Set up the problems. With no factors, each year has one, at the given traits."""
        if on_linf is None:
            on_linf = np.ones(1)
        if on_mk is None:
            on_mk = np.ones(1)
        self._traits = traits
        years = len(classes.years)
        # The last class moves up with L∞, or a larger L∞ would cut off more of the unfished stock.
        top = classes.edges[-1] * np.maximum(1, on_linf)
        classes = classes.reaching(top.max())
        linf = np.tile(traits.linf * on_linf, years)
        mk = np.tile(traits.mk * on_mk, years)
        self._setup = Setup(classes.edges, linf, mk, np.tile(top, years), traits.cv_linf)
        self._shares = np.repeat(classes.shares, len(on_linf), axis=0)
        self._mode = classes.midpoint[self._shares.argmax(axis=1)]
        self._problems = np.arange(len(linf))
        self.likelihood = Likelihood(self._setup, self._shares)
        self._spawning = Spawning(self._setup, traits.linf, traits.fecundity_power)

    def solve(self) -> Estimates:
        """From the package's own starting point. Where there are two minima, that decides."""
        mode = self._mode
        return self._solved(mode, _FIRST_SPREAD * mode, np.full(len(mode), _FIRST_FM), _TOLERANCE)

    def solve_near(self, known: Estimates) -> Estimates:
        """From each year's fit at the given traits. Lengths fix Z/K, which rises with L∞."""
        repeats = len(self._problems) // len(known.spr)
        sl50, sl95, f_m, _ = (np.repeat(values, repeats) for values in known)
        setup, traits = self._setup, self._traits
        z_m = (1 + f_m) * (traits.mk / setup.mk) * (setup.linf / traits.linf) ** 3
        spread = np.maximum(sl95 - sl50, setup.width / 4)
        return self._solved(sl50, spread, np.maximum(z_m - 1, 0.05), _LOOSE_TOLERANCE)

    def _solved(self, sl50: Array, spread: Array, f_m: Array, tolerance: float) -> Estimates:
        linf = self._setup.linf
        start = np.log(np.column_stack([sl50 / linf, spread / linf, f_m]))
        found = minimise(self.likelihood, start, tolerance=tolerance, longest_step=_LONGEST_STEP)
        point = np.where(np.isfinite(found.value)[:, None], found.point, np.nan)
        sl50, sl95, f_m = (x[:, 0] for x in self.likelihood.natural(point[:, None], self._problems))
        return Estimates(sl50, sl95, f_m, self.spr(sl50, sl95, f_m, np.ones(1))[:, 0])

    def spr(self, sl50: Array, sl95: Array, f_m: Array, on_maturity: Array) -> Array:
        """By problem, and by each of some factors on the lengths at maturity."""
        l50, l95 = on_maturity * self._traits.l50, on_maturity * self._traits.l95
        with np.errstate(all="ignore"):
            return self._spawning.ratio(sl50, sl95, f_m, l50, l95)

    def fitted_shares(self, found: Estimates) -> Array:
        """In the data's classes alone."""
        shares = self.likelihood.shares(*_as_points(found), self._problems)
        return shares[:, 0, self.likelihood.in_front :]

    def deviance(self, found: Estimates) -> Array:
        """For one fish."""
        return 2 * self.likelihood.deviance(*_as_points(found), self._problems)[:, 0]

    def information(self, found: Estimates) -> Array:
        """The Hessian for one fish, in the coordinates of `to_smooth`."""

        def objective(points: Array, problems: Array) -> Array:
            return self.likelihood.penalised(*from_smooth(points), problems)

        return derivatives(objective, to_smooth(found), self._problems)[1]


def _as_points(found: Estimates) -> tuple[Array, Array, Array]:
    return found.sl50[:, None], found.sl95[:, None], found.f_m[:, None]


def to_smooth(found: Estimates) -> Array:
    """The logs of SL50, of SL95 − SL50 and of Z/M. Unlike ln(F/M), the last holds as F nears 0."""
    spread = np.maximum(found.sl95 - found.sl50, 1e-9)
    return np.stack([np.log(found.sl50), np.log(spread), np.log1p(found.f_m)], axis=-1)


def from_smooth(points: Array) -> tuple[Array, Array, Array]:
    """SL50, SL95 and F/M."""
    sl50, spread, z_m = np.moveaxis(np.exp(points), -1, 0)
    return sl50, sl50 + spread, z_m - 1
