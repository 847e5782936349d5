"""A run's results on screen."""

from collections import Counter

from msykit._cli.advice import show_advice, title
from msykit._cli.screen import say, show_step, show_table
from msykit._core.wording import chance, label, number
from msykit._pipeline.run import Results
from msykit._storage.headline import leading_row
from msykit._storage.tables import Row, by_stock, has_result

_MOST_STOCKS = 200
_MOST_REMARKS = 40
_SHOWN = ("r", "msy", "b_bmsy", "f_fmsy", "p_overfished")
_MARKS = {"user prior": "*", "default prior": "**"}
_WHOSE = {"*": "given by the user", "**": "a default rule's guess"}


def show_results(results: Results) -> None:
    rows = results._rows
    groups = [group for group in by_stock(rows) if any(map(has_result, group))]
    methods = list(dict.fromkeys(row["method"] for row in rows if has_result(row)))
    if len(methods) == 1:
        _show_one_method(groups[:_MOST_STOCKS], methods[0])
    elif methods:
        _show_side_by_side(groups[:_MOST_STOCKS], methods)
    if len(groups) > _MOST_STOCKS:
        say(f"summary.csv has the other {len(groups) - _MOST_STOCKS}.")
    for mark in sorted({_MARKS[row["status_from"]] for row in rows if "status_from" in row}):
        say(
            f"{mark:2} From catch alone, status largely repeats the final depletion prior: "
            f"{_WHOSE[mark]}."
        )
    _show_remarks(rows)
    show_advice([leading_row(group) for group in by_stock(rows)][:_MOST_STOCKS])
    for step in results._steps:
        show_step(step)
    for fault in results.faults:
        say(fault, "red")
    for note in results.notes:
        say(f"Note: {note}", "dim")
    if counts := Counter(row["status"] for row in rows):
        reused = f" {results.reused} were reused from an earlier run." if results.reused else ""
        say(f"Fits: {', '.join(f'{n} {status}' for status, n in counts.items())}.{reused}", "bold")


def _value(row: Row, name: str) -> str:
    mark = _MARKS.get(row.get("status_from", ""), "") if name == "b_bmsy" else ""
    return chance(row.get(name)) if name == "p_overfished" else number(row.get(name)) + mark


def _quantities(rows: list[Row]) -> list[str]:
    """The usual quantities that any row has, and then those that are a method's own."""
    usual = [name for name in _SHOWN if any(name in row for row in rows)]
    own = (name for row in rows for name in row["_own"])
    return list(dict.fromkeys([*usual, *own]))


def _labels(rows: list[Row], names: list[str]) -> list[str]:
    own = {name: text for row in rows for name, text in row.get("_labels", {}).items()}
    return [own.get(name) or label(name) for name in names]


def _show_one_method(groups: list[list[Row]], method: str) -> None:
    rows = [row for group in groups for row in group if has_result(row)]
    names = _quantities(rows)

    def cell(row: Row, name: str) -> str:
        limits = f" ({number(row.get(f'{name}_low'))}-{number(row.get(f'{name}_high'))})"
        return _value(row, name) + (
            limits if f"{name}_low" in row and name not in ("r", "f_fmsy") else ""
        )

    lines = [[title(row), *(cell(row, name) for name in names), row["status"]] for row in rows]
    show_table([f"Stock, by {method}", *_labels(rows, names), ""], lines)


def _show_side_by_side(groups: list[list[Row]], methods: list[str]) -> None:
    results = [row for group in groups for row in group if has_result(row)]
    names = _quantities(results)
    labels = _labels(results, names)
    lines = []
    for group in groups:
        cells = {
            row["method"]: "\n".join(_value(row, name) for name in names)
            if has_result(row)
            else row["status"]
            for row in group
        }
        leader = next((row["method"] for row in group if row.get("headline")), "")
        split = any(row.get("methods_agree") is False for row in group)
        heading = f"{title(group[0])}\nheadline: {leader}" + ("\nmethods disagree" if split else "")
        if warned := [row["method"] for row in group if row["status"] == "warning"]:
            heading += f"\nwarning: {', '.join(warned)}"
        lines.append([heading, "\n".join(labels), *(cells[method] for method in methods)])
    show_table(["Stock", "", *methods], lines, ruled=True)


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
