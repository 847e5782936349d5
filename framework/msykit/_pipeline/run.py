"""Run a pipeline, from its plan to its report."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msykit._core.errors import InputError, MsykitError
from msykit._fitting.versions import code_digest
from msykit._pipeline import backends, resolved
from msykit._pipeline.plan import Plan
from msykit._pipeline.report import write_report
from msykit._pipeline.schema import Execution, Pipeline
from msykit._pipeline.steps import write_step
from msykit._pipeline.store import FitStore
from msykit._pipeline.task import Task, perform, without_result
from msykit._storage import layout, tables
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import FITS, Slot
from msykit._storage.writing import csv_text

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[str, int, int], None]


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
) -> Results:
    """Run a pipeline or a pipeline file, reusing any fits in the output folder that still hold.

    The keywords win over the pipeline's own settings. `progress(stage, done, total)` is called
    as work goes on.
    """
    pipeline = pipeline if isinstance(pipeline, Pipeline) else Pipeline.read(pipeline)
    given = {name: x for name, x in (("jobs", jobs), ("scheduler", scheduler)) if x is not None}
    execution = Execution._parse(pipeline.execution.model_dump() | given, "run")
    report = pipeline.output.report if report is None else report
    progress = progress or (lambda stage, done, total: None)
    plan = Plan(pipeline)
    results = Results(Path(out) if out is not None else pipeline._locate(pipeline.output.dir))
    results.notes = [*plan.notes, *resolved.changes_since(plan)]
    folder, names = OutputFolder(results.out, "run"), _table_names(plan)
    own_files = {resolved.FILE, layout.RECORD, *(f"{name}.csv" for name in names)}
    folder.claim([*own_files, *(slot.file(FITS, ".nc") for slot in plan.slots)])
    folder.claim(layout.files_for(plan.slots) if report else ())
    folder.write(resolved.FILE, resolved.resolved_text(plan, results.out, report))
    _run_steps(plan, folder, results, own_files, report, progress)
    store = FitStore(folder)
    _fit(plan, store, results, execution, progress)
    results._rows = [store.rows[slot] for slot in plan.slots]
    tables.compare_methods(results._rows)
    for name in names:
        folder.write(f"{name}.csv", _table(name, plan.slots, store, results._rows))
    record = layout.Record(results._rows, results._steps, [*results.faults, *results.notes])
    folder.write(layout.RECORD, json.dumps(vars(record)).encode())
    if report:
        results.faults += write_report(record, folder, execution.jobs, progress)
    folder.remove_stale(FITS)
    results.notes += folder.notes
    return results


def _table_names(plan: Plan) -> list[str]:
    pipeline = plan.pipeline
    if pipeline.data is None:
        return []
    reviews = ["diagnostics"] * pipeline.diagnostics + ["kobe2", "advice"] * bool(
        pipeline.projection
    )
    return ["summary", "timeseries", *reviews]


def _table(
    name: str, slots: list[Slot], store: FitStore, rows: list[tables.Row]
) -> Iterator[bytes]:
    if name == "summary":
        columns = tables.summary_columns(rows)
        yield csv_text(chain([columns], (map(row.get, columns) for row in rows))).encode()
        return
    yield from store.table(name, slots)
    if name == "diagnostics":
        yield tables.agreement_text(rows).encode()


def _run_steps(
    plan: Plan,
    folder: OutputFolder,
    results: Results,
    taken: set[str],
    figures: bool,
    progress: Progress,
) -> None:
    for name, step in plan.steps.items():
        progress(name, 0, 1)
        try:
            output = step.run(plan.pipeline.seed)
            results._steps.append(write_step(name, output, folder, taken, figures))
        except (Exception, SystemExit) as error:
            results.faults.append(f"The step '{name}' failed. {plan.registry.blame(error)}")
        progress(name, 1, 1)


def _task(plan: Plan, slot: Slot) -> Task:
    pipeline, method = plan.pipeline, plan.method_for(slot)
    return Task(
        slot,
        plan.record_for(slot.scenario, slot.stock),
        method.settings(),
        pipeline.seed,
        pipeline.diagnostics,
        pipeline.projection.model_dump() if pipeline.projection else None,
        plan.plugin_files,
        code_digest(method),
    )


def _fit(
    plan: Plan, store: FitStore, results: Results, execution: Execution, progress: Progress
) -> None:
    slots, tasks = plan.slots, {}
    for slot in slots:
        try:
            task = _task(plan, slot)
        except InputError as error:
            store.add(without_result(slot, error))
            continue
        if store.reuse(slot, task.fingerprint):
            results.reused += 1
        else:
            tasks[slot] = task
    if not tasks:
        return
    work = perform, list(tasks), tasks.__getitem__
    if execution.scheduler:
        outcomes = backends.on_cluster(*work, execution.scheduler)
    else:
        outcomes = backends.on_this_machine(*work, execution.jobs)
    progress("fits", len(store.rows), len(slots))
    for slot, outcome in outcomes:
        crashed = isinstance(outcome, MsykitError)
        store.add(without_result(slot, outcome) if crashed else outcome, tasks[slot].fingerprint)
        progress("fits", len(store.rows), len(slots))
