"""Run a study's pipeline as `msykit run` does, and tell the app how it goes.

The argument is the app's process, and the input is the study's folder. Each line of the output
is JSON: the progress, and then the outcome.
"""

import importlib
import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from msykit._app.forms.terms import Controls
from msykit._app.studies import LOG, PIPELINE
from msykit._core.current_folder import ignore_its_matplotlibrc, move_to
from msykit._core.errors import MsykitError
from msykit._core.garbage import collect_garbage_rarely
from msykit._core.terms import using_terms
from msykit._storage.writing import file_digest, inside

_NEEDED_BY_A_RUN = (
    "msykit._pipeline.run",
    "msykit._fitting.assess",
    "msykit._storage.netcdf",
    "msykit._report.stock",
    "msykit._report.front",
    "xlsxwriter",
)


def main() -> None:
    """Load the libraries, wait to be told a study's folder, and run that study."""
    collect_garbage_rarely()
    ignore_its_matplotlibrc()
    # Whatever a plugin prints must not fall among the lines for the app.
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for name in _NEEDED_BY_A_RUN:
        importlib.import_module(name)
    folder = sys.stdin.buffer.read()
    if not folder:
        return
    move_to(Path(os.fsdecode(folder)))
    # The old log may be a link, which must not be written through.
    with suppress(OSError):
        Path(LOG).unlink()
    with inside(Path(), LOG).open("wb") as log:
        os.dup2(log.fileno(), sys.stdout.fileno())
        os.dup2(log.fileno(), sys.stderr.fileno())

    def tell(**values: Any) -> None:
        print(json.dumps(values), file=channel, flush=True)

    try:
        with using_terms(Controls()):
            _run(int(sys.argv[1]), tell)
    except MsykitError as error:
        tell(state="refused", faults=[str(error)])


def _run(app: int, tell: Callable[..., None]) -> None:
    """Run the pipeline in this folder. `app` is the app's process, and `tell` sends it a line."""
    from msykit._pipeline.backends import end_with
    from msykit._pipeline.pace import STAGES, Pace
    from msykit._pipeline.run import run
    from msykit._storage.layout import INDEX, RECORD, page_of
    from msykit._storage.outcome import any_result

    end_with(app)
    pace = Pace()

    def progress(stage: str, done: int, total: int) -> None:
        text = STAGES.get(stage, stage.capitalize())
        if total > 1:
            text += f": {done} of {total}"
        if left := pace.time_left(stage, done, total):
            text += f", {left}"
        tell(text=text, done=done, total=total)

    results = run(PIPELINE, progress=progress)
    if not any_result(results._rows, results._steps):
        tell(state="failed", faults=results._why_no_result)
        return
    fits = sum("file" in row for row in results._rows)
    pages = {page_of(row["scenario"], row["stock"]) for row in results._rows}
    page = INDEX
    if len(pages) == 1 and not results.faults and not results._steps:
        page = pages.pop()
    record = file_digest(results.out / RECORD)
    tell(
        state="finished",
        faults=results.faults,
        page=page,
        fits=fits,
        reused=results.reused,
        record=record,
        warnings=results._warnings,
    )


if __name__ == "__main__":
    main()
