"""The files of a screening, read and checked before any species is worked on."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import pandas as pd

from msykit import InputError
from msykit.plugin import Cell, Option, column_key
from msykit_lifehistory.observers.alone import refuse_records
from msykit_lifehistory.observers.reading import read_programme
from msykit_lifehistory.population.assumptions import Assumptions, ScenarioSizes, scenarios
from msykit_lifehistory.proxies.benchmark import Reference, learn
from msykit_lifehistory.ranking.observed_names import Sighted, with_sighted
from msykit_lifehistory.ranking.settings import ReadingSettings, ScreeningSettings
from msykit_lifehistory.ranking.unread import Unread, unread_fishing, unread_in, unread_records
from msykit_lifehistory.risk.fishing import fishing_records
from msykit_lifehistory.risk.measures import Change
from msykit_lifehistory.risk.measures_table import Measures, read_measures
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.traits.columns import BENCHMARK
from msykit_lifehistory.traits.naming import names_in, with_matches
from msykit_lifehistory.traits.rows import Rows, Source, check_has_traits, read_rows, read_species
from msykit_lifehistory.wording import about

_NEED_A_BENCHMARK = ("percentile", "miss_cost", *ScenarioSizes.model_fields)


@dataclass(frozen=True)
class Study:
    """The inputs of a screening. `fishing` has the records of any fishing table."""

    rows: Rows
    codes: Codes
    fishing: Any
    measures: dict[str, list[Change]]
    reference: Reference
    readings: list[Any]
    unread: list[Unread]
    sighted: Sighted | None


def read_study(
    traits: Source | Sequence[str] | None,
    benchmark: Source | None,
    fishing: Source | None,
    measures: Source | None,
    codes: Source | None,
    observed: Source | None,
    effort: Source | None,
    given: ScreeningSettings,
    seed: int,
) -> Study:
    """Read and check each table that was given, and get the reference levels."""
    _check_what_is_given(traits, observed, effort, given)
    code_list = Codes.read(codes)
    has_codes = codes is not None
    has_others = any(source is not None for source in (benchmark, fishing, measures, observed))
    dialect = given.dialect | {"shared_columns": has_others}

    rows = Rows()
    if traits is not None:
        rows = read_species(traits, has_codes, **dialect)
        refuse_records(rows)
    readings = list(rows.readings)
    names = names_in(rows) if rows else []

    programme = None
    if observed is not None and effort is not None:
        listed = [*names, *(row.code for row in rows)]
        programme = read_programme(
            observed, effort, code_list, listed, given.strata, given.only, **given.dialect
        )
        readings += programme.readings
        names += programme.captures.names

    fleets = None
    if fishing is not None:
        fleets = fishing_records(fishing, has_codes, **dialect)
        readings += fleets.readings
        names += [record.values.get("species", "") for record in fleets]

    tabled = Measures({}, [])
    if measures is not None:
        tabled = read_measures(measures, has_codes, **dialect)
    readings += tabled.readings
    changes = _all_measures(given, tabled)
    for change in chain.from_iterable(changes.values()):
        names += change.species

    # A sheet that the observers' tables took is no unread part of the others.
    taken = {one.place for one in programme.readings if one.columns} if programme else set()
    for table in filter(None, (rows, fleets)):
        others = table.other_sheets.items()
        table.other_sheets = {place: own for place, own in others if place not in taken}

    unread = []
    code_list = code_list.with_language_of(names)
    if rows:
        unread = list(unread_in(rows, fleets, programme is not None))
        rows = with_matches(rows, code_list)
        _check_has_traits(rows, given)
    elif fleets:
        unread = list(unread_fishing(fleets))
    sighted = None
    if programme:
        unread += unread_records(programme.other_sheets, readings)
        rows, sighted = with_sighted(rows, programme, code_list)

    assessed = Rows()
    if benchmark is not None:
        assessed = read_rows(benchmark, BENCHMARK, **dialect)

    check_named_columns(given, [*readings, *assessed.readings])
    reference = _reference(benchmark, assessed, given, seed)
    return Study(rows, code_list, fleets, changes, reference, _once_each(readings), unread, sighted)


def _check_what_is_given(
    traits: object, observed: object, effort: object, given: ScreeningSettings
) -> None:
    if (observed is None) != (effort is None):
        raise InputError(
            "Observers' records are raised to the fleets' effort, so give both {observed} and "
            "{effort}.",
            code="needs-effort",
            observed=Option("observed"),
            effort=Option("effort"),
        )
    if observed is not None:
        return
    if traits is None:
        raise InputError(
            "Give a list of species, or observers' records with {observed} and {effort}.",
            code="nothing-to-screen",
            observed=Option("observed"),
            effort=Option("effort"),
        )
    for name in ("strata", "mean_years", "only"):
        if getattr(given, name) != getattr(ScreeningSettings(), name):
            raise InputError(
                "{fix} is for observers' records. Give those with {observed}, or leave it out.",
                code="needs-records",
                fix=Option(name),
                observed=Option("observed"),
            )


def _check_has_traits(rows: Rows, given: ScreeningSettings) -> None:
    if given.lookup == "none":
        check_has_traits(
            rows, "To estimate them from the names, do not use {fix}.", "lookup", "none"
        )
    elif rows[0].match is None:
        check_has_traits(
            rows,
            "To estimate them, give scientific names under 'species', or codes with {fix}.",
            "codes",
        )


def _once_each(readings: list[Any]) -> list[Any]:
    """One workbook may hold several of the tables. A sheet is unused only if none took it."""
    used = {reading.place for reading in readings if reading.columns}
    unused = {one.place: one for one in readings if one.place not in used}
    return [one for one in readings if one.columns or unused.get(one.place) is one]


def _all_measures(given: ScreeningSettings, tabled: Measures) -> dict[str, list[Change]]:
    """The changes that each measure makes: those of the settings, and then those of the table."""
    changes = {
        name: measure.changes(f"mitigation.{name}") for name, measure in given.mitigation.items()
    }
    if twice := changes.keys() & tabled.changes.keys():
        fault = f"The measure '{min(twice)}' is both in the table of measures and under mitigation."
        raise InputError(about(tabled.changes[min(twice)][0].place, f"{fault} Rename one."))
    return changes | tabled.changes


def _reference(
    benchmark: Source | None, assessed: Rows, given: ScreeningSettings, seed: int
) -> Reference:
    """The reference levels: learnt from the user's benchmark, or else the packaged ones."""
    if benchmark is not None:
        place = Cell("The benchmark") if isinstance(benchmark, pd.DataFrame) else assessed.table
        cases = scenarios(Assumptions(), given)
        return learn(assessed, place, cases, given.percentile, given.miss_cost, seed)
    for name in _NEED_A_BENCHMARK:
        if getattr(given, name) != getattr(ScreeningSettings(), name):
            raise InputError(
                "The packaged reference levels are fixed: {fix} needs a benchmark.",
                code="needs-benchmark",
                fix=Option(name),
            )
    return Reference.packaged()


def check_named_columns(given: ReadingSettings, readings: Sequence[Any]) -> None:
    """Refuse a role and header in `columns` that none of the tables used."""
    taken = set()
    for reading in readings:
        taken |= {(use.role, column_key(use.header)) for use in reading.columns}
    for aimed, headers in given.columns.items():
        role = aimed.rpartition(":")[2]
        for header in headers:
            if (role, column_key(header)) not in taken:
                raise InputError(
                    "You gave {fix}, but no file has both that header and a use for that role. "
                    "To see the headers, use {command}. The manual lists the roles.",
                    code="unused-role",
                    fix=Option("columns", header, key=aimed),
                    command=Option("msykit check"),
                )
