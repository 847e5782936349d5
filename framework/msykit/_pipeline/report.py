"""Write a run's report from its saved results."""

from __future__ import annotations

import json
from collections.abc import Set
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from msykit._core.errors import InputError, MsykitError
from msykit._core.options.run import FigureFormat
from msykit._core.outputs.verdict import verdict_for
from msykit._pipeline.backends import Progress, on_this_machine
from msykit._storage.folder import OutputFolder
from msykit._storage.headline import across_scenarios, in_order_of_lead
from msykit._storage.layout import (
    FITS,
    FORMAT_VERSION,
    INDEX,
    RECORD,
    RUN,
    UNFINISHED,
    Record,
    Slot,
    files_for,
    slot_of,
)
from msykit._storage.saved_remarks import restored
from msykit._storage.tables import Row, by_stock, has_result

if TYPE_CHECKING:
    from msykit._core.outputs.assessment import Assessment

_SCENARIOS_TRACED = 8


class _Made(NamedTuple):
    """A job's files by name, what went wrong, and any Kobe plot for the front page.

    `undrawn` are the letters in its figures that no font has.
    """

    files: dict[str, bytes]
    faults: list[str]
    kobe: dict[str, Any] | None = None
    undrawn: Set[str] = frozenset()


class _Page(NamedTuple):
    """A stock's rows in one scenario, and one row for each of its scenarios.

    `paths` says where the fit of each of those rows lies.
    """

    paths: dict[Slot, Path]
    rows: list[Row]
    scenarios: list[Row]
    figures: FigureFormat | None

    @property
    def title(self) -> str:
        return f"page for {self.rows[0]['stock']}"

    def make(self) -> _Made:
        from msykit._report.stock import stock_page

        faults: list[str] = []
        fitted = in_order_of_lead([row for row in self.rows if "file" in row])
        fits = _saved(self.paths, fitted, faults)
        traced = []
        if self.scenarios and self.scenarios[0]["scenario"] == self.rows[0]["scenario"]:
            traced = _saved(self.paths, self.scenarios[:_SCENARIOS_TRACED], [])
        files = stock_page(self.rows, fits, faults, self.scenarios, traced, self.figures)
        return _Made(files, faults)


class _Kobe(NamedTuple):
    """Every stock's headline row."""

    rows: list[Row]
    figures: FigureFormat | None

    @property
    def title(self) -> str:
        return "Kobe figure"

    def make(self) -> _Made:
        from msykit._report.front import kobe_map

        kobe, files = kobe_map(self.rows, self.figures)
        return _Made(files, [], kobe)


def write_report(
    record: Record,
    folder: OutputFolder,
    jobs: int | None,
    progress: Progress,
    figures: FigureFormat | None = None,
) -> list[str]:
    """Write the pages and figures. Returns what went wrong with any of them."""
    from msykit._report.front import front_page, placed_rows
    from msykit.plots._drawing.fonts import warning_on

    scenarios = across_scenarios(record.rows)
    wanted: list[_Page | _Kobe] = []
    for rows in by_stock(record.rows):
        others = scenarios.get(rows[0]["stock"], [])
        wanted.append(_Page(_paths(folder, [*rows, *others]), rows, others, figures))
    if len(wanted) < 2:
        # One page and the Kobe plot are made sooner here than by new workers.
        jobs = 1
    if placed := placed_rows(record.rows):
        wanted.append(_Kobe(placed, figures))
    progress("pages", 0, len(wanted))
    outcomes = on_this_machine(_make, range(len(wanted)), wanted.__getitem__, jobs)
    faults, kobe = [], None
    undrawn: set[str] = set()
    for done, (number, made) in enumerate(outcomes, 1):
        if isinstance(made, MsykitError):
            made = _Made({}, [f"There is no {wanted[number].title}: {made}"])
        for name, content in made.files.items():
            folder.write(name, content)
        faults += made.faults
        kobe = kobe or made.kobe
        undrawn |= made.undrawn
        progress("pages", done, len(wanted))
    if undrawn:
        folder.warnings.append(warning_on(undrawn))
    folder.write(INDEX, front_page(record, kobe, sorted(faults)))
    return faults


def _make(job: _Page | _Kobe) -> _Made | MsykitError:
    from msykit.plots._drawing.fonts import take_undrawn
    from msykit.plots._drawing.quick import quick_axes

    try:
        with quick_axes():
            return job.make()._replace(undrawn=take_undrawn())
    except Exception as error:
        return MsykitError(f"{type(error).__name__}: {error}")


def _paths(folder: OutputFolder, rows: list[Row]) -> dict[Slot, Path]:
    return {slot: folder.find(slot.file(FITS, ".nc")) for slot in map(slot_of, rows)}


def _saved(paths: dict[Slot, Path], rows: list[Row], faults: list[str]) -> list[Assessment]:
    """The rows' fits, except any that is damaged or that does not match its row."""
    from msykit._storage.netcdf import load

    fits = []
    for row in rows:
        path = paths[slot_of(row)]
        try:
            fit = load(path)
        except InputError as error:
            faults.append(str(error))
            continue
        if all(row.get(name) == estimate.value for name, estimate in fit.estimates.items()):
            fits.append(fit)
        else:
            faults.append(f"{path} and the tables come from different runs. Run the study again.")
    return fits


def rebuild(
    out: Path, jobs: int | None, progress: Progress, figures: FigureFormat | None = None
) -> tuple[list[str], list[str]]:
    """Write the report again, with no refit. Returns its faults, and any notes on its files."""
    if not (out / RECORD).exists() and not (out / UNFINISHED).exists():
        raise InputError(f"{out} holds no finished run: it has no {RECORD}.")
    folder = OutputFolder(out, RUN)
    with folder.held():
        record = _record(out)
        _add_verdicts(record.rows, folder)
        folder.claim(files_for(map(slot_of, record.rows)))
        faults = write_report(record, folder, jobs, progress, figures)
        folder.swap()
    return faults, [*folder.notes, *folder.warnings]


def _add_verdicts(rows: list[Row], folder: OutputFolder) -> None:
    """Runs of the first releases have no verdicts, and the very first have no chances either."""
    for row in rows:
        if not has_result(row) or "verdict" in row:
            continue
        if "p_overfished" not in row:
            for fit in _saved(_paths(folder, [row]), [row], []):
                if fit.p_overfished is not None:
                    row["p_overfished"] = fit.p_overfished
        row["verdict"] = verdict_for(row.get("p_overfished"))


def _record(out: Path) -> Record:
    """Read the record of a finished run."""
    if (out / UNFINISHED).exists():
        text = (
            f"The last run into {out} is unfinished. "
            "Run the same command again to resume it. Its finished fits will be reused."
        )
        if (out / RECORD).exists():
            text += f" To go back to the earlier run, which is still there, delete {UNFINISHED}."
        raise InputError(text)
    try:
        values = restored(json.loads((out / RECORD).read_bytes()))
        version = values["format_version"]
        if version <= FORMAT_VERSION:
            record = Record(**values)
            for row in record.rows:
                slot_of(row)  # this fails on a damaged row
            return record
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        raise InputError(
            f"{out / RECORD} is damaged. Run the study again. Undamaged fits will be reused."
        ) from None
    raise InputError(f"{out / RECORD} has format version {version}. Upgrade msykit.")
