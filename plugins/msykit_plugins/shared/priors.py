"""Prior sources that suit any method."""

import statistics
from collections.abc import Mapping

from pydantic import Field

from msykit import InputError, Stock
from msykit.plugin import RESILIENCE, Prior, PriorSource
from msykit_plugins.shared.catch_rules import CITATION


def user_windows(stock: Stock) -> dict[str, Prior]:
    """The B/k ranges that the user gave, with their years."""
    info = stock.info
    first, last = stock.span
    given = {
        "start": (info.start, first),
        "mid": (info.mid, info.mid_year),
        "end": (info.end, last),
        "anchor": (info.anchor, info.anchor_year),
    }
    windows = {
        name: Prior(*limits, origin="user", year=year)
        for name, (limits, year) in given.items()
        if limits
    }
    # A range for one year serves a catch method too, in whichever place that year has.
    if info.anchor_year is not None and first <= info.anchor_year <= last:
        place = {first: "start", last: "end"}.get(info.anchor_year, "mid")
        windows.setdefault(place, windows["anchor"])
    return windows


def status_within(stock: Stock, first: int, last: int) -> Stock:
    """The stock with only those of its ranges of B/Bmsy that are for some years."""
    inside = [one for one in stock.info.status if first <= one[0] <= last]
    return stock if len(inside) == len(stock.info.status) else stock.replace(status=inside)


def user_anchor(stock: Stock, first: int, last: int) -> Prior | None:
    """The user's one-year range or else the earliest other, within some years."""
    inside = {
        name: window
        for name, window in user_windows(stock).items()
        if window.year is not None and first <= window.year <= last
    }
    if "anchor" in inside:
        return inside["anchor"]
    return min(inside.values(), key=lambda window: window.year or 0, default=None)


class UserRanges(PriorSource):
    """The ranges in the ID file, the pipeline or the options."""

    name = "user"
    provides = ("r", "k", "start", "mid", "end", "anchor")

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        if quantity in ("r", "k"):
            limits = getattr(stock.info, quantity)
            if not limits:
                return None
            low, high = limits
            return Prior(low, high, origin="user")
        if quantity == "anchor":
            years = stock.years
            if stock.indices:
                years = stock.indices[0].years
            return user_anchor(stock, years[0], years[-1])
        return user_windows(stock).get(quantity)


class Resilience(PriorSource):
    """The range of r for the stock's class of resilience."""

    name = "resilience"
    citation = CITATION
    provides = ("r",)
    medium_high: float = Field(
        default=RESILIENCE["medium"][1], gt=0.2, le=4, description="top of the medium class"
    )

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        if stock.info.resilience is None:
            return None
        low, high = RESILIENCE[stock.info.resilience]
        if stock.info.resilience == "medium":
            high = self.medium_high
        return Prior(low, high)


# r ≈ factor · trait^power (Froese et al. 2017), with the columns that may hold each trait.
_RULES = {
    "2·Fmsy": (2, 1, ("fmsy",)),
    "2·M": (2, 1, ("m",)),
    "3·K": (3, 1, ("k",)),
    "3/generation time": (3, -1, ("generation_time", "tgen")),
    "9/tmax": (9, -1, ("tmax",)),
}
_HIGHEST_R = 4.0


class RulesOfThumb(PriorSource):
    """r from Fmsy, M, von Bertalanffy K, generation time or maximum age."""

    name = "rules-of-thumb"
    citation = CITATION
    provides = ("r",)

    def prior(self, quantity: str, stock: Stock, settled: Mapping[str, Prior]) -> Prior | None:
        """Half to twice the geometric mean of the guesses that the stock's traits allow."""
        guesses = {}
        for rule, (factor, power, columns) in _RULES.items():
            trait = stock.trait(*columns)
            if trait is None:
                continue
            if trait <= 0 or factor * trait**power > 2 * _HIGHEST_R:
                raise InputError(
                    f"Stock '{stock.name}': with {columns[0]} = {trait:g}, "
                    f"the rule r = {rule} gives no plausible r. Correct or remove that trait."
                )
            guesses[rule] = factor * trait**power
        if not guesses:
            return None
        r = statistics.geometric_mean(guesses.values())
        return Prior(r / 2, r * 2, note=f"r is about {r:.3g}, from {', '.join(guesses)}.")
