"""The user's own columns of few values, such as a commission's flag, as a table's filters."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from msykit.plugin import Listing
from msykit_lifehistory.ranking.entries import Entry
from msykit_lifehistory.taxa.groups import SHARK

_MOST_VALUES = 12
_MOST_COLUMNS = 4
_LONGEST_VALUE = 40
_EMPTY = "(empty)"
# A flag or a class may be one digit. Any other number is a measurement.
_MEASUREMENT = re.compile(r"[-+]?[\d.,]{2,}%?")


def with_own_columns(listing: Listing, entries: Sequence[Entry]) -> Listing:
    """The listing, with those columns and a menu for each. It has a row for each entry."""
    columns = {}
    for header in entries[0].row.others:
        columns[header] = [entry.row.others[header] for entry in entries]
    groups = [entry.row.names.get("group", "") for entry in entries]
    if _divides_further(groups, [entry.group for entry in entries]):
        columns["Group"] = groups
    chosen: dict[str, list[str]] = {}
    for header, cells in columns.items():
        if _has_few_values(cells) and len(chosen) < _MOST_COLUMNS:
            is_taken = header.casefold() in map(str.casefold, listing.rows[0])
            chosen[f"{header} (yours)" if is_taken else header] = cells
    rows = []
    for place, row in enumerate(listing.rows):
        rows.append(
            {**row, **{heading: cells[place] or _EMPTY for heading, cells in chosen.items()}}
        )
    wide = [heading for heading, cells in chosen.items() if not _is_a_flag(cells)]
    filters, folded = (*listing.filters, *chosen), (*listing.folded, *wide)
    return replace(listing, rows=rows, filters=filters, folded=folded)


def _is_a_flag(cells: Sequence[str]) -> bool:
    return len(set(cells)) == 2 and max(map(len, cells)) <= len("false")


def _divides_further(groups: Sequence[str], kinds: Sequence[str]) -> bool:
    """Whether the user's groups say more than ours, apart from telling sharks from rays."""
    pairs = {pair for pair in zip(groups, kinds, strict=True) if pair[0]}
    counts = Counter(kind for _, kind in pairs)
    counts[SHARK] -= 1
    return max(counts.values()) > 1


def _has_few_values(cells: Sequence[str]) -> bool:
    """Whether a column sorts its rows into a few classes, and does not just name each one."""
    values = set(cells)
    if any(_MEASUREMENT.fullmatch(value) or len(value) > _LONGEST_VALUE for value in values):
        return False
    filled = list(filter(None, cells))
    return 1 < len(values) <= _MOST_VALUES and (_is_a_flag(cells) or len(set(filled)) < len(filled))
