"""Find the effort in each table, and put both in one unit."""

from typing import NamedTuple

from msykit import InputError
from msykit.plugin import Remark, joined
from msykit_lifehistory.observers.headers import WATCHED, quoted, words_in
from msykit_lifehistory.observers.sheet import Sheet

SETS, TRIPS = "sets", "trips"
# Of the kinds that both tables have, the first is used. "" is an effort of no stated kind.
_KINDS = {
    "": (),
    "hooks": ("hooks", "hook", "hhooks", "khooks", "anzuelos"),
    "km": ("km", "kilometres", "kilometers"),
    "hours": ("hours", "hrs"),
    SETS: ("sets", "hauls", "tows", "lances"),
    "days": ("days",),
    TRIPS: ("trips", "voyages"),
}
_SIZES = {
    **dict.fromkeys(("hhooks", "hundred", "hundreds", "100", "00"), 100),
    **dict.fromkeys(("khooks", "thousand", "thousands", "1000", "000"), 1000),
    **dict.fromkeys(("million", "millions", "1000000"), 1_000_000),
}
_FILLERS = {
    *("effort", "total", "number", "num", "no", "n", "of", "in", "x", "s", "at", "sea", "net"),
    *("nominal", "fishing", "fished", "deployed", "set", "logbook", "reported", "fleet"),
}


class Unit(NamedTuple):
    """A column's `kind` of effort, and the `size` of its unit, such as 100 hooks."""

    header: str
    kind: str = ""
    size: int = 1
    is_observed: bool = False

    def __str__(self) -> str:
        sizes = {1: "", 100: "hundreds of ", 1000: "thousands of ", 1_000_000: "millions of "}
        return sizes[self.size] + (self.kind or "units of effort")


def unit_in(header: str) -> Unit:
    words = words_in(header)
    kind = next((kind for kind, known in _KINDS.items() if set(known) & set(words)), "")
    size = next((_SIZES[word] for word in words if word in _SIZES), 1)
    return Unit(header, kind, size, bool(WATCHED.intersection(words)))


def is_an_effort(header: str) -> bool:
    """A header such as "Total hooks (1000s)" is one, but "Hooks per set" is not."""
    words = words_in(header)
    rest = set(words).difference(_FILLERS, WATCHED, _SIZES, *_KINDS.values())
    is_named = bool(unit_in(header).kind) or "effort" in words
    return is_named and not rest and words != ["hook"]


def efforts_in(sheet: Sheet) -> list[Unit]:
    """The columns that may be the effort, with the likeliest kind first."""
    headers = sheet.table.named("effort") or filter(is_an_effort, sheet.table.headers)
    units = [unit_in(header) for header in headers]
    return sorted(units, key=lambda unit: list(_KINDS).index(unit.kind))


def unit_of_rate(records: Sheet) -> Unit | None:
    """What a rate of capture is per, as in "Capture rate (per 1000 hooks)"."""
    header = records.header("rate")
    if header is None:
        return None
    return unit_in(header)


def matching_efforts(records: Sheet, effort: Sheet) -> tuple[Unit | None, Unit]:
    """The observed effort and the total. The first is None if the records are only counted."""
    totals = efforts_in(effort)
    if not effort.table.named("effort"):
        totals = [unit for unit in totals if not unit.is_observed]
    if not totals:
        raise effort.lacks("effort", " with the fleets' whole effort, such as hooks, sets or days")
    # Captures are seen only on the hooks that were watched.
    observed = sorted(efforts_in(records), key=lambda unit: not unit.is_observed)
    if not observed and (rate := unit_of_rate(records)):
        observed = [rate]
    if not observed:
        countable = [unit for unit in totals if unit.kind in (SETS, TRIPS)]
        if not countable:
            raise records.lacks("effort", f" to set against '{totals[0].header}'")
        return None, countable[0]
    pairs = [(own, total) for total in totals for own in observed]
    alike = [(own, total) for own, total in pairs if own.kind == total.kind]
    unstated = [(own, total) for own, total in pairs if not (own.kind and total.kind)]
    if not alike and not unstated:
        raise InputError(
            "The two efforts are in different units: {records} has {own}, but {effort} has "
            "{total}. Give both in one unit, such as hooks or sets.",
            code="units-of-effort",
            records=records.place,
            effort=effort.place,
            own=_described(observed),
            total=_described(totals),
        )
    return (alike or unstated)[0]


def _described(units: list[Unit]) -> str:
    headers = quoted(unit.header for unit in units)
    return joined([f"{unit} under {header}" for unit, header in zip(units, headers, strict=True)])


def factor_between(own: Unit, total: Unit, records: Sheet) -> float:
    """What puts the observed effort in the unit of the total. The user is told of it."""
    if ("sea" in words_in(own.header)) != ("sea" in words_in(total.header)):
        warning = f"'{own.header}' was set against '{total.header}'. Give both in one unit."
        records.doubt(
            warning, "the two efforts may be in different units", "the unit of each effort"
        )
    if own.size == total.size:
        return 1.0
    if all(unit.kind or unit.size > 1 for unit in (own, total)):
        records.table.reading.note(f"its effort was converted from {own} to {total}.")
        return own.size / total.size
    stated, bare = (own, total) if own.size > 1 else (total, own)
    warning = Remark(
        "'{stated}' is in {unit}, and '{bare}' states no unit. It was taken to be the same. "
        "Put the unit in both headers, as in 'hooks' or 'thousand hooks'.",
        code="units-of-effort",
        stated=stated.header,
        unit=str(stated),
        bare=bare.header,
    )
    records.doubt(warning, "the two efforts may be in different units", "the unit of each effort")
    return 1.0
