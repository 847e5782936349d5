"""Write a run's working paper from its saved results."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from msykit._core.errors import MsykitError
from msykit._pipeline.backends import Progress, on_this_machine
from msykit._pipeline.saved_fits import StockFits, stock_fits
from msykit._storage.folder import OutputFolder
from msykit._storage.headline import leading_row
from msykit._storage.layout import PAPER, Record

if TYPE_CHECKING:
    from msykit._report.paper.chapters import Chapter

# With more stocks, each has a brief chapter. The paper would otherwise be too large to edit.
_MOST_IN_FULL = 10


class _Job(NamedTuple):
    stock: StockFits
    is_brief: bool


def make_paper(
    record: Record, find: Callable[[str], Path], jobs: int | None, progress: Progress
) -> tuple[bytes, list[str]]:
    """The Word document, and what went wrong with it. `find` locates a file of the results.

    Each stock has one chapter, for its first scenario, in which the others are a table.
    """
    from msykit._report.paper.chapters import Chapter, step_chapter
    from msykit._report.paper.whole import paper_of

    first: dict[str, StockFits] = {}
    for one in stock_fits(record.rows, find):
        first.setdefault(one.rows[0]["stock"], one)
    names = list(first)

    def job(name: str) -> _Job:
        return _Job(first[name], len(names) > _MOST_IN_FULL)

    made, faults = {}, []
    progress("paper", 0, len(names))
    for name, chapter in on_this_machine(_chapter, names, job, jobs):
        if isinstance(chapter, MsykitError):
            faults.append(f"The paper has no chapter for {name}: {chapter}")
            chapter = Chapter("<p>This chapter could not be written. See the notes.</p>", {})
        made[name] = chapter
        progress("paper", len(made), len(names))
    chapters = [(name, made[name]) for name in names]
    for step in record.steps:
        chapters.append((step["title"], step_chapter(step, lambda file: _read(find(file)))))
    if not chapters:
        raise MsykitError("The run has no result to put in it.")
    leaders = [leading_row(one.rows) for one in first.values()]
    return paper_of(chapters, leaders, [*faults, *record.notes], record.readings), faults


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise MsykitError(f"Cannot read {path}: {error.strerror}. Run the study again.") from None


def _chapter(job: _Job) -> Chapter | MsykitError:
    from msykit._report.paper.chapters import stock_chapter
    from msykit.plots._drawing.quick import quick_axes

    faults: list[str] = []
    try:
        with quick_axes():
            fits, traced = job.stock.load(faults)
            rows, scenarios = job.stock.rows, job.stock.scenarios
            return stock_chapter(rows, fits, faults, scenarios, traced, job.is_brief)
    except Exception as error:
        return MsykitError(f"{type(error).__name__}: {error}")


def write_paper(
    record: Record, folder: OutputFolder, jobs: int | None, progress: Progress
) -> list[str]:
    """Returns what went wrong. A paper that fails does not cost the run its other results."""
    try:
        content, faults = make_paper(record, folder.find, jobs, progress)
    except Exception as error:
        return [f"There is no paper: {error}"]
    folder.write(PAPER, content)
    return faults
