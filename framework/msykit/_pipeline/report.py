"""Write a run's report from its saved results."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path

from msykit._core.errors import InputError, MsykitError
from msykit._pipeline import backends
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import FITS, FORMAT_VERSION, RECORD, Record, files_for, slot_of
from msykit._storage.tables import Row, by_stock


def write_report(
    record: Record,
    folder: OutputFolder,
    jobs: int | None,
    progress: Callable[[str, int, int], None],
) -> list[str]:
    """Write the pages and figures. Returns what went wrong with any of them."""
    from msykit._report import pages

    groups, faults = list(by_stock(record.rows)), []
    home = folder.path.resolve()
    made = backends.on_this_machine(
        _stock_files, range(len(groups)), lambda n: (home, groups[n]), jobs
    )
    progress("pages", 0, len(groups))
    for done, (number, result) in enumerate(made, 1):
        if isinstance(result, MsykitError):
            result = {}, [f"There is no page for {groups[number][0]['stock']}: {result}"]
        for name, content in result[0].items():
            folder.write(name, content)
        faults += result[1]
        progress("pages", done, len(groups))
    for name, content in pages.front_page(record, sorted(faults)).items():
        folder.write(name, content)
    return faults


def _stock_files(job: tuple[Path, list[Row]]) -> tuple[dict[str, bytes], list[str]] | MsykitError:
    from msykit._report import pages
    from msykit._storage.netcdf import load

    home, rows = job
    fits, faults = [], []
    for row in sorted((row for row in rows if "file" in row), key=lambda row: -row["_precedence"]):
        try:
            fits.append(load(home / slot_of(row).file(FITS, ".nc")))
        except InputError as error:
            faults.append(str(error))
    try:
        return pages.stock_page(rows, fits, faults), faults
    except Exception as error:
        return MsykitError(f"{type(error).__name__}: {error}")


def rebuild(out: Path, jobs: int | None, progress: Callable[[str, int, int], None]) -> list[str]:
    """Write the report again, with no refit."""
    try:
        record = Record(**json.loads((out / RECORD).read_bytes()))
        is_newer = record.format_version > FORMAT_VERSION
        slots = [] if is_newer else [slot_of(row) for row in record.rows]
    except OSError:
        raise InputError(f"{out} holds no finished run: it has no {RECORD}.") from None
    except (ValueError, TypeError, KeyError):
        raise InputError(
            f"{out / RECORD} is damaged. Run the study again; whole fits will be reused."
        ) from None
    if is_newer:
        raise InputError(
            f"{out / RECORD} has format version {record.format_version}. Upgrade msykit."
        )
    folder = OutputFolder(out, "run")
    folder.claim(files_for(slots))
    return write_report(record, folder, jobs, progress)
