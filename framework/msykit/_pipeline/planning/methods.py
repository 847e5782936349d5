"""Choose a pipeline's methods, and build each from the layers of settings."""

import json
from collections.abc import Sequence
from typing import Any

from msykit._contract.components import Estimator, Filter, PriorSource
from msykit._core.errors import InputError, suggest
from msykit._core.options.choices import split_choice
from msykit._core.options.run import Choices, Layer
from msykit._fitting.method import Method, RefusedError, build_method, with_own_priors
from msykit._fitting.registry import Registry
from msykit._reading.studies.study import Study


def default_methods(registry: Registry, study: Study | None, headline: str | None) -> list[str]:
    """The methods that are run when the pipeline lists none."""
    known = registry.classes(Estimator)
    names = [name for name, estimator in known.items() if _runs_unasked(estimator, study)]
    # A method that runs only when named is named by being made the headline.
    if headline is not None and headline in known:
        names.append(headline)
    return names


def _runs_unasked(estimator: type[Estimator], study: Study | None) -> bool:
    """A study with no lengths, or with nothing else, is spared rows that are all skipped."""
    if estimator.only_when_named:
        return False
    if study is None or not any(dossier.lengths for dossier in study.dossiers.values()):
        return not estimator.needs_lengths
    if any(dossier.catch or dossier.indices for dossier in study.dossiers.values()):
        return True
    return not (estimator.needs_catch or estimator.needs_index)


class MethodBuilder:
    """Builds the methods of a run. Fits whose settings are the same share one `Method`.

    Layers of settings are always given from the weakest to the strongest.
    """

    def __init__(self, registry: Registry, names: Sequence[str]) -> None:
        self._registry = registry
        self._estimators = {name: registry.lookup(Estimator, name) for name in names}
        self._built: dict[str, Method | RefusedError] = {}

    @property
    def any_needs_catch(self) -> bool:
        return any(estimator.needs_catch for estimator in self._estimators.values())

    @property
    def built(self) -> list[Method]:
        """The methods built so far, without those that refused their settings."""
        return [method for method in self._built.values() if isinstance(method, Method)]

    def most_draws(self) -> int:
        """Of the methods built so far that have a setting for it."""
        asked = [getattr(method.estimator, "draws", 0) for method in self.built]
        return max((count for count in asked if isinstance(count, int)), default=0)

    def build(self, name: str, layers: Sequence[Layer]) -> Method | RefusedError:
        """The method with these settings, or its reason for refusing them."""
        settings = self._settings(name, layers)
        key = json.dumps([name, settings], sort_keys=True, default=str)
        if key not in self._built:
            try:
                self._built[key] = build_method(self._registry, name, **settings)
            except RefusedError as refusal:
                self._built[key] = refusal
        return self._built[key]

    def check(self, layers: Sequence[Layer]) -> list[str]:
        """Check that some method accepts these settings. Returns the refusals of the others."""
        for layer in layers:
            for name in layer.method:
                if name not in self._estimators:
                    hint = suggest(name, list(self._estimators))
                    raise InputError(f"there are settings for '{name}', which is not run. {hint}")
        built = [self.build(name, layers) for name in self._estimators]
        usable = [method for method in built if isinstance(method, Method)]
        refusals = [str(method) for method in built if not isinstance(method, Method)]
        if refusals and not usable:
            raise InputError(" ".join(refusals))
        for name in _filters_turned_off(layers):
            self._registry.lookup(Filter, name)
            if not any(name in method.no_filters for method in usable):
                raise InputError(f"no method of this run has the filter '{name}' to turn off.")
        return refusals

    def _settings(self, name: str, layers: Sequence[Layer]) -> dict[str, Any]:
        """One method's settings. Within a layer, its own win over those for every method."""
        settings: dict[str, Any] = {}
        no_filters_is_shared = False
        for layer in layers:
            own = with_own_priors(self._estimators[name], layer.method.get(name, {}))
            own_choices = Choices._parse(
                {key: value for key, value in own.items() if key in Choices.model_fields}, name
            )
            shared = layer.model_dump(include=set(Choices.model_fields), exclude_none=True)
            shared = self._meant_for(name, shared)
            settings |= shared | own | own_choices.model_dump(exclude_none=True)
            if "no_filters" in own:
                no_filters_is_shared = False
            elif "no_filters" in shared:
                no_filters_is_shared = True
        if no_filters_is_shared:
            # A filter turned off for every method is turned off in those that have it.
            defaults = self._estimators[name].default_filters or ()
            filters = (*defaults, *settings.get("filters", ()))
            present = {split_choice(choice)[0] for choice in filters}
            settings["no_filters"] = [off for off in settings["no_filters"] if off in present]
        return settings

    def _meant_for(self, name: str, shared: dict[str, Any]) -> dict[str, Any]:
        """Of the components that are chosen for every method, those that this method is to use.

        A curve or a prior for r is not meant for a method that uses only lengths, unless the run
        has no other kind of method.
        """
        estimator = self._estimators[name]
        if not estimator._is_from_lengths():
            return shared
        if all(other._is_from_lengths() for other in self._estimators.values()):
            return shared
        if "priors" not in shared:
            return {}

        def gives_a_trait(choice: Any) -> bool:
            source = self._registry.lookup(PriorSource, split_choice(choice)[0])
            return not set(source.provides).isdisjoint(estimator.quantities)

        return {"priors": list(filter(gives_a_trait, shared["priors"]))}


def _filters_turned_off(layers: Sequence[Layer]) -> tuple[str, ...]:
    """The filters that are turned off for every method, by the strongest layer that says."""
    for layer in reversed(layers):
        if layer.no_filters is not None:
            return layer.no_filters
    return ()
