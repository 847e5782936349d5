"""Print a workbook's cells as JSON. This file is run as a script, with the workbook as input.

The spreadsheet reader ends its process on some damaged files, so it gets one of its own.
"""

import io
import json
import sys
from contextlib import suppress
from typing import Any

_MOST_BYTES = 4 * 2**30


def _cell(value: Any) -> float | str:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number else str(value)


def main() -> None:
    from python_calamine import CalamineWorkbook

    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read())), {}
    for name in book.sheet_names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        sheets[name] = [list(map(_cell, row)) for row in rows]
    sys.stdout.write(json.dumps(sheets))


if __name__ == "__main__":
    main()
