"""A fit's priors, as the rows of a page's table."""

from typing import NamedTuple

from msykit._core.assessment import Assessment
from msykit._core.contents import described, is_from_lengths
from msykit._core.prior import DEPLETION_PRIORS, Prior
from msykit._core.series import Array
from msykit._review.prior_checks import Comparison, comparisons


class PriorRow(NamedTuple):
    """`outlines` are the SVG paths of two small histograms: the prior's, and the draws'."""

    label: str
    prior: Prior
    origin: str
    comparison: Comparison | None
    outlines: tuple[str, ...]


def prior_rows(fit: Assessment) -> list[PriorRow]:
    rows, compared = [], comparisons(fit)
    for name, prior in fit.priors.items():
        outlines: tuple[str, ...] = ()
        if one := compared.get(name):
            tallest = max(one.prior.max(), one.posterior.max())
            outlines = _outline(one.prior / tallest), _outline(one.posterior / tallest)
        label = described(fit, name).label
        rows.append(PriorRow(label, prior, _origin(fit, name, prior), one, outlines))
    return rows


def _origin(fit: Assessment, name: str, prior: Prior) -> str:
    """Only a guess that owes nothing to what the user said of the stock is called a default."""
    if prior.origin == "user":
        return "Your own"
    if is_from_lengths(fit):
        return "Assumed, since you gave none"
    if prior.is_from_resilience:
        return f"Your class of resilience, {fit.stock.info.resilience}"
    if name in DEPLETION_PRIORS or prior.source == fit.method:
        return f"A default, from '{prior.source}'"
    return f"Worked out from your inputs by '{prior.source}'"


def _outline(heights: Array) -> str:
    steps = "".join(f"V{1 - height:.2f}h1" for height in heights)
    return f"M0 1{steps}V1"
