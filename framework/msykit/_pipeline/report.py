"""Write a run's report from its saved results."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from msykit._core.errors import InputError, MsykitError
from msykit._pipeline.backends import on_this_machine
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import (
    FITS,
    FORMAT_VERSION,
    RECORD,
    UNFINISHED,
    FigureFormat,
    Record,
    files_for,
    slot_of,
)
from msykit._storage.tables import Row, across_scenarios, by_stock

if TYPE_CHECKING:
    from msykit._core.assessment import Assessment

Progress = Callable[[str, int, int], None]
_SCENARIOS_TRACED = 8


class _Page(NamedTuple):
    """A stock's rows in one scenario, and one row for each of its scenarios."""

    home: Path
    rows: list[Row]
    scenarios: list[Row]
    figures: FigureFormat


def write_report(
    record: Record,
    folder: OutputFolder,
    jobs: int | None,
    progress: Progress,
    figures: FigureFormat = "png",
) -> list[str]:
    """Write the pages and figures. Returns what went wrong with any of them."""
    from msykit._report import pages

    groups, faults, scenarios = list(by_stock(record.rows)), [], across_scenarios(record.rows)

    def page(number: int) -> _Page:
        rows = groups[number]
        return _Page(folder.path.resolve(), rows, scenarios.get(rows[0]["stock"], []), figures)

    progress("pages", 0, len(groups))
    for done, (number, result) in enumerate(
        on_this_machine(_stock_files, range(len(groups)), page, jobs), 1
    ):
        if isinstance(result, MsykitError):
            result = {}, [f"There is no page for {groups[number][0]['stock']}: {result}"]
        for name, content in result[0].items():
            folder.write(name, content)
        faults += result[1]
        progress("pages", done, len(groups))
    for name, content in pages.front_page(record, sorted(faults), figures).items():
        folder.write(name, content)
    return faults


def _saved(home: Path, rows: list[Row], faults: list[str]) -> list[Assessment]:
    """The rows' fits, but for any that is damaged or is not the one that its row tells of."""
    from msykit._storage.netcdf import load

    fits = []
    for row in rows:
        try:
            fit = load(path := home / slot_of(row).file(FITS, ".nc"))
        except InputError as error:
            faults.append(str(error))
            continue
        if all(row.get(name) == one.value for name, one in fit.estimates.items()):
            fits.append(fit)
        else:
            faults.append(f"{path} is from another run than the tables. Run the study again.")
    return fits


def _stock_files(page: _Page) -> tuple[dict[str, bytes], list[str]] | MsykitError:
    from msykit._report import pages
    from msykit.plots._quick import quick_axes

    faults: list[str] = []
    saved = sorted((row for row in page.rows if "file" in row), key=lambda row: -row["_precedence"])
    fits = _saved(page.home, saved, faults)
    try:
        with quick_axes():
            files = pages.stock_page(page.rows, fits, faults, page.scenarios, page.figures)
            if page.scenarios and page.scenarios[0]["scenario"] == page.rows[0]["scenario"]:
                traced = _saved(page.home, page.scenarios[:_SCENARIOS_TRACED], [])
                files |= pages.scenario_figure(page.scenarios, traced, page.figures)
    except Exception as error:
        return MsykitError(f"{type(error).__name__}: {error}")
    return files, faults


def rebuild(
    out: Path, jobs: int | None, progress: Progress, figures: FigureFormat = "png"
) -> list[str]:
    """Write the report again, with no refit."""
    if not (out / RECORD).exists() and not (out / UNFINISHED).exists():
        raise InputError(f"{out} holds no finished run: it has no {RECORD}.")
    folder = OutputFolder(out, "run")
    with folder.held():
        record = _record(out)
        folder.claim(files_for(map(slot_of, record.rows)))
        return write_report(record, folder, jobs, progress, figures)


def _record(out: Path) -> Record:
    if (out / UNFINISHED).exists():
        raise InputError(
            f"{out} holds no finished run: the last one is unfinished. Run the same command "
            "again to resume it; its finished fits will be reused."
        )
    try:
        values = json.loads((out / RECORD).read_bytes())
        if (version := values["format_version"]) <= FORMAT_VERSION:
            record = Record(**values)
            list(map(slot_of, record.rows))
            return record
    except (OSError, ValueError, TypeError, KeyError):
        raise InputError(
            f"{out / RECORD} is damaged. Run the study again; whole fits will be reused."
        ) from None
    raise InputError(f"{out / RECORD} has format version {version}. Upgrade msykit.")
