"""A run's progress, its report, and its downloads."""

import shlex
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path

from flask import Blueprint, abort, redirect, render_template, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.security import safe_join

from msykit._app.forms.plain_words import report_in_plain_words
from msykit._app.guards import REPORT_POLICY
from msykit._app.runs import last_outcome
from msykit._app.studies import LOG, PIPELINE, RESULTS, Study
from msykit._app.workplace import workplace
from msykit._storage.layout import WORKBOOK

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
    pipeline = study.folder / PIPELINE
    pipeline_text = ""
    if pipeline.exists():
        pipeline_text = pipeline.read_text("utf-8", "replace")
    return render_template(
        "outcome.html",
        study=study,
        outcome=last,
        log=study.folder / LOG,
        pipeline=pipeline_text,
        command=_command_line(["msykit", "run", str(pipeline)]),
    )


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


def _finished(name: str) -> Study:
    """After a run that did not finish, the folder may hold parts of an earlier one."""
    study = workplace().study(name)
    last = last_outcome(study)
    if last is None or last.state != "finished":
        abort(404)
    return study


@pages.get("/report/<path:file>")
def report(name: str, file: str) -> ResponseReturnValue:
    """A file of a finished run. No path may lead out of the folder of its results."""
    inside = safe_join(str(_finished(name).folder / RESULTS), file)
    if not inside:
        abort(404)
    path = Path(inside)
    if not path.is_file():
        abort(404)
    if path.suffix == ".html":
        page = report_in_plain_words(path.read_text("utf-8"))
        return page, {"Content-Security-Policy": REPORT_POLICY}
    response = send_file(path, as_attachment=path.suffix != ".png")
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response


@pages.get("/workbook")
def workbook(name: str) -> ResponseReturnValue:
    return report(name, WORKBOOK)


@pages.get("/figures")
def figures(name: str) -> ResponseReturnValue:
    folder = _finished(name).folder / RESULTS / "figures"
    return _zipped(folder, folder.rglob("*"))


@pages.get("/folder")
def whole_folder(name: str) -> ResponseReturnValue:
    folder = _finished(name).folder
    return _zipped(folder, (path for path in folder.rglob("*") if path.name != LOG))


def _zipped(folder: Path, paths: Iterable[Path]) -> ResponseReturnValue:
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in sorted(path for path in paths if path.is_file()):
            archive.write(path, path.relative_to(folder.parent))
    file.seek(0)
    return send_file(file, as_attachment=True, download_name=f"{folder.name}.zip")
