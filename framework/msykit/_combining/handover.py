"""What a stock takes over from the previous run, once that is known to be of the same stock."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from msykit._advice.applying import advice_for
from msykit._advice.in_force import FIRST_RUN, InForce
from msykit._combining.doubts import bars_since, doubts_since, recent_catch_ratio
from msykit._combining.runs import StockRun
from msykit._contract.rule import Rule
from msykit._core.inputs.stock import Stock, last_data_year, last_index_year
from msykit._core.outputs.advice import Advice
from msykit._core.outputs.assessment import Assessment
from msykit._core.remarks import Option, Remark, options_in
from msykit._core.wording import amount, number
from msykit._fitting.registry import Registry

# Past catches that differ by this factor are in another unit, or are of another stock. Less will
# do if the name has changed too.
_UNLIKE, _UNLIKE_IF_RENAMED = 1.5, 1.2
_AFRESH = "So this advice does not build on that run."


@dataclass(frozen=True)
class Handover:
    """`earlier` is None if the previous run cannot be used for this stock.

    `history` has the results before this one. `given` is what that run leaves, and `in_force` is
    the same once the user has had a say. A run with no new year `redoes` the earlier one, and so
    starts from where that one did.
    """

    earlier: StockRun | None = None
    history: list[dict[str, Any]] = field(default_factory=list)
    given: InForce = FIRST_RUN
    in_force: InForce = FIRST_RUN
    redoes: bool = False

    @classmethod
    def past_a_gap(cls, earlier: StockRun) -> "Handover":
        """For a stock whose data have a fault this year. Nothing is compared, or lost."""
        history, given = _left_by(earlier)
        return cls(None, history, given, given)

    def advice(
        self,
        stock: Stock,
        fit: Assessment | None,
        rules: Sequence[Rule],
        registry: Registry,
        manage_from: int | None,
    ) -> list[Advice]:
        """Each rule's advice, with what the reader must know of how it follows on."""
        return list(
            map(
                self._with_remarks,
                advice_for(stock, fit, rules, registry, manage_from, self.in_force),
            )
        )

    def _with_remarks(self, advice: Advice) -> Advice:
        if self.earlier is None or advice.year is None:
            return advice
        # These would ask for the previous run that has been given.
        said = [text for text in advice.caveats if not _asks_for_a_previous_run(text)]
        if self.redoes:
            return replace(advice, caveats=said)
        if advice.settled.keys() - self.given.settled.keys():
            said.append(
                f"The previous run lacks some of what the rule '{advice.rule}' keeps from year to "
                "year. That was settled afresh."
            )
        last = self.earlier.result
        if last["rule"] == advice.rule and last["year"] and advice.interval > 1:
            until = last["year"] + last["years_in_force"] - 1
            if advice.year <= until:
                said.append(
                    f"The previous advice was meant to stand until {until}. "
                    "This rule changes the catch too quickly if it is used again sooner."
                )
        return replace(advice, caveats=said)


def _asks_for_a_previous_run(text: str) -> bool:
    return any(option.name == "previous_run" for option in options_in(text))


def hand_over(earlier: StockRun | None, stock: Stock) -> Handover:
    if earlier is None:
        return _unused(f"The previous run has no stock called '{stock.name}'.")
    if reason := _why_unusable(earlier, stock):
        return _unused(reason)
    redoes = not _has_a_new_year(earlier, stock)
    if redoes:
        history, given = earlier.history, InForce(**earlier.started_from)
    else:
        history, given = _left_by(earlier)
        given = replace(given, bars=bars_since(earlier, stock))
    doubts = [*given.doubts, *doubts_since(earlier, stock)]
    given = replace(given, doubts=list(dict.fromkeys(doubts)))
    in_force = _with_users_advice(given, earlier, stock, redoes)
    if in_force.catch is None and not redoes and len(stock.years):
        text = "The previous run advised no catch, so there is no advice in force."
        in_force = replace(in_force, caveats=[text])
    return Handover(earlier, history, given, in_force, redoes)


def _left_by(earlier: StockRun) -> tuple[list[dict[str, Any]], InForce]:
    """The advice in force is the latest that any run gave."""
    history = [*earlier.history, earlier.result]
    catches = [one["advice"] for one in history if one["advice"] is not None]
    return history, InForce(catches[-1] if catches else None, earlier.settled)


def _unused(reason: str) -> Handover:
    return Handover(in_force=InForce(caveats=[f"{reason} {_AFRESH}"]))


def _has_a_new_year(earlier: StockRun, stock: Stock) -> bool:
    if earlier.stock is None:
        return stock.span[1] > (earlier.result["data_year"] or 0)
    old = earlier.stock
    return stock.span[1] > old.span[1] or last_index_year(stock) > last_data_year(old)


def _why_unusable(earlier: StockRun, stock: Stock) -> str:
    """Advice that is carried over in the wrong unit, or to the wrong stock, would look sound."""
    then, old = earlier.result["data_year"], earlier.stock
    if then and then > stock.span[1]:
        return f"The previous run has data to {then}, which is later than this one's."
    is_renamed = earlier.name != stock.name
    if old and is_renamed and len({old.info.species, stock.info.species} - {None}) > 1:
        return f"The previous run is of '{earlier.name}', which is another species."
    had_catch = len(old.years) if old else earlier.recent_catch is not None
    if not (had_catch and len(stock.years)):
        return ""
    ratios = _catch_ratios(earlier, stock)
    if not len(ratios):
        return (
            "The previous run's catches are for other years, and cannot be checked against these."
        )
    if np.median(np.abs(np.log(ratios))) > math.log(_UNLIKE_IF_RENAMED if is_renamed else _UNLIKE):
        return (
            f"The past catches are unlike those of '{earlier.name}' in the previous run: "
            f"typically they are {number(np.median(ratios), 2)} times as large. "
            "They may be in another unit, or be of another stock."
        )
    return ""


def _catch_ratios(earlier: StockRun, stock: Stock) -> Sequence[float]:
    """Each past catch over what it was, or else the same for the recent catch of that time."""
    if earlier.stock is None:
        ratio = recent_catch_ratio(earlier, stock)
        return [] if ratio is None else [ratio]
    before = dict(zip(earlier.stock.years, earlier.stock.catch, strict=True))
    now = zip(stock.years, stock.catch, strict=True)
    return [catch / before[year] for year, catch in now if catch and before.get(year)]


def _with_users_advice(given: InForce, earlier: StockRun, stock: Stock, redoes: bool) -> InForce:
    """The user's own advice in force wins, unless it is left over from last time."""
    own, unit = stock.info.previous_advice, stock.catch_unit
    if own is None or given.catch is None or redoes:
        return given if own is None else replace(given, catch=own)
    # The user may have copied the rounded figure from the page.
    if number(own) == number(given.catch):
        return replace(given, catch=own)
    values: dict[str, Any] = {"own": amount(own, unit), "advised": amount(given.catch, unit)}
    if earlier.stock and own == earlier.stock.info.previous_advice:
        template = (
            "Your advice in force of {own} is the one that the previous run started from. "
            "It was taken to be out of date, and that run's advice of {advised} was used."
        )
        remark = Remark(template, "old-previous-advice", fix=Option("previous_advice"), **values)
        return replace(given, caveats=[remark])
    template = "Your advice in force of {own} was used, and not the previous run's {advised}."
    return replace(given, catch=own, caveats=[Remark(template, "own-previous-advice", **values)])
