"""A study's kept runs: next year's, each one's report and paper, and any two compared."""

from pathlib import Path

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from msykit._app import kept_runs
from msykit._app.forms import years
from msykit._app.kept_runs import KeptRun
from msykit._app.outcomes import keep_report, report_of
from msykit._app.result_pages import file_of, paper_of
from msykit._app.studies import Study
from msykit._app.study_pages import IS_RUNNING
from msykit._app.workplace import workplace
from msykit._storage.layout import FITS, PAPER, slot_of

pages = Blueprint("runs", __name__, url_prefix="/studies/<name>")


def _idle(name: str) -> Study:
    study = workplace().study(name)
    if workplace().runs.going(study):
        abort(409, IS_RUNNING)
    return study


def _kept(study: Study, number: int | str) -> KeptRun:
    return kept_runs.find_run(study, number) or abort(404)


@pages.post("/add-a-year")
def add_a_year(name: str) -> ResponseReturnValue:
    """The report that the study holds becomes last year's."""
    with workplace().lock(name):
        study = _idle(name)
        held = report_of(study)
        if held is None or study.task != "assess":
            abort(404)
        years.add_a_year(study, keep_report(study, held))
        study.save()
    return redirect(url_for("studies.form", name=name), 303)


@pages.get("/runs/")
def listing(name: str) -> str:
    study = workplace().study(name)
    runs, previous = kept_runs.kept_runs(study), study.answers.get(years.PREVIOUS)
    return render_template("runs.html", study=study, runs=runs, previous=previous)


@pages.post("/runs/<int:number>/delete")
def delete(name: str, number: int) -> ResponseReturnValue:
    with workplace().lock(name):
        study = _idle(name)
        if study.answers.get(years.PREVIOUS) == str(number):
            abort(409, "Your answers take that run as last year's, so it was not deleted.")
        if run := kept_runs.find_run(study, number):
            kept_runs.delete(study, run)
    return redirect(url_for(".listing", name=name), 303)


def _named(run: KeptRun, path: Path) -> str:
    return f"{path.stem} (run {run.number}){path.suffix}"


@pages.get("/runs/<int:number>/report/<path:file>")
def report(name: str, number: int, file: str) -> ResponseReturnValue:
    study = workplace().study(name)
    run = _kept(study, number)
    notice = render_template("out_of_date.html", run=run)
    return file_of(study, run.results, file, notice, _named(run, Path(file)))


@pages.get("/runs/<int:number>/paper")
def paper(name: str, number: int) -> ResponseReturnValue:
    study = workplace().study(name)
    run = _kept(study, number)
    return paper_of(study, run.results, _named(run, Path(PAPER)))


def _chosen(study: Study) -> list[KeptRun]:
    """The two runs of the request, with the one whose data end sooner first."""
    runs = [_kept(study, request.args.get(key, "")) for key in ("one", "other")]
    return sorted(runs, key=lambda run: (run.year or 0, run.number))


@pages.get("/compare")
def compare(name: str) -> str:
    study, registry = workplace().study(name), workplace().registry()
    from msykit._combining.runs import FinishedRun
    from msykit._report.sections.two_runs import steps_in_both, stocks_in_both
    from msykit._storage.record import last_record

    old, new = _chosen(study)
    if old == new:
        abort(400, "Choose two different runs to compare.")
    folders = [study.path(run.results) for run in (old, new)]
    before, now = map(last_record, folders)
    stocks = []
    if before.rows and now.rows:
        earlier, later = (FinishedRun.read(folder, registry) for folder in folders)
        stocks = list(stocks_in_both(earlier, later, registry))
    steps = list(steps_in_both(before.steps, now.steps))
    return render_template(
        "comparison.html", study=study, old=old, new=new, stocks=stocks, steps=steps
    )


@pages.get("/compare.svg")
def plot(name: str) -> ResponseReturnValue:
    """One stock's status in the two runs."""
    study, stock = workplace().study(name), request.args.get("stock", "")
    workplace().load_libraries()
    from msykit._storage.netcdf import load
    from msykit._storage.record import last_record
    from msykit.plots import _overlays
    from msykit.plots._drawing.files import to_svg

    fits = {}
    for run in _chosen(study):
        rows = last_record(study.path(run.results)).rows
        leaders = [row for row in rows if row.get("headline") and row["scenario"] == "base"]
        # A single stock may have been renamed.
        row = next((one for one in leaders if one["stock"] == stock or len(leaders) == 1), None)
        if row is None or "b_bmsy" not in row:
            abort(404)
        fits[f"Run {run.number}"] = load(
            study.path(f"{run.results}/{slot_of(row).file(FITS, '.nc')}")
        )
    with workplace().drawing:
        svg = to_svg(_overlays.runs(fits, stock))
    return svg, {"Content-Type": "image/svg+xml", "Content-Security-Policy": "sandbox"}
