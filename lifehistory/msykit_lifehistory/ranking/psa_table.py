"""A productivity-susceptibility analysis of a table of species."""

from collections import Counter
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import pandas as pd

from msykit import InputError
from msykit.plugin import TRAITS, Option, Remark, placed, read_records
from msykit_lifehistory.population.assumptions import Assumptions, among
from msykit_lifehistory.population.model import model_of
from msykit_lifehistory.population.rmax import point_rmax
from msykit_lifehistory.ranking.psa_fishing import with_fleets
from msykit_lifehistory.ranking.settings import Columns, Decimal, ReadingSettings
from msykit_lifehistory.ranking.study import check_named_columns
from msykit_lifehistory.risk.fishing import fishing_records, join_fishing
from msykit_lifehistory.risk.psa import (
    AXES,
    Scored,
    assess_species,
    measured_columns,
    number_columns,
)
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
# A table is taken to contain scores if enough of its columns of traits have only these values.
_SCORES = {1, 1.5, 2, 2.5, 3}
_FEWEST_COLUMNS_OF_SCORES = 3
_LEAST_SHARE_OF_SCORES = 0.75


@dataclass(frozen=True)
class Analysis:
    """The results of a PSA.

    `table` is in the order of vulnerability, and its index gives the place in `species`.
    By that place, each species is either `scored`, or `refused` with its fault.
    """

    scheme: Scheme
    species: Rows
    table: pd.DataFrame
    by_fleet: pd.DataFrame | None
    faults: list[str]
    scored: dict[int, Scored]
    refused: dict[int, str]
    has_fishing: bool


def psa(
    table: Source,
    scheme: str | PathLike[str] = "noaa",
    *,
    fishing: Source | None = None,
    codes: Source | None = None,
    columns: Columns = None,
    decimal: Decimal = None,
    encoding: str | None = None,
    **unknown: Any,
) -> pd.DataFrame:
    """Score species by productivity-susceptibility analysis (PSA).

    Parameters
    ----------
    table : path or DataFrame
        A row for each species, or for each species and fleet. It has scores from 1 to 3, under
        headers such as `p_tmax` and `s_areal`, or measured traits, or both.
    scheme : {"noaa", "hobday", "msc"} or path, default="noaa"
        The scheme, or the file of a scoring table. In NOAA's, a productivity of 3 means low
        risk. In the others, 3 means high risk.
    fishing : path, DataFrame or None, default=None
        A row for each species and fleet. Its shares give missing scores of susceptibility.
    codes : path, DataFrame or None, default=None
        A list of species codes, such as FAO's ASFIS. With it, the two tables may name species
        by code.
    columns : dict or None, default=None
        The header that plays each role, as in {"species": "Latin name"}.
    decimal : {".", ","} or None, default=None
        The files' decimal mark. With None, it is worked out from each file.
    encoding : str or None, default=None
        The files' encoding, such as "cp1250". With None, it is worked out from each file.
    **unknown
        Any other keyword raises `InputError`, which suggests the nearest name.

    Returns
    -------
    DataFrame
        The `productivity`, `susceptibility`, `vulnerability`, `class` and scores of each species,
        the most vulnerable first. Its `attrs["notes"]` tell how the tables were read, and which
        rows are faulty.
    """
    settings = among(ReadingSettings, locals(), **unknown)
    analysis = analyse(table, read_scheme(scheme), settings, fishing, codes)
    result = analysis.table.reset_index(drop=True)
    result.attrs["notes"] = [*analysis.species.remarks, *analysis.faults]
    return result


def _worded(scheme: Scheme) -> list[str]:
    """The columns whose cells are words, and not numbers."""
    columns: list[str] = []
    for attribute in scheme.attributes:
        if attribute.words:
            columns += attribute.sources
    return columns


def read_scores(source: Source, scheme: Scheme, has_codes: bool, dialect: dict[str, Any]) -> Rows:
    text = _NAMES | dict.fromkeys(_worded(scheme), ()) | code_column(has_codes)
    numbers = number_columns(scheme)
    rows = rows_from(read_records(source, text=text, numbers=numbers, list_of="species", **dialect))
    _check_has_values(rows, scheme)
    _check_traits_are_not_scores(rows, scheme)
    return rows


def _read(
    source: Source,
    scheme: Scheme,
    settings: ReadingSettings,
    fishing: Source | None,
    codes: Source | None,
) -> tuple[Rows, list[str]]:
    """A row for each species and fleet, and remarks on the fishing table."""
    has_codes = codes is not None
    code_list = Codes.read(codes)
    dialect = settings.dialect | {"shared_columns": fishing is not None}
    rows = read_scores(source, scheme, has_codes, dialect)
    if fishing is None:
        return rows, []
    records = fishing_records(fishing, has_codes, scheme.formula == MSC, **dialect)
    check_named_columns(settings, [*rows.readings, *records.readings])
    fleets = join_fishing(records, SpeciesIndex(with_matches(rows, code_list), code_list))
    return with_fleets(rows, fleets, scheme), fleets.remarks


