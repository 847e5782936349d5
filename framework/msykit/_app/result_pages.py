"""A run's progress, its report, and its downloads."""

import io
import shlex
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from flask import Blueprint, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.security import safe_join

from msykit._app.guards import REPORT_POLICY
from msykit._app.outcomes import Outcome, last_outcome, report_of
from msykit._app.studies import LOG, PIPELINE, RESULTS, Study
from msykit._app.workplace import workplace
from msykit._core.terms import using_terms
from msykit._storage.layout import LOCK, PAPER, WORKBOOK

pages = Blueprint("results", __name__, url_prefix="/studies/<name>")


@pages.get("/run")
def outcome(name: str) -> ResponseReturnValue:
    """The progress of a study's run, or else how its last run ended."""
    study = workplace().study(name)
    if run := workplace().runs.going(study):
        return render_template("running.html", study=study, progress=run.progress)
    last = last_outcome(study)
    if last is None:
        return redirect(url_for("studies.form", name=name), 303)
    held = report_of(study)
    pipeline = study.folder / PIPELINE
    pipeline_text = ""
    if study.holds(pipeline):
        pipeline_text = pipeline.read_text("utf-8", "replace")
    page = render_template(
        "outcome.html",
        study=study,
        outcome=last,
        report=held,
        is_current=held is not None and _is_current(study, held),
        log=study.folder / LOG,
        pipeline=pipeline_text,
        command=_command_line(["msykit", "run", str(pipeline)]),
    )
    # A folder's name need not be valid text.
    return page.encode(errors="replace")


def _is_current(study: Study, report: Outcome) -> bool:
    if not report.is_of_version_1:
        return report.fingerprint == study.fingerprint
    with workplace().lock(study.name):
        draft = workplace().draft(study)
    # Making the draft has loaded the libraries that this needs.
    from msykit._app.forms.version_1 import is_as_it_was_run

    return is_as_it_was_run(draft)


def _command_line(words: list[str]) -> str:
    if sys.platform == "win32":
        return subprocess.list2cmdline(words)
    return shlex.join(words)


@pages.get("/progress")
def progress(name: str) -> ResponseReturnValue:
    if run := workplace().runs.going(workplace().study(name)):
        return run.progress
    return {"ended": True}


@pages.post("/cancel")
def cancel(name: str) -> ResponseReturnValue:
    if run := workplace().runs.going(workplace().study(name)):
        run.cancel()
    return redirect(url_for(".outcome", name=name), 303)


def _finished(name: str) -> tuple[Study, Outcome]:
    """A study, and the outcome of the run whose report it holds."""
    study = workplace().study(name)
    held = report_of(study)
    if held is None:
        abort(404)
    return study, held


def _named(path: Path, is_current: bool) -> str:
    """A download leaves the page that warns of it, so its name must."""
    if is_current:
        return path.name
    return f"{path.stem} (out of date){path.suffix}"


@pages.get("/report/<path:file>")
def report(name: str, file: str) -> ResponseReturnValue:
    study, held = _finished(name)
    is_current = _is_current(study, held)
    is_framed = request.headers.get("Sec-Fetch-Dest") == "iframe"
    notice = "" if is_current or is_framed else render_template("out_of_date.html")
    return file_of(study, RESULTS, file, notice, _named(Path(file), is_current))


def file_of(
    study: Study, results: str, file: str, notice: str, download_name: str
) -> ResponseReturnValue:
    """A file of a finished run, with a notice on a page. No path or link may leave the study."""
    joined = safe_join(str(study.folder / results), file)
    if not joined or not study.holds(Path(joined)):
        abort(404)
    path = Path(joined)
    if path.suffix == ".html":
        return path.read_text("utf-8", "replace") + notice, {
            "Content-Security-Policy": REPORT_POLICY
        }
    response = send_file(path, as_attachment=path.suffix != ".png", download_name=download_name)
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response


@pages.get("/paper")
def paper(name: str) -> ResponseReturnValue:
    study, held = _finished(name)
    return paper_of(study, RESULTS, _named(Path(PAPER), _is_current(study, held)))


def paper_of(study: Study, results: str, download_name: str) -> ResponseReturnValue:
    """It is made when it is asked for, from the saved results, so that no run waits for it."""
    workplace().load_libraries()
    from msykit._app.forms.terms import Controls
    from msykit._pipeline.paper import make_paper
    from msykit._pipeline.saved_fits import add_verdicts
    from msykit._storage.record import last_record

    def find(file: str) -> Path:
        return study.path(f"{results}/{file}")

    with workplace().drawing, using_terms(Controls()):
        record = last_record(study.path(results))
        add_verdicts(record.rows, find)
        content, _ = make_paper(record, find, 1, lambda *_: None)
    return send_file(io.BytesIO(content), as_attachment=True, download_name=download_name)


@pages.get("/workbook")
def workbook(name: str) -> ResponseReturnValue:
    return report(name, WORKBOOK)


@pages.get("/figures")
def figures(name: str) -> ResponseReturnValue:
    study, held = _finished(name)
    return _zipped(study, held, study.path(f"{RESULTS}/figures"))


@pages.get("/folder")
def whole_folder(name: str) -> ResponseReturnValue:
    study, held = _finished(name)
    return _zipped(study, held, study.folder)


def _zipped(study: Study, held: Outcome, folder: Path) -> ResponseReturnValue:
    """A folder's files, but for those that serve only this machine, and links that lead out."""
    unwanted = (study.folder / LOG, study.folder / RESULTS / LOCK)
    paths = [path for path in folder.rglob("*") if path not in unwanted and study.holds(path)]
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    with zipfile.ZipFile(
        file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        for path in sorted(paths):
            archive.write(path, path.relative_to(folder.parent))
    file.seek(0)
    name = _named(Path(f"{folder.name}.zip"), _is_current(study, held))
    return send_file(file, as_attachment=True, download_name=name)
