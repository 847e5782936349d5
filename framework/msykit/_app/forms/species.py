"""The form of "Screen species".

The framework cannot import the life-history package. So this asks its steps by name, as a
pipeline does, and reads the documented columns of their tables.
"""

import hashlib
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from msykit._app.forms import kinds, labels
from msykit._app.forms.controls import Control, menu
from msykit._app.forms.draft import Draft
from msykit._app.forms.files import File, Sheet, glances, named_columns
from msykit._app.forms.messages import FILES, OPTIONS
from msykit._app.forms.options import SCREENING
from msykit._app.forms.species_edits import Row, as_workbook, edited_rows, with_doubts
from msykit._app.forms.species_rows import SpeciesRow, SpeciesRows, rows_of
from msykit._app.studies import DATA
from msykit._contract.components import Step, StepOutput
from msykit._core.errors import InputError, MsykitError
from msykit._core.remarks import Cell, Remark
from msykit._fitting.assess import blamed
from msykit._pipeline.planning.schema import Pipeline
from msykit._reading.cells.grid import read_grids
from msykit._reading.studies.glance import Glance
from msykit._reading.studies.records import Record
from msykit._reading.studies.traits_table import read_traits
from msykit._storage.writing import write_whole

# The step that looks names up.
_LOOK_UP = "traits"
_OF_READING = ("decimal", "encoding")
_NOT_OFFERED = (
    *_OF_READING,
    *kinds.OF_SPECIES,
    "columns",
    "mitigation",
    "lookup",
    "only",
    "strata",
)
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
_STRATA = Control(
    "option.screening.strata",
    labels.STRATA,
    help="Columns of both the records and the effort, with a semicolon between them.",
    placeholder="All that they share",
)
_ESTIMATES_UNUSED = "The run may not use the estimates that the table of traits shows in blue."
_BESIDE_THE_LIST = ("fishing", "measures")
_OF_OBSERVING = ("observed", "effort")
_FOR_A_FINDING = ("abundance", "recovery_factor", "post_release_mortality")
_MOST_SHOWN = 1000
# A trial of the screening needs no precise chances.
_DRAWS_OF_A_TRIAL = 100


