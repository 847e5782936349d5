"""A stock as the form shows it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass

from msykit._app.forms.questions import Questions
from msykit._core.inputs.stock import Stock
from msykit._core.wording import exact_amount


@dataclass(eq=False)
class StockPart:
    """A stock's part of the form. `stock` is None if it cannot be assessed as it is."""

    name: str
    questions: Questions
    stock: Stock | None = None
    described: Mapping[str, str] | None = None

    @property
    def caption(self) -> str:
        """The total can be checked against the user's own, and the priors show what will count."""
        if self.stock is None or self.described is None:
            return ""
        sentences = []
        if len(self.stock.years):
            total = exact_amount(round(float(self.stock.catch.sum()), 3), self.stock.catch_unit)
            sentences.append(f"The catches of {self.described['years']} add up to {total}.")
        if "lengths" in self.described:
            sentences.append(f"There are {self.described['lengths']}.")
        settings = self.stock.info.index_settings
        sentences += [f"Index '{name}' is left out." for name in settings if not settings[name].use]
        if known := _what_is_known(self.stock):
            sentences.append(f"From your files and answers: {'; '.join(known)}.")
        return " ".join(sentences)

    @property
    def version(self) -> str:
        """It changes with the series, so that the browser then asks for the plot again."""
        record = {}
        if self.stock:
            record = self.stock._to_record()
            record["used"] = [index.name for index in self.stock.indices]
        series = {key: value for key, value in record.items() if key != "info"}
        return hashlib.sha256(json.dumps(series).encode()).hexdigest()[:12]


def _what_is_known(stock: Stock) -> list[str]:
    """A phrase for the species, for its growth, and for each known state of the stock."""
    info = stock.info
    first, last = stock.span
    known = []
    if info.species:
        known.append(f"the species is {info.species}")
    if info.r:
        known.append(f"r is {info.r[0]:g} to {info.r[1]:g}")
    elif info.resilience:
        known.append(f"resilience is {info.resilience}")
    years = (first, info.mid_year, info.anchor_year, last)
    for year, ends in zip(years, (info.start, info.mid, info.anchor, info.end), strict=True):
        if ends:
            known.append(f"{100 * ends[0]:.3g} to {100 * ends[1]:.3g}% of it was left in {year}")
    known += [f"B/Bmsy was {low:g} to {high:g} in {year}" for year, low, high in info.status]
    return known
