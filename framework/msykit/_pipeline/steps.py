"""Write a study step's tables and figures."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from msykit._contract.components import StepOutput
from msykit._contract.listing import Listing
from msykit._core.errors import MsykitError
from msykit._core.options.run import FigureFormat
from msykit._core.wording import are_years
from msykit._report.listings import for_page
from msykit._storage.folder import OutputFolder
from msykit._storage.writing import csv_chunks, file_stem

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_SHOWN_ROWS = 2000


def rows_of(table: pd.DataFrame) -> list[list[Any]]:
    """A table as it is written: its header first, with a scenario, and None where it is empty."""
    if "scenario" not in table:
        table = table.assign(scenario="base")
    return [
        list(table.columns),
        *table.astype(object).where(table.notna(), None).to_numpy().tolist(),
    ]


def _shown(table: pd.DataFrame, columns: tuple[str, ...] = ()) -> dict[str, Any]:
    """The first rows of a table for a page, with all its columns unless some are named."""
    table = table.head(_SHOWN_ROWS)
    years = [name for name, column in table.select_dtypes("float").items() if are_years(column)]
    header, *rows = rows_of(table.astype(dict.fromkeys(years, "Int64")))
    places = [header.index(name) for name in columns or table.columns]
    shown_rows = []
    for row in rows:
        shown_rows.append([_plain(row[place]) for place in places])
    return {"columns": [str(header[place]) for place in places], "rows": shown_rows}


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
    for_paper: bool = False,
) -> dict[str, Any]:
    """Write a step's files, under names that are not `taken`. Returns its part of the report.

    Figures `for_paper` are drawn in any case, and their PNGs have the resolution for print.
    """
    files = [f"{file_stem(stem)}.csv" for stem in output.tables]
    if clash := taken.intersection(files):
        raise MsykitError(
            f"The step '{name}' would write {min(clash)}, but another output has that name."
        )
    folder.claim(files)
    taken.update(files)
    for file, table in zip(files, output.tables.values(), strict=True):
        folder.write(file, csv_chunks(rows_of(table)))
    section = _section(output, files)
    if draws_figures or for_paper:
        from msykit.plots._drawing.fonts import take_undrawn, warning_on

        for number, (caption, draw) in enumerate(output.figures.items(), 1):
            path = f"figures/{name}.step/{_figure_stem(number, caption)}"
            section["figures"][caption] = f"{path}.png"
            section["vectors"][caption] = _write_figure(draw, path, folder, file_format, for_paper)
        if undrawn := take_undrawn():
            folder.warnings.append(warning_on(undrawn))
    return section


def _section(output: StepOutput, files: list[str]) -> dict[str, Any]:
    """A step's part of the report, as yet without its figures."""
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
        first_table = next(iter(output.tables.values()))
        section |= _shown(first_table, output.shown_columns)
    section["readings"] = list(map(asdict, output.readings))
    section["details"] = {heading: _detail(part) for heading, part in output.details.items()}
    section["technical"] = list(output.technical)
    section["warnings"] = list(output.warnings)
    return section


def _figure_stem(number: int, caption: str) -> str:
    hyphenated = re.sub(r"\W+", "-", f"{number} {caption}".lower())
    return file_stem(hyphenated[:40].strip("-"))


def _write_figure(
    draw: Callable[[], Figure],
    path: str,
    folder: OutputFolder,
    file_format: FigureFormat | None,
    for_paper: bool,
) -> str:
    """Draw a figure and write its files. Returns it as SVG, for the page."""
    from msykit._report.gallery import Gallery
    from msykit.plots._drawing.files import for_print, to_svg

    figure = draw()
    gallery = Gallery(file_format)
    svg = to_svg(figure)
    # The first drawing has laid it out, which is most of the work.
    figure.set_layout_engine("none")
    if for_paper and file_format != "png":
        gallery.files[f"{path}.png"] = for_print(figure, "png")
    else:
        gallery.keep(figure, path)
    gallery.export(figure, path, svg)
    for file, content in gallery.files.items():
        folder.write(file, content)
    return svg


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    return str(value)
