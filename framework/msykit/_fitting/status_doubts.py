"""Doubts about a fit that lies outside the user's ranges of B/Bmsy."""

from collections.abc import Iterator

from msykit._core.errors import name_years
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import last_year, yearly
from msykit._core.outputs.verdict import MISSED_RANGE, OVERFISHED, Doubt
from msykit._core.wording import interval, number

# A range may be a smooth penalty, and so may be missed by this factor.
_SLACK = 1.1


def on_missed_ranges(fit: Assessment) -> Iterator[Doubt]:
    """A doubt if the user knows that the stock is overfished, or if the data overrode a range."""
    given = {year: (low, high) for year, low, high in fit.stock.info.status}
    if not given:
        return
    latest = max(given)
    if latest >= last_year(fit) and given[latest][1] <= 1 and fit.verdict != OVERFISHED:
        text = (
            f"Your range of B/Bmsy for {latest}, {interval(*given[latest])}, says that the stock "
            f"is overfished. The fit by {fit.method} does not show that, so it is in doubt."
        )
        yield Doubt(MISSED_RANGE, text, True, True)
        del given[latest]
    status = yearly(fit, "b_bmsy")
    found = dict(zip(status.years.tolist(), status.estimate, strict=True))
    taken = {prior.year for prior in fit.priors.values() if prior.b_bmsy}
    missed = [
        year
        for year, (low, high) in given.items()
        if year in taken and year in found and not low / _SLACK <= found[year] <= high * _SLACK
    ]
    if missed:
        year = max(missed)
        text = (
            f"The fit by {fit.method} lies outside your range of B/Bmsy for {name_years(missed)}. "
            f"In {year} it has {number(found[year])}, and you gave {interval(*given[year])}. "
            "Check that range, since the data and the other priors go against it."
        )
        yield Doubt(MISSED_RANGE, text)
