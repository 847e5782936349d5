"""A step's table for people to read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Colour = Literal["red", "amber", "green", "grey"]


@dataclass(frozen=True)
class Listing:
    """A table in plain words, for the page, the terminal and a printed sheet of the workbook.

    Parameters
    ----------
    rows : list of dict
        Each maps headings to cells. A cell is a number, a text, None, or a pair of a number to
        sort by and the text to show.
    remarks : list of list of str, default=()
        For each row, sentences that unfold beneath it.
    colours : mapping of str to dict, default={}
        For a heading, the colour of each of its classes: "red", "amber", "green" or "grey".
        The page counts the classes of the first such heading.
    filters : list of str, default=()
        The headings that get a menu.
    brief : list of str, default=()
        The headings that the terminal shows.
    key : list of str, default=()
        Sentences that explain the headings.
    folded : list of str, default=()
        The headings that the page's table leaves out, to stay narrow. Their menus and the
        workbook still have them.
    """

    rows: Sequence[Mapping[str, Any]]
    remarks: Sequence[Sequence[str]] = ()
    colours: Mapping[str, Mapping[str, Colour]] = field(default_factory=dict)
    filters: Sequence[str] = ()
    brief: Sequence[str] = ()
    key: Sequence[str] = ()
    folded: Sequence[str] = ()
