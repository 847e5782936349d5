"""Write a study step's tables and figures."""

import re
from typing import Any

from msykit._contract.components import StepOutput
from msykit._core.errors import MsykitError
from msykit._storage.folder import OutputFolder
from msykit._storage.writing import csv_text, file_stem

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
