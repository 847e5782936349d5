"""Check a pipeline in full, and work out the fits that it asks for."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from msykit._contract.components import Estimator, StepOutput
from msykit._contract.operating import OperatingModel
from msykit._core.errors import InputError, suggest
from msykit._core.inputs.reading import Reading
from msykit._core.inputs.stock import Stock
from msykit._core.options.catalogue import option_at
from msykit._core.options.files import DataFiles
from msykit._core.options.run import Layer
from msykit._core.outputs.comparison import DEFAULT_MODEL
from msykit._core.remarks import Option, Remark, placed, sentences
from msykit._fitting.assess import blamed
from msykit._fitting.method import Method, RefusedError
from msykit._fitting.registry import chosen_rules
from msykit._pipeline.planning.estimated_catch import EstimatedCatch
from msykit._pipeline.planning.methods import MethodBuilder, default_methods
from msykit._pipeline.planning.scenarios import expand, layers_for
from msykit._pipeline.planning.schema import FRAMES, Pipeline, map_paths
from msykit._pipeline.planning.stocks import StockBuilder, unknown_indices
from msykit._reading.studies.dossier import Dossier
from msykit._reading.studies.study import Study
from msykit._reading.tables.formats import formats_in
from msykit._review.projections.outlook import check_size
from msykit._storage.layout import Slot
from msykit._storage.writing import file_digest

# A place in a pipeline file, such as ("scenario", "low", "stock").
_Keys = tuple[str, ...]
_MOST_FAULTS = 20


class Plan:
    """A pipeline whose files have been read, and whose settings have all been checked.

    `saved` is the pipeline as it can be repeated, once its `frames` are written to `out`.
    `inputs` are all the files that the run reads. A step that gives the catch is run here, and its
    output is among the `finished_steps`.
    """

    def __init__(self, pipeline: Pipeline, out: Path = Path(), names_file: bool = True) -> None:
        """Read the files and check the settings. Any fault raises an `InputError`.

        It `names_file` unless the user has not seen that file, as in the app.
        """
        self.pipeline = pipeline
        self.saved, self.frames = pipeline._with_frames_in(out / FRAMES)
        self._file_name = str(pipeline._file or "") if names_file else ""
        self.plugin_files, self.registry = pipeline._load_plugins()
        self.notes = list(self.registry.faults)
        self.inputs = [Path(file.path) for file in self.plugin_files] + list(self.frames)
        self.scenarios = expand(pipeline, self._file_name or "The pipeline")
        self._layers_for = partial(layers_for, pipeline, self.scenarios)
        self.finished_steps: dict[str, StepOutput] = {}
        self._study = self._read_study()
        try:
            self._choose_components()
            self._find_files_of_steps()
            self._check_for_work()
            self._check_settings()
        except InputError as error:
            raise InputError(sentences([str(error), *self.registry.faults], "\n")) from None
        built = self._method_builder.built
        self.digests = {path: file_digest(path) for method in built for path in method.files}
        self.readings = self._readings(built)
        self.notes += [note for reading in self.readings for note in reading.notes]
        self.inputs += [*self.digests, *self.registry.located.values()]
        if self._study:
            self.inputs += self._study.paths
        dossiers = self._selected_dossiers()
        self.stocks = list(dossiers)
        if unknown := list(unknown_indices(pipeline, self.scenarios, dossiers)):
            raise InputError(self._at(*unknown[0]))
        with self._checking("settings"):
            self._check_catches_for_all()
        needs_catch = self._method_builder.any_needs_catch
        self.stock_builder = StockBuilder(dossiers, self._layers_of_stock, needs_catch)

    @property
    def slots(self) -> list[Slot]:
        """Every fit of the run: each method, for each stock, in each scenario."""
        combinations = itertools.product(self.scenarios, self.stocks, self.methods)
        return [Slot(scenario, stock, method) for scenario, stock, method in combinations]

    def _read_study(self) -> Study | None:
        data = self.pipeline.data
        if data is None:
            return None
        files = map_paths(data.model_dump(exclude={"catch_from"}), self.pipeline._locate)
        formats = formats_in(self.registry)
        if data.catch_from is None:
            return Study(DataFiles(**files), self.pipeline.select, formats)
        with self._checking("data", "catch_from"):
            catch = EstimatedCatch(data.catch_from, self.pipeline, self.registry)
        self.finished_steps[data.catch_from] = catch.output
        study = Study(DataFiles(**files, catch=catch.frame), self.pipeline.select, formats)
        catch.add_to(study, data.rename)
        return study

    def _readings(self, methods: list[Method]) -> list[Reading]:
        """Those of the data, and then those of the components' own tables, once each."""
        readings = list(self._study.readings if self._study else ())
        with blamed(self.registry):
            of_rules = [one for rule in self.rules for one in rule.table_readings()]
            own = [*of_rules, *(one for method in methods for one in method.readings)]
        # A method's results carry the warnings on its tables, and a rule's advice does not.
        self.notes += [text for one in of_rules for text in (*one.warnings, *one.faults)]
        return readings + list({reading.place: reading for reading in own}.values())

    @property
    def manage_from(self) -> int | None:
        """The first year of management, if the pipeline or its projection names one."""
        projection = self.pipeline.projection
        if projection is not None and projection.manage_from:
            return projection.manage_from
        return self.pipeline.manage_from

    @property
    def outlook(self) -> dict[str, Any] | None:
        """The projection's settings, if there is one."""
        projection = self.pipeline.projection
        if projection is None:
            return None
        return projection.model_dump() | {"manage_from": self.manage_from}

    @property
    def base_methods(self) -> dict[str, Method]:
        """Each method with only the settings for every stock, unless it refuses them."""
        layers = [self.pipeline.settings]
        built = {name: self._method_builder.build(name, layers) for name in self.methods}
        return {name: method for name, method in built.items() if isinstance(method, Method)}

    def _layers_of_stock(self, scenario: str, stock: str) -> list[Layer]:
        """A projection's interim catch is that of every stock that has none of its own."""
        layers = self._layers_for(scenario, stock)
        projection = self.pipeline.projection
        if projection and projection.interim_catch:
            return [Layer(interim_catch=projection.interim_catch), *layers]
        return layers

    def method_for(self, slot: Slot) -> Method:
        layers = self._layers_for(slot.scenario, slot.stock)
        method = self._method_builder.build(slot.method, layers)
        if isinstance(method, RefusedError):
            raise RefusedError(str(method))
        return method

    def stock_for(self, slot: Slot) -> Stock:
        return self.stock_builder.build(slot.scenario, slot.stock)

    def is_diagnosed(self, slot: Slot) -> bool:
        asked = self.pipeline.diagnostics
        if isinstance(asked, bool):
            return asked
        stocks = asked.stocks or [slot.stock]
        methods = asked.methods or [slot.method]
        return slot.stock in stocks and slot.method in map(str.lower, methods)

    def _at(self, keys: _Keys, text: str) -> str:
        """A fault with its place in the pipeline file. Options on a command line have none."""
        if self._file_name:
            text = placed(self._file_name, placed(".".join(keys), text))
        return Remark("{text}", fix=option_at(keys), text=text)

    @contextmanager
    def _checking(self, *keys: str) -> Iterator[None]:
        """Have any fault name this key of the pipeline file."""
        try:
            yield
        except InputError as error:
            raise InputError(self._at(keys, str(error))) from None

    def _choose_components(self) -> None:
        """Settle the methods, the headline, the rules, the operating model and the steps."""
        pipeline = self.pipeline
        self.headline = pipeline.headline
        if self.headline is not None:
            self.headline = self.headline.lower()
        by_default = default_methods(self.registry, self._study, self.headline)
        names = [name.lower() for name in pipeline.methods] or by_default
        self.methods = list(dict.fromkeys(names))
        with self._checking("methods"):
            self._method_builder = MethodBuilder(self.registry, self.methods)
        with self._checking("headline"):
            self._check_headline()
        with self._checking("diagnostics"):
            self._check_diagnosed_methods()
        with self._checking("rules"):
            self.rules = chosen_rules(self.registry, pipeline.rules)
        with self._checking("test_rules"):
            self.operating_model = self._operating_model()
        with self._checking("step"):
            self.steps = self.saved._steps(self.registry)

    def _check_headline(self) -> None:
        if self.headline is not None and self.headline not in self.methods:
            self.registry.lookup(Estimator, self.headline)
            methods = ", ".join(self.methods)
            raise InputError(
                f"the headline '{self.headline}' is not among the methods that are run ({methods})."
                " Add it to them, or choose one of them."
            )

    def _check_diagnosed_methods(self) -> None:
        asked = self.pipeline.diagnostics
        if isinstance(asked, bool):
            return
        for name in asked.methods:
            if name.lower() not in self.methods:
                raise InputError(f"the method '{name}' is not run. {suggest(name, self.methods)}")

    def _operating_model(self) -> str | None:
        """The name of the operating model, if rules are to be tested."""
        asked = self.pipeline.test_rules
        if not asked:
            return None
        if self.pipeline.data is None or "test-rules" in self.pipeline.step:
            raise InputError(
                "this setting tests rules on the stocks of [data], so it needs [data]. "
                "The step 'test-rules' tests them on a table of traits. "
                "Both write rule_tests.csv, so a run can have only one of them."
            )
        model = DEFAULT_MODEL if asked is True else asked
        self.registry.create(OperatingModel, model)
        return model

    def _find_files_of_steps(self) -> None:
        """Add the files that the steps read to the inputs. Each must exist, or be a data frame."""
        for name, step in self.steps.items():
            paths: list[Path] = []
            map_paths(step.model_dump(), paths.append)
            absent = [path for path in paths if path not in self.frames and not path.exists()]
            if absent:
                raise InputError(self._at(("step", name), f"there is no file {absent[0]}."))
            self.inputs += paths

    def _check_for_work(self) -> None:
        if self.pipeline.data is None and not self.steps:
            raise InputError(self._at(("data",), "there is nothing to do. Add [data] or a step."))

    def _check_settings(self) -> None:
        """Build the methods with the settings for all, then with each stock's and scenario's."""
        if faults := self._faults_in([(("settings",), [self.pipeline.settings])]):
            raise InputError(sentences(faults, "\n"))
        if faults := self._faults_in(self._layers_by_place()):
            raise InputError(sentences(faults[:_MOST_FAULTS], "\n"))
        if self.pipeline.projection is not None:
            with self._checking("projection"):
                check_size(self._method_builder.most_draws(), self.pipeline.projection.years)

    def _layers_by_place(self) -> Iterator[tuple[_Keys, list[Layer]]]:
        """Each stock and scenario that has its own settings, with the layers that apply to it."""
        for name, layer in self.pipeline.stock.items():
            yield ("stock", name), [self.pipeline.settings, layer]
        for name, scenario in self.scenarios.items():
            yield ("scenario", name), [self.pipeline.settings, scenario]
            for stock in {**self.pipeline.stock, **scenario.stock}:
                yield ("scenario", name, "stock", stock), self._layers_for(name, stock)

    def _faults_in(self, places: Iterable[tuple[_Keys, list[Layer]]]) -> list[str]:
        """Each fault once, at the first place that has it. A method's refusal becomes a note."""
        first_places: dict[str, _Keys] = {}
        for keys, layers in places:
            try:
                refusals = self._method_builder.check(layers)
            except InputError as error:
                first_places.setdefault(str(error), keys)
            else:
                self.notes += [text for text in refusals if text not in self.notes]
        return [self._at(keys, fault) for fault, keys in first_places.items()]

    def _selected_dossiers(self) -> dict[str, Dossier]:
        """The data of the stocks to assess. Every stock that the pipeline names must exist."""
        known: dict[str, Dossier] = {}
        if self._study:
            known = self._study.dossiers
        for keys, names in self._stocks_by_place():
            for name in names:
                if name not in known:
                    hint = suggest(name, known)
                    raise InputError(self._at(keys, f"there is no stock '{name}'. {hint}"))
        return {name: known[name] for name in self.pipeline.select or known}

    def _stocks_by_place(self) -> Iterator[tuple[_Keys, Iterable[str]]]:
        """Each place in the pipeline that names stocks, with their names."""
        yield ("select",), self.pipeline.select
        yield ("stock",), self.pipeline.stock
        if not isinstance(self.pipeline.diagnostics, bool):
            yield ("diagnostics", "stocks"), self.pipeline.diagnostics.stocks
        for name, scenario in self.scenarios.items():
            yield ("scenario", name, "stock"), scenario.stock

    def _check_catches_for_all(self) -> None:
        count = len(self.stocks)
        if self.pipeline.settings.interim_catch and count > 1:
            raise InputError(
                "one interim catch was given for all {count} stocks. "
                "Take one at a time with {fix}, "
                "or give each its own under [stock.NAME] in a pipeline file.",
                code="one-interim-catch",
                fix=Option("select"),
                count=count,
            )
        if self.pipeline.settings.previous_advice is not None and count > 1:
            raise InputError(
                "one previous advice was given for all {count} stocks. "
                "Give each its own in the ID file's column previous_advice, "
                "or take one at a time with {fix}.",
                code="one-previous-advice",
                fix=Option("select"),
                count=count,
            )
