"""A step's table for people to read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Colour = Literal["red", "amber", "green", "grey"]


@dataclass(frozen=True)
class Listing:
    """A table in plain words, for the page, the terminal and a printed sheet of the workbook.

    Each of its `rows` maps headings to cells. A cell is a number, a text, None, or a pair of a
    number to sort by and the text to show. `remarks` has, for each row, sentences that unfold
    beneath it. `colours` maps a heading to the colour of each of its classes, and the page counts
    the classes of the first such heading. `filters` are the headings that get a menu, and `brief`
    those that the terminal shows. `key` has sentences that explain the headings. The page's table
    leaves out the `folded` headings, to stay narrow. Their menus and the workbook still have them.
    """

    rows: Sequence[Mapping[str, Any]]
    remarks: Sequence[Sequence[str]] = ()
    colours: Mapping[str, Mapping[str, Colour]] = field(default_factory=dict)
    filters: Sequence[str] = ()
    brief: Sequence[str] = ()
    key: Sequence[str] = ()
    folded: Sequence[str] = ()
