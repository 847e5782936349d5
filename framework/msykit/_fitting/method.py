"""A method: an estimator with the components chosen for it."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, Self

import numpy as np

from msykit._contract.components import (
    Component,
    Curve,
    Estimator,
    Filter,
    PriorSource,
    Problem,
    Summarizer,
)
from msykit._core.errors import InputError, UnsuitableDataError, suggest
from msykit._core.inputs.reading import Reading
from msykit._core.inputs.stock import Stock
from msykit._core.options.choices import describe
from msykit._core.outputs.compatibility import released_quantities
from msykit._core.outputs.prior import DEPLETION_PRIORS, Prior, family_of
from msykit._core.outputs.quantity import Quantity
from msykit._core.remarks import Option, Remark
from msykit._core.settings import as_list
from msykit._fitting.registry import C, Choice, Registry
from msykit._fitting.status import USUAL_BMSY, StatusRanges

Alteration = Callable[[str, Prior], Prior]


class RefusedError(InputError):
    """A component makes no sense in a method."""


@dataclass(frozen=True)
class Method:
    estimator: Estimator
    named_sources: tuple[PriorSource, ...]
    default_sources: tuple[PriorSource, ...]
    curve: Curve | None
    filters: tuple[Filter, ...]
    no_filters: tuple[str, ...]
    summarizer: Summarizer | None
    registry: Registry
    # Filters that the user added, and then turned off.
    idle_filters: tuple[Filter, ...] = ()
    # Optional priors that are left unset.
    omitted: frozenset[str] = frozenset()

    @property
    def components(self) -> list[Component]:
        chosen = [self.estimator, *self.named_sources, *self.default_sources, *self.filters]
        return [part for part in (*chosen, self.curve, self.summarizer) if part is not None]

    @cached_property
    def readings(self) -> list[Reading]:
        """Of its components' own tables."""
        return list(chain.from_iterable(part.table_readings() for part in self.components))

    @property
    def files(self) -> list[Path]:
        """The files that its components' settings name, as paths or as plain text."""
        files = []
        for value in _leaves([part.model_dump() for part in self.components]):
            # Unlike Path.is_file, this never raises, whatever the text.
            if isinstance(value, str | Path) and os.path.isfile(value):  # noqa: PTH113
                files.append(Path(value))
        return files

    def without_windows(self, quantities: Collection[str]) -> Self:
        """The same method, with some ranges of depletion no longer imposed."""
        lifted = [test for test in self.filters if getattr(test, "quantity", None) in quantities]
        kept = tuple(test for test in self.filters if test not in lifted)
        return replace(
            self, filters=kept, omitted=frozenset(quantities) & set(self.estimator.optional)
        )

    def settings(self) -> dict[str, Any]:
        """Every choice and setting, as `build_method` takes them."""
        choices = {
            "priors": [describe(source) for source in self.named_sources],
            "curve": self.curve and describe(self.curve),
            "filters": [describe(test) for test in (*self.filters, *self.idle_filters)],
            "no_filters": list(self.no_filters),
            "summarizer": self.summarizer and describe(self.summarizer),
        }
        own = self.estimator.model_dump(mode="json", exclude_none=True)
        return own | {key: value for key, value in choices.items() if value}

    def describe(self, stock: Stock, names: Collection[str]) -> dict[str, Quantity]:
        """What the method says of its quantities, and what is known of any other `names`."""
        indices = [index.name for index in stock.indices]
        return released_quantities(names, indices) | dict(self.estimator.describe(stock))

    def describe_fit(self, problem: Problem, names: Collection[str]) -> dict[str, Quantity]:
        """The same for a problem, with the scale of each range that came from one of B/Bmsy."""
        quantities = self.describe(problem.stock, {*names, *problem.priors})
        for name, prior in problem.priors.items():
            if prior.b_bmsy:
                label = f"{family_of(name)} B/k"
                if ":" in name:
                    label = f"B/k in {prior.year}"
                quantities[name] = Quantity(label, bmsy=self._bmsy(problem.stock))
        return quantities

    def _bmsy(self, stock: Stock) -> float:
        """The Bmsy/k with which the method takes a range of B/Bmsy."""
        if own := self.estimator.bmsy_k():
            return own
        for name, quantity in self.estimator.describe(stock).items():
            if name in DEPLETION_PRIORS and quantity.bmsy:
                return quantity.bmsy
        return self.curve.bmsy if self.curve else USUAL_BMSY

    def _status_ranges(self, stock: Stock) -> StatusRanges:
        given = {year: (low, high) for year, low, high in stock.info.status}
        return StatusRanges(given, self.estimator, self._bmsy(stock) if given else USUAL_BMSY)

    def suited(self, stock: Stock) -> Stock:
        """The stock as the estimator sees it. An `UnsuitableDataError` says what it lacks."""
        estimator = self.estimator
        if estimator.needs_catch and not len(stock.years):
            raise UnsuitableDataError(f"{estimator.name} needs a catch series.")
        if estimator.needs_index and not stock.indices:
            raise UnsuitableDataError(f"{estimator.name} needs an abundance index.")
        if estimator.needs_lengths and stock.lengths is None:
            raise UnsuitableDataError(
                "{method} needs lengths. Give them with {fix}.",
                code="needs-lengths",
                fix=Option("lengths"),
                method=estimator.name,
            )
        if not (estimator.fills_se_gaps or estimator._is_from_lengths()):
            for index in stock.indices:
                index._check_se(f"Stock '{stock.name}': ")
        status = self._status_ranges(stock)
        if "status" in estimator.also_uses:
            return status.placed_in(estimator.prepare(stock))
        return estimator.prepare(status.placed_in(stock))

    def pose(self, stock: Stock, seed: int, alter: Alteration | None = None) -> Problem:
        """The problem that the estimator is to solve.

        `alter` may change each prior as it is settled, so that those derived from it follow.
        """
        status = self._status_ranges(stock)
        stock = self.suited(stock)
        return self.problem(stock, self._settle(stock, status, alter), seed)

    def problem(self, stock: Stock, settled: Mapping[str, Prior], seed: int) -> Problem:
        rng = np.random.default_rng(seed)
        group = self.registry.group_of(stock)
        return Problem(stock, settled, self.filters, rng, self.curve, self.summarizer, group)

    def _settle(
        self, stock: Stock, status: StatusRanges, alter: Alteration | None
    ) -> dict[str, Prior]:
        """Find each prior in the estimator's order, since later ones depend on earlier ones."""
        settled: dict[str, Prior] = {}
        for quantity in _quantities(self.estimator, stock):
            if quantity in self.omitted:
                continue
            found = {}
            if prior := self._first_answer(quantity, stock, settled):
                found[quantity] = status.marked(prior) if quantity in DEPLETION_PRIORS else prior
            elif quantity not in self.estimator.optional:
                advice = _how_to_give(quantity, stock)
                raise InputError(f"Stock '{stock.name}' has no prior for {quantity}. " + advice)
            for name, given in (found | status.further(quantity, stock)).items():
                prior = self.estimator.adapt(quantity, given, stock)
                settled[name] = alter(name, prior) if alter else prior
        return settled

    def _first_answer(self, quantity: str, stock: Stock, settled: dict[str, Prior]) -> Prior | None:
        for source in (*self.named_sources, *self.default_sources):
            if family_of(quantity) not in source.provides:
                continue
            prior = source.prior(quantity, stock, dict(settled))
            if prior is not None:
                return _labelled(prior, quantity, source, stock)
        own = self.estimator.fallback_prior(quantity, stock)
        if own is None:
            return None
        return _labelled(own, quantity, self.estimator, stock)


