"""A table of mitigation measures, with a row for each change that a measure makes."""

from difflib import get_close_matches
from typing import Any, NamedTuple

from msykit import InputError
from msykit.plugin import Column, column_key, placed, read_records
from msykit_lifehistory.risk.fishing import NAMES, SHARES, check_share
from msykit_lifehistory.risk.measures import BYCATCH, Change
from msykit_lifehistory.taxa.group_words import group_named
from msykit_lifehistory.taxa.spelling import name_key
from msykit_lifehistory.traits.rows import Source, code_column

TEXT = {
    "measure": ("mitigation",),
    **NAMES,
    "group": ("taxon group", "species group", "taxa"),
    "quantity": (),
}
NUMBERS = dict.fromkeys(("scale", "set"), Column(unit="share"))

_QUANTITIES = {column_key(name): name for name in (BYCATCH, *SHARES)}
# No measure is meant to multiply deaths by so much. It is likelier to be a percentage.
_LARGEST_SCALE = 10


class Measures(NamedTuple):
    changes: dict[str, list[Change]]
    readings: list[Any]


def read_measures(source: Source, has_codes: bool = False, **dialect: Any) -> Measures:
    """Read a table of measures into the changes that each one makes.

    Any faulty row stops the run, since a measure that lacks a part is another measure.
    """
    records = read_records(
        source, text=TEXT | code_column(has_codes), numbers=NUMBERS, part="measures", **dialect
    )
    for column in ("measure", "quantity"):
        if column not in records[0].values:
            raise InputError(
                "{place} has no column '{column}'. A table of measures has the columns measure, "
                "fleet, species, quantity, and scale or set.",
                place=records[0].place.at(),
                column=column,
            )
    _refuse_unread_targets(records)
    changes: dict[str, list[Change]] = {}
    first_spelling: dict[str, str] = {}
    for record in records:
        title = str(record.values["measure"])
        if not title:
            raise InputError(
                placed(record.place, "the measure has no name. Repeat it in every row.")
            )
        title = first_spelling.setdefault(name_key(title), title)
        changes.setdefault(title, []).append(_change(record))
    return Measures(changes, list(records.readings))


def _refuse_unread_targets(records: Any) -> None:
    """With no column of species, a measure is for all. So no unused column may name animals."""
    if records[0].values.keys() & {"species", "code", "group"}:
        return
    for record in records:
        for header, text in record.others.items():
            if group_named(text):
                fault = (
                    f"'{text}' is under '{header}', which is not read, "
                    "so the measure would touch every species. Head that column 'species'."
                )
                raise InputError(placed(record.place, fault))


def _change(record: Any) -> Change:
    """The change that one row asks for."""
    if record.faults:
        raise InputError(next(iter(record.faults.values())))
    values, place = record.values, record.place
    quantity = _quantity(values["quantity"], place)
    scale = values.get("scale")
    set_to = values.get("set")
    _check_numbers(quantity, scale, set_to, place)
    fleets = _one_or_all(values.get("fleet"))
    species = _one_or_all(values.get("code") or values.get("species") or values.get("group"))
    return Change(quantity, set_to, scale, fleets, species, place)


def _check_numbers(quantity: str, scale: float | None, set_to: float | None, place: str) -> None:
    """Refuse a row unless it has exactly one number, which is possible for its quantity."""
    if (scale is None) == (set_to is None):
        raise InputError(
            placed(place, "give a number under either 'scale' or 'set', and not both.")
        )
    if scale is not None and not 0 <= scale < _LARGEST_SCALE:
        fault = f"scale = {scale:g} must be a factor from 0 to below {_LARGEST_SCALE}."
        raise InputError(placed(place, f"{fault} For a cut of 80%, give 0.2."))
    if set_to is not None and quantity == BYCATCH:
        raise InputError(placed(place, "bycatch cannot be set. Give a factor under 'scale'."))
    if set_to is not None:
        check_share("set", set_to, place)


def _one_or_all(name: str | None) -> tuple[str, ...]:
    """The names for a `Change`, in which no name means all."""
    if name:
        return (name,)
    return ()


def _quantity(text: str, place: str) -> str:
    if quantity := _QUANTITIES.get(column_key(text)):
        return quantity
    message = f"the quantity '{text}' is not one of {', '.join(_QUANTITIES.values())}."
    if near := get_close_matches(column_key(text), _QUANTITIES, 1):
        message += f" Did you mean {_QUANTITIES[near[0]]}?"
    raise InputError(placed(place, message))
