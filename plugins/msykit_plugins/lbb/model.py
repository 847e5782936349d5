"""LBB's model of one year's lengths, and the mode of its posterior."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msykit.plugin import Array
from msykit_plugins.lbb.pooled import Given, Pooled
from msykit_plugins.shared.lengths.newton import Minimum, covariance_factor, derivatives, minimise

# The Dirichlet's weight. The size of the sample plays no part.
_WEIGHT = 10_000
_FEWEST_CLASSES = 5
_FK_LOG_SD = 0.5
# The centre of F/K's prior, where the pooled Z/K is no higher than M/K.
_FALLBACK_FK = 0.3
# The SD of M/K's prior. The narrower one is for the user's own M/K, except with a gill net.
_MK_SD = 0.15
_GIVEN_MK_SD = 0.075
# The places of F/K, the middle of selection and the share π among a point's six coordinates.
FK_PLACE = 2
_MIDDLE_PLACE = 3
_PILE_PLACE = 5
# The range of the share π that is a standing number, by the script's setting `Pile`.
PILES = {0: (0.0, 0.01), 1: (0.99, 1.0), 999: (0.0, 1.0)}
# A search starts with light or with heavy fishing: at one of these F/M, or at one of these logits
# of a uniform range.
_STARTING_FM = (0.2, 4)
_STARTING_LOGIT = (-3, 3)
# On real stocks, the modes near no fishing that hid a better one had an F/M of up to 0.35.
_LIGHT_FM = 0.5


class Parameters(NamedTuple):
    """Selection is logistic about `middle` with the steepness `spread`, or else a normal curve
    about `middle` with the SD `spread`."""

    linf: Array
    mk: Array
    fk: Array
    middle: Array
    spread: Array
    pile: Array


class Choices(NamedTuple):
    """`mk` is the mean of its prior, which is narrower if the user gave it."""

    mk: float
    mk_is_given: bool
    pile: int
    gill_net: bool


class Start(NamedTuple):
    """Where a search starts. L∞ and the middle of selection are moved by SDs of their priors."""

    fishes_heavily: bool
    linf_sds: float
    middle_sds: float


class UnfitYearError(Exception):
    """The original would stop at this year. The message says why."""


@dataclass(frozen=True)
class Year:
    """A year's classes and their shares, with the means and SDs of its priors.

    Those are for L∞, M/K, F/K, and the middle and spread of selection. For F/K they are of its
    log or, for a gill net, the mean holds the top of its uniform range.
    """

    lengths: Array
    shares: Array
    mean: Array
    sd: Array


def prepared(
    lengths: Array, numbers: Array, pooled: Pooled, given: Given, choices: Choices
) -> Year:
    """One year's shares and priors, as the script sets them up."""
    listed = ~np.isnan(numbers) & (lengths <= pooled.linf)
    lengths, numbers = lengths[listed], numbers[listed]
    seen = np.flatnonzero(numbers > 0)
    if len(seen) < _FEWEST_CLASSES:
        raise UnfitYearError("too few classes lie between the cut and L∞")
    # Quirk: each empty class among the others costs one class at the top.
    kept = slice(seen[0], seen[0] + len(seen))
    lengths, shares = lengths[kept], numbers[kept] / numbers.sum()
    shares = np.where(shares > 0, shares, shares[shares > 0].min() / 100)
    mk_sd = _MK_SD
    if choices.mk_is_given and not choices.gill_net:
        mk_sd = _GIVEN_MK_SD
    priors = [(pooled.linf, pooled.linf_sd), (choices.mk, mk_sd)]
    if choices.gill_net:
        priors += _gill_net_priors(lengths, shares, pooled)
    else:
        priors += _logistic_priors(shares, pooled, given.lc, choices.mk)
    mean, sd = np.array(priors).T
    return Year(lengths, shares, mean, sd)


