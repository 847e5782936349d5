"""The garbage collector's settings, for processes that are msykit's own."""

import atexit
import gc

# Allocations between collections, and collections of each generation between those of the next.
_THRESHOLDS = (50_000, 3, 3)


def collect_garbage_rarely() -> None:
    """By default, a quarter of a short run goes on searching libraries and tables for garbage."""
    gc.set_threshold(*_THRESHOLDS)
    atexit.register(gc.freeze)