def analyse(
    source: Source,
    scheme: Scheme,
    settings: ReadingSettings,
    fishing: Source | None = None,
    codes: Source | None = None,
) -> Analysis:
    """Read the tables and score each species. A faulty row costs only its own species."""
    rows, faults = _read(source, scheme, settings, fishing, codes)
    if scheme.formula != NOAA and "fleet" in rows[0].names:
        groups = _by_species(rows)
    else:
        groups = [[row] for row in rows]
    has_gears = len(groups) < len(rows)
    species = _names_of(groups, scheme, has_gears)
    species.readings = rows.readings

    results = []
    by_fleet = []
    scored, refused = {}, {}
    for place, (named, own) in enumerate(zip(numbered_if_alike(species), groups, strict=True)):
        result = {"rmax": _rmax(own)}
        try:
            found = scored[place] = assess_species(scheme, own)
        except InputError as error:
            refused[place] = str(error)
            results.append(result | {"flags": refused[place]})
            continue
        results.append(result | found.columns | {"missing_scores": len(found.missing)})
        for row, gear in zip(own, found.gears, strict=True):
            by_fleet.append(named.names | {"fleet": row.names.get("fleet")} | gear)

    columns = [
        *(*AXES.values(), "vulnerability", "class"),
        *(attribute.column for attribute in scheme.attributes),
        *("rmax", "flags", "missing_scores", "lowest_class"),
    ]
    table = beside_names(species, results, columns)
    return Analysis(
        scheme=scheme,
        species=species,
        table=table.sort_values("vulnerability", ascending=False, kind="stable"),
        by_fleet=pd.DataFrame(by_fleet) if has_gears else None,
        faults=list(dict.fromkeys([*faults, *refused.values()])),
        scored=scored,
        refused=refused,
        has_fishing=fishing is not None,
    )


def _names_of(groups: list[list[Row]], scheme: Scheme, has_gears: bool) -> Rows:
    """A row for each species, with only the cells that name it."""
    left_out = set(_worded(scheme))
    if has_gears:
        left_out.add("fleet")
    species = Rows()
    for first, *_ in groups:
        names = {header: text for header, text in first.names.items() if header not in left_out}
        species.append(Row(names, {}, [], first.place))
    return species


def _rmax(rows: list[Row]) -> Any:
    """A species' rmax, from the traits in all of its rows, or None if they are too few."""
    traits: dict[str, float] = {}
    for row in rows:
        traits |= {name: value for name, value in row.traits.items() if name in TRAITS}
    merged = replace(rows[0], traits=traits)
    if merged.marked:
        match = Codes().match(merged.names.get("species", ""))
        if match.taxon:
            merged = looked_up(replace(merged, match=match))
    return point_rmax(*model_of(merged, Assumptions()))


def _by_species(rows: Rows) -> list[list[Row]]:
    """The rows of each species' gears. A repeated fleet begins another entry of that name."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    times_seen: Counter[tuple[Any, ...]] = Counter()
    for row in rows:
        species_and_fleet = (*row.identity, row.names["fleet"])
        times_seen[species_and_fleet] += 1
        groups.setdefault((*row.identity, times_seen[species_and_fleet]), []).append(row)
    return list(groups.values())


def _check_has_values(rows: Rows, scheme: Scheme) -> None:
    """Refuse a table that has nothing for the scheme to score."""
    worded = _worded(scheme)
    if any(row.traits or row.faults or any(map(row.names.get, worded)) for row in rows):
        return
    raise InputError(
        "{place} has no scores or traits of the {formula} scheme. "
        "Head scores p_tmax, s_areal and so on, or name yours with {fix}. "
        "To estimate traits from scientific names, use {command}.",
        code="no-scores",
        place=rows.table,
        formula=scheme.formula,
        fix=Option("columns", key="p_tmax"),
        command=Option("msykit traits"),
    )


def _check_traits_are_not_scores(rows: Rows, scheme: Scheme) -> None:
    """Refuse a table that has scores from 1 to 3 under the headers of measured traits."""
    values_of = {}
    for column in measured_columns(scheme):
        if values := {row.traits[column] for row in rows if column in row.traits}:
            values_of[column] = values
    scored = [column for column, values in values_of.items() if values <= _SCORES]
    enough = max(_FEWEST_COLUMNS_OF_SCORES, _LEAST_SHARE_OF_SCORES * len(values_of))
    if len(scored) >= enough and len(rows) > 1 and "litter_size" not in scored:
        fault = Remark(
            "the columns {columns} seem to hold scores, and would be read as measured values. "
            "Head a score as in p_{first}, or name it with {fix}.",
            code="scores-as-traits",
            columns=", ".join(scored),
            first=scored[0],
            fix=Option("columns", key=f"p_{scored[0]}"),
        )
        raise InputError(placed(rows.table, fault))
