"""Write a run's report from its saved results."""

from __future__ import annotations

from collections.abc import Set
from pathlib import Path
from typing import Any, NamedTuple

from msykit._core.errors import MsykitError
from msykit._core.options.run import FigureFormat
from msykit._pipeline.backends import Progress, on_this_machine
from msykit._pipeline.paper import write_paper
from msykit._pipeline.saved_fits import StockFits, add_verdicts, stock_fits
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import (
    INDEX,
    PAPER,
    RECORD,
    RUN,
    UNFINISHED,
    Record,
    files_for,
    slot_of,
)
from msykit._storage.record import read_record
from msykit._storage.tables import Row


class _Made(NamedTuple):
    """A job's files by name, what went wrong, and any Kobe plot for the front page.

    `undrawn` are the letters in its figures that no font has.
    """

    files: dict[str, bytes]
    faults: list[str]
    kobe: dict[str, Any] | None = None
    undrawn: Set[str] = frozenset()


class _Page(NamedTuple):
    stock: StockFits
    figures: FigureFormat | None

    @property
    def title(self) -> str:
        return f"page for {self.stock.rows[0]['stock']}"

    def make(self) -> _Made:
        from msykit._report.stock import stock_page

        faults: list[str] = []
        fits, traced = self.stock.load(faults)
        files = stock_page(
            self.stock.rows, fits, faults, self.stock.scenarios, traced, self.figures
        )
        return _Made(files, faults)


class _Kobe(NamedTuple):
    """Every stock's headline row."""

    rows: list[Row]
    figures: FigureFormat | None

    @property
    def title(self) -> str:
        return "Kobe figure"

    def make(self) -> _Made:
        from msykit._report.front import kobe_map

        kobe, files = kobe_map(self.rows, self.figures)
        return _Made(files, [], kobe)


def write_report(
    record: Record,
    folder: OutputFolder,
    jobs: int | None,
    progress: Progress,
    figures: FigureFormat | None = None,
) -> list[str]:
    """Write the pages and figures. Returns what went wrong with any of them."""
    from msykit._report.front import front_page, placed_rows
    from msykit.plots._drawing.fonts import warning_on

    wanted: list[_Page | _Kobe] = [
        _Page(one, figures) for one in stock_fits(record.rows, folder.find)
    ]
    if len(wanted) < 2:
        # One page and the Kobe plot are made sooner here than by new workers.
        jobs = 1
    if placed := placed_rows(record.rows):
        wanted.append(_Kobe(placed, figures))
    progress("pages", 0, len(wanted))
    outcomes = on_this_machine(_make, range(len(wanted)), wanted.__getitem__, jobs)
    faults, kobe = [], None
    undrawn: set[str] = set()
    for done, (number, made) in enumerate(outcomes, 1):
        if isinstance(made, MsykitError):
            made = _Made({}, [f"There is no {wanted[number].title}: {made}"])
        for name, content in made.files.items():
            folder.write(name, content)
        faults += made.faults
        kobe = kobe or made.kobe
        undrawn |= made.undrawn
        progress("pages", done, len(wanted))
    if undrawn:
        folder.warnings.append(warning_on(undrawn))
    folder.write(INDEX, front_page(record, kobe, sorted(faults)))
    return faults


def _make(job: _Page | _Kobe) -> _Made | MsykitError:
    from msykit.plots._drawing.fonts import take_undrawn
    from msykit.plots._drawing.quick import quick_axes

    try:
        with quick_axes():
            return job.make()._replace(undrawn=take_undrawn())
    except Exception as error:
        return MsykitError(f"{type(error).__name__}: {error}")


def rebuild(
    out: Path,
    jobs: int | None,
    progress: Progress,
    figures: FigureFormat | None = None,
    paper: bool = False,
) -> tuple[list[str], list[str]]:
    """Write the report again, with no refit. Returns its faults, and any notes on its files."""
    if not (out / RECORD).exists() and not (out / UNFINISHED).exists():
        # This refuses the folder before anything is written in it.
        read_record(out)
    folder = OutputFolder(out, RUN)
    with folder.held([PAPER] if paper else []):
        record = read_record(out)
        add_verdicts(record.rows, folder.find)
        folder.claim(files_for(map(slot_of, record.rows)))
        faults = write_report(record, folder, jobs, progress, figures)
        if paper:
            faults += write_paper(record, folder, jobs, progress)
        folder.swap()
    return faults, [*folder.notes, *folder.warnings]
