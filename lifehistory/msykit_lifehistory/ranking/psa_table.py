"""A productivity-susceptibility analysis of a table of species."""

from collections import Counter
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import pandas as pd

from msykit import InputError
from msykit.plugin import TRAITS, read_records
from msykit_lifehistory.places import table_of
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.model import model_of
from msykit_lifehistory.population.rmax import point_rmax
from msykit_lifehistory.ranking.psa_fishing import with_fleets
from msykit_lifehistory.ranking.settings import ReadingSettings
from msykit_lifehistory.ranking.study import check_named_columns
from msykit_lifehistory.risk.fishing import fishing_records, join_fishing
from msykit_lifehistory.risk.psa import AXES, assess_species, measured_columns, number_columns
from msykit_lifehistory.risk.psa_scheme import MSC, NOAA, Scheme, read_scheme
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.traits.joining import SpeciesIndex
from msykit_lifehistory.traits.lookup import looked_up
from msykit_lifehistory.traits.naming import with_matches
from msykit_lifehistory.traits.rows import (
    Row,
    Rows,
    Source,
    beside_names,
    code_column,
    numbered_if_alike,
    rows_from,
)

_NAMES = {
    "stock": ("stock id", "stock name"),
    "species": ("scientific name", "latin name", "taxon"),
    "common_name": ("english name", "name"),
    "group": ("taxon group", "species group"),
    "fleet": ("fishery", "gear"),
}
_SCORES, _FEWEST_TO_TELL = {1, 1.5, 2, 2.5, 3}, 3


@dataclass(frozen=True)
class Analysis:
    """`table` is in the order of vulnerability, and its index gives the place in `species`.

    `missing` has, by that place, the attributes with no score, out of `wanted` in all.
    """

    scheme: Scheme
    species: Rows
    table: pd.DataFrame
    by_fleet: pd.DataFrame | None
    faults: list[str]
    missing: dict[int, list[str]]
    wanted: int
    has_fishing: bool