def _logistic_priors(
    shares: Array, pooled: Pooled, given_lc: float | None, mk: float
) -> list[tuple[float, float]]:
    """The means and SDs for ln F/K, for Lc, and for the steepness of selection."""
    first = shares[shares > 0.1 * shares.max()][0]
    alpha = pooled.linf * math.log(shares.max() / first) / (pooled.lc - pooled.l10)
    if alpha == 0:
        raise UnfitYearError("the lengths do not rise gradually to a peak")
    if pooled.zk > mk:
        fk = pooled.zk - mk
    else:
        fk = _FALLBACK_FK
    if given_lc:
        lc_prior = (given_lc, 0.05 * given_lc)
    else:
        lc_prior = (1.02 * pooled.lc, 0.102 * pooled.lc)
    return [(math.log(fk), _FK_LOG_SD), lc_prior, (alpha, 0.025 * alpha)]


def _gill_net_priors(lengths: Array, shares: Array, pooled: Pooled) -> list[tuple[float, float]]:
    """The top of F/K's range, and the means and SDs for the middle and spread of selection."""
    highest_fk = pooled.zk - 1.5
    if highest_fk <= 0:
        raise UnfitYearError("the lengths of all years leave no room for fishing")
    mode = lengths[shares.argmax()]
    sigma = max(mode - lengths[shares >= shares.max() / 2][0], mode / 4)
    return [(highest_fk, 1), (mode, 0.1 * mode), (sigma, 0.2 * sigma)]


def selected(lengths: Array, found: Parameters, gill_net: bool) -> Array:
    """The share that is caught at each length. The parameters broadcast against the lengths."""
    if gill_net:
        return np.exp(-((lengths - found.middle) ** 2) / (2 * found.spread**2))
    exponent = -found.spread * (lengths - found.middle) / found.linf
    return 1 / (1 + np.exp(np.minimum(exponent, 300)))


def _share(logit: Array) -> Array:
    return 1 / (1 + np.exp(-logit))


def _uniform_on_logit_scale(logit: Array) -> Array:
    """Minus the log density of a uniform share's logit."""
    return np.logaddexp(0, logit) + np.logaddexp(0, -logit)


