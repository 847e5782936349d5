"""For `msykit check`: tell which kind of table a file is, and read it as its command would."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from msykit import InputError
from msykit.plugin import TRAITS, Column, Option, Remark, column_key, read_columns, read_records
from msykit_lifehistory.observers.alone import part_played_by
from msykit_lifehistory.observers.headers import OF_RECORDS
from msykit_lifehistory.ranking.checking_records import Checked, check_alone, check_together
from msykit_lifehistory.ranking.entries import mistaken_group
from msykit_lifehistory.ranking.psa_table import read_scores
from msykit_lifehistory.ranking.settings import ScreeningSettings
from msykit_lifehistory.risk import fishing, measures_table
from msykit_lifehistory.risk.psa import AXES, fault_of_score
from msykit_lifehistory.risk.psa_scheme import CLASSES, read_scheme
from msykit_lifehistory.taxa.codes import CODE_HEADERS, Codes
from msykit_lifehistory.traits.marks import RECORD
from msykit_lifehistory.traits.naming import matched_name, names_in, with_matches
from msykit_lifehistory.traits.rows import Row, read_species
from msykit_lifehistory.wording import stopped, together

_IDENTIFYING = ("stock", "species", "common_name", "group")
# These mark an ID file, which `msykit assess` takes with a catch file.
_OF_AN_ID_FILE = ("resilience", "res", "r_low", "end_low", "start_low", "endb_low", "stb_low")


def check_table(path: Path, **dialect: Any) -> Checked | None:
    """Read a table as the first kind that fits it. Returns None if it is none of our kinds."""
    try:
        if part := _part_in_observing(path, dialect):
            return check_alone(path, part, None, **dialect)
        return _as_its_kind(path, dialect)
    except InputError as error:
        if error.code == "no-header-row":
            return None
        raise


def _part_in_observing(path: Path, dialect: dict[str, Any]) -> str | None:
    try:
        headers = read_columns(path, OF_RECORDS, **dialect).headers
    except InputError:
        return None
    # A list of species may give the year and the effort of its counts.
    is_of_traits = _has(set(map(column_key, headers)), TRAITS.keys() - {"bycatch"})
    return None if is_of_traits else part_played_by(headers)


def _as_its_kind(path: Path, dialect: dict[str, Any]) -> Checked | None:
    keys = _roles_in(path, dialect)
    if _has(keys, _OF_AN_ID_FILE) and not _has(keys, [RECORD]):
        return None
    if _has(keys, ["measure"]) and _has(keys, ["quantity"]):
        return _measures(path, dialect)
    if _has(keys, AXES.values()) or any(_count_of_scores(keys, name) for name in CLASSES):
        return _scores(path, max(CLASSES, key=lambda name: _count_of_scores(keys, name)), dialect)
    if _has(keys, fishing.NUMBERS) and _is_of_fleets(keys):
        return _fishing(path, _has(keys, ("code", *CODE_HEADERS)), dialect)
    return _species(path, dialect)


def _is_of_fleets(keys: set[str]) -> bool:
    """A post-release mortality is a trait too, unless it is given by fleet or with other shares."""
    has_more = _has(keys, ["fleet", *fishing.NUMBERS.keys() - TRAITS.keys()])
    return has_more and not _has(keys, TRAITS.keys() - fishing.NUMBERS.keys())


def _roles_in(path: Path, dialect: dict[str, Any]) -> set[str]:
    """The keys of its columns' roles, and of its other headers."""
    scores = []
    for scheme in CLASSES:
        scores += [attribute.column for attribute in read_scheme(scheme).attributes]
    numbers = TRAITS | fishing.NUMBERS | dict.fromkeys([*scores, *AXES.values()], Column())
    text = {**measures_table.TEXT, "common_name": ("name",), "code": CODE_HEADERS}
    text["species"] = ("scientific name", "latin name", "taxon")
    text["stock"] = ()
    records = read_records(
        path, text=text, numbers=numbers, list_of="species", shared_columns=True, **dialect
    )
    keys = set()
    for reading in records.readings:
        keys |= {column_key(use.role or use.header) for use in reading.columns}
    return keys


def _has(keys: set[str], names: Iterable[str]) -> bool:
    return not keys.isdisjoint(map(column_key, names))


