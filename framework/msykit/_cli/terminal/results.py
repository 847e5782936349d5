"""A run's results on screen."""

import math
from collections import Counter
from itertools import chain

from msykit._cli.terminal.advice import (
    show_advice,
    show_answers_from_lengths,
    show_rule_tests,
    title,
    two_digits,
)
from msykit._cli.terminal.columns import tied
from msykit._cli.terminal.screen import say, show_step, show_table
from msykit._core.wording import counted, joined, label, number, short_interval
from msykit._pipeline.run import Results
from msykit._storage.headline import in_order_of_lead, leading_row
from msykit._storage.tables import Row, by_stock, has_result

_MOST_ROWS, _MOST_REMARKS, _MOST_FITS_NAMED = 200, 40, 4
_SHOWN = ("b_bmsy", "f_fmsy", "msy", "r")
_STATUSES = {"warning": "with a warning"}
_MARKS = {"user prior": "*", "default prior": "**"}
_WHOSE = {"*": "which you gave", "**": "which a default rule guessed"}


def show_results(results: Results) -> None:
    """Print a run's results. The answer comes last, where it stays on the screen."""
    rows = results._rows
    leaders = [leading_row(group) for group in by_stock(rows)]
    is_only_stock = len(leaders) == 1
    for step in results._steps:
        show_step(step)
        say("")
    if is_only_stock:
        detailed = rows
    else:
        # The line of a stock says nothing of a method that estimates something other than status.
        detailed = [row for row in leaders if "b_bmsy" not in row]
    estimated = [row for row in detailed if has_result(row) and not row.get("_from_lengths")]
    _show_estimates(estimated[:_MOST_ROWS])
    _show_remarks(rows)
    _show_priors_for_r(rows, len(leaders))
    for note in leaders[0].get("_notes_on_unused", ()) if len(leaders) == 1 else ():
        say(f"Note: {note}", "dim")
    for fault in results.faults:
        say(fault, "red")
    for note in results.notes:
        if note not in results._warnings:
            say(f"Note: {note}", "dim")
    _show_counts(rows, results.reused)
    answers = []
    for group in by_stock(rows):
        answers += _answers(group, is_only_stock)
    show_answers_from_lengths(answers)
    show_advice([row for row in leaders if not row.get("_from_lengths")])
    show_rule_tests(leaders)


def show_failure(results: Results) -> None:
    """Say why a run that wrote no tables gave no result. Its last note says whose they are."""
    for reason in results._why_no_result:
        say(reason, "red")
    for note in results.notes:
        say(note)


def _show_counts(rows: list[Row], reused: int) -> None:
    """How many fits had each status, and how many were reused."""
    if not rows:
        return
    counts = Counter(_STATUSES.get(row["status"], row["status"]) for row in rows)
    by_status = ", ".join(f"{count} {status}" for status, count in counts.items())
    text = f"Fits: {by_status}."
    if counts["skipped"]:
        skipped = dict.fromkeys(row["method"] for row in rows if row["status"] == "skipped")
        text += f" summary.csv says why msykit skipped {joined(list(skipped))}."
    if reused == 1:
        text += " 1 was reused from an earlier run."
    elif reused:
        text += f" {reused} were reused from an earlier run."
    say(text)


def _answers(group: list[Row], is_only_stock: bool) -> list[Row]:
    """A stock's results from lengths or, among several stocks, the foremost of them."""
    rows = in_order_of_lead([row for row in group if row.get("_from_lengths")])
    if is_only_stock:
        return rows
    return rows[:1]


def _show_estimates(rows: list[Row]) -> None:
    """A table of the usual quantities, and then a line for each fit that has some of its own."""
    if not rows:
        return
    if len(set(map(title, rows))) > 1:
        named = {f"{title(row)} by {row['method']}": row for row in rows}
    else:
        named = {row["method"]: row for row in rows}
    say("Estimates, with 95% intervals", "bold")
    _show_usual_quantities(named)
    for fit, row in named.items():
        own = [f"{row['_labels'][name]} {_estimate(row, name)}" for name in row["_own"]]
        if own:
            say(f"{fit}: {'; '.join(own)}")
    for mark in sorted({_MARKS[row["status_from"]] for row in rows if "status_from" in row}):
        say(
            f"{mark} From catch alone, the status mostly repeats the range for the last year, "
            f"{_WHOSE[mark]}."
        )


def _show_usual_quantities(named: dict[str, Row]) -> None:
    estimated = set().union(*named.values())
    usual = [name for name in _SHOWN if name in estimated]
    if not usual:
        return
    lines = []
    for fit, row in named.items():
        cells = [_estimate(row, name) for name in usual]
        if any(cells):
            lines.append([fit, *cells])
    show_table(["Method", *map(label, usual)], lines)


def _estimate(row: Row, name: str) -> str:
    """A quantity's cell: its estimate and, except for r and F/Fmsy, its interval."""
    shown = two_digits if name in ("b_bmsy", "f_fmsy") else number
    text = shown(row.get(name, math.nan))
    if name == "b_bmsy":
        text += _MARKS.get(row.get("status_from", ""), "")
    low = shown(row.get(f"{name}_low", math.nan))
    if low and name not in ("r", "f_fmsy"):
        text += f" ({short_interval(low, shown(row[f'{name}_high']))})"
    return tied(text)


def _show_priors_for_r(rows: list[Row], stocks: int) -> None:
    """Say where a prior for r came from, if it was worked out or replaced the user's range."""
    noted = [row for row in rows if row.get("_notes_on_r")]
    if stocks == 1:
        for note in dict.fromkeys(chain.from_iterable(row["_notes_on_r"] for row in noted)):
            say(f"Note: {note}", "dim")
        return
    distinct = {(row["prior_r_source"], row["stock"]) for row in noted}
    sources = Counter(source for source, _ in distinct)
    for source, count in sorted(sources.items()):
        text = f"The prior for r of {counted(count, 'stock')} is from '{source}'."
        say(f"Note: {text} summary.csv says how it was found.", "dim")


def _show_remarks(rows: list[Row]) -> None:
    """Print each failure and warning once, under the fits that it is about."""
    remarks = _fits_by_remark(rows)
    by_status = sorted(remarks, key=lambda remark: remark[0])
    for status, text in by_status[:_MOST_REMARKS]:
        fits = remarks[status, text]
        names = ", ".join(fits[:_MOST_FITS_NAMED])
        if len(fits) > _MOST_FITS_NAMED:
            names += f" and {len(fits) - _MOST_FITS_NAMED} more"
        colour = "red" if status == "failed" else "yellow"
        say(f"{status.capitalize()}: {names}", colour)
        say(f"  {text}")
    if len(remarks) > _MOST_REMARKS:
        say(f"summary.csv has {len(remarks) - _MOST_REMARKS} more failures and warnings.")


def _fits_by_remark(rows: list[Row]) -> dict[tuple[str, str], list[str]]:
    """The fits that have each status and text. A skip counts only if its stock has no other fit."""
    remarks: dict[tuple[str, str], list[str]] = {}
    for group in by_stock(rows):
        all_skipped = all(row["status"] == "skipped" for row in group)
        # A headline's doubts are printed beside its advice.
        said_later = leading_row(group).get("_doubts", ())
        for row in group:
            if row["status"] == "failed" or all_skipped:
                texts = [row["message"]]
            else:
                texts = [text for text in row.get("_warnings", ()) if text not in said_later]
            for text in texts:
                fits = remarks.setdefault((row["status"], text), [])
                fits.append(f"{title(row)} by {row['method']}")
    return remarks
