"""The two points of SPiCT's checklist that need no further fit: its curve, and its uncertainty."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from msykit.plugin import Option, Remark, number
from msykit_plugins.spict.gaussian import Gaussian, Logged
from msykit_plugins.spict.terms import B, F

_PLAUSIBLE_BMSY_K = (0.1, 0.9)


class Point(NamedTuple):
    point: str
    passed: bool | None
    finding: str
    remedy: str


def last_status(gaussian: Gaussian) -> tuple[Logged, Logged]:
    """B/Bmsy and F/Fmsy at the last point."""
    model = gaussian.mode.model
    place = 2 * model.grid.last_point(model.data)
    return (
        gaussian.of(lambda theta: -theta.log_bmsy, place + B),
        gaussian.of(lambda theta: -theta.log_fmsy, place + F),
    )


def plausible_curve(gaussian: Gaussian) -> Point:
    theta, (low, high) = gaussian.mode.theta, _PLAUSIBLE_BMSY_K
    bmsy_k = math.exp(theta.log_bmsy_d - theta.logk)
    return Point(
        "Production curve",
        low <= bmsy_k <= high,
        f"Bmsy is {number(bmsy_k, 2)} of K. It should be {low} to {high}.",
        Remark("Fix n at 2 with {fix}.", fix=Option("phases.logn", -1, of="spict")),
    )


def not_too_uncertain(gaussian: Gaussian) -> Point:
    """Each 95% interval may cross only one power of ten. So 0.11 to 9.9 passes."""
    name = "Uncertainty"
    remedy = Remark(
        "Give priors on r and on the first year's B/k, with {fix} and {start}, "
        "or find a longer index.",
        fix=Option("resilience"),
        start=Option("start"),
    )
    if not gaussian.mode.theta.has_reference_points:
        return Point(
            name, False, "There is no status, since the reference points are negative.", remedy
        )
    limits = [logged.estimate[1:] for logged in last_status(gaussian)]
    spans = [math.floor(math.log10(high)) - math.floor(math.log10(low)) for low, high in limits]
    of_b, of_f = (f"{number(low, 2)} to {number(high, 2)}" for low, high in limits)
    finding = (
        f"The 95% interval is {of_b} for B/Bmsy, and {of_f} for F/Fmsy. "
        "Neither should cross more than one power of ten."
    )
    return Point(name, max(spans) <= 1, finding, remedy)


def doubts(gaussian: Gaussian) -> Iterator[str]:
    """ICES would not accept such a fit, so it gives no good news."""
    for point, fault in (
        (plausible_curve(gaussian), "its production curve is implausible"),
        (not_too_uncertain(gaussian), "it is too uncertain"),
    ):
        if not point.passed:
            opening = f"SPiCT's checklist rejects this fit, since {fault}. {point.finding} "
            yield opening + point.remedy
