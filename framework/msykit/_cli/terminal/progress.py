"""Show how far a run has got, and how long it has left."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

from msykit._pipeline.backends import Progress
from msykit._pipeline.pace import STAGES, Pace

# Where there is no terminal, as in a log, a line is written at these intervals, in seconds.
_FIRST_LINE, _BETWEEN_LINES = 10, 30


def in_lines(clock: Callable[[], float] = time.monotonic) -> Progress:
    """Progress for a log: a line now and then."""
    pace = Pace(clock)
    due = clock() + _FIRST_LINE

    def progress(stage: str, done: int, total: int) -> None:
        nonlocal due
        left = pace.time_left(stage, done, total)
        if left and clock() >= due:
            due = clock() + _BETWEEN_LINES
            print(f"{STAGES.get(stage, stage)}: {done} of {total}, {left}.", file=sys.stderr)

    return progress


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show progress as a bar for each stage or, where there is no terminal, in lines."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield in_lines()
        return
    from rich import progress as bars

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=20),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[left]}"),
    )
    pace = Pace()
    stages = {}
    with bars.Progress(*columns, console=console, transient=True) as bar:

        def progress(stage: str, done: int, total: int) -> None:
            if stage not in stages:
                stages[stage] = bar.add_task(STAGES.get(stage, stage), left="")
            left = pace.time_left(stage, done, total)
            bar.update(stages[stage], completed=done, total=total, left=left)

        yield progress
