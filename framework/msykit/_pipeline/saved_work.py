"""Work on each stock that is done by workers, and is saved and reused as fits are."""

import hashlib
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from msykit._contract.components import Component
from msykit._core.errors import MsykitError
from msykit._core.options.run import Execution
from msykit._fitting.plugins import PluginFile
from msykit._fitting.registry import Registry, get_registry
from msykit._fitting.versions import digest_of_classes
from msykit._pipeline.backends import Progress, on_this_machine
from msykit._pipeline.cluster import on_cluster
from msykit._pipeline.store import read_private, write_private
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import PRIVATE, slot_of
from msykit._storage.tables import Row
from msykit._storage.writing import file_digest, inside

Job = TypeVar("Job")
Result = dict[str, Any]


@dataclass(frozen=True)
class Code:
    """The components of some kinds, as the main process has them."""

    plugin_files: tuple[PluginFile, ...]
    kinds: tuple[type[Component], ...]
    digest: str

    @classmethod
    def of(
        cls, registry: Registry, files: tuple[PluginFile, ...], *kinds: type[Component]
    ) -> "Code":
        classes = [one for kind in kinds for one in registry.classes(kind).values()]
        return cls(files, kinds, digest_of_classes(classes))

    def registry(self) -> Registry:
        """That of a worker, which must have the same code."""
        registry = get_registry(self.plugin_files)
        if Code.of(registry, self.plugin_files, *self.kinds).digest != self.digest:
            raise MsykitError(
                "The worker has a different version of msykit or of a plugin. "
                "Install the same versions everywhere, and restart the workers."
            )
        return registry


@dataclass(frozen=True)
class SavedWork:
    """A stage of a run. A stock's result is reused while its fit, the code and its basis hold."""

    stage: str
    code: Code
    folder: OutputFolder
    execution: Execution
    progress: Progress

    def results(
        self,
        rows: list[Row],
        work: Callable[[Job], Result | MsykitError],
        job_for: Callable[[Row], Job],
        basis_of: Callable[[Row], Any],
        is_sound: Callable[[Result], bool],
    ) -> Iterator[tuple[Row, Result | MsykitError]]:
        """Each row with its result. Only one that `is_sound` is saved."""
        waiting = {}
        for number, row in enumerate(rows):
            fingerprint = self._fingerprint(row, basis_of(row))
            earlier = read_private(self._path(row))
            if earlier.get("fingerprint") == fingerprint:
                yield row, earlier["result"]
            else:
                waiting[number] = fingerprint

        def job(number: int) -> Job:
            return job_for(rows[number])

        if self.execution.scheduler and waiting:
            outcomes = on_cluster(work, list(waiting), job, self.execution.scheduler)
        else:
            outcomes = on_this_machine(work, list(waiting), job, self.execution.jobs)
        reused = len(rows) - len(waiting)
        self.progress(self.stage, reused, len(rows))
        for done, (number, result) in enumerate(outcomes, reused + 1):
            if not isinstance(result, MsykitError) and is_sound(result):
                record = {"fingerprint": waiting[number], "result": result}
                write_private(self._path(rows[number]), record)
            yield rows[number], result
            self.progress(self.stage, done, len(rows))

    def _fingerprint(self, row: Row, basis: Any) -> str:
        fit = file_digest(self.folder.find(row["file"])) if "file" in row else None
        files = [file.digest for file in self.code.plugin_files]
        text = json.dumps([fit, files, self.code.digest, basis], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    def _path(self, row: Row) -> Path:
        name = slot_of(row).file(f"{PRIVATE}/{self.stage.replace(' ', '_')}", ".json")
        return inside(self.folder.path, name)
