"""Turn the user's ranges of B/Bmsy into ranges of B/k on a method's own curve."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from msykit._contract.components import Estimator
from msykit._core.errors import UnsuitableDataError, name_years
from msykit._core.inputs.stock import Stock
from msykit._core.outputs.prior import DEPLETION_PRIORS, Prior
from msykit._core.remarks import Option

# Schaefer's Bmsy/k, for a method that states none.
USUAL_BMSY = 0.5


@dataclass(frozen=True)
class StatusRanges:
    """The ranges of B/Bmsy that a user gave, by year, for a method with this Bmsy/k."""

    given: dict[int, tuple[float, float]]
    estimator: Estimator
    bmsy: float

    def _as_depletion(self, year: int) -> tuple[float, float]:
        """The range of B/k, cut at k."""
        low, high = self.given[year]
        if low * self.bmsy >= 1:
            raise UnsuitableDataError(
                "Your range of B/Bmsy for {year} starts at {low:g}. "
                "For {method}, an unfished stock is only {top:.3g} times Bmsy. "
                "Give a range that starts below that, with {fix}.",
                code="status-above-k",
                fix=Option("status"),
                year=year,
                low=low,
                method=self.estimator.name,
                top=1 / self.bmsy,
            )
        return low * self.bmsy, min(high * self.bmsy, 1.0)

    def placed_in(self, stock: Stock) -> Stock:
        """The stock with those ranges that can be its start, mid, end or anchor range.

        The others stay in its `status`.
        """
        if not stock.info.status or set(DEPLETION_PRIORS).isdisjoint(self.estimator.quantities):
            return stock
        places = self._places(stock)
        changes: dict[str, Any] = {name: self._as_depletion(year) for name, year in places.items()}
        changes |= {f"{name}_year": places[name] for name in ("mid", "anchor") if name in places}
        rest = [one for one in stock.info.status if one[0] not in places.values()]
        return stock.replace(status=rest, notes=list(self._notes(stock)), **changes)

    def _places(self, stock: Stock) -> dict[str, int]:
        """The year for each free place. Where several years could serve, the latest does."""
        info, (first, last) = stock.info, stock.span
        suits = {"start": range(first, first + 1), "end": range(last, last + 1)}
        # An anchor in a middle year serves as the mid range.
        if info.mid_year is None and not (info.anchor_year and first < info.anchor_year < last):
            suits["mid"] = range(first + 1, last)
        if info.anchor is None:
            spanned = stock.leading_index().years if stock.indices else stock.span
            suits["anchor"] = range(spanned[0], spanned[-1] + 1)
        places: dict[str, int] = {}
        for name, years in suits.items():
            free = [
                year for year, *_ in info.status if year in years and year not in places.values()
            ]
            if free and name in self.estimator.quantities:
                places[name] = max(free)
        return places

    def _notes(self, stock: Stock) -> Iterator[str]:
        name = self.estimator.name
        if "b_bmsy" in self.estimator.also_uses:
            return
        yield f"For {name}, your B/Bmsy was converted to B/k with Bmsy/k = {self.bmsy:.3g}."
        if cut := name_years(year for year, _, high in stock.info.status if high * self.bmsy > 1):
            yield (
                f"Your range of B/Bmsy for {cut} was cut at {1 / self.bmsy:.3g}. "
                f"For {name}, that is an unfished stock."
            )

    def marked(self, prior: Prior) -> Prior:
        """A prior for B/k, with the range of B/Bmsy from which it came, if it did."""
        year = prior.year
        if prior.origin != "user" or year is None or year not in self.given:
            return prior
        if (prior.low, prior.high) != self._as_depletion(year):
            return prior
        return replace(prior, b_bmsy=self.given[year])

    def further(self, quantity: str, stock: Stock) -> dict[str, Prior]:
        """The ranges that found no place, as more of the method's mid ranges or else anchors."""
        family = "mid" if "mid" in self.estimator.quantities else "anchor"
        if quantity != family or "status" not in self.estimator.also_uses:
            return {}
        return {
            f"{family}:{year}": self.marked(
                Prior(*self._as_depletion(year), origin="user", year=year, source="user")
            )
            for year, *_ in stock.info.status
        }
