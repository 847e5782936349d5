"""Remarks in JSON. Each stands as its words, for any reader, and its data are kept apart."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from numbers import Integral, Real
from typing import Any

from msykit._core.remarks import Cell, Option, Remark

_KEY = "remarks_as_data"


def with_data(record: Mapping[str, Any]) -> dict[str, Any]:
    """A record with the data of every remark in it, under that remark's words."""
    return {**record, _KEY: {one: _as_data(one) for one in dict.fromkeys(_remarks_in(record))}}


def _remarks_in(value: Any) -> Iterator[str]:
    if isinstance(value, Remark | Cell):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _remarks_in(item)


def _as_data(value: Any) -> Any:
    """A remark, or one of its values."""
    if isinstance(value, Remark):
        fields = {"code": value.code, "place": value.place, "fix": value.fix, **value.values}
        return {"remark": value.template, "of": {key: _as_data(fields[key]) for key in fields}}
    if isinstance(value, Cell):
        return {"cell": vars(value)}
    if isinstance(value, Option):
        return {"option": {key: _as_data(item) for key, item in asdict(value).items()}}
    if isinstance(value, list | tuple):
        return list(map(_as_data, value))
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else {"number": str(value)}
    return str(value)


def restored(record: dict[str, Any]) -> dict[str, Any]:
    """A record from `with_data`, whose remarks are now worded for the front end that reads it."""
    remarks = {}
    for words, data in record.pop(_KEY, {}).items():
        # A value of a plugin's own type is saved as text, which its template may not take.
        with suppress(ValueError):
            remarks[words] = _from_data(data)
    return _with_remarks(record, remarks) if remarks else record


def _from_data(data: Any) -> Any:
    match data:
        case {"remark": template, "of": fields}:
            return Remark(template, **{key: _from_data(item) for key, item in fields.items()})
        case {"cell": fields}:
            return Cell(**fields)
        case {"option": fields}:
            return Option(**fields)
        case {"number": text}:
            return float(text)
    return data


def _with_remarks(value: Any, remarks: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _with_remarks(item, remarks) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_remarks(item, remarks) for item in value]
    return remarks.get(value, value) if isinstance(value, str) else value
