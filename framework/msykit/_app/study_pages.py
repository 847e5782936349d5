"""The first page, and a study's form."""

import io
import threading

from flask import Blueprint, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from msykit._app import starters, uploads
from msykit._app.forms.controls import with_posted
from msykit._app.runs import last_outcome
from msykit._app.studies import TASKS, Study
from msykit._app.workplace import workplace
from msykit._core.errors import InputError

pages = Blueprint("studies", __name__)

_LONGEST_TITLE = 100
_IS_RUNNING = "This study is being run in another tab, so nothing was changed. Wait for it to end."
# matplotlib's settings are shared by all threads.
_drawing = threading.Lock()


@pages.get("/")
def home() -> str:
    workplace().warm_up()
    return _home_page()


def _home_page(task: str = "", refusals: list[str] | None = None) -> str:
    """The list of studies, with the reasons for any files that were refused for a `task`."""
    shelf, runs = workplace().shelf, workplace().runs
    studies, unreadable = shelf.listing()
    states: dict[str, str | None] = {}
    for study in studies:
        outcome = last_outcome(study)
        if runs.going(study):
            states[study.name] = "running"
        elif outcome is not None:
            states[study.name] = outcome.state
        else:
            states[study.name] = None
    return render_template(
        "home.html",
        studies=studies,
        states=states,
        unreadable=unreadable,
        folder=shelf.folder,
        refusals={task: refusals},
    )


@pages.get("/templates/<name>.xlsx")
def template(name: str) -> ResponseReturnValue:
    if name not in starters.TEMPLATES:
        abort(404)
    content = io.BytesIO(starters.template(name))
    return send_file(content, as_attachment=True, download_name=f"{name}.xlsx")


@pages.post("/new/<task>")
def new(task: str) -> ResponseReturnValue:
    """Start a study, from the user's files or from the example."""
    if task not in TASKS:
        abort(404)
    study = workplace().shelf.new(task)
    if request.form.get("action") == "example":
        workplace().load_libraries()
        starters.add_example(study)
        refusals = []
    else:
        refusals = _take_files(study)
    if not study.files:
        return _home_page(task, refusals or ["Choose a file or paste some cells first."]), 400
    study.save()
    if refusals:
        return _form_page(study, refusals), 400
    return redirect(url_for(".form", name=study.name), 303)


def _take_files(study: Study) -> list[str]:
    """Add what was dropped or pasted. Returns the reason for each file that was refused."""
    refusals = []
    for upload in request.files.getlist("files"):
        try:
            if upload.filename:
                uploads.add_file(study, upload.filename, upload.read())
        except InputError as error:
            refusals.append(str(error))
    pasted = request.form.get("pasted", "")
    if pasted.strip():
        uploads.add_pasted(study, pasted, request.form.get("stock_name", "").strip())
    return refusals


@pages.get("/studies/<name>/")
def form(name: str) -> ResponseReturnValue:
    with workplace().lock(name):
        study = workplace().study(name)
        if workplace().runs.going(study):
            return redirect(url_for("results.outcome", name=name), 303)
        return _form_page(study)


def _form_page(study: Study, refusals: list[str] | None = None, was_stopped: bool = False) -> str:
    workplace().warm_up()
    return render_template(
        f"{study.task}.html",
        study=study,
        draft=workplace().draft(study),
        outcome=last_outcome(study),
        refused_files=refusals or [],
        was_stopped=was_stopped,
    )


@pages.post("/studies/<name>/")
def change(name: str) -> ResponseReturnValue:
    """Every button of the form sends all of it, so what is run is what the page showed."""
    with workplace().lock(name):
        study = workplace().study(name)
        if workplace().runs.going(study):
            abort(409, _IS_RUNNING)
        study.answers = with_posted(study.answers, request.form)
        study.title = request.form.get("title", study.title).strip()[:_LONGEST_TITLE]
        uploads.remove_file(study, request.form.get("remove", ""))
        before = study.fingerprint
        refusals = _take_files(study)
        study.save()
        if refusals:
            return _form_page(study, refusals), 400
        # A file that came with this request has not been seen as it is read, so no run starts.
        if request.form.get("action") != "run" or study.fingerprint != before:
            return redirect(url_for(".form", name=name), 303)
        draft = workplace().draft(study)
        if not draft.can_run:
            return _form_page(study, was_stopped=True), 400
        draft.write()
        workplace().runs.start(study)
    return redirect(url_for("results.outcome", name=name), 303)


@pages.get("/studies/<name>/plots/<int:number>.svg")
def plot(name: str, number: int) -> ResponseReturnValue:
    with workplace().lock(name):
        draft = workplace().draft(workplace().study(name))
    with _drawing:
        svg = draft.plot(number)
    if not svg:
        abort(404)
    return svg, {"Content-Type": "image/svg+xml", "Content-Security-Policy": "sandbox"}


@pages.post("/studies/<name>/delete")
def delete(name: str) -> ResponseReturnValue:
    with workplace().lock(name):
        study = workplace().study(name)
        if workplace().runs.going(study):
            abort(409, _IS_RUNNING)
        study.delete()
    return redirect(url_for(".home"), 303)
