"""A table of mitigation measures, with a row for each change that a measure makes."""

from difflib import get_close_matches
from typing import Any, NamedTuple

from msykit import InputError
from msykit.plugin import Column, column_key, read_records
from msykit_lifehistory.places import table_of
from msykit_lifehistory.risk.fishing import NAMES, SHARES
from msykit_lifehistory.risk.measures import BYCATCH, Change
from msykit_lifehistory.traits.rows import Source, code_column, name_key

TEXT = {"measure": ("mitigation",), **NAMES, "quantity": ()}
NUMBERS = dict.fromkeys(("scale", "set"), Column(unit="share"))

_QUANTITIES = {column_key(name): name for name in (BYCATCH, *SHARES)}
# No measure is meant to multiply deaths by so much. It is likelier to be a percentage.
_LARGEST_SCALE = 10


class Measures(NamedTuple):
    changes: dict[str, list[Change]]
    readings: list[Any]


def read_measures(source: Source, has_codes: bool = False, **dialect: Any) -> Measures:
    """Any faulty row stops the run, since a measure that lacks a part is another measure."""
    records = read_records(
        source, text=TEXT | code_column(has_codes), numbers=NUMBERS, part="measures", **dialect
    )
    if absent := [name for name in ("measure", "quantity") if name not in records[0].values]:
        raise InputError(
            f"{table_of(records[0].place)} has no column '{absent[0]}'. A table of "
            "measures has the columns measure, fleet, species, quantity, and scale or set."
        )
    changes, spelt = dict[str, list[Change]](), dict[str, str]()
    for record in records:
        if not (title := str(record.values["measure"])):
            raise InputError(f"{record.place}: the measure has no name. Repeat it in every row.")
        title = spelt.setdefault(name_key(title), title)
        changes.setdefault(title, []).append(_change(record))
    return Measures(changes, list(records.readings))


def _change(record: Any) -> Change:
    if record.faults:
        raise InputError(next(iter(record.faults.values())))
    values, place = record.values, record.place
    quantity, scale, value = _quantity(values["quantity"], place), *map(values.get, NUMBERS)
    if (scale is None) == (value is None):
        raise InputError(f"{place}: give a number under either 'scale' or 'set', and not both.")
    if scale is not None and not 0 <= scale < _LARGEST_SCALE:
        raise InputError(
            f"{place}: scale = {scale:g} must be a factor from 0 to below {_LARGEST_SCALE}. For a "
            "cut of 80%, give 0.2."
        )
    if value is not None and quantity == BYCATCH:
        raise InputError(f"{place}: bycatch cannot be set. Give a factor under 'scale'.")
    if value is not None and not 0 <= value <= 1:
        raise InputError(
            f"{place}: set = {value:g} is not a share from 0 to 1. If it is in percent, divide it "
            "by 100."
        )
    fleet, species = values.get("fleet"), values.get("code") or values.get("species")
    return Change(quantity, value, scale, _one_or_all(fleet), _one_or_all(species), place)


def _one_or_all(name: str | None) -> tuple[str, ...]:
    return (name,) if name else ()


def _quantity(text: str, place: str) -> str:
    if quantity := _QUANTITIES.get(column_key(text)):
        return quantity
    near = get_close_matches(column_key(text), _QUANTITIES, 1)
    hint = f" Did you mean {_QUANTITIES[near[0]]}?" if near else ""
    raise InputError(
        f"{place}: the quantity '{text}' is not one of {', '.join(_QUANTITIES.values())}.{hint}"
    )
