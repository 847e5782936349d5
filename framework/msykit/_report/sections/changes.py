"""How a stock's result differs from the previous run's, in words."""

from typing import Any, NamedTuple

from msykit._combining import changes as steps
from msykit._combining.changes import Step
from msykit._combining.differences import Revision, Setting
from msykit._core.errors import name_years
from msykit._core.wording import chance, counted, exact_amount, joined, number
from msykit._report.sections.advice import against, as_the_rule_rounds, percent_change
from msykit._storage.tables import Row

STEP_WORDS = {
    steps.PREVIOUS: "The previous run",
    steps.SOFTWARE: "Today's msykit, on the old data",
    steps.REVISED: "With revised past data",
    steps.NEW_YEARS: "With the new years",
    steps.SETTINGS: "With today's settings: this run",
}
_SLIGHT = 0.001
_FEWEST_DIGITS, _MOST_DIGITS = 4, 9


class ShownChanges(NamedTuple):
    """The rows of a page's tables, as texts, and the sentences that go with them."""

    steps: list[list[str]]
    notes: list[str]
    revised: str
    revisions: list[list[str]]
    settings: list[Setting]


def steps_of(row: Row) -> list[Step]:
    return [Step(*fields) for fields in row.get("_changes", {}).get("steps", ())]


def catch_in(row: Row, catch: float | None) -> str:
    return as_the_rule_rounds(row["_advice"][0], catch)


def change_in_words(row: Row, after_advice: bool = False) -> str:
    """As "This is 24% below last year's advice, mainly because the index fell.", or nothing.

    `after_advice`, it does not repeat a change that the advice's own sentence has given.
    """
    before = row.get("_previous")
    if not before or before["advice"] is None:
        return ""
    now = row["_history"][-1]
    if now["advice"] is None:
        return ""
    which = "the previous advice"
    if before["year"] == now["year"]:
        which = "the previous run's advice for the same year"
    elif before["year"] == now["year"] - 1:
        which = "last year's advice"
    if row["_in_force"]["catch"] != before["advice"] and before["year"] != now["year"]:
        # The user has named another advice in force.
        which = "the previous run's advice"
    if not before["advice"]:
        return f"{which[0].upper()}{which[1:]} was zero{'' if now['advice'] else ' too'}."
    change = now["advice"] / before["advice"] - 1
    size = "100% below" if not now["advice"] else against(change)
    reason = row.get("_changes", {}).get("reason")
    if not round(100 * change):
        reason = ""
    advice = row["_advice"][0]
    if (
        after_advice
        and now["advice"]
        and advice["indicators"]
        and advice["previous"] == before["advice"]
    ):
        return (
            f"The {'cut' if change < 0 else 'rise'} is mainly because {reason}." if reason else ""
        )
    if not reason:
        return f"This is {size} {which}."
    return f"This is {size} {which}, mainly because {reason}."


def changes_in_words(row: Row) -> ShownChanges | None:
    if "_changes" not in row:
        return None
    found, lines = row["_changes"], []
    before = None
    for step in steps_of(row):
        change = ""
        if before and step.advice is not None:
            change = percent_change(step.advice / before - 1)
        cells = [number(step.b_bmsy), chance(step.p_overfished), catch_in(row, step.advice), change]
        lines.append([STEP_WORDS[step.step], *cells])
        before = step.advice
    revisions = [Revision(*fields) for fields in found["revisions"]]
    is_traced = any(step.detail == "" for step in steps_of(row)[1:-1])
    return ShownChanges(
        steps=lines,
        notes=_notes(row),
        revised=revisions_in_words(revisions) if revisions or is_traced else "",
        revisions=revision_rows(revisions),
        settings=[Setting(*fields) for fields in found["settings"]],
    )


def _notes(row: Row) -> list[str]:
    """Why a step has no result, and why one that moves the advice may not be the cause."""
    notes, every = [], steps_of(row)
    reasons: dict[str, list[str]] = {}
    for step in every[1:-1]:
        if step.detail:
            reasons.setdefault(step.detail, []).append(f"“{STEP_WORDS[step.step]}”")
    notes += [f"A result is missing for {joined(names)}. " + why for why, names in reasons.items()]
    if row["_changes"]["builds_on"] and len({number(step.advice) for step in every[:3]}) > 1:
        notes.append(
            "The second and third rows show what last time's advice would have been. "
            "The new advice starts from the advice that was really given, "
            "so it may undo their change."
        )
    return notes


def revisions_in_words(revisions: list[Revision]) -> str:
    """Those that are only rounding are counted apart, so that they hide none of the others."""
    kinds: dict[str, dict[str, list[int]]] = {"revised": {}, "added": {}, "removed": {}}
    for one in revisions:
        if not _is_slight(one):
            kind = "added" if one.before is None else "removed" if one.now is None else "revised"
            kinds[kind].setdefault(one.series, []).append(one.year)
    found = []
    for kind, years in kinds.items():
        if parts := [f"the {series} in {name_years(own)}" for series, own in years.items()]:
            found.append(f"These past values were {kind}: {'; '.join(parts)}.")
    if slight := sum(map(_is_slight, revisions)):
        found.append(f"{counted(slight, 'past value')} changed by under 0.1%.")
    return " ".join(found) or "No past value was revised."


def _is_slight(revision: Revision) -> bool:
    _, _, before, now = revision
    return before is not None and now is not None and abs(now - before) < _SLIGHT * before


def revision_rows(revisions: list[Revision]) -> list[list[str]]:
    return list(map(revision_cells, sorted(revisions, key=_is_slight)))


def _in_full(value: float | None, digits: int) -> str:
    return "none" if value is None else exact_amount(float(f"{value:.{digits}g}"))


def revision_cells(revision: Revision) -> list[str]:
    """The two values get as many digits as it takes to tell them apart."""
    series, year, before, now = revision
    digits = _FEWEST_DIGITS
    while digits < _MOST_DIGITS and _in_full(before, digits) == _in_full(now, digits):
        digits += 1
    change = ""
    if before and now is not None:
        change = "under 0.1%" if _is_slight(revision) else f"{now / before - 1:+.1%}"
    values = [_in_full(value, digits) for value in (before, now)]
    return [series[0].upper() + series[1:], str(year), *values, change]


def history_rows(row: Row) -> list[list[str]]:
    """A row for each run so far, if there was one before this."""
    history: list[dict[str, Any]] = row.get("_history", [])
    if len(history) < 2:
        return []
    lines, before = [], None
    for one in history:
        years, change = str(one["year"] or ""), ""
        if one["year"] and one["years_in_force"] > 1:
            years += f"-{one['year'] + one['years_in_force'] - 1}"
        if before and one["advice"] is not None:
            change = percent_change(one["advice"] / before - 1)
        before = before if one["advice"] is None else one["advice"]
        advice = [years, catch_in(row, one["advice"]) or "none", change, one["rule"] or ""]
        status = [one["method"] or "", number(one["b_bmsy"]), one["verdict"] or ""]
        lines.append([str(one["data_year"] or ""), *advice, *status])
    return lines
