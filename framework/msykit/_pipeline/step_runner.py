"""Run the steps of a study, such as screening. A step that fails does not stop the run."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from msykit._contract.components import StepOutput
from msykit._core.options.run import Output
from msykit._pipeline.backends import Progress
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.planning.scenarios import BASE
from msykit._pipeline.steps import write_step
from msykit._report.listings import printed_sheets
from msykit._storage.excel import PrintedSheet
from msykit._storage.folder import OutputFolder
from msykit._storage.tables import Row


class StepRunner:
    """Keeps each finished step's output, its section of the report, and its sheets to print.

    The failure of a step is added to `faults`.
    """

    def __init__(self, plan: Plan, output: Output, folder: OutputFolder, faults: list[str]) -> None:
        self._plan = plan
        self._output = output
        self._folder = folder
        self._faults = faults
        self.outputs: dict[str, StepOutput] = {}
        self.sections: dict[str, dict[str, Any]] = {}
        self.sheets: dict[str, list[PrintedSheet]] = {}

    def run(self, taken: set[str], progress: Progress) -> None:
        """Run each step, and write its files under names that are not `taken`."""
        draws_figures, file_format = self._output.report, self._output.figures
        for name, step in self._plan.steps.items():
            progress(name, 0, 1)
            with self._noting_failure(name):
                output = self._plan.finished_steps.get(name) or step.run(self._plan.pipeline.seed)
                section = write_step(
                    name,
                    output,
                    self._folder,
                    taken,
                    draws_figures,
                    file_format,
                    self._output.paper,
                )
                self._keep(name, output, section)
            progress(name, 1, 1)

    def add_results_from_lengths(self, rows: list[Row], taken: set[str]) -> None:
        """Let the steps show the results from lengths. They were run before the fits."""
        fits = [_for_steps(row) for row in rows if _is_base_fit_to_lengths(row)]
        if not fits:
            return
        for name, output in self.outputs.items():
            if output.with_lengths is None:
                continue
            with self._noting_failure(name):
                section = self.sections[name]
                revised = output.with_lengths(fits)
                others = taken - set(section["files"])
                drawn = {key: section[key] for key in ("figures", "vectors")}
                rewritten = write_step(name, revised, self._folder, others, draws_figures=False)
                section |= rewritten | drawn
                self._keep(name, revised, section)

    def _keep(self, name: str, output: StepOutput, section: dict[str, Any]) -> None:
        self.outputs[name] = output
        self.sections[name] = section
        if self._output.excel:
            self.sheets[name] = printed_sheets(output)

    @contextmanager
    def _noting_failure(self, name: str) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            cause = self._plan.registry.blame(error)
            self._faults.append(f"The step '{name}' failed. " + cause)


def _is_base_fit_to_lengths(row: Row) -> bool:
    return bool(row.get("_from_lengths")) and row["scenario"] == BASE


def _for_steps(row: Row) -> Row:
    """A fit's row as a step sees it: the columns of the summary, and the species."""
    columns = {key: value for key, value in row.items() if not key.startswith("_")}
    return columns | {"species": row["_species"]}
