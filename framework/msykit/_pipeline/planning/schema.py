"""The pipeline file."""

import os
import tempfile
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import AfterValidator, Field, model_validator

from msykit._contract.components import Step
from msykit._core.errors import InputError
from msykit._core.inputs.frames import Frame, is_frame
from msykit._core.inputs.info import SettingsByIndex
from msykit._core.options.choices import split_choice
from msykit._core.options.files import NO_DATA, DataFiles
from msykit._core.options.run import Execution, Layer, Outlook, Output, RunOptions
from msykit._core.settings import Settings
from msykit._fitting.plugins import PluginFile
from msykit._fitting.registry import Registry, get_registry
from msykit._reading.cells.encoding import decode
from msykit._reading.cells.grid import read_bytes
from msykit._storage.writing import file_stem, write_whole

FORMAT_VERSION = 1
# The folder, among the results, in which a run saves its data frames.
FRAMES = "frames"


class Data(DataFiles):
    """A pipeline's [data]. `catch_from` names a step whose estimates stand in for a file."""

    catch_from: str | None = None

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if self.catch_from and self.catch:
            raise ValueError("give either a file of catch (catch) or a step (catch_from).")
        if not (self.catch_from or self.catch or self.lengths):
            raise ValueError(NO_DATA)
        return self


class Table(Layer):
    """A table of settings in a pipeline, where each index's own stand under `index`."""

    index: SettingsByIndex = Field(default_factory=dict)


class Scenario(Table):
    stock: dict[str, Table] = Field(default_factory=dict)


