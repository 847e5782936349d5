"""A run's results on screen."""

import math
from collections import Counter

from msykit._cli.advice import (
    show_advice,
    show_answers_from_lengths,
    show_rule_tests,
    title,
    two_digits,
)
from msykit._cli.columns import tied
from msykit._cli.screen import say, show_step, show_table
from msykit._core.wording import counted, label, number
from msykit._pipeline.run import Results
from msykit._storage.headline import in_order_of_lead, leading_row
from msykit._storage.tables import Row, by_stock, has_result

_MOST_ROWS, _MOST_REMARKS = 200, 40
_SHOWN = ("b_bmsy", "f_fmsy", "msy", "r")
_MARKS = {"user prior": "*", "default prior": "**"}
_WHOSE = {"*": "given by the user", "**": "a default rule's guess"}


def show_results(results: Results) -> None:
    """The answer comes last, where it stays on the screen."""
    rows = results._rows
    leaders = [leading_row(group) for group in by_stock(rows)]
    for step in results._steps:
        show_step(step)
        say("")
    # The line of a stock says nothing of a method that estimates something other than status.
    detailed = rows if len(leaders) == 1 else [row for row in leaders if "b_bmsy" not in row]
    _show_estimates(
        [x for x in detailed if has_result(x) and not x.get("_from_lengths")][:_MOST_ROWS]
    )
    _show_remarks(rows)
    _show_priors_for_r(rows, len(leaders))
    for fault in results.faults:
        say(fault, "red")
    for note in results.notes:
        say(f"Note: {note}", "dim")
    if counts := Counter(row["status"] for row in rows):
        text = f"Fits: {', '.join(f'{n} {status}' for status, n in counts.items())}."
        if counts["skipped"]:
            text += " A method is skipped if the data do not allow it."
        if results.reused:
            were = "was" if results.reused == 1 else "were"
            text += f" {results.reused} {were} reused from an earlier run."
        say(text)
    answers = [row for group in by_stock(rows) for row in _answers(group, len(leaders) == 1)]
    show_answers_from_lengths(answers)
    show_advice([row for row in leaders if not row.get("_from_lengths")])
    show_rule_tests(leaders)


def _answers(group: list[Row], is_only_stock: bool) -> list[Row]:
    """A stock's results from lengths or, among several stocks, the foremost of them."""
    rows = in_order_of_lead([row for row in group if row.get("_from_lengths")])
    return rows if is_only_stock else rows[:1]


def _show_estimates(rows: list[Row]) -> None:
    """A table of the usual quantities, and then a line for each fit that has some of its own."""
    if not rows:
        return
    several_stocks = len(set(map(title, rows))) > 1
    named = {f"{title(x)} by {x['method']}" if several_stocks else x["method"]: x for x in rows}
    say("Estimates, with 95% intervals", "bold")
    if usual := [name for name in _SHOWN if any(name in row for row in rows)]:
        lines = [[fit, *(_estimate(row, name) for name in usual)] for fit, row in named.items()]
        show_table(["Method", *map(label, usual)], [line for line in lines if any(line[1:])])
    for fit, row in named.items():
        if own := [f"{row['_labels'][name]} {_estimate(row, name)}" for name in row["_own"]]:
            say(f"{fit}: {'; '.join(own)}")
    for mark in sorted({_MARKS[row["status_from"]] for row in rows if "status_from" in row}):
        say(
            f"{mark} From catch alone, status largely repeats the final depletion prior: "
            f"{_WHOSE[mark]}."
        )


def _estimate(row: Row, name: str) -> str:
    shown = two_digits if name in ("b_bmsy", "f_fmsy") else number
    text = shown(row.get(name, math.nan))
    if name == "b_bmsy":
        text += _MARKS.get(row.get("status_from", ""), "")
    if name not in ("r", "f_fmsy") and (low := shown(row.get(f"{name}_low", math.nan))):
        text += f" ({low}-{shown(row[f'{name}_high'])})"
    return tied(text)


def _show_priors_for_r(rows: list[Row], stocks: int) -> None:
    """A prior for r that was worked out, as from a species' name, is new to the user."""
    noted = [row for row in rows if row.get("_notes_on_r")]
    if stocks == 1:
        for note in dict.fromkeys(row["_notes_on_r"][0] for row in noted):
            say(f"Note: {note}", "dim")
        return
    sources = Counter(source for source, _ in {(x["prior_r_source"], x["stock"]) for x in noted})
    for source, count in sorted(sources.items()):
        text = f"The prior for r of {counted(count, 'stock')} is from '{source}'."
        say(f"Note: {text} summary.csv says how it was found.", "dim")


def _show_remarks(rows: list[Row]) -> None:
    """Failures and warnings, each once. Skips count only where they leave a stock with nothing."""
    remarks: dict[tuple[str, str], list[str]] = {}
    for group in by_stock(rows):
        bare = all(row["status"] == "skipped" for row in group)
        for row in group:
            shown = row["status"] == "failed" or bare
            for text in [row["message"]] if shown else row.get("_warnings", ()):
                remarks.setdefault((row["status"], text), []).append(
                    f"{title(row)} by {row['method']}"
                )
    for (status, text), where in sorted(remarks.items(), key=lambda item: item[0][0])[
        :_MOST_REMARKS
    ]:
        more = f" and {len(where) - 4} more" if len(where) > 4 else ""
        say(
            f"{status.capitalize()}: {', '.join(where[:4])}{more}",
            "red" if status == "failed" else "yellow",
        )
        say(f"  {text}")
    if len(remarks) > _MOST_REMARKS:
        say(f"summary.csv has {len(remarks) - _MOST_REMARKS} more failures and warnings.")
