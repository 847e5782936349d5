"""Run one step for a plugin's command."""

from os import PathLike
from pathlib import Path

from msykit._contract.components import Step, StepOutput
from msykit._pipeline.steps import write_step
from msykit._storage.folder import OutputFolder
from msykit._storage.writing import file_stem


def run_step(
    step: Step, out: str | PathLike[str], *, seed: int = 1, report: bool = True, show: bool = False
) -> StepOutput:
    """Run a step by itself, for a command: write its files and page, and `show` it on screen."""
    folder, page = OutputFolder(Path(out), step.name), f"{step.name}.html"
    output = step.run(seed)
    with folder.held([page] * report + [f"{file_stem(name)}.csv" for name in output.tables]):
        section = write_step(step.name, output, folder, set(), report)
        if report:
            from msykit._report.pages import step_page

            folder.write(page, step_page(section).encode())
        folder.remove_stale()
    if show:
        from msykit._cli.screen import say, show_step

        show_step(section)
        for note in folder.notes:
            say(note)
        say("Wrote " + ", ".join(str(folder.path / x) for x in section["files"] + [page] * report))
    return output
