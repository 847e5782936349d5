"""An assessment in plain words."""

from msykit._core.assessment import Assessment
from msykit._core.contents import described, uses_index, yearly
from msykit._core.verdict import LIKELY, UNLIKELY
from msykit._core.wording import chance, with_limits
from msykit._review.kobe import QUADRANTS, quadrant, shares

_LONG_ENOUGH = 0.75


def cannot_tell(fit: Assessment) -> str:
    """What the data leave open, and what would help; or nothing, if they point one way."""
    chances = {"overfished": fit.p_overfished, "subject to overfishing": fit.p_overfishing}
    undecided = [what for what, p in chances.items() if p is not None and UNLIKELY <= p <= LIKELY]
    if not undecided:
        return ""
    stock, helps = fit.stock, []
    covered = len({year for index in stock.indices for year in index.years})
    if not covered:
        helps.append("an index of abundance, from a survey or from catch rates")
    elif not uses_index(fit):
        helps.append("a method that uses the stock's index")
    elif covered < _LONG_ENOUGH * len(stock.years):
        helps.append("an index that reaches back to the early years of the fishery")
    else:
        helps.append("a survey of absolute biomass")
    helps.append(
        f"a {'narrower ' * bool(stock.info.end)}range for final depletion, as from length data "
        "(--end)"
    )
    return (
        f"The data cannot tell whether the stock is {', or '.join(undecided)}. What would "
        f"help: {'; or '.join(helps)}."
    )


def plain_summary(fit: Assessment) -> list[str]:
    estimates, sentences = fit.estimates, []
    if "b_bmsy" in fit.draws and "f_fmsy" in fit.draws:
        b, f = estimates["b_bmsy"], estimates["f_fmsy"]
        b_year, f_year = (yearly(fit, name).years[-1] for name in ("b_bmsy", "f_fmsy"))
        place = quadrant(b.value, f.value)
        share = shares(fit.draws["b_bmsy"].values, fit.draws["f_fmsy"].values)[place]
        sentences += [
            f"By {fit.method}, the chance that the stock is overfished is "
            f"{chance(fit.p_overfished)}, "
            f"and that it is subject to overfishing {chance(fit.p_overfishing)}.",
            f"Biomass in {b_year} was {with_limits(*b)} times the level that gives the maximum "
            f"sustainable yield (MSY), and fishing pressure in {f_year} was {with_limits(*f)} "
            "times the rate that gives it.",
            f"The best estimate is in the {place} quadrant ({QUADRANTS[place]}), and the chance "
            f"of that quadrant is {chance(share)}.",
        ]
    if "msy" in estimates:
        sentences.append(
            f"MSY is {with_limits(*estimates['msy'])} a year, in the units of the catch."
        )
    if not sentences:
        found = "; ".join(
            f"{described(fit, name).label} {with_limits(*one)}" for name, one in estimates.items()
        )
        sentences.append(f"{fit.method} gives no stock status. It estimates {found}.")
    return [*sentences, "Ranges are 95% limits."]
