"""The garbage collector's settings, for processes that are msykit's own."""

import atexit
import gc
from functools import cache

# Allocations between collections, and collections of each generation between those of the next.
_THRESHOLDS = (50_000, 3, 3)


@cache
def collect_garbage_rarely() -> None:
    """By default, a quarter of a short run goes on searching libraries and tables for garbage."""
    gc.set_threshold(*_THRESHOLDS)
    atexit.register(gc.freeze)


@cache
def settle(work: object) -> None:
    """After a worker's first job of a kind, leave all that it loaded out of later searches."""
    gc.collect()
    gc.freeze()
