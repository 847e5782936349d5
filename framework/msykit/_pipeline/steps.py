"""Run a study step, and write its tables and figures."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

from msykit._components import Step, StepOutput
from msykit._errors import MsykitError
from msykit._io.writing import csv_text, file_stem
from msykit._pipeline.folder import OutputFolder

_SHOWN_ROWS = 2000


def write_step(
    name: str, output: StepOutput, folder: OutputFolder, taken: set[str], figures: bool
) -> dict[str, Any]:
    """Write a step's files, under names that are not `taken`. Returns its part of the report."""
    section: dict[str, Any] = {"title": output.title, "text": output.text, "files": []}
    files = [f"{file_stem(stem)}.csv" for stem in output.tables]
    if clash := taken.intersection(files):
        raise MsykitError(f"The step '{name}' would write {min(clash)}, which is another output's.")
    folder.claim(files)
    taken.update(files)
    for file, table in zip(files, output.tables.values(), strict=True):
        if "scenario" not in table:
            table = table.assign(scenario="base")
        table = table.astype(object).where(table.notna(), None)
        folder.write(file, csv_text([table.columns, *table.to_numpy().tolist()]).encode())
        section["files"].append(file)
        if "rows" not in section:
            section["columns"] = list(output.shown_columns or map(str, table.columns))
            shown = table[list(output.shown_columns) or table.columns].head(_SHOWN_ROWS)
            section["rows"] = [list(map(_plain, row)) for row in shown.to_numpy().tolist()]
    section["figures"] = {}
    for number, (caption, draw) in enumerate(output.figures.items() if figures else (), 1):
        from msykit.plots._style import to_png

        stem = file_stem(re.sub(r"\W+", "-", f"{number} {caption}".lower())[:40].strip("-"))
        section["figures"][caption] = f"figures/{name}.step/{stem}.png"
        folder.write(section["figures"][caption], to_png(draw()))
    return section


def _plain(value: Any) -> Any:
    return value if value is None or isinstance(value, str | int | float) else str(value)


def run_step(
    step: Step, out: str | PathLike[str], *, seed: int = 1, report: bool = True, show: bool = False
) -> StepOutput:
    """Run a step by itself, for a command: write its files and page, and `show` it on screen."""
    folder, page = OutputFolder(Path(out), step.name), f"{step.name}.html"
    output = step.run(seed)
    folder.claim([page] * report)
    section = write_step(step.name, output, folder, set(), figures=report)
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
