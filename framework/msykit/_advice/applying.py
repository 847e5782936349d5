"""Each rule's advice for a stock, once it has been checked against the evidence in doubt."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from msykit._advice.calling import IN_DOUBT, held, in_words, no_rise
from msykit._advice.in_force import FIRST_RUN, InForce
from msykit._advice.observing import Settled
from msykit._advice.timing import apply
from msykit._contract.rule import Rule
from msykit._core.errors import MsykitError, UnsuitableDataError
from msykit._core.inputs.index_settings import index_option
from msykit._core.inputs.stock import Stock, recent_catch
from msykit._core.outputs.advice import Advice, no_catch_advice
from msykit._core.outputs.assessment import Assessment, changed
from msykit._core.outputs.verdict import CATCH_JUMP, CONFLICT, OVERFISHED, ZEROS
from msykit._core.remarks import Remark, sentences
from msykit._fitting import alternatives
from msykit._fitting.alternatives import Alternative
from msykit._fitting.assess import blamed, fit_stock, method_of
from msykit._fitting.doubts import examined, fits_alone
from msykit._fitting.registry import Registry

_CLEAR_CHANGE = 0.005


def advice_for(
    stock: Stock,
    fit: Assessment | None,
    rules: Sequence[Rule],
    registry: Registry,
    manage_from: int | None,
    in_force: InForce = FIRST_RUN,
) -> list[Advice]:
    """The advice of each rule. Whatever goes wrong with a rule stays in its own row."""
    stock = in_force.given_to(stock)
    if fit is not None:
        fit = changed(fit, stock=stock)
    case = _Case(stock, lambda: fit, registry, manage_from, in_force.settled)
    found = []
    for rule in rules:
        try:
            with blamed(registry):
                if reason := no_catch_advice(registry.group_of(stock)):
                    raise UnsuitableDataError(reason)
                advice = _with_remarks_of(in_force, rule, case.advice(rule), stock)
        except MsykitError as error:
            failed = not isinstance(error, UnsuitableDataError)
            found.append(Advice(rule.name, str(error), failed=failed))
            continue
        if fit and "msy" in fit.estimates:
            advice = replace(advice, share_of_msy=advice.catch / fit.estimates["msy"].value)
        if fit and fit.verdict == OVERFISHED and _is_a_rise(advice):
            text = f"This rule raises the catch, although {fit.method} finds the stock overfished."
            advice = replace(advice, caveats=[text, *advice.caveats])
        detail = sentences([advice.detail, *advice.assumed])
        found.append(replace(advice, detail=detail, recommended=rule is rules[0]))
    return found


def _with_remarks_of(in_force: InForce, rule: Rule, advice: Advice, stock: Stock) -> Advice:
    """The advice, held at that in force if the data have changed in a way that forbids a rise."""
    said = list(in_force.doubts)
    rests_on_data = rule.needs_fit or "previous" in advice.values or bool(advice.settled)
    ceiling = in_force.catch if rests_on_data and not math.isnan(advice.catch) else None
    if ceiling is not None and (in_force.doubts or in_force.bars):
        lowered = held(advice, ceiling, stock, IN_DOUBT)
        if lowered is not advice:
            advice, said = lowered, [*said, *in_force.bars]
    return replace(advice, caveats=[*said, *in_force.caveats, *advice.caveats])


def _is_a_rise(advice: Advice) -> bool:
    """On recent catch or, unless the rule has weighed the verdict, on the advice in force."""
    is_above_previous = advice.catch > advice.previous * (1 + _CLEAR_CHANGE)
    return advice.change > _CLEAR_CHANGE or (is_above_previous and not advice.follows)


class _Case:
    """One reading of a stock's data. It is fitted only when a rule needs that."""

    def __init__(
        self,
        stock: Stock,
        fitting: Callable[[], Assessment | None],
        registry: Registry,
        manage_from: int | None,
        settled: Settled,
    ) -> None:
        self._stock, self._fitting, self._settled = stock, fitting, settled
        self._registry, self._manage_from = registry, manage_from

    @cached_property
    def _fit(self) -> Assessment | None:
        return self._fitting()

    def _refit(self, stock: Stock) -> Assessment:
        fit = self._fit
        if fit is None:
            raise UnsuitableDataError("There is no fit to repeat.")
        return fit_stock(stock, method_of(fit, self._registry), fit.seed)

    def _apply(self, rule: Rule, stock: Stock, fit: Assessment | None) -> Advice:
        return apply(rule, stock, fit, self._registry, self._manage_from, self._settled)

    def advice(self, rule: Rule) -> Advice:
        """The lowest advice of the readings that the data allow, held down by any doubts."""
        fit = self._fit if rule.needs_fit else None
        advice = self._apply(rule, self._stock, fit)
        if fit is None:
            advice = replace(advice, caveats=[*advice.caveats, *self._on_creep(rule, advice)])
            advice = self._if_every_index_agrees(rule, advice)
        else:
            advice = self._within_doubts(rule, advice, fit)
        for reading, case in self._other_cases(fit):
            advice = self._lower(rule, advice, reading, case)
        return advice

    def _on_creep(self, rule: Rule, advice: Advice) -> Iterator[str]:
        """A caveat if the stock's effort creep, which rules leave in, would change the advice."""
        stock, settings = self._stock, dict(self._stock.info.index_settings)
        creeping = [
            one for one in stock.indices if stock.creep_of(one) != (stock._own(one).creep or 0)
        ]
        if not creeping:
            return
        creep = stock.info.effort_creep
        for index in creeping:
            settings[index.name] = stock._own(index).model_copy(update={"creep": creep})
        with suppress(MsykitError):
            other = self._apply(rule, stock.replace(index_settings=settings), None)
            if not math.isclose(other.value, advice.value):
                yield Remark(
                    "This rule does not take the stock's effort creep out of the index. "
                    "If it did, it would give {other}. To take it out, use {fix}.",
                    code="creep-not-in-rule",
                    fix=index_option("NAME", "creep", creep),
                    other=in_words(other, stock),
                )

    def _within_doubts(self, rule: Rule, advice: Advice, fit: Assessment) -> Advice:
        barring = [doubt for doubt in fit._doubts if doubt.bars_rise]
        if not barring:
            return advice
        lowered = held(advice, no_rise(advice, self._stock), self._stock, IN_DOUBT)
        caveats = list(lowered.caveats)
        if lowered is not advice:
            caveats += [doubt.text for doubt in barring if doubt.text not in fit.warnings]
        if any(doubt.code == CONFLICT for doubt in barring):
            caveats += self._each_alone(self._advice_alone(rule, self._fits_alone))
        return replace(lowered, caveats=caveats)

    @cached_property
    def _fits_alone(self) -> dict[str, Assessment]:
        return fits_alone(alternatives.each_index_alone(self._stock), self._refit)

    def _advice_alone(self, rule: Rule, fits: dict[str, Assessment]) -> dict[str, Advice]:
        """The advice from each recent index by itself, where the rule can use it."""
        found = {}
        for name, stock in alternatives.each_index_alone(self._stock).items():
            with suppress(MsykitError):
                found[name] = self._apply(rule, stock, fits.get(name))
        return found

    def _each_alone(self, alone: dict[str, Advice]) -> Iterator[str]:
        if alone:
            each = [f"{in_words(one, self._stock)} by '{name}'" for name, one in alone.items()]
            yield f"From one index alone, the advice would be {', or '.join(each)}."

    def _if_every_index_agrees(self, rule: Rule, advice: Advice) -> Advice:
        """A rule that has picked an index does not raise the catch if another would cut it."""
        alone = self._advice_alone(rule, {})
        if all(math.isclose(one.value, advice.value) for one in alone.values()):
            return advice
        in_force = 1.0
        if not math.isnan(advice.catch):
            previous = self._stock.info.previous_advice
            in_force = recent_catch(self._stock) if previous is None else previous
        if min(one.value for one in alone.values()) < in_force * (1 - _CLEAR_CHANGE):
            advice = held(advice, in_force, self._stock, "But another index gives a cut")
        return replace(advice, caveats=[*advice.caveats, *self._each_alone(alone)])

    def _other_cases(self, fit: Assessment | None) -> Iterator[tuple[Alternative, "_Case"]]:
        """The other readings that bear on a rule, which is given this fit or needs none."""
        if fit is None:
            yield from self._case_of(alternatives.with_real_zeros(self._stock))
            return
        codes = {doubt.code for doubt in fit._doubts}
        if ZEROS in codes:
            yield from self._case_of(alternatives.with_real_zeros(self._stock))
        if CATCH_JUMP in codes:
            yield from self._case_of(alternatives.without_catch_jump(fit))
        yield from self._case_of(alternatives.with_late_values(fit))

    def _case_of(self, reading: Alternative | None) -> list[tuple[Alternative, "_Case"]]:
        if reading is None:
            return []
        stock, registry = reading.stock, self._registry
        case = _Case(
            stock, lambda: examined(stock, self._refit), registry, self._manage_from, self._settled
        )
        return [(reading, case)]

    def _lower(self, rule: Rule, advice: Advice, reading: Alternative, case: "_Case") -> Advice:
        """The lower advice of two readings, with a caveat that gives both."""
        stock = self._stock
        usual = f"{reading.usual}, the advice is {in_words(advice, stock)}."
        if reading.code == ZEROS and not rule.needs_fit:
            usual = f"{alternatives.zeros_in_words(stock)} {usual}"
        try:
            other = case.advice(rule)
        except MsykitError:
            advice = held(advice, no_rise(advice, stock), stock, IN_DOUBT)
            text = f"{usual} {reading.other}, the rule gives none."
            return replace(advice, caveats=[*advice.caveats, text])
        if math.isclose(other.value, advice.value):
            return advice
        text = f"{usual} {reading.other}, it is {in_words(other, stock)}. The lower one is advised."
        if reading.code == ZEROS and not rule.needs_fit:
            text = sentences([text, alternatives.how_to_settle_zeros(stock)])
        if other.value < advice.value:
            # The other reading may have catches that were only assumed.
            advice = replace(other, change=(1 + advice.change) * other.value / advice.value - 1)
        return replace(advice, caveats=[text, *advice.caveats])
