"""The components that plugins offer, by kind and name."""

import copy
import inspect
import os
import re
import traceback
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from msykit._contract.components import (
    Component,
    Curve,
    Estimator,
    Filter,
    PriorSource,
    Step,
    Summarizer,
)
from msykit._contract.formats import Format
from msykit._contract.operating import OperatingModel
from msykit._contract.rule import Rule
from msykit._core.errors import InputError, MsykitError, suggest
from msykit._core.inputs.groups import OTHER, SHARK, group_of, group_of_stock
from msykit._core.inputs.stock import Stock
from msykit._core.options.choices import split_choice
from msykit._core.outputs.advice import DEFAULT_RULE
from msykit._core.settings import names_a_file
from msykit._fitting.plugins import PluginFile, Plugins, Provider, find_plugins

C = TypeVar("C", bound=Component)
Choice = str | Mapping[str, Any] | Component

HOOKS: dict[type[Component], str] = {
    Estimator: "msykit_estimators",
    PriorSource: "msykit_priors",
    Curve: "msykit_dynamics",
    Filter: "msykit_filters",
    Summarizer: "msykit_summarizers",
    Rule: "msykit_rules",
    OperatingModel: "msykit_operating_models",
    Step: "msykit_steps",
    Format: "msykit_formats",
}


class Registry:
    def __init__(self, plugins: Plugins) -> None:
        self.faults = plugins.faults
        self._folder: Path | None = None
        # Where each path that a pipeline gave to a component leads.
        self.located: dict[str, Path] = {}
        self.providers: dict[type[Component], Provider] = {}
        self._classes: dict[str, dict[str, Any]] = {base.kind: {} for base in HOOKS}
        for base, hook in HOOKS.items():
            for provider, item in plugins.offered(hook):
                if reason := self._objection(base, item):
                    self.faults.append(f"Plugin '{provider.name}', {hook}: {reason}")
                else:
                    self._classes[base.kind][item.name] = item
                    self.providers[item] = provider

    def _objection(self, base: type[Component], item: Any) -> str | None:
        """Why something that a hook returned cannot be registered, or None if it can."""
        if not (isinstance(item, type) and issubclass(item, base)):
            return f"{item!r} is not a subclass of msykit.plugin.{base.__name__}."
        if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", str(getattr(item, "name", ""))):
            return f"{item.__name__} needs a `name` of lower-case letters, digits and hyphens."
        if inspect.isabstract(item):
            return f"'{item.name}' lacks {', '.join(sorted(item.__abstractmethods__))}."
        if base is PriorSource and not getattr(item, "provides", None):
            return f"'{item.name}' does not say what it `provides`."
        if base is Format and not getattr(item, "title", None):
            return f"'{item.name}' has no `title`."
        if base is Format and any(one.is_required() for one in item.model_fields.values()):
            return f"'{item.name}' has a setting with no default, which nobody could give it."
        if holder := self._classes[base.kind].get(item.name):
            return (
                f"the {base.kind} name '{item.name}' is taken by '{self.providers[holder].name}', "
                "whose component stays in use. Rename this one."
            )
        return None

    def classes(self, base: type[C]) -> dict[str, type[C]]:
        return self._classes[base.kind]

    def lookup(self, base: type[C], name: str) -> type[C]:
        known = self.classes(base)
        if name not in known:
            raise InputError(f"unknown {base.kind} '{name}'. {suggest(name, known)}")
        return known[name]

    def create(self, base: type[C], choice: Choice) -> C:
        """A component from its name, "name:setting=value,...", a table, or itself."""
        if isinstance(choice, base):
            return choice
        name, settings = split_choice(choice)
        kind = self.lookup(base, name)
        for key, field in kind.model_fields.items():
            if key in settings and names_a_file(field) and base is not Step:
                settings[key] = self._located(settings[key])
        return kind._parse(settings, f"{base.kind} '{name}'")

    def beside(self, folder: Path) -> "Registry":
        """The same, for a pipeline file in this folder, from which its components' paths go."""
        registry = copy.copy(self)
        registry._folder, registry.located = folder, {}
        return registry

    def _located(self, given: Any) -> Any:
        """Earlier releases looked only in the current folder, so a file may still be there."""
        if isinstance(given, list | tuple):
            return list(map(self._located, given))
        if self._folder is None or not isinstance(given, str | Path):
            return given
        path = self._folder / given
        if not os.path.isfile(path):  # noqa: PTH113 (it never raises)
            path = Path(given)
        self.located |= {str(given): path, str(path): path}
        return path

    def trait_from_name(self, trait: str, stock: Stock) -> float | str | None:
        """What the first source that knows the stock's species says of a trait."""
        sources = (source() for source in self.classes(PriorSource).values() if source.fallback)
        return next(filter(None, (one.trait_from_name(trait, stock) for one in sources)), None)

    def group_of(self, stock: Stock) -> str:
        """The kind of animal that a stock's traits name, or else that its species is."""
        stated = group_of_stock(stock)
        if stated not in ("", OTHER):
            return stated
        if named := self.trait_from_name("group", stock):
            return str(named)
        # Other common names mislead: a "dolphin" is often a fish.
        return SHARK if group_of(stock.info.species or "") == SHARK else stated

    def blame(self, error: BaseException) -> str:
        """The message of an error, naming the component that raised it if it is not ours."""
        if isinstance(error, MsykitError):
            return str(error)
        who, where = "msykit", ""
        # The innermost component is at fault, so each one replaces those that called it.
        for frame, line in traceback.walk_tb(error.__traceback__):
            owner = frame.f_locals.get("self")
            if not isinstance(owner, Component):
                continue
            who = f"The {owner.kind} '{owner.name}'"
            if provider := self.providers.get(type(owner)):
                who += f" (from {provider.name})"
            where = f" ({Path(frame.f_code.co_filename).name}, line {line})"
        return f"{who} raised {type(error).__name__}: {error}{where}"


def chosen_rules(registry: Registry, choices: Sequence[Choice]) -> list[Rule]:
    """The rules in order, or else the default. The tables tell them apart by name alone."""
    rules = [registry.create(Rule, choice) for choice in choices or [DEFAULT_RULE]]
    names = [rule.name for rule in rules]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"the rule '{twice[0]}' is named twice. Name it once.")
    return rules


@cache
def get_registry(files: tuple[PluginFile, ...]) -> Registry:
    return Registry(find_plugins(files))