def _with_frames(steps: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """A data frame is copied as it is now, under a name that its file can bear."""
    copies = {name: dict(settings) for name, settings in steps.items()}
    for name, settings in steps.items():
        for key, value in settings.items():
            if is_frame(value):
                copies[name][key] = Frame(value, file_stem(f"{name}-{key}"))
    return copies


class Provenance(Settings):
    """What a run found, so that a later one can tell what has changed."""

    versions: dict[str, str] = Field(default_factory=dict)
    sha256: dict[str, str] = Field(default_factory=dict)


class Pipeline(RunOptions):
    """A whole study. Its fields are the keys of a pipeline file, and its tables are dicts.

    Parameters
    ----------
    data : dict, optional
        The files or data frames, and how to read them, by the names that `read_stocks` has for
        them: `catch`, `stocks`, `index`, `columns`, `sum` and so on. In place of `catch`,
        `catch_from` may name a step that estimates it, such as "screening".
    settings : dict, optional
        Settings for every stock: those of a `Stock`, the components that `assess` takes, and
        under `method` the settings of each method by its name.
    index : dict, optional
        Each index's own settings by its name, as `read_stocks` takes them in `index_settings`.
    stock : dict, optional
        Settings for single stocks, by name. A stock may have an `index` of its own.
    scenario : dict, optional
        Settings for each scenario, by name. A scenario may have its own `index` and `stock`.
    grid : dict, optional
        Settings that each have a list of values. Every combination is a scenario.
    select : str or list of str, default=()
        The stocks to assess. By default, all are.
    methods : str or list of str, default=()
        The methods to run. By default, those that the data allow.
    headline : str, optional
        The method that gives the verdict and the advice.
    rules : list of str, dict or Rule, default=()
        The rules for advice. The first is recommended. By default it is "precautionary".
    test_rules : bool or str, default=False
        Whether to test rules on simulations of each stock, or an operating model's name.
    manage_from : int, optional
        The first year in which the advice applies.
    previous_run : str or path, optional
        The results folder of the last assessment, from which the advice goes on.
    diagnostics : bool or dict, default=False
        Whether to diagnose each fit, or the `stocks` and `methods` whose fits to diagnose.
    projection : dict, optional
        The arguments of `project`, such as `years`.
    step : dict, optional
        The settings of each step, such as "screening", by its name.
    plugins : list of paths, default=()
        Plugin files. Their code is run.
    seed : int, default=1
        The same seed gives the same numbers.
    output : dict, optional
        `dir`, `report`, `excel`, `figures` and `paper`, as `run` takes them. There `dir` is `out`.
    execution : dict, optional
        `jobs` and `scheduler`, as `run` takes them.
    provenance : dict, optional
        The `versions` and the files' `sha256` that a run wrote down, to tell what has changed.
    format_version : int, default=1
        That of the pipeline file.
    """

    format_version: Literal[1] = 1
    data: Data | None = None
    settings: Table = Field(default_factory=Table)
    index: SettingsByIndex = Field(default_factory=dict)
    stock: dict[str, Table] = Field(default_factory=dict)
    scenario: dict[str, Scenario] = Field(default_factory=dict)
    grid: dict[str, Any] = Field(default_factory=dict)
    projection: Outlook | None = None
    step: Annotated[dict[str, dict[str, Any]], AfterValidator(_with_frames)] = Field(
        default_factory=dict
    )
    output: Output = Field(default_factory=Output)
    execution: Execution = Field(default_factory=Execution)
    provenance: Provenance | None = None
    _file: Path | None = None

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Self:
        """Read a pipeline file. Its paths are taken from the file's own folder.

        Parameters
        ----------
        path : str or path
            The TOML file.

        Returns
        -------
        Pipeline
            Its keys have been checked, but none of its files has been read.
        """
        path = Path(path)
        try:
            values = tomllib.loads(decode(read_bytes(path), None)[0])
        except InputError as error:
            raise InputError(f"Cannot read {path}: {error}") from None
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"{path} is not valid TOML: {error}") from None
        version = values.get("format_version")
        if version is None:
            raise InputError(f"{path} must begin with the line: format_version = {FORMAT_VERSION}")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {version}, "
                f"and this msykit reads up to version {FORMAT_VERSION}. Upgrade msykit to run it."
            )
        pipeline = cls._parse(values, str(path))
        pipeline._file = path
        return pipeline

    def _locate(self, path: str | Path) -> Path:
        """A path of the pipeline, taken from the folder of its file if it has one."""
        folder = Path()
        if self._file:
            folder = self._file.parent
        return folder / Path(path).expanduser()

    def _with_frames_in(self, folder: Path) -> tuple[Self, dict[Path, bytes]]:
        """The pipeline with a path in place of each data frame, and the files to save there."""
        files: dict[Path, bytes] = {}

        def as_paths(settings: Mapping[str, Any]) -> dict[str, Path]:
            frames = {key: value for key, value in settings.items() if isinstance(value, Frame)}
            paths = {key: folder.resolve() / f"{frame.stem}.csv" for key, frame in frames.items()}
            files.update({paths[key]: frame.content for key, frame in frames.items()})
            return paths

        steps = {name: settings | as_paths(settings) for name, settings in self.step.items()}
        update: dict[str, Any] = {"step": steps}
        if self.data is not None:
            update["data"] = self.data.model_copy(update=as_paths(dict(self.data)))
        return self.model_copy(update=update), files

    def _load_plugins(self) -> tuple[tuple[PluginFile, ...], Registry]:
        files = tuple(PluginFile.read(self._locate(path)) for path in self.plugins)
        return files, get_registry(files).beside(self._locate(""))

    def _steps(self, registry: Registry) -> dict[str, Step]:
        """The steps, with their paths located. One that takes `plugins` gets the pipeline's."""
        steps = {}
        for name, settings in self.step.items():
            if self.plugins and "plugins" in registry.lookup(Step, name).model_fields:
                settings = {"plugins": self.plugins} | settings
            step = registry.create(Step, {**settings, "name": name})
            located = map_paths(step.model_dump(exclude_unset=True), self._locate)
            steps[name] = registry.create(Step, {**located, "name": name})
        return steps

    @contextmanager
    def _steps_to_run_now(self, registry: Registry) -> Iterator[dict[str, Step]]:
        """The steps, before a run has saved their data frames. Those wait in a temporary folder."""
        with tempfile.TemporaryDirectory() as scratch:
            saved, frames = self._with_frames_in(Path(scratch))
            for path, content in frames.items():
                write_whole(path, [content])
            yield saved._steps(registry)

    def write(self, path: str | PathLike[str]) -> None:
        """Write a pipeline file, with its paths made relative to the new place.

        Any data frames are saved beside it, in a folder named after it.

        Parameters
        ----------
        path : str or path
            The TOML file to write. One that exists is replaced.
        """
        path = Path(path)
        saved, files = self._with_frames_in(path.with_name(f"{path.stem}-{FRAMES}"))
        text = saved._text_for(path.parent)
        for file, content in files.items():
            write_whole(file, [content])
        write_whole(path, [text])

    def _text_for(self, folder: Path) -> bytes:
        """The file's text for a folder. It must have no data frames."""
        steps = self._steps(self._load_plugins()[1])
        located = {name: step.model_dump(exclude_unset=True) for name, step in steps.items()}
        return self.model_copy(update={"step": located})._toml(folder)

    def _toml(self, folder: Path, files: Mapping[str, Path] = MappingProxyType({})) -> bytes:
        """The file's text for a folder. Paths in `step` must be located already.

        `files` has those of other components, by the text that stands for each in their settings.
        """
        values = self.model_dump(exclude_unset=True, exclude_none=True, exclude={"step"})
        if files:
            for key in values.keys() & {"settings", "stock", "scenario", "rules"}:
                values[key] = _with_paths(values[key], files)
        values = map_paths({"output": {}} | values, self._locate)
        values["output"].setdefault("dir", self._locate(self.output.dir))
        values = {"format_version": FORMAT_VERSION, **values, "step": self.step}
        plain = map_paths(values, lambda path: relative_path(path, folder))
        if not plain["step"]:
            del plain["step"]
        return tomli_w.dumps(plain).encode()


def _with_paths(value: Any, files: Mapping[str, Path]) -> Any:
    if isinstance(value, dict):
        return {key: _with_paths(item, files) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_paths(item, files) for item in value]
    if isinstance(value, str) and any(f"={text}" in value for text in files):
        name, settings = split_choice(value)
        return {"name": name, **_with_paths(settings, files)}
    return files[value].resolve() if isinstance(value, str) and value in files else value


def map_paths(values: Any, change: Callable[[Path], Any]) -> Any:
    """Nested settings with every path changed, and without the Nones that TOML cannot hold."""
    if isinstance(values, dict):
        return {key: map_paths(item, change) for key, item in values.items() if item is not None}
    if isinstance(values, list | tuple):
        return [map_paths(item, change) for item in values]
    if isinstance(values, Path):
        return change(values)
    return values


def relative_path(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive, on Windows
        return path.resolve().as_posix()
