"""A fishing table: for each species and fleet, the shares that make up its susceptibility."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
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
_SHARE_COLUMNS = [name + ending for name, ending in product(SHARES, ("", "_low", "_high"))]
NUMBERS = {
    **dict.fromkeys(_SHARE_COLUMNS, Column(unit="share")),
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

    `scale` is the factor that a measure puts on its deaths.
    `assumed` are the shares that were missing, and have a value only because a measure scaled them.
    """

    name: str
    shares: dict[str, Share]
    depths: tuple[float, float] | None = None
    catch: float | None = None
    assumed: frozenset[str] = frozenset()
    scale: float = 1.0


@dataclass
class Fishing:
    """A fishing table, joined to the list of species.

    `fleets` and `faults` are by the place of a species among the rows of traits.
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
    """Read a fishing table, which must have a column of species and one of shares or depths."""
    numbers = NUMBERS
    if has_catch:
        numbers = NUMBERS | CATCH
    records = read_records(
        source, text=NAMES | code_column(has_codes), numbers=numbers, part="fishing", **dialect
    )
    table = table_of(records[0].place)
    if not records[0].values.keys() & {"species", "code"}:
        raise InputError(
            f"{table} has no column 'species'. Name it with --column species=HEADER. "
            "For a column of codes, give --codes."
        )
    if not any(NUMBERS.keys() & {*record.values, *record.faults} for record in records):
        raise InputError(
            f"{table} has none of the columns {', '.join(FACTORS)}. "
            "Name them as in --column overlap=HEADER."
        )
    return records


def join_fishing(records: Any, index: SpeciesIndex) -> Fishing:
    """Give each row to the species that it names. A faulty row affects only those species."""
    fishing = Fishing(readings=records.readings)
    for record in records:
        name = str(record.values.get("species", ""))
        code = str(record.values.get("code", ""))
        matches = index.places(name, code)
        if not matches:
            _leave_out(fishing, record.place, name, code, index)
            continue
        try:
            fleet = fleet_of(record)
            for place in matches:
                if any(other.name == fleet.name for other in fishing.fleets.get(place, ())):
                    raise InputError(
                        f"{record.place}: "
                        f"the fleet '{fleet.name}' appears twice for {name or code}. "
                        "Keep one row, or give the fleets different names."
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
    """Report a row that names no listed species, and note those that it may be meant for."""
    # Looking for near names is slow.
    suggests = len(fishing.remarks) < _MOST_SUGGESTIONS
    remark = f"{place}: '{name or code}' is not in the list of species, so this row was left out."
    if suggests:
        remark += index.hint(name, code)
    fishing.remarks.append(remark)
    meant = index.may_mean(name, code, by_spelling=suggests)
    if meant is None:
        fishing.unplaced.append(name or code)
    else:
        fishing.doubted.update(meant)


def fleet_of(record: Any) -> Fleet:
    """The fleet that one row of a fishing table describes."""
    if record.faults:
        raise InputError(next(iter(record.faults.values())))
    values = record.values
    shares = {}
    for name in SHARES:
        if share := _share(name, values, record.place):
            shares[name] = share
    depths = _gear_depths(values, record.place)
    return Fleet(values.get("fleet") or "all", shares, depths, values.get("catch"))


def _gear_depths(values: dict[str, Any], place: str) -> tuple[float, float] | None:
    if "gear_depth_high" not in values:
        return None
    shallowest = values.get("gear_depth_low", 0.0)
    deepest = values["gear_depth_high"]
    if not 0 <= shallowest <= deepest:
        raise InputError(
            f"{place}: the gear's depths, {shallowest:g} to {deepest:g}, must be 0 or more, "
            "with the shallower one first."
        )
    return shallowest, deepest


def _share(name: str, values: dict[str, Any], place: str) -> Share | None:
    """A share from its value, its range or both. None if the row gives neither."""
    low_column, high_column = f"{name}_low", f"{name}_high"
    given = [column for column in (name, low_column, high_column) if column in values]
    if not given:
        return None
    for column in given:
        if not 0 <= values[column] <= 1:
            raise InputError(
                f"{place}: {column} = {values[column]:g} is not a share from 0 to 1. "
                "If it is in percent, divide it by 100."
            )
    if given == [name]:
        return Share(values[name], values[name], values[name])
    if low_column not in given or high_column not in given:
        raise InputError(
            f"{place}: the range of {name} has only one end. Give both ends, or neither."
        )
    low, high = values[low_column], values[high_column]
    value = values.get(name, (low + high) / 2)
    if not low <= value <= high:
        raise InputError(
            f"{place}: the range of {name}, {low:g} to {high:g}, "
            f"is reversed or does not contain the value of {name}."
        )
    return Share(value, low, high)
