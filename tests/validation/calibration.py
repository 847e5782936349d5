"""Simulation-based calibration of BSM: the truth's rank among the draws must be uniform.

The simulation follows the model's definition, and shares no code with its density.
"""

import numpy as np
import pandas as pd

import msykit
from msykit.plugin import Prior, PriorSource

_YEARS = np.arange(2001, 2016)
_CATCH = 100 * np.array([4, 6, 9, 12, 14, 15, 15, 14, 12, 10, 8, 7, 6, 6, 6.0])
_LOGNORMALS = {"r": (0.45, 0.25), "k": (11_000, 0.2), "start": (0.75, 0.1), "q": (0.01, 0.3)}
_WINDOWS = {"start": (0.6, 0.9, 2001), "mid": (0.3, 0.6, 2008), "end": (0.4, 0.8, 2015)}
_SE = np.linspace(0.05, 0.25, 10)


class Fixed(PriorSource):
    """Priors that do not look at the data."""

    name = "fixed"
    provides = ("r", "k", "q", "start", "mid", "end")

    def prior(self, quantity, stock, settled):
        median, log_sd = _LOGNORMALS.get(quantity.partition(":")[0], (None, None))
        if quantity in _WINDOWS:
            low, high, year = _WINDOWS[quantity]
            return Prior(low, high, year=year, median=median, log_sd=log_sd)
        return Prior.lognormal(median, log_sd)


def _draw(name, rng):
    median, log_sd = _LOGNORMALS[name]
    return rng.lognormal(np.log(median), log_sd)


def _outside(depletion, low, high):
    return np.log(depletion / np.clip(depletion, low, high))


def _population(rng):
    """One draw from the priors, with the penalties applied by rejection."""
    catch = pd.Series(_CATCH).rolling(3, min_periods=1).mean().to_numpy()
    while True:
        r, k, expected = (_draw(name, rng) for name in ("r", "k", "start"))
        tau, p = rng.gamma(4, 1 / 0.01) ** -0.5, np.empty(len(_YEARS))
        for t in range(len(p)):
            p[t] = expected * rng.lognormal(0, tau)
            expected = max(0.01, p[t] + r * p[t] * (1 - p[t]) * min(1, 4 * p[t]) - catch[t] / k)
        penalty = 5000 * (_outside(p[1:], 0.011, 0.995) ** 2).sum()
        penalty += 500 * (np.maximum(0, catch / (k * p) - 0.9) ** 2).sum()
        penalty += sum(
            50 * _outside(p[year - 2001], low, high) ** 2 for low, high, year in _WINDOWS.values()
        )
        if rng.random() < np.exp(-penalty):
            return {"r": r, "k": k, "process_sd": tau, "b_bmsy": 2 * p[-1]}, k * p


def _rank(several, seed):
    rng = np.random.default_rng(seed)
    truth, biomass = _population(rng)
    designs = [(slice(None), None), (slice(5, None), _SE), (slice(0, 9, 2), None)]
    indices = []
    for number, (years, se) in enumerate(designs if several else designs[:1], 1):
        q, sigma = _draw("q", rng), rng.gamma(2, 1 / 0.01) ** -0.5
        truth |= {f"q_{number}": q, f"sigma_{number}": sigma}
        sd = np.hypot(sigma, np.zeros(len(_YEARS[years])) if se is None else se)
        indices.append(
            msykit.Index(
                str(number), q * biomass[years] * rng.lognormal(0, sd), years=_YEARS[years], se=se
            )
        )
    stock = msykit.Stock("calibration", _CATCH, years=_YEARS, index=indices)
    draws = msykit.assess(stock, "bsm", priors=Fixed(), seed=seed + 10**6).draws
    return {name: float((draws[name] < value).mean()) for name, value in truth.items()}


def ranks(several, count):
    return pd.DataFrame([_rank(several, seed) for seed in range(count)])
