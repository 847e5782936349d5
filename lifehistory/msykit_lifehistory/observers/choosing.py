"""What the user chose with `only`: some of the fishing, or some of the species."""

from collections.abc import Mapping, Sequence

import numpy as np

from msykit import InputError
from msykit.plugin import Option, Remark, column_key
from msykit_lifehistory.observers.captures import species_in_rows
from msykit_lifehistory.observers.headers import marks_the_sample
from msykit_lifehistory.observers.sheet import Sheet, groups_of


def keep_chosen(records: Sheet, effort: Sheet, only: Mapping[str, Sequence[str]]) -> frozenset[str]:
    """Keep the chosen rows of each table. Returns the names of any species that were not chosen.

    Their rows stay, since a trip that caught only those was observed all the same.
    """
    _refuse_unused(only, [*records.table.chosen, *effort.table.chosen])
    left_out: set[str] = set()
    by_fishing = []
    for header in records.table.chosen:
        names = None if header in effort.table.chosen else _names_not_chosen(records, header)
        if names is None:
            by_fishing.append(header)
        else:
            left_out |= names
    for header in by_fishing:
        records.keep(header)
        if not marks_the_sample(header):
            _doubt_if_alone(records, effort, header)
    for header in effort.table.chosen:
        if marks_the_sample(header):
            raise InputError(
                "{place}: choosing by '{header}' would leave only the effort that was observed. "
                "Choose in the records alone, with {fix}.",
                code="only-in-effort",
                place=effort.place,
                header=header,
                fix=records.only(header, next(iter(only.get(header, ())), None)),
            )
        effort.keep(header)
        _doubt_if_alone(effort, records, header)
    return frozenset(left_out)


def _doubt_if_alone(sheet: Sheet, other: Sheet, header: str) -> None:
    """Rows that were chosen in one table alone leave the two tables about different fishing."""
    is_in_both = column_key(header) in map(column_key, other.table.headers)
    if is_in_both or header == sheet.header("year") or sheet.table.chosen[header].all():
        return
    warning = Remark(
        "its rows were chosen by '{header}', but {other} has no such column. So the two may be of "
        "different fishing, or captures may be missing. If neither is so, add that column to it.",
        header=header,
        other=other.place,
    )
    sheet.doubt(warning, "rows were chosen in one table alone", "the same fishing in both tables")


def _refuse_unused(only: Mapping[str, Sequence[str]], used: list[str]) -> None:
    keys = set(map(column_key, used))
    for key, values in only.items():
        if keys.isdisjoint(map(column_key, (key, key.partition(":")[2]))):
            raise InputError(
                "{fix}: neither the observers' records nor the effort has that column.",
                code="choice-not-found",
                fix=Option("only", values[0], key),
            )


def _names_not_chosen(records: Sheet, header: str) -> set[str] | None:
    """The species that a choice leaves out. None if it chooses fishing, and not species."""
    if header == records.header("fate"):
        raise InputError(
            "{place}: choosing by '{header}' would hide captures, and trips that had none. "
            "Leave {fix} out.",
            code="only-by-fate",
            place=records.place,
            header=header,
            fix=Option("only", key=header),
        )
    of_species = records.header("species")
    if of_species is None:
        return None
    species, chosen = species_in_rows(records, of_species), records.table.chosen[header]
    if header not in (of_species, records.header("group")):
        trips = records.texts(records.header("trip") or of_species).codes
        is_by_species = groups_of(species.codes, chosen).max() == groups_of(species.codes).max()
        is_by_trip = groups_of(trips, chosen).max() == groups_of(trips).max()
        if not is_by_species or is_by_trip:
            return None
    kept = species.categories[np.unique(species.codes[chosen & species.notna()])]
    return set(species.categories.difference(kept))
