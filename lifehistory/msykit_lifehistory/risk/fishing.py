"""A fishing table: for each species and fleet, the shares that make up its susceptibility."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, product
from typing import Any, NamedTuple

from msykit import InputError
from msykit.plugin import Cell, Column, Option, column_key, placed, read_records
from msykit_lifehistory.taxa.spelling import name_key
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
_ROUNDING = 0.01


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


def capture_mortality(values: Mapping[str, Any]) -> Any:
    at_vessel, released = (values.get(name, 1.0) for name in MORTALITIES)
    return values.get("capture_mortality", at_vessel + (1 - at_vessel) * released)


class FishingRow(NamedTuple):
    """A row's place in its file, the species that it names, and its fleet."""

    place: str
    name: str
    code: str
    fleet: Fleet


@dataclass
class Fishing:
    """A fishing table, joined to the list of species.

    `fleets` and `faults` are by the place of a species among the rows of traits. The rows that
    join no species are `left_out`.
    """

    fleets: dict[int, list[Fleet]] = field(default_factory=dict)
    faults: dict[int, list[str]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    readings: Sequence[Any] = ()
    left_out: list[FishingRow] = field(default_factory=list)

    @property
    def fleet_names(self) -> list[str]:
        fleets = [*chain.from_iterable(self.fleets.values()), *(row.fleet for row in self.left_out)]
        return list(dict.fromkeys(fleet.name for fleet in fleets))

    def has_fleet(self, place: int, name: str) -> bool:
        return any(name_key(fleet.name) == name_key(name) for fleet in self.fleets.get(place, ()))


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
    table = records[0].place.at()
    if not records[0].values.keys() & {"species", "code"}:
        raise InputError(
            "{place} has no column 'species'. Name it with {fix}. "
            "For a column of codes, give a list of codes with {codes}.",
            code="no-species-column",
            place=table,
            fix=Option("columns", key="species"),
            codes=Option("codes"),
        )
    if not any(NUMBERS.keys() & {*record.values, *record.faults} for record in records):
        raise InputError(
            "{place} has none of the columns {shares}. Name yours with {fix}, and so on.",
            code="no-shares",
            place=table,
            shares=", ".join(FACTORS),
            fix=Option("columns", key="overlap"),
        )
    return records


def join_fishing(records: Any, index: SpeciesIndex) -> Fishing:
    """Give each row to the species that it names. A faulty row affects only those species."""
    fishing = Fishing(readings=records.readings)
    for record, (name, code) in zip(records, _names_in(records), strict=True):
        matches = index.places(name, code)
        if not matches:
            _leave_out(fishing, record, name, code, index)
            continue
        try:
            fleet = fleet_of(record)
            for place in matches:
                if any(other.name == fleet.name for other in fishing.fleets.get(place, ())):
                    fault = (
                        f"the fleet '{fleet.name}' appears twice for {name or code}. "
                        "Keep one row, or give the fleets different names."
                    )
                    raise InputError(placed(record.place, fault))
        except InputError as error:
            fishing.remarks.append(str(error))
            for place in matches:
                fishing.faults.setdefault(place, []).append(str(error))
        else:
            for place in matches:
                fishing.fleets.setdefault(place, []).append(fleet)
    fishing.remarks += _queries_on_fleets(fishing.fleet_names, records[0].place.at())
    return fishing


def _names_in(records: Any) -> list[tuple[str, str]]:
    """Each row's name and code.

    Where each species is named only once, a row with no name continues the one above.
    """
    names = [(row.values.get("species", ""), row.values.get("code", "")) for row in records]
    filled = list(filter(any, names))
    if len(filled) == len(names) or len(set(filled)) < len(filled):
        return names
    for place in range(1, len(names)):
        if not any(names[place]):
            names[place] = names[place - 1]
    records.readings[0].note("each row with no species was given that of the row above it.")
    return names


def _queries_on_fleets(names: Sequence[str], table: Cell) -> Iterator[str]:
    """A warning for each set of fleets that differ only in case, spacing or punctuation."""
    by_key: dict[str, list[str]] = {}
    for name in names:
        # These marks tell fleets apart, as in "<24 m" and ">24 m", or "27.1.1" and "27.11".
        spelt_out = re.sub(r"[<>≤≥]|(?<=\d)[^\w\s](?=\d)", lambda mark: str(ord(mark[0])), name)
        by_key.setdefault(column_key(re.sub(r"[(\[]", " ", spelt_out)), []).append(name)
    for alike in by_key.values():
        if len(alike) > 1:
            quoted = " and ".join(f"'{name}'" for name in alike)
            yield placed(
                table,
                f"the fleets {quoted} differ only in case or punctuation. "
                "If they are one fleet, spell them alike, or a measure for it may miss some rows.",
            )


def _leave_out(fishing: Fishing, record: Any, name: str, code: str, index: SpeciesIndex) -> None:
    """Report a row that names no listed species, and keep it as evidence that may be any's."""
    remark = f"'{name or code}' is not in the list of species, so this row was left out."
    if not name and not code:
        remark = "it names no species, so this row was left out."
    # Looking for near names is slow.
    if len(fishing.remarks) < _MOST_SUGGESTIONS:
        remark += index.hint(name, code)
    fishing.remarks.append(placed(record.place, remark))
    try:
        fleet = fleet_of(record)
    except InputError:
        fleet = Fleet(record.values.get("fleet") or "all", {})
    fishing.left_out.append(FishingRow(record.place, name, code, fleet))


def fleet_of(record: Any) -> Fleet:
    """The fleet that one row of a fishing table describes."""
    if record.faults:
        raise InputError(next(iter(record.faults.values())))
    values = record.values
    shares = {}
    for name in SHARES:
        if share := _share(name, values, record.place):
            shares[name] = share
    _check_mortalities(shares, record.place)
    depths = _gear_depths(values, record.place)
    return Fleet(values.get("fleet") or "all", shares, depths, values.get("catch"))


def _check_mortalities(shares: dict[str, Share], place: str) -> None:
    """Refuse a capture mortality that is below its own parts, which it would replace unseen."""
    if "capture_mortality" not in shares:
        return
    lowest = {name: shares[name].low for name in MORTALITIES if name in shares}
    least = capture_mortality(dict.fromkeys(MORTALITIES, 0.0) | lowest)
    if shares["capture_mortality"].high < least - _ROUNDING:
        fault = (
            "capture_mortality must include the deaths after release, "
            f"so this row needs it to be at least {least:.2g}. "
            "If it is the share that is dead on hauling, head it at_vessel_mortality."
        )
        raise InputError(placed(place, fault))


def _gear_depths(values: dict[str, Any], place: str) -> tuple[float, float] | None:
    if "gear_depth_high" not in values:
        return None
    shallowest = values.get("gear_depth_low", 0.0)
    deepest = values["gear_depth_high"]
    if not 0 <= shallowest <= deepest:
        fault = f"the gear's depths, {shallowest:g} to {deepest:g}, must be 0 or more"
        raise InputError(placed(place, f"{fault}, with the shallower one first."))
    return shallowest, deepest


def check_share(column: str, value: float, place: str) -> None:
    if not 0 <= value <= 1:
        fault = f"{column} = {value:g} is not a share from 0 to 1."
        raise InputError(placed(place, f"{fault} If it is in percent, divide it by 100."))


def _share(name: str, values: dict[str, Any], place: str) -> Share | None:
    """A share from its value, its range or both. None if the row gives neither."""
    low_column, high_column = f"{name}_low", f"{name}_high"
    given = [column for column in (name, low_column, high_column) if column in values]
    if not given:
        return None
    for column in given:
        check_share(column, values[column], place)
    if given == [name]:
        return Share(values[name], values[name], values[name])
    if low_column not in given or high_column not in given:
        fault = f"the range of {name} has only one end. Give both ends, or neither."
        raise InputError(placed(place, fault))
    low, high = values[low_column], values[high_column]
    value = values.get(name, (low + high) / 2)
    if not low <= value <= high:
        fault = f"the range of {name}, {low:g} to {high:g}, is reversed"
        raise InputError(placed(place, f"{fault} or does not contain the value of {name}."))
    return Share(value, low, high)
