"""The priors that spict shares with other methods: on r, on k, and on the stock's state."""

import math
from collections.abc import Iterator
from dataclasses import replace

from msykit.plugin import Option, Prior, Remark, Stock
from msykit_plugins.spict.arguments import Arguments

# The framework turns a range of B/Bmsy into one of B/k with this. The model undoes that.
BMSY_K = 0.5
FROM_SETTINGS = "spict's settings"
_SETTINGS = {"r": "logr", "k": "logK", "start": "logbkfrac"}


def from_settings(quantity: str, given: Arguments) -> Prior | None:
    setting = _SETTINGS.get(quantity, "")
    numbers = getattr(given, setting, None)
    if not (numbers and numbers[2]):
        return None
    return Prior.lognormal(math.exp(numbers[0]), numbers[1], origin="user", source=FROM_SETTINGS)


def overruled(stock: Stock, given: Arguments) -> Iterator[str]:
    """A warning for each of the user's ranges that one of SPiCT's own priors replaces."""
    info = stock.info
    for quantity, what, value in (
        ("r", "range for r" if info.r else "class of resilience", info.r or info.resilience),
        ("k", "range for k", info.k),
        ("start", "range for the first year's B/k", info.start),
    ):
        if value and from_settings(quantity, given):
            yield f"Your {what} was not used, since the prior {_SETTINGS[quantity]} is set."


def adapted(quantity: str, prior: Prior, given: Arguments) -> Prior:
    """SPiCT's own setting, or else a source's prior as a lognormal, with a note that says which."""
    setting = _SETTINGS.get(quantity)
    if own := from_settings(quantity, given):
        return replace(own, year=prior.year)
    prior = prior.as_lognormal() if quantity in ("r", "k") else as_lognormal(prior)
    if setting not in ("logr", "logK"):
        return prior
    mean, sd = prior.log_moments
    note = Remark(
        "SPiCT has none by default, so the results differ from its own. This one is {fix}.",
        code="prior-not-in-spict",
        fix=Option(setting, f"[{mean:.3f},{sd:.3f},1]", of="spict"),
    )
    return replace(prior, note=Remark(" ").join(filter(None, [prior.note, note])))


def as_lognormal(prior: Prior) -> Prior:
    """A lower end such as 0.01 means "very low", and must not drag the centre with it."""
    if prior.median is not None or prior.shapes:
        return prior.as_lognormal()
    low, high = prior.low, prior.high
    if prior.b_bmsy:
        low, high = (BMSY_K * end for end in prior.b_bmsy)
    middle = (low + high) / 2
    return replace(prior, median=middle, log_sd=(high - low) / 4 / middle)
