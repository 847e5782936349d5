"""The form of "Screen species".

The framework cannot import the life-history package. So this asks its steps by name, as a
pipeline does, and reads the documented columns of their table.
"""

import hashlib
import re
import tempfile
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from msykit._app.forms import kinds, labels, plain_words
from msykit._app.forms.controls import key_of, menu
from msykit._app.forms.draft import Draft
from msykit._app.forms.files import glances, named_columns
from msykit._app.forms.messages import Level
from msykit._app.forms.species_edits import (
    Edit,
    Row,
    as_workbook,
    edited_rows,
    is_estimated,
    with_doubts,
)
from msykit._app.forms.typed import typed_number
from msykit._contract.components import Step, StepOutput
from msykit._core.errors import InputError
from msykit._core.wording import number
from msykit._pipeline.planning.schema import Pipeline
from msykit._reading.studies.glance import Glance
from msykit._reading.studies.records import Record
from msykit._reading.studies.traits_table import read_traits

# The names of the two steps.
_LOOK_UP = "traits"
_SCREEN = "screening"
_ALWAYS_SHOWN = ("linf", "k", "a50", "tmax", "litter_size", "breeding_interval")
_NOT_OFFERED = ("decimal", "encoding", "columns", "mitigation", "lookup")
# The command line looks up only the rows that it cannot rank. The form shows estimates for every
# row, so its run must use them all.
_WHICH_ROWS = menu(
    "option.screening.lookup",
    labels.LOOKUP,
    {
        "": "Estimate them all from the name",
        "missing": "Estimate them only where a species has too few to be ranked",
        "none": "Estimate none",
    },
)
_ESTIMATES_UNUSED = "The run may not use the estimates that the table of traits shows in blue."
_MOST_SHOWN = 1000
# A row's doubts are kept under this name, which no column can have.
_DOUBTS = " doubts"
_STATES_VALUES = re.compile(r"From your table: |.+: .+ \(.+ to .+\), from the ")
_BORROWED_FROM = {"genus": "genus", "family": "family", "higher": "relatives"}


@dataclass(frozen=True)
class Cell:
    """`borrowed_from` names the relatives behind an estimate, if the species has no data on it."""

    key: str
    text: str
    is_estimate: bool
    borrowed_from: str


@dataclass(frozen=True)
class SpeciesRow:
    """`key` is that of its name's control. `label` is any other name that its row has."""

    key: str
    name: str
    given: str
    label: str
    matched: str
    has_traits: bool
    suggestions: list[str]
    cells: dict[str, Cell]
    is_doubtful: bool


