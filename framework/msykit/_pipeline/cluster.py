"""Do many independent jobs on a dask cluster, which redoes those of a lost worker."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

from msykit._core.errors import InputError, MsykitError
from msykit._core.terms import call_in_terms, current_terms
from msykit._pipeline.backends import CRASHED, Key

_CONNECT_SECONDS = 15
_WORKERLESS_SECONDS = 45
_POLL_SECONDS = 0.05
_JOBS_A_THREAD = 4
_DASK_LOGGERS = ("distributed", "distributed.client", "tornado.application", "asyncio")


def on_cluster(
    work: Callable[[Any], Any], keys: Sequence[Key], make: Callable[[Key], Any], address: str
) -> Iterator[tuple[Key, Any]]:
    """As `on_this_machine`, through a scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs dask. Install msykit with the extra 'cluster'."
        ) from None
    try:
        with _quiet(), Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
            jobs = ((key, partial(call_in_terms, current_terms(), work, make(key))) for key in keys)
            yield from _results(client, jobs, address)
    except MsykitError:
        raise
    except (Exception, CancelledError) as error:  # a lost scheduler shows as many kinds
        cause = str(error).strip().partition("\n")[0].rstrip(".") or "the connection was lost"
        raise MsykitError(
            f"The dask cluster at {address} failed: {cause}. "
            "Check that its scheduler is running, and that its workers have this msykit. "
            "Then run the command again to resume."
        ) from None


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for a lost connection, which we report ourselves."""
    loggers = [logging.getLogger(name) for name in _DASK_LOGGERS]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _results(
    client: Any, jobs: Iterator[tuple[Key, Any]], address: str
) -> Iterator[tuple[Key, Any]]:
    """Keep a few jobs queued for each thread, and yield each key with its result as it ends."""
    from distributed import KilledWorker

    running: dict[Any, Key] = {}
    while True:
        room = _JOBS_A_THREAD * max(2, _threads(client, address)) - len(running)
        running |= {client.submit(job, pure=False): key for key, job in islice(jobs, max(room, 0))}
        if not running:
            return
        time.sleep(_POLL_SECONDS)
        for future in [future for future in running if future.done()]:
            try:
                result = future.result()
            except KilledWorker:
                result = MsykitError(CRASHED)
            yield running.pop(future), result


def _threads(client: Any, address: str) -> int:
    """How many threads the workers have. If there are none, say so, and wait a while for some."""
    deadline = None
    while True:
        if threads := sum(_workers(client).values()):
            return threads
        if deadline is None:
            deadline = time.monotonic() + _WORKERLESS_SECONDS
            logging.getLogger("msykit").warning(
                "The scheduler at %s has no workers. Waiting %d s for one.",
                address,
                _WORKERLESS_SECONDS,
            )
        elif time.monotonic() > deadline:
            raise MsykitError(
                f"The scheduler at {address} has no workers. "
                f"Start some with `dask worker {address} --nthreads 1`, "
                "then run the command again to resume."
            )
        time.sleep(10 * _POLL_SECONDS)


def _workers(client: Any) -> dict[str, int]:
    if client.status != "running":
        raise ConnectionError("the connection to its scheduler was lost")
    return client.nthreads()
