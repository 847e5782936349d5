"""A step's `Listing`, as plain values for its page and as a sheet for printing."""

import math
from collections import Counter
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

from msykit._contract.components import StepOutput
from msykit._contract.listing import Listing
from msykit._core.wording import number
from msykit._storage.excel import Heading, PrintedSheet

FILLS = {"red": "#fbc4c0", "amber": "#fde3a7", "green": "#c4ebc1", "grey": "#e2e4e7"}
_NARROWEST, _WIDEST, _LARGEST = 11, 34, 1e300


class Cell(NamedTuple):
    """`order` is None for a plain text."""

    text: str
    order: float | None = None


def _cell(value: Any) -> Cell:
    if isinstance(value, tuple):
        return Cell(str(value[1]), _finite(value[0]))
    if isinstance(value, Integral):
        return Cell(f"{value:,}", float(value))
    if isinstance(value, Real):
        return Cell(number(float(value)), _finite(float(value)))
    return Cell("" if value is None else str(value))


def _finite(value: float) -> float | None:
    return None if math.isnan(value) else min(max(float(value), -_LARGEST), _LARGEST)


def _columns(listing: Listing) -> dict[str, list[Cell]]:
    """By heading, without those that hold nothing."""
    headings = dict.fromkeys(heading for row in listing.rows for heading in row)
    columns = {x: [_cell(row.get(x)) for row in listing.rows] for x in headings}
    return {x: cells for x, cells in columns.items() if any(cell.text for cell in cells)}


def _holds_numbers(listing: Listing, heading: str, cells: list[Cell]) -> bool:
    return heading not in listing.colours and any(cell.order is not None for cell in cells)


def for_page(listing: Listing, most_rows: int) -> dict[str, Any]:
    """What the template and the terminal need. A run's record stores it."""
    columns, described = _columns(listing), []
    for heading, cells in columns.items():
        colours = dict(listing.colours.get(heading, {}))
        counts = Counter(cell.text for cell in cells if cell.text)
        classes = [name for name in colours if name in counts] + sorted(counts.keys() - colours)
        is_counted = bool(colours) or heading in listing.filters
        described.append(
            {
                "heading": heading,
                "numbers": _holds_numbers(listing, heading, cells),
                "colours": colours,
                "counts": {name: counts[name] for name in classes} if is_counted else {},
                "filters": heading in listing.filters and len(counts) > 1,
                "brief": heading in listing.brief or not listing.brief,
            }
        )
    return {
        "columns": described,
        "cells": [list(map(list, row)) for row in zip(*columns.values(), strict=True)][:most_rows],
        "remarks": [list(texts) for texts in listing.remarks[:most_rows]],
        "count": len(listing.rows),
        "key": list(listing.key),
    }


def printed_sheets(output: StepOutput) -> list[PrintedSheet]:
    """A sheet for the step's own listing, and one for each among its details."""
    parts: Mapping[str, Any] = {output.title: output.listing, **output.details}
    return [
        _sheet(title, part)
        for title, part in parts.items()
        if isinstance(part, Listing) and part.rows and title not in output.technical
    ]


def _sheet(title: str, listing: Listing) -> PrintedSheet:
    columns, headings = _columns(listing), []
    for heading, cells in columns.items():
        longest = max(len(text) for text in (*heading.split(), *(cell.text for cell in cells)))
        number_format = "General" if _holds_numbers(listing, heading, cells) else ""
        fills = {name: FILLS[colour] for name, colour in listing.colours.get(heading, {}).items()}
        width = min(max(longest + 3, _NARROWEST), _WIDEST)
        headings.append(Heading(heading, width, number_format, fills))
    rows = [list(map(_for_sheet, row)) for row in zip(*columns.values(), strict=True)]
    return PrintedSheet(title, headings, rows, listing.key, title)


def _for_sheet(cell: Cell) -> float | str:
    """A plain number stays one, rounded as the page shows it."""
    if cell.order is not None:
        try:
            return float(cell.text.replace(",", ""))
        except ValueError:
            pass
    return cell.text
