"""A study as its form shows it: the files as they were read, and the pipeline that would run."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from pathlib import Path
from typing import Any, ClassVar

from msykit._app.forms import kinds, labels
from msykit._app.forms.controls import FOR_A_SETTING, Control, key_of, menu
from msykit._app.forms.fields import ON_READING, Field, answered, controls_of
from msykit._app.forms.files import File, Sheet, chosen_roles
from msykit._app.forms.messages import FILES, OPTIONS, Level, Messages
from msykit._app.forms.options import Options
from msykit._app.forms.replacing import tell_of_replacements
from msykit._app.forms.terms import Controls
from msykit._app.studies import DATA, PIPELINE, RESULTS, Study
from msykit._app.uploads import OF_SETTINGS
from msykit._core.errors import InputError
from msykit._core.inputs.reading import Reading, listed
from msykit._core.options.catalogue import option_at
from msykit._core.remarks import Cell, Option, Remark, options_in
from msykit._core.settings import as_list
from msykit._core.terms import using_terms
from msykit._fitting.plugins import PluginFile
from msykit._fitting.registry import get_registry
from msykit._pipeline.planning.schema import Pipeline
from msykit._reading.studies.glance import Glance
from msykit._storage.writing import write_whole

_ONLY_FOR_A_SETTING = "Only a table for a plugin"


class Draft(ABC):
    """A study's form, with the pipeline that its files and answers give.

    `pipeline` is None if they give none. `made_files` are those that it needs besides
    the user's, by their paths in the study's folder. `clashing_kinds` are those that
    two files hold, where only one may.
    """

    kinds_of_file: ClassVar[Mapping[str, str]]
    reading_fields: Sequence[Field] = ()
    # The keys under which the answers on its stocks are kept.
    stock_keys: Set[str] = frozenset()

    def __init__(self, study: Study, plugins: Sequence[Path]) -> None:
        """Read the study's files and answers. What is wrong with them goes to `messages`."""
        with using_terms(Controls()):
            self._read(study, plugins)

    def _read(self, study: Study, plugins: Sequence[Path]) -> None:
        self.study = study
        self.answers = study.answers
        self.messages = Messages()
        self.made_files: dict[Path, bytes] = {}
        self._plugins = plugins
        self._registry = get_registry(tuple(map(PluginFile.read, plugins)))
        self.options = Options(self._registry, self.answers, self.messages, study.files)
        for fault in self._registry.faults:
            self.messages.add(OPTIONS, "warning", fault)
        with self.messages.stopping_at(FILES):
            study.check_links()
        self.clashing_kinds: set[str] = set()
        self.files = self._look_at_files()
        self.steps = self.options.steps()
        if self.steps and not self.used_files:
            self.pipeline = self._checked_pipeline({})
        else:
            self.pipeline = self._build()
        self._query_files_of_settings()
        tell_of_replacements(self)
        if not self.can_run:
            self._doubt_the_guesses()

    @abstractmethod
    def _guess(self, files: kinds.Glances, chosen: Mapping[str, str]) -> dict[str, str]:
        """What each file holds."""

    @abstractmethod
    def _glances(self, path: Path, kind: str) -> list[Glance]:
        """A file's sheets, for its kind or before that is known."""

    @abstractmethod
    def _build(self) -> Pipeline | None:
        """Read the files and the answers, and say what is wrong with them."""

    def plot(self, number: int) -> str | None:
        """One of the form's figures, as SVG."""
        return None

    @property
    def can_run(self) -> bool:
        return self.pipeline is not None and not self.messages.stop_the_run

    def has_answers(self, *prefixes: str) -> bool:
        """Whether the user has answered any control whose key begins so."""
        return any(key.startswith(prefixes) for key in self.answers)

    def write(self) -> None:
        assert self.pipeline is not None
        # This refuses a folder of results that is a link to elsewhere.
        self.study.path(RESULTS)
        for path, content in self.made_files.items():
            write_whole(self.study.folder / path, [content])
        self.pipeline.write(self.study.folder / PIPELINE)

    @property
    def sheets(self) -> list[Sheet]:
        sheets = []
        for file in self.files:
            sheets += file.sheets
        return sheets

    @property
    def used_files(self) -> list[File]:
        return [file for file in self.files if file.kind != kinds.NOT_USED]

    def _look_at_files(self) -> list[File]:
        """Settle what each file holds, by the user's answer or by a guess, and list its sheets."""
        paths = {path.name: path for path in self.study.files}
        given = {name: self.answers.get(key_of("kind", name), "") for name in paths}
        chosen = {name: kind for name, kind in given.items() if kind in self.kinds_of_file}
        chosen |= {name: kinds.NOT_USED for name in paths if given[name] == FOR_A_SETTING}
        of_settings = [name for name, path in paths.items() if path.suffix == OF_SETTINGS]
        chosen |= dict.fromkeys(of_settings, kinds.NOT_USED)
        used = [name for name in paths if chosen.get(name) != kinds.NOT_USED]
        seen = {name: self._sheets_of(paths[name], chosen.get(name, "")) for name in used}
        guessed = self._guess(seen, chosen)
        files = []
        for name, path in paths.items():
            kind = guessed.get(name, kinds.NOT_USED)
            automatic = "Let msykit decide"
            if name not in chosen:
                automatic = f"{self.kinds_of_file[kind]} (automatic)"
            choices = {"": automatic, **self.kinds_of_file}
            if self.options.may_take_files or given[name] == FOR_A_SETTING:
                choices[FOR_A_SETTING] = _ONLY_FOR_A_SETTING
            if name in of_settings:
                choices = {"": "Settings. Choose it among a method's settings, in “More options”"}
            file = File(path, kind, menu(key_of("kind", name), f"{name} holds", choices))
            if kind != kinds.NOT_USED:
                file.sheets = [self._sheet(file, glance) for glance in self._sheets_of(path, kind)]
            files.append(file)
        return files

    def _sheets_of(self, path: Path, kind: str) -> list[Glance]:
        with self.messages.stopping_at(key_of("kind", path.name)):
            return self._glances(path, kind)
        return []

    def _sheet(self, file: File, glance: Glance) -> Sheet:
        """A role that was chosen for a column which the file no longer has is passed over."""
        chosen = chosen_roles(self.answers, file.path.name).get(glance.sheet, {})
        has_years_across = glance.has_years and sum(map(str.isdecimal, glance.cells)) > 2
        if not has_years_across:
            chosen = {header: role for header, role in chosen.items() if header in glance.cells}
        return Sheet(file.path.name, glance, file.kind, chosen, labels.ROLES.get(file.kind, {}))

    def _paths_by_kind(self, several: Iterable[str] = ()) -> dict[str, Path]:
        """Relative to the study's folder. Only the kinds in `several` may have more than one."""
        paths: dict[str, Path] = {}
        for file in self.used_files:
            if file.kind in paths and file.kind not in several:
                self.clashing_kinds.add(file.kind)
                both = listed([paths[file.kind].name, file.path.name])
                self.messages.stop(
                    file.control.key,
                    f"Two files seem to hold the same thing: {both}. "
                    "If one replaces the other, remove the old one. Your answers pass to the new. "
                    "If not, choose what each holds, or join them into one file.",
                )
            paths.setdefault(file.kind, Path(DATA, file.path.name))
        return paths

    @property
    def reading_controls(self) -> list[Control]:
        return controls_of(self.reading_fields)

    def _reading_answers(self, offered: Callable[[str], bool]) -> dict[str, Any]:
        """Put some options of reading on the form, and return the keys that their answers give."""
        self.reading_fields = [
            Field(one, key_of("read", one.name.replace("_", "-")))
            for one in ON_READING
            if offered(one.name)
        ]
        return answered(self.reading_fields, self.answers, self.messages)

    def _pipeline(self, values: dict[str, Any]) -> Pipeline:
        values = {key: value for key, value in values.items() if value}
        output = {"dir": Path(RESULTS), "excel": True, "figures": "png"}
        values |= self.options.of_the_run | {
            "output": output | self.options.of_the_run.get("output", {})
        }
        if self._plugins:
            values["plugins"] = list(self._plugins)
        pipeline = Pipeline._parse(values, "More options", option_at)
        pipeline._file = self.study.folder / PIPELINE
        return pipeline

    def _checked_pipeline(self, values: dict[str, Any]) -> Pipeline | None:
        """With the steps that the user added, or None if it has a fault."""
        with self.messages.stopping_at(OPTIONS):
            return self._pipeline(values | {"step": values.get("step", {}) | self.steps})
        return None

    def _query_files_of_settings(self) -> None:
        """A plugin's table may also be guessed to hold data. Only the user can take it out."""
        for file in self.files:
            if file.path.suffix == OF_SETTINGS and file.path.name not in self.options.files_taken:
                text = "It is not used. Choose it among a method's settings, in “More options”."
                self.messages.add(file.control.key, "warning", text)
        for file in self.used_files:
            if file.path.name in self.options.files_taken and file.control.key not in self.answers:
                text = (
                    f"A plugin reads it, and it is also used as “{self.kinds_of_file[file.kind]}”. "
                    f"Choose that from the menu above, or else “{_ONLY_FOR_A_SETTING}”."
                )
                self.messages.add(file.control.key, "warning", text)

    def _show_readings(self, readings: Iterable[Reading]) -> None:
        """Give each sheet its reading, and put the reading's warnings and notes on the form."""
        sheets = {sheet.glance.place: sheet for sheet in self.sheets}
        for reading in readings:
            sheet = sheets.get(reading.place)
            if sheet and not reading.columns and self._is_read_apart(sheet):
                continue
            if sheet and reading.columns:
                sheet.reading = reading
            for text in reading.warnings:
                self._tell("warning", text)
            if sheet:
                for text in (*reading.notes, *reading.left_out):
                    self._tell("note", text, sheet.key)
            else:
                for text in reading.notes:
                    self._tell("note", text)

    def _is_read_apart(self, sheet: Sheet) -> bool:
        """Whether a sheet that one table's reader passes over is read as another table."""
        return False

    def _tell(self, level: Level, text: str, place: str | None = None, stops: bool = False) -> None:
        """A refusal may offer several ways out. It stands beside one, and the rest point to it."""
        place = place or self._place_for(text)
        self.messages.add(place, level, text, stops)
        for key in self._controls_named_in(text):
            if level == "refusal" and key != place:
                self.messages.add(key, "warning", "This may solve the problem shown in red.")

    def _controls_named_in(self, text: str | Option) -> list[str]:
        keys = {field.option.name: field.key for field in self.reading_fields}
        return [keys[option.name] for option in options_in(text) if option.name in keys]

    def _stop(self, error: InputError) -> None:
        self._tell("refusal", str(error), stops=True)

    def _place_for(self, text: str) -> str:
        """The control of a message's fix, or else its column, sheet or file."""
        if not isinstance(text, Remark):
            return FILES
        fix, cell = text.fix or Option(""), text.place or Cell("")
        if controls := self._controls_named_in(fix):
            return controls[0]
        files = [file for file in self.files if file.path.name == Path(cell.file).name]
        sheets = [sheet for sheet in self.sheets if sheet.glance.place == cell.at()]
        if not sheets and fix.name == "columns":
            sheets = files[0].sheets if files else self.sheets
        if not sheets:
            return files[0].control.key if files else FILES
        with_menus = {column.name for column in sheets[0].columns if column.control}
        headers = [header for header in as_list(fix.value) if header not in sheets[0].chosen]
        for header in (*(headers or as_list(fix.value)), cell.column):
            if header in with_menus:
                return sheets[0].key_for(header)
        return sheets[0].key

    def _doubt_the_guesses(self) -> None:
        """A file may be refused only because it was taken for something else."""
        for file in self.files:
            prefixes = (file.control.key, key_of("role", file.path.name, ""))
            is_refused = any(place.startswith(prefixes) for place, _ in self.messages.refusals)
            if is_refused and file.control.key not in self.answers:
                text = "If this file holds something else, choose that from the menu above."
                self.messages.add(file.control.key, "note", text)
