"""Check a pipeline in full, and work out the fits that it asks for."""

import json
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from msykit._contract.components import Estimator, Filter, PriorSource
from msykit._contract.operating import OperatingModel
from msykit._core.comparison import DEFAULT_MODEL
from msykit._core.errors import InputError, suggest
from msykit._core.info import StockInfo
from msykit._core.reading import Reading, listed
from msykit._core.stock import Stock
from msykit._core.wording import counted
from msykit._fitting.method import Method, RefusedError, build_method
from msykit._fitting.registry import chosen_rules, split_choice
from msykit._pipeline.scenarios import BASE, expand
from msykit._pipeline.schema import FRAMES, Choices, Layer, Pipeline, map_paths
from msykit._reading.studies.description import describe_stock
from msykit._reading.studies.dossier import with_standard_names
from msykit._reading.studies.files import DataFiles
from msykit._reading.studies.study import Study
from msykit._storage.layout import Slot
from msykit._storage.writing import file_digest

_MOST_NOTES = 10


class Plan:
    """`saved` is the pipeline as it can be repeated, once its `frames` are written to `out`."""

    def __init__(self, pipeline: Pipeline, out: Path = Path()) -> None:
        self.pipeline = pipeline
        self.saved, self.frames = pipeline._with_frames_in(out / FRAMES)
        self._place = str(pipeline._file or "")
        self.plugin_files, self.registry = pipeline._load_plugins()
        self.notes = list(self.registry.faults)
        self.inputs = [Path(file.path) for file in self.plugin_files] + list(self.frames)
        self._built: dict[str, Method | RefusedError] = {}
        self._latest: tuple[tuple[str, ...], dict[str, Any]] = (), {}
        self._described: dict[tuple[str, str], dict[str, str]] = {}
        self.scenarios = expand(pipeline, self._place or "The pipeline")
        self._study = self._read()
        try:
            self._check()
        except InputError as error:
            raise InputError("\n".join([str(error), *self.registry.faults])) from None
        built = (method for method in self._built.values() if isinstance(method, Method))
        self.digests = {path: file_digest(path) for method in built for path in method.files}
        self.inputs += self.digests
        if self._study:
            self.notes += self._study.notes
            self.inputs += self._study.paths
        self.stocks = self._selected()
        if pipeline.settings.previous_advice is not None and len(self.stocks) > 1:
            raise InputError(
                f"{self._at('settings')}one previous advice was given for all {len(self.stocks)} "
                "stocks. Give each its own in the ID file's column previous_advice, or take one "
                "at a time with --stock."
            )

    def _at(self, *keys: str) -> str:
        """The start of a message. Options on the command line have no place to name."""
        return f"{self._place}: {'.'.join(keys)}: " if self._place else ""

    def _check(self) -> None:
        pipeline = self.pipeline
        known = self.registry.classes(Estimator)
        by_default = [name for name, method in known.items() if self._runs_unasked(method)]
        self.headline = pipeline.headline and pipeline.headline.lower()
        # A method that runs only when named is named by being made the headline.
        by_default += [name for name in known if name == self.headline]
        names = [name.lower() for name in pipeline.methods] or by_default
        self.methods, key = list(dict.fromkeys(names)), "methods"
        try:
            self._estimators = [self.registry.lookup(Estimator, name) for name in self.methods]
            key = "headline"
            self._check_headline()
            key = "diagnostics"
            self._check_diagnosed()
            key = "rules"
            self.rules = chosen_rules(self.registry, pipeline.rules)
            key = "test_rules"
            self.operating_model = self._operating_model()
            key = "step"
            self.steps = self.saved._steps(self.registry)
        except InputError as error:
            raise InputError(f"{self._at(key)}{error}") from None
        for name, step in self.steps.items():
            paths: list[Path] = []
            map_paths(step.model_dump(), paths.append)
            if absent := [
                str(path) for path in paths if path not in self.frames and not path.exists()
            ]:
                raise InputError(f"{self._at('step', name)}there is no file {absent[0]}.")
            self.inputs += paths
        if pipeline.data is None and not self.steps:
            raise InputError(f"{self._at('data')}there is nothing to do. Add [data] or a step.")
        if faults := list(self._layer_faults([(("settings",), [pipeline.settings])])):
            raise InputError("\n".join(faults))
        if faults := list(self._layer_faults(self._stacks())):
            raise InputError("\n".join(faults[:20]))

    def _operating_model(self) -> str | None:
        """Its name, if rules are to be tested."""
        if not (asked := self.pipeline.test_rules):
            return None
        if self.pipeline.data is None or "test-rules" in self.pipeline.step:
            raise InputError(
                "this tests rules on the stocks of [data], and the step 'test-rules' on a table of "
                "traits. Both write rule_tests.csv, so a run can have only one, with its input."
            )
        model = DEFAULT_MODEL if asked is True else asked
        self.registry.create(OperatingModel, model)
        return model

    def _runs_unasked(self, method: type[Estimator]) -> bool:
        """A study with no lengths, or with nothing else, is spared rows that are all skipped."""
        if method.only_when_named:
            return False
        dossiers = self._study.dossiers.values() if self._study else []
        if not any(dossier.lengths for dossier in dossiers):
            return not method.needs_lengths
        if any(dossier.catch or dossier.indices for dossier in dossiers):
            return True
        return not (method.needs_catch or method.needs_index)

    def _check_headline(self) -> None:
        if self.headline is not None and self.headline not in self.methods:
            self.registry.lookup(Estimator, self.headline)
            raise InputError(
                f"the headline '{self.headline}' is not among the methods that are run "
                f"({', '.join(self.methods)}). Add it to them, or choose one of them."
            )

    def _check_diagnosed(self) -> None:
        asked = self.pipeline.diagnostics
        for name in () if isinstance(asked, bool) else asked.methods:
            if name.lower() not in self.methods:
                raise InputError(f"the method '{name}' is not run. {suggest(name, self.methods)}")

    @property
    def manage_from(self) -> int | None:
        """The first year of management, if the pipeline or its projection names one."""
        outlook = self.pipeline.projection
        return (outlook and outlook.manage_from) or self.pipeline.manage_from

    @property
    def outlook(self) -> dict[str, Any] | None:
        """The projection's settings, if there is one."""
        if (outlook := self.pipeline.projection) is None:
            return None
        return outlook.model_dump() | {"manage_from": self.manage_from}

    def is_diagnosed(self, slot: Slot) -> bool:
        asked = self.pipeline.diagnostics
        if isinstance(asked, bool):
            return asked
        stocks, methods = asked.stocks or [slot.stock], asked.methods or [slot.method]
        return slot.stock in stocks and slot.method in map(str.lower, methods)

    def _stacks(self) -> Iterator[tuple[tuple[str, ...], list[Layer]]]:
        for name, layer in self.pipeline.stock.items():
            yield ("stock", name), [self.pipeline.settings, layer]
        for name, scenario in self.scenarios.items():
            yield ("scenario", name), [self.pipeline.settings, scenario]
            for stock in {**self.pipeline.stock, **scenario.stock}:
                yield ("scenario", name, "stock", stock), self._layers(name, stock)

    def _layer_faults(self, stacks: Any) -> Iterator[str]:
        seen = set()
        for keys, layers in stacks:
            try:
                self._check_layers(layers)
            except InputError as error:
                if str(error) not in seen:
                    yield f"{self._at(*keys)}{error}"
                seen.add(str(error))

    def _check_layers(self, layers: Sequence[Layer]) -> None:
        for name in (name for layer in layers for name in layer.method):
            if name not in self.methods:
                hint = suggest(name, self.methods)
                raise InputError(f"there are settings for '{name}', which is not run. {hint}")
        built = [self._method(name, layers) for name in self.methods]
        usable = [method for method in built if isinstance(method, Method)]
        if not usable and built:
            raise InputError(" ".join(map(str, built)))
        self.notes += [
            str(one) for one in built if not isinstance(one, Method) and str(one) not in self.notes
        ]
        general = next(
            (one.no_filters for one in reversed(layers) if one.no_filters is not None), ()
        )
        for name in general:
            self.registry.lookup(Filter, name)
            if not any(name in method.no_filters for method in usable):
                raise InputError(f"no method of this run has the filter '{name}' to turn off.")

    def _layers(self, scenario: str, stock: str) -> list[Layer]:
        """From the weakest to the strongest."""
        own = self.scenarios[scenario]
        layers = (self.pipeline.settings, self.pipeline.stock.get(stock), own, own.stock.get(stock))
        return [layer for layer in layers if layer is not None]

    def _method(self, name: str, layers: Sequence[Layer]) -> Method | RefusedError:
        settings: dict[str, Any] = {}
        shared_no_filters = False
        for layer in layers:
            own = layer.method.get(name, {})
            choices = Choices._parse(
                {k: v for k, v in own.items() if k in Choices.model_fields}, name
            )
            general = layer.model_dump(include=set(Choices.model_fields), exclude_none=True)
            general = self._meant_for(name, general)
            settings |= general | own | choices.model_dump(exclude_none=True)
            if "no_filters" in general or "no_filters" in own:
                shared_no_filters = "no_filters" not in own
        if shared_no_filters:
            # A filter turned off for every method is turned off in those that have it.
            defaults = self.registry.lookup(Estimator, name).default_filters or ()
            held = {split_choice(test)[0] for test in (*defaults, *settings.get("filters", ()))}
            settings["no_filters"] = [test for test in settings["no_filters"] if test in held]
        key = json.dumps([name, settings], sort_keys=True, default=str)
        if key not in self._built:
            try:
                self._built[key] = build_method(self.registry, name, **settings)
            except RefusedError as refusal:
                self._built[key] = refusal
        return self._built[key]

    def _meant_for(self, name: str, choices: dict[str, Any]) -> dict[str, Any]:
        """A curve or a prior for r that is chosen for every method is not meant for the lengths."""
        estimator = self.registry.lookup(Estimator, name)
        if not estimator._is_from_lengths() or all(x._is_from_lengths() for x in self._estimators):
            return choices

        def gives_a_trait(choice: Any) -> bool:
            source = self.registry.lookup(PriorSource, split_choice(choice)[0])
            return not set(source.provides).isdisjoint(estimator.quantities)

        if "priors" not in choices:
            return {}
        return {"priors": list(filter(gives_a_trait, choices["priors"]))}

    def _read(self) -> Study | None:
        if self.pipeline.data is None:
            return None
        files = DataFiles(**map_paths(self.pipeline.data.model_dump(), self.pipeline._locate))
        return Study(files, self.pipeline.select)

    @property
    def readings(self) -> list[Reading]:
        return self._study.readings if self._study else []

    def _selected(self) -> list[str]:
        known = self._study.dossiers if self._study else {}
        named: dict[tuple[str, ...], Any] = {("select",): self.pipeline.select}
        named[("stock",)] = self.pipeline.stock
        if not isinstance(self.pipeline.diagnostics, bool):
            named["diagnostics", "stocks"] = self.pipeline.diagnostics.stocks
        named |= {("scenario", name, "stock"): one.stock for name, one in self.scenarios.items()}
        for keys, names in named.items():
            for name in (name for name in names if name not in known):
                raise InputError(
                    f"{self._at(*keys)}there is no stock '{name}'. {suggest(name, known)}"
                )
        return list(dict.fromkeys(self.pipeline.select or known))

    @property
    def slots(self) -> list[Slot]:
        return [
            Slot(scenario, stock, method)
            for scenario in self.scenarios
            for stock in self.stocks
            for method in self.methods
        ]

    @property
    def base_methods(self) -> dict[str, Method]:
        built = {name: self._method(name, [self.pipeline.settings]) for name in self.methods}
        return {name: method for name, method in built.items() if isinstance(method, Method)}

    def method_for(self, slot: Slot) -> Method:
        method = self._method(slot.method, self._layers(slot.scenario, slot.stock))
        if isinstance(method, RefusedError):
            raise RefusedError(str(method))
        return method

    def record_for(self, scenario: str, stock: str) -> dict[str, Any]:
        """The stock as it is sent to a worker. Its methods follow each other, and share one."""
        if self._latest[0] != (scenario, stock):
            built = self.stock_for(Slot(scenario, stock, ""))
            self._latest = (scenario, stock), built._to_record()
            self._described[scenario, stock] = describe_stock(built)
        return self._latest[1]

    def inputs_by_stock(self) -> list[dict[str, str]]:
        """What the files and settings give for each stock in the base scenario, or its fault."""
        for stock in (stock for stock in self.stocks if (BASE, stock) not in self._described):
            try:
                self.record_for(BASE, stock)
            except InputError as error:
                self._described[BASE, stock] = {"stock": stock, "fault": str(error)}
        return [self._described[BASE, stock] for stock in self.stocks]

    def notes_on_stocks(self) -> list[str]:
        """What was dropped or assumed in reading each stock. Stocks may share a note."""
        by_text: dict[str, list[str]] = {}
        for row in (row for row in self.inputs_by_stock() if row.get("notes")):
            by_text.setdefault(row["notes"], []).append(row["stock"])
        notes = [f"{listed(stocks)}: {text}" for text, stocks in by_text.items()]
        if more := sum(map(len, list(by_text.values())[_MOST_NOTES:])):
            notes[_MOST_NOTES:] = [
                f"Such notes on {counted(more, 'more stock')} are in summary.csv."
            ]
        return notes

    def stock_for(self, slot: Slot) -> Stock:
        assert self._study is not None
        layers = [
            layer.model_dump(include=set(StockInfo.model_fields), exclude_unset=True)
            for layer in self._layers(slot.scenario, slot.stock)
        ]
        dossier = self._study.dossiers[slot.stock]
        try:
            return self._with_shared_linf(dossier.build(layers), layers)
        except InputError:
            needs_catch = any(estimator.needs_catch for estimator in self._estimators)
            if needs_catch or not (dossier.indices or dossier.lengths):
                raise
            return dossier.build(layers, with_catch=False)

    def _with_shared_linf(self, stock: Stock, layers: list[dict[str, Any]]) -> Stock:
        """An L∞ that is given for every stock seldom suits them all. That is a warning."""
        giving = [x for x in layers if "linf" in with_standard_names(x)]
        if stock.lengths and len(giving) == 1 and giving[0] is layers[0] and self._with_lengths > 1:
            stock.lengths.warnings += (
                f"One L∞ was given for all {self._with_lengths} stocks. If they differ, give each "
                "its own in an ID file or a traits table, or take one at a time with --stock.",
            )
        return stock

    @cached_property
    def _with_lengths(self) -> int:
        assert self._study is not None
        return sum(bool(self._study.dossiers[name].lengths) for name in self.stocks)