def psa(
    table: Source,
    scheme: str | PathLike[str] = "noaa",
    *,
    fishing: Source | None = None,
    codes: Source | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Productivity, susceptibility and vulnerability for each species, the most vulnerable first.

    `scheme` is "noaa", "hobday", "msc" or the path of a scoring table. A `fishing` table gives the
    scores of susceptibility that are missing. Keywords are `columns`, `decimal` and `encoding`. The
    result's `attrs["notes"]` tell of the input, and of rows that are faulty.
    """
    analysis = analyse(table, read_scheme(scheme), ReadingSettings(**settings), fishing, codes)
    result = analysis.table.reset_index(drop=True)
    result.attrs["notes"] = [*analysis.species.remarks, *analysis.faults]
    return result


def _worded(scheme: Scheme) -> list[str]:
    return [name for one in scheme.attributes if one.words for name in one.sources]


def read_scores(source: Source, scheme: Scheme, has_codes: bool, dialect: dict[str, Any]) -> Rows:
    text = _NAMES | dict.fromkeys(_worded(scheme), ()) | code_column(has_codes)
    numbers = number_columns(scheme)
    rows = rows_from(read_records(source, text=text, numbers=numbers, list_of="species", **dialect))
    _check(rows, scheme, _worded(scheme))
    return rows


def _read(
    source: Source,
    scheme: Scheme,
    settings: ReadingSettings,
    fishing: Source | None,
    codes: Source | None,
) -> tuple[Rows, list[str]]:
    """A row for each species and fleet, and remarks on the fishing table."""
    has_codes, listed = codes is not None, Codes.read(codes)
    dialect = settings.dialect | {"shared_columns": fishing is not None}
    rows = read_scores(source, scheme, has_codes, dialect)
    if fishing is None:
        return rows, []
    records = fishing_records(fishing, has_codes, scheme.formula == MSC, **dialect)
    check_named_columns(settings, [*rows.readings, *records.readings])
    fleets = join_fishing(records, SpeciesIndex(with_matches(rows, listed), listed))
    return with_fleets(rows, fleets, scheme), fleets.remarks


def analyse(
    source: Source,
    scheme: Scheme,
    settings: ReadingSettings,
    fishing: Source | None = None,
    codes: Source | None = None,
) -> Analysis:
    rows, faults = _read(source, scheme, settings, fishing, codes)
    joins_gears = scheme.formula != NOAA and "fleet" in rows[0].names
    groups = _by_species(rows) if joins_gears else [[row] for row in rows]
    has_gears = len(groups) < len(rows)
    apart = {*_worded(scheme), *(["fleet"] if has_gears else [])}
    species = Rows(
        Row({x: own[0].names[x] for x in own[0].names if x not in apart}, {}, []) for own in groups
    )
    species.readings = rows.readings
    results, by_fleet, missing, wanted = [], [], {}, 0
    for place, (named, own) in enumerate(zip(numbered_if_alike(species), groups, strict=True)):
        results.append({"rmax": _rmax(own)})
        try:
            scored = assess_species(scheme, own)
        except InputError as error:
            results[-1] |= {"flags": str(error)}
            faults.append(str(error))
            continue
        results[-1] |= scored.columns | {"missing_scores": len(scored.missing)}
        missing[place], wanted = scored.missing, wanted + scored.wanted
        for row, gear in zip(own, scored.gears, strict=True):
            by_fleet.append(named.names | {"fleet": row.names.get("fleet")} | gear)
    columns = [*AXES.values(), "vulnerability", "class", *(x.column for x in scheme.attributes)]
    table = beside_names(
        species, results, [*columns, "rmax", "flags", "missing_scores", "lowest_class"]
    )
    return Analysis(
        scheme,
        species,
        table.sort_values("vulnerability", ascending=False, kind="stable"),
        pd.DataFrame(by_fleet) if has_gears else None,
        list(dict.fromkeys(faults)),
        missing,
        wanted,
        fishing is not None,
    )


def _rmax(rows: list[Row]) -> Any:
    traits = {name: value for row in rows for name, value in row.traits.items() if name in TRAITS}
    row = replace(rows[0], traits=traits)
    if row.marked and (match := Codes().match(row.names.get("species", ""))).taxon:
        row = looked_up(replace(row, match=match))
    return point_rmax(*model_of(row, Assumptions()))


def _by_species(rows: Rows) -> list[list[Row]]:
    """The rows of each species' gears. A repeated fleet begins another entry of that name."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    turns: Counter[tuple[Any, ...]] = Counter()
    for row in rows:
        name = row.identity
        turns[(*name, row.names["fleet"])] += 1
        groups.setdefault((*name, turns[(*name, row.names["fleet"])]), []).append(row)
    return list(groups.values())


def _check(rows: Rows, scheme: Scheme, worded: list[str]) -> None:
    place = table_of(rows[0].place)
    if not any(row.traits or row.faults or any(map(row.names.get, worded)) for row in rows):
        raise InputError(
            f"{place} has no scores or traits of the {scheme.formula} scheme. Head scores p_tmax, "
            "s_areal and so on, or name them as in --column p_tmax=HEADER. For a list of "
            "scientific names, 'msykit traits' estimates traits."
        )
    columns = {
        x: {row.traits[x] for row in rows if x in row.traits} for x in measured_columns(scheme)
    }
    given = [name for name, values in columns.items() if values]
    scored = [name for name in given if columns[name] <= _SCORES]
    if (
        len(scored) >= max(_FEWEST_TO_TELL, 0.75 * len(given))
        and len(rows) > 1
        and "litter_size" not in scored
    ):
        raise InputError(
            f"{place}: the columns {', '.join(scored)} seem to hold scores, and would be read as "
            f"measured values. Head a score as in p_{scored[0]}, or say --column "
            f"p_{scored[0]}=HEADER."
        )
