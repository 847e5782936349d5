"""An assessment in plain words."""

from msykit._core.assessment import Assessment
from msykit._core.wording import with_limits
from msykit._review.kobe import QUADRANTS, quadrant, shares


def plain_summary(fit: Assessment) -> list[str]:
    estimates, sentences = fit.estimates, []
    if "b_bmsy" in fit.draws and "f_fmsy" in fit.draws:
        b, f = estimates["b_bmsy"], estimates["f_fmsy"]
        b_year, f_year = (fit._series(name)[0][-1] for name in ("b_bmsy", "f_fmsy"))
        place = quadrant(b.value, f.value)
        share = shares(fit.draws["b_bmsy"], fit.draws["f_fmsy"])[place]
        sentences += [
            f"By {fit.method}, the stock is {QUADRANTS[place]}: {share:.0%} of draws lie in that "
            f"({place}) quadrant.",
            f"Biomass in {b_year} was {with_limits(*b)} times the level that gives the maximum "
            f"sustainable yield (MSY), and fishing pressure in {f_year} was {with_limits(*f)} "
            "times the rate that gives it.",
        ]
    if "msy" in estimates:
        sentences.append(
            f"MSY is {with_limits(*estimates['msy'])} a year, in the units of the catch."
        )
    if not sentences:
        found = "; ".join(
            f"{fit._described(name).label} {with_limits(*one)}" for name, one in estimates.items()
        )
        sentences.append(f"{fit.method} gives no stock status. It estimates {found}.")
    return [*sentences, "Ranges are 95% limits."]
