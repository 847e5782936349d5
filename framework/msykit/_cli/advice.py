"""Each stock's verdict and recommended catch, on screen."""

from msykit._cli.screen import say, show_table
from msykit._core.reading import listed
from msykit._core.wording import number
from msykit._report.advice import advice_in_words, verdict_rests_on
from msykit._storage.tables import Row, has_result

_HEADERS = ("Stock", "By", "Verdict", "For", "Advice", "Recent", "Change")


def title(row: Row) -> str:
    return row["stock"] + ("" if row["scenario"] == "base" else f" ({row['scenario']})")


def show_advice(leaders: list[Row]) -> None:
    """A line for each stock's leading row, and then what must be known of them."""
    if not any(map(has_result, leaders)):
        return
    first = advice_in_words(leaders[0])
    say(f"\nVerdict, and advised catch by the rule '{first[0].rule}'", "bold")
    say("The change is from recent catch, the mean of the last three years.")
    show_table(_HEADERS, list(map(_line, leaders)))
    if len(leaders) == 1 and (first[0].catch or first[0].change):
        say(f"{first[0].sentence} {first[0].detail}")
    for remark, stocks in _remarks(leaders).items():
        say(f"{listed(stocks)}: {remark}", "yellow")
    if len(leaders) > 1 or len(first) > 1:
        say("advice.csv has each rule's advice for each stock, with the reason.")


def _line(row: Row) -> list[str]:
    advice = advice_in_words(row)[0]
    by = [row["method"], row["verdict"]] if has_result(row) else ["", "no result"]
    catch = advice.catch or ("" if advice.change else "none")
    year = str(row["_advice"][0]["year"] or "")
    return [title(row), *by, year, catch, number(row.get("recent_catch")), advice.change]


def _remarks(leaders: list[Row]) -> dict[str, list[str]]:
    """Doubts about a verdict, and reasons for no advice, each with its stocks."""
    remarks: dict[str, list[str]] = {}
    for row in filter(has_result, leaders):
        advice, own = advice_in_words(row)[0], verdict_rests_on(row)
        if not (advice.catch or advice.change):
            own.append(advice.detail)
        for remark in own:
            remarks.setdefault(remark, []).append(title(row))
    return remarks
