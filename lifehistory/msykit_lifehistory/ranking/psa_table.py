"""A productivity-susceptibility analysis of a table of species."""

from collections import Counter
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

import pandas as pd

from msykit import InputError
from msykit.plugin import TRAITS, read_records
from msykit_lifehistory.population.assumptions import Assumptions
from msykit_lifehistory.population.model import model_of
from msykit_lifehistory.population.rmax import point_rmax
from msykit_lifehistory.ranking.settings import ReadingSettings
from msykit_lifehistory.risk.psa import AXES, assess_species, measured_columns, number_columns
from msykit_lifehistory.risk.psa_scheme import Scheme, read_scheme
from msykit_lifehistory.traits.rows import (
    Row,
    Rows,
    Source,
    beside_names,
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
    """`table` is in the order of vulnerability, and its index gives the place in `species`."""

    scheme: Scheme
    species: Rows
    table: pd.DataFrame
    by_fleet: pd.DataFrame | None
    faults: list[str]


def psa(table: Source, scheme: str | PathLike[str] = "noaa", **settings: Any) -> pd.DataFrame:
    """Productivity, susceptibility and vulnerability for each species, the most vulnerable first.

    `scheme` is "noaa", "hobday" or the path of a scoring table. Keywords are `columns`, `decimal`
    and `encoding`. The result's `attrs["notes"]` tell of the input, and of rows that are faulty.
    """
    analysis = analyse(table, read_scheme(scheme), ReadingSettings(**settings))
    result = analysis.table.reset_index(drop=True)
    result.attrs["notes"] = [*analysis.species.remarks, *analysis.faults]
    return result


def analyse(source: Source, scheme: Scheme, settings: ReadingSettings) -> Analysis:
    worded = [name for one in scheme.attributes if one.words for name in one.sources]
    text = _NAMES | dict.fromkeys(worded, ())
    rows = rows_from(
        read_records(source, text=text, numbers=number_columns(scheme), **settings.dialect)
    )
    _check(rows, scheme, worded)
    groups = (
        _by_species(rows)
        if scheme.formula == "hobday" and "fleet" in rows[0].names
        else [[row] for row in rows]
    )
    has_gears = len(groups) < len(rows)
    apart = {*worded, *(["fleet"] if has_gears else [])}
    species = Rows(
        Row({x: own[0].names[x] for x in own[0].names if x not in apart}, {}, []) for own in groups
    )
    species.readings = rows.readings
    results, by_fleet, faults = [], [], []
    for named, own in zip(numbered_if_alike(species), groups, strict=True):
        try:
            result, gears = assess_species(scheme, own)
            by_fleet += [
                named.names | {"fleet": row.names.get("fleet")} | gear
                for row, gear in zip(own, gears, strict=True)
            ]
        except InputError as error:
            result = {"flags": str(error)}
            faults.append(str(error))
        traits = {x: value for row in own for x, value in row.traits.items() if x in TRAITS}
        results.append(
            result | {"rmax": point_rmax(*model_of(replace(own[0], traits=traits), Assumptions()))}
        )
    scores = [one.column for one in scheme.attributes]
    table = beside_names(
        species, results, [*AXES.values(), "vulnerability", "class", *scores, "rmax", "flags"]
    )
    table = table.sort_values("vulnerability", ascending=False, kind="stable")
    return Analysis(scheme, species, table, pd.DataFrame(by_fleet) if has_gears else None, faults)


def _by_species(rows: Rows) -> list[list[Row]]:
    """The rows of each species' gears. A repeated fleet begins another entry of that name."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    turns: Counter[tuple[Any, ...]] = Counter()
    for row in rows:
        name = tuple(row.names.get(x) for x in ("stock", "species", "common_name"))
        turns[(*name, row.names["fleet"])] += 1
        groups.setdefault((*name, turns[(*name, row.names["fleet"])]), []).append(row)
    return list(groups.values())


def _check(rows: Rows, scheme: Scheme, worded: list[str]) -> None:
    place = rows[0].place.rpartition(", row")[0]
    if not any(row.traits or row.faults or any(map(row.names.get, worded)) for row in rows):
        raise InputError(
            f"{place} has no scores or traits of the {scheme.formula} scheme. Head scores p_tmax, "
            "s_areal and so on, or name them as in --column p_tmax=HEADER."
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
