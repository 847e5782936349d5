"""A fishing table: for each species and fleet, the shares that make up its susceptibility."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from msykit import InputError
from msykit.plugin import Column, read_records
from msykit_lifehistory.places import table_of
from msykit_lifehistory.traits.joining import SpeciesIndex
from msykit_lifehistory.traits.rows import Source, code_column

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
# A fleet's catch of the species, in any unit, by which the MSC's PSA weighs the fleets.
CATCH = {"catch": Column(("catch share",))}
_MOST_SUGGESTIONS = 100


class Share(NamedTuple):
    """A best value, and the range that it is drawn from."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Fleet:
    """What is known of one fleet's fishing of one species.

    A measure may `scale` its deaths, or scale shares that were missing, which are then `assumed`.
    """

    name: str
    shares: dict[str, Share]
    depths: tuple[float, float] | None = None
    catch: float | None = None
    assumed: frozenset[str] = frozenset()
    scale: float = 1.0


@dataclass
class Fishing:
    """`fleets` and `faults` are by the place of a species among the rows of traits.

    Of the rows that were left out, `doubted` has the places that they may be meant for, and
    `unplaced` the names of those that could be meant for any species.
    """

    fleets: dict[int, list[Fleet]] = field(default_factory=dict)
    faults: dict[int, list[str]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    readings: Sequence[Any] = ()
    doubted: set[int] = field(default_factory=set)
    unplaced: list[str] = field(default_factory=list)


def fishing_records(
    source: Source, has_codes: bool = False, has_catch: bool = False, **dialect: Any
) -> Any:
    numbers = NUMBERS | CATCH if has_catch else NUMBERS
    records = read_records(
        source, text=NAMES | code_column(has_codes), numbers=numbers, part="fishing", **dialect
    )
    table = table_of(records[0].place)
    if not records[0].values.keys() & {"species", "code"}:
        raise InputError(
            f"{table} has no column 'species'. Name it with --column species=HEADER. For a column "
            "of codes, give --codes."
        )
    if not any(NUMBERS.keys() & {*record.values, *record.faults} for record in records):
        raise InputError(
            f"{table} has none of the columns {', '.join(FACTORS)}. Name them as in --column "
            "overlap=HEADER."
        )
    return records


def join_fishing(records: Any, index: SpeciesIndex) -> Fishing:
    """Each row goes to the species that it names. A faulty row costs only those species."""
    fishing = Fishing(readings=records.readings)
    for record in records:
        name, code = (str(record.values.get(column, "")) for column in ("species", "code"))
        if not (matches := index.places(name, code)):
            _leave_out(fishing, record.place, name, code, index)
            continue
        try:
            fleet = fleet_of(record)
            for place in matches:
                if any(other.name == fleet.name for other in fishing.fleets.get(place, ())):
                    raise InputError(
                        f"{record.place}: the fleet '{fleet.name}' stands twice for "
                        f"{name or code}. Keep one row, or name them apart."
                    )
        except InputError as error:
            fishing.remarks.append(str(error))
            for place in matches:
                fishing.faults.setdefault(place, []).append(str(error))
        else:
            for place in matches:
                fishing.fleets.setdefault(place, []).append(fleet)
    return fishing


def _leave_out(fishing: Fishing, place: str, name: str, code: str, index: SpeciesIndex) -> None:
    # Looking for near names is slow.
    looks = len(fishing.remarks) < _MOST_SUGGESTIONS
    hint = index.hint(name, code) if looks else ""
    fishing.remarks.append(
        f"{place}: '{name or code}' is not in the list of species, so this row was left out.{hint}"
    )
    if (meant := index.may_mean(name, code, by_spelling=looks)) is None:
        fishing.unplaced.append(name or code)
    else:
        fishing.doubted.update(meant)


def fleet_of(record: Any) -> Fleet:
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
    return Fleet(values.get("fleet") or "all", shares, depths, values.get("catch"))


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
