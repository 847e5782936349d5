"""Do many independent jobs, on this machine's cores."""

import importlib
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from msykit._core.current_folder import children_ignoring_it, ignore_its_matplotlibrc
from msykit._core.errors import MsykitError
from msykit._core.garbage import collect_garbage_rarely, settle
from msykit._core.terms import call_in_terms, current_terms

Key = TypeVar("Key")
# Told the stage, how many of its jobs are done, and how many it has.
Progress = Callable[[str, int, int], None]
CRASHED = (
    "The worker process died during this job. "
    "A plugin may have crashed, or the memory may have run out."
)
_JOBS_A_CORE = 2
# Windows cannot wait for more processes at once.
_MOST_ON_WINDOWS = 60


def process_count(jobs: int | None) -> int:
    """Many more processes than cores would only use up the memory."""
    import joblib

    cores = joblib.cpu_count()
    count = min(jobs or cores, _JOBS_A_CORE * cores)
    if sys.platform == "win32":
        return min(count, _MOST_ON_WINDOWS)
    return count


def on_this_machine(
    work: Callable[[Any], Any], keys: Sequence[Key], make: Callable[[Key], Any], jobs: int | None
) -> Iterator[tuple[Key, Any]]:
    """Yield each key with `work(make(key))` as it ends, or with an error if its worker died."""
    if len(keys) < 2 or jobs == 1:
        yield from ((key, _do(work, make(key))) for key in keys)
        return
    count = min(process_count(jobs), len(keys))
    waiting = dict.fromkeys(keys)
    while waiting:
        started: list[Key] = []
        try:
            for key, result in _in_processes(work, list(waiting), make, count, started):
                del waiting[key]
                yield key, result
        except BrokenExecutor:
            # Any of the unfinished jobs may be the cause, so each gets a try by itself.
            for key in [key for key in started if key in waiting]:
                del waiting[key]
                try:
                    yield from _in_processes(work, [key], make, count, [])
                except BrokenExecutor:
                    yield key, MsykitError(CRASHED)


@contextmanager
def workers_starting(modules: Sequence[str], job_count: int, jobs: int | None) -> Iterator[None]:
    """While this process does something else, start the workers and have them load some modules."""
    import joblib

    count = min(process_count(jobs), job_count)
    if count < 2:
        yield
        return
    calls = (joblib.delayed(_in_worker)(_load, n, modules, os.getpid()) for n in range(count))
    with children_ignoring_it():
        started = _parallel(count)(calls)
        try:
            yield
        finally:
            # Whatever stopped a worker will stop its first real job too, and be reported there.
            with suppress(Exception):
                list(started)


def _load(modules: Sequence[str]) -> None:
    for name in modules:
        importlib.import_module(name)


def _parallel(count: int) -> Any:
    import joblib

    with joblib.parallel_config(backend="loky", inner_max_num_threads=1):
        return joblib.Parallel(count, return_as="generator_unordered", batch_size=1)


def _in_processes(
    work: Callable[[Any], Any],
    keys: Sequence[Key],
    make: Callable[[Key], Any],
    count: int,
    started: list[Key],
) -> Iterator[tuple[Key, Any]]:
    """Do the jobs in `count` processes. Each key joins `started` as its job is handed over."""
    import joblib

    # The calls may be made in another thread.
    in_worker = joblib.delayed(partial(call_in_terms, current_terms(), _in_worker))

    def calls() -> Iterator[Any]:
        for key in keys:
            started.append(key)
            yield in_worker(work, key, make(key), os.getpid())

    with children_ignoring_it():
        results = _parallel(count)(calls())
        try:
            for result in results:  # noqa: UP028 (`yield from` would close it before the filter)
                yield result
        finally:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # joblib warns of jobs left undone after Ctrl-C
                results.close()


def _in_worker(work: Callable[[Any], Any], key: Key, job: Any, parent: int) -> tuple[Key, Any]:
    if os.getpid() != parent:
        end_with(parent)
        collect_garbage_rarely()
        ignore_its_matplotlibrc()
    return key, _do(work, job)


def _do(work: Callable[[Any], Any], job: Any) -> Any:
    result = work(job)
    settle(work)
    return result


def end_with(parent: int) -> None:
    """End this process if the one that started it is killed."""
    if not any(thread.name == "orphan-watch" for thread in threading.enumerate()):
        threading.Thread(target=_watch, args=[parent], name="orphan-watch", daemon=True).start()


def _watch(parent: int) -> None:
    if sys.platform == "win32":
        _wait_on_windows(parent)
    else:
        first = os.getppid()
        while os.getppid() == first:
            time.sleep(0.5)
    os._exit(1)


def _wait_on_windows(process: int) -> None:
    """There an orphan keeps its parent's id, so wait for the process itself."""
    system = importlib.import_module("_winapi")
    with suppress(OSError):  # it has ended already
        system.WaitForSingleObject(
            system.OpenProcess(system.SYNCHRONIZE, False, process), system.INFINITE
        )
