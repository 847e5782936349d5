"""Run one step for a plugin's command."""

from os import PathLike
from pathlib import Path

from msykit._contract.components import Step, StepOutput
from msykit._pipeline.planning.schema import Output
from msykit._pipeline.steps import rows_of, write_step
from msykit._report.listings import hidden_columns, printed_sheets
from msykit._storage.excel import workbook
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import WORKBOOK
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
) -> StepOutput:
    """Run a step by itself, for a command: write its files and page, and `show` it on screen."""
    file_format = Output._parse({"figures": figures}, "Options").figures
    folder = OutputFolder(Path(out), step.name)
    page = f"{step.name}.html"
    output = step.run(seed)
    names = [f"{file_stem(name)}.csv" for name in output.tables]
    if excel:
        names.append(WORKBOOK)
    if report:
        names.append(page)
    with folder.held(names):
        draws = report or file_format is not None
        section = write_step(step.name, output, folder, set(), draws, file_format)
        if excel:
            sheets = {stem: rows_of(table) for stem, table in output.tables.items()}
            folder.write(WORKBOOK, workbook(sheets, printed_sheets(output), hidden_columns(output)))
        if report:
            from msykit._report.pages import step_page

            folder.write(page, step_page(section).encode())
        folder.remove_stale()
    if show:
        from msykit._cli.terminal.screen import say, show_step

        show_step(section)
        for note in folder.notes:
            say(note)
        if file_format and section["figures"]:
            names.append(f"figures/{step.name}.step")
        say("Wrote " + ", ".join(str(folder.path / name) for name in names))
    return output
