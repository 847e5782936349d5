"""How a study's last run ended, and which run made the report that it holds."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Literal

from msykit._app.kept_runs import KeptRun, keep
from msykit._app.studies import RESULTS, Study
from msykit._core.errors import MsykitError
from msykit._storage import notices
from msykit._storage.folder import OutputFolder
from msykit._storage.layout import INDEX, RECORD, RUN
from msykit._storage.outcome import holds_results
from msykit._storage.swap import JOURNAL
from msykit._storage.writing import file_digest, write_whole

State = Literal["finished", "failed", "refused", "cancelled", "crashed", "interrupted"]

_LAST_RUN = "last-run.json"
_LAST_REPORT = "last-report.json"


@dataclass(frozen=True)
class Outcome:
    """How a run ended. `fingerprint` is that of the study when it began, if that is known.

    `page` is the one of the report to show first. Of the `fits`, some were `reused`. `record` is
    the hash of the results' own record, which studies of version 1 do not have. A run that
    `is_kept` was put among the study's runs, from which the user may since have deleted it.
    """

    state: State
    fingerprint: str
    faults: list[str] = field(default_factory=list)
    page: str = INDEX
    fits: int = 0
    reused: int = 0
    record: str = ""
    warnings: list[str] = field(default_factory=list)
    is_kept: bool = False

    @property
    def is_of_version_1(self) -> bool:
        return self.state == "finished" and bool(self.fingerprint) and not self.record


def last_outcome(study: Study) -> Outcome | None:
    outcome = _read(study, _LAST_RUN)
    if outcome and outcome.is_of_version_1 and not holds_results(study.folder / RESULTS):
        return replace(outcome, state="failed")
    return outcome


def report_of(study: Study) -> Outcome | None:
    """The outcome of the run whose report the study holds, whatever became of any later run."""
    try:
        results = study.path(RESULTS)
    except MsykitError:
        return None
    if (results / JOURNAL).exists():
        # A run was cut short while it put its files in place. Holding the folder finishes that.
        with suppress(MsykitError), OutputFolder(results, RUN).held():
            pass
    if not (study.holds(results / INDEX) and study.holds(results / RECORD)):
        return None
    record = file_digest(results / RECORD)
    for outcome in (last_outcome(study), _read(study, _LAST_REPORT)):
        if outcome and (outcome.record == record or outcome.is_of_version_1):
            return outcome
    if holds_results(results):
        return Outcome("finished", fingerprint="")
    return None


def begin(study: Study) -> Outcome:
    """Put a new run on record as interrupted, which is true if the app itself is ended now."""
    if report := report_of(study):
        record = file_digest(study.folder / RESULTS / RECORD) or ""
        # A study of an earlier version has not kept it yet.
        if not report.is_kept:
            keep_report(study, report)
        _write(study, _LAST_REPORT, replace(report, record=record, is_kept=True))
        # The run will do this too, unless it is cancelled first. Its pipeline is already written.
        folder = OutputFolder(study.folder / RESULTS, RUN)
        with suppress(MsykitError), folder.held():
            folder.mark_unfinished(notices.under_way(has_earlier_results=True))
    outcome = Outcome("interrupted", study.fingerprint)
    end(study, outcome)
    return outcome


def keep_report(study: Study, report: Outcome) -> KeptRun:
    return keep(study, report.page, with_data=report.fingerprint == study.fingerprint)


def finish(study: Study, outcome: Outcome) -> None:
    """Keep the results of a run that has any, and record how it ended."""
    if outcome.state == "finished":
        try:
            keep_report(study, outcome)
            outcome = replace(outcome, is_kept=True)
        except MsykitError as error:
            text = f"This run could not be kept among the study's runs. {error}"
            outcome = replace(outcome, warnings=[*outcome.warnings, text])
    end(study, outcome)


def end(study: Study, outcome: Outcome) -> None:
    _write(study, _LAST_RUN, outcome)


def _read(study: Study, name: str) -> Outcome | None:
    try:
        return Outcome(**json.loads(study.path(name).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def _write(study: Study, name: str, outcome: Outcome) -> None:
    write_whole(study.folder / name, [json.dumps(asdict(outcome)).encode()])
