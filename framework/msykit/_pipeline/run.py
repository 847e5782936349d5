"""Run a pipeline, from its plan to its report."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from msykit._core.errors import InputError
from msykit._core.options.run import Execution, Output
from msykit._core.settings import Settings
from msykit._core.terms import readable_in_r
from msykit._pipeline import advice, rule_tests
from msykit._pipeline.backends import Progress, workers_starting
from msykit._pipeline.fits import fit_all
from msykit._pipeline.paper import write_paper
from msykit._pipeline.planning import resolved
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.planning.scenarios import without_effect
from msykit._pipeline.planning.schema import FRAMES, Pipeline
from msykit._pipeline.previous import PreviousRun
from msykit._pipeline.report import write_report
from msykit._pipeline.result_tables import table_lines, table_names
from msykit._pipeline.step_runner import StepRunner
from msykit._pipeline.steps import rows_of
from msykit._pipeline.store import FitStore
from msykit._report.listings import hidden_columns
from msykit._storage import headline, notices, plain_json, tables
from msykit._storage.excel import workbook
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import (
    FITS,
    PAPER,
    PREVIOUS,
    RECORD,
    RESOLVED,
    RUN,
    UNFINISHED,
    WORKBOOK,
    Record,
    files_for,
)
from msykit._storage.outcome import any_result, holds_results
from msykit._storage.saved_remarks import with_data
from msykit._storage.writing import csv_chunks

if TYPE_CHECKING:
    import pandas as pd

S = TypeVar("S", bound=Settings)

_MOST_REASONS = 10


@readable_in_r
@dataclass
class Results:
    """What a run did.

    Attributes
    ----------
    out : pathlib.Path
        The folder of results.
    notes : list of str
        What the run assumed or left out, and what it found in the folder.
    faults : list of str
        Failures of its steps, rules and pages. A fit that failed has its row in `summary` instead.
    reused : int
        How many saved fits still held, and were not fitted again.
    """

    out: Path
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    reused: int = 0
    _rows: list[tables.Row] = field(default_factory=list, repr=False)
    _steps: list[dict[str, Any]] = field(default_factory=list, repr=False)
    # It gave no result, so its folder still holds an earlier run's.
    _left_earlier_run: bool = field(default=False, repr=False)
    # Those of the notes that tell of stale or faulty files.
    _warnings: list[str] = field(default_factory=list, repr=False)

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
        if self.faults or any(row["status"] == "failed" for row in self._rows):
            return 1
        return 0

    @property
    def _why_no_result(self) -> list[str]:
        """The first few reasons, each with the first stock that had it. Failures lead."""
        reasons = dict.fromkeys(self.faults, "")
        for row in sorted(self._rows, key=lambda row: row["status"] != "failed"):
            reasons.setdefault(row["message"], f"{row['stock']}, by {row['method']}: ")
        return [place + reason for reason, place in reasons.items()][:_MOST_REASONS]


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
    paper: bool | None = None,
) -> Results:
    """Run a pipeline or a pipeline file, reusing any fits in the output folder that still hold.

    The keywords win over the pipeline's own settings. None leaves a setting as the pipeline has it.

    Parameters
    ----------
    pipeline : Pipeline, str or path
        The study, or its TOML file. Any plugin files that it names are run.
    out : str or path, default=None
        The folder for the results. A pipeline's default is "msykit-results".
    jobs : int, default=None
        The number of processes. A pipeline's default is one for each core.
    scheduler : str, default=None
        The address of a dask scheduler, to fit on several machines.
    report : bool, default=None
        Whether to write the pages of the report. A pipeline's default is True.
    progress : callable, default=None
        `progress(stage, done, total)` is called as work goes on. It is given the name of the
        stage, such as "fits", how many of its jobs are done, and how many it has.
    excel : bool, default=None
        Whether to write the tables to results.xlsx too. A pipeline's default is False.
    figures : {"png", "svg", "pdf"}, default=None
        A format in which to save every figure. They are drawn only with the report.
    paper : bool, default=None
        Whether to write the working paper, paper.docx, too. A pipeline's default is False.

    Returns
    -------
    Results
        The `summary` as a DataFrame, the folder `out`, and the run's `notes`, `faults`, `reused`
        and `exit_status`. A fit that fails raises nothing: its row's "status" is "failed".

    Raises
    ------
    InputError
        If the pipeline, or one of its files as a whole, cannot be used.
    """
    if not isinstance(pipeline, Pipeline):
        pipeline = Pipeline.read(pipeline)
    if out is None:
        out = pipeline._locate(pipeline.output.dir)
    execution = _overridden(pipeline.execution, jobs=jobs, scheduler=scheduler)
    output = _overridden(
        pipeline.output, dir=out, report=report, excel=excel, figures=figures, paper=paper
    )
    if output.figures not in (None, "png") and not output.report:
        raise InputError(
            "Figures are drawn only with the report. "
            f"To get {output.figures} figures, leave the report on."
        )
    plan = Plan(pipeline, output.dir)
    return _Run(plan, output, execution, progress or _ignore_progress).go()


def _ignore_progress(stage: str, done: int, total: int) -> None:
    pass


def _overridden(settings: S, **given: Any) -> S:
    changes = {name: value for name, value in given.items() if value is not None}
    return type(settings)._parse(settings.model_dump() | changes, "run")


class _Run:
    """A folder holds one run. The next is built aside, and takes its place once it is whole."""

    def __init__(
        self, plan: Plan, output: Output, execution: Execution, progress: Progress
    ) -> None:
        self._plan = plan
        self._output = output
        self._execution = execution
        self._progress = progress
        self._folder = OutputFolder(output.dir, RUN)
        self._slots = plan.slots
        self._store = FitStore(self._folder)
        self._results = Results(output.dir, [*plan.notes, *resolved.changes_since(plan)])
        self._steps = StepRunner(plan, output, self._folder, self._results.faults)
        self._table_names = table_names(plan.pipeline)
        self._previous = None
        if path := plan.pipeline.previous_run:
            self._previous = PreviousRun(plan.pipeline._locate(path), plan, output.dir)
            self._results.notes += self._previous.notes()

    def go(self) -> Results:
        """Run the steps, do the fits, give the advice, and write the tables and the report."""
        plan, folder, output, results = self._plan, self._folder, self._output, self._results
        taken = self._reserved_names()
        frames = {f"{FRAMES}/{path.name}": content for path, content in plan.frames.items()}
        with folder.held([*taken, *frames, *self._files_of_stocks()]):
            has_earlier_results = holds_results(output.dir)
            folder.mark_unfinished(notices.under_way(has_earlier_results))
            with folder.lending_places(frames), self._workers_starting():
                folder.write(RESOLVED, resolved.resolved_text(plan, output))
                if self._previous:
                    folder.write(PREVIOUS, self._previous.to_bytes())
                self._steps.run(taken, self._progress)
            results.reused = fit_all(plan, self._store, self._execution, self._progress)
            self._advise()
            self._steps.add_results_from_lengths(results._rows, taken)
            results._steps = list(self._steps.sections.values())
            if has_earlier_results and not any_result(results._rows, results._steps):
                self._leave_earlier_run()
            else:
                self._write_results()
                folder.swap(spared=[f"{FITS}/", *self._frames_in_use()])
        results._warnings = folder.warnings
        results.notes += [*folder.notes, *folder.warnings]
        return results

    def _leave_earlier_run(self) -> None:
        results = self._results
        self._folder.mark_unfinished(notices.without_result(results._why_no_result))
        results._left_earlier_run = True
        results.notes.append(
            f"This run gave no result. The tables and the report in {results.out} "
            "are still those of an earlier run."
        )

    def _write_results(self) -> None:
        """The tables, the record, and any report and paper."""
        output, results = self._output, self._results
        self._write_tables()
        record = self._write_record()
        if output.report:
            results.faults += write_report(
                record, self._folder, self._execution.jobs, self._progress, output.figures
            )
        elif output.figures:
            results.notes.append("No figures were saved, since they are drawn with the report.")
        if output.paper:
            results.faults += write_paper(
                record, self._folder, self._execution.jobs, self._progress
            )

    def _reserved_names(self) -> set[str]:
        """The run's own files, whose names no step may take."""
        names = {RESOLVED, RECORD, UNFINISHED}
        if self._previous:
            names.add(PREVIOUS)
        names.update(f"{name}.csv" for name in self._table_names)
        if self._output.excel:
            names.add(WORKBOOK)
        if self._output.paper:
            names.add(PAPER)
        return names

    def _files_of_stocks(self) -> list[str]:
        """The saved fits, and the files of any report."""
        files = [slot.file(FITS, ".nc") for slot in self._slots]
        if self._output.report:
            files += files_for(self._slots)
        return files

    def _frames_in_use(self) -> list[str]:
        """A run that is repeated in its own folder reads the data frames that it saved there."""
        folder = (self._output.dir / FRAMES).resolve()
        paths = [path for path in self._plan.inputs if path.resolve().parent == folder]
        return [f"{FRAMES}/{path.name}" for path in paths]

    def _workers_starting(self) -> AbstractContextManager[None]:
        """A worker takes seconds to load its libraries, which it can do while the steps run."""
        if not self._plan.steps or self._execution.scheduler:
            return nullcontext()
        modules = ["msykit._fitting.assess", "msykit._storage.netcdf"]
        if self._output.report:
            modules.append("msykit._report.stock")
        return workers_starting(modules, len(self._slots), self._execution.jobs)

    def _advise(self) -> None:
        """Choose each stock's headline, and advise from it."""
        plan, results = self._plan, self._results
        results._rows = rows = [self._store.rows[slot] for slot in self._slots]
        headline.compare_methods(rows, plan.headline)
        results.notes += plan.stock_builder.notes()
        results.notes += headline.passed_over(rows, plan.headline)
        leaders = [headline.leading_row(group) for group in tables.by_stock(rows)]
        results.faults += advice.add_advice(
            leaders, plan, self._previous, self._folder, self._execution.jobs, self._progress
        )
        if self._previous:
            results.faults += self._previous.add_changes(
                leaders, self._folder, self._execution, self._progress
            )
        results.notes += advice.postponed(rows, plan.manage_from)
        results.notes += without_effect(rows)
        if plan.operating_model:
            results.faults += rule_tests.add_rule_tests(
                rows, plan, self._folder, self._execution, self._progress
            )

    def _write_tables(self) -> None:
        self._table_names = table_names(self._plan.pipeline, self._results._rows)
        for name in self._table_names:
            lines = table_lines(name, self._results._rows, self._store)
            self._folder.write(f"{name}.csv", csv_chunks(lines))
        if self._output.excel:
            self._write_workbook()

    def _write_workbook(self) -> None:
        """Write every table into one workbook, along with the sheets that are made to print."""
        from msykit._report.meeting import meeting_sheet

        rows = self._results._rows
        sheets = {name: table_lines(name, rows, self._store) for name in self._table_names}
        printed = []
        hidden: dict[str, Sequence[str]] = {}
        if rows:
            printed.append(meeting_sheet(rows))
        for name, output in self._steps.outputs.items():
            sheets |= {stem: rows_of(table) for stem, table in output.tables.items()}
            hidden |= hidden_columns(output)
            # A step has none if making them failed, which is already among the faults.
            printed += self._steps.sheets.get(name, [])
        self._folder.write(WORKBOOK, workbook(sheets, printed, hidden))

    def _write_record(self) -> Record:
        """Save what the report is made from, so that it can be written again with no refit."""
        plan, results = self._plan, self._results
        # The record has these notes already, among its readings and inputs.
        notes_on_reading = plan.stock_builder.notes()
        for reading in plan.readings:
            notes_on_reading += reading.notes
        other_notes = [note for note in results.notes if note not in notes_on_reading]
        record = Record(
            results._rows,
            results._steps,
            [*results.faults, *other_notes],
            readings=list(map(asdict, plan.readings)),
            inputs=plan.stock_builder.descriptions(),
        )
        self._folder.write(RECORD, plain_json.dumps(with_data(vars(record))).encode())
        return record
