"""A fishing table: for each species and fleet, the shares that make up its susceptibility."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, NamedTuple

from msykit import InputError
from msykit.plugin import Column, read_records
from msykit_lifehistory.traits.rows import Row, Source, name_key

FACTORS = ("catchability", "overlap", "encounter", "selectivity", "capture_mortality", "season")
MORTALITIES = ("at_vessel_mortality", "post_release_mortality")
SHARES = (*FACTORS, *MORTALITIES)
NAMES = {
    "species": ("scientific name", "latin name", "taxon", "stock", "common name"),
    "fleet": ("fishery", "gear"),
}
NUMBERS = {
    **{f"{name}{end}": Column(unit="share") for name in SHARES for end in ("", "_low", "_high")},
    "gear_depth_low": Column(unit="m"),
    "gear_depth_high": Column(unit="m"),
}
_MOST_SUGGESTIONS = 100


class Share(NamedTuple):
    """A best value, and the range that it is drawn from."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Fleet:
    """What is known of one fleet's fishing of one species."""

    name: str
    shares: dict[str, Share]
    depths: tuple[float, float] | None = None


@dataclass
class Fishing:
    """`fleets` and `faults` are by the place of a species among the rows of traits."""

    fleets: dict[int, list[Fleet]] = field(default_factory=dict)
    faults: dict[int, list[str]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    readings: Sequence[Any] = ()


def read_fishing(source: Source, species: Sequence[Row], **dialect: Any) -> Fishing:
    records = read_records(source, text=NAMES, numbers=NUMBERS, **dialect)
    table = records[0].place.rpartition(", row")[0]
    if "species" not in records[0].values:
        raise InputError(f"{table} has no column 'species'. Name it with --column species=HEADER.")
    if not any(NUMBERS.keys() & {*record.values, *record.faults} for record in records):
        raise InputError(
            f"{table} has none of the columns {', '.join(FACTORS)}. Name them as in --column "
            "overlap=HEADER."
        )
    fishing, places = Fishing(readings=records.readings), dict[str, list[int]]()
    spelt: dict[str, str] = {}
    for place, row in enumerate(species):
        own = {
            name_key(row.names[x]): row.names[x]
            for x in ("stock", "species", "common_name")
            if row.names.get(x)
        }
        spelt |= own
        for key in own:
            places.setdefault(key, []).append(place)
    for record in records:
        name = str(record.values["species"])
        if not (matches := places.get(name_key(name))):
            near = (
                get_close_matches(name_key(name), spelt, 1, 0.5)
                if len(fishing.remarks) < _MOST_SUGGESTIONS
                else []
            )
            hint = f" Did you mean '{spelt[near[0]]}'?" if near else ""
            fishing.remarks.append(
                f"{record.place}: '{name}' has no traits, so this row was left out.{hint}"
            )
            continue
        try:
            fleet = _fleet(record)
            if any(
                other.name == fleet.name
                for place in matches
                for other in fishing.fleets.get(place, ())
            ):
                raise InputError(
                    f"{record.place}: the fleet '{fleet.name}' stands twice for {name}. Keep "
                    "one row, or name them apart."
                )
        except InputError as error:
            fishing.remarks.append(str(error))
            for place in matches:
                fishing.faults.setdefault(place, []).append(str(error))
        else:
            for place in matches:
                fishing.fleets.setdefault(place, []).append(fleet)
    return fishing


def _fleet(record: Any) -> Fleet:
    if record.faults:
        raise InputError(next(iter(record.faults.values())))
    values = record.values
    shares = {name: share for name in SHARES if (share := _share(name, values, record.place))}
    depths = None
    if "gear_depth_high" in values:
        depths = values.get("gear_depth_low", 0.0), values["gear_depth_high"]
        if not 0 <= depths[0] <= depths[1]:
            raise InputError(
                f"{record.place}: the gear's depths, {depths[0]:g} to {depths[1]:g}, must be 0 "
                "or more, the shallower first."
            )
    return Fleet(values.get("fleet") or "all", shares, depths)


def _share(name: str, values: dict[str, Any], place: str) -> Share | None:
    given = {x: values[x] for x in (name, f"{name}_low", f"{name}_high") if x in values}
    for column, value in given.items():
        if not 0 <= value <= 1:
            raise InputError(
                f"{place}: {column} = {value:g} is not a share from 0 to 1. If it is in "
                "percent, divide it by 100."
            )
    if given.keys() <= {name}:
        return Share(*[given[name]] * 3) if given else None
    if not {f"{name}_low", f"{name}_high"} <= given.keys():
        raise InputError(f"{place}: the range of {name} is half given. Give both ends, or neither.")
    low, high = given[f"{name}_low"], given[f"{name}_high"]
    if not low <= (value := given.get(name, (low + high) / 2)) <= high:
        raise InputError(
            f"{place}: the range of {name}, {low:g} to {high:g}, is reversed or leaves out its "
            "value."
        )
    return Share(value, low, high)