def _how_to_give(quantity: str, stock: Stock) -> str:
    if quantity != "r":
        return "Give a range, or name a source that provides it."
    advice = Remark(
        "Give a class of resilience with {fix}, or its scientific name with {species}. "
        "A range for r, life-history traits, or the ID file's column Resilience will do too.",
        code="no-prior-for-r",
        fix=Option("resilience"),
        species=Option("species"),
    )
    if species := stock.info.species:
        return f"'{species}' gave none: is it a scientific name, rightly spelt? " + advice
    return advice


def _leaves(values: Any) -> Iterator[Any]:
    """Every plain value inside nested tables and lists."""
    if isinstance(values, Mapping):
        values = list(values.values())
    if isinstance(values, list | tuple):
        for value in values:
            yield from _leaves(value)
    else:
        yield values


def _quantities(estimator: Estimator, stock: Stock) -> list[str]:
    """The priors that the estimator needs, with a q for each relative index."""
    names = []
    for quantity in estimator.quantities:
        if quantity == "q":
            names += [f"q:{index.name}" for index in stock.indices if index.kind == "cpue"]
        else:
            names.append(quantity)
    return names


def _labelled(prior: Prior, quantity: str, source: Component, stock: Stock) -> Prior:
    """Check a source's answer, and add its name and, for a range of depletion, the year."""
    place = f"The {source.kind} '{source.name}'"
    if not isinstance(prior, Prior):
        raise InputError(f"{place} gave {prior!r} for {quantity}, not a Prior.")
    if quantity not in DEPLETION_PRIORS:
        if prior.low <= 0:
            raise InputError(f"{place} gave a range for {quantity} that reaches 0.")
        return replace(prior, source=source.name)
    first, last = stock.span
    year = {"start": first, "end": last}.get(quantity, prior.year)
    if year is None or (quantity == "mid" and not first <= year <= last):
        raise InputError(f"{place} gave a {quantity} range with no year inside the series.")
    return replace(prior, source=source.name, year=year)


