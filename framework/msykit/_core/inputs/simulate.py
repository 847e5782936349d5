"""Simulated stocks with known truth."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from msykit._core.errors import InputError, suggest
from msykit._core.inputs.info import RESILIENCE, StockInfo
from msykit._core.inputs.limits import MAX_YEARS, MIN_YEARS
from msykit._core.inputs.series import Array
from msykit._core.inputs.stock import Stock
from msykit._core.settings import whole

# The B/k that fishing steers towards at the start, middle and end: the six patterns of
# Froese et al. (2017).
_HIGH = 0.7
_LOW = 0.27
HISTORIES = {
    "high": (_HIGH, _HIGH, _HIGH),
    "low": (_LOW, _LOW, _LOW),
    "high-low": (_HIGH, 0.45, _LOW),
    "low-high": (_LOW, 0.45, _HIGH),
    "high-low-high": (_HIGH, _LOW, _HIGH),
    "low-high-low": (_LOW, _HIGH, _LOW),
}
_CATCHABILITY = 1e-3
_LAST_YEAR = 2020
_PRIOR_WIDTH = 0.4


@dataclass(frozen=True)
class Simulation:
    """A simulated stock, and the truth about it.

    Attributes
    ----------
    stock : Stock
        The data to assess: catch, one index, the class of resilience, and any ranges of B/k.
    r : float
        The intrinsic rate of increase, per year.
    k, msy : float
        The carrying capacity, and MSY, which is r·k/4. They are in the unit of the catch.
    q : float
        The index's catchability in the first year.
    depletion : ndarray of shape (n_years,)
        B/k at the start of each year.
    f_fmsy : ndarray of shape (n_years,)
        F/Fmsy in each year. Fmsy is r/2, and less where B/k is under 0.25.
    """

    stock: Stock
    r: float
    k: float
    msy: float
    q: float
    depletion: Array
    f_fmsy: Array


def simulate(
    name: str = "simulated",
    *,
    resilience: str = "medium",
    history: str = "high-low",
    years: int = 40,
    k: float = 100_000.0,
    r: float | None = None,
    process_sd: float = 0.05,
    index_sd: float = 0.15,
    q_drift: float = 0.0,
    depletion_priors: bool = True,
    seed: int = 1,
) -> Simulation:
    """A Schaefer stock with reduced recruitment, fished so that its biomass follows a history.

    Parameters
    ----------
    name : str, default="simulated"
        The stock's name.
    resilience : {"very low", "low", "medium", "high"}, default="medium"
        The class that the stock is given, and from which r is drawn.
    history : str, default="high-low"
        The course of biomass: "high", "low", "high-low", "low-high", "high-low-high" or
        "low-high-low". High is a B/k of about 0.7, and low is about 0.27.
    years : int, default=40
        The number of years, from 5 to 500. The last is 2020.
    k : float, default=100000.0
        The carrying capacity. It sets the scale of the catch.
    r : float, default=None
        The intrinsic rate of increase, per year. With None, it is lognormal with the class's
        range as two SD either way.
    process_sd : float, default=0.05
        The SD of the yearly error in biomass, on the log scale.
    index_sd : float, default=0.15
        The SD of the error in the index, on the log scale.
    q_drift : float, default=0.0
        The share by which catchability grows each year, so that 0.02 is 2%.
    depletion_priors : bool, default=True
        Whether the stock gets start, mid and end ranges of B/k. They are 0.4 wide, and contain
        the truth at a random place.
    seed : int, default=1
        The seed of the random numbers. The same seed gives the same stock.

    Returns
    -------
    Simulation
        The `stock`, with its true `r`, `k`, `msy`, `q`, `depletion` and `f_fmsy`.
    """
    years, seed = whole(years, "years"), whole(seed, "seed")
    if history not in HISTORIES:
        raise InputError(f"Unknown history '{history}'. {suggest(history, HISTORIES)}")
    if not MIN_YEARS <= years <= MAX_YEARS:
        raise InputError(f"Simulate {MIN_YEARS} to {MAX_YEARS} years, not {years}.")
    resilience = str(StockInfo._parse({"resilience": resilience}, "simulate").resilience)
    rng = np.random.default_rng(seed)
    if r is None:
        low, high = np.log(RESILIENCE[resilience])
        r = float(np.exp(rng.normal((low + high) / 2, (high - low) / 4)))
    levels = np.array(HISTORIES[history]) * np.exp(rng.normal(0, 0.12, 3))
    target = np.interp(np.linspace(0, 2, years + 1), [0, 1, 2], np.minimum(levels, 0.9))
    depletion, f = _fish_towards(target, r, process_sd, rng)
    q = _CATCHABILITY * (1 + q_drift) ** np.arange(years)
    index = q * k * depletion * np.exp(rng.normal(0, index_sd, years))
    first_year = _LAST_YEAR - years + 1
    ranges: dict[str, Any] = {}
    if depletion_priors:
        places = {"start": 0, "mid": years // 2, "end": -1}
        ranges = {prior: _around(depletion[place], rng) for prior, place in places.items()}
        ranges["mid_year"] = first_year + places["mid"]
    stock = Stock(
        name,
        f * depletion * k,
        years=np.arange(first_year, _LAST_YEAR + 1),
        index=index,
        resilience=resilience,
        **ranges,
    )
    f_fmsy = f / (r / 2 * np.minimum(1, 4 * depletion))
    return Simulation(stock, r, k, r * k / 4, _CATCHABILITY, depletion, f_fmsy)


def _fish_towards(
    target: Array, r: float, process_sd: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Each year's B/k and fishing mortality, when fishing steers B/k towards a target."""
    depletion = np.empty(len(target))
    f = np.empty(len(target) - 1)
    depletion[0] = target[0]
    for year, now in enumerate(depletion[:-1]):
        growth = r * (1 - now) * min(1, 4 * now)
        # Close a third of the gap to the target each year, but never stop fishing.
        wanted = growth + (now - target[year + 1]) / (3 * now)
        f[year] = np.clip(wanted * np.exp(rng.normal(0, 0.15)), 0.05 * r, 0.8)
        depletion[year + 1] = now * (1 + growth - f[year]) * np.exp(rng.normal(0, process_sd))
    return depletion[:-1], f


def _around(depletion: float, rng: np.random.Generator) -> tuple[float, float]:
    """A prior range for B/k, placed at random around the true value."""
    low = np.clip(depletion - rng.uniform(0.1, 0.9) * _PRIOR_WIDTH, 0.01, 1 - _PRIOR_WIDTH)
    return round(float(low), 2), round(float(low) + _PRIOR_WIDTH, 2)