class SpeciesDraft(Draft):
    """`species` are the rows that the form shows, of `species_count`, under the `headings`.

    `removed` has the names that the user took out, by their keys.
    """

    kinds_of_file = kinds.OF_SPECIES
    species: Sequence[SpeciesRow] = ()
    species_count = 0
    headings: Mapping[str, str] = {}
    removed: Mapping[str, str] = {}
    # How many species and groups have deaths from observers' records.
    observed_count = 0

    def _guess(self, files: kinds.Glances, chosen: Mapping[str, str]) -> dict[str, str]:
        return kinds.guess_for_species(files, chosen)

    def _glances(self, path: Path, kind: str) -> list[Glance]:
        return glances(path, self.answers, "names")

    def _sheet(self, file: File, glance: Glance) -> Sheet:
        """A workbook may have a sheet of fishing or of measures beside what it mainly holds."""
        sheet = super()._sheet(file, glance)
        part = kinds.of_fishing_or_measures(glance)
        others = [one for one in self._glances(file.path, file.kind) if one is not glance]
        if file.kind == "traits":
            has_its_own = kinds.has_a_list_beside_fishing([glance, *others])
        else:
            has_its_own = file.kind in map(kinds.of_fishing_or_measures, others)
        if part and has_its_own:
            return replace(sheet, part=part, roles=labels.ROLES[part])
        return sheet

    def _is_read_apart(self, sheet: Sheet) -> bool:
        parts = {one.part for one in self.sheets if one.file == sheet.file}
        return len(parts) > 1 and (sheet.part != "traits" or sheet.reading is not None)

    def _paths(self) -> dict[str, Path]:
        """The file of each table, relative to the study's folder."""
        paths = self._paths_by_kind()
        for sheet in self.sheets:
            path = Path(DATA, sheet.file)
            if paths.setdefault(sheet.part, path) != path and sheet.part not in self.clashing_kinds:
                self.messages.stop(
                    sheet.key,
                    f"This sheet and {paths[sheet.part].name} hold the same thing, "
                    "and only one can be read. Put all the rows in one, and remove the other.",
                )
        if len(paths.keys() & set(_OF_OBSERVING)) == 1:
            lacking = "the fleets' whole effort" if "observed" in paths else "observers' records"
            self.messages.stop(FILES, f"The records and the effort go together. Add {lacking}.")
        elif "traits" not in paths and "observed" not in paths:
            self.messages.stop(FILES, "Add a list of species, or paste their names.")
        return paths

    def _build(self) -> Pipeline | None:
        """Read the species and any other tables, and make the pipeline that screens them."""
        group = self.options.add_group("screening", "Settings of the screening", "", _WHICH_ROWS)
        has_records = any(file.kind in _OF_OBSERVING for file in self.used_files)
        if has_records:
            group.controls.append(_STRATA)
        step = self._registry.lookup(Step, SCREENING)
        self.options.add_offers(
            group,
            {SCREENING: step},
            without=_NOT_OFFERED if has_records else (*_NOT_OFFERED, "mean_years"),
        )
        settings = self.options.settings(group, [SCREENING], {"traits": "."})[SCREENING]
        settings["lookup"] = self.answers.get(_WHICH_ROWS.key, "all")
        if settings["lookup"] != "all":
            self.messages.add(_WHICH_ROWS.key, "warning", _ESTIMATES_UNUSED)
        paths = self._paths()
        offered = (*_OF_READING, "only") if has_records else _OF_READING
        self._dialect = self._reading_answers(offered.__contains__).get("data", {})
        if only := self._dialect.pop("only", None):
            settings["only"] = only
        if has_records and (strata := self.answers.get(_STRATA.key, "").strip("; ")):
            settings["strata"] = [header.strip() for header in strata.split(";")]
        if self.messages.stop_reading:
            return None
        self._check_other_tables(step)
        try:
            edited = self._read_species(paths) if "traits" in paths else None
        except InputError as error:
            self._stop(error)
            return None
        settings |= paths | self._dialect
        sheets = [sheet for sheet in self.sheets if not (edited and sheet.part == "traits")]
        if columns := named_columns(sheets):
            settings["columns"] = columns
        if not self.messages.stop_the_run:
            self._try_screening(settings, paths, edited)
        if edited:
            # Named after its content, so that a later edit cannot change an earlier pipeline.
            settings["traits"] = Path(f"edited-{hashlib.sha256(edited).hexdigest()[:8]}.xlsx")
            self.made_files[settings["traits"]] = edited
        return self._checked_pipeline({"step": {SCREENING: settings}})

    def _dialect_for(self, part: str) -> dict[str, Any]:
        sheets = [sheet for sheet in self.sheets if sheet.part == part]
        return {**self._dialect, "columns": named_columns(sheets)}

    def _check_other_tables(self, step: type[Step]) -> None:
        """Show how a file of fishing or of measures is read, even if the rest cannot be."""
        for file in self.files:
            if file.kind not in _BESIDE_THE_LIST or len({one.part for one in file.sheets}) > 1:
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

    def _text_of_other_tables(self) -> str:
        cells: set[Any] = set()
        for sheet in self.sheets:
            if sheet.part not in _BESIDE_THE_LIST:
                continue
            path = self.study.folder / DATA / sheet.file
            for grid in read_grids(path, len, self._dialect.get("encoding")):
                if grid.place == sheet.glance.place:
                    cells.update(*(row for _, row in grid.rows))
        return " ".join(sorted(map(str, cells)))

    def _look_up(self, names: Path, paths: Mapping[str, Path], **dialect: Any) -> StepOutput:
        codes = {}
        if "codes" in paths:
            codes["codes"] = self.study.folder / paths["codes"]
        choice = {"name": _LOOK_UP, "names": names, **codes, **dialect}
        return self._registry.create(Step, choice).run(seed=1)

    def _read_species(self, paths: Mapping[str, Path]) -> bytes | None:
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
        return self._show_species(records, rows_of(output), paths)

    def _show_species(
        self, records: Sequence[Record], table: list[Row], paths: Mapping[str, Path]
    ) -> bytes | None:
        """Make the rows of the form. With any edits, they are looked up again from a copy."""
        also = _FOR_A_FINDING if "observed" in paths else ()
        shown = SpeciesRows(table, self.answers, self.messages, also)
        edits = {key: shown.edit(key, name) for key, name in shown.names.items()}
        added = list(edits)[len(table) :]
        if paths["traits"].name in self.study.replaced:
            shown.query_typed_over(edits)
        self.headings = shown.headings
        self.removed = {key: edit.given for key, edit in edits.items() if edit.is_removed}
        if len(self.removed) == len(edits):
            raise InputError("Every species has been removed. Put one back, or add another.")
        edited = None
        if added or any(edits.values()):
            records = [*records, *(Record(Cell(""), {}, {}, {}) for _ in added)]
            others = ""
            if any(edit.name for edit in edits.values()):
                others = self._text_of_other_tables()
            rows = edited_rows(records, list(edits.values()), others)
            rows = with_doubts(rows, records, [*table, *({} for _ in added)])
            kept = zip(edits, rows, strict=True)
            edited = as_workbook([row for key, row in kept if key not in self.removed])
            with self._scratch_file(edited) as copy:
                table = rows_of(self._look_up(copy, paths))
        species = shown.rows({key: edits[key] for key in edits if key not in self.removed}, table)
        self.species_count = len(species)
        if len(species) > _MOST_SHOWN:
            species.sort(key=lambda row: not row.is_doubtful)
        self.species = species[:_MOST_SHOWN]
        return edited

    @contextmanager
    def _scratch_file(self, content: bytes) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(dir=self.study.folder, prefix=".") as scratch:
            # Its name stands in any message on it.
            path = Path(scratch, "Your list of species.xlsx")
            write_whole(path, [content])
            yield path

    def _try_screening(
        self, settings: Mapping[str, Any], paths: Mapping[str, Path], edited: bytes | None
    ) -> None:
        """Only the screening itself can tell whether its tables and settings fit together."""
        files = {kind: self.study.folder / path for kind, path in paths.items()}
        with ExitStack() as stack:
            if edited:
                files["traits"] = stack.enter_context(self._scratch_file(edited))
            choice = {**settings, **files, "name": SCREENING, "draws": _DRAWS_OF_A_TRIAL}
            try:
                with blamed(self._registry):
                    output = self._registry.create(Step, choice).run(seed=1)
            except MsykitError as error:
                text = str(error)
                place = self._place_for(text)
                if place == FILES and self.has_answers("option.screening."):
                    place = OPTIONS
                self._tell("refusal", text, place, stops=True)
                return
        self._show_trial(output, "traits" in paths)

    def _show_trial(self, output: StepOutput, has_a_list: bool) -> None:
        """Show what will be left out or doubted. A species' own row has its warnings already."""
        readings = [reading for reading in output.readings if reading.columns]
        of_list = readings.pop(0).place if has_a_list else None
        self._show_readings(readings)
        for text in output.warnings:
            cell = text.place if isinstance(text, Remark) else None
            is_of_a_row = cell and cell.row is not None and cell.at() == of_list
            if not is_of_a_row and not self.messages.has(text):
                self._tell("warning", text)
        self.observed_count = len(output.tables.get("coverage", ()))
        if output.tables["ranking"]["rank"].isna().all() and "risk" not in output.tables:
            self.messages.stop(
                self.species[0].key if self.species else FILES,
                "No species can be ranked. Give a scientific name that msykit knows, or traits.",
            )


def _has_own_traits(record: Record) -> bool:
    return any(isinstance(value, float) for value in record.values.values())