def _count_of_scores(keys: set[str], scheme: str) -> int:
    columns = [attribute.column for attribute in read_scheme(scheme).attributes]
    return len([column for column in columns if column_key(column) in keys])


def _as(readings: Sequence[Any], kind: str, command: str, fix: Option | None = None) -> list[Any]:
    """The readings. Each that has columns tells its kind of table, and what takes that kind."""
    template = "{kind}, for {command} with {fix}" if fix else "{kind}, for {command}"
    layout = Remark(template, code="kind-of-table", fix=fix, kind=kind, command=Option(command))
    return [replace(one, layout=layout) if one.columns else one for one in readings]


def _measures(path: Path, dialect: dict[str, Any]) -> Checked:
    """A table of measures, with a row for each change."""
    measures = measures_table.read_measures(path, **dialect)
    rows = []
    for title, changes in measures.changes.items():
        for change in changes:
            rows.append(
                {
                    "measure": title,
                    "fleet": ", ".join(change.fleets) or "all",
                    "species": ", ".join(change.species) or "all",
                    "quantity": change.quantity,
                    "scale": change.scale,
                    "set": change.set,
                }
            )
    return _as(measures.readings, "mitigation measures", "msykit screen", Option("measures")), rows


def _scores(path: Path, name: str, dialect: dict[str, Any]) -> Checked:
    table = read_scores(path, read_scheme(name), False, dialect)
    rows = []
    for row in table:
        scored = [column for column in row.traits if column.startswith(("p_", "s_"))]
        scored += [column for column in AXES.values() if column in row.traits]
        faults = [*row.faults, *(fault_of_score(row, column) for column in scored)]
        rows.append(_with_faults(row.names | row.traits, faults))
    return _as(table.readings, "scores", "msykit psa", Option("scheme", name)), rows


def _fishing(path: Path, has_codes: bool, dialect: dict[str, Any]) -> Checked:
    records = fishing.fishing_records(path, has_codes, **dialect)
    rows = []
    for record in records:
        try:
            fishing.fleet_of(record)
            rows.append(dict(record.values))
        except InputError as error:
            rows.append(_with_faults(record.values, [str(error)]))
    return _as(records.readings, "a fishing table", "msykit screen", Option("fishing")), rows


def _species(path: Path, dialect: dict[str, Any], codes: Path | None = None) -> Checked | None:
    """A list of names or a table of traits. Returns None if it has neither names nor traits."""
    table = read_species(path, codes is not None, **dialect)
    table = with_matches(table, Codes.read(codes).with_language_of(names_in(table)))
    has_traits = any(row.traits or row.faults for row in table)
    has_names = any(map(matched_name, table))
    if not has_traits and table[0].match is None:
        return None
    rows = [_species_row(row, has_names, has_traits) for row in table]
    kind = "species and their traits" if has_traits else "a list of names"
    return _as(table.readings, kind, "msykit screen"), rows


def _species_row(row: Row, has_names: bool, has_traits: bool) -> dict[str, Any]:
    """The cells to show for a species. `has_names` and `has_traits` are about the whole table."""
    identifying = {header: text for header, text in row.names.items() if header in _IDENTIFYING}
    shown: dict[str, Any] = dict(identifying or row.names)
    if has_names:
        shown["matched_name"] = matched_name(row)
    faults = list(row.faults)
    if row.match:
        if warnings := together(map(stopped, (row.match.warning, mistaken_group(row)))):
            shown["warnings"] = warnings
        if not row.match.taxon and not row.traits and not has_traits:
            faults.append(row.why_unmatched)
    return _with_faults(shown | row.traits, faults)


def _with_faults(values: dict[str, Any], faults: list[str]) -> dict[str, Any]:
    return values | {"fault": together(faults)} if any(faults) else values


def check_files(
    traits: Path | None,
    observed: Path | None,
    effort: Path | None,
    codes: Path | None,
    given: ScreeningSettings,
) -> Checked | None:
    """Observers' records and their effort, or else a list of species with its list of codes."""
    if observed and effort:
        return check_together(traits, observed, effort, codes, given)
    for part, source in (("observed", observed), ("effort", effort)):
        if source:
            return check_alone(source, part, codes, only=given.only, **given.dialect)
    return _species(traits, given.dialect, codes) if traits else None
