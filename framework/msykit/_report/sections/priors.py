"""A fit's priors, as the rows of a page's table."""

from typing import NamedTuple

from msykit._core.inputs.series import Array
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import described, is_from_lengths
from msykit._core.outputs.prior import DEPLETION_PRIORS, Prior
from msykit._review.checks.prior_checks import Comparison, comparisons


class PriorRow(NamedTuple):
    """A prior's row. `outlines` are SVG paths of two small histograms: of it, and of the draws."""

    label: str
    prior: Prior
    origin: str
    comparison: Comparison | None
    outlines: tuple[str, ...]


def prior_rows(fit: Assessment) -> list[PriorRow]:
    compared = comparisons(fit)
    rows = []
    for name, prior in fit.priors.items():
        outlines: tuple[str, ...] = ()
        if comparison := compared.get(name):
            histograms = comparison.prior, comparison.posterior
            tallest = max(heights.max() for heights in histograms)
            outlines = tuple(_outline(heights / tallest) for heights in histograms)
        label = described(fit, name).label
        rows.append(PriorRow(label, prior, _origin(fit, name, prior), comparison, outlines))
    return rows


def _origin(fit: Assessment, name: str, prior: Prior) -> str:
    """Where a prior came from. It is called a default only if the user's inputs played no part."""
    if prior.b_bmsy:
        return "Your own B/Bmsy of {:g} to {:g}".format(*prior.b_bmsy)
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
