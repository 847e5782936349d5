"""The closed loop: a rule sets the catch from what it sees, and the stock responds."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from msykit._advice.applying import steps_of
from msykit._contract.operating import SimulatedStock, SimulatedYear
from msykit._contract.rule import Observations, Rule
from msykit._core.errors import FitError, UnsuitableDataError
from msykit._core.series import Array
from msykit._core.settings import whole

# A stock has collapsed under this share of its unfished spawning biomass (Fischer et al. 2020).
COLLAPSED = 0.001
# A rule may fail to give a number in so many of its decisions. The earlier advice then stays.
_MOST_UNDECIDED = 0.25


class Future(NamedTuple):
    """The managed years, by replicate. From its collapse on, a replicate counts as 0 in each.

    `catch_before` is that of the year before them, and `interval` the years between decisions.
    """

    years: Array
    ssb: Array
    f: Array
    catch: Array
    collapsed: Array
    catch_before: Array
    interval: int


class _Logbook:
    """All that has been observed so far. A kind of data that the past lacks is never gathered."""

    def __init__(self, past: Observations, more_years: int) -> None:
        def extended(series: Array) -> Array:
            return np.hstack([series, np.full((len(series), more_years), np.nan)])

        self._past, self.count = past, len(past.years)
        self.years = past.years[0] + np.arange(self.count + more_years)
        self.catch = extended(past.catch)
        self._indices = {name: extended(values) for name, values in past.indices.items()}
        self._mean_length = None if past.mean_length is None else extended(past.mean_length)

    def add(self, year: SimulatedYear) -> None:
        self.catch[:, self.count] = year.catch
        for name, series in self._indices.items():
            # A real stock's indices all stand for the one that is simulated.
            series[:, self.count] = year.indices.get(name, next(iter(year.indices.values())))
        if self._mean_length is not None:
            self._mean_length[:, self.count] = year.mean_length
        self.count += 1

    def seen(self, lag: int, advice: Array | None) -> Observations:
        """The data for a decision on next year's catch, which no rule can change."""

        def cut(series: Array) -> Array:
            part = series[..., : self.count + 1 - lag]
            part.flags.writeable = False
            return part

        return replace(
            self._past,
            years=cut(self.years),
            catch=cut(self.catch),
            indices={name: cut(series) for name, series in self._indices.items()},
            mean_length=None if self._mean_length is None else cut(self._mean_length),
            previous_advice=None if advice is None else advice.copy(),
            adopted=int(self._past.years[-1]),
        )


def close_loop(
    stock: SimulatedStock,
    rule: Rule,
    past: Observations | None = None,
    interim_catch: Array | None = None,
) -> Future:
    """Manage a stock by a rule, after one year at any `interim_catch`.

    `past` replaces the stock's own, to give its manager fewer kinds of data.
    """
    past = past or stock.past
    stock.restart()
    logbook, years = _Logbook(past, stock.future_years), stock.future_years
    if interim_catch is not None:
        logbook.add(stock.fish(interim_catch))
        years -= 1
    first, advice = logbook.count, past.previous_advice
    interval = max(
        whole(rule.years_in_force(logbook.seen(rule.years_ahead, advice)), "years_in_force"), 1
    )
    ssb, f = np.empty((2, len(past.catch), years))
    undecided = []
    for year in range(years):
        if year % interval == 0:
            observed = logbook.seen(rule.years_ahead, advice)
            decided = _advice(rule, observed)
            undecided.append(np.isnan(decided).mean())
            earlier = observed.recent_catch if advice is None else advice
            advice = np.where(np.isnan(decided), earlier, decided)
        assert advice is not None
        outcome = stock.fish(advice)
        logbook.add(outcome)
        ssb[:, year], f[:, year] = outcome.ssb, outcome.f
    if np.mean(undecided) > _MOST_UNDECIDED:
        raise UnsuitableDataError(
            f"The rule gave no number in {np.mean(undecided):.0%} of its simulated decisions."
        )
    collapsed = np.logical_or.accumulate(ssb < COLLAPSED * stock.ssb0[:, None], axis=1)
    ssb, f, catch = (np.where(collapsed, 0, x) for x in (ssb, f, logbook.catch[:, first:]))
    before = logbook.catch[:, first - 1]
    return Future(logbook.years[first:], ssb, f, catch, collapsed, before, interval)


def check_independence(rule: Rule, past: Observations) -> None:
    """A rule that pools the replicates gives the right advice today, but a meaningless test."""
    together = _Logbook(past, 0).seen(1, past.previous_advice)

    def last_row(values: Array | None) -> Any:
        return None if values is None else values[-1:]

    series = ("catch", "previous_advice", "lc", "mean_length")
    alone = replace(
        together,
        indices={name: last_row(values) for name, values in together.indices.items()},
        traits={name: last_row(values) for name, values in together.traits.items()},
        **{name: last_row(getattr(together, name)) for name in series},
    )
    if not np.allclose(_advice(rule, together)[-1], _advice(rule, alone), 1e-6, 0, equal_nan=True):
        raise FitError(
            f"The advice of the rule '{rule.name}' depends on the other replicates, or on chance. "
            "Take each mean or sum along a row, with axis=1."
        )


def _advice(rule: Rule, observed: Observations) -> Array:
    # A replicate that has collapsed may well lead a rule to divide by zero.
    with np.errstate(all="ignore"):
        advice = np.asarray(steps_of(rule, observed)["advice"], dtype=float)
    if advice.shape != (len(observed.catch),):
        raise FitError(f"The rule '{rule.name}' must give one catch for each replicate.")
    if (advice < 0).any():
        raise FitError(f"The rule '{rule.name}' advised a negative catch in a simulation.")
    return np.where(np.isinf(advice), np.nan, advice)
