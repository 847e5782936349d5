"""Run one step for a plugin's command."""

from os import PathLike
from pathlib import Path

from msykit._contract.components import Step, StepOutput
from msykit._core.errors import InputError
from msykit._core.options.run import Output
from msykit._pipeline.paper import make_paper
from msykit._pipeline.steps import rows_of, write_step
from msykit._report.listings import hidden_columns, printed_sheets
from msykit._storage import notices
from msykit._storage.excel import workbook
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import PAPER, WORKBOOK, Record
from msykit._storage.writing import file_stem


def run_step(
    step: Step,
    out: str | PathLike[str],
    *,
    seed: int = 1,
    report: bool = True,
    show: bool = False,
    excel: bool = False,
    figures: str | None = None,
    paper: bool = False,
) -> StepOutput:
    """Run a step by itself, for a command: write its files and page, and `show` it on screen.

    Parameters
    ----------
    step : Step
        The step, with its settings.
    out : str or path
        The folder for the results. Each table is written there as a CSV file.
    seed : int, default=1
        The seed that the step is given.
    report : bool, default=True
        Whether to write its page, which is named after the step.
    show : bool, default=False
        Whether to print its results, and the names of its files, in the terminal.
    excel : bool, default=False
        Whether to write the tables to a workbook too.
    figures : {"png", "svg", "pdf"}, default=None
        A format in which to save every figure.
    paper : bool, default=False
        Whether to write a working paper too, as a Word document.

    Returns
    -------
    StepOutput
        What the step's `run` returned.
    """
    file_format = Output._parse({"figures": figures}, "Options").figures
    folder = OutputFolder(Path(out), step.name)
    output = _output_of(step, seed, folder)
    names = [f"{file_stem(name)}.csv" for name in output.tables]
    page = f"{step.name}.html"
    if excel:
        names.append(book := _free_name(WORKBOOK, "workbook", step, folder))
    if paper:
        names.append(document := _free_name(PAPER, "paper", step, folder))
    if report:
        names.append(page)
    with folder.held(names):
        folder.mark_unfinished(notices.under_way(folder.has_earlier_files))
        draws = report or file_format is not None
        section = write_step(step.name, output, folder, set(), draws, file_format, paper)
        if excel:
            sheets = {stem: rows_of(table) for stem, table in output.tables.items()}
            folder.write(book, workbook(sheets, printed_sheets(output), hidden_columns(output)))
        if report:
            from msykit._report.pages import step_page

            folder.write(page, step_page(section).encode())
        if paper:
            content, _ = make_paper(Record([], [section], []), folder.find, 1, lambda *_: None)
            folder.write(document, content)
        folder.swap(spared=())
    if show:
        from msykit._cli.terminal.screen import say, show_step

        show_step(section)
        for note in folder.notes:
            say(note)
        for warning in folder.warnings:
            say(warning, "yellow")
        if file_format and section["figures"]:
            names.append(f"figures/{step.name}.step")
        say("Wrote " + ", ".join(str(folder.path / name) for name in names))
    return output


def _free_name(usual: str, what: str, step: Step, folder: OutputFolder) -> str:
    if not folder.is_anothers(usual):
        return usual
    name = file_stem(step.name) + Path(usual).suffix
    folder.notes.append(
        f"{folder.path / usual} holds the results of another command, "
        f"so this {what} is called {name}."
    )
    return name


def _output_of(step: Step, seed: int, folder: OutputFolder) -> StepOutput:
    """Earlier results are marked while the step runs. Input that is refused leaves no mark."""
    if not folder.has_earlier_files:
        return step.run(seed)
    with folder.held():
        folder.mark_unfinished(notices.under_way(has_earlier_results=True))
        try:
            return step.run(seed)
        except InputError:
            folder.unmark()
            raise
