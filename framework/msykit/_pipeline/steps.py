"""Write a study step's tables and figures."""

from __future__ import annotations

import re
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from msykit._contract.components import StepOutput
from msykit._contract.listing import Listing
from msykit._core.errors import MsykitError
from msykit._report.listings import for_page
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import FigureFormat
from msykit._storage.writing import csv_chunks, file_stem

if TYPE_CHECKING:
    import pandas as pd

_SHOWN_ROWS = 2000


def rows_of(table: pd.DataFrame) -> list[list[Any]]:
    """A table as it is written: its header first, with a scenario, and None where it is empty."""
    table = table if "scenario" in table else table.assign(scenario="base")
    return [
        list(table.columns),
        *table.astype(object).where(table.notna(), None).to_numpy().tolist(),
    ]


def _shown(table: pd.DataFrame, columns: tuple[str, ...] = ()) -> dict[str, Any]:
    header, *rows = rows_of(table.head(_SHOWN_ROWS))
    places = [header.index(name) for name in columns or table.columns]
    return {
        "columns": [str(header[place]) for place in places],
        "rows": [[_plain(row[place]) for place in places] for row in rows],
    }


def _detail(part: str | Listing | pd.DataFrame) -> dict[str, Any]:
    if isinstance(part, str):
        return {"text": part}
    if isinstance(part, Listing):
        return {"listing": for_page(part, _SHOWN_ROWS)}
    return _shown(part)


def write_step(
    name: str,
    output: StepOutput,
    folder: OutputFolder,
    taken: set[str],
    draws_figures: bool,
    file_format: FigureFormat | None = None,
) -> dict[str, Any]:
    """Write a step's files, under names that are not `taken`. Returns its part of the report."""
    files = [f"{file_stem(stem)}.csv" for stem in output.tables]
    if clash := taken.intersection(files):
        raise MsykitError(f"The step '{name}' would write {min(clash)}, which is another output's.")
    folder.claim(files)
    taken.update(files)
    for file, table in zip(files, output.tables.values(), strict=True):
        folder.write(file, csv_chunks(rows_of(table)))
    section: dict[str, Any] = {
        "title": output.title,
        "text": output.text,
        "files": files,
        "figures": {},
        "vectors": {},
    }
    if output.listing:
        section["listing"] = for_page(output.listing, _SHOWN_ROWS)
    elif output.tables:
        section |= _shown(next(iter(output.tables.values())), output.shown_columns)
    section["readings"] = list(map(asdict, output.readings))
    section["details"] = {heading: _detail(part) for heading, part in output.details.items()}
    section["technical"], section["warnings"] = list(output.technical), list(output.warnings)
    for number, (caption, draw) in enumerate(output.figures.items() if draws_figures else (), 1):
        from msykit._report.gallery import Gallery
        from msykit.plots._files import to_svg

        stem = file_stem(re.sub(r"\W+", "-", f"{number} {caption}".lower())[:40].strip("-"))
        figure, path = draw(), f"figures/{name}.step/{stem}"
        gallery, svg = Gallery(file_format), to_svg(figure)
        section["figures"][caption], section["vectors"][caption] = f"{path}.png", svg
        # The first drawing has laid it out, which is most of the work.
        figure.set_layout_engine("none")
        gallery.keep(figure, path)
        gallery.export(figure, path, svg)
        for file, content in gallery.files.items():
            folder.write(file, content)
    return section


def _plain(value: Any) -> Any:
    return value if value is None or isinstance(value, str | int | float) else str(value)
