"""The errors that msykit raises, and help with wording them."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

from msykit._core.remarks import Remark, code_of

# In characters, and in runs of years.
_LONGEST_LIST, _MOST_RUNS = 300, 12


class MsykitError(Exception):
    """A fault whose message is meant for the user.

    Parameters
    ----------
    *args : str
        The message, which may be a `Remark`. `str(error)` gives it back.
    **values
        With these, the message is the template of a `Remark`, and they are its code, its place,
        its fix and its values.
    """

    def __init__(self, *args: Any, **values: Any) -> None:
        if values:
            args = (Remark(*args, **values),)
        super().__init__(*args)

    def __str__(self) -> str:
        if len(self.args) == 1 and isinstance(self.args[0], Remark):
            return self.args[0]
        return super().__str__()

    @property
    def code(self) -> str:
        """That of its message, or "" if that is plain text."""
        return code_of(str(self))


class InputError(MsykitError, ValueError):
    """A file, value or setting cannot be used as it is."""


class UnsuitableDataError(InputError):
    """A stock's data are sound, but do not allow the method. A run marks it `skipped`."""


class FitError(MsykitError):
    """A method ran and reached no result."""


def suggest(name: str, valid: Iterable[str], *, listed: bool = True) -> str:
    """A sentence that offers the nearest of the valid names, and lists them if they are few."""
    by_lower = {choice.lower(): choice for choice in valid}
    nearest = get_close_matches(name.lower(), by_lower, n=1, cutoff=0.5)
    parts = []
    if nearest:
        parts.append(f"Did you mean '{by_lower[nearest[0]]}'?")
    if listed and 0 < len(", ".join(by_lower)) <= _LONGEST_LIST:
        parts.append(f"Choose from: {', '.join(by_lower.values())}.")
    return " ".join(parts)


def name_years(years: Iterable[int]) -> str:
    """Years as runs, such as '1990-1992, 1995'. Of many runs, the middle ones are left out."""
    runs: list[list[int]] = []
    for year in sorted(set(map(int, years))):
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    parts = []
    for first, last in runs:
        if first == last:
            parts.append(str(first))
        else:
            parts.append(f"{first}-{last}")
    if len(parts) > _MOST_RUNS:
        parts[_MOST_RUNS // 2 : 1 - _MOST_RUNS // 2] = ["..."]
    return ", ".join(parts)
