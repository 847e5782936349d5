"""Run a pipeline, from its plan to its report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import asdict, dataclass, field
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from msykit._contract.components import StepOutput
from msykit._core.errors import InputError, MsykitError
from msykit._core.settings import Settings
from msykit._fitting.versions import code_digest
from msykit._pipeline import advice, resolved, rule_tests
from msykit._pipeline.backends import Progress, on_this_machine, workers_starting
from msykit._pipeline.cluster import on_cluster
from msykit._pipeline.plan import Plan
from msykit._pipeline.report import write_report
from msykit._pipeline.scenarios import BASE
from msykit._pipeline.schema import FRAMES, Execution, Output, Pipeline
from msykit._pipeline.steps import rows_of, write_step
from msykit._pipeline.store import FitStore
from msykit._pipeline.task import Task, perform, without_result
from msykit._report.listings import printed_sheets
from msykit._storage import headline, plain_json, tables
from msykit._storage.excel import PrintedSheet, workbook
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import FITS, RECORD, UNFINISHED, WORKBOOK, Record, Slot, files_for
from msykit._storage.writing import csv_chunks

if TYPE_CHECKING:
    import pandas as pd

Rows = Iterable[Sequence[Any]]
S = TypeVar("S", bound=Settings)

_UNFINISHED_TEXT = (
    b"The last run into this folder has not finished, so nothing here is a whole result.\n"
    b"The same command resumes it, and takes this file away.\n"
)


@dataclass
class Results:
    """What a run did. `faults` are failures of its steps and pages, and `reused` counts fits."""

    out: Path
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    reused: int = 0
    _rows: list[tables.Row] = field(default_factory=list, repr=False)
    _steps: list[dict[str, Any]] = field(default_factory=list, repr=False)

    @property
    def summary(self) -> pd.DataFrame:
        """The rows of summary.csv."""
        import pandas as pd

        return pd.DataFrame(self._rows, columns=tables.summary_columns(self._rows))

    @property
    def exit_status(self) -> int:
        """0 if nothing failed, 1 if something did, and 2 if there is no result at all."""
        if not self._steps and not any(map(tables.has_result, self._rows)):
            return 2
        return int(bool(self.faults) or any(row["status"] == "failed" for row in self._rows))


def run(
    pipeline: Pipeline | str | PathLike[str],
    *,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool | None = None,
    progress: Progress | None = None,
    excel: bool | None = None,
    figures: str | None = None,
) -> Results:
    """Run a pipeline or a pipeline file, reusing any fits in the output folder that still hold.

    The keywords win over the pipeline's own settings. `progress(stage, done, total)` is called
    as work goes on.
    """
    pipeline = pipeline if isinstance(pipeline, Pipeline) else Pipeline.read(pipeline)
    out = pipeline._locate(pipeline.output.dir) if out is None else out
    execution = _overridden(pipeline.execution, jobs=jobs, scheduler=scheduler)
    output = _overridden(pipeline.output, dir=out, report=report, excel=excel, figures=figures)
    if output.figures not in (None, "png") and not output.report:
        raise InputError(f"Figures are drawn with the report, so {output.figures} needs it on.")
    return _Run(Plan(pipeline, output.dir), output, execution, progress or (lambda *_: None)).go()


def _overridden(settings: S, **given: Any) -> S:
    changes = {name: value for name, value in given.items() if value is not None}
    return type(settings)._parse(settings.model_dump() | changes, "run")


class _Run:
    """A folder holds one run. It is locked, and marked as unfinished, until that run is whole."""

    def __init__(
        self, plan: Plan, output: Output, execution: Execution, progress: Progress
    ) -> None:
        self._plan, self._output = plan, output
        self._execution, self._progress = execution, progress
        self._folder, self._slots = OutputFolder(output.dir, "run"), plan.slots
        self._store, self._has_begun = FitStore(self._folder), False
        # Each finished step's output, and its section of the report.
        self._steps: dict[str, tuple[StepOutput, dict[str, Any]]] = {}
        self._step_sheets: dict[str, list[PrintedSheet]] = {}
        self._results = Results(output.dir, [*plan.notes, *resolved.changes_since(plan)])
        pipeline = plan.pipeline
        asked = {"diagnostics": bool(pipeline.diagnostics), "kobe2": bool(pipeline.projection)}
        asked["rule_tests"] = bool(pipeline.test_rules)
        names = [name for name in tables.NAMES if asked.get(name, True)]
        self._table_names = [] if pipeline.data is None else names

    def go(self) -> Results:
        folder, output, results = self._folder, self._output, self._results
        own = {resolved.FILE, RECORD, UNFINISHED, *(f"{name}.csv" for name in self._table_names)}
        own |= {WORKBOOK} if output.excel else set()
        fits = (slot.file(FITS, ".nc") for slot in self._slots)
        frames = {f"{FRAMES}/{path.name}": data for path, data in self._plan.frames.items()}
        with folder.held(
            [*own, *frames, *fits, *(files_for(self._slots) if output.report else ())]
        ):
            folder.write(UNFINISHED, _UNFINISHED_TEXT)
            for name, content in frames.items():
                folder.write(name, content)
            if self._plan.steps or not (output.dir / RECORD).exists():
                self._begin()
            with self._workers_starting():
                self._run_steps(own)
            self._fit()
            self._begin()
            self._conclude()
            self._revise_steps(own)
            record = self._write_tables()
            folder.remove(UNFINISHED)
            if output.report:
                results.faults += write_report(
                    record, folder, self._execution.jobs, self._progress, output.figures
                )
        results.notes += folder.notes
        return results

    def _begin(self) -> None:
        """Take away an earlier run's tables and pages, once this run has something to replace."""
        if not self._has_begun:
            self._has_begun = True
            self._folder.remove_stale(f"{FITS}/", resolved.FILE, *self._frames_in_use())
            self._folder.write(resolved.FILE, resolved.resolved_text(self._plan, self._output))

    def _frames_in_use(self) -> list[str]:
        """A run that is repeated in its own folder reads the data frames that it saved there."""
        folder = (self._output.dir / FRAMES).resolve()
        return [f"{FRAMES}/{x.name}" for x in self._plan.inputs if x.resolve().parent == folder]

    def _workers_starting(self) -> AbstractContextManager[None]:
        """A worker takes seconds to load its libraries, which it can do while the steps run."""
        if not self._plan.steps or self._execution.scheduler:
            return nullcontext()
        modules = ["msykit._fitting.assess", "msykit._storage.netcdf"]
        if self._output.report:
            modules.append("msykit._report.stock")
        return workers_starting(modules, len(self._slots), self._execution.jobs)

    def _run_steps(self, taken: set[str]) -> None:
        plan, drawing = self._plan, self._output.report
        for name, step in plan.steps.items():
            self._progress(name, 0, 1)
            with self._faults_of_step(name):
                output = step.run(plan.pipeline.seed)
                section = write_step(
                    name, output, self._folder, taken, drawing, self._output.figures
                )
                self._results._steps.append(section)
                self._keep_step(name, output, section)
            self._progress(name, 1, 1)

    @contextmanager
    def _faults_of_step(self, name: str) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            cause = self._plan.registry.blame(error)
            self._results.faults.append(f"The step '{name}' failed. {cause}")

    def _keep_step(self, name: str, output: StepOutput, section: dict[str, Any]) -> None:
        self._steps[name] = output, section
        self._step_sheets[name] = printed_sheets(output) if self._output.excel else []

    def _revise_steps(self, taken: set[str]) -> None:
        """Let the steps show the results from lengths. They were run before the fits."""
        fits = [
            {key: x for key, x in row.items() if not key.startswith("_")}
            | {"species": row["_species"]}
            for row in self._results._rows
            if row.get("_from_lengths") and row["scenario"] == BASE
        ]
        for name, (output, section) in self._steps.items():
            if not fits or output.with_lengths is None:
                continue
            with self._faults_of_step(name):
                revised, others = output.with_lengths(fits), taken - set(section["files"])
                drawn = {key: section[key] for key in ("figures", "vectors")}
                section |= write_step(name, revised, self._folder, others, False) | drawn
                self._keep_step(name, revised, section)

    def _task(self, slot: Slot) -> Task:
        plan = self._plan
        pipeline, method = plan.pipeline, plan.method_for(slot)
        return Task(
            slot,
            plan.record_for(slot.scenario, slot.stock),
            method.settings(),
            pipeline.seed,
            plan.is_diagnosed(slot),
            plan.outlook,
            plan.plugin_files,
            code_digest(method),
            tuple(map(plan.digests.get, method.files)),
        )

    def _fit(self) -> None:
        store, tasks, execution = self._store, {}, self._execution
        for slot in self._slots:
            try:
                task = self._task(slot)
            except InputError as error:
                store.add(without_result(slot, error))
                continue
            if store.reuse(slot, task.fingerprint):
                self._results.reused += 1
            else:
                tasks[slot] = task
        if not tasks:
            return
        work = perform, list(tasks), tasks.__getitem__
        if execution.scheduler:
            outcomes = on_cluster(*work, execution.scheduler)
        else:
            outcomes = on_this_machine(*work, execution.jobs)
        self._progress("fits", len(store.rows), len(self._slots))
        for slot, outcome in outcomes:
            crashed = isinstance(outcome, MsykitError)
            store.add(
                without_result(slot, outcome) if crashed else outcome, tasks[slot].fingerprint
            )
            self._begin()
            self._progress("fits", len(store.rows), len(self._slots))

    def _table(self, name: str) -> Rows:
        rows = self._results._rows
        if name == "summary":
            columns = tables.summary_columns(rows)
            return chain([columns], (list(map(row.get, columns)) for row in rows))
        if name == "advice_steps":
            return advice.step_rows(rows)
        if name == "rule_tests":
            return rule_tests.table_rows(rows)
        return chain([[*tables.KEYS, *tables.DETAILS[name]]], self._long_rows(name))

    def _long_rows(self, name: str) -> Rows:
        """They are read a fit at a time, so that a table's size does not count against memory."""
        for group in tables.by_stock(self._results._rows):
            for row in group:
                yield from self._store.details(name, row)
            if name == "advice":
                yield from advice.advice_rows(group)
        if name == "diagnostics":
            yield from headline.agreement_rows(self._results._rows)

    def _conclude(self) -> None:
        """Choose each stock's headline, and advise from it."""
        plan, results = self._plan, self._results
        results._rows = rows = [self._store.rows[slot] for slot in self._slots]
        headline.compare_methods(rows, plan.headline)
        results.notes += plan.notes_on_stocks()
        results.notes += headline.passed_over(rows, plan.headline)
        results.faults += advice.add_advice(
            rows, plan, self._folder.path, self._execution.jobs, self._progress
        )
        results.notes += advice.postponed(rows, plan.manage_from)
        if plan.operating_model:
            results.faults += rule_tests.add_rule_tests(
                rows, plan, self._folder.path, self._execution, self._progress
            )

    def _write_tables(self) -> Record:
        folder, results = self._folder, self._results
        for name in self._table_names:
            folder.write(f"{name}.csv", csv_chunks(self._table(name)))
        if self._output.excel:
            from msykit._report.meeting import meeting_sheet

            sheets = {name: self._table(name) for name in self._table_names}
            printed = [meeting_sheet(results._rows)] if results._rows else []
            for name, (output, _) in self._steps.items():
                sheets |= {stem: rows_of(table) for stem, table in output.tables.items()}
                printed += self._step_sheets[name]
            folder.write(WORKBOOK, workbook(sheets, printed))
        read = [text for reading in self._plan.readings for text in reading.notes]
        read += self._plan.notes_on_stocks()
        record = Record(
            results._rows,
            results._steps,
            [*results.faults, *(note for note in results.notes if note not in read)],
            readings=list(map(asdict, self._plan.readings)),
            inputs=self._plan.inputs_by_stock(),
        )
        folder.write(RECORD, plain_json.dumps(vars(record)).encode())
        return record
