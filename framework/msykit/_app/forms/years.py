"""The question of which kept run was last year's, and the answers that last only a year."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from msykit._app.forms.controls import Control, key_of, menu, parts_of
from msykit._app.forms.messages import Messages
from msykit._app.kept_runs import KeptRun, find_run, kept_runs
from msykit._app.studies import Study

PREVIOUS = key_of("year", "previous")
_OF_ONE_YEAR = ("previous_advice", "interim_catch", "last_year", "manage_from")


def add_a_year(study: Study, last: KeptRun) -> None:
    """Every answer is carried over, but for those on the advice in force and on its timing."""
    study.answers = {key: text for key, text in study.answers.items() if not _is_of_one_year(key)}
    study.answers[PREVIOUS] = str(last.number)


def _is_of_one_year(key: str) -> bool:
    kind, *_, name = parts_of(key)
    return kind in ("stock", "option") and name.replace("-", "_") in _OF_ONE_YEAR


def control_for(study: Study) -> Control | None:
    runs = kept_runs(study)
    if not runs and PREVIOUS not in study.answers:
        return None
    choices = {"": "None: this is a first assessment"}
    choices |= {str(run.number): run.title for run in reversed(runs)}
    if chosen := study.answers.get(PREVIOUS):
        choices.setdefault(chosen, "A run that is no longer kept")
    help = (
        "It gives the advice in force. The new advice goes on from that, "
        "and the report says what has changed."
    )
    return menu(PREVIOUS, "Last year's run", choices, help)


def pipeline_keys(study: Study, messages: Messages, last_years: Iterable[int]) -> dict[str, Any]:
    """The previous run, if one was chosen. `last_years` are those of the stocks' data."""
    if PREVIOUS not in study.answers:
        return {}
    run = find_run(study, study.answers[PREVIOUS])
    if run is None:
        messages.stop(PREVIOUS, "That run is no longer in the study. Choose another, or none.")
        return {}
    latest = max(last_years, default=None)
    if run.year and latest and latest <= run.year:
        text = (
            f"Your files end in {latest}, so they have no new year yet. Add the new file below, "
            "and remove the old one if its name differs. Your answers are carried over, except "
            "any on the advice in force, the interim catch, and the years of the data's end and "
            "of the advice."
        )
        messages.add(PREVIOUS, "warning", text)
    return {"previous_run": Path(run.results)}
