"""Rewrite the tables of docs/performance.md: python -m tests.benchmarks [TABLE]..."""

import os
import platform
import re
from pathlib import Path

import numpy as np

from tests.benchmarks import (
    app,
    lengths,
    methods,
    next_year,
    observers,
    rules,
    runs,
    samplers,
    scaling,
    spict,
)
from tests.doc_tables import replace_block, rewrite

ON_REAL_DATA = {
    "methods": methods.rows,
    "samplers": samplers.rows,
    "spict": spict.rows,
    "start-up": runs.start_up_rows,
    "commands": runs.command_rows,
    "lengths": lengths.rows,
    "rules": rules.rows,
    "next-year": next_year.rows,
    "observers": observers.rows,
    "names": runs.name_rows,
}
OTHERS = {"app": app.rows, "batches": runs.batch_rows, "scaling": scaling.rows}


def hardware():
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return (
        f"Measured on {os.cpu_count()} cores of {found[1] if found else platform.machine()}, under "
        f"{platform.system()}, with Python {platform.python_version()} and NumPy {np.__version__}."
    )


if __name__ == "__main__":
    replace_block("performance.md", "hardware", hardware())
    rewrite("performance.md", ON_REAL_DATA, OTHERS)
