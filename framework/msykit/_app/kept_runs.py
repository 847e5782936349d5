"""The runs that a study has kept. Each has a folder, with its results and the files it read."""

import json
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from msykit._app.studies import RESULTS, RUNS, Study
from msykit._core.errors import InputError
from msykit._storage.layout import PRIVATE, RECORD, UNFINISHED
from msykit._storage.writing import file_digest, move, write_error

_ABOUT = "kept.json"
_UNDER_WAY = f"{RUNS}/.new"
_MOST_DIGITS = 6


@dataclass(frozen=True)
class KeptRun:
    """`record` is the hash of its results' record, and `year` the last year of its data."""

    number: int
    made: str
    record: str
    page: str
    year: int | None = None

    @property
    def results(self) -> str:
        """Its folder of results, within the study's."""
        return f"{RUNS}/{self.number}/{RESULTS}"

    @property
    def title(self) -> str:
        data = f", with data to {self.year}" if self.year else ""
        return f"Run {self.number}{data} (made {self.made})"


def kept_runs(study: Study) -> list[KeptRun]:
    """The oldest first. One that is damaged is passed over."""
    found = []
    for number in _numbers(study):
        with suppress(OSError, ValueError, TypeError, InputError):
            about = json.loads(study.path(f"{RUNS}/{number}/{_ABOUT}").read_bytes())
            run = KeptRun(**about | {"number": number})
            if study.holds(study.folder / run.results / RECORD):
                found.append(run)
    return found


def _numbers(study: Study) -> list[int]:
    names = [path.name for path in (study.folder / RUNS).glob("[1-9]*")]
    return sorted(int(name) for name in names if name.isdecimal() and len(name) <= _MOST_DIGITS)


def find_run(study: Study, number: str | int) -> KeptRun | None:
    return next((run for run in kept_runs(study) if str(run.number) == str(number)), None)


def keep(study: Study, page: str, with_data: bool) -> KeptRun:
    """Keep the report that the study holds, if that has not been done. `page` is its first.

    The study's files are kept too only `with_data`, since they may have changed after the run.
    """
    results = study.path(RESULTS)
    record = file_digest(results / RECORD) or ""
    if same := next((run for run in kept_runs(study) if run.record == record), None):
        return same
    made = datetime.fromtimestamp((results / RECORD).stat().st_mtime)
    number = max(_numbers(study), default=0) + 1
    run = KeptRun(number, f"{made:%Y-%m-%d %H:%M}", record, page, _last_year(results))
    paths = [path for path in results.rglob("*") if _is_wanted(path.relative_to(results))]
    if with_data:
        paths += [*study.files, *study.folder.glob("edited-*")]
    new = study.path(_UNDER_WAY)
    try:
        shutil.rmtree(new, ignore_errors=True)
        for path in filter(study.holds, paths):
            copy = new / path.relative_to(study.folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
        (new / _ABOUT).write_text(json.dumps(asdict(run)))
        move(new, study.path(f"{RUNS}/{number}"))
    except OSError as error:
        shutil.rmtree(new, ignore_errors=True)
        raise write_error(study.folder / RUNS, error) from None
    return run


def _is_wanted(path: Path) -> bool:
    """Of the private files, `msykit report` needs only the ledger."""
    return path.name != UNFINISHED and (path.parts[0] != PRIVATE or path.name == "ledger")


def _last_year(results: Path) -> int | None:
    with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        rows = json.loads((results / RECORD).read_bytes())["rows"]
        return max(int(row["year"]) for row in rows if row.get("headline") and row.get("year"))
    return None


def delete(study: Study, run: KeptRun) -> None:
    folder = study.path(f"{RUNS}/{run.number}")
    try:
        shutil.rmtree(folder)
    except OSError as error:
        raise InputError(
            f"Cannot delete {folder}: {error.strerror}. "
            "If one of its files is open in another program, close it and try again."
        ) from None
