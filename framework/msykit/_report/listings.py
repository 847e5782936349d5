"""A step's `Listing`, as plain values for its page and as a sheet for printing."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from numbers import Integral, Real
from typing import Any, NamedTuple

from msykit._contract.components import StepOutput
from msykit._contract.listing import Listing
from msykit._core.wording import are_years, counted, number
from msykit._storage.excel import Heading, PrintedSheet

FILLS = {"red": "#fbc4c0", "amber": "#fde3a7", "green": "#c4ebc1", "grey": "#e2e4e7"}
# The widths of a sheet's columns, in characters.
_NARROWEST, _WIDEST, _SENTENCES = 11, 34, 120
_CAUTIONS = "Cautions"
# An infinite value is sorted as this one.
_LARGEST = 1e300


class Cell(NamedTuple):
    """A cell's text, and the number by which it is sorted. That is None for a plain text."""

    text: str
    order: float | None = None


def _cell(value: Any, is_a_year: bool = False) -> Cell:
    if isinstance(value, tuple):
        return Cell(str(value[1]), _finite(value[0]))
    if is_a_year and isinstance(value, Real) and not math.isnan(value):
        return Cell(f"{value:.0f}", float(value))
    if isinstance(value, Integral):
        return Cell(f"{value:,}", float(value))
    if isinstance(value, Real):
        return Cell(number(float(value)), _finite(float(value)))
    if value is None:
        return Cell("")
    return Cell(str(value))


def _finite(value: float) -> float | None:
    if math.isnan(value):
        return None
    return min(max(float(value), -_LARGEST), _LARGEST)


def _columns(listing: Listing) -> dict[str, list[Cell]]:
    """Each column's cells, by its heading. Empty columns are left out."""
    headings: dict[str, None] = {}
    for row in listing.rows:
        headings |= dict.fromkeys(row)
    columns = {}
    for heading in headings:
        values = [row.get(heading) for row in listing.rows]
        cells = list(map(partial(_cell, is_a_year=are_years(values)), values))
        if any(cell.text for cell in cells):
            columns[heading] = cells
    return columns


def _holds_numbers(listing: Listing, heading: str, cells: list[Cell]) -> bool:
    return heading not in listing.colours and any(cell.order is not None for cell in cells)


def for_page(listing: Listing, most_rows: int) -> dict[str, Any]:
    """A listing as plain values, for the template and the terminal. A run's record stores it."""
    columns = _columns(listing)
    return {
        "columns": [_describe(listing, heading, cells) for heading, cells in columns.items()],
        "cells": [list(map(list, row)) for row in zip(*columns.values(), strict=True)][:most_rows],
        "remarks": [list(texts) for texts in listing.remarks[:most_rows]],
        "count": len(listing.rows),
        "key": list(listing.key),
    }


def _describe(listing: Listing, heading: str, cells: list[Cell]) -> dict[str, Any]:
    """How a column is shown. One with colours or a filter has a count of each of its classes."""
    colours = dict(listing.colours.get(heading, {}))
    counts = Counter(cell.text for cell in cells if cell.text)
    classes = []
    if colours or heading in listing.filters:
        classes = [name for name in colours if name in counts] + sorted(counts.keys() - colours)
    return {
        "heading": heading,
        "numbers": _holds_numbers(listing, heading, cells),
        "colours": colours,
        "counts": {name: counts[name] for name in classes},
        "filters": heading in listing.filters and len(counts) > 1,
        "brief": heading in listing.brief or not listing.brief,
        "folded": heading in listing.folded,
    }


def printed_sheets(output: StepOutput) -> list[PrintedSheet]:
    """A sheet for each of a step's listings.

    A workbook travels without its page, so the page's text, warnings and remarks have sheets too.
    """
    parts: Mapping[str, Any] = {output.title: output.listing, **output.details}
    listings = {
        title: part
        for title, part in parts.items()
        if isinstance(part, Listing) and part.rows and title not in output.technical
    }
    warnings = list(output.warnings)
    for reading in output.readings:
        warnings += reading.warnings
    if not listings:
        return [_cautions(output, warnings)] if warnings else []
    pointer = f"The sheet '{_CAUTIONS}' has the summary"
    if warnings:
        pointer += f", and {counted(len(warnings), 'warning')} about the input"
    first, *others = (_sheet(title, part, f"{pointer}.") for title, part in listings.items())
    return [first, _cautions(output, warnings), *others, *_remarks(output.title, listings)]


def _sheet(title: str, listing: Listing, last_note: str) -> PrintedSheet:
    columns = _columns(listing)
    headings = [_sheet_heading(listing, heading, cells) for heading, cells in columns.items()]
    rows = [list(map(_for_sheet, row)) for row in zip(*columns.values(), strict=True)]
    return PrintedSheet(title, headings, rows, [*listing.key, last_note], title)


def _cautions(output: StepOutput, warnings: list[str]) -> PrintedSheet:
    """The page's paragraphs and list items, its warnings, and the notes on how files were read."""
    rows = [["Summary", line] for line in output.text.splitlines() if line]
    rows += [["Warning", text] for text in warnings]
    for reading in output.readings:
        rows += [["Note", text] for text in reading.notes]
    fills = {"Warning": FILLS["amber"]}
    headings = [Heading("Kind", _NARROWEST, fills=fills), Heading("What to know", _SENTENCES)]
    return PrintedSheet(_CAUTIONS, headings, rows, (), output.title)


def _remarks(title: str, listings: Mapping[str, Listing]) -> list[PrintedSheet]:
    """A sheet of what unfolds beneath each name on the page, if anything does."""
    by_name: dict[str, dict[str, None]] = {}
    for listing in listings.values():
        for row, remarks in zip(listing.rows, listing.remarks, strict=False):
            name = _cell(next(iter(row.values()))).text
            by_name.setdefault(name, {}).update(dict.fromkeys(remarks))
    rows = [[name, " ".join(remarks)] for name, remarks in by_name.items() if remarks]
    if not rows:
        return []
    headings = [Heading("Name", _WIDEST), Heading("Remarks", _SENTENCES)]
    return [PrintedSheet("Remarks", headings, rows, (), title)]


def hidden_columns(output: StepOutput) -> dict[str, Sequence[str]]:
    """By table, the columns that the workbook hides."""
    return dict.fromkeys(output.tables, output.technical)


def _sheet_heading(listing: Listing, heading: str, cells: list[Cell]) -> Heading:
    texts = heading.split() + [cell.text for cell in cells]
    longest = max(map(len, texts))
    width = min(max(longest + 3, _NARROWEST), _WIDEST)
    number_format = ""
    if _holds_numbers(listing, heading, cells):
        number_format = "General"
    fills = {name: FILLS[colour] for name, colour in listing.colours.get(heading, {}).items()}
    return Heading(heading, width, number_format, fills)


def _for_sheet(cell: Cell) -> float | str:
    """A plain number stays one, rounded as the page shows it."""
    if cell.order is not None:
        try:
            return float(cell.text.replace(",", ""))
        except ValueError:
            pass
    return cell.text
