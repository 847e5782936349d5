"""What the methods that filter pairs of r and k have in common."""

import numpy as np

from msykit.plugin import Array, Stock

MAX_PAIRS = 2_000_000
MAX_DRAWS = 100_000
_RELIABLE_YEARS = 10


def log_uniform(rng: np.random.Generator, low: float, high: float, count: int) -> Array:
    return low * (high / low) ** rng.random(count)


def short_series_warnings(stock: Stock) -> list[str]:
    if len(stock.years) >= _RELIABLE_YEARS:
        return []
    return [
        f"There are only {len(stock.years)} years of catch, "
        "so the result mostly repeats the priors. Check the priors, or add more years."
    ]