def with_own_priors(kind: type[Estimator], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings, with any table of the method's own priors moved out of `priors`.

    Some programs list theirs under that word, which otherwise names the sources of priors.
    """
    if settings.get("priors") is None:
        return dict(settings)
    sources = []
    own: dict[str, Any] = {}
    for choice in as_list(settings["priors"]):
        if (
            isinstance(choice, Mapping)
            and "name" not in choice
            and kind.model_fields.keys() & choice
        ):
            own |= choice
        else:
            sources.append(choice)
    rest = {name: value for name, value in settings.items() if name != "priors"}
    return own | rest | ({"priors": sources} if sources or not own else {})


def build_method(
    registry: Registry,
    method: str | Estimator,
    *,
    priors: Sequence[Choice] = (),
    curve: Choice | None = None,
    filters: Sequence[Choice] = (),
    no_filters: Sequence[str] = (),
    summarizer: Choice | None = None,
    **settings: Any,
) -> Method:
    """Put a method together. What the user names replaces or joins the estimator's defaults."""
    kind = (
        type(method)
        if isinstance(method, Estimator)
        else registry.lookup(Estimator, method.lower())
    )
    settings = with_own_priors(kind, settings | {"priors": priors})
    priors = settings.pop("priors", ())
    if isinstance(method, Estimator):
        own = method.model_dump(exclude_unset=True)
        estimator = type(method)._parse(own | settings, f"method '{method.name}'")
    else:
        estimator = registry.create(Estimator, {"name": method.lower(), **settings})

    default_filters = estimator.default_filters or ()
    takes_filters = estimator.default_filters is not None
    usual = [_chosen(registry, estimator, Filter, test) for test in default_filters]
    added = [_chosen(registry, estimator, Filter, test, takes_filters) for test in filters]
    by_name = {test.name: test for test in (*usual, *added)}
    for name in no_filters:
        if name not in by_name:
            raise InputError(f"{estimator.name} has no filter '{name}'. {suggest(name, by_name)}")
    return Method(
        estimator=estimator,
        default_sources=_default_sources(registry, estimator),
        named_sources=tuple(_chosen(registry, estimator, PriorSource, name) for name in priors),
        curve=_chosen_or_default(registry, estimator, Curve, curve, estimator.default_curve),
        filters=tuple(test for name, test in by_name.items() if name not in no_filters),
        no_filters=tuple(no_filters),
        summarizer=_chosen_or_default(
            registry, estimator, Summarizer, summarizer, estimator.default_summarizer
        ),
        registry=registry,
        idle_filters=tuple(by_name[test.name] for test in added if test.name in no_filters),
    )


def _chosen(
    registry: Registry, estimator: Estimator, base: type[C], choice: Choice, is_used: bool = True
) -> C:
    """Make a component, unless it or the estimator objects. `is_used` is about its whole kind."""
    component = registry.create(base, choice)
    if is_used:
        reason = component.unfit_for(estimator) or estimator.refuses(component)
    else:
        reason = f"that method uses no {base.kind}"
    if reason:
        raise RefusedError(
            f"The {base.kind} '{component.name}' cannot be used in {estimator.name}: {reason}."
        )
    return component


def _chosen_or_default(
    registry: Registry,
    estimator: Estimator,
    base: type[C],
    choice: Choice | None,
    default: str | None,
) -> C | None:
    if choice is not None:
        return _chosen(registry, estimator, base, choice, is_used=default is not None)
    if default is not None:
        return _chosen(registry, estimator, base, default)
    return None


def _default_sources(registry: Registry, estimator: Estimator) -> tuple[PriorSource, ...]:
    """The estimator's own sources of priors, then the fallbacks, and then the last resorts."""
    known = registry.classes(PriorSource)
    fallbacks = [name for name, source in known.items() if source.fallback]
    fallbacks.sort(key=lambda name: known[name].last_resort)
    names = (*estimator.default_priors, *fallbacks)
    return tuple(registry.create(PriorSource, name) for name in names)
