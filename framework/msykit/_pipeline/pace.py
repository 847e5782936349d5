"""The stages of a run in words, and the time that one has left."""

import time
from collections.abc import Callable

STAGES = {
    "fits": "Fitting",
    "advice": "Working out advice",
    "changes": "Comparing with the previous run",
    "rule tests": "Testing rules",
    "pages": "Writing pages",
    "paper": "Writing the paper",
}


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
