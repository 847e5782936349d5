"""One row of a diagnostics table."""

import math
from typing import NamedTuple


class Check(NamedTuple):
    """`passed` is None where there is no verdict, and `detail` then says why."""

    check: str
    quantity: str = ""
    index_name: str = ""
    value: float = math.nan
    passed: bool | None = None
    detail: str = ""


COLUMNS = ["check", "quantity", "index", "value", "passed", "detail"]
