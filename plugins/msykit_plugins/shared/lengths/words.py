"""Sentences that the methods from lengths share.

`python -m tests.validation lengths` writes record.json, which their caveats quote.
"""

import json
from functools import cache
from importlib.resources import files

import numpy as np

from msykit.plugin import Array, Estimate
from msykit_plugins.shared.years import runs_of

ASSUMPTIONS = (
    "The method assumes that recruitment and fishing have been steady for a generation, "
    "and that the gear catches the largest fish fully."
)
# A trend is judged over so many of the latest samples, and needs at least so many.
_TREND_SAMPLES = 10
_FEWEST_FOR_TREND = 4
_FIRST_CALENDAR_YEAR = 1000


def in_years(years: Array) -> str:
    """As "in 2010-2012, 2015", or "in sample 2" where the samples have no years."""
    named = ", ".join(runs_of(years))
    if years[0] >= _FIRST_CALENDAR_YEAR:
        return f"in {named}"
    if len(years) > 1:
        return f"in samples {named}"
    return f"in sample {named}"


def percent(share: float) -> str:
    if share < 0.01:
        return "under 1%"
    return f"{share:.0%}"


def with_interval(share: Estimate) -> str:
    return f"{percent(share.value)} (95% interval: {percent(share.low)} to {percent(share.high)})"


@cache
def _records() -> dict[str, dict[str, float]]:
    return json.loads(files("msykit_plugins.shared.lengths").joinpath("record.json").read_bytes())


def standing(method: str, what: str) -> str:
    """How the method did on fully assessed stocks."""
    record = _records()[method]
    return (
        "Lengths are a weak guide to the state of a stock. "
        f"On {record['stocks']} fully assessed stocks, "
        f"{what} ranked depletion moderately well (rank correlation {record['rank']:.2f}), "
        "but did not estimate it better than guessing the same value for every stock. "
        "Use it as a warning sign, and not as a measure of the stock."
    )


def share_of_width(draws: Array, with_fixed_traits: Array) -> float:
    """How much narrower an interval would be if L∞ and M/K were known."""
    whole, rest = (Estimate.from_draws(values) for values in (draws, with_fixed_traits))
    if whole.high == whole.low:
        return 0.0
    return float(np.clip(1 - (rest.high - rest.low) / (whole.high - whole.low), 0, 1))


def on_width(share: float, what: str) -> str:
    part = f"{min(share, 0.99):.0%} of the width of the latest interval"
    return f"Uncertainty in L∞ and M/K makes up {part} for {what}."


def trend(years: Array, values: Array, what: str) -> str:
    """Whether a straight line through the logs of the latest values clearly rises or falls."""
    from scipy.special import stdtrit

    years, logs = years[-_TREND_SAMPLES:], np.log(values[-_TREND_SAMPLES:])
    if len(years) < _FEWEST_FOR_TREND:
        return f"A trend needs at least {_FEWEST_FOR_TREND} years of lengths."
    x = years - years.mean()
    slope = x @ logs / (x @ x)
    error = np.sqrt(np.var(logs - slope * x, ddof=2) / (x @ x))
    span = f"from {years[0]} to {years[-1]}"
    if years[0] < _FIRST_CALENDAR_YEAR:
        span = f"from sample {years[0]} to sample {years[-1]}"
    change = np.expm1(slope * (years[-1] - years[0]))
    is_within_noise = abs(slope) <= stdtrit(len(years) - 2, 0.975) * error
    if is_within_noise or abs(change) < 0.01:
        return f"{what} shows no clear trend {span}."
    if slope > 0:
        return f"{what} rose {span}."
    return f"{what} fell {span}."
