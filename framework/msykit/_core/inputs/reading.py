"""The record of how a table was read. Nothing is dropped from a table unless it says so."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from msykit._core.remarks import Cell, Remark, placed
from msykit._core.terms import readable_in_r

# A message may hold two lists, and should still be under 500 characters.
_MOST_LISTED, _LONGEST_LIST, _LONGEST_NAME = 8, 130, 60
UNUSED = "not-used"


def not_used(why: str = "") -> Remark:
    """The fate of a column that gives no data."""
    return Remark(f"not used: {why}" if why else "not used", UNUSED)


class ColumnUse(NamedTuple):
    """A column's header, what it was taken to be, its unit if stated, and what became of it.

    Attributes
    ----------
    header : str
        The column's header, as `columns` takes it.
    role : str
        What it was taken to be, such as "year" or "catch".
    unit : str
        Its unit, or "" if it has none.
    fate : str
        What became of it, such as "used" or "not used".
    """

    header: str
    role: str
    unit: str
    fate: str


@readable_in_r
@dataclass
class Reading:
    """How one table was read.

    Attributes
    ----------
    place : Cell
        The file and any sheet, as messages name them.
    layout : str
        The table's layout in a few words, or "not used".
    columns : list of ColumnUse
        The `header`, `role`, `unit` and `fate` of each column.
    left_out : list of str
        It tells of rows and unnamed columns that contain no data.
    notes : list of str
        Guesses that could change a number.
    warnings : list of str
        Guesses where another reading is plausible too.
    reasons : dict of str to str
        Why a column was taken as it was, by its header.
    faults : list of str
        The cells that `read_records` could not read. Each is also a fault of its record.
    """

    place: Cell
    layout: str = "not used"
    columns: list[ColumnUse] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    reasons: dict[str, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    def note(self, text: str, **values: Any) -> None:
        """Add to the `notes`, unless they already have this one.

        Parameters
        ----------
        text : str
            What was guessed. The table's `place` is put before it.
        **values
            With these, the text is the template of a `Remark`, and they are its other arguments.
        """
        _add(self.notes, self.place, text, values)

    def warn(self, text: str, **values: Any) -> None:
        """Add to the `warnings`, unless they already have this one.

        Parameters
        ----------
        text : str
            What is in doubt. The table's `place` is put before it.
        **values
            With these, the text is the template of a `Remark`, and they are its other arguments.
        """
        _add(self.warnings, self.place, text, values)


def _add(remarks: list[str], place: Cell, text: str, values: dict[str, Any]) -> None:
    if values:
        text = Remark(text, **values)
    if (remark := placed(place, text)) not in remarks:
        remarks.append(remark)


def clipped(text: str) -> str:
    """A user's text, cut short for a sentence."""
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 3]}..."


def listed(names: list[str], quote: str = "'") -> str:
    """Some names for a sentence, cut short if they are many. Put the likeliest first."""
    # "And 2 more" is hardly shorter than two names, and may hide the one that matters.
    quoted = [f"{quote}{clipped(name)}{quote}" for name in names[: _MOST_LISTED + 3]]
    if len(names) <= _MOST_LISTED + 2 and len(", ".join(quoted)) <= _LONGEST_LIST:
        return ", ".join(quoted)
    count = min(_MOST_LISTED, len(names) - 1)
    while count > 1 and len(", ".join(quoted[:count])) > _LONGEST_LIST - 12:
        count -= 1
    return f"{', '.join(quoted[:count])} and {len(names) - count} more"
