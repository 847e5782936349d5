"""The garbage collector's settings. They last only in processes that are msykit's own."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

# Allocations between collections, and collections of each generation between those of the next.
_WHILE_LOADING, _AFTERWARDS = (1_000_000, 3, 3), (50_000, 3, 3)


@cache
def collect_garbage_rarely() -> None:
    """By default, a quarter of a short run goes on searching libraries and tables for garbage."""
    gc.set_threshold(*_WHILE_LOADING)
    atexit.register(gc.freeze)


@cache
def settle(work: object) -> None:
    """After the first job of a kind, leave all that is loaded out of later searches.

    It does nothing in a user's own process.
    """
    if gc.get_threshold() in (_WHILE_LOADING, _AFTERWARDS):
        gc.freeze()
        gc.set_threshold(*_AFTERWARDS)


@contextmanager
def collection_paused() -> Iterator[None]:
    """A file's rows are not garbage, and searching them takes a third of the time of reading."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
