"""JSON as its standard has it, with no NaN or Infinity."""

import json
import math
from collections.abc import Mapping
from typing import Any


def dumps(value: Any) -> str:
    """NaN becomes null, and an infinity the text that `float` reads back."""
    return json.dumps(_plain(value), allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        if math.isnan(value):
            return None
        return str(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value


def as_float(value: Any) -> float:
    """Read back a number that `dumps` wrote."""
    if value is None:
        return math.nan
    return float(value)
