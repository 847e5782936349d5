"""Which of a stock's results leads, and whether its methods agree.

A result is a row that `tables.summary_row` made. Its `_precedence` is its method's claim to lead,
and `_compared` says whether its method usually counts in the agreement.
"""

import math
from collections.abc import Iterator
from typing import Any

from msykit._core.inputs.reading import listed
from msykit._core.outputs.verdict import NOT_OVERFISHED, OVERFISHED, UNKNOWN
from msykit._core.remarks import Option, Remark, sentences
from msykit._core.wording import interval, joined
from msykit._review import kobe
from msykit._storage.tables import KEYS, Row, by_stock, has_result

_SAME_RANGE = 0.05


def compare_methods(rows: list[Row], named: str | None = None) -> None:
    """Mark each stock's headline, and whether its methods agree. `named` is the user's choice."""

    def claim(row: Row) -> tuple[bool, bool, int]:
        return row["_converged"], row["method"] == named, row["_precedence"]

    for group in by_stock(rows):
        results = list(filter(has_result, group))
        headline = max(filter(_may_lead, results), key=claim, default=None)
        for row in results:
            row["headline"] = row is headline
        agree = kobe.agree([row["quadrant"] for row in results if _is_compared(row)])
        for row in results:
            row["methods_agree"] = agree
        if headline:
            for text in (*_not_the_chosen(headline, group, named), *_other_ranges(headline, group)):
                _warn(headline, text)
            _weigh_unused_index(headline, results)


def _warn(row: Row, text: str) -> None:
    """Add a warning that stands beside the advice, and that no single fit could know of."""
    row |= {"status": "warning", "message": sentences([text, row["message"]])}
    for key in ("_warnings", "_doubts"):
        row[key] = [text, *row.get(key, ())]


def _weigh_unused_index(headline: Row, results: list[Row]) -> None:
    """Good news from catch alone does not stand if the foremost fit to the index denies it."""
    with_index = in_order_of_lead([row for row in results if row.get("_from_index")])
    if not with_index or headline["_from_index"] or headline["verdict"] != NOT_OVERFISHED:
        return
    other = with_index[0]
    if other["verdict"] == OVERFISHED or other["_is_doubted"]:
        headline |= {"verdict": UNKNOWN, "_is_doubted": True}
        text = (
            f"{headline['method']} does not use the index, which goes against its good news. "
            f"The verdict of {other['method']}, which uses it, is “{other['verdict']}”."
        )
        _warn(headline, sentences([text, *other["_doubts"]]))


def _why_not_leading(row: Row) -> str:
    if has_result(row):
        return f"{row['method']} did not converge"
    return f"{row['method']} gave no result"


def _not_the_chosen(headline: Row, group: list[Row], named: str | None) -> Iterator[str]:
    for row in group:
        if row["method"] == named and row is not headline and _may_lead(row):
            yield (
                f"The method that you chose to lead does not: {_why_not_leading(row)}. "
                f"The verdict and the advice are those of {headline['method']}."
            )


def _other_ranges(headline: Row, group: list[Row]) -> Iterator[str]:
    """A warning if some method takes the user's range of B/k for another state of the stock."""
    own = headline.get("_range_of_status")
    if own is None:
        return
    methods_by_reading: dict[str, list[str]] = {}
    for row in group:
        ends = row.get("_range_of_status")
        is_same_year = ends and row["_range_year"] == headline["_range_year"]
        if ends and is_same_year and not math.isclose(ends[1], own[1], rel_tol=_SAME_RANGE):
            methods_by_reading.setdefault(interval(*ends), []).append(row["method"])
    if methods_by_reading:
        others = [f"{joined(names)} as {reading}" for reading, names in methods_by_reading.items()]
        yield Remark(
            "The methods read your range for {year} differently, "
            "since each puts Bmsy at its own share of the unfished biomass. "
            "{method} takes it as a B/Bmsy of {own}, and {others}. "
            "Give the B/Bmsy that you mean with {fix}, which they read alike.",
            code="range-read-differently",
            fix=Option("status"),
            year=headline["_range_year"],
            method=headline["method"],
            own=interval(*own),
            others=joined(others),
        )


def _may_lead(row: Row) -> bool:
    """Whether a result can be the headline.

    Lengths never lead where there is catch, even if the user asks, or no other fit is found.
    """
    return row.get("_may_lead", True)


def _is_compared(row: Row) -> bool:
    """Whether a result counts in the agreement between methods.

    A method that usually stays out of it counts when it is the headline and has a verdict.
    """
    if "quadrant" not in row:
        return False
    return row["_compared"] or (row["headline"] and row["verdict"] != UNKNOWN)


def leading_row(group: list[Row]) -> Row:
    """A stock's headline or, if it has no result, its first row."""
    return next((row for row in group if row.get("headline")), group[0])


def passed_over(rows: list[Row], named: str | None) -> Iterator[str]:
    """Notes on the stocks for which the user's choice, or else the usual one, does not lead."""
    reasons: dict[str, list[str]] = {}
    with_catch: list[str] = []
    for group in by_stock(rows):
        candidates = [row for row in group if has_result(row) or row["method"] == named]
        if not any(map(has_result, group)):
            continue
        first = max(candidates, key=lambda row: (row["method"] == named, row.get("_precedence")))
        if not _may_lead(first):
            with_catch.append(first["stock"])
        elif not first.get("headline") and leading_row(group).get("headline"):
            reasons.setdefault(_why_not_leading(first), []).append(first["stock"])
    for reason, stocks in reasons.items():
        yield f"{reason} for {listed(list(dict.fromkeys(stocks)))}, so another method leads."
    if with_catch:
        yield (
            "A method from lengths never gives the verdict for a stock that has catch, "
            f"such as {listed(list(dict.fromkeys(with_catch)))}. "
            "That needs a method that uses the catch."
        )


def agreement_rows(rows: list[Row]) -> list[list[Any]]:
    """The lines of the diagnostics table on agreement between methods."""
    lines = []
    for group in by_stock(rows):
        placed = list(filter(_is_compared, group))
        detail = "; ".join(f"{row['method']}: {row['quadrant']} in {row['year']}" for row in placed)
        detail += "."
        if len(placed) <= 1:
            detail += " No other method gives a status to compare."
        count = len({row["quadrant"] for row in placed})
        for row in placed:
            keys = [row[key] for key in KEYS]
            lines.append([*keys, "agreement", "quadrant", "", count, row["methods_agree"], detail])
    return lines


def in_order_of_lead(rows: list[Row]) -> list[Row]:
    """Results with the headline first, and then by precedence."""
    return sorted(rows, key=lambda row: (not row.get("headline"), -row["_precedence"]))


def across_scenarios(rows: list[Row]) -> dict[str, list[Row]]:
    """For each stock that has a status in several scenarios, one row from each scenario.

    It is the row of the method that leads the first scenario. If a scenario lacks that method,
    its own headline is used.
    """
    found: dict[str, list[Row]] = {}
    for group in by_stock(rows):
        placed = in_order_of_lead([row for row in group if "quadrant" in row])
        if not placed:
            continue
        chosen = found.setdefault(group[0]["stock"], [])
        same_method = []
        if chosen:
            same_method = [row for row in placed if row["method"] == chosen[0]["method"]]
        chosen.append((same_method or placed)[0])
    return {stock: chosen for stock, chosen in found.items() if len(chosen) > 1}
