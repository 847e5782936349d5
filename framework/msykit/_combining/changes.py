"""Step from the previous run's result to this one's, one kind of change at a time."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from msykit._advice.applying import advice_for
from msykit._advice.in_force import InForce
from msykit._combining import differences
from msykit._combining.differences import Revision, Setting
from msykit._combining.handover import Handover
from msykit._combining.runs import StockRun
from msykit._contract.rule import Rule
from msykit._core.errors import MsykitError
from msykit._core.inputs.stock import Stock
from msykit._core.options.choices import as_typed, split_choice
from msykit._core.outputs.advice import DEFAULT_RULE, Advice
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.contents import uses_index
from msykit._core.outputs.verdict import is_worse
from msykit._core.wording import amount, joined
from msykit._fitting.assess import assess_with, blamed
from msykit._fitting.method import build_method
from msykit._fitting.registry import Registry

STEPS = PREVIOUS, SOFTWARE, REVISED, NEW_YEARS, SETTINGS = (
    "previous",
    "software",
    "revised_data",
    "new_years",
    "settings",
)
COLUMNS = ["step", "b_bmsy", "p_overfished", "advice", "detail"]
_NO_DATA = "The previous run's saved fit is missing or damaged, so its data are not known."
_OF_NEW_YEARS = "of the new years of data"
_CLEAR_RISE = 1.05
_MOST_NAMED = 4
_REASONS = {
    SOFTWARE: "msykit itself has changed",
    REVISED: "past data were revised",
    SETTINGS: "the settings changed",
}


class Step(NamedTuple):
    """The result after a step. What it lacks is None, and `detail` then says why."""

    step: str
    b_bmsy: float | None = None
    p_overfished: float | None = None
    advice: float | None = None
    detail: str = ""


@dataclass(frozen=True)
class Changes:
    """`reason` is a clause on the main cause of the change in advice, if that could be found.

    `builds_on` is true if the new advice starts from the advice as it was given, so that what the
    early steps do to that advice does not pass on. The `warnings` belong beside the advice.
    """

    steps: list[Step]
    reason: str = ""
    revisions: list[Revision] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    builds_on: bool = False
    warnings: list[str] = field(default_factory=list)


class _Result(NamedTuple):
    stock: Stock
    fit: Assessment | None
    advice: Advice
    detail: str = ""

    def as_step(self, name: str) -> Step:
        estimate = self.fit.estimates.get("b_bmsy") if self.fit else None
        catch = None if math.isnan(self.advice.catch) else self.advice.catch
        detail = self.detail or ("" if self.advice.steps else self.advice.detail)
        chance = self.fit.p_overfished if self.fit else None
        return Step(name, estimate.value if estimate else None, chance, catch, detail)


class Today(NamedTuple):
    """This run's stock, with its headline fit, its recommended rule, and that rule's advice.

    `whole` is the stock with any years that a new `first_year` has cut off.
    """

    stock: Stock
    whole: Stock
    fit: Assessment | None
    rule: Rule
    advice: Advice
    manage_from: int | None


def changes_of(handover: Handover, today: Today, registry: Registry) -> Changes:
    """A step that changes nothing is not fitted again, and one that fails says why."""
    earlier = handover.earlier
    assert earlier is not None
    then = earlier.result
    first = Step(PREVIOUS, then["b_bmsy"], then["p_overfished"], then["advice"])
    now = _Result(today.stock, today.fit, today.advice)
    try:
        if earlier.stock is None:
            raise MsykitError(_NO_DATA)
        return _Stepper(handover, earlier, earlier.stock, today, registry).changes(first, now)
    except MsykitError as error:
        between = [Step(name, detail=str(error)) for name in (SOFTWARE, REVISED, NEW_YEARS)]
        return Changes([first, *between, now.as_step(SETTINGS)])


def settings_in(run: StockRun, names: Mapping[str, str], registry: Registry) -> dict[str, Any]:
    """All of a finished run's settings for a stock, with the defaults of today's msykit."""
    method, settings, rule = run.result["method"], run.settings, run.rule or DEFAULT_RULE
    typed = split_choice(rule)[0]
    with suppress(MsykitError):
        typed = as_typed(registry.create(Rule, rule))
    with suppress(MsykitError):
        settings = build_method(registry, method, **settings).settings() if method else {}
    own = differences.settings_of(run.stock, names) if run.stock else {}
    return own | {"method": method, "rule": typed, "seed": run.seed, f"{method}:": settings}


def settings_between(old: StockRun, new: StockRun, registry: Registry) -> list[Setting]:
    """Of two methods, only the names are compared."""
    names = {}
    if old.stock and new.stock:
        names = differences.new_names(old.stock, new.stock)
    before, now = settings_in(old, names, registry), settings_in(new, {}, registry)
    if before["method"] != now["method"]:
        del before[f"{before['method']}:"], now[f"{now['method']}:"]
    return differences.changed_settings(before, now)


class _Stepper:
    """Fits and advises as the previous run did."""

    def __init__(
        self, handover: Handover, earlier: StockRun, old: Stock, today: Today, registry: Registry
    ) -> None:
        self._handover, self._earlier, self._old = handover, earlier, old
        self._today, self._registry = today, registry
        self._rule = registry.create(Rule, earlier.rule or DEFAULT_RULE)

    def changes(self, first: Step, now: _Result) -> Changes:
        earlier, old, whole = self._earlier, self._old, self._today.whole
        started_from = InForce(**earlier.started_from)
        software = revised = self._result(old, started_from, earlier.manage_from)
        past = differences.with_old_settings(whole, old, old_years=True)
        if revisions := differences.revisions(old, past):
            revised = self._result(past, started_from, earlier.manage_from)
        latest, settings = now, self._changed_settings()
        if settings:
            stock = differences.with_old_settings(whole, old, old_years=False)
            latest = self._result(stock, self._handover.given, self._today.manage_from)
        results = [software, revised, latest, now]
        steps = [first, *(one.as_step(name) for name, one in zip(STEPS[1:], results, strict=True))]
        reason = ""
        if all(step.advice is not None for step in steps):
            reason = self._reason(steps, software, latest, bool(revisions))
        warnings = list(_on_kinder_settings(latest, now, settings))
        return Changes(steps, reason, revisions, settings, self._builds_on(latest), warnings)

    def _changed_settings(self) -> list[Setting]:
        today, handover = self._today, self._handover
        fit = today.fit
        now = replace(
            self._earlier,
            result={"method": fit and fit.method},
            data=today.stock._to_record(),
            settings=dict(fit.settings) if fit else {},
            seed=fit.seed if fit else self._earlier.seed,
            rule=as_typed(today.rule),
        )
        found = settings_between(self._earlier, now, self._registry)
        catches = [amount(one.catch) or "not set" for one in (handover.given, handover.in_force)]
        if len(set(catches)) > 1:
            found.append(Setting("advice in force", *catches))
        return found

    def _result(self, stock: Stock, in_force: InForce, manage_from: int | None) -> _Result:
        earlier, fit, detail = self._earlier, None, ""
        if earlier.result["method"]:
            try:
                method = build_method(self._registry, earlier.result["method"], **earlier.settings)
                fit = assess_with(stock, method, earlier.seed)
            except MsykitError as error:
                detail = str(error)
        return _Result(stock, fit, self._advice(stock, fit, in_force, manage_from), detail)

    def _advice(
        self, stock: Stock, fit: Assessment | None, in_force: InForce, manage_from: int | None
    ) -> Advice:
        return advice_for(stock, fit, [self._rule], self._registry, manage_from, in_force)[0]

    def _reason(
        self, steps: list[Step], software: _Result, latest: _Result, is_revised: bool
    ) -> str:
        """The cause that pushes the advice furthest in the direction in which it has gone.

        What a step does to last year's advice need not reach this year's. So a revision is judged
        by this year's advice with and without it, and the software only if the rule starts afresh.
        """
        previous, old_data, past, new_years, now = (step.advice or 0.0 for step in steps)
        unrevised, of_revision = latest, past - old_data
        if not self._handover.redoes:
            unrevised = self._without_revisions(latest) if is_revised else latest
            of_revision = new_years - unrevised.advice.catch
        of_software = 0.0 if self._builds_on(latest) else old_data - previous
        effects = {
            NEW_YEARS: new_years - previous - of_revision - of_software,
            REVISED: of_revision,
            SOFTWARE: of_software,
            SETTINGS: now - new_years,
        }
        if any(map(math.isnan, effects.values())):
            return ""
        sign = 1 if now > previous else -1
        main = max(effects, key=lambda name: sign * effects[name])
        return _REASONS.get(main) or self._in_new_years(software, unrevised, sign)

    def _builds_on(self, latest: _Result) -> bool:
        return not self._handover.redoes and "previous" in latest.advice.values

    def _without_revisions(self, latest: _Result) -> _Result:
        in_force, manage_from = replace(self._handover.given, doubts=()), self._today.manage_from
        try:
            stock = differences.with_old_past(latest.stock, self._old)
        except MsykitError as error:
            return _Result(latest.stock, None, Advice(self._rule.name, str(error)))
        if self._rule.needs_fit and not latest.advice.follows:
            return self._result(stock, in_force, manage_from)
        return _Result(stock, latest.fit, self._advice(stock, latest.fit, in_force, manage_from))

    def _in_new_years(self, before: _Result, after: _Result, sign: int) -> str:
        """The rule's own reason, or else what the index and the fit have done."""
        if self._rule.name != self._today.rule.name:
            return _OF_NEW_YEARS
        if "unheld" in after.advice.values and sign < 0:
            return "the evidence for a higher catch is in doubt"
        with suppress(MsykitError), blamed(self._registry):
            if reason := self._rule.why_changed(after.advice.values, before.advice.values):
                return reason
        rests_on_index = self._rule.needs_fit and after.fit is not None and uses_index(after.fit)
        if rests_on_index and after.stock.indices and before.stock.indices:
            index = after.stock.leading_index()
            until = before.stock.leading_index().years[-1]
            then = index.values[index.years <= until]
            if len(then) and sign * (index.values[-1] - then[-1]) > 0:
                return "the index rose" if sign > 0 else "the index fell"
        return _OF_NEW_YEARS


def _on_kinder_settings(before: _Result, now: _Result, settings: list[Setting]) -> Iterator[str]:
    """An option that was forgotten must not pass for good news."""
    found = []
    if now.advice.catch > _CLEAR_RISE * before.advice.catch:
        found.append(f"the advice would be {amount(before.advice.catch, now.stock.catch_unit)}")
    if before.fit and now.fit and is_worse(before.fit.verdict, now.fit.verdict):
        found.append(f"the verdict would be “{before.fit.verdict}”")
    if found:
        names = [f"{one.name} (was {one.before}, now {one.now})" for one in settings[:_MOST_NAMED]]
        others = ["others"] * (len(settings) > _MOST_NAMED)
        yield (
            f"With the previous run's settings, {joined(found)}. "
            f"Check that you meant to change {joined(names + others)}."
        )
