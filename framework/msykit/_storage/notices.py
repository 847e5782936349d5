"""The text files by which a folder shows which run it holds."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from msykit._storage.layout import RUN, UNFINISHED
from msykit._storage.writing import file_stem

OUT_OF_DATE = ".OUT-OF-DATE.txt"
WHILE_SWAPPING = (
    b"The last run into this folder was cut short while it put its files in place, "
    b"so some are missing.\nNothing is lost. Run the same command again to finish it.\n"
)
_EARLIER = "The report and the tables here are those of an earlier run, which did finish."


def name_for(producer: str) -> str:
    """A run and a step's command may share a folder, so each has its own notice."""
    if producer == RUN:
        return UNFINISHED
    return f"UNFINISHED-{file_stem(producer)}.txt"


def under_way(has_earlier_results: bool) -> bytes:
    lines = [
        f"A run into this folder began on {_now()}, and has not finished.",
        _EARLIER if has_earlier_results else "There are no results yet.",
        "Run the same command again to resume it. This file is removed when the run finishes.",
    ]
    return _text(lines)


def without_result(reasons: Sequence[str]) -> bytes:
    ended = f"A run into this folder ended on {_now()} with no result."
    return _text([ended, _EARLIER, "", "Why it gave no result:", *reasons])


def out_of_date(path: Path) -> str:
    return (
        f"{path} is from an earlier run, and does not match the new results. "
        "It could not be removed, and may be open in Excel. Close it, and delete it."
    )


def _now() -> str:
    return f"{datetime.now():%Y-%m-%d at %H:%M}"


def _text(lines: Sequence[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
