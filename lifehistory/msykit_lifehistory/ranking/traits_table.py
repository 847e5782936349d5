"""The table of `msykit traits`: each species' traits, for the user to correct and feed back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from msykit import InputError
from msykit.plugin import TRAITS, Option
from msykit_lifehistory.population.assumptions import among
from msykit_lifehistory.ranking.entries import (
    is_a_group_in_words,
    remarks_on_name,
    warnings_on_name,
)
from msykit_lifehistory.ranking.settings import Columns, Decimal, ReadingSettings
from msykit_lifehistory.ranking.unread import NOT_READ, lost_in_a_copy
from msykit_lifehistory.taxa.codes import Codes
from msykit_lifehistory.taxa.estimates import USER, Estimate
from msykit_lifehistory.taxa.groups import FISH
from msykit_lifehistory.taxa.matching import COMMON_NAME
from msykit_lifehistory.traits.derived import natural_mortality, resilience
from msykit_lifehistory.traits.lookup import looked_up, species_of
from msykit_lifehistory.traits.marks import ENDINGS, RECORD, record_of, rounded
from msykit_lifehistory.traits.naming import (
    matched_name,
    name_column,
    name_in,
    names_in,
    with_matches,
)
from msykit_lifehistory.traits.provenance import traits_from
from msykit_lifehistory.traits.rows import Row, Rows, Source, beside_names, read_species
from msykit_lifehistory.traits.species import Species

_FIRST = ["group", "matched_name", "matched_by", "traits_from"]
_LAST = ["resilience", "sources", "flags", "suggestions", RECORD]


def look_up_traits(
    names: Source | Sequence[str],
    *,
    codes: Source | None = None,
    columns: Columns = None,
    decimal: Decimal = None,
    encoding: str | None = None,
    **unknown: Any,
) -> pd.DataFrame:
    """Estimate traits from scientific names, in a table to correct and give to `screen`.

    Parameters
    ----------
    names : path, DataFrame or list of str
        Scientific names, or a table of them. Any traits that it has already are kept.
    codes : path, DataFrame or None, default=None
        A list of species codes, such as FAO's ASFIS. With it, the tables may name species by
        code or by common name.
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
        A row for each name. Each estimated trait has its 95% interval in `_low` and `_high`, and
        whose data it rests on in `_from`. Its `attrs["notes"]` tell how the table was read, and
        which names to check.
    """
    rows = read_names(names, codes, among(ReadingSettings, locals(), **unknown))
    table = traits_table(rows)
    table.attrs["notes"] = [*rows.remarks, *warnings_on(rows)]
    return table


def read_names(source: Source | Sequence[str], codes: Source | None, how: ReadingSettings) -> Rows:
    """Read a list or table of species, and look up each row's traits by its name."""
    rows = read_species(source, codes is not None, **how.dialect)
    code_list = Codes.read(codes).with_language_of(names_in(rows))
    rows = with_matches(rows, code_list)
    if rows[0].match is None:
        raise InputError(
            "{place} has no column of scientific names. Head it 'species', or name it with {fix}. "
            "For a column of codes, give a list of codes with {codes}.",
            code="no-species-column",
            place=rows.table,
            fix=Option("columns", key="species"),
            codes=Option("codes"),
        )
    column = name_column(rows, code_list)
    rows[:] = [_spelt_out(looked_up(row), column, code_list) for row in rows]
    return rows


def _spelt_out(row: Row, column: str | None, codes: Codes) -> Row:
    """The row with a scientific name under `species`, so that it can be fed back on its own."""
    name = name_in(row, column)
    names = {"species": ""} | row.names
    if column not in (None, "species") and "species" in row.names:
        names.setdefault("common_name", row.names["species"])
    if codes.spoken.language:
        names.setdefault("common_name", row.common_name)
    if row.match and row.match.rule == COMMON_NAME:
        names["species"] = codes.name_of(name)
    elif codes.name_of(name) != name:
        names |= {"species": codes.name_of(name), "code": name}
    elif row.code and codes.name_of(row.code) != row.code and not name:
        names["species"] = codes.name_of(row.code)
    else:
        names["species"] = name
    return replace(row, names=names)