class SpeciesDraft(Draft):
    """`species` are the rows that the form shows, of `species_count`, under the `headings`."""

    kinds_of_file = kinds.OF_SPECIES
    species: Sequence[SpeciesRow] = ()
    species_count = 0
    headings: Mapping[str, str] = {}

    def _guess(self, files: kinds.Glances, chosen: Mapping[str, str]) -> dict[str, str]:
        return kinds.guess_for_species(files, chosen)

    def _glances(self, path: Path, kind: str) -> list[Glance]:
        return glances(path, self.answers, "names")

    def _build(self) -> Pipeline | None:
        """Read the species and any other tables, and make the pipeline that screens them."""
        group = self.options.add_group("screening", "Settings of the screening", "", _WHICH_ROWS)
        step = self._registry.lookup(Step, _SCREEN)
        self.options.add_offers(group, {_SCREEN: step}, without=_NOT_OFFERED)
        settings = self.options.settings(group, [_SCREEN], {"traits": "."})[_SCREEN]
        settings["lookup"] = self.answers.get(_WHICH_ROWS.key, "all")
        if settings["lookup"] != "all":
            self.messages.add(_WHICH_ROWS.key, "warning", _ESTIMATES_UNUSED)
        paths = self._paths_by_kind()
        if "traits" not in paths:
            self.messages.stop(plain_words.FILES, "Add a list of species, or paste their names.")
        if self.messages.stop_reading:
            return None
        sheets = self.sheets
        names_elsewhere = self._check_other_tables(step)
        try:
            if edited := self._read_species(paths, names_elsewhere):
                # Named after its content, so that a later edit cannot change an earlier pipeline.
                paths["traits"] = Path(f"edited-{hashlib.sha256(edited).hexdigest()[:8]}.xlsx")
                self.made_files[paths["traits"]] = edited
                sheets = [sheet for sheet in sheets if sheet.part != "traits"]
        except InputError as error:
            self._stop(error)
        settings |= paths | self._dialect()
        if columns := named_columns(sheets):
            settings["columns"] = columns
        with self.messages.stopping_at(plain_words.OPTIONS):
            return self._pipeline({"step": {_SCREEN: settings}})
        return None

    def _dialect_for(self, part: str) -> dict[str, Any]:
        sheets = [sheet for sheet in self.sheets if sheet.part == part]
        return {**self._dialect(), "columns": named_columns(sheets)}

    def _check_other_tables(self, step: type[Step]) -> str:
        """Show how the tables of fishing and of measures are read. Returns all their text."""
        texts: list[str] = []
        for file in self.files:
            if file.kind not in ("fishing", "measures"):
                continue
            dialect = self._dialect_for(file.kind)
            # The table is checked by itself, so "fishing:fleet" becomes "fleet".
            dialect["columns"] = {
                role.partition(":")[2]: headers for role, headers in dialect["columns"].items()
            }
            try:
                readings, rows = step.check_table(file.path, **dialect) or ((), ())
            except InputError as error:
                self._stop(error)
                continue
            self._show_readings(readings)
            for row in rows:
                if fault := row.get("fault"):
                    self._tell("refusal", fault)
                texts += map(str, row.values())
        return " ".join(texts)

    def _look_up(self, names: Path, paths: Mapping[str, Path], **dialect: Any) -> StepOutput:
        codes = {}
        if "codes" in paths:
            codes["codes"] = self.study.folder / paths["codes"]
        choice = {"name": _LOOK_UP, "names": names, **codes, **dialect}
        return self._registry.create(Step, choice).run(seed=1)

    def _read_species(self, paths: Mapping[str, Path], names_elsewhere: str) -> bytes | None:
        """Show the species. Returns their table if the user has changed anything in it."""
        path, dialect = self.study.folder / paths["traits"], self._dialect_for("traits")
        records = read_traits(path, list_of="species", **dialect)
        for record in records:
            for fault in record.faults.values():
                self._tell("warning", fault)
        try:
            output = self._look_up(path, paths, **dialect)
        except InputError as error:
            # Species that have their own traits can be screened with no scientific names.
            self._show_readings(records.readings)
            if not any(map(_has_own_traits, records)):
                raise
            self._tell("warning", str(error))
            return None
        self._show_readings(output.readings)
        table = _rows(output)
        keys = _keys_of([row["species"] for row in table])
        self.headings = _headings(table)
        edits = [self._edit(key, row["species"]) for key, row in zip(keys, table, strict=True)]
        if not any(edits):
            self._show_species(keys, edits, table)
            return None
        rows = edited_rows(records, edits, names_elsewhere)
        rows = with_doubts(rows, records, table)
        table = self._look_up_edited(rows, paths)
        self._show_species(keys, edits, table)
        return as_workbook(rows)

    def _look_up_edited(self, rows: list[Row], paths: Mapping[str, Path]) -> list[Row]:
        """Look the species up again, from a scratch file that has the user's edits."""
        with tempfile.TemporaryDirectory(dir=self.study.folder, prefix=".") as scratch:
            trial = Path(scratch, "edited.xlsx")
            trial.write_bytes(as_workbook(rows))
            return _rows(self._look_up(trial, paths))

    def _edit(self, key: str, given: str) -> Edit:
        """What the user changed in the row of the species whose name in the file is `given`."""
        edit = Edit(given)
        name = self.answers.get(key, given)
        if name != given:
            edit.name = name
        for trait, heading in self.headings.items():
            try:
                if text := self.answers.get(f"{key}.{key_of(trait)}"):
                    edit.traits[trait] = typed_number(text)
            except InputError as error:
                self.messages.stop(key, f"{heading}: {error}")
        return edit

    def _show_species(self, keys: list[str], edits: list[Edit], table: list[Row]) -> None:
        rows = list(map(self._species_row, keys, edits, table))
        self.species_count = len(rows)
        self._query_repeats(rows)
        if len(rows) > _MOST_SHOWN:
            rows.sort(key=lambda row: not row.is_doubtful)
        self.species = rows[:_MOST_SHOWN]

    def _query_repeats(self, rows: list[SpeciesRow]) -> None:
        """Rows with different labels are stocks or populations of one species, and are meant."""
        seen = set()
        for row in rows:
            if row.matched and (row.matched, row.label) in seen:
                text = f"{row.matched} is in an earlier row too, so it will be counted twice."
                self.messages.add(row.key, "warning", text)
            seen.add((row.matched, row.label))

    def _species_row(self, key: str, edit: Edit, row: Row) -> SpeciesRow:
        """A species' row of the form. Any doubts about it are added to the messages."""
        cells = {trait: self._cell(key, trait, row) for trait in self.headings}
        suggestions = list(filter(None, row["suggestions"].split("; ")))
        is_doubtful = bool(suggestions) or row["traits_from"] is None
        is_doubtful |= row["matched_by"] == "unknown species"
        if doubts := row[_DOUBTS]:
            level: Level = "note"
            if is_doubtful or edit.traits:
                level = "warning"
            self.messages.add(key, level, " ".join(doubts))
        return SpeciesRow(
            key=key,
            name=edit.name or edit.given,
            given=edit.given,
            label=row.get("common_name") or row.get("stock") or "",
            matched=row["matched_name"] or "",
            has_traits=row["traits_from"] is not None,
            suggestions=suggestions,
            cells=cells,
            is_doubtful=is_doubtful,
        )

    def _cell(self, row_key: str, trait: str, row: Row) -> Cell:
        key = f"{row_key}.{key_of(trait)}"
        is_estimate = is_estimated(row, trait)
        text = self.answers.get(key) or _shown(row.get(trait), is_estimate)
        relatives = _BORROWED_FROM.get(row.get(f"{trait}_from", ""), "")
        return Cell(key, text, is_estimate and key not in self.answers, relatives)


