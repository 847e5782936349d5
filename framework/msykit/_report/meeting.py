"""The workbook's sheet for a meeting: a row for each stock, under plain headings."""

import math
from typing import Any

from msykit._core.outputs.verdict import LIKELY, UNLIKELY
from msykit._core.wording import chance, interval
from msykit._report.sections.advice import (
    FROM_CATCH_ALONE,
    advice_in_words,
    is_from_catch_alone,
    points_to_read,
    verdict_rests_on,
)
from msykit._report.sections.changes import change_in_words
from msykit._storage.excel import Heading, PrintedSheet
from msykit._storage.headline import leading_row
from msykit._storage.tables import Row, by_stock, has_result

_WHOLE, _RATIO, _PERCENT, _CHANGE = "#,##0.######", "0.00", "0%", "+0%;-0%;0%"
# Any more columns, and the print would be too small to read.
_HEADINGS = {
    "stock": Heading("Stock", 17),
    "scenario": Heading("Scenario", 14),
    "verdict": Heading("Verdict", 15),
    "p_overfished": Heading("Chance that it is overfished", 11, _PERCENT),
    "p_overfishing": Heading("Chance of overfishing", 11, _PERCENT),
    "advice": Heading("Advised catch", 11, _WHOLE),
    "advice_year": Heading("For the year", 7, "0"),
    "recent_catch": Heading("Recent catch", 11, _WHOLE),
    "unit": Heading("Unit of catch", 9),
    "change": Heading("Change", 9, _CHANGE),
    "b_bmsy": Heading("Biomass relative to the MSY level (B/Bmsy)", 12, _RATIO),
    "b_interval": Heading("Its 95% interval", 14),
    "msy": Heading("Maximum sustainable yield (MSY)", 12, _WHOLE),
    "method": Heading("Method", 11),
    "remarks": Heading("Remarks", 38),
}
_NOTES = (
    "Overfished means that biomass is below the level that gives the maximum sustainable yield. "
    f"The verdict is unknown when the chance of that is from {UNLIKELY:.0%} to {LIKELY:.0%}, "
    "or when a remark puts good news in doubt. "
    "The chance of overfishing is only a weak guide: a low one does not rule it out.",
    "Recent catch is the mean of the last three years. "
    "Catches are rounded to three digits, and are in the units of the input. "
    "Each stock's page in the report says how sure its result is.",
)


def meeting_sheet(rows: list[Row]) -> PrintedSheet:
    """A line for each stock's leading row, without the columns that would say nothing."""
    lines = [_line(leading_row(group)) for group in by_stock(rows)]
    unused = set()
    if not any(line["unit"] for line in lines):
        unused.add("unit")
    if all(line["scenario"] == "base" for line in lines):
        unused.add("scenario")
    keys = [key for key in _HEADINGS if key not in unused]
    return PrintedSheet(
        "For the meeting",
        [_HEADINGS[key] for key in keys],
        [list(map(line.get, keys)) for line in lines],
        _NOTES,
        "Stock status and advice",
    )


def _remarks(row: Row) -> str:
    """All that the meeting must know besides the numbers."""
    shown = advice_in_words(row)[0]
    remarks = [*filter(None, [change_in_words(row)]), *(one.sentence for one in shown.indicators)]
    remarks += [*row.get("_answer", ())[:2], *verdict_rests_on(row), *points_to_read(row)]
    remarks += row.get("_warnings", ())
    remarks += [*shown.caveats, *row["_advice"][0].get("assumed", ())]
    if not has_result(row):
        remarks.append(row["message"])
    elif not (shown.catch or shown.change):
        remarks.append(shown.detail)
    if shown.catch and row["_advice"][0].get("interval", 1) > 1:
        remarks.append(f"This advice stands for {row['_advice'][0]['interval']} years.")
    if has_result(row) and is_from_catch_alone(row):
        remarks.append(FROM_CATCH_ALONE)
    return " ".join(remarks)


def _line(row: Row) -> dict[str, Any]:
    """A stock's cells, by the keys of `_HEADINGS`, rounded for print."""
    advice = row["_advice"][0]
    line: dict[str, Any] = row | {
        "verdict": row.get("verdict", "no result"),
        "advice": advice["catch"],
        "advice_year": advice["year"],
        "change": advice["change"],
        "unit": row.get("_unit", ""),
        "b_interval": interval(row.get("b_bmsy_low", math.nan), row.get("b_bmsy_high", math.nan)),
        "remarks": _remarks(row),
    }
    if not has_result(row):
        line["method"] = ""
    for key in line.keys() & {"advice", "recent_catch", "msy"}:
        line[key] = float(f"{line[key]:.3g}")
    # Draws cannot show that anything is certain.
    for key in line.keys() & {"p_overfished", "p_overfishing"}:
        if not 0.01 <= line[key] <= 0.99:
            line[key] = chance(line[key])
    return line
