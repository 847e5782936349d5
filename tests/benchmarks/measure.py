"""Clocks and scales for the benchmarks."""

import multiprocessing
import operator
import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
import venv
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median

REPOSITORY = Path(__file__).parents[2]
# An installed package has its bytecode, as pandas does. A checkout gets it on its first run.
WITH_BYTECODE = {key: x for key, x in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}


def seconds(work, *arguments, **options):
    started = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - started


def fastest(work, repeats=3):
    return min(seconds(work) for _ in range(repeats))


def allocated(work):
    """The most bytes that some work holds at once."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def peak_megabytes():
    """This process's largest resident size. Linux's getrusage would count its parent's too."""
    if sys.platform == "linux":
        with open("/proc/self/status") as status:  # noqa: PTH123
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _with_memory(work, arguments, one_core):
    if one_core and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    return work(*arguments), peak_megabytes()


def in_fresh_process(work, *arguments, one_core=True):
    """The work's result, and the peak size of its process in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_memory, work, arguments, one_core).result()


def command(*arguments, python=sys.executable):
    """The seconds that an msykit command takes from the shell, in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        line = [python, "-m", "msykit", *map(str, arguments)]
        done = subprocess.run(line, cwd=folder, env=WITH_BYTECODE, capture_output=True, text=True)
        if done.returncode > 1:
            raise SystemExit(done.stdout + done.stderr)
        return time.perf_counter() - started


def bare_start(python):
    """The seconds that Python takes to import pandas and xarray, and do nothing."""
    return seconds(subprocess.run, [python, "-c", "import pandas, xarray"], check=True)


@contextmanager
def plain_install():
    """The Python of a new environment that has only msykit's wheel and what it requires.

    With the extras, pandas and xarray find more to import, which flatters a ratio to them.
    """
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        python = Path(folder, "Scripts" if os.name == "nt" else "bin", "python")
        subprocess.run([python, "-m", "pip", "install", "--quiet", REPOSITORY], check=True)
        yield python


def two_processes_against_one():
    """The most that a second core can give on this machine, for work that shares nothing."""
    work = "from msykit import *\nfor _ in range(50): assess(simulate().stock, 'cmsy')"

    def at_once(count):
        for process in [subprocess.Popen([sys.executable, "-c", work]) for _ in range(count)]:
            process.wait()

    return median(2 * seconds(at_once, 1) / seconds(at_once, 2) for _ in range(3))


def row(what, value, unit, at_most=None, at_least=None):
    """A line of the table. Its target, and whether that is met, are only printed."""

    def shown(number):
        return f"{float(f'{number:.3g}'):,g}{unit}"

    for target, is_met in ((at_most, operator.le), (at_least, operator.ge)):
        if target is not None:
            verdict = "met" if is_met(value, target) else "MISSED"
            print(f"{what}: {shown(value)}; target {shown(target)}, {verdict}", flush=True)
    return {"What": what, "Measured": shown(value)}
