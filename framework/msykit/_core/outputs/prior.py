"""A prior, with where it came from."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from msykit._core.errors import InputError

DEPLETION_PRIORS = ("start", "mid", "end", "anchor")


def family_of(name: str) -> str:
    """The kind of a prior, as "q" for "q:survey", or "mid" for "mid:2005"."""
    return name.partition(":")[0]


def range_for(year: int, span: tuple[int, int]) -> str:
    """Whether a range of depletion in this year serves as "start", "mid" or "end"."""
    first, last = span
    return {first: "start", last: "end"}.get(year, "mid")


@dataclass(frozen=True)
class Prior:
    """A range, a lognormal when `median` and `log_sd` are set, or a Beta when its `shapes` are.

    Make a range with `Prior(low, high)`, and the others with `Prior.lognormal` and `Prior.beta`.

    Parameters
    ----------
    low, high : float
        The ends of the range, in the unit of the quantity. Only a range of B/k may start at 0.
    origin : {"user", "default"}, default="default"
        "user" for a range that the user gave, and "default" for one that a rule made.
    year : int, default=None
        The year of a mid or anchor range. The framework fills it in for the start and end ranges.
    median, log_sd : float, default=None
        For a lognormal: its median, and the SD of its log.
    source : str, default=""
        The name of the component that gave it. The framework fills it in.
    note, warning : str, default=""
        Sentences that pass to every result that uses the prior.
    shapes : pair of float, default=None
        For a Beta: its alpha and beta.
    b_bmsy : pair of float, default=None
        For a range of B/k that was converted from the stock's `status`: the range of B/Bmsy as the
        user gave it. The framework fills it in.

    Raises
    ------
    InputError
        Unless 0 <= low < high, and any shapes are above 0.
    """

    low: float
    high: float
    origin: Literal["user", "default"] = "default"
    year: int | None = None
    median: float | None = None
    log_sd: float | None = None
    source: str = ""
    note: str = ""
    warning: str = ""
    shapes: tuple[float, float] | None = None
    b_bmsy: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.low < self.high < math.inf:
            raise InputError(f"A prior needs 0 <= low < high, not {self.low:g} and {self.high:g}.")
        # NumPy's numbers become Python's, so that a prior can be saved as JSON.
        kinds = {"low": float, "high": float, "median": float, "log_sd": float, "year": int}
        for name, kind in kinds.items():
            value = getattr(self, name)
            if value is not None:
                object.__setattr__(self, name, kind(value))
        if self.shapes is not None:
            object.__setattr__(self, "shapes", _checked_shapes(*self.shapes))
        if self.b_bmsy is not None:
            object.__setattr__(self, "b_bmsy", tuple(map(float, self.b_bmsy)))

    @classmethod
    def lognormal(cls, median: float, log_sd: float, **fields: Any) -> Self:
        """A lognormal prior, whose range is two standard deviations either way.

        Parameters
        ----------
        median : float
            The median, in the unit of the quantity.
        log_sd : float
            The SD of the natural log.
        **fields
            Other fields of `Prior`: `origin`, `year`, `source`, `note` and `warning`.

        Returns
        -------
        Prior
            Its `low` and `high` are the median divided and multiplied by exp(2·log_sd).
        """
        spread = math.exp(2 * log_sd)
        return cls(median / spread, median * spread, median=median, log_sd=log_sd, **fields)

    @classmethod
    def beta(cls, alpha: float, beta: float, **fields: Any) -> Self:
        """A Beta prior for a share such as B/k, whose range is its central 95%.

        Parameters
        ----------
        alpha, beta : float
            The two shapes, each above 0. The mean is alpha / (alpha + beta).
        **fields
            Other fields of `Prior`: `origin`, `year`, `source`, `note` and `warning`.

        Returns
        -------
        Prior
            Its `low` and `high` are the 2.5% and 97.5% quantiles.
        """
        from scipy.special import betaincinv

        low, high = betaincinv(*_checked_shapes(alpha, beta), [0.025, 0.975])
        return cls(min(low, math.nextafter(high, 0)), high, shapes=(alpha, beta), **fields)

    @property
    def log_moments(self) -> tuple[float, float]:
        """Mean and SD of the log. A plain range counts as two SD either side of its centre."""
        if self.median is not None and self.log_sd is not None:
            return math.log(self.median), self.log_sd
        if self.shapes is not None:
            from scipy.special import polygamma

            mean, variance = (
                float(polygamma(order, self.shapes[0]) - polygamma(order, sum(self.shapes)))
                for order in (0, 1)
            )
            return mean, math.sqrt(variance)
        return math.log(self.low * self.high) / 2, math.log(self.high / self.low) / 4

    def as_lognormal(self) -> Self:
        """The same prior, marked as the lognormal of `log_moments`.

        Returns
        -------
        Prior
            A copy with a `median` and a `log_sd`, and no `shapes`. `low` and `high` do not change.
        """
        mean, sd = self.log_moments
        return replace(self, median=math.exp(mean), log_sd=sd, shapes=None)

    def as_range(self, below: float, above: float) -> Self:
        """A lognormal as the range so many SD below and above its median. A range is kept.

        Parameters
        ----------
        below, above : float
            How many SD of the log lie between the median and each end. Both are positive.

        Returns
        -------
        Prior
            A plain range. A prior that is not lognormal is returned as it is.
        """
        if self.median is None or self.log_sd is None:
            return self
        low, high = (self.median * math.exp(z * self.log_sd) for z in (-below, above))
        return replace(self, low=low, high=high, median=None, log_sd=None)

    @property
    def is_from_resilience(self) -> bool:
        """Whether it is the range of the class that the user gave, which is no default."""
        return self.source == "resilience"

    def __str__(self) -> str:
        text = f"{self.low:.3g} to {self.high:.3g}"
        if self.year is not None:
            text += f" in {self.year}"
        if self.is_from_resilience:
            return f"{text}, from the user's class of resilience"
        if self.b_bmsy:
            return f"{text}, from the user's B/Bmsy of {self.b_bmsy[0]:g} to {self.b_bmsy[1]:g}"
        if self.origin == "user":
            return f"{text}, given by the user"
        return f"{text}, a default, from {self.source}"


def _checked_shapes(alpha: float, beta: float) -> tuple[float, float]:
    if not (0 < alpha < math.inf and 0 < beta < math.inf):
        raise InputError(f"A Beta prior needs two shapes above 0, not {alpha:g} and {beta:g}.")
    return float(alpha), float(beta)
