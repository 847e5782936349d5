"""The closed loop: a rule sets the catch from what it sees, and the stock responds."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from msykit._advice.calling import steps_of
from msykit._contract.operating import SimulatedStock, SimulatedYear
from msykit._contract.rule import Observations, Rule
from msykit._core.errors import FitError, UnsuitableDataError
from msykit._core.inputs.series import Array
from msykit._core.settings import whole

# A stock has collapsed under this share of its unfished spawning biomass (Fischer et al. 2020).
COLLAPSED = 0.001
# A rule may fail to give a number in this share of its decisions. The earlier advice then stays.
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


class Decision(NamedTuple):
    """By replicate, a catch or NaN, and what a rule that `fits_once` has settled."""

    advice: Array
    settled: Mapping[str, Array]


class _Logbook:
    """All that has been observed so far. A kind of data that the past lacks is never gathered."""

    def __init__(self, past: Observations, more_years: int) -> None:
        def extended(series: Array) -> Array:
            return np.hstack([series, np.full((len(series), more_years), np.nan)])

        self._past = past
        self.years_logged = len(past.years)
        self.years = past.years[0] + np.arange(self.years_logged + more_years)
        self.catch = extended(past.catch)
        self._indices = {name: extended(values) for name, values in past.indices.items()}
        self._mean_length = None
        if past.mean_length is not None:
            self._mean_length = extended(past.mean_length)

    def add(self, year: SimulatedYear) -> None:
        column = self.years_logged
        self.catch[:, column] = year.catch
        for name, series in self._indices.items():
            # A real stock's indices all stand for the one that is simulated.
            series[:, column] = year.indices.get(name, next(iter(year.indices.values())))
        if self._mean_length is not None:
            self._mean_length[:, column] = year.mean_length
        self.years_logged += 1

    def seen(self, lag: int, advice: Array | None) -> Observations:
        """The data for a decision on next year's catch, which no rule can change."""

        def known(series: Array) -> Array:
            part = series[..., : self.years_logged + 1 - lag]
            part.flags.writeable = False
            return part

        mean_length = None
        if self._mean_length is not None:
            mean_length = known(self._mean_length)
        if advice is not None:
            advice = advice.copy()
        return replace(
            self._past,
            years=known(self.years),
            catch=known(self.catch),
            indices={name: known(series) for name, series in self._indices.items()},
            mean_length=mean_length,
            previous_advice=advice,
            adopted=int(self._past.years[-1]),
        )


def close_loop(
    stock: SimulatedStock,
    rule: Rule,
    past: Observations | None = None,
    interim_catch: Array | None = None,
    first_decision: Callable[[Observations], Decision] | None = None,
) -> Future:
    """Manage a stock by a rule, after one year at any `interim_catch`.

    `past` replaces the stock's own, to give its manager fewer kinds of data. A rule that
    `fits_once` needs a `first_decision`, which stands for the one that has a fit.
    """
    past = past or stock.past
    stock.restart()
    logbook = _Logbook(past, stock.future_years)
    managed_years = stock.future_years
    if interim_catch is not None:
        logbook.add(stock.fish(interim_catch))
        managed_years -= 1
    first_managed = logbook.years_logged
    advice = past.previous_advice
    years_in_force = rule.years_in_force(logbook.seen(rule.years_ahead, advice))
    interval = max(whole(years_in_force, "years_in_force"), 1)

    ssb, f = np.empty((2, len(past.catch), managed_years))
    shares_undecided = []
    settled: Mapping[str, Array] = {}
    for year in range(managed_years):
        if year % interval == 0:
            observed = replace(logbook.seen(rule.years_ahead, advice), settled=settled)
            if first_decision and not year:
                decided, settled = first_decision(observed)
            else:
                decided, settled = _decision(rule, observed)
            is_undecided = np.isnan(decided)
            shares_undecided.append(is_undecided.mean())
            if advice is None:
                advice = observed.recent_catch
            advice = np.where(is_undecided, advice, decided)
        assert advice is not None
        outcome = stock.fish(advice)
        logbook.add(outcome)
        ssb[:, year], f[:, year] = outcome.ssb, outcome.f
    undecided = np.mean(shares_undecided)
    if undecided > _MOST_UNDECIDED:
        raise UnsuitableDataError(
            f"The rule gave no number in {undecided:.0%} of its simulated decisions."
        )

    collapsed = np.logical_or.accumulate(ssb < COLLAPSED * stock.ssb0[:, None], axis=1)
    return Future(
        years=logbook.years[first_managed:],
        ssb=np.where(collapsed, 0, ssb),
        f=np.where(collapsed, 0, f),
        catch=np.where(collapsed, 0, logbook.catch[:, first_managed:]),
        collapsed=collapsed,
        catch_before=logbook.catch[:, first_managed - 1],
        interval=interval,
    )


def check_independence(rule: Rule, past: Observations) -> None:
    """Refuse a rule whose advice for one replicate changes when the others are taken away.

    A rule that pools the replicates gives the right advice today, but a meaningless test.
    """
    together = _Logbook(past, 0).seen(1, past.previous_advice)
    alone = _last_replicate(together)
    among_others = _decision(rule, together).advice[-1]
    by_itself = _decision(rule, alone).advice
    if not np.allclose(among_others, by_itself, rtol=1e-6, atol=0, equal_nan=True):
        raise FitError(
            f"The advice of the rule '{rule.name}' depends on the other replicates, or on chance. "
            "Take each mean or sum along a row, with axis=1."
        )


def _last_replicate(observed: Observations) -> Observations:
    """The same observations, for the last replicate alone."""

    def last_row(values: Array | None) -> Any:
        if values is None:
            return None
        return values[-1:]

    return replace(
        observed,
        catch=last_row(observed.catch),
        indices={name: last_row(values) for name, values in observed.indices.items()},
        traits={name: last_row(values) for name, values in observed.traits.items()},
        settled={name: last_row(values) for name, values in observed.settled.items()},
        previous_advice=last_row(observed.previous_advice),
        lc=last_row(observed.lc),
        mean_length=last_row(observed.mean_length),
    )


def _decision(rule: Rule, observed: Observations) -> Decision:
    """The rule's catch for each replicate, or NaN where it gives no finite number."""
    # A replicate that has collapsed may well lead a rule to divide by zero.
    with np.errstate(all="ignore"):
        steps = steps_of(rule, observed)
        settled = rule.settle(observed, steps) if rule.fits_once else {}
    advice = np.asarray(steps["advice"], dtype=float)
    if advice.shape != (len(observed.catch),):
        raise FitError(f"The rule '{rule.name}' must give one catch for each replicate.")
    if (advice < 0).any():
        raise FitError(f"The rule '{rule.name}' advised a negative catch in a simulation.")
    return Decision(np.where(np.isinf(advice), np.nan, advice), settled)