def warnings_on(rows: Rows) -> Iterator[str]:
    """Names that are not known, or whose match should be checked, and counts in doubt."""
    for unread in lost_in_a_copy(rows):
        yield unread.warning
    for row in rows:
        yield from warnings_on_name(row)
        if row.match and not row.match.taxon and not is_a_group_in_words(row):
            yield row.why_unmatched


def traits_table(rows: Rows) -> pd.DataFrame:
    """The table of `traits.csv`. A trait has columns only if some row has a value for it."""
    results = [_result(row) for row in rows]
    present: set[str] = set()
    for result in results:
        present.update(result)
    columns = list(_FIRST)
    for trait in TRAITS:
        if trait not in present:
            continue
        columns.append(trait)
        if f"{trait}_from" in present:
            columns += [f"{trait}_{ending}" for ending in ENDINGS]
    table = beside_names(rows, results, [*columns, *_LAST])
    # The table is screened in place of the user's own, so it must keep whatever that could show.
    own = pd.DataFrame([row.others for row in rows])
    table = table.join(own[own.columns.difference(table.columns, sort=False)])
    if any(doubts := _not_read(rows)):
        table[NOT_READ] = doubts
    return table


def _not_read(rows: Rows) -> list[str]:
    """For each row, the doubts that would be lost with the user's own cells and headers."""
    lost = list(lost_in_a_copy(rows))
    cells = []
    for place, row in enumerate(rows):
        warnings = [one.warning for one in lost if one.bears_on(place)]
        cells.append(" ".join([row.others.get(NOT_READ, ""), *row.faults, *warnings]).strip())
    return cells


def estimates_of(species: Species) -> dict[str, Estimate]:
    """The estimates to show. A bony fish's M is among them, though no model here needs it."""
    found = dict(species.estimated)
    if species.group == FISH and "tmax" in found and "m" not in species.traits:
        found["m"] = natural_mortality(found["tmax"])
    return found


def _result(row: Row) -> dict[str, Any]:
    """The cells of one row: the user's traits, the estimates, and where each comes from."""
    species = species_of(row)
    estimates = estimates_of(species)
    result = _about_the_name(row, species)
    for trait, value in row.traits.items():
        result[trait] = value
        if row.estimates and trait in (*row.estimates.by_trait, "m"):
            result[f"{trait}_from"] = USER
    sources = []
    for trait, estimate in estimates.items():
        result[trait] = rounded(estimate.value)
        result[f"{trait}_from"] = estimate.level
        result[f"{trait}_low"] = rounded(estimate.low)
        result[f"{trait}_high"] = rounded(estimate.high)
        sources.append(f"{trait}: {', '.join(estimate.sources)}")
    if {"k", "a50", "tmax"} <= species.traits.keys() and not species.is_tetrapod:
        result["resilience"] = resilience(species.traits)
    return result | {
        "sources": "; ".join(sources),
        "flags": "; ".join([*remarks_on_name(row, species), *species.doubts]),
        RECORD: record_of({trait: estimate.value for trait, estimate in estimates.items()}),
    }


def _about_the_name(row: Row, species: Species) -> dict[str, Any]:
    """The cells that say what the row's name was taken to mean."""
    cells: dict[str, Any] = {
        "group": None,
        "matched_name": matched_name(row),
        "matched_by": None,
        "traits_from": None,
        "suggestions": "",
    }
    if stated := row.names.get("group"):
        cells["group"] = stated
    elif row.estimates:
        cells["group"] = species.group
    if row.match:
        cells["suggestions"] = "; ".join(row.match.suggestions)
        if row.match.taxon:
            cells["matched_by"] = row.match.rule
    if species.traits:
        cells["traits_from"] = traits_from(species)
    return cells
