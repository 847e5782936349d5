"""The first page, and a study's form."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

from flask import Blueprint, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from msykit._app import starters, uploads
from msykit._app.forms import replacing
from msykit._app.forms.controls import changed_in, key_of, under, with_posted
from msykit._app.outcomes import last_outcome, report_of
from msykit._app.studies import TASKS, Study
from msykit._app.workplace import workplace
from msykit._core.errors import InputError

if TYPE_CHECKING:
    from msykit._app.forms.draft import Draft

pages = Blueprint("studies", __name__)

_LONGEST_TITLE = 100
IS_RUNNING = "This study is being run in another tab, so nothing was changed. Wait for it to end."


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
        elif outcome and outcome.record and outcome.fingerprint != study.fingerprint:
            states[study.name] = "outdated"
        elif outcome is not None:
            states[study.name] = outcome.state
        else:
            states[study.name] = None
    return render_template(
        "home.html",
        studies=studies,
        states=states,
        earlier_reports=[
            one.name for one in studies if _has_an_earlier_report(one, states[one.name])
        ],
        unreadable=unreadable,
        folder=shelf.folder,
        refusals={task: refusals},
    )


def _has_an_earlier_report(study: Study, state: str | None) -> bool:
    return state not in (None, "running", "finished", "outdated") and report_of(study) is not None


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
    if add_example := starters.EXAMPLES.get(request.form.get("action", "")):
        workplace().load_libraries()
        add_example(study)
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
    refusals, added = [], set()
    for upload in request.files.getlist("files"):
        if not upload.filename:
            continue
        try:
            name = uploads.safe_name(upload.filename)
            if name.casefold() in added:
                raise InputError(f"A second file called '{name}' was not added. Rename it.")
            added.add(name.casefold())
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
    """Every button of the form sends all of it, so nothing that the page showed is left unsaved."""
    with workplace().lock(name):
        study = workplace().study(name)
        wants_a_run = request.form.get("action") == "run"
        posted: MultiDict[str, str] = request.form
        if study.former:
            posted = replacing.as_for_heirs(workplace().draft(study), posted)
        answers = with_posted(study.answers, posted)
        if workplace().runs.going(study):
            if wants_a_run and answers == study.answers:
                return redirect(url_for("results.outcome", name=name), 303)
            abort(409, IS_RUNNING)
        earlier = None
        if _may_change_the_files(study, answers):
            earlier = workplace().draft(study)
        study.answers = answers
        study.title = changed_in(request.form).get("title", study.title).strip()[:_LONGEST_TITLE]
        study.save()
        as_shown = study.fingerprint
        refusals = _add_and_remove(study, earlier)
        if refusals:
            return _form_page(study, refusals), 400
        # What came with this request has not been seen as it is read, so no run starts.
        if not wants_a_run or study.fingerprint != as_shown:
            return redirect(url_for(".form", name=name), 303)
        return _run(study)


def _add_and_remove(study: Study, earlier: Draft | None) -> list[str]:
    """Change the files and names, and let the answers follow. Returns why any file was refused.

    A draft is made from the study as it is saved, so each step ends by saving it.
    """
    uploads.remove_file(study, removed := request.form.get("remove", ""))
    refusals = _take_files(study)
    if removed in [path.name for path in study.files]:
        study.replaced.setdefault(removed, removed)
    _add_species(study)
    study.save()
    if earlier:
        replacing.follow_files(study, earlier, workplace().draft(study))
        study.save()
    _pass_on_answers(study)
    study.save()
    if study.former:
        # Only now that the new file is read with the old one's roles are its stocks known.
        replacing.follow_stocks(study, workplace().draft(study))
        study.save()
    return refusals


def _may_change_the_files(study: Study, answers: dict[str, str]) -> bool:
    is_uploading = any(upload.filename for upload in request.files.getlist("files"))
    is_asked = request.form.get("remove") or request.form.get("pasted", "").strip()
    return bool(is_uploading or is_asked) or under(answers, "kind") != under(study.answers, "kind")


def _add_species(study: Study) -> None:
    """Adding a name that was removed puts it back."""
    if name := " ".join(request.form.get("new_species", "").split())[:_LONGEST_TITLE]:
        study.answers[key_of("added", name)] = name
        study.answers.pop(key_of("species", name, "1", "removed"), None)


def _pass_on_answers(study: Study) -> None:
    """Do what a button under answers that are not in use asks for."""
    old, _, new = request.form.get("move", "").partition("=")
    if old.startswith("stock.") and new.startswith("stock."):
        replacing.move_answers(study, old, new)
    old, _, new = request.form.get("inherit", "").partition("/")
    if old in study.former:
        for file in workplace().draft(study).used_files:
            if file.path.name == new:
                replacing.pass_on(study, old, file)


def _run(study: Study) -> ResponseReturnValue:
    draft = workplace().draft(study)
    if not draft.can_run:
        return _form_page(study, was_stopped=True), 400
    draft.write()
    study.replaced.clear()
    study.save()
    workplace().runs.start(study)
    return redirect(url_for("results.outcome", name=study.name), 303)


@pages.get("/studies/<name>/plots/<int:number>.svg")
def plot(name: str, number: int) -> ResponseReturnValue:
    with workplace().lock(name):
        draft = workplace().draft(workplace().study(name))
    with workplace().drawing:
        svg = draft.plot(number)
    if not svg:
        abort(404)
    return svg, {"Content-Type": "image/svg+xml", "Content-Security-Policy": "sandbox"}


@pages.post("/studies/<name>/delete")
def delete(name: str) -> ResponseReturnValue:
    with workplace().lock(name):
        if study := workplace().shelf.find(name):
            if workplace().runs.going(study):
                abort(409, IS_RUNNING)
            study.delete()
    return redirect(url_for(".home"), 303)
