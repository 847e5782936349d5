"""Whether a run gave any result, and so whether it may take the place of an earlier one."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from msykit._storage.layout import RECORD
from msykit._storage.writing import inside


def any_result(rows: Sequence[dict[str, Any]], steps: Sequence[Any]) -> bool:
    """A rule may give advice, with its steps, for a stock that no method could fit."""
    for row in rows:
        if "file" in row or any(advice.get("steps") for advice in row.get("_advice", ())):
            return True
    return bool(steps)


def holds_results(folder: Path) -> bool:
    """Whether a folder has a finished run that gave some result."""
    try:
        record = json.loads(inside(folder, RECORD).read_bytes())
        return any_result(record["rows"], record["steps"])
    except (OSError, ValueError, TypeError, KeyError, AttributeError):
        return False