def _has_own_traits(record: Record) -> bool:
    return any(isinstance(value, float) for value in record.values.values())


def _rows(output: StepOutput) -> list[Row]:
    assert output.listing is not None
    table = output.tables["traits"].astype(object)
    table[_DOUBTS] = [_doubts(remarks, list(table)) for remarks in output.listing.remarks]
    return table.where(table.notna(), None).to_dict("records")


def _doubts(remarks: Sequence[str], headers: list[str]) -> list[str]:
    """A row's remarks, but for those that only repeat its cells."""
    of_cells = tuple(f"{header}: " for header in headers)
    return [
        text for text in remarks if not _STATES_VALUES.match(text) and not text.startswith(of_cells)
    ]


def _keys_of(names: list[str]) -> list[str]:
    """By name, so that an edit stays with its species if the file is replaced."""
    seen: Counter[str] = Counter()
    keys = []
    for name in names:
        seen[name] += 1
        keys.append(key_of("species", name[:100], str(seen[name])))
    return keys


def _headings(table: list[Row]) -> dict[str, str]:
    """The traits that rank a species, and any others that the user's table has."""
    headings = {}
    for trait in labels.TRAITS:
        is_given = any(row.get(trait) is not None and not is_estimated(row, trait) for row in table)
        if trait in _ALWAYS_SHOWN or is_given:
            headings[trait] = labels.trait_with_unit(trait)
    return headings


def _shown(value: float | None, is_estimate: bool) -> str:
    if value is None:
        return ""
    if is_estimate:
        return number(value).replace(",", "")
    return f"{value:.12g}"
