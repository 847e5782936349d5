"""A line for each stock: its verdict, and its recommended catch."""

from itertools import chain

from msykit._cli.terminal.columns import tied
from msykit._cli.terminal.screen import say, show_table
from msykit._core.inputs.reading import listed
from msykit._core.outputs.verdict import LIKELY, UNLIKELY
from msykit._core.wording import chance, joined, number, short_interval
from msykit._report.sections.advice import (
    FROM_CATCH_ALONE,
    advice_in_words,
    is_from_catch_alone,
    is_withheld,
    points_to_read,
    status_in_words,
    verdict_rests_on,
)
from msykit._report.sections.changes import change_in_words
from msykit._report.sections.rule_tests import tests_in_words
from msykit._storage.tables import Row, has_result

_HEADERS = (
    "Stock",
    "Verdict",
    "Chance\noverfished",
    f"B/Bmsy\n{tied('(95% interval)')}",
    "Advice",
    "Change",
)
_TEST_HEADERS = (
    "Rule",
    "Acceptable",
    "Risk",
    "Risk if\ndepleted now",
    "Collapsed",
    "Catch, as a share\nof recent catch",
)
_MOST_STOCKS = 200


def title(row: Row) -> str:
    if row["scenario"] == "base":
        return row["stock"]
    return f"{row['stock']} ({row['scenario']})"


def show_answers_from_lengths(rows: list[Row]) -> None:
    """A sentence or two for each stock, and once for all how far lengths can be trusted."""
    if not rows:
        return
    say("\nFrom lengths", "bold")
    for row in rows[:_MOST_STOCKS]:
        say(f"{title(row)} by {row['method']}: {' '.join(status_in_words(row))}")
    if len(rows) > _MOST_STOCKS:
        say(f"summary.csv has the other {len(rows) - _MOST_STOCKS}.")
    # The first caveats are about one fit, and the last about its method.
    caveats = rows[0]["_caveats"]
    if len(set(map(title, rows))) > 1:
        caveats = caveats[-1:]
    say(" ".join([*rows[0]["_answer"][2:], *caveats]), "dim")
    if any(row["headline"] for row in rows):
        say(
            "With lengths alone, the verdict on biomass is unknown, and no catch is advised.",
            "yellow",
        )


def show_advice(leaders: list[Row]) -> None:
    """A line for each stock's leading row, and then what must be known of them."""
    if not any(map(has_result, leaders)):
        return
    rules = advice_in_words(leaders[0])
    recommended = rules[0]
    shown = leaders[:_MOST_STOCKS]
    leading_methods = list(dict.fromkeys(row["method"] for row in leaders if has_result(row)))
    methods = joined(leading_methods)
    say(f"\nVerdict by {methods}, and advised catch by the rule '{recommended.rule}'", "bold")
    lines = list(map(_line, shown))
    if len(leading_methods) > 1:
        # Two scenarios of a stock may differ by their method, and not by what was changed.
        for line, row in zip(lines, shown, strict=True):
            line.append(row["method"] if has_result(row) else "")
        show_table((*_HEADERS, "Method"), lines)
    else:
        show_table(_HEADERS, lines)
    if len(leaders) > len(shown):
        say(f"summary.csv has the other {len(leaders) - len(shown)}.")
    say(
        "A stock is overfished if B/Bmsy is under 1. "
        f"The verdict is unknown if the chance of that is from {UNLIKELY:.0%} to {LIKELY:.0%}"
        f"{', or is in doubt (?)' if any(map(is_withheld, leaders)) else ''}.",
        "dim",
    )
    say("'Change' compares the advice with the mean catch of the last three years.", "dim")
    if any("kobe2" in row.get("_tables", ()) for row in leaders):
        say("The projections are in kobe2.csv and the report. They do not set the advice.", "dim")
        for text in dict.fromkeys(chain(*(row.get("_on_forecasts", ()) for row in leaders))):
            say(text, "yellow")
    if len(leaders) == 1 and (recommended.catch or recommended.change):
        words = [recommended.sentence, change_in_words(leaders[0], after_advice=True)]
        words += [one.sentence for one in recommended.indicators]
        say(" ".join(filter(None, [*words, recommended.detail])))
    elif len(leaders) > 1:
        for row in filter(change_in_words, shown):
            say(f"{title(row)}: {change_in_words(row)}")
    for remark, stocks in _remarks(leaders).items():
        if len(stocks) == len(leaders) > 1:
            which = "Every stock"
        else:
            which = listed(stocks)
        say(f"{which}: {remark}", "yellow")
    if len(rules) > 1:
        say("advice.csv has each rule's advice for each stock, with the reason.")


def show_rule_tests(leaders: list[Row]) -> None:
    """One stock's whole table, or the conclusion for each of several."""
    found = []
    for row in leaders[:_MOST_STOCKS]:
        if tests := tests_in_words(row):
            found.append((row, tests))
    if not found:
        return
    say("\nTests of the rules, by simulation", "bold")
    if len(leaders) == 1:
        tests = found[0][1]
        if tests.rows:
            show_table(_TEST_HEADERS, [list(map(tied, row[:6])) for row in tests.rows])
            say(" ".join(tests.key[:2]), "dim")
        say("\n".join(tests.sentences))
        for text in tests.untested:
            say(f"Not tested: {text}", "dim")
        return
    for row, tests in found:
        say(f"{title(row)}: {' '.join(tests.sentences)}")
    say("rule_tests.csv has each rule's risk and catch, or the reason why it was not tested.")


def _line(row: Row) -> list[str]:
    """A stock's cells, in the order of the `_HEADERS`."""
    advice = advice_in_words(row)[0]
    catch, change = advice.catch, advice.change
    if not (catch or change):
        catch = "no advice"
    if change == "no change":
        change = "0%"
    cells = [
        title(row),
        row.get("verdict", "no result"),
        chance(row.get("p_overfished")) + ("?" if is_withheld(row) else ""),
        _status(row),
        catch,
        change,
    ]
    return list(map(tied, cells))


def _status(row: Row) -> str:
    if "b_bmsy" not in row:
        return ""
    value, low, high = (two_digits(row[f"b_bmsy{end}"]) for end in ("", "_low", "_high"))
    if not low:
        return value
    return f"{value} ({short_interval(low, high)})"


def two_digits(ratio: float) -> str:
    if 0.01 <= ratio < 10:
        return f"{ratio:.2f}"
    return number(ratio, 2)


def _remarks(leaders: list[Row]) -> dict[str, list[str]]:
    """Doubts about a verdict, and reasons for no advice, each with its stocks."""
    remarks: dict[str, list[str]] = {}
    for row in filter(has_result, leaders):
        advice = advice_in_words(row)[0]
        own = [*row.get("_doubts", ()), *verdict_rests_on(row), *points_to_read(row)]
        if is_from_catch_alone(row):
            own.append(FROM_CATCH_ALONE)
        if not (advice.catch or advice.change):
            own.append(advice.detail)
        for remark in (*own, *advice.caveats):
            remarks.setdefault(remark, []).append(title(row))
    return remarks
