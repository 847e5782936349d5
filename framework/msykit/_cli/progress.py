"""Show how far a run has got, and how long it has left."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

from msykit._pipeline.backends import Progress

_STAGES = {
    "fits": "Fitting",
    "advice": "Working out advice",
    "rule tests": "Testing rules",
    "pages": "Writing pages",
}
# Where there is no terminal, as in a log, a line is written at these intervals, in seconds.
_FIRST_LINE, _BETWEEN_LINES = 10, 30


class Pace:
    """The time that a stage has left, judged by the jobs that it has done in this run."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._starts: dict[str, tuple[float, int]] = {}

    def time_left(self, stage: str, done: int, total: int) -> str:
        now = self._clock()
        began, reused = self._starts.setdefault(stage, (now, done))
        if done in (reused, total):
            return ""
        seconds = (now - began) * (total - done) / (done - reused)
        if seconds < 90:
            return f"about {max(1, round(seconds))} s left"
        return f"about {round(seconds / 60)} min left"


def in_lines(clock: Callable[[], float] = time.monotonic) -> Progress:
    pace, due = Pace(clock), clock() + _FIRST_LINE

    def progress(stage: str, done: int, total: int) -> None:
        nonlocal due
        if (left := pace.time_left(stage, done, total)) and clock() >= due:
            due = clock() + _BETWEEN_LINES
            print(f"{_STAGES.get(stage, stage)}: {done} of {total}, {left}.", file=sys.stderr)

    return progress


@contextmanager
def progress_bar() -> Iterator[Progress]:
    if not (console := Console(stderr=True)).is_terminal:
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
    pace, stages = Pace(), {}
    with bars.Progress(*columns, console=console, transient=True) as bar:

        def progress(stage: str, done: int, total: int) -> None:
            if stage not in stages:
                stages[stage] = bar.add_task(_STAGES.get(stage, stage), left="")
            left = pace.time_left(stage, done, total)
            bar.update(stages[stage], completed=done, total=total, left=left)

        yield progress
