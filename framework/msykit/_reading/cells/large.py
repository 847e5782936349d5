"""A text file or data frame that is too large to hold as rows, read a block at a time."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from msykit._core.errors import InputError
from msykit._core.inputs.frames import is_frame
from msykit._core.inputs.limits import MAX_LARGE_FILE_BYTES
from msykit._reading.cells.encoding import decode, stated_encoding
from msykit._reading.cells.grid import (
    WORKBOOK_MARKS,
    Grid,
    Row,
    frame_grid,
    place_of,
    text_grid,
    unreadable,
)

# Below these sizes, a table is within the limits on rows and cells.
_LARGE_BYTES, _LARGE_CELLS = 16_000_000, 2_000_000
# The head shows where the header is, and how the file is written.
_HEAD_BYTES, _HEAD_ROWS = 500_000, 1000
_CELLS_A_BLOCK = 5_000_000


def is_large(source: Any) -> bool:
    if is_frame(source):
        return bool(source.size > _LARGE_CELLS)
    with suppress(OSError, TypeError), Path(source).open("rb") as file:
        return not file.read(4).startswith(WORKBOOK_MARKS) and file.seek(0, 2) > _LARGE_BYTES
    return False


class LargeTable:
    """`head` is the grid of its first rows."""

    def __init__(self, source: Any, score: Callable[[Row], int], encoding: str | None) -> None:
        self._source = source
        if is_frame(source):
            if any(source.index.names):
                self._source = source.reset_index()
            self.head = frame_grid(self._source.head(_HEAD_ROWS), "The table")
            return
        try:
            self.head = self._head_of_file(Path(source), score, encoding)
        except InputError as error:
            raise unreadable(place_of(source), str(error)) from None

    def _head_of_file(self, path: Path, score: Callable[[Row], int], encoding: str | None) -> Grid:
        if path.stat().st_size > MAX_LARGE_FILE_BYTES:
            raise InputError(f"it is past the limit of {MAX_LARGE_FILE_BYTES // 10**6:,} MB.")
        with path.open("rb") as file:
            data = file.read(_HEAD_BYTES)
        stated = stated_encoding(data, encoding)
        whole_lines = data[: max(data.rfind(b"\n"), data.rfind(b"\r"))]
        self._encoding = stated or decode(whole_lines, None)[1] or "utf-8"
        try:
            with path.open(encoding=self._encoding) as text:
                lines = "".join(text.readlines(_HEAD_BYTES))
        except (UnicodeError, LookupError):
            raise self._not_in_its_encoding() from None
        return text_grid(path, lines.encode(), score, "utf-8")

    def _not_in_its_encoding(self) -> InputError:
        return InputError("its text is not all in one encoding. Save it again as CSV UTF-8.")

    def blocks(self, first_row: int, width: int) -> Iterator[Any]:
        """Data frames of the rows from one on, each indexed by the numbers of its rows."""
        if is_frame(self._source):
            rows = self._source.set_axis(range(1, len(self._source) + 1))
            yield rows.loc[first_row:]
            return
        import pandas as pd

        try:
            for block in self._blocks_of_file(first_row, width):
                yield block.set_axis(block.index + first_row)
        except UnicodeError:
            raise unreadable(self.head.place, str(self._not_in_its_encoding())) from None
        except (pd.errors.ParserError, pd.errors.ParserWarning):
            why = "a row has more cells than the header, or a quotation mark is not closed."
            raise unreadable(self.head.place, why) from None

    def _blocks_of_file(self, first_row: int, width: int) -> Iterator[Any]:
        import pandas as pd

        with Path(self._source).open(encoding=self._encoding) as text, warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            for _ in range(first_row - 1):
                text.readline()
            yield from pd.read_csv(
                text,
                sep=self.head.delimiter,
                names=range(width),
                index_col=False,
                dtype="category",
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
                chunksize=_CELLS_A_BLOCK // width,
            )