class Posterior:
    """Minus the log posterior of each of some years.

    A normal prior's parameter is in SDs from its mean, and a uniform one's is a logit. L∞ is in
    SDs above the last class, bent so that it never reaches it. The mode in those coordinates lies
    near the medians that the original reports.
    """

    def __init__(self, years: Sequence[Year], choices: Choices) -> None:
        """Stack the years. One with fewer classes is padded with classes that do not count."""
        self._choices = choices
        widest = max(len(year.lengths) for year in years)

        def padded(values: Array) -> Array:
            return np.pad(values, (0, widest - len(values)), mode="edge")

        self._lengths = np.stack([padded(year.lengths) for year in years])
        # The first class only anchors the curve.
        self._is_class = np.diff(self._lengths) > 0
        shares = np.stack([padded(year.shares)[1:] for year in years]) * self._is_class
        self._shares = shares / shares.sum(axis=1, keepdims=True)
        self._log_shares = np.log(np.where(self._is_class, self._shares, 1))
        self._mean = np.stack([year.mean for year in years])
        self._sd = np.stack([year.sd for year in years])
        self._least_linf = (self._lengths[:, -1] - self._mean[:, 0]) / self._sd[:, 0]
        self.problems = np.arange(len(years))

    def _in_sds(self, points: Array, problems: Array) -> Array:
        scores = points.copy()
        scores[..., 0] = self._least_linf[problems, None] + np.logaddexp(0, points[..., 0])
        return scores

    def parameters(self, points: Array, problems: Array) -> Parameters:
        """Each has the shape (problem, point, 1)."""
        scores = self._in_sds(points, problems)[..., :5]
        values = self._mean[problems, None] + self._sd[problems, None] * scores
        linf, mk, log_fk, middle, spread = np.moveaxis(values[..., None], -2, 0)
        if self._choices.gill_net:
            fk = self._mean[problems, None, 2:3] * _share(points[..., 2:3])
            return Parameters(linf, mk, fk, middle, spread, np.ones_like(fk))
        low, high = PILES[self._choices.pile]
        pile = low + (high - low) * _share(points[..., 5:])
        return Parameters(linf, mk, np.exp(log_fk), middle, spread, pile)

    def expected(self, points: Array, problems: Array) -> Array:
        """The share of the catch in each class but the first."""
        found, lengths = self.parameters(points, problems), self._lengths[problems, None]
        if self._choices.gill_net:
            # The script takes a gill net's selection at the class's own length.
            selected_at = lengths[..., 1:]
        else:
            selected_at = (lengths[..., 1:] + lengths[..., :-1]) / 2
        selection = selected(selected_at, found, self._choices.gill_net)
        zk = found.mk + found.fk * selection
        log_survival = zk * np.diff(np.log(found.linf - lengths))
        leaving = np.exp(np.cumsum(log_survival, axis=-1))
        standing = leaving * np.expm1(-log_survival) / zk
        caught = selection * ((1 - found.pile) * leaving + found.pile * standing)
        caught *= self._is_class[problems, None]
        return caught / caught.sum(axis=-1, keepdims=True)

    def __call__(self, points: Array, problems: Array) -> Array:
        """The Dirichlet's misfit plus that of the priors, by problem and point."""
        from scipy.special import gammaln

        weights = np.where(
            self._is_class[problems, None], _WEIGHT * self.expected(points, problems), 1
        )
        misfit = gammaln(weights) - (weights - 1) * self._log_shares[problems, None]
        priors = self._in_sds(points, problems) ** 2 / 2
        # The Jacobian of the bend in L∞.
        priors[..., 0] += np.logaddexp(0, -points[..., 0])
        if self._choices.gill_net:
            priors[..., FK_PLACE] = _uniform_on_logit_scale(points[..., FK_PLACE])
        priors[..., _PILE_PLACE] = _uniform_on_logit_scale(points[..., _PILE_PLACE])
        return misfit.sum(axis=-1) + priors.sum(axis=-1)

    def _usual_start(self) -> Array:
        """The priors' means, with L∞ above the last class."""
        points = np.zeros((len(self.problems), 6))
        points[:, 0] = np.maximum(-self._least_linf, 0)
        return points

    def point_at(self, start: Start) -> Array:
        """By year."""
        points = self._usual_start()
        points[:, 0] += start.linf_sds
        points[:, _MIDDLE_PLACE] = start.middle_sds
        if self._choices.gill_net:
            points[:, FK_PLACE] = _STARTING_LOGIT[start.fishes_heavily]
            return points
        log_fk = math.log(_STARTING_FM[start.fishes_heavily] * self._choices.mk)
        points[:, FK_PLACE] = (log_fk - self._mean[:, FK_PLACE]) / _FK_LOG_SD
        if self._choices.pile == 999:
            points[:, _PILE_PLACE] = _STARTING_LOGIT[start.fishes_heavily]
        return points

    def descend(self, points: Array, problems: Array) -> Minimum:
        """Search from each point, in the year that `problems` gives for it."""

        def objective(tried: Array, searches: Array) -> Array:
            return self(tried, problems[searches])

        return minimise(objective, points, tolerance=1e-3, longest_step=4, iterations=100)

    def mode(self) -> Array:
        """The one that is reached from the priors' means. NaN for a year that has none."""
        found = self.descend(self._usual_start(), self.problems)
        return np.where(np.isfinite(found.value)[:, None], found.point, np.nan)

    def error_factor(self, mode: Array, problems: Array) -> Array:
        """Turns independent normals into errors of the normal approximation."""
        _, hessian = derivatives(self, np.nan_to_num(mode), problems)
        return covariance_factor(hessian, widest=2)

    def sds_to_bound(self, mode: Array, factor: Array) -> Array:
        """How many of its SDs F/K lies from 0, or from the nearer end of a gill net's range."""
        sd = np.linalg.norm(factor[:, FK_PLACE], axis=1)
        if self._choices.gill_net:
            # A share s has the SD s(1 − s) times that of its logit.
            return 1 / (sd * _share(np.abs(mode[:, FK_PLACE])))
        return 1 / (sd * _FK_LOG_SD)

    def is_lightly_fished(self, mode: Array) -> Array:
        """Which years show little fishing at their mode."""
        fk = self.parameters(np.nan_to_num(mode)[:, None], self.problems).fk[:, 0, 0]
        return fk < _LIGHT_FM * self._choices.mk
